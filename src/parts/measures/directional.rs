//! The directional distance (Chambers, Chung and Färe 1996): how many steps of a direction g a unit can take, with
//! inputs and undesirable outputs b falling and outputs rising.
//!
//! ```text
//! max β   subject to   Xλ ≤ xₒ − β·g_x,   Yλ ≥ yₒ + β·g_y,   Bλ ≤ bₒ − β·g_b
//! ```
//!
//! Under weak disposal the rows of b are equalities. [`direction`] makes g and poses the LP.

use super::direction::{self, DIRECTION, Direction, DirectionRule, ResolvedDirection};
use crate::dea::scoring::Emit;
use crate::dea::{Halt, Rts, Score};
use crate::lp::tolerance;
use crate::parts::common::{FIXED, UNDESIRABLE};
use crate::parts::declare::{Ability, Field, FieldKind, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;

pub const DIRECTIONAL: Declaration = Declaration {
    profile: Profile {
        name: "directional",
        label: "Directional distance",
        help: "Cuts inputs and bad outputs and raises outputs at once. 0 is the best score.",
        questions: &[Question::Efficiency, Question::BadOutputs],
        score: Field::new("score", "Distance (β)", FieldKind::Distance, "β: the steps that the unit can take."),
        abilities: &[
            Ability::Efficiency,
            Ability::Index,
            Ability::Weights,
            Ability::WeakDisposal,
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
    let direction = DIRECTION.or(Direction::Rule(DirectionRule::Observed)).or_in_index(DirectionRule::Outputs);
    let offers = vec![returns_to_scale(Rts::Vrs), FIXED.optional(), UNDESIRABLE.optional(), direction];
    Part { offers, method: [method(), direction::method()].concat(), ..Part::default() }
}

fn method() -> Vec<Sentence> {
    const CHAMBERS: &str = "Chambers, R. G., Chung, Y., & Färe, R. (1996). Benefit and distance functions. Journal of Economic \
         Theory, 70(2), 407–419.";
    vec![Sentence::new(
        "Inefficiency was measured by the directional distance function β, the number of steps that a unit \
             can take in a given direction",
        &[CHAMBERS],
    )]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    Ok(Box::new(Directional(ResolvedDirection::new(setup)?)))
}

struct Directional(ResolvedDirection);

impl Measure for Directional {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        assessment.with_scorer(|scorer, _| scorer.score(&self.0.steps(assessment), assessment.cohort.units, emit))
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        None
    }

    fn contents(&self) -> Contents {
        Contents { has_weights: true, ..Contents::default() }
    }

    /// 1 / (1 + β). With the direction `outputs`, 1 + β is the factor by which the unit could raise its outputs.
    fn efficiency(&self, score: &Score) -> Option<f64> {
        score.score.filter(|&steps| 1.0 + steps > tolerance::ZERO).map(|steps| 1.0 / (1.0 + steps))
    }

    fn sees_every_row(&self) -> bool {
        self.0.sees_every_row()
    }
}
