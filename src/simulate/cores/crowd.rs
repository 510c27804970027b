//! The agents of the chain by kind, and the *plan* by which their meetings are drawn.
//!
//! A plan gives each kind a *ceiling*. The agents up to that ceiling are *cold*, and are only
//! counted. Any others are *hot*, and are listed. Two cold agents are drawn as if every count were
//! at its ceiling, and only if their kinds react, so that no weight changes with a count. That is
//! rejection-based stochastic simulation (Thanh, Priami and Zunino, 2014), with upper bounds only.
//! A hot agent is tried with every partner, which suits a rare kind that reacts with many.

use std::cmp::Reverse;

use itertools::Itertools;

use super::field::{Kind, Rules};
use super::links::{LINK_COST, LISTING_COST, Links, Member, is_too_large_to_list};
use super::ranges::Ranges;
use crate::simulate::samplers::{Rng, below};

/// The most reactions with which another kind may become a member (`links.rs`).
const MOST_REACTIONS: usize = 1 << 22;

/// A kind that earns no spare place stays hot while it has fewer agents than this, and each reacts
/// with one agent in so many.
const FEW: u64 = 16;

/// An agent's kind, and its place in the list, or [`COLD`].
pub type Agent = (Kind, u32);
pub const COLD: u32 = u32::MAX;

/// A reaction is *heavy* if it has one in so many of the pairs that react.
const HEAVY: u64 = 32_768;

/// The kinds that meet, and those that they become if that is at hand.
pub type Reaction = ([Kind; 2], Option<[Kind; 2]>);

#[derive(Clone, Copy, Default)]
struct Tally {
    cold: u32,
    ceiling: u32,
}

pub struct Crowd {
    pub agents: u64,
    tallies: Vec<Tally>,
    /// The kind of each hot agent.
    pub hot: Vec<Kind>,
    pub links: Links,
    /// A place for each cold agent that the ceilings allow.
    pub places: Ranges<Kind>,
    /// A place for each pair of those that reacts. The few reactions with most of the pairs are
    /// kept apart, so that they stay in the processor's cache.
    heavy: Ranges<Reaction>,
    light: Ranges<[Kind; 2]>,
    /// Uniform draws from the light pairs, each as its reaction and its place among that one's.
    drawn: Vec<(Reaction, u64)>,
}

impl Crowd {
    /// A crowd that still needs a plan. There are so many `kinds` in all.
    pub fn new(counts: &[(Kind, u64)], links: Links, kinds: usize) -> Self {
        let (places, heavy, light, drawn) = Default::default();
        let (agents, tallies) =
            (counts.iter().map(|(_, count)| count).sum(), vec![Tally::default(); kinds]);
        let mut crowd =
            Self { agents, tallies, hot: Vec::new(), links, places, heavy, light, drawn };
        crowd
            .links
            .members
            .iter()
            .for_each(|member| crowd.tallies[member.kind as usize].ceiling = u32::MAX);
        for &(kind, count) in counts {
            match &mut crowd.tallies[kind as usize] {
                Tally { ceiling: 0, .. } => {
                    crowd.hot.resize(crowd.hot.len() + count as usize, kind)
                }
                Tally { cold, .. } => *cold += count as u32,
            }
        }
        crowd
    }

