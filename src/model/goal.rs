//! What a protocol must achieve on one input, and what a configuration says.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{AnyProtocol, Catalog, Label, StateId, Votes};

/// What is demanded when several colours are the most frequent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Ties {
    /// All agents agree on one of them, as in the paper.
    #[default]
    Agree,
    /// Nothing: such inputs are skipped.
    Ignore,
}

impl Ties {
    /// Whether a protocol that meets this demand meets the other too.
    pub(crate) fn implies(self, other: Ties) -> bool {
        self == other || other == Ties::Ignore
    }
}

/// What all the agents of a configuration say together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Consensus(usize),
    /// One label for each colour that occurs, sorted by colour.
    Labelling(Vec<Label>),
}

impl Answer {
    /// The answer of a configuration with these states, or `None` if its agents disagree.
    pub fn of(catalog: &dyn Catalog, present: &[StateId]) -> Option<Self> {
        let labels: Option<Vec<Label>> = present.iter().map(|&s| catalog.label(s)).collect();
        if let Some(labels) = labels {
            let labels = labels.into_iter().sorted().dedup().collect_vec();
            let one_each = labels.iter().map(|label| label.color).all_unique();
            return one_each.then_some(Answer::Labelling(labels));
        }
        let output = present.iter().map(|&state| catalog.output(state)).all_equal_value();
        output.ok().flatten().map(Answer::Consensus)
    }
}

/// The answers that are right for one input.
pub(crate) struct Goal {
    k: usize,
    winners: Vec<usize>,
}

impl Goal {
    pub fn new(protocol: &AnyProtocol, votes: &Votes) -> Self {
        Self { k: protocol.k(), winners: votes.winners() }
    }

    pub fn accepts(&self, answer: &Answer) -> bool {
        match answer {
            Answer::Consensus(color) => self.winners.contains(color),
            Answer::Labelling(labels) => {
                let mut values = labels.iter().map(|label| label.value);
                values.clone().all(|value| value < self.k) && values.all_unique()
            }
        }
    }
}
