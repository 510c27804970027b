//! States as a *core* and an *answer*.
//!
//! Cores that differ only in their remnants, which no rule reads, are of one *kind*. Unless the
//! protocol declares remnants, each core is a kind of its own.

mod meetings;

use std::cell::RefCell;

use fixedbitset::FixedBitSet;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

pub use meetings::Rules;

use super::recent::Recent;
use crate::model::{Error, Result, StateId};
use crate::simulate::rules::RunRules;
use crate::simulate::world::merged;

/// A core's number, in order of discovery.
pub type Core = u32;

/// A kind, as the number of its core that has no remnants.
pub type Kind = Core;

/// The number that stands for no core.
pub const NO_CORE: Core = Core::MAX;

/// The colour that a state outputs, or k for none.
pub type Answer = u16;

/// In place of an answer that a meeting writes: the agent keeps its own.
pub const KEPT: Answer = Answer::MAX;

/// The number of early kinds, times k². The early ones are those that come into use first.
const EARLY_KINDS: usize = 1 << 16;

/// The age of a kind that no agent has had.
const UNUSED: u32 = u32::MAX;

/// What a meeting writes to the initiator and to the responder.
type Writes = [Answer; 2];

const UNKNOWN: (Core, Answer) = (NO_CORE, KEPT);

/// A core's states, and what decides how its meetings are checked.
struct Entry {
    /// Its states in the order of their answers, which all differ.
    states: Vec<(Answer, StateId)>,
    /// Its state with the answer 0, if the protocol declares one state for each colour and no
    /// other.
    declared: Option<StateId>,
    kind: Kind,
    /// Whether an agent has had it.
    is_used: bool,
    /// If it is a kind: how many kinds came into use before it.
    age: u32,
}

/// The split of a protocol's states into cores and answers, with the meetings checked so far.
pub struct Field {
    k: usize,
    /// The core and the answer of each state, or [`UNKNOWN`].
    cores: Vec<(Core, Answer)>,
    entries: Vec<Entry>,
    /// The number of kinds that have come into use, of which the first so many are early.
    used: u32,
    early: u32,
    all_answers: Vec<[usize; 2]>,
    /// For each early kind by age: the responders with which it has passed on all answers.
    passed: RefCell<Vec<FixedBitSet>>,
    /// What [`Self::quiet`] and [`Self::result`] have told lately. A quiet meeting has the result
    /// [`NO_CORE`].
    quiets: Recent<Option<Writes>>,
    results: Recent<[Kind; 2]>,
    /// The core that an agent with some core has when it gets some kind.
    pub successors: FxHashMap<[Core; 2], Core>,
    pub recent_successors: Recent<Core>,
    /// The meetings that have failed their check. Fewer answers might not show the fault again.
    faults: FxHashMap<[Core; 2], Error>,
}

/// An error that says why the engine cannot play this protocol.
pub fn unfit(reason: impl std::fmt::Display) -> Error {
    Error::Input(format!("the engine `core` cannot apply: {reason}; choose the engine `auto`"))
}

impl Field {
    /// A field that the protocol declares, state by state, by `with_answer`.
    pub fn declared(k: usize, agents: u64) -> Self {
        let (quiets, results, recent_successors) =
            (Recent::new(agents), Recent::new(agents), Recent::new(agents));
        let (cores, entries, passed, successors, faults) = Default::default();
        let early = (EARLY_KINDS / (k * k)) as u32;
        let all_answers = iproduct!(0..k, 0..k).take_while(|_| early > 0).map_into().collect();
        Self {
            k,
            cores,
            entries,
            used: 0,
            early,
            all_answers,
            passed,
            quiets,
            results,
            successors,
            recent_successors,
            faults,
        }
    }

    /// The field of a table, given for each state the least one with the same core.
    pub fn listed(k: usize, agents: u64, least: &[StateId], rules: &RunRules) -> Result<Self> {
        let mut field = Self::declared(k, agents);
        let classes = least.iter().zip(0..).into_group_map().into_iter().sorted();
        classes.into_iter().try_for_each(|(_, states)| field.add_core(rules, states).map(drop))?;
        Ok(field)
    }

    /// The number of cores so far.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub fn kind(&self, core: Core) -> Kind {
        self.entries[core as usize].kind
    }

    pub fn by_kind(&self, counts: &[(Core, u64)]) -> Vec<(Kind, u64)> {
        merged(counts.iter().map(|&(core, count)| (self.kind(core), count)).collect())
    }

    /// Notes that an agent has this core.
    pub fn note_used(&mut self, core: Core) {
        self.entries[core as usize].is_used = true;
        self.note_kind(self.kind(core));
    }

    fn note_kind(&mut self, kind: Kind) {
        let age = &mut self.entries[kind as usize].age;
        if *age == UNUSED {
            (*age, self.used) = (self.used, self.used + 1);
        }
    }

    /// The number of answers: the k colours, and no output.
    pub fn answers(&self) -> usize {
        self.k + 1
    }

    pub fn bytes(&self) -> usize {
        (48 + 12 * self.k) * self.len() + 16 * self.successors.capacity()
    }

    /// The number of cores that have been used, though none of their states is known to have been.
    pub fn unseen(&self, used_states: &[bool]) -> usize {
        let is_seen =
            |&(_, state): &(Answer, StateId)| used_states.get(state as usize) == Some(&true);
        let used = self.entries.iter().filter(|entry| entry.is_used);
        used.filter(|entry| !entry.states.iter().any(is_seen)).count()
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
        let core = self.add_core(rules, states.unique().collect())?;
        let bare = rules.bare(state)?;
        self.entries[core as usize].kind = self.split(rules, bare)?.0;
        Ok(self.cores[state as usize])
    }

    /// Whether a state is known to be of this kind.
    pub fn has(&self, kind: Kind, state: StateId) -> bool {
        let known = self.cores.get(state as usize).filter(|known| **known != UNKNOWN);
        known.is_some_and(|known| self.kind(known.0) == kind)
    }

    /// The state of a core with an answer that the checks have shown it to have.
    pub fn join(&self, core: Core, answer: Answer) -> StateId {
        let members = &self.entries[core as usize].states;
        members.iter().find(|member| member.0 == answer).unwrap_or(&members[0]).1
    }

    #[cold]
    fn add_core(&mut self, rules: &RunRules, states: Vec<StateId>) -> Result<Core> {
        let (core, name) = (self.len() as Core, rules.catalog().name(states[0]));
        let members = states.iter().map(|&state| (self.answer(rules, state), state));
        let members = members.sorted().collect_vec();
        self.cores.resize(rules.catalog().len(), UNKNOWN);
        let is_new = states.iter().all(|&state| self.cores[state as usize] == UNKNOWN);
        if !is_new && usize::from(self.answer(rules, states[0])) == self.k {
            return Err(unfit(format!(
                "`{name}` has no output, and has come up after states that differ from it only in \
                 having one"
            )));
        } else if !is_new || !members.iter().map(|member| member.0).all_unique() {
            return Err(unfit(format!(
                "`with_answer` must set the output of `{name}` and no more"
            )));
        }
        members.iter().for_each(|&(answer, state)| self.cores[state as usize] = (core, answer));
        let has_all = members.iter().map(|member| usize::from(member.0)).eq(0..self.k);
        let declared = (has_all && rules.matrix().is_none()).then_some(members[0].1);
        self.entries.push(Entry {
            states: members,
            declared,
            kind: core,
            is_used: false,
            age: UNUSED,
        });
        Ok(core)
    }
}
