//! The engine that keeps counts, and plays whole runs of interactions at once. The idea is from
//! Berenbrink, Hammer, Kaaser, Meyer, Penschuck and Tran (ESA 2020).
//!
//! Interactions between agents that the epoch has not yet touched are independent of each other, so
//! they are only counted, as *delayed*. When a later one picks a delayed agent, that one pair is
//! drawn and played. The rest are drawn together, by hypergeometric variates, as the epoch ends.
//!
//! Invariant: the urn holds the untouched and the delayed agents, in the states that they had when
//! the epoch began. They are exchangeable, so drawing from the urn reveals one of either kind.

use super::samplers::{Rng, RunLengths, below, binomial, hypergeometric};
use super::world::{Census, EFFORT_PER_PAUSE, Stepper, World};
use crate::model::{Pair, Result, StateId, same_multiset};

// Nominal nanoseconds.
const COLLISION_COST: f64 = 25.0;
const VARIATE_COST: f64 = 45.0;

/// An epoch's size and its nominal cost.
pub struct Plan {
    /// The most agents that it touches.
    pub touched: u64,
    pub cost: f64,
}

impl Plan {
    pub fn new(world: &World, census: &Census) -> Self {
        let (agents, states) = (world.agents as f64, census.len() as f64);
        let fixed = VARIATE_COST * (states * (states + 5.0) / 2.0 - 3.0).max(2.0);
        // Touching T agents takes about T²/2n collisions. The best T spends as much on them as on
        // the rest, so their number, and the memory for them, does not depend on n.
        let best = ((2.0 * agents * fixed / COLLISION_COST).sqrt() as u64).min(world.agents / 2);
        // An epoch cannot date its changes. So either it leaves an enabled pair untouched, and a
        // later change is the last; or it is a single interaction.
        let mut spare = 0;
        for (initiators, responders) in world.enabled(census) {
            spare = spare.max(initiators.min(responders) - 1);
            if spare >= best {
                break;
            }
        }
        let touched = best.min(spare).max(2);
        Self { touched, cost: fixed + (touched as f64).powi(2) / (2.0 * agents) * COLLISION_COST }
    }
}

#[derive(Default)]
pub struct Batch {
    /// Between epochs, everyone.
    urn: Census,
    /// Where each state's agents ended in a row of all agents, when the epoch began.
    ends: Vec<u64>,
    /// The states of the touched agents that are not delayed.
    known: Vec<StateId>,
    delayed_pairs: u64,
    /// Scratch: the states of the delayed agents, by position in the urn.
    sample: Vec<u64>,
    /// Scratch: new counts by state, and the states that have any.
    gains: Vec<u64>,
    gainers: Vec<StateId>,
    has_changed: bool,
}

impl Batch {
    pub fn new(census: &Census) -> Self {
        Self { urn: census.clone(), ..Self::default() }
    }

    /// Plays at most `room` interactions among at most `most_touched` agents.
    fn epoch(&mut self, world: &mut World, most_touched: u64, room: u64) -> Result<()> {
        self.ends.clear();
        self.ends.extend(self.urn.iter().scan(0, |end, &(_, count)| {
            *end += count;
            Some(*end)
        }));
        let (lengths, mut rng) =
            (RunLengths::new(world.agents, most_touched - 2), world.rng.clone());
        let mut played = 0;
        loop {
            let touched = self.known.len() as u64 + 2 * self.delayed_pairs;
            let room = (room - played).min((most_touched - touched) / 2);
            let run = lengths.sample(&mut rng, touched, room);
            self.delayed_pairs += run;
            played += run;
            if run == room {
                break;
            }
            self.collide(world, &mut rng, touched + 2 * run)?;
            played += 1;
        }
        world.rng = rng;
        self.play_delayed(world)?;
        self.regroup();
        world.now += u128::from(played);
        if std::mem::take(&mut self.has_changed) {
            world.last_change = world.now;
        }
        Ok(())
    }

    /// Takes one agent from the urn. Those already taken are the first of their state's stretch.
    #[inline(always)]
    fn draw(&mut self, rng: &mut Rng, agents: u64) -> StateId {
        loop {
            let point = below(rng, agents);
            let position = self.ends.partition_point(|&end| end <= point);
            let (state, left) = &mut self.urn[position];
            if self.ends[position] - point <= *left {
                *left -= 1;
                return *state;
            }
        }
    }

    #[inline(always)]
    fn interact(&mut self, world: &mut World, pair: Pair) -> Result<Pair> {
        let result = world.rules.interact(pair)?;
        self.has_changed |= !same_multiset(pair, result);
        Ok(result)
    }

    /// The place in `known` of an agent. Agents are numbered: known, then delayed, then untouched.
    #[inline(always)]
    fn reveal(&mut self, world: &mut World, rng: &mut Rng, agent: u64) -> Result<usize> {
        let known = self.known.len();
        let Some(beyond) = agent.checked_sub(known as u64) else { return Ok(agent as usize) };
        let state = self.draw(rng, world.agents);
        if beyond >= 2 * self.delayed_pairs {
            self.known.push(state);
            return Ok(known);
        }
        let pair = [state, self.draw(rng, world.agents)];
        let result = self.interact(world, pair)?;
        self.known.extend(result);
        self.delayed_pairs -= 1;
        Ok(known + beyond as usize % 2)
    }

