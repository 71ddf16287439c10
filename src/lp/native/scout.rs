//! The quick way to solve a program with a direction: pivots in single precision, and the basis that they
//! end on refined to double.
//!
//! Its answer has the same scan and the same check as any other. If it fails them, an
//! [`Attempt`](super::attempt::Attempt) starts from the points that it found.

use super::attempt::{State, gives_up};
use super::basis::Basic;
use super::proved::ProvedHyperplanes;
use super::recent::Recent;
use super::rough::{MOST_ROWS, Rough, Stop};
use crate::lp::feed::Feed;
use crate::lp::pricing::Pricing;
use crate::lp::program::Program;
use crate::lp::simd::{ones, vectorised};
use crate::lp::task::Task;
use crate::lp::{Outcome, Reference, Space, Sum, tolerance};

/// It is lost after this many pivots for each row. Most programs end within three.
const GIVE_UP_AFTER: usize = 16;
/// Where the artificial variable stays although no point can improve on it, its price is raised by this
/// factor, this many times. After that the program is likely to be infeasible, which a scout cannot prove.
const PRICE_RISE: f32 = 16.0;
const MOST_RISES: u32 = 3;

#[derive(Default)]
pub struct Scout {
    /// Scans that brought in points.
    pub rounds: u32,
    rough: Box<Rough>,
    rises: u32,
    /// Whether a rough hyperplane may be all that the program needs.
    may_give_up: bool,
    /// Whether the hyperplane being scanned is the vertex's, and so can be a proof.
    is_exact: bool,
}

impl Scout {
    pub fn takes(program: &Program, space: &Space) -> bool {
        let is_plain = !program.has_deficits && program.rays.is_empty() && !space.has_exact();
        program.has_direction && is_plain && space.equations() <= MOST_ROWS
    }

    pub fn start(&mut self, task: &Task, recent: &Recent, neighbours: &mut Vec<u32>, feed: &Feed) {
        let (program, reference) = (&task.program, feed.reference);
        (self.rounds, self.rises) = (0, 0);
        self.may_give_up = program.give_up_below.is_some() && matches!(reference.space.sum, Sum::One | Sum::AtMostOne);
        vectorised!(feed.path, isa => {
            recent.drop_held(isa, neighbours);
            self.rough.start(isa, program, reference, recent, neighbours);
        });
    }

    /// The positions of the points of its last basis.
    pub fn found(&self) -> impl Iterator<Item = u32> {
        self.rough.peers().map(|(position, _)| position)
    }

    /// The basis of an optimum.
    pub fn basis(&self, space: &Space) -> impl Iterator<Item = Basic> {
        let slack_rows = !self.rough.tight_rows() & u32::MAX >> (32 - space.equations());
        ones(slack_rows).map(Basic::Surplus).chain(self.found().map(Basic::Point))
    }

    /// Goes on from `state` until it is waiting, solved or failed.
    pub fn work(
        &mut self,
        mut state: State,
        task: &mut Task,
        pricing: &mut Pricing,
        proved: &mut ProvedHyperplanes,
        feed: &mut Feed,
    ) -> State {
        if state == State::Waiting {
            feed.tally().scans += 1;
            state = self.take_scan(task, pricing, proved, feed);
        }
        if state != State::Pivoting {
            return state;
        }
        let (reference, before) = (feed.reference, self.rough.pivots);
        let (enough, most) =
            (task.program.enough.unwrap_or(f64::INFINITY), GIVE_UP_AFTER * reference.space().equations());
        let stop = vectorised!(feed.path, isa => self.rough.optimise(isa, enough, most));
        feed.tally().pivots += (self.rough.pivots - before) as u64;
        match stop {
            Stop::Lost => State::Failed,
            Stop::Enough if self.is_roughly_enough(task, reference) => State::Solved,
            Stop::Enough => {
                task.answer.outcome = Outcome::Enough;
                self.check(task, feed, 0.0)
            }
            Stop::Optimum if self.rough.is_near(enough) => {
                // The unit is on the hull or all but, as many are among ties. Only double precision can tell.
                (task.answer.outcome, self.may_give_up) = (Outcome::Enough, false);
                match self.check(task, feed, 0.0) {
                    State::Failed => self.request_scan(task, pricing, proved, feed),
                    solved => solved,
                }
            }
            Stop::Optimum => self.request_scan(task, pricing, proved, feed),
        }
    }

