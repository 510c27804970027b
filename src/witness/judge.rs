//! The checker's own reading of "right": it does not borrow the verifier's.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::model::{AnyProtocol, Catalog, StateId};

/// The agreed colour, or the label of each colour that occurs.
pub(super) type Statement = Vec<usize>;

pub(super) struct Judge {
    labelling: bool,
    votes: Vec<BigUint>,
}

impl Judge {
    pub fn new(protocol: &AnyProtocol, votes: Vec<BigUint>) -> Self {
        Self { labelling: protocol.is_labelling(), votes }
    }

    /// What agents in these states say, if they agree and are right.
    pub fn right_statement(
        &self,
        catalog: &dyn Catalog,
        mut states: impl Iterator<Item = StateId>,
    ) -> Option<Statement> {
        if !self.labelling {
            let color = catalog.output(states.next()?)?;
            let agreed = states.all(|state| catalog.output(state) == Some(color));
            let most_frequent = self.votes.iter().all(|count| *count <= self.votes[color]);
            return (agreed && most_frequent).then(|| vec![color]);
        }
        let mut labels = BTreeMap::new();
        for state in states {
            let label = catalog.label(state)?;
            let first_seen = *labels.entry(label.color).or_insert(label.value);
            if label.value != first_seen || label.value >= self.votes.len() {
                return None;
            }
        }
        let distinct = labels.values().collect::<BTreeSet<_>>().len() == labels.len();
        distinct.then(|| labels.into_values().collect())
    }
}
