//! A protocol of your own, attacked and simulated: `cargo run --example own_protocol`.

use plurality_lab::attack::{Method, attack};
use plurality_lab::simulate::{Options, Summary, simulate};
use plurality_lab::{AnyProtocol, Budget, Protocol, Result, Votes};

/// The responder gains confidence from its own colour, loses some to another, and at none converts.
struct Confidence {
    k: usize,
    most: u8,
}

impl Protocol for Confidence {
    /// A colour, and the confidence in it.
    type State = (usize, u8);

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> Self::State {
        (color, 1)
    }

    fn interact(
        &self,
        &a: &Self::State,
        &(color, level): &Self::State,
    ) -> (Self::State, Self::State) {
        match level {
            _ if color == a.0 => (a, (color, self.most.min(level + 1))),
            0 => (a, (a.0, 0)),
            _ => (a, (color, level - 1)),
        }
    }

    fn output(&self, &(color, _): &Self::State) -> Option<usize> {
        Some(color)
    }

    fn name(&self, (color, level): &Self::State) -> String {
        format!("c{color}:{level}")
    }
}

fn main() -> Result<()> {
    let protocol = AnyProtocol::new("confidence", Confidence { k: 3, most: 2 })?;
    let budget = Budget::default();

    let options = Options::default().with_trials(0..100);
    let trials = simulate(&protocol, &Votes::new([4_000, 3_500, 2_500])?, &options, &budget)?;
    if let Some(summary) = Summary::of(&trials) {
        println!("It is right in {} of {} random runs.", summary.successes, summary.trials);
    }

    match attack(&protocol, Method::Auto, &budget)?.witness {
        Some(witness) => println!("Yet it is wrong. {}", witness.story(&protocol)?),
        None => println!("The attack does not refute it."),
    }
    Ok(())
}
