//! What every job speaks of: protocols, votes, graphs, budgets and errors.

pub(crate) mod answer_field;
mod any_protocol;
mod budget;
mod catalog;
mod color_hint;
mod error;
mod fallible;
mod fate;
mod goal;
mod graph;
pub(crate) mod limits;
mod lottery;
pub(crate) mod memory;
mod network;
mod probability;
mod protocol;
pub(crate) mod random;
mod rule_table;
mod seated;
mod state;
mod table;
pub(crate) mod text;
mod votes;

pub use any_protocol::AnyProtocol;
pub(crate) use budget::Meter;
pub use budget::{Budget, Progress};
pub(crate) use catalog::Catalog;
pub use color_hint::ColorHint;
pub use error::{CustomError, Error, Limit, Result};
pub(crate) use error::{bail, ensure};
pub use fallible::FallibleProtocol;
pub use goal::Ties;
pub(crate) use goal::{Answer, Goal};
pub use graph::Graph;
pub(crate) use lottery::{Lottery, Outcomes};
pub(crate) use network::Network;
pub use probability::Probability;
pub use protocol::{Label, Outcome, Protocol};
pub(crate) use rule_table::{RandomRules, States};
pub use rule_table::{RuleTable, Transition};
pub(crate) use seated::Lengths;
pub(crate) use state::{Census, Pair, StateId, same_multiset};
pub(crate) use table::{Matrix, Rule, Table};
pub use votes::Votes;
pub(crate) use votes::{Compositions, leaders, strict_winner};

/// Gives a type of options methods that set one field each. A value serves for an `Option` too.
macro_rules! setters {
    ($options:ty { $($method:ident($field:ident: $value:ty)),* $(,)? }) => {
        impl $options {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(self, $field: $value) -> Self {
                Self { $field: $field.into(), ..self }
            }
        )*}
    };
}

pub(crate) use setters;
