//! What several experiments and figures have in common.

use num_bigint::BigUint;

use crate::bounds::Magnitude;
use crate::formats::sheet::rounded;
use crate::model::{AnyProtocol, Budget, Limit, Result, Votes};
use crate::plot::{Axis, Scale};
use crate::simulate::{self, Options, Stop, Trial};

/// The cell of a `log10_` column.
pub fn log10_cell(number: &BigUint) -> String {
    rounded(Magnitude::from(number.clone()).log10())
}

pub fn time_axis(scale: Scale) -> Axis {
    Axis::new("parallel time (interactions per agent)", scale)
}

/// The one trial of these options. An interrupted one is an error, so it never reaches a sheet.
pub fn whole_trial(
    protocol: &AnyProtocol,
    votes: &Votes,
    options: &Options,
    budget: &Budget,
) -> Result<Trial> {
    let trial = simulate::simulate(protocol, votes, options, budget)?.pop();
    Ok(trial.filter(|trial| trial.stop != Stop::Interrupted).ok_or(Limit::Interrupted)?)
}
