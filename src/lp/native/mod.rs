//! The native back end: a dense primal simplex with column generation.
//!
//! An [`Attempt`] pivots one program's small [`Tableau`](tableau::Tableau) over a
//! [`WorkingSet`](working_set::WorkingSet) of points, which starts from the [`Recent`] peers of its
//! neighbours. At each optimum it waits for a scan of the whole reference set, which brings in
//! better points or proves that there are none. Several attempts wait together and share the scan,
//! and one that ends on one of the [`ProvedHyperplanes`] needs none.
//!
//! Most programs with a direction are solved sooner by a [`Scout`], which does the same in single precision
//! and refines the basis that it ends on. Before either, an LP with few rows tries the [`Walk`] over the facets of earlier ones.

mod attempt;
mod basis;
mod facet;
mod lookahead;
mod proved;
mod recent;
mod rough;
mod scout;
mod tableau;
mod walk;
mod working_set;

use std::cell::Cell;

use attempt::{Attempt, State};
use lookahead::Lookahead;
use proved::ProvedHyperplanes;
use recent::Recent;
use scout::Scout;
use walk::Walk;
pub use walk::keeps_facets;

use super::feed::{Backend, Feed};
use super::pricing::Pricing;
use super::task::{Next, Task};
use super::{Halt, Lines, Lp, Outcome, Reference, Solution, VectorPath, fallback};

/// Programs in flight. More would share each scan wider, but push the tableaus out of the cache.
const LANES: usize = 8;
/// No scout is sent while more than this share fail, as they do where many points tie.
const MOST_IN_VAIN: f64 = 0.4;
/// About how many programs that share remembers. It fades while none is sent, so that one is tried now and then.
const SCOUTING_MEMORY: f64 = 16.0;
const RESTING_MEMORY: f64 = 256.0;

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
    /// The share of recent scouts that left their task to the tableau.
    scouting_in_vain: f64,
}

#[derive(Default)]
struct Lane {
    /// Boxed, since the lookahead swaps it.
    task: Box<Task>,
    state: State,
    /// Whether the scout has the task, or else the attempt.
    is_scouting: bool,
    scout: Scout,
    attempt: Attempt,
    pricing: Pricing,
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
        lanes.iter_mut().for_each(|lane| lane.state = State::Idle);
        loop {
            for lane in lanes.iter_mut() {
                lane.work_until_scan(&mut self.memory, feed)?;
            }
            let waiting = lanes.iter_mut().filter(|lane| lane.state == State::Waiting);
            let mut probes: Vec<_> = waiting.map(|lane| &mut lane.pricing.probe).collect();
            if probes.is_empty() {
                feed.tally().pivots += std::mem::take(&mut self.memory.walk.pivots);
                return Ok(());
            }
            feed.reference.quantised.scan(feed.path, &mut probes);
            // All at once, so that one lane's points arrive from memory while those before it pivot.
            for lane in lanes.iter_mut().filter(|lane| lane.state == State::Waiting) {
                lane.pricing.suggest(feed.path, feed.reference);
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
        loop {
            if self.state == State::Idle && !self.begin(memory, feed)? {
                return Ok(());
            }
            let (task, pricing, proved) = (&mut self.task, &mut self.pricing, &mut memory.proved);
            self.state = match self.is_scouting {
                true => self.scout.work(self.state, task, pricing, proved, feed),
                false => self.attempt.work(task, pricing, proved, feed),
            };
            match self.state {
                State::Waiting => return Ok(()),
                State::Failed if self.is_scouting => {
                    self.neighbours.clear();
                    self.neighbours.extend(self.scout.found());
                    self.hand_over(memory, feed);
                }
                _ => self.finish(memory, feed)?,
            }
        }
    }

    /// Starts on the next program that needs pivots. False when there is none left.
    fn begin(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<bool, Halt> {
        let Memory { recent, lookahead, walk, scouting_in_vain, .. } = memory;
        let (task, path, reference) = (&mut self.task, feed.path, feed.reference);
        loop {
            let briefly = |lp: &Lp, solution: &mut Solution| walk.solve_briefly(path, reference, lp, solution);
            if !lookahead.next(feed, task, &mut self.neighbours, briefly)? {
                return Ok(false);
            }
            let is_solved = if let Some(position) = recent.one_that_is_enough(path, &task.program) {
                task.answer.outcome = Outcome::Enough;
                task.answer.peers.push((position, 1.0));
                recent.note(reference, &task.answer.peers);
                true
            } else {
                walk.solve(path, reference, task)
            };
            if !is_solved {
                break;
            }
            lookahead.learn_rounds(0.0);
            if feed.answered(task)? != Next::Done {
                // A tie-break is the tableau's work, and starts from these peers.
                recent.note(reference, &task.answer.peers);
                break;
            }
        }
        self.is_scouting = Scout::takes(&task.program, reference.space()) && *scouting_in_vain <= MOST_IN_VAIN;
        *scouting_in_vain -= *scouting_in_vain / if self.is_scouting { SCOUTING_MEMORY } else { RESTING_MEMORY };
        match self.is_scouting {
            true => self.scout.start(task, recent, &mut self.neighbours, feed),
            false => self.attempt.start(task, recent, &mut self.neighbours, feed),
        }
        self.state = State::Pivoting;
        Ok(true)
    }

    /// Has the tableau start on the task.
    fn hand_over(&mut self, memory: &mut Memory, feed: &Feed) {
        memory.scouting_in_vain += f64::from(std::mem::take(&mut self.is_scouting)) / SCOUTING_MEMORY;
        self.attempt.start(&self.task, &memory.recent, &mut self.neighbours, feed);
        self.state = State::Pivoting;
    }

    /// Passes on the answer to a program that is solved, or has a fallback find one.
    fn finish(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<(), Halt> {
        let (task, path, reference) = (&mut self.task, feed.path, feed.reference);
        let is_own_answer = self.state == State::Solved;
        if !is_own_answer {
            fallback::solve(task, feed)?;
        }
        memory.recent.note(reference, &task.answer.peers);
        if is_own_answer && task.answer.outcome == Outcome::Optimal && memory.walk.takes(&task.program) {
            match self.is_scouting {
                true => memory.walk.learn(path, reference, task, self.scout.basis(reference.space())),
                false => memory.walk.learn(path, reference, task, self.attempt.basis()),
            }
        }
        match feed.answered(task)? {
            Next::Done => {
                let rounds = if self.is_scouting { self.scout.rounds } else { self.attempt.rounds };
                memory.lookahead.learn(task, reference.space(), rounds, !self.neighbours.is_empty());
                self.state = State::Idle;
            }
            Next::Resume if is_own_answer && !self.is_scouting => {
                self.attempt.resume(task, feed);
                self.state = State::Pivoting;
            }
            Next::Resume | Next::Restart => {
                self.neighbours.clear();
                self.hand_over(memory, feed);
            }
        }
        Ok(())
    }
}
