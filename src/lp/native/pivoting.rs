//! The scouts' pivots: the revised simplex with partial pricing, on several programs in lockstep.
//!
//! A round prices one segment of the [`Shortlist`] for every program, and each takes the best column that it finds there
//! (Dantzig's rule). A single program would leave the processor waiting, since each part of a pivot needs the one before.
//! So a round does all the pricing, then all the ratio tests, and then all the updates.

use super::SLOTS;
use super::revised::{MAX_SCOUT_ROWS, RevisedBasis, Variable};
use super::shortlist::{Shortlist, unit_length_factor};
use crate::lp::program::Program;
use crate::lp::scaled::sum_entry;
use crate::lp::simd::{Isa, Singles, ones};
use crate::lp::{Reference, Sum};

/// A program fails after this many pivots per row. Most end within five per row.
const MAX_PIVOTS_PER_ROW: usize = 32;
/// A smaller reduced cost, as a share of the step's size, may be the rounding of single precision.
const MIN_REDUCED_COST: f64 = 4e-6;

/// Why a program's pivots stopped.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stop {
    /// No surplus, and no point of the shortlist, can enter.
    #[default]
    Optimum,
    /// The basis is feasible, and the step has reached `enough`.
    Enough,
    /// There was no first basis, or the limit on pivots was reached.
    Failed,
}

/// One program's basis, and what steers its pivots.
#[derive(Default)]
pub struct Pivoting {
    pub basis: RevisedBasis,
    pub stop: Stop,
    /// By row: what turns a dual value into the reduced cost of that row's surplus, on the scale of the shortlist.
    surplus_factors: [Singles; MAX_SCOUT_ROWS / 16],
    min_reduced_cost: f32,
    enough: f64,
    excluded: Option<u32>,
    pivots_left: usize,
    /// The segments still to be priced, with no pivot, before the basis is optimal over the shortlist.
    segments_left: usize,
    /// The variable that is about to enter.
    entering: Variable,
}

impl Pivoting {
    /// See [`RevisedBasis::start`].
    pub fn start(&mut self, program: &Program, reference: &Reference, position: Option<u32>) {
        let space = reference.space();
        self.stop = if self.basis.start(program, reference, position) { Stop::Optimum } else { Stop::Failed };
        self.enough = program.enough.unwrap_or(f64::INFINITY);
        self.excluded = program.excluded;
        self.pivots_left = MAX_PIVOTS_PER_ROW * space.equations();
        // The shortlist's points have a length of one, so surpluses are measured on the unit scaled likewise.
        let sizes = &program.row_size;
        let shrink = unit_length_factor(sizes, sum_entry(space.sum));
        let in_sum_row = matches!(space.sum, Sum::AtMostOne | Sum::AtLeastOne).then_some(&1.0);
        self.surplus_factors = Default::default();
        let factors: &mut [f32] = bytemuck::cast_slice_mut(&mut self.surplus_factors);
        for (factor, size) in factors.iter_mut().zip(sizes.iter().chain(in_sum_row)) {
            *factor = (-size * shrink) as f32;
        }
        self.min_reduced_cost = (MIN_REDUCED_COST * self.basis.step_size * shrink) as f32;
    }

    /// Pivots on a point that a scan has found, and returns whether it could enter.
    #[inline(always)]
    pub fn enter<I: Isa>(&mut self, isa: I, reference: &Reference, position: u32) -> bool {
        self.stop = Stop::Optimum;
        self.entering = Variable::Point(position);
        let can_enter = self.basis.ratio_test(isa, reference, self.entering);
        if can_enter {
            self.pivot(isa);
        }
        can_enter
    }

    #[inline(always)]
    fn pivot<I: Isa>(&mut self, isa: I) {
        self.basis.pivot(isa, self.entering);
        self.pivots_left -= 1;
        if self.pivots_left == 0 {
            self.stop = Stop::Failed;
        } else if self.basis.step() >= self.enough && self.basis.is_feasible() {
            self.stop = Stop::Enough;
        }
    }

    /// By lane: the greatest reduced cost of a surplus, tagged with its row.
    #[inline(always)]
    fn price_surpluses<I: Isa>(&self, isa: I) -> Singles {
        let [low, high] = self.basis.duals;
        let [low_factors, high_factors] = self.surplus_factors;
        isa.max32(isa.index32(isa.mul32(low, low_factors), 0), isa.index32(isa.mul32(high, high_factors), 16))
    }
}

/// Pivots the `programs` that have a bit in `wanted` until each has stopped, and returns the number of pivots.
#[inline(always)]
pub fn pivot_together<I: Isa>(
    isa: I,
    programs: &mut [impl AsMut<Pivoting>],
    wanted: u32,
    shortlist: &mut Shortlist,
    reference: &Reference,
) -> u64 {
    let segments = shortlist.segments();
    // `active` and `moving` have a bit for each program, so that no branch depends on how one of them fares.
    let mut active = 0;
    for index in ones(wanted) {
        let program = programs[index].as_mut();
        program.segments_left = segments;
        active |= u32::from(program.stop == Stop::Optimum) << index;
    }
    let mut pivots = 0;
    // By program, then by lane: the greatest reduced cost, tagged with its row or its place in the segment.
    let mut best = [Singles::default(); SLOTS];
    while active != 0 {
        let segment = shortlist.next_segment();
        let mut moving = 0;
        for index in ones(active) {
            let program = programs[index].as_mut();
            let mut greatest = [program.price_surpluses(isa), Singles::default()];
            segment.each_block(
                isa,
                bytemuck::cast_slice(&program.basis.duals),
                program.basis.tight_rows,
                #[inline(always)]
                |block, heights| {
                    let tagged = isa.index32(heights, MAX_SCOUT_ROWS + 16 * block);
                    greatest[block % 2] = isa.max32(greatest[block % 2], tagged);
                },
            );
            best[index] = isa.max32(greatest[0], greatest[1]);
            moving |= u32::from(isa.above32(best[index], Singles([program.min_reduced_cost; 16])) != 0) << index;
            program.segments_left -= 1;
            active &= !(u32::from(program.segments_left == 0) << index);
        }
        let mut barred = None;
        for index in ones(moving) {
            let program = programs[index].as_mut();
            let tag = Singles::index_of(isa.top32(best[index]));
            program.entering = match tag.checked_sub(MAX_SCOUT_ROWS) {
                // Dual values that overflow can nominate an empty place. `Step` stands in, which the ratio test refuses.
                Some(place) => segment.positions.get(place).map_or(Variable::Step, |&at| Variable::Point(at)),
                None => Variable::Surplus(tag as u32),
            };
            if let (Some(id), Variable::Point(position)) = (program.excluded, program.entering)
                && reference.ids[position as usize] == id
            {
                barred = Some(position);
                program.segments_left = segments;
                active |= 1 << index;
                moving &= !(1 << index);
                continue;
            }
            moving &= !(u32::from(!program.basis.ratio_test(isa, reference, program.entering)) << index);
        }
        for index in ones(moving) {
            let program = programs[index].as_mut();
            program.pivot(isa);
            program.segments_left = segments;
            active = active & !(1 << index) | u32::from(program.stop == Stop::Optimum) << index;
        }
        pivots += u64::from(moving.count_ones());
        // A program's excluded point would hide the rest of its segment from it. Others can find that point by a scan.
        if let Some(position) = barred {
            shortlist.remove(position);
        }
    }
    pivots
}
