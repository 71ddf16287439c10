//! Inference: how sure the scores are, and what explains them.
//!
//! The [`SUPPLEMENTS`] add fields to each score, and the [`CHANGE_SUPPLEMENTS`] to each change of an index. The
//! [`INFERENCES`] come to one conclusion about the whole job, which is stored with it, and which their exhibits then read.
//! The private modules beside them hold what several share.

pub mod bootstrap;
pub(super) mod hypotheses;
mod influence;
mod posed;
mod pseudo_sample;
mod rate;
pub mod regression;
mod replications;
mod smoother;
mod subsets;

use serde_json::Value;

use super::assessor::Assessor;
use super::declare::{Ability, CALIBRATION, Settings};
use super::evidence::Conclusions;
use super::measure::Effort;
use super::model::measure_of;
use super::observations::Observations;
use super::part::Part;
use super::setup::Setup;
use super::supplement::{self, ChangeDeclaration};
use crate::dea::Rts;
use crate::problem::{Problem, Warning};

pub(super) const SUPPLEMENTS: &[supplement::Declaration] = &[bootstrap::BOOTSTRAP, influence::INFLUENCE];
pub(super) const CHANGE_SUPPLEMENTS: &[ChangeDeclaration] = &[bootstrap::INDEX_BOOTSTRAP];
pub(super) const INFERENCES: &[Declaration] =
    &[regression::SECOND_STAGE, hypotheses::MEAN, hypotheses::SCALE, hypotheses::CONVEXITY, hypotheses::GROUPS];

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
    let calibration = measure_of(settings).profile.abilities.contains(&Ability::Calibration).then_some(CALIBRATION);
    INFERENCES.iter().filter(|it| (it.is_asked_for)(settings)).map(|it| it.name).chain(calibration).collect()
}

/// One number of each result.
#[derive(Clone, Copy)]
pub enum Reads {
    Efficiency,
    /// A field that a supplement adds.
    Field(&'static str),
}

/// Inference on the whole job, which runs once every unit has been scored.
pub trait Inference: Sync {
    /// Refuses rows that it cannot work with, before any work is done, and says what is doubtful about the rest.
    fn prepare(&mut self, observations: &Observations) -> Result<Vec<Warning>, Problem>;

    /// Whether it makes samples of its own with [`Measure::movable`](super::measure::Measure::movable).
    fn moves_units(&self) -> bool {
        false
    }

    /// For this many units.
    fn effort(&self, units: usize) -> Effort;

    /// What it takes from the job's own results. `None` if it finds all its scores through the assessor.
    fn reads(&self) -> Option<Reads>;

    /// Returns to scale that it uses beside the job's own, and which the data must therefore suit.
    fn other_returns(&self) -> &'static [Rts] {
        &[]
    }

    fn conclude(&self, assessor: &Assessor, earlier: &Earlier, warnings: &mut Vec<Warning>) -> Result<Value, Problem>;
}

/// What a job has found by the time that an inference runs.
pub struct Earlier<'a> {
    /// What the inference [reads](Inference::reads), for each row that has it and is no outsider, in row order.
    pub efficiencies: &'a [(u32, f64)],
    /// Those of the inferences that stand before it in [`INFERENCES`].
    pub conclusions: &'a Conclusions,
}
