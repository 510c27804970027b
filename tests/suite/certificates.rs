//! A certificate written by hand is accepted, and each corruption is rejected for its own flaw.

use std::collections::HashSet;

use plurality_lab::certificate::{self, Certificate, Flaw};
use plurality_lab::{AnyProtocol, Budget, Label, Protocol};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use crate::support::{Folder, Plain, builtin, count_true, in_repository, seeded};

/// The four-state majority protocol: 0 and 1 are strong, and 2 and 3 weak. It has no rule for ties.
const RULES: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 3, 0, 2], [1, 2, 1, 3]];

fn majority(more_rules: &[[usize; 4]]) -> Plain {
    let both_orders =
        RULES.iter().chain(more_rules).flat_map(|&[a, b, c, d]| [[b, a, d, c], [a, b, c, d]]);
    Plain::new(2, 4, &both_orders.collect::<Vec<_>>())
}

// The sets of the certificate. The variables 4 and 5 are the votes.
const STRONG_0: usize = 0;
const STRONG_1: usize = 1;
const WEAK_1: usize = 2;
const SAYS_0: usize = 3;
const SAYS_1: usize = 4;
const ALL_BUT_STRONG_1: usize = 5;
const VOTES_1: usize = 6;
const NOTHING: usize = 7;

/// Colour 0 leads by row 1, so it has a strong agent, which the agents of `claim` cannot stand.
fn meets_a_strong_agent(claim: usize, next_row: usize) -> Vec<Value> {
    vec![
        json!({"split": [STRONG_0, 1]}),
        json!({"farkas": [[1], [[1, 1]]]}),
        json!({"pattern": [claim, next_row]}),
    ]
}

/// `rows` is the number of rows before it.
fn finish(rows: usize) -> Value {
    let steps =
        [json!({"absent": {"set": WEAK_1, "tree": meets_a_strong_agent(rows + 1, rows + 2)}})];
    let endings = json!([{"answer": [0], "lead": SAYS_0, "steps": steps}]);
    json!({"finish": {"height": [0, 0, 0, 0], "endings": endings}})
}

fn with_steps(steps: Value) -> Value {
    json!({
        "format": 1, "kind": "proof", "goal": "plurality", "ties": "ignore",
        "colors": ["c0", "c1"], "states": ["0", "1", "2", "3"],
        "invariants": [[1, -1, 0, 0]],
        "symmetries": [{"colors": [1, 0], "states": [1, 0, 3, 2]}],
        "sets": [[0], [1], [3], [0, 2], [1, 3], [0, 2, 3], [5], []],
        "ranks": [[1, 1, 0, 0]],
        "cases": [
            {"colors": [0], "steps": steps},
            {"colors": [1], "image": {"of": 0, "symmetry": 0}},
        ],
    })
}

fn shortest_proof() -> Value {
    with_steps(
        json!([{"absent": {"set": STRONG_1, "tree": meets_a_strong_agent(2, 3)}}, finish(2)]),
    )
}

/// It takes detours through every kind of step and leaf.
fn roundabout_proof() -> Value {
    let by_trap = [json!({"split": [ALL_BUT_STRONG_1, 1]}), json!({"trap": [ALL_BUT_STRONG_1, 0]})];
    let by_siphon = [
        json!({"split": [VOTES_1, 1]}),
        json!({"split": [SAYS_1, 1]}),
        json!({"farkas": [[0], [[3, 1]]]}),
        json!({"siphon": [SAYS_1, 5]}),
    ];
    let by_trap = [&by_trap[..], &meets_a_strong_agent(2, 4)].concat();
    let by_siphon = [&by_siphon[..], &meets_a_strong_agent(3, 5)].concat();
    with_steps(json!([
        {"rank": [0, 0, 0, 0]},
        {"path": [[0, 1, 3], [[0, 3, 0, 2]]]},
        {"exclude": {"group": [1, 1], "tree": by_trap}},
        {"branch": STRONG_1},
        finish(2),
        {"absent": {"set": STRONG_1, "tree": by_siphon}},
        finish(3),
    ]))
}

