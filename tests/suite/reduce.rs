//! Verification with reductions against verification without.

use itertools::{Itertools, iproduct};
use plurality_lab::verify::{
    AnswerField, Fairness, Inputs, Options, Reductions, Ties, Verification, verify,
};
use plurality_lab::{AnyProtocol, Budget, Graph, Probability, Protocol};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::tables_with_coins;
use crate::support::{Folder, Plain, any_input, builtin, seeded, votes};

const TIES: [Ties; 5] = [Ties::Agree, Ties::Ignore, Ties::Report, Ties::First, Ties::Last];

fn reduced(protocol: &AnyProtocol, inputs: &Inputs, options: &Options) -> Verification {
    verify(protocol, inputs, &options.clone().with_reduce(true), &Budget::default()).unwrap()
}

/// The first failure, its witness and all that passed must be the same. Returns what was relied on.
#[track_caller]
fn assert_same(protocol: &AnyProtocol, inputs: &Inputs, options: &Options) -> Reductions {
    let plain = verify(protocol, inputs, options, &Budget::default()).unwrap();
    let reduced = reduced(protocol, inputs, options);
    let [expected, found] = [&plain, &reduced].map(|result| {
        let failure = result.failure().map(|failure| (&failure.votes, &failure.witness));
        (std::mem::discriminant(&result.verdict), failure, result.inputs_passed)
    });
    assert_eq!(found, expected, "{} on {inputs:?}, {options:?}", protocol.title());
    assert!(plain.reductions.is_none());
    let used = reduced.reductions.unwrap();
    assert_eq!(used.without_answers + used.by_renaming + used.in_full, plain.inputs_passed);
    used
}

/// Asserts that each way to pass an input was taken at least so often.
#[track_caller]
fn assert_all_used(all: &[Reductions], least: [u64; 3]) {
    let sum = |count: fn(&Reductions) -> u64| all.iter().map(count).sum::<u64>();
    let sums = [sum(|r| r.without_answers), sum(|r| r.by_renaming), sum(|r| r.in_full)];
    assert!(sums.iter().zip(least).all(|(&sum, least)| sum >= least), "{sums:?}");
}

#[test]
fn random_tables_get_the_same_verdict() {
    let tables = prop_oneof![Plain::arbitrary(2..=3, |k| k..=7), tables_with_coins()];
    let used = seeded(1_500, (tables, any_input(), select(&TIES)), |(plain, input, ties)| {
        let one = Inputs::One(votes(&input.among(plain.inputs.len(), 6)));
        let options = Options::default().with_ties(ties);
        assert_same(&plain.any(), &Inputs::UpTo(4), &options);
        Ok(assert_same(&plain.any(), &one, &options))
    });
    assert_all_used(&used, [1, 0, 100]);
}

#[test]
fn mutants_of_correct_protocols_get_the_same_verdict_in_every_model() {
    let originals = [("cancel", 2), ("dmvr", 3), ("circles", 3), ("swift", 3), ("patrol", 2)];
    let originals = originals.map(|(name, k)| Plain::of(&builtin(name, k, "")));
    let models = [
        (Fairness::Global, Graph::Complete, 6),
        (Fairness::Global, Graph::Complete, 5),
        (Fairness::Weak, Graph::Complete, 4),
        (Fairness::Global, Graph::Ring, 3),
    ];
    let change = prop::option::weighted(0.9, (any::<[Index; 4]>(), any::<bool>()));
    let cases = (select(originals.to_vec()), change, select(models.to_vec()), select(&TIES));
    let used = seeded(500, cases, |(mut plain, change, (fairness, graph, agents), ties)| {
        if let Some((states, is_output)) = change {
            let [a, b, c, d] = states.map(|state| state.index(plain.rules.len()));
            match is_output {
                true => plain.outputs[a] = plain.outputs[b],
                false => plain.rules[a][b] = [c, d],
            }
        }
        let options = Options::default().with_ties(ties).with_fairness(fairness).with_graph(graph);
        Ok(assert_same(&plain.any(), &Inputs::UpTo(agents), &options))
    });
    assert_all_used(&used, [100, 100, 100]);
}

/// A table of cores, with an answer that some rules set, for certain or by chance. State s has the
/// core s / 2 and the answer s % 2.
#[derive(Clone, Debug)]
struct Answering {
    table: Plain,
    declares: bool,
}

impl Protocol for Answering {
    type State = usize;

    fn colors(&self) -> usize {
        2
    }

    fn input(&self, color: usize) -> usize {
        self.table.input(color)
    }

    fn interact(&self, a: &usize, b: &usize) -> (usize, usize) {
        self.table.interact(a, b)
    }

