//! The protocol's rule for one run, and which states the run has used.

use std::borrow::Cow;

use itertools::Itertools;

use super::samplers::{Rng, below, binomial};
use crate::model::{
    AnyProtocol, Catalog, Error, Lengths, Lottery, Matrix, Meter, Outcomes, Pair, Result, StateId,
    Table, answer_field, same_multiset,
};

/// The most coverable states with which a protocol is tabulated, once for all trials.
const TABULATED_STATES: usize = 1024;

/// The most states with which a costly protocol, such as a script, is tabulated. Its table has
/// about sixteen pairs for each agent at most, which is less than a run has meetings. The number of
/// trials plays no part, so that a split job gives the same runs.
fn costly_states(agents: u64) -> usize {
    (4 * agents.isqrt() as usize).clamp(32, TABULATED_STATES)
}

pub struct Tabulated {
    catalog: Box<dyn Catalog>,
    inputs: Vec<StateId>,
    pub matrix: Matrix,
    /// What each state outputs, or its label.
    says: Vec<Statement>,
    /// For each pair of the matrix, row by row: whether it changes the outputs. That is reliable
    /// only if its result is certain.
    alters: Vec<bool>,
}

/// A number for what a state outputs, or for its label.
type Statement = u64;

#[cold]
fn statement(catalog: &dyn Catalog, state: StateId) -> Statement {
    match catalog.label(state) {
        Some(label) => (label.value as u64) << 16 | label.color as u64,
        None => catalog.output(state).map_or(u64::MAX, |color| color as u64),
    }
}

impl Tabulated {
    pub fn if_small(
        protocol: &AnyProtocol,
        colors: &[usize],
        agents: u64,
        meter: &Meter,
    ) -> Result<Option<Self>> {
        let most = if protocol.is_costly() { costly_states(agents) } else { TABULATED_STATES };
        let table = Table::if_small(protocol, colors, most, meter)?;
        Ok(table.map(|table| {
            let says: Vec<_> =
                table.states().map(|state| statement(&*table.catalog, state)).collect();
            let (matrix, said) =
                (table.matrix(), |pair: Pair| pair.map(|state| says[state as usize]));
            let pairs = itertools::iproduct!(table.states(), table.states()).map(Pair::from);
            let alters =
                pairs.map(|pair| !same_multiset(said(pair), said(matrix.interact(pair)))).collect();
            Self { catalog: table.catalog, inputs: table.inputs, matrix, says, alters }
        }))
    }

    /// For each state, the least that differs from it only in its answer: as the protocol declares,
    /// or else as a search finds. `None` if there is no such field.
    pub fn answer_field(&self, k: usize, meter: &Meter) -> Result<Option<Vec<StateId>>> {
        let states = (0..self.matrix.states() as StateId).collect_vec();
        let mut catalog = self.catalog.with_only(&states);
        if catalog.with_answer(0, 0)?.is_none() {
            return answer_field::find(&*catalog, &self.inputs, &self.matrix, &meter.quiet());
        }
        let least = |state: StateId| {
            (0..k).try_fold(state, |least, c| {
                Ok(least.min(catalog.with_answer(state, c)?.unwrap_or(state)))
            })
        };
        states.into_iter().map(least).try_collect().map(Some)
    }
}

enum Lookup<'a> {
    Tabulated(&'a Tabulated),
    /// Each run numbers the states that it meets, so runs do not affect each other.
    Lazy(Box<dyn Catalog>),
}

pub struct RunRules<'a> {
    source: Lookup<'a>,
    /// For each state, whether some agent has been in it.
    pub used: Vec<bool>,
    /// The table, if there is one and no rule is random. That case has paths of its own, for speed.
    certain: Option<&'a Matrix>,
    /// What each state outputs, or its label, at least up to the last state that has been used.
    says: Cow<'a, [Statement]>,
    /// The generator for random rules. It is a separate one, so that they leave the scheduler's
    /// draws as they are.
    coins: Rng,
    is_costly: bool,
}

