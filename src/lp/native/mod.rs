//! The native back end: column generation, with three simplex engines.
//!
//! | Engine | Method | Takes |
//! |---|---|---|
//! | The facet [`Walk`] | Dual simplex over cached facets | Programs with a direction and at most 8 rows |
//! | The [`Scout`] | Revised primal simplex, priced in `f32` | Plain programs with a direction and at most 32 rows |
//! | An [`Attempt`] | Primal simplex on an `f64` [`Tableau`](tableau::Tableau) | Any program of at most 127 rows |
//!
//! They are tried in that order, and what the last cannot solve goes to the [`fallback`].
//!
//! The scout and the tableau start from the [`Recent`] peers, and take their entering points from the [`Shortlist`]. When
//! that has none with a positive reduced cost they wait for a scan, which prices the whole reference set: it finds more,
//! or shows that there are none. Several programs wait together and share one scan. An optimum on one of the
//! [`ScannedHyperplanes`] needs no scan.

mod attempt;
mod basis;
mod clock;
mod facet;
mod pivoting;
mod recent;
mod revised;
mod scanned;
mod scout;
mod shortlist;
mod tableau;
mod walk;
mod working_set;

use std::cell::Cell;

use attempt::{Attempt, State};
use pivoting::{Pivoting, pivot_together};
use recent::Recent;
use scanned::ScannedHyperplanes;
use scout::Scout;
use shortlist::Shortlist;
use walk::Walk;
pub use walk::suits_facet_walk;

use super::feed::{Backend, Feed};
use super::pricing::Pricing;
use super::simd::{ones, vectorised};
use super::task::{Next, Task};
use super::{Halt, Lines, Lp, Outcome, Reference, Solution, Space, Sum, VectorPath, fallback};

/// How many programs are in progress at once. More would share each scan more widely, but push their bases out of
/// the cache.
const SLOTS: usize = 8;
/// About the nanoseconds that each of these engines spends on an LP, per row. The facet walk has to beat them.
const SCOUT_ROW_COST: i64 = 200;
const TABLEAU_ROW_COST: i64 = 400;
/// The scout is not used while its failure rate is above this, as it is where many points tie.
const MAX_SCOUT_FAILURE_RATE: f64 = 0.4;
/// The failure rate is a running mean over about this many scouted programs.
const SCOUTING_MEMORY: f64 = 16.0;
/// While the scout is not used, the failure rate decays over about this many programs, so that it is tried again.
const RESTING_MEMORY: f64 = 256.0;

/// Whether LPs in this space have few enough rows for the native engines. Larger ones are sparse, and suit HiGHS.
pub fn fits(space: &Space) -> bool {
    space.rows() + usize::from(space.sum != Sum::Any) <= tableau::MAX_TABLEAU_ROWS
}

pub struct Native {
    slots: Vec<Slot>,
    memory: Memory,
}

/// What a session has learnt from its programs so far.
#[derive(Default)]
struct Memory {
    recent: Recent,
    scanned: ScannedHyperplanes,
    shortlist: Shortlist,
    walk: Walk,
    /// The share of recent scouted programs that went on to the tableau, because the scout failed or their LP needed
    /// a further program.
    scout_failure_rate: f64,
}

/// One program in progress, with the engines that work on it.
#[derive(Default)]
struct Slot {
    task: Task,
    state: State,
    /// True while the scout has the task, and false while the attempt has it.
    is_scouting: bool,
    scout: Scout,
    attempt: Attempt,
    pricing: Pricing,
}

thread_local! {
    /// The buffers of this thread's last session. Sessions are short, and allocating the buffers anew is costly.
    static SPARE_BUFFERS: Cell<(Vec<Slot>, Memory)> = Cell::default();
}

