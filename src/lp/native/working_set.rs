//! The working set: the few points that a tableau has columns for, scaled to its program.
//!
//! A point's position is its index in the reference set, and its place is its index in the working set.

use super::recent::{Recent, VACANT};
use crate::lp::Reference;
use crate::lp::form::refill;
use crate::lp::scaled::Scaled;
use crate::lp::simd::{Doubles, Isa, flat, flat_mut, retain};

/// The big-M penalty, as a multiple of the objective's size. It is large enough to prefer a point that is nearly
/// feasible, and small enough that the objective still steers the first pivots.
const MISS_PENALTY: f64 = 3.0;

#[derive(Default)]
pub struct WorkingSet {
    /// By place: its point's position, or [`VACANT`].
    pub positions: Vec<u32>,
    /// By block of eight places, then by row. Negated, as in the tableau, and at most one in size.
    pub columns: Vec<Doubles>,
    /// What each column was divided by.
    sizes: Vec<Doubles>,
    /// By position: whether that point has a place.
    is_held: Vec<bool>,
    rows: usize,
    /// The program's row factors, padded to whole vectors.
    factors: Vec<Doubles>,
    staging: Vec<Doubles>,
}

/// The point that the crash basis starts from.
pub struct Start {
    pub place: usize,
    /// The big-M penalty that suits this program's objective.
    pub penalty: f64,
}

impl WorkingSet {
    /// Replaces the working set with the recent peers.
    #[inline(always)]
    pub fn fill<I: Isa>(&mut self, isa: I, recent: &Recent, scaled: &Scaled, reference_size: usize) {
        self.rows = scaled.rows();
        refill(&mut self.factors, scaled.factors.len().div_ceil(8), Doubles::ZERO);
        flat_mut(&mut self.factors)[..scaled.factors.len()].copy_from_slice(&scaled.factors);
        self.positions.iter().for_each(|&position| mark(&mut self.is_held, position, false));
        self.is_held.resize(reference_size, false);
        self.positions.clone_from(&recent.positions);
        self.positions.iter().for_each(|&position| mark(&mut self.is_held, position, true));
        self.scale_blocks(isa, 0, &recent.coordinates, scaled);
    }

    /// Removes from `positions` those that have a column already.
    #[inline(always)]
    pub fn drop_held(&self, positions: &mut Vec<u32>) {
        retain(positions, |position| !self.is_held[position as usize]);
    }

    /// Adds blocks for the points at `positions`.
    #[inline(always)]
    pub fn append<I: Isa>(&mut self, isa: I, positions: &[u32], reference: &Reference, scaled: &Scaled) {
        let first_block = self.positions.len() / 8;
        let dimension = reference.dimension();
        self.positions.extend(positions);
        positions.iter().for_each(|&position| mark(&mut self.is_held, position, true));
        self.positions.resize(self.positions.len().next_multiple_of(8), VACANT);
        let mut coordinates = std::mem::take(&mut self.staging);
        coordinates.resize(positions.len().div_ceil(8) * dimension, Doubles::ZERO);
        for (block, positions) in coordinates.chunks_exact_mut(dimension).zip(positions.chunks(8)) {
            for (lane, &position) in positions.iter().enumerate() {
                for (values, &value) in block.iter_mut().zip(reference.point(position as usize)) {
                    values.0[lane % 8] = value;
                }
            }
        }
        self.scale_blocks(isa, first_block, &coordinates, scaled);
        self.staging = coordinates;
    }

    /// Writes the columns from `first_block` on, given their points' coordinates.
    #[inline(always)]
    fn scale_blocks<I: Isa>(&mut self, isa: I, first_block: usize, coordinates: &[Doubles], scaled: &Scaled) {
        let dimension = scaled.factors.len();
        let blocks = self.positions.len() / 8;
        // The buffer is never shrunk, because growing it again would write zeros needlessly.
        self.columns.resize(self.columns.len().max(blocks * self.rows), Doubles::ZERO);
        self.sizes.resize(blocks, Doubles::ZERO);
        for (source, block) in coordinates.chunks_exact(dimension).zip(first_block..) {
            let mut largest = Doubles::splat(scaled.sum_entry.abs().max(1e-300));
            for (&values, &factor) in source.iter().zip(&scaled.factors) {
                largest = isa.max(largest, isa.abs(isa.mul(values, Doubles::splat(factor))));
            }
            let mut positions = Doubles::ZERO;
            positions
                .0
                .iter_mut()
                .zip(&self.positions[8 * block..][..8])
                .for_each(|(to, &position)| *to = position.into());
            let shrink =
                isa.zero_unless_above(Doubles::splat(VACANT.into()), positions, isa.div(Doubles::splat(-1.0), largest));
            let columns = &mut self.columns[block * self.rows..][..self.rows];
            for ((entries, &values), &factor) in columns.iter_mut().zip(source).zip(&scaled.factors) {
                *entries = isa.mul(isa.mul(values, Doubles::splat(factor)), shrink);
            }
            if let Some(entries) = columns.get_mut(dimension) {
                *entries = isa.mul(Doubles::splat(scaled.sum_entry), shrink);
            }
            self.sizes[block] = largest;
        }
    }