fn flaw(protocol: &AnyProtocol, certificate: &Value) -> Option<Flaw> {
    let certificate: Certificate = serde_json::from_value(certificate.clone()).unwrap();
    let checked = certificate::check(protocol, &certificate, &Budget::default()).unwrap();
    checked.err().map(|rejection| rejection.flaw)
}

/// Replaces the value at a pointer, in which a leading digit stands for that step of the first
/// case.
fn edited(mut certificate: Value, pointer: &str, value: Value) -> Value {
    let steps = if pointer.starts_with('/') { "" } else { "/cases/0/steps/" };
    *certificate.pointer_mut(&format!("{steps}{pointer}")).unwrap() = value;
    certificate
}

fn corruptions() -> Vec<(&'static str, Value, Flaw)> {
    let in_ending = |step: Value| json!([step, finish(2)["finish"]["endings"][0]["steps"][0]]);
    vec![
        ("/format", json!(3), Flaw::UnknownFormat),
        ("/kind", json!("trap"), Flaw::UnknownFormat),
        ("/goal", json!("labelling"), Flaw::WrongGoal),
        ("/colors", json!(["c0", "c1", "c2"]), Flaw::WrongColors),
        ("/states/3", json!("2"), Flaw::WrongStates),
        ("/states", json!(["0", "1", "2", "3", "4"]), Flaw::WrongStates),
        ("/invariants/0", json!([1, -1, 0]), Flaw::WrongLength),
        ("/invariants/0/2", json!(1), Flaw::NotConserved),
        ("/symmetries/0/states/3", json!(3), Flaw::NotAPermutation),
        ("/symmetries/0/colors", json!([1, 1]), Flaw::NotAPermutation),
        ("/symmetries/0/states", json!([3, 2, 1, 0]), Flaw::InputsNotSymmetric),
        ("/symmetries/0/states", json!([1, 0, 2, 3]), Flaw::OutputsNotSymmetric),
        ("/sets/3", json!([2, 0]), Flaw::BadSet),
        ("/sets/3", json!([0, 2, 4]), Flaw::BadSet),
        ("/ranks/0", json!([0, 0, 1, 1]), Flaw::RankRises),
        ("/ranks/0", json!([1, 1]), Flaw::WrongLength),
        ("/ranks", json!([]), Flaw::PathLeadsNowhere),
        ("/cases/1/colors", json!([]), Flaw::EmptyCase),
        ("/cases/1/colors", json!([0, 1]), Flaw::WrongImage),
        ("/cases/1/colors", json!([2]), Flaw::BadSet),
        ("/cases/1/image/of", json!(1), Flaw::OutOfRange),
        ("/cases/1", roundabout_proof()["cases"][0].clone(), Flaw::MissingCase),
        ("/ties", json!("agree"), Flaw::MissingCase),
        ("6", json!({"rank": [0, 0, 0, 0]}), Flaw::OpenBranch),
        ("0/rank", json!([0, 0, 1, 0]), Flaw::RankRises),
        ("1/path/0", json!(vec![0; 13]), Flaw::GroupTooLarge),
        ("1/path/0/2", json!(4), Flaw::OutOfRange),
        ("1/path/1/0", json!([0, 3, 0, 0]), Flaw::NotARule),
        ("1/path/1/0", json!([1, 2, 1, 3]), Flaw::MeetingNotEnabled),
        ("1/path/0", json!([0, 2, 3]), Flaw::PathLeadsNowhere),
        ("2/exclude/group", json!([2, 2]), Flaw::ChoiceNotForbidden),
        ("2/exclude/tree/1/trap/0", json!(SAYS_0), Flaw::NotATrap),
        ("2/exclude/tree/1/trap/0", json!(NOTHING), Flaw::TrapNotEntered),
        ("2/exclude/tree/1/trap/1", json!(1), Flaw::TrapNotEntered),
        ("2/exclude/tree/1/trap/1", json!(2), Flaw::TrapNotEntered),
        ("2/exclude/tree/0/split/0", json!(SAYS_0), Flaw::TrapNotEmpty),
        ("2/exclude/tree/0/split/1", json!(2), Flaw::TrapNotEmpty),
        ("2/exclude/tree/3/farkas/0", json!([]), Flaw::WrongLength),
        ("2/exclude/tree/3/farkas/1", json!([[1, 1], [0, -1]]), Flaw::NegativeMultiplier),
        ("2/exclude/tree/3/farkas", json!([[0], []]), Flaw::BoundNotPositive),
        ("2/exclude/tree/3/farkas/0/0", json!(0), Flaw::PositiveCoefficient),
        ("2/exclude/tree/3/farkas/0/0", json!(i64::MIN), Flaw::PositiveCoefficient),
        ("2/exclude/tree/3/farkas/1/0/0", json!(5), Flaw::OutOfRange),
        ("2/exclude/tree/4/pattern", json!([0, 2, 4]), Flaw::NotADemand),
        ("2/exclude/tree/4/pattern", json!([2, 3, 4]), Flaw::RowsOverlap),
        ("2/exclude/tree/4/pattern", json!([2, 3]), Flaw::ChoiceNotForbidden),
        ("2/exclude/tree/4", json!({"split": [NOTHING, 1]}), Flaw::OpenTree),
        ("3/branch", json!(WEAK_1), Flaw::BranchNotATrap),
        ("4/finish/height", json!([0]), Flaw::WrongLength),
        ("4/finish/height", json!([0, 0, 1, 0]), Flaw::ChoiceNotForbidden),
        ("4/finish/endings", json!([]), Flaw::NoEnding),
        ("4/finish/endings/0/answer", json!([1]), Flaw::WrongAnswer),
        ("4/finish/endings/0/answer", json!([0, 1]), Flaw::WrongAnswer),
        ("4/finish/endings/0/steps", json!([]), Flaw::DissentRemains),
        ("4/finish/endings/0/steps", in_ending(json!({"rank": [0, 0, 0, 0]})), Flaw::MisplacedStep),
        (
            "4/finish/endings/0/steps",
            in_ending(json!({"path": [[0, 2], []]})),
            Flaw::PathLeadsNowhere,
        ),
        ("4/finish/endings/0/steps/0/absent/tree/2/pattern/0", json!(2), Flaw::NotADemand),
        ("5/absent/tree/1", json!({"pattern": [3, 2]}), Flaw::RowsOverlap),
        ("5/absent/tree/0", json!({"siphon": [SAYS_1, 3]}), Flaw::SiphonEntered),
        ("5/absent/tree/3/siphon/0", json!(WEAK_1), Flaw::NotASiphon),
        ("5/absent/tree/3/siphon/0", json!(STRONG_1), Flaw::SiphonNotDemanded),
        ("5/absent/tree/3/siphon/1", json!(4), Flaw::SiphonNotDemanded),
        ("5/absent/tree/0/split", json!([VOTES_1, 2]), Flaw::SiphonEntered),
    ]
}