    fn outcomes(&self, a: &usize, b: &usize) -> Option<Vec<(Probability, usize, usize)>> {
        self.table.outcomes(a, b)
    }

    fn output(&self, state: &usize) -> Option<usize> {
        Some(state % 2)
    }

    fn name(&self, state: &usize) -> String {
        state.to_string()
    }

    fn with_answer(&self, state: &usize, color: usize) -> Option<usize> {
        self.declares.then_some(state / 2 * 2 + color)
    }
}

/// `cancel` as cores, with answers that follow the strong agents, but for some changes.
fn answering() -> impl Strategy<Value = Answering> {
    let cores = Plain::of(&builtin("cancel", 2, ""));
    let changes = prop::collection::vec((0..8_usize, 0..8_usize, 0..4_usize, any::<bool>()), 0..6);
    (changes, any::<bool>()).prop_map(move |(changes, declares)| {
        let mut table = Plain::new(2, 8, &[]);
        table.inputs = vec![0, 3];
        for (a, b) in iproduct!(0..8, 0..8) {
            let met = cores.rules[a / 2][b / 2];
            let leader = met.into_iter().min().unwrap();
            table.rules[a][b] = met.map(|core| 2 * core + cores.outputs[leader].unwrap());
        }
        for (a, b, answers, by_chance) in changes {
            let [c, d] = table.rules[a][b];
            let changed = [c / 2 * 2 + answers / 2, d / 2 * 2 + answers % 2];
            match by_chance && declares {
                true => drop(table.coins.insert([a, b], vec![(3, [c, d]), (4, changed)])),
                false => table.rules[a][b] = changed,
            }
        }
        Answering { table, declares }
    })
}

#[test]
fn answer_fields_with_any_rules_get_the_same_verdict() {
    let used = seeded(1_000, (answering(), any_input()), |(protocol, input)| {
        let protocol = AnyProtocol::new("answering", protocol).unwrap();
        assert_same(&protocol, &Inputs::One(votes(&input.among(2, 7))), &Options::default());
        Ok(assert_same(&protocol, &Inputs::UpTo(5), &Options::default()))
    });
    assert_all_used(&used, [500, 5, 20]);
    for field in [AnswerField::Found, AnswerField::Declared] {
        assert!(used.iter().any(|used| used.answer_field == Some(field)));
    }
}

#[test]
fn a_false_declaration_is_an_error_that_names_the_meetings() {
    let table = Plain::new(2, 4, &[[0, 1, 2, 3]]);
    let protocol = AnyProtocol::new("liar", Answering { table, declares: true }).unwrap();
    let options = Options::default().with_reduce(true);
    let error = verify(&protocol, &Inputs::UpTo(3), &options, &Budget::default()).unwrap_err();
    assert!(error.to_string().contains("`0 0` and `0 1` differ in more"), "{error}");
}

#[test]
fn the_papers_protocols_get_the_same_verdict() {
    for (name, k, params, agents) in [
        ("clique", 2, "", 3),
        ("clique", 3, "omit=tie-anchor", 3),
        ("tournament", 3, "", 4),
        ("ordering", 4, "omit=root-evicts", 4),
    ] {
        assert_same(&builtin(name, k, params), &Inputs::UpTo(agents), &Options::default());
    }
}

#[test]
fn the_configurations_without_answers_are_the_reference_counts() {
    for (name, counts, expected) in [
        ("circles", &[8, 7, 5][..], 284),
        ("clique", &[1, 1, 1], 8_353),
        ("clique", &[2, 2], 84_728),
    ] {
        let protocol = builtin(name, counts.len(), "");
        let result = reduced(&protocol, &Inputs::One(votes(counts)), &Options::default());
        assert_eq!((result.configurations, result.inputs_passed), (expected, 1), "{name}");
    }
}

#[test]
fn one_input_of_each_shape_is_searched_and_the_output_says_so() {
    let shapes = (2..=4).flat_map(|agents| crate::support::inputs(agents, 4));
    let shapes = shapes.map(|votes| votes.into_iter().sorted().collect_vec()).unique().count();
    let (folder, command) = (Folder::new(), "verify ordering -k 4 --max-agents 4 --reduce");
    let used = &folder.run(&format!("{command} --json")).json()["reductions"];
    assert!(used["in_full"] == shapes && used["by_renaming"] == 65 - shapes, "{used}");
    folder.run(command).expect(0, "55 inputs settled by renaming the colours of another");
}

#[test]
#[ignore = "slow"]
fn clique_is_right_on_three_colours_and_four_agents() {
    let result = reduced(&builtin("clique", 3, ""), &Inputs::UpTo(4), &Options::default());
    assert_eq!((result.passed_up_to, result.configurations), (Some(4), 12_616_973));
}
