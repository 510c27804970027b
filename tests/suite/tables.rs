//! Protocol tables: every spelling, every error, and the round trip through `export`.

use std::collections::BTreeSet;

use plurality_lab::formats::{self, Loaded};
use plurality_lab::protocols::Params;
use plurality_lab::{AnyProtocol, Budget, Result};
use serde_json::{Value, json};

use crate::support::{Folder, Plain, builtin, seeded};

const HEAD: &str = r#"colors = ["red", "blue"]
input = { red = "R", blue = "B" }
output = { red = ["R", "r"], blue = ["B", "b"] }
"#;

fn load(name: &str, text: impl AsRef<[u8]>) -> Result<Loaded<AnyProtocol>> {
    let folder = Folder::new();
    formats::read_protocol(folder.write(name, text), None, &Params::default())
}

pub fn exported(protocol: &AnyProtocol) -> String {
    formats::export(protocol, &Budget::default()).unwrap()
}

fn rules(protocol: &AnyProtocol) -> BTreeSet<[String; 4]> {
    serde_json::from_value(
        serde_json::from_str::<Value>(&exported(protocol)).unwrap()["rules"].take(),
    )
    .unwrap()
}

#[test]
fn export_then_load_gives_the_same_table() {
    let assert_round_trip = |protocol: AnyProtocol| {
        let table = exported(&protocol);
        assert_eq!(exported(&load("table.json", &table).unwrap().value), table);
    };
    seeded(100, Plain::arbitrary(2..=4, |_| 1..=11), |plain| {
        assert_round_trip(plain.any());
        Ok(())
    });
    let odd_colors = builtin("circles", 3, "")
        .with_colors(["\"", "→ \\", "\u{9b}\u{1b}"].map(String::from).into())
        .unwrap();
    [odd_colors, builtin("undecided", 3, ""), builtin("complement", 4, "")]
        .into_iter()
        .for_each(assert_round_trip);
}

#[test]
fn every_spelling_of_a_rule_is_read() {
    let expected =
        [["B", "R", "b", "r"], ["R", "B", "r", "b"]].map(|rule| rule.map(String::from)).into();
    for rule in [
        "R B -> r b",
        "R+B->r+b",
        " R  +  B\t→r , b ",
        "R,B→r,b",
        "(R, B) -> (r, b)",
        "R B --> r b",
        "R\u{a0}B => r b",
    ] {
        let protocol = load("t.toml", format!("{HEAD}rules = ['{rule}']")).unwrap().value;
        assert_eq!(rules(&protocol), expected, "{rule}");
    }
}

#[test]
fn names_may_be_in_any_script_and_overlap() {
    let names = ["A", "A+", "+A", "AA", "(0,1)", "紅", "a b", "x->y"];
    let table = |rule: &str| {
        json!({
            "colours": ["é", "青"], "input": {"é": "A", "青": "A+"}, "output": {"é": names},
            "order": "directed", "rules": [rule],
        })
    };
    for (text, rule) in [
        ("A, A+ -> AA + (0,1)", ["A", "A+", "AA", "(0,1)"]),
        ("A+ A+→a b+紅", ["A+", "A+", "a b", "紅"]),
        ("A A -> x->y A", ["A", "A", "x->y", "A"]),
    ] {
        assert_eq!(
            rules(&load("t.json", table(text).to_string()).unwrap().value),
            [rule.map(String::from)].into()
        );
    }
    let error = load("t.json", table("A++A -> A A").to_string()).unwrap_err().to_string();
    assert!(error.contains("ambiguous"), "{error}");
}

#[test]
fn a_pairs_own_rule_overrides_the_mirror_image() {
    let count = |rest: &str| rules(&load("t.toml", format!("{HEAD}{rest}")).unwrap().value).len();
    assert_eq!(count("rules = ['R B -> r b', 'R B -> r b']"), 2);
    assert_eq!(count("rules = ['R B -> r b', 'B R -> B R']"), 1);
    assert_eq!(count("order = 'directed'\nrules = ['R B -> r b']"), 1);
}

#[test]
fn states_that_never_occur_get_a_warning() {
    let warnings =
        load("t.toml", format!("{HEAD}rules = ['R B -> r r', 'b R -> b b']")).unwrap().warnings;
    assert!(
        matches!(&warnings[..], [warning] if warning.ends_with("can never occur: `b`")),
        "{warnings:?}"
    );
}

#[test]
fn each_error_shows_its_cause_and_its_line() {
    let with_rules = |rest: &str| format!("{HEAD}{rest}");
    let changed = |from: &str, to: &str| HEAD.replacen(from, to, 1) + "rules = []";
    for (name, text, shown) in [
        (
            "t.toml",
            with_rules("rules = [\n'R Bb -> r b']"),
            &["`Bb` is not declared", "did you mean `B`?", "t.toml:5", "R Bb -> r b"][..],
        ),
        (
            "t.toml",
            with_rules("rules = [['R', 'B', 'r', 'x']]"),
            &["`x` is not declared", "t.toml:4"],
        ),
        ("t.toml", with_rules("rules = ['R B r b']"), &["two states, an arrow"]),
        ("t.toml", with_rules("rules = [['R', 'B', 'r']]"), &["four state names"]),
        (
            "t.toml",
            with_rules("rules = ['R B -> r b',\n'R B -> b b']"),
            &["two different rules", "R B -> r b", "R B -> b b"],
        ),
        ("t.toml", with_rules("rulez = []"), &["no key `rulez`", "did you mean `rules`?"]),
        ("t.toml", with_rules("rules = []\nrules = []"), &["duplicate key", "t.toml:5"]),
        ("t.toml", with_rules("rules = []\ncolours = []"), &["`colours` is repeated"]),
        ("t.toml", with_rules("order = 'symetric'\nrules = []"), &["did you mean `symmetric`?"]),
        ("t.toml", with_rules("format = 3\nnovelty = 1"), &["has format 3"]),
        ("t.toml", with_rules(""), &["needs the key `rules`"]),
        ("t.toml", changed("\"b\"]", "\"r\"]"), &["`r` has two outputs", "t.toml:3"]),
        ("t.toml", changed(", blue = \"B\"", ""), &["`blue` has no input state", "t.toml:2"]),
        ("t.toml", changed("blue = \"B\"", "bleu = \"B\""), &["did you mean `blue`?"]),
        ("t.toml", changed(", \"blue\"", ""), &["at least 2 colours"]),
        ("t.toml", changed("\"blue\"", "\"red\""), &["listed twice"]),
        ("t.toml", format!("rules = {}", "[".repeat(1_000_000)), &["nested past the limit"]),
        ("t.json", "[".repeat(1_000_000), &["nested past the limit"]),
        (
            "t.json",
            "{\"colors\": [],\n \"colors\": []}".into(),
            &["`colors` is repeated", "t.json:2"],
        ),
        ("t.json", "{\n\"colors\": [\"a\",]}".into(), &["not JSON", "t.json:2"]),
        ("t.json", " \n".into(), &["is empty"]),
        ("t.yaml", HEAD.into(), &[".toml, .json or .rhai"]),
    ] {
        let error = load(name, &text).unwrap_err().to_string();
        assert!(
            shown.iter().all(|piece| error.contains(piece)) && error.len() < 2_000,
            "no {shown:?} in:\n{error}"
        );
    }
}
