//! The voter model: the responder copies the initiator. Any colour that occurs can win.

use crate::model::Protocol;

pub struct Voter {
    pub k: usize,
}

impl Protocol for Voter {
    type State = usize;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> usize {
        color
    }

    fn interact(&self, &a: &usize, _: &usize) -> (usize, usize) {
        (a, a)
    }

    fn output(&self, &color: &usize) -> Option<usize> {
        Some(color)
    }

    fn name(&self, color: &usize) -> String {
        format!("V{color}")
    }
}
