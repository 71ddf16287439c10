//! What a measure is to the other parts.

use super::declare::{Field, Profile, Settings};
use super::envelope::Cohort;
use super::observations::Observations;
use super::part::Part;
use super::setup::Setup;
use super::technology::{Assumptions, Sample};
use super::variables::Variables;
use crate::dea::procedures::Method;
use crate::dea::scoring::{Emit, Scorer};
use crate::dea::{Frontier, Halt, Rts, Run, Score, Technology};
use crate::lp::Lp;
use crate::problem::{Problem, Warning};
use crate::record::ProofContents;
use crate::table::Table;

/// A measure's registration.
pub struct Declaration {
    pub profile: Profile,
    /// Its offers and conflicts hold only for jobs that use the measure.
    pub declare: fn() -> Part,
    /// Finds its columns, if they are not the usual inputs and outputs.
    pub variables: Option<FindVariables>,
    pub build: for<'a> fn(&mut Setup<'a>) -> Built<'a>,
}

/// Runs some work on all the rows that help to span any of a job's technologies, as one pool with these returns to scale.
pub type OnAllRows<'a> = &'a dyn Fn(Rts, &mut dyn FnMut(&Assessment) -> Result<(), Halt>) -> Result<(), Problem>;

pub type FindVariables = fn(&mut Settings, &Table) -> Result<Variables, Problem>;
pub type Built<'a> = Result<Box<dyn Measure + 'a>, Problem>;

/// A way to score a unit against a technology.
pub trait Measure: Sync {
    /// Emits one score for each unit of the assessment.
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt>;

    /// Why a variable may have no negative value under these returns to scale, if it may not.
    fn bars_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str>;

    /// A value that it cannot work with, among rows that span a technology. `values` holds each variable's column.
    fn unusable_cell(&self, _values: &[&[f64]], _spanning: &[u32]) -> Option<UnusableCell> {
        None
    }

    /// Why a variable may not be zero, if it may not.
    fn bars_zeros(&self, _variable: usize) -> Option<&'static str> {
        None
    }

    /// What a user must know of negative values in a variable that it accepts under these returns to scale.
    fn doubts_negatives(&self, _variable: usize, _: Rts) -> Option<&'static str> {
        None
    }

    /// The bad outputs that its own LP lets fall by any amount, so that peers need not match them under weak disposal.
    fn freely_disposable(&self) -> Vec<usize> {
        Vec::new()
    }

    /// For the ability `Calibration`: takes what it needs from all the job's rows, once, before any is scored. It gives the
    /// options with which a job would have the same scores and need no calibration.
    fn calibrate(&self, _: OnAllRows) -> Result<Option<Settings>, Problem> {
        Ok(None)
    }

    /// Looks at the rows before any work is done, and says what is doubtful about them.
    fn prepare(&mut self, _: &Observations) -> Result<Vec<Warning>, Problem> {
        Ok(Vec::new())
    }

    /// What its scores hold at full detail.
    fn contents(&self) -> Contents {
        Contents::default()
    }

    /// For the ability `Efficiency`: the ratio on which larger is better.
    fn efficiency(&self, score: &Score) -> Option<f64> {
        score.efficiency
    }

    /// For the ability `Radial`: how it moves a unit to another score, under these returns to scale.
    fn movable(&self, _: Rts) -> Option<Box<dyn Movable + '_>> {
        None
    }

    /// For the ability `KnownRate`: the d that sets how fast its scores near the truth, given the number of variables.
    fn rate_dimension(&self, variables: usize) -> usize {
        variables
    }

    /// Whether a score hangs on more than the frontier, so that pooled frames cannot stand for their rows.
    fn sees_every_row(&self) -> bool {
        false
    }

    /// Phase 1: points among `candidates` that are enough to score against. Those of two sets must
    /// together be enough for their union.
    fn find_frontier(&self, search: &Search, candidates: &[u32]) -> Result<Frontier, Halt> {
        let technology = search.assumptions.technology(search.sample);
        search.method.extend(search.run, &technology, search.earlier_frame, candidates)
    }

    /// Both phases at once, where the procedure's own LPs are the measure's.
    fn score_while_finding(&self, _: &Search, _is_full: bool, _: Emit) -> Option<Result<Frontier, Halt>> {
        None
    }

    /// The most rows that may span one technology, if its work grows too fast for more.
    fn max_units(&self) -> Option<usize> {
        None
    }

    /// For this many units and variables.
    fn effort(&self, _units: usize, _dimension: usize) -> Effort {
        Effort { passes: 1.0, ..Effort::default() }
    }
}

