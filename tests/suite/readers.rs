//! No bytes make a reader panic, or pass for an internal error.

use std::path::Path;

use plurality_lab::formats::{
    NamedVotes, export, read_edges, read_protocol, read_votes, read_witness,
};
use plurality_lab::protocols::Params;
use plurality_lab::{Budget, Error, Result, witness};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::support::{Folder, Rng, builtin, in_repository, rng};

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

fn damaged(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..=bytes.len());
        let end = (at + rng.random_range(0..12)).min(bytes.len());
        match rng.random_range(0..8) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.random()),
            2 | 3 => drop(bytes.drain(at..end)),
            4 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            _ => drop(bytes.splice(at..at, SPLINTERS.choose(rng).unwrap().bytes())),
        }
    }
    bytes
}

/// Reads a file, and uses what it holds.
fn consume(path: &Path) -> Result<()> {
    let budget = Budget::default().with_configurations(2_000);
    match path.file_name().unwrap().to_str().unwrap() {
        "votes.csv" => read_votes(path).map(drop),
        "kite.edges" => read_edges(path).map(drop),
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

fn assert_robust(rounds: usize) {
    let (folder, mut rng) = (Folder::new(), rng(rounds as u64));
    let examples =
        ["votes.csv", "kite.edges", "majority.toml", "duel.rhai"].map(|name| ("examples", name));
    let samples = ["table.json", "collision.json", "fair-cycle.json"]
        .map(|name| ("tests/samples/format-1", name));
    for (source, name) in examples.into_iter().chain(samples) {
        let original = std::fs::read(in_repository(source).join(name)).unwrap();
        let mut refused = 0;
        for _ in 0..rounds {
            let bytes = damaged(&mut rng, original.clone());
            let text = String::from_utf8_lossy(&bytes).into_owned();
            let (path, as_votes) = (folder.write(name, &bytes), folder.write("any.csv", &bytes));
            let result = std::panic::catch_unwind(|| {
                drop((text.parse::<NamedVotes>(), read_votes(&as_votes), read_edges(&as_votes)));
                consume(&path)
            });
            assert!(!matches!(result, Err(_) | Ok(Err(Error::Internal(_)))), "{name}: {text:?}");
            refused += usize::from(matches!(result, Ok(Err(_))));
        }
        assert!(
            0 < refused && refused < rounds,
            "{name}: the damage must be neither harmless nor total"
        );
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    assert_robust(400);
}

#[test]
#[ignore = "slow"]
fn many_more_damaged_files_are_read_or_refused() {
    assert_robust(6_000);
}
