//! Partial frontiers, which a few extreme units cannot move: order-m (Cazals, Florens and Simar 2002) and order-α
//! (Aragon, Daouia and Thomas-Agnan 2005).
//!
//! A unit is compared with each of the N units that do at least as well in every column that is not scaled. Such a unit
//! j gives θ = maxᵢ xⱼᵢ / xₒᵢ, or φ = minᵢ yⱼᵢ / yₒᵢ. With the values of θ, or of −φ, sorted as r(1) ≤ … ≤ r(N):
//!
//! ```text
//! order-m   r(1) + Σₖ (r(k+1) − r(k))·((N − k) / N)ᵐ    the expected least of m draws with replacement
//! order-α   r(k) with k = ⌊(1 − α)·N⌋ + 1               a quantile
//! ```
//!
//! Both are exact, with no LP and no sampling.

use super::radial::needs_one_side;
use super::radial_lp::RadialLp;
use crate::dea::scoring::Emit;
use crate::dea::{Halt, Orientation, Rts, Score, Status};
use crate::parts::common::{FIXED, ORIENTATION, RTS};
use crate::parts::declare::When;
use crate::parts::declare::{Ability, Conflict, Field, FieldKind, Key, Section, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::exhibit::Exhibits;
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Effort, Measure, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::Sample;
use crate::problem::Code;

pub const PARTIAL_FRONTIER: Declaration = Declaration {
    profile: Profile {
        name: "partial_frontier",
        label: "Partial frontier (order-m, order-α)",
        help: "A radial score that outliers cannot move. A unit beyond the partial frontier has an efficiency above 1.",
        questions: &[Question::Ranking],
        score: Field::new("score", "Score", FieldKind::Ratio, "θ or φ, on either side of 1.").better(None),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Partial, Ability::Proof],
        money: None,
    },
    declare,
    variables: None,
    build,
};

const ORDER_M: Key<usize> =
    Key::new(Section::Model, "order_m", "Order m", "Hold each unit against the best of this many comparable units.")
        .bounded(&[("minimum", 1.0), ("maximum", 1e9)]);
const ORDER_ALPHA: Key<f64> =
    Key::new(Section::Model, "order_alpha", "Order α", "Hold each unit against this quantile of the comparable units.")
        .bounded(&[("exclusiveMinimum", 0.0), ("maximum", 1.0)]);

/// Every unit is compared with every other, which at this many takes about a minute of one core.
const MAX_COMPARED_UNITS: usize = 100_000;
/// Comparisons between two looks at the cancel flag: a few milliseconds' worth.
const COMPARISONS_PER_CHUNK: usize = 1 << 20;

fn declare() -> Part {
    let caveat = "This is the full frontier. The scores use a partial one, inside it.";
    let lacks_order = ORDER_M.conflict(
        [!ORDER_M.is_set(), !ORDER_ALPHA.is_set()],
        "The partial_frontier model needs `order_m`, such as 25, or `order_alpha`, such as 0.95.",
    );
    Part {
        offers: vec![
            RTS.or(Rts::Fdh),
            ORIENTATION.or(Orientation::Input),
            FIXED.optional(),
            ORDER_M.optional(),
            ORDER_ALPHA.optional(),
        ],
        conflicts: vec![
            needs_one_side(),
            RTS.conflict(
                [!RTS.is(Rts::Fdh)],
                "A partial frontier compares a unit with single units, as `fdh` does. Leave `rts` out.",
            ),
            ORDER_ALPHA
                .conflict_with(ORDER_M.is_set(), "`order_m` and `order_alpha` are two different frontiers. Give one."),
            Conflict { code: Code::MissingField, ..lacks_order },
        ],
        fields: &[],
        method: method(),
        exhibits: Exhibits { frontier_caveats: vec![(When::ALWAYS, caveat)], ..Exhibits::default() },
    }
}

