//! One [`Lp`] on its way through the linear programs that it takes.
//!
//! Most take one. A ratio takes one for each round of Dinkelbach's method. A tie-break takes more
//! only if the optimum may not be unique: one for each band of weights, heaviest first, so that a
//! column in millions cannot hide the slack of a column in thousandths.

use super::form::refill;
use super::program::{Answer, Program};
use super::{Lp, Outcome, Reference, Row, Solution, Space, dot, largest, tolerance};

/// Dinkelbach's method converges faster than linearly; this many rounds mean that it has failed.
const MOST_ROUNDS: u32 = 60;
/// A ratio this large has a denominator that cannot be made positive.
const HOPELESS_RATIO: f64 = 1e9;

#[derive(Debug, Default)]
pub struct Task {
    pub index: usize,
    pub lp: Lp,
    pub program: Program,
    pub answer: Answer,
    pub solution: Solution,
    /// Whether it matters which of several optima is taken.
    pub breaks_ties: bool,
    ratio: Option<f64>,
    /// Whether some solution has that ratio, so that it can only fall.
    is_ratio_reached: bool,
    rounds: u32,
    is_breaking_ties: bool,
    /// The tie-break weights of rows whose slack is not settled yet.
    open: Vec<f64>,
    /// The right-hand side after the optimal step, which slacks are measured from.
    base: Vec<f64>,
    /// The peers and ray multipliers from before a tie-break, in case rays leave it no optimum.
    untied: (Vec<(u32, f64)>, Vec<f64>),
}

/// The programs of an LP contradicted each other, or did not converge.
pub struct Unsolved;

/// What a back end should do after an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Done,
    /// Solve the changed program. The last answer is still feasible, and a good start.
    Resume,
    /// Solve the changed program, which has lost its deficits.
    Restart,
}

impl Task {
    /// Sets up the first program of `self.lp`.
    pub fn begin(&mut self, space: &Space) {
        let (lp, program) = (&self.lp, &mut self.program);
        self.answer.peers.clear();
        program.size_rows(space, &lp.unit);
        program.rhs.clear();
        program.rhs.extend(space.place(&lp.rhs));
        space.mirror(&mut program.rhs, -1.0);
        program.direction.clear();
        space.push_move(&mut program.direction, &lp.direction);
        program.rays.clear();
        if !lp.rays.is_empty() {
            lp.rays.chunks_exact(space.dimension()).for_each(|ray| space.push_move(&mut program.rays, ray));
        }
        self.answer.ray_multipliers.clear();
        self.breaks_ties = lp.tie_break.iter().any(|&weight| weight > 0.0);
        program.has_direction = lp.has_direction();
        program.has_deficits = lp.rows.iter().any(|&row| row != Row::AtLeast);
        (program.excluded, program.enough, program.give_up_below) = (lp.excluded, lp.enough, lp.give_up_below);
        refill(&mut program.gain, space.rows(), 0.0);
        refill(&mut program.loss, space.rows(), f64::INFINITY);
        self.ratio = (!program.has_direction && lp.denominator.iter().any(|&weight| weight > 0.0)).then_some(1.0);
        (self.rounds, self.is_ratio_reached, self.is_breaking_ties) = (0, false, false);
        if !program.has_direction {
            self.price_rows(space);
        }
    }

    fn price_rows(&mut self, space: &Space) {
        for (row, kind) in self.lp.rows.iter().enumerate().filter(|&(row, _)| !space.is_exact(row)) {
            let price = (self.lp.gain[row] + self.ratio.unwrap_or(0.0) * self.lp.denominator[row]) / space.scale[row];
            (self.program.gain[row], self.program.loss[row]) = match kind {
                Row::AtLeast => (price, f64::INFINITY),
                Row::Free => (price, price),
                Row::Penalised => (0.0, price),
            };
        }
    }

