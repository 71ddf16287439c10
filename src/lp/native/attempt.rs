//! The primal simplex on the tableau, for one program, as a state machine that pauses for each scan.
//!
//! A try that fails is followed by the next of the [`Try`]s.

use super::basis::{Basic, Goal, Simplex};
use super::recent::{Recent, VACANT};
use super::scanned::ScannedHyperplanes;
use super::shortlist::Shortlist;
use super::tableau::{ARTIFICIAL, MAX_TABLEAU_RAYS, STEP};
use crate::lp::feed::Feed;
use crate::lp::pricing::Pricing;
use crate::lp::simd::{Doubles, Isa, flat, flat_mut, vectorised};
use crate::lp::task::Task;
use crate::lp::{Outcome, Space, Sum, dot, tolerance};

/// The tableau is refactorised after this many pivots per row. Most programs end within three per row, so only a
/// long one pays for it.
const REFACTORISE_AFTER_PIVOTS_PER_ROW: usize = 12;
/// A try fails after this many pivots per row: it is cycling, or rounding has overwhelmed it.
const MAX_TABLEAU_PIVOTS_PER_ROW: usize = 200;
/// A smaller reference set is scanned as quickly as the whole shortlist is priced.
const MIN_POINTS_FOR_SHORTLIST: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    Pivoting,
    /// Waiting for a scan with the probe in `pricing`.
    Waiting,
    /// That scan has been run, and its candidates are listed.
    Scanned,
    /// The task's answer has passed the check.
    Solved,
    /// This try has failed. When [`Attempt::work`] returns it, so has the last.
    Failed,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Try {
    #[default]
    First,
    /// From the same basis, with the rounding error of past pivots removed.
    Refactorised,
    /// From a new crash basis, with the right-hand side lowered by its rounding. On a steep facet, points that tie but for
    /// their last bit would otherwise force pivots on that bit.
    Relaxed,
    /// The relaxed try's basis, refactorised.
    Last,
}

#[derive(Default)]
pub struct Attempt {
    state: State,
    simplex: Simplex,
    current_try: Try,
    /// The pivots of this try.
    pivots: usize,
    /// The value of `pivots` at the last refactorisation.
    refactorised_at: usize,
    scratch: Vec<Doubles>,
}

impl Attempt {
    /// Scales the program, fills the working set with the recent peers and `points`, and finds a crash basis.
    pub fn start(&mut self, task: &Task, recent: &Recent, mut points: Vec<u32>, feed: &Feed) {
        let reference = feed.reference;
        let simplex = &mut self.simplex;
        simplex.scaled.set_rows(&task.program.row_size, reference.space.sum);
        if task.program.rays().len() > MAX_TABLEAU_RAYS {
            self.state = State::Failed;
            self.current_try = Try::Last;
            return;
        }
        simplex.scaled.set_program(&task.program);
        vectorised!(feed.path, isa => {
            simplex.points.fill(isa, recent, &simplex.scaled, reference.len());
            simplex.points.drop_held(&mut points);
            simplex.points.append(isa, &points, reference, &simplex.scaled);
        });
        if let Some(id) = task.program.excluded {
            let is_excluded = |&position: &u32| position != VACANT && reference.ids[position as usize] == id;
            if let Some(place) = simplex.points.positions.iter().position(is_excluded) {
                simplex.points.vacate(place);
            }
        }
        self.crash(task, feed);
        self.begin_try(Try::First);
    }

    fn crash(&mut self, task: &Task, feed: &Feed) {
        let simplex = &mut self.simplex;
        let program = &task.program;
        let sum = feed.reference.space.sum;
        let start = vectorised!(feed.path, isa => simplex.points.best_start(isa, &simplex.scaled, program.has_direction, &mut self.scratch));
        vectorised!(feed.path, isa => simplex.crash(isa, program, sum, start.place, start.penalty));
    }

    pub fn basis(&self) -> impl Iterator<Item = Basic> {
        self.simplex.basis()
    }

    fn begin_try(&mut self, next: Try) {
        self.state = State::Pivoting;
        self.pivots = 0;
        self.refactorised_at = 0;
        self.current_try = next;
    }

    /// Warm-starts from the last optimal basis, after the task has changed its program.
    pub fn resume(&mut self, task: &Task, feed: &Feed) {
        self.begin_try(Try::First);
        let simplex = &mut self.simplex;
        simplex.scaled.set_program(&task.program);
        vectorised!(feed.path, isa => {
            simplex.pivot_out(isa, STEP);
            simplex.solve_values(isa);
            simplex.set_goal(isa, Goal::Objective);
        });
    }

