//! P_clique: the ordering and the tournament side by side.
//!
//! An agent whose label changes is *unstable* until it has re-entered the tournament under the new
//! one. It may leave its groups only without excess, or it would break their sums.

use super::majority::Stance;
use super::ordering::{ListMember, Ordering};
use super::repairs::Repairs;
use super::tournament::{Bracket, Player};
use crate::model::{AnyProtocol, Protocol, Result};
use crate::protocols::Params;

pub struct Clique {
    ordering: Ordering,
    bracket: Bracket,
    tie_anchor: bool,
}

#[derive(Clone, Copy)]
struct Agent {
    node: ListMember,
    player: Player,
    answer: u8,
}

/// An agent in two words, which are quick to copy, compare and hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State(u128);

impl Agent {
    fn is_stable(&self) -> bool {
        self.player.label == self.node.label
    }

    #[inline(always)]
    fn pack(self) -> State {
        let ListMember { color, label, leader, root, pre, suc } = self.node;
        let bytes =
            [color, label, leader.into(), root.into(), pre, suc, self.player.label, self.answer];
        State(u128::from(self.player.stances) << 64 | u128::from(u64::from_le_bytes(bytes)))
    }
}

impl State {
    /// This state with the answer and the stances of `agent`, which are the highest nine bytes.
    #[inline(always)]
    fn with_game_of(self, agent: Agent) -> State {
        let game = u128::from(agent.player.stances) << 8 | u128::from(agent.answer);
        State(game << 56 | self.0 & ((1 << 56) - 1))
    }

    #[inline(always)]
    fn unpack(self) -> Agent {
        let [color, label, leader, root, pre, suc, entered_as, answer] =
            (self.0 as u64).to_le_bytes();
        let node = ListMember { color, label, leader: leader != 0, root: root != 0, pre, suc };
        Agent { node, player: Player { label: entered_as, stances: (self.0 >> 64) as u64 }, answer }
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

    /// The protocol, with the remnants of its states declared.
    pub fn named(self, name: &str) -> Result<AnyProtocol> {
        AnyProtocol::with_remnants(name, self, |state| {
            let agent = state.unpack();
            Agent { node: agent.node.bare(), ..agent }.pack()
        })
    }

    #[inline(never)]
    fn meet(&self, a: State, b: State) -> (State, State) {
        let (mut a, mut b) = (a.unpack(), b.unpack());
        self.ordering.meet(&mut a.node, &mut b.node);
        self.spread_answer(&mut a, &mut b);
        if !a.is_stable() {
            self.settle(&mut a, &mut b);
        } else if b.is_stable() {
            if self.tie_anchor && a.node.leader {
                self.anchor_ties(&mut a.player, &mut b.player);
            }
            self.bracket.meet(&mut a.player, &mut b.player);
        }
        (a.pack(), b.pack())
    }

    #[inline(always)]
    fn spread_answer(&self, a: &mut Agent, b: &mut Agent) {
        [a.answer, b.answer] = self.bracket.spread_answer(
            [&a.player, &b.player],
            [a.node.color, b.node.color],
            [a.answer, b.answer],
        );
    }

    /// In a tied group that has lost its last strong token, one leader's opinion becomes
    /// everyone's.
    fn anchor_ties(&self, leader: &mut Player, other: &mut Player) {
        self.bracket.in_shared_rounds(leader, other, |x, y| {
            let anchors = x.side() == 1 && x.token().is_weak() && y.token().is_weak();
            (x, if anchors { y.with_token(x.token()) } else { y })
        });
    }

    /// The unstable agent `a` re-enters if it can, and otherwise tries to hand its excess on.
    fn settle(&self, a: &mut Agent, b: &mut Agent) {
        if (0..self.bracket.rounds).all(|round| a.player.stance(round).excess() == 0) {
            a.player = self.bracket.enter(a.node.label);
            return;
        }
        let b_is_stable = b.is_stable();
        self.bracket.in_shared_rounds(&mut a.player, &mut b.player, |x, y| {
            if x.excess() * y.excess() < 0 {
                (Stance::fresh(x.side()), Stance::fresh(y.side()))
            } else if x.excess() != 0 && (b_is_stable || y.excess() != 0) {
                Stance::meet(x, y)
            } else {
                (x, y)
            }
        });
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
        Agent {
            node: self.ordering.input(color),
            player: self.bracket.enter(0),
            answer: color as u8,
        }
        .pack()
    }

    #[inline(always)]
    fn interact(&self, &a: &State, &b: &State) -> (State, State) {
        let (mut x, mut y) = (a.unpack(), b.unpack());
        if x.node.leader | !x.is_stable() | !y.is_stable() {
            return self.meet(a, b);
        }
        // Nearly all meetings of a large run are between stable agents with no leader as the
        // initiator, and leave the ordering alone.
        self.spread_answer(&mut x, &mut y);
        self.bracket.meet(&mut x.player, &mut y.player);
        (a.with_game_of(x), b.with_game_of(y))
    }

    fn output(&self, state: &State) -> Option<usize> {
        Some(state.unpack().answer.into())
    }

    fn name(&self, state: &State) -> String {
        let Agent { node, player, answer } = state.unpack();
        format!("{}/{}/ans{answer}", self.ordering.name(&node), self.bracket.name(&player))
    }

    fn parse(&self, name: &str) -> Option<State> {
        let (node, rest) = name.split_once('/')?;
        let (player, answer) = rest.split_once("/ans")?;
        let (node, player) = (self.ordering.parse(node)?, self.bracket.parse(player)?);
        Some(Agent { node, player, answer: super::number_below(answer, self.colors())? }.pack())
    }

    fn with_answer(&self, state: &State, color: usize) -> Option<State> {
        Some(state.with_game_of(Agent { answer: color as u8, ..state.unpack() }))
    }

    fn roles(&self, state: &State) -> Vec<&'static str> {
        let agent = state.unpack();
        let mut roles = self.ordering.roles(&agent.node);
        roles.extend((!agent.is_stable()).then_some("unstable"));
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
            let rounds = clique.bracket.rounds;
            let n = rng.random_range(2..14);
            let mut agents: Vec<State> =
                (0..n).map(|_| clique.input(rng.random_range(0..k))).collect();
            for _ in 0..1500 {
                let i = rng.random_range(0..n);
                let j = (i + rng.random_range(1..n)) % n;
                (agents[i], agents[j]) = clique.interact(&agents[i], &agents[j]);
                let mut excess_by_group: HashMap<_, i32> = HashMap::new();
                for agent in agents.iter().map(|state| state.unpack()) {
                    for round in 0..rounds {
                        let stance = agent.player.stance(round);
                        let excess = stance.token().weight() - stance.side();
                        assert!(excess.abs() <= 1);
                        let prefix = agent.player.label >> (round + 1);
                        *excess_by_group.entry((round, prefix)).or_default() += i32::from(excess);
                        unstable_with_excess += i32::from(excess != 0 && !agent.is_stable());
                    }
                }
                assert!(excess_by_group.values().all(|&sum| sum == 0));
            }
        }
        assert!(unstable_with_excess > 100, "the runs must reach the delicate case");
    }
}
