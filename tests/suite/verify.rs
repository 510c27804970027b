//! The verifier against a naive checker.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use itertools::{Itertools, iproduct};
use plurality_lab::verify::{Fairness, Inputs, Options, Verdict, verify};
use plurality_lab::witness::Claim;
use plurality_lab::{Budget, Graph, Limit};
use proptest::prelude::*;

use crate::naive::{Space, all_arcs, line_up};
use crate::support::{Plain, any_input, builtin, count_true, seeded, votes, with_ballast};

/// Compares the verdict, the number of configurations and the length of the witness. Returns
/// whether the protocol is right.
#[track_caller]
fn assert_agrees(plain: &Plain, counts: &[u64], fairness: Fairness, graph: &Graph) -> bool {
    let agents = line_up(plain, counts);
    let n = agents.len();
    let path = all_arcs(n).into_iter().filter(|[u, v]| u.abs_diff(*v) == 1).collect_vec();
    let space = match (graph, fairness) {
        (Graph::Path, _) => {
            Space::new(plain, agents.into_iter().permutations(n).collect(), &path, false)
        }
        (_, Fairness::Weak) => Space::new(plain, vec![agents], &all_arcs(n), false),
        _ => Space::anonymous(plain, counts),
    };
    let expected = match fairness {
        Fairness::Weak => space.steps_to_fair_cycle(plain, counts),
        _ => space.steps_to_trap(plain, counts),
    };
    let mut options = Options::default();
    (options.fairness, options.graph) = (fairness, graph.clone());
    let result =
        verify(&plain.any(), &Inputs::One(votes(counts)), &options, &Budget::default()).unwrap();
    let steps = match &result.verdict {
        Verdict::Correct => None,
        Verdict::Refuted(failure) => Some(match &failure.witness.claim {
            Claim::Trap(run) => {
                run.steps.iter().map(|step| u64::try_from(&step.times).unwrap()).sum()
            }
            Claim::GraphTrap(schedule) | Claim::FairCycle { approach: schedule, .. } => {
                schedule.steps.len() as u64
            }
            other => panic!("{other:?}"),
        }),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        (steps, result.configurations),
        (expected, space.configurations.len() as u64),
        "{counts:?}, {fairness:?}, {graph}"
    );
    expected.is_none()
}

fn models() -> impl Strategy<Value = (Fairness, Graph)> {
    let all = iproduct!([Fairness::Global, Fairness::Weak], [Graph::Complete, Graph::Path]);
    prop::sample::select(all.collect_vec())
}

fn is_anonymous((fairness, graph): &(Fairness, Graph)) -> bool {
    (*fairness, graph) == (Fairness::Global, &Graph::Complete)
}

#[test]
fn random_tables_get_the_naive_verdict() {
    let cases = (Plain::arbitrary(2..=3, |_| 2..=6), any_input(), models());
    let right = seeded(1_200, cases, |(plain, input, model)| {
        let counts = input.among(plain.inputs.len(), if is_anonymous(&model) { 8 } else { 4 });
        Ok(assert_agrees(&plain, &counts, model.0, &model.1))
    });
    assert!((100..1_100).contains(&count_true(&right)), "both verdicts must be exercised");
}

#[test]
fn every_layout_of_keys_gets_the_naive_verdict() {
    // Counts in several words, sorted lists, and states that are learned as they are met.
    for extra_states in [40, 100, 600] {
        seeded(
            24,
            (Plain::arbitrary(2..=2, |_| 5..=5), any_input(), models()),
            |(plain, input, model)| {
                let counts =
                    [input.among(2, if is_anonymous(&model) { 11 } else { 3 }), vec![1]].concat();
                Ok(assert_agrees(&with_ballast(&plain, extra_states), &counts, model.0, &model.1))
            },
        );
    }
}

#[test]
fn one_rule_mutants_of_dmvr_get_the_naive_verdict() {
    let dmvr = Plain::of(&builtin("dmvr", 3, ""));
    let killed = seeded(144, prop::array::uniform4(0..12_usize), |[a, b, c, d]| {
        let mut mutant = dmvr.clone();
        mutant.rules[a][b] = [c, d];
        assert_agrees(&mutant, &[1, 1, 1], Fairness::Weak, &Graph::Complete);
        Ok(!assert_agrees(&mutant, &[2, 2, 1], Fairness::Global, &Graph::Complete))
    });
    assert!((20..140).contains(&count_true(&killed)), "both verdicts must be exercised");
}

#[test]
fn a_search_of_many_rounds_gets_the_naive_verdict() {
    let circles = Plain::of(&builtin("circles", 3, ""));
    assert!(assert_agrees(&circles, &[5, 4, 2], Fairness::Global, &Graph::Complete));
    assert!(!assert_agrees(&circles, &[4, 4, 2], Fairness::Global, &Graph::Complete));
}

#[test]
fn a_deep_graph_overflows_no_stack() {
    // One component, in which the counts walk along a line.
    let walker = Plain::new(2, 3, &[[0, 0, 0, 2], [2, 0, 0, 0]]).any();
    let result = verify(
        &walker,
        &Inputs::One(votes(&[200_000, 0])),
        &Options::default(),
        &Budget::default(),
    )
    .unwrap();
    assert!(matches!(result.verdict, Verdict::Correct));
    assert_eq!(result.configurations, 200_000);
}

#[test]
fn each_limit_gives_undecided() {
    for (budget, limit) in [
        (Budget::default().with_configurations(9_000), Limit::Configurations(9_000)),
        (Budget::default().with_memory(1 << 20), Limit::Memory(1 << 20)),
        (Budget::default().with_time(Duration::ZERO), Limit::Time(Duration::ZERO)),
        (Budget::default().with_cancel(Arc::new(AtomicBool::new(true))), Limit::Interrupted),
    ] {
        let result = verify(
            &builtin("circles", 3, ""),
            &Inputs::One(votes(&[8, 7, 5])),
            &Options::default(),
            &budget,
        );
        assert!(
            matches!(result.unwrap().verdict, Verdict::Undecided(reached) if reached == limit),
            "{limit}"
        );
    }
}
