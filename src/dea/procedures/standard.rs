//! The standard method, one full-size LP for each unit, and restricted basis entry (Ali 1993), in
//! which a unit found inefficient leaves the later LPs.

use crate::dea::{Frontier, FrontierKind, Halt, Procedure, Run, Technology};
use crate::lp::Reference;

/// RBE removes inefficient units from the reference set in this many rounds, and not after every LP. The LPs of a round
/// share a reference set, so they can run in parallel. None has more than 0.5% of the units as needless columns.
const RBE_ROUNDS: usize = 200;

/// Solves the caller's LP for some units against a reference set, and returns those of them that are on the boundary.
pub type Judge<'a> = &'a dyn Fn(&Run, &Reference, &[u32]) -> Result<Vec<u32>, Halt>;

/// Runs the standard method or RBE with the LP of `judge`.
pub fn sweep(
    run: &Run,
    technology: &Technology,
    units: &[u32],
    procedure: Procedure,
    judge: Judge,
) -> Result<Frontier, Halt> {
    run.begin_phase1_step(&procedure.to_string(), units.len());
    let rounds = if procedure == Procedure::Rbe { RBE_ROUNDS } else { 1 };
    let mut reference = run.reference(technology, units);
    let mut boundary = Vec::new();
    let mut is_dropped = vec![false; technology.data.len()];
    for round in units.chunks(units.len().div_ceil(rounds).max(1)) {
        let left: Vec<u32> = reference.ids().iter().copied().filter(|&unit| !is_dropped[unit as usize]).collect();
        if left.len() < reference.len() {
            reference = Reference::in_order(&technology.space, &technology.data.points, &left);
        }
        let staying = judge(run, &reference, round)?;
        round.iter().for_each(|&unit| is_dropped[unit as usize] = true);
        staying.iter().for_each(|&unit| is_dropped[unit as usize] = false);
        boundary.extend(staying);
        run.show_frontier_size(boundary.len());
    }
    Ok(Frontier::new(FrontierKind::Boundary, boundary))
}
