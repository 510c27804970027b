//! The engine `core`: it plays states without their answers, and draws those only where needed.
//!
//! In the paper's protocol, nearly all meetings that change anything only overwrite an answer. The
//! rest of a state, its *core*, changes hundreds or thousands of times for each agent, and never
//! depends on an answer (`field/`). So the cores are a Markov chain of their own, which is played
//! from change to change (`chain.rs`), and can be played again (`timeline.rs`). The chain itself
//! sees only *kinds* of cores, which leave out the *remnants*, parts that no rule reads.
//! `remnants.rs` follows it with those. Given that path, the answers are drawn by the passes of
//! `passes.rs`.
//!
//! Time is cut at the run's *marks*, the moments at which a history may take a sample. The answers
//! at a mark are drawn backwards to the mark before, with a generator of that mark's own, and only
//! if somebody asks: so a history changes nothing. The last stretch is played forwards instead,
//! from a *cut* that is early enough to have the last change of the outputs after it. Trial passes,
//! the *pilots*, place the cut. They share no draw with the answers that are reported, so the cut
//! has no effect on their law.
//!
//! The chain of the cores uses a known method, which `crowd.rs` credits. Drawing the answers
//! afterwards is this project's own.

mod chain;
mod crowd;
mod field;
mod grid;
mod links;
mod passes;
mod ranges;
mod recent;
mod remnants;
mod stock;
mod tagged;
#[cfg(test)]
mod tests;
mod timeline;

use itertools::{Itertools, iproduct};
use rand::Rng as _;

pub use field::{Field, unfit};

use super::samplers::{Rng, below, generator};
use super::world::{World, merged};
use crate::model::{Census, Error, Meter, Result, same_multiset};
use chain::{CANDIDATE_COST, CHANGE_COST, Checkpoint, CoreChain};
use field::{Answer, Core, KEPT, Rules};
use passes::{Answers, Changes, Path, Unopposed};
use ranges::Ranges;
use timeline::Timeline;

/// The most agents that the engine holds. `stock.rs` needs fewer than 2³¹.
pub const MOST_AGENTS: u64 = 2_000_000_000;

/// The nominal nanoseconds for each agent of drawing the answers at the end.
pub const SETTLING_COST: u64 = 3_000;

/// The number of changes of the outputs that a pilot must see after a cut. The meetings are
/// independent, so the chance that the real pass then sees no change is negligible. If it does, the
/// result says so.
const PILOT_CHANGES: u64 = 200;

/// A stretch of a run in which only the cores are played.
pub struct Cores<'f> {
    field: &'f mut Field,
    timeline: Timeline,
    /// The times of the marks in order, each with its answers if they have been drawn. The first
    /// mark is the start, whose answers are always known.
    marks: Vec<(u128, Option<Answers>)>,
    seed: u64,
    /// The nominal nanoseconds of the chain so far.
    effort: u64,
}

/// The numbers of the random streams, apart from the one that each mark has.
enum Stream {
    CoreChain = 1,
    Remnants,
    Pilots,
    LastStretch,
}

fn split(field: &mut Field, world: &mut World, census: &Census) -> Result<Answers> {
    let mut answers = Answers::new();
    for &(state, count) in census {
        *answers.entry(field.split(&mut world.rules, state)?).or_default() += count;
    }
    Ok(answers)
}

fn by_core(answers: &Answers) -> Vec<(Core, u64)> {
    merged(answers.iter().map(|(&(core, _), &count)| (core, count)).collect())
}

/// The nominal nanoseconds of starting the engine here, and of each interaction then, estimated
/// from a sample of meetings.
pub fn forecast(field: &mut Field, world: &mut World, census: &Census) -> Result<(u64, f64)> {
    let counts = by_core(&split(field, world, census)?);
    let ranges = Ranges::new(counts.iter().copied());
    let (samples, mut changing) = (world.agents.min(50_000), 0);
    for _ in 0..samples {
        let agents = [(); 2].map(|()| below(&mut world.rng, world.agents));
        let cores = agents.map(|agent| ranges.locate(agent).0);
        changing += u64::from(field.seems_to_change(&mut world.rules, cores)?);
    }
    let of_a_change = CHANGE_COST + 4 * CANDIDATE_COST;
    Ok((Checkpoint::cost(counts.len()), (of_a_change * changing) as f64 / samples as f64))
}

impl<'f> Cores<'f> {
    pub fn start(field: &'f mut Field, world: &mut World, census: &Census) -> Result<Self> {
        let (answers, seed) = (split(field, world, census)?, world.rng.next_u64());
        let rngs = [Stream::CoreChain, Stream::Remnants].map(|it| generator(seed, 0, it as u64));
        let mut with = Rules { field, rules: &mut world.rules };
        let start = Checkpoint::first(by_core(&answers), world.now, rngs, &mut with);
        let chain = CoreChain::resume(&start, &with);
        let marks = vec![(world.now, Some(answers))];
        Ok(Self { field, timeline: Timeline::new(chain), marks, seed, effort: 0 })
    }

