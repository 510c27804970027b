//! The path of the cores. It is kept as checkpoints, from which any stretch is played again.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;

use super::chain::{Change, Checkpoint, CoreChain};
use super::field::{Core, Rules};
use crate::model::{Error, Result};

/// The most segments, and the most changes in all, that the cache of recent segments holds.
const CACHED_SEGMENTS: usize = 256;
const CACHED_CHANGES: usize = 1 << 22;

/// A change, with the number of its interaction.
pub type Event = (u128, Change);

pub struct Timeline {
    /// The chain at the present moment.
    pub chain: CoreChain,
    /// Where each segment starts, and the interaction that it was played towards.
    segments: Vec<(Checkpoint, u128)>,
    cache: VecDeque<(usize, Rc<Vec<Change>>)>,
    pub bytes: usize,
}

/// The changes of one segment.
pub struct Segment {
    start: u128,
    changes: Rc<Vec<Change>>,
}

impl Segment {
    /// The changes after interaction `from`, up to interaction `to`.
    pub fn events(&self, from: u128, to: u128) -> impl DoubleEndedIterator<Item = Event> {
        let time = |change: &Change| self.start + u128::from(change.after);
        let [first, end] = [from, to].map(|t| self.changes.partition_point(|c| time(c) <= t));
        self.changes[first..end].iter().map(move |change| (time(change), *change))
    }
}

impl Timeline {
    pub fn new(chain: CoreChain) -> Self {
        Self { chain, segments: Vec::new(), cache: VecDeque::new(), bytes: 0 }
    }

    pub fn now(&self) -> u128 {
        self.chain.now
    }

    /// Plays one more segment, and returns its effort.
    pub fn extend(&mut self, until: u128, with: &mut Rules) -> Result<u64> {
        let start = self.chain.checkpoint();
        let effort = self.chain.play(&start, until, with, None)?;
        self.bytes += start.bytes();
        self.segments.push((start, until));
        Ok(effort)
    }

    fn remember(&mut self, index: usize, changes: Vec<Change>) -> Rc<Vec<Change>> {
        let mut total = changes.len();
        let fitting = self.cache.iter().take_while(|(_, kept)| {
            total += kept.len();
            total <= CACHED_CHANGES
        });
        self.cache.truncate(fitting.count().min(CACHED_SEGMENTS - 1));
        self.cache.push_front((index, Rc::new(changes)));
        Rc::clone(&self.cache[0].1)
    }

    /// The segments with the interactions after `from`, up to `to`.
    pub fn covering(&self, from: u128, to: u128) -> std::ops::Range<usize> {
        let started_by = |time: u128| self.segments.partition_point(|(start, _)| start.now <= time);
        if from < to { started_by(from) - 1..started_by(to - 1) } else { 0..0 }
    }

    pub fn segment(&mut self, index: usize, with: &mut Rules) -> Result<Segment> {
        let changes = match self.cache.iter().find(|(known, _)| *known == index) {
            Some((_, changes)) => Rc::clone(changes),
            None => self.replay(index, with).map(|changes| self.remember(index, changes))?,
        };
        Ok(Segment { start: self.segments[index].0.now, changes })
    }

    /// Plays a segment again. It fails unless that ends where it did before.
    fn replay(&mut self, index: usize, with: &mut Rules) -> Result<Vec<Change>> {
        let (start, until) = &self.segments[index];
        let mut chain = CoreChain::resume(start, with);
        let mut changes = Vec::new();
        chain.play(start, *until, with, Some(&mut changes))?;
        let next = self.segments.get(index + 1).map(|(next, _)| next.clone());
        if chain.checkpoint() == next.unwrap_or_else(|| self.chain.checkpoint()) {
            return Ok(changes);
        }
        let strayed = || Error::Internal("the cores took another path when played again".into());
        Err(chain.fault.map_or_else(strayed, |(_, fault)| fault))
    }

    /// The cores after so many interactions, with their counts, some of which may be 0.
    pub fn counts_at(&mut self, time: u128, with: &mut Rules) -> Result<Vec<(Core, u64)>> {
        if time == self.now() {
            return Ok(self.chain.checkpoint().counts);
        }
        let index = self.covering(time, time + 1).start;
        let mut counts: IndexMap<Core, u64, rustc_hash::FxBuildHasher> =
            self.segments[index].0.counts.iter().copied().collect();
        if self.segments[index].0.now < time {
            for (_, Change { from, .. }) in self.segment(index, with)?.events(0, time) {
                let to = with.meeting(from)?.to;
                to.into_iter().for_each(|core| *counts.entry(core).or_default() += 1);
                from.into_iter().for_each(|core| counts[&core] -= 1);
            }
        }
        Ok(counts.into_iter().collect())
    }
}
