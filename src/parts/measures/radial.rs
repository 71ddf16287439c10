//! The radial model (Farrell 1957; Charnes, Cooper and Rhodes 1978; Banker, Charnes and Cooper 1984): the least θ by
//! which the inputs can be scaled, or the greatest φ for the outputs.
//!
//! ```text
//! input    min θ   subject to   Xλ ≤ θ·xₒ,   Yλ ≥ yₒ
//! output   max φ   subject to   Xλ ≤ xₒ,     Yλ ≥ φ·yₒ
//! ```
//!
//! A fixed column is not scaled. Super-efficiency (Andersen and Petersen 1993) adds λₒ = 0.

use crate::dea::procedures::standard;
use crate::dea::scoring::{Distance, Emit, Grade, Scorer};
use crate::dea::{Frontier, FrontierKind, Halt, Orientation, Procedure, Role, Rts, Score, Status};
use crate::lp::{Lp, Solution};
use crate::parts::common::{FIXED, ORIENTATION, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Conflict, Field, FieldKind, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure, Movable, Search, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;
use crate::problem::Problem;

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
    const ANDERSEN: &str = "Andersen, P., & Petersen, N. C. (1993). A procedure for ranking efficient units in data envelopment \
         analysis. Management Science, 39(10), 1261–1264.";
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
        Sentence::new(
            "Each unit was left out of its own reference set, so that efficient units can score above 1",
            &[ANDERSEN],
        )
        .when(SUPER_EFFICIENCY.is_set()),
    ]
}

pub fn needs_one_side() -> Conflict {
    ORIENTATION.conflict(
        [ORIENTATION.is(Orientation::None)],
        "A radial score scales one side. Choose `input` or `output`, or move both with the model sbm or directional.",
    )
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let radial = RadialLp::new(setup, setup.orientation())?;
    let is_phi_reciprocal = radial.side == Orientation::Output && !setup.variables.fixed.contains(&true);
    let has_negative_outputs =
        setup.variables.with_role(Role::Output).any(|output| setup.source.values[output].iter().any(|&it| it < 0.0));
    let theta_for_phi = (is_phi_reciprocal && has_negative_outputs)
        .then(|| RadialLp::new(setup, Orientation::Input).map(ThetaForPhi))
        .transpose()?;
    Ok(Box::new(Radial { radial, is_super: setup.settings.is_on(SUPER_EFFICIENCY), is_phi_reciprocal, theta_for_phi }))
}

struct Radial {
    radial: RadialLp,
    is_super: bool,
    /// Whether the job asks for φ and has no fixed column. Under `crs`, φ is then 1/θ.
    is_phi_reciprocal: bool,
    /// The LP for θ, if some output is negative and `is_phi_reciprocal`. It is used under `crs`. The LP for φ would
    /// need a negative entry in its direction, which the solver does not take, but the LP for θ scales only inputs.
    theta_for_phi: Option<ThetaForPhi>,
}

