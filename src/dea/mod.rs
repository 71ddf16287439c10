//! The engine.

mod choices;
mod metrics;
mod monitor;
mod result;

pub use crate::lp::Solver;
pub use choices::*;
pub use metrics::*;
pub use monitor::*;
pub use result::*;