    /// Plays one interaction, given that at least one of its agents is touched.
    #[inline(always)]
    fn collide(&mut self, world: &mut World, rng: &mut Rng, touched: u64) -> Result<()> {
        let agent = below(rng, touched);
        let first = self.reveal(world, rng, agent)?;
        // It initiates with any of the n − 1 others, or responds to any of the n − T untouched.
        let partner = below(rng, 2 * world.agents - 1 - touched);
        let responds = partner >= world.agents - 1;
        let second = self.reveal(world, rng, partner + u64::from(partner >= first as u64))?;
        let [i, j] = std::hint::select_unpredictable(responds, [second, first], [first, second]);
        [self.known[i], self.known[j]] = self.interact(world, [self.known[i], self.known[j]])?;
        Ok(())
    }

    /// Draws the delayed agents and matches them at random. Unordered pairs take half the variates
    /// of ordered ones, and a coin settles the order where it matters.
    fn play_delayed(&mut self, world: &mut World) -> Result<()> {
        let mut unmatched = 2 * std::mem::take(&mut self.delayed_pairs);
        let (mut pool, mut wanted) = (world.agents - self.known.len() as u64, unmatched);
        self.sample.clear();
        for (_, count) in &mut self.urn {
            let taken = hypergeometric(&mut world.rng, pool, *count, wanted);
            (pool, wanted, *count) = (pool - *count, wanted - taken, *count - taken);
            self.sample.push(taken);
        }
        for position in 0..self.urn.len() {
            let (state, own) = (self.urn[position].0, self.sample[position]);
            let initiators = hypergeometric(&mut world.rng, unmatched, own, unmatched / 2);
            let alike = hypergeometric(&mut world.rng, unmatched / 2, initiators, own - initiators);
            self.play_many(world, [state; 2], alike)?;
            let (mut pool, mut wanted) = (unmatched - own, own - 2 * alike);
            unmatched = pool - wanted;
            for other in position + 1..self.urn.len() {
                if wanted == 0 {
                    break;
                }
                let pairs = hypergeometric(&mut world.rng, pool, self.sample[other], wanted);
                (pool, wanted) = (pool - self.sample[other], wanted - pairs);
                self.sample[other] -= pairs;
                self.play_unordered(world, [state, self.urn[other].0], pairs)?;
            }
        }
        Ok(())
    }

    fn play_unordered(&mut self, world: &mut World, [a, b]: Pair, pairs: u64) -> Result<()> {
        let is_symmetric = world
            .rules
            .matrix()
            .is_some_and(|m| same_multiset(m.interact([a, b]), m.interact([b, a])));
        let forward = if is_symmetric { pairs } else { binomial(&mut world.rng, pairs, 1, 2) };
        self.play_many(world, [a, b], forward)?;
        self.play_many(world, [b, a], pairs - forward)
    }

    #[inline]
    fn play_many(&mut self, world: &mut World, pair: Pair, times: u64) -> Result<()> {
        if times > 0 {
            self.interact(world, pair)?.into_iter().for_each(|state| self.gain(state, times));
        }
        Ok(())
    }

    #[inline(always)]
    fn gain(&mut self, state: StateId, agents: u64) {
        if state as usize >= self.gains.len() {
            self.gains.resize(state as usize + 1, 0);
        }
        if self.gains[state as usize] == 0 {
            self.gainers.push(state);
        }
        self.gains[state as usize] += agents;
    }

    /// Puts everyone back into the urn.
    fn regroup(&mut self) {
        while let Some(state) = self.known.pop() {
            self.gain(state, 1);
        }
        for (state, count) in &mut self.urn {
            *count += self.gains.get_mut(*state as usize).map_or(0, std::mem::take);
        }
        let newcomers = self
            .gainers
            .drain(..)
            .map(|state| (state, std::mem::take(&mut self.gains[state as usize])));
        self.urn.extend(newcomers);
        self.urn.retain(|&(_, count)| count > 0);
    }
}

impl Stepper for Batch {
    fn advance(&mut self, world: &mut World, until: u128) -> Result<()> {
        let pause = world.effort + EFFORT_PER_PAUSE / 4;
        while world.now < until && world.effort < pause {
            let plan = Plan::new(world, &self.urn);
            self.epoch(world, plan.touched, u64::try_from(until - world.now).unwrap_or(u64::MAX))?;
            world.effort += plan.cost as u64;
        }
        Ok(())
    }

    fn census(&self) -> Census {
        self.urn.clone()
    }

    fn is_silent(&mut self, world: &mut World, _: bool) -> Result<bool> {
        Ok(world.enabled(&self.urn).next().is_none())
    }
}

#[cfg(test)]
mod tests;
