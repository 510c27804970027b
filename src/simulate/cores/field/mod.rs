//! States as a *core* and an *answer*, and what a meeting does to each.
//!
//! Invariant: a meeting changes the cores alike whatever the two answers are, and either keeps an
//! agent's answer or overwrites it with one fixed value. That is checked for each pair of cores
//! that occur together. With many colours there are too many such pairs to try all k² answers on
//! each, or even to remember them. So only the pairs of *early* cores are checked on all answers,
//! and the others on two. In a table, every core is early.

use std::cell::Cell;
use std::hash::BuildHasher;

use itertools::{Either, Itertools, iproduct};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{Error, Outcomes, Pair, Result, StateId, bail, same_multiset};
use crate::simulate::rules::RunRules;

/// A core's number, in order of discovery.
pub type Core = u32;

/// The colour that a state outputs, or k for none.
pub type Answer = u16;

/// In place of an answer that a meeting writes: the agent keeps its own.
pub const KEPT: Answer = Answer::MAX;

/// The nominal nanoseconds of asking the protocol about one pair of states.
const CALL_COST: u64 = 50;

/// The number of early cores, times k². The early ones are those that come into use first.
const EARLY_CORES: usize = 1 << 16;

/// The rank of a core that no agent has had.
const UNUSED: u32 = u32::MAX;

/// What a meeting writes to the initiator and to the responder.
type Writes = [Answer; 2];

const UNKNOWN: (Core, Answer) = (Core::MAX, KEPT);

/// What becomes of the initiator and of the responder.
#[derive(Clone, Copy)]
pub struct Meeting {
    pub to: [Core; 2],
    pub writes: Writes,
}

/// The split of a protocol's states into cores and answers, with the meetings checked so far.
pub struct Field {
    k: usize,
    /// The core and the answer of each state, or [`UNKNOWN`].
    cores: Vec<(Core, Answer)>,
    /// The states of each core, all with different answers.
    members: Vec<Vec<(Answer, StateId)>>,
    /// The rank of each core: how many cores came into use before it.
    ranks: Vec<u32>,
    used: u32,
    /// The cores of a lower rank than this are early.
    early: u32,
    /// Recent results of [`Self::quiet`], each at a place that its pair hashes to.
    recent: Vec<Cell<([Core; 2], Option<Writes>)>>,
    /// The meetings that have happened and were not quiet.
    meetings: FxHashMap<[Core; 2], Meeting>,
    /// The nominal nanoseconds of all checks so far.
    pub effort: u64,
}

/// An error that says why the engine cannot play this protocol.
pub fn unfit(reason: impl std::fmt::Display) -> Error {
    Error::Input(format!("the engine `core` cannot apply: {reason}; choose the engine `auto`"))
}

impl Field {
    /// A field that the protocol declares, state by state, by `with_answer`.
    pub fn declared(k: usize, agents: u64) -> Self {
        let places = (8 * agents.min(1 << 14) as usize).next_power_of_two();
        let recent = vec![Cell::new(([UNUSED; 2], None)); places];
        let (cores, members, ranks, meetings) = Default::default();
        let early = (EARLY_CORES / (k * k)) as u32;
        Self { k, cores, members, ranks, used: 0, early, recent, meetings, effort: 0 }
    }

    /// The field of a table, given for each state the least one with the same core.
    pub fn listed(k: usize, agents: u64, least: &[StateId], rules: &RunRules) -> Result<Self> {
        let mut field = Self { early: UNUSED, ..Self::declared(k, agents) };
        let classes = least.iter().zip(0..).into_group_map().into_iter().sorted();
        classes.into_iter().try_for_each(|(_, states)| field.add_core(rules, states).map(drop))?;
        Ok(field)
    }

    /// The number of cores so far.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Notes that an agent has this core.
    pub fn note_used(&mut self, core: Core) {
        if self.ranks[core as usize] == UNUSED {
            (self.ranks[core as usize], self.used) = (self.used, self.used + 1);
        }
    }

    /// The number of answers: the k colours, and no output.
    pub fn answers(&self) -> usize {
        self.k + 1
    }

    pub fn bytes(&self) -> usize {
        20 * self.meetings.capacity() + (32 + 12 * self.k) * self.len()
    }

    /// The number of cores that have been used, though none of their states is known to have been.
    pub fn unseen(&self, used_states: &[bool]) -> usize {
        let is_seen =
            |&(_, state): &(Answer, StateId)| used_states.get(state as usize) == Some(&true);
        let used = self.members.iter().zip(&self.ranks).filter(|(_, rank)| **rank != UNUSED);
        used.filter(|(members, _)| !members.iter().any(is_seen)).count()
    }

