//! The LP that cost, revenue and profit share: the most valuable point of the technology at a unit's own prices p.
//!
//! ```text
//! max p·s   subject to   Σ λⱼaⱼ = aₒ + s,   sᵢ free in a priced column,   sᵢ ≥ 0 in any other
//! ```
//!
//! So p·s is the cost that the unit could save, plus the revenue that it could add. A unit's mix is its quantities in
//! the priced columns.

use super::prices::Prices;
use crate::dea::scoring::{Distance, Emit, Grade, ScoreSummary, Scorer};
use crate::dea::{Class, Halt, Score, Status};
use crate::lp::{Lp, Row, Solution};
use crate::parts::measure::Effort;

/// Poses the LP with the prices in this row of the table.
pub fn pose(prices: &Prices, row: u32, lp: &mut Lp) {
    for (column, price) in prices.at(row) {
        lp.gain[column] = price;
        lp.rows[column] = Row::Free;
    }
}

/// Scores `units` by a distance that calls [`pose`]. At full detail, units with the best score then get the LP of
/// [`AtOwnMix`] for their class, peers and slacks.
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
                    // The unit lies outside the technology of a `reference`, so no point of that dominates it.
                    _ => *score = Score { class: Some(Class::Efficient), ..best.first_score(score.unit).clone() },
                }
            }
            emit(scores);
        },
    )
}

/// Two passes: one for the technical part of each score, which is held in memory, and one for the best mix.
pub fn effort(units: usize) -> Effort {
    Effort { passes: 2.0, bytes: (2 * units * size_of::<(u32, ScoreSummary)>()) as f64, ..Effort::default() }
}

/// Slack maximisation from the point of a unit that has the best score: max Σs subject to Σ λⱼaⱼ = aₒ + s and s ≥ 0.
/// Several mixes can be equally valuable, and the unit's class must not depend on which of them the first LP found.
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
