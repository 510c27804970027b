//! Counts that change all the time, and among which a point is found with few branches.

use wide::i32x4;

const LANES: usize = 16;

/// The running sums of some counts, as vectors.
type Row = [i32x4; LANES / 4];

/// A list of counts, whose total is below 2³¹. It is quickest if the large ones come first.
#[derive(Clone, Default)]
pub struct Stock {
    /// Running sums, which begin anew in each row.
    rows: Vec<Row>,
}

impl Stock {
    /// Makes sure that the list reaches a position. New counts are 0.
    pub fn reach(&mut self, position: usize) {
        self.rows.resize(self.rows.len().max(position / LANES + 1), Row::default());
    }

    pub fn count(&self, position: usize) -> u32 {
        let end = |lane: usize| self.rows[position / LANES][lane / 4].as_array()[lane % 4];
        let lane = position % LANES;
        (end(lane) - lane.checked_sub(1).map_or(0, end)) as u32
    }

    #[inline(always)]
    pub fn add(&mut self, position: usize, change: i32) {
        let before = i32x4::splat((position % LANES) as i32 - 1);
        for (first, ends) in (0..).step_by(4).zip(&mut self.rows[position / LANES]) {
            let lanes = i32x4::from_array([first, first + 1, first + 2, first + 3]);
            *ends += lanes.simd_gt(before) & i32x4::splat(change);
        }
    }

    /// The position of the count in whose stretch a point below the total falls.
    #[inline(always)]
    pub fn locate(&self, point: u64) -> usize {
        let (mut point, mut row) = (point as i32, 0);
        while point >= self.rows[row][3].as_array()[3] {
            point -= self.rows[row][3].as_array()[3];
            row += 1;
        }
        // A comparison gives −1 for each sum that is past the point.
        let past = |vector: usize| self.rows[row][vector].simd_gt(i32x4::splat(point));
        let lane = LANES as i32 + (past(0) + past(1) + past(2) + past(3)).reduce_add();
        LANES * row + lane as usize
    }
}

#[test]
fn each_count_gets_as_many_points_as_it_is() {
    let counts: Vec<_> = (0..40).map(|position| position * 7 % 5).collect();
    let mut stock = Stock::default();
    for (position, &count) in counts.iter().enumerate() {
        stock.reach(position);
        stock.add(position, count as i32 + 2);
        stock.add(position, -2);
    }
    assert!((0..counts.len()).map(|position| stock.count(position) as usize).eq(counts.clone()));
    let positions = counts.iter().enumerate().flat_map(|(position, &count)| vec![position; count]);
    assert!((0..).zip(positions).all(|(point, position)| stock.locate(point) == position));
}
