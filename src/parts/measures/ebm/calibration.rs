//! A side's ε and weights, from how far its columns move together on the frontier (Tone and Tsutsui 2010).
//!
//! For two columns, let t be the logarithms of the ratios of all units' targets. Their affinity is
//! 1 − 2·mean|t − t̄| / (max t − min t): 1 if they are proportional, and 0 if they are as unlike as can be. With ρ the greatest
//! eigenvalue of the m × m affinities, ε = (m − ρ)/(m − 1), and the weights are its eigenvector.

use std::sync::{Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};

use crate::dea::scoring::{Distance, Grade};
use crate::dea::{Rts, Score};
use crate::lp::{Lp, Solution, dot, tolerance};
use crate::parts::envelope::Cohort;
use crate::parts::measure::OnAllRows;
use crate::problem::Problem;

/// The share by which the weights on slacks are set apart, so that one target is best where several would tie.
const TIE_BREAK: f64 = 1e-5;

/// By column, then by unit: the logarithm of the target under the additive model, with `mip` and variable returns.
pub fn log_targets(on_all_rows: OnAllRows) -> Result<Vec<Vec<f64>>, Problem> {
    let mut found = Vec::new();
    on_all_rows(Rts::Vrs, &mut |assessment| {
        let Cohort { scored, units, .. } = assessment.cohort;
        assessment.run.begin_phase2_step("calibration", units.len());
        found = vec![vec![0.0; units.len()]; scored.data.dimension()];
        let logarithms = Mutex::new(&mut found);
        let keep = |scores: Vec<Score>| {
            let mut logarithms = logarithms.lock().unwrap_or_else(PoisonError::into_inner);
            for Score { unit, targets, .. } in scores {
                logarithms.iter_mut().zip(targets).for_each(|(column, target)| column[unit as usize] = target.ln());
            }
        };
        assessment.with_scorer(|scorer, _| scorer.score(&RelativeSlacks, units, &keep))
    })?;
    Ok(found)
}

/// max Σ sₖ/|aₒₖ|.
struct RelativeSlacks;

impl Distance for RelativeSlacks {
    const BEST: Grade = Grade::NO_DISTANCE;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        for (column, gain) in lp.gain.iter_mut().enumerate() {
            // No sum of small multiples of these logarithms cancels by a pattern, as one of 1, 2, 3 would.
            *gain = (1.0 + TIE_BREAK * (column as f64 + std::f64::consts::PI).ln()) / lp.unit[column].abs();
        }
        lp.tie_break.clone_from(&lp.gain);
        true
    }

    fn grade(&self, _: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        Some(Grade::distance(dot(&lp.gain, &solution.slacks)))
    }
}

/// For the side that has these `columns` of [`log_targets`].
pub fn epsilon_and_weights(log_targets: &[Vec<f64>], columns: &[usize]) -> (f64, Vec<f64>) {
    let size = columns.len();
    if size == 1 {
        return (0.0, vec![1.0]);
    }
    let mut affinities = DMatrix::identity(size, size);
    for (one, other) in (0..size).flat_map(|one| (0..one).map(move |other| (one, other))) {
        let found = affinity(&log_targets[columns[one]], &log_targets[columns[other]]);
        (affinities[(one, other)], affinities[(other, one)]) = (found, found);
    }
    let eigen = affinities.symmetric_eigen();
    let greatest = eigen.eigenvalues.max();
    // If several vectors share that eigenvalue, the one nearest to equal weights is taken.
    let principal =
        eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues).filter(|(_, it)| greatest - *it < tolerance::ZERO);
    let weights = principal.fold(DVector::zeros(size), |sum, (vector, _)| sum + vector * vector.sum());
    let epsilon = ((size as f64 - greatest) / (size as f64 - 1.0)).clamp(0.0, 1.0);
    (
        if epsilon < tolerance::ZERO { 0.0 } else { epsilon },
        weights.iter().map(|it| it.max(0.0) / weights.sum()).collect(),
    )
}

fn affinity(one: &[f64], other: &[f64]) -> f64 {
    let ratios = || one.iter().zip(other).map(|(one, other)| one - other);
    let (count, range) = (one.len() as f64, ratios().fold(f64::MIN, f64::max) - ratios().fold(f64::MAX, f64::min));
    if range <= tolerance::ZERO {
        return 1.0;
    }
    let mean = ratios().sum::<f64>() / count;
    (1.0 - 2.0 * ratios().map(|ratio| (ratio - mean).abs()).sum::<f64>() / count / range).max(0.0)
}
