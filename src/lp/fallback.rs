//! What happens to a program whose answer failed the check.

use super::session::Feed;
use super::task::Task;
use super::{Halt, exact, highs};

/// Has HiGHS solve it on a new model scaled to it alone, or failing that, the exact solver.
pub fn solve(task: &mut Task, feed: &mut Feed) -> Result<(), Halt> {
    feed.tally().fallbacks += 1;
    if highs::solve_afresh(task, feed) || exact::solve(task, feed) {
        return Ok(());
    }
    Err(if feed.watcher().is_cancelled() { Halt::Cancelled } else { Halt::Unsolved(task.index) })
}
