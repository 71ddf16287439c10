//! How points get columns in a [`RoughTableau`] tableau, and lose them.

use super::{
    ByColumn, FIRST_POINT, MAX_BLOCKS, MAX_COLUMNS, MAX_SCOUT_ROWS, MIN_REDUCED_COST, NOTHING, RoughTableau, STEP,
    ZERO, flat, flat_mut,
};
use crate::lp::Reference;
use crate::lp::native::recent::VACANT;
use crate::lp::simd::{Isa, Singles, drop_among, ones};

/// The most points that one scan adds, which fill two blocks.
const MAX_SCOUT_ADMITTED: usize = 32;
/// Once there are about this many more columns than rows, new points replace old ones, because every column slows
/// each pivot.
const MAX_SPARE_COLUMNS: usize = 68;

impl RoughTableau {
    /// At an optimum, gives columns to the first of the points `above` that are not basic, and returns whether one
    /// can enter.
    #[inline(always)]
    pub fn admit<I: Isa>(&mut self, isa: I, reference: &Reference, above: &mut Vec<u32>) -> bool {
        drop_among(isa, above, &self.basis, FIRST_POINT);
        let count = above.len().min(MAX_SCOUT_ADMITTED).div_ceil(16);
        if count == 0 {
            return false;
        }
        let room = (self.rows + MAX_SPARE_COLUMNS) / 16 - count;
        if self.blocks > room {
            self.shrink_to(isa, room);
        }
        let first = self.blocks;
        for positions in above.chunks(16).take(count) {
            self.append(isa, reference, positions);
            self.transform(isa, self.blocks - 1);
        }
        self.price(isa, first)
    }

    /// Adds a block for up to sixteen points.
    #[inline(always)]
    fn append<I: Isa>(&mut self, isa: I, reference: &Reference, positions: &[u32]) {
        for (lane, &position) in positions.iter().enumerate() {
            // Whole vectors, since a loop of a fixed length is unrolled.
            for (rows, values) in
                self.staging.as_chunks_mut::<8>().0.iter_mut().zip(reference.vectors(position as usize))
            {
                rows.iter_mut()
                    .zip(values.0.map(|value| value as f32))
                    .for_each(|(row, value)| row.0[lane % 16] = value);
            }
        }
        self.fill(isa, self.blocks, positions, None);
        self.blocks += 1;
    }

    /// Writes a block of columns, scaled but not multiplied by the basis inverse, for the first sixteen `positions`.
    /// Their coordinates come from `staging` unless they are given.
    #[inline(always)]
    pub(super) fn fill<I: Isa>(&mut self, isa: I, block: usize, positions: &[u32], coordinates: Option<&[Singles]>) {
        let block = block % MAX_BLOCKS;
        let has_sum = self.sum_entry != 0.0;
        let dimension = (self.rows - usize::from(has_sum)).min(MAX_SCOUT_ROWS);
        let mut is_filled = ZERO;
        let mut padded = [VACANT; 16];
        match positions.first_chunk() {
            Some(&full) => padded = full,
            None => padded[..positions.len()].copy_from_slice(positions),
        }
        for (lane, position) in padded.into_iter().enumerate() {
            is_filled.0[lane] = if position == VACANT { 0.0 } else { 1.0 };
            self.nonbasic[16 * block + lane] = if position == VACANT { NOTHING } else { FIRST_POINT + position };
        }
        let coordinates = &coordinates.unwrap_or(&self.staging)[..dimension];
        let mut sizes = Singles([self.sum_entry.abs().max(1e-30); 16]);
        for (&values, &factor) in coordinates.iter().zip(&self.factors) {
            sizes = isa.max32(sizes, isa.abs32(isa.mul32(values, Singles([factor; 16]))));
        }
        let shrink = isa.pick32(is_filled, ZERO, isa.div32(Singles([-1.0; 16]), sizes), ZERO);
        for ((cells, &values), &factor) in self.cells.iter_mut().zip(coordinates).zip(&self.factors) {
            cells[block] = isa.mul32(isa.mul32(values, shrink), Singles([factor; 16]));
        }
        if has_sum {
            self.cells[dimension][block] = isa.mul32(shrink, Singles([self.sum_entry; 16]));
        }
        self.sizes[block] = isa.mul32(sizes, is_filled);
        self.entry_thresholds[block] = Singles([MIN_REDUCED_COST; 16]);
    }

