//! The demands on ties, in every command.

use plurality_lab::Budget;
use plurality_lab::prove::{self, prove};
use plurality_lab::verify::{self, Inputs, Ties, verify};
use serde_json::{Value, json};

use crate::support::{Folder, builtin, in_repository};

fn folder_with_draw() -> Folder {
    let folder = Folder::new();
    folder.write(
        "draw.toml",
        std::fs::read(in_repository("tests/samples/format-2/draw.toml")).unwrap(),
    );
    folder
}

/// `cancel` gives a tie to the first colour.
#[test]
fn each_command_holds_a_protocol_to_the_demand() {
    let folder = folder_with_draw();
    for (protocol, met) in
        [("draw.toml", &["ignore", "report"][..]), ("cancel -k 2", &["ignore", "agree", "first"])]
    {
        for ties in ["ignore", "agree", "report", "first", "last"] {
            let (terms, is_met) = (format!("{protocol} --ties {ties}"), met.contains(&ties));
            let exit = i32::from(!is_met);
            folder.run(&format!("verify {terms} --max-agents 8 --witness e.json")).expect(exit, "");
            folder.run(&format!("verify {terms} --votes 2,2 --fairness weak")).expect(exit, "");
            folder.run(&format!("prove {terms} --certificate c.json")).expect(exit, "");
            let evidence = if is_met { "c.json" } else { "e.json" };
            folder.run(&format!("check {terms} {evidence}")).expect(0, "is valid");
            let saved: Value = serde_json::from_str(&folder.read(evidence)).unwrap();
            let is_new = !["ignore", "agree"].contains(&ties);
            assert_eq!(saved["format"], 1 + u64::from(is_new), "{terms}");
            assert!(!is_new || saved["ties"] == ties);
            let run = folder.run(&format!("simulate {terms} --votes 9,9 --seed 1 --json")).json();
            assert_eq!(run["trials"][0]["correct"], is_met, "{terms}");
        }
    }
}

#[test]
fn evidence_for_one_demand_does_not_pass_for_another() {
    let folder = folder_with_draw();
    let reason =
        |arguments: &str| folder.run(&format!("check {arguments} --json")).json()["reason"].clone();
    let relabel = |ties: &str| {
        let mut saved: Value = serde_json::from_str(&folder.read("e.json")).unwrap();
        (saved["ties"], saved["format"]) = (json!(ties), json!(2));
        folder.write("e.json", saved.to_string());
    };
    folder.run("verify draw.toml --votes 1,1 --witness e.json").expect(1, "");
    assert_eq!(reason("draw.toml e.json --ties first"), Value::Null);
    assert_eq!(reason("draw.toml e.json --ties report"), "other-ties");
    assert_eq!(reason("draw.toml e.json --ties ignore"), "other-ties");
    relabel("report");
    assert_eq!(reason("draw.toml e.json"), "trap-has-exit");

    folder.run("prove cancel -k 2 --ties first --certificate e.json").expect(0, "");
    assert_eq!(reason("cancel e.json --ties agree"), Value::Null);
    assert_eq!(reason("cancel e.json --ties last"), "other-ties");
    for ties in ["last", "report"] {
        relabel(ties);
        assert_eq!(reason("cancel e.json"), "wrong-answer");
    }
}

/// This protocol compares colour 0 with colour 2. So it gives the tie of 0 and 1 to the first
/// colour, and by symmetry the tie of 1 and 2 to the last.
#[test]
fn a_symmetry_must_keep_the_colour_that_breaks_a_tie() {
    let folder = Folder::new();
    let table = json!({
        "colors": ["a", "n", "b"], "input": {"a": "A", "n": "N", "b": "B"},
        "output": {"a": ["A", "a"], "b": ["B", "b"]}, "undecided": ["N"],
        "rules": ["A B -> a b", "A b -> A a", "A N -> A a", "B a -> B b", "B N -> B b"],
    });
    folder.write("t.json", table.to_string());
    let tree = json!([{"split": [2, 1]}, {"farkas": [[1], [[4, 1]]]}, {"pattern": [6, 7]}]);
    let ending = json!({"answer": [0], "lead": 0, "steps": [{"absent": {"set": 1, "tree": tree}}]});
    let finish = json!({"finish": {"height": [0, 1, 1, 0, 1], "endings": [ending]}});
    for (ties, reason) in [("agree", "missing-case"), ("first", "wrong-image")] {
        let certificate = json!({
            "format": 2, "kind": "proof", "goal": "plurality", "ties": ties,
            "colors": ["a", "n", "b"], "states": ["A", "N", "B", "a", "b"],
            "invariants": [[1, 0, -1, 0, 0]], "ranks": [[1, 0, 1, 0, 0]],
            "symmetries": [{"colors": [2, 1, 0], "states": [2, 1, 0, 4, 3]}],
            "sets": [[0, 3], [1, 2, 4], [0]],
            "cases": [
                {"colors": [0, 1], "steps": [finish]},
                {"colors": [1, 2], "image": {"of": 0, "symmetry": 0}},
            ],
        });
        folder.write("c.json", certificate.to_string());
        assert_eq!(folder.run("check t.json c.json --json").json()["reason"], reason);
    }
}

#[test]
fn prove_and_verify_agree_on_the_built_ins() {
    for (name, k) in [("dmvr", 3), ("tiebreak", 3), ("swift", 3), ("tournament", 2), ("patrol", 2)]
    {
        for ties in [Ties::Report, Ties::First, Ties::Last] {
            let (protocol, budget) = (builtin(name, k, ""), Budget::default());
            let verified = verify(
                &protocol,
                &Inputs::UpTo(6),
                &verify::Options::default().with_ties(ties),
                &budget,
            );
            let is_right = verified.unwrap().failure().is_none();
            let options = prove::Options::default().with_ties(ties).with_refutation(false);
            let found = prove(&protocol, &options, &budget.with_configurations(300_000)).unwrap();
            assert_eq!(found.name() == "proved", is_right, "{name}, {ties:?}");
        }
    }
}
