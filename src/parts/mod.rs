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

mod analysis;
mod assessor;
mod catalogue;
mod categories;
mod chronology;
pub mod common;
pub mod comparisons;
pub mod declare;
mod envelope;
pub mod inference;
mod measure;
pub mod measures;
mod model;
mod observations;
pub mod proof;
mod setup;
mod source;
mod supplement;
pub mod technology;
#[cfg(test)]
mod tests;
mod unsolved;
mod variables;

pub use analysis::Analysis;
pub use catalogue::{Catalogue, Entry};
pub use categories::Categories;
pub use chronology::order as order_in_time;
pub use comparisons::exclusion::names as excluded_units;
pub use declare::Settings;
pub use measure::Profile;
pub use model::Model;
pub use observations::Observations;
pub use setup::Setup;
pub use source::{Need, Source};
pub use variables::Variables;