    fn answer(&self, rules: &RunRules, state: StateId) -> Answer {
        rules.catalog().output(state).unwrap_or(self.k) as Answer
    }

    /// A state's core and its answer.
    #[inline(always)]
    pub fn split(&mut self, rules: &mut RunRules, state: StateId) -> Result<(Core, Answer)> {
        match self.cores.get(state as usize) {
            None | Some(&UNKNOWN) => self.admit(rules, state),
            Some(&known) => Ok(known),
        }
    }

    #[cold]
    fn admit(&mut self, rules: &mut RunRules, state: StateId) -> Result<(Core, Answer)> {
        let others: Vec<_> = (0..self.k).map(|c| rules.with_answer(state, c)).try_collect()?;
        let states = [state].into_iter().chain(others.into_iter().flatten());
        self.add_core(rules, states.unique().collect())?;
        Ok(self.cores[state as usize])
    }

    pub fn has(&self, core: Core, state: StateId) -> bool {
        self.cores.get(state as usize).is_some_and(|known| known.0 == core)
    }

    /// The state of a core with an answer that the checks have shown it to have.
    pub fn join(&self, core: Core, answer: Answer) -> StateId {
        let members = &self.members[core as usize];
        members.iter().find(|member| member.0 == answer).unwrap_or(&members[0]).1
    }

    #[cold]
    fn add_core(&mut self, rules: &RunRules, states: Vec<StateId>) -> Result<Core> {
        let (core, name) = (self.len() as Core, rules.catalog().name(states[0]));
        let members = states.iter().map(|&state| (self.answer(rules, state), state)).collect_vec();
        self.cores.resize(rules.catalog().len(), UNKNOWN);
        let is_new = states.iter().all(|&state| self.cores[state as usize] == UNKNOWN);
        if !is_new || !members.iter().map(|member| member.0).all_unique() {
            return Err(unfit(format!(
                "`with_answer` must set the output of `{name}` and no more"
            )));
        }
        members.iter().for_each(|&(answer, state)| self.cores[state as usize] = (core, answer));
        self.members.push(members);
        self.ranks.push(UNUSED);
        Ok(core)
    }

    /// The meeting of these cores, if it has been checked and kept.
    #[inline(always)]
    pub fn known(&self, cores: [Core; 2]) -> Option<Meeting> {
        self.meetings.get(&cores).copied()
    }

