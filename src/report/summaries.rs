//! `plurality report`.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use super::console::{Console, table};
use super::{Exit, bounds, story};
use crate::attack::{self, Method};
use crate::formats::output::{Claims, OutputFile};
use crate::formats::sheet::{or_blank, row};
use crate::model::text::{counted, grouped, shortened};
use crate::model::{Budget, Error, Limit, Result, Votes};
use crate::plot::ImageFormat;
use crate::protocols::{self, Family, Params};
use crate::report::cases::Case;
use crate::report::common::whole_trial;
use crate::report::{COLUMNS, STUDY};
use crate::simulate::Options;

/// Do all three jobs, and write the study's data and figures
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality report --out study")]
pub struct Args {
    /// The folder that gets notebooks-data/ and figures/
    #[arg(long, value_name = "DIR", default_value = "plurality-report")]
    out: PathBuf,
}

/// One job's part of the summary.
struct Section {
    lines: Vec<String>,
    json: serde_json::Value,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let (data, figures) = (args.out.join("notebooks-data"), args.out.join("figures"));
    let mut claim = |folder: &Path, name: String| -> Result<OutputFile> {
        fs::create_dir_all(folder).map_err(|error| {
            Error::Input(format!("cannot create `{}`: {error}", folder.display()))
        })?;
        claims.claim(&folder.join(name))
    };
    let readme = claim(&data, "README.md".into())?;
    let mut files = Vec::new();
    for name in STUDY.map(|experiment| experiment.name) {
        files.push((claim(&data, format!("{name}.csv"))?, claim(&figures, format!("{name}.svg"))?));
    }
    let budget = console.budget();
    let [bounds, attacks, run] = [crossovers(&budget)?, attacks(&budget)?, one_run(&budget)?];
    readme.write(COLUMNS.as_bytes())?;
    let mut written = Vec::new();
    for (experiment, (csv, svg)) in STUDY.iter().zip(files) {
        console.enter_stage(&format!(
            "figure {} of {}, {}",
            written.len() + 1,
            STUDY.len(),
            experiment.name
        ));
        let sheet = match (experiment.measure)(&budget) {
            Err(Error::Limit(Limit::Interrupted)) => break,
            sheet => sheet?,
        };
        csv.write(sheet.to_csv().as_bytes())?;
        svg.write(&(experiment.draw)(&sheet).render(ImageFormat::Svg)?)?;
        written.push(experiment.name);
    }
    let is_partial = written.len() < STUDY.len();
    let mut closing = format!(
        "Wrote {} to {}, and their data to {}.",
        counted(written.len(), "figure"),
        figures.display(),
        data.display()
    );
    if is_partial {
        closing += "\nInterrupted: this report is partial.";
    }
    console.print(
        || crate::formats::json::document(&json!({"bounds": bounds.json, "attacks": attacks.json, "run": run.json, "figures": written, "partial": is_partial})),
        || [bounds.lines, attacks.lines, run.lines, vec![closing]].join(&String::new()),
    )?;
    Ok(if is_partial { Exit::Interrupted } else { Exit::Yes })
}

fn crossovers(budget: &Budget) -> Result<Section> {
    let cases: Vec<Case> =
        [3, 4, 5, 10, 20].into_iter().map(|k| Case::new(k, k * k - k - 1, budget)).try_collect()?;
    let heading =
        "1. Bounds: where inputs outnumber configurations, with S = k² − k − 1 states".into();
    Ok(Section {
        lines: [vec![heading], bounds::overview(&cases)].concat(),
        json: cases.iter().map(bounds::as_json).collect(),
    })
}

fn attacks(budget: &Budget) -> Result<Section> {
    const K: usize = 5;
    let mut rows =
        vec![row!["protocol", "states", "verdict", "least collision", "winners after padding"]];
    let mut json = Vec::new();
    for builtin in protocols::all().iter().filter(|builtin| builtin.family == Family::Candidate) {
        let result = attack::attack(
            &protocols::build(builtin.name, K, &Params::default())?,
            Method::Auto,
            budget,
        )?;
        result.limit.map_or(Ok(()), Err)?;
        let (least, refuted) = (result.smallest_collision_agents, result.witness.is_some());
        let winners = result
            .witness
            .iter()
            .flat_map(|witness| witness.inputs())
            .map(story::winner)
            .join(" and ");
        let verdict = if refuted { "refuted" } else { "not refuted" };
        rows.push(row![
            builtin.name,
            or_blank(result.coverable_states),
            verdict,
            or_blank(least.map(|n| counted(n, "agent"))),
            winners
        ]);
        json.push(json!({"protocol": builtin.name, "k": K, "refuted": refuted, "smallest_collision_agents": least}));
    }
    let heading =
        format!("2. Attacks on the candidates at k = {K}; the checker accepts every witness");
    Ok(Section { lines: [vec![heading], table("<><><", &rows)].concat(), json: json.into() })
}

fn one_run(budget: &Budget) -> Result<Section> {
    let (votes, clique) =
        (Votes::new([400, 350, 250])?, protocols::build("clique", 3, &Params::default())?);
    let trial = whole_trial(&clique, &votes, &Options::default(), budget)?;
    let consensus = trial.consensus.map(|color| clique.colors()[color].as_str());
    let nominal = protocols::find("clique")?.nominal_states(3).unwrap_or_default();
    let judgement = if trial.correct { "correct" } else { "wrong" };
    let lines = vec![
        format!("3. The paper's protocol, repaired: clique on {votes} with seed 0"),
        format!(
            "  {} at parallel time {}, with consensus on {}: {judgement}",
            trial.stop.name(),
            grouped(trial.time.round()),
            consensus.unwrap_or("nothing")
        ),
        format!(
            "  {} states used, of a nominal {}",
            grouped(trial.states_used),
            shortened(nominal)
        ),
    ];
    let json = json!({"stop": trial.stop.name(), "time": trial.time, "consensus": consensus, "correct": trial.correct, "states_used": trial.states_used});
    Ok(Section { lines, json })
}
