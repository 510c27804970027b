//! A numbering of the *candidates*, among which is each ordered pair of agents that is not quiet,
//! once. Some numbers stand for no pair, so that it outlasts many changes.

use std::hint::select_unpredictable;

use super::crowd::{Agent, COLD, Crowd};
use super::field::{Kind, Rules};
use crate::simulate::samplers::Rng;

/// The cold pairs come first. Then each place of the list has two rows, as the initiator and as the
/// responder, with a column for each place of a partner.
///
/// It serves until the next plan, while the hot agents are at most [`Self::listed`].
pub struct Grid {
    pub cold_pairs: u64,
    pub listed: u64,
    pub columns: u64,
}

impl Grid {
    pub fn of(crowd: &Crowd) -> Self {
        let hot = crowd.hot.len() as u64;
        let listed = hot + hot.div_ceil(16) + hot.isqrt();
        Self { cold_pairs: crowd.cold_pairs(), listed, columns: crowd.places.total + listed }
    }

    pub fn candidates(&self) -> u64 {
        self.cold_pairs.saturating_add((2 * self.listed).saturating_mul(self.columns))
    }

    /// The agents of a uniform candidate, if it has any, and their new kinds if those are at hand.
    #[inline(always)]
    pub fn pair(
        &self,
        point: u64,
        crowd: &mut Crowd,
        rng: &mut Rng,
        with: &Rules,
    ) -> Option<([Agent; 2], Option<[Kind; 2]>)> {
        let Some(point) = point.checked_sub(self.cold_pairs) else {
            let ([a, b], to) = crowd.cold_pair(point, rng, with)?;
            return Some(([(a, COLD), (b, COLD)], to));
        };
        let (row, column) = (point / self.columns, point % self.columns);
        let own = (*crowd.hot.get(row as usize / 2)?, (row / 2) as u32);
        let (other, is_responder) = (crowd.at(column)?, row % 2 == 1);
        let pair = select_unpredictable(is_responder, [other, own], [own, other]);
        // Two hot agents meet in the row of the initiator.
        (other.1 == COLD || (!is_responder && other != own)).then_some((pair, None))
    }
}
