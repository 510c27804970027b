//! The layout for few states: a key holds one count for each state.
//!
//! A step adds a constant to the key, and the set of enabled reactions is a few table lookups.
//! A move is `[reaction + 1, 0]`.

use itertools::Itertools;

use super::packing::{Fields, Width};
use super::successors::{Move, Successors, rank, rises};
use crate::model::{Matrix, Pair, StateId, same_multiset};

pub const MOST_STATES: usize = 64;

/// For each state, one bit for "at least one agent" and one for "at least two".
type Supply = u128;

#[derive(Clone, Copy)]
struct Reaction {
    from: Pair,
    to: Pair,
}

pub struct Counted {
    pub fields: Fields,
    reactions: Vec<Reaction>,
    /// What each reaction adds to a key.
    differences: Vec<u64>,
    /// One for each 64 reactions.
    groups: Vec<Group>,
}

struct Group {
    rising: u64,
    /// For each byte of a supply and each of its values: the reactions that it does not rule out.
    allowed: Vec<[u64; 256]>,
}

impl Group {
    fn new(reactions: &[Reaction], states: usize) -> Self {
        let those = |test: &dyn Fn(&Reaction) -> bool| {
            reactions.iter().positions(test).fold(0, |set, index| set | 1 << index)
        };
        let needs = |&Reaction { from: [a, b], .. }: &Reaction| -> Supply {
            1 << (2 * a) | 1 << (2 * b + u32::from(a == b))
        };
        let allowed = (0..states.div_ceil(4)).map(|byte| {
            std::array::from_fn(|value| {
                those(&|r| (needs(r) >> (8 * byte)) as u8 & !(value as u8) == 0)
            })
        });
        Self { rising: those(&|r| rises(r.from, r.to)), allowed: allowed.collect() }
    }

    #[inline(always)]
    fn enabled(&self, supply: &[u8; 16]) -> u64 {
        self.allowed.iter().zip(supply).fold(u64::MAX, |set, (by, &value)| set & by[value as usize])
    }
}

impl Counted {
    pub fn new(matrix: &Matrix, fields: Fields) -> Self {
        let states = 0..matrix.states() as StateId;
        let sorted = |[a, b]: Pair| [a.min(b), a.max(b)];
        let reactions = (states.clone().cartesian_product(states))
            .map(|(a, b)| Reaction { from: [a, b], to: matrix.interact([a, b]) })
            .filter(|r| !same_multiset(r.from, r.to))
            .unique_by(|r| (sorted(r.from), sorted(r.to)))
            .sorted_by_key(|r| rank(r.from))
            .collect_vec();
        let mut differences = vec![0; reactions.len() * fields.words()];
        for (reaction, difference) in reactions.iter().zip(differences.chunks_mut(fields.words())) {
            for (old, new) in reaction.from.into_iter().zip(reaction.to) {
                fields.add(difference, old as usize, -1);
                fields.add(difference, new as usize, 1);
            }
        }
        let groups = reactions.chunks(64).map(|chunk| Group::new(chunk, matrix.states())).collect();
        Self { fields, reactions, differences, groups }
    }

    pub fn moves(&self) -> usize {
        self.reactions.len()
    }

    pub fn pair(&self, [number, _]: Move) -> Pair {
        self.reactions[number as usize - 1].from
    }

    #[inline(always)]
    pub fn successors(
        &self,
        width: impl Width,
        key: &[u64],
        last: Move,
        out: &mut Successors,
    ) -> bool {
        const LEVELS: [u8; 5] = [0b00, 0b01, 0b11, 0b11, 0b11];
        let mut counts = [0_u8; MOST_STATES];
        for (capped, count) in counts.iter_mut().zip(self.fields.read(key)) {
            *capped = count.min(4) as u8;
        }
        let bytes = self.groups.first().map_or(0, |group| group.allowed.len());
        let mut supply = [0_u8; 16];
        for (byte, four) in supply.iter_mut().zip(counts.as_chunks::<4>().0).take(bytes) {
            *byte = four.iter().rev().fold(0, |byte, &count| byte << 2 | LEVELS[count as usize]);
        }
        // The supply without the two agents of the last move.
        let (mut untouched, smaller) = (supply, (last[0] as usize).saturating_sub(1));
        if smaller > 0 {
            for state in self.reactions[smaller].to.map(|state| state as usize) {
                counts[state] -= 1;
                untouched[state / 4] &=
                    !((0b11 ^ LEVELS[counts[state] as usize]) << (state % 4 * 2));
            }
        }
        let mut any_rises = false;
        for (index, group) in self.groups.iter().enumerate() {
            let enabled = group.enabled(&supply);
            any_rises |= enabled & group.rising != 0;
            let below = !u64::MAX.unbounded_shl(smaller.saturating_sub(index * 64) as u32);
            let mut tried = enabled & !(group.enabled(&untouched) & below);
            while tried != 0 {
                let reaction = index * 64 + tried.trailing_zeros() as usize;
                tried &= tried - 1;
                let difference = &self.differences[reaction * width.words()..][..width.words()];
                let key = &key[..width.words()];
                out.keys.extend(key.iter().zip(difference).map(|(x, d)| x.wrapping_add(*d)));
                out.moves.push([reaction as u32 + 1, 0]);
            }
        }
        any_rises
    }
}
