//! The slacks-based measure (Tone 2001), with undesirable outputs (Tone 2003) and super-efficiency (Tone 2002).
//!
//! ```text
//! min ρ = (1 − meanᵢ s⁻ᵢ / xₒᵢ) / (1 + meanᵣ s⁺ᵣ / yₒᵣ)   subject to   Xλ + s⁻ = xₒ,   Yλ − s⁺ = yₒ,   s ≥ 0
//! ```
//!
//! Input orientation keeps only the numerator, and output orientation only the denominator. The excess of an
//! undesirable output counts in the denominator's mean. A value of zero has no term, but still counts in the mean's
//! divisor. A fixed column is left out entirely.
//!
//! Super-efficiency δ ≥ 1 is the same ratio, with λₒ = 0. The slacks that have a term may then be negative, and only
//! the negative ones count: min(s, 0) takes the place of s.

use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Halt, Orientation, Role, Rts, Score, Status};
use crate::lp::{Lp, Row, Solution, tolerance};
use crate::parts::common::{FIXED, ORIENTATION, RTS, SUPER_EFFICIENCY, UNDESIRABLE};
use crate::parts::comparisons::pooling::{POOL, Pool};
use crate::parts::declare::When;
use crate::parts::declare::{Ability, Field, FieldKind, Sentence};
use crate::parts::declare::{Profile, Question};
use crate::parts::measure::{Assessment, Built, Declaration, Measure, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;

pub const SBM: Declaration = Declaration {
    profile: Profile {
        name: "sbm",
        label: "Slacks-based (SBM)",
        help: "Counts every excess and shortfall, each as a share of its value.",
        questions: &[Question::Efficiency, Question::BadOutputs],
        score: Field::new("score", "Score", FieldKind::Ratio, "ρ ≤ 1, or with super-efficiency δ ≥ 1."),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Proof],
        money: None,
    },
    declare,
    variables: None,
    build,
};

fn declare() -> Part {
    Part {
        offers: vec![
            returns_to_scale(Rts::Vrs),
            ORIENTATION.or(Orientation::None),
            FIXED.optional(),
            UNDESIRABLE.optional(),
            SUPER_EFFICIENCY.or(false),
        ],
        conflicts: vec![RTS.conflict(
            [RTS.is(Rts::Fdh)],
            "The sbm model is defined on convex technologies. For slacks under `fdh`, use the additive model.",
        )],
        fields: &[],
        method: method(),
        ..Part::default()
    }
}

