//! The HiGHS back end: one warm [`Formulation`] that each LP changes a little.
//!
//! HiGHS's tolerances are absolute, so on the shared model a unit far smaller than the others can
//! get an answer that fails the check. That LP goes to the [`fallback`].

use super::feed::{Backend, Feed};
use super::highs::Formulation;
use super::task::{Next, Task};
use super::{Halt, Solver, Watcher, fallback};

/// HiGHS gets a column for every point of a reference set up to this size, and a larger set is sifted. A HiGHS ratio
/// test cannot be interrupted, and among columns with zero cost its time is quadratic in their number: a fraction of
/// a second at this size, but up to half a minute for 100,000.
const MAX_UNSIFTED_POINTS: usize = 16_384;

pub struct Highs<'a> {
    solver: Solver,
    watcher: &'a dyn Watcher,
    warm: Option<Formulation<'a>>,
    task: Task,
}

impl<'a> Highs<'a> {
    pub fn new(solver: Solver, watcher: &'a dyn Watcher) -> Self {
        Self { solver, watcher, warm: None, task: Task::default() }
    }
}

impl Backend for Highs<'_> {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let reference = feed.reference;
        let task = &mut self.task;
        while feed.next(task)? {
            self.warm.take_if(|warm| !warm.suits(reference, &task.program));
            let warm = self.warm.get_or_insert_with(|| {
                let unscaled = vec![1.0; reference.dimension()];
                let rays = task.program.rays().len();
                Formulation::new(self.solver, self.watcher, reference, &unscaled, rays, MAX_UNSIFTED_POINTS)
            });
            loop {
                if !warm.solve(task, feed) {
                    fallback::solve(task, feed)?;
                }
                if feed.answered(task)? == Next::Done {
                    break;
                }
            }
        }
        Ok(())
    }
}
