//! The radial model (Farrell 1957; Charnes, Cooper and Rhodes 1978; Banker, Charnes and Cooper 1984):
//! the least θ by which the inputs can be scaled, or the greatest φ for the outputs.

use crate::dea::procedures::standard;
use crate::dea::scoring::{Distance, Emit, Grade, Scorer};
use crate::dea::{Frontier, FrontierKind, Halt, Orientation, Procedure, Rts, Score};
use crate::lp::{Lp, Solution};
use crate::parts::common::{FIXED, ORIENTATION, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Conflict, Field, FieldKind, Part};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure, Profile, Search, TAKES_A_RATIO};
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;
use crate::problem::Problem;

pub const RADIAL: Declaration = Declaration {
    profile: Profile {
        name: "radial",
        label: "Radial (CCR, BCC)",
        help: "Shrinks all inputs, or grows all outputs, in proportion.",
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "θ ≤ 1 in input orientation, φ ≥ 1 in output orientation.",
        ),
        abilities: &[Ability::Efficiency, Ability::Radial, Ability::Index],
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
        fields: &[],
    }
}

pub fn needs_one_side() -> Conflict {
    ORIENTATION.conflict(
        [ORIENTATION.is(Orientation::None)],
        "A radial score scales one side. Choose `input` or `output`, or move both with the model sbm or directional.",
    )
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let scaling = Scaling::new(setup, setup.orientation())?;
    Ok(Box::new(Radial { scaling, is_super: setup.settings.is_on(SUPER_EFFICIENCY) }))
}

struct Radial {
    scaling: Scaling,
    is_super: bool,
}

impl Measure for Radial {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        assessment.with_scorer(|scorer, technology| {
            let units = assessment.cohort.units;
            let Some(frontier) = scorer.own.filter(|_| self.is_super) else {
                return scorer.score(&self.scaling, units, emit);
            };
            let (outer, inner): (Vec<u32>, Vec<u32>) = units.iter().partition(|&&unit| frontier.contains(unit));
            scorer.score(&self.scaling, &inner, emit)?;
            scorer.score_without_self(technology, &self.scaling, &outer, emit)
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.scaling.columns.contains(&variable).then_some(TAKES_A_RATIO)
    }

    fn contents(&self) -> Contents {
        Contents { has_weights: true, ..Contents::default() }
    }

    fn scaled_side(&self) -> Option<Orientation> {
        Some(self.scaling.side)
    }

    fn sees_every_row(&self) -> bool {
        self.is_super
    }

    /// The standard method and RBE have no Phase 2: their LPs are the plain radial model's.
    fn score_while_finding(&self, search: &Search, is_full: bool, emit: Emit) -> Option<Result<Frontier, Halt>> {
        let Search { run, method, assumptions, sample } = *search;
        if self.is_super || !matches!(method.procedure, Procedure::Standard | Procedure::Rbe) {
            return None;
        }
        let (technology, unknown) = (assumptions.technology(sample), Frontier::new(FrontierKind::Boundary, Vec::new()));
        Some(standard::sweep(run, &technology, &sample.units(), method.procedure, |reference, units| {
            let scorer = Scorer { is_full, ..Scorer::new(run, &sample.data, reference, &assumptions.fixed) };
            let staying = scorer.within(&technology, &unknown).gather(&self.scaling, units, &|scores| {
                let stays = |score: &&Score| score.efficiency.is_none_or(|efficiency| efficiency >= 1.0);
                let staying: Vec<u32> = scores.iter().filter(stays).map(|score| score.unit).collect();
                emit(scores);
                staying
            })?;
            Ok(staying.concat())
        }))
    }
}

/// The LP that scales one side of a unit.
pub struct Scaling {
    pub side: Orientation,
    pub columns: Vec<usize>,
}

impl Scaling {
    pub fn new(setup: &Setup, side: Orientation) -> Result<Self, Problem> {
        Ok(Self { side, columns: setup.moving(side)? })
    }
}

impl Distance for Scaling {
    const HAS_WEIGHTS: bool = true;
    const AT_FRONTIER: Option<Grade> = Some(Grade::BEST);

    /// The step starts from the origin, not from the unit: it is −θ or φ itself, so a score near
    /// zero keeps all its digits.
    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        for &column in &self.columns {
            (lp.rhs[column], lp.direction[column]) = (0.0, lp.unit[column].abs());
        }
        lp.has_direction()
    }

    fn grade(&self, _: &Lp, solution: &Solution) -> Option<Grade> {
        let score = solution.step.abs();
        match self.side {
            // With φ = 0 the peers make none of some output, and there is nothing to compare.
            Orientation::Output => (score > 0.0).then(|| Grade::ratio(score, 1.0 / score)),
            _ => Some(Grade::ratio(score, score)),
        }
    }
}
