//! Partial pricing: the points that a session's programs have needed so far, which are priced before any scan.
//!
//! A session's LPs are neighbours, and most points of a large frontier are no use to any of them. So once the shortlist
//! has filled, nearly every round of column generation takes its points from here, and an LP is left with the one scan
//! that proves its optimum. The shortlist only nominates points, so its rounding cannot affect the check.

use super::clock::Clock;
use crate::lp::program::{Answer, Program};
use crate::lp::simd::{Isa, Singles, ones};
use crate::lp::{Reference, dot};

/// A smaller reference set is scanned as quickly as a shortlist is priced.
const MIN_REFERENCE_POINTS: usize = 256;
/// With more rows an LP has more peers, and its neighbours have more that it lacks.
const PLACES_PER_ROW: usize = 100;
/// In twenty columns, this many points take a third of a core's second-level cache.
const MAX_PLACES: usize = 2048;
/// A point is nominated if its height is above this share of the hyperplane's terms. A lower one may be rounding.
const MIN_HEIGHT: f64 = 1e-6;
/// How many blocks of sixteen points are priced together, so that no sum waits for the one before.
const BLOCKS_AT_ONCE: usize = 4;
const UNLISTED: u16 = u16::MAX;

#[derive(Default)]
pub struct Shortlist {
    arrangement: u64,
    /// By place: its point's position.
    positions: Vec<u32>,
    /// By position: its point's place, or [`UNLISTED`].
    places: Vec<u16>,
    /// By block of sixteen places, then by coordinate, with a last one for the intercept to multiply.
    coordinates: Vec<Singles>,
    clock: Clock,
    /// Scratch: the weights, then the intercept.
    hyperplane: Vec<f32>,
}

impl Shortlist {
    /// The same buffers, with nothing learnt: a session's answers must not depend on earlier ones.
    pub fn with_history_cleared(self) -> Self {
        Self { arrangement: 0, ..self }
    }

    /// Empties the list, unless it holds points of this arrangement.
    pub fn switch_to(&mut self, reference: &Reference) {
        if std::mem::replace(&mut self.arrangement, reference.arrangement) != reference.arrangement {
            self.positions.drain(..).for_each(|position| self.places[position as usize] = UNLISTED);
            self.coordinates.clear();
            self.clock = Clock::new(MAX_PLACES.min(PLACES_PER_ROW * reference.dimension()), 0);
        }
        self.places.resize(self.places.len().max(reference.len()), UNLISTED);
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// Lists a point. A peer outlasts a point that a scan merely found.
    pub fn record(&mut self, reference: &Reference, position: u32, is_peer: bool) {
        if reference.len() < MIN_REFERENCE_POINTS {
            return;
        }
        if self.places[position as usize] == UNLISTED {
            self.put(reference, position);
        }
        if is_peer {
            self.clock.mark_used(self.places[position as usize].into());
        }
    }

    fn put(&mut self, reference: &Reference, position: u32) {
        let height = reference.dimension() + 1;
        let place = self.clock.evict();
        match self.positions.get_mut(place) {
            Some(held) => self.places[std::mem::replace(held, position) as usize] = UNLISTED,
            None => self.positions.push(position),
        }
        self.places[position as usize] = place as u16;
        let blocks = self.positions.len().div_ceil(16).next_multiple_of(BLOCKS_AT_ONCE);
        self.coordinates.resize(blocks * height, Singles::default());
        let factor = reference.rank_factor(position as usize);
        let values = reference.point(position as usize).iter().chain(&[1.0]);
        for (lanes, value) in self.coordinates[place / 16 * height..].iter_mut().zip(values) {
            lanes.0[place % 16] = (value * factor) as f32;
        }
    }

    /// Lists in `above` the positions of up to 32 of the highest points above the hyperplane of `answer`: for each lane,
    /// the highest in the odd blocks and in the even ones.
    #[inline(always)]
    pub fn price<I: Isa>(
        &mut self,
        isa: I,
        reference: &Reference,
        program: &Program,
        answer: &Answer,
        above: &mut Vec<u32>,
    ) {
        self.hyperplane.clear();
        self.hyperplane.extend(answer.weights.iter().chain([&answer.intercept]).map(|&weight| weight as f32));
        let terms = dot(&answer.weights, &program.row_size).abs() * reference.space.rank_factor(&program.row_size);
        let floor = Singles([(MIN_HEIGHT * terms) as f32; 16]);
        let height = self.hyperplane.len();
        let mut highest = [floor; 2];
        let mut found_in = [Singles::default(); 2];
        for (group, blocks) in self.coordinates.chunks_exact(BLOCKS_AT_ONCE * height).enumerate() {
            let blocks: [&[Singles]; BLOCKS_AT_ONCE] = std::array::from_fn(|block| &blocks[block * height..][..height]);
            let mut heights = [Singles::default(); BLOCKS_AT_ONCE];
            for (row, &weight) in self.hyperplane.iter().enumerate() {
                for block in 0..BLOCKS_AT_ONCE {
                    heights[block] = isa.mul_add32(blocks[block][row], Singles([weight; 16]), heights[block]);
                }
            }
            for (block, heights) in heights.into_iter().enumerate() {
                let number = Singles([(BLOCKS_AT_ONCE * group + block) as f32; 16]);
                found_in[block % 2] = isa.pick32(heights, highest[block % 2], number, found_in[block % 2]);
                highest[block % 2] = isa.max32(heights, highest[block % 2]);
            }
        }
        above.clear();
        for (heights, blocks) in highest.into_iter().zip(found_in) {
            for lane in ones(isa.above32(heights, floor)) {
                above.extend(self.positions.get(16 * blocks.0[lane] as usize + lane));
            }
        }
        if let Some(id) = program.excluded {
            above.retain(|&position| reference.ids[position as usize] != id);
        }
    }
}
