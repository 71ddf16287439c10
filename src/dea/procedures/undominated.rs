//! The frontier of the free disposal hull: the units that no other dominates. It takes no LP.

use crate::dea::preprocess::drop_dominated;
use crate::dea::unit_lp::UnitLp;
use crate::dea::{Frontier, FrontierKind, Halt, Run, Technology};
use crate::lp::{Lp, Outcome, Solution};

pub fn find(run: &Run, technology: &Technology, units: &[u32]) -> Result<Frontier, Halt> {
    let candidates = drop_dominated(run, technology, units)?;
    run.begin_phase1_step("dominance", candidates.len());
    let reference = run.reference(technology, &candidates);
    let kept = run.solve_each(
        &Undominated { scale: &technology.space.scale },
        &reference,
        technology.data,
        &candidates,
        |answers| {
            run.advance(answers.len());
            answers.into_iter().filter_map(|(unit, stays)| stays.then_some(unit)).collect::<Vec<u32>>()
        },
    )?;
    Ok(Frontier::new(FrontierKind::Frame, kept.concat()))
}

/// Searches for one point aⱼ ≥ aₒ with a positive sum of slacks, each times its column's scale. Any such point
/// dominates the unit aₒ.
struct Undominated<'a> {
    scale: &'a [f64],
}

impl UnitLp for Undominated<'_> {
    /// Whether the unit stays.
    type Answer = bool;

    fn pose(&self, _: u32, lp: &mut Lp) -> Option<bool> {
        lp.gain.copy_from_slice(self.scale);
        lp.enough = Some(f64::MIN_POSITIVE);
        None
    }

    /// If no point dominates the unit, its peer is the copy of it with the lowest id. Only that copy stays.
    fn read(&self, unit: u32, _: &Lp, solution: &Solution) -> bool {
        solution.outcome == Outcome::Optimal && solution.peers[0].0 == unit
    }
}
