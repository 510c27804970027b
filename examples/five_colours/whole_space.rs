//! The case that L has every vector, so that each state has deficits of its own.
//!
//! State 0 is the zero state, the next k − 1 are the rivals' rays, and the rest are extra.

use std::collections::HashSet;

use crate::echelon::Echelon;
use crate::wins::{Win, spreads, wins};

/// For each rival, the equations on its deficits in its ray and in the extra states. The last
/// column is the right side.
type Candidate = Vec<Echelon>;

/// Whether the equations can be solved, and leave room for a positive deficit in the ray.
fn is_possible(equations: &Echelon) -> bool {
    equations.rows().iter().all(|(pivot, row)| {
        let right = row.len() - 1;
        let fixes_ray = *pivot == 0 && row[1..right].iter().all(|&entry| entry == 0);
        *pivot < right && (!fixes_ray || row[right] > 0)
    })
}

/// The candidate in which this configuration writes the win, if that is possible.
fn writing(candidate: &Candidate, configuration: &[i64], win: &Win) -> Option<Candidate> {
    let (rays, extra) = configuration[1..].split_at(candidate.len());
    let extended = candidate.iter().enumerate().map(|(rival, equations)| {
        Some(equations.with(&[&[rays[rival]], extra, &[win.deficits[rival]]].concat()))
            .filter(is_possible)
    });
    extended.collect()
}

/// How many candidates write all wins so far. The list ends early if none does.
pub fn candidates_after_each_win(k: usize, extra: usize) -> Vec<usize> {
    let (mut candidates, mut counts) = (HashSet::from([vec![Echelon::default(); k - 1]]), vec![]);
    for win in wins(k) {
        let configurations = spreads(win.agents, k + extra);
        let choices = itertools::iproduct!(&candidates, &configurations);
        candidates = choices.filter_map(|(old, chosen)| writing(old, chosen, &win)).collect();
        counts.push(candidates.len());
        if candidates.is_empty() {
            break;
        }
    }
    counts
}
