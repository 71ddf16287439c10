//! A job's plots: those that its parts declare, and those of its frontier and its metrics.
//!
//! Each is laid out for the width that it is given, and its size does not grow with the number of units.

mod envelope;
mod frontier;
mod kind;
mod options;
mod pooling;
mod work;

pub use frontier::{FrontierPlot, require_frontier};
pub use kind::{Plot, declared, of_results};
pub use options::PlotOptions;
pub use work::{growth, steps};

#[cfg(test)]
mod tests;