    /// Takes in a checked answer. After [`Next::Done`] the solution is complete.
    pub fn advance(&mut self, reference: &Reference) -> Result<Next, Unsolved> {
        let space = reference.space();
        if !self.is_breaking_ties {
            self.solution.outcome = self.answer.outcome;
            self.solution.has_unique_weights = false;
            match self.answer.outcome {
                Outcome::Unbounded => return Ok(Next::Done),
                Outcome::Enough => {
                    self.keep_peers(reference);
                    return Ok(Next::Done);
                }
                Outcome::GaveUp | Outcome::Infeasible => {
                    self.keep_duals(space);
                    return Ok(Next::Done);
                }
                Outcome::Optimal => {}
            }
            if let Some(next) = self.revise_ratio(space)? {
                return Ok(next);
            }
            if self.lp.is_brief {
                self.keep_step();
                self.keep_peers(reference);
                return Ok(Next::Done);
            }
            self.keep_duals(space);
            self.solution.has_unique_weights = self.answer.is_nondegenerate(&self.program, reference);
            self.keep_step();
            self.open.clear();
            self.open.extend(self.lp.tie_break.iter().zip(&space.scale).map(|(weight, scale)| weight / scale));
            space.exact.iter().for_each(|&column| self.open[column] = 0.0);
            self.open.resize(space.rows(), 0.0);
        } else if self.answer.outcome == Outcome::Unbounded && !self.program.rays.is_empty() {
            (self.answer.peers, self.answer.ray_multipliers) = std::mem::take(&mut self.untied);
            self.answer.add_up(&self.program, reference);
            self.answer.is_unique = true;
        } else if self.answer.outcome != Outcome::Optimal {
            return Err(Unsolved);
        }
        let had_deficits = self.program.has_deficits;
        if self.breaks_ties && !self.answer.is_unique && self.pose_tie_break() {
            if !self.program.rays.is_empty() {
                self.untied = (self.answer.peers.clone(), self.answer.ray_multipliers.clone());
            }
            return Ok(if had_deficits { Next::Restart } else { Next::Resume });
        }
        self.keep_primal(reference);
        Ok(Next::Done)
    }

    /// One round of Dinkelbach's method; `None` once the ratio stands still.
    fn revise_ratio(&mut self, space: &Space) -> Result<Option<Next>, Unsolved> {
        let Some(ratio) = self.ratio else { return Ok(None) };
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for (row, &kind) in self.lp.rows.iter().enumerate().filter(|&(row, _)| !space.is_exact(row)) {
            let slack = self.answer.slack(&self.program, row, 0.0) / space.scale[row];
            let slack = if kind == Row::Penalised { slack.min(0.0) } else { slack };
            numerator -= self.lp.gain[row] * slack;
            denominator += self.lp.denominator[row] * slack;
        }
        let revised = if denominator > tolerance::ZERO { (numerator / denominator).max(0.0) } else { 10.0 * ratio };
        let has_risen = std::mem::replace(&mut self.is_ratio_reached, denominator > tolerance::ZERO) && revised > ratio;
        if has_risen || (revised - ratio).abs() <= tolerance::RATIO * ratio {
            return Ok(None);
        }
        if revised > HOPELESS_RATIO {
            self.solution.outcome = Outcome::Infeasible;
            return Ok(Some(Next::Done));
        }
        (self.ratio, self.rounds) = (Some(revised), self.rounds + 1);
        self.price_rows(space);
        if self.rounds > MOST_ROUNDS { Err(Unsolved) } else { Ok(Some(Next::Resume)) }
    }

