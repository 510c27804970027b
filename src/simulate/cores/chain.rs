//! The Markov chain of the cores alone, from one change to the next.
//!
//! *Quiet* meetings, which change no core, are mostly left out. One that fails the check of
//! `field/meetings.rs` is not quiet, and so is reported only if it happens.
//!
//! A plan (`crowd.rs`) gives the *candidates* (`grid.rs`), which include all other pairs. An
//! interaction hits each candidate with the chance of one ordered pair of agents, so the gaps are
//! geometric. A candidate that changes nothing is *waste*. A new plan is made when the waste has
//! cost a few times as much as that does, as in the ski rental problem.

use rand::Rng as _;

use super::crowd::{Agent, Crowd};
use super::field::{Core, Kind, Rules};
use super::grid::Grid;
use super::links::{LINK_COST, Links, Member, is_too_large_to_list};
use super::remnants::Remnants;
use crate::model::{Error, Result, same_multiset};
use crate::simulate::samplers::{Geometric, Rng, below, generator};

/// The nominal nanoseconds of a candidate, and the further ones of a change.
pub const CANDIDATE_COST: u64 = 15;
pub const CHANGE_COST: u64 = 30;

/// The waste that calls for a new plan, in costs of a plan.
const WASTE_PER_PLAN: u64 = 3;

/// The effort of a segment of the chain for each core in its checkpoint, and the least and the most
/// cores that count. They keep the checkpoints to a small part of the work, and a segment's changes
/// to about 100 MB.
const SEGMENT_EFFORT: u64 = 50_000;
const SEGMENT_CORES: [usize; 2] = [256, 4_096];

/// So many of the largest kinds are members (`links.rs`) from the start, however small they are.
const FIRST_MEMBERS: usize = 256;

/// A meeting that was not quiet, at so many interactions after a checkpoint.
#[derive(Clone, Copy)]
pub struct Change {
    pub after: u64,
    pub from: [Core; 2],
}

/// All that fixes the chain's future, so that it can be played again from here.
#[derive(Clone, PartialEq)]
pub struct Checkpoint {
    pub now: u128,
    pub counts: Vec<(Core, u64)>,
    members: Vec<Member>,
    waste: u64,
    rngs: [Rng; 2],
}

impl Checkpoint {
    pub fn first(counts: Vec<(Core, u64)>, now: u128, rngs: [Rng; 2], with: &mut Rules) -> Self {
        counts.iter().for_each(|&(core, _)| with.field.note_used(core));
        let mut kinds = with.field.by_kind(&counts);
        kinds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let is_due = |&(before, &(_, count)): &(usize, &(Kind, u64))| {
            before < FIRST_MEMBERS || is_too_large_to_list(count, before)
        };
        let members = kinds.iter().enumerate().take_while(is_due);
        let members = members.map(|(_, &(kind, _))| Member { kind, absences: 0 });
        Self { now, members: members.collect(), counts, waste: 0, rngs }
    }

    /// The nominal nanoseconds of starting a chain with at most so many kinds.
    pub fn cost(kinds: usize) -> u64 {
        LINK_COST * kinds.min(FIRST_MEMBERS).pow(2) as u64
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.counts[..]) + size_of_val(&self.members[..])
    }
}

pub struct CoreChain {
    pub now: u128,
    /// Why the chain cannot go on: the next interaction is between these kinds, which are unfit.
    pub fault: Option<([Kind; 2], Error)>,
    crowd: Crowd,
    remnants: Remnants,
    rng: Rng,
    /// The nominal nanoseconds of the waste since the last plan.
    waste: u64,
    /// The changes that the remnants have yet to follow, each with the kinds that it gives.
    pending: Vec<(Change, [Kind; 2])>,
}

