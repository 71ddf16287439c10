//! Data Envelopment Analysis that finds the frontier first.

mod analysis;
mod api;
#[doc(hidden)]
pub mod cli;
mod dea;
mod jobs;
mod lp;
mod options;
mod problem;
mod report;
mod store;
mod table;
