//! The hyperbolic measure (Färe, Grosskopf and Lovell 1985): inputs shrink by the factor by which outputs grow.
//!
//! ```text
//! min g   subject to   Xλ ≤ g·xₒ,   Yλ ≥ yₒ / g
//! ```
//!
//! That is no LP, but its tangent at a guess h is one, since 1/g ≈ (2h − g)/h² there:
//!
//! ```text
//! min g   subject to   Xλ ≤ g·xₒ,   Yλ ≥ yₒ·(2h − g)/h²
//! ```
//!
//! Its optimum is h only if h is the score. Otherwise the next guess is where the curve meets the LP's hyperplane. Each such
//! guess cuts off a facet for good, so the guesses end, mostly at the second or third. The last LP proves the score.

use crate::dea::scoring::{Distance, Emit, Grade};
use crate::dea::{Halt, Orientation, Role, Rts};
use crate::lp::{Lp, Outcome, Solution};
use crate::parts::common::FIXED;
use crate::parts::declare::{Ability, Field, FieldKind, Profile, Question, Sentence};
use crate::parts::measure::{Assessment, Built, Declaration, Effort, Measure, TAKES_A_RATIO};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::returns_to_scale;

pub const HYPERBOLIC: Declaration = Declaration {
    profile: Profile {
        name: "hyperbolic",
        label: "Hyperbolic",
        help: "Shrinks the inputs and grows the outputs at once, by one factor, so there is no side to choose.",
        questions: &[Question::Efficiency],
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "g ≤ 1: the inputs times g could make the outputs over g.",
        ),
        abilities: &[Ability::Efficiency, Ability::Index, Ability::Proof, Ability::KnownRate],
        money: None,
    },
    declare,
    variables: None,
    build,
};

/// A guess is the score if the LP's optimum is within this share of it. The error of that optimum is about its square.
const CONVERGED: f64 = 1e-7;
/// A unit that needs a larger score has none: some output of its own cannot be made at all.
const MAX_SCORE: f64 = 1e9;
/// A guess that its LP tells nothing better about is multiplied or divided by this.
const WIDENING: f64 = 4.0;

fn declare() -> Part {
    const FARE: &str = "Färe, R., Grosskopf, S., & Lovell, C. A. K. (1985). The measurement of efficiency of production. \
         Kluwer-Nijhoff.";
    let method = "Efficiency was measured hyperbolically, as the least factor by which a unit could multiply its inputs while it \
        divides its outputs by the same";
    Part {
        offers: vec![returns_to_scale(Rts::Vrs), FIXED.optional()],
        method: vec![Sentence::new(method, &[FARE])],
        ..Part::default()
    }
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let moving = setup.moving(Orientation::None)?.into_iter();
    let (inputs, outputs) = moving.partition(|&column| setup.variables.roles[column] == Role::Input);
    Ok(Box::new(Hyperbolic { inputs, outputs }))
}

/// The columns that move.
struct Hyperbolic {
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

impl Measure for Hyperbolic {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        assessment.with_scorer(|scorer, _| scorer.score(self, assessment.cohort.units, emit))
    }

    fn bars_negatives(&self, variable: usize, _: Rts) -> Option<&'static str> {
        (self.inputs.contains(&variable) || self.outputs.contains(&variable)).then_some(TAKES_A_RATIO)
    }

    fn effort(&self, _: usize, _: usize) -> Effort {
        Effort { passes: 3.0, ..Effort::default() }
    }
}

impl Hyperbolic {
    /// Poses the tangent at a guess. Its step is −g.
    fn pose_tangent(&self, guess: f64, lp: &mut Lp) {
        lp.scale_from_origin(&self.inputs);
        for &output in &self.outputs {
            lp.rhs[output] = 2.0 * lp.unit[output] / guess;
            lp.direction[output] = lp.unit[output] / (guess * guess);
        }
    }

    /// The guess at which `lp` is the tangent, if its optimum is not that. With no output to move, the curve is a line.
    fn wrong_guess(&self, lp: &Lp, solution: &Solution) -> Option<f64> {
        let output = *self.outputs.iter().find(|&&output| lp.unit[output] > 0.0)?;
        let guess = lp.rhs[output] / (2.0 * lp.direction[output]);
        ((guess + solution.step).abs() > CONVERGED * guess).then_some(guess)
    }

    /// The least g with −g·v·xₒ + u·yₒ/g + w ≤ 0, where the fixed columns count with the intercept w.
    fn on_hyperplane(&self, lp: &Lp, Solution { weights, intercept, .. }: &Solution) -> f64 {
        let worth = |columns: &[usize]| columns.iter().map(|&at| weights[at] * lp.unit[at].abs()).sum::<f64>();
        let (used, made) = (worth(&self.inputs), worth(&self.outputs));
        let is_fixed = |at: &usize| !self.inputs.contains(at) && !self.outputs.contains(at);
        let rest = intercept + (0..weights.len()).filter(is_fixed).map(|at| weights[at] * lp.unit[at]).sum::<f64>();
        let root = (rest * rest + 4.0 * used * made).sqrt();
        // Each form of the root avoids the difference of two like numbers.
        match rest < 0.0 {
            true => 2.0 * made / (root - rest),
            false if used > 0.0 => (rest + root) / (2.0 * used),
            false => f64::INFINITY,
        }
    }

    /// Under `fdh`, which has no hyperplane: the least g at which the one peer will do.
    fn at_peer(&self, lp: &Lp, peer: &[f64]) -> f64 {
        let inputs = self.inputs.iter().filter(|&&at| lp.unit[at] != 0.0).map(|&at| peer[at] / lp.unit[at]);
        let outputs = self.outputs.iter().filter(|&&at| lp.unit[at] != 0.0).map(|&at| lp.unit[at] / peer[at].abs());
        inputs.chain(outputs).fold(0.0, f64::max)
    }
}

impl Distance for Hyperbolic {
    const BEST: Grade = Grade::BEST;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        self.pose_tangent(1.0, lp);
        lp.has_direction()
    }

    fn next_lp(&self, lp: &Lp, solution: &Solution) -> Option<Lp> {
        let guess = self.wrong_guess(lp, solution).filter(|_| solution.outcome == Outcome::Optimal)?;
        let better = match solution.weights.is_empty() {
            true => Some(self.at_peer(lp, &solution.reached)).filter(|it| it.is_finite()).unwrap_or(guess * WIDENING),
            false => Some(self.on_hyperplane(lp, solution)).filter(|&it| it > 0.0).unwrap_or(guess / WIDENING),
        };
        (better <= MAX_SCORE).then(|| {
            let mut next = lp.clone();
            self.pose_tangent(better, &mut next);
            next
        })
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let score = 0.0 - solution.step;
        self.wrong_guess(lp, solution).is_none().then(|| Grade::ratio(score, score))
    }
}
