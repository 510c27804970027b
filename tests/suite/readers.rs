//! No bytes make a reader panic, or pass for an internal error.

use std::path::Path;

use plurality_lab::formats::{
    NamedVotes, export, read_edges, read_protocol, read_votes, read_witness,
};
use plurality_lab::protocols::Params;
use plurality_lab::{Budget, Error, Result, witness};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::{Folder, builtin, count_true, in_repository, seeded};

const SPLINTERS: [&str; 24] = [
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    "\n",
    "\r",
    "\t",
    "=",
    "#",
    "\\",
    "-",
    "->",
    "é",
    "→",
    "\u{feff}",
    "1e999",
    "0",
    "99999999999999999999",
    "\\ud800",
    "sep=",
];

#[derive(Clone, Debug)]
enum Damage {
    Truncate,
    Insert(Vec<u8>),
    Remove(usize),
    Repeat(usize),
}

fn damages() -> impl Strategy<Value = Vec<(Index, Damage)>> {
    let damage = prop_oneof![
        1 => Just(Damage::Truncate),
        1 => any::<u8>().prop_map(|byte| Damage::Insert(vec![byte])),
        2 => (0..12_usize).prop_map(Damage::Remove),
        1 => (0..12_usize).prop_map(Damage::Repeat),
        3 => prop::sample::select(&SPLINTERS[..]).prop_map(|text| Damage::Insert(text.into())),
    ];
    prop::collection::vec((any::<Index>(), damage), 1..4)
}

fn damaged(mut bytes: Vec<u8>, damages: Vec<(Index, Damage)>) -> Vec<u8> {
    for (place, damage) in damages {
        let (at, size) = (place.index(bytes.len() + 1), bytes.len());
        let stretch = |length: usize| at..size.min(at + length);
        match damage {
            Damage::Truncate => bytes.truncate(at),
            Damage::Insert(more) => drop(bytes.splice(at..at, more)),
            Damage::Remove(length) => drop(bytes.drain(stretch(length))),
            Damage::Repeat(length) => drop(bytes.splice(at..at, bytes[stretch(length)].to_vec())),
        }
    }
    bytes
}

/// Reads a file, and uses what it holds.
fn consume(path: &Path) -> Result<()> {
    let budget = Budget::default().with_configurations(2_000);
    match path.file_name().unwrap().to_str().unwrap() {
        "votes.csv" | "wards.csv" | "orders.soi" => read_votes(path).map(drop),
        "kite.edges" | "table.csv" | "matrix.mtx" => read_edges(path).map(drop),
        "majority.toml" | "table.json" | "duel.rhai" => {
            export(&read_protocol(path, Some(2), &Params::default())?.value, &budget).map(drop)
        }
        "collision.json" => {
            witness::check(&builtin("doubling", 5, ""), &read_witness(path)?.value, &budget)
                .map(drop)
        }
        _ => witness::check(&builtin("complement", 4, ""), &read_witness(path)?.value, &budget)
            .map(drop),
    }
}

const WRITTEN: [(&str, &str); 4] = [
    ("wards.csv", "ward,party,candidate,votes\n1,N,A,2\n1,S,B,1\n2,N,A,1\nTotal,N,A,3\nTotal,,,4"),
    (
        "orders.soi",
        "# NUMBER VOTERS: 3\n# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n2: 1,2\n1: {2}",
    ),
    ("table.csv", ",source,target,label\n0,\"a, b\",c,{'x': 1}\n1,c,(0, 1), # a remark\n2,c,d,"),
    ("matrix.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 .5\n2 3 1e3"),
];

fn assert_robust(rounds: u32) {
    let folder = Folder::new();
    let examples =
        ["votes.csv", "kite.edges", "majority.toml", "duel.rhai"].map(|name| ("examples", name));
    let samples = ["table.json", "collision.json", "fair-cycle.json"]
        .map(|name| ("tests/samples/format-1", name));
    let saved = examples.into_iter().chain(samples);
    let saved = saved
        .map(|(source, name)| (name, std::fs::read(in_repository(source).join(name)).unwrap()));
    for (name, original) in saved.chain(WRITTEN.map(|(name, text)| (name, text.into()))) {
        let refused = seeded(rounds, damages(), |damages| {
            let bytes = damaged(original.clone(), damages);
            let text = String::from_utf8_lossy(&bytes).into_owned();
            let (path, as_rows) = (folder.write(name, &bytes), folder.write("any.csv", &bytes));
            drop((text.parse::<NamedVotes>(), read_votes(&as_rows), read_edges(&as_rows)));
            let result = consume(&path);
            prop_assert!(!matches!(result, Err(Error::Internal(_))), "{}: {:?}", name, text);
            Ok(result.is_err())
        });
        let is_mixed = (1..refused.len()).contains(&count_true(&refused));
        assert!(is_mixed, "{name}: the damage must be neither harmless nor total");
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    assert_robust(150);
}

#[test]
#[ignore = "slow"]
fn many_more_damaged_files_are_read_or_refused() {
    assert_robust(2_000);
}
