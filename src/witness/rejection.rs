//! Why a witness is rejected.

use serde::Serialize;

use crate::model::{Error, Limit};

/// The first condition of validity that a witness fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
#[non_exhaustive]
pub struct Rejection {
    /// The condition.
    pub reason: Reason,
    /// A sentence that says where and how it fails.
    pub detail: String,
}

/// The conditions of validity, each named by its failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// An input names a colour that the protocol does not have.
    UnknownColor,
    /// A weight is given to a state that the protocol does not have.
    UnknownState,
    /// An input has fewer than two agents.
    TooFewAgents,
    /// The claim is about winners, and the protocol's goal is a labelling.
    WrongGoal,
    /// An input is a tie where a strict winner is needed.
    NoStrictWinner,
    /// Both inputs of a collision have the same winner.
    SameWinner,
    /// The agents that a step needs are not there.
    StepNotEnabled,
    /// The runs of a collision end in different configurations.
    DifferentEnds,
    /// A state of a barrier's input has no weight.
    InputNotWeighted,
    /// A barrier's input does not have negative weight.
    InputNotNegative,
    /// A rule leads from weighted states to one without a weight.
    NotClosed,
    /// A rule adds weight.
    RuleAddsWeight,
    /// A state that outputs the winner has negative weight.
    NegativeWinnerState,
    /// A right and stable configuration can be reached from a trap.
    TrapHasExit,
    /// The agents' colours do not add up to the input.
    PlacementMismatch,
    /// The edges are not a connected graph on the agents.
    BadGraph,
    /// Two agents meet that are not neighbours.
    NotAnEdge,
    /// A cycle does not end where it began.
    CycleNotClosed,
    /// Some ordered pair of neighbours never meets in a cycle.
    CycleNotFair,
    /// The agents hold one right answer throughout a cycle.
    CycleIsRight,
    /// A step names an outcome that its rule does not have, or none where the rule is random.
    UnknownOutcome,
    /// A cycle has a random rule, and no scheduler can choose the outcome.
    CycleIsRandom,
}

/// What ends a check early. Only a rejection says anything about the witness.
pub(super) enum Halt {
    Rejected(Rejection),
    Error(Error),
}

pub(super) type Checked<T = ()> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Halt::Error(error)
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Error(limit.into())
    }
}

/// Rejects the witness for a [`Reason`], with a formatted detail.
macro_rules! reject {
    ($reason:ident, $($detail:tt)+) => {
        return Err($crate::witness::rejection::Halt::Rejected($crate::witness::Rejection {
            reason: $crate::witness::Reason::$reason,
            detail: format!($($detail)+),
        }))
    };
}

pub(super) use reject;
