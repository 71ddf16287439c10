//! The LP of a [radial](super::radial) score, which several measures pose.

use crate::dea::Orientation;
use crate::dea::scoring::{Distance, Grade};
use crate::lp::{Lp, Solution};
use crate::parts::setup::Setup;
use crate::problem::Problem;

/// The LP that scales one side of a unit.
pub struct RadialLp {
    pub side: Orientation,
    /// The columns that are scaled: those of that side that are not fixed.
    pub columns: Vec<usize>,
}

impl RadialLp {
    pub fn new(setup: &Setup, side: Orientation) -> Result<Self, Problem> {
        Ok(Self { side, columns: setup.moving(side)? })
    }
}

impl Distance for RadialLp {
    const HAS_WEIGHTS: bool = true;
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::BEST;

    /// The step starts from the origin, not from the unit: it is −θ or φ itself, so a score near
    /// zero keeps all its digits.
    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        lp.scale_from_origin(&self.columns);
        lp.has_direction()
    }

    fn grade(&self, _: u32, _: &Lp, solution: &Solution) -> Option<Grade> {
        if self.side == Orientation::Output {
            // φ = 0 means that no feasible combination makes some of each of the unit's outputs. That gives no
            // efficiency.
            let phi = solution.step;
            return (phi > 0.0).then(|| Grade::ratio(phi, 1.0 / phi));
        }
        // Only trade-offs could make θ negative, and the scoring loop stops those at zero.
        let theta = 0.0 - solution.step;
        Some(Grade::ratio(theta, theta))
    }
}
