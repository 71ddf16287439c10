//! Profit inefficiency (Chambers, Chung and Färe 1998): the profit that a unit forgoes at its own prices p and q, over
//! the value of one step of its direction g.
//!
//! ```text
//! Π = max q·Yλ − p·Xλ        score = (Π − (q·yₒ − p·xₒ)) / (p·g_x + q·g_y)
//! ```
//!
//! A fixed column has no price, and keeps its constraint. The score is the sum of the technical inefficiency, which is
//! the directional distance β, and the allocative inefficiency. [`best_mix`] poses the LP.

use super::direction::{self, DIRECTION, Direction, DirectionRule, ResolvedDirection, Steps};
use super::prices::{self, ACTUAL_VALUE, OPTIMAL_VALUE, Prices};
use super::{best_mix, money};
use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Extra, Halt, Role, Rts, Score};
use crate::lp::{Lp, Solution, dot, tolerance};
use crate::parts::common::{FIXED, RTS};
use crate::parts::declare::{Ability, Field, FieldKind, Sentence};
use crate::parts::declare::{Better, FieldRole, Money};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::{Sample, returns_to_scale};

pub const PROFIT: Declaration = Declaration {
    profile: Profile {
        name: "profit",
        label: "Profit efficiency",
        help: "The profit that the unit forgoes at its own prices. 0 is the best score.",
        questions: &[Question::Money],
        score: Field::new(
            "score",
            "Profit inefficiency",
            FieldKind::Distance,
            "Most profit less own profit, over the value of one step of the direction.",
        ),
        abilities: &[Ability::Proof],
        money: Some(Money { label: "Profit", better: Better::Larger, gain_label: "Could gain" }),
    },
    declare,
    variables: None,
    build,
};

const FIELDS: &[Field] = &[
    Field::new("technical_inefficiency", "Technical inefficiency", FieldKind::Distance, "The directional distance β.")
        .role(FieldRole::Component),
    Field::new(
        "allocative_inefficiency",
        "Allocative inefficiency",
        FieldKind::Distance,
        "The score less β: what is owed to the mix.",
    )
    .role(FieldRole::Component),
    ACTUAL_VALUE,
    OPTIMAL_VALUE,
];

fn declare() -> Part {
    Part {
        offers: vec![
            returns_to_scale(Rts::Vrs),
            FIXED.optional(),
            prices::demand(Role::Input),
            prices::demand(Role::Output),
            DIRECTION.or(Direction::Rule(DirectionRule::Observed)),
        ],
        conflicts: vec![RTS.conflict(
            [RTS.is_any_of([Rts::Crs, Rts::Ndrs])],
            "Where units can be scaled up, any profit can be made as large as one likes. Use `rts: vrs`.",
        )],
        fields: FIELDS,
        method: [method(), direction::method()].concat(),
        exhibits: money::exhibits(),
    }
}

fn method() -> Vec<Sentence> {
    const CHAMBERS: &str = "Chambers, R. G., Chung, Y., & Färe, R. (1998). Profit, directional distance functions, and Nerlovian \
         efficiency. Journal of Optimization Theory and Applications, 98(2), 351–364.";
    vec![Sentence::new(
        "Profit inefficiency was measured as the profit that a unit forgoes at its own prices, over the value \
             of a direction, and was split into technical and allocative inefficiency",
        &[CHAMBERS],
    )]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    Ok(Box::new(Profit {
        direction: ResolvedDirection::new(setup)?,
        prices: Prices::new(setup, &[Role::Input, Role::Output])?,
        is_in_money: direction::is_rule(DirectionRule::Monetary).holds(&setup.settings),
    }))
}

struct Profit<'a> {
    direction: ResolvedDirection,
    prices: Prices<'a>,
    is_in_money: bool,
}

impl Measure for Profit<'_> {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let sample = assessment.cohort.scored;
        let units = assessment.cohort.units;
        let steps = self.direction.steps(assessment);
        let forgone = Forgone { prices: &self.prices, steps, sample, is_in_money: self.is_in_money };
        assessment.with_scorer(|scorer, _| {
            let technical = scorer.summaries(&Technical(&forgone), units)?;
            best_mix::score(scorer, &forgone, units, &|mut scores| {
                for score in &mut scores {
                    let technical = &technical[score.unit as usize];
                    score.extras = forgone.extras(score, technical.score);
                    score.distances.extend(technical.as_distance("technical"));
                }
                emit(scores);
            })
        })
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        None
    }

    fn contents(&self) -> Contents {
        Contents::with_fields(FIELDS)
    }

    fn sees_every_row(&self) -> bool {
        self.direction.sees_every_row()
    }

    fn effort(&self, units: usize, _: usize) -> Effort {
        best_mix::effort(units)
    }
}

/// The LP that finds the profit that a unit forgoes.
struct Forgone<'a> {
    prices: &'a Prices<'a>,
    steps: Steps<'a>,
    sample: &'a Sample,
    is_in_money: bool,
}

/// The directional LP for the technical part, in the steps that the profit is counted in.
struct Technical<'a>(&'a Forgone<'a>);

impl Distance for Technical<'_> {
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::NO_DISTANCE;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        let (has_direction, length) = (self.0.steps.pose(unit, lp), self.0.step_length(unit));
        lp.direction.iter_mut().for_each(|step| *step *= length);
        has_direction && length > 0.0
    }

    fn max_step(&self, lp: &Lp) -> f64 {
        self.0.steps.max_step(lp)
    }

    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        self.0.steps.grade(unit, lp, solution)
    }
}

impl Forgone<'_> {
    /// What the unit's direction is multiplied by. In money that is 1 / the sum of its prices, or zero if it has none.
    fn step_length(&self, unit: u32) -> f64 {
        if !self.is_in_money {
            return 1.0;
        }
        let total: f64 = self.prices.at(self.sample.row_of(unit)).map(|(_, price)| price).sum();
        if total > 0.0 { 1.0 / total } else { 0.0 }
    }

    /// What one step of its direction would earn the unit: p·g_x + q·g_y.
    fn step_value(&self, unit: u32) -> f64 {
        let point = self.sample.data.point(unit);
        let prices = self.prices.at(self.sample.row_of(unit));
        self.step_length(unit) * prices.map(|(column, price)| price * self.steps.of(point, column)).sum::<f64>()
    }

    fn extras(&self, score: &Score, technical: Option<f64>) -> Vec<Extra> {
        let Some(overall) = score.score else { return vec![Extra::Null; FIELDS.len()] };
        let actual = self.prices.value(self.sample.row_of(score.unit), self.sample.data.point(score.unit));
        // Only rounding can put the technical part above the whole.
        let allocative = technical.map(|technical| (overall - technical).max(0.0));
        [technical, allocative, Some(actual), Some(actual + overall * self.step_value(score.unit))]
            .map(Extra::from)
            .into()
    }
}

impl Distance for Forgone<'_> {
    const BEST: Grade = Grade::NO_DISTANCE;
    const EXTREME_IS_BEST: bool = false;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        best_mix::pose(self.prices, self.sample.row_of(unit), lp);
        self.step_value(unit) > 0.0
    }

    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let forgone = dot(&lp.gain, &solution.slacks);
        let turnover = lp.gain.iter().zip(&lp.unit).map(|(price, amount)| price * amount.abs());
        let is_rounding = forgone.abs() <= tolerance::GAP * turnover.sum::<f64>();
        Some(Grade::distance(if is_rounding { 0.0 } else { forgone / self.step_value(unit) }))
    }
}
