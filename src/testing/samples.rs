//! Seeded data: ordinary, degenerate, and numerically hostile.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::dea::synthetic::{Family, Shape, Synthetic};
use crate::dea::{Data, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain(Family),
    /// Integers from 0 to 3.
    Zeros,
    Duplicates,
    Proportional,
    ConstantColumn,
    /// Whole units over this many decades.
    Sizes(u8),
    /// Single cells over this many decades, some of them zero.
    Cells(u8),
    /// Small integers, with some whole units this many decades larger: ties across sizes.
    Giants(u8),
    /// Copies that differ in about their eighth digit.
    NearDuplicates,
    /// Every other column is a million plus a little.
    Offset,
}

/// Those on which a plain LP is still a fair judge.
pub const TAME: [Kind; 8] = [
    Kind::Plain(Family::Uniform),
    Kind::Plain(Family::Cobb),
    Kind::Plain(Family::Shallow),
    Kind::Plain(Family::Grid),
    Kind::Zeros,
    Kind::Duplicates,
    Kind::Proportional,
    Kind::ConstantColumn,
];
pub const HOSTILE: [Kind; 8] = [
    Kind::Giants(3),
    Kind::Giants(6),
    Kind::Sizes(6),
    Kind::Sizes(9),
    Kind::Cells(3),
    Kind::Cells(6),
    Kind::NearDuplicates,
    Kind::Offset,
];

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub kind: Kind,
    pub dimension: usize,
    pub units: usize,
    pub seed: u64,
}

pub fn recipes(kinds: &[Kind], max_dimension: usize, max_units: usize) -> impl Strategy<Value = Recipe> + use<> {
    let parts = (prop::sample::select(kinds.to_vec()), 2..=max_dimension, 1..=max_units, 0..1_000_000u64);
    parts.prop_map(|(kind, dimension, units, seed)| Recipe { kind, dimension, units, seed })
}

pub fn synthetic(family: Family, shape: &str) -> Data {
    data_of(&Synthetic::new(family, shape.parse().unwrap(), 1))
}

pub fn data_of(made: &Synthetic) -> Data {
    let roles: Vec<Role> =
        (0..made.columns.len()).map(|column| if column < made.inputs { Role::Input } else { Role::Output }).collect();
    Data::new(&roles, made.columns[0].len(), |unit, column| made.columns[column][unit])
}

/// Rows of inputs, then outputs.
pub fn table<const N: usize>(inputs: usize, rows: &[[f64; N]]) -> Data {
    let columns = (0..N).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    data_of(&Synthetic { inputs, columns, frame: None })
}

/// The recipe with one more column, which is an undesirable output.
pub fn with_bad_output(recipe: Recipe) -> Data {
    // With a column turned round, `shallow` has units on one face to twelve digits, where no plain LP is a fair judge.
    let kind = if recipe.kind == Kind::Plain(Family::Shallow) { Kind::Plain(Family::Uniform) } else { recipe.kind };
    let plain = Recipe { kind, dimension: recipe.dimension + 1, ..recipe }.make();
    let mut roles = plain.roles.clone();
    roles[recipe.dimension] = Role::Undesirable;
    Data::new(&roles, plain.len(), |unit, column| plain.point(unit as u32)[column].abs())
}

impl Recipe {
    /// Every unit has some input, so that all returns to scale apply.
    pub fn make(&self) -> Data {
        let family = match self.kind {
            Kind::Plain(family) => family,
            Kind::Proportional => Family::Grid,
            _ => Family::Cobb,
        };
        let mut made = Synthetic::new(
            family,
            Shape { dimension: self.dimension, units: self.units, density_percent: 20 },
            self.seed,
        );
        let mut random = Pcg64Mcg::seed_from_u64(self.seed);
        for unit in 0..self.units {
            let (model, multiple, share) =
                (random.random_range(0..=unit), f64::from(random.random_range(1..4)), random.random::<f64>());
            let sure_input = random.random_range(0..made.inputs);
            for (index, column) in made.columns.iter_mut().enumerate() {
                let may_be_zero = index != sure_input;
                column[unit] = match self.kind {
                    Kind::Zeros => f64::from(random.random_range(u8::from(!may_be_zero)..4)),
                    Kind::Giants(decades) => {
                        f64::from(random.random_range(u8::from(!may_be_zero)..5))
                            * 10f64.powi(if share < 0.5 { decades.into() } else { 0 })
                    }
                    Kind::Duplicates if share < 0.6 => column[model],
                    Kind::Proportional if share < 0.6 && model < 8 => column[model] * multiple,
                    Kind::ConstantColumn if index == self.seed as usize % self.dimension => 7.0,
                    Kind::Sizes(decades) => column[unit] * 10f64.powf(share * f64::from(decades)),
                    Kind::Cells(_) if may_be_zero && random.random_bool(0.1) => 0.0,
                    Kind::Cells(decades) => 10f64.powf(random.random_range(0.0..f64::from(decades))),
                    Kind::NearDuplicates if share < 0.6 => column[model] * (1.0 + random.random_range(-1e-8..1e-8)),
                    Kind::Offset if (index + self.seed as usize).is_multiple_of(2) => 1e6 + column[unit],
                    _ => column[unit],
                };
            }
        }
        data_of(&made)
    }
}
