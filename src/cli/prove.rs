//! `plurality prove`.

use std::path::PathBuf;

use super::arguments::{BudgetArgs, EvidenceFile};
use super::console::Console;
use super::subject::ProtocolArgs;
use super::{Exit, with_way_out};
use crate::formats::output::Claims;
use crate::model::{AnyProtocol, ColorHint, Limit, Result, Ties};
use crate::prove::{self, Options, Verdict};
use crate::report::{proof, story};

/// Prove a protocol correct for every population size, with a certificate that anyone can check
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality prove dmvr -k 3 --certificate proof.json")]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// What is demanded on ties
    #[arg(long, value_enum, default_value_t)]
    ties: Ties,
    /// Write the certificate of a proof to this JSON file
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the witness of a failure to this JSON file
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    #[command(flatten)]
    budget: BudgetArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let protocol = &args.protocol.load(ColorHint::default(), &mut claims, console)?;
    let certificate_file =
        EvidenceFile::claim("certificate", args.certificate.as_ref(), &mut claims)?;
    let witness_file = EvidenceFile::claim("witness", args.witness.as_ref(), &mut claims)?;
    let options = Options::default().with_ties(args.ties);
    let verdict = prove::prove(protocol, &options, &args.budget.budget(console, 300))?;
    let lines = text(protocol, args.ties, &verdict)?;
    console.print(|| verdict.to_json(protocol, args.ties), || lines)?;
    let (exit, proof, witness) = match &verdict {
        Verdict::Proved(proof) => (Exit::Yes, Some(proof), None),
        Verdict::Refuted(witness) => (Exit::No, None, Some(witness)),
        Verdict::Stuck(_) => (Exit::Undecided, None, None),
        &Verdict::Undecided(limit) => (limit.into(), None, None),
    };
    let proof = proof.filter(|_| args.certificate.is_some());
    certificate_file.save(proof.map(|proof| proof.certificate.to_json()), protocol, console)?;
    witness_file.save(witness.map(|witness| witness.to_json()), protocol, console)?;
    Ok(exit)
}

fn text(protocol: &AnyProtocol, ties: Ties, verdict: &Verdict) -> Result<Vec<String>> {
    let title = protocol.title();
    let mut lines = vec![format!("{title}: {}.", verdict.name()), String::new()];
    match verdict {
        Verdict::Proved(proof) => {
            lines[1] = format!("It is correct {}.", proof::scope(protocol, ties));
            lines.extend(proof.outline(protocol).iter().map(|line| format!("  {line}")));
            let k = protocol.k();
            lines.push(format!(
                "The independent checker accepts the certificate. It says nothing of any k but {k}."
            ));
        }
        Verdict::Refuted(witness) => {
            lines.extend(story::witness(Some(protocol), witness)?);
            lines.push("\nThe independent checker accepts the witness.".into());
            if !protocol.is_labelling() && witness.has_tie() {
                lines.push(
                    "This input is a tie. If you demand nothing on ties, use `--ties ignore`."
                        .into(),
                );
            }
        }
        Verdict::Stuck(stuck) => {
            lines.extend(stuck.story(protocol));
            lines.push("That refutes nothing: the method is incomplete.".into());
        }
        Verdict::Undecided(Limit::Interrupted) => {
            lines = vec![format!("{title}: undecided, because it was interrupted.")];
        }
        &Verdict::Undecided(limit) => {
            lines = vec![format!("{title}: undecided, because {}.", with_way_out(limit))]
        }
    }
    Ok(lines)
}
