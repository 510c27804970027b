//! `plurality check`.

use std::path::PathBuf;

use super::arguments::BudgetArgs;
use super::console::Console;
use super::subject::ProtocolArgs;
use super::{Exit, with_way_out};
use crate::formats::output::Claims;
use crate::formats::{Evidence, Source, extension};
use crate::model::{Result, Ties, ensure};
use crate::report::Check;

/// Check a witness or a certificate against a protocol, with code that shares nothing with the
/// searches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality check doubling witness.json")]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// A JSON file, as `attack`, `verify` and `prove` write it
    evidence: PathBuf,
    /// Reject evidence that does not settle this demand on ties
    #[arg(long, value_enum)]
    ties: Option<Ties>,
    #[command(flatten)]
    budget: BudgetArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    ensure!(
        !matches!(extension(&args.evidence).as_str(), "toml" | "rhai"),
        "`{}` is not JSON, so not evidence; the protocol comes first: plurality check PROTOCOL \
         FILE",
        args.evidence.display()
    );
    let evidence = console.load(|_| Evidence::read(&Source::read(&args.evidence)?))?;
    let protocol = &args.protocol.load(evidence.color_hint(), &mut Claims::default(), console)?;
    let budget = &args.budget.budget(console, 300);
    let check = Check::of(protocol, &evidence, args.ties, budget)?;
    let (exit, text) = match check.valid {
        Ok(is_valid) => (if is_valid { Exit::Yes } else { Exit::No }, check.detail.clone()),
        Err(limit) => (limit.into(), format!("Undecided: {}.", with_way_out(limit))),
    };
    console.print(|| check.to_json(), || vec![text])?;
    Ok(exit)
}
