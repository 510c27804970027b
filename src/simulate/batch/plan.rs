//! The kind and the size of the next epoch.
//!
//! An epoch has a fixed cost, for its variates, and a cost for the collisions that it plays one by
//! one. The best size spends about as much on those, so their number, and the memory for them, does
//! not depend on n.

use crate::model::StateId;
use crate::simulate::world::{Census, World};

// Nominal nanoseconds.
const VARIATE_COST: f64 = 55.0;
const COLLISION_COST: f64 = 30.0;
const TREE_COST: f64 = 90.0;

/// An epoch that touches at most half of all agents leaves two of so many untouched, but for a
/// chance below 2⁻²⁹⁰, which is finer than the generator's 256 bits. Even then every state would be
/// right, and only the time of silence late by less than the epoch.
const PLENTY: u64 = 300;

#[derive(Clone, Copy)]
pub enum Epoch {
    /// At most `room` interactions, among at most `most_touched` agents.
    Runs { most_touched: u64, room: u64 },
    /// A random number of interactions, with two stubs each.
    Forest { mean_stubs: f64, most_stubs: u64 },
}

pub struct Plan {
    pub epoch: Epoch,
    /// Nominal, like the cost.
    pub interactions: f64,
    pub cost: f64,
}

impl Plan {
    /// The cheaper way to play at most `room` interactions. The census has its largest counts
    /// first.
    pub fn new(world: &World, census: &Census, room: u64) -> Self {
        let (n, q) = (world.agents as f64, census.len() as f64);
        let runs_cost = |states: f64| VARIATE_COST * (states * (states + 5.0) / 2.0 - 3.0).max(2.0);
        let forest_cost = VARIATE_COST * (2.0 * q * q + 15.0);
        // Among T stubs there are about T²/2n collisions, and 2T³/3n² trees of three edges.
        let best_for_runs = (2.0 * n * runs_cost(q) / COLLISION_COST).sqrt().min(n / 2.0);
        let best_for_forest = (0.75 * n * n * forest_cost / TREE_COST).cbrt().min(n / 8.0);
        let spare = spare_agents(world, census);

        let most_touched = (best_for_runs as u64).min(spare).max(2);
        let touched = most_touched.min(2 * room) as f64;
        // A few agents are in a few states, however many the others are in.
        let cost =
            runs_cost(q.min(touched)) + 10.0 * q + COLLISION_COST * touched * touched / (2.0 * n);
        let runs =
            Self { epoch: Epoch::Runs { most_touched, room }, interactions: touched / 2.0, cost };

        let most_stubs = spare.min(2 * room);
        let mean_stubs = best_for_forest.min(most_stubs as f64 - 2.0 * (most_stubs as f64).sqrt());
        let cost = forest_cost + TREE_COST * mean_stubs.powi(3) / (1.5 * n * n);
        let forest = Self {
            epoch: Epoch::Forest { mean_stubs, most_stubs },
            interactions: mean_stubs / 2.0,
            cost,
        };
        if forest.interactions * runs.cost > runs.interactions * forest.cost {
            forest
        } else {
            runs
        }
    }
}

/// How many agents an epoch may touch.
///
/// An epoch cannot date its changes. So either it leaves an enabled pair untouched, and a later
/// change is the last; or it is a single interaction.
fn spare_agents(world: &World, census: &Census) -> u64 {
    let spare = census.iter().enumerate().find_map(|(rank, &(a, count))| {
        let reacts =
            |&(b, _): &(StateId, u64)| world.rules.changes([a, b]) || world.rules.changes([b, a]);
        let with_itself = || count.checked_sub(2).filter(|_| world.rules.changes([a, a]));
        census[..rank].iter().any(reacts).then(|| count - 1).or_else(with_itself)
    });
    spare.map_or(0, |spare| if spare < PLENTY { spare } else { world.agents / 2 })
}