impl Native {
    pub fn new() -> Self {
        let (slots, Memory { shortlist, walk, .. }) = SPARE_BUFFERS.take();
        let shortlist = shortlist.with_history_cleared();
        let walk = walk.with_history_cleared();
        Self { slots, memory: Memory { shortlist, walk, ..Memory::default() } }
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        SPARE_BUFFERS.set((std::mem::take(&mut self.slots), std::mem::take(&mut self.memory)));
    }
}

impl Backend for Native {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let width = feed.remaining().min(SLOTS);
        self.slots.resize_with(self.slots.len().max(width), Slot::default);
        self.memory.recent.switch_to(feed.reference);
        self.memory.scanned.switch_to(feed.reference);
        self.memory.shortlist.switch_to(feed.reference);
        let slots = &mut self.slots[..width];
        slots.iter_mut().for_each(|slot| slot.state = State::Idle);
        loop {
            for slot in slots.iter_mut() {
                slot.work_alone(&mut self.memory, feed)?;
            }
            let idle = in_state(slots, State::Idle).count_ones();
            if idle as usize == width {
                feed.tally().pivots += std::mem::take(&mut self.memory.walk.pivots);
                return Ok(());
            }
            self.memory.pivot_scouts(slots, feed);
            // A scan is put off until half of the busy slots can share it. Waiting for all would leave the last scouts to
            // pivot alone.
            if 2 * in_state(slots, State::Waiting).count_ones() + idle >= width as u32 {
                self.memory.scan(slots, feed);
            }
        }
    }

    fn prepare_for(&mut self, reference: &Reference, count: usize) {
        self.memory.walk.switch_to(reference, count);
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

impl Memory {
    /// Lets the scouts pivot until each is waiting, solved or failed.
    fn pivot_scouts(&mut self, slots: &mut [Slot], feed: &mut Feed) {
        let scouts = in_state(slots, State::Pivoting);
        if scouts != 0 {
            feed.tally().pivots +=
                vectorised!(feed.path, isa => pivot_together(isa, slots, scouts, &mut self.shortlist, feed.reference));
        }
        for index in ones(scouts) {
            let Slot { task, state, scout, pricing, .. } = &mut slots[index];
            *state = scout.take_stop(task, pricing, &self.scanned, feed);
        }
    }

    /// Runs one scan for all the programs that are waiting.
    fn scan(&mut self, slots: &mut [Slot], feed: &mut Feed) {
        let is_waiting = |slot: &&mut Slot| slot.state == State::Waiting;
        let mut probes: Vec<_> = slots.iter_mut().filter(is_waiting).map(|slot| &mut slot.pricing.probe).collect();
        feed.tally().scans += probes.len() as u64;
        feed.reference.quantised.scan(feed.path, &mut probes);
        // Every slot prefetches its candidates now, so that they arrive from memory while earlier slots work.
        for slot in slots.iter_mut().filter(is_waiting) {
            slot.state = State::Scanned;
            slot.pricing.list_candidates(feed.path, feed.reference);
            self.shortlist.record_found(feed.reference, &slot.pricing.above);
        }
    }
}

/// A bit for each slot that is in `state`.
fn in_state(slots: &[Slot], state: State) -> u32 {
    slots.iter().rev().fold(0, |bits, slot| bits << 1 | u32::from(slot.state == state))
}

impl AsMut<Pivoting> for Slot {
    fn as_mut(&mut self) -> &mut Pivoting {
        &mut self.scout.pivoting
    }
}

impl Slot {
    /// Takes in the last scan, then solves programs until none is left, or one must wait for a scan or for the other scouts.
    fn work_alone(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<(), Halt> {
        loop {
            if self.state == State::Idle && !self.begin(memory, feed)? {
                return Ok(());
            }
            let task = &mut self.task;
            let pricing = &mut self.pricing;
            let Memory { scanned, shortlist, .. } = memory;
            self.state = match (self.state, self.is_scouting) {
                (State::Scanned, true) => self.scout.take_scan(task, pricing, scanned, feed),
                (State::Scanned | State::Pivoting, false) => self.attempt.work(task, pricing, scanned, shortlist, feed),
                (state, _) => state,
            };
            match self.state {
                State::Waiting | State::Pivoting => return Ok(()),
                State::Failed if self.is_scouting => {
                    self.start_tableau(self.scout.basic_points().collect(), memory, feed)
                }
                _ => self.finish(memory, feed)?,
            }
        }
    }

    /// Takes tasks from the feed until one needs the scout or the tableau, and starts that engine on it. Tasks that
    /// one recent peer or the facet walk can answer are finished on the way. False when none is left.
    fn begin(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<bool, Halt> {
        let Memory { recent, walk, scout_failure_rate, .. } = memory;
        let task = &mut self.task;
        let path = feed.path;
        let reference = feed.reference;
        loop {
            let briefly = |lp: &Lp, solution: &mut Solution| walk.solve_briefly(path, reference, lp, solution);
            if !feed.next_unless(task, briefly)? {
                return Ok(false);
            }
            let is_solved = if let Some(position) = recent.peer_reaching_enough(path, &task.program) {
                task.answer.outcome = Outcome::Enough;
                task.answer.peers.push((position, 1.0));
                recent.record_peers(reference, &task.answer.peers);
                true
            } else {
                walk.solve(path, reference, task)
            };
            if !is_solved {
                break;
            }
            if feed.answered(task)? != Next::Done {
                // Slack maximisation needs the tableau, which starts from the recent peers.
                recent.record_peers(reference, &task.answer.peers);
                break;
            }
        }
        self.is_scouting =
            Scout::takes(&task.program, reference.space()) && *scout_failure_rate <= MAX_SCOUT_FAILURE_RATE;
        *scout_failure_rate -= *scout_failure_rate / if self.is_scouting { SCOUTING_MEMORY } else { RESTING_MEMORY };
        match self.is_scouting {
            true => self.scout.start(task, recent, feed),
            false => self.attempt.start(task, recent, Vec::new(), feed),
        }
        self.state = State::Pivoting;
        Ok(true)
    }

    /// Starts the tableau on the task, with these points beside the recent peers. If the scout had it, that counts as a
    /// failure of the scout.
    fn start_tableau(&mut self, points: Vec<u32>, memory: &mut Memory, feed: &Feed) {
        memory.scout_failure_rate += f64::from(std::mem::take(&mut self.is_scouting)) / SCOUTING_MEMORY;
        self.attempt.start(&self.task, &memory.recent, points, feed);
        self.state = State::Pivoting;
    }

    /// Passes on the answer to a solved program, or gets one from the fallback, and starts the LP's next program if
    /// it has one.
    fn finish(&mut self, memory: &mut Memory, feed: &mut Feed) -> Result<(), Halt> {
        let task = &mut self.task;
        let path = feed.path;
        let reference = feed.reference;
        let is_own_answer = self.state == State::Solved;
        if !is_own_answer {
            fallback::solve(task, feed)?;
        }
        memory.recent.record_peers(reference, &task.answer.peers);
        memory.shortlist.record_peers(reference, &task.answer.peers);
        memory.walk.open_account(if self.is_scouting { SCOUT_ROW_COST } else { TABLEAU_ROW_COST });
        if is_own_answer && task.answer.outcome == Outcome::Optimal && memory.walk.takes(&task.program) {
            match self.is_scouting {
                true => memory.walk.adopt_basis(path, reference, task, self.scout.basis()),
                false => memory.walk.adopt_basis(path, reference, task, self.attempt.basis()),
            }
        }
        match feed.answered(task)? {
            Next::Done => self.state = State::Idle,
            Next::Resume if is_own_answer && !self.is_scouting => {
                self.attempt.resume(task, feed);
                self.state = State::Pivoting;
            }
            Next::Resume | Next::Restart => self.start_tableau(Vec::new(), memory, feed),
        }
        Ok(())
    }
}
