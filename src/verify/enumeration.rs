//! `fdh` and partial frontiers compare a unit with single rows, so they are checked by trying every one.

use super::claim::Claim;
use super::primal::MIN_SCORE;
use super::program::{Objective, Program};
use super::results::{Status, same_number};
use super::spec::Side;
use super::{Checked, require};

impl Claim<'_> {
    /// The score is the best that any one row gives.
    pub fn check_every_row(&self, program: &Program) -> Checked {
        let scores = self.others().filter_map(|row| program.score_at(self.pool.rows.point(row)));
        let best = scores.reduce(if program.sense() > 0.0 { f64::max } else { f64::min });
        let size = match &program.objective {
            Objective::Sum { gain } => self.size_of_sum(gain, 0.0),
            Objective::Ratio { .. } => MIN_SCORE,
            // A step that moves no variable by more than rounding is given as zero.
            Objective::Step { direction, .. } => {
                let own_steps = self.own_sizes().into_iter().zip(direction).map(|(own, step)| own / step);
                MIN_SCORE * own_steps.fold(f64::INFINITY, f64::min).min(f64::MAX)
            }
        };
        same_number("score", self.entry.score, best, size)
    }

    /// With the scores against the N comparable rows sorted best first, order-m is the expected best of m draws, and
    /// order-α is the one in place ⌊(1 − α)N⌋ + 1.
    pub fn check_partial_frontier(&self, program: &Program) -> Checked {
        let mut scores: Vec<f64> = self.others().filter_map(|row| self.radial_score_against(row)).collect();
        scores.sort_unstable_by(|a, b| (program.sense() * b).total_cmp(&(program.sense() * a)));
        let count = scores.len() as f64;
        let expected = match (self.spec.order_m, self.spec.order_alpha) {
            _ if scores.is_empty() => None,
            (Some(_), _) if scores.contains(&f64::INFINITY) => Some(f64::INFINITY),
            (Some(draws), _) => {
                let none_among_best = |places: usize| (1.0 - places as f64 / count).powf(draws);
                Some(
                    scores
                        .iter()
                        .enumerate()
                        .map(|(at, score)| score * (none_among_best(at) - none_among_best(at + 1)))
                        .sum(),
                )
            }
            (_, Some(alpha)) => {
                // (1 − 0.9) × 30 is 3, although floating point makes it a little less.
                let passed_over = ((1.0 - alpha) * count + 5e-10) as usize;
                Some(scores[passed_over.min(scores.len() - 1)])
            }
            _ => return Err("the spec gives neither `order_m` nor `order_alpha`".into()),
        };
        let (status, expected) = match expected {
            Some(f64::INFINITY) => (Status::Unbounded, None),
            Some(score) if score > 0.0 || self.side == Side::Input => (Status::Ok, Some(score)),
            _ => (Status::Infeasible, None),
        };
        let error = same_number("score", self.entry.score, expected, 0.0)?;
        require(self.entry.status == status, || "its status is not the one that its comparisons give".into())
            .map(|()| error)
    }

    /// θ or φ against one row, if that does at least as well in every variable that stays.
    fn radial_score_against(&self, row: usize) -> Option<f64> {
        let (own, other) = (self.point(), self.pool.rows.point(row));
        let moves = |&at: &usize| self.spec.variables[at].moves_with(self.side);
        if (0..own.len()).any(|at| !moves(&at) && other[at] < own[at]) {
            return None;
        }
        // `max` and `min` pass over the NaN of 0/0.
        let ratios = (0..own.len()).filter(moves).map(|at| other[at].abs() / own[at].abs());
        Some(if self.side == Side::Input { ratios.fold(0.0, f64::max) } else { ratios.fold(f64::INFINITY, f64::min) })
    }
}