/// Takes another's colour, and calls itself a labelling.
struct Turncoat;

impl Protocol for Turncoat {
    type State = usize;

    fn colors(&self) -> usize {
        2
    }

    fn input(&self, color: usize) -> usize {
        color
    }

    fn interact(&self, &a: &usize, _: &usize) -> (usize, usize) {
        (a, a)
    }

    fn output(&self, _: &usize) -> Option<usize> {
        None
    }

    fn name(&self, state: &usize) -> String {
        state.to_string()
    }

    fn label(&self, &color: &usize) -> Option<Label> {
        Some(Label { color, value: color })
    }
}

#[test]
fn each_flaw_is_found_by_its_own_check() {
    let protocol = majority(&[]).any();
    assert_eq!(
        [shortest_proof(), roundabout_proof()].map(|proof| flaw(&protocol, &proof)),
        [None; 2]
    );
    let mut cases: Vec<_> = (corruptions().into_iter())
        .map(|(pointer, value, expected)| {
            (pointer, protocol.clone(), edited(roundabout_proof(), pointer, value), expected)
        })
        .collect();
    let twice = [meets_a_strong_agent(2, 3), meets_a_strong_agent(2, 3)].concat();
    let as_labelling =
        edited(edited(shortest_proof(), "/goal", json!("labelling")), "/states", json!(["0", "1"]));
    let steps = shortest_proof()["cases"][0]["steps"].take();
    cases.extend([
        (
            "a second end",
            protocol.clone(),
            with_steps(json!([steps[0], steps[1], steps[1]])),
            Flaw::ExtraStep,
        ),
        (
            "a second tree",
            protocol.clone(),
            edited(shortest_proof(), "0/absent/tree", json!(twice)),
            Flaw::ExtraNode,
        ),
        ("a bias", majority(&[[2, 3, 2, 2]]).any(), shortest_proof(), Flaw::RulesNotSymmetric),
        (
            "restless",
            majority(&[[2, 2, 2, 3], [3, 3, 3, 2]]).any(),
            shortest_proof(),
            Flaw::CostCanRise,
        ),
        (
            "turncoat",
            AnyProtocol::new("turncoat", Turncoat).unwrap(),
            as_labelling,
            Flaw::ColorsNotKept,
        ),
    ]);
    for (name, protocol, certificate, expected) in &cases {
        assert_eq!(flaw(protocol, certificate), Some(*expected), "{name}");
    }
    // No two checks share a flaw, so none can be removed without failing a case above.
    let files = ["cases", "facts", "flaw", "model", "steps", "tree"];
    let read = |file| {
        std::fs::read_to_string(in_repository(&format!("src/certificate/{file}.rs"))).unwrap()
    };
    let checks = files.map(read).concat().matches("require!(").count();
    assert_eq!(cases.iter().map(|case| case.3).collect::<HashSet<_>>().len(), checks);
}

