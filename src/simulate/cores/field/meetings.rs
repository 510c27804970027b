//! What a meeting does to cores and to answers.
//!
//! Invariant: a meeting changes the cores alike whatever the two answers are, and either keeps an
//! agent's answer or overwrites it with one fixed value. That is checked for each pair of kinds
//! that occur together. With many colours there are too many such pairs to try all k² answers on
//! each. So only the pairs of *early* kinds are checked on all answers, and the others on three. In
//! a table, every kind is early.

use itertools::{Itertools, iproduct};

use super::{Answer, Core, Field, KEPT, Kind, NO_CORE, Writes, unfit};
use crate::model::{Outcomes, Pair, Result, StateId, bail, same_multiset};
use crate::simulate::cores::recent::Spot;
use crate::simulate::rules::RunRules;

/// What becomes of the initiator and of the responder.
#[derive(Clone, Copy)]
pub struct Meeting {
    pub to: [Core; 2],
    pub writes: Writes,
}

/// A protocol's rule, with its field.
pub struct Rules<'a, 'r> {
    pub field: &'a mut Field,
    pub rules: &'a mut RunRules<'r>,
}

impl Rules<'_, '_> {
    /// Tells whether the meeting of two used cores is quiet.
    pub fn is_quiet(&self) -> impl Fn([Core; 2]) -> bool {
        |cores| self.field.quiet(self.rules, cores).is_some()
    }

    pub fn meeting(&mut self, from: [Core; 2]) -> Result<Meeting> {
        self.field.meeting(self.rules, from)
    }
}

impl Field {
    /// All pairs of states of two cores, each with its answer.
    fn samples(&self, cores: [Core; 2]) -> impl Iterator<Item = [(Answer, StateId); 2]> {
        let [rows, columns] = cores.map(|core| self.entries[core as usize].states.iter().copied());
        iproduct!(rows, columns).map_into()
    }

    /// The meeting of two used cores as the protocol declares it, if each agent keeps to its own
    /// state and the check passes. A core that has no number yet is [`NO_CORE`].
    #[inline(always)]
    fn declared_meeting(&self, rules: &RunRules, from: [Core; 2]) -> Option<Meeting> {
        let [a, b] = from.map(|core| &self.entries[core as usize]);
        let (pair, [row, column]) = ([a.declared?, b.declared?], [a.age as usize, b.age as usize]);
        let is_owed = a.age.max(b.age) < self.early
            && !self.passed.borrow().get(row).is_some_and(|bits| bits.contains(column));
        let x = ((from[0] ^ from[1]) % self.k as u32) as usize;
        let y = if x + 1 == self.k { 0 } else { x + 1 };
        let answers = if is_owed { &self.all_answers[..] } else { &[[x, y], [y, x], [x, x]] };
        let fates = rules.catalog().fates(pair, answers)?;
        if is_owed {
            let mut passed = self.passed.borrow_mut();
            let rows = passed.len().max(row + 1);
            passed.resize_with(rows, Default::default);
            passed[row].grow_and_insert(column);
        }
        let core = |side: usize| match fates[side].state {
            Some(state) if state == pair[side] => from[side],
            state => state.and_then(|id| self.cores.get(id as usize)).map_or(NO_CORE, |it| it.0),
        };
        let writes = fates.map(|fate| fate.written.map_or(KEPT, |answer| answer as Answer));
        Some(Meeting { to: [core(0), core(1)], writes })
    }

    /// What the meeting of two used cores writes, if it is *quiet*: it passes its check, and
    /// changes neither core. Asking has no effect on a run.
    #[inline(always)]
    pub fn quiet(&self, rules: &RunRules, cores: [Core; 2]) -> Option<Writes> {
        let kinds = cores.map(|core| self.kind(core));
        let spot = Spot::of(kinds);
        self.quiets
            .get(kinds, spot)
            .unwrap_or_else(|| self.quiets.put(kinds, spot, self.check_quiet(rules, kinds)))
    }

    #[inline(never)]
    fn check_quiet(&self, rules: &RunRules, cores: [Core; 2]) -> Option<Writes> {
        let Some(matrix) = rules.certain_matrix() else {
            return self
                .declared_meeting(rules, cores)
                .filter(|it| it.to == cores)
                .map(|it| it.writes);
        };
        let (mut first, mut is_kept, mut is_fixed) = (None, [true; 2], [true; 2]);
        for [(x, a), (y, b)] in self.samples(cores) {
            let [c, d] = matrix.interact([a, b]).map(|state| self.cores[state as usize]);
            let results = [[c, d], [d, c]].into_iter().find(|both| both.map(|it| it.0) == cores)?;
            let new = results.map(|(_, answer)| answer);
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

    /// Whether one meeting of these cores changes them. That is a forecast, and no check.
    pub fn seems_to_change(&mut self, rules: &mut RunRules, from: [Core; 2]) -> Result<bool> {
        let [c, d] =
            rules.peek(from.map(|core| self.entries[core as usize].states[0].1))?.possible()[0];
        Ok(!same_multiset(from, [self.split(rules, c)?.0, self.split(rules, d)?.0]))
    }

    /// The kinds after a meeting that happens, unless it is quiet. It fails if the pair breaks the
    /// invariant.
    pub fn result(&mut self, rules: &mut RunRules, from: [Kind; 2]) -> Result<Option<[Kind; 2]>> {
        let to = match self.quiet(rules, from) {
            Some(_) => None,
            None => Some(self.meeting(rules, from)?.to),
        };
        let to = to.map(|cores| cores.map(|core| self.kind(core)));
        to.into_iter().flatten().for_each(|kind| self.note_kind(kind));
        self.results.put(from, Spot::of(from), to.unwrap_or([NO_CORE; 2]));
        Ok(to)
    }

    /// What [`Self::result`] gives, if that is at hand.
    #[inline(always)]
    pub fn recent_result(&self, from: [Kind; 2]) -> Option<Option<[Kind; 2]>> {
        self.results.get(from, Spot::of(from)).map(|to| (to[0] != NO_CORE).then_some(to))
    }

    /// The meeting of two used cores. It fails if the pair breaks the invariant.
    pub fn meeting(&mut self, rules: &mut RunRules, from: [Core; 2]) -> Result<Meeting> {
        if let Some(fault) = self.faults.get(&from) {
            return Err(fault.clone());
        }
        let meeting = match self.declared_meeting(rules, from) {
            Some(meeting) if !meeting.to.contains(&NO_CORE) => Ok(meeting),
            // The same reading as next time, when the new cores have numbers.
            Some(_) => {
                self.check(rules, from).map(|it| self.declared_meeting(rules, from).unwrap_or(it))
            }
            None => self.check(rules, from),
        };
        meeting.inspect_err(|fault| _ = self.faults.insert(from, fault.clone()))
    }

    /// Tries a meeting on all its pairs of states, and numbers the cores that it leads to.
    #[inline(never)]
    fn check(&mut self, rules: &mut RunRules, from: [Core; 2]) -> Result<Meeting> {
        let mut first: Option<(Pair, [Core; 2], [Answer; 2])> = None;
        // For each of the two results: whether its answer is always the same, and always that of
        // each agent.
        let (mut is_fixed, mut is_that_of) = ([true; 2], [[true; 2]; 2]);
        let names = |rules: &RunRules, pair: Pair| pair.map(|s| rules.catalog().name(s)).join(" ");
        for [(x, a), (y, b)] in self.samples(from).collect_vec() {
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
