//! Exact linear algebra for the searches. No checker uses it.

pub mod quotient;
pub mod simplex;
