//! Two ways to draw the answers, given the path of the cores.
//!
//! *Backwards*, an agent's answer at some time is the last one that was written to it. That takes
//! about one step for each agent, however long the stretch. *Forwards*, from known answers, every
//! overwriting that changes one is played, which also dates the changes.

use std::collections::BTreeMap;

use super::chain::Change;
use super::field::{Answer, Core, Field, KEPT, Rules};
use super::tagged::{Scribe, Tag, Tagged};
use super::timeline::Timeline;
use crate::model::{Meter, Result, same_multiset};
use crate::simulate::samplers::{Rng, hypergeometric};

/// The number of agents with each core and answer.
pub type Answers = BTreeMap<(Core, Answer), u64>;

/// All that a pass reads.
pub struct Path<'p, 'r> {
    pub timeline: &'p mut Timeline,
    pub with: Rules<'p, 'r>,
    /// The meter that can stop a pass. Without one, a pass runs to its end.
    pub meter: Option<&'p Meter>,
}

/// The tag of an agent whose answer has been found. Any other is *open*, and is tagged with the
/// core that it has at the later end of the stretch.
const CLOSED: Tag = Tag::MAX;

/// The scribe of a pass backwards, which finds the last answer written to each agent.
struct LastWrites {
    open: u64,
    /// The number of closed agents with each core and answer.
    found: Vec<u64>,
    answers: usize,
}

impl Scribe for LastWrites {
    #[inline(always)]
    fn is_affected(&self, tag: Tag, _: Answer) -> bool {
        tag != CLOSED
    }

    #[inline(always)]
    fn meet(
        &mut self,
        _: u128,
        _: [[Core; 2]; 2],
        mut tags: [Tag; 2],
        writes: [Answer; 2],
    ) -> [Tag; 2] {
        for (tag, answer) in tags.iter_mut().zip(writes) {
            if *tag != CLOSED && answer != KEPT {
                self.found[*tag as usize * self.answers + usize::from(answer)] += 1;
                (*tag, self.open) = (CLOSED, self.open - 1);
            }
        }
        tags
    }

    fn is_idle(&self, _: u128) -> bool {
        self.open == 0
    }
}

/// The answers at the end of a stretch, as far as the stretch itself has written them.
pub struct Written {
    found: Answers,
    /// The other agents, by their cores at the start and at the end.
    open: Vec<(Core, Core, u64)>,
}

impl Written {
    pub fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    /// All the answers at the end, given those at the start. Which agents stay open depends on the
    /// cores alone. So at the start they are a uniform sample of those with their core, and their
    /// answers are hypergeometric.
    pub fn completed(mut self, mut at_the_start: Answers, rng: &mut Rng) -> Answers {
        for (early, late, mut wanted) in self.open {
            let same_core = (early, 0)..=(early, Answer::MAX);
            let mut total: u64 =
                at_the_start.range(same_core.clone()).map(|(_, count)| count).sum();
            for (&(_, answer), count) in at_the_start.range_mut(same_core) {
                let drawn =
                    if wanted == 0 { 0 } else { hypergeometric(rng, total, *count, wanted) };
                (total, wanted, *count) = (total - *count, wanted - drawn, *count - drawn);
                *self.found.entry((late, answer)).or_default() += drawn;
            }
        }
        self.found.retain(|_, count| *count > 0);
        self.found
    }
}

/// A last stretch of the run in which at most one answer can be written: its start, and that
/// answer.
#[derive(Clone, Copy)]
pub struct Unopposed {
    pub since: u128,
    answer: Option<Answer>,
}

/// The scribe of a pass forwards, with the changes that it has seen. Its tags are answers, and its
/// steps are interactions.
pub struct Changes {
    unopposed: Unopposed,
    /// The number of agents whose answer is not the unopposed one.
    dissenters: u64,
    /// The number of changes of the outputs after which the pass stops.
    enough: u64,
    pub of_outputs: u64,
    pub last_of_outputs: Option<u128>,
    pub last_of_states: Option<u128>,
    /// For each core and answer, whether some agent has entered that state.
    pub is_entered: Vec<bool>,
    answers: usize,
}