    /// Locks in what the last program won, and aims the next at the slacks it did not weigh.
    /// False if there are none.
    fn pose_tie_break(&mut self) -> bool {
        let (program, answer) = (&mut self.program, &self.answer);
        let rows = 0..self.open.len();
        let price = |row: usize| if program.loss[row].is_finite() { program.loss[row] } else { program.gain[row] };
        let heaviest = largest(rows.clone().map(|row| price(row) * program.row_size[row]));
        let top_dual = largest(rows.clone().map(|row| answer.weights[row] * program.row_size[row]));
        let keeps_weights = self.is_breaking_ties || self.lp.tie_break == self.lp.gain && self.ratio.is_none();
        let mut has_freedom = false;
        for row in rows {
            let is_settled = program.gain[row] * program.row_size[row] > tolerance::STAGE_SPREAD * heaviest;
            // A row with a dual value above its gain has no slack in any optimum.
            let is_tight =
                (answer.weights[row] - program.gain[row]) * program.own_size[row] > tolerance::STAGE_SPREAD * top_dual;
            if is_settled {
                self.open[row] = 0.0;
            }
            has_freedom |= self.open[row] > 0.0 && !is_tight;
            let stepped = program.rhs[row] + answer.step * program.direction[row];
            // A light row may give up its slack only to an objective that weighs it as this one did.
            let is_kept = is_settled || program.gain[row] > 0.0 && !keeps_weights;
            program.rhs[row] = if is_kept { answer.reached[row] } else { stepped.min(answer.reached[row]) };
        }
        program.gain.copy_from_slice(&self.open);
        program.direction.fill(0.0);
        program.loss.fill(f64::INFINITY);
        (program.has_direction, program.has_deficits, program.enough) = (false, false, None);
        self.is_breaking_ties = true;
        has_freedom
    }

    /// A tie-break holds rows to levels that were rounded, so taken exactly it may have no solution. This gives
    /// that rounding back. False for any other program, whose levels are the data's own.
    pub fn loosen(&mut self) -> bool {
        if self.is_breaking_ties {
            self.program.rhs.iter_mut().for_each(|level| *level -= tolerance::ROW_ROUNDING * level.abs());
        }
        self.is_breaking_ties
    }

    fn keep_duals(&mut self, space: &Space) {
        let solution = &mut self.solution;
        solution.weights.clear();
        solution.weights.extend(self.answer.weights.iter().zip(&space.scale).map(|(weight, scale)| weight * scale));
        for (mirror, &column) in self.answer.weights.iter().skip(space.dimension()).zip(&space.exact) {
            solution.weights[column] -= mirror * space.scale[column];
        }
        solution.intercept = self.answer.intercept - dot(&solution.weights, &space.shift);
    }

    fn keep_peers(&mut self, reference: &Reference) {
        let peers = self.answer.peers.iter().map(|&(position, weight)| (reference.ids[position as usize], weight));
        self.solution.peers.clear();
        self.solution.peers.extend(peers);
    }

    fn keep_step(&mut self) {
        let (program, step) = (&self.program, self.answer.step);
        let terms = |row| self.answer.terms(program, row, step) + tolerance::STEP_FLOOR * program.own_size[row];
        let moves = |row| step.abs() * program.direction[row] > tolerance::ZERO * terms(row);
        let step = if (0..program.rhs.len()).any(moves) { step } else { 0.0 };
        self.solution.step = step;
        self.base.clear();
        self.base.extend(program.rhs.iter().zip(&program.direction).map(|(rhs, direction)| rhs + step * direction));
    }

    fn keep_primal(&mut self, reference: &Reference) {
        self.program.rhs.clone_from(&self.base);
        self.answer.step = 0.0;
        if self.answer.drop_peers(&self.program, reference, tolerance::REPORTED_PEER) {
            self.answer.add_up(&self.program, reference);
        }
        self.keep_peers(reference);
        let (answer, solution, space) = (&self.answer, &mut self.solution, reference.space());
        solution.reached.clear();
        solution.slacks.clear();
        for (row, &base) in self.base[..space.dimension()].iter().enumerate() {
            let slack = answer.reached[row] - base;
            let moved = (solution.step * self.lp.direction[row] * space.scale[row]).abs();
            let terms = answer.terms(&self.program, row, 0.0) + tolerance::CANCELLED * moved;
            let is_zero = slack.abs() <= tolerance::ZERO * terms || slack < 0.0 && self.lp.rows[row] == Row::AtLeast;
            solution.slacks.push(if is_zero { 0.0 } else { slack / space.scale[row] });
            solution.reached.push(answer.reached[row] / space.scale[row] + space.shift[row]);
        }
        space.exact.iter().for_each(|&column| solution.slacks[column] = 0.0);
    }
}
