//! Bounds on the dual weights π. Each is posed as a ray r of the LP, which restricts the dual to π·r ≤ 0.

use crate::lp::{Lp, tolerance};

#[derive(Clone, Debug)]
pub enum WeightBound {
    /// On the ratio of two weights: two columns, each with its entry in the ray, which is the same for every unit.
    Ratio([(usize, f64); 2]),
    /// On one weight, where the LP's direction g has π·g = 1. So π_c ≥ limit is π·(limit·g − e_c) ≤ 0.
    Weight { column: usize, sense: Sense, limit: f64 },
    /// On a column's share of the scored unit's weighted total over the columns of its `side`.
    Share { column: usize, side: Vec<usize>, sense: Sense, limit: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    AtLeast,
    AtMost,
}

impl WeightBound {
    /// Whether its ray differs from unit to unit. No weights at all may then fit a unit.
    pub fn is_by_unit(&self) -> bool {
        !matches!(self, Self::Ratio(_))
    }

    /// Appends its ray to an LP that has its unit and its direction.
    pub fn pose(&self, lp: &mut Lp) {
        let start = lp.rays.len();
        lp.rays.resize(start + lp.unit.len(), 0.0);
        let ray = &mut lp.rays[start..];
        match *self {
            Self::Ratio(entries) => entries.into_iter().for_each(|(column, entry)| ray[column] = entry),
            Self::Weight { column, sense, limit } => {
                ray.iter_mut().zip(&lp.direction).for_each(|(entry, step)| *entry = sense.sign() * limit * step);
                ray[column] -= sense.sign();
            }
            Self::Share { column, ref side, sense, limit } => {
                side.iter().for_each(|&other| ray[other] = sense.sign() * limit * lp.unit[other].abs());
                ray[column] = sense.sign() * (limit - 1.0) * lp.unit[column].abs();
            }
        }
    }

    /// Whether a unit's zeros leave it no shares within the bounds: a zero has no share, and the others must sum to one. Its
    /// LP would meet such bounds with no weight at all on that side.
    pub(super) fn are_shares_out_of_reach(bounds: &[Self], unit: &[f64]) -> bool {
        let greatest_share = |of: usize| {
            let cap = |bound: &Self| match *bound {
                Self::Share { column, sense: Sense::AtMost, limit, .. } if column == of => limit,
                _ => 1.0,
            };
            if unit[of] == 0.0 { 0.0 } else { bounds.iter().map(cap).fold(1.0, f64::min) }
        };
        bounds.iter().any(|bound| match bound {
            Self::Share { column, sense: Sense::AtLeast, .. } => unit[*column] == 0.0,
            Self::Share { side, .. } => side.iter().map(|&it| greatest_share(it)).sum::<f64>() < 1.0 - tolerance::ZERO,
            _ => false,
        })
    }

    /// Whether the floors under single weights alone make π·g more than 1. That is the usual way for no weights to fit, and
    /// the solver would need exact arithmetic to show it.
    pub(super) fn are_floors_too_high(bounds: &[Self], lp: &Lp) -> bool {
        let floor_of = |column: usize| {
            let floor = |bound: &Self| match *bound {
                Self::Weight { column: own, sense: Sense::AtLeast, limit } if own == column => limit,
                _ => 0.0,
            };
            bounds.iter().map(floor).fold(0.0, f64::max)
        };
        let least: f64 = lp.direction.iter().enumerate().map(|(column, step)| step * floor_of(column)).sum();
        least > 1.0 + tolerance::ZERO
    }
}

impl Sense {
    fn sign(self) -> f64 {
        if self == Self::AtLeast { 1.0 } else { -1.0 }
    }
}
