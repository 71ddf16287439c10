//! The direction g in which a measure moves each unit, and the LP that takes steps along it:
//!
//! ```text
//! max β   subject to   Σ λⱼaⱼ ≥ aₒ + β·g
//! ```

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::dea::scoring::{Distance, Grade};
use crate::dea::{Orientation, Score};
use crate::lp::{Lp, Solution, tolerance};
use crate::options::{Choice, Choices, choice, object_from_text};
use crate::parts::declare::{Conflict, Control, Key, OptionValue, Section, Sentence, When};
use crate::parts::measure::Assessment;
use crate::parts::setup::Setup;
use crate::problem::Problem;
use crate::wording::quoted;

pub const DIRECTION: Key<Direction> = Key::new(
    Section::Model,
    "direction",
    "Direction",
    "Where each unit is moved: a rule, or a step for each column, as in `staff=1,rent=0`.",
);

choice! {
    /// A rule that gives each unit its direction.
    DirectionRule {
        /// The sizes of the unit's own values.
        Observed = "The unit's own values",
        /// One in every column.
        Ones = "One in every column",
        /// The mean size of each column.
        Mean = "Each column's mean",
        /// The unit's own outputs, good and bad. Its inputs stay.
        Outputs = "The unit's own outputs, good and bad",
        /// The unit's own inputs. Its outputs stay.
        Inputs = "The unit's own inputs",
        /// From the unit to each column's best value, which suits negative data.
        Range = "Towards each column's best value",
        /// For `profit`: one over the sum of the unit's prices in every column, so that the score is in money.
        Monetary = "One unit of money",
    }
}

/// The direction in which each unit is moved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "the name of a rule, or an object with a number for each column")]
pub enum Direction {
    Rule(DirectionRule),
    /// A step of zero or more for each column; one that is not named stays where it is.
    Columns(BTreeMap<String, f64>),
}

/// What a report says of the direction.
pub fn method() -> Vec<Sentence> {
    const PORTELA: &str = "Portela, M. C. A. S., Thanassoulis, E., & Simpson, G. (2004). Negative data in DEA: A directional \
         distance approach applied to bank branches. Journal of the Operational Research Society, 55(10), \
         1111–1121.";
    let rules = [
        (DirectionRule::Observed, Sentence::new("The direction was each unit's own inputs and outputs", &[])),
        (DirectionRule::Ones, Sentence::new("The direction was one in every variable", &[])),
        (DirectionRule::Mean, Sentence::new("The direction was the mean size of each variable", &[])),
        (DirectionRule::Outputs, Sentence::new("The direction was each unit's own outputs, with its inputs held", &[])),
        (DirectionRule::Inputs, Sentence::new("The direction was each unit's own inputs, with its outputs held", &[])),
        (DirectionRule::Range, Sentence::new("The direction led to the best value of each variable", &[PORTELA])),
        (
            DirectionRule::Monetary,
            Sentence::new("The direction was worth one unit of money at each unit's prices", &[]),
        ),
    ];
    let is_any_rule = DIRECTION.is_any_of(rules.iter().map(|(rule, _)| Direction::Rule(*rule)));
    let by_rule = rules.into_iter().map(|(rule, sentence)| sentence.when(is_rule(rule)));
    by_rule.chain([Sentence::new("The direction was {direction}", &[]).when(!is_any_rule)]).collect()
}

pub fn is_rule(rule: DirectionRule) -> When {
    DIRECTION.is(Direction::Rule(rule))
}

/// For a measure that has no prices.
pub fn is_not_monetary() -> Conflict {
    DIRECTION
        .conflict([is_rule(DirectionRule::Monetary)], "`direction: monetary` needs prices. It is for `model: profit`.")
}

/// 1 / (1 + β). With the direction `outputs`, 1 + β is the factor by which the unit could raise its outputs.
pub fn efficiency(score: &Score) -> Option<f64> {
    score.score.filter(|&steps| 1.0 + steps > tolerance::ZERO).map(|steps| 1.0 / (1.0 + steps))
}

impl OptionValue for Direction {
    const CONTROL: Control = Control::Steps;

    fn choices() -> Vec<Choice> {
        <DirectionRule as Choices>::choices()
    }

    fn expand(value: Value) -> Result<Value, String> {
        value.as_str().filter(|text| text.contains(['{', '='])).map(object_from_text).unwrap_or(Ok(value))
    }
}

/// A job's direction, by variable: gᵢ = factorᵢ × basisᵢ.
pub struct ResolvedDirection {
    basis: Basis,
    /// What each variable's basis is multiplied by: zero where it stays.
    factors: Vec<f64>,
}

/// What the direction is proportional to in each column.
#[derive(Clone, Copy, PartialEq)]
enum Basis {
    One,
    /// The absolute value of the unit's own entry.
    OwnSize,
    /// The mean of the column's absolute values.
    MeanSize,
    /// The column's best value less the unit's own, or zero if the unit is better: the range of possible improvement
    /// (Portela, Thanassoulis and Simpson 2004).
    ToTheBest,
}

