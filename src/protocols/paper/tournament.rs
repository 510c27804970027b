//! P_r: a knock-out tournament between m-bit labels, with one majority vote in each stage.
//!
//! In stage i, agents that share their first i bits vote on the next one. An agent takes a side
//! there only while it wins stage i + 1, so stage 0 is the final.

use std::hint::select_unpredictable;

use itertools::Itertools;

use super::label_bits;
use super::majority::Stance;
use crate::model::{Protocol, Result};

/// An agent's label and its stance in each stage.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Player {
    pub label: u8,
    /// One byte for each stage. As one word they stay in a register.
    pub stances: u64,
}

impl Player {
    #[inline(always)]
    pub fn stance(&self, stage: usize) -> Stance {
        Stance((self.stances >> (8 * stage)) as u8)
    }

    #[inline(always)]
    pub fn set_stance(&mut self, stage: usize, stance: Stance) {
        self.stances ^= u64::from(self.stance(stage).0 ^ stance.0) << (8 * stage);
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
    #[inline(always)]
    fn bit(self, label: u8, stage: usize) -> i8 {
        (label >> (self.stages - 1 - stage) & 1) as i8 * 2 - 1
    }

    pub fn enter(self, label: u8) -> Player {
        let mut player = Player { label, stances: 0 };
        (0..self.stages)
            .for_each(|stage| player.set_stance(stage, Stance::fresh(self.bit(label, stage))));
        player
    }

    /// Applies `rule` to the two stances in each stage where the players are in the same group.
    #[inline(always)]
    pub fn in_shared_stages(
        self,
        a: &mut Player,
        b: &mut Player,
        rule: impl Fn(Stance, Stance) -> (Stance, Stance),
    ) {
        let shared = self.stages - ((a.label ^ b.label) | 1).ilog2() as usize;
        // The loop has a fixed length, because the number of shared stages cannot be predicted.
        for stage in 0..self.stages {
            let before = (a.stance(stage), b.stance(stage));
            let after = select_unpredictable(stage < shared, rule(before.0, before.1), before);
            a.set_stance(stage, after.0);
            b.set_stance(stage, after.1);
        }
    }

    #[inline(always)]
    pub fn update_sides(self, player: &mut Player) {
        for stage in (0..self.stages - 1).rev() {
            let side = self.bit(player.label, stage) * i8::from(player.stance(stage + 1).wins());
            player.set_stance(stage, player.stance(stage).on_side(side));
        }
    }

    #[inline(always)]
    pub fn meet(self, a: &mut Player, b: &mut Player) {
        self.in_shared_stages(a, b, Stance::meet);
        self.update_sides(a);
        self.update_sides(b);
    }

    /// `l2:+[1]-<0>` has label 2, side +1 and token `[1]` in stage 0, side −1 and `<0>` in stage 1.
    pub fn name(self, player: &Player) -> String {
        format!(
            "l{}:{}",
            player.label,
            (0..self.stages).map(|stage| player.stance(stage)).format("")
        )
    }
}

/// The two agents' answers after they meet: the colour of one who wins the final, if either does.
#[inline(always)]
pub fn spread_answer([a, b]: [&Player; 2], colors: [u8; 2], answers: [u8; 2]) -> [u8; 2] {
    let unless_a_wins = select_unpredictable(b.stance(0).wins(), [colors[1]; 2], answers);
    select_unpredictable(a.stance(0).wins(), [colors[0]; 2], unless_a_wins)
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
        [a.answer, b.answer] = spread_answer(
            [&a.player, &b.player],
            [a.player.label, b.player.label],
            [a.answer, b.answer],
        );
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
