//! Partial pricing: the points that a session's programs have needed so far, which are priced before any scan.
//!
//! A session's LPs are neighbours, and most points of a large frontier are no use to any of them. So once the shortlist
//! has filled, nearly every pivot takes its point from here, and an LP is left with the one scan that proves its
//! optimum. The shortlist only nominates points, so its rounding cannot affect the check.

use super::clock::Clock;
use super::revised::{ALL_ROWS, each_of};
use crate::lp::program::{Answer, Program};
use crate::lp::scaled::sum_entry;
use crate::lp::simd::{Isa, Singles, ones};
use crate::lp::{Reference, dot};

/// The list has this many places times √(rows × points). A longer one spares scans, which cost more in a larger set, but it
/// slows every LP, and its partial pricing takes more pivots.
const PLACES_FACTOR: f64 = 1.75;
/// So many of the points that a scan finds are listed. This LP and the next ones are likely to need them.
const FOUND_PER_ROW: usize = 2;
/// In twenty columns, this many points take a third of a core's second-level cache.
const MAX_PLACES: usize = 2048;
/// A point is nominated if its height is above this share of the hyperplane's terms. A lower one may be rounding.
const MIN_HEIGHT: f64 = 1e-6;
/// The blocks of sixteen points in a segment. Pricing so many takes about as long as a pivot.
const SEGMENT_BLOCKS: usize = 8;
const SEGMENT: usize = 16 * SEGMENT_BLOCKS;
const UNLISTED: u16 = u16::MAX;

#[derive(Default)]
pub struct Shortlist {
    arrangement: u64,
    /// The rows of a point's column, with the sum row if there is one.
    rows: usize,
    /// By place: its point's position.
    positions: Vec<u32>,
    /// By position: its point's place, or [`UNLISTED`].
    places: Vec<u16>,
    /// By segment, then by row. Each point's column is scaled to a length of one, so that large points do not win by size.
    columns: Vec<[Singles; SEGMENT_BLOCKS]>,
    clock: Clock,
    /// The segment that was priced last.
    segment: usize,
    /// Scratch: the duals, by row.
    duals: Vec<f32>,
}

/// Some places of the shortlist, which are priced together.
pub struct Segment<'a> {
    pub positions: &'a [u32],
    columns: &'a [[Singles; SEGMENT_BLOCKS]],
}

impl Segment<'_> {
    /// Calls `visit` with the number of each block, and the reduced costs of its points. An empty place has zero. The
    /// `duals` are zero but in `rows`, which has a bit for each.
    #[inline(always)]
    pub fn each_block<I: Isa>(&self, isa: I, duals: &[f32], rows: u32, visit: impl FnMut(usize, Singles)) {
        // As many blocks at a time as there are registers for, so that no sum waits for the one before.
        match I::REGISTERS {
            1 => self.each_block_by::<I, 8>(isa, duals, rows, visit),
            2 => self.each_block_by::<I, 4>(isa, duals, rows, visit),
            _ => self.each_block_by::<I, 2>(isa, duals, rows, visit),
        }
    }

    #[inline(always)]
    fn each_block_by<I: Isa, const BLOCKS: usize>(
        &self,
        isa: I,
        duals: &[f32],
        rows: u32,
        mut visit: impl FnMut(usize, Singles),
    ) {
        for first in (0..SEGMENT_BLOCKS).step_by(BLOCKS) {
            let mut heights = [Singles::default(); BLOCKS];
            each_of(
                rows,
                self.columns.len(),
                #[inline(always)]
                |row| {
                    for (block, heights) in heights.iter_mut().enumerate() {
                        *heights = isa.mul_add32(self.columns[row][first + block], Singles([duals[row]; 16]), *heights);
                    }
                },
            );
            for (block, heights) in heights.into_iter().enumerate() {
                visit(first + block, heights);
            }
        }
    }
}

impl Shortlist {
    /// The same buffers, with nothing learnt: a session's answers must not depend on earlier ones.
    pub fn with_history_cleared(self) -> Self {
        Self { arrangement: 0, ..self }
    }

