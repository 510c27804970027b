//! States numbered as they are met, so that engines need not know a protocol's state type.

use std::sync::Arc;

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::fate::{Fate, fates};
use super::seated::{Lengths, Seated, Seating};
use super::{
    FallibleProtocol, Label, Limit, Outcome, Outcomes, Pair, Probability, Result, StateId, bail,
    ensure, limits, same_multiset,
};

/// A protocol seen through state numbers, which count up from zero in order of discovery.
pub(crate) trait Catalog: Send + Sync {
    fn input(&mut self, color: usize) -> Result<StateId>;
    fn meet(&mut self, pair: Pair) -> Result<Outcomes>;
    /// The catalog's own array of agents, which only the simulator needs.
    fn seating(&self) -> &dyn Seating;
    fn seating_mut(&mut self) -> &mut dyn Seating;
    /// Whether the meeting can change the multiset of states. It numbers no new state. A meeting
    /// that fails counts as a change, so that a run goes on to it and reports the error.
    fn changes(&self, pair: Pair) -> bool;
    /// The fates of the agents in two states with the answer 0, if they are the same on all these
    /// pairs of answers. It numbers no new state, and gives `None` in its place.
    fn fates(&self, pair: Pair, answers: &[[usize; 2]]) -> Option<[Fate<Option<StateId>>; 2]>;
    /// The state that the protocol itself knows by this name.
    fn parse(&mut self, name: &str) -> Result<Option<StateId>>;
    /// The state that the protocol declares to differ from this one only in giving this answer.
    fn with_answer(&mut self, state: StateId, color: usize) -> Result<Option<StateId>>;
    /// The state without its remnants, as in `AnyProtocol::with_remnants`.
    fn bare(&mut self, state: StateId) -> Result<StateId>;
    /// A catalog of the same protocol that has met just these states, in this order.
    fn with_only(&self, states: &[StateId]) -> Box<dyn Catalog>;
    fn len(&self) -> usize;
    /// An estimate of the memory that it holds.
    fn bytes(&self) -> usize;
    fn output(&self, state: StateId) -> Option<usize>;
    fn label(&self, state: StateId) -> Option<Label>;
    fn roles(&self, state: StateId) -> Vec<&'static str>;
    fn name(&self, state: StateId) -> String;
}

/// Gives a state without its remnants.
pub(super) type Bare<State> = fn(&State) -> State;

/// The catalog of a protocol with any type of state.
pub(super) struct Interner<P: FallibleProtocol> {
    protocol: Arc<P>,
    travels: bool,
    bare: Bare<P::State>,
    /// The states, in the order of their numbers. The hash must mix well: packed states may differ
    /// in their highest bits alone.
    states: IndexSet<P::State, FixedState>,
    seated: Seated<P::State>,
    /// The outcomes of the random pairs met so far. Exact arithmetic is too slow to repeat for each
    /// meeting.
    random: FxHashMap<Pair, Outcomes>,
    listed_outcomes: usize,
}

impl<P: FallibleProtocol> Interner<P> {
    pub fn new(protocol: Arc<P>, travels: bool, bare: Bare<P::State>) -> Self {
        Self {
            protocol,
            travels,
            bare,
            states: IndexSet::default(),
            seated: Seated::new(Vec::new()),
            random: FxHashMap::default(),
            listed_outcomes: 0,
        }
    }

    fn state(&self, id: StateId) -> &P::State {
        &self.states[id as usize]
    }

