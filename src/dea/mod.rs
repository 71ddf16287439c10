//! The engine: synchronous, with no I/O.
//!
//! [`Data`] holds units as points. A [`Technology`] is those points with returns to scale. One of
//! the [`procedures`] finds its [`Frontier`] (Phase 1), and [`scoring`] measures units
//! against that (Phase 2). A [`Run`] lends both its threads and its solver, and tells a
//! [`Monitor`] how far they are.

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
mod unit_score;

pub use crate::lp::{Halt, Solver};
pub use choices::*;
pub use data::{Data, Role};
pub use metrics::*;
pub use monitor::{Monitor, Progress};
pub use result::*;
pub use run::{Run, UnitLp};
pub use technology::Technology;
