//! `plurality bounds`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use itertools::Itertools;

use super::Exit;
use super::arguments::{self, PlotFile};
use super::console::Console;
use crate::bounds::known::{self, Access, Known};
use crate::bounds::{Count, Crossover};
use crate::formats::output::Claims;
use crate::formats::sheet::{or_blank, row};
use crate::model::Result;
use crate::model::text::{counted, grouped, shortened, table};
use crate::protocols::Standing;
use crate::report::{Case, Crossovers};

/// Find where counting refutes every protocol with k colours and S states
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality bounds -k 4 --states 9..12 --csv bounds.csv --plot \
     bounds.svg")]
pub struct Args {
    /// The number of colours, or a range with both ends included
    #[arg(short, value_name = "K|A..B", allow_negative_numbers = true)]
    #[arg(value_parser = arguments::range)]
    k: RangeInclusive<u64>,
    /// The number of states, or a range [default: k²−k−1]
    #[arg(long, value_name = "S|A..B", allow_negative_numbers = true)]
    #[arg(value_parser = arguments::range)]
    states: Option<RangeInclusive<u64>>,
    /// Write the crossovers, with all their digits, to this CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the crossing curves into this .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let csv = arguments::output(args.csv.as_ref(), &mut claims)?;
    let plot = PlotFile::claim(args.plot.as_ref(), &mut claims)?;
    let budget = console.budget();
    let found = Crossovers::find(args.k.clone(), args.states.clone(), &budget)?;
    console.print(|| found.to_json(), || text(&found))?;
    if let Some(csv) = csv.filter(|_| !found.cases.is_empty()) {
        csv.write(found.sheet().to_csv().as_bytes())?;
    }
    if let Some(plot) = plot.filter(|_| !found.is_partial) {
        plot.write(&found.figure(&budget)?)?;
    }
    Ok(if found.is_partial { Exit::Interrupted } else { Exit::Yes })
}

fn text(found: &Crossovers) -> Vec<String> {
    let cases = &found.cases[..];
    let mut lines = match cases {
        [] => Vec::new(),
        [case] => in_full(case),
        _ => {
            let mut lines = vec![found.to_string()];
            lines.push(
                "\nAt a crossover, inputs outnumber consensus configurations, so no \
             protocol with S states is correct."
                    .into(),
            );
            let reasons = cases
                .iter()
                .flat_map(|case| case.by_count())
                .filter_map(|(count, crossover)| why_none(count, crossover));
            lines.extend(reasons.unique());
            lines.push("Give one k and one S to see both counts.".into());
            lines
        }
    };
    match cases.iter().map(|case| case.k).dedup().collect_vec()[..] {
        [] => {}
        [k] => lines.extend(known_for(k)),
        ref ks => lines.extend(best_known(ks)),
    }
    lines.extend(found.is_partial.then(|| "Interrupted: this result is partial.".into()));
    lines
}

fn known_for(k: u64) -> Vec<String> {
    let entry = |claim: &str, known: Option<Known>| {
        known.map(|known| row![grouped(known.states), claim, known.source, known.standing.phrase()])
    };
    let rows = [
        entry("are needed", Some(known::needed_by_the_paper(k))),
        entry("are needed", Some(known::needed(k, Access::Order))),
        entry("are enough", known::enough(k, Access::Order)),
        entry("are enough", known::enough_by_others(k)),
        entry("are needed with equality tests only", Some(known::needed(k, Access::EqualityTests))),
        entry("are enough with equality tests only", known::enough(k, Access::EqualityTests)),
    ];
    let heading = format!("\nWhat is known for k = {k}, in states, under global fairness:");
    [vec![heading], table("><<<", &rows.into_iter().flatten().dedup().collect_vec())].concat()
}

fn best_known(ks: &[u64]) -> Vec<String> {
    let marked = |known: Known| {
        format!(
            "{}{}",
            grouped(known.states),
            if known.standing == Standing::Here { '*' } else { ' ' }
        )
    };
    let rows = ks.iter().map(|&k| {
        let enough = known::enough(k, Access::Order).map(marked);
        row![k, marked(known::needed(k, Access::Order)), or_blank(enough)]
    });
    let heading = format!(
        "\nThe best known numbers of states, for strict winners under global fairness (* {}):",
        Standing::Here.phrase()
    );
    let rows = std::iter::once(row!["k", "needed ", "enough "]).chain(rows).collect_vec();
    [vec![heading], table(">>>", &rows)].concat()
}

fn why_none(count: Count, crossover: &Crossover) -> Option<String> {
    let threshold = if count == Count::Sharp { "k²" } else { "k² − k" };
    match crossover {
        Crossover::At(_) => None,
        Crossover::Never => Some(format!(
            "{}: never crosses; from S = {threshold} on, configurations keep up with inputs at \
             every size.",
            count.name()
        )),
        Crossover::NotDefined(reason) => Some(format!("{}: not defined; {reason}.", count.name())),
    }
}

fn in_full(case: &Case) -> Vec<String> {
    let Case { k, states, .. } = *case;
    let mut lines = vec![format!(
        "With k = {k} colours and S = {}, some colour has at most {}.\n",
        counted(states, "state"),
        counted(states / k, "output state")
    )];
    for (count, crossover) in case.by_count() {
        let Crossover::At(point) = crossover else {
            lines.extend(why_none(count, crossover));
            continue;
        };
        let size = shortened(&point.size);
        lines.push(match count {
            Count::Paper => format!("paper: the paper's closed forms cross at x = {size}."),
            Count::Exact => format!(
                "exact: the same family, counted by binomials, crosses at x = \
             {size}."
            ),
            Count::Sharp => format!(
                "sharp: all strict wins of that colour cross at n = {size} \
             (derived here, not peer-reviewed)."
            ),
        });
        let (inputs, configurations) = (point.inputs.to_string(), point.configurations.to_string());
        let remark = if inputs == configurations { "(fewer, in a later digit)" } else { "" };
        let rows = [
            row!["agents", shortened(count.agents(&point.size)), ""],
            row!["inputs", inputs, ""],
            row!["configurations", configurations, remark],
        ];
        lines.extend(table("<><", &rows));
    }
    let strongest = case.by_count().find(|(_, crossover)| crossover.size().is_some());
    lines.push(match strongest {
        Some((count, _)) => format!(
            "\nSo two inputs must share a consensus configuration, and no protocol with {} is \
             correct.\n\
             The {} count forces |Σ| ≥ {}.",
            counted(states, "state"),
            count.name(),
            grouped(count.threshold(k))
        ),
        None => format!("\nSo counting does not rule out {}.", counted(states, "state")),
    });
    lines
}
