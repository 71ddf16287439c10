//! Data Envelopment Analysis that finds the frontier first.

mod analysis;
#[doc(hidden)]
pub mod cli;
mod dea;
mod lp;
mod problem;
mod report;
mod table;
