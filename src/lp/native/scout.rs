//! The scout: the fast engine for a program with a direction. It pivots in single precision, and refines the
//! solution of its last basis to double precision.
//!
//! Its answer has the same scan and the same check as any other. If it fails them, an
//! [`Attempt`](super::attempt::Attempt) starts from the scout's basic points.

use super::attempt::{State, try_give_up};
use super::basis::Basic;
use super::recent::Recent;
use super::rough::{MAX_SCOUT_ROWS, RoughTableau, Stop};
use super::scanned::ScannedHyperplanes;
use super::shortlist::Shortlist;
use crate::lp::feed::Feed;
use crate::lp::pricing::Pricing;
use crate::lp::program::Program;
use crate::lp::simd::{ones, vectorised};
use crate::lp::task::Task;
use crate::lp::{Outcome, Reference, Space, Sum, tolerance};

/// The scout fails after this many pivots per row. Most programs end within three per row.
const MAX_SCOUT_PIVOTS_PER_ROW: usize = 16;
/// If the artificial variable is still basic when no point can enter, its big-M penalty is multiplied by this.
const PENALTY_FACTOR: f32 = 16.0;
/// After this many rises of the penalty the program is probably infeasible, which the scout cannot certify.
const MAX_PENALTY_RISES: u32 = 3;

#[derive(Default)]
pub struct Scout {
    rough: Box<RoughTableau>,
    /// How often the big-M penalty has been raised.
    rises: u32,
    /// Whether an unrefined hyperplane may be enough, because the program can stop at `give_up_below`.
    may_give_up: bool,
    /// Whether the hyperplane being scanned was refined to double precision, and so can prove optimality.
    is_refined: bool,
}

impl Scout {
    /// Whether the scout can solve programs of this kind.
    pub fn takes(program: &Program, space: &Space) -> bool {
        let is_plain = !program.has_deficits && program.rays.is_empty() && !space.has_exact();
        program.has_direction && is_plain && space.equations() <= MAX_SCOUT_ROWS
    }

    pub fn start(&mut self, task: &Task, recent: &Recent, feed: &Feed) {
        let program = &task.program;
        let reference = feed.reference;
        self.rises = 0;
        self.may_give_up = program.give_up_below.is_some() && matches!(reference.space.sum, Sum::One | Sum::AtMostOne);
        vectorised!(feed.path, isa => self.rough.start(isa, program, reference, recent));
    }

    /// The positions of the points of its last basis.
    pub fn basic_points(&self) -> impl Iterator<Item = u32> {
        self.rough.peers().map(|(position, _)| position)
    }

    /// The basis of an optimum.
    pub fn basis(&self, space: &Space) -> impl Iterator<Item = Basic> {
        let slack_rows = !self.rough.tight_rows() & u32::MAX >> (32 - space.equations());
        ones(slack_rows).map(Basic::Surplus).chain(self.basic_points().map(Basic::Point))
    }

    /// Continues from `state` until it is waiting, solved or failed.
    pub fn work(
        &mut self,
        mut state: State,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &mut ScannedHyperplanes,
        shortlist: &mut Shortlist,
        feed: &mut Feed,
    ) -> State {
        if state == State::Waiting {
            feed.tally().scans += 1;
            state = self.take_scan(task, pricing, scanned, feed);
        }
        if state != State::Pivoting {
            return state;
        }
        let reference = feed.reference;
        let before = self.rough.pivots;
        let enough = task.program.enough.unwrap_or(f64::INFINITY);
        let max_pivots = MAX_SCOUT_PIVOTS_PER_ROW * reference.space().equations();
        let stop = loop {
            let stop = vectorised!(feed.path, isa => self.rough.optimise(isa, enough, max_pivots));
            if stop != Stop::Optimum || !self.admit_shortlisted(task, shortlist, &mut pricing.above, feed) {
                break stop;
            }
        };
        feed.tally().pivots += (self.rough.pivots - before) as u64;
        match stop {
            Stop::Failed => State::Failed,
            Stop::Enough if self.is_roughly_enough(task, reference) => State::Solved,
            Stop::Enough => {
                task.answer.outcome = Outcome::Enough;
                self.check(task, feed, 0.0)
            }
            Stop::Optimum if self.rough.is_near(enough) => {
                // The step is within rounding of `enough`, as is common among ties. Only double precision can tell
                // whether it gets there.
                task.answer.outcome = Outcome::Enough;
                self.may_give_up = false;
                match self.check(task, feed, 0.0) {
                    State::Failed => self.request_scan(task, pricing, scanned, feed),
                    solved => solved,
                }
            }
            Stop::Optimum => self.request_scan(task, pricing, scanned, feed),
        }
    }

