//! x
pub mod attack;
pub mod bounds;
mod model;
pub mod protocols;
pub mod simulate;
pub mod verify;
pub mod witness;

pub use model::{
    AnyProtocol, Budget, Error, Graph, Label, Limit, Progress, Protocol, Result, Votes,
};