    /// Starts the list anew, unless it holds points of this arrangement. A set that fits one segment is listed whole.
    pub fn switch_to(&mut self, reference: &Reference) {
        self.places.resize(self.places.len().max(reference.len()), UNLISTED);
        if std::mem::replace(&mut self.arrangement, reference.arrangement) == reference.arrangement {
            return;
        }
        self.positions.drain(..).for_each(|position| self.places[position as usize] = UNLISTED);
        self.rows = reference.dimension() + usize::from(sum_entry(reference.space.sum) != 0.0);
        self.columns.clear();
        self.columns.resize(self.rows, Default::default());
        let places = (PLACES_FACTOR * ((self.rows * reference.len()) as f64).sqrt()) as usize;
        self.clock = Clock::new(places.clamp(1, MAX_PLACES).next_multiple_of(SEGMENT), 0);
        self.segment = 0;
        if reference.len() <= SEGMENT {
            (0..reference.len() as u32).for_each(|position| self.put(reference, position));
        }
    }

    /// Lists the first of the points that a scan has found.
    pub fn record_found(&mut self, reference: &Reference, positions: &[u32]) {
        positions
            .iter()
            .take(FOUND_PER_ROW * reference.dimension())
            .for_each(|&position| self.put(reference, position));
    }

    /// Lists an answer's peers, which outlast points that a scan merely found.
    pub fn record_peers(&mut self, reference: &Reference, peers: &[(u32, f64)]) {
        for &(position, _) in peers {
            self.put(reference, position);
            self.clock.mark_used(self.places[position as usize].into());
        }
    }

    fn put(&mut self, reference: &Reference, position: u32) {
        if self.places[position as usize] != UNLISTED {
            return;
        }
        let place = self.clock.evict();
        match self.positions.get_mut(place) {
            Some(held) => {
                let evicted = &mut self.places[std::mem::replace(held, position) as usize];
                // A point that was removed from this place may since have been given another.
                *evicted = if usize::from(*evicted) == place { UNLISTED } else { *evicted };
            }
            None => self.positions.push(position),
        }
        self.places[position as usize] = place as u16;
        self.columns.resize(self.segments() * self.rows, Default::default());
        let point = reference.point(position as usize);
        let in_sum_row = sum_entry(reference.space.sum);
        let factor = unit_length_factor(point, in_sum_row);
        self.write(place, point.iter().chain([&in_sum_row]).map(|value| (value * factor) as f32));
    }

    /// Unlists a point that is listed.
    pub fn remove(&mut self, position: u32) {
        let place = std::mem::replace(&mut self.places[position as usize], UNLISTED);
        self.write(place.into(), std::iter::repeat(0.0));
    }

    fn write(&mut self, place: usize, column: impl Iterator<Item = f32>) {
        for (blocks, entry) in self.columns[place / SEGMENT * self.rows..][..self.rows].iter_mut().zip(column) {
            blocks[place % SEGMENT / 16].0[place % 16] = entry;
        }
    }

    pub fn segments(&self) -> usize {
        self.positions.len().div_ceil(SEGMENT).max(1)
    }

    /// Each segment in turn.
    #[inline(always)]
    pub fn next_segment(&mut self) -> Segment<'_> {
        self.segment = if self.segment + 1 < self.segments() { self.segment + 1 } else { 0 };
        self.segment_at(self.segment)
    }

    #[inline(always)]
    fn segment_at(&self, index: usize) -> Segment<'_> {
        Segment {
            positions: &self.positions[index * SEGMENT..],
            columns: &self.columns[index * self.rows..][..self.rows],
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
        let in_sum_row = sum_entry(reference.space.sum);
        self.duals.clear();
        self.duals.extend(answer.weights.iter().chain([&(answer.intercept * in_sum_row)]).map(|&dual| dual as f32));
        let terms = dot(&answer.weights, &program.row_size).abs() * unit_length_factor(&program.row_size, in_sum_row);
        let floor = Singles([(MIN_HEIGHT * terms) as f32; 16]);
        let mut highest = [floor; 2];
        let mut found_in = [Singles::default(); 2];
        for segment in 0..self.segments() {
            self.segment_at(segment).each_block(
                isa,
                &self.duals,
                ALL_ROWS,
                #[inline(always)]
                |block, heights| {
                    let number = Singles([(SEGMENT_BLOCKS * segment + block) as f32; 16]);
                    found_in[block % 2] = isa.pick32(heights, highest[block % 2], number, found_in[block % 2]);
                    highest[block % 2] = isa.max32(heights, highest[block % 2]);
                },
            );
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

/// The factor that gives a column a length of one.
pub fn unit_length_factor(point: &[f64], in_sum_row: f64) -> f64 {
    1.0 / (dot(point, point) + in_sum_row * in_sum_row).sqrt().max(1e-300)
}
