//! Epochs that touch nearly everyone, where every kind of collision is common.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::super::rules::{RunRules, Tabulated};
use super::super::samplers::testing::assert_fits;
use super::*;
use crate::model::{Budget, Matrix};
use crate::protocols;

/// The distribution of the counts after so many interactions.
fn exact(matrix: &Matrix, start: Vec<u64>, interactions: u64) -> BTreeMap<Vec<u64>, f64> {
    (0..interactions).fold(BTreeMap::from([(start, 1.0)]), |before, _| {
        let mut after = BTreeMap::new();
        for (counts, weight) in before {
            for (a, b) in (0..counts.len()).cartesian_product(0..counts.len()) {
                let ways = counts[a] * counts[b].saturating_sub(u64::from(a == b));
                if ways > 0 {
                    let mut next = counts.clone();
                    matrix
                        .interact([a as u32, b as u32])
                        .iter()
                        .for_each(|&s| next[s as usize] += 1);
                    [a, b].iter().for_each(|&s| next[s] -= 1);
                    *after.entry(next).or_default() += weight * ways as f64;
                }
            }
        }
        after
    })
}

#[test]
fn crowded_runs_follow_the_markov_chain() {
    assert_exact(|agents, room| Epoch::Runs { most_touched: agents, room });
}

#[test]
fn crowded_forests_follow_the_markov_chain() {
    assert_exact(|_, room| Epoch::Forest { mean_stubs: 1.8 * room as f64, most_stubs: 2 * room });
}

fn assert_exact(epoch: impl Fn(u64, u64) -> Epoch) {
    for (seed, votes, interactions) in [(1, [3, 2, 1], 4), (2, [5, 1, 3], 7), (3, [30, 14, 20], 25)]
    {
        let params = format!("states=4,density=0.8,seed={seed}").parse().unwrap();
        let protocol = protocols::build("random", 3, &params).unwrap();
        let table = Tabulated::if_small(&protocol, &[0, 1, 2], 2, &Budget::default().start())
            .unwrap()
            .unwrap();
        let mut start = votes.to_vec();
        start.resize(table.matrix.states(), 0);
        let (outcomes, weights): (Vec<_>, Vec<_>) =
            exact(&table.matrix, start, interactions).into_iter().unzip();
        let agents = votes.iter().sum();
        assert_fits(&format!("{votes:?}"), &weights, |rng| {
            let (rules, inputs) =
                RunRules::new(&protocol, Some(&table), &[0, 1, 2], 0, rng.clone()).unwrap();
            let mut world = World::new(rules, rng.clone(), agents, Default::default());
            let mut batch = Batch::new(&inputs.into_iter().zip(votes).collect());
            while world.now < interactions.into() {
                let room = interactions - world.now as u64;
                batch.play(&mut world, epoch(agents, room)).unwrap();
            }
            *rng = world.rng;
            let mut counts = vec![0; table.matrix.states()];
            batch.urn.census.iter().for_each(|&(state, count)| counts[state as usize] = count);
            outcomes.binary_search(&counts).unwrap()
        });
    }
}
