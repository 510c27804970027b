//! The four-state majority protocol, stretched to k colours. It is correct only for k = 2.

use crate::model::Protocol;

pub struct Cancel {
    pub k: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    Strong(usize),
    Weak(usize),
}

use State::{Strong, Weak};

impl Protocol for Cancel {
    type State = State;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> State {
        Strong(color)
    }

    fn interact(&self, &a: &State, &b: &State) -> (State, State) {
        match (a, b) {
            (Strong(x), Strong(y)) if x == y => (a, b),
            (Strong(x), Strong(y)) => (Weak(x), Weak(y)),
            (Strong(x), Weak(_)) => (a, Weak(x)),
            (Weak(_), Strong(y)) => (Weak(y), b),
            (Weak(x), Weak(y)) => (Weak(x.min(y)), Weak(x.min(y))),
        }
    }

    fn output(&self, &(Strong(color) | Weak(color)): &State) -> Option<usize> {
        Some(color)
    }

    fn name(&self, state: &State) -> String {
        match state {
            Strong(color) => format!("S{color}"),
            Weak(color) => format!("w{color}"),
        }
    }
}
