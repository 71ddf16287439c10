//! The weighted additive model (Charnes and others 1985): the largest weighted sum of slacks.
//!
//! ```text
//! max w⁻·s⁻ + w⁺·s⁺   subject to   Xλ + s⁻ = xₒ,   Yλ − s⁺ = yₒ,   s ≥ 0
//! ```
//!
//! A column's weight w is 1, or 1 / |the unit's own value| (MIP), or 1 / (the number of columns that count × the
//! column's range) (RAM). It is zero where that divisor is zero, and in a fixed column.

use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Halt, Orientation, Rts};
use crate::lp::{Lp, Solution, dot};
use crate::options::choice;
use crate::parts::common::FIXED;
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Declaration, Measure};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;

pub const ADDITIVE: Declaration = Declaration {
    profile: Profile {
        name: "additive",
        label: "Additive",
        help: "Adds up all slacks. 0 is the best score.",
        questions: &[Question::Efficiency],
        score: Field::new("score", "Sum of slacks", FieldKind::Distance, "The weighted sum of slacks."),
        abilities: &[Ability::Proof],
        money: None,
    },
    declare,
    variables: None,
    build,
};

choice! {
    /// The additive model's weights on slacks.
    SlackWeights {
        /// The plain sum.
        Ones = "Plain sum",
        /// One over the unit's own value.
        Mip = "By own value (MIP)",
        /// One over the dimension times the column's range.
        Ram = "By range (RAM)",
    }
}

const SLACK_WEIGHTS: Key<SlackWeights> =
    Key::new(Section::Model, "slack_weights", "Weights on slacks", "The weights on slacks.");

fn declare() -> Part {
    let offers = vec![returns_to_scale(Rts::Vrs), FIXED.optional(), SLACK_WEIGHTS.or(SlackWeights::Ones)];
    Part { offers, method: method(), ..Part::default() }
}

fn method() -> Vec<Sentence> {
    const CHARNES: &str = "Charnes, A., Cooper, W. W., Golany, B., Seiford, L., & Stutz, J. (1985). Foundations of data \
         envelopment analysis for Pareto-Koopmans efficient empirical production functions. Journal of \
         Econometrics, 30(1–2), 91–107.";
    const COOPER: &str = "Cooper, W. W., Park, K. S., & Pastor, J. T. (1999). RAM: A range adjusted measure of inefficiency \
         for use with additive models, and relations to other models and measures in DEA. Journal of \
         Productivity Analysis, 11(1), 5–42.";
    vec![
        Sentence::new(
            "Inefficiency was measured with the additive model, as the largest sum of input and output slacks",
            &[CHARNES],
        ),
        Sentence::new("Each slack was divided by the unit's own value", &[COOPER])
            .when(SLACK_WEIGHTS.is(SlackWeights::Mip)),
        Sentence::new("Each slack was divided by its variable's range and by the number of variables", &[COOPER])
            .when(SLACK_WEIGHTS.is(SlackWeights::Ram)),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let weights = setup.settings.get(SLACK_WEIGHTS).unwrap_or_default();
    Ok(Box::new(Additive { weights, columns: setup.moving(Orientation::None)? }))
}

struct Additive {
    weights: SlackWeights,
    /// The columns whose slacks count: all but the fixed ones.
    columns: Vec<usize>,
}

impl Measure for Additive {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        assessment.with_scorer(|scorer, technology| {
            scorer.score(&SlackSum { model: self, ranges: &technology.space.range }, assessment.cohort.units, emit)
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        let divides = self.weights == SlackWeights::Mip && self.columns.contains(&variable);
        divides.then_some("The weights on slacks divide by this value.")
    }

    fn sees_every_row(&self) -> bool {
        self.weights == SlackWeights::Ram
    }
}

struct SlackSum<'a> {
    model: &'a Additive,
    /// By column, within the technology.
    ranges: &'a [f64],
}

impl Distance for SlackSum<'_> {
    const BEST: Grade = Grade::NO_DISTANCE;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let Additive { weights, columns } = self.model;
        for &column in columns {
            let divisor = match weights {
                SlackWeights::Ones => 1.0,
                SlackWeights::Mip => lp.unit[column].abs(),
                SlackWeights::Ram => columns.len() as f64 * self.ranges[column],
            };
            if divisor > 0.0 {
                // Slack maximisation gets the same weights. It takes them in bands of like size, so it also finds
                // slacks whose weights are too small to affect the first LP.
                lp.gain[column] = 1.0 / divisor;
                lp.tie_break[column] = 1.0 / divisor;
            }
        }
        true
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        Some(Grade::distance(dot(&lp.gain, &solution.slacks)))
    }
}
