//! Cost and revenue efficiency (Farrell 1957; Färe, Grosskopf and Lovell 1985): the cheapest inputs
//! that make a unit's outputs, or the most valuable outputs that its inputs make, at its own prices.

use super::prices::{self, Prices};
use super::radial::Scaling;
use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Halt, Orientation, Role, Rts, Score};
use crate::lp::{Lp, Row, Solution, dot};
use crate::parts::common::FIXED;
use crate::parts::declare::{Ability, Field, FieldKind, Part};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, Profile, TAKES_A_RATIO};
use crate::parts::setup::Setup;
use crate::parts::technology::{Sample, returns_to_scale};

pub const COST: Declaration = Declaration {
    profile: Profile {
        name: "cost",
        label: "Cost efficiency",
        help: "The least cost of the unit's outputs over its own cost.",
        score: Field::new("score", "Cost efficiency", FieldKind::Ratio, "Least cost over own cost."),
        abilities: &[Ability::Efficiency],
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
        score: Field::new("score", "Revenue efficiency", FieldKind::Ratio, "Own revenue over most revenue."),
        abilities: &[Ability::Efficiency],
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
    ),
    Field::new(
        "allocative_efficiency",
        "Allocative efficiency",
        FieldKind::Ratio,
        "The efficiency over the technical efficiency: how well the mix suits the prices.",
    ),
];

fn declare(role: Role) -> Part {
    let offers = vec![returns_to_scale(Rts::Vrs), FIXED.optional(), prices::demand(role)];
    Part { offers, conflicts: Vec::new(), fields: FIELDS }
}

fn build<'a>(setup: &mut Setup<'a>, role: Role, side: Orientation) -> Built<'a> {
    Ok(Box::new(Priced { scaling: Scaling::new(setup, side)?, prices: Prices::new(setup, role)? }))
}

struct Priced<'a> {
    /// The radial measure on the priced side.
    scaling: Scaling,
    prices: Prices<'a>,
}

impl Measure for Priced<'_> {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let (sample, units) = (assessment.cohort.scored, assessment.cohort.units);
        assessment.with_scorer(|scorer, _| {
            let technical = scorer.by_unit(&self.scaling, units, |score| score.efficiency)?;
            let emit = |mut scores: Vec<Score>| {
                for score in &mut scores {
                    let technical = score.efficiency.and(technical[score.unit as usize]);
                    // Only rounding can put the overall efficiency above the technical one.
                    let allocative = score
                        .efficiency
                        .zip(technical)
                        .filter(|pair| pair.1 > 0.0)
                        .map(|(all, part)| (all / part).min(1.0));
                    score.extras = vec![technical.into(), allocative.into()];
                }
                emit(scores);
            };
            scorer.run.begin_phase2_step("scoring", units.len());
            let has_best_mix = |score: &Score| scorer.is_full && scorer.own.is_some() && score.score == Some(1.0);
            let best = scorer.score_deferring(&BestValue { model: self, sample }, units, has_best_mix, &emit)?;
            scorer.run.begin_phase2_step("scoring", best.len());
            scorer.score(&AtOwnMix, &best, &emit)
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.scaling.columns.contains(&variable).then_some(TAKES_A_RATIO)
    }

    fn contents(&self) -> Contents {
        Contents::with_fields(FIELDS)
    }

    fn effort(&self, _: usize, _: usize) -> Effort {
        Effort { passes: 2.0, ..Effort::default() }
    }
}

/// The LP that finds the best mix at a unit's own prices.
struct BestValue<'a> {
    model: &'a Priced<'a>,
    sample: &'a Sample,
}

impl Distance for BestValue<'_> {
    const AT_FRONTIER: Option<Grade> = None;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        for (column, price) in self.model.prices.at(self.sample.row_of(unit)) {
            (lp.gain[column], lp.rows[column]) = (price, Row::Free);
        }
        dot(&lp.gain, &lp.unit) != 0.0
    }

    fn grade(&self, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let (own, best) = (dot(&lp.gain, &lp.unit).abs(), dot(&lp.gain, &solution.reached).abs());
        let efficiency = if self.model.scaling.side == Orientation::Input { best / own } else { own / best };
        efficiency.is_finite().then(|| Grade::ratio(efficiency, efficiency))
    }
}

/// The second stage of a unit whose own mix is among the best. Its class must not depend on which
/// of them the solver happened to find.
struct AtOwnMix;

impl Distance for AtOwnMix {
    const AT_FRONTIER: Option<Grade> = Some(Grade::BEST);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        lp.gain.clone_from(&lp.tie_break);
        true
    }

    fn grade(&self, _: &Lp, _: &Solution) -> Option<Grade> {
        Some(Grade::BEST)
    }
}
