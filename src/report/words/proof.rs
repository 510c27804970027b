//! The verdict of the prover in words.

use super::with_way_out;
use crate::model::{AnyProtocol, Limit, Result, Ties};
use crate::prove::Verdict;
use crate::report::{proof, story};

pub fn text(protocol: &AnyProtocol, ties: Ties, verdict: &Verdict) -> Result<Vec<String>> {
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
