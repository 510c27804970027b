//! The engine that keeps every agent, and plays every interaction. It runs on any graph.

use std::hint::select_unpredictable;

use rand::seq::SliceRandom;

use super::scheduler::Pairs;
use super::world::{Census, EFFORT_PER_PAUSE, Stepper, World};
use crate::model::memory::prefetch;
use crate::model::{Matrix, Network, Pair, Result, StateId, same_multiset};

pub const MOST_AGENTS: u64 = 2_000_000_000;

/// Pairs are drawn in blocks, so that their agents can be prefetched.
const BLOCK: usize = 1024;
const LOOKAHEAD: usize = 24;

/// A state's number, in as few bytes as the protocol allows: more agents then fit the cache.
trait Cell: Copy + Into<StateId> + 'static {
    fn narrowed(state: StateId) -> Self;
}

macro_rules! impl_cell {
    ($($type:ty),*) => {$(
        impl Cell for $type {
            #[inline(always)]
            fn narrowed(state: StateId) -> Self {
                state as Self
            }
        }
    )*};
}
impl_cell!(u8, u16, u32);

/// The nominal nanoseconds of one interaction.
pub fn cost(world: &World) -> f64 {
    let rule = if world.rules.matrix().is_some() { 2.0 } else { 15.0 };
    rule + if world.agents > 1 << 23 { 6.0 } else { 0.0 }
}

/// Agents in the order of the census, or shuffled.
pub fn start<'a>(
    world: &mut World,
    census: &Census,
    pairs: Pairs<'a>,
    shuffle: bool,
) -> Result<Box<dyn Stepper + 'a>> {
    Ok(match world.rules.matrix().map(Matrix::states) {
        Some(..=256) => Box::new(Agents::<u8>::new(world, census, pairs, shuffle)?),
        Some(_) => Box::new(Agents::<u16>::new(world, census, pairs, shuffle)?),
        None => Box::new(Agents::<u32>::new(world, census, pairs, shuffle)?),
    })
}

struct Agents<'a, C> {
    cells: Vec<C>,
    pairs: Pairs<'a>,
    block: Vec<[u32; 2]>,
    states: usize,
    last_silence_test: u128,
}

impl<'a, C: Cell> Agents<'a, C> {
    fn new(world: &mut World, census: &Census, pairs: Pairs<'a>, shuffle: bool) -> Result<Self> {
        let mut cells = Vec::new();
        cells.try_reserve_exact(world.agents as usize)?;
        for &(state, count) in census {
            cells.resize(cells.len() + count as usize, C::narrowed(state));
        }
        if shuffle {
            cells.shuffle(&mut world.rng);
        }
        let (states, last_silence_test) = (world.rules.used.len(), world.now);
        Ok(Self { cells, pairs, block: Vec::new(), states, last_silence_test })
    }

    /// Plays the block. Returns how many of its meetings there are up to the last change.
    #[inline(always)]
    fn play(&mut self, mut interact: impl FnMut(Pair) -> Result<Pair>) -> Result<usize> {
        let (cells, block) = (&mut self.cells[..], &self.block[..]);
        let mut changed = 0;
        for (index, window) in block.windows(LOOKAHEAD + 1).enumerate() {
            window[LOOKAHEAD].iter().for_each(|&agent| prefetch(cells, agent as usize));
            let [i, j] = window[0].map(|agent| agent as usize);
            let from = [cells[i].into(), cells[j].into()];
            let to = interact(from)?;
            [cells[i], cells[j]] = to.map(C::narrowed);
            changed = select_unpredictable(same_multiset(from, to), changed, index + 1);
        }
        Ok(changed)
    }

    /// Whether every pair of neighbours would stay exactly as it is.
    fn is_frozen(&self, world: &mut World, network: &Network) -> Result<bool> {
        for arc in Network::arcs(Some(network), 0) {
            let pair = arc.map(|agent| self.cells[agent as usize].into());
            if world.rules.changes(pair) || world.rules.peek(pair)? != pair {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<C: Cell> Stepper for Agents<'_, C> {
    fn advance(&mut self, world: &mut World, until: u128) -> Result<()> {
        let (cost, pause) = (cost(world) as u64, world.effort + EFFORT_PER_PAUSE);
        while world.now < until && world.effort < pause {
            let size = (until - world.now).min(BLOCK as u128) as usize;
            self.block.resize(size + LOOKAHEAD, [0; 2]);
            self.pairs.fill(&mut world.rng, &mut self.block[..size]);
            let changed = match world.rules.matrix() {
                Some(matrix) => {
                    let used = &mut world.rules.used[..];
                    self.play(|pair| {
                        let result = matrix.interact(pair);
                        result.iter().for_each(|&state| used[state as usize] = true);
                        Ok(result)
                    })
                }
                None => self.play(|pair| world.rules.interact(pair)),
            }?;
            if changed > 0 {
                world.last_change = world.now + changed as u128;
            }
            world.now += size as u128;
            world.effort += size as u64 * cost;
        }
        self.states = world.rules.used.len();
        Ok(())
    }

    fn census(&self) -> Census {
        let mut counts = vec![0; self.states];
        self.cells.iter().for_each(|&cell| counts[cell.into() as usize] += 1);
        (0..).zip(counts).filter(|&(_, count)| count > 0).collect()
    }

    fn is_silent(&mut self, world: &mut World, thorough: bool) -> Result<bool> {
        // The test reads every agent, so it waits for a quiet spell, twice as long after each failure.
        let tested_for = self.last_silence_test.saturating_sub(world.last_change);
        if !thorough && world.now - world.last_change < 2 * tested_for + u128::from(world.agents) {
            return Ok(false);
        }
        self.last_silence_test = world.now;
        if world.enabled(&self.census()).next().is_none() {
            return Ok(true);
        }
        self.pairs.network.map_or(Ok(false), |network| self.is_frozen(world, network))
    }
}