impl CoreChain {
    pub fn resume(at: &Checkpoint, with: &Rules) -> Self {
        let (mut links, [rng, other]) = (Links::default(), at.rngs.clone());
        at.members.iter().for_each(|&member| links.admit(member, &with.is_quiet()));
        let crowd = Crowd::new(&with.field.by_kind(&at.counts), links, with.field.len());
        let remnants = Remnants::new(&at.counts, other, with);
        Self {
            now: at.now,
            fault: None,
            crowd,
            remnants,
            rng,
            waste: at.waste,
            pending: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.crowd.bytes()
    }

    /// Invariant: from here, this chain and one that resumes the checkpoint play alike.
    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            now: self.now,
            counts: self.remnants.counts(),
            members: self.crowd.links.members.clone(),
            waste: self.waste,
            rngs: [self.rng.clone(), self.remnants.rng.clone()],
        }
    }

    /// Plays the *segment* that begins at a checkpoint: up to interaction `until`, a fault, or a
    /// fixed amount of work. Logs the changes if asked to, and returns the effort.
    pub fn play(
        &mut self,
        start: &Checkpoint,
        until: u128,
        with: &mut Rules,
        mut log: Option<&mut Vec<Change>>,
    ) -> Result<u64> {
        let length = (until - self.now).min(1 << 62) as u64;
        let [least, most] = SEGMENT_CORES;
        let enough = SEGMENT_EFFORT * start.counts.len().clamp(least, most) as u64;
        self.crowd.know(with.field.len());
        let mut spare = generator(self.remnants.rng.next_u64(), 0, 0);
        // The next plan is due at so much waste, or with so many hot agents.
        let (mut after, mut effort, mut next_plan) = (0, 0, (0, 0));
        while after < length && effort < enough.max(2 * next_plan.0) && self.fault.is_none() {
            if self.waste >= next_plan.0 || self.crowd.hot.len() > next_plan.1 {
                let budget = std::mem::take(&mut self.waste) / 2;
                effort += self.crowd.plan(budget, with);
                let most_hot = 2 * self.crowd.hot.len() + (1 << 16);
                next_plan = (WASTE_PER_PLAN * self.crowd.cost_of_a_plan(), most_hot);
            }
            let candidates = self.play_some(&mut after, length, with);
            let mut moves = 0;
            for (Change { after, from }, to) in self.pending.drain(..) {
                let cores =
                    self.remnants.follow([from, to], log.is_some().then_some(&mut spare), with)?;
                if let Some(log) = &mut log {
                    log.push(Change { after, from: cores });
                }
                moves += u64::from(!same_multiset(from, to));
            }
            self.waste += CANDIDATE_COST * (candidates - moves);
            effort += CANDIDATE_COST * candidates + CHANGE_COST * moves;
        }
        self.now += u128::from(after);
        Ok(effort)
    }

    /// Plays on for a while from interaction `after`, and returns the number of candidates.
    #[inline(never)]
    fn play_some(&mut self, after: &mut u64, length: u64, with: &mut Rules) -> u64 {
        let (grid, all_pairs) =
            (Grid::of(&self.crowd), self.crowd.agents * (self.crowd.agents - 1));
        let candidates = grid.candidates();
        if candidates > all_pairs {
            return self.play_all(after, length, with);
        } else if candidates == 0 {
            *after = length;
            return 0;
        }
        let gap = Geometric::new(candidates as f64, all_pairs as f64);
        // A small list changes its length often, and then needs a new grid.
        let most = (16 * grid.listed).max(grid.cold_pairs / grid.columns / 4).clamp(48, 1_024);
        let (mut rng, mut now, mut played) = (self.rng.clone(), *after, 0);
        while played < most {
            played += 1;
            // Gaps are memoryless, so one that passes the end can be cut there.
            let passed = gap.sample(&mut rng);
            if passed >= (length - now).into() {
                now = length;
                break;
            }
            now += passed as u64 + 1;
            let point = below(&mut rng, candidates);
            match grid.pair(point, &mut self.crowd, &mut rng, with) {
                Some((pair, Some(to))) => self.change(now, pair, to),
                Some((pair, None)) if !self.meet(now, pair, with) => {
                    now -= 1;
                    break;
                }
                _ => {}
            }
            if self.crowd.hot.len() as u64 > grid.listed {
                break;
            }
        }
        (self.rng, *after) = (rng, now);
        played
    }

    /// As [`Self::play_some`], while most pairs are candidates: it plays every interaction.
    fn play_all(&mut self, after: &mut u64, length: u64, with: &mut Rules) -> u64 {
        let mut played = 0;
        while *after < length && played < 256 {
            let places = self.crowd.places.total + self.crowd.hot.len() as u64;
            let drawn = [(); 2].map(|()| below(&mut self.rng, places));
            played += 1;
            if let [Some(a), Some(b)] = drawn.map(|place| self.crowd.at(place))
                && drawn[0] != drawn[1]
            {
                if !self.meet(*after + 1, [a, b], with) {
                    break;
                }
                *after += 1;
            }
        }
        played
    }

    /// Plays a meeting, unless it is a fault. Returns whether it has.
    #[inline(always)]
    fn meet(&mut self, after: u64, pair: [Agent; 2], with: &mut Rules) -> bool {
        let from = [pair[0].0, pair[1].0];
        let Some(result) = with.field.recent_result(from).or_else(|| self.ask(from, with)) else {
            return false;
        };
        if let Some(to) = result {
            self.change(after, pair, to);
        }
        true
    }

    #[inline(always)]
    fn change(&mut self, after: u64, pair: [Agent; 2], to: [Kind; 2]) {
        self.crowd.replace(pair, to);
        self.pending.push((Change { after, from: [pair[0].0, pair[1].0] }, to));
    }

    #[inline(never)]
    fn ask(&mut self, from: [Kind; 2], with: &mut Rules) -> Option<Option<[Kind; 2]>> {
        let result = with.field.result(with.rules, from);
        self.crowd.know(with.field.len());
        result.map_err(|fault| self.fault = Some((from, fault))).ok()
    }

    /// Whether the multiset of cores is known never to change again.
    pub fn is_silent(&self, with: &mut Rules) -> bool {
        let mut keeps =
            |from| with.meeting(from).is_ok_and(|meeting| same_multiset(from, meeting.to));
        self.crowd.reacting().is_some_and(|mut pairs| pairs.all(&mut keeps))
    }
}