#[inline(never)]
fn draw(lottery: &Lottery, coins: &mut Rng) -> Pair {
    let drawn =
        lottery.draws.iter().position(|&[favourable, total]| below(coins, total) < favourable);
    lottery.results[drawn.unwrap_or(lottery.draws.len())]
}

impl<'a> RunRules<'a> {
    /// The rules, and the input state of each of `colors`. The first `known` states are in use too.
    pub fn new(
        protocol: &AnyProtocol,
        tabulated: Option<&'a Tabulated>,
        colors: &[usize],
        known: usize,
        coins: Rng,
    ) -> Result<(Self, Vec<StateId>)> {
        let (source, inputs) = match tabulated {
            Some(tabulated) => (Lookup::Tabulated(tabulated), tabulated.inputs.clone()),
            None => {
                let mut catalog = protocol.catalog();
                let inputs =
                    colors.iter().map(|&color| catalog.input(color)).collect::<Result<_>>()?;
                (Lookup::Lazy(catalog), inputs)
            }
        };
        let used = vec![false; tabulated.map_or(0, |tabulated| tabulated.matrix.states())];
        let certain = tabulated.map(|table| &table.matrix).filter(|matrix| !matrix.is_random());
        let says = tabulated.map_or(Cow::default(), |tabulated| Cow::from(&tabulated.says));
        let mut rules =
            Self { source, used, certain, says, coins, is_costly: protocol.is_costly() };
        (0..known as StateId)
            .chain(inputs.iter().copied())
            .for_each(|state| rules.note_used([state; 2]));
        Ok((rules, inputs))
    }

    pub fn catalog(&self) -> &dyn Catalog {
        match &self.source {
            Lookup::Tabulated(tabulated) => &*tabulated.catalog,
            Lookup::Lazy(catalog) => &**catalog,
        }
    }

