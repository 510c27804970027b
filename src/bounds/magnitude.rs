//! Counts that may be too long to print, or not whole.

use std::fmt;

use num_bigint::BigUint;

use super::enclosure::log10;
use crate::model::text::grouped;

/// A count: exact for binomials, and rounded for the paper's closed forms, which are irrational.
///
/// It displays in full while that is readable, and otherwise to six digits.
#[derive(Clone, Debug)]
pub struct Magnitude {
    exact: Option<BigUint>,
    log10: f64,
}

impl Magnitude {
    pub(super) fn about(log10: f64) -> Self {
        Self { exact: None, log10 }
    }

    /// The count, if it is a whole number.
    pub fn exact(&self) -> Option<&BigUint> {
        self.exact.as_ref()
    }

    /// Its decimal logarithm, which is −∞ for zero.
    pub fn log10(&self) -> f64 {
        self.log10
    }
}

impl From<BigUint> for Magnitude {
    fn from(count: BigUint) -> Self {
        Self { log10: log10(&count), exact: Some(count) }
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exact {
            Some(count) if self.log10 < 24.0 => f.write_str(&grouped(count)),
            _ if self.log10 < 6.0 => write!(f, "≈ {:.3}", 10_f64.powf(self.log10)),
            _ => {
                // The offset keeps 9.999999 from printing as 10.00000.
                let exponent = (self.log10 + 2.2e-7).floor();
                write!(f, "≈ {:.5}e{exponent}", 10_f64.powf(self.log10 - exponent))
            }
        }
    }
}
