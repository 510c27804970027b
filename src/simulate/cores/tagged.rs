//! Agents that have a core and a *tag*, and the meetings among them that change no core.
//!
//! Given the path of the cores, each interaction between two of its changes is an independent and
//! uniform draw from the pairs of agents that are quiet at that time. What a tag means,
//! and what an overwriting does to it, is up to a [`Scribe`].

use std::cmp::Reverse;

use itertools::iproduct;

use super::field::{Answer, Core, Field, KEPT, Kind};
use super::stock::Stock;
use crate::simulate::samplers::{Geometric, Rng, below, locate};
use crate::simulate::world::merged;

pub type Tag = u32;

/// A pass pauses after playing so many quiet meetings, so that it can be stopped.
const MEETINGS_PER_PAUSE: u128 = 1 << 22;

/// Follows the answers through a stretch of time, forwards or backwards.
pub trait Scribe {
    /// Whether anything happens to an agent with this tag when this answer is written.
    fn is_affected(&self, tag: Tag, answer: Answer) -> bool;

    /// The new tags of two agents whose cores go from one pair to another, at so many interactions
    /// into the stretch.
    fn meet(
        &mut self,
        step: u128,
        cores: [[Core; 2]; 2],
        tags: [Tag; 2],
        writes: [Answer; 2],
    ) -> [Tag; 2];

    /// Whether no quiet meeting after this step needs to be played.
    fn is_idle(&self, step: u128) -> bool;
}

/// Tells what the meeting of two cores writes, if it is quiet.
pub trait Quiet: Fn([Core; 2]) -> Option<[Answer; 2]> {}
impl<F: Fn([Core; 2]) -> Option<[Answer; 2]>> Quiet for F {}

#[derive(Clone, Default)]
struct Group {
    kind: Kind,
    total: u64,
    by_tag: Vec<(Tag, u64)>,
    /// Its place in the list, if it is listed.
    place: Option<usize>,
}

/// The population during a pass, counted by core and tag.
pub struct Tagged {
    agents: u64,
    /// The agents of each core.
    groups: Vec<Group>,
    /// Every core that occurs, and some that no longer do. The large ones tend to come first.
    listed: Vec<Core>,
    /// The number of agents of each listed core.
    totals: Stock,
    changes_since_sorting: usize,
}

/// What quiet meetings write, by kind.
struct WriteTable {
    /// The row of each place in the list, and the number of rows: one for each kind.
    row_of: Vec<usize>,
    rows: usize,
    /// For each two kinds, row by row: what their meeting writes to the first, as the initiator and
    /// as the responder.
    to_first: Vec<[Answer; 2]>,
    /// For one agent of each kind: the ordered pairs with it that write each answer to it.
    hits: Vec<Vec<(Answer, u64)>>,
    quiet_pairs: u64,
}

impl WriteTable {
    /// What a meeting writes to the agent with the core at `place`, which is on this side of it.
    #[inline(always)]
    fn written(&self, [place, other]: [usize; 2], side: usize) -> Answer {
        self.to_first[self.row_of[place] * self.rows + self.row_of[other]][side]
    }

    /// The number of ordered pairs whose meeting affects one given agent, which has this tag and
    /// the core at `place`.
    #[inline(always)]
    fn affecting(&self, place: usize, tag: Tag, scribe: &impl Scribe) -> u64 {
        self.hits[self.row_of[place]]
            .iter()
            .filter(|hit| scribe.is_affected(tag, hit.0))
            .map(|hit| hit.1)
            .sum()
    }
}

impl Tagged {
    pub fn new(field: &Field, agents: impl IntoIterator<Item = (Core, Tag, u64)>) -> Self {
        let groups = (0..field.len() as Core)
            .map(|core| Group { kind: field.kind(core), ..Group::default() })
            .collect();
        let (listed, totals) = Default::default();
        let mut tagged = Self { agents: 0, groups, listed, totals, changes_since_sorting: 0 };
        for (core, tag, count) in agents.into_iter().filter(|agents| agents.2 > 0) {
            tagged.agents += count;
            tagged.put(core, tag, count);
            tagged.count(core, count as i32);
        }
        tagged.sort();
        tagged
    }

    pub fn counts(&self) -> impl Iterator<Item = (Core, Tag, u64)> {
        self.listed.iter().flat_map(|&core| {
            self.groups[core as usize].by_tag.iter().map(move |&(tag, count)| (core, tag, count))
        })
    }

