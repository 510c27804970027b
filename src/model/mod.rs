//! What every job speaks of: protocols, votes, graphs, budgets and errors.

mod any_protocol;
mod budget;
mod catalog;
mod error;
mod goal;
mod graph;
pub(crate) mod limits;
pub(crate) mod memory;
mod network;
mod protocol;
mod table;
pub(crate) mod text;
mod votes;

pub use any_protocol::AnyProtocol;
pub(crate) use budget::Meter;
pub use budget::{Budget, Progress};
pub(crate) use catalog::{Catalog, Pair, StateId, same_multiset};
pub use error::{Error, Limit, Result};
pub(crate) use error::{bail, ensure};
pub(crate) use goal::{Answer, Goal};
pub use graph::Graph;
pub(crate) use network::Network;
pub use protocol::{Label, Protocol};
pub(crate) use table::{Matrix, Rule, Table};
pub use votes::Votes;
pub(crate) use votes::{Compositions, leaders, strict_winner};