    /// At an optimum, adds points from the shortlist, and returns whether one can enter. `above` is scratch space.
    fn admit_shortlisted(
        &mut self,
        task: &mut Task,
        shortlist: &mut Shortlist,
        above: &mut Vec<u32>,
        feed: &Feed,
    ) -> bool {
        !shortlist.is_empty()
            && vectorised!(feed.path, isa => {
                self.rough.read_duals(isa, feed.reference, false, &mut task.answer);
                shortlist.price(isa, feed.reference, &task.program, &task.answer, above);
                self.rough.admit(isa, feed.reference, above)
            })
    }

    /// Whether the unrefined weights already pass the check at `β = enough`. That is tried only if the step moves
    /// every row, since a step beyond `enough` then leaves each row room for single-precision error.
    fn is_roughly_enough(&self, task: &mut Task, reference: &Reference) -> bool {
        if task.program.direction.contains(&0.0) {
            return false;
        }
        let answer = &mut task.answer;
        answer.outcome = Outcome::Enough;
        answer.step = task.program.enough.unwrap_or_default();
        answer.peers.clear();
        answer.peers.extend(self.rough.peers().filter(|&(_, weight)| weight > 0.0));
        let total: f64 = answer.peers.iter().map(|(_, weight)| weight).sum();
        let shrink = reference.space.sum.nearest(total) / total;
        answer.peers.iter_mut().for_each(|(_, weight)| *weight *= shrink);
        let sum_error = answer.tidy_primal(&task.program, reference);
        answer.checked_outcome(&task.program, reference, sum_error, 1.0).is_some()
    }

    /// Writes the tidied duals to the answer, and waits for a scan unless an earlier one covers this hyperplane.
    fn request_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &ScannedHyperplanes,
        feed: &Feed,
    ) -> State {
        let reference = feed.reference;
        self.is_refined = self.rough.is_feasible() && !self.may_give_up;
        vectorised!(feed.path, isa => self.rough.read_duals(isa, reference, self.is_refined, &mut task.answer));
        let answer = &mut task.answer;
        let program = &task.program;
        answer.outcome = Outcome::Optimal;
        answer.tidy_duals(program, reference.space(), tolerance::DUAL_NOISE);
        if !answer.is_normalised(program) {
            return State::Failed;
        }
        pricing.set_hyperplane_of(answer, program);
        if self.is_refined && scanned.spares_scan(answer, program, pricing.tolerance) {
            answer.is_unique = false;
            return self.check(task, feed, pricing.tolerance);
        }
        State::Waiting
    }

    /// Adds the points that the scan found to the tableau. If a refined hyperplane has none above it, the answer
    /// goes to the check.
    fn take_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &mut ScannedHyperplanes,
        feed: &Feed,
    ) -> State {
        let rough = &mut self.rough;
        let reference = feed.reference;
        if try_give_up(task, pricing, reference.space.sum) {
            task.answer.peers.clear();
            task.answer.peers.extend(rough.peers());
            return State::Solved;
        }
        let mut admit = |above: &mut Vec<u32>| vectorised!(feed.path, isa => rough.admit(isa, reference, above));
        if admit(&mut pricing.above) {
            return State::Pivoting;
        }
        // An unrefined hyperplane is not worth a recheck: where points tie, its error puts half of them above it.
        if !self.is_refined {
            return self.go_on_from_rough_optimum(feed);
        }
        pricing.recheck(feed.path, reference);
        if !pricing.above.is_empty() {
            return if admit(&mut pricing.above) { State::Pivoting } else { State::Failed };
        }
        scanned.cache_if_many_tight(task, pricing);
        task.answer.is_unique =
            task.breaks_ties && self.rough.is_unique(&task.program, &task.answer, reference.space.sum, &pricing.tight);
        self.check(task, feed, pricing.excess)
    }

    /// No point can enter, and the duals were not refined. A feasible basis is scanned again with refined duals. An
    /// infeasible one gets a higher big-M penalty.
    fn go_on_from_rough_optimum(&mut self, feed: &Feed) -> State {
        if self.rough.is_feasible() {
            self.may_give_up = false;
            return State::Pivoting;
        }
        self.rises += 1;
        vectorised!(feed.path, isa => self.rough.raise_penalty(isa, PENALTY_FACTOR));
        if self.rises > MAX_PENALTY_RISES { State::Failed } else { State::Pivoting }
    }

    /// Refines the primal solution, tidies it and checks it. `excess` is the largest share of its terms by which a
    /// point may lie above the answer's hyperplane.
    fn check(&self, task: &mut Task, feed: &Feed, excess: f64) -> State {
        let answer = &mut task.answer;
        let program = &task.program;
        vectorised!(feed.path, isa => self.rough.read_primal(isa, feed.reference, program, answer));
        let sum_error = answer.tidy_primal(program, feed.reference);
        let Some(outcome) = answer.checked_outcome(program, feed.reference, sum_error, 1.0) else {
            return State::Failed;
        };
        answer.outcome = outcome;
        if answer.is_decisive(program, feed.reference, excess) { State::Solved } else { State::Failed }
    }
}
