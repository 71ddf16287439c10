//! Units as points a = (−x, y), so that more is better in every coordinate.

use std::sync::OnceLock;

use super::Rts;
use super::rays::{Normalised, Rays};
use crate::lp::{Reference, Space, Sum};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// An output where less is better. The technology treats it as it does an input.
    Undesirable,
    /// A column with no free disposal, which a combination of units must match exactly: a weakly
    /// disposable undesirable output, or a link of a network.
    #[allow(dead_code)]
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

    /// A point's values as they were measured, with no sign applied.
    pub fn measured(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.roles).map(|(value, role)| role.sign() * value + 0.0).collect()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.points.iter().skip(column).step_by(self.dimension()).copied()
    }
}

/// Everything that the units show to be possible: the combinations of them that `rts` allows, and
/// all points below those in the columns that are not exact. Only `vrs` and `fdh` take negative values, and under `crs` and `ndrs` a
/// unit with an output must have an input.
pub struct Technology<'a> {
    pub data: &'a Data,
    pub rts: Rts,
    pub space: Space,
    normalised: OnceLock<Normalised>,
}

impl<'a> Technology<'a> {
    pub fn new(data: &'a Data, rts: Rts) -> Self {
        let sum = match rts {
            Rts::Vrs => Sum::One,
            Rts::Crs => Sum::Any,
            Rts::Nirs => Sum::AtMostOne,
            Rts::Ndrs => Sum::AtLeastOne,
            Rts::Fdh => Sum::Single,
        };
        let space = Space::fit(&data.points, data.dimension(), sum).with_exact(&data.exact_columns());
        Self { data, rts, space, normalised: OnceLock::new() }
    }

    pub fn reference(&self, units: &[u32]) -> Reference {
        Reference::new(&self.space, &self.data.points, units)
    }

    pub(super) fn rays(&self) -> Rays<'_> {
        if !self.rts.scales_up() {
            return Rays { rts: self.rts, points: &self.data.points, space: &self.space };
        }
        let Normalised { points, space } =
            self.normalised.get_or_init(|| Normalised::new(self.data, self.rts, &self.space));
        Rays { rts: self.rts, points, space }
    }
}
