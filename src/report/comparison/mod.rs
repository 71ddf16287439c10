//! Jobs side by side.
//!
//! | File | Job |
//! |---|---|
//! | `scores` | What is kept of each job's results |
//! | `matching` | Which result of one job is which of another |
//! | `difference` | One job's frontier and scores against the first job's |
//! | `lineup` | All the jobs' units under one numbering, with their rank correlations and what to bear in mind |
//! | `units` | The table of units by jobs |

mod correlation;
mod difference;
mod lineup;
mod matching;
mod scores;
mod units;

pub use difference::{Difference, SCATTER_BYTES, Side};
pub use lineup::Lineup;
pub use scores::Scores;
pub use units::{ColumnJob, UnitsByJobs, UnitsHeading};

/// The memory of one result in its [`Scores`], beside its id.
pub const BYTES_PER_SCORE: u64 = 64;
/// What it takes beside that while it is matched: its key, its place in the hash tables, and its ranks.
pub const BYTES_PER_MATCH: u64 = 128;
