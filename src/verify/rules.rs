//! The protocol's rule, in a form that many threads can read.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{AnyProtocol, Catalog, Limit, Matrix, Meter, Pair, Result, StateId, Table};

/// A protocol with at most this many coverable states is tabulated before the search.
const TABULATED_STATES: usize = 512;

/// The states of a larger one are numbered as they are met, three to a word.
const LAZY_STATES: usize = 1 << 21;

pub struct Rules {
    pub catalog: Box<dyn Catalog>,
    /// By colour. Those that the rules were not made for have state 0.
    pub inputs: Vec<StateId>,
    pub matrix: Option<Matrix>,
    learned: FxHashMap<Pair, Pair>,
}

impl Rules {
    /// The rules for inputs in which only these colours occur.
    pub fn new(protocol: &AnyProtocol, colors: &[usize], meter: &Meter) -> Result<Self> {
        let (mut catalog, matrix) =
            match Table::if_small(protocol, colors, TABULATED_STATES, meter)? {
                Some(table) => {
                    let matrix = table.matrix();
                    (table.catalog, Some(matrix))
                }
                None => (protocol.catalog(), None),
            };
        let input = |color| if colors.contains(&color) { catalog.input(color) } else { Ok(0) };
        let inputs = (0..protocol.k()).map(input).try_collect()?;
        Ok(Self { catalog, inputs, matrix, learned: FxHashMap::default() })
    }

    /// No state's number reaches this.
    pub fn state_bound(&self) -> usize {
        self.matrix.as_ref().map_or(LAZY_STATES, Matrix::states)
    }

    /// The result of a meeting, or `None` until it has been learned.
    #[inline]
    pub fn get(&self, pair: Pair) -> Option<Pair> {
        match &self.matrix {
            Some(matrix) => Some(matrix.interact(pair)),
            None => self.learned.get(&pair).copied(),
        }
    }

    pub fn learn(&mut self, pairs: &[Pair]) -> Result<()> {
        for &pair in pairs {
            if !self.learned.contains_key(&pair) {
                let result = self.catalog.interact(pair)?;
                if self.catalog.len() > LAZY_STATES {
                    return Err(Limit::States(LAZY_STATES).into());
                }
                self.learned.try_reserve(1)?;
                self.learned.insert(pair, result);
            }
        }
        Ok(())
    }

    /// An estimate, with room for the map's next doubling.
    pub fn bytes(&self) -> usize {
        self.learned.capacity() * 40 + self.catalog.len() * 64
    }
}
