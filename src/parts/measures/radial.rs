//! The radial model (Farrell 1957; Charnes, Cooper and Rhodes 1978; Banker, Charnes and Cooper 1984): the least θ by
//! which the inputs can be scaled, or the greatest φ for the outputs.
//!
//! ```text
//! input    min θ   subject to   Xλ ≤ θ·xₒ,   Yλ ≥ yₒ
//! output   max φ   subject to   Xλ ≤ xₒ,     Yλ ≥ φ·yₒ
//! ```
//!
//! A fixed column is not scaled. Super-efficiency (Andersen and Petersen 1993) adds λₒ = 0.

use super::losses::{PhiWithLoss, ThetaForPhi, theta_to_phi};
use super::radial_lp::RadialLp;
use crate::dea::scoring::{Distance, Emit, Scorer};
use crate::dea::{Frontier, FrontierKind, Halt, Orientation, Rts, Score};
use crate::lp::Lp;
use crate::parts::common::{FIXED, ORIENTATION, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Conflict, Field, FieldKind, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::envelope::Cohort;
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure, Movable, Search, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::{bounds_single_weights, returns_to_scale, trade_offs};

pub const RADIAL: Declaration = Declaration {
    profile: Profile {
        name: "radial",
        label: "Radial (CCR, BCC)",
        help: "Shrinks all inputs, or grows all outputs, in proportion.",
        questions: &[Question::Efficiency],
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "θ ≤ 1 in input orientation, φ ≥ 1 in output orientation.",
        )
        .better(None),
        abilities: &[
            Ability::Efficiency,
            Ability::Radial,
            Ability::Index,
            Ability::Weights,
            Ability::Proof,
            Ability::KnownRate,
        ],
        money: None,
    },
    declare,
    variables: None,
    build,
};

fn declare() -> Part {
    Part {
        offers: vec![
            returns_to_scale(Rts::Vrs),
            ORIENTATION.or(Orientation::Input),
            FIXED.optional(),
            SUPER_EFFICIENCY.or(false),
        ],
        conflicts: vec![needs_one_side()],
        method: method(),
        ..Part::default()
    }
}

pub const FARRELL: &str = "Farrell, M. J. (1957). The measurement of productive efficiency. Journal of the Royal Statistical \
         Society, Series A, 120(3), 253–281.";

fn method() -> Vec<Sentence> {
    vec![
        Sentence::new(
            "Efficiency was measured radially in input orientation, as the least share of its inputs with which a \
             unit could still make its outputs",
            &[FARRELL],
        )
        .when(ORIENTATION.is(Orientation::Input)),
        Sentence::new(
            "Efficiency was measured radially in output orientation, as the reciprocal of the largest factor by \
             which a unit could raise all its outputs with its inputs",
            &[FARRELL],
        )
        .when(ORIENTATION.is(Orientation::Output)),
        left_out_of_own_reference(),
    ]
}

pub fn left_out_of_own_reference() -> Sentence {
    const ANDERSEN: &str = "Andersen, P., & Petersen, N. C. (1993). A procedure for ranking efficient units in data envelopment \
         analysis. Management Science, 39(10), 1261–1264.";
    Sentence::new(
        "Each unit was left out of its own reference set, so that efficient units can score above 1",
        &[ANDERSEN],
    )
    .when(SUPER_EFFICIENCY.is_set())
}

pub fn needs_one_side() -> Conflict {
    ORIENTATION.conflict(
        [ORIENTATION.is(Orientation::None)],
        "A radial score scales one side. Choose `input` or `output`, or move both with the model sbm or directional.",
    )
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let radial = RadialLp::new(setup, setup.orientation())?;
    let bounds = trade_offs(&setup.settings);
    // A bound on one weight hangs on which side's weighted total is 1.
    let is_phi_reciprocal = radial.side == Orientation::Output
        && !setup.variables.fixed.contains(&true)
        && !bounds_single_weights(&setup.settings);
    let is_negative = |output: usize| setup.source.values[output].iter().any(|&it| it < 0.0);
    let has_losses = radial.side == Orientation::Output && radial.columns.iter().any(|&output| is_negative(output));
    let theta_for_phi = (is_phi_reciprocal && has_losses)
        .then(|| RadialLp::new(setup, Orientation::Input).map(ThetaForPhi))
        .transpose()?;
    Ok(Box::new(Radial {
        is_super: setup.settings.is_on(SUPER_EFFICIENCY),
        is_phi_reciprocal,
        theta_for_phi,
        takes_losses: radial.side == Orientation::Output && bounds.is_empty(),
        has_losses,
        radial,
    }))
}

struct Radial {
    radial: RadialLp,
    is_super: bool,
    /// Whether the job asks for φ, and that is 1/θ under `crs`.
    is_phi_reciprocal: bool,
    /// The LP for θ, if some output is negative and `is_phi_reciprocal`. It is used under `crs`.
    theta_for_phi: Option<ThetaForPhi>,
    /// Whether φ may scale a negative output under `vrs`. With trade-offs, a growing loss could buy gains without end.
    takes_losses: bool,
    /// Whether some output that φ scales has a negative value.
    has_losses: bool,
}

