//! The four parts of an analysis, and the catalogue of what they declare.
//!
//! | Part | Says | Is in |
//! |---|---|---|
//! | Technology | What the units show to be possible | [`technology`] |
//! | Measure | How far one unit is from that | [`measures`] |
//! | Comparison | Which rows span the technology for which, and how scores combine | [`comparisons`] |
//! | Inference | How sure the scores are, and what explains them | [`inference`] |
//!
//! Each part [declares](declare) its options and result fields beside its code, and the [`Catalogue`]
//! gathers those. It completes a job's [`Settings`], from which a [`Setup`] builds the [`Analysis`].
//! Comparison and inference know a measure only through an [`Assessor`](assessor::Assessor): "score these units against
//! this technology".
//!
//! Once a job has finished, its parts read it as [`evidence`], and each shows what it found as an [`exhibit`].

mod analysis;
mod assessor;
mod catalogue;
mod categories;
pub mod chronology;
pub mod common;
pub mod comparisons;
pub mod declare;
mod decomposition;
mod envelope;
pub mod evidence;
pub mod exhibit;
pub mod inference;
mod measure;
pub mod measures;
mod model;
mod observations;
pub mod overview;
mod part;
mod period_warnings;
pub mod proof;
mod setup;
mod source;
mod supplement;
pub mod technology;
#[cfg(test)]
mod tests;
mod unsolved;
mod variables;
mod weight_shares;

pub use analysis::Analysis;
pub use catalogue::{Catalogue, Entry};
pub use categories::Categories;
pub use declare::Settings;
pub use model::{Model, frontier_returns, measures_outputs_alone};
pub use observations::Observations;
pub use setup::Setup;
pub use source::{Need, Source};
pub use variables::Variables;