    /// Where the step moves every row, going beyond what is enough leaves room for the rounding of the weights.
    fn is_roughly_enough(&self, task: &mut Task, reference: &Reference) -> bool {
        if task.program.direction.contains(&0.0) {
            return false;
        }
        let answer = &mut task.answer;
        (answer.outcome, answer.step) = (Outcome::Enough, task.program.enough.unwrap_or_default());
        answer.peers.clear();
        answer.peers.extend(self.rough.peers().filter(|&(_, weight)| weight > 0.0));
        let total: f64 = answer.peers.iter().map(|(_, weight)| weight).sum();
        let shrink = reference.space.sum.nearest(total) / total;
        answer.peers.iter_mut().for_each(|(_, weight)| *weight *= shrink);
        answer.holds(&task.program, reference, 1.0)
    }

    fn request_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        proved: &ProvedHyperplanes,
        feed: &Feed,
    ) -> State {
        let reference = feed.reference;
        self.is_exact = self.rough.is_feasible() && !self.may_give_up;
        vectorised!(feed.path, isa => self.rough.read_duals(isa, reference, self.is_exact, &mut task.answer));
        let (answer, program) = (&mut task.answer, &task.program);
        answer.outcome = Outcome::Optimal;
        answer.tidy_duals(program, reference.space(), tolerance::DUAL_NOISE);
        if !answer.is_normalised(program) {
            return State::Failed;
        }
        pricing.aim_at(answer, program);
        if self.is_exact && proved.prove(answer, pricing.tolerance) {
            answer.is_unique = false;
            return self.check(task, feed, pricing.tolerance);
        }
        State::Waiting
    }

    fn take_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        proved: &mut ProvedHyperplanes,
        feed: &Feed,
    ) -> State {
        let (rough, reference) = (&mut self.rough, feed.reference);
        if gives_up(task, pricing, reference.space.sum) {
            task.answer.peers.clear();
            task.answer.peers.extend(rough.peers());
            return State::Solved;
        }
        let mut admit = |above: &mut Vec<u32>| vectorised!(feed.path, isa => rough.admit(isa, reference, above));
        if admit(&mut pricing.above) {
            self.rounds += 1;
            return State::Pivoting;
        }
        // A rough hyperplane is not worth deciding on: where points tie, half of them lie above it by its rounding.
        if !self.is_exact {
            return self.go_on_from_rough_optimum(feed);
        }
        pricing.decide(feed.path, reference);
        if !pricing.above.is_empty() {
            return if admit(&mut pricing.above) { State::Pivoting } else { State::Failed };
        }
        proved.keep_if_broad(task, pricing);
        task.answer.is_unique =
            task.breaks_ties && self.rough.is_unique(&task.program, &task.answer, reference.space.sum, &pricing.tight);
        self.check(task, feed, pricing.excess)
    }

    fn go_on_from_rough_optimum(&mut self, feed: &Feed) -> State {
        if self.rough.is_feasible() {
            self.may_give_up = false;
            return State::Pivoting;
        }
        self.rises += 1;
        vectorised!(feed.path, isa => self.rough.insist(isa, PRICE_RISE));
        if self.rises > MOST_RISES { State::Failed } else { State::Pivoting }
    }

    /// `excess` is the largest share of its terms by which a point may lie above the answer's hyperplane.
    fn check(&self, task: &mut Task, feed: &Feed, excess: f64) -> State {
        let (answer, program) = (&mut task.answer, &task.program);
        vectorised!(feed.path, isa => self.rough.read_primal(isa, feed.reference, program, answer));
        let holds = answer.holds(program, feed.reference, 1.0) && answer.is_decisive(program, excess);
        if holds { State::Solved } else { State::Failed }
    }
}
