//! P_r: a knock-out tournament between m-bit labels, with one majority vote in each stage.
//!
//! In stage i, agents that share their first i bits vote on the next one. An agent takes a side
//! there only while it wins stage i + 1, so stage 0 is the final.

use itertools::Itertools;

use super::majority::Stance;
use super::{MOST_BITS, label_bits};
use crate::model::{Protocol, Result};

/// An agent's label and its stance in each stage. Stages past the last stay at their default.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Player {
    pub label: u8,
    pub stances: [Stance; MOST_BITS],
}

impl Player {
    pub fn wins_final(&self) -> bool {
        self.stances[0].wins()
    }

    /// The stances as one word, which hashes in one step.
    pub fn stance_bits(&self) -> u64 {
        u64::from_le_bytes(self.stances.map(|stance| stance.0))
    }
}

impl std::hash::Hash for Player {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        (self.label, self.stance_bits()).hash(hasher);
    }
}

/// The rules of a tournament with this many stages.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub stages: usize,
}

impl Bracket {
    pub fn new(k: usize) -> Result<Self> {
        Ok(Self { stages: label_bits(k)? })
    }

    /// The label's bit for a stage, as −1 or +1. Stage 0 has the most significant.
    fn bit(self, label: u8, stage: usize) -> i8 {
        (label >> (self.stages - 1 - stage) & 1) as i8 * 2 - 1
    }

    pub fn enter(self, label: u8) -> Player {
        let mut stances = [Stance::default(); MOST_BITS];
        for (stage, stance) in stances.iter_mut().enumerate().take(self.stages) {
            *stance = Stance::fresh(self.bit(label, stage));
        }
        Player { label, stances }
    }

    /// Both players' stances in each stage where they are in the same group.
    #[inline]
    pub fn shared<'a>(
        self,
        a: &'a mut Player,
        b: &'a mut Player,
    ) -> impl Iterator<Item = (&'a mut Stance, &'a mut Stance)> {
        let differing_bits = ((a.label ^ b.label) | 1).ilog2() as usize;
        a.stances.iter_mut().zip(&mut b.stances).take(self.stages - differing_bits)
    }

    #[inline]
    pub fn update_sides(self, player: &mut Player) {
        for stage in (0..self.stages - 1).rev() {
            let side = self.bit(player.label, stage) * i8::from(player.stances[stage + 1].wins());
            player.stances[stage] = player.stances[stage].on_side(side);
        }
    }

    #[inline]
    pub fn meet(self, a: &mut Player, b: &mut Player) {
        self.shared(a, b).for_each(|(x, y)| Stance::meet(x, y));
        self.update_sides(a);
        self.update_sides(b);
    }

    /// `l2:+[1]-<0>` has label 2, side +1 and token `[1]` in stage 0, side −1 and `<0>` in stage 1.
    pub fn name(self, player: &Player) -> String {
        format!("l{}:{}", player.label, player.stances[..self.stages].iter().format(""))
    }
}

/// The colour that two agents adopt as their answer: that of one who wins the final.
#[inline]
pub fn announced(a: (&Player, u8), b: (&Player, u8)) -> Option<u8> {
    [a, b].into_iter().find(|(player, _)| player.wins_final()).map(|(_, color)| color)
}

/// The tournament on its own, with each colour's index as its label.
pub struct Tournament {
    k: usize,
    bracket: Bracket,
}

impl Tournament {
    pub fn new(k: usize) -> Result<Self> {
        Ok(Self { k, bracket: Bracket::new(k)? })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    player: Player,
    answer: u8,
}

impl Protocol for Tournament {
    type State = State;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> State {
        State { player: self.bracket.enter(color as u8), answer: color as u8 }
    }

    fn interact(&self, &(mut a): &State, &(mut b): &State) -> (State, State) {
        if let Some(color) = announced((&a.player, a.player.label), (&b.player, b.player.label)) {
            (a.answer, b.answer) = (color, color);
        }
        self.bracket.meet(&mut a.player, &mut b.player);
        (a, b)
    }

    fn output(&self, state: &State) -> Option<usize> {
        Some(state.answer.into())
    }

    fn name(&self, state: &State) -> String {
        format!("{}/ans{}", self.bracket.name(&state.player), state.answer)
    }
}
