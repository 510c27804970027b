//! P_clique: the ordering and the tournament side by side.
//!
//! An agent whose label changes is *unstable* until it has re-entered the tournament under the new
//! one. It may leave its groups only without excess, or it would break their sums.

use super::majority::Stance;
use super::ordering::{Node, Ordering};
use super::repairs::Repairs;
use super::tournament::{Bracket, Player, announced};
use crate::model::{Protocol, Result};
use crate::protocols::Params;

pub struct Clique {
    ordering: Ordering,
    bracket: Bracket,
    tie_anchor: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct State {
    node: Node,
    player: Player,
    answer: u8,
}

impl State {
    fn is_stable(&self) -> bool {
        self.player.label == self.node.label
    }
}

/// Two words instead of nine fields: a run hashes every state that changes.
impl std::hash::Hash for State {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        let Node { color, label, leader, root, pre, suc } = self.node;
        let rest =
            [color, label, leader.into(), root.into(), pre, suc, self.player.label, self.answer];
        (u64::from_le_bytes(rest), self.player.stance_bits()).hash(hasher);
    }
}

impl Clique {
    pub fn new(k: usize, params: &Params) -> Result<Self> {
        Ok(Self {
            ordering: Ordering::new(k, params)?,
            bracket: Bracket::new(k)?,
            tie_anchor: Repairs::new(params)?.tie_anchor,
        })
    }

    /// In a tied group that has lost its last strong token, one leader's opinion becomes everyone's.
    fn anchor_ties(&self, leader: &mut Player, other: &mut Player) {
        for (x, y) in self.bracket.shared(leader, other) {
            if x.side() == 1 && x.token().is_weak() && y.token().is_weak() {
                *y = y.with_token(x.token());
            }
        }
    }

    /// The unstable agent `a` re-enters if it can, and otherwise tries to hand its excess on.
    fn settle(&self, a: &mut State, b: &mut State) {
        if a.player.stances[..self.bracket.stages].iter().all(|stance| stance.excess() == 0) {
            a.player = self.bracket.enter(a.node.label);
            return;
        }
        let b_is_stable = b.is_stable();
        for (x, y) in self.bracket.shared(&mut a.player, &mut b.player) {
            if x.excess() * y.excess() < 0 {
                (*x, *y) = (Stance::fresh(x.side()), Stance::fresh(y.side()));
            } else if x.excess() != 0 && (b_is_stable || y.excess() != 0) {
                Stance::meet(x, y);
            }
        }
        if b_is_stable {
            self.bracket.update_sides(&mut b.player);
        }
    }
}

impl Protocol for Clique {
    type State = State;

    fn colors(&self) -> usize {
        self.ordering.colors()
    }

    fn input(&self, color: usize) -> State {
        State {
            node: self.ordering.input(color),
            player: self.bracket.enter(0),
            answer: color as u8,
        }
    }

    #[inline]
    fn interact(&self, &(mut a): &State, &(mut b): &State) -> (State, State) {
        self.ordering.meet(&mut a.node, &mut b.node);
        if let Some(color) = announced((&a.player, a.node.color), (&b.player, b.node.color)) {
            (a.answer, b.answer) = (color, color);
        }
        if !a.is_stable() {
            self.settle(&mut a, &mut b);
        } else if b.is_stable() {
            if self.tie_anchor && a.node.leader {
                self.anchor_ties(&mut a.player, &mut b.player);
            }
            self.bracket.meet(&mut a.player, &mut b.player);
        }
        (a, b)
    }

    fn output(&self, state: &State) -> Option<usize> {
        Some(state.answer.into())
    }

    fn name(&self, State { node, player, answer }: &State) -> String {
        format!("{}/{}/ans{answer}", self.ordering.name(node), self.bracket.name(player))
    }

    fn roles(&self, state: &State) -> Vec<&'static str> {
        let mut roles = self.ordering.roles(&state.node);
        roles.extend((!state.is_stable()).then_some("unstable"));
        roles
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn every_group_keeps_the_invariants_of_the_majority_vote() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut unstable_with_excess = 0;
        for k in [2, 3, 4, 5, 8, 11].repeat(8) {
            let clique = Clique::new(k, &Params::default()).unwrap();
            let stages = clique.bracket.stages;
            let n = rng.random_range(2..14);
            let mut agents: Vec<State> =
                (0..n).map(|_| clique.input(rng.random_range(0..k))).collect();
            for _ in 0..1500 {
                let i = rng.random_range(0..n);
                let j = (i + rng.random_range(1..n)) % n;
                (agents[i], agents[j]) = clique.interact(&agents[i], &agents[j]);
                let mut excess_by_group: HashMap<_, i32> = HashMap::new();
                for agent in &agents {
                    for (stage, stance) in agent.player.stances[..stages].iter().enumerate() {
                        let excess = stance.token().weight() - stance.side();
                        assert!(excess.abs() <= 1);
                        let prefix = agent.player.label >> (stages - stage);
                        *excess_by_group.entry((stage, prefix)).or_default() += i32::from(excess);
                        unstable_with_excess += i32::from(excess != 0 && !agent.is_stable());
                    }
                }
                assert!(excess_by_group.values().all(|&sum| sum == 0));
            }
        }
        assert!(unstable_with_excess > 100, "the runs must reach the delicate case");
    }
}
