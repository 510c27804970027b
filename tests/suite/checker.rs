//! Valid witnesses are accepted, and each corruption is rejected for its own reason.

use plurality_lab::witness::{self, Reason};
use plurality_lab::{AnyProtocol, Budget, Error, Limit, formats};
use serde_json::{Value, json};

use crate::support::{Folder, Plain, builtin, in_repository};

fn verdict(protocol: &AnyProtocol, witness: &Value) -> Option<Reason> {
    let folder = Folder::new();
    let witness =
        formats::read_witness(folder.write("witness.json", witness.to_string())).unwrap().value;
    witness::check(protocol, &witness, &Budget::default())
        .unwrap()
        .err()
        .map(|rejection| rejection.reason)
}

/// Each corruption replaces the value at one JSON pointer.
#[track_caller]
fn assert_fragile(protocol: &AnyProtocol, valid: &Value, corruptions: &[(&str, Value, Reason)]) {
    assert_eq!(verdict(protocol, valid), None);
    for (pointer, value, reason) in corruptions {
        let mut corrupted = valid.clone();
        *corrupted.pointer_mut(pointer).unwrap() = value.clone();
        assert_eq!(verdict(protocol, &corrupted), Some(*reason), "{pointer} = {value}");
    }
}

#[test]
fn collisions() {
    let huge = "100000000000000000000000000000";
    let valid = json!({"format": 1, "kind": "collision", "runs": [
        {"input": {"c0": 1, "c1": "3"}, "steps": [{"pair": ["V0", "V1"], "times": 2}]},
        {"input": {"c0": 3, "c1": 1}, "steps": []},
    ]});
    let corruptions = [
        ("/runs/0/input", json!({"c0": 1, "c7": 3}), Reason::UnknownColor),
        ("/runs/1/input", json!({"c0": 1}), Reason::TooFewAgents),
        ("/runs/1/input/c1", json!(3), Reason::NoStrictWinner),
        ("/runs/1/input/c1", json!(4), Reason::SameWinner),
        ("/runs/0/input/c0", json!(0), Reason::StepNotEnabled),
        ("/runs/0/steps/0/times", json!(4), Reason::StepNotEnabled),
        ("/runs/0/steps/0/times", json!(huge), Reason::StepNotEnabled),
        ("/runs/0/steps/0/pair", json!(["V0", "V0"]), Reason::StepNotEnabled),
        ("/runs/0/steps/0/pair/1", json!("nobody"), Reason::StepNotEnabled),
        ("/runs/0/steps/0/times", json!(3), Reason::DifferentEnds),
        ("/runs/1/input/c0", json!(huge), Reason::DifferentEnds),
    ];
    assert_fragile(&builtin("voter", 2, ""), &valid, &corruptions);
    assert_eq!(verdict(&builtin("ordering", 2, ""), &valid), Some(Reason::WrongGoal));
}

#[test]
fn barriers() {
    // Rivals turn weak, and nobody is ever persuaded.
    let protocol = Plain::new(2, 4, &[[0, 1, 2, 3]]).any();
    let valid = json!({
        "kind": "barrier", "input": {"c0": 2, "c1": 1},
        "weights": {"0": 0, "1": "-1", "2": 0, "3": -1},
    });
    let corruptions = [
        ("/input/c1", json!(2), Reason::NoStrictWinner),
        ("/weights", json!({"0": 0, "1": -1, "2": 0, "3": -1, "9": 0}), Reason::UnknownState),
        ("/weights", json!({"0": 0, "2": 0, "3": -1}), Reason::InputNotWeighted),
        ("/weights/0", json!(1), Reason::InputNotNegative),
        ("/input/c1", json!(0), Reason::InputNotNegative),
        ("/weights", json!({"0": 0, "1": -1, "2": 0}), Reason::NotClosed),
        ("/weights/3", json!(0), Reason::RuleAddsWeight),
        ("/weights/2", json!(-1), Reason::NegativeWinnerState),
    ];
    assert_fragile(&protocol, &valid, &corruptions);
}

#[test]
fn traps() {
    let valid = json!({
        "kind": "trap", "input": {"c0": 2, "c1": 1}, "steps": [{"pair": ["V1", "V0"], "times": 2}],
    });
    let corruptions = [
        ("/steps/0/times", json!(1), Reason::TrapHasExit),
        ("/steps/0/times", json!(3), Reason::StepNotEnabled),
        ("/input/c1", json!(2), Reason::TrapHasExit),
    ];
    assert_fragile(&builtin("voter", 2, ""), &valid, &corruptions);
}

