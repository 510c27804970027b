//! `plurality simulate`.

mod start;

use std::path::PathBuf;

use super::Exit;
use super::arguments::{self, PlotFile};
use super::console::Console;
use super::subject::ProtocolArgs;
use crate::formats::output::Claims;
use crate::formats::{parse_count, parse_size};
use crate::model::{Error, Limit, Result, Ties, ensure};
use crate::report::{Keep, Simulation};
use crate::simulate::{Engine, Options, Scheduler, Track, Until};
use start::{FileArgs, Scene, StartArgs};

/// Run a protocol under the uniform random scheduler, exactly, with up to 9·10¹⁵ agents
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  plurality simulate clique --votes 400,350,250 --seed 1 --plot run.svg"
)]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    #[command(flatten)]
    start: StartArgs,
    /// The seed [default: drawn at random, and printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run this many trials, on all cores
    #[arg(long, value_name = "N", value_parser = parse_count)]
    trials: Option<u64>,
    /// Run only the trial with this number, or with --trials start at it; the first is 0
    #[arg(long, value_name = "I", value_parser = parse_count)]
    trial: Option<u64>,
    /// When a run stops
    #[arg(long, value_enum, default_value_t)]
    until: Until,
    /// Stop at this parallel time [default: 1000·n, or 1000·n² on a graph]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    max_time: Option<f64>,
    /// How interactions are played; every engine is exact
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Which end of a tie counts as correct
    #[arg(long, value_enum, default_value_t)]
    ties: Ties,
    /// How the next pair is chosen
    #[arg(long, value_enum, default_value_t)]
    scheduler: Scheduler,
    /// What --csv and --plot count over time; with --trials, as a mean and quantiles
    #[arg(long, value_enum, value_name = "WHAT")]
    history: Option<Track>,
    /// Write the history, or one row for each trial, to this CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the history, or the times of the trials, into this .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Give up before the job holds more than this, such as 500MB or 16GB [default: no limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<u64>,
    #[command(flatten)]
    files: FileArgs,
}

impl Args {
    /// What the files follow over time, or `None` if they have one row for each trial.
    fn track(&self, default: Track) -> Result<Option<Track>> {
        let has_files = self.csv.is_some() || self.plot.is_some();
        ensure!(
            self.history.is_none() || self.start.sizes.len() <= 1,
            "--history follows one size; give just one"
        );
        ensure!(
            self.history.is_none() || has_files,
            "--history needs a file to go to; add --csv or --plot"
        );
        let asks_for_rows =
            self.trials.is_some() || self.trial.is_some() || !self.start.sizes.is_empty();
        Ok(self.history.or((has_files && !asks_for_rows).then_some(default)))
    }
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let Scene { ref protocol, starts, graph, placement } =
        args.start.load(&args.protocol, &args.files, &mut claims, console)?;
    let first = args.trial.unwrap_or(0);
    let options = Options {
        seed: args.seed.unwrap_or_else(Options::fresh_seed),
        trials: first..first.saturating_add(args.trials.unwrap_or(1)),
        max_time: args.max_time,
        engine: args.engine,
        graph,
        placement,
        until: args.until,
        scheduler: args.scheduler,
        ties: args.ties,
        history: args.track(Track::usual(protocol))?,
    };
    let csv = arguments::output(args.csv.as_ref(), &mut claims)?;
    let plot = PlotFile::claim(args.plot.as_ref(), &mut claims)?;

    let keep = if csv.is_some() || console.wants_json() { Keep::Trials } else { Keep::Summaries };
    let budget = console.budget().with_memory(args.memory_limit.unwrap_or(u64::MAX));
    let simulation = Simulation::run(protocol, &starts, &options, keep, &budget)?;
    if console.wants_json() {
        console.print_with(|out| simulation.write_json(out))?;
    } else {
        console.print(String::new, || vec![simulation.to_text()])?;
    }
    let history = simulation.only_trial().and_then(|trial| trial.history.as_ref());
    if history.is_some_and(|history| history.series.is_empty()) {
        console
            .complain("warning", "this protocol has no roles; try `--history outputs` or `states`");
    }
    if let Some(csv) = csv.filter(|_| !simulation.is_blank()) {
        csv.write_with(|out| simulation.write_csv(out))?;
    }
    if let Some(plot) = plot.filter(|_| !simulation.is_blank()) {
        plot.write(&simulation.figure(&protocol.title()))?;
    }
    match simulation.cut_short_by() {
        None => Ok(Exit::Yes),
        Some(Error::Limit(Limit::Interrupted)) => Ok(Exit::Interrupted),
        Some(error) => Err(error.clone()),
    }
}