impl Measure for Radial {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let Cohort { envelope, scored, units } = assessment.cohort;
        if let Some(theta) = self.theta_for_phi.as_ref().filter(|_| envelope.assumptions.rts == Rts::Crs) {
            let as_phi = |scores: Vec<Score>| emit(scores.into_iter().map(theta_to_phi).collect());
            return score_units(theta, self.is_super, assessment, units, &as_phi);
        }
        if !self.has_losses {
            return score_units(&self.radial, self.is_super, assessment, units, emit);
        }
        let has_loss = |&&unit: &&u32| self.radial.columns.iter().any(|&output| scored.data.point(unit)[output] < 0.0);
        let (losing, others): (Vec<u32>, Vec<u32>) = units.iter().partition(has_loss);
        score_units(&self.radial, self.is_super, assessment, &others, emit)?;
        score_units(&PhiWithLoss(&self.radial), self.is_super, assessment, &losing, emit)
    }

    fn bars_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str> {
        let is_defined = self.is_phi_reciprocal && rts == Rts::Crs || self.takes_losses && rts == Rts::Vrs;
        (self.radial.columns.contains(&variable) && !is_defined).then_some(TAKES_A_RATIO)
    }

    fn doubts_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str> {
        let doubt = "The score scales all of a unit's outputs together, so a larger φ makes a loss larger, and its target is a \
            greater loss. A unit with no output above zero has no score.";
        (self.radial.columns.contains(&variable) && rts == Rts::Vrs).then_some(doubt)
    }

    fn contents(&self) -> Contents {
        Contents { has_weights: true, ..Contents::default() }
    }

    fn movable(&self, rts: Rts) -> Option<Box<dyn Movable + '_>> {
        let theta = self.theta_for_phi.as_ref().filter(|_| rts == Rts::Crs);
        let solved = theta.map_or(&self.radial, |theta| &theta.0);
        Some(Box::new(Ray { moved: &self.radial, solved, scales_losses: self.has_losses && theta.is_none() }))
    }

    fn sees_every_row(&self) -> bool {
        self.is_super
    }

    /// Some procedures solve a radial LP for every unit in Phase 1. With the plain radial model those LPs
    /// give the scores too, so there is no Phase 2.
    fn score_while_finding(&self, search: &Search, is_full: bool, emit: Emit) -> Option<Result<Frontier, Halt>> {
        let Search { run, method, assumptions, sample, .. } = *search;
        let is_plain = !self.is_super && !self.has_losses && assumptions.bounds.is_empty();
        if !is_plain || !method.procedure.judges_every_unit() {
            return None;
        }
        let technology = assumptions.technology(sample);
        let unknown = Frontier::new(FrontierKind::Boundary, Vec::new());
        Some(method.sweep(run, &technology, &sample.units(), &|run, reference, units| {
            let scorer = Scorer::new(run, &sample.data, (&sample.data, &unknown), reference, &assumptions.fixed);
            let staying = Scorer { is_full, ..scorer }.gather(&self.radial, units, &|scores| {
                let stays = |score: &&Score| score.efficiency.is_none_or(|efficiency| efficiency >= 1.0);
                let staying: Vec<u32> = scores.iter().filter(stays).map(|score| score.unit).collect();
                emit(scores);
                staying
            })?;
            Ok(staying.concat())
        }))
    }
}

/// Scores some of an assessment's units, each against the others alone if `is_super`.
pub fn score_units<D: Distance>(
    distance: &D,
    is_super: bool,
    assessment: &Assessment,
    units: &[u32],
    emit: Emit,
) -> Result<(), Halt> {
    assessment.with_scorer(|scorer, technology| {
        let Some(frontier) = scorer.own_frontier.filter(|_| is_super) else {
            return scorer.score(distance, units, emit);
        };
        // Leaving a unit out of its own reference set changes its score only if it is on the frontier.
        let (outer, inner): (Vec<u32>, Vec<u32>) =
            units.iter().partition(|&&unit| frontier.contains(unit) || scorer.is_alone());
        scorer.score(distance, &inner, emit)?;
        scorer.score_without_self(technology, distance, &outer, emit)
    })
}

/// The path on which the radial measure moves a unit.
pub struct Ray<'a> {
    pub moved: &'a RadialLp,
    /// The same, unless θ stands in for φ.
    pub solved: &'a RadialLp,
    pub scales_losses: bool,
}

impl Movable for Ray<'_> {
    fn move_unit(&self, point: &mut [f64], from: f64, to: f64) {
        let factor = if self.moved.side == Orientation::Input { to / from } else { from / to };
        self.moved.columns.iter().for_each(|&column| point[column] *= factor);
    }

    fn pose(&self, lp: &mut Lp) {
        lp.scale_from_origin(&self.solved.columns);
    }

    /// The step is −θ or φ.
    fn distance(&self, step: f64) -> f64 {
        if self.solved.side == Orientation::Input { -1.0 / step } else { step }
    }

    fn scales_losses(&self) -> bool {
        self.scales_losses
    }
}
