//! Items with whole weights, laid end to end, so that a point finds its item in constant time.
//!
//! The index is the guide table of Chen and Asau (1974).

use crate::model::memory::prefetch;

#[derive(Default)]
pub struct Ranges<Item> {
    /// Each item, after the end of its range.
    items: Vec<(u64, Item)>,
    /// The first item that reaches into each stretch of 2 to the power `bits` points.
    guide: Vec<u32>,
    bits: u32,
    pub total: u64,
}

impl<Item: Copy> Ranges<Item> {
    /// The total saturates. [`Self::locate`] must not be used then.
    pub fn new(weighted: impl Iterator<Item = (Item, u64)>) -> Self {
        let (mut items, mut total) = (Vec::new(), 0_u64);
        for (item, weight) in weighted.filter(|&(_, weight)| weight > 0) {
            total = total.saturating_add(weight);
            items.push((total, item));
        }
        let bits =
            (total / (items.len() as u64 + (3 * items.len() as u64).min(4_096) + 1)).max(1).ilog2();
        let mut guide = Vec::new();
        for (index, (end, _)) in (0..).zip(&items) {
            guide.resize(((end - 1) >> bits) as usize + 1, index);
        }
        Self { items, guide, bits, total }
    }

    /// Starts loading what [`Self::locate`] reads for these points, so that the waits overlap.
    pub fn prefetch(&self, points: &[u64]) {
        let stretches = points.iter().map(|point| (point >> self.bits) as usize);
        stretches.for_each(|stretch| prefetch(&self.items, self.guide[stretch] as usize));
    }

    /// The item of a point below the total, and the point's place in its range, from the far end.
    #[inline(always)]
    pub fn locate(&self, point: u64) -> (Item, u64) {
        let mut index = self.guide[(point >> self.bits) as usize] as usize;
        while self.items[index].0 <= point {
            index += 1;
        }
        let (end, item) = self.items[index];
        (item, end - 1 - point)
    }
}

#[test]
fn the_points_and_the_places_of_all_items_match_one_to_one() {
    let weights = [0, 3, 1, 0, 5_000, 1, 1, 700, 0];
    let ranges = Ranges::new(weights.into_iter().enumerate());
    let places = weights
        .into_iter()
        .enumerate()
        .flat_map(|(item, weight)| (0..weight).rev().map(move |at| (item, at)));
    assert!((0..ranges.total).map(|point| ranges.locate(point)).eq(places));
}
