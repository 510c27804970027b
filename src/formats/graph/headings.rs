//! The words that head the columns of a table of edges.

use itertools::Itertools;

use crate::formats::rows::Row;

/// Headings that name an edge's ends, from the most telling down. `start` and `end` are often
/// times.
const ENDS: [&[[&str; 2]]; 2] = [
    &[
        ["source", "target"],
        ["source", "destination"],
        ["src", "dst"],
        ["from", "to"],
        ["fromnodeid", "tonodeid"],
        ["node1", "node2"],
        ["nodea", "nodeb"],
        ["id1", "id2"],
    ],
    &[["start", "end"]],
];

/// Two headings that differ only by such words, as `from_city` and `to_city` do, may be the ends.
const SIDES: [[&str; 2]; 14] = [
    ["source", "target"],
    ["source", "destination"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["from", "to"],
    ["start", "end"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["head", "tail"],
    ["u", "v"],
    ["1", "2"],
    ["a", "b"],
];

const DATA: &str = "id index row edge edgeid key weight weights w value cost length distance \
    capacity count time timestamp date year label type kind sign rating colour color unnamed0";

fn folded(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a heading says that its column is about an edge, and is not one of its ends.
pub fn is_data(cell: &str) -> bool {
    let folded = folded(cell);
    cell.is_empty() || DATA.split_whitespace().any(|word| word == folded)
}

pub fn is_period(header: &Row, ends: [usize; 2]) -> bool {
    ends.iter().any(|&end| folded(header.cell(end)) == "start")
}

/// Whether the headings number two kinds of thing, as `userId` and `movieId` may.
pub fn are_two_kinds(header: &Row, ends: [usize; 2]) -> bool {
    let is_id = |end: usize| folded(header.cell(end)).ends_with("id");
    ends.into_iter().all(is_id)
        && !sure_ends(header).contains(&ends)
        && !likely_ends(header, &[]).contains(&ends)
}

fn pairs_where(header: &Row, is_pair: impl Fn(&str, &str) -> bool) -> Vec<[usize; 2]> {
    const MOST_COLUMNS: usize = 100;
    let headings = header.cells().take(MOST_COLUMNS).map(folded).collect_vec();
    let is_pair = |&[i, j]: &[usize; 2]| {
        is_pair(&headings[i], &headings[j]) || is_pair(&headings[j], &headings[i])
    };
    (0..headings.len()).array_combinations().filter(is_pair).collect()
}

/// The pairs of columns whose headings can hardly be anything but an edge's ends.
pub fn sure_ends(header: &Row) -> Vec<[usize; 2]> {
    let by_rank = ENDS.map(|known| pairs_where(header, |a, b| known.contains(&[a, b])));
    by_rank.into_iter().find(|pairs| !pairs.is_empty()).unwrap_or_default()
}

/// The pairs of columns whose headings would be an edge's ends, but could be names of nodes too.
/// They are not if a cell of the `body` has the same stem, as `v3` has under `v1` and `v2`.
pub fn likely_ends(header: &Row, body: &[Row]) -> Vec<[usize; 2]> {
    let below = body.iter().flat_map(|row| row.filled().take(8)).map(folded).collect_vec();
    pairs_where(header, |a, b| {
        SIDES.iter().any(|[left, right]| {
            let before = a.strip_suffix(left).filter(|&stem| Some(stem) == b.strip_suffix(right));
            let after = a.strip_prefix(left).filter(|&stem| Some(stem) == b.strip_prefix(right));
            match before.or(after.filter(|_| left.len() > 1)) {
                Some("") => {
                    left.len() > 1 || (*left == "u" && !below.iter().any(|cell| cell == "w"))
                }
                Some(stem) => {
                    stem.contains(char::is_alphabetic)
                        && !below.iter().any(|cell| cell.contains(stem))
                }
                None => false,
            }
        })
    })
}
