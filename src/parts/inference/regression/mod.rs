//! The second stage: a regression of the scores on covariates.

mod result;

pub use result::Regression;
