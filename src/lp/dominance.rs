//! Exact dominance tests against a handful of points.

use super::simd::{Doubles, Isa, VectorPath, retain, vectorised};

/// Up to [`Self::MAX_POINTS`] points, laid out so that one point is compared with all of them at once.
pub struct Dominators {
    /// By coordinate.
    values: Vec<[Doubles; 4]>,
}

impl Dominators {
    pub const MAX_POINTS: usize = 32;

    pub fn new<'a>(dimension: usize, points: impl Iterator<Item = &'a [f64]>) -> Self {
        let mut values = vec![[Doubles::splat(f64::NEG_INFINITY); 4]; dimension];
        for (index, point) in points.enumerate() {
            values.iter_mut().zip(point).for_each(|(values, &value)| values[index / 8].0[index % 8] = value);
        }
        Self { values }
    }

    /// A bit for each of these points that is nowhere below `point` and somewhere above it.
    pub fn dominating(&self, path: VectorPath, point: &[f64]) -> u32 {
        vectorised!(path, isa => self.dominating_with(isa, point))
    }

    /// Those of `ids` that none of these points dominates. `points` holds all points, by id.
    pub fn undominated(&self, path: VectorPath, points: &[f64], ids: &[u32]) -> Vec<u32> {
        let dimension = self.values.len();
        let mut undominated = ids.to_vec();
        vectorised!(path, isa => retain(
            &mut undominated,
            #[inline(always)]
            |id| self.dominating_with(isa, &points[id as usize * dimension..][..dimension]) == 0,
        ));
        undominated
    }

    #[inline(always)]
    fn dominating_with<I: Isa>(&self, isa: I, point: &[f64]) -> u32 {
        let (mut least, mut most) = ([Doubles::ZERO; 4], [Doubles::ZERO; 4]);
        for (values, &value) in self.values.iter().zip(point) {
            for part in 0..4 {
                let lead = isa.sub(values[part], Doubles::splat(value));
                (least[part], most[part]) = (isa.min(least[part], lead), isa.max(most[part], lead));
            }
        }
        let mut bits = 0;
        for part in 0..4 {
            bits |= (isa.above(most[part], Doubles::ZERO) & !isa.above(Doubles::ZERO, least[part])) << (8 * part);
        }
        bits
    }
}
