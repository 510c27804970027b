//! `plurality protocols`.

use itertools::Itertools;
use serde_json::json;

use super::console::{Console, table};
use super::subject::{ColorHint, FamilyArgs};
use super::{Exit, story};
use crate::formats::output::Claims;
use crate::formats::sheet::row;
use crate::model::text::{grouped, shortened};
use crate::model::{Limit, Result, Table};
use crate::protocols::{self, Builtin, Family};

/// List the built-in protocols, or describe one protocol
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality protocols circles -k 4")]
pub struct Args {
    /// A built-in name, or a .toml, .json or .rhai file
    protocol: Option<String>,
    #[command(flatten)]
    family: FamilyArgs,
}

const FAMILIES: [(Family, &str, &str); 3] = [
    (Family::Paper, "paper", "The paper's protocols"),
    (Family::Correct, "correct", "Other correct protocols"),
    (Family::Candidate, "candidate", "Candidates to attack"),
];

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    match &args.protocol {
        None => console.print(
            || crate::formats::json::document(&protocols::all().iter().map(as_json).collect_vec()),
            list,
        )?,
        Some(name) => match protocols::find(name) {
            Ok(builtin) if args.family.k.is_none() && builtin.fixed_k.is_none() => {
                console.print(
                    || crate::formats::json::document(&as_json(builtin)),
                    || [outline(builtin), vec!["Add -k to count its states.".into()]].concat(),
                )?;
            }
            _ => describe(name, &args.family, console)?,
        },
    }
    Ok(Exit::Yes)
}

fn as_json(builtin: &Builtin) -> serde_json::Value {
    let family =
        FAMILIES.iter().find(|(family, ..)| *family == builtin.family).map(|(_, key, _)| key);
    json!({"name": builtin.name, "family": family, "formula": builtin.states, "summary": builtin.summary, "params": builtin.params})
}

fn list() -> Vec<String> {
    let rows = protocols::all()
        .iter()
        .map(|builtin| row![builtin.name, builtin.states, builtin.summary])
        .collect_vec();
    let lines = table("<<<", &rows);
    let section = |(family, _, heading): (Family, &str, &str)| {
        let own =
            lines.iter().zip(protocols::all()).filter(|(_, builtin)| builtin.family == family);
        format!(
            "{heading}, with their numbers of states:\n{}\n",
            own.map(|(line, _)| line).join("\n")
        )
    };
    FAMILIES
        .map(section)
        .into_iter()
        .chain(["Your own protocol is a .toml, .json or .rhai file.".into()])
        .collect()
}

fn outline(builtin: &Builtin) -> Vec<String> {
    let mut lines = vec![
        format!("{}: {}.", builtin.name, builtin.summary),
        format!("States: {}.", builtin.states),
    ];
    if !builtin.params.is_empty() {
        lines.push(format!("Parameters: {}.", builtin.params.join(", ")));
    }
    if builtin.params.contains(&"omit") {
        lines.push(format!("`omit` takes any of {}.", protocols::REPAIRS.join(", ")));
    }
    lines
}

fn describe(name: &str, family: &FamilyArgs, console: &Console) -> Result<()> {
    let subject = family.load(name, ColorHint::default(), &mut Claims::default(), console)?;
    let protocol = &subject.protocol;
    let mut lines =
        subject.builtin.map_or_else(|| vec![format!("{name}: a protocol from a file.")], outline);
    let mut json = subject.builtin.map_or_else(|| json!({"name": name}), as_json);
    let nominal = subject.builtin.and_then(|builtin| builtin.nominal_states(protocol.k()));
    lines.push(format!("Colours: {}.", story::some_of(protocol.colors().to_vec(), 20)));
    lines.extend(nominal.iter().map(|nominal| {
        format!("Nominal states for k = {}: {}.", protocol.k(), shortened(nominal))
    }));
    json["k"] = protocol.k().into();
    json["colors"] = protocol.colors().into();
    json["nominal_states"] = nominal.map(|nominal| nominal.to_string()).into();
    let tabulated = match Table::of(protocol, &console.budget().start()) {
        Ok(tabulated) => {
            let (names, rules) = (tabulated.names()?, grouped(tabulated.rules.len()));
            lines.push(format!(
                "Coverable states: {}, with {rules} ordered pairs that change something.",
                grouped(names.len())
            ));
            lines.push(format!("  {}", story::some_of(names, 24)));
            Some(tabulated)
        }
        Err(crate::Error::Limit(limit @ (Limit::States(_) | Limit::Rules(_)))) => {
            lines.push(format!("Coverable states: not counted, because {limit}."));
            None
        }
        Err(error) => return Err(error),
    };
    json["coverable_states"] = tabulated.as_ref().map(Table::len).into();
    json["rules"] = tabulated.map(|tabulated| tabulated.rules.len()).into();
    console.print(|| crate::formats::json::document(&json), || lines)
}
