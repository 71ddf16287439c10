//! A composite indicator with the benefit of the doubt (Cherchye and others 2007): each unit gets the weights that suit it best.
//!
//! ```text
//! max u·yₒ   subject to   u·yⱼ ≤ 1 for every j,   u ≥ 0
//! ```
//!
//! That is the dual of the radial model in input orientation, under constant returns, on the technology's constant input.

use super::radial::{Ray, left_out_of_own_reference, score_units};
use super::radial_lp::RadialLp;
use crate::dea::scoring::Emit;
use crate::dea::{Halt, Orientation, Rts, Score};
use crate::parts::common::SUPER_EFFICIENCY;
use crate::parts::declare::{Ability, Field, FieldKind, Profile, Question, Sentence};
use crate::parts::measure::{Assessment, Built, Contents, Declaration, Measure, Movable};
use crate::parts::part::Part;
use crate::parts::setup::Setup;

pub const COMPOSITE: Declaration = Declaration {
    profile: Profile {
        name: "composite",
        label: "Composite indicator (benefit of the doubt)",
        help: "Combines outputs alone into one index, with the weights that suit each unit best.",
        questions: &[Question::Indicators],
        score: Field::new(
            "score",
            "Score",
            FieldKind::Ratio,
            "The unit's weighted outputs, where no unit's are above 1.",
        ),
        abilities: &[
            Ability::Efficiency,
            Ability::Radial,
            Ability::Index,
            Ability::Weights,
            Ability::Proof,
            Ability::KnownRate,
            Ability::OutputsAlone,
        ],
        money: None,
    },
    declare,
    variables: None,
    build,
};

fn declare() -> Part {
    const CHERCHYE: &str = "Cherchye, L., Moesen, W., Rogge, N., & Van Puyenbroeck, T. (2007). An introduction to 'benefit of the \
         doubt' composite indicators. Social Indicators Research, 82(1), 111–145.";
    let method = "The indicators were combined with the benefit of the doubt: each unit had the weights that give it the highest \
        weighted sum while no unit's sum is above 1";
    Part {
        offers: vec![SUPER_EFFICIENCY.or(false)],
        method: vec![Sentence::new(method, &[CHERCHYE]), left_out_of_own_reference()],
        ..Part::default()
    }
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    Ok(Box::new(Composite {
        constant: RadialLp { side: Orientation::Input, columns: vec![setup.variables.names.len()] },
        outputs: RadialLp::new(setup, Orientation::Output)?,
        is_super: setup.settings.is_on(SUPER_EFFICIENCY),
    }))
}

struct Composite {
    /// The LP that is solved.
    constant: RadialLp,
    outputs: RadialLp,
    is_super: bool,
}

impl Measure for Composite {
    fn score(&self, assessment: &Assessment, emit: Emit) -> Result<(), Halt> {
        let in_outputs = |scores: Vec<Score>| emit(scores.into_iter().map(without_constant).collect());
        score_units(&self.constant, self.is_super, assessment, assessment.cohort.units, &in_outputs)
    }

    fn bars_negatives(&self, _: usize, _: Rts) -> Option<&'static str> {
        Some(
            "A composite indicator is a share of the best weighted sum, so each indicator must start from zero. Rescale it.",
        )
    }

    fn contents(&self) -> Contents {
        Contents { has_weights: true, ..Contents::default() }
    }

    fn movable(&self, _: Rts) -> Option<Box<dyn Movable + '_>> {
        Some(Box::new(Ray { moved: &self.outputs, solved: &self.constant, scales_losses: false }))
    }

    fn sees_every_row(&self) -> bool {
        self.is_super
    }
}

/// The LP's peers make the unit's own outputs from the share θ of the constant. Scaled up to all of it, they are a mix of
/// real units, and its outputs are targets. The constant's weight becomes the intercept.
fn without_constant(mut score: Score) -> Score {
    score.slacks.pop();
    score.targets.pop();
    score.intercept = score.weights.pop().map(|constant| 0.0 - constant);
    if let Some(theta) = score.score.filter(|&theta| theta > 0.0) {
        let peers = score.peers.iter_mut().map(|(_, weight)| weight).chain([&mut score.peer_total]);
        peers
            .chain(&mut score.trade_offs)
            .chain(&mut score.slacks)
            .chain(&mut score.targets)
            .for_each(|it| *it /= theta);
    }
    score
}