fn method() -> Vec<Sentence> {
    const TONE: &str = "Tone, K. (2001). A slacks-based measure of efficiency in data envelopment analysis. European Journal \
         of Operational Research, 130(3), 498–509.";
    const SUPER: &str = "Tone, K. (2002). A slacks-based measure of super-efficiency in data envelopment analysis. European \
         Journal of Operational Research, 143(1), 32–41.";
    const BAD: &str = "Tone, K. (2003). Dealing with undesirable outputs in DEA: A slacks-based measure (SBM) approach. \
         GRIPS Research Report Series, I-2003-0005.";
    vec![
        Sentence::new("Efficiency was measured with the non-oriented slacks-based measure", &[TONE])
            .when(ORIENTATION.is(Orientation::None)),
        Sentence::new("Efficiency was measured with the {orientation}-oriented slacks-based measure", &[TONE])
            .when(!ORIENTATION.is(Orientation::None)),
        Sentence::new("An excess of an undesirable output was treated as a slack", &[BAD]).when(UNDESIRABLE.is_set()),
        Sentence::new("Efficient units were ranked by their super-efficiency against the others", &[SUPER])
            .when(SUPER_EFFICIENCY.is_set()),
        // A global or a biennial frontier is spanned by both of a unit's rows, so neither can lie beyond it.
        Sentence::new(
            "A row beyond the other period's frontier was scored by its super-efficiency against it",
            &[SUPER],
        )
        .when(When::all([When::ModelHas(Ability::Change), POOL.is_any_of([Pool::Own, Pool::Sequential])])),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let moving = setup.moving(setup.orientation())?;
    let is_input = |column: usize| setup.variables.roles[column] == Role::Input;
    let term = |&column: &usize| {
        let side = moving.iter().filter(|&&other| is_input(other) == is_input(column)).count();
        Term { column, is_input: is_input(column), share: 1.0 / side as f64 }
    };
    Ok(Box::new(Sbm { terms: moving.iter().map(term).collect(), is_super: setup.settings.is_on(SUPER_EFFICIENCY) }))
}

struct Sbm {
    terms: Vec<Term>,
    is_super: bool,
}

/// A column whose slack counts.
struct Term {
    column: usize,
    is_input: bool,
    /// One over the number of such columns on its side.
    share: f64,
}

impl Measure for Sbm {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let [rho, delta] = [Row::AtLeast, Row::Penalised].map(|row| SlackRatio { terms: &self.terms, row });
        assessment.with_scorer(|scorer, technology| {
            let units = assessment.cohort.units;
            // Within a productivity index, a unit beyond another period's technology has no ρ, and gets δ instead.
            if assessment.scores_beyond && scorer.own_frontier.is_none() {
                let beyond = scorer.score_deferring(&rho, units, |score| score.status == Status::Infeasible, emit)?;
                scorer.run.begin_phase2_step("scoring", beyond.units.len());
                return scorer.score(&delta, &beyond.units, emit);
            }
            let Some(frontier) = scorer.own_frontier.filter(|_| self.is_super) else {
                return scorer.score(&rho, units, emit);
            };
            let is_efficient =
                |score: &Score| score.score == Some(1.0) && frontier.contains(score.unit) || scorer.is_alone();
            let efficient = scorer.score_deferring(&rho, units, is_efficient, emit)?;
            scorer.run.begin_phase2_step("scoring", efficient.units.len());
            scorer.score_without_self(technology, &delta, &efficient.units, &|mut scores| {
                // δ = 1 shows only that the other units can match this one. The dual solution for ρ proves that they
                // cannot beat it.
                scores
                    .iter_mut()
                    .filter(|score| score.score == Some(1.0))
                    .for_each(|score| efficient.restore_hyperplane(score));
                emit(scores);
            })
        })
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        self.terms.iter().any(|term| term.column == variable).then_some(TAKES_A_RATIO)
    }

    fn sees_every_row(&self) -> bool {
        self.is_super
    }
}

/// The LP for ρ or δ.
struct SlackRatio<'a> {
    terms: &'a [Term],
    /// [`Row::AtLeast`] for ρ, and [`Row::Penalised`] for δ.
    row: Row,
}

impl Distance for SlackRatio<'_> {
    const BEST: Grade = Grade::BEST;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let mut has_terms = false;
        for &Term { column, is_input, share } in self.terms.iter().filter(|term| lp.unit[term.column] != 0.0) {
            let side = if is_input { &mut lp.gain } else { &mut lp.denominator };
            side[column] = share / lp.unit[column].abs();
            lp.rows[column] = self.row;
            has_terms = true;
        }
        // With no input term, minimising the ratio is maximising its denominator, which takes one LP.
        if lp.gain.iter().all(|&gain| gain == 0.0) {
            std::mem::swap(&mut lp.gain, &mut lp.denominator);
        }
        has_terms
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let mut numerator = 1.0;
        let mut denominator = 1.0;
        for &Term { column, is_input, share } in self.terms.iter().filter(|term| lp.unit[term.column] != 0.0) {
            let slack =
                if self.row == Row::Penalised { solution.slacks[column].min(0.0) } else { solution.slacks[column] };
            let term = share * slack / lp.unit[column].abs();
            if is_input { numerator -= term } else { denominator += term }
        }
        // Where the peers use no input at all, the numerator is zero only to within rounding.
        let ratio = if numerator > tolerance::PEER { numerator / denominator } else { 0.0 };
        (denominator > tolerance::ZERO).then(|| Grade::ratio(ratio, ratio))
    }
}