    /// Multiplies a block by the basis inverse, whose columns are those of the surpluses.
    #[inline(always)]
    fn transform<I: Isa>(&mut self, isa: I, block: usize) {
        const AT_ONCE: usize = 8;
        let block = block % MAX_BLOCKS;
        let raw = &mut self.staging;
        raw.iter_mut().zip(&self.cells[..self.rows]).for_each(|(raw, cells)| *raw = cells[block]);
        for (cells, basis) in self.cells.as_chunks_mut::<AT_ONCE>().0[..self.rows.div_ceil(AT_ONCE)]
            .iter_mut()
            .zip(self.basis.as_chunks::<AT_ONCE>().0)
        {
            let mut sums = [ZERO; AT_ONCE];
            for index in 0..AT_ONCE {
                sums[index] = raw[basis[index].min(NOTHING) as usize];
            }
            for tight in ones(self.tight as u32) {
                let column = usize::from(self.columns[tight % MAX_SCOUT_ROWS]) % MAX_COLUMNS;
                for index in 0..AT_ONCE {
                    sums[index] = isa.mul_add32(
                        Singles([flat(&cells[index])[column]; 16]),
                        raw[tight % MAX_SCOUT_ROWS],
                        sums[index],
                    );
                }
            }
            // Rows past the program's last must stay zero, even if these points overflow.
            for index in (0..AT_ONCE).filter(|&index| basis[index] != NOTHING) {
                cells[index][block] = sums[index];
            }
        }
    }

    /// Drops the points with the lowest reduced costs, until the other points and the surpluses fit in `blocks`.
    #[inline(always)]
    fn shrink_to<I: Isa>(&mut self, isa: I, blocks: usize) {
        let mut losses = [ZERO; MAX_BLOCKS];
        for (block, losses) in losses[..self.blocks].iter_mut().enumerate() {
            let variables =
                Singles(std::array::from_fn(|lane| self.nonbasic[16 * block + lane].min(FIRST_POINT) as f32));
            let of_point = isa.max32(isa.sub32(ZERO, self.reduced_costs(isa, block)), Singles([MIN_REDUCED_COST; 16]));
            let of_other = isa.pick32(Singles([STEP as f32; 16]), variables, ZERO, Singles([f32::MAX; 16]));
            *losses = isa.pick32(variables, Singles([NOTHING as f32; 16]), of_point, of_other);
        }
        // Bisects for the greatest loss (minus the reduced cost) at which the columns below it still fit. A float's
        // bits are nearly its logarithm, so six halvings on them find it to within a factor of about √2.
        let mut limit = MIN_REDUCED_COST.to_bits();
        let losses = &losses[..self.blocks];
        for halving in 0..6 {
            let higher = limit + (1 << (27 - halving));
            let mut count = 0;
            for &losses in losses {
                count += isa.above32(Singles([f32::from_bits(higher); 16]), losses).count_ones() as usize;
            }
            limit = std::hint::select_unpredictable(count <= 16 * blocks, higher, limit);
        }
        let mut kept = 0;
        for &losses in losses.iter().rev() {
            kept = kept << 16 | u128::from(isa.above32(Singles([f32::from_bits(limit); 16]), losses));
        }
        // Each kept column beyond the new last block moves into the place of a dropped one.
        let mut holes = !kept;
        let mut outside = kept >> (16 * blocks) << (16 * blocks);
        while outside != 0 {
            let (from, to) =
                (outside.trailing_zeros() as usize % MAX_COLUMNS, holes.trailing_zeros() as usize % MAX_COLUMNS);
            outside &= outside - 1;
            holes &= holes - 1;
            let shift = |row: &mut ByColumn| flat_mut(row)[to] = flat(row)[from];
            for rows in &mut self.cells.as_chunks_mut::<4>().0[..self.rows.div_ceil(4)] {
                rows.iter_mut().for_each(shift);
            }
            [&mut self.entry_thresholds, &mut self.sizes].into_iter().for_each(shift);
            self.nonbasic[to] = self.nonbasic[from];
            self.columns[self.nonbasic[to].min(NOTHING) as usize] = to as u8;
        }
        self.blocks = blocks;
    }
}
