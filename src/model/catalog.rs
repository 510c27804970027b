//! States numbered as they are met, so that engines need not know a protocol's state type.

use std::sync::Arc;

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::{FallibleProtocol, Label, Limit, Result, ensure, limits};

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
    /// Whether the meeting changes the multiset of states. It numbers no new state. A meeting that
    /// fails counts as a change, so that a run goes on to it and reports the error.
    fn changes(&self, pair: Pair) -> bool;
    /// The state that the protocol itself knows by this name.
    fn parse(&mut self, name: &str) -> Result<Option<StateId>>;
    fn len(&self) -> usize;
    /// An estimate of the memory that it holds.
    fn bytes(&self) -> usize {
        64 * self.len()
    }
    fn output(&self, state: StateId) -> Option<usize>;
    fn label(&self, state: StateId) -> Option<Label>;
    fn roles(&self, state: StateId) -> Vec<&'static str>;
    fn name(&self, state: StateId) -> String;
}

pub(super) struct Interner<P: FallibleProtocol> {
    protocol: Arc<P>,
    travels: bool,
    /// The hash must mix well: packed states may differ in their highest bits alone.
    states: IndexSet<P::State, FixedState>,
}

impl<P: FallibleProtocol> Interner<P> {
    pub fn new(protocol: Arc<P>, travels: bool) -> Self {
        Self { protocol, travels, states: IndexSet::default() }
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

    /// The order in which the rule reads the two agents. Reading them the other way round, and
    /// writing as usual, makes the states change places.
    fn oriented(&self, [a, b]: Pair) -> Pair {
        if self.travels { [b, a] } else { [a, b] }
    }
}

impl<P: FallibleProtocol> Catalog for Interner<P> {
    fn input(&mut self, color: usize) -> Result<StateId> {
        self.number(self.protocol.input(color)?)
    }

    fn interact(&mut self, pair: Pair) -> Result<Pair> {
        let [a, b] = self.oriented(pair);
        let (new_a, new_b) = self.protocol.interact(self.state(a), self.state(b))?;
        let a = if new_a == *self.state(a) { a } else { self.number(new_a)? };
        let b = if new_b == *self.state(b) { b } else { self.number(new_b)? };
        Ok([a, b])
    }

    fn changes(&self, pair: Pair) -> bool {
        let [a, b] = self.oriented(pair).map(|id| self.state(id));
        let result = self.protocol.interact(a, b);
        !result.is_ok_and(|(new_a, new_b)| same_multiset([a, b], [&new_a, &new_b]))
    }

    fn parse(&mut self, name: &str) -> Result<Option<StateId>> {
        self.protocol.parse(name).map(|state| self.number(state)).transpose()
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