    #[inline]
    fn number(&mut self, state: P::State) -> Result<StateId> {
        match self.states.get_index_of(&state) {
            Some(id) => Ok(id as StateId),
            None => self.admit(state),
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

    fn learn(&mut self, pair: Pair, listed: Vec<Outcome<P::State>>) -> Result<Outcomes> {
        let names = || pair.iter().map(|&state| self.protocol.name(self.state(state))).join(" ");
        let (count, most) = (listed.len(), limits::OUTCOMES);
        ensure!(
            count <= most,
            "the pair `{}` has {count} outcomes, and the limit is {most}",
            names()
        );
        if let Some(fault) = Probability::fault(listed.iter().map(|outcome| &outcome.0)) {
            bail!("the probabilities for the pair `{}` {fault}", names());
        }
        let possible = listed.into_iter().filter(|outcome| outcome.0.to_f64() > 0.0);
        let numbered = possible.map(|(p, a, b)| Ok((p, [self.number(a)?, self.number(b)?])));
        let outcomes = Outcomes::of(numbered.collect::<Result<_>>()?, pair);
        self.listed_outcomes += count + 1;
        self.random.insert(pair, outcomes.clone());
        Ok(outcomes)
    }

    /// The order in which the rule reads the two agents. Reading them the other way round, and
    /// writing as usual, makes the states change places.
    fn oriented(&self, [a, b]: Pair) -> Pair {
        if self.travels { [b, a] } else { [a, b] }
    }
}

impl<P: FallibleProtocol> Seating for Interner<P> {
    fn seat(&mut self, agents: &[StateId]) {
        self.seated = Seated::new(agents.iter().map(|&state| self.state(state).clone()).collect());
    }

    fn meet_seated(
        &mut self,
        pairs: &[[u32; 2]],
        note: &mut dyn FnMut(StateId),
    ) -> Result<Lengths> {
        let lengths = self.seated.play(&*self.protocol, self.travels, pairs)?;
        for state in std::mem::take(&mut self.seated.entered) {
            note(self.number(state)?);
        }
        Ok(lengths)
    }

    fn seated(&self, agent: usize) -> StateId {
        // Every state that was entered has been numbered.
        self.states.get_index_of(&self.seated.agents[agent]).unwrap_or_default() as StateId
    }
}

impl<P: FallibleProtocol> Catalog for Interner<P> {
    fn input(&mut self, color: usize) -> Result<StateId> {
        self.number(self.protocol.input(color)?)
    }

    fn meet(&mut self, pair: Pair) -> Result<Outcomes> {
        let pair @ [a, b] = self.oriented(pair);
        if let Some(known) = self.random.get(&pair) {
            return Ok(known.clone());
        } else if let Some(listed) = self.protocol.outcomes(self.state(a), self.state(b))? {
            return self.learn(pair, listed);
        }
        let (new_a, new_b) = self.protocol.interact(self.state(a), self.state(b))?;
        let a = if new_a == *self.state(a) { a } else { self.number(new_a)? };
        let b = if new_b == *self.state(b) { b } else { self.number(new_b)? };
        Ok(Outcomes::Certain([a, b]))
    }

    fn seating(&self) -> &dyn Seating {
        self
    }

    fn seating_mut(&mut self) -> &mut dyn Seating {
        self
    }

    fn changes(&self, pair: Pair) -> bool {
        let pair = self.oriented(pair);
        if let Some(known) = self.random.get(&pair) {
            return known.possible().iter().any(|&result| !same_multiset(pair, result));
        }
        let [a, b] = pair.map(|id| self.state(id));
        let keeps = |new_a: &P::State, new_b: &P::State| same_multiset([a, b], [new_a, new_b]);
        match self.protocol.outcomes(a, b) {
            Ok(None) => !self.protocol.interact(a, b).is_ok_and(|(c, d)| keeps(&c, &d)),
            Ok(Some(listed)) => listed.iter().any(|(p, c, d)| p.to_f64() > 0.0 && !keeps(c, d)),
            Err(_) => true,
        }
    }

    fn fates(&self, pair: Pair, answers: &[[usize; 2]]) -> Option<[Fate<Option<StateId>>; 2]> {
        let [a, b] = self.oriented(pair);
        let [x, y] = fates(&*self.protocol, [self.state(a), self.state(b)], answers)?;
        let numbered = |old: StateId, Fate { state, written }: Fate<P::State>| match state
            == *self.state(old)
        {
            true => Fate { state: Some(old), written },
            false => {
                Fate { state: self.states.get_index_of(&state).map(|id| id as StateId), written }
            }
        };
        let [x, y] = [numbered(a, x), numbered(b, y)];
        Some(if self.travels { [y, x] } else { [x, y] })
    }

    fn bytes(&self) -> usize {
        64 * self.len() + 200 * self.listed_outcomes + size_of_val(&self.seated.agents[..])
    }

    fn parse(&mut self, name: &str) -> Result<Option<StateId>> {
        self.protocol.parse(name).map(|state| self.number(state)).transpose()
    }

    fn with_answer(&mut self, state: StateId, color: usize) -> Result<Option<StateId>> {
        let other = self.protocol.with_answer(self.state(state), color);
        other.map(|state| self.number(state)).transpose()
    }

    fn bare(&mut self, state: StateId) -> Result<StateId> {
        self.number((self.bare)(self.state(state)))
    }

    fn with_only(&self, states: &[StateId]) -> Box<dyn Catalog> {
        let states = states.iter().map(|&state| self.state(state).clone()).collect();
        Box::new(Self { states, ..Self::new(Arc::clone(&self.protocol), self.travels, self.bare) })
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
}
