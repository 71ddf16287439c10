//! The back end for [`Sum::Single`](super::Sum::Single): the best one point, by branch and bound.
//!
//! Every objective grows with each coordinate, so the upper corner of a box bounds all its points. No LP is solved,
//! and feasibility is decided by comparing values directly, with no tolerance.

use super::feed::Feed;
use super::program::Program;
use super::simd::{Doubles, Isa, ones, vectorised};
use super::task::Task;
use super::{Halt, Outcome, Reference, dot};

/// Objectives within this share of each other are tied, and the tie-break decides.
const TIED: f64 = 1e-12;

pub fn solve(feed: &mut Feed) -> Result<(), Halt> {
    let reference = feed.reference;
    let mut task = Task::default();
    let mut last_found = 0;
    while feed.next(&mut task)? {
        assert!(task.lp.rays.is_empty(), "the search for one point takes no rays");
        let tie_break = task.lp.tie_break.iter().zip(&reference.space.scale).map(|(weight, scale)| weight / scale);
        let mut search = Search { reference, program: &task.program, tie_break: tie_break.collect(), best: None };
        // The last LP was a neighbour's, so its best point gives a good first bound.
        search.try_point(last_found);
        vectorised!(feed.path, isa => search.descend(isa));
        let best = search.best;
        let is_enough = search.is_enough();

        let answer = &mut task.answer;
        answer.outcome = Outcome::Infeasible;
        if let Some((value, position)) = best {
            answer.outcome = if is_enough { Outcome::Enough } else { Outcome::Optimal };
            answer.step = if task.program.has_direction { value } else { 0.0 };
            answer.peers.clear();
            answer.peers.push((position as u32, 1.0));
            answer.weights.clear();
            answer.is_unique = true;
            answer.tidy_primal(&task.program, reference);
            last_found = position;
        }
        feed.answered(&mut task)?;
    }
    Ok(())
}

struct Search<'a> {
    reference: &'a Reference,
    program: &'a Program,
    tie_break: Vec<f64>,
    /// The best objective so far, and its point's position.
    best: Option<(f64, usize)>,
}

impl Search<'_> {
    /// The objective with all weight on `point`, if that is feasible.
    fn value(&self, point: &[f64]) -> Option<f64> {
        let program = self.program;
        let mut step = f64::INFINITY;
        let mut gained = 0.0;
        for (row, value) in point.iter().enumerate() {
            let slack = value - program.rhs[row];
            if program.direction[row] > 0.0 {
                step = step.min(slack / program.direction[row]);
            } else if slack >= 0.0 {
                gained += program.gain[row] * slack;
            } else if program.loss[row].is_finite() {
                gained += program.loss[row] * slack;
            } else {
                return None;
            }
        }
        Some(if program.has_direction { step } else { gained })
    }

    fn is_enough(&self) -> bool {
        self.best.zip(self.program.enough).is_some_and(|((value, _), enough)| value >= enough)
    }

    /// The value that a point or a box must exceed to be examined. It is just below the best so far, to allow for
    /// ties and for rounding in the bounds.
    fn cutoff(&self) -> f64 {
        self.best.map_or(f64::MIN, |(best, _)| best - 2.0 * TIED * best.abs() - f64::MIN_POSITIVE)
    }

    /// Searches the tree depth first, taking the box with the highest bound first.
    #[inline(always)]
    fn descend<I: Isa>(&mut self, isa: I) {
        let tree = self.reference.tree();
        let program = self.program;
        let per_step: Vec<f64> = program.direction.iter().map(|step| 1.0 / step).collect();
        let mut stack = vec![(f64::MAX, tree.nodes.len() - 1)];
        while let Some((bound, index)) = stack.pop().filter(|_| !self.is_enough()) {
            if bound <= self.cutoff() {
                continue;
            }
            let mut bounds = Doubles::splat(if program.has_direction { f64::MAX } else { 0.0 });
            let mut shortfalls = Doubles::ZERO;
            for (row, &corners) in tree.corners[index * per_step.len()..][..per_step.len()].iter().enumerate() {
                let slacks = isa.sub(corners, Doubles::splat(program.rhs[row]));
                if program.direction[row] > 0.0 {
                    bounds = isa.min(bounds, isa.mul(slacks, Doubles::splat(per_step[row])));
                    continue;
                }
                let deficits = isa.min(slacks, Doubles::ZERO);
                bounds = isa.add(bounds, isa.mul(isa.max(slacks, Doubles::ZERO), Doubles::splat(program.gain[row])));
                if program.loss[row].is_finite() {
                    bounds = isa.add(bounds, isa.mul(deficits, Doubles::splat(program.loss[row])));
                } else {
                    shortfalls = isa.min(shortfalls, deficits);
                }
            }
            let node = &tree.nodes[index];
            let first = stack.len();
            let present = (1 << node.children.len()) - 1;
            for lane in
                ones(present & isa.above(bounds, Doubles::splat(self.cutoff())) & !isa.above(Doubles::ZERO, shortfalls))
            {
                if node.is_leaf {
                    self.try_point(node.children[lane])
                } else {
                    stack.push((bounds.0[lane], node.children[lane]))
                }
            }
            stack[first..].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
    }

    fn try_point(&mut self, position: usize) {
        let reference = self.reference;
        let Some(value) = self.value(reference.point(position)).filter(|&value| value > self.cutoff()) else { return };
        let wins = self.best.is_none_or(|(best, holder)| {
            // Ties go to the greater slack sum, then to the lexicographically greater point, so that no dominated
            // point wins, and then to the lowest id.
            let rank = |at: usize| (dot(&self.tie_break, reference.point(at)), reference.point(at), !reference.ids[at]);
            value > best + TIED * best.abs() || rank(position) > rank(holder)
        });
        if wins && self.program.excluded != Some(reference.ids[position]) {
            self.best = Some((value, position));
        }
    }
}