    pub fn matrix(&self) -> Option<&'a Matrix> {
        match self.source {
            Lookup::Tabulated(tabulated) => Some(&tabulated.matrix),
            Lookup::Lazy(_) => None,
        }
    }

    /// The table, if there is one and no rule is random.
    #[inline(always)]
    pub fn certain_matrix(&self) -> Option<&'a Matrix> {
        self.certain
    }

    /// For each pair of that matrix, row by row: whether it changes the outputs.
    pub fn altering_pairs(&self) -> &'a [bool] {
        if let Lookup::Tabulated(tabulated) = self.source { &tabulated.alters } else { &[] }
    }

    /// The result of a meeting that really happens, and whether it was certain.
    #[inline(always)]
    pub fn play(&mut self, pair: Pair) -> Result<(Pair, bool)> {
        let played = match (self.certain, &mut self.source) {
            (Some(matrix), _) => (matrix.interact(pair), true),
            (None, Lookup::Tabulated(Tabulated { matrix, .. })) => match matrix.lottery(pair) {
                None => (matrix.interact(pair), true),
                Some(lottery) => (draw(lottery, &mut self.coins), false),
            },
            (None, Lookup::Lazy(catalog)) => match catalog.meet(pair)? {
                Outcomes::Certain(result) => (result, true),
                Outcomes::Random(lottery) => (draw(&lottery, &mut self.coins), false),
            },
        };
        self.note_used(played.0);
        Ok(played)
    }

    /// As [`Catalog::with_answer`]. A table has no state to add, so there it gives none.
    pub fn with_answer(&mut self, state: StateId, color: usize) -> Result<Option<StateId>> {
        match &mut self.source {
            Lookup::Tabulated(_) => Ok(None),
            Lookup::Lazy(catalog) => catalog.with_answer(state, color),
        }
    }

    /// As [`Catalog::bare`]. In a table, every state counts as bare.
    pub fn bare(&mut self, state: StateId) -> Result<StateId> {
        match &mut self.source {
            Lookup::Tabulated(_) => Ok(state),
            Lookup::Lazy(catalog) => catalog.bare(state),
        }
    }

    /// Whether new pairs of states are asked of the protocol, and cheaply.
    pub fn is_quick_to_ask(&self) -> bool {
        matches!(self.source, Lookup::Lazy(_)) && !self.is_costly
    }

    /// Hands these agents to the catalog, as `Seating::seat` does. With a table it does nothing.
    pub fn seat(&mut self, agents: &[StateId]) {
        if let Lookup::Lazy(catalog) = &mut self.source {
            catalog.seating_mut().seat(agents);
        }
    }

    /// Plays these pairs of the catalog's agents, as `Seating::meet_seated` does. With a table it
    /// fails.
    pub fn play_seated(&mut self, pairs: &[[u32; 2]]) -> Result<Lengths> {
        let Lookup::Lazy(catalog) = &mut self.source else {
            return Err(Error::Internal("a table has no seats".into()));
        };
        let mut entered = Vec::new();
        let lengths = catalog.seating_mut().meet_seated(pairs, &mut |state| entered.push(state))?;
        entered.into_iter().for_each(|state| self.note_used([state; 2]));
        Ok(lengths)
    }

    #[inline(always)]
    pub fn note_used(&mut self, states: Pair) {
        for state in states.map(|state| state as usize) {
            if state >= self.used.len() {
                self.make_room(state + 1);
            }
            self.used[state] = true;
        }
    }

    #[cold]
    fn make_room(&mut self, states: usize) {
        self.used.resize(states, false);
        for state in self.says.len()..states {
            let says = statement(self.catalog(), state as StateId);
            self.says.to_mut().push(says);
        }
    }

    /// Plays so many meetings of such a pair, and reports each result that comes up, and how often.
    #[inline(always)]
    pub fn play_many(
        &mut self,
        pair: Pair,
        times: u64,
        mut receive: impl FnMut(&Self, Pair, u64),
    ) -> Result<()> {
        let Some(matrix) = self.certain else { return self.share_out(pair, times, &mut receive) };
        let result = matrix.interact(pair);
        self.note_used(result);
        receive(self, result, times);
        Ok(())
    }

    #[inline(never)]
    fn share_out(
        &mut self,
        pair: Pair,
        mut times: u64,
        receive: &mut dyn FnMut(&Self, Pair, u64),
    ) -> Result<()> {
        let outcomes = self.peek(pair)?;
        let odds = if let Outcomes::Random(lottery) = &outcomes { &lottery.draws[..] } else { &[] };
        for (at, &result) in outcomes.possible().iter().enumerate() {
            let share = odds.get(at).map_or(times, |&[favourable, total]| {
                binomial(&mut self.coins, times, favourable, total)
            });
            if share > 0 {
                self.note_used(result);
                receive(self, result, share);
                times -= share;
            }
        }
        Ok(())
    }

    /// What a meeting could lead to.
    #[inline(always)]
    pub fn peek(&mut self, pair: Pair) -> Result<Outcomes> {
        match &mut self.source {
            Lookup::Tabulated(tabulated) => Ok(tabulated.matrix.meet(pair)),
            Lookup::Lazy(catalog) => catalog.meet(pair),
        }
    }

    /// Whether a meeting with this result changes how many agents give each output, or label.
    #[inline(always)]
    pub fn alters_outputs(&self, from: Pair, to: Pair) -> bool {
        let says = |state: StateId| {
            self.says
                .get(state as usize)
                .copied()
                .unwrap_or_else(|| statement(self.catalog(), state))
        };
        !same_multiset(from.map(says), to.map(says))
    }

    /// Whether a meeting can change the multiset of states.
    #[inline]
    pub fn changes(&self, pair: Pair) -> bool {
        match &self.source {
            Lookup::Tabulated(tabulated) => !same_multiset(pair, tabulated.matrix.interact(pair)),
            Lookup::Lazy(catalog) => catalog.changes(pair),
        }
    }
}
