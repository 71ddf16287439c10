//! The direction in which a measure moves each unit, and the LP that takes steps along it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::dea::scoring::{Distance, Grade};
use crate::dea::{Data, Orientation};
use crate::lp::{Lp, Solution};
use crate::options::{Choice, Choices, choice, object_from_text};
use crate::parts::declare::{Control, Key, OptionValue, Section};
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

impl OptionValue for Direction {
    const CONTROL: Control = Control::Steps;

    fn choices() -> Vec<Choice> {
        <DirectionRule as Choices>::choices()
    }

    fn expand(value: Value) -> Result<Value, String> {
        value.as_str().filter(|text| text.contains(['{', '='])).map(object_from_text).unwrap_or(Ok(value))
    }
}

/// A job's direction, by variable.
pub struct ResolvedDirection {
    basis: Basis,
    /// What each variable's basis is multiplied by: zero where it stays.
    factors: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    One,
    OwnSize,
    MeanSize,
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
            DirectionRule::Ones => (Basis::One, Orientation::None),
            DirectionRule::Mean => (Basis::MeanSize, Orientation::None),
        };
        let moving = setup.moving(side)?;
        let factors = (0..setup.variables.names.len()).map(|variable| f64::from(moving.contains(&variable))).collect();
        Ok(Self { basis, factors })
    }

    fn given(setup: &mut Setup, named: &BTreeMap<String, f64>) -> Result<Self, Problem> {
        let (mut factors, mut by_full_name) = (vec![0.0; setup.variables.names.len()], BTreeMap::new());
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

    /// Whether a unit's direction hangs on the other units.
    pub fn sees_every_row(&self) -> bool {
        self.basis == Basis::MeanSize
    }

    pub fn steps(&self, assessment: &Assessment) -> Steps<'_> {
        let panel = assessment.index.and_then(|index| index.panel);
        let shared = match self.basis {
            Basis::One | Basis::OwnSize => vec![1.0; self.factors.len()],
            Basis::MeanSize => by_column(&panel.unwrap_or(assessment.cohort.scored).data, |values, count| {
                values.map(f64::abs).sum::<f64>() / count as f64
            }),
        };
        Steps { direction: self, shared }
    }
}

fn by_column(data: &Data, statistic: impl Fn(&mut dyn Iterator<Item = f64>, usize) -> f64) -> Vec<f64> {
    (0..data.dimension()).map(|column| statistic(&mut data.column(column), data.len())).collect()
}

/// The LP that finds how many steps of its direction a unit can take.
pub struct Steps<'a> {
    direction: &'a ResolvedDirection,
    /// By variable: the part of the basis that is the same for every unit.
    shared: Vec<f64>,
}

impl Steps<'_> {
    /// Writes the direction of the unit at `point`.
    pub fn of(&self, point: &[f64], steps: &mut [f64]) {
        let ResolvedDirection { basis, factors } = self.direction;
        for (column, step) in steps.iter_mut().enumerate() {
            *step = factors[column] * if *basis == Basis::OwnSize { point[column].abs() } else { self.shared[column] };
        }
    }
}

impl Distance for Steps<'_> {
    const HAS_WEIGHTS: bool = true;
    const AT_FRONTIER: Option<Grade> = Some(Grade::NO_DISTANCE);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        self.of(&lp.unit, &mut lp.direction);
        lp.has_direction()
    }

    fn grade(&self, _: &Lp, solution: &Solution) -> Option<Grade> {
        Some(Grade::distance(solution.step))
    }
}
