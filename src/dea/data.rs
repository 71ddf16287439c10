//! Units as points a = (−x, y), so that more is better in every coordinate.

use crate::lp::tolerance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// An output where less is better. The technology treats it as it does an input.
    Undesirable,
    /// A column with no free disposal, which a combination of units must match exactly: a weakly
    /// disposable undesirable output, or a link of a network.
    Exact,
}

impl Role {
    /// What a measured value is multiplied by to give its coordinate in a point.
    pub fn sign(self) -> f64 {
        if self == Self::Output { 1.0 } else { -1.0 }
    }
}

/// The units' points. A unit's index here is its id throughout the engine.
#[derive(Clone, Debug)]
pub struct Data {
    pub roles: Vec<Role>,
    /// By unit, then by column.
    pub points: Vec<f64>,
}

impl Data {
    /// `value(unit, column)` is as it was measured, with no sign applied.
    pub fn new(roles: &[Role], units: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut points = Vec::with_capacity(units * roles.len());
        for unit in 0..units {
            // Adding zero turns −0 into 0, so that zeros tie however they are compared.
            points.extend(roles.iter().enumerate().map(|(column, role)| role.sign() * value(unit, column) + 0.0));
        }
        Self { roles: roles.to_vec(), points }
    }

    pub fn dimension(&self) -> usize {
        self.roles.len()
    }

    pub fn len(&self) -> usize {
        self.points.len() / self.dimension()
    }

    /// By column: whether it has no free disposal.
    pub fn exact_columns(&self) -> Vec<bool> {
        self.roles.iter().map(|&role| role == Role::Exact).collect()
    }

    /// The ids of all units, in ascending order.
    pub fn all(&self) -> Vec<u32> {
        (0..self.len() as u32).collect()
    }

    pub fn point(&self, unit: u32) -> &[f64] {
        &self.points[unit as usize * self.dimension()..][..self.dimension()]
    }

    /// The peer that is the unit itself or a copy of it, if that peer has λ = 1 to within [`tolerance::OWN_WEIGHT`].
    ///
    /// Such a unit is efficient: if other units could improve on it, an optimum would give it no weight. The remaining
    /// weight is rounding error, which on a steep facet could look like an improvement.
    pub fn own_peer(&self, unit: u32, peers: &[(u32, f64)]) -> Option<u32> {
        let point = self.point(unit);
        peers.iter().find(|&&(peer, weight)| self.is_whole_copy(point, peer, weight)).map(|&(peer, _)| peer)
    }

    /// Whether a peer lies at `point` and has λ = 1, to within [`tolerance::OWN_WEIGHT`].
    pub fn is_whole_copy(&self, point: &[f64], peer: u32, weight: f64) -> bool {
        // The weight is tested first, because reading a peer's point may miss the cache.
        (weight - 1.0).abs() <= tolerance::OWN_WEIGHT && self.point(peer) == point
    }

    /// A point's values as they were measured, with no sign applied.
    pub fn measured(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.roles).map(|(value, role)| role.sign() * value + 0.0).collect()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.points.iter().skip(column).step_by(self.dimension()).copied()
    }
}
