//! The points that were peers lately: the first working set of the next program.

use crate::lp::Reference;
use crate::lp::form::refill;
use crate::lp::program::Program;
use crate::lp::simd::{Doubles, Isa, Singles, VectorPath, drop_among, ones, vectorised};

/// Marks a place with no point in it.
pub const VACANT: u32 = u32::MAX;

/// A cache of points with clock (second-chance) eviction.
#[derive(Default)]
pub struct Recent {
    arrangement: u64,
    pub positions: Vec<u32>,
    /// By block of eight places, then by coordinate.
    pub coordinates: Vec<Doubles>,
    /// `coordinates` in single precision, by block of sixteen places.
    pub singles: Vec<Singles>,
    /// By place: the clock's reference bit. The last two places have none: they stay vacant, and the scout uses
    /// their columns for the step and the artificial variable.
    was_used: Vec<bool>,
    /// The clock's hand: the next place to consider for eviction.
    hand: usize,
}

impl Recent {
    /// Refills the cache with points spread over `reference`, unless it already holds points of that arrangement.
    pub fn switch_to(&mut self, reference: &Reference) {
        if self.arrangement == reference.arrangement {
            return;
        }
        // Room for the peers of a few programs, and more if no neighbours will be added. Each place slows every pivot.
        let places = (if reference.is_frontier { 2 } else { 3 } * reference.dimension() + 12).next_multiple_of(16);
        refill(&mut self.positions, places, VACANT);
        refill(&mut self.coordinates, places / 8 * reference.dimension(), Doubles::ZERO);
        refill(&mut self.singles, places / 16 * reference.dimension(), Singles::default());
        let places = places - 2;
        refill(&mut self.was_used, places, false);
        let count = reference.len().min(places);
        (0..count).for_each(|place| self.put(reference, place, (place * reference.len() / count) as u32));
        self.arrangement = reference.arrangement;
        self.hand = count % places;
    }

    pub fn record_peers(&mut self, reference: &Reference, peers: &[(u32, f64)]) {
        for &(position, _) in peers {
            let place = find(&self.positions, position).unwrap_or_else(|| {
                while std::mem::take(&mut self.was_used[self.hand]) {
                    self.turn();
                }
                let place = self.hand;
                self.put(reference, place, position);
                self.turn();
                place
            });
            self.was_used[place] = true;
        }
    }

    /// The position of a cached point that alone is feasible at `β = enough`: `a ≥ rhs + enough·direction`.
    pub fn peer_reaching_enough(&self, path: VectorPath, program: &Program) -> Option<u32> {
        let enough = program.enough.filter(|_| program.excluded.is_none())?;
        vectorised!(path, isa => {
            for (block, positions) in self.coordinates.chunks_exact(program.rhs.len()).zip(self.positions.chunks(8)) {
                let mut short = 0;
                for ((&values, rhs), direction) in block.iter().zip(&program.rhs).zip(&program.direction) {
                    short |= isa.above(Doubles::splat(rhs + enough * direction), values);
                }
                if let Some(position) = ones(!short & 0xFF).map(|lane| positions[lane]).find(|&at| at != VACANT) {
                    return Some(position);
                }
            }
            None
        })
    }

    /// Removes from `positions` those that are in the cache.
    #[inline(always)]
    pub fn drop_held<I: Isa>(&self, isa: I, positions: &mut Vec<u32>) {
        drop_among(isa, positions, &self.positions, 0);
    }

    fn turn(&mut self) {
        self.hand = if self.hand + 1 == self.was_used.len() { 0 } else { self.hand + 1 };
    }

    fn put(&mut self, reference: &Reference, place: usize, position: u32) {
        self.positions[place] = position;
        let block = &mut self.coordinates[place / 8 * reference.dimension()..];
        for (coordinate, &value) in block.iter_mut().zip(reference.point(position as usize)) {
            coordinate.0[place % 8] = value;
        }
        let block = &mut self.singles[place / 16 * reference.dimension()..];
        for (coordinate, &value) in block.iter_mut().zip(reference.point(position as usize)) {
            coordinate.0[place % 16] = value as f32;
        }
    }
}

/// The place that holds `position`. The loop has no early exit, so that it compiles to vector code.
fn find(positions: &[u32], position: u32) -> Option<usize> {
    let place =
        (1..).zip(positions).fold(0u32, |found, (place, &held)| found | if held == position { place } else { 0 });
    (place as usize).checked_sub(1)
}
