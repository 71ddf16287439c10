//! What a measure hands to the scoring loop: one unit's LP, and the way from its optimum to a score.

use super::Extra;
use crate::lp::{Lp, Solution, tolerance};

/// One unit's LP, and the grade of its solution.
pub trait Distance: Sync {
    /// Whether full results report the LP's dual solution. A job with `proof` reports it for every measure.
    const HAS_WEIGHTS: bool = false;
    /// Whether the LP has a direction, and its grade depends on the step β alone.
    const GRADES_STEP: bool = false;
    /// The grade of an efficient unit.
    const BEST: Grade;
    /// Whether every extreme unit has the grade `BEST`, so that a unit of the frame needs no LP. It is false for
    /// measures with prices, which favour some extreme units over others.
    const EXTREME_IS_BEST: bool = true;

    /// Gives `lp` its objective. It arrives as Σ λⱼaⱼ ≥ aₒ, where aₒ is the unit's point. Returns false if the unit has
    /// no score because it has nothing to scale, which makes its status `unbounded`.
    fn pose(&self, unit: u32, lp: &mut Lp) -> bool;

    /// The greatest step β that the measure allows, whatever the technology does.
    fn max_step(&self, _lp: &Lp) -> f64 {
        f64::INFINITY
    }

    /// For a measure that takes several LPs: the one to solve after this one, if any. Only the last is graded.
    fn next_lp(&self, _lp: &Lp, _solution: &Solution) -> Option<Lp> {
        None
    }

    /// The further fields of a graded score. A unit that is found to be efficient without its optimum gets none.
    fn extras(&self, _lp: &Lp, _solution: &Solution) -> Vec<Extra> {
        Vec::new()
    }

    /// `None` if the optimum gives no score, which makes the unit `infeasible`.
    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade>;
}

/// A score, and where it puts the unit.
#[derive(Clone, Copy)]
pub struct Grade {
    pub score: f64,
    pub efficiency: Option<f64>,
    pub standing: Standing,
}

/// Where a unit lies, relative to the technology that it is scored against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Inside,
    OnFrontier,
    /// A unit can lie beyond only a technology that it does not help to span.
    Beyond,
}

impl Grade {
    /// The grade of an efficient unit under a ratio measure: 1.
    pub const BEST: Self = Self { score: 1.0, efficiency: Some(1.0), standing: Standing::OnFrontier };
    /// The grade of an efficient unit under a distance measure: 0.
    pub const NO_DISTANCE: Self = Self { score: 0.0, efficiency: None, standing: Standing::OnFrontier };

    /// For a measure on which zero is the frontier, and a negative score lies beyond it.
    pub fn distance(score: f64) -> Self {
        match score {
            0.0 => Self::NO_DISTANCE,
            _ => Self {
                score,
                efficiency: None,
                standing: if score > 0.0 { Standing::Inside } else { Standing::Beyond },
            },
        }
    }

    /// For a measure on which one is the frontier, and larger efficiencies are better.
    pub fn ratio(score: f64, efficiency: f64) -> Self {
        if (efficiency - 1.0).abs() <= tolerance::ZERO {
            return Self::BEST;
        }
        Self {
            score,
            efficiency: Some(efficiency),
            standing: if efficiency < 1.0 { Standing::Inside } else { Standing::Beyond },
        }
    }
}
