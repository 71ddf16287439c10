//! What a back end solves: a [`Program`], which is one linear program of an [`Lp`](super::Lp) in the space's
//! coordinates, and the [`Answer`] that it gives.

use super::{Outcome, Space};

/// Maximise β, or else `gain·surplus − loss·deficit + ray_gain·μ`, where
/// `Σ λⱼ aⱼ + Σ μₖ rayₖ = rhs + β·direction + surplus − deficit`.
#[derive(Debug, Default)]
pub struct Program {
    pub rhs: Vec<f64>,
    /// Negative only in one of the two rows of an exact column.
    pub direction: Vec<f64>,
    /// By ray, then by row.
    pub rays: Vec<f64>,
    /// By ray: the objective's reward for a unit of it. Only a stride, which is posed as a ray, has one.
    pub ray_gain: Vec<f64>,
    /// By row: the objective's reward for a unit of surplus.
    pub gain: Vec<f64>,
    /// By row: the objective's cost for a unit of deficit. Infinite where no deficit is allowed.
    pub loss: Vec<f64>,
    pub has_direction: bool,
    pub has_deficits: bool,
    /// By row: the absolute value of the unit's own entry, or the column's `min_size` where that is zero.
    pub own_size: Vec<f64>,
    /// What a solver should divide each row by.
    pub row_size: Vec<f64>,
    pub excluded: Option<u32>,
    pub enough: Option<f64>,
    pub give_up_below: Option<f64>,
}

/// No row size is below this share of the mean of the unit's own sizes. A row that is divided by a value near zero
/// would dominate the choice of pivots.
const ROW_FLOOR: f64 = 0.1;

impl Program {
    pub fn rays(&self) -> std::slice::ChunksExact<'_, f64> {
        self.rays.chunks_exact(self.rhs.len())
    }

    /// Sets `own_size` and `row_size` for the point being judged.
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

/// A back end's primal and dual solution of one program, in the space's coordinates.
#[derive(Debug, Default)]
pub struct Answer {
    pub outcome: Outcome,
    pub step: f64,
    /// The positions of the points in the solution, and their weights λ.
    pub peers: Vec<(u32, f64)>,
    /// By ray: its multiplier μ.
    pub ray_multipliers: Vec<f64>,
    /// π, by row. With the intercept π₀ it is the dual solution, or a Farkas certificate.
    pub weights: Vec<f64>,
    pub intercept: f64,
    /// Whether the back end knows that no other primal solution is optimal.
    pub is_unique: bool,
    /// `Σ λⱼ aⱼ + Σ μₖ rayₖ`, by row. Set by [`Self::tidy_primal`].
    pub reached: Vec<f64>,
    /// `Σ λⱼ |aⱼ| + Σ μₖ |rayₖ|`, by row. Set by [`Self::tidy_primal`].
    pub reached_size: Vec<f64>,
}
