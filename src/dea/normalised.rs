//! Coordinates in which "the unit farthest beyond a hyperplane is extreme" holds for every
//! returns to scale.
//!
//! Under `vrs` and `nirs` they are the points themselves. Under `crs` a unit stands for its whole
//! ray, so each point is divided by its size, the sum of its scaled inputs. Under `ndrs` one over
//! that size is a further coordinate, which the hyperplane's intercept multiplies.

use std::cmp::Ordering;

use super::{Data, Role, Rts};
use crate::lp::{Solution, Space, Sum, dot, tolerance};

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

    /// A unit that uses nothing and makes nothing has no size to divide by.
    pub fn is_origin(&self, unit: u32) -> bool {
        self.rts != Rts::Vrs && self.of(unit).iter().all(|&value| value == 0.0)
    }

    /// An LP's hyperplane in these coordinates.
    pub fn normal(&self, solution: &Solution) -> Vec<f64> {
        solution.weights.iter().copied().chain([solution.intercept]).take(self.space.dimension()).collect()
    }

    pub fn compare(&self, coordinate: usize, first: u32, second: u32) -> Ordering {
        let a = self.of(first)[coordinate];
        let b = self.of(second)[coordinate];
        // Dividing by the size rounds, so proportional units are only nearly equal.
        let room = if self.rts.scales_up() { tolerance::TIE * a.abs() } else { 0.0 };
        if (a - b).abs() <= room { Ordering::Equal } else { a.total_cmp(&b) }
    }

    /// Orders tied units so that the greatest is extreme: lexicographically, then by lowest row.
    pub fn break_tie(&self, first: u32, second: u32) -> Ordering {
        let mut by_coordinate = (0..self.space.dimension()).map(|coordinate| self.compare(coordinate, first, second));
        by_coordinate.find(|order| order.is_ne()).unwrap_or(second.cmp(&first))
    }
}

impl Rts {
    /// Whether a unit stands for all its larger copies.
    pub(crate) fn scales_up(self) -> bool {
        matches!(self, Self::Crs | Self::Ndrs)
    }
}
