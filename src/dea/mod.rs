//! The engine: synchronous, with no I/O.
//!
//! [`Data`] holds units as points. A [`Technology`] is those points with returns to scale. One of the [`procedures`]
//! finds its [`Frontier`] (Phase 1), and [`scoring`] measures units against that (Phase 2). A [`Run`] gives both phases
//! their threads and their solver, and reports their progress to a [`Monitor`].
//!
//! A column is an input or an output of the data, and so a row of an LP. `docs/glossary.md` defines the other terms.

mod choices;
mod data;
mod distance;
mod input_floor;
mod metrics;
mod monitor;
mod normalised;
mod preprocess;
pub mod procedures;
mod result;
mod run;
pub mod scoring;
pub mod synthetic;
mod technology;
#[cfg(test)]
mod tests;
mod unit_lp;
mod unit_score;
mod weight_bound;

pub use crate::lp::{Halt, Solver};
pub use choices::*;
pub use data::{Data, Role};
pub use metrics::*;
pub use monitor::{Monitor, Progress};
pub use result::*;
pub use run::Run;
pub use technology::Technology;
pub use unit_lp::UnitLp;
pub use weight_bound::{SHARE_ROUNDING, Sense, WeightBound};
