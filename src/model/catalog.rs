//! States numbered as they are met, so that engines need not know a protocol's state type.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexSet;
use foldhash::fast::FixedState;

use super::memory::{LOOKAHEAD, prefetch, scattered_array};
use super::{Label, Limit, Protocol, Result, ensure, limits};

/// A state's number in one catalog.
pub(crate) type StateId = u32;

/// The states of an initiator and a responder.
pub(crate) type Pair = [StateId; 2];

/// Whether two pairs hold the same states, in either order.
#[inline]
pub(crate) fn same_multiset<T: PartialEq>([a, b]: [T; 2], [c, d]: [T; 2]) -> bool {
    ((a == c) & (b == d)) | ((a == d) & (b == c))
}

/// A protocol seen through state numbers, which count up from zero in order of discovery.
pub(crate) trait Catalog: Send + Sync {
    fn input(&mut self, color: usize) -> Result<StateId>;
    fn interact(&mut self, pair: Pair) -> Result<Pair>;
    /// Whether the meeting changes the multiset of states. It numbers no new state.
    fn changes(&self, pair: Pair) -> bool;
    /// The state that the protocol itself knows by this name.
    fn parse(&mut self, name: &str) -> Result<Option<StateId>>;
    fn len(&self) -> usize;
    fn output(&self, state: StateId) -> Option<usize>;
    fn label(&self, state: StateId) -> Option<Label>;
    fn roles(&self, state: StateId) -> Vec<&'static str>;
    fn name(&self, state: StateId) -> String;

    /// Sets up an array of agents in these states, held in the protocol's own type.
    fn seat(&mut self, states: &[StateId]) -> Result<()>;
    /// Lets pairs of those agents meet. Returns how many meetings there are up to the last that
    /// changes the multiset, and some states that agents have entered, with every new one.
    fn play_seated(&mut self, pairs: &[[u32; 2]]) -> Result<(usize, &[StateId])>;
    fn seated(&self, agent: u32) -> StateId;
}

const MOST_RECENT: usize = 1 << 17;

pub(super) struct Interner<P: Protocol> {
    protocol: Arc<P>,
    travels: bool,
    /// The hash must mix well: packed states may differ in their highest bits alone.
states: IndexSet<P::State, FixedState>,
    agents: Vec<P::State>,
    /// States that agents have been in, by hash. Most lookups end here, after one memory access.
    recent: Vec<P::State>,
    /// Scratch for `play_seated`.
    entered: (Vec<P::State>, Vec<StateId>),
}

impl<P: Protocol> Interner<P> {
    pub fn new(protocol: Arc<P>, travels: bool) -> Self {
        Self {
            protocol,
            travels,
            states: IndexSet::default(),
            agents: Vec::new(),
            recent: Vec::new(),
            entered: Default::default(),
        }
    }

    fn state(&self, id: StateId) -> &P::State {
        &self.states[id as usize]
    }

    #[inline]
    fn number(&mut self, state: &P::State) -> Result<StateId> {
        match self.states.get_index_of(state) {
            Some(id) => Ok(id as StateId),
            None => self.admit(state.clone()),
        }
    }

    #[cold]
    fn admit(&mut self, state: P::State) -> Result<StateId> {
        self.protocol.validate(&state)?;
        let k = self.protocol.colors();
        ensure!(
            self.protocol.output(&state).is_none_or(|color| color < k),
            "state `{}` outputs a colour that does not exist; colours are 0 to {}",
            self.protocol.name(&state),
            k - 1
        );
        if self.states.len() == limits::MET_STATES {
            return Err(Limit::States(limits::MET_STATES).into());
        }
        self.states.try_reserve(1).map_err(|_| Limit::SystemMemory)?;
        Ok(self.states.insert_full(state).0 as StateId)
    }

    /// The order in which the rule reads the two agents. Reading them the other way round, and
    /// writing as usual, makes the states change places.
    fn oriented(&self, [a, b]: Pair) -> Pair {
        if self.travels { [b, a] } else { [a, b] }
    }
}

