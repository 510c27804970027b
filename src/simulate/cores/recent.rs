//! A direct-mapped cache of facts about pairs of cores.

use std::cell::Cell;

/// The most places. With more, a hit would wait on main memory for about as long as a miss takes.
const MOST_PLACES: usize = 1 << 17;

/// The key of an empty place.
const NO_PAIR: [u32; 2] = [u32::MAX; 2];

/// Where to look for a fact. Any spot is right, but only the same one finds it again.
#[derive(Clone, Copy)]
pub struct Spot(usize);

impl Spot {
    #[inline(always)]
    pub fn of([a, b]: [u32; 2]) -> Self {
        let hash = (u64::from(b) << 32 | u64::from(a)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self((hash >> (64 - MOST_PLACES.ilog2())) as usize)
    }

    /// A later spot. Facts that are used together should lie together, for the processor's cache.
    #[inline(always)]
    pub fn after(self, steps: usize) -> Self {
        Self(self.0 + steps)
    }
}

/// Many facts share each place. What is found here depends on who has
/// asked before, so nothing but speed may depend on that.
pub struct Recent<Fact: Copy> {
    places: Vec<Cell<([u32; 2], Fact)>>,
}

impl<Fact: Copy + Default> Recent<Fact> {
    /// A cache that suits a run with so many agents.
    pub fn new(agents: u64) -> Self {
        let places = (8 * agents as usize).next_power_of_two().min(MOST_PLACES);
        Self { places: vec![Cell::new((NO_PAIR, Fact::default())); places] }
    }

    #[inline(always)]
    fn place(&self, spot: Spot) -> &Cell<([u32; 2], Fact)> {
        &self.places[spot.0 & (self.places.len() - 1)]
    }

    #[inline(always)]
    pub fn get(&self, pair: [u32; 2], spot: Spot) -> Option<Fact> {
        let (known, fact) = self.place(spot).get();
        (known == pair).then_some(fact)
    }

    /// Keeps a fact, and returns it.
    #[inline(always)]
    pub fn put(&self, pair: [u32; 2], spot: Spot, fact: Fact) -> Fact {
        self.place(spot).set((pair, fact));
        fact
    }
}
