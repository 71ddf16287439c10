//! The one LP form behind every procedure and model, and its answer.
//!
//! With weights λ ≥ 0 on the reference points aⱼ, and their sum limited as [`Sum`] says:
//!
//! ```text
//! Σ λⱼ aⱼ + Σ μₖ rayₖ = rhs + β·direction + s,   μ ≥ 0
//! ```
//!
//! An LP with a direction maximises the step β. One without maximises `gain·s`, or, if it has a
//! denominator, minimises `(1 − gain·s) / (1 + denominator·s)`. Each [`Row`] limits its own slack s,
//! but in an exact column of the [`Space`](super::Space) the slack is always zero.
//!
//! A step and slacks can share one objective. The LP then has no direction, but [`Stride`]s: each adds t times its own
//! direction to the right-hand side, for any t ≥ 0, and t is priced as a slack is.

/// The limit on Σλ, the sum of the points' weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sum {
    Any,
    One,
    AtMostOne,
    AtLeastOne,
    /// One point takes the whole weight. This is solved by a search, not by the simplex.
    Single,
}

impl Sum {
    /// The sum that is allowed and nearest to `total`.
    pub(super) fn nearest(self, total: f64) -> f64 {
        match self {
            Self::Any => total,
            Self::One | Self::Single => 1.0,
            Self::AtMostOne => total.min(1.0),
            Self::AtLeastOne => total.max(1.0),
        }
    }
}

/// The sign that a row's slack may have. An LP with a direction treats every row as [`Row::AtLeast`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    /// The slack is zero or more.
    AtLeast,
    /// The slack has either sign.
    Free,
    /// The slack has either sign, and only a negative one counts in the objective.
    Penalised,
}

/// A step t ≥ 0 that counts in the objective beside the slacks.
#[derive(Clone, Debug)]
pub struct Stride {
    /// By column, of any sign. A step of one should move the unit by about its own size.
    pub direction: Vec<f64>,
    /// Its weights in the objective, as [`Lp::gain`] and [`Lp::denominator`] are those of a slack. The gain may be negative.
    pub gain: f64,
    pub denominator: f64,
}

/// Every vector but `rays` and `strides` has one entry for each column of the points. Only `unit`, `rhs`, `rays`,
/// and the `direction` in an exact column may be negative.
#[derive(Clone, Debug, Default)]
pub struct Lp {
    /// The point being judged. Tolerances are relative to it.
    pub unit: Vec<f64>,
    pub rhs: Vec<f64>,
    /// What one unit of the step β adds to the right-hand side. All zero if the LP has no step.
    pub direction: Vec<f64>,
    /// The objective's weights on the slacks, if there is no direction.
    pub gain: Vec<f64>,
    /// If any entry is positive, the objective is a ratio, with these weights on the slacks in its denominator.
    pub denominator: Vec<f64>,
    /// Only for an LP with no direction. Slack maximisation keeps them as the first optimum has them.
    pub strides: Vec<Stride>,
    pub rows: Vec<Row>,
    /// Slack maximisation: among the optima, take one that maximises this weighted sum of slacks.
    pub tie_break: Vec<f64>,
    /// By ray, then by column: moves that may be added in any amount, outside the sum of weights.
    /// Each restricts the dual to `weights·ray ≤ 0`.
    pub rays: Vec<f64>,
    /// Whether the rays hold no rounding. Otherwise the exact simplex allows for some: see [`tolerance::RAY_ROUNDING`](super::tolerance::RAY_ROUNDING).
    pub has_exact_rays: bool,
    /// The id of a point that may not be used.
    pub excluded: Option<u32>,
    /// The solver may stop, with [`Outcome::Enough`], as soon as the step can reach this value.
    pub enough: Option<f64>,
    /// The solver may stop, with [`Outcome::GaveUp`], as soon as it has shown that the step stays below this value.
    pub give_up_below: Option<f64>,
    /// Only the step and the peers of an optimum will be read, so the solver may leave the rest unset. The weights are
    /// those of its hyperplane, or empty.
    pub is_brief: bool,
}

impl Lp {
    /// Resets to `Σ λⱼ aⱼ ≥ unit`, with no objective.
    pub fn reset_for(&mut self, unit: &[f64]) {
        unit.clone_into(&mut self.unit);
        unit.clone_into(&mut self.rhs);
        for vector in [&mut self.direction, &mut self.gain, &mut self.denominator, &mut self.tie_break] {
            refill(vector, unit.len(), 0.0);
        }
        refill(&mut self.rows, unit.len(), Row::AtLeast);
        self.strides.clear();
        self.rays.clear();
        self.has_exact_rays = false;
        self.excluded = None;
        self.enough = None;
        self.give_up_below = None;
        self.is_brief = false;
    }

    /// Makes the LP radial in `columns`: their right-hand side becomes `β·|unit|`. So β is φ for outputs, and −θ for
    /// inputs, which are stored negated.
    pub fn scale_from_origin(&mut self, columns: &[usize]) {
        for &column in columns {
            self.rhs[column] = 0.0;
            self.direction[column] = self.unit[column].abs();
        }
    }

    pub fn has_direction(&self) -> bool {
        self.direction.iter().any(|&step| step != 0.0)
    }
}

/// Makes `vector` hold `length` copies of `value`, without allocating when it has held as many.
pub(super) fn refill<T: Copy>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    #[default]
    Optimal,
    /// The solution's weights and intercept are a Farkas certificate: a hyperplane that separates the right-hand
    /// side from all that can be reached.
    Infeasible,
    /// The objective is unbounded, which rays can cause. Nothing else in the solution is set.
    Unbounded,
    /// The step can reach `enough`, with the peers given. Nothing else in the solution is set.
    Enough,
    /// The step stays below `give_up_below`, as the weights and the intercept show. Nothing else is set.
    GaveUp,
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub outcome: Outcome,
    /// β. Zero if it moves no row by more than rounding, or there is no direction.
    pub step: f64,
    /// By stride: its step t.
    pub strides: Vec<f64>,
    /// The ids of the points with a positive weight, and those weights.
    pub peers: Vec<(u32, f64)>,
    /// By ray: its multiplier μ.
    pub ray_multipliers: Vec<f64>,
    /// Σ λⱼ aⱼ + Σ μₖ rayₖ.
    pub reached: Vec<f64>,
    /// s. A slack within rounding of zero is exactly zero.
    pub slacks: Vec<f64>,
    /// The dual: `weights·a + intercept ≤ 0` for every point, and `weights·direction = 1`.
    /// Only the weight of an exact column can be negative.
    pub weights: Vec<f64>,
    pub intercept: f64,
    /// True only if no other weights are optimal.
    pub has_unique_weights: bool,
}

/// LPs to be solved together. They are posed in order and may be answered in any.
pub trait LpBatch {
    fn count(&self) -> usize;
    /// Fills in `lp`, or returns false if this index needs none.
    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool;
    /// Takes the solution of the LP that was posed at `index`.
    fn accept(&mut self, index: usize, lp: &Lp, solution: &Solution);
}