    fn sort(&mut self) {
        let mut cores = std::mem::take(&mut self.listed);
        cores.iter().for_each(|&core| self.groups[core as usize].place = None);
        cores.retain(|&core| self.groups[core as usize].total > 0);
        cores.sort_by_key(|&core| Reverse(self.groups[core as usize].total));
        (self.totals, self.changes_since_sorting) = (Stock::default(), 0);
        cores
            .into_iter()
            .for_each(|core| self.count(core, self.groups[core as usize].total as i32));
    }

    /// Changes the total of a core in the list, which gets a place there if it has none.
    #[inline(always)]
    fn count(&mut self, core: Core, change: i32) {
        let place = *self.groups[core as usize].place.get_or_insert_with(|| {
            self.totals.reach(self.listed.len());
            self.listed.push(core);
            self.listed.len() - 1
        });
        self.totals.add(place, change);
    }

    #[inline(always)]
    fn put(&mut self, core: Core, tag: Tag, count: u64) {
        let group = &mut self.groups[core as usize];
        group.total += count;
        match group.by_tag.iter_mut().find(|entry| entry.0 == tag) {
            Some(entry) => entry.1 += count,
            None => group.by_tag.push((tag, count)),
        }
    }

    /// Takes out one agent of this core, by the position of its tag.
    #[inline(always)]
    fn take_at(&mut self, core: Core, place: usize) -> Tag {
        let group = &mut self.groups[core as usize];
        group.total -= 1;
        group.by_tag[place].1 -= 1;
        let (tag, left) = group.by_tag[place];
        if left == 0 {
            group.by_tag.swap_remove(place);
        }
        tag
    }

    /// Takes out a uniformly random agent of this core.
    #[inline(always)]
    fn take(&mut self, core: Core, rng: &mut Rng) -> Tag {
        let group = &self.groups[core as usize];
        let place = match group.by_tag.len() {
            1 => 0,
            _ => locate(group.by_tag.iter().map(|entry| entry.1), &mut below(rng, group.total)),
        };
        self.take_at(core, place)
    }

    /// Plays a meeting of two uniformly random agents with the cores `cores[0]`, which get the
    /// cores `cores[1]`.
    #[inline(always)]
    pub fn meet(
        &mut self,
        step: u128,
        cores: [[Core; 2]; 2],
        writes: [Answer; 2],
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) {
        let tags = [self.take(cores[0][0], rng), self.take(cores[0][1], rng)];
        let tags = scribe.meet(step, cores, tags, writes);
        (0..2).for_each(|side| self.put(cores[1][side], tags[side], 1));
        if cores[0] != cores[1] {
            cores[0].into_iter().for_each(|core| self.count(core, -1));
            cores[1].into_iter().for_each(|core| self.count(core, 1));
            self.changes_since_sorting += 1;
        }
    }

    /// Plays the quiet meetings that follow step `from`, up to step `to`. Returns the step that it
    /// has reached, which is earlier if it pauses.
    #[inline(always)]
    pub fn play_quiet(
        &mut self,
        [from, to]: [u128; 2],
        quiet: &impl Quiet,
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) -> u128 {
        if from == to || scribe.is_idle(from) {
            return to;
        }
        let size = self.listed.len();
        let is_short = to - from <= (size * size / 4 + 8) as u128;
        if !is_short || self.changes_since_sorting > 8 * size {
            self.sort();
        }
        if !is_short {
            return self.skip_to_hits([from, to], quiet, scribe, rng);
        }
        let to = to.min(from + MEETINGS_PER_PAUSE);
        (from + 1..=to).for_each(|step| _ = self.play_any(step, quiet, scribe, rng));
        to
    }

    /// Plays one quiet meeting, by drawing pairs until one is. Returns the positions of its cores.
    #[inline(always)]
    fn play_any(
        &mut self,
        step: u128,
        quiet: &impl Quiet,
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) -> [usize; 2] {
        loop {
            let first = below(rng, self.agents);
            let second = below(rng, self.agents - 1);
            let second = second + u64::from(second >= first);
            let places = [self.totals.locate(first), self.totals.locate(second)];
            let cores = places.map(|place| self.listed[place]);
            if let Some(writes) = quiet(cores) {
                if writes != [KEPT; 2] {
                    self.meet(step, [cores; 2], writes, scribe, rng);
                }
                return places;
            }
        }
    }

