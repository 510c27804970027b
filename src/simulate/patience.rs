//! The limit on work that ends a run for which the user has set no time limit.

/// The effort, minutes of work, that a run is allowed.
const EFFORT: u64 = 100_000_000_000;

/// The further effort that the engine `core` gets for each agent, since its work grows only about
/// linearly.
const EFFORT_PER_AGENT: u64 = 4_000_000;

/// No run is given up before this parallel time.
const LEAST_TIME: u128 = 1_000;

/// Two allowances: one for the engine `core`, and one for all others.
pub struct Patience {
    /// The effort of the other engines at which the run is given up.
    for_others: u64,
    left_for_cores: u64,
}

impl Patience {
    pub fn new(agents: u64) -> Self {
        let left_for_cores = EFFORT_PER_AGENT.saturating_mul(agents).saturating_add(EFFORT);
        Self { for_others: EFFORT, left_for_cores }
    }

    /// Whether a run ends at this time, while `core` plays a stretch that has taken this effort.
    /// What the engines before it have spent does not count.
    pub fn ends_cores(&self, time: u128, effort: u64) -> bool {
        time >= LEAST_TIME && effort >= self.left_for_cores
    }

    /// Whether a run ends at this time, when the other engines have taken this effort.
    pub fn ends_others(&self, time: u128, effort: u64) -> bool {
        time >= LEAST_TIME && (effort > self.for_others || self.left_for_cores == 0)
    }

    /// Counts a stretch that `core` has played.
    pub fn spend_on_cores(&mut self, effort: u64) {
        self.left_for_cores = self.left_for_cores.saturating_sub(effort);
    }

    /// Gives the other engines, which have taken this effort, a full allowance from here.
    pub fn renew(&mut self, effort: u64) {
        self.for_others = effort + EFFORT;
    }
}

#[test]
fn the_cores_of_many_agents_go_on_when_the_other_engines_would_be_given_up() {
    let (mut patience, spent) = (Patience::new(10_000_000), 3 * EFFORT);
    assert!(!patience.ends_others(999, spent) && patience.ends_others(1_000, spent));
    assert!(!patience.ends_cores(1_000, spent));
    patience.renew(spent);
    assert!(!patience.ends_others(1_000, spent));
    patience.spend_on_cores(1_000 * EFFORT);
    assert!(patience.ends_cores(1_000, 0) && patience.ends_others(1_000, 0));
}
