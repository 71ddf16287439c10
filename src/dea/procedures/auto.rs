//! The default procedure, and the fastest: a dominance filter, then BuildHull in rounds, with no pre-scores to sort.
//! On large data, one sweep drops most interior units as soon as the partial hull holds them.
//! `docs/study.md` has the measurements behind this choice.

use super::hull::Hull;
use super::without;
use crate::dea::preprocess::{dimension_sorting, drop_dominated};
use crate::dea::{Frontier, Halt, Run, Technology};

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

/// `units` in bit-reversed order of their indices, so that every round takes units from all over the file. Files often
/// come sorted by size or region, and a round of such neighbours would find the same frame element again and again.
fn scattered(units: &[u32]) -> Vec<u32> {
    let bits = units.len().next_power_of_two().trailing_zeros().max(1);
    (0..1u32 << bits).filter_map(|index| units.get((index.reverse_bits() >> (32 - bits)) as usize).copied()).collect()
}
