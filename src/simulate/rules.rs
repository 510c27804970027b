//! The protocol's rule for one run, and which states the run has used.

use super::samplers::{Rng, below, binomial};
use crate::model::{
    AnyProtocol, Catalog, Lottery, Matrix, Meter, Outcomes, Pair, Result, StateId, Table, Votes,
    same_multiset,
};

/// A protocol with at most this many coverable states is tabulated once for all trials.
const TABULATED_STATES: usize = 1024;

/// The same for a costly protocol. Its table has about sixteen pairs for each agent at most, which
/// is less than a run has meetings. The trials have no say, so that a split job gives the same
/// runs.
fn costly_states(agents: u64) -> usize {
    (4 * agents.isqrt() as usize).clamp(32, TABULATED_STATES)
}

pub struct Tabulated {
    catalog: Box<dyn Catalog>,
    inputs: Vec<StateId>,
    pub matrix: Matrix,
}

impl Tabulated {
    pub fn if_small(protocol: &AnyProtocol, votes: &Votes, meter: &Meter) -> Result<Option<Self>> {
        let most =
            if protocol.is_costly() { costly_states(votes.agents()) } else { TABULATED_STATES };
        let table = Table::if_small(protocol, &votes.present(), most, meter)?;
        Ok(table.map(|table| Self {
            matrix: table.matrix(),
            catalog: table.catalog,
            inputs: table.inputs,
        }))
    }
}

enum Lookup<'a> {
    Tabulated(&'a Tabulated),
    /// Each run numbers the states that it meets, so runs do not affect each other.
    Lazy(Box<dyn Catalog>),
}

pub struct RunRules<'a> {
    source: Lookup<'a>,
    /// By state: whether some agent has been in it.
    pub used: Vec<bool>,
    /// For random rules alone, so that they leave the scheduler's draws as they are.
    coins: Rng,
}

fn draw(lottery: &Lottery, coins: &mut Rng) -> Pair {
    let drawn =
        lottery.odds.iter().position(|&[favourable, total]| below(coins, total) < favourable);
    lottery.results[drawn.unwrap_or(lottery.odds.len())]
}

#[inline(always)]
fn mark(used: &mut Vec<bool>, states: &[StateId]) {
    for &state in states {
        if state as usize >= used.len() {
            used.resize(state as usize + 1, false);
        }
        used[state as usize] = true;
    }
}

impl<'a> RunRules<'a> {
    /// The rules, and the input state of each of `colors`.
    pub fn new(
        protocol: &AnyProtocol,
        tabulated: Option<&'a Tabulated>,
        colors: &[usize],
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
        let mut used = vec![false; tabulated.map_or(0, |tabulated| tabulated.matrix.states())];
        mark(&mut used, &inputs);
        Ok((Self { source, used, coins }, inputs))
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

    /// The same, unless some rule is random.
    #[inline(always)]
    pub fn certain_matrix(&self) -> Option<&'a Matrix> {
        self.matrix().filter(|matrix| !matrix.is_random())
    }

    /// The result of a meeting that really happens, and whether it was certain.
    #[inline(always)]
    pub fn play(&mut self, pair: Pair) -> Result<(Pair, bool)> {
        let played = match &mut self.source {
            Lookup::Tabulated(Tabulated { matrix, .. }) => match matrix.lottery(pair) {
                None => (matrix.interact(pair), true),
                Some(lottery) => (draw(lottery, &mut self.coins), false),
            },
            Lookup::Lazy(catalog) => match catalog.meet(pair)? {
                Outcomes::Certain(result) => (result, true),
                Outcomes::Random(lottery) => (draw(&lottery, &mut self.coins), false),
            },
        };
        mark(&mut self.used, &played.0);
        Ok(played)
    }

    /// Plays so many meetings of such a pair, and reports each result that comes up, and how often.
    #[inline(always)]
    pub fn play_many(
        &mut self,
        pair: Pair,
        mut times: u64,
        mut receive: impl FnMut(Pair, u64),
    ) -> Result<()> {
        let outcomes = self.peek(pair)?;
        let odds = if let Outcomes::Random(lottery) = &outcomes { &lottery.odds[..] } else { &[] };
        for (at, result) in outcomes.possible().iter().enumerate() {
            let share = odds.get(at).map_or(times, |&[favourable, total]| {
                binomial(&mut self.coins, times, favourable, total)
            });
            if share > 0 {
                mark(&mut self.used, result);
                receive(*result, share);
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

    /// Whether a meeting can change the multiset of states.
    #[inline]
    pub fn changes(&self, pair: Pair) -> bool {
        match &self.source {
            Lookup::Tabulated(tabulated) => !same_multiset(pair, tabulated.matrix.interact(pair)),
            Lookup::Lazy(catalog) => catalog.changes(pair),
        }
    }
}
