//! The native back end: a dense primal simplex with column generation.
//!
//! An [`Attempt`] pivots one program's small [`Tableau`](tableau::Tableau) over a
//! [`WorkingSet`](working_set::WorkingSet) of points, which starts from the [`Recent`] peers of its
//! neighbours. At each optimum it waits for a scan of the whole reference set, which brings in
//! better points or proves that there are none. Several attempts wait together and share the scan,
//! and one that ends on one of the [`ProvedHyperplanes`] needs none.
//!
//! Before all that, an LP with few rows tries the [`Walk`] over the facets of earlier ones.

mod attempt;
mod basis;
mod facet;
mod lookahead;
mod proved;
mod recent;
mod tableau;
mod walk;
mod working_set;

use std::cell::Cell;

use attempt::{Attempt, State};
use lookahead::Lookahead;
use proved::ProvedHyperplanes;
use recent::Recent;
use walk::Walk;
pub use walk::keeps_facets;

use super::feed::{Backend, Feed};
use super::task::{Next, Task};
use super::{Halt, Lines, Outcome, Reference, VectorPath, fallback};

/// Programs in flight. More would share each scan wider, but push the tableaus out of the cache.
const LANES: usize = 8;

pub struct Native {
    lanes: Vec<Lane>,
    memory: Memory,
}

/// What a session has learnt from its programs so far.
#[derive(Default)]
struct Memory {
    recent: Recent,
    proved: ProvedHyperplanes,
    lookahead: Lookahead,
    walk: Walk,
}

#[derive(Default)]
struct Lane {
    task: Task,
    attempt: Attempt,
    neighbours: Vec<u32>,
}

thread_local! {
    /// The buffers of this thread's last session. Sessions are short, and growing them anew is dear.
    static SPARE: Cell<(Vec<Lane>, Memory)> = Cell::default();
}

impl Native {
    pub fn new() -> Self {
        let (lanes, Memory { lookahead, walk, .. }) = SPARE.take();
        let (lookahead, walk) = (lookahead.without_experience(), walk.without_experience());
        Self { lanes, memory: Memory { lookahead, walk, ..Memory::default() } }
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        SPARE.set((std::mem::take(&mut self.lanes), std::mem::take(&mut self.memory)));
    }
}

impl Backend for Native {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let width = feed.remaining().min(LANES);
        self.lanes.resize_with(self.lanes.len().max(width), Lane::default);
        self.memory.recent.follow(feed.reference);
        self.memory.proved.follow(feed.reference);
        self.memory.lookahead.clear();
        let lanes = &mut self.lanes[..width];
        lanes.iter_mut().for_each(|lane| lane.attempt.state = State::Idle);
        loop {
            for lane in lanes.iter_mut() {
                lane.work_until_scan(&mut self.memory, feed)?;
            }
            let waiting = lanes.iter_mut().filter(|lane| lane.attempt.state == State::Waiting);
            let mut probes: Vec<_> = waiting.map(|lane| &mut lane.attempt.pricing.probe).collect();
            if probes.is_empty() {
                feed.tally().pivots += std::mem::take(&mut self.memory.walk.pivots);
                return Ok(());
            }
            feed.reference.quantised.scan(feed.path, &mut probes);
            // All at once, so that one lane's points arrive from memory while those before it pivot.
            for lane in lanes.iter_mut().filter(|lane| lane.attempt.state == State::Waiting) {
                lane.attempt.pricing.suggest(feed.path, feed.reference);
            }
        }
    }

    fn expect(&mut self, reference: &Reference, count: usize) {
        self.memory.walk.follow(reference, count);
    }

    fn solve_lines(
        &mut self,
        path: VectorPath,
        reference: &Reference,
        lines: &Lines,
        first: usize,
        steps: &mut [Option<f64>],
    ) -> (usize, u64) {
        let walk = &mut self.memory.walk;
        (walk.solve_lines(path, reference, lines, first, steps), std::mem::take(&mut walk.pivots))
    }
}

impl Lane {
    /// Takes in the last scan, then solves programs until one needs the next or none is left.
    fn work_until_scan(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<(), Halt> {
        let (task, attempt) = (&mut self.task, &mut self.attempt);
        let Memory { recent, proved, lookahead, walk } = memory;
        loop {
            if attempt.state == State::Idle {
                if !lookahead.next(feed, task, &mut self.neighbours)? {
                    return Ok(());
                }
                if walk.solve(feed.path, feed.reference, task) {
                    lookahead.learn_rounds(0.0);
                    if feed.answered(task)? == Next::Done {
                        continue;
                    }
                    // A tie-break is the tableau's work, and starts from these peers.
                    recent.note(feed.reference, &task.answer.peers);
                }
                attempt.start(task, recent, &mut self.neighbours, feed);
            }
            attempt.work(task, proved, feed);
            let is_own_answer = attempt.state == State::Solved;
            match attempt.state {
                State::Waiting => return Ok(()),
                State::Solved => {}
                _ => fallback::solve(task, feed)?,
            }
            recent.note(feed.reference, &task.answer.peers);
            if is_own_answer && task.answer.outcome == Outcome::Optimal && walk.takes(&task.program) {
                walk.learn(feed.path, feed.reference, task, attempt.basis());
            }
            match feed.answered(task)? {
                Next::Done => {
                    lookahead.learn(task, feed.reference.space(), attempt.rounds, !self.neighbours.is_empty());
                    attempt.state = State::Idle;
                }
                Next::Resume if is_own_answer => attempt.resume(task, feed),
                Next::Resume | Next::Restart => attempt.start(task, recent, &mut Vec::new(), feed),
            }
        }
    }
}
