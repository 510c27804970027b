//! Tokens merge into heavier ones, and only the heaviest cancel.
//!
//! Nothing is forgotten until two tokens reach the top level, so the smallest collision has a
//! number of agents that is exponential in the number of levels.

use super::Params;
use crate::model::{Protocol, Result};

pub struct Doubling {
    k: usize,
    top: u16,
}

impl Doubling {
    pub fn new(k: usize, params: &Params) -> Result<Self> {
        let levels = params.number("levels", 1..=10_000, k.saturating_sub(3).max(1))?;
        Ok(Self { k, top: levels as u16 - 1 })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    Token { color: u16, level: u16 },
    Blank { color: u16 },
}

use State::{Blank, Token};

impl Protocol for Doubling {
    type State = State;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> State {
        Token { color: color as u16, level: 0 }
    }

    fn interact(&self, &a: &State, &b: &State) -> (State, State) {
        match (a, b) {
            (Token { color, level }, _) if a == b && level < self.top => {
                (Token { color, level: level + 1 }, Blank { color })
            }
            (Token { color: x, level: i }, Token { color: y, level: j })
                if x != y && i == self.top && j == self.top =>
            {
                (Blank { color: x }, Blank { color: y })
            }
            (Token { color, .. }, Blank { .. }) => (a, Blank { color }),
            (Blank { .. }, Token { color, .. }) => (Blank { color }, b),
            _ => (a, b),
        }
    }

    fn output(&self, &(Token { color, .. } | Blank { color }): &State) -> Option<usize> {
        Some(color.into())
    }

    fn name(&self, state: &State) -> String {
        match state {
            Token { color, level } => format!("T{color}_{level}"),
            Blank { color } => format!("b{color}"),
        }
    }
}
