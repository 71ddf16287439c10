//! The option `proof`: each result keeps what lets anyone check it without a solver.
//!
//! That is a point that reaches the score, made of peers and trade-offs, and a hyperplane that rules out better. The
//! scoring loop has both for any measure that is one LP, so no measure does more for it than declare [`Ability::Proof`].

use super::common::{DETAIL, SCORES_NO_UNIT};
use super::declare::{Ability, Key, Section, Settings, When};
use super::part::Part;
use super::technology::trade_offs;
use super::weight_shares;
use crate::dea::Detail;
use crate::record::TradeOff;

pub const PROOF: Key<bool> = Key::new(
    Section::Inference,
    "proof",
    "Keep a proof of every score, for an auditor",
    "Keep the peers and weights that prove every score, for a bundle that `hullmark verify` checks. Implies `detail: full`.",
)
.advising("The other models have no proofs, so leave it out.");

pub fn declare() -> Part {
    Part {
        offers: vec![PROOF.optional().when(When::MeasureHas(Ability::Proof))],
        conflicts: vec![PROOF.conflict_with(DETAIL.is(Detail::Frontier), SCORES_NO_UNIT)],
        // A result with no peers has no hyperplane either.
        exhibits: weight_shares::exhibits(When::all([
            PROOF.is_set(),
            !When::ModelHas(Ability::Partial),
            !When::ModelHas(Ability::Change),
        ])),
        ..Part::default()
    }
}

/// `None` for a job with no `proof`. A proof needs peers, so this raises the settings' detail to `full`.
pub fn build(settings: &mut Settings) -> Option<Vec<TradeOff>> {
    settings.is_on(PROOF).then(|| {
        settings.set(DETAIL, Detail::Full);
        trade_offs(settings)
    })
}