    /// The states on which the meeting of two cores is checked. Unless both are early, those are
    /// two pairs, in which each agent has two different answers.
    #[inline(always)]
    fn samples(&self, cores: [Core; 2]) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [rows, columns] = cores.map(|core| self.members[core as usize].len());
        let size = rows.min(columns) as u32;
        if size < 2 || cores.iter().all(|&core| self.ranks[core as usize] < self.early) {
            return Either::Left(iproduct!(0..rows, 0..columns).map(<[_; 2]>::from));
        }
        let i = (cores[0] ^ cores[1]) % size;
        let [i, j] = [i as usize, if i + 1 == size { 0 } else { i as usize + 1 }];
        Either::Right([[i, j], [j, i]].into_iter())
    }

    /// The two agents' answers after a meeting that leaves their cores as they are.
    #[inline(always)]
    fn answers_after(&self, rules: &RunRules, cores: [Core; 2], pair: Pair) -> Option<[Answer; 2]> {
        let Some(matrix) = rules.matrix() else {
            return Some(rules.catalog().answers_after(pair)?.map(|answer| answer as Answer));
        };
        let [c, d] = matrix.interact(pair).map(|state| self.cores[state as usize]);
        let mut orders = [[c, d], [d, c]].into_iter().filter(|_| matrix.lottery(pair).is_none());
        Some(orders.find(|order| order.map(|(core, _)| core) == cores)?.map(|(_, answer)| answer))
    }

    /// What the meeting of two used cores writes, if it is *quiet*: it passes its check, and
    /// changes neither core. Asking has no effect on a run.
    #[inline(always)]
    pub fn quiet(&self, rules: &RunRules, cores: [Core; 2]) -> Option<Writes> {
        let place = &self.recent[FxBuildHasher.hash_one(cores) as usize & (self.recent.len() - 1)];
        if place.get().0 != cores {
            place.set((cores, self.check_quiet(rules, cores)));
        }
        place.get().1
    }

    #[inline(never)]
    fn check_quiet(&self, rules: &RunRules, cores: [Core; 2]) -> Option<Writes> {
        let members = cores.map(|core| &self.members[core as usize][..]);
        let (mut first, mut is_kept, mut is_fixed) = (None, [true; 2], [true; 2]);
        for [i, j] in self.samples(cores) {
            let [(x, a), (y, b)] = [members[0][i], members[1][j]];
            let new = self.answers_after(rules, cores, [a, b])?;
            for (side, old) in [x, y].into_iter().enumerate() {
                is_kept[side] &= new[side] == old;
                is_fixed[side] &= new[side] == first.get_or_insert(new)[side];
            }
        }
        let write = |side: usize| match is_kept[side] {
            true => Some(KEPT),
            false => first.filter(|_| is_fixed[side]).map(|written| written[side]),
        };
        Some([write(0)?, write(1)?])
    }

    /// The meeting of two cores that have occurred together, unless it changes a core and has never
    /// happened.
    pub fn possible(&self, rules: &RunRules, cores: [Core; 2]) -> Option<Meeting> {
        let quiet = self.quiet(rules, cores).map(|writes| Meeting { to: cores, writes });
        quiet.or_else(|| self.known(cores))
    }

    /// Whether one meeting of these cores changes them. That is a forecast, and no check.
    pub fn seems_to_change(&mut self, rules: &mut RunRules, from: [Core; 2]) -> Result<bool> {
        let [c, d] = rules.peek(from.map(|core| self.members[core as usize][0].1))?.possible()[0];
        Ok(!same_multiset(from, [self.split(rules, c)?.0, self.split(rules, d)?.0]))
    }

    /// The meeting of these cores, which is checked the first time. It fails if the pair breaks the
    /// invariant.
    #[inline(always)]
    pub fn meeting(&mut self, rules: &mut RunRules, cores: [Core; 2]) -> Result<Meeting> {
        if let Some(meeting) = self.known(cores) {
            return Ok(meeting);
        }
        let meeting = self.check(rules, cores)?;
        self.meetings.try_reserve(1)?;
        self.meetings.insert(cores, meeting);
        Ok(meeting)
    }

    #[inline(never)]
    fn check(&mut self, rules: &mut RunRules, from: [Core; 2]) -> Result<Meeting> {
        let mut first: Option<(Pair, [Core; 2], [Answer; 2])> = None;
        // For each of the two results: whether its answer is always the same, and always that of
        // each agent.
        let (mut is_fixed, mut is_that_of) = ([true; 2], [[true; 2]; 2]);
        let names = |rules: &RunRules, pair: Pair| pair.map(|s| rules.catalog().name(s)).join(" ");
        for [i, j] in self.samples(from) {
            self.effort += CALL_COST;
            let [(x, a), (y, b)] =
                [self.members[from[0] as usize][i], self.members[from[1] as usize][j]];
            let Outcomes::Certain([c, d]) = rules.peek([a, b])? else {
                return Err(unfit(format!("the rule for `{}` is random", names(rules, [a, b]))));
            };
            let mut results = [self.split(rules, c)?, self.split(rules, d)?];
            let (pair, to, answers) =
                *first.get_or_insert(([a, b], results.map(|r| r.0), results.map(|r| r.1)));
            if results.map(|result| result.0) != to {
                results.reverse();
            }
            if results.map(|result| result.0) != to {
                let [one, other] = [pair, [a, b]].map(|pair| names(rules, pair));
                return Err(unfit(format!(
                    "the answers act on the rest of the state, as the meetings `{one}` and \
                     `{other}` show"
                )));
            }
            for (side, (_, answer)) in results.into_iter().enumerate() {
                is_fixed[side] &= answer == answers[side];
                is_that_of[side][0] &= answer == x;
                is_that_of[side][1] &= answer == y;
            }
        }
        let Some((pair, to, answers)) = first else { bail!("a core has no state") };
        // Agents are anonymous, so either may be said to get either result.
        let reading = |sides: [usize; 2]| {
            let to = sides.map(|side| to[side]);
            let write =
                |agent: usize| match (is_fixed[sides[agent]], is_that_of[sides[agent]][agent]) {
                    (false, true) => Some(KEPT),
                    (true, true) if to == from => Some(KEPT),
                    (is_fixed, _) => is_fixed.then_some(answers[sides[agent]]),
                };
            Some(Meeting { to, writes: [write(0)?, write(1)?] })
        };
        let readings = [[0, 1], [1, 0]].into_iter().filter_map(reading);
        readings.min_by_key(|meeting| meeting.to != from).ok_or_else(|| {
            unfit(format!(
                "in meetings such as `{}`, a new answer depends on the old ones",
                names(rules, pair)
            ))
        })
    }
}
