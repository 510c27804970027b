//! Inputs: how many agents start with each colour.

use std::fmt;

use itertools::Itertools;

use super::text::grouped;
use super::{Result, ensure, limits};

/// The number of agents of each colour: at least two agents, of at least two possible colours.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Votes {
    counts: Vec<u64>,
}

impl Votes {
    /// One count for each colour, with 0 for an absent one.
    pub fn new(counts: impl Into<Vec<u64>>) -> Result<Self> {
        let counts = counts.into();
        ensure!(
            counts.len() >= 2,
            "the votes need counts for at least 2 colours, as in `40,35`; write 0 for an absent one"
        );
        let agents: u128 = counts.iter().map(|&count| u128::from(count)).sum();
        ensure!(agents >= 2, "it takes at least two agents to meet, and the votes have {agents}");
        ensure!(
            agents <= limits::AGENTS.into(),
            "the votes have {} agents, and the limit is {}",
            grouped(agents),
            grouped(limits::AGENTS)
        );
        Ok(Self { counts })
    }

    /// The count of each colour.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The number of agents.
    pub fn agents(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The most frequent colours: one, unless there is a tie.
    pub fn winners(&self) -> Vec<usize> {
        leaders(&self.counts)
    }

    /// The same shares among another number of agents, rounded by largest remainder.
    pub fn scaled_to(&self, agents: u64) -> Result<Self> {
        let total = u128::from(self.agents());
        let share = |color: usize| u128::from(self.counts[color]) * u128::from(agents);
        let colors = 0..self.counts.len();
        let mut counts = colors.clone().map(|color| (share(color) / total) as u64).collect_vec();
        let missing = agents - counts.iter().sum::<u64>();
        let by_remainder = colors.sorted_by_key(|&color| std::cmp::Reverse(share(color) % total));
        for color in by_remainder.take(missing as usize) {
            counts[color] += 1;
        }
        Self::new(counts)
    }

    /// The colours that occur.
    pub(crate) fn present(&self) -> Vec<usize> {
        self.counts.iter().positions(|&count| count > 0).collect()
    }
}

impl fmt::Display for Votes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.counts.iter().format(","))
    }
}

/// The positions of the largest count.
pub(crate) fn leaders<T: Ord>(counts: &[T]) -> Vec<usize> {
    (0..counts.len()).max_set_by_key(|&color| &counts[color])
}

/// The position of the largest count, unless it is shared.
pub(crate) fn strict_winner<T: Ord>(counts: &[T]) -> Option<usize> {
    leaders(counts).into_iter().exactly_one().ok()
}

/// Every way to put balls into bins, starting with all of them in the first.
#[derive(Clone)]
pub(crate) struct Compositions {
    next: Option<Vec<u64>>,
}

impl Compositions {
    pub fn new(balls: u64, bins: usize) -> Self {
        let mut first = vec![0; bins];
        first[0] = balls;
        Self { next: Some(first) }
    }
}

impl Iterator for Compositions {
    type Item = Vec<u64>;

    fn next(&mut self) -> Option<Vec<u64>> {
        let current = self.next.take()?;
        let last = current.len() - 1;
        if let Some(giver) = current[..last].iter().rposition(|&balls| balls > 0) {
            let mut next = current.clone();
            next[giver] -= 1;
            next[giver + 1] = std::mem::take(&mut next[last]) + 1;
            self.next = Some(next);
        }
        Some(current)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compositions_are_all_there_once() {
        let all = Compositions::new(4, 3).collect_vec();
        assert_eq!(all.iter().unique().count(), 15);
        assert_eq!(all.len(), 15);
        assert!(all.iter().all(|bins| bins.iter().sum::<u64>() == 4));
        assert_eq!(Compositions::new(3, 1).collect_vec(), [[3]]);
    }

    #[test]
    fn scaling_keeps_the_total_and_the_shares() {
        let votes = Votes::new([40, 35, 25]).unwrap();
        assert_eq!(votes.scaled_to(1000).unwrap().counts(), [400, 350, 250]);
        assert_eq!(votes.scaled_to(7).unwrap().counts(), [3, 2, 2]);
    }
}