#[test]
fn a_consensus_that_can_be_left_is_no_exit() {
    // 0 0 → 2 2 keeps the consensus on c0, and only 2 2 → 1 1 breaks it.
    let restless = Plain::new(2, 3, &[[0, 0, 2, 2], [2, 2, 1, 1], [1, 1, 0, 0]]);
    let trap = json!({"kind": "trap", "input": {"c0": 2}, "steps": []});
    assert_eq!(verdict(&restless.any(), &trap), None);
    // On a tie either consensus is right, but not both in turn.
    let wavering = Plain::new(2, 2, &[[0, 1, 0, 0], [0, 0, 1, 1], [1, 1, 0, 0]]);
    assert_eq!(
        verdict(
            &wavering.any(),
            &json!({"kind": "trap", "input": {"c0": 1, "c1": 1}, "steps": []})
        ),
        None
    );
}

#[test]
fn traps_on_a_graph() {
    // On a path, the weak pair in the middle keeps the last strong agent from the far end.
    let protocol =
        Plain::new(2, 4, &[[0, 1, 2, 3], [1, 0, 3, 2], [0, 3, 0, 2], [1, 2, 1, 3]]).any();
    let valid = json!({
        "kind": "graph-trap", "input": {"c0": 2, "c1": 1}, "agents": ["c0", "c0", "c1"],
        "edges": [[0, 1], [1, 2]], "steps": [{"agents": [1, 2], "pair": ["0", "1"]}],
    });
    let corruptions = [
        ("/agents/0", json!("c1"), Reason::PlacementMismatch),
        ("/edges", json!([[1, 2]]), Reason::BadGraph),
        ("/edges/0", json!([0, 3]), Reason::BadGraph),
        ("/steps/0/agents", json!([0, 2]), Reason::NotAnEdge),
        ("/steps/0/agents", json!([1, 9]), Reason::NotAnEdge),
        ("/steps/0/pair/0", json!("2"), Reason::StepNotEnabled),
        ("/edges/0", json!([0, 2]), Reason::TrapHasExit),
    ];
    assert_fragile(&protocol, &valid, &corruptions);
}

#[test]
fn fair_cycles() {
    let meeting = |agents: [usize; 2], pair: [&str; 2]| json!({"agents": agents, "pair": pair});
    let valid = json!({
        "kind": "fair-cycle", "input": {"c0": 2}, "agents": ["c0", "c0"], "steps": [],
        "cycle": [meeting([0, 1], ["0", "0"]), meeting([1, 0], ["1", "1"])],
    });
    let corruptions = [
        ("/cycle", json!([meeting([0, 1], ["0", "0"])]), Reason::CycleNotClosed),
        ("/cycle/1/agents", json!([0, 1]), Reason::CycleNotFair),
        ("/cycle", json!([]), Reason::CycleNotFair),
    ];
    let mut blinker = Plain::new(2, 2, &[[0, 0, 1, 1], [1, 1, 0, 0]]);
    assert_fragile(&blinker.any(), &valid, &corruptions);
    blinker.outputs[1] = Some(0);
    assert_eq!(verdict(&blinker.any(), &valid), Some(Reason::CycleIsRight));
}

#[test]
fn a_trap_that_is_too_large_to_explore_is_undecided() {
    let folder = Folder::new();
    let trap = json!({"kind": "trap", "input": {"c0": 9, "c1": 9, "c2": 5}, "steps": []});
    let witness = formats::read_witness(folder.write("trap.json", trap.to_string())).unwrap().value;
    let checked = witness::check(
        &builtin("circles", 3, ""),
        &witness,
        &Budget::default().with_configurations(500),
    );
    assert_eq!(checked, Err(Error::Limit(Limit::Configurations(500))));
}

/// These files were saved by the release that introduced their format. They must never be edited.
#[test]
fn saved_samples_of_every_format_still_open() {
    let (folder, sample) = (Folder::new(), |name| {
        in_repository("tests/samples/format-1").join(name).display().to_string()
    });
    let (toml, json) =
        (format!("'{}'", sample("table.toml")), format!("'{}'", sample("table.json")));
    assert_eq!(
        folder.run(&format!("export {toml}")).json(),
        folder.run(&format!("export {json}")).json()
    );
    for (protocol, file) in [
        ("doubling", "collision.json"),
        ("random --param seed=7", "collision-random.json"),
        (&format!("'{}'", sample("stubborn.rhai")), "barrier.json"),
        ("clique --param omit=tie-anchor", "trap.json"),
        (&toml, "graph-trap.json"),
        ("complement", "fair-cycle.json"),
    ] {
        folder.run(&format!("check {protocol} '{}'", sample(file))).expect(0, "is valid");
        let saved: Value =
            serde_json::from_str(&std::fs::read_to_string(sample(file)).unwrap()).unwrap();
        assert_eq!(json!(formats::read_witness(sample(file)).unwrap().value), saved, "{file}");
    }
}
