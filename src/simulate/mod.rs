//! Exact simulation, from two agents to more than 10¹⁵.
//!
//! A *change* is an interaction that changes the multiset of states, and a run is *silent* once
//! none is possible. Several engines sample the same process, and a run picks among them by
//! *effort*: work that is counted in nominal nanoseconds and never timed, so that a seed fixes the
//! run.
//!
//! ```
//! use plurality_lab::simulate::{Options, Stop, simulate};
//! use plurality_lab::{Budget, Votes, protocols};
//!
//! let clique = protocols::build("clique", 3, &Default::default())?;
//! let votes = Votes::new([8, 9, 5])?;
//! let trials = simulate(&clique, &votes, &Options::default(), &Budget::default())?;
//! assert_eq!((trials[0].stop, trials[0].consensus), (Stop::Silent, Some(1)));
//! # Ok::<(), plurality_lab::Error>(())
//! ```

mod agents;
mod batch;
mod choice;
pub(crate) mod condition;
mod cores;
mod engine;
mod history;
mod options;
mod patience;
mod rules;
mod run;
mod samplers;
mod scheduler;
mod setup;
mod sieve;
mod skip;
mod stability;
mod start;
mod summary;
mod watch;
mod world;

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

pub use condition::Condition;
pub use engine::Engine;
pub use history::{History, Sample, Track};
pub use options::{Options, Placement, Until};
pub use scheduler::Scheduler;
pub use start::Start;
pub(crate) use start::{Clock, Layout, NodeStates};
pub use summary::{Spread, Summary};
pub(crate) use summary::{Statistics, wilson};

use crate::model::{AnyProtocol, Budget, Error, Label, Limit, Meter, Result, Votes};
use setup::Setup;

/// Why a trial ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No interaction can change the multiset of states. The time is that of the last change.
    Silent,
    /// States may still change, but no output can change. The time is that at which this was
    /// proved.
    Stable,
    /// The time limit was reached.
    Time,
    /// The budget's cancel flag was set, or its wall-clock time ran out.
    Interrupted,
    /// All agents output one colour for the first time, and [`Until::Consensus`] asked for that.
    Consensus,
    /// [`Options::stop_when`] holds for the first time.
    Condition,
}

