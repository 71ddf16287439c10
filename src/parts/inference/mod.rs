//! Inference: how sure the scores are, and what explains them.
//!
//! The [`SUPPLEMENTS`] add fields to each score. The [`INFERENCES`] come to one conclusion about the whole job, which is
//! stored with it, and which their exhibits then read.

pub mod bootstrap;
mod pseudo_sample;
pub mod regression;

use serde_json::Value;

use super::assessor::Assessor;
use super::declare::Settings;
use super::measure::Effort;
use super::observations::Observations;
use super::part::Part;
use super::setup::Setup;
use super::supplement;
use crate::problem::{Problem, Warning};

pub(super) const SUPPLEMENTS: &[supplement::Declaration] = &[bootstrap::BOOTSTRAP];
pub(super) const INFERENCES: &[Declaration] = &[regression::SECOND_STAGE];

/// The registration of an [`Inference`].
pub struct Declaration {
    /// What its conclusion is stored under. It is part of the stored format, so it never changes.
    pub name: &'static str,
    pub declare: fn() -> Part,
    pub is_asked_for: fn(&Settings) -> bool,
    pub build: fn(&mut Setup) -> Result<Box<dyn Inference>, Problem>,
}

/// The names under which a job with these settings stores its conclusions.
pub fn conclusion_names(settings: &Settings) -> Vec<&'static str> {
    INFERENCES.iter().filter(|it| (it.is_asked_for)(settings)).map(|it| it.name).collect()
}

/// Inference on the whole job, which runs once every unit has been scored.
pub trait Inference: Sync {
    /// Refuses rows that it cannot work with, before any work is done, and says what is doubtful about the rest.
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem>;

    /// For this many units.
    fn effort(&self, units: usize) -> Effort;

    /// Whether it works from the job's own scores, and does not find its own through the assessor.
    fn needs_efficiencies(&self) -> bool;

    /// If it needs them, `efficiencies` has each row that has one, with that efficiency, in row order.
    fn conclude(
        &self,
        assessor: &Assessor,
        efficiencies: &[(u32, f64)],
        warnings: &mut Vec<Warning>,
    ) -> Result<Value, Problem>;
}
