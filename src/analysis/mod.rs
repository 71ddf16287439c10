//! A spec checked against a table and run to results: shared by the service, `hullmark run` and the library.
//!
//! [`Plan::new`] has the [parts](crate::parts) check a [`Spec`] and find its columns, and `soundness`
//! whether they can use those numbers. [`Plan::run`] runs them, and packs their scores into an [`Outcome`].

mod advice;
mod agreement;
mod collect;
mod estimates;
mod execute;
mod extreme_units;
#[cfg(feature = "service")]
mod flags;
mod label_columns;
#[cfg(test)]
mod manual;
mod outcome;
mod partitions;
mod plan;
mod record;
mod rounded_shares;
mod rules;
mod soundness;
mod spec;
#[cfg(test)]
mod tests;
mod time_limit;
mod usable_rows;

pub use crate::dea::Extra;
pub use crate::parts::inference::regression::Regression;
pub use agreement::rows_lacking;
pub use outcome::{Frontier, FrontierUnit, Outcome, Results, Summary};
pub use plan::Plan;
pub use record::{Distance, Layout, Peer, PeerParts, RECORD_FORMAT, Record};
pub use rules::Rules;
pub use spec::Spec;
