//! `plurality check`, and the saving of the witnesses that it reads.

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::arguments::BudgetArgs;
use super::console::Console;
use super::story;
use super::subject::{ColorHint, ProtocolArgs, Subject};
use crate::formats::output::{Claims, OutputFile};
use crate::formats::{extension, json, read_witness};
use crate::model::{Result, ensure, strict_winner};
use crate::witness::{self, Claim, Witness};

/// Check a witness against a protocol, with code that shares nothing with the searches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality check doubling witness.json")]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// A JSON file, as `attack` and `verify` write it
    witness: PathBuf,
    #[command(flatten)]
    budget: BudgetArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    ensure!(
        !matches!(extension(&args.witness).as_str(), "toml" | "rhai"),
        "`{}` is not JSON, so not a witness; the protocol comes first: plurality check PROTOCOL WITNESS",
        args.witness.display()
    );
    let witness = console.load(|_| read_witness(&args.witness))?;
    let subject =
        args.protocol.load(ColorHint::of_witness(&witness), &mut Claims::default(), console)?;
    let title = subject.title();
    let (exit, valid, reason, text) =
        match witness::check(&subject.protocol, &witness, &args.budget.budget(console, 300)) {
            Ok(Ok(())) => (
                Exit::Yes,
                Some(true),
                None,
                format!("The witness is valid: {title} is wrong{}.", terms(&subject, &witness)),
            ),
            Ok(Err(rejection)) => (
                Exit::No,
                Some(false),
                Some(rejection.reason),
                format!("The witness is rejected for {title}: {rejection}."),
            ),
            Err(error) => {
                let limit = error.into_limit()?;
                (limit.into(), None, None, format!("Undecided: {}.", story::limit(limit)))
            }
        };
    console.print(
        || json::document(&json!({"valid": valid, "reason": reason, "detail": text})),
        || vec![text.clone()],
    )?;
    Ok(exit)
}

/// A valid witness refutes a protocol only under the terms that it uses.
fn terms(subject: &Subject, witness: &Witness) -> String {
    let is_tie =
        |input: &&witness::Counts| strict_winner(&input.values().collect::<Vec<_>>()).is_none();
    let on_tie = !subject.protocol.is_labelling() && witness.inputs().iter().any(is_tie);
    let model = match &witness.claim {
        Claim::Collision { .. } => ", by a collision",
        Claim::Barrier { .. } => ", by a barrier",
        Claim::Trap(_) => ", by a trap",
        Claim::GraphTrap(_) => " on the witness's graph",
        Claim::FairCycle { approach, .. } if approach.edges.is_some() => {
            " on the witness's graph, under weak fairness"
        }
        Claim::FairCycle { .. } => " under weak fairness",
    };
    format!("{}{model}", if on_tie { " on a tie" } else { "" })
}

/// Writes the witness if there is one and a file for it, and says how to check it.
pub fn save(
    witness: Option<&Witness>,
    file: Option<&OutputFile>,
    subject: &Subject,
    console: &Console,
) -> Result<()> {
    let Some(file) = file else { return Ok(()) };
    let path = file.path.display();
    match witness {
        Some(witness) => {
            file.write(json::document(witness).as_bytes())?;
            console.complain(
                "note",
                &format!("to check the witness: plurality check {} {path}", subject.words),
            );
        }
        None => {
            console.complain("note", &format!("there is no witness, so `{path}` is not written"))
        }
    }
    Ok(())
}
