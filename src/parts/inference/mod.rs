//! Inference: how sure the scores are, and what explains them.

pub mod bootstrap;
mod pseudo_sample;
pub mod regression;

use super::supplement::Declaration;

pub(super) const SUPPLEMENTS: &[Declaration] = &[bootstrap::BOOTSTRAP];
