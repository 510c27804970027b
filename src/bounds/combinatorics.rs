//! Ball-in-bin counts in integers of any size.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

/// The binomial coefficient C(n, r), which is 0 if r > n.
pub fn binomial(n: &BigUint, r: u64) -> BigUint {
    if *n < r.into() {
        return BigUint::ZERO;
    }
    rising(&(n - r), r) / rising(&BigUint::ZERO, r)
}

/// The number of ways to put identical balls into numbered bins.
pub fn balls_in_bins(balls: &BigUint, bins: u64) -> BigUint {
    match bins {
        0 => u32::from(balls.is_zero()).into(),
        _ => binomial(&(balls + (bins - 1)), bins - 1),
    }
}

/// W(n, k): the inputs of n agents and k colours in which one given colour is the strict winner.
///
/// It holds about n numbers of k·log n bits at once.
pub fn strict_wins(n: u64, k: u64) -> BigUint {
    match k {
        0 => BigUint::ZERO,
        1 => u32::from(n > 0).into(),
        _ => StrictWins::new(k).at(n),
    }
}

/// (base + 1)(base + 2)…(base + count), split in halves so that large products are balanced.
pub(super) fn rising(base: &BigUint, count: u64) -> BigUint {
    if count <= 4 {
        return (1..=count).map(|i| base + i).product();
    }
    let half = count / 2;
    rising(base, half) * rising(&(base + half), count - half)
}

/// W(n, k) for one k ≥ 2 and many n.
pub(super) struct StrictWins {
    rivals: u64,
    /// Entry m is the number of ways to spread m votes over the rivals.
    spreads: Vec<BigUint>,
}

impl StrictWins {
    pub fn new(k: u64) -> Self {
        Self { rivals: k - 1, spreads: vec![BigUint::one()] }
    }

    /// Inclusion and exclusion: the winner has a votes, and j chosen rivals have at least as many.
    pub fn at(&mut self, n: u64) -> BigUint {
        for m in self.spreads.len() as u64..n {
            self.spreads.push(&self.spreads[m as usize - 1] * (m + self.rivals - 1) / m);
        }
        let mut total = BigInt::ZERO;
        let mut signed_choices = BigInt::one();
        for j in 0..=self.rivals.min(n) {
            let left_over = (1..=n / (j + 1)).map(|a| &self.spreads[(n - a * (j + 1)) as usize]);
            total += &signed_choices * BigInt::from(left_over.sum::<BigUint>());
            signed_choices = -signed_choices * (self.rivals - j) / (j + 1);
        }
        total.into_parts().1
    }
}
