//! The protocol's rule for one run, and which states the run has used.

use crate::model::{
    AnyProtocol, Catalog, Matrix, Meter, Pair, Result, StateId, Table, same_multiset,
};

/// A protocol with at most this many coverable states is tabulated once for all trials.
const TABULATED_STATES: usize = 1024;

/// Recent meetings of a larger one are cached. A miss calls the typed rule, which is about as fast
/// as a large hash table, so the cache is kept small enough for the processor's own.
const MOST_CACHED: usize = 1 << 14;

pub struct Tabulated {
    catalog: Box<dyn Catalog>,
    inputs: Vec<StateId>,
    pub matrix: Matrix,
}

impl Tabulated {
    pub fn if_small(
        protocol: &AnyProtocol,
        colors: &[usize],
        meter: &Meter,
    ) -> Result<Option<Self>> {
        let table = Table::if_small(protocol, colors, TABULATED_STATES, meter)?;
        Ok(table.map(|table| Self {
            matrix: table.matrix(),
            catalog: table.catalog,
            inputs: table.inputs,
        }))
    }
}

enum Source<'a> {
    Tabulated(&'a Tabulated),
    Lazy { catalog: Box<dyn Catalog>, cache: Vec<[Pair; 2]> },
}

pub struct Rules<'a> {
    source: Source<'a>,
    /// By state: whether some agent has been in it.
    pub used: Vec<bool>,
}

impl<'a> Rules<'a> {
    /// The rules, and the input state of each of `colors`.
    pub fn new(
        protocol: &AnyProtocol,
        tabulated: Option<&'a Tabulated>,
        colors: &[usize],
        agents: u64,
    ) -> Result<(Self, Vec<StateId>)> {
        let (source, inputs) = match tabulated {
            Some(tabulated) => (Source::Tabulated(tabulated), tabulated.inputs.clone()),
            None => {
                let mut catalog = protocol.catalog();
                let inputs =
                    colors.iter().map(|&color| catalog.input(color)).collect::<Result<_>>()?;
                let size = (agents.saturating_mul(64).min(MOST_CACHED as u64) as usize)
                    .next_power_of_two();
                (Source::Lazy { catalog, cache: vec![[[StateId::MAX; 2]; 2]; size] }, inputs)
            }
        };
        let mut rules = Self { source, used: Vec::new() };
        rules.used.resize(rules.catalog().len(), false);
        inputs.iter().for_each(|&state| rules.used[state as usize] = true);
        Ok((rules, inputs))
    }

    pub fn catalog(&self) -> &dyn Catalog {
        match &self.source {
            Source::Tabulated(tabulated) => &*tabulated.catalog,
            Source::Lazy { catalog, .. } => &**catalog,
        }
    }

    pub fn matrix(&self) -> Option<&'a Matrix> {
        match self.source {
            Source::Tabulated(tabulated) => Some(&tabulated.matrix),
            Source::Lazy { .. } => None,
        }
    }

    /// The result of a meeting that really happens.
    #[inline(always)]
    pub fn interact(&mut self, pair: Pair) -> Result<Pair> {
        let result = match &mut self.source {
            Source::Tabulated(tabulated) => tabulated.matrix.interact(pair),
            Source::Lazy { catalog, cache } => {
                let hash = (u64::from(pair[0]) << 32 | u64::from(pair[1]))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let slot = (hash >> 48) as usize & (cache.len() - 1);
                if cache[slot][0] == pair {
                    return Ok(cache[slot][1]);
                }
                cache[slot] = [pair, catalog.interact(pair)?];
                let result = cache[slot][1];
                if result[0].max(result[1]) as usize >= self.used.len() {
                    self.used.resize(catalog.len(), false);
                }
                result
            }
        };
        result.iter().for_each(|&state| self.used[state as usize] = true);
        Ok(result)
    }

    /// The result that a meeting would have.
    #[inline]
    pub fn peek(&mut self, pair: Pair) -> Result<Pair> {
        match &mut self.source {
            Source::Tabulated(tabulated) => Ok(tabulated.matrix.interact(pair)),
            Source::Lazy { catalog, .. } => catalog.interact(pair),
        }
    }

    /// Whether a meeting would change the multiset of states.
    #[inline]
    pub fn changes(&self, pair: Pair) -> bool {
        match &self.source {
            Source::Tabulated(tabulated) => !same_multiset(pair, tabulated.matrix.interact(pair)),
            Source::Lazy { catalog, .. } => catalog.changes(pair),
        }
    }
}
