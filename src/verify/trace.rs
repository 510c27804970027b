//! Turns paths of a search into the named steps of a witness.

use itertools::Itertools;

use super::space::Space;
use super::store::{ConfigId, Store};
use super::successors::{Move, Successors};
use crate::model::{AnyProtocol, Error, Network, Pair, Result};
use crate::witness::{Counts, Meeting, Run, Schedule, by_color};

pub struct Tracer<'a, 'rules> {
    pub protocol: &'a AnyProtocol,
    pub space: &'a mut Space<'rules>,
    pub store: &'a Store,
}

impl Tracer<'_, '_> {
    fn meetings(&mut self, path: &[ConfigId]) -> Result<Vec<Meeting>> {
        let mut successors = Successors::default();
        let mut meetings = Vec::new();
        for (&from, &to) in path.iter().tuple_windows() {
            self.space.successors(self.store.key(from), &mut successors)?;
            let step = successors.iter().find(|(_, key)| *key == self.store.key(to));
            let (step, _) = step.ok_or_else(|| Error::Internal("a path has a gap".into()))?;
            meetings.push(Meeting {
                outcome: self.outcome(from, step, to),
                ..self.meeting(from, step)
            });
        }
        Ok(meetings)
    }

    /// For anonymous agents, only the pair of states has a meaning.
    pub fn meeting(&self, node: ConfigId, step: Move) -> Meeting {
        let pair = self.space.pair(self.store.key(node), step);
        let pair = pair.map(|state| self.space.rules.catalog.name(state));
        Meeting { agents: step.map(|agent| agent as usize), pair, outcome: None }
    }

    /// Which result of a random move leads from one node to the other.
    fn outcome(&self, from: ConfigId, step: Move, to: ConfigId) -> Option<[String; 2]> {
        let (space, [before, after]) = (&self.space, [from, to].map(|node| self.store.key(node)));
        let pair = space.pair(before, step);
        let lottery = space.rules.lotteries.get(&pair)?;
        let together = |key, more: Pair| {
            space
                .census(key)
                .into_iter()
                .chain(more.map(|state| (state, 1)))
                .into_grouping_map()
                .sum()
        };
        let fits = |&&result: &&Pair| match space.arcs() {
            [] => together(before, result) == together(after, pair),
            _ => space.pair(after, step) == result,
        };
        Some(lottery.results.iter().find(fits)?.map(|state| space.rules.catalog.name(state)))
    }

    /// The run of anonymous agents along a path that starts at these votes.
    pub fn run(&mut self, votes: &[u64], path: &[ConfigId]) -> Result<Run> {
        let mut run = Run::from_input(self.protocol, votes);
        for meeting in self.meetings(path)? {
            run.push(meeting.pair, meeting.outcome, 1_u32.into());
        }
        Ok(run)
    }

    /// The schedule of numbered agents along a path that starts at this placement of the votes.
    pub fn schedule(
        &mut self,
        votes: &[u64],
        placement: &[usize],
        network: Option<&Network>,
        path: &[ConfigId],
    ) -> Result<Schedule> {
        let edges =
            |network: &Network| network.edges().iter().map(|e| e.map(|v| v as usize)).collect();
        Ok(Schedule {
            input: by_color(self.protocol, votes),
            agents: placement.iter().map(|&color| self.protocol.colors()[color].clone()).collect(),
            edges: network.map(edges),
            steps: self.meetings(path)?,
        })
    }

    pub fn configuration(&self, node: ConfigId) -> Counts {
        let census = self.space.census(self.store.key(node)).into_iter();
        census.map(|(state, count)| (self.space.rules.catalog.name(state), count.into())).collect()
    }
}
