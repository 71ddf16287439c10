//! The models, a file each, and [`Analysis`], which runs one of them from data to scores.
//!
//! A model is a [`Measure`](super::scoring::Measure): it poses one unit's LP in the shared form
//! and grades the solution. Scale efficiency, the bootstrap and the allocative split add fields
//! from further radial scores. `docs/models.md` gives every LP.

mod additive;
mod bootstrap;
mod directional;
mod malmquist;
mod priced;
mod radial;
mod sbm;
mod scale;

pub use bootstrap::Bootstrap;
pub use directional::Heading;
pub use malmquist::Malmquist;

use super::procedures::{Method, standard};
use super::scoring::{Emit, Measure, Scorer};
use super::{
    Data, Detail, Extra, Frontier, FrontierKind, Halt, Model, Orientation, Procedure, Role, Rts, Run, Score,
    SlackWeights, Technology,
};
use crate::problem::Warning;
use radial::Radial;

/// A sound combination of a model, a technology and a procedure.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub model: Model,
    pub rts: Rts,
    pub orientation: Orientation,
    pub detail: Detail,
    pub method: Method,
    /// By column.
    pub fixed: Vec<bool>,
    pub super_efficiency: bool,
    pub scale: bool,
    pub heading: Heading,
    pub slack_weights: SlackWeights,
    pub bootstrap: Option<Bootstrap>,
}

/// The units that share a frontier.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub units: &'a Data,
    /// The units that span the technology, if not these.
    pub reference: Option<&'a Data>,
    /// For `cost` and `revenue`: by unit, then by priced column.
    pub prices: &'a [f64],
}

impl Orientation {
    /// Whether a column with this role is on the side that moves.
    pub(crate) fn moves(self, role: Role) -> bool {
        match self {
            Self::Input => role == Role::Input,
            Self::Output => role != Role::Input,
            Self::None => true,
        }
    }
}

impl Analysis {
    /// The names of the scores' extras.
    pub fn extras(&self) -> Vec<&'static str> {
        let parts: [(bool, &[&str]); 4] = [
            (self.scale, &scale::FIELDS),
            (self.bootstrap.is_some(), &bootstrap::FIELDS),
            (matches!(self.model, Model::Cost | Model::Revenue), &priced::FIELDS),
            (self.model == Model::Malmquist, &malmquist::FIELDS),
        ];
        parts.into_iter().filter(|part| part.0).flat_map(|part| part.1).copied().collect()
    }

    pub fn has_projection(&self) -> bool {
        self.detail == Detail::Full && self.model != Model::Malmquist
    }

    pub fn has_weights(&self) -> bool {
        self.has_projection() && matches!(self.model, Model::Radial | Model::Directional) && self.rts != Rts::Fdh
    }

    /// Finds the frontier and, unless that is all the detail asked for, emits a score for each unit.
    /// For `malmquist`, which spans samples, see [`Malmquist`].
    pub fn run(&self, run: &Run, sample: Sample, warnings: &mut Vec<Warning>, emit: Emit) -> Result<Frontier, Halt> {
        run.begin_phase1_step("preprocess", sample.units.len());
        let technology = Technology::new(sample.reference.unwrap_or(sample.units), self.rts);
        if self.scores_while_finding(sample) {
            return self.sweep(run, &technology, emit);
        }
        let frontier = self.method.find(run, &technology, &technology.data.all())?;
        if self.detail == Detail::Frontier {
            return Ok(frontier);
        }
        run.begin_phase2_step("scoring", sample.units.len());
        let reference = run.reference(&technology, &frontier.units);
        let plain = Scorer::new(run, sample.units, &reference, &self.fixed).within(&technology, &frontier);
        let (scorer, units) = (Scorer { is_full: self.has_projection(), ..plain }, sample.units.all());
        match self.model {
            Model::Radial | Model::Malmquist => self.radial(scorer, &technology, &frontier, warnings, emit),
            Model::Directional => scorer.score(&directional::Directional::new(self, sample.units), &units, emit),
            Model::Additive => scorer.score(&additive::Additive::new(self, &technology), &units, emit),
            Model::Sbm => sbm::score(self, scorer, &technology, emit),
            Model::Cost | Model::Revenue => priced::score(self, scorer, sample.prices, emit),
        }?;
        Ok(frontier)
    }

    fn radial(
        &self,
        scorer: Scorer,
        technology: &Technology,
        frontier: &Frontier,
        warnings: &mut Vec<Warning>,
        emit: Emit,
    ) -> Result<(), Halt> {
        let (radial, units) = (Radial::new(self.orientation, scorer.data, &self.fixed), scorer.data.all());
        if self.super_efficiency {
            let (outer, inner): (Vec<u32>, Vec<u32>) = units.iter().partition(|&&unit| frontier.contains(unit));
            scorer.score(&radial, &inner, emit)?;
            return score_without_self(scorer, technology, &radial, &outer, emit);
        }
        let plain = Scorer { is_full: false, ..scorer };
        let scale = self.scale.then(|| scale::Scale::new(self, plain, technology, frontier)).transpose()?;
        let corrections = self.bootstrap.map(|bootstrap| bootstrap.run(self, plain, warnings)).transpose()?;
        scorer.run.begin_phase2_step("scoring", units.len());
        scorer.score(&radial, &units, &|scores| {
            emit(with_extras(scores, |score| {
                let scale = scale.iter().flat_map(|scale| scale.extras(score));
                scale.chain(corrections.iter().flat_map(|all| all[score.unit as usize].map(Extra::from))).collect()
            }));
        })
    }

    /// The standard method and RBE have no Phase 2: their LPs are the plain radial model's.
    fn scores_while_finding(&self, sample: Sample) -> bool {
        matches!(self.method.procedure, Procedure::Standard | Procedure::Rbe)
            && self.model == Model::Radial
            && self.detail != Detail::Frontier
            && !(self.super_efficiency || self.scale || self.bootstrap.is_some())
            && sample.reference.is_none()
    }

    fn sweep(&self, run: &Run, technology: &Technology, emit: Emit) -> Result<Frontier, Halt> {
        let (data, unknown) = (technology.data, Frontier::new(FrontierKind::Boundary, Vec::new()));
        let radial = Radial::new(self.orientation, data, &self.fixed);
        standard::sweep(run, technology, &data.all(), self.method.procedure, |reference, units| {
            let scorer = Scorer { is_full: self.has_projection(), ..Scorer::new(run, data, reference, &self.fixed) };
            let staying = scorer.within(technology, &unknown).gather(&radial, units, &|scores| {
                let stays = |score: &&Score| score.efficiency.is_none_or(|efficiency| efficiency >= 1.0);
                let staying: Vec<u32> = scores.iter().filter(stays).map(|score| score.unit).collect();
                emit(scores);
                staying
            })?;
            Ok(staying.concat())
        })
    }
}

/// Scores frontier units against all the others. Removing one can uncover any unit behind it, so
/// the frontier alone would not do. Removing a unit that is not on it changes nothing.
fn score_without_self(
    scorer: Scorer,
    technology: &Technology,
    measure: &impl Measure,
    units: &[u32],
    emit: Emit,
) -> Result<(), Halt> {
    let everyone = scorer.run.reference(technology, &technology.data.all());
    Scorer { reference: &everyone, excludes_self: true, ..scorer }.score(measure, units, emit)
}

fn with_extras(mut scores: Vec<Score>, extras: impl Fn(&Score) -> Vec<Extra>) -> Vec<Score> {
    for score in &mut scores {
        score.extras = extras(score);
    }
    scores
}
