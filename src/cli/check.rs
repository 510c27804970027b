//! `plurality check`.

use std::path::PathBuf;

use super::arguments::BudgetArgs;
use super::console::Console;
use super::subject::ProtocolArgs;
use super::{Exit, with_way_out};
use crate::formats::output::Claims;
use crate::formats::{extension, read_witness};
use crate::model::{Result, ensure};
use crate::report::Check;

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
        "`{}` is not JSON, so not a witness; the protocol comes first: plurality check PROTOCOL \
         WITNESS",
        args.witness.display()
    );
    let witness = console.load(|_| read_witness(&args.witness))?;
    let protocol = args.protocol.load(witness.color_hint(), &mut Claims::default(), console)?;
    let check = Check::of_witness(&protocol, &witness, &args.budget.budget(console, 300))?;
    let (exit, text) = match check.valid {
        Ok(is_valid) => (if is_valid { Exit::Yes } else { Exit::No }, check.detail.clone()),
        Err(limit) => (limit.into(), format!("Undecided: {}.", with_way_out(limit))),
    };
    console.print(|| check.to_json(), || vec![text])?;
    Ok(exit)
}
