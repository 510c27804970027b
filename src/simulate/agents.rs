//! The engine that keeps every agent, and plays every interaction. It runs on any graph.

use itertools::Itertools;
use rand::seq::SliceRandom;

use super::scheduler::Pairs;
use super::world::{Census, EFFORT_PER_PAUSE, Stepper, World};
use crate::model::memory::{LOOKAHEAD, prefetch, scattered_array};
use crate::model::{Matrix, Network, Pair, Result, StateId, same_multiset};

pub const MOST_AGENTS: u64 = 2_000_000_000;

/// Pairs are drawn in blocks, so that their agents can be prefetched.
const BLOCK: usize = 1024;

/// The nominal nanoseconds of one interaction.
pub fn cost(world: &World) -> f64 {
    let rule = if world.rules.certain_matrix().is_some() { 3.0 } else { 20.0 };
    rule + if world.agents > 1 << 23 { 4.0 } else { 0.0 }
}

/// The table by which agents are kept in one or two bytes, if they are.
pub fn narrowing_matrix<'a>(world: &World<'a>) -> Option<&'a Matrix> {
    world.rules.certain_matrix().filter(|_| world.agreement.is_none())
}

/// The memory that the agents take.
pub fn bytes(agents: u64, matrix: Option<&Matrix>) -> usize {
    agents as usize * matrix.map_or(4, |matrix| if matrix.states() <= 256 { 1 } else { 2 })
}

/// Agents in the order of the census, or shuffled.
pub fn start<'a>(
    world: &mut World<'a>,
    census: &Census,
    pairs: Pairs<'a>,
    shuffle: bool,
) -> Result<Box<dyn Stepper + 'a>> {
    let alters = world.rules.altering_pairs();
    let seats: Box<dyn Seats> = match narrowing_matrix(world) {
        Some(matrix) if matrix.states() <= 256 => {
            Box::new(Narrow::<u8> { cells: lined_up(world, census, shuffle)?, matrix, alters })
        }
        Some(matrix) => {
            Box::new(Narrow::<u16> { cells: lined_up(world, census, shuffle)?, matrix, alters })
        }
        None => Box::new(Cached { cells: lined_up(world, census, shuffle)?, meetings: Vec::new() }),
    };
    Ok(Box::new(Agents { seats, pairs, block: Vec::new(), last_silence_test: world.now }))
}

/// A state's number, in as few bytes as the protocol allows: more agents then fit the cache.
trait Cell: Copy + Into<StateId> {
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

fn lined_up<C: Cell>(world: &mut World, census: &Census, shuffle: bool) -> Result<Vec<C>> {
    let mut cells = scattered_array(world.agents as usize)?;
    for &(state, count) in census {
        cells.resize(cells.len() + count as usize, C::narrowed(state));
    }
    if shuffle {
        cells.shuffle(&mut world.rng);
    }
    Ok(cells)
}

/// Where the agents' states are kept.
trait Seats {
    /// Plays a block, which it may overwrite. Returns its length up to the last change of states,
    /// and up to the last change of outputs.
    fn play(&mut self, world: &mut World, block: &mut [[u32; 2]]) -> Result<[usize; 2]>;
    fn state(&self, agent: u32) -> StateId;
    fn census(&self) -> Census;
}

/// Numbers of a tabulated protocol's states.
struct Narrow<'a, C> {
    cells: Vec<C>,
    matrix: &'a Matrix,
    alters: &'a [bool],
}

impl<C: Cell> Seats for Narrow<'_, C> {
    fn play(&mut self, world: &mut World, block: &mut [[u32; 2]]) -> Result<[usize; 2]> {
        let (cells, matrix, used) = (&mut self.cells[..], self.matrix, &mut world.rules.used[..]);
        for index in 0..block.len() {
            if let Some(later) = block.get(index + LOOKAHEAD) {
                later.iter().for_each(|&agent| prefetch(cells, agent as usize));
            }
            let [i, j] = block[index].map(|agent| agent as usize);
            // The states take the place of the agents, so that the last change is found afterwards.
            block[index] = [cells[i].into(), cells[j].into()];
            let to = matrix.interact(block[index]);
            [cells[i], cells[j]] = to.map(C::narrowed);
            if !(used[to[0] as usize] & used[to[1] as usize]) {
                to.iter().for_each(|&state| used[state as usize] = true);
            }
        }
        let changed = block.iter().rposition(|&from| !same_multiset(from, matrix.interact(from)));
        let changed = changed.map_or(0, |last| last + 1);
        let alters = |&[a, b]: &Pair| self.alters[a as usize * matrix.states() + b as usize];
        Ok([changed, block[..changed].iter().rposition(alters).map_or(0, |last| last + 1)])
    }

    fn state(&self, agent: u32) -> StateId {
        self.cells[agent as usize].into()
    }

    fn census(&self) -> Census {
        let mut counts = vec![0; self.matrix.states()];
        self.cells.iter().for_each(|&cell| counts[cell.into() as usize] += 1);
        (0..).zip(counts).filter(|&(_, count)| count > 0).collect()
    }
}

