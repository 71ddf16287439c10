//! Cost and revenue efficiency (Farrell 1957; Färe, Grosskopf and Lovell 1985): the cheapest inputs that make a unit's
//! outputs, or the most valuable outputs that its inputs make, at its own prices p or q.
//!
//! ```text
//! cost      C = min p·Xλ   subject to   Yλ ≥ yₒ        score = C / p·xₒ
//! revenue   R = max q·Yλ   subject to   Xλ ≤ xₒ        score = q·yₒ / R
//! ```
//!
//! A fixed column has no price, and keeps its constraint. The score is the product of the technical efficiency, which
//! is radial, and the allocative efficiency. [`best_mix`] poses the LP.

use super::prices::{self, ACTUAL_VALUE, OPTIMAL_VALUE, Prices};
use super::radial::FARRELL;
use super::radial_lp::RadialLp;
use super::{best_mix, money};
use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Extra, Halt, Orientation, Role, Rts, Score};
use crate::lp::{Lp, Solution, dot};
use crate::parts::common::FIXED;
use crate::parts::declare::{Ability, Field, FieldKind, Sentence, When};
use crate::parts::declare::{Better, FieldRole, Money};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::{Sample, returns_to_scale};

pub const COST: Declaration = Declaration {
    profile: Profile {
        name: "cost",
        label: "Cost efficiency",
        help: "The least cost of the unit's outputs over its own cost.",
        questions: &[Question::Money],
        score: Field::new("score", "Cost efficiency", FieldKind::Ratio, "Least cost over own cost."),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Proof, Ability::KnownRate],
        money: Some(Money { label: "Cost", better: Better::Smaller, gain_label: "Could save" }),
    },
    declare: || declare(Role::Input),
    variables: None,
    build: |setup| build(setup, Role::Input, Orientation::Input),
};

pub const REVENUE: Declaration = Declaration {
    profile: Profile {
        name: "revenue",
        label: "Revenue efficiency",
        help: "The unit's own revenue over the most its inputs could earn.",
        questions: &[Question::Money],
        score: Field::new("score", "Revenue efficiency", FieldKind::Ratio, "Own revenue over most revenue."),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Proof, Ability::KnownRate],
        money: Some(Money { label: "Revenue", better: Better::Larger, gain_label: "Could gain" }),
    },
    declare: || declare(Role::Output),
    variables: None,
    build: |setup| build(setup, Role::Output, Orientation::Output),
};

const FIELDS: &[Field] = &[
    Field::new(
        "technical_efficiency",
        "Technical efficiency",
        FieldKind::Ratio,
        "The radial efficiency on the priced side.",
    )
    .role(FieldRole::Component),
    Field::new(
        "allocative_efficiency",
        "Allocative efficiency",
        FieldKind::Ratio,
        "The efficiency over the technical efficiency: how well the mix suits the prices.",
    )
    .role(FieldRole::Component),
    ACTUAL_VALUE,
    OPTIMAL_VALUE,
];

fn declare(role: Role) -> Part {
    let offers = vec![returns_to_scale(Rts::Vrs), FIXED.optional(), prices::demand(role)];
    Part { offers, conflicts: Vec::new(), fields: FIELDS, method: method(role), exhibits: money::exhibits() }
}

fn method(role: Role) -> Vec<Sentence> {
    let (alone, in_index) = match role {
        Role::Input => (
            "Cost efficiency was measured as the least cost of a unit's outputs, at its own prices, over its \
             actual cost, and was split into technical and allocative efficiency",
            "Cost efficiency was measured as the least cost of a row's outputs over its actual cost, at that row's own \
             prices against every frontier",
        ),
        _ => (
            "Revenue efficiency was measured as a unit's actual revenue over the most that its inputs could earn \
             at its own prices, and was split into technical and allocative efficiency",
            "Revenue efficiency was measured as a row's actual revenue over the most that its inputs could earn, at that \
             row's own prices against every frontier",
        ),
    };
    let is_index = || When::ModelHas(Ability::Change);
    vec![Sentence::new(alone, &[FARRELL]).when(!is_index()), Sentence::new(in_index, &[FARRELL]).when(is_index())]
}

fn build<'a>(setup: &mut Setup<'a>, role: Role, side: Orientation) -> Built<'a> {
    Ok(Box::new(Priced { radial: RadialLp::new(setup, side)?, prices: Prices::new(setup, &[role])? }))
}

struct Priced<'a> {
    /// The radial measure on the priced side.
    radial: RadialLp,
    prices: Prices<'a>,
}

impl Measure for Priced<'_> {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let sample = assessment.cohort.scored;
        let units = assessment.cohort.units;
        assessment.with_scorer(|scorer, _| {
            let technical = scorer.summaries(&self.radial, units)?;
            let best_value = BestValue { model: self, sample };
            best_mix::score(scorer, &best_value, units, &|mut scores| {
                for score in &mut scores {
                    let technical = &technical[score.unit as usize];
                    score.extras = best_value.extras(score, technical.efficiency);
                    score.distances.extend(technical.as_distance("technical"));
                }
                emit(scores);
            })
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.radial.columns.contains(&variable).then_some(TAKES_A_RATIO)
    }

    /// The priced columns count as one: their value.
    fn rate_dimension(&self, variables: usize) -> usize {
        variables - self.radial.columns.len() + 1
    }

    fn contents(&self) -> Contents {
        Contents::with_fields(FIELDS)
    }

    fn effort(&self, units: usize, _: usize) -> Effort {
        best_mix::effort(units)
    }
}

/// The LP that finds the best mix at a unit's own prices.
struct BestValue<'a> {
    model: &'a Priced<'a>,
    sample: &'a Sample,
}

impl BestValue<'_> {
    fn extras(&self, score: &Score, technical: Option<f64>) -> Vec<Extra> {
        let Some(overall) = score.efficiency else { return vec![Extra::Null; FIELDS.len()] };
        // Only rounding can put the overall efficiency above the technical one.
        let allocative = technical.filter(|&part| part > 0.0).map(|part| (overall / part).min(1.0));
        let value = self.model.prices.value(self.sample.row_of(score.unit), self.sample.data.point(score.unit));
        // A point holds −x, so a cost is minus its value.
        let actual = if self.model.radial.side == Orientation::Input { -value } else { value };
        let optimal = if self.model.radial.side == Orientation::Input { actual * overall } else { actual / overall };
        [technical, allocative, Some(actual), Some(optimal)].map(Extra::from).into()
    }
}

impl Distance for BestValue<'_> {
    const BEST: Grade = Grade::BEST;
    const EXTREME_IS_BEST: bool = false;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        best_mix::pose(&self.model.prices, self.sample.row_of(unit), lp);
        dot(&lp.gain, &lp.unit) != 0.0
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        // Priced columns hold no negative values, so `own` and `best` are both revenues or both negated costs. Adding
        // zero turns an efficiency of −0 into 0.
        let own = dot(&lp.gain, &lp.unit);
        let best = dot(&lp.gain, &solution.reached);
        let efficiency = if self.model.radial.side == Orientation::Input { best / own + 0.0 } else { own / best };
        efficiency.is_finite().then(|| Grade::ratio(efficiency, efficiency))
    }
}