impl ResolvedDirection {
    pub fn new(setup: &mut Setup) -> Result<Self, Problem> {
        let rule = match setup.settings.get(DIRECTION) {
            Some(Direction::Columns(named)) => return Self::given(setup, &named),
            Some(Direction::Rule(rule)) => rule,
            None => DirectionRule::Observed,
        };
        let (basis, side) = match rule {
            DirectionRule::Observed => (Basis::OwnSize, Orientation::None),
            // The measure that knows the prices scales it.
            DirectionRule::Ones | DirectionRule::Monetary => (Basis::One, Orientation::None),
            DirectionRule::Mean => (Basis::MeanSize, Orientation::None),
            DirectionRule::Outputs => (Basis::OwnSize, Orientation::Output),
            DirectionRule::Inputs => (Basis::OwnSize, Orientation::Input),
            DirectionRule::Range => (Basis::ToTheBest, Orientation::None),
        };
        let moving = setup.moving(side)?;
        let factors = (0..setup.variables.names.len()).map(|variable| f64::from(moving.contains(&variable))).collect();
        Ok(Self { basis, factors })
    }

    fn given(setup: &mut Setup, named: &BTreeMap<String, f64>) -> Result<Self, Problem> {
        let mut factors = vec![0.0; setup.variables.names.len()];
        let mut by_full_name = BTreeMap::new();
        for (name, &step) in named {
            let variable = setup.variable(DIRECTION.name(), name)?;
            let name = &setup.variables.names[variable];
            let fault = if step != 0.0 && !(1e-100..=1e100).contains(&step) {
                "needs a step that is zero or a positive size. Inputs fall by their steps and outputs rise"
            } else if step > 0.0 && setup.variables.fixed[variable] {
                "is fixed, so its step must be zero"
            } else if by_full_name.insert(name.clone(), step).is_some() {
                "is named twice"
            } else {
                factors[variable] = step;
                continue;
            };
            return Err(DIRECTION.invalid(format!("In `direction`, column {} {fault}.", quoted(name))));
        }
        if factors.iter().all(|&step| step == 0.0) {
            return Err(DIRECTION.invalid("`direction` needs a step above zero for at least one column."));
        }
        setup.settings.set(DIRECTION, Direction::Columns(by_full_name));
        Ok(Self { basis: Basis::One, factors })
    }

    /// The variables that it can move.
    pub fn moving(&self) -> Vec<usize> {
        (0..self.factors.len()).filter(|&variable| self.factors[variable] > 0.0).collect()
    }

    /// Whether a unit's direction depends on the other units.
    pub fn sees_every_row(&self) -> bool {
        matches!(self.basis, Basis::MeanSize | Basis::ToTheBest)
    }

    /// The directional LP for an assessment, with the means or the best values that the direction needs.
    pub fn steps(&self, assessment: &Assessment) -> Steps<'_> {
        let cohort = assessment.cohort;
        let direction_sample = assessment.direction_sample;
        let scored = direction_sample.unwrap_or(cohort.scored);
        let spanning = direction_sample.unwrap_or(&cohort.envelope.sample);
        let shared = |column| match self.basis {
            Basis::One | Basis::OwnSize => 1.0,
            Basis::MeanSize => scored.column(column).map(f64::abs).sum::<f64>() / scored.rows.len() as f64,
            Basis::ToTheBest => spanning.column(column).fold(f64::MIN, f64::max),
        };
        Steps { direction: self, shared: (0..self.factors.len()).map(shared).collect() }
    }
}

/// The LP that finds how many steps of its direction a unit can take.
pub struct Steps<'a> {
    direction: &'a ResolvedDirection,
    /// By variable: the part of the basis that is the same for every unit.
    shared: Vec<f64>,
}

impl Steps<'_> {
    /// The entry gᵢ of the direction of the unit at `point`.
    pub fn of(&self, point: &[f64], column: usize) -> f64 {
        let size = match self.direction.basis {
            Basis::OwnSize => point[column].abs(),
            Basis::ToTheBest => (self.shared[column] - point[column]).max(0.0),
            Basis::One | Basis::MeanSize => self.shared[column],
        };
        self.direction.factors[column] * size
    }

    /// Whether the direction leads to the best values and the unit has them all already, so that its g is zero.
    pub fn is_ideal(&self, point: &[f64]) -> bool {
        let mut columns = self.direction.factors.iter().zip(point).zip(&self.shared);
        self.direction.basis == Basis::ToTheBest && columns.all(|((&factor, own), best)| factor == 0.0 || own == best)
    }
}

impl Distance for Steps<'_> {
    const HAS_WEIGHTS: bool = true;
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::NO_DISTANCE;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        if self.is_ideal(&lp.unit) {
            // With g = 0 the LP has no objective. The sign of β along any other direction shows whether the unit is on
            // the frontier or beyond it, and `max_step` caps β at zero.
            lp.direction.clone_from(&self.direction.factors);
            return true;
        }
        lp.direction.iter_mut().enumerate().for_each(|(column, step)| *step = self.of(&lp.unit, column));
        lp.has_direction()
    }

    fn max_step(&self, lp: &Lp) -> f64 {
        if self.is_ideal(&lp.unit) { 0.0 } else { f64::INFINITY }
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        // An ideal unit beyond the frontier has no score, since no multiple of g = 0 brings it back.
        (solution.step >= 0.0 || !self.is_ideal(&lp.unit)).then(|| Grade::distance(solution.step))
    }
}
