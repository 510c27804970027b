//! How far a run is from its first consensus, so that an engine can stop right there.

use super::rules::RunRules;
use super::world::Census;
use crate::model::Pair;

pub struct Agreement {
    agents: u64,
    /// The agents that output each colour.
    by_color: Vec<u64>,
}

impl Agreement {
    pub fn new(k: usize, agents: u64) -> Self {
        Self { agents, by_color: vec![0; k] }
    }

    pub fn recount(&mut self, rules: &RunRules, census: &Census) {
        self.by_color.fill(0);
        for &(state, count) in census {
            rules.catalog().output(state).into_iter().for_each(|c| self.by_color[c] += count);
        }
    }

    pub fn note(&mut self, rules: &RunRules, from: Pair, to: Pair) {
        let outputs =
            |pair: Pair| pair.into_iter().filter_map(|state| rules.catalog().output(state));
        outputs(from).for_each(|color| self.by_color[color] -= 1);
        outputs(to).for_each(|color| self.by_color[color] += 1);
    }

    /// The agents that do not give the most common colour.
    pub fn dissenters(&self) -> u64 {
        self.agents - self.by_color.iter().max().unwrap_or(&0)
    }

    /// No consensus can come before the last of so many interactions. It is 0 at a consensus.
    pub fn headroom(&self) -> u64 {
        self.dissenters().div_ceil(2)
    }
}
