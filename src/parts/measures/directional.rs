//! The directional distance (Chambers, Chung and Färe 1996): how many steps of a direction g a unit can take, with
//! inputs and undesirable outputs b falling and outputs rising.
//!
//! ```text
//! max β   subject to   Xλ ≤ xₒ − β·g_x,   Yλ ≥ yₒ + β·g_y,   Bλ ≤ bₒ − β·g_b
//! ```
//!
//! Under weak disposal the rows of b are equalities. [`direction`] makes g and poses the LP.

use super::direction::{self, DIRECTION, Direction, DirectionRule, ResolvedDirection};
use super::shadow_prices::{self, ShadowPrices};
use crate::dea::scoring::Emit;
use crate::dea::{Halt, Rts, Score};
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
    let mut part = shadow_prices::declare();
    part.offers.splice(..0, [returns_to_scale(Rts::Vrs), FIXED.optional(), UNDESIRABLE.optional(), direction]);
    part.conflicts.push(direction::is_not_monetary());
    Part { method: [method(), direction::method(), part.method].concat(), ..part }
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
    Ok(Box::new(Directional { direction: ResolvedDirection::new(setup)?, shadow_prices: ShadowPrices::new(setup)? }))
}

struct Directional {
    direction: ResolvedDirection,
    shadow_prices: Option<ShadowPrices>,
}

impl Measure for Directional {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let steps = self.direction.steps(assessment);
        match self.shadow_prices.as_ref().filter(|_| assessment.is_full) {
            Some(shadow_prices) => shadow_prices.score(assessment, &steps, emit),
            None => assessment.with_scorer(|scorer, _| scorer.score(&steps, assessment.cohort.units, emit)),
        }
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        None
    }

    fn contents(&self) -> Contents {
        let fields = if self.shadow_prices.is_some() { shadow_prices::FIELDS } else { &[] };
        Contents { has_weights: true, ..Contents::with_fields(fields) }
    }

    fn efficiency(&self, score: &Score) -> Option<f64> {
        direction::efficiency(score)
    }

    fn sees_every_row(&self) -> bool {
        self.direction.sees_every_row()
    }
}