/// Numbers of states that are met as the run goes. A memo of all their pairs would outgrow every
/// processor cache, so recent meetings are kept in a table of bounded size, and a miss calls the
/// protocol's own rule. A random meeting is never kept.
struct Cached {
    cells: Vec<StateId>,
    /// A pair and its result, by the pair's hash. The result's first state carries its [`MARKS`].
    meetings: Vec<[Pair; 2]>,
}

// Bits that no state's number has. They mark a meeting that changes the states, or the outputs.
const CHANGES: StateId = 1 << 30;
const ALTERS: StateId = 1 << 31;
const MARKS: StateId = CHANGES | ALTERS;

impl Cached {
    const MOST_MEETINGS: usize = 1 << 20;
    const EMPTY: [Pair; 2] = [[StateId::MAX; 2]; 2];

    fn slot(&self, [a, b]: Pair) -> usize {
        let hash = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (64 - self.meetings.len().ilog2())) as usize
    }

    /// Leaves each meeting's marked result in the block. `watch` sees those that change outputs.
    #[inline(always)]
    fn meet_all(
        &mut self,
        world: &mut World,
        block: &mut [[u32; 2]],
        watch: impl Fn(&mut World, Pair, Pair),
    ) -> Result<()> {
        for index in 0..block.len() {
            if let Some(later) = block.get(index + 2 * LOOKAHEAD) {
                later.iter().for_each(|&agent| prefetch(&self.cells, agent as usize));
                let soon = block[index + LOOKAHEAD].map(|agent| self.cells[agent as usize]);
                prefetch(&self.meetings, self.slot(soon));
            }
            let [i, j] = block[index].map(|agent| agent as usize);
            let from = [self.cells[i], self.cells[j]];
            let slot = self.slot(from);
            let [cached, mut marked] = self.meetings[slot];
            if cached != from {
                let (to, is_certain) = world.rules.play(from)?;
                let changes = CHANGES * StateId::from(!same_multiset(from, to));
                let alters = ALTERS * StateId::from(world.rules.alters_outputs(from, to));
                marked = [to[0] | changes | alters, to[1]];
                if is_certain {
                    self.meetings[slot] = [from, marked];
                }
            }
            let to = [marked[0] & !MARKS, marked[1]];
            ([self.cells[i], self.cells[j]], block[index][0]) = (to, marked[0]);
            if marked[0] & ALTERS != 0 {
                watch(world, from, to);
            }
        }
        Ok(())
    }
}

impl Seats for Cached {
    fn play(&mut self, world: &mut World, block: &mut [[u32; 2]]) -> Result<[usize; 2]> {
        let size = (64 * world.rules.used.len()).next_power_of_two().min(Self::MOST_MEETINGS);
        if size > self.meetings.len() {
            self.meetings = scattered_array(size)?;
            self.meetings.resize(size, Self::EMPTY);
        }
        if world.agreement.is_none() {
            self.meet_all(world, block, |_, _, _| {})?;
        } else {
            self.meet_all(world, block, |World { agreement, rules, .. }, from, to| {
                agreement.iter_mut().for_each(|agreement| agreement.note(rules, from, to));
            })?;
        }
        let up_to_last =
            |mark| block.iter().rposition(|met| met[0] & mark != 0).map_or(0, |at| at + 1);
        Ok([CHANGES, ALTERS].map(up_to_last))
    }

    fn state(&self, agent: u32) -> StateId {
        self.cells[agent as usize]
    }

    fn census(&self) -> Census {
        self.cells
            .iter()
            .copied()
            .counts()
            .into_iter()
            .map(|(state, count)| (state, count as u64))
            .sorted()
            .collect()
    }
}

struct Agents<'a> {
    seats: Box<dyn Seats + 'a>,
    pairs: Pairs<'a>,
    block: Vec<[u32; 2]>,
    last_silence_test: u128,
}

impl Agents<'_> {
    /// Whether every pair of neighbours would stay exactly as it is.
    fn is_frozen(&self, world: &mut World, network: &Network) -> Result<bool> {
        for arc in Network::arcs(Some(network), world.agents as u32) {
            let pair = arc.map(|agent| self.seats.state(agent));
            if world.rules.changes(pair) || world.rules.peek(pair)?.possible() != [pair] {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Stepper for Agents<'_> {
    fn advance(&mut self, world: &mut World, until: u128) -> Result<()> {
        let (cost, pause) = (cost(world) as u64, world.effort + EFFORT_PER_PAUSE);
        while world.now < until && world.effort < pause && world.headroom() > 0 {
            let size = (until - world.now).min(world.headroom().min(BLOCK as u64).into()) as usize;
            self.block.resize(size, [0; 2]);
            self.pairs.fill(&mut world.rng, &mut self.block);
            let [changed, altered] = self.seats.play(world, &mut self.block)?;
            if altered > 0 {
                world.note_output_change(world.now + altered as u128);
            }
            if changed > 0 {
                world.last_change = world.now + changed as u128;
            }
            world.now += size as u128;
            world.effort += size as u64 * cost;
        }
        Ok(())
    }

    fn census(&self) -> Census {
        self.seats.census()
    }

    fn is_silent(&mut self, world: &mut World, thorough: bool) -> Result<bool> {
        // The test reads every agent, so it waits for a quiet spell, twice as long after each
        // failure.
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
