//! Units together with returns to scale.

use std::sync::OnceLock;

use super::normalised::{Normalised, Resized};
use super::{Data, Rts};
use crate::lp::{Reference, Space, Sum};

/// Everything that the units show to be possible:
///
/// ```text
/// { a : a ≤ Σ λⱼaⱼ for some λ ≥ 0 whose sum `rts` allows },   with = for ≤ in exact columns
/// ```
///
/// Under `fdh` one λⱼ is 1 and the others are 0. Only `vrs` and `fdh` take negative inputs, and under `crs` and `ndrs`
/// a unit with an output must have an input.
pub struct Technology<'a> {
    pub data: &'a Data,
    pub rts: Rts,
    pub space: Space,
    resized: OnceLock<Resized>,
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
        Self { data, rts, space, resized: OnceLock::new() }
    }

    pub fn reference(&self, units: &[u32]) -> Reference {
        Reference::new(&self.space, &self.data.points, units)
    }

    pub(super) fn normalised(&self) -> Normalised<'_> {
        if !self.rts.scales_up() {
            return Normalised { rts: self.rts, points: &self.data.points, space: &self.space };
        }
        let Resized { points, space } = self.resized.get_or_init(|| Resized::new(self.data, self.rts, &self.space));
        Normalised { rts: self.rts, points, space }
    }
}
