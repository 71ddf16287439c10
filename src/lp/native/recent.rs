//! The points that were peers lately: the next program's first point, and the tableau's first working set.

use super::clock::Clock;
use super::revised::MAX_SCOUT_ROWS;
use crate::lp::Reference;
use crate::lp::form::refill;
use crate::lp::program::Program;
use crate::lp::simd::{Doubles, Isa, VectorPath, ones, vectorised};

/// Marks a place with no point in it.
pub const VACANT: u32 = u32::MAX;

#[derive(Default)]
pub struct Recent {
    arrangement: u64,
    pub positions: Vec<u32>,
    /// By block of eight places, then by coordinate.
    pub coordinates: Vec<Doubles>,
    clock: Clock,
}

impl Recent {
    /// Refills the cache with points spread over `reference`, unless it already holds points of that arrangement.
    pub fn switch_to(&mut self, reference: &Reference) {
        if self.arrangement == reference.arrangement {
            return;
        }
        // Room for the peers of a few programs. Each place slows every pivot.
        let places = (2 * reference.dimension() + 12).next_multiple_of(16);
        refill(&mut self.positions, places, VACANT);
        refill(&mut self.coordinates, places / 8 * reference.dimension(), Doubles::ZERO);
        let count = reference.len().min(places);
        (0..count).for_each(|place| self.put(reference, place, (place * reference.len() / count) as u32));
        if count > 0 {
            // A vacant place has the coordinates of the first point, so that a search of all places finds no false best.
            (count..places).for_each(|place| self.put(reference, place, 0));
            self.positions[count..].fill(VACANT);
        }
        self.arrangement = reference.arrangement;
        self.clock = Clock::new(places, count);
    }

    pub fn record_peers(&mut self, reference: &Reference, peers: &[(u32, f64)]) {
        for &(position, _) in peers {
            let place = find(&self.positions, position).unwrap_or_else(|| {
                let place = self.clock.evict();
                self.put(reference, place, position);
                place
            });
            self.clock.mark_used(place);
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

    /// The position of the cached point that reaches the greatest step when it takes the whole weight, if any is feasible.
    /// The program must be one that the scout takes.
    pub fn best_alone(&self, path: VectorPath, program: &Program) -> Option<u32> {
        // A row that the step does not move counts as moving by 1 / M, so a point that falls short in it has a step near −M.
        const BIG_M: f64 = 1e200;
        let mut per_step = [0.0; MAX_SCOUT_ROWS];
        let best = vectorised!(path, isa => {
            for (per_step, step) in per_step.iter_mut().zip(&program.direction) {
                *per_step = (1.0 / step.abs()).min(BIG_M);
            }
            let mut best = Doubles::splat(f64::MIN);
            for (index, block) in self.coordinates.chunks_exact(program.rhs.len()).enumerate() {
                let mut steps = Doubles::splat(f64::MAX);
                for ((&values, &rhs), &per_step) in block.iter().zip(&program.rhs).zip(&per_step) {
                    steps = isa.min(steps, isa.mul(isa.sub(values, Doubles::splat(rhs)), Doubles::splat(per_step)));
                }
                best = isa.max(best, isa.tag(steps, 8 * index));
            }
            isa.top(best)
        });
        let held = |place: usize| Some(self.positions[place]).filter(|&position| position != VACANT);
        if best > -BIG_M.sqrt() { held(Doubles::tag_of(best)).or_else(|| held(0)) } else { None }
    }

    fn put(&mut self, reference: &Reference, place: usize, position: u32) {
        self.positions[place] = position;
        let block = &mut self.coordinates[place / 8 * reference.dimension()..];
        for (coordinate, &value) in block.iter_mut().zip(reference.point(position as usize)) {
            coordinate.0[place % 8] = value;
        }
    }
}

/// The place that holds `position`. The loop has no early exit, so that it compiles to vector code.
fn find(positions: &[u32], position: u32) -> Option<usize> {
    let place =
        (1..).zip(positions).fold(0u32, |found, (place, &held)| found | if held == position { place } else { 0 });
    (place as usize).checked_sub(1)
}
