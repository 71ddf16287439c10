//! Tasks that are posed ahead of their turn, so that one scan finds the neighbours of them all.
//!
//! In many dimensions the last program's peers are a poor guide to the next one's, and column generation needs many
//! rounds. The points nearest the unit are a far better first working set, but finding them costs a scan. So they
//! are sought only while recent programs have needed many rounds.

use crate::lp::feed::Feed;
use crate::lp::pricing::list_candidates;
use crate::lp::quantised::Probe;
use crate::lp::simd::vectorised;
use crate::lp::task::Task;
use crate::lp::{Halt, Lp, Outcome, Solution, Space};

/// How many tasks are posed together: as many as one scan serves at full speed.
const TASKS_AHEAD: usize = 8;
/// Neighbours are sought while programs average more rounds than this, because the search costs about one round.
const MIN_ROUNDS_TO_SEARCH: f64 = 0.9;
/// The threshold for a reference set with [patches](crate::lp::patches). It is lower because they make the search
/// cheap, and a first round with a poor hyperplane costly.
const MIN_ROUNDS_TO_SEARCH_PATCHES: f64 = 0.5;
/// The mean of the rounds at a session's start. It lies between the two thresholds, so the search is on from the
/// start only where there are patches.
const INITIAL_ROUNDS: f64 = 0.6;
/// The rounds that a search counts as. It is a little below `MIN_ROUNDS_TO_SEARCH`, so that searching stops once
/// programs need no further rounds.
const ROUNDS_PER_SEARCH: f64 = 0.8;
/// If steps usually move the unit by more than this share of its size, its own neighbours are no guide to its peers.
/// The neighbours of its likely projection on the frontier are sought instead.
const LONG_STEP: f64 = 0.4;
/// The mean of the rounds covers about this many programs. It is long, because rounds vary much between programs.
const ROUNDS_MEMORY: f64 = 16.0;
/// The means of the step cover about this many programs. They are short, because the step changes smoothly along the
/// spatial order.
const STEP_MEMORY: f64 = 6.0;

#[derive(Default)]
pub struct Lookahead {
    queue: Vec<Queued>,
    /// `queue[next..filled]` holds the tasks that wait for their turn.
    next: usize,
    filled: usize,
    means: RunningMeans,
}

/// Running means over the session's programs.
#[derive(Default)]
struct RunningMeans {
    /// Rounds of column generation.
    rounds: f64,
    /// `β·Σ direction`, in scaled coordinates.
    length: f64,
    /// How far the step moved the unit, as a share of the unit's size, and at most one.
    relative_step: f64,
}

#[derive(Default)]
struct Queued {
    task: Box<Task>,
    probe: Probe,
    neighbours: Vec<u32>,
}

impl Lookahead {
    /// The same buffers, with nothing learnt: a session's answers must not depend on earlier ones.
    pub fn with_history_cleared(self) -> Self {
        Self { means: RunningMeans { rounds: INITIAL_ROUNDS, ..RunningMeans::default() }, ..self }
    }

    /// Forgets the tasks of a batch that was cut short.
    pub fn clear(&mut self) {
        self.next = self.filled;
    }

    pub fn learn_rounds(&mut self, rounds: f64) {
        self.means.rounds += (rounds - self.means.rounds) / ROUNDS_MEMORY;
    }

    /// Updates the means with a finished task.
    pub fn learn(&mut self, task: &Task, space: &Space, rounds: u32, had_neighbours: bool) {
        self.learn_rounds(f64::from(rounds) + ROUNDS_PER_SEARCH * f64::from(had_neighbours));
        let means = &mut self.means;
        let lp = &task.lp;
        let solution = &task.solution;
        if solution.outcome != Outcome::Optimal || lp.enough.is_some() {
            return;
        }
        let mut length = 0.0;
        let mut travelled = 0.0;
        let mut size = f64::MIN_POSITIVE;
        for (row, scale) in space.scale.iter().enumerate().filter(|&(row, _)| lp.direction[row] > 0.0) {
            let moved = solution.step * lp.direction[row];
            length += moved * scale;
            travelled += (lp.rhs[row] + moved - lp.unit[row]).abs() * scale;
            size += lp.unit[row].abs() * scale;
        }
        means.length += (length - means.length) / STEP_MEMORY;
        means.relative_step += ((travelled / size).min(1.0) - means.relative_step) / STEP_MEMORY;
    }

    /// Puts the next task in `task` and the positions of its neighbours, if they were sought, in
    /// `neighbours`. False when there is none left. For `shortcut`, see [`Feed::next_unless`].
    pub fn next(
        &mut self,
        feed: &mut Feed,
        task: &mut Box<Task>,
        neighbours: &mut Vec<u32>,
        shortcut: impl FnMut(&Lp, &mut Solution) -> bool,
    ) -> Result<bool, Halt> {
        neighbours.clear();
        if self.next == self.filled {
            let min_rounds = if feed.reference.quantised.has_patches() {
                MIN_ROUNDS_TO_SEARCH_PATCHES
            } else {
                MIN_ROUNDS_TO_SEARCH
            };
            // The points nearest a unit are likely peers only if all the points are on the frontier.
            if self.means.rounds <= min_rounds || !feed.reference.is_frontier {
                return feed.next_unless(task, shortcut);
            }
            self.refill(feed, shortcut)?;
        }
        let Some(queued) = self.queue[..self.filled].get_mut(self.next) else { return Ok(false) };
        self.next += 1;
        std::mem::swap(task, &mut queued.task);
        std::mem::swap(neighbours, &mut queued.neighbours);
        Ok(true)
    }

    /// Poses the next tasks, and finds the neighbours of them all in one scan.
    fn refill(&mut self, feed: &mut Feed, mut shortcut: impl FnMut(&Lp, &mut Solution) -> bool) -> Result<(), Halt> {
        self.queue.resize_with(TASKS_AHEAD, Queued::default);
        self.next = 0;
        self.filled = 0;
        while self.filled < TASKS_AHEAD && feed.next_unless(&mut self.queue[self.filled].task, &mut shortcut)? {
            let Queued { task, probe, .. } = &mut self.queue[self.filled];
            let lp = &task.lp;
            if self.means.relative_step > LONG_STEP && task.program.has_direction {
                let step = self.means.length / task.program.direction.iter().sum::<f64>();
                let landing: Vec<f64> =
                    lp.rhs.iter().zip(&lp.direction).map(|(rhs, direction)| rhs + step * direction).collect();
                feed.reference.set_neighbour_query(probe, &landing);
            } else {
                feed.reference.set_neighbour_query(probe, &lp.unit);
            }
            self.filled += 1;
        }
        let mut probes: Vec<_> = self.queue[..self.filled].iter_mut().map(|queued| &mut queued.probe).collect();
        feed.reference.nearness().scan_near(feed.path, &feed.reference.quantised, &mut probes);
        for Queued { task, probe, neighbours } in &mut self.queue[..self.filled] {
            vectorised!(feed.path, isa => list_candidates(isa, probe, feed.reference, task.lp.excluded, neighbours));
        }
        feed.tally().scans += self.filled as u64;
        Ok(())
    }
}
