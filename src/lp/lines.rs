//! Many LPs of which only the step is wanted, posed once to be solved against many reference sets.

use std::ops::Range;

use super::simd::{Doubles, flat, flat_mut};
use super::{Lp, LpBatch, Outcome, Solution};

/// LPs that each follow a line from a right-hand side along a direction. They share their rays.
#[derive(Debug, Default)]
pub struct Lines {
    dimension: usize,
    /// By line: the right-hand side, then the direction, each padded to whole vectors.
    vectors: Vec<Doubles>,
    units: Vec<f64>,
    pub(super) rays: Vec<f64>,
}

impl Lines {
    /// Adds an LP that has a direction, the rays of those before it, and no point excluded.
    pub fn push(&mut self, lp: &Lp) {
        if self.units.is_empty() {
            self.dimension = lp.unit.len();
            self.rays = lp.rays.clone();
        }
        assert!(lp.has_direction() && lp.excluded.is_none() && lp.rays == self.rays, "not one of these lines");
        for values in [&lp.rhs, &lp.direction] {
            let start = self.vectors.len();
            self.vectors.resize(start + self.dimension.div_ceil(8), Doubles::ZERO);
            flat_mut(&mut self.vectors[start..])[..self.dimension].copy_from_slice(values);
        }
        self.units.extend(&lp.unit);
    }

    pub(super) fn len(&self) -> usize {
        self.units.len() / self.dimension.max(1)
    }

    /// The right-hand side and the direction of one line.
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> (&[Doubles], &[Doubles]) {
        let width = self.dimension.div_ceil(8);
        self.vectors[2 * width * index..][..2 * width].split_at(width)
    }
}

/// Some of the lines, as a batch that fills in their steps.
pub(super) struct Stretch<'a> {
    pub lines: &'a Lines,
    pub range: Range<usize>,
    /// By line.
    pub steps: &'a mut [Option<f64>],
}

impl LpBatch for Stretch<'_> {
    fn count(&self) -> usize {
        self.range.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        let line = self.range.start + index;
        let dimension = self.lines.dimension;
        let (rhs, direction) = self.lines.get(line);
        lp.reset_for(&self.lines.units[line * dimension..][..dimension]);
        lp.rhs.copy_from_slice(&flat(rhs)[..dimension]);
        lp.direction.copy_from_slice(&flat(direction)[..dimension]);
        lp.rays.extend(&self.lines.rays);
        lp.is_brief = true;
        true
    }

    fn accept(&mut self, index: usize, _: &Lp, solution: &Solution) {
        self.steps[self.range.start + index] = (solution.outcome == Outcome::Optimal).then_some(solution.step);
    }
}