/// What resampling needs of a measure. A distance here is δ = 1 / efficiency, which is 1 on the frontier.
pub trait Movable: Sync {
    /// Moves a unit's point from one distance to another, along the path on which the measure scores it.
    fn move_unit(&self, point: &mut [f64], from: f64, to: f64);

    /// Gives `lp` the objective whose step tells a unit's distance. It arrives as Σ λⱼaⱼ ≥ the unit's point.
    fn pose(&self, lp: &mut Lp);

    fn distance(&self, step: f64) -> f64;

    /// Whether some unit's path would scale a negative output. No LP of [`Self::pose`] can do that.
    fn scales_losses(&self) -> bool;
}

/// The reason that most measures give for refusing a negative value.
pub const TAKES_A_RATIO: &str = "The model takes a ratio of this column, which makes no sense of negative values.";

pub struct UnusableCell {
    pub variable: usize,
    pub row: u32,
    /// Follows a sentence that names the cell and its value.
    pub reason: String,
}

/// What a measure's scores hold beside the score itself.
pub struct Contents {
    /// The names of the scores' extras.
    pub fields: Vec<String>,
    /// Class, peers, slacks and targets.
    pub has_projection: bool,
    /// The dual weights.
    pub has_weights: bool,
    /// The field of a peer that says which of its parts it takes, and the names of those.
    pub peer_parts: Option<(&'static str, Vec<String>)>,
    /// For a job with `proof`.
    pub proof: Option<ProofContents>,
}

impl Default for Contents {
    fn default() -> Self {
        Self { fields: Vec::new(), has_projection: true, has_weights: false, peer_parts: None, proof: None }
    }
}

impl Contents {
    pub fn with_fields(fields: &[Field]) -> Self {
        Self { fields: names_of(fields), ..Self::default() }
    }
}

pub fn names_of(fields: &[Field]) -> Vec<String> {
    fields.iter().map(|field| field.name.into()).collect()
}

/// What a part adds to a job's time and memory, for the scheduler.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// Its work, in passes of one LP over every unit.
    pub passes: f64,
    pub bytes: f64,
    /// How many further technologies it holds at once: in all, and on each thread.
    pub technologies: f64,
    pub technologies_per_thread: f64,
}

/// Where a frontier is to be found.
pub struct Search<'a> {
    pub run: &'a Run<'a>,
    pub method: &'a Method,
    pub assumptions: &'a Assumptions,
    pub sample: &'a Sample,
    /// Points that the measure has already found to be a frame among themselves, in ascending order, or none.
    pub earlier_frame: &'a [u32],
}

/// Units to score, and the technology to score them against.
#[derive(Clone, Copy)]
pub struct Assessment<'a> {
    pub run: &'a Run<'a>,
    pub cohort: Cohort<'a>,
    /// Whether scores get a class, peers, slacks and targets.
    pub is_full: bool,
    /// Whether scores keep the peers, trade-offs and hyperplane that prove them.
    pub keeps_proof: bool,
    /// Whether a unit beyond the technology needs a score too, as within a productivity index.
    pub scores_beyond: bool,
    /// The units whose means and extremes set a direction, where scores against several technologies must share one.
    pub direction_sample: Option<&'a Sample>,
}

impl Assessment<'_> {
    /// Lends `score` the scoring loop, set to this technology's frontier.
    pub fn with_scorer<R>(&self, score: impl FnOnce(Scorer, &Technology) -> R) -> R {
        let Cohort { envelope, scored, .. } = self.cohort;
        let technology = envelope.technology();
        let reference = self.run.reference(&technology, &envelope.frontier.units);
        let Assumptions { fixed, bounds, .. } = &envelope.assumptions;
        let plain = Scorer::new(self.run, &scored.data, (technology.data, &envelope.frontier), &reference, fixed);
        score(Scorer { is_full: self.is_full, keeps_proof: self.keeps_proof, bounds, ..plain }, &technology)
    }
}