#[test]
fn a_budget_holds_for_all_threads_together_and_gives_one_verdict() {
    let (folder, mut certificate) = (Folder::new(), shortest_proof());
    let steps = certificate["cases"][0]["steps"].as_array().unwrap().clone();
    let sets = certificate["sets"].as_array_mut().unwrap();
    let nothing = sets.len();
    sets.push(json!([]));
    // Each branch on the empty set keeps a copy of the facts, and the first is never closed.
    let branches = vec![json!({"branch": nothing}); 2_000];
    certificate["cases"][0]["steps"] = json!([branches, steps].concat());
    certificate["states"] = json!(["S0", "S1", "w0", "w1"]);
    certificate["symmetries"] = json!([]);
    folder.write("c.json", certificate.to_string());
    for threads in [1, 64] {
        let check = format!("check cancel c.json --threads {threads} --memory-limit");
        folder.run(&format!("{check} 4MB")).expect(1, "has no `finish`");
        folder.run(&format!("{check} 200KB")).expect(3, "Undecided");
    }
}

/// Within an ending, a dearer group may well occur, though it is forbidden where the cost is least.
#[test]
fn a_path_cannot_end_in_a_dearer_group_that_is_only_locally_forbidden() {
    // Weak agents can leave the winner's side for ever, with a strong one looking on.
    let restless = majority(&[[2, 2, 2, 3], [3, 3, 3, 2]]).any();
    let steps = shortest_proof()["cases"][0]["steps"][1]["finish"]["endings"][0]["steps"].clone();
    let cheat = json!([steps[0], {"path": [[2, 2], [[2, 2, 2, 3]]]}]);
    let certificate = edited(shortest_proof(), "1/finish/endings/0/steps", cheat);
    assert_eq!(flaw(&restless, &certificate), Some(Flaw::PathLeadsNowhere));
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(numbers).collect(),
        Value::Number(_) => vec![value],
        _ => Vec::new(),
    }
}

