//! What a back end sees: one linear stage of an [`Lp`](super::Lp) in the space's coordinates, and
//! the answer it gives.

use super::{Outcome, Space};

/// Maximise β, or else `gain·surplus − loss·deficit`, where
/// `Σ λⱼ aⱼ + Σ μₖ rayₖ = rhs + β·direction + surplus − deficit`.
#[derive(Debug, Default)]
pub struct Program {
    pub rhs: Vec<f64>,
    /// Negative only in one of the two rows of an exact column.
    pub direction: Vec<f64>,
    /// By ray, then by row.
    pub rays: Vec<f64>,
    pub gain: Vec<f64>,
    /// Infinite where no deficit is allowed.
    pub loss: Vec<f64>,
    pub has_direction: bool,
    pub has_deficits: bool,
    /// The sizes of the unit's own values, none of them zero.
    pub own_size: Vec<f64>,
    /// What a solver should divide each row by.
    pub row_size: Vec<f64>,
    pub excluded: Option<u32>,
    pub enough: Option<f64>,
    pub give_up_below: Option<f64>,
}

/// Rows are scaled as if the unit's value were at least this share of its mean. A row scaled to
/// a value near zero would swamp the others in the choice of pivots.
const ROW_FLOOR: f64 = 0.1;

impl Program {
    pub fn rays(&self) -> std::slice::ChunksExact<'_, f64> {
        self.rays.chunks_exact(self.rhs.len())
    }

    pub fn size_rows(&mut self, space: &Space, unit: &[f64]) {
        self.own_size.clear();
        let sizes = space.place(unit).zip(&space.min_size);
        self.own_size.extend(sizes.map(|(value, &min_size)| if value == 0.0 { min_size } else { value.abs() }));
        let floor = ROW_FLOOR * self.own_size.iter().sum::<f64>() / unit.len() as f64;
        space.mirror(&mut self.own_size, 1.0);
        self.row_size.clear();
        self.row_size.extend(self.own_size.iter().map(|&size| if size > floor { size } else { floor }));
    }
}

#[derive(Debug, Default)]
pub struct Answer {
    pub outcome: Outcome,
    pub step: f64,
    /// Positions and weights.
    pub peers: Vec<(u32, f64)>,
    /// By ray: its multiplier μ.
    pub ray_multipliers: Vec<f64>,
    /// The dual solution, or the proof of infeasibility.
    pub weights: Vec<f64>,
    pub intercept: f64,
    /// Whether the back end knows that there is no other optimum.
    pub is_unique: bool,
    /// Set by the check: what the peers and rays reach, and the sizes of the terms of that.
    pub reached: Vec<f64>,
    pub reached_size: Vec<f64>,
}
