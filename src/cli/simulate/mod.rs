//! `plurality simulate`.

mod json;
mod text;

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use itertools::Itertools;

use super::Exit;
use super::arguments::{self, PlotFile};
use super::console::Console;
use super::subject::{ColorHint, ProtocolArgs};
use crate::formats::output::Claims;
use crate::formats::parse_count;
use crate::model::text::grouped;
use crate::model::{Error, Result, Votes, ensure};
use crate::report::trials::Batch;
use crate::report::{course, trials};
use crate::simulate::{self, Engine, Options, Placement, Scheduler, Stop, Track};

/// Run a protocol under the uniform random scheduler, exactly, with up to 9·10¹⁵ agents
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  plurality simulate clique --votes 400,350,250 --seed 1 --plot run.svg"
)]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// The input: 40,35,25, or red=4e9,blue=1_000, or a CSV file
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    votes: String,
    /// The seed [default: drawn at random, and printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run this many trials, on all cores
    #[arg(long, value_name = "N", value_parser = parse_count)]
    trials: Option<u64>,
    /// Run only the trial with this number, or with --trials start at it; the first is 0
    #[arg(long, value_name = "I", value_parser = parse_count)]
    trial: Option<u64>,
    /// Scale the votes to each of these populations in turn, such as 1e3,1e4,1e5
    #[arg(long, value_name = "N,…", value_delimiter = ',', value_parser = parse_count)]
    sizes: Vec<u64>,
    /// Stop at this parallel time [default: 1000·n, or 1000·n² on a graph]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    max_time: Option<f64>,
    /// How interactions are played; every engine is exact
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// complete, ring, path, star, grid, random:DEGREE or an edge-list file
    #[arg(long, value_name = "G", default_value = "complete")]
    graph: String,
    /// Which node gets which vote
    #[arg(long, value_enum, default_value_t)]
    placement: Placement,
    /// How the next pair is chosen
    #[arg(long, value_enum, default_value_t)]
    scheduler: Scheduler,
    /// What --csv and --plot count over time in a single run [default: outputs]
    #[arg(long, value_enum, value_name = "WHAT")]
    history: Option<Track>,
    /// Write the history, or one row for each trial, to this CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the history, or the times of the trials, into this .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Args {
    /// What the files follow over time, or `None` if they have one row for each trial.
    fn track(&self, default: Track) -> Result<Option<Track>> {
        let is_single = self.trials.unwrap_or(1) == 1 && self.sizes.len() <= 1;
        let has_files = self.csv.is_some() || self.plot.is_some();
        ensure!(
            self.history.is_none() || is_single,
            "--history follows one run; pick it with --trial I, and one size"
        );
        ensure!(
            self.history.is_none() || has_files,
            "--history needs a file to go to; add --csv or --plot"
        );
        let asks_for_rows = self.trials.is_some() || self.trial.is_some() || !self.sizes.is_empty();
        Ok(self.history.or((has_files && !asks_for_rows).then_some(default)))
    }
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let named = arguments::votes(&args.votes, &mut claims, console)?;
    let subject = args.protocol.load(ColorHint::of_votes(&named), &mut claims, console)?;
    let protocol = &subject.protocol;
    let votes = named.for_protocol(protocol)?;
    let inputs: Vec<Votes> = match args.sizes[..] {
        [] => vec![votes],
        _ => {
            let blame = |error| {
                Error::Input(format!("in --sizes, where commas separate the sizes: {error}"))
            };
            args.sizes.iter().map(|&agents| votes.scaled_to(agents).map_err(blame)).try_collect()?
        }
    };
    let first = args.trial.unwrap_or(0);
    let options = Options {
        // Below 2⁵³, so that every JSON reader keeps it.
        seed: args.seed.unwrap_or_else(|| RandomState::new().hash_one(()) >> 24),
        trials: first..first.saturating_add(args.trials.unwrap_or(1)),
        max_time: args.max_time,
        engine: args.engine,
        graph: arguments::graph(&args.graph, &mut claims, console)?,
        placement: args.placement,
        scheduler: args.scheduler,
        history: args.track(if protocol.is_labelling() { Track::Roles } else { Track::Outputs })?,
    };
    inputs.iter().try_for_each(|votes| options.validate(votes.agents()))?;
    let csv = arguments::output(args.csv.as_ref(), &mut claims)?;
    let plot = PlotFile::claim(args.plot.as_ref(), &mut claims)?;

    let planned = inputs.len() as u64 * (options.trials.end - options.trials.start);
    let (mut batches, mut failure) = (Vec::new(), None);
    for votes in inputs {
        console.enter_stage(&format!("seed {}, {} agents", options.seed, grouped(votes.agents())));
        match simulate::simulate(protocol, &votes, &options, &console.budget()) {
            Ok(trials) => batches.push(Batch { votes, trials }),
            Err(error) if batches.is_empty() => return Err(error),
            // The smaller sizes of a sweep are kept when a larger one fails.
            Err(error) => failure = Some(error),
        }
        if failure.is_some() || console.is_interrupted() {
            break;
        }
    }
    let finished = batches
        .iter()
        .flat_map(|batch| &batch.trials)
        .filter(|trial| trial.stop != Stop::Interrupted);
    let is_partial = (finished.count() as u64) < planned;

    console.print(
        || json::document(protocol, options.seed, &batches, is_partial),
        || text::lines(&subject, &options, &batches, is_partial),
    )?;
    let history =
        batches.iter().flat_map(|batch| &batch.trials).find_map(|trial| trial.history.as_ref());
    if history.is_some_and(|history| history.series.is_empty()) {
        console
            .complain("warning", "this protocol has no roles; try `--history outputs` or `states`");
    }
    if let Some(csv) = csv {
        let sheet = match history.zip(options.history) {
            Some((history, track)) => course::sheet(history, track, is_partial),
            None => trials::sheet(protocol, options.seed, &batches, is_partial),
        };
        csv.write(&sheet.to_csv())?;
    }
    if let Some(plot) = plot {
        let title = format!(
            "{}{}, seed {}",
            if is_partial { "Partial: " } else { "" },
            subject.title(),
            options.seed
        );
        plot.write(&match history {
            Some(history) => course::figure(title, history),
            None => trials::figure(title, &batches),
        })?;
    }
    failure.map_or(Ok(if is_partial { Exit::Interrupted } else { Exit::Yes }), Err)
}