#[test]
fn no_numbers_make_the_checker_panic_or_accept_a_wrong_protocol() {
    let extremes = vec![json!(i64::MIN), json!(i64::MAX), json!(u32::MAX), json!(u64::MAX)];
    let number =
        prop_oneof![4 => (-1..9_i64).prop_map(Value::from), 1 => prop::sample::select(extremes)];
    let (right, wrong) = (majority(&[]).any(), majority(&[[2, 2, 2, 3], [3, 3, 3, 2]]).any());
    let accepted =
        seeded(4_000, prop::collection::vec((any::<Index>(), number), 1..4), |changes| {
            let mut certificate = roundabout_proof();
            for (place, number) in changes {
                **place.get_mut(&mut numbers(&mut certificate)) = number;
            }
            let Ok(certificate) = certificate.to_string().parse::<Certificate>() else {
                return Ok(false);
            };
            prop_assert!(certificate::check(&wrong, &certificate, &Budget::default())?.is_err());
            Ok(certificate::check(&right, &certificate, &Budget::default())?.is_ok())
        });
    assert!(
        (20..2_000).contains(&count_true(&accepted)),
        "the changes must be neither all harmless nor all fatal"
    );
}

#[test]
fn check_says_which_kind_of_evidence_it_has_and_what_is_claimed_on_ties() {
    let folder = Folder::new();
    folder
        .run("prove circles -k 3 --ties ignore --certificate strict.json")
        .expect(0, "plurality check circles strict.json");
    folder.write("all.json", folder.run("prove circles -k 3 --json").expect(1, "").stdout);
    folder.write("forged.json", folder.read("strict.json").replace("\"ignore\"", "\"agree\""));
    folder
        .write("newer.json", folder.read("strict.json").replace("\"format\": 1", "\"format\": 9"));
    folder.write("typo.json", folder.read("strict.json").replace("\"height\"", "\"hieght\""));
    for (arguments, exit, shows, reason) in [
        ("circles strict.json", 0, json!("correct"), json!(null)),
        ("circles all.json", 0, json!("wrong"), json!(null)),
        ("circles strict.json --ties agree", 1, json!(null), json!("other-ties")),
        ("circles forged.json", 1, json!(null), json!("missing-case")),
        ("dmvr strict.json", 1, json!(null), json!("wrong-states")),
        ("circles strict.json --time-limit 0", 3, json!(null), json!(null)),
    ] {
        let document = folder.run(&format!("check {arguments} --json")).expect(exit, "").json();
        assert_eq!([&document["shows"], &document["reason"]], [&shows, &reason], "{arguments}");
    }
    folder.run("check circles strict.json").expect(0, "on every input with a strict winner");
    folder.run("check circles newer.json").expect(2, "has format 9");
    folder.run("check circles typo.json").expect(2, "unknown field `hieght`");
}

/// These files were saved by the release that introduced their format. They must never be edited.
#[test]
fn saved_certificates_still_open_and_hold() {
    for (name, k) in [("cancel", 2), ("circles", 3), ("cone", 3), ("patrol", 2), ("ordering", 3)] {
        let path = format!("tests/samples/certificate-1/{name}-{k}.json");
        let text = std::fs::read_to_string(in_repository(&path)).unwrap();
        let certificate: Certificate = text.parse().unwrap();
        assert_eq!(
            certificate::check(&builtin(name, k, ""), &certificate, &Budget::default()),
            Ok(Ok(()))
        );
        assert_eq!(json!(certificate), serde_json::from_str::<Value>(&text).unwrap(), "{name}");
    }
    let by_hand =
        std::fs::read_to_string(in_repository("tests/samples/certificate-1/every-step.json"));
    assert_eq!(flaw(&majority(&[]).any(), &serde_json::from_str(&by_hand.unwrap()).unwrap()), None);
}
