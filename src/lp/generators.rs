//! The columns of an LP with at most eight rows, as the generators of a cone.
//!
//! A point's generator has its entry in the sum row, and that of a surplus or a ray has zero there, except for the
//! sum row's own surplus. All that an LP can reach is the cone that they generate, so its facets pass through the
//! origin. One pass in double precision can test that a facet supports the cone, or find its neighbour.

use super::simd::{Doubles, Isa, VectorPath, vectorised};
use super::{largest, tolerance};

/// The most rows for the facet walk: a generator must fit one vector.
pub const MAX_WALK_ROWS: usize = 8;
/// The ratio test divides by no depth smaller than this. Generators and normals are about one in size, so a smaller
/// depth is rounding.
const MIN_DEPTH: f64 = 1e-15;

/// Calls a pass with its number of rows as a constant, so that its weights stay in registers.
macro_rules! pass {
    ($self:ident, $path:ident, $pass:ident($($argument:ident),*)) => {
        vectorised!($path, isa => match $self.rows {
            2 => $self.$pass::<_, 2>(isa, $($argument),*),
            3 => $self.$pass::<_, 3>(isa, $($argument),*),
            4 => $self.$pass::<_, 4>(isa, $($argument),*),
            5 => $self.$pass::<_, 5>(isa, $($argument),*),
            6 => $self.$pass::<_, 6>(isa, $($argument),*),
            7 => $self.$pass::<_, 7>(isa, $($argument),*),
            _ => $self.$pass::<_, MAX_WALK_ROWS>(isa, $($argument),*),
        })
    };
}

#[derive(Debug, Default)]
pub struct Generators {
    rows: usize,
    /// By block of eight generators, then by row.
    blocks: Vec<Doubles>,
    /// The power of two that each was multiplied by, to bring its largest entry near one.
    pub factors: Vec<f64>,
    /// How many places in the blocks hold only zeros, as padding or as a surplus that does not exist.
    blanks: u32,
}

impl Generators {
    /// `write` fills in the rows of one generator, which start as zeros.
    pub fn new(rows: usize, count: usize, write: impl Fn(usize, &mut [f64])) -> Self {
        let mut blocks = vec![Doubles::ZERO; count.div_ceil(8) * rows];
        let mut factors = Vec::with_capacity(count);
        let mut blanks = count.next_multiple_of(8) - count;
        for index in 0..count {
            let mut entries = [0.0; MAX_WALK_ROWS];
            write(index, &mut entries[..rows]);
            let size = largest(entries.iter().map(|entry| entry.abs()));
            let factor = 1.0 / f64::from_bits(size.max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits());
            for (lanes, entry) in blocks[index / 8 * rows..][..rows].iter_mut().zip(entries) {
                lanes.0[index % 8] = entry * factor;
            }
            factors.push(factor);
            blanks += usize::from(size == 0.0);
        }
        Self { rows, blocks, factors, blanks: blanks as u32 }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Doubles {
        let mut generator = Doubles::ZERO;
        for (entry, lanes) in generator.0.iter_mut().zip(&self.blocks[index / 8 * self.rows..][..self.rows]) {
            *entry = lanes.0[index % 8];
        }
        generator
    }

    /// The ratio test of the dual simplex. Turns the hyperplane `normal` about a ridge, towards `outward`, until it
    /// meets a generator v. That is the one with the greatest `lead / depth`, where `lead = outward·v` and
    /// `depth = −normal·v`. Returns that ratio and the generator's index.
    pub fn ratio_test(&self, path: VectorPath, normal: &Doubles, outward: &Doubles) -> (f64, usize) {
        pass!(self, path, ratio_test_with(normal, outward))
    }

    #[inline(always)]
    fn ratio_test_with<I: Isa, const ROWS: usize>(&self, isa: I, normal: &Doubles, outward: &Doubles) -> (f64, usize) {
        let mut best = Doubles::splat(f64::MIN);
        let mut best_block = Doubles::ZERO;
        let downward = isa.sub(Doubles::ZERO, *normal);
        let mut number = Doubles::ZERO;
        for block in self.blocks.as_chunks::<ROWS>().0 {
            // The lead starts below zero, so that rounding cannot make one of the ridge's own generators enter.
            let mut depth = Doubles::ZERO;
            let mut lead = Doubles::splat(-tolerance::REDUCED_COST);
            for ((&entries, &down), &out) in block.iter().zip(&downward.0).zip(&outward.0) {
                depth = isa.mul_add(entries, Doubles::splat(down), depth);
                lead = isa.mul_add(entries, Doubles::splat(out), lead);
            }
            let ratio = isa.div(lead, isa.max(depth, Doubles::splat(MIN_DEPTH)));
            best_block = isa.max(best_block, isa.zero_unless_above(ratio, best, number));
            best = isa.max(best, ratio);
            number = isa.add(number, Doubles::splat(1.0));
        }
        let top = isa.top(best);
        let lane = (!isa.above(Doubles::splat(top), best)).trailing_zeros() as usize % 8;
        (top, 8 * best_block.0[lane] as usize + lane)
    }

    /// How many generators lie on the hyperplane `normal`, or `None` if one lies above it by more than
    /// [`tolerance::DUAL_ROUNDING`], the tightest tolerance that any LP asks for.
    pub fn count_tight(&self, path: VectorPath, normal: &Doubles) -> Option<u32> {
        pass!(self, path, count_tight_with(normal))
    }

    #[inline(always)]
    fn count_tight_with<I: Isa, const ROWS: usize>(&self, isa: I, normal: &Doubles) -> Option<u32> {
        let sizes = isa.abs(*normal);
        let mut any_above = 0;
        let mut below = 0;
        for block in self.blocks.as_chunks::<ROWS>().0 {
            let (mut height, mut terms) = (Doubles::ZERO, Doubles::ZERO);
            for ((&entries, &weight), &size) in block.iter().zip(&normal.0).zip(&sizes.0) {
                height = isa.mul_add(entries, Doubles::splat(weight), height);
                terms = isa.mul_add(isa.abs(entries), Doubles::splat(size), terms);
            }
            any_above |= isa.above(height, isa.mul(terms, Doubles::splat(tolerance::DUAL_ROUNDING)));
            below += isa.above(isa.mul(terms, Doubles::splat(-tolerance::TIGHT)), height).count_ones();
        }
        (any_above == 0).then(|| (self.blocks.len() / self.rows * 8) as u32 - self.blanks - below)
    }
}
