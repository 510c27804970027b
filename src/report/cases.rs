//! The crossovers for the values of k and S that a user asks for.

use itertools::Itertools;

use super::common::log10_cell;
use super::{crossing, crossovers, threshold};
use crate::bounds::{self, Count, Crossover};
use crate::formats::sheet::{Sheet, or_blank, row};
use crate::model::{Budget, Result};
use crate::plot::Figure;

/// The crossovers of one k and S, in the order of [`Count::ALL`].
pub struct Case {
    pub k: u64,
    pub states: u64,
    pub crossovers: [Crossover; 3],
}

impl Case {
    pub fn new(k: u64, states: u64, budget: &Budget) -> Result<Self> {
        let [paper, exact, sharp] =
            Count::ALL.map(|count| bounds::crossover(count, k, states, budget));
        Ok(Self { k, states, crossovers: [paper?, exact?, sharp?] })
    }

    pub fn by_count(&self) -> impl Iterator<Item = (Count, &Crossover)> {
        Count::ALL.into_iter().zip(&self.crossovers)
    }
}

pub fn sheet(cases: &[Case], is_partial: bool) -> Sheet {
    let sizes = ["paper_x", "exact_x", "sharp_n"];
    let mut sheet = Sheet::new(
        [
            row!["k", "states"],
            sizes.map(String::from).into(),
            sizes.map(|size| format!("log10_{size}")).into(),
            row!["partial"],
        ]
        .concat(),
    );
    for case in cases {
        let sizes = case.crossovers.each_ref().map(Crossover::size);
        let logs = sizes.map(|size| or_blank(size.map(log10_cell)));
        sheet.push(
            [row![case.k, case.states], sizes.map(or_blank).into(), logs.into(), row![is_partial]]
                .concat(),
        );
    }
    sheet
}

/// The curves of the case with the most crossovers, the last of those, and an overview of a range.
pub fn figure(cases: &[Case], budget: &Budget) -> Result<Figure> {
    let crossings = |case: &&Case| case.crossovers.iter().filter_map(Crossover::size).count();
    let shown = cases.iter().max_by_key(crossings).unwrap_or(&cases[0]);
    let mut curves = crossing::empty_sheet();
    for (count, crossover) in shown.by_count() {
        crossing::add_curves(&mut curves, (count, shown.k, shown.states), crossover, None, budget)?;
    }
    let mut overview = crossovers::empty_sheet();
    for case in cases {
        case.by_count().for_each(|(count, at)| {
            crossovers::add_row(&mut overview, (count, case.k, case.states), at)
        });
    }
    let mut rows = crossing::panels(&curves);
    match cases.iter().map(|case| case.k).dedup().count() {
        _ if cases.len() == 1 => {}
        1 => rows.push(vec![crossovers::panel(&overview, "states")]),
        colors if colors == cases.len() => rows.push(vec![crossovers::panel(&overview, "k")]),
        _ => rows.push(threshold::panels(&overview)),
    }
    let title = format!(
        "Inputs against consensus configurations, for k = {} and S = {}",
        shown.k, shown.states
    );
    Ok(Figure {
        title,
        notes: (cases.len() > 1)
            .then(|| "The last row shows the whole range.".into())
            .into_iter()
            .collect(),
        rows,
    })
}