impl Changes {
    pub fn new(start: &Answers, unopposed: Unopposed, enough: u64, field: &Field) -> Self {
        let others = start.iter().filter(|&(&(_, answer), _)| Some(answer) != unopposed.answer);
        Self {
            unopposed,
            dissenters: others.map(|(_, count)| count).sum(),
            enough,
            of_outputs: 0,
            last_of_outputs: None,
            last_of_states: None,
            is_entered: vec![false; field.len() * field.answers()],
            answers: field.answers(),
        }
    }

    pub fn has_enough(&self) -> bool {
        self.of_outputs >= self.enough
    }
}

impl Scribe for Changes {
    #[inline(always)]
    fn is_affected(&self, tag: Tag, answer: Answer) -> bool {
        tag != Tag::from(answer)
    }

    #[inline(always)]
    fn meet(
        &mut self,
        time: u128,
        [from, to]: [[Core; 2]; 2],
        old: [Tag; 2],
        writes: [Answer; 2],
    ) -> [Tag; 2] {
        let new =
            [0, 1].map(|side| if writes[side] == KEPT { old[side] } else { writes[side].into() });
        if !same_multiset([0, 1].map(|s| (from[s], old[s])), [0, 1].map(|s| (to[s], new[s]))) {
            self.last_of_states = Some(time);
            (0..2).for_each(|s| {
                self.is_entered[to[s] as usize * self.answers + new[s] as usize] = true
            });
        }
        if !same_multiset(old, new) {
            let dissenters = |tags: [Tag; 2]| {
                tags.iter().filter(|&&tag| Some(tag as Answer) != self.unopposed.answer).count()
                    as u64
            };
            self.dissenters = self.dissenters + dissenters(new) - dissenters(old);
            (self.of_outputs, self.last_of_outputs) = (self.of_outputs + 1, Some(time));
        }
        new
    }

    #[inline(always)]
    fn is_idle(&self, time: u128) -> bool {
        let is_settled = self.dissenters == 0 || self.unopposed.answer.is_none();
        (is_settled && time >= self.unopposed.since) || self.has_enough()
    }
}

impl Path<'_, '_> {
    fn check(&self) -> Result<()> {
        Ok(self.meter.map_or(Ok(()), Meter::check)?)
    }

    #[inline(always)]
    fn play_quiet(
        &self,
        agents: &mut Tagged,
        [mut from, to]: [u128; 2],
        scribe: &mut impl Scribe,
        rng: &mut Rng,
    ) -> Result<()> {
        loop {
            from = agents.play_quiet(
                [from, to],
                &|cores| self.with.field.quiet(self.with.rules, cores),
                scribe,
                rng,
            );
            if from == to {
                return Ok(());
            }
            self.check()?;
        }
    }

