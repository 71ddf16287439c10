//! Enhanced Hierarchical Decomposition (Khezrimotlagh, Zhu, Cook and Toloo 2019): the boundary of a small promising
//! subset rules out most units with small LPs. [`Boundary`] poses every LP, unless `inner` is BuildHull, which then
//! does steps 2 and 4.

use super::boundary::{Boundary, kind_of};
use super::{Method, without};
use crate::dea::preprocess::{by_prescore, dimension_sorting};
use crate::dea::{Frontier, Halt, Run, Technology};

pub fn find(run: &Run, technology: &Technology, units: &[u32], method: &Method) -> Result<Frontier, Halt> {
    let boundary = Boundary::new(technology);

    // 1. Select the subset: the units of dimension sorting, filled up by descending pre-score.
    let extreme = dimension_sorting(technology, units);
    let ranked = without(&by_prescore(run, technology, units, true)?, &extreme);
    let size = method.subset_size.unwrap_or(units.len().isqrt());
    let (filling, others) = ranked.split_at(size.saturating_sub(extreme.len()).min(ranked.len()));
    let subset = sorted_union(&extreme, filling);
    run.record_frontier_metrics(|metrics| metrics.preprocessed += extreme.len());

    // 2. Keep the subset's own boundary.
    run.begin_phase1_step("step2", subset.len());
    let subset_boundary = boundary.frontier_of(run, method.inner, &subset, &extreme)?;
    run.show_frontier_size(subset_boundary.len());

    // 3. Keep the other units that are not strictly inside the hull of the subset's boundary.
    run.begin_phase1_step("step3", others.len());
    let exterior = boundary.not_inside(run, &run.reference(technology, &subset_boundary), others)?;
    let union = sorted_union(&subset_boundary, &exterior);
    run.record_frontier_metrics(|metrics| *metrics.productivity.get_or_insert(0) += units.len() - union.len());
    if exterior.is_empty() {
        return Ok(Frontier::new(kind_of(method.inner), subset_boundary));
    }

    // 4. The boundary of the units kept in steps 2 and 3 is the boundary of all units.
    run.begin_phase1_step("step4", union.len());
    Ok(Frontier::new(kind_of(method.inner), boundary.frontier_of(run, method.inner, &union, &extreme)?))
}

fn sorted_union(first: &[u32], second: &[u32]) -> Vec<u32> {
    let mut union = [first, second].concat();
    union.sort_unstable();
    union
}
