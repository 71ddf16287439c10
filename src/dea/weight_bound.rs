//! Bounds on the dual weights π. Each is posed as a ray r of the LP, which restricts the dual to π·r ≤ 0.

use crate::lp::{Lp, tolerance};

/// Shares that are meant to sum to one, such as three thirds, may miss it by this.
pub const SHARE_ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug)]
pub enum WeightBound {
    /// On the ratio of two weights: two columns, each with its entry in the ray, which is the same for every unit. The
    /// first entry is negative and the second positive.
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

    /// Whether no weights give a unit shares within the bounds, because of its zeros or of the bounds on ratios. Its LP
    /// would meet such bounds with no weight at all on that side.
    pub(super) fn are_shares_out_of_reach(bounds: &[Self], unit: &[f64]) -> bool {
        let sides = || bounds.iter().filter_map(|it| if let Self::Share { side, .. } = it { Some(side) } else { None });
        if sides().next().is_none() {
            return false;
        }
        let Some(ranges) = Self::weight_ranges(bounds, unit) else { return true };
        // The least weights meet all the bounds together, and so do the greatest, and so does any mix of the two.
        let total = |side: &[usize], end: usize| -> f64 {
            side.iter().filter(|&&it| unit[it] != 0.0).map(|&it| ranges[it][end] * unit[it].abs()).sum()
        };
        ranges.iter().any(|[least, most]| *least > most * (1.0 + SHARE_ROUNDING))
            || sides().any(|side| total(side, 0) > 1.0 + SHARE_ROUNDING || total(side, 1) < 1.0 - SHARE_ROUNDING)
    }

    /// By column: the least and the greatest weight that the bounds on shares and ratios allow, if each side's weighted
    /// total is 1. `None` if a share is demanded of a zero.
    fn weight_ranges(bounds: &[Self], unit: &[f64]) -> Option<Vec<[f64; 2]>> {
        let mut ranges = vec![[0.0_f64, f64::INFINITY]; unit.len()];
        for bound in bounds {
            let Self::Share { column, sense, limit, .. } = *bound else { continue };
            let [least, most] = &mut ranges[column];
            match sense {
                Sense::AtLeast if unit[column] == 0.0 => return None,
                Sense::AtLeast => *least = least.max(limit / unit[column].abs()),
                Sense::AtMost => *most = most.min(limit / unit[column].abs()),
            }
        }
        // Each ratio passes a floor up and a ceiling down. No chain of them is longer than the columns are many.
        for _ in unit {
            let mut has_changed = false;
            for bound in bounds {
                let Self::Ratio([(greater, minus), (lesser, plus)]) = *bound else { continue };
                let floor = ranges[lesser][0] * plus / -minus;
                let ceiling = ranges[greater][1] * -minus / plus;
                has_changed |= floor > ranges[greater][0] || ceiling < ranges[lesser][1];
                ranges[greater][0] = ranges[greater][0].max(floor);
                ranges[lesser][1] = ranges[lesser][1].min(ceiling);
            }
            if !has_changed {
                break;
            }
        }
        Some(ranges)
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