    /// What the interactions after `from`, up to `to`, leave written.
    pub fn backwards(&mut self, from: u128, to: u128, rng: &mut Rng) -> Result<Written> {
        let counts = self.timeline.counts_at(to, &mut self.with)?;
        let (answers, open) =
            (self.with.field.answers(), counts.iter().map(|(_, count)| count).sum());
        let mut agents =
            Tagged::new(self.with.field, counts.into_iter().map(|(core, n)| (core, core, n)));
        let mut scribe =
            LastWrites { open, found: vec![0; self.with.field.len() * answers], answers };
        // Steps count back from `to`.
        let mut step = 0;
        'segments: for index in self.timeline.covering(from, to).rev() {
            let segment = self.timeline.segment(index, &mut self.with)?;
            for (done, (time, Change { from: before, .. })) in
                segment.events(from, to).rev().enumerate()
            {
                self.play_quiet(&mut agents, [step, to - time], &mut scribe, rng)?;
                if scribe.open == 0 {
                    break 'segments;
                } else if done % 1_024 == 0 {
                    self.check()?;
                }
                step = to - time + 1;
                let meeting = self.with.meeting(before)?;
                agents.meet(step, [meeting.to, before], meeting.writes, &mut scribe, rng);
            }
        }
        self.play_quiet(&mut agents, [step, to - from], &mut scribe, rng)?;
        let found = scribe.found.into_iter().enumerate().filter(|&(_, count)| count > 0);
        Ok(Written {
            found: found
                .map(|(at, n)| (((at / answers) as Core, (at % answers) as Answer), n))
                .collect(),
            open: agents.counts().filter(|&(_, tag, _)| tag != CLOSED).collect(),
        })
    }

    /// The answers after interaction `to`, from those after interaction `from`.
    pub fn forwards(
        &mut self,
        start: &Answers,
        [from, to]: [u128; 2],
        changes: &mut Changes,
        rng: &mut Rng,
    ) -> Result<Answers> {
        let tagged = start.iter().map(|(&(core, answer), &count)| (core, answer.into(), count));
        let (mut agents, mut now) = (Tagged::new(self.with.field, tagged), from);
        for index in self.timeline.covering(from, to) {
            if changes.has_enough() {
                break;
            }
            let segment = self.timeline.segment(index, &mut self.with)?;
            for (done, (time, Change { from: before, .. })) in segment.events(from, to).enumerate()
            {
                self.play_quiet(&mut agents, [now, time - 1], changes, rng)?;
                if done % 1_024 == 0 {
                    self.check()?;
                }
                now = time;
                let meeting = self.with.meeting(before)?;
                agents.meet(time, [before, meeting.to], meeting.writes, changes, rng);
            }
        }
        self.play_quiet(&mut agents, [now, to], changes, rng)?;
        Ok(agents.counts().map(|(core, tag, count)| ((core, tag as Answer), count)).collect())
    }

    /// The longest last part of the time since `origin` in which no two answers can be written.
    pub fn unopposed(&mut self, origin: u128) -> Result<Unopposed> {
        let (now, mut counts) = (self.timeline.now(), vec![0_u64; self.with.field.len()]);
        let mut present: Vec<Core> = Vec::new();
        for (core, count) in self.timeline.chain.checkpoint().counts {
            counts[core as usize] = count;
            present.push(core);
        }
        let mut answer = None;
        // Whether the meetings of this core write no other answer than the one found so far.
        let mut agrees =
            |path: &Self, core: Core, present: &[Core], counts: &[u64], also: [Answer; 2]| {
                let partners = present
                    .iter()
                    .filter(|&&other| counts[other as usize] > u64::from(other == core));
                let pairs = partners.flat_map(|&other| [[core, other], [other, core]]);
                let quiet = pairs.filter_map(|pair| path.with.field.quiet(path.with.rules, pair));
                let mut written = quiet.flatten().chain(also).filter(|&one| one != KEPT);
                (written.all(|one| *answer.get_or_insert(one) == one), answer)
            };
        let mut found = Unopposed { since: origin, answer: None };
        for &core in &present {
            match agrees(self, core, &present, &counts, [KEPT; 2]) {
                (true, answer) => found.answer = answer,
                (false, _) => return Ok(Unopposed { since: now, ..found }),
            }
        }
        for index in self.timeline.covering(origin, now).rev() {
            self.check()?;
            for (time, Change { from: before, .. }) in
                self.timeline.segment(index, &mut self.with)?.events(origin, now).rev()
            {
                let meeting = self.with.meeting(before)?;
                match agrees(self, before[0], &[], &counts, meeting.writes) {
                    (true, answer) => found.answer = answer,
                    (false, _) => return Ok(Unopposed { since: time, ..found }),
                }
                meeting.to.into_iter().for_each(|core| counts[core as usize] -= 1);
                before.into_iter().for_each(|core| counts[core as usize] += 1);
                for core in before {
                    // Only a first or a second agent makes new pairs possible, and both of the
                    // meeting may have this core.
                    if counts[core as usize] > 3 {
                        continue;
                    }
                    present.retain(|&other| counts[other as usize] > 0 && other != core);
                    present.push(core);
                    match agrees(self, core, &present, &counts, [KEPT; 2]) {
                        (true, answer) => found.answer = answer,
                        (false, _) => return Ok(Unopposed { since: time, ..found }),
                    }
                }
            }
        }
        Ok(found)
    }
}
