//! Proves, where a short look can, that no output will change again.

use indexmap::IndexSet;

use super::rules::RunRules;
use crate::model::{Census, Result, StateId, same_multiset};

/// The most states to which those present may lead before the proof is given up.
pub const MOST_STATES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    Unknown,
    /// No rule that can still fire changes the outputs.
    Stable,
    /// The outputs are stable, and every change leaves its two agents able to change again, so
    /// silence never comes.
    StableAndRestless,
}

/// Looks at every rule in the closure of the states present.
pub fn outlook(rules: &mut RunRules, census: &Census) -> Result<Outlook> {
    let mut closure: IndexSet<StateId> = census.iter().map(|&(state, _)| state).collect();
    let mut is_restless = true;
    let mut done = 0;
    while done < closure.len() {
        if closure.len() > MOST_STATES {
            return Ok(Outlook::Unknown);
        }
        for other in 0..=done {
            for from in [[closure[done], closure[other]], [closure[other], closure[done]]] {
                for &to @ [a, b] in rules.peek(from)?.possible() {
                    if rules.alters_outputs(from, to) {
                        return Ok(Outlook::Unknown);
                    }
                    is_restless &=
                        same_multiset(from, to) || rules.changes([a, b]) || rules.changes([b, a]);
                    closure.extend(to);
                }
            }
        }
        done += 1;
    }
    Ok(if is_restless { Outlook::StableAndRestless } else { Outlook::Stable })
}
