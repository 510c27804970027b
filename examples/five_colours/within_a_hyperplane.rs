//! The case that a colour has k + 2 states, and L lacks some vector on them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};

use crate::echelon::{Echelon, combined, pivot};
use crate::wins::{MOST_AGENTS, Win, spreads, wins};

#[derive(Default)]
pub struct Findings {
    /// The ways to choose z, then z and z₁, and so on.
    pub orbits: Vec<usize>,
    /// The ways whose span fails to write a win, by the agents of the first such win.
    pub by_first_failure: BTreeMap<usize, usize>,
    /// With repeats.
    pub hyperplanes: usize,
    /// The hyperplanes that have the face lemma's edges, and write all wins.
    pub passing: usize,
    /// For each way whose span writes all wins, its number of odd states.
    pub odd_states: Vec<usize>,
}

/// A part of L with its deficits. Each row is a configuration, followed by its deficits.
struct Span {
    rows: Echelon,
    states: usize,
    rivals: usize,
}

impl Span {
    fn with(&self, configuration: &[i64], deficits: &[i64]) -> Self {
        Self { rows: self.rows.with(&[configuration, deficits].concat()), ..*self }
    }

    /// A vector's part outside the span, and if that is zero, its scaled deficits. Both are linear.
    fn split(&self, vector: &[i64]) -> (Vec<i64>, Vec<i64>) {
        let mut outside = self.rows.remainder(&[vector, &vec![0; self.rivals]].concat());
        let deficits = outside.drain(self.states..).map(i64::strict_neg).collect();
        (outside, deficits)
    }

    fn contains(&self, vector: &[i64]) -> bool {
        pivot(&self.split(vector).0).is_none()
    }

    fn first_unwritten<'a>(&self, wins: &'a [Win], by_size: &[Vec<Vec<i64>>]) -> Option<&'a Win> {
        let writes = |configuration: &[i64], win: &Win| {
            pivot(&self.rows.remainder(&[configuration, &win.deficits].concat())).is_none()
        };
        wins.iter().find(|win| !by_size[win.agents].iter().any(|choice| writes(choice, win)))
    }

    /// For a hyperplane h·u = 0. The edges of its cone u ≥ 0 are the states where h is 0,
    /// and the balanced pairs of a state where it is positive and one where it is negative.
    fn has_the_lemmas_edges(&self, single_states: &[Vec<i64>]) -> bool {
        // What is outside a hyperplane has only one column that is not zero.
        let parts = single_states.iter().map(|state| self.split(state));
        let states: Vec<(i64, Vec<i64>)> =
            parts.map(|(outside, deficits)| (outside.iter().sum(), deficits)).collect();
        let alone = states.iter().filter(|(h, _)| *h == 0).map(|(_, deficits)| deficits.clone());
        let pairs = iproduct!(&states, &states).filter(|(p, q)| p.0 > 0 && q.0 < 0);
        let edges = alone.chain(pairs.map(|(p, q)| combined(p.0, &q.1, -q.0, &p.1)));
        edges.filter_map(|deficits| face(&deficits)).unique().count() == self.rivals + 1
    }

    fn odd_states(&self, single_states: &[Vec<i64>]) -> usize {
        let inside = single_states.iter().filter(|state| self.contains(state));
        inside.filter(|state| face(&self.split(state).1).is_none()).count()
    }
}

/// The rivals with a deficit, if there is none, or just one whose deficit is positive.
fn face(deficits: &[i64]) -> Option<Vec<usize>> {
    let behind = deficits.iter().positions(|&deficit| deficit != 0).collect_vec();
    (behind.len() <= 1 && deficits.iter().all(|&deficit| deficit >= 0)).then_some(behind)
}

/// The configurations z, z₁, … that are chosen so far.
type Choice = Vec<Vec<i64>>;

fn span_of(choice: &Choice, k: usize) -> Span {
    let empty = Span { rows: Echelon::default(), states: k + 2, rivals: k - 1 };
    choice.iter().enumerate().fold(empty, |span, (row, configuration)| {
        let deficits = (1..k).map(|rival| if rival == row { 1 } else { 2 }).collect_vec();
        span.with(configuration, &deficits)
    })
}

/// The same for all choices that differ only in the order of the states and of the rivals.
fn canonical(choice: &Choice) -> Choice {
    let with_sorted_states = |rivals: Vec<usize>| {
        let rows = || std::iter::once(0).chain(rivals.iter().copied());
        let column = |state: usize| rows().map(|row| choice[row][state]).collect_vec();
        let columns = (0..choice[0].len()).map(column).sorted().collect_vec();
        (0..choice.len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
    };
    let orders = (1..choice.len()).permutations(choice.len() - 1);
    orders.map(with_sorted_states).max().unwrap_or_default()
}

pub fn search(k: usize) -> Findings {
    let by_size = (0..=MOST_AGENTS).map(|agents| spreads(agents, k + 2)).collect_vec();
    let (wins, mut found) = (wins(k), Findings::default());
    let mut choices = BTreeSet::from([Choice::new()]);
    for row in 0..k {
        let next = &by_size[if row == 0 { 2 } else { 3 }];
        let extended = choices.iter().flat_map(|choice| {
            let span = span_of(choice, k);
            let independent = next.iter().filter(move |new| !span.contains(new));
            independent.map(|new| canonical(&[&choice[..], std::slice::from_ref(new)].concat()))
        });
        choices = extended.collect();
        found.orbits.push(choices.len());
    }
    for span in choices.iter().map(|choice| span_of(choice, k)) {
        let Some(win) = span.first_unwritten(&wins, &by_size) else {
            found.odd_states.push(span.odd_states(&by_size[1]));
            continue;
        };
        *found.by_first_failure.entry(win.agents).or_default() += 1;
        for writer in by_size[win.agents].iter().filter(|writer| !span.contains(writer)) {
            let hyperplane = span.with(writer, &win.deficits);
            let passes = hyperplane.has_the_lemmas_edges(&by_size[1])
                && hyperplane.first_unwritten(&wins, &by_size).is_none();
            found.hyperplanes += 1;
            found.passing += usize::from(passes);
        }
    }
    found
}
