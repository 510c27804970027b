//! Many trials of a simulation: one row for each, and their times.

use itertools::Itertools;

use super::common::time_axis;
use crate::formats::sheet::{Sheet, or_blank, row};
use crate::model::text::counted;
use crate::model::{AnyProtocol, Votes};
use crate::plot::{Axis, Color, Figure, Line, Marker, Panel, Scale, Series, palette};
use crate::simulate::{Summary, Trial};

/// The trials on one input.
pub struct Batch {
    pub votes: Votes,
    pub trials: Vec<Trial>,
}

/// A row does not depend on which other trials ran, so the files of a split job join up.
pub fn sheet(protocol: &AnyProtocol, seed: u64, batches: &[Batch], is_partial: bool) -> Sheet {
    let mut sheet = Sheet::new([
        "protocol",
        "k",
        "agents",
        "seed",
        "trial",
        "stop",
        "time",
        "interactions",
        "consensus",
        "correct",
        "states_used",
        "partial",
    ]);
    for Batch { votes, trials } in batches {
        for trial in trials {
            let consensus = or_blank(trial.consensus.map(|color| &protocol.colors()[color]));
            let mut cells = row![
                protocol.name(),
                protocol.k(),
                votes.agents(),
                seed,
                trial.index,
                trial.stop.name()
            ];
            cells.extend(row![
                trial.time,
                trial.interactions,
                consensus,
                trial.correct,
                trial.states_used,
                is_partial
            ]);
            sheet.push(cells);
        }
    }
    sheet
}

/// The mean time of the settled trials, and its 95% interval in the normal approximation.
pub fn mean_time_interval(summary: &Summary) -> [f64; 3] {
    let interval = |spread: &crate::simulate::Spread| {
        [0.0, -1.96, 1.96].map(|z| spread.mean + z * spread.standard_error)
    };
    summary.time.as_ref().map_or([f64::NAN; 3], interval)
}

/// A line with error bars, through points `[x, y, low, high]`.
pub fn with_intervals(
    name: &str,
    color: Color,
    points: impl Iterator<Item = [f64; 4]> + Clone,
) -> Series {
    let bars = points.clone().map(|[x, _, low, high]| [(x, low), (x, high)]);
    Series::new(name, color, points.map(|[x, y, ..]| (x, y))).line(Line::Solid).bars(bars)
}

/// Time against n for several inputs, and the distribution of the time for one.
pub fn figure(title: String, batches: &[Batch]) -> Figure {
    let panel = if let [Batch { trials, .. }] = batches {
        let settled = |name, color, only_right: bool| {
            let own = trials
                .iter()
                .filter(|trial| trial.stop.is_settled() && (trial.correct || !only_right));
            let times = own.map(|trial| trial.time).sorted_by(f64::total_cmp).enumerate();
            let share = |count: usize| count as f64 / trials.len() as f64;
            let steps =
                times.flat_map(|(before, time)| [(time, share(before)), (time, share(before + 1))]);
            Series::new(name, color, steps)
        };
        Panel {
            title: counted(trials.len(), "trial"),
            x: time_axis(Scale::Linear).covering([0.0]),
            y: Axis::new("share of trials", Scale::Linear).covering([0.0, 1.0]),
            series: vec![
                settled("settled", palette::BLUE, false).line(Line::Solid),
                settled("settled on a right answer", palette::VERMILION, true).line(Line::Dashed),
            ],
        }
    } else {
        let points = batches.iter().filter_map(|batch| {
            let [mean, low, high] = mean_time_interval(&Summary::of(&batch.trials)?);
            Some([batch.votes.agents() as f64, mean, low, high])
        });
        let points = points.sorted_by(|a, b| a[0].total_cmp(&b[0]));
        let series = with_intervals(
            "mean of the trials that settled, with its 95% interval",
            palette::BLUE,
            points,
        );
        let x = Axis::new("n (agents)", Scale::Log)
            .covering(batches.iter().map(|b| b.votes.agents() as f64).collect_vec());
        Panel {
            title: "Time to settle".into(),
            x,
            y: time_axis(Scale::Log),
            series: vec![series.marker(Marker::Dot)],
        }
    };
    Figure { title, notes: Vec::new(), rows: vec![vec![panel]] }
}
