//! The times of many trials.

use itertools::Itertools;

use crate::model::Votes;
use crate::model::text::counted;
use crate::plot::{Axis, Color, Figure, Line, Marker, Panel, Scale, Series, palette};
use crate::report::common::time_axis;
use crate::simulate::{Statistics, Summary};

/// A distribution is drawn with about so many steps at most, which is finer than its pixels.
const MOST_STEPS: usize = 2_000;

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
pub fn figure(title: String, inputs: &[(Votes, Statistics)]) -> Figure {
    let panel = if let [(_, statistics)] = inputs {
        let distribution = |name, color, mut times: Vec<f64>| {
            times.sort_unstable_by(f64::total_cmp);
            let share = |count: usize| count as f64 / statistics.trials() as f64;
            let stride = times.len().div_ceil(MOST_STEPS).max(1);
            let steps =
                (0..).step_by(stride).zip(times.chunks(stride)).flat_map(|(before, step)| {
                    [(step[0], share(before)), (step[step.len() - 1], share(before + step.len()))]
                });
            Series::new(name, color, steps)
        };
        let settled = [&statistics.right[..], &statistics.wrong].concat();
        Panel {
            title: counted(statistics.trials(), "trial"),
            x: time_axis(Scale::Linear).covering([0.0]),
            y: Axis::new("share of trials", Scale::Linear).covering([0.0, 1.0]),
            series: vec![
                distribution("settled", palette::BLUE, settled).line(Line::Solid),
                distribution(
                    "settled on a right answer",
                    palette::VERMILION,
                    statistics.right.clone(),
                )
                .line(Line::Dashed),
            ],
        }
    } else {
        let points = inputs.iter().filter_map(|(votes, statistics)| {
            let [mean, low, high] = mean_time_interval(&statistics.summary()?);
            Some([votes.agents() as f64, mean, low, high])
        });
        let points = points.sorted_by(|a, b| a[0].total_cmp(&b[0]));
        let series = with_intervals(
            "mean of the trials that settled, with its 95% interval",
            palette::BLUE,
            points,
        );
        let x = Axis::new("n (agents)", Scale::Log)
            .covering(inputs.iter().map(|(votes, _)| votes.agents() as f64).collect_vec());
        Panel {
            title: "Time to settle".into(),
            x,
            y: time_axis(Scale::Log),
            series: vec![series.marker(Marker::Dot)],
        }
    };
    Figure { title, notes: Vec::new(), rows: vec![vec![panel]] }
}
