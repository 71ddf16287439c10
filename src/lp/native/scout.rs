//! The scout: the fast engine for a plain program with a direction. It is a revised simplex that prices in single
//! precision, and has no phase one and no second try.
//!
//! Its answer has the same scan and the same check as any other. If it fails them, an
//! [`Attempt`](super::attempt::Attempt) starts from the scout's basic points.

use super::attempt::{State, try_give_up};
use super::basis::Basic;
use super::pivoting::{Pivoting, Stop};
use super::recent::Recent;
use super::revised::MAX_SCOUT_ROWS;
use super::scanned::ScannedHyperplanes;
use crate::lp::feed::Feed;
use crate::lp::pricing::Pricing;
use crate::lp::program::Program;
use crate::lp::simd::vectorised;
use crate::lp::task::Task;
use crate::lp::{Outcome, Space, Sum, tolerance};

/// What happens between a program's runs of pivots, which [`pivot_together`](super::pivoting::pivot_together) takes.
#[derive(Default)]
pub struct Scout {
    pub pivoting: Pivoting,
}

impl Scout {
    /// Whether the scout can solve programs of this kind.
    pub fn takes(program: &Program, space: &Space) -> bool {
        let is_plain = !program.has_deficits && program.rays.is_empty() && !space.has_exact();
        program.has_direction && is_plain && (2..=MAX_SCOUT_ROWS).contains(&space.equations())
    }

    pub fn start(&mut self, task: &Task, recent: &Recent, feed: &Feed) {
        let program = &task.program;
        let may_take_whole_weight = feed.reference.space.sum != Sum::Any && program.excluded.is_none();
        let position = may_take_whole_weight.then(|| recent.best_alone(feed.path, program)).flatten();
        self.pivoting.start(program, feed.reference, position);
    }

    /// The positions of the points of its last basis.
    pub fn basic_points(&self) -> impl Iterator<Item = u32> {
        self.pivoting.basis.peers().map(|(position, _)| position)
    }

    /// The basis of an optimum.
    pub fn basis(&self) -> impl Iterator<Item = Basic> {
        self.pivoting.basis.columns()
    }

    /// Goes on from where the pivots stopped, until it is waiting, solved or failed.
    pub fn take_stop(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &ScannedHyperplanes,
        feed: &Feed,
    ) -> State {
        let Pivoting { basis, stop, .. } = &self.pivoting;
        if *stop == Stop::Failed {
            return State::Failed;
        }
        // Among ties the step often ends within rounding of `enough`, and only the check can tell whether it gets there.
        let is_near = |enough: f64| basis.is_feasible() && basis.step() + tolerance::ZERO >= enough;
        if task.program.enough.is_some_and(is_near) {
            task.answer.outcome = Outcome::Enough;
            if self.check(task, feed, 0.0) == State::Solved {
                return State::Solved;
            }
        }
        self.request_scan(task, pricing, scanned, feed)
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
        let answer = &mut task.answer;
        let program = &task.program;
        vectorised!(feed.path, isa => self.pivoting.basis.read_duals(isa, reference, answer));
        answer.outcome = Outcome::Optimal;
        answer.tidy_duals(program, reference.space(), tolerance::DUAL_NOISE);
        if !answer.is_normalised(program) {
            return State::Failed;
        }
        pricing.set_hyperplane_of(answer, program);
        if scanned.spares_scan(answer, program, pricing.tolerance) {
            answer.is_unique = false;
            return self.check(task, feed, pricing.tolerance);
        }
        State::Waiting
    }

    /// Pivots on the highest point that the scan found. If it found none, the answer goes to the check.
    pub fn take_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &mut ScannedHyperplanes,
        feed: &mut Feed,
    ) -> State {
        let reference = feed.reference;
        if try_give_up(task, pricing, reference.space.sum) {
            task.answer.peers.clear();
            task.answer.peers.extend(self.pivoting.basis.peers());
            return State::Solved;
        }
        if let Some(highest) = pricing.highest_above(feed.path, reference) {
            feed.tally().pivots += 1;
            let has_entered = vectorised!(feed.path, isa => self.pivoting.enter(isa, reference, highest));
            return if has_entered { State::Pivoting } else { State::Failed };
        }
        scanned.cache_if_many_tight(task, pricing);
        task.answer.is_unique = task.breaks_ties
            && self.pivoting.basis.is_unique(&task.program, &task.answer, reference.space.sum, &pricing.tight);
        self.check(task, feed, pricing.excess)
    }

    /// Refines the primal solution, tidies it and checks it. `excess` is the largest share of its terms by which a
    /// point may lie above the answer's hyperplane.
    fn check(&mut self, task: &mut Task, feed: &Feed, excess: f64) -> State {
        let answer = &mut task.answer;
        let program = &task.program;
        vectorised!(feed.path, isa => self.pivoting.basis.read_primal(isa, feed.reference, program, answer));
        let sum_error = answer.tidy_primal(program, feed.reference);
        let Some(outcome) = answer.checked_outcome(program, feed.reference, sum_error, 1.0) else {
            return State::Failed;
        };
        answer.outcome = outcome;
        if answer.is_decisive(program, feed.reference, excess) { State::Solved } else { State::Failed }
    }
}