impl<P: Protocol> Catalog for Interner<P> {
    fn input(&mut self, color: usize) -> Result<StateId> {
        self.number(&self.protocol.input(color))
    }

    fn interact(&mut self, pair: Pair) -> Result<Pair> {
        let [a, b] = self.oriented(pair);
        let (new_a, new_b) = self.protocol.interact(self.state(a), self.state(b));
        let a = if new_a == *self.state(a) { a } else { self.number(&new_a)? };
        let b = if new_b == *self.state(b) { b } else { self.number(&new_b)? };
        Ok([a, b])
    }

    fn changes(&self, pair: Pair) -> bool {
        let [a, b] = self.oriented(pair).map(|id| self.state(id));
        let (new_a, new_b) = self.protocol.interact(a, b);
        !same_multiset([a, b], [&new_a, &new_b])
    }

    fn parse(&mut self, name: &str) -> Result<Option<StateId>> {
        self.protocol.parse(name).map(|state| self.number(&state)).transpose()
    }

    fn len(&self) -> usize {
        self.states.len()
    }

    fn output(&self, state: StateId) -> Option<usize> {
        self.protocol.output(self.state(state))
    }

    fn label(&self, state: StateId) -> Option<Label> {
        self.protocol.label(self.state(state))
    }

    fn roles(&self, state: StateId) -> Vec<&'static str> {
        self.protocol.roles(self.state(state))
    }

    fn name(&self, state: StateId) -> String {
        self.protocol.name(self.state(state))
    }

    fn seat(&mut self, states: &[StateId]) -> Result<()> {
        self.agents = scattered_array(states.len())?;
        self.agents.extend(states.iter().map(|&state| self.states[state as usize].clone()));
        self.recent = vec![self.agents[0].clone()];
        Ok(())
    }

    // Whether a state changes is a coin toss, so nothing here branches on it. The new states are
    // numbered afterwards, in a loop whose cache misses overlap.
    fn play_seated(&mut self, pairs: &[[u32; 2]]) -> Result<(usize, &[StateId])> {
        let (mut entered, mut numbers) = std::mem::take(&mut self.entered);
        entered.resize(entered.len().max(2 * pairs.len()), self.agents[0].clone());
        let (mut count, mut changed) = (0, 0);
        for (index, &pair) in pairs.iter().enumerate() {
            if let Some(later) = pairs.get(index + LOOKAHEAD) {
                later.iter().for_each(|&agent| prefetch(&self.agents, agent as usize));
            }
            let [a, b] = self.oriented(pair).map(|agent| &self.agents[agent as usize]);
            let (new_a, new_b) = self.protocol.interact(a, b);
            let (a_stays, b_stays) = (new_a == *a, new_b == *b);
            let is_null = (a_stays & b_stays) | ((new_a == *b) & (new_b == *a));
            changed = std::hint::select_unpredictable(is_null, changed, index + 1);
            for (agent, state) in [(pair[0], new_a), (pair[1], new_b)] {
                entered[count].clone_from(&state); count += 1;
                self.agents[agent as usize] = state;
            }
        }
        numbers.clear();
        let wanted = (4 * self.states.len()).next_power_of_two().min(MOST_RECENT);
        self.recent.resize(wanted.max(self.recent.len()), self.recent[0].clone());
        for state in &entered[..count] {
            let slot = self.states.hasher().hash_one(state) as usize & (self.recent.len() - 1);
            if self.recent[slot] != *state {
                numbers.push(self.number(state)?);
                self.recent[slot].clone_from(state);
            }
        }
        self.entered = (entered, numbers);
        Ok((changed, &self.entered.1))
    }

    fn seated(&self, agent: u32) -> StateId {
        let number = self.states.get_index_of(&self.agents[agent as usize]);
        number.expect("every state that an agent enters is numbered") as StateId
    }
}
