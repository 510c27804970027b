//! Checks a barrier: total weight starts below zero and never rises, while a consensus on the
//! winner weighs zero or more.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::Signed;

use super::Counts;
use super::rejection::{Checked, reject};
use super::replay::Replay;
use crate::model::{Meter, StateId, Table, same_multiset};

type Weights<'a> = BTreeMap<StateId, &'a BigInt>;

pub(super) fn check(
    mut replay: Replay,
    input: &Counts,
    weights: &IndexMap<String, BigInt>,
    meter: &Meter,
) -> Checked {
    let winner = replay.strict_winner(input, "the barrier")?;
    let weights = resolve(&mut replay, weights, meter)?;
    let mut total = BigInt::ZERO;
    for (state, count) in replay.start(input)? {
        let Some(&weight) = weights.get(&state) else {
            reject!(
                InputNotWeighted,
                "the input state `{}` has no weight",
                replay.catalog.name(state)
            );
        };
        total += weight * count;
    }
    if !total.is_negative() {
        reject!(InputNotNegative, "the input has total weight {total}, which is not negative");
    }
    let catalog = &mut replay.catalog;
    for (done, (&a, &weight_a)) in weights.iter().enumerate() {
        meter.tick("states checked", done as u64, Some(weights.len() as u64))?;
        if catalog.output(a) == Some(winner) && weight_a.is_negative() {
            let name = catalog.name(a);
            reject!(NegativeWinnerState, "`{name}` outputs the winner, and has negative weight");
        }
        for (&b, &weight_b) in &weights {
            let outcomes = catalog.meet([a, b])?;
            for &[c, d] in outcomes.possible().iter().filter(|&&to| !same_multiset([a, b], to)) {
                let rule = || {
                    let [a, b, c, d] = [a, b, c, d].map(|state| catalog.name(state));
                    format!("the rule `{a} {b} -> {c} {d}`")
                };
                let (Some(&weight_c), Some(&weight_d)) = (weights.get(&c), weights.get(&d)) else {
                    reject!(
                        NotClosed,
                        "the weighted states are not closed: {} leaves them",
                        rule()
                    );
                };
                if weight_c + weight_d > weight_a + weight_b {
                    reject!(RuleAddsWeight, "{} adds weight", rule());
                }
            }
        }
    }
    Ok(())
}

/// The weights by state number. A protocol that cannot parse names is tabulated to find them.
fn resolve<'a>(
    replay: &mut Replay,
    weights: &'a IndexMap<String, BigInt>,
    meter: &Meter,
) -> Checked<Weights<'a>> {
    for name in weights.keys() {
        if replay.state(name)?.is_none() {
            *replay =
                Replay::with_catalog(replay.protocol, Table::of(replay.protocol, meter)?.catalog);
            break;
        }
    }
    let mut resolved = Weights::new();
    for (name, weight) in weights {
        let Some(state) = replay.state(name)? else {
            reject!(UnknownState, "the protocol has no state `{name}`");
        };
        if resolved.insert(state, weight).is_some() {
            reject!(
                UnknownState,
                "`{name}` is a second name for a state that has a weight already"
            );
        }
    }
    Ok(resolved)
}
