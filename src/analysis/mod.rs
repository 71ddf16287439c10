//! A spec checked against a table and run to results: shared by the service, `hullmark run` and the library.
//!
//! [`Plan::new`] has the [parts](crate::parts) check a [`Spec`] and find its columns, and `soundness`
//! whether they can use those numbers. [`Plan::run`] runs them, and packs their scores into an [`Outcome`].

mod advice;
mod agreement;
mod collect;
mod doubted_units;
mod estimates;
mod execute;
mod extreme_units;
#[cfg(feature = "service")]
mod flags;
mod label_columns;
mod lone_zeros;
#[cfg(test)]
mod manual;
mod most_units_best;
mod outcome;
mod partitions;
mod plan;
mod rounded_shares;
mod rules;
mod soundness;
mod spec;
#[cfg(test)]
mod tests;
mod time_limit;
mod usable_rows;

pub use agreement::rows_lacking;
pub use outcome::{Frontier, FrontierUnit, Outcome, Results};
pub use plan::Plan;
pub use rules::{ExhibitRules, Rules};
pub use spec::Spec;