    /// The nominal nanoseconds so far.
    pub fn effort(&self) -> u64 {
        self.effort
    }

    pub fn bytes(&self) -> usize {
        self.field.bytes() + self.timeline.bytes + self.timeline.chain.bytes()
    }

    pub fn are_silent(&mut self, world: &mut World) -> bool {
        self.timeline.chain.is_silent(&mut Rules { field: self.field, rules: &mut world.rules })
    }

    /// Why the next meeting cannot be played here, if it cannot. The path up to it stands.
    pub fn fault(&self) -> Option<&Error> {
        self.timeline.chain.fault.as_ref().map(|(_, fault)| fault)
    }

    /// Plays the meeting at which the chain has stopped with a fault, if any, on the whole states
    /// of `census`. To draw it anew would bias the run against it.
    pub fn play_faulty_meeting(&mut self, world: &mut World, mut census: Census) -> Result<Census> {
        let Some((kinds, _)) = self.timeline.chain.fault else { return Ok(census) };
        let mut pair = [0; 2];
        for (state, kind) in pair.iter_mut().zip(kinds) {
            let members =
                census.iter().positions(|&(state, _)| self.field.has(kind, state)).collect_vec();
            let counts = members.iter().map(|&at| census[at].1);
            let mut point = below(&mut world.rng, counts.clone().sum());
            let at = members[super::samplers::locate(counts, &mut point)];
            (*state, census[at].1) = (census[at].0, census[at].1 - 1);
        }
        let (result, _) = world.rules.play(pair)?;
        world.now += 1;
        if !same_multiset(pair, result) {
            world.last_change = world.now;
        }
        if world.rules.alters_outputs(pair, result) {
            world.note_output_change(world.now);
        }
        census.retain(|&(_, count)| count > 0);
        Ok(merged(census.into_iter().chain(result.map(|state| (state, 1))).collect()))
    }

    /// Runs up to interaction `until`, and never past it. It may pause earlier.
    pub fn advance(&mut self, world: &mut World, until: u128) -> Result<()> {
        self.effort += self
            .timeline
            .extend(until, &mut Rules { field: self.field, rules: &mut world.rules })?;
        world.now = self.timeline.now();
        Ok(())
    }

    /// Some of the states that a meeting could give now, whatever the answers are, unless more than
    /// `most` cores occur.
    pub fn writable_states(&mut self, world: &mut World, most: usize) -> Option<Census> {
        let cores = self.timeline.chain.checkpoint().counts;
        if cores.len() > most {
            return None;
        }
        let pairs = iproduct!(&cores, &cores).filter(|(a, b)| a.0 != b.0 || a.1 > 1);
        let meetings =
            pairs.filter_map(|(a, b)| self.field.meeting(&mut world.rules, [a.0, b.0]).ok());
        let written = meetings.flat_map(|meeting| meeting.to.into_iter().zip(meeting.writes));
        let written = written.filter(|&(_, answer)| answer != KEPT).unique().collect_vec();
        Some(written.into_iter().map(|(core, answer)| (self.field.join(core, answer), 1)).collect())
    }

    /// Makes the present a mark.
    pub fn mark(&mut self) {
        self.marks.push((self.timeline.now(), None));
    }

    /// The states at the last mark.
    pub fn sample(&mut self, world: &mut World, meter: &Meter) -> Result<Census> {
        let answers = self.answers_at_mark(self.marks.len() - 1, world, meter)?;
        Ok(self.census(&answers))
    }

    fn census(&self, answers: &Answers) -> Census {
        answers.iter().map(|(&(core, answer), &n)| (self.field.join(core, answer), n)).collect()
    }

    fn path<'p, 'r>(
        &'p mut self,
        world: &'p mut World<'r>,
        meter: Option<&'p Meter>,
    ) -> Path<'p, 'r> {
        Path {
            timeline: &mut self.timeline,
            with: Rules { field: self.field, rules: &mut world.rules },
            meter,
        }
    }

    fn rng(&self, stream: Stream) -> Rng {
        generator(self.seed, 0, stream as u64)
    }

    fn answers_at_mark(
        &mut self,
        last: usize,
        world: &mut World,
        meter: &Meter,
    ) -> Result<Answers> {
        // Back to a mark whose answers are known, or are not needed.
        let (mut pending, mut answers) = (Vec::new(), Answers::new());
        for index in (0..=last).rev() {
            if let Some(known) = &self.marks[index].1 {
                answers = known.clone();
                break;
            }
            let (from, to) = (self.marks[index - 1].0, self.marks[index].0);
            let mut rng = generator(self.seed, index as u64, 0);
            let written = self.path(world, Some(meter)).backwards(from, to, &mut rng)?;
            let is_complete = written.is_complete();
            pending.push((index, written, rng));
            if is_complete {
                break;
            }
        }
        for (index, written, mut rng) in pending.into_iter().rev() {
            answers = written.completed(answers, &mut rng);
            self.marks[index].1 = Some(answers.clone());
        }
        Ok(answers)
    }

