//! The radial score φ of a unit with a negative output. Its LP would need a negative entry in its direction, which the
//! solver does not take. So under constant returns θ is found instead, and under variable returns φ is posed as a stride.

use super::radial_lp::RadialLp;
use crate::dea::scoring::{Distance, Grade};
use crate::dea::{Score, Status};
use crate::lp::{Lp, Solution, Stride, tolerance};

/// max φ subject to Xλ ≤ xₒ and Yλ ≥ φ·yₒ, with φ ≥ 0.
pub struct PhiWithLoss<'a>(pub &'a RadialLp);

impl Distance for PhiWithLoss<'_> {
    const HAS_WEIGHTS: bool = true;
    const BEST: Grade = Grade::BEST;
    /// A larger φ allows a larger loss, so it does not lead to a point that dominates the unit.
    const EXTREME_IS_BEST: bool = false;

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        let mut direction = vec![0.0; lp.unit.len()];
        self.0.columns.iter().for_each(|&output| direction[output] = std::mem::take(&mut lp.rhs[output]));
        let has_gain = direction.iter().any(|&output| output > 0.0);
        lp.strides.push(Stride { direction, gain: 1.0, denominator: 0.0 });
        has_gain
    }

    fn grade(&self, _: u32, _: &Lp, solution: &Solution) -> Option<Grade> {
        let phi = solution.strides[0];
        (phi > tolerance::PEER).then(|| Grade::ratio(phi, 1.0 / phi))
    }
}

/// The LP for θ, solved for the sake of φ = 1/θ.
pub struct ThetaForPhi(pub RadialLp);

impl ThetaForPhi {
    /// Whether the unit has an output and no input, which only a unit outside the technology can. It has no input for θ
    /// to scale, but it does have an output for φ to scale.
    fn makes_output_from_nothing(&self, lp: &Lp) -> bool {
        self.0.columns.iter().all(|&input| lp.unit[input] == 0.0) && lp.unit.iter().any(|&output| output > 0.0)
    }
}

impl Distance for ThetaForPhi {
    const HAS_WEIGHTS: bool = true;
    const GRADES_STEP: bool = true;
    const BEST: Grade = Grade::BEST;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        if self.makes_output_from_nothing(lp) {
            // A step along any direction in the inputs shows whether the technology needs some input to make these
            // outputs. If it does, φ is 0, and `grade` gives no score.
            self.0.columns.iter().for_each(|&input| lp.direction[input] = 1.0);
            return true;
        }
        self.0.pose(unit, lp)
    }

    fn grade(&self, unit: u32, lp: &Lp, solution: &Solution) -> Option<Grade> {
        self.0.grade(unit, lp, solution).filter(|theta| theta.score == 0.0 || !self.makes_output_from_nothing(lp))
    }
}

/// Turns the solution for θ into the one for φ = 1/θ. Under constant returns, the peers' weights, the trade-offs, the
/// slacks, the targets and the dual weights are all divided by θ.
pub fn theta_to_phi(mut score: Score) -> Score {
    let Some(theta) = score.score else { return score };
    if theta == 0.0 {
        // The trade-offs alone then make the unit's outputs, which proves that φ has no limit.
        return Score { trade_offs: score.trade_offs, ..Score::without_value(score.unit, Status::Unbounded) };
    }
    let weights = score.peers.iter_mut().map(|(_, weight)| weight).chain([&mut score.peer_total]);
    weights
        .chain(&mut score.trade_offs)
        .chain(&mut score.slacks)
        .chain(&mut score.targets)
        .chain(&mut score.weights)
        .for_each(|value| *value /= theta);
    Score { score: Some(1.0 / theta), ..score }
}
