//! `circles` with a token that breaks ties, by Breitkopf, Dallot, El-Hayek and Schmid (PODC 2026):
//! at most 2k³ states.
//!
//! Every trade of kets makes a token, tokens merge and climb to the heaviest arrow, and their
//! holder's bra is the answer.

use super::circles::{self, Circles};
use crate::model::Protocol;

pub struct Tiebreak(pub Circles);

/// A state of `circles`, and whether it has a token.
type State = (circles::State, bool);

impl Protocol for Tiebreak {
    type State = State;

    fn colors(&self) -> usize {
        self.0.k
    }

    fn input(&self, color: usize) -> State {
        (self.0.input(color), false)
    }

    fn interact(
        &self,
        &(old_a, a_has_token): &State,
        &(old_b, b_has_token): &State,
    ) -> (State, State) {
        let (mut a, mut b) = self.0.interact(&old_a, &old_b);
        if a.ket == old_a.ket && !a_has_token && !b_has_token {
            return ((a, false), (b, false));
        }
        let [of_a, of_b] = [a, b].map(|agent| (self.0.weight(agent.bra, agent.ket), agent.bra));
        let b_gets_token = of_b > of_a || (of_b == of_a && b_has_token);
        let answer = if b_gets_token { b.bra } else { a.bra };
        (a.out, b.out) = (answer, answer);
        ((a, !b_gets_token), (b, b_gets_token))
    }

    fn output(&self, (state, _): &State) -> Option<usize> {
        self.0.output(state)
    }

    fn name(&self, (state, has_token): &State) -> String {
        format!("{}{}", self.0.name(state), if *has_token { "*" } else { "" })
    }
}