    pub fn vacate(&mut self, place: usize) {
        mark(&mut self.is_held, std::mem::replace(&mut self.positions[place], VACANT), false);
        self.columns[place / 8 * self.rows..][..self.rows].iter_mut().for_each(|entries| entries.0[place % 8] = 0.0);
    }

    /// Replaces the point at `place` with the one at `position`.
    #[inline(always)]
    pub fn put<I: Isa>(&mut self, isa: I, place: usize, position: u32, reference: &Reference, scaled: &Scaled) {
        let mut largest = Doubles::splat(scaled.sum_entry.abs().max(1e-300));
        for (&values, &factors) in reference.vectors(position as usize).iter().zip(&self.factors) {
            largest = isa.max(largest, isa.abs(isa.mul(values, factors)));
        }
        let size = isa.top(largest);
        let block = &mut self.columns[place / 8 * self.rows..][..self.rows];
        let shrink = -1.0 / size;
        for ((entries, value), factor) in block.iter_mut().zip(reference.point(position as usize)).zip(&scaled.factors)
        {
            entries.0[place % 8] = value * factor * shrink;
        }
        if let Some(entries) = block.get_mut(scaled.factors.len()) {
            entries.0[place % 8] = scaled.sum_entry * shrink;
        }
        flat_mut(&mut self.sizes)[place] = size;
        mark(&mut self.is_held, std::mem::replace(&mut self.positions[place], position), false);
        mark(&mut self.is_held, position, true);
    }

    pub fn size(&self, place: usize) -> f64 {
        flat(&self.sizes)[place]
    }

    pub fn column(&self, place: usize) -> impl Iterator<Item = f64> {
        self.columns[place / 8 * self.rows..][..self.rows].iter().map(move |entries| entries.0[place % 8])
    }

    /// Finds the point with the greatest `objective − penalty·miss` when it takes the whole weight. Its miss is its
    /// largest shortfall in a row that neither the step nor a deficit can make up. `scores` is scratch space.
    #[inline(always)]
    pub fn best_start<I: Isa>(&self, isa: I, scaled: &Scaled, has_direction: bool, scores: &mut Vec<Doubles>) -> Start {
        let blocks = self.sizes.len();
        refill(scores, 2 * blocks, Doubles::ZERO);
        let (values, misses) = scores.split_at_mut(blocks);
        if has_direction {
            values.fill(Doubles::splat(f64::MAX));
        }
        // Rows with a negative direction come last, because their shortfall depends on the step.
        let rows = |is_against: bool| {
            (0..scaled.factors.len()).filter(move |&row| (scaled.direction[row] < 0.0) == is_against)
        };
        for row in rows(false).chain(rows(true)) {
            let rhs = scaled.rhs[row];
            let direction = scaled.direction[row];
            let gain = scaled.gain[row];
            let loss = scaled.loss[row];
            let per_step = Doubles::splat(-1.0 / direction.max(1e-100));
            for (block, (value, miss)) in values.iter_mut().zip(misses.iter_mut()).enumerate() {
                let shortfall =
                    isa.mul_add(self.columns[block * self.rows + row], self.sizes[block], Doubles::splat(rhs));
                if direction > 0.0 {
                    *value = isa.min(*value, isa.mul(shortfall, per_step));
                    continue;
                }
                if direction < 0.0 {
                    *miss = isa.max(*miss, isa.mul_add(*value, Doubles::splat(direction), shortfall));
                    continue;
                }
                *value = isa.mul_add(isa.min(shortfall, Doubles::ZERO), Doubles::splat(-gain), *value);
                if loss.is_finite() {
                    *value = isa.mul_add(isa.max(shortfall, Doubles::ZERO), Doubles::splat(-loss), *value);
                } else {
                    *miss = isa.max(*miss, shortfall);
                }
            }
        }
        for (miss, &position) in flat_mut(misses).iter_mut().zip(&self.positions) {
            *miss = if position == VACANT { 1e200 } else { *miss };
        }
        let mut penalty = MISS_PENALTY;
        let mut place = 0;
        // If the best point is infeasible, a second pass uses a penalty scaled to that point's objective.
        for _ in 0..2 {
            let mut best = Doubles::splat(f64::MIN);
            for (block, (&value, &miss)) in values.iter().zip(misses.iter()).enumerate() {
                best = isa.max(best, isa.tag(isa.mul_add(miss, Doubles::splat(-penalty), value), 8 * block));
            }
            place = Doubles::tag_of(isa.top(best));
            if flat(misses).get(place).is_none_or(|&miss| miss == 0.0) {
                break;
            }
            penalty = MISS_PENALTY * flat(values)[place].abs().clamp(1.0, 1e12);
        }
        Start { place: place.min(self.positions.len() - 1), penalty }
    }
}

/// Sets whether the point at `position` has a place. Does nothing for [`VACANT`].
#[inline(always)]
fn mark(is_held: &mut [bool], position: u32, value: bool) {
    if let Some(is_held) = is_held.get_mut(position as usize) {
        *is_held = value;
    }
}
