//! What happens to a program whose answer failed the check.
//!
//! Both fallbacks start from the peers of that answer and add other points by scans, so their cost depends on the
//! number of points near the optimum more than on the size of the reference set.

use super::feed::Feed;
use super::highs::Formulation;
use super::task::Task;
use super::{Halt, Solver, exact};

/// A larger reference set is sifted. HiGHS solves with this many columns in about the time that a second round of
/// sifting takes.
const MAX_UNSIFTED_IN_FALLBACK: usize = 256;

/// Tries HiGHS on a new model scaled to this program, then the exact simplex, and last, for a slack maximisation,
/// the exact simplex with a relaxed right-hand side.
pub fn solve(task: &mut Task, feed: &mut Feed) -> Result<(), Halt> {
    feed.tally().fallbacks += 1;
    let watcher = feed.watcher();
    let program = &task.program;
    let mut afresh = Formulation::new(
        Solver::HighsDual,
        watcher,
        feed.reference,
        &program.row_size,
        program.rays().len(),
        MAX_UNSIFTED_IN_FALLBACK,
    );
    if afresh.solve(task, feed) || exact::solve(task, feed) || task.relax_tie_break() && exact::solve(task, feed) {
        return Ok(());
    }
    Err(if watcher.is_cancelled() { Halt::Cancelled } else { Halt::Unsolved(task.index) })
}