    /// A draw of the answers at some time that has nothing to do with those at the marks.
    fn fresh_answers(
        &mut self,
        time: u128,
        world: &mut World,
        meter: Option<&Meter>,
        rng: &mut Rng,
    ) -> Result<Answers> {
        let (origin, start) = self.marks[0].clone();
        let written = self.path(world, meter).backwards(origin, time, rng)?;
        Ok(written.completed(start.unwrap_or_default(), rng))
    }

    /// A late time after which a pilot sees the outputs change often, or else the start.
    fn cut(&mut self, unopposed: Unopposed, world: &mut World, meter: &Meter) -> Result<u128> {
        let (origin, now, mut rng) = (self.marks[0].0, world.now, self.rng(Stream::Pilots));
        let step = 2 * u128::from(world.agents);
        let mut is_early_enough = |time: u128| {
            if time == origin {
                return Ok(true);
            }
            let start = self.fresh_answers(time, world, Some(meter), &mut rng)?;
            let mut changes = Changes::new(&start, unopposed, PILOT_CHANGES, self.field);
            self.path(world, Some(meter)).forwards(&start, [time, now], &mut changes, &mut rng)?;
            Ok::<_, Error>(changes.has_enough())
        };
        // An exponential search, and then bisection.
        let (mut late, mut reach) = (unopposed.since, step);
        let mut early = late.saturating_sub(reach).max(origin);
        while !is_early_enough(early)? {
            (late, reach) = (early, 4 * reach);
            early = late.saturating_sub(reach).max(origin);
        }
        while late - early > 8 * step {
            let middle = early.midpoint(late);
            *(if is_early_enough(middle)? { &mut early } else { &mut late }) = middle;
        }
        Ok(early)
    }

    /// Draws the present states, and brings the world up to date. The marks after the cut get their
    /// states anew, and `revise` is told.
    pub fn settle(
        &mut self,
        world: &mut World,
        meter: &Meter,
        mut revise: impl FnMut(u128, Census),
    ) -> Result<Census> {
        meter.check()?;
        let origin = self.marks[0].0;
        let unopposed = self.path(world, Some(meter)).unopposed(origin)?;
        let (cut, mut rng) = (self.cut(unopposed, world, meter)?, self.rng(Stream::LastStretch));
        let before = self.marks.partition_point(|(time, _)| *time <= cut) - 1;
        let mark = self.marks[before].0;
        let written = self.path(world, Some(meter)).backwards(mark, cut, &mut rng)?;
        let earlier = match written.is_complete() {
            true => Answers::new(),
            false => self.answers_at_mark(before, world, meter)?,
        };
        let mut answers = written.completed(earlier, &mut rng);
        let mut changes = Changes::new(&answers, unopposed, u64::MAX, self.field);
        let later = self.marks[before + 1..].iter().map(|(time, _)| *time);
        for (from, to) in [cut]
            .into_iter()
            .chain(later)
            .chain([world.now])
            .collect_vec()
            .into_iter()
            .tuple_windows()
        {
            answers = self.path(world, Some(meter)).forwards(
                &answers,
                [from, to],
                &mut changes,
                &mut rng,
            )?;
            revise(to, self.census(&answers));
        }
        let entered = changes.is_entered.iter().positions(|&is_entered| is_entered);
        let width = self.field.answers();
        for state in entered.map(|at| self.field.join((at / width) as Core, (at % width) as Answer))
        {
            world.rules.note_used([state; 2]);
        }
        let undated = (cut > origin).then_some(cut);
        world.last_change = changes.last_of_states.or(undated).unwrap_or(world.last_change);
        match changes.last_of_outputs {
            Some(time) => world.note_output_change(time),
            None => undated.into_iter().for_each(|cut| world.note_undated_change(cut)),
        }
        Ok(self.noted(&answers, world))
    }

    /// As [`Self::settle`], for a run that is interrupted. It leaves the last change undated, and
    /// goes back only until every agent has been written to, which cannot be interrupted.
    pub fn settle_in_haste(&mut self, world: &mut World) -> Result<Census> {
        let answers =
            self.fresh_answers(world.now, world, None, &mut self.rng(Stream::LastStretch))?;
        world.last_change = world.now;
        world.note_undated_change(world.now);
        Ok(self.noted(&answers, world))
    }

    fn noted(&self, answers: &Answers, world: &mut World) -> Census {
        let census = self.census(answers);
        census.iter().for_each(|&(state, _)| world.rules.note_used([state; 2]));
        census
    }
}
