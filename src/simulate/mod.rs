//! Exact simulation, from two agents to more than 10¹⁵.
//!
//! ```
//! use plurality_lab::simulate::{Options, Stop, simulate};
//! use plurality_lab::{Budget, Votes, protocols};
//!
//! let clique = protocols::build("clique", 3, &Default::default())?;
//! let trials = simulate(&clique, &Votes::new([8, 9, 5])?, &Options::default(), &Budget::default())?;
//! assert_eq!((trials[0].stop, trials[0].consensus), (Stop::Silent, Some(1)));
//! # Ok::<(), plurality_lab::Error>(())
//! ```

mod agents;
mod batch;
mod choice;
mod history;
mod options;
mod rules;
mod run;
mod samplers;
mod scheduler;
mod skip;
mod stability;
mod summary;
mod world;

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

pub use choice::Engine;
pub use history::{History, Sample, Track};
pub use options::{Options, Placement};
pub use scheduler::Scheduler;
pub use summary::{Spread, Summary};

use crate::model::{AnyProtocol, Budget, Label, Result, Votes};
use rules::Tabulated;
use run::{Setup, generator};

/// Why a trial ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No interaction can change the multiset of states. The time is that of the last change.
    Silent,
    /// It still moves, but no output can change. The time is that at which this was proved.
    Stable,
    /// The time limit was reached.
    Time,
    /// The budget's cancel flag was set, or its wall-clock time ran out.
    Interrupted,
}

impl Stop {
    /// `silent`, `stable`, `time` or `interrupted`.
    pub fn name(self) -> &'static str {
        match self {
            Stop::Silent => "silent",
            Stop::Stable => "stable",
            Stop::Time => "time",
            Stop::Interrupted => "interrupted",
        }
    }

    /// Whether the outputs are final.
    pub fn is_settled(self) -> bool {
        matches!(self, Stop::Silent | Stop::Stable)
    }
}

/// The end of one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// Its number, which with the seed fixes the run.
    pub index: u64,
    /// Why it ended.
    pub stop: Stop,
    /// Interactions up to the end.
    pub interactions: u128,
    /// Parallel time: interactions divided by agents.
    pub time: f64,
    /// The colour that every agent outputs, if there is one.
    pub consensus: Option<usize>,
    /// Whether the last configuration is right. That is final only if the trial settled.
    pub correct: bool,
    /// The agents that output each colour.
    pub outputs: Vec<u64>,
    /// The labels that occur, for a labelling protocol.
    pub labels: Vec<Label>,
    /// The states that occur, with their counts.
    pub states: Vec<(String, u64)>,
    /// The number of states that some agent was in at some time.
    pub states_used: usize,
    /// The run's course, if [`Options::history`] asked for it.
    pub history: Option<History>,
}

/// Runs the trials on all cores, and returns them in order.
///
/// The result depends on the arguments alone, not on the number of threads. If the budget ends the
/// job early, the trials under way stop as [`Stop::Interrupted`] and the rest are left out.
pub fn simulate(
    protocol: &AnyProtocol,
    votes: &Votes,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Trial>> {
    protocol.ensure_fits(votes)?;
    let (agents, meter) = (votes.agents(), budget.start());
    options.validate(agents)?;
    let setup = Setup {
        protocol,
        votes,
        options,
        // No trial has this stream, and all of them share the graph.
        network: options.graph.build(
            agents,
            &mut generator(options.seed, agents, u64::MAX),
            &meter,
        )?,
        tabulated: match Tabulated::if_small(protocol, &votes.present(), &meter) {
            Err(_) if meter.check().is_err() => return Ok(Vec::new()),
            tabulated => tabulated?,
        },
        limit: options.limit(agents),
        meter,
    };
    let total = options.trials.end - options.trials.start;
    if total == 1 {
        return Ok(vec![setup.trial(options.trials.start)?]);
    }
    let done = AtomicU64::new(0);
    let may_go_on =
        |_: &u64| setup.meter.tick("trials", done.load(Ordering::Relaxed), Some(total)).is_ok();
    let trials = options.trials.clone().into_par_iter().filter(may_go_on).map(|index| {
        let trial = setup.trial(index);
        done.fetch_add(1, Ordering::Relaxed);
        trial
    });
    trials.collect()
}
