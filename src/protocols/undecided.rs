//! Undecided-state dynamics: fast, and right only with high probability.

use crate::model::Protocol;

pub struct Undecided {
    pub k: usize,
}

impl Protocol for Undecided {
    type State = Option<usize>;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> Self::State {
        Some(color)
    }

    fn interact(&self, &a: &Self::State, &b: &Self::State) -> (Self::State, Self::State) {
        match (a, b) {
            (Some(x), Some(y)) if x != y => (None, None),
            _ => (a.or(b), a.or(b)),
        }
    }

    fn output(&self, &state: &Self::State) -> Option<usize> {
        state
    }

    fn name(&self, state: &Self::State) -> String {
        state.map_or("U".into(), |color| format!("D{color}"))
    }
}