    fn writes(&self, quiet: &impl Quiet) -> WriteTable {
        let groups = self.listed.iter().map(|&core| &self.groups[core as usize]);
        let kinds = merged(groups.clone().map(|group| (group.kind, group.total)).collect());
        let size = kinds.len();
        let mut table = WriteTable {
            row_of: groups.map(|group| kinds.partition_point(|it| it.0 < group.kind)).collect(),
            rows: size,
            to_first: vec![[KEPT; 2]; size * size],
            hits: vec![Vec::new(); size],
            quiet_pairs: 0,
        };
        for (i, j) in iproduct!(0..size, 0..size) {
            let Some(writes) = quiet([kinds[i].0, kinds[j].0]) else {
                continue;
            };
            let counts = [kinds[i].1, kinds[j].1];
            table.quiet_pairs += counts[0] * (counts[1] - u64::from(i == j));
            for (side, [own, other]) in [[i, j], [j, i]].into_iter().enumerate() {
                let (answer, partners) = (writes[side], counts[1 - side] - u64::from(i == j));
                table.to_first[own * size + other][side] = answer;
                match table.hits[own].iter_mut().find(|hit| hit.0 == answer) {
                    Some(hit) => hit.1 += partners,
                    None if answer != KEPT => table.hits[own].push((answer, partners)),
                    None => {}
                }
            }
        }
        table
    }

    /// As [`Self::play_quiet`], but it jumps from one *hit*, a meeting that affects some agent, to
    /// the next.
    fn skip_to_hits(
        &mut self,
        [mut step, to]: [u128; 2],
        quiet: &impl Quiet,
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) -> u128 {
        let table = self.writes(quiet);
        // A meeting that affects both its agents counts twice in these weights.
        let weight = |this: &Self, place: usize, scribe: &_| -> u64 {
            let tags = this.groups[this.listed[place] as usize].by_tag.iter();
            tags.map(|&(tag, count)| count * table.affecting(place, tag, scribe)).sum()
        };
        let mut weights: Vec<u64> =
            (0..self.listed.len()).map(|place| weight(self, place, scribe)).collect();
        let mut total: u64 = weights.iter().sum();
        for _ in 0..MEETINGS_PER_PAUSE {
            if step == to || total == 0 || scribe.is_idle(step) {
                return to;
            }
            let places = if total > table.quiet_pairs {
                step += 1;
                self.play_any(step, quiet, scribe, rng)
            } else {
                step += Geometric::new(total as f64, table.quiet_pairs as f64).sample(rng) + 1;
                if step > to {
                    return to;
                }
                let mut point = below(rng, total);
                let place = locate(weights.iter().copied(), &mut point);
                [place, self.play_hit(step, (place, point), &table, scribe, rng)]
            };
            for place in places {
                let new = weight(self, place, scribe);
                total = total - std::mem::replace(&mut weights[place], new) + new;
            }
        }
        step
    }

    /// Plays a meeting that affects an agent of the core at `place`, from a uniform point of that
    /// core's weight. Returns the position of the partner's core.
    #[inline(always)]
    fn play_hit(
        &mut self,
        step: u128,
        (place, mut point): (usize, u64),
        table: &WriteTable,
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) -> usize {
        let core = self.listed[place];
        let tags = self.groups[core as usize].by_tag.iter();
        let which =
            locate(tags.map(|&(tag, n)| n * table.affecting(place, tag, scribe)), &mut point);
        let tag = self.take_at(core, which);
        let is_hit =
            |scribe: &_, tag, answer| answer != KEPT && Scribe::is_affected(scribe, tag, answer);
        let partners = |other: usize, side: usize| {
            let answer = table.written([place, other], side);
            u64::from(is_hit(&*scribe, tag, answer))
                * self.groups[self.listed[other] as usize].total
        };
        let mut point = below(rng, table.affecting(place, tag, scribe));
        let other =
            locate((0..self.listed.len()).map(|j| partners(j, 0) + partners(j, 1)), &mut point);
        let side = usize::from(point >= partners(other, 0));
        let cores = [core, self.listed[other]];
        let mut tags = [tag, self.take(cores[1], rng)];
        let writes = [table.written([place, other], side), table.written([other, place], 1 - side)];
        // If both are affected, the meeting is played only when it is drawn for its initiator.
        if side == 0 || !is_hit(&*scribe, tags[1], writes[1]) {
            tags = scribe.meet(step, [cores; 2], tags, writes);
        }
        (0..2).for_each(|side| self.put(cores[side], tags[side], 1));
        other
    }
}
