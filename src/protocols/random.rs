//! A seeded random table. Each rule is drawn from its own pair and the seed, so none is stored.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::Params;
use crate::model::{Protocol, Result};

pub struct Random {
    k: usize,
    states: u64,
    key: u64,
    density: f64,
}

impl Random {
    pub fn new(k: usize, params: &Params) -> Result<Self> {
        Ok(Self {
            k,
            states: params.number("states", 1..=1_000_000, (k * k - k - 1) as u64)?,
            key: SplitMix64::seed_from_u64(params.number("seed", 0..=u64::MAX, 0)?).next_u64(),
            density: params.number("density", 0.0..=1.0, 0.5)?,
        })
    }
}

impl Protocol for Random {
    type State = u64;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> u64 {
        color as u64 % self.states
    }

    // Only the generator's raw words are used: saved witnesses depend on these rules never
    // changing.
    fn interact(&self, &a: &u64, &b: &u64) -> (u64, u64) {
        let mut rng = SplitMix64::seed_from_u64(self.key ^ (a << 32 | b));
        if (rng.next_u64() >> 11) as f64 >= self.density * (1u64 << 53) as f64 {
            return (a, b);
        }
        (rng.next_u64() % self.states, rng.next_u64() % self.states)
    }

    fn output(&self, &state: &u64) -> Option<usize> {
        Some(state as usize % self.k)
    }

    fn name(&self, state: &u64) -> String {
        format!("q{state}")
    }
}
