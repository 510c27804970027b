//! Lower bounds beside the state counts of correct protocols.

use num_bigint::BigUint;

use super::common::{log10_cell, whole_trial};
use crate::bounds::known;
use crate::formats::sheet::{Record, Sheet, row};
use crate::model::{Budget, Result, Votes};
use crate::plot::{Axis, Figure, Line, Marker, Panel, Scale, Series, palette};
use crate::protocols::{self, Params};
use crate::simulate::Options;

const MOST_COLORS: usize = 16;

/// Each protocol, its colours, the largest k that is tabulated, and where it is correct.
const PROTOCOLS: [(&str, [usize; 2], usize, &str); 5] = [
    ("clique", [2, MOST_COLORS], 2, "ties too; equality tests only"),
    ("dmvr", [2, MOST_COLORS], 9, "ties too"),
    ("circles", [2, MOST_COLORS], 14, "strict winners only"),
    ("cancel", [2, 2], 2, "ties too"),
    ("complement", [4, 4], 4, "strict winners only"),
];

pub fn study(budget: &Budget) -> Result<Sheet> {
    let mut sheet =
        Sheet::new(["name", "k", "kind", "states", "log10_states", "terms", "is_tight"]);
    let mut add = |name: &str, k: usize, kind: &str, states: BigUint, terms: &str| {
        let is_tight = kind == "coverable" && states == known::lower_bound(k as u64).into();
        sheet.push(row![name, k, kind, states, log10_cell(&states), terms, is_tight]);
    };
    for k in 2..=MOST_COLORS {
        let lower = known::range(k as u64).into_iter().filter(|known| known.is_lower_bound);
        for (name, known) in ["paper", "best known"].into_iter().zip(lower) {
            add(name, k, "lower bound", known.states.into(), known.standing.phrase());
        }
    }
    for (name, [least, most], most_tabulated, terms) in PROTOCOLS {
        for k in least..=most {
            let protocol = protocols::build(name, k, &Params::default())?;
            if let Some(nominal) = protocols::find(name)?.nominal_states(k) {
                add(name, k, "nominal", nominal, terms);
            }
            if k <= most_tabulated {
                add(name, k, "coverable", protocol.coverable_states(budget)?.len().into(), terms);
            }
            let votes =
                Votes::new((0..k as u64).rev().map(|color| 30 + color).collect::<Vec<_>>())?;
            let trial = whole_trial(&protocol, &votes, &Options::default(), budget)?;
            add(name, k, "seen", trial.states_used.into(), terms);
        }
    }
    Ok(sheet)
}

pub fn figure(sheet: &Sheet) -> Figure {
    let point = |record: Record| (record.number("k"), record.number("log10_states"));
    let series_within = |most_k: f64, most_log10: f64| {
        let points = |name, kind| {
            let own = sheet.having("name", name).filter(move |record| record.text("kind") == kind);
            own.map(point).filter(move |&(k, log10)| k <= most_k && log10 <= most_log10)
        };
        let mut series = vec![
            Series::new(
                "k² − k: the paper's lower bound",
                palette::GREY,
                points("paper", "lower bound"),
            )
            .line(Line::Solid),
            Series::new(
                "k² + k: derived here; 4 at k = 2 is published",
                palette::BLACK,
                points("best known", "lower bound"),
            )
            .line(Line::Solid),
        ];
        for (name, color) in
            [("clique", palette::VERMILION), ("dmvr", palette::BLUE), ("circles", palette::GREEN)]
        {
            series.extend([
                Series::new(format!("{name}: nominal"), color, points(name, "nominal"))
                    .line(Line::Dashed),
                Series::new(format!("{name}: coverable"), color, points(name, "coverable"))
                    .marker(Marker::Dot),
                Series::new(format!("{name}: seen in a run"), color, points(name, "seen"))
                    .marker(Marker::Cross),
            ]);
        }
        series
    };
    let tight = ["cancel", "dmvr", "complement"].into_iter().filter_map(|name| {
        sheet.having("name", name).filter(|record| record.text("is_tight") == "true").last()
    });
    let mut close_up = series_within(4.0, 2.0);
    close_up.extend(tight.map(|record| {
        let (states, (k, log10)) = (record.text("states"), point(record));
        let name = format!(
            "{states} is tight for k = {k}: {}, {}",
            record.text("name"),
            record.text("terms")
        );
        Series::new(name, palette::BLACK, [(k, log10)])
            .marker(Marker::Ring)
            .labels([((k, log10 - 0.07), states.to_owned())])
    }));
    let panel = |title: &str, covers: Vec<f64>, series| Panel {
        title: title.into(),
        x: Axis::new("k (colours)", Scale::Whole).covering(covers),
        y: Axis::new("number of states", Scale::Exponent),
        series,
    };
    Figure {
        title: "The landscape".into(),
        notes: vec![
            "All for the complete graph and global fairness. Only clique needs no agreed order on \
             the colours."
                .into(),
            "The bound k² + k and the protocol complement are not peer-reviewed. Runs have the \
             votes …, 32, 31, 30."
                .into(),
        ],
        rows: vec![vec![
            panel("Up to 16 colours", vec![], series_within(f64::INFINITY, f64::INFINITY)),
            panel("Where the bound is tight", vec![4.2], close_up),
        ]],
    }
}
