//! The warning that weight restrictions let units make their outputs from nothing.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::Sample;
use crate::dea::Score;
use crate::parts::source::Source;
use crate::problem::Warning;
use crate::wording::{counted, examples};

/// The rows that needed none of the inputs that move, against any of a job's technologies.
#[derive(Default)]
pub struct FreeProduction(Mutex<BTreeSet<u32>>);

impl FreeProduction {
    pub fn note(&self, scores: &[Score], scored: &Sample) {
        for score in scores.iter().filter(|score| score.has_free_production) {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(scored.row_of(score.unit));
        }
    }

    pub fn into_warning(self, source: &Source) -> Option<Warning> {
        let rows = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let message = format!(
            "The weight restrictions let {} make {} outputs from nothing: {}. They allow an input that stays as it is, such \
             as a fixed one, to be traded for all of the inputs that are cut. No input goes below zero, so each such score \
             stops where those inputs run out, which for θ is at 0. Loosen the restrictions that tie the two kinds of input.",
            counted(rows.len(), "unit"),
            if rows.len() == 1 { "its" } else { "their" },
            examples(rows.iter().map(|&row| source.describe(row)), rows.len())
        );
        (!rows.is_empty()).then(|| Warning::new("free_production", message))
    }
}
