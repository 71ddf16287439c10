//! A finished job as a part reads it, and the tables in which a part answers.
//!
//! | File | Job |
//! |---|---|
//! | `job` | The [`FinishedJob`]: its settings, its records, and whatever its parts stored |
//! | `columns`, `attribute` | What can be read off each record by name |
//! | `grouping`, `tally`, `tallied`, `breakdown` | Counts, means and totals, of all the records and of each group of them |
//! | `entry`, `result_table`, `excerpt` | A table of any length, and a few of its rows |
//! | `means`, `totals`, `ranking`, `spread`, `box_plot` | Tables, sentences and plots that several parts share |
//!
//! Nothing here knows a part. A field is known by what it [declares](super::declare::Field).

mod attribute;
pub mod box_plot;
mod breakdown;
mod columns;
mod entry;
mod excerpt;
mod grouping;
mod job;
pub mod means;
pub mod quantiles;
pub mod ranking;
mod result_table;
mod spread;
mod tallied;
mod tally;
pub mod totals;

pub use attribute::{Attribute, FullName};
pub use breakdown::{Breakdown, working_bytes};
pub use columns::{Column, Kind, columns};
pub use entry::{Entry, Header};
pub use excerpt::Excerpt;
pub use grouping::Keys;
pub use job::{Conclusions, FinishedJob, InfeasibilityCause, Provenance, VariableRole, no_scores, not_shared};
pub use result_table::{Paging, ResultTable, sorting_bytes};
pub use spread::{Spread, unscored};
pub use tallied::Tallied;
pub use tally::{Amounts, Tally};
