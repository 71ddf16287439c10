//! All that one part declares.

use super::declare::{Conflict, Field, Offer, Sentence};
use super::exhibit::Exhibits;

/// What one technology, measure, comparison or inference declares.
#[derive(Default)]
pub struct Part {
    pub offers: Vec<Offer>,
    pub conflicts: Vec<Conflict>,
    pub fields: &'static [Field],
    /// What a report says of it.
    pub method: Vec<Sentence>,
    pub exhibits: Exhibits,
}
