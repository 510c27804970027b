//! How runs end, and what a seed promises.

use itertools::iproduct;
use plurality_lab::Graph;
use plurality_lab::simulate::{Engine, Scheduler, Stop, Track, Trial};
use proptest::prelude::*;

use crate::engines::{ENGINES, options, trials};
use crate::support::{Plain, builtin, count_true, seeded};

fn one(plain: &Plain, counts: &[u64], engine: Engine) -> Trial {
    trials(&plain.any(), counts, &options(engine, 1, None)).remove(0)
}

#[test]
fn a_rule_for_two_alike_needs_two() {
    let decay = Plain::new(2, 2, &[[0, 0, 0, 1]]);
    for engine in ENGINES {
        let (alone, two) = (one(&decay, &[1, 50], engine), one(&decay, &[2, 50], engine));
        assert_eq!((alone.stop, alone.interactions), (Stop::Silent, 0));
        assert_eq!(
            (two.stop, two.outputs, two.interactions > 0),
            (Stop::Silent, vec![1, 51], true)
        );
    }
}

#[test]
fn an_exchange_does_not_hide_silence_and_an_idle_input_state_is_fine() {
    let swapping = Plain::new(3, 3, &[[0, 1, 1, 0], [1, 0, 0, 1]]);
    for engine in ENGINES {
        let trial = one(&swapping, &[30, 20, 10], engine);
        assert_eq!(
            (trial.stop, trial.interactions, trial.outputs),
            (Stop::Silent, 0, vec![30, 20, 10])
        );
    }
}

#[test]
fn silence_is_reported_exactly_when_no_rule_is_enabled() {
    let cases = (
        Plain::arbitrary(2..=2, |_| 5..=5),
        [1..200_u64, 1..4],
        prop::sample::select(&ENGINES[..]),
    );
    let silent = seeded(600, cases, |(plain, counts, engine)| {
        let trial = trials(&plain.any(), &counts, &options(engine, 1, Some(300.0))).remove(0);
        let present =
            trial.states.iter().map(|(name, count)| (name.parse::<usize>().unwrap(), *count));
        let is_enabled = iproduct!(present.clone(), present.clone()).any(|((a, count), (b, _))| {
            (a != b || count > 1) && ![[a, b], [b, a]].contains(&plain.rules[a][b])
        });
        prop_assert_eq!(trial.stop == Stop::Silent, !is_enabled);
        prop_assert_eq!(present.map(|(_, count)| count).sum::<u64>(), counts[0] + counts[1]);
        Ok(!is_enabled)
    });
    assert!((100..500).contains(&count_true(&silent)));
}

#[test]
fn interactions_are_counted_past_64_bits() {
    let rare = Plain::new(2, 2, &[[1, 1, 0, 0]]);
    for engine in [Engine::Skip, Engine::Batch, Engine::Auto] {
        let runs = trials(&rare.any(), &[1_000_000_000_000_000, 2], &options(engine, 100, None));
        assert!(
            runs.iter()
                .all(|trial| trial.stop == Stop::Silent && trial.interactions > u64::MAX.into())
        );
        // The two meet after n²/2 interactions on average.
        let mean = runs.iter().map(|trial| trial.interactions as f64).sum::<f64>() / 100.0;
        assert!((mean / 5e29).ln().abs() < 0.45, "{engine:?}: {mean}");
    }
}

#[test]
fn runs_that_never_fall_silent_are_stable_or_timed_out() {
    let mut blinker = Plain::new(2, 3, &[[0, 0, 2, 2], [2, 2, 0, 0]]);
    for engine in ENGINES {
        let trial = one(&blinker, &[10, 0], engine);
        assert_eq!((trial.stop, trial.correct), (Stop::Stable, true));
    }
    blinker.outputs[2] = Some(1);
    for engine in ENGINES {
        let trial = one(&blinker, &[10, 0], engine);
        assert_eq!((trial.stop, trial.time), (Stop::Time, 1e5));
    }
}

#[test]
fn a_seed_fixes_a_trial_whatever_is_recorded_and_whichever_others_run() {
    for ((name, counts), engine) in
        iproduct!([("clique", [9, 7, 5]), ("cancel", [9_000, 7_000, 5_000])], ENGINES)
    {
        let (protocol, mut options) = (builtin(name, 3, ""), options(engine, 3, Some(500.0)));
        let together = trials(&protocol, &counts, &options);
        assert_ne!(together[1].interactions, together[2].interactions);
        for track in [Track::Outputs, Track::States] {
            (options.trials, options.history) = (2..3, Some(track));
            let mut alone = trials(&protocol, &counts, &options).remove(0);
            let history = alone.history.take().unwrap();
            assert_eq!(alone, together[2], "{name}, {engine:?}");
            let times: Vec<u128> =
                history.samples.iter().map(|sample| sample.interactions).collect();
            assert!(
                times.is_sorted() && times[0] == 0 && times.last() == Some(&alone.interactions)
            );
            assert!(
                history.samples.iter().all(
                    |s| s.counts.iter().map(|c| c.1).sum::<u64>() == counts.iter().sum::<u64>()
                )
            );
        }
    }
}

#[test]
fn the_history_of_a_long_run_stays_short() {
    let mut options = options(Engine::Auto, 1, None);
    options.history = Some(Track::States);
    let trial =
        trials(&Plain::new(2, 2, &[[1, 1, 0, 0]]).any(), &[1_000_000_000_000, 10], &options)
            .remove(0);
    assert!(trial.time > 1e10 && (500..=1_001).contains(&trial.history.unwrap().samples.len()));
}

#[test]
fn correct_protocols_end_right_under_round_robin_and_when_they_travel() {
    let mut options = options(Engine::Auto, 5, None);
    let is_right = |trial: &Trial| trial.stop == Stop::Silent && trial.consensus == Some(1);
    options.scheduler = Scheduler::RoundRobin;
    for name in ["clique", "circles"] {
        assert!(trials(&builtin(name, 3, ""), &[6, 8, 7], &options).iter().all(is_right), "{name}");
    }
    options.scheduler = Scheduler::Random;
    for graph in [Graph::Ring, Graph::Star, Graph::Grid, Graph::Random(3)] {
        options.graph = graph;
        assert!(
            trials(&builtin("circles", 3, "").travelling(), &[7, 9, 8], &options)
                .iter()
                .all(is_right)
        );
    }
    options.graph = Graph::Ring;
    assert!(!trials(&builtin("circles", 3, ""), &[7, 9, 8], &options).iter().all(is_right));
}
