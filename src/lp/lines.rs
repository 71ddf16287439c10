//! Many LPs of which only the step is wanted, posed once to be solved against many reference sets.
//!
//! In a bootstrap each unit is moved along its own line, so the reference set has a point on every line. If that point
//! is a peer in another LP, it is on the frontier, and its line needs no LP (Ali's early identification of efficient
//! units). The point alone is then a primal solution, and the other LP's hyperplane is a dual one with the same value.

use std::ops::Range;

use super::simd::{Doubles, flat, flat_mut};
use super::{Lp, LpBatch, Outcome, Reference, Solution, dot, tolerance};

/// LPs that each follow a line from a right-hand side along a direction. They share their rays.
#[derive(Debug, Default)]
pub struct Lines {
    dimension: usize,
    /// By line: the right-hand side, then the direction, each padded to whole vectors.
    vectors: Vec<Doubles>,
    units: Vec<f64>,
    /// By line: the id of the point that may lie on it.
    own_points: Vec<u32>,
    pub(super) rays: Vec<f64>,
}

impl Lines {
    /// Adds an LP that has a direction, the rays of those before it, and no point excluded. The point with the id
    /// `own_point` may lie on its line. That is only a hint, which is checked before it is used.
    pub fn push(&mut self, lp: &Lp, own_point: u32) {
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
        self.own_points.push(own_point);
    }

    pub(super) fn len(&self) -> usize {
        self.own_points.len()
    }

    /// The right-hand side and the direction of one line.
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> (&[Doubles], &[Doubles]) {
        let width = self.dimension.div_ceil(8);
        self.vectors[2 * width * index..][..2 * width].split_at(width)
    }

    /// The step at which a line meets the hyperplane of `solution`, if that is proved to be its optimum: the point at
    /// `position` is there too, and the hyperplane is not so steep that its dual tolerance could move the step. A
    /// solution with no hyperplane proves nothing.
    pub(super) fn step_at_peer(
        &self,
        line: usize,
        reference: &Reference,
        position: usize,
        solution: &Solution,
    ) -> Option<f64> {
        let (rhs, direction) = self.get(line);
        let [rhs, direction] = [rhs, direction].map(|vectors| &flat(vectors)[..self.dimension]);
        let rate = dot(&solution.weights, direction);
        let step = -(dot(&solution.weights, rhs) + solution.intercept) / rate;
        let met = rhs.iter().zip(direction).map(|(rhs, direction)| rhs + step * direction);
        let terms: f64 = solution.weights.iter().zip(met.clone()).map(|(weight, value)| (weight * value).abs()).sum();
        let mut rows = reference.space().place_each(met).zip(reference.point(position));
        let is_proved = tolerance::DUAL * (terms + solution.intercept.abs()) < tolerance::OBJECTIVE * step.abs() * rate
            && rows.all(|(met, own)| (met - own).abs() <= tolerance::PRIMAL * own.abs());
        is_proved.then_some(step)
    }
}

/// The points of one reference set that may lie on lines.
pub(super) struct OwnPoints {
    /// By id: the line, and the point's position.
    by_id: Vec<(Option<u32>, u32)>,
}

impl OwnPoints {
    pub fn new(lines: &Lines, reference: &Reference) -> Self {
        let mut by_id = vec![(None, 0); reference.ids().iter().max().map_or(0, |&id| id as usize + 1)];
        reference.ids().iter().zip(0..).for_each(|(&id, position)| by_id[id as usize].1 = position);
        for (&id, line) in lines.own_points.iter().zip(0..) {
            if let Some(entry) = by_id.get_mut(id as usize) {
                entry.0 = Some(line);
            }
        }
        Self { by_id }
    }

    fn find(&self, id: u32) -> Option<(usize, usize)> {
        let &(line, position) = self.by_id.get(id as usize)?;
        Some((line? as usize, position as usize))
    }
}

/// Some of the lines, as a batch that fills in their steps.
pub(super) struct Stretch<'a> {
    pub lines: &'a Lines,
    pub reference: &'a Reference,
    pub own_points: Option<&'a OwnPoints>,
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
        if self.steps[line].is_some() {
            return false;
        }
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
        if solution.outcome != Outcome::Optimal {
            return;
        }
        self.steps[self.range.start + index] = Some(solution.step);
        for (line, position) in solution.peers.iter().filter_map(|&(id, _)| self.own_points?.find(id)) {
            if self.steps[line].is_none() {
                self.steps[line] = self.lines.step_at_peer(line, self.reference, position, solution);
            }
        }
    }
}