fn method() -> Vec<Sentence> {
    const CAZALS: &str = "Cazals, C., Florens, J.-P., & Simar, L. (2002). Nonparametric frontier estimation: A robust \
         approach. Journal of Econometrics, 106(1), 1–25.";
    const ARAGON: &str = "Aragon, Y., Daouia, A., & Thomas-Agnan, C. (2005). Nonparametric frontier estimation: A conditional \
         quantile-based approach. Econometric Theory, 21(2), 358–389.";
    vec![
        Sentence::new(
            "Efficiency was measured in {orientation} orientation against the order-m frontier, with m = \
             {order_m}, computed exactly and not by sampling",
            &[CAZALS],
        )
        .when(ORDER_M.is_set()),
        Sentence::new(
            "Efficiency was measured in {orientation} orientation against the order-α quantile frontier, with α = \
             {order_alpha}",
            &[ARAGON],
        )
        .when(ORDER_ALPHA.is_set()),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let radial = RadialLp::new(setup, setup.orientation())?;
    let held = (0..setup.variables.names.len()).filter(|column| !radial.columns.contains(column)).collect();
    let order = match setup.settings.get(ORDER_M) {
        Some(m) => Order::M(m as i32),
        None => Order::Alpha(setup.settings.get(ORDER_ALPHA).unwrap_or(1.0)),
    };
    Ok(Box::new(PartialFrontier { radial, held, order }))
}

#[derive(Clone, Copy)]
enum Order {
    M(i32),
    Alpha(f64),
}

struct PartialFrontier {
    radial: RadialLp,
    /// The columns in which a comparable unit must do at least as well.
    held: Vec<usize>,
    order: Order,
}

impl Measure for PartialFrontier {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let cohort = assessment.cohort;
        let run = assessment.run;
        let others: &Sample = &cohort.envelope.sample;
        let columns: Vec<Vec<f64>> =
            (0..others.data.dimension()).map(|column| others.column(column).collect()).collect();
        let size = (COMPARISONS_PER_CHUNK / others.rows.len()).clamp(1, 1024);
        let scored = run.chunks(cohort.units, size, |_, units| {
            let mut ratios = Vec::new();
            emit(
                units
                    .iter()
                    .map(|&unit| self.score_of(unit, cohort.scored.data.point(unit), &columns, &mut ratios))
                    .collect(),
            );
            run.advance(units.len());
            Ok(())
        });
        scored.map(drop)
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.radial.columns.contains(&variable).then_some(TAKES_A_RATIO)
    }

    fn contents(&self) -> Contents {
        Contents { has_projection: false, ..Contents::default() }
    }

    fn sees_every_row(&self) -> bool {
        true
    }

    fn max_units(&self) -> Option<usize> {
        Some(MAX_COMPARED_UNITS)
    }

    fn effort(&self, units: usize, _: usize) -> Effort {
        // An LP costs about as much as 500 comparisons.
        Effort { passes: units as f64 / 500.0, technologies: 1.0, ..Effort::default() }
    }
}

impl PartialFrontier {
    fn score_of(&self, unit: u32, point: &[f64], columns: &[Vec<f64>], ratios: &mut Vec<f64>) -> Score {
        let unscored = |status| Score::without_value(unit, status);
        if self.radial.columns.iter().all(|&column| point[column] == 0.0) {
            return unscored(Status::Unbounded);
        }
        self.compare(point, columns, ratios);
        let is_input = self.radial.side == Orientation::Input;
        // Adding zero turns −0 into 0.
        match self.order.of(ratios).map(|ratio| if is_input { ratio + 0.0 } else { 0.0 - ratio }) {
            Some(f64::INFINITY) => unscored(Status::Unbounded),
            Some(score) if is_input || score > 0.0 => {
                let efficiency = if is_input { score } else { 1.0 / score };
                Score { unit, score: Some(score), efficiency: Some(efficiency), ..Score::default() }
            }
            _ => unscored(Status::Infeasible),
        }
    }

    /// Fills `ratios` with θ, or −φ, against each comparable unit, so that less is better either way. `columns` holds
    /// the reference units' points, column by column.
    fn compare(&self, point: &[f64], columns: &[Vec<f64>], ratios: &mut Vec<f64>) {
        ratios.clear();
        ratios.resize(columns[0].len(), f64::NEG_INFINITY);
        for &column in &self.radial.columns {
            let size = point[column].abs();
            // Where the unit's value is zero, the quotient is +∞ against a unit that uses some of that input. Otherwise
            // it is −∞ or NaN, which the comparison ignores.
            ratios.iter_mut().zip(&columns[column]).for_each(|(ratio, other)| {
                let own = -other / size;
                *ratio = if own > *ratio { own } else { *ratio };
            });
        }
        // A unit that is not comparable is marked with NaN, and then removed.
        for &column in &self.held {
            let marked = ratios.iter_mut().zip(&columns[column]);
            marked.for_each(|(ratio, &other)| *ratio = if other >= point[column] { *ratio } else { f64::NAN });
        }
        ratios.retain(|ratio| !ratio.is_nan());
    }
}

impl Order {
    /// The order-m or order-α value of `ratios`, which it reorders. `None` if there are none.
    fn of(self, ratios: &mut [f64]) -> Option<f64> {
        let last = ratios.len().checked_sub(1)?;
        let count = ratios.len() as f64;
        match self {
            Self::Alpha(alpha) => {
                // Rounded to nine decimals first, so that (1 − 0.9) × 30 counts as 3. In floating point it is a little
                // less.
                let passed_over = (((1.0 - alpha) * count * 1e9).round() / 1e9) as usize;
                Some(*ratios.select_nth_unstable_by(passed_over.min(last), f64::total_cmp).1)
            }
            Self::M(_) if ratios.contains(&f64::INFINITY) => Some(f64::INFINITY),
            Self::M(draws) => {
                ratios.sort_unstable_by(f64::total_cmp);
                // The least of m draws exceeds r(k) only if all of them do, which has the probability ((N − k) / N)ᵐ.
                // Here k = `passed` + 1.
                let past = |(passed, two): (usize, &[f64])| {
                    (two[1] - two[0]) * ((count - 1.0 - passed as f64) / count).powi(draws)
                };
                Some(ratios[0] + ratios.windows(2).enumerate().map(past).sum::<f64>())
            }
        }
    }
}