impl Stop {
    /// `silent`, `stable`, `time`, `interrupted`, `consensus` or `condition`.
    pub fn name(self) -> &'static str {
        match self {
            Stop::Silent => "silent",
            Stop::Stable => "stable",
            Stop::Time => "time",
            Stop::Interrupted => "interrupted",
            Stop::Consensus => "consensus",
            Stop::Condition => "condition",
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
    /// The trial's number, which with the seed fixes the run.
    pub index: u64,
    /// Why the trial ended.
    pub stop: Stop,
    /// Interactions up to the end.
    pub interactions: u128,
    /// Parallel time: interactions divided by agents.
    pub time: f64,
    /// The parallel time of the last change in how many agents give each output, or each label.
    /// That is final only if the trial settled.
    pub converged: f64,
    /// By how much parallel time [`Self::converged`] may be late. It is 0 unless the engine could
    /// not date the last change, as within a batch.
    pub converged_error: f64,
    /// The colour that every agent outputs, if there is one.
    pub consensus: Option<usize>,
    /// Whether the last configuration is right. That is final only if the trial settled.
    /// It is false, and means nothing, if the [`Start`] has no votes.
    pub correct: bool,
    /// The agents that output each colour.
    pub outputs: Vec<u64>,
    /// The labels that occur, for a labelling protocol.
    pub labels: Vec<Label>,
    /// The states that occur, with their counts.
    pub states: Vec<(String, u64)>,
    /// The number of states that some agent was in at some time.
    pub states_used: usize,
    /// Whether [`Self::states_used`] is exact. If not, it is a lower bound, because the engine
    /// `core` does not see every answer.
    pub states_used_is_exact: bool,
    /// The last state of each node, if [`Options::keep_nodes`] asked for it.
    pub nodes: Option<Vec<String>>,
    /// The run's course, if [`Options::history`] asked for it.
    pub history: Option<History>,
}

impl Trial {
    /// An estimate of the memory that it holds.
    fn bytes(&self) -> usize {
        let samples = self.history.iter().flat_map(|history| &history.samples);
        size_of::<Self>()
            + size_of_val(&self.outputs[..])
            + self.states.iter().map(|(name, _)| 64 + name.len()).sum::<usize>()
            + self.nodes.iter().flatten().map(|name| 32 + name.len()).sum::<usize>()
            + samples
                .map(|sample| size_of::<Sample>() + size_of_val(&sample.counts[..]))
                .sum::<usize>()
    }
}

/// Runs the trials on all cores, and returns them in order.
///
/// The result depends on the arguments alone, not on the number of threads. If the budget's time
/// runs out or its cancel flag is set, the trials under way stop as [`Stop::Interrupted`] and the
/// rest are left out; there is then always such a trial, even if none had begun. Too little memory
/// is an [`Error::Limit`]. [`Simulation`](crate::report::Simulation) holds millions of trials.
pub fn simulate(
    protocol: &AnyProtocol,
    votes: &Votes,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Trial>> {
    simulate_from(protocol, &votes.clone().into(), options, budget)
}

/// As [`simulate`], but from any [`Start`].
pub fn simulate_from(
    protocol: &AnyProtocol,
    start: &Start,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Trial>> {
    let (meter, mut trials, mut bytes) = (budget.start(), Vec::new(), 0);
    stream(protocol, start, options, &meter, |trial| {
        bytes += trial.bytes();
        meter.hold(bytes)?;
        trials.try_reserve(1)?;
        trials.push(trial);
        Ok(())
    })?;
    Ok(trials)
}

/// Hands the trials to `take` in order. Returns the limit that interrupted them, if one did.
pub(crate) fn stream(
    protocol: &AnyProtocol,
    start: &Start,
    options: &Options,
    meter: &Meter,
    mut take: impl FnMut(Trial) -> Result<()>,
) -> Result<Option<Limit>> {
    /// Trials run in rounds, whose results wait in about this much memory.
    const ROUND_BYTES: usize = 4 << 20;
    options.validate(protocol, start)?;
    let protocol = &start.prepared(protocol, meter)?;
    let (all, mut setup) = (&options.trials, Setup::new(protocol, start, options, meter));
    match setup.prepare() {
        Ok(()) | Err(Error::Limit(Limit::Interrupted | Limit::Time(_))) => {}
        Err(error) => return Err(error),
    }
    let (threads, room) = (rayon::current_num_threads() as u64, setup.room_for_trials());
    let (done, total) = (AtomicU64::new(0), all.end - all.start);
    let may_go_on = |_: &u64| match total {
        1 => meter.check().is_ok(),
        _ => meter.tick("trials", done.load(Ordering::Relaxed), Some(total)).is_ok(),
    };
    // The trials before the first that fails are all kept, however they were spread over threads.
    let first_failure = AtomicU64::new(u64::MAX);
    let is_wanted =
        |index: &u64| *index < first_failure.load(Ordering::Relaxed) && may_go_on(index);
    let play = |index| {
        let trial = run::trial(&setup, index).inspect(|_| _ = done.fetch_add(1, Ordering::Relaxed));
        trial.inspect_err(|_| _ = first_failure.fetch_min(index, Ordering::Relaxed))
    };
    let (mut start, mut length) = (all.start, 64 * threads);
    while start < all.end {
        let end = all.end.min(start.saturating_add(if room < threads { room } else { length }));
        let played: Vec<Result<Trial>> = match end - start {
            // A lone trial stays on this thread.
            1 => (start..end).filter(is_wanted).map(play).collect(),
            _ => (start..end).into_par_iter().filter(is_wanted).map(play).collect(),
        };
        if played.iter().any(Result::is_err) {
            return played.into_iter().try_for_each(|trial| take(trial?)).map(|()| None);
        }
        let mut round: Vec<Trial> = played.into_iter().flatten().collect();
        let mut is_cut_short = round.iter().any(|trial| trial.stop == Stop::Interrupted);
        if !is_cut_short && (round.len() as u64) < end - start {
            let gap =
                (start..).zip(&round).take_while(|(index, trial)| trial.index == *index).count();
            round.insert(gap, setup.unstarted(start + gap as u64)?);
            is_cut_short = true;
        }
        let largest = round.iter().map(Trial::bytes).max().unwrap_or(1);
        round.into_iter().try_for_each(&mut take)?;
        if is_cut_short {
            return Ok(Some(meter.check().err().unwrap_or(Limit::Interrupted)));
        }
        (start, length) = (end, ((ROUND_BYTES / largest) as u64).max(16 * threads));
    }
    Ok(None)
}
