//! Coordinates in which the unit farthest beyond a hyperplane is extreme, whatever the returns to scale. BuildHull and
//! dimension sorting rely on that.
//!
//! Under `crs` and `ndrs` a unit can be scaled up without limit, so its height π·a + π₀ above a hyperplane is taken per
//! unit of its size σ. The size is the sum of its inputs and undesirable outputs, each multiplied by its column's
//! scale.
//!
//! ```text
//! vrs, nirs   a               with the normal π
//! crs         a / σ           with the normal π, since π₀ = 0
//! ndrs        (a / σ, 1 / σ)  with the normal (π, π₀)
//! ```

use std::cmp::Ordering;

use super::{Data, Role, Rts};
use crate::lp::{Solution, Space, Sum, dot, tolerance};

/// All units' points in these coordinates.
#[derive(Clone, Copy)]
pub struct Normalised<'a> {
    pub rts: Rts,
    /// By unit, then by coordinate.
    pub points: &'a [f64],
    pub space: &'a Space,
}

/// The points divided by their sizes, for a technology whose units can be scaled up.
pub struct Resized {
    pub points: Vec<f64>,
    pub space: Space,
}

impl Resized {
    pub fn new(data: &Data, rts: Rts, space: &Space) -> Self {
        let dimension = data.dimension() + usize::from(rts == Rts::Ndrs);
        let mut points = Vec::with_capacity(data.len() * dimension);
        // A size must be linear in the point, so an exact column counts only if its values have one sign.
        let size_weight = |(column, &role): (usize, &Role)| match role {
            Role::Input | Role::Undesirable => -space.scale[column],
            Role::Exact if space.lowest[column] >= 0.0 => space.scale[column],
            Role::Exact if data.column(column).all(|value| value <= 0.0) => -space.scale[column],
            Role::Exact | Role::Output => 0.0,
        };
        let size_weights: Vec<f64> = data.roles.iter().enumerate().map(size_weight).collect();
        for point in data.points.chunks_exact(data.dimension()) {
            let size = dot(&size_weights, point);
            let shrink = if size > 0.0 { 1.0 / size } else { 0.0 };
            points.extend(point.iter().map(|value| value * shrink).chain([shrink]).take(dimension));
        }
        Self { space: Space::fit(&points, dimension, Sum::One).with_exact(&data.exact_columns()), points }
    }
}

impl<'a> Normalised<'a> {
    pub fn of(&self, unit: u32) -> &'a [f64] {
        let dimension = self.space.dimension();
        &self.points[unit as usize * dimension..][..dimension]
    }

    /// Whether the unit's normalised point is zero, as it is for a unit of size zero. Always false under `vrs`, where
    /// the origin is a point like any other.
    pub fn is_origin(&self, unit: u32) -> bool {
        self.rts != Rts::Vrs && self.of(unit).iter().all(|&value| value == 0.0)
    }

    /// The normal of an LP's hyperplane in these coordinates: π, followed under `ndrs` by π₀.
    pub fn normal(&self, solution: &Solution) -> Vec<f64> {
        solution.weights.iter().copied().chain([solution.intercept]).take(self.space.dimension()).collect()
    }

    /// Orders two units by one coordinate.
    pub fn compare(&self, coordinate: usize, first: u32, second: u32) -> Ordering {
        let a = self.of(first)[coordinate];
        let b = self.of(second)[coordinate];
        // Dividing by the size rounds, so proportional units are only nearly equal.
        let room = if self.rts.scales_up() { tolerance::TIE * a.abs() } else { 0.0 };
        if (a - b).abs() <= room { Ordering::Equal } else { a.total_cmp(&b) }
    }

    /// Orders tied units so that the greatest is extreme: lexicographically, and among equal points with the lowest id
    /// as the greatest.
    pub fn break_tie(&self, first: u32, second: u32) -> Ordering {
        let mut by_coordinate = (0..self.space.dimension()).map(|coordinate| self.compare(coordinate, first, second));
        by_coordinate.find(|order| order.is_ne()).unwrap_or(second.cmp(&first))
    }
}

impl Rts {
    /// Whether the technology holds t·a for every unit a and every t ≥ 1.
    pub(crate) fn scales_up(self) -> bool {
        matches!(self, Self::Crs | Self::Ndrs)
    }
}
