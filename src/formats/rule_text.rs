//! Rules as people type them: `A B -> C D`, `A+B->C+D`, `A, B → C, D`.
//!
//! Names may contain separators, as `A+` and `(0,1)` do. So every cut is tried against the declared
//! names, and a rule must have exactly one reading.

use itertools::Itertools;

use crate::model::States;
use crate::model::{Pair, StateId};

const ARROWS: [&str; 7] = ["->", "→", "=>", "-->", "⟶", "⇒", "↦"];
const LONGEST_RULE: usize = 5_000;

pub enum Fault<'a> {
    /// It is not two names, an arrow and two names.
    Shape,
    Undeclared(&'a str),
    Ambiguous([[Pair; 2]; 2]),
}

pub fn parse<'a>(text: &'a str, states: &States) -> Result<[Pair; 2], Fault<'a>> {
    if text.len() > LONGEST_RULE {
        return Err(Fault::Shape);
    }
    let mut found = None;
    for (left, right) in sides(text) {
        for from in pairs(left, states) {
            for reading in pairs(right, states).map(|to| [from, to]) {
                let first = *found.get_or_insert(reading);
                if first != reading {
                    return Err(Fault::Ambiguous([first, reading]));
                }
            }
        }
    }
    found.ok_or_else(|| diagnose(text, states))
}

/// Every way to cut the text at an arrow.
fn sides(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let starts = text.char_indices().filter(|&(_, c)| c == '-' || c == '=' || !c.is_ascii());
    starts.flat_map(move |(at, _)| {
        ARROWS.iter().filter_map(move |arrow| {
            Some((text[..at].trim(), text[at..].strip_prefix(arrow)?.trim()))
        })
    })
}

fn is_separator(c: char) -> bool {
    c == '+' || c == ',' || c.is_whitespace()
}

/// Every way to read one side as two declared names, with or without brackets around both.
fn pairs(side: &str, states: &States) -> impl Iterator<Item = Pair> {
    let inner = side.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let state = |name: &str| states.get_index_of(name.trim()).map(|state| state as StateId);
    // Two declared words are those two states, even if `A+ B` could be `A` and `B`.
    let words =
        side.split_whitespace().collect_array().and_then(|[a, b]| Some([state(a)?, state(b)?]));
    let cut_freely = std::iter::once(side).chain(inner).filter(move |_| words.is_none());
    words.into_iter().chain(cut_freely.flat_map(move |side| {
        let cuts = side.match_indices(is_separator);
        cuts.filter_map(move |(at, separator)| {
            Some([state(&side[..at])?, state(&side[at + separator.len()..])?])
        })
    }))
}

/// The most likely reason why there is no reading.
fn diagnose<'a>(text: &'a str, states: &States) -> Fault<'a> {
    let Some((left, right)) = sides(text).next() else { return Fault::Shape };
    let side = if pairs(left, states).next().is_none() { left } else { right };
    let by_spaces = side.split_whitespace().filter(|word| !matches!(*word, "+" | ","));
    let by_any = side.split(is_separator).filter(|word| !word.is_empty());
    let readings = [by_spaces.collect_array::<2>(), by_any.collect_array()].into_iter().flatten();
    let undeclared = readings
        .map(|names| names.into_iter().filter(|name| !states.contains_key(*name)).collect_vec());
    let fewest = undeclared.rev().min_by_key(Vec::len).and_then(|names| names.first().copied());
    fewest.map_or(Fault::Shape, Fault::Undeclared)
}
