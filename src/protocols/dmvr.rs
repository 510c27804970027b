//! Union and intersection of colour sets, after Salehkaleybar, Sharif-Nassab and Golestani (2015).
//!
//! Each colour stays in the same number of sets, so once the sets are nested the smallest holds
//! the winners. This variant stores an empty set as the full one, and also agrees on ties.

use itertools::Itertools;

use crate::model::{Protocol, Result, ensure};

pub struct Dmvr {
    k: usize,
}

impl Dmvr {
    pub fn new(k: usize) -> Result<Self> {
        ensure!(k <= 64, "`dmvr` takes at most 64 colours, and k is {k}");
        Ok(Self { k })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    set: u64,
    out: u32,
}

impl State {
    fn with_set(self, set: u64) -> Self {
        let out = if set >> self.out & 1 == 1 { self.out } else { set.trailing_zeros() };
        Self { set, out }
    }

    fn contains(self, other: Self) -> bool {
        self.set & other.set == other.set
    }
}

impl Protocol for Dmvr {
    type State = State;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> State {
        State { set: 1 << color, out: color as u32 }
    }

    fn interact(&self, &(mut a): &State, &(mut b): &State) -> (State, State) {
        if !a.contains(b) && !b.contains(a) {
            let common = match a.set & b.set {
                0 => u64::MAX >> (64 - self.k),
                common => common,
            };
            (a, b) = (a.with_set(a.set | b.set), b.with_set(common));
        }
        let out = match (a.contains(b), b.contains(a)) {
            (true, true) => a.out.min(b.out),
            (true, false) => b.out,
            _ => a.out,
        };
        (State { out, ..a }, State { out, ..b })
    }

    fn output(&self, state: &State) -> Option<usize> {
        Some(state.out as usize)
    }

    fn name(&self, State { set, out }: &State) -> String {
        format!("{{{}}}{out}", (0..self.k).filter(|color| set >> color & 1 == 1).format("."))
    }
}