    /// An estimate of the memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.hot[..]) + 32 * self.links.reactions.len()
    }

    /// Makes sure of a count for so many kinds.
    pub fn know(&mut self, kinds: usize) {
        self.tallies.resize(kinds, Tally::default());
    }

    #[inline(always)]
    pub fn cold(&self, kind: Kind) -> u64 {
        self.tallies[kind as usize].cold.into()
    }

    /// The nominal nanoseconds of a plan that admits one member.
    pub fn cost_of_a_plan(&self) -> u64 {
        let Links { members, reactions } = &self.links;
        2_000
            + (LINK_COST + 40) * members.len() as u64
            + LISTING_COST * (reactions.len() + self.hot.len()) as u64
    }

    /// Counts every agent of a member as cold, and returns the counts of the other kinds.
    fn gather(&mut self) -> Vec<(Kind, u32)> {
        for member in &self.links.members {
            self.tallies[member.kind as usize].ceiling = u32::MAX;
        }
        let mut others = Vec::new();
        for kind in self.hot.drain(..) {
            let tally = &mut self.tallies[kind as usize];
            if tally.cold == 0 && tally.ceiling == 0 {
                others.push(kind);
            }
            tally.cold += 1;
        }
        for member in &self.links.members {
            self.tallies[member.kind as usize].ceiling = 0;
        }
        let taken = |kind: Kind| (kind, std::mem::take(&mut self.tallies[kind as usize].cold));
        others
            .into_iter()
            .map(taken)
            .sorted_by_key(|&(kind, count)| (Reverse(count), kind))
            .collect()
    }

    /// Makes a new plan, which depends only on the counts and the members. Of the other kinds it
    /// admits the largest, for about `budget` nominal nanoseconds. Returns its effort.
    pub fn plan(&mut self, budget: u64, with: &Rules) -> u64 {
        let (others, mut spent) = (self.gather(), 0);
        self.links.call_the_roll(|kind| self.tallies[kind as usize].cold > 0);
        for (kind, count) in others {
            let is_due =
                spent <= budget || is_too_large_to_list(count.into(), self.links.members.len());
            if is_due && self.links.reactions.len() < MOST_REACTIONS {
                spent += LINK_COST * self.links.members.len() as u64;
                self.links.admit(Member { kind, absences: 0 }, &with.is_quiet());
                self.tallies[kind as usize].cold = count;
            } else {
                self.hot.resize(self.hot.len() + count as usize, kind);
            }
        }
        let kinds = self.links.members.iter().map(|member| member.kind).collect_vec();
        let (ceilings, reacting) =
            self.ceilings(&kinds.iter().map(|&kind| self.cold(kind)).collect_vec());
        for (&kind, &ceiling) in kinds.iter().zip(&ceilings) {
            let (count, ceiling) = (self.cold(kind) as u32, ceiling as u32);
            self.tallies[kind as usize] = Tally { cold: count.min(ceiling), ceiling };
            self.hot.resize(self.hot.len() + count.saturating_sub(ceiling) as usize, kind);
        }
        let mut heavy = Vec::new();
        self.light = Ranges::new(self.links.reactions.iter().filter_map(|&[a, b]| {
            let [a, b] = [a as usize, b as usize];
            let (from, weight) =
                ([kinds[a], kinds[b]], ceilings[a] * ceilings[b].saturating_sub((a == b).into()));
            if weight <= reacting / HEAVY {
                return Some((from, weight));
            }
            heavy.push(((from, with.field.recent_result(from).flatten()), weight));
            None
        }));
        self.drawn.clear();
        self.heavy = Ranges::new(heavy.into_iter());
        self.places = Ranges::new(kinds.into_iter().zip(ceilings));
        self.cost_of_a_plan() + spent
    }

    /// The ceilings for these counts of the members, and the pairs of agents that react. Each has a
    /// small share of its count to spare, and then as many places as add an equal, small part to
    /// the pairs that are drawn in vain.
    fn ceilings(&self, counts: &[u64]) -> (Vec<u64>, u64) {
        // The *heat* of a kind: the ordered pairs with one of its agents that react.
        let mut heats = vec![0; counts.len()];
        for [a, b] in self.links.reactions.iter().map(|pair| pair.map(|at| at as usize)) {
            heats[a] += counts[b];
            heats[b] += counts[a];
        }
        let reacting: u64 = counts.iter().zip(&heats).map(|(count, heat)| count * heat / 2).sum();
        let members = counts.len().max(1) as u64;
        let most = (reacting.isqrt() / 2).min(self.agents / 16) / members;
        let ceiling = |(&count, &heat): (&u64, &u64)| {
            let spare = most.min(reacting / (16 * members) / heat.max(1));
            let is_hot = spare == 0 && count < FEW && heat > 2 * self.agents / FEW;
            if is_hot { 0 } else { count + count / 32 + count.isqrt() / 2 + spare }
        };
        (counts.iter().zip(&heats).map(ceiling).collect(), reacting)
    }

    /// The pairs of cold agents that react, if every count is at its ceiling.
    pub fn cold_pairs(&self) -> u64 {
        self.heavy.total.saturating_add(self.light.total)
    }

    /// Draws several light pairs, which together take hardly longer than one.
    #[inline(never)]
    fn draw_light(&mut self, rng: &mut Rng, with: &Rules) {
        let points = [(); 32].map(|()| below(rng, self.light.total));
        self.light.prefetch(&points);
        let located = points.map(|point| self.light.locate(point));
        let reaction = |from| (from, with.field.recent_result(from).flatten());
        self.drawn.extend(located.map(|(from, place)| (reaction(from), place)));
    }

    /// For a uniform one of those pairs: its reaction, if the two agents exist.
    #[inline(always)]
    pub fn cold_pair(&mut self, point: u64, rng: &mut Rng, with: &Rules) -> Option<Reaction> {
        let (reaction @ ([a, b], _), place) = if point < self.heavy.total {
            self.heavy.locate(point)
        } else {
            if self.drawn.is_empty() {
                let mut copy = rng.clone();
                self.draw_light(&mut copy, with);
                *rng = copy;
            }
            self.drawn.pop()?
        };
        (place < self.cold(a) * self.cold(b).wrapping_sub((a == b).into())).then_some(reaction)
    }

    /// The agent at one of the cold places, which the list follows, if there is one.
    #[inline(always)]
    pub fn at(&self, place: u64) -> Option<Agent> {
        if let Some(place) = place.checked_sub(self.places.total) {
            return self.hot.get(place as usize).map(|&kind| (kind, place as u32));
        }
        let (kind, place) = self.places.locate(place);
        (place < self.cold(kind)).then_some((kind, COLD))
    }

    /// Puts agents of these kinds in place of two others.
    #[inline(always)]
    pub fn replace(&mut self, [a, b]: [Agent; 2], kinds: [Kind; 2]) {
        if a.1 & b.1 == COLD {
            self.tallies[a.0 as usize].cold -= 1;
            self.tallies[b.0 as usize].cold -= 1;
        } else {
            // The later place in the list goes first, so that the other one stays right.
            for (kind, place) in if a.1 < b.1 { [b, a] } else { [a, b] } {
                match place {
                    COLD => self.tallies[kind as usize].cold -= 1,
                    place => _ = self.hot.swap_remove(place as usize),
                }
            }
        }
        for kind in kinds {
            match &mut self.tallies[kind as usize] {
                tally if tally.cold < tally.ceiling => tally.cold += 1,
                _ => self.hot.push(kind),
            }
        }
    }

    /// The ordered pairs of kinds that occur and react, unless a kind occurs that is no member.
    pub fn reacting(&self) -> Option<impl Iterator<Item = [Kind; 2]>> {
        let (Links { members, reactions }, hot) = (&self.links, self.hot.iter().counts());
        let listed = |kind| hot.get(&kind).copied().unwrap_or(0);
        let counts =
            members.iter().map(|it| self.cold(it.kind) + listed(it.kind) as u64).collect_vec();
        let is_complete = counts.iter().sum::<u64>() == self.agents;
        let possible = reactions.iter().filter(move |&&[a, b]| {
            counts[a as usize] > 0 && counts[b as usize] > u64::from(a == b)
        });
        is_complete.then(|| possible.map(|pair| pair.map(|at| members[at as usize].kind)))
    }
}
