//! The non-radial directional distance (Zhou, Ang and Wang 2012): each column takes its own step βₖ along the direction.
//!
//! ```text
//! max Σ wₖβₖ   subject to   Σ λⱼaⱼₖ ≥ aₒₖ + βₖ·gₖ for each column k,   β ≥ 0
//! ```
//!
//! So βₖ is the column's slack over gₖ, and the LP is an additive one. Under weak disposal a bad output has Bλ = bₒ − βₖ·gₖ,
//! which for some βₖ ≥ 0 is just Bλ ≤ bₒ. Only a bad output that does not move must then be matched exactly.

use super::by_variable::{self, ByVariable};
use super::direction::{self, DIRECTION, Direction, DirectionRule, ResolvedDirection, Steps};
use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Extra, Halt, Role, Rts, Score, Status};
use crate::lp::{Lp, Solution, dot};
use crate::parts::common::{FIXED, UNDESIRABLE};
use crate::parts::declare::{Ability, Field, FieldKind, FieldRole, Key, Profile, Question, Section, Sentence};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::{is_weak, returns_to_scale};

pub const NONRADIAL_DIRECTIONAL: Declaration = Declaration {
    profile: Profile {
        name: "nonradial_directional",
        label: "Non-radial directional distance",
        help: "Lets each input, output and bad output improve at its own rate. 0 is the best score.",
        questions: &[Question::BadOutputs],
        score: Field::new("score", "Distance", FieldKind::Distance, "The weighted sum of the columns' steps."),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::WeakDisposal, Ability::Proof],
        money: None,
    },
    declare,
    variables: None,
    build,
};

const STEP_WEIGHTS: Key<ByVariable> = Key::new(
    Section::Model,
    "step_weights",
    "Weights on the steps",
    "The weight of each column's step, as in `energy=0.5,co2=0.5`, used as given. By default they are equal, and sum to 1.",
);

const STEP: Field = Field::new(
    "beta_",
    "Step in",
    FieldKind::Distance,
    "The column's own step in one best solution. Other solutions can reach the same score with other steps.",
)
.role(FieldRole::Component);

fn declare() -> Part {
    const ZHOU: &str = "Zhou, P., Ang, B. W., & Wang, H. (2012). Energy and CO2 emission performance in electricity generation: \
         A non-radial directional distance function approach. European Journal of Operational Research, 221(3), 625–635.";
    let method = vec![
        Sentence::new(
            "Inefficiency was measured by the non-radial directional distance function, the greatest weighted sum of the \
             steps that each variable can take in a given direction",
            &[ZHOU],
        ),
        Sentence::new("The steps had equal weights, which summed to 1", &[]).when(!STEP_WEIGHTS.is_set()),
        Sentence::new("The steps had the weights {step_weights}", &[]).when(STEP_WEIGHTS.is_set()),
    ];
    let direction = DIRECTION.or(Direction::Rule(DirectionRule::Observed)).or_in_index(DirectionRule::Outputs);
    Part {
        offers: vec![returns_to_scale(Rts::Vrs), FIXED.optional(), UNDESIRABLE.optional(), direction, STEP_WEIGHTS.optional()],
        conflicts: vec![
            direction::is_not_monetary(),
            DIRECTION.conflict(
                [direction::is_rule(DirectionRule::Range), is_weak()],
                "Under weak disposal a bad output can fall below its best value among the units, so that is no end for its \
                 step. Choose another `direction`.",
            ),
        ],
        fields: &[STEP],
        method: [method, direction::method()].concat(),
        ..Part::default()
    }
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let direction = ResolvedDirection::new(setup)?;
    let moving = direction.moving();
    let given = by_variable::resolve(setup, STEP_WEIGHTS, &moving, "the columns that the direction moves")?;
    let term = |&column: &usize| Term {
        column,
        weight: given.as_ref().map_or(1.0 / moving.len() as f64, |given| given.get(&column).copied().unwrap_or(0.0)),
        field: format!("{}{}", STEP.name, setup.variables.names[column]),
        is_bad: setup.variables.roles[column] == Role::Undesirable,
    };
    Ok(Box::new(NonradialDirectional { terms: moving.iter().map(term).collect(), direction }))
}

struct NonradialDirectional {
    direction: ResolvedDirection,
    terms: Vec<Term>,
}

/// A column that moves.
struct Term {
    column: usize,
    weight: f64,
    field: String,
    is_bad: bool,
}

impl Measure for NonradialDirectional {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let distance = StepSum { terms: &self.terms, steps: self.direction.steps(assessment) };
        assessment.with_scorer(|scorer, _| {
            scorer.score(&distance, assessment.cohort.units, &|mut scores| {
                for score in &mut scores {
                    score.extras.resize(self.terms.len(), (score.status == Status::Ok).then_some(0.0).into());
                }
                emit(scores);
            })
        })
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        None
    }

    fn freely_disposable(&self) -> Vec<usize> {
        self.terms.iter().filter(|term| term.is_bad).map(|term| term.column).collect()
    }

    fn contents(&self) -> Contents {
        Contents { fields: self.terms.iter().map(|term| term.field.clone()).collect(), ..Contents::default() }
    }

    fn efficiency(&self, score: &Score) -> Option<f64> {
        direction::efficiency(score)
    }

    fn sees_every_row(&self) -> bool {
        self.direction.sees_every_row()
    }
}

struct StepSum<'a> {
    terms: &'a [Term],
    steps: Steps<'a>,
}

impl StepSum<'_> {
    /// βₖ for one unit of slack. A column in which the unit's direction is zero takes no step.
    fn per_slack(&self, lp: &Lp, term: &Term) -> f64 {
        Some(self.steps.of(&lp.unit, term.column)).filter(|&step| step > 0.0).map_or(0.0, f64::recip)
    }
}

impl Distance for StepSum<'_> {
    const BEST: Grade = Grade::NO_DISTANCE;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        for term in self.terms {
            lp.gain[term.column] = term.weight * self.per_slack(lp, term);
        }
        lp.gain.iter().any(|&gain| gain > 0.0) || self.steps.is_ideal(&lp.unit)
    }

    fn extras(&self, lp: &Lp, solution: &Solution) -> Vec<Extra> {
        self.terms.iter().map(|term| Extra::Number(solution.slacks[term.column] * self.per_slack(lp, term))).collect()
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        Some(Grade::distance(dot(&lp.gain, &solution.slacks)))
    }
}
