//! Twenty states for four colours, which meets the lower bound k² + k.
//!
//! One vote for each colour changes no winner, so votes for two colours are worth as much as votes
//! against the other two. `docs/protocols.md` has the proof.

use crate::model::{Protocol, Result, ensure};

pub struct Complement;

impl Complement {
    pub const COLORS: usize = 4;

    pub fn new(k: usize) -> Result<Self> {
        ensure!(
            k == Self::COLORS,
            "`complement` is defined for 4 colours only, and k is {k}; \
             use -k 4, and four counts in the votes, with 0 for an absent colour"
        );
        Ok(Self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    For(usize),
    Against { color: usize, out: usize },
    Zero(usize),
}

use State::{Against, For, Zero};

/// The two colours other than `a` and `b`, the smaller first.
fn others(a: usize, b: usize) -> (usize, usize) {
    let rest = 0b1111_u8 & !(1 << a) & !(1 << b);
    (rest.trailing_zeros() as usize, rest.ilog2() as usize)
}

/// The rule for two agents whose outputs differ, if it is written for this order.
fn react(a: State, b: State) -> Option<(State, State)> {
    Some(match (a, b) {
        (For(x), For(y)) => {
            let (c, d) = others(x, y);
            (Against { color: c, out: x }, Against { color: d, out: x })
        }
        (Against { color: x, .. }, Against { color: y, .. }) if x != y => {
            let (c, d) = others(x, y);
            (For(c), For(d))
        }
        (For(x), Against { color, .. }) if color == x => (Zero(x), Zero(x)),
        (For(out), Against { color, .. }) => (a, Against { color, out }),
        (For(out) | Against { out, .. }, Zero(_)) => (a, Zero(out)),
        _ => return None,
    })
}

impl Protocol for Complement {
    type State = State;

    fn colors(&self) -> usize {
        Self::COLORS
    }

    fn input(&self, color: usize) -> State {
        For(color)
    }

    fn interact(&self, &a: &State, &b: &State) -> (State, State) {
        if self.output(&a) == self.output(&b) {
            return (a, b);
        }
        react(a, b).or_else(|| react(b, a).map(|(b, a)| (a, b))).unwrap_or((a, b))
    }

    fn output(&self, &(For(out) | Against { out, .. } | Zero(out)): &State) -> Option<usize> {
        Some(out)
    }

    fn name(&self, state: &State) -> String {
        match state {
            For(color) => format!("P{color}"),
            Against { color, out } => format!("N{color}_{out}"),
            Zero(out) => format!("Z{out}"),
        }
    }
}
