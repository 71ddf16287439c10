//! The LP that cost, revenue and profit share: the most valuable point of the technology at a unit's own prices.

use super::prices::Prices;
use crate::dea::scoring::{Distance, Emit, Grade, ScoreSummary, Scorer};
use crate::dea::{Class, Halt, Score, Status};
use crate::lp::{Lp, Row, Solution};
use crate::parts::measure::Effort;

/// Lets each priced column move either way, at its price in this row.
pub fn pose(prices: &Prices, row: u32, lp: &mut Lp) {
    for (column, price) in prices.at(row) {
        lp.gain[column] = price;
        lp.rows[column] = Row::Free;
    }
}

/// Scores `units` by a distance that poses that LP.
pub fn score<D: Distance>(scorer: Scorer, distance: &D, units: &[u32], emit: Emit) -> Result<(), Halt> {
    scorer.run.begin_phase2_step("scoring", units.len());
    let has_best_mix = |score: &Score| scorer.is_full && score.score == Some(D::BEST.score);
    let best = scorer.score_deferring(distance, units, has_best_mix, emit)?;
    scorer.run.begin_phase2_step("scoring", best.units.len());
    Scorer { keeps_proof: false, ..scorer }.score(
        &AtOwnMix::<D>(std::marker::PhantomData),
        &best.units,
        &|mut scores| {
            for score in &mut scores {
                match score.status {
                    Status::Ok => best.restore_hyperplane(score),
                    // Its own mix lies outside a reference's technology, so nothing there dominates it.
                    _ => *score = Score { class: Some(Class::Efficient), ..best.first_score(score.unit).clone() },
                }
            }
            emit(scores);
        },
    )
}

/// One pass finds the technical part of each score, which is kept through the pass that finds the best mix.
pub fn effort(units: usize) -> Effort {
    Effort { passes: 2.0, bytes: (2 * units * size_of::<(u32, ScoreSummary)>()) as f64, ..Effort::default() }
}

/// Maximises the slacks of a unit whose own mix is among the best, from that mix. Its class must not depend on which
/// of the best mixes the solver happened to find.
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
