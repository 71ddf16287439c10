//! The LP that cost, revenue and profit share: the most valuable point of the technology at a unit's own prices.

use super::prices::Prices;
use crate::dea::scoring::{Distance, Emit, Grade, Scorer};
use crate::dea::{Halt, Score};
use crate::lp::{Lp, Row, Solution};

/// Lets each priced column move either way, at its price in this row.
pub fn pose(prices: &Prices, row: u32, lp: &mut Lp) {
    for (column, price) in prices.at(row) {
        (lp.gain[column], lp.rows[column]) = (price, Row::Free);
    }
}

/// Scores `units` by a distance that poses that LP.
pub fn score<D: Distance>(scorer: Scorer, distance: &D, units: &[u32], emit: Emit) -> Result<(), Halt> {
    scorer.run.begin_phase2_step("scoring", units.len());
    let has_best_mix = |score: &Score| scorer.is_full && scorer.own.is_some() && score.score == Some(D::BEST.score);
    let best = scorer.score_deferring(distance, units, has_best_mix, emit)?;
    scorer.run.begin_phase2_step("scoring", best.len());
    scorer.score(&AtOwnMix::<D>(std::marker::PhantomData), &best, emit)
}

/// The second stage of a unit whose own mix is among the best. Its class must not depend on which
/// of them the solver happened to find.
struct AtOwnMix<D>(std::marker::PhantomData<D>);

impl<D: Distance> Distance for AtOwnMix<D> {
    const BEST: Grade = D::BEST;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        lp.gain.clone_from(&lp.tie_break);
        true
    }

    fn grade(&self, _: u32, _: &Lp, _: &Solution) -> Option<Grade> {
        Some(D::BEST)
    }
}
