//! The native back end: a dense primal simplex with column generation.
//!
//! An [`Attempt`] pivots one program's small [`Tableau`](tableau::Tableau) over a
//! [`WorkingSet`](working_set::WorkingSet) of points, which starts from the [`Recent`] peers of its
//! neighbours. At each optimum it waits for a scan of the whole reference set, which brings in
//! better points or proves that there are none. Several attempts wait together and share the scan,
//! and one that ends on one of the proved [`Facets`] needs none.

mod attempt;
mod basis;
mod facets;
mod lookahead;
mod recent;
mod tableau;
mod working_set;

use std::cell::Cell;

use attempt::{Attempt, State};
use facets::Facets;
use lookahead::Lookahead;
use recent::Recent;

use super::session::{Backend, Feed};
use super::task::{Next, Task};
use super::{Halt, fallback};

/// Programs in flight. More would share each scan wider, but push the tableaus out of the cache.
const LANES: usize = 8;

pub struct Native {
    lanes: Vec<Lane>,
    recent: Recent,
    facets: Facets,
    lookahead: Lookahead,
}

#[derive(Default)]
struct Lane {
    task: Task,
    attempt: Attempt,
    neighbours: Vec<u32>,
}

thread_local! {
    /// The buffers of this thread's last session. Sessions are short, and growing them anew is dear.
    static SPARE: Cell<(Vec<Lane>, Lookahead)> = Cell::default();
}

impl Native {
    pub fn new() -> Self {
        let (lanes, lookahead) = SPARE.take();
        Self { lanes, recent: Recent::default(), facets: Facets::default(), lookahead: lookahead.without_experience() }
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        SPARE.set((std::mem::take(&mut self.lanes), std::mem::take(&mut self.lookahead)));
    }
}

impl Backend for Native {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let width = feed.remaining().min(LANES);
        self.lanes.resize_with(self.lanes.len().max(width), Lane::default);
        self.recent.follow(feed.reference);
        self.facets.follow(feed.reference);
        self.lookahead.clear();
        let lanes = &mut self.lanes[..width];
        lanes.iter_mut().for_each(|lane| lane.attempt.state = State::Idle);
        loop {
            for lane in lanes.iter_mut() {
                lane.work_until_scan(&mut self.recent, &mut self.facets, &mut self.lookahead, feed)?;
            }
            let waiting = lanes.iter_mut().filter(|lane| lane.attempt.state == State::Waiting);
            let mut probes: Vec<_> = waiting.map(|lane| &mut lane.attempt.pricing.probe).collect();
            if probes.is_empty() {
                return Ok(());
            }
            feed.reference.panel.scan(feed.path, &mut probes);
        }
    }
}

impl Lane {
    /// Takes in the last scan, then solves programs until one needs the next or none is left.
    fn work_until_scan(
        &mut self,
        recent: &mut Recent,
        facets: &mut Facets,
        lookahead: &mut Lookahead,
        feed: &mut Feed,
    ) -> Result<(), Halt> {
        let (task, attempt) = (&mut self.task, &mut self.attempt);
        loop {
            if attempt.state == State::Idle {
                if !lookahead.next(feed, task, &mut self.neighbours)? {
                    return Ok(());
                }
                attempt.start(task, recent, &mut self.neighbours, feed);
            }
            attempt.work(task, facets, feed);
            let is_own_answer = attempt.state == State::Solved;
            match attempt.state {
                State::Waiting => return Ok(()),
                State::Solved => {}
                _ => fallback::solve(task, feed)?,
            }
            recent.note(feed.reference, &task.answer.peers);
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