    /// Works until the state is waiting, solved or failed. If it was waiting, its slot must now be [`State::Scanned`].
    pub fn work(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &mut ScannedHyperplanes,
        shortlist: &mut Shortlist,
        feed: &mut Feed,
    ) -> State {
        if self.state == State::Waiting {
            self.state = self.take_scan(task, pricing, scanned, feed);
        }
        loop {
            match self.state {
                State::Pivoting => {
                    let before = self.pivots;
                    self.state = vectorised!(feed.path, isa => self.optimise(isa, task, feed));
                    feed.tally().pivots += (self.pivots - before) as u64;
                    if self.state != State::Waiting {
                        continue;
                    }
                    let is_optimum = task.answer.outcome == Outcome::Optimal;
                    if is_optimum && self.lower_ratio(task, feed)
                        || self.admit_shortlisted(task, shortlist, &mut pricing.above, feed)
                    {
                        self.state = State::Pivoting;
                        continue;
                    }
                    pricing.set_hyperplane_of(&task.answer, &task.program);
                    if is_optimum && scanned.spares_scan(&task.answer, &task.program, pricing.tolerance) {
                        task.answer.is_unique = false;
                        self.state = self.check(task, feed, pricing.tolerance);
                    }
                }
                State::Failed if self.current_try != Try::Last => self.try_again(task, feed),
                state => return state,
            }
        }
    }

    /// Pivots to the optimum over the working set, and asks for a scan. If the step reaches `enough` first, the
    /// answer is checked at once.
    #[inline(always)]
    fn optimise<I: Isa>(&mut self, isa: I, task: &mut Task, feed: &Feed) -> State {
        let simplex = &mut self.simplex;
        let program = &task.program;
        let sum = feed.reference.space.sum;
        let enough = program.enough.map_or(f64::INFINITY, |enough| enough * simplex.scaled.objective_factor);
        let mut step_row = simplex.tableau.row_of(STEP);
        loop {
            let tableau = &mut simplex.tableau;
            if simplex.goal == Goal::Objective && step_row.is_some_and(|row| flat(&tableau.values)[row] >= enough) {
                task.answer.outcome = Outcome::Enough;
                return self.check(task, feed, 0.0);
            }
            let leaving = tableau.entering.and_then(
                #[inline(always)]
                |entering| {
                    tableau.fetch_column(entering);
                    tableau.ratio_test(isa).map(|row| (entering, row))
                },
            );
            // A tiny entry may be nothing but the rounding of earlier pivots, which a refactorisation removes.
            let is_doubtful = self.pivots > self.refactorised_at
                && leaving.is_some_and(|(_, row)| flat(&tableau.column)[row] < tolerance::DOUBTFUL_PIVOT);
            let new_goal;
            match leaving {
                Some(_) if is_doubtful => new_goal = None,
                Some((entering, row)) => {
                    new_goal = (tableau.basis[row] == ARTIFICIAL).then_some(Goal::Objective);
                    let value = &mut flat_mut(&mut tableau.values)[row];
                    *value = value.max(0.0);
                    tableau.pivot(isa, row, entering, tableau.blocks());
                    self.pivots += 1;
                }
                None if simplex.goal != Goal::Objective && simplex.value_of(ARTIFICIAL) <= tolerance::ARTIFICIAL => {
                    simplex.pivot_out(isa, ARTIFICIAL);
                    new_goal = Some(Goal::Objective);
                }
                // Big-M left the artificial variable positive, so phase one takes over.
                None if matches!(simplex.goal, Goal::BigM(_)) => new_goal = Some(Goal::PhaseOne),
                None => {
                    let Some(unblocked) = simplex.tableau.entering else { break };
                    // No row blocks this column. Either its reduced cost is rounding, or the program is unbounded
                    // and the check will fail.
                    simplex.tableau.forbid_entering(unblocked);
                    new_goal = Some(simplex.goal);
                }
            }
            if let Some(goal) = new_goal {
                simplex.set_goal(isa, goal);
            }
            let rows = simplex.tableau.rows;
            if is_doubtful || self.pivots >= self.refactorised_at + REFACTORISE_AFTER_PIVOTS_PER_ROW * rows {
                self.refactorised_at = self.pivots;
                if self.pivots > MAX_TABLEAU_PIVOTS_PER_ROW * rows || !simplex.refactorise(isa, program, sum) {
                    return State::Failed;
                }
                step_row = simplex.tableau.row_of(STEP);
            }
        }
        self.request_scan(task, feed.reference.space())
    }

    /// Adds points from the shortlist, and returns whether one can enter. `above` is scratch space.
    fn admit_shortlisted(&mut self, task: &Task, shortlist: &mut Shortlist, above: &mut Vec<u32>, feed: &Feed) -> bool {
        if feed.reference.len() < MIN_POINTS_FOR_SHORTLIST {
            return false;
        }
        vectorised!(feed.path, isa => shortlist.price(isa, feed.reference, &task.program, &task.answer, above));
        self.admit(above, feed)
    }

    fn admit(&mut self, above: &mut Vec<u32>, feed: &Feed) -> bool {
        vectorised!(feed.path, isa => self.simplex.admit(isa, feed.reference, above))
    }

