//! Hierarchical Decomposition (Barr and Durchholz 1997): a unit that is inefficient within a block of units is
//! inefficient among all of them.
//!
//! 1. Cut the surviving units into blocks of at most `block_size`, and keep the frontier of each block.
//! 2. Multiply `block_size` by `block_growth`. Go back to 1, unless one block holds all survivors or more than
//!    `switch_point` of the level's units survived.
//! 3. Find the frontier of the survivors as one block.

use super::Method;
use super::boundary::{Boundary, kind_of};
use crate::dea::{Frontier, Halt, Run, Technology};

pub fn find(run: &Run, technology: &Technology, units: &[u32], method: &Method) -> Result<Frontier, Halt> {
    let boundary = Boundary::new(technology);
    let mut survivors = units.to_vec();
    let mut block_size = method.block_size as f64;
    let mut level = 1;
    while survivors.len() as f64 > block_size {
        run.begin_phase1_step(&format!("level{level}"), survivors.len());
        // Blocks of nearly equal size, since a very small last block would drop few units.
        let size = survivors.len().div_ceil(survivors.len().div_ceil(block_size as usize));
        let kept = run.chunks(&survivors, size, |within, block| {
            boundary.frontier_of(within, method.inner, block, &[]).inspect(|_| run.advance(block.len()))
        })?;
        let before = std::mem::replace(&mut survivors, kept.concat()).len();
        run.show_frontier_size(survivors.len());
        block_size *= method.block_growth;
        level += 1;
        if survivors.len() as f64 > method.switch_point * before as f64 {
            break;
        }
    }
    run.begin_phase1_step(&format!("level{level}"), survivors.len());
    run.record_frontier_metrics(|metrics| *metrics.productivity.get_or_insert(0) += units.len() - survivors.len());
    Ok(Frontier::new(kind_of(method.inner), boundary.frontier_of(run, method.inner, &survivors, &[])?))
}
