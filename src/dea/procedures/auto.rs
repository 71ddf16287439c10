//! The default procedure, and the fastest: a dominance filter, then BuildHull in rounds, with no pre-scores to sort.
//! On large data, one sweep drops most interior units as soon as the partial hull holds them.
//! `docs/study.md` has the measurements behind this choice.

use super::boundary::Boundary;
use super::hull::Hull;
use super::without;
use crate::dea::preprocess::{dimension_sorting, drop_dominated};
use crate::dea::{Frontier, FrontierKind, Halt, Run, Technology};

pub fn find(run: &Run, technology: &Technology, units: &[u32]) -> Result<Frontier, Halt> {
    let candidates = drop_dominated(run, technology, units)?;
    let extreme = dimension_sorting(technology, &candidates);
    let order = scattered(&without(&candidates, &extreme));
    run.record_frontier_metrics(|metrics| metrics.preprocessed += extreme.len());

    run.begin_phase1_step("buildhull", order.len());
    let mut hull = Hull::new(run, technology, &extreme, &order);
    hull.drops_interior_early = true;
    hull.decide_in_rounds(run, &order)?;
    hull.into_frontier(run)
}

/// The frame of `units`, some of which are a `frame` among themselves. It stays the same if the others are all clearly
/// inside it, as those of a late period mostly are.
pub fn extend(run: &Run, technology: &Technology, frame: &[u32], units: &[u32]) -> Result<Frontier, Halt> {
    let others: Vec<u32> = units.iter().copied().filter(|unit| frame.binary_search(unit).is_err()).collect();
    run.begin_phase1_step("buildhull", others.len());
    let mut kept = Boundary::new(technology).not_inside(run, &run.reference(technology, frame), &others)?;
    if kept.is_empty() {
        return Ok(Frontier::new(FrontierKind::Frame, frame.to_vec()));
    }
    kept.extend(frame);
    kept.sort_unstable();
    find(run, technology, &kept)
}

/// `units` in bit-reversed order of their indices, so that every round takes units from all over the file. Files often
/// come sorted by size or region, and a round of such neighbours would find the same frame element again and again.
fn scattered(units: &[u32]) -> Vec<u32> {
    let bits = units.len().next_power_of_two().trailing_zeros().max(1);
    (0..1u32 << bits).filter_map(|index| units.get((index.reverse_bits() >> (32 - bits)) as usize).copied()).collect()
}
