//! The protocol's rule, in a form that many threads can read.

use std::sync::Arc;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use crate::model::{
    AnyProtocol, Catalog, Limit, Lottery, Matrix, Meter, Outcomes, Pair, Result, StateId, Table,
    Votes,
};

/// A protocol with at most this many coverable states is tabulated before the search.
const TABULATED_STATES: usize = 512;

/// The states of a larger one are numbered as they are met, three to a word.
const LAZY_STATES: usize = 1 << 21;

pub struct SearchRules {
    pub catalog: Box<dyn Catalog>,
    /// By colour. Those that the rules were not made for have state 0.
    pub inputs: Vec<StateId>,
    pub matrix: Option<Matrix>,
    learned: FxHashMap<Pair, Pair>,
    /// The random pairs that are known so far.
    pub lotteries: FxHashMap<Pair, Arc<Lottery>>,
}

impl SearchRules {
    /// The rules for inputs in which only these colours occur.
    pub fn new(protocol: &AnyProtocol, colors: &[usize], meter: &Meter) -> Result<Self> {
        let (mut catalog, matrix, lotteries) =
            match Table::if_small(protocol, colors, TABULATED_STATES, meter)? {
                Some(table) => {
                    let matrix = table.matrix();
                    (table.catalog, Some(matrix), table.lotteries)
                }
                None => (protocol.catalog(), None, FxHashMap::default()),
            };
        let input = |color| if colors.contains(&color) { catalog.input(color) } else { Ok(0) };
        let inputs = (0..protocol.k()).map(input).try_collect()?;
        Ok(Self { catalog, inputs, matrix, lotteries, learned: FxHashMap::default() })
    }

    /// No state's number reaches this.
    pub fn state_bound(&self) -> usize {
        self.matrix.as_ref().map_or(LAZY_STATES, Matrix::states)
    }

    /// The result of a meeting, or `None` if it is random or has not been learned yet.
    #[inline]
    pub fn get(&self, pair: Pair) -> Option<Pair> {
        match &self.matrix {
            Some(matrix) => matrix.lottery(pair).is_none().then(|| matrix.interact(pair)),
            None => self.learned.get(&pair).copied(),
        }
    }

    pub fn learn(&mut self, pairs: &[Pair]) -> Result<()> {
        for &pair in pairs {
            if !self.learned.contains_key(&pair) {
                let outcomes = self.catalog.meet(pair)?;
                if self.catalog.len() > LAZY_STATES {
                    return Err(Limit::States(LAZY_STATES).into());
                }
                self.learned.try_reserve(1)?;
                match outcomes {
                    Outcomes::Certain(result) => drop(self.learned.insert(pair, result)),
                    Outcomes::Random(lottery) => drop(self.lotteries.insert(pair, lottery)),
                }
            }
        }
        Ok(())
    }

    /// An estimate, with room for the map's next doubling.
    pub fn bytes(&self) -> usize {
        self.learned.capacity() * 40 + self.catalog.bytes()
    }
}

/// Fails early on a protocol that makes new states for ever. One random run finds them far sooner
/// than a breadth-first search, which would meet each of them too, and fail at the same limit.
/// It keeps to `arcs`, unless there are none because the agents are anonymous.
pub fn ensure_finite(
    protocol: &AnyProtocol,
    votes: &Votes,
    arcs: &[[u32; 2]],
    meter: &Meter,
) -> Result<()> {
    const QUIET_MEETINGS: u64 = 1_000;
    let (mut catalog, mut agents) = (protocol.catalog(), Vec::new());
    for color in votes.present() {
        agents.resize(agents.len() + votes.counts()[color] as usize, catalog.input(color)?);
    }
    let (mut rng, mut quiet) = (Xoshiro256PlusPlus::seed_from_u64(0), 0);
    while quiet < QUIET_MEETINGS {
        let [i, j] = match arcs.choose(&mut rng) {
            Some(arc) => arc.map(|agent| agent as usize),
            None => rand::seq::index::sample_array(&mut rng, agents.len()).unwrap_or([0, 1]),
        };
        let known = catalog.len();
        let outcomes = catalog.meet([agents[i], agents[j]])?;
        [agents[i], agents[j]] =
            outcomes.possible()[rng.random_range(0..outcomes.possible().len())];
        quiet = if catalog.len() > known { 0 } else { quiet + 1 };
        if catalog.len() > LAZY_STATES {
            return Err(Limit::States(LAZY_STATES).into());
        }
        meter.check()?;
    }
    Ok(())
}
