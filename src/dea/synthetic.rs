//! Synthetic data in five families, for benchmarks, tests and the paper's comparison.

use std::fmt;
use std::str::FromStr;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "service", derive(clap::ValueEnum))]
pub enum Family {
    /// Extreme units on a sphere and the rest mostly deep inside, like the paper's. The frame is known.
    #[default]
    Suite,
    /// The same frame, with every other unit within a few percent of the frontier.
    Shallow,
    /// A Cobb-Douglas technology with log-normal sizes and half-normal inefficiency.
    Cobb,
    /// Every value uniform on (10, 20).
    Uniform,
    /// Small integers: duplicates, ties, zeros and weakly efficient units.
    Grid,
}

/// A size as the literature names it: `20by100000at25` is 20 columns by 100,000 units at 25% density.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub dimension: usize,
    pub units: usize,
    pub density_percent: usize,
}

impl FromStr for Shape {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let parse = || {
            let (dimension, rest) = name.split_once("by")?;
            let (units, density) = rest.split_once("at").unwrap_or((rest, "1"));
            Some(Self {
                dimension: dimension.parse().ok()?,
                units: units.parse().ok()?,
                density_percent: density.parse().ok()?,
            })
        };
        let shape = parse().ok_or("expected COLUMNSbyUNITSatPERCENT, as in 20by100000at25")?;
        let is_sound = (2..=100).contains(&shape.dimension)
            && (1..=100).contains(&shape.density_percent)
            && (1..=500_000_000 / shape.dimension).contains(&shape.units);
        if is_sound {
            Ok(shape)
        } else {
            Err("expected 2 to 100 columns, 1 to 100 percent, and 1 unit to 500 million cells".into())
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:02}by{}at{:02}", self.dimension, self.units, self.density_percent)
    }
}

pub struct Synthetic {
    /// How many of the columns, from the first, are inputs.
    pub inputs: usize,
    /// By column, then by unit.
    pub columns: Vec<Vec<f64>>,
    /// The frame under variable returns, in ascending order, where the family makes it known.
    pub frame: Option<Vec<u32>>,
}

impl Synthetic {
    pub fn new(family: Family, shape: Shape, seed: u64) -> Self {
        let mix = |state: u64, part: usize| state.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(part as u64);
        let mut random =
            Pcg64Mcg::seed_from_u64([shape.dimension, shape.units, shape.density_percent].into_iter().fold(seed, mix));
        let dimension = shape.dimension;
        let inputs = shape.dimension / 2;
        let mut made = Self { inputs, columns: vec![Vec::with_capacity(shape.units); dimension], frame: None };
        if matches!(family, Family::Suite | Family::Shallow) {
            made.plant(&mut random, shape, family == Family::Shallow);
            return made;
        }
        for _ in 0..shape.units {
            made.push(match family {
                Family::Cobb => cobb_douglas(&mut random, inputs, dimension - inputs),
                Family::Grid => grid_point(&mut random, inputs, dimension),
                _ => (0..dimension).map(|_| random.random_range(10.0..20.0)).collect(),
            });
        }
        made
    }

    /// The inputs and the outputs, with their names.
    pub fn into_named(self) -> [Vec<(String, Vec<f64>)>; 2] {
        let mut inputs: Vec<_> = self.names().into_iter().zip(self.columns).collect();
        let outputs = inputs.split_off(self.inputs);
        [inputs, outputs]
    }

    /// `x1`, `x2`, … then `y1`, `y2`, …
    pub fn names(&self) -> Vec<String> {
        let name = |column: usize| {
            if column < self.inputs { format!("x{}", column + 1) } else { format!("y{}", column - self.inputs + 1) }
        };
        (0..self.columns.len()).map(name).collect()
    }

    /// Rounds to twelve digits, so that a file of the data is short and reads back exactly.
    fn push(&mut self, unit: impl IntoIterator<Item = f64>) {
        for (column, value) in self.columns.iter_mut().zip(unit) {
            let shift = 10f64.powi(11 - value.max(1e-9).log10().floor() as i32);
            column.push((value * shift).round() / shift);
        }
    }

    /// Makes units whose frame is known. The frame is random points on the positive part of the unit sphere, which are
    /// all extreme. Every other unit is radius·((1 − share)·p + share·q) for two of those points, with a radius below
    /// 1, and so is inside. A coordinate v becomes the output v or the input 1.05 − v, times its column's scale.
    fn plant(&mut self, random: &mut Pcg64Mcg, shape: Shape, is_shallow: bool) {
        let size = ((shape.units * shape.density_percent + 50) / 100).max(1);
        let sphere: Vec<Vec<f64>> = (0..size).map(|_| direction(random, shape.dimension, 0.02)).collect();
        let scales: Vec<f64> = (0..shape.dimension).map(|_| random.random_range(50.0..1000.0)).collect();
        let (max_mixed_share, radii) = if is_shallow { (0.1, 0.97..0.999) } else { (0.5, 0.01..0.925) };
        let mut order: Vec<usize> = (0..shape.units).collect();
        order.shuffle(random);
        let inputs = self.inputs;
        for &index in &order {
            let (first, second, share, radius) = match sphere.get(index) {
                Some(extreme) => (extreme, extreme, 0.0, 1.0),
                None => {
                    let [first, second] = [(); 2].map(|()| &sphere[random.random_range(0..size)]);
                    (first, second, random.random_range(0.0..max_mixed_share), random.random_range(radii.clone()))
                }
            };
            self.push(scales.iter().enumerate().map(|(column, scale)| {
                let value = radius * ((1.0 - share) * first[column] + share * second[column]);
                scale * if column < inputs { 1.05 - value } else { value }
            }));
        }
        self.frame = Some((0..).zip(order).filter(|&(_, index)| index < size).map(|(unit, _)| unit).collect());
    }
}

fn normal(random: &mut Pcg64Mcg) -> f64 {
    random.sample(StandardNormal)
}

/// A unit vector with every entry above zero.
fn direction(random: &mut Pcg64Mcg, length: usize, margin: f64) -> Vec<f64> {
    let entries: Vec<f64> = (0..length).map(|_| normal(random).abs() + margin).collect();
    let norm = crate::lp::dot(&entries, &entries).sqrt();
    entries.into_iter().map(|entry| entry / norm).collect()
}

/// One unit. Its outputs have the Euclidean norm 10·G^0.9·exp(−0.4·|z|), where G is the geometric mean of its inputs
/// and z is standard normal.
fn cobb_douglas(random: &mut Pcg64Mcg, inputs: usize, outputs: usize) -> Vec<f64> {
    let log_size = 3.0 + normal(random);
    let logs: Vec<f64> = (0..inputs).map(|_| log_size + 0.5 * normal(random)).collect();
    let level = 10.0 * (0.9 * logs.iter().sum::<f64>() / inputs as f64 - 0.4 * normal(random).abs()).exp();
    logs.into_iter()
        .map(f64::exp)
        .chain(direction(random, outputs, 0.05).into_iter().map(|share| share * level))
        .collect()
}

fn grid_point(random: &mut Pcg64Mcg, inputs: usize, dimension: usize) -> Vec<f64> {
    let mut point: Vec<f64> = (0..dimension).map(|_| f64::from(random.random_range(0..6))).collect();
    point[0] += 1.0;
    point[dimension - 1] += 1.0;
    // The first input makes up for any excess of outputs over inputs, which puts many units on one facet.
    point[0] += (point[inputs..].iter().sum::<f64>() - point[..inputs].iter().sum::<f64>()).max(0.0);
    point
}
