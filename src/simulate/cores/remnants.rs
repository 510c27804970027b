//! Which cores the agents of each kind have.
//!
//! The chain tells only the kinds of two agents that meet. Given those, each is uniform among the
//! agents of its kind, so its core is drawn here, by the counts. An agent's new core depends only
//! on its old one and on its new kind. That is learnt from the first meeting that shows it.

use std::cmp::Reverse;

use itertools::Itertools;

use super::field::{Core, Kind, Rules};
use super::recent::Spot;
use super::stock::Stock;
use crate::model::{Error, Result};
use crate::simulate::samplers::{Rng, below};

/// The agents of one kind.
#[derive(Clone, Default)]
struct Shelf {
    total: u32,
    /// Its cores, and their counts, which may be 0. The large ones tend to come first.
    cores: Vec<Core>,
    counts: Stock,
}

pub struct Remnants {
    shelves: Vec<Shelf>,
    /// The kinds whose shelves list any core.
    stocked: Vec<Kind>,
    /// Where on its shelf each core is listed, or [`NOWHERE`].
    positions: Vec<u32>,
    pub rng: Rng,
}

const NOWHERE: u32 = u32::MAX;

impl Remnants {
    pub fn new(counts: &[(Core, u64)], rng: Rng, with: &Rules) -> Self {
        let mut remnants =
            Self { shelves: Vec::new(), stocked: Vec::new(), positions: Vec::new(), rng };
        for &(core, count) in counts {
            remnants.put(with.field.kind(core), core, count as u32);
        }
        remnants
    }

    /// The cores that occur, with their counts. Afterwards the order on the shelves is that of
    /// remnants which are made from this list.
    pub fn counts(&mut self) -> Vec<(Core, u64)> {
        let mut counts = Vec::new();
        for kind in std::mem::take(&mut self.stocked).into_iter().sorted_unstable() {
            let (shelf, first) = (std::mem::take(&mut self.shelves[kind as usize]), counts.len());
            shelf.cores.iter().for_each(|&core| self.positions[core as usize] = NOWHERE);
            let all =
                shelf.cores.iter().enumerate().map(|(at, &core)| (core, shelf.counts.count(at)));
            counts
                .extend(all.filter(|&(_, count)| count > 0).map(|(core, n)| (core, u64::from(n))));
            counts[first..].sort_unstable_by_key(|&(core, count)| (Reverse(count), core));
            counts[first..].iter().for_each(|&(core, count)| self.put(kind, core, count as u32));
        }
        counts
    }

    #[inline(always)]
    fn put(&mut self, kind: Kind, core: Core, count: u32) {
        let position = match self.positions.get(core as usize) {
            None | Some(&NOWHERE) => self.list(kind, core),
            Some(&position) => position,
        };
        let shelf = &mut self.shelves[kind as usize];
        shelf.total += count;
        shelf.counts.add(position as usize, count as i32);
    }

    #[cold]
    fn list(&mut self, kind: Kind, core: Core) -> u32 {
        self.shelves.resize(self.shelves.len().max(kind as usize + 1), Shelf::default());
        self.positions.resize(self.positions.len().max(core as usize + 1), NOWHERE);
        let Shelf { cores, counts, .. } = &mut self.shelves[kind as usize];
        counts.reach(cores.len());
        if cores.is_empty() {
            self.stocked.push(kind);
        }
        self.positions[core as usize] = cores.len() as u32;
        cores.push(core);
        self.positions[core as usize]
    }

    /// Takes out a uniformly random agent of this kind. Returns its core and that core's position.
    #[inline(always)]
    fn take(&mut self, kind: Kind) -> (Core, usize) {
        let shelf = &mut self.shelves[kind as usize];
        let position = shelf.counts.locate(below(&mut self.rng, shelf.total.into()));
        shelf.total -= 1;
        shelf.counts.add(position, -1);
        (shelf.cores[position], position)
    }

    /// Gives an agent that has been taken out its new kind.
    #[inline(always)]
    fn put_back(
        &mut self,
        taken: (Core, usize),
        side: usize,
        [from, to]: [[Kind; 2]; 2],
        with: &mut Rules,
    ) -> Result<()> {
        let (key, spot) = ([taken.0, to[side]], Spot::of([from[side], to[side]]).after(taken.1));
        let new = match with.field.recent_successors.get(key, spot) {
            Some(new) => new,
            None => {
                let new = successor(taken.0, side, [from, to], with)?;
                with.field.recent_successors.put(key, spot, new)
            }
        };
        self.put(to[side], new, 1);
        Ok(())
    }

    /// Follows a meeting from two kinds to two others, and returns the cores that have met.
    ///
    /// Mostly one agent keeps its kind. Its core then affects nothing, so it is drawn only with a
    /// `spare` generator, and is otherwise given as its kind.
    #[inline(always)]
    pub fn follow(
        &mut self,
        kinds @ [from, to]: [[Kind; 2]; 2],
        spare: Option<&mut Rng>,
        with: &mut Rules,
    ) -> Result<[Core; 2]> {
        let side = usize::from(from[0] == to[0]);
        let (taken, other, mut cores) = (self.take(from[side]), 1 - side, from);
        cores[side] = taken.0;
        if from[other] != to[other] {
            let taken = self.take(from[other]);
            cores[other] = taken.0;
            self.put_back(taken, other, kinds, with)?;
        } else if let Some(rng) = spare {
            let Shelf { total, cores: listed, counts } = &self.shelves[from[other] as usize];
            cores[other] = listed[counts.locate(below(rng, (*total).into()))];
        }
        self.put_back(taken, side, kinds, with)?;
        Ok(cores)
    }
}

/// The new core of the agent on one side of a meeting, which has had this one. The first time, the
/// protocol is asked, and must give the kinds that the chain has given.
#[inline(never)]
fn successor(
    core: Core,
    side: usize,
    [mut from, to]: [[Kind; 2]; 2],
    with: &mut Rules,
) -> Result<Core> {
    if let Some(&known) = with.field.successors.get(&[core, to[side]]) {
        return Ok(known);
    }
    from[side] = core;
    let cores = with.meeting(from)?.to;
    if cores.map(|core| with.field.kind(core)) != to {
        return Err(Error::Internal("the remnants of a state have acted on a meeting".into()));
    }
    with.field.note_used(cores[side]);
    with.field.successors.insert([core, to[side]], cores[side]);
    Ok(cores[side])
}