    /// Takes a round of Dinkelbach's method over the working set alone, and returns whether the objective changed.
    fn lower_ratio(&mut self, task: &mut Task, feed: &mut Feed) -> bool {
        if !task.has_ratio() {
            return false;
        }
        let simplex = &mut self.simplex;
        simplex.read_primal(&mut task.answer);
        task.answer.compute_reached(&task.program, feed.reference);
        let is_lower = task.lower_ratio(feed.reference.space());
        if is_lower {
            feed.count(task);
            simplex.scaled.set_program(&task.program);
            vectorised!(feed.path, isa => simplex.set_goal(isa, Goal::Objective));
        }
        is_lower
    }

    /// Writes the tidied duals to the answer for the scan. In phase one they are a candidate Farkas certificate.
    fn request_scan(&mut self, task: &mut Task, space: &Space) -> State {
        let simplex = &self.simplex;
        let answer = &mut task.answer;
        answer.outcome = if simplex.goal == Goal::Objective { Outcome::Optimal } else { Outcome::Infeasible };
        simplex.scaled.read_duals(|row| simplex.tableau.dual(row), answer);
        answer.tidy_duals(&task.program, space, tolerance::DUAL_NOISE);
        State::Waiting
    }

    /// Adds the points that the scan found to the working set. If it found none, the answer goes to the check.
    fn take_scan(
        &mut self,
        task: &mut Task,
        pricing: &mut Pricing,
        scanned: &mut ScannedHyperplanes,
        feed: &Feed,
    ) -> State {
        let reference = feed.reference;
        if self.simplex.goal == Goal::Objective && try_give_up(task, pricing, reference.space.sum) {
            self.simplex.read_primal(&mut task.answer);
            return State::Solved;
        }
        if self.admit(&mut pricing.above, feed) {
            return State::Pivoting;
        }
        pricing.recheck(feed.path, reference);
        if !pricing.above.is_empty() {
            // These points have positive reduced costs. If none can enter, rounding has corrupted the tableau.
            return if self.admit(&mut pricing.above, feed) { State::Pivoting } else { State::Failed };
        }
        scanned.cache_if_many_tight(task, pricing);
        let simplex = &mut self.simplex;
        if simplex.goal == Goal::Objective || simplex.value_of(ARTIFICIAL) > tolerance::INFEASIBLE {
            task.answer.is_unique =
                task.breaks_ties && simplex.is_unique(&task.program, reference.space(), &pricing.tight);
            let excess = pricing.excess;
            return self.check(task, feed, excess);
        }
        // Phase one has left an artificial value too small to certify, so it is taken as zero.
        vectorised!(feed.path, isa => {
            simplex.pivot_out(isa, ARTIFICIAL);
            simplex.set_goal(isa, Goal::Objective);
        });
        State::Pivoting
    }

    /// Reads the primal solution, tidies it and checks it. `excess` is the largest share of its terms by which a
    /// point may lie above the answer's hyperplane.
    fn check(&mut self, task: &mut Task, feed: &Feed, excess: f64) -> State {
        // At a degenerate vertex, values that should be zero hold rounding error, which a steep facet would magnify
        // into slack. Refinement removes it.
        if flat(&self.simplex.tableau.values)[..self.simplex.tableau.rows]
            .iter()
            .any(|value| *value != 0.0 && value.abs() < tolerance::REFINE_BELOW)
        {
            vectorised!(feed.path, isa => self.simplex.solve_values(isa));
        }
        self.simplex.read_primal(&mut task.answer);
        let program = &task.program;
        let answer = &mut task.answer;
        let sum_error = answer.tidy_primal(program, feed.reference);
        let Some(outcome) = answer.checked_outcome(program, feed.reference, sum_error, 1.0) else {
            return State::Failed;
        };
        answer.outcome = outcome;
        if answer.is_decisive(program, feed.reference, excess) { State::Solved } else { State::Failed }
    }

    fn try_again(&mut self, task: &Task, feed: &Feed) {
        if self.current_try == Try::Refactorised {
            self.simplex.scaled.relax_rhs();
            self.crash(task, feed);
            return self.begin_try(Try::Relaxed);
        }
        self.begin_try(if self.current_try == Try::First { Try::Refactorised } else { Try::Last });
        if !vectorised!(feed.path, isa => self.simplex.refactorise(isa, &task.program, feed.reference.space.sum)) {
            self.state = State::Failed;
        }
    }
}

/// If the scan shows that the step stays below `give_up_below`, makes that the answer and returns true.
///
/// With Σλ = 1, no rays and `π·g = 1`, weak duality gives `β ≤ max π·aⱼ − π·b`. With Σλ ≤ 1, zero joins the maximum.
pub fn try_give_up(task: &mut Task, pricing: &Pricing, sum: Sum) -> bool {
    let program = &task.program;
    let answer = &mut task.answer;
    let ceiling = if sum == Sum::One { pricing.ceiling } else { pricing.ceiling.max(0.0) };
    let is_short = matches!(sum, Sum::One | Sum::AtMostOne)
        && program.rays.is_empty()
        && program.give_up_below.is_some_and(|limit| ceiling - dot(&answer.weights, &program.rhs) < limit);
    if is_short {
        answer.outcome = Outcome::GaveUp;
        answer.intercept = -ceiling;
    }
    is_short
}
