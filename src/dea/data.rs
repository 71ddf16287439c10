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
    pub fn sign(self) -> f64 {
        if self == Self::Output { 1.0 } else { -1.0 }
    }
}

/// A unit is known by its index here.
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

    pub fn all(&self) -> Vec<u32> {
        (0..self.len() as u32).collect()
    }

    pub fn point(&self, unit: u32) -> &[f64] {
        &self.points[unit as usize * self.dimension()..][..self.dimension()]
    }

    /// The unit itself or a copy of it, if that has nearly all the weight among its `peers`.
    ///
    /// If others could improve on a unit at all, its optimum would give it no weight. So the rest is then
    /// rounding, which a steep facet would make look like a gain.
    pub fn own_peer(&self, unit: u32, peers: &[(u32, f64)]) -> Option<u32> {
        // The weights come first, since they are at hand and the points are not.
        let whole = peers.iter().filter(|&&(_, weight)| (weight - 1.0).abs() <= tolerance::OWN_WEIGHT);
        whole.map(|&(peer, _)| peer).find(|&peer| self.point(peer) == self.point(unit))
    }

    /// A point's values as they were measured, with no sign applied.
    pub fn measured(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.roles).map(|(value, role)| role.sign() * value + 0.0).collect()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.points.iter().skip(column).step_by(self.dimension()).copied()
    }
}
