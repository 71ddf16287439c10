//! The one form in which every measure is stated: the best point P of the technology, by one of three objectives.

use super::dot;

/// P = origin + β·direction + Σ t·stride + s, where `slacks` limits s. Only [`Objective::Step`] has a direction, and only
/// [`Objective::Ratio`] has strides.
#[derive(Clone, Debug)]
pub struct Program {
    pub origin: Vec<f64>,
    pub slacks: Vec<Slack>,
    pub objective: Objective,
    pub strides: Vec<Stride>,
}

/// A step t along a direction of its own, which counts in a ratio as a slack does. It is worth at least the slacks that it
/// takes up, so a point is credited with the longest that it allows.
#[derive(Clone, Debug)]
pub struct Stride {
    /// No entry is negative.
    pub direction: Vec<f64>,
    pub numerator: f64,
    pub denominator: f64,
    /// Whether t may be negative.
    pub is_free: bool,
}

/// What one coordinate's slack may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slack {
    NotNegative,
    Zero,
    Free,
    /// Of either sign, but only a negative one counts in the objective.
    ShortfallCounts,
}

#[derive(Clone, Debug)]
pub enum Objective {
    /// The score is `sign` times the greatest β, which stops at `limit`. Unless that β is above `floor`, there is no
    /// score, and the status is `infeasible`.
    Step { direction: Vec<f64>, sign: f64, floor: f64, limit: f64 },
    /// The score is the greatest gain·s.
    Sum { gain: Vec<f64> },
    /// The score is the least (1 − numerator·s) / (1 + denominator·s), among the points where that divides by more than zero.
    Ratio { numerator: Vec<f64>, denominator: Vec<f64> },
}

impl Program {
    /// The point that slacks are measured from, at this score.
    pub fn base(&self, score: f64) -> Vec<f64> {
        match &self.objective {
            Objective::Step { direction, sign, .. } => {
                self.origin.iter().zip(direction).map(|(from, step)| from + sign * score * step).collect()
            }
            _ => self.origin.clone(),
        }
    }

    /// Whether a stride can go backwards in a column, so that a point may lie below the origin there.
    pub fn strides_back(&self, column: usize) -> bool {
        self.strides.iter().any(|stride| stride.is_free && stride.direction[column] > 0.0)
    }

    /// 1 − numerator·s and 1 + denominator·s at a point, with its strides.
    pub fn ratio_terms(&self, numerator: &[f64], denominator: &[f64], point: &[f64]) -> (f64, f64) {
        let mut slacks = self.counted_slacks(point);
        let (mut top, mut bottom) = (1.0, 1.0);
        for stride in &self.strides {
            let room = slacks.iter().zip(&stride.direction).filter(|(_, step)| **step > 0.0);
            let length = room.map(|(slack, step)| slack / step).fold(f64::INFINITY, f64::min);
            slacks.iter_mut().zip(&stride.direction).for_each(|(slack, step)| *slack -= length * step);
            top -= stride.numerator * length;
            bottom += stride.denominator * length;
        }
        (top - dot(numerator, &slacks), bottom + dot(denominator, &slacks))
    }

    /// The slacks of a point, as they count in a sum or a ratio.
    fn counted_slacks(&self, point: &[f64]) -> Vec<f64> {
        let counted = |((value, from), kind): ((&f64, &f64), &Slack)| match kind {
            Slack::ShortfallCounts => (value - from).min(0.0),
            _ => value - from,
        };
        point.iter().zip(&self.origin).zip(&self.slacks).map(counted).collect()
    }

    /// The score with this one point as P, if it is allowed and gives one.
    pub fn score_at(&self, point: &[f64]) -> Option<f64> {
        let moves =
            |column: usize| matches!(&self.objective, Objective::Step { direction, .. } if direction[column] != 0.0);
        let falls_short =
            |column: usize| self.slacks[column] == Slack::NotNegative && point[column] < self.origin[column];
        if (0..point.len()).any(|column| falls_short(column) && !moves(column)) {
            return None;
        }
        match &self.objective {
            Objective::Step { direction, sign, floor, limit } => {
                let steps = (0..point.len()).filter(|&column| moves(column));
                let step = steps
                    .map(|column| (point[column] - self.origin[column]) / direction[column])
                    .fold(*limit, f64::min);
                (step > *floor).then_some(sign * step)
            }
            _ => self.value_of(point),
        }
    }

    /// The sum or the ratio at a point, whether or not its slacks are allowed.
    pub fn value_of(&self, point: &[f64]) -> Option<f64> {
        match &self.objective {
            Objective::Step { .. } => None,
            Objective::Sum { gain } => Some(dot(gain, &self.counted_slacks(point))),
            Objective::Ratio { numerator, denominator } => {
                let (dividend, divisor) = self.ratio_terms(numerator, denominator, point);
                (divisor > 0.0).then(|| dividend / divisor)
            }
        }
    }

    /// 1 if the program seeks the greatest score, and −1 if the least.
    pub fn sense(&self) -> f64 {
        match self.objective {
            Objective::Step { sign, .. } => sign,
            Objective::Sum { .. } => 1.0,
            Objective::Ratio { .. } => -1.0,
        }
    }
}