impl Measure for Radial {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        match self.theta_for_phi.as_ref().filter(|_| assessment.cohort.envelope.assumptions.rts == Rts::Crs) {
            Some(theta) => {
                self.score_by(theta, assessment, &|scores| emit(scores.into_iter().map(theta_to_phi).collect()))
            }
            None => self.score_by(&self.radial, assessment, emit),
        }
    }

    fn bars_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str> {
        let solves_for_theta = self.is_phi_reciprocal && rts == Rts::Crs;
        (self.radial.columns.contains(&variable) && !solves_for_theta).then_some(TAKES_A_RATIO)
    }

    fn contents(&self) -> Contents {
        Contents { has_weights: true, ..Contents::default() }
    }

    fn movable(&self, rts: Rts) -> Option<Box<dyn Movable + '_>> {
        let theta = self.theta_for_phi.as_ref().filter(|_| rts == Rts::Crs);
        Some(Box::new(Ray { moved: &self.radial, solved: theta.map_or(&self.radial, |theta| &theta.0) }))
    }

    fn sees_every_row(&self) -> bool {
        self.is_super
    }

    /// The standard method and RBE solve a radial LP for every unit in Phase 1. With the plain radial model those LPs
    /// give the scores too, so there is no Phase 2.
    fn score_while_finding(&self, search: &Search, is_full: bool, emit: Emit) -> Option<Result<Frontier, Halt>> {
        let Search { run, method, assumptions, sample } = *search;
        let is_plain = !self.is_super && self.theta_for_phi.is_none() && assumptions.rays.is_empty();
        if !is_plain || !matches!(method.procedure, Procedure::Standard | Procedure::Rbe) {
            return None;
        }
        let technology = assumptions.technology(sample);
        let unknown = Frontier::new(FrontierKind::Boundary, Vec::new());
        Some(standard::sweep(run, &technology, &sample.units(), method.procedure, |reference, units| {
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

impl Radial {
    fn score_by<D: Distance>(&self, distance: &D, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        assessment.with_scorer(|scorer, technology| {
            let units = assessment.cohort.units;
            let Some(frontier) = scorer.own_frontier.filter(|_| self.is_super) else {
                return scorer.score(distance, units, emit);
            };
            // Leaving a unit out of its own reference set changes its score only if it is on the frontier.
            let (outer, inner): (Vec<u32>, Vec<u32>) =
                units.iter().partition(|&&unit| frontier.contains(unit) || scorer.is_alone());
            scorer.score(distance, &inner, emit)?;
            scorer.score_without_self(technology, distance, &outer, emit)
        })
    }
}

/// The path on which the radial measure moves a unit.
struct Ray<'a> {
    moved: &'a RadialLp,
    /// The same, unless θ stands in for φ.
    solved: &'a RadialLp,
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
}

/// The LP for θ, solved for the sake of φ = 1/θ.
struct ThetaForPhi(RadialLp);

impl ThetaForPhi {
    /// Whether the unit has an output and no input, which only a unit outside the technology can. It has no input for θ
    /// to scale, but it does have an output for φ to scale.
    fn makes_output_from_nothing(&self, lp: &Lp) -> bool {
        self.0.columns.iter().all(|&input| lp.unit[input] == 0.0) && lp.unit.iter().any(|&output| output > 0.0)
    }
}

impl Distance for ThetaForPhi {
    const HAS_WEIGHTS: bool = true;
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::BEST;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        if self.makes_output_from_nothing(lp) {
            // A step along any direction in the inputs shows whether the technology needs some input to make these
            // outputs. If it does, φ is 0, and `grade` gives no score.
            self.0.columns.iter().for_each(|&input| lp.direction[input] = 1.0);
            return true;
        }
        self.0.pose(unit, lp)
    }

    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        self.0.grade(unit, lp, solution).filter(|theta| theta.score == 0.0 || !self.makes_output_from_nothing(lp))
    }
}

/// Turns the solution for θ into the one for φ = 1/θ. Under constant returns, the peers' weights, the trade-offs, the
/// slacks, the targets and the dual weights are all divided by θ.
fn theta_to_phi(mut score: Score) -> Score {
    let Some(theta) = score.score else { return score };
    if theta == 0.0 {
        // The trade-offs alone then make the unit's outputs, which proves that φ has no limit.
        return Score { trade_offs: score.trade_offs, ..Score::without_value(score.unit, Status::Unbounded) };
    }
    let weights = score.peers.iter_mut().map(|(_, weight)| weight).chain([&mut score.peer_total]);
    weights
        .chain(&mut score.trade_offs)
        .chain(&mut score.slacks)
        .chain(&mut score.targets)
        .chain(&mut score.weights)
        .for_each(|value| *value /= theta);
    Score { score: Some(1.0 / theta), ..score }
}

/// The LP that scales one side of a unit, as at the head of this file.
pub struct RadialLp {
    pub side: Orientation,
    /// The columns that are scaled: those of that side that are not fixed.
    pub columns: Vec<usize>,
}

impl RadialLp {
    pub fn new(setup: &Setup, side: Orientation) -> Result<Self, Problem> {
        Ok(Self { side, columns: setup.moving(side)? })
    }
}

impl Distance for RadialLp {
    const HAS_WEIGHTS: bool = true;
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::BEST;

    /// The step starts from the origin, not from the unit: it is −θ or φ itself, so a score near
    /// zero keeps all its digits.
    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        lp.scale_from_origin(&self.columns);
        lp.has_direction()
    }

    fn grade(&self, _: u32, _: &Lp, solution: &Solution) -> Option<Grade> {
        if self.side == Orientation::Output {
            // φ = 0 means that no feasible combination makes some of each of the unit's outputs. That gives no
            // efficiency.
            let phi = solution.step;
            return (phi > 0.0).then(|| Grade::ratio(phi, 1.0 / phi));
        }
        // Only trade-offs could make θ negative, and the scoring loop stops those at zero.
        let theta = 0.0 - solution.step;
        Some(Grade::ratio(theta, theta))
    }
}
