//! A [`Task`] turns one [`Lp`] into a sequence of linear [`Program`]s, and their answers into a [`Solution`].
//!
//! Most LPs take one program. A ratio takes one for each round of Dinkelbach's method. Slack maximisation, which the
//! code calls the tie-break, takes more only if the optimum may not be unique. It has one program for each band of
//! slack weights, heaviest first, so that a column in millions cannot hide the slack of a column in thousandths.

use super::form::refill;
use super::program::{Answer, Program};
use super::{Lp, Outcome, Reference, Row, Solution, Space, dot, largest, tolerance};

/// Dinkelbach's method converges superlinearly, so more rounds than this mean that it has failed.
const MAX_DINKELBACH_ROUNDS: u32 = 60;
/// Above this ratio the LP is reported infeasible: its denominator cannot be made positive.
const MAX_RATIO: f64 = 1e9;

#[derive(Debug, Default)]
pub struct Task {
    /// The LP's index in its batch.
    pub index: usize,
    pub lp: Lp,
    /// The program to be solved now.
    pub program: Program,
    pub answer: Answer,
    pub solution: Solution,
    /// Whether the LP asks for slack maximisation.
    pub breaks_ties: bool,
    /// Dinkelbach's current estimate q, if the LP minimises a ratio.
    ratio: Option<f64>,
    /// Whether some feasible solution attains `ratio`, so that later rounds can only lower it.
    is_ratio_reached: bool,
    /// The rounds of Dinkelbach's method so far.
    rounds: u32,
    /// Whether `program` is one of slack maximisation.
    is_breaking_ties: bool,
    /// By row: its scaled weight in slack maximisation, or zero once its slack is settled.
    unsettled_weights: Vec<f64>,
    /// `b + β·g` at the optimal step. Slacks are measured from it.
    stepped_rhs: Vec<f64>,
    /// The peers and ray multipliers to go back to if rays make slack maximisation unbounded.
    before_tie_break: (Vec<(u32, f64)>, Vec<f64>),
}

/// The programs of an LP contradicted each other, or did not converge.
pub struct Unsolved;

/// What a back end should do after an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Done,
    /// Solve the changed program. The last basis is still feasible, so it can be a warm start.
    Resume,
    /// Solve the changed program from a new basis, because its deficit variables or its strides are gone.
    Restart,
}

impl Task {
    /// Sets up the first program of `self.lp`.
    pub fn begin(&mut self, space: &Space) {
        let lp = &self.lp;
        let program = &mut self.program;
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
        for stride in &lp.strides {
            // On the other side of the equation, a stride is a ray against its direction.
            let start = program.rays.len();
            space.push_move(&mut program.rays, &stride.direction);
            program.rays[start..].iter_mut().for_each(|entry| *entry = -*entry);
        }
        refill(&mut program.ray_gain, program.rays.len() / space.rows(), 0.0);
        self.answer.ray_multipliers.clear();
        self.breaks_ties = lp.tie_break.iter().any(|&weight| weight > 0.0);
        program.has_direction = lp.has_direction();
        program.has_deficits = lp.rows.iter().any(|&row| row != Row::AtLeast);
        program.excluded = lp.excluded;
        program.enough = lp.enough;
        program.give_up_below = lp.give_up_below;
        refill(&mut program.gain, space.rows(), 0.0);
        refill(&mut program.loss, space.rows(), f64::INFINITY);
        let has_denominator = lp.denominator.iter().any(|&weight| weight > 0.0)
            || lp.strides.iter().any(|stride| stride.denominator > 0.0);
        self.ratio = (!program.has_direction && has_denominator).then_some(1.0);
        self.rounds = 0;
        self.is_ratio_reached = false;
        self.is_breaking_ties = false;
        if !program.has_direction {
            self.set_slack_costs(space);
        }
    }

    /// Sets the objective on the slacks to `gain + q·denominator`. Maximising it is Dinkelbach's subproblem for the
    /// ratio q. An LP with no ratio has q = 0.
    fn set_slack_costs(&mut self, space: &Space) {
        for (row, kind) in self.lp.rows.iter().enumerate().filter(|&(row, _)| !space.is_exact(row)) {
            let price = (self.lp.gain[row] + self.ratio.unwrap_or(0.0) * self.lp.denominator[row]) / space.scale[row];
            (self.program.gain[row], self.program.loss[row]) = match kind {
                Row::AtLeast => (price, f64::INFINITY),
                Row::Free => (price, price),
                Row::Penalised => (0.0, price),
            };
        }
        let first = self.first_stride();
        for (gain, stride) in self.program.ray_gain[first..].iter_mut().zip(&self.lp.strides) {
            *gain = stride.gain + self.ratio.unwrap_or(0.0) * stride.denominator;
        }
    }

    /// Its place among the program's rays, where the strides follow the LP's own.
    fn first_stride(&self) -> usize {
        self.lp.rays.len() / self.lp.rhs.len()
    }

    /// Writes the optimal strides to the solution, and moves them into the right-hand side, so that slacks are measured
    /// from where they lead.
    fn settle_strides(&mut self, reference: &Reference) {
        let (first, program, answer) = (self.first_stride(), &mut self.program, &mut self.answer);
        self.solution.strides.clear();
        self.solution.strides.extend(answer.ray_multipliers.drain(first..));
        let rows = program.rhs.len();
        for (ray, step) in program.rays[first * rows..].chunks_exact(rows).zip(&self.solution.strides) {
            program.rhs.iter_mut().zip(ray).for_each(|(rhs, entry)| *rhs -= step * entry);
        }
        program.rays.truncate(first * rows);
        program.ray_gain.truncate(first);
        answer.compute_reached(program, reference);
    }

    /// Takes in a checked answer, and sets up the next program if one is needed. After [`Next::Done`] the solution
    /// is complete.
    pub fn advance(&mut self, reference: &Reference) -> Result<Next, Unsolved> {
        let space = reference.space();
        let loses_columns = self.program.has_deficits || !self.is_breaking_ties && !self.lp.strides.is_empty();
        if !self.is_breaking_ties {
            self.solution.outcome = self.answer.outcome;
            self.solution.has_unique_weights = false;
            match self.answer.outcome {
                Outcome::Unbounded => return Ok(Next::Done),
                Outcome::Enough => {
                    self.write_peers(reference);
                    return Ok(Next::Done);
                }
                Outcome::GaveUp | Outcome::Infeasible => {
                    self.write_duals(space);
                    return Ok(Next::Done);
                }
                Outcome::Optimal => {}
            }
            if let Some(next) = self.revise_ratio(space)? {
                return Ok(next);
            }
            self.write_duals(space);
            if self.lp.is_brief {
                self.write_step();
                self.write_peers(reference);
                return Ok(Next::Done);
            }
            self.solution.has_unique_weights = self.answer.is_nondegenerate(&self.program, reference);
            if !self.lp.strides.is_empty() {
                self.settle_strides(reference);
            }
            self.write_step();
            self.unsettled_weights.clear();
            self.unsettled_weights
                .extend(self.lp.tie_break.iter().zip(&space.scale).map(|(weight, scale)| weight / scale));
            space.exact.iter().for_each(|&column| self.unsettled_weights[column] = 0.0);
            self.unsettled_weights.resize(space.rows(), 0.0);
        } else if self.answer.outcome == Outcome::Unbounded && !self.program.rays.is_empty() {
            // The slacks have no maximum, so the last optimum stands.
            (self.answer.peers, self.answer.ray_multipliers) = std::mem::take(&mut self.before_tie_break);
            self.answer.compute_reached(&self.program, reference);
            self.answer.is_unique = true;
        } else if self.answer.outcome != Outcome::Optimal {
            return Err(Unsolved);
        }
        if self.breaks_ties && !self.answer.is_unique && self.pose_tie_break() {
            if !self.program.rays.is_empty() {
                self.before_tie_break = (self.answer.peers.clone(), self.answer.ray_multipliers.clone());
            }
            return Ok(if loses_columns { Next::Restart } else { Next::Resume });
        }
        self.write_primal(reference);
        Ok(Next::Done)
    }

    /// Whether the program is a round of Dinkelbach's method.
    pub fn has_ratio(&self) -> bool {
        self.ratio.is_some() && !self.is_breaking_ties
    }

    /// Lowers q to the ratio at an answer that is optimal over some of the points only, and returns whether that changed
    /// the program. Only the last round needs a scan and a check, because the method converges from any q.
    pub fn lower_ratio(&mut self, space: &Space) -> bool {
        let (numerator, denominator) = self.sides_of_ratio(space);
        let is_lower = |ratio: f64| (0.0..ratio * (1.0 - tolerance::RATIO)).contains(&(numerator / denominator));
        let lowers = denominator > tolerance::ZERO
            && self.ratio.is_some_and(is_lower)
            && 2 * self.rounds < MAX_DINKELBACH_ROUNDS;
        if lowers {
            self.ratio = Some(numerator / denominator);
            self.is_ratio_reached = false;
            self.rounds += 1;
            self.set_slack_costs(space);
        }
        lowers
    }

    /// The numerator and the denominator of the LP's ratio, at the last answer.
    fn sides_of_ratio(&self, space: &Space) -> (f64, f64) {
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for (row, &kind) in self.lp.rows.iter().enumerate().filter(|&(row, _)| !space.is_exact(row)) {
            let slack = self.answer.slack(&self.program, row, 0.0) / space.scale[row];
            let slack = if kind == Row::Penalised { slack.min(0.0) } else { slack };
            numerator -= self.lp.gain[row] * slack;
            denominator += self.lp.denominator[row] * slack;
        }
        for (stride, step) in self.lp.strides.iter().zip(self.answer.ray_multipliers.iter().skip(self.first_stride())) {
            numerator -= stride.gain * step;
            denominator += stride.denominator * step;
        }
        (numerator, denominator)
    }

    /// One round of Dinkelbach's method: sets q to the ratio at the last answer, or to 10·q if the denominator is
    /// not positive there. `None` if q has converged, or if the LP has no ratio.
    fn revise_ratio(&mut self, space: &Space) -> Result<Option<Next>, Unsolved> {
        let Some(ratio) = self.ratio else { return Ok(None) };
        let (numerator, denominator) = self.sides_of_ratio(space);
        let revised = if denominator > tolerance::ZERO { (numerator / denominator).max(0.0) } else { 10.0 * ratio };
        let has_risen = std::mem::replace(&mut self.is_ratio_reached, denominator > tolerance::ZERO) && revised > ratio;
        if has_risen || (revised - ratio).abs() <= tolerance::RATIO * ratio {
            return Ok(None);
        }
        if revised > MAX_RATIO {
            // The dual at so large a ratio is the evidence that the denominator cannot be positive.
            self.solution.outcome = Outcome::Infeasible;
            self.write_duals(space);
            return Ok(Some(Next::Done));
        }
        self.ratio = Some(revised);
        self.rounds += 1;
        self.set_slack_costs(space);
        if self.rounds > MAX_DINKELBACH_ROUNDS { Err(Unsolved) } else { Ok(Some(Next::Resume)) }
    }

    /// Turns the program into the next one of slack maximisation. Its right-hand side fixes the step and the slacks
    /// that the last program optimised, and its objective weighs the slacks that are still unsettled. False if none
    /// of those can be positive, so that there is nothing to solve.
    fn pose_tie_break(&mut self) -> bool {
        let program = &mut self.program;
        let answer = &self.answer;
        let rows = 0..self.unsettled_weights.len();
        let price = |row: usize| if program.loss[row].is_finite() { program.loss[row] } else { program.gain[row] };
        let heaviest = largest(rows.clone().map(|row| price(row) * program.row_size[row]));
        let top_dual = largest(rows.clone().map(|row| answer.weights[row] * program.row_size[row]));
        let has_same_weights = self.is_breaking_ties || self.lp.tie_break == self.lp.gain && self.ratio.is_none();
        let mut has_freedom = false;
        for row in rows {
            let is_settled = program.gain[row] * program.row_size[row] > tolerance::TIE_BREAK_BAND * heaviest;
            // Complementary slackness: a row whose dual value exceeds its gain has no slack in any optimum.
            let is_tight = (answer.weights[row] - program.gain[row]) * program.own_size[row]
                > tolerance::TIE_BREAK_BAND * top_dual;
            if is_settled {
                self.unsettled_weights[row] = 0.0;
            }
            has_freedom |= self.unsettled_weights[row] > 0.0 && !is_tight;
            let stepped = program.rhs[row] + answer.step * program.direction[row];
            // A lightly weighted slack is fixed too, unless the next objective weighs it as the last one did.
            let is_fixed = is_settled || program.gain[row] > 0.0 && !has_same_weights;
            program.rhs[row] = if is_fixed { answer.reached[row] } else { stepped.min(answer.reached[row]) };
        }
        program.gain.copy_from_slice(&self.unsettled_weights);
        program.direction.fill(0.0);
        program.loss.fill(f64::INFINITY);
        program.has_direction = false;
        program.has_deficits = false;
        program.enough = None;
        self.is_breaking_ties = true;
        has_freedom
    }

    /// Lowers the right-hand side of a slack maximisation by its rounding error. That right-hand side is a rounded
    /// optimum, so in exact arithmetic it may be infeasible. Returns false, and changes nothing, for any other
    /// program.
    pub fn relax_tie_break(&mut self) -> bool {
        if self.is_breaking_ties {
            self.program.rhs.iter_mut().for_each(|level| *level -= tolerance::ROW_ROUNDING * level.abs());
        }
        self.is_breaking_ties
    }

    /// Writes the hyperplane to the solution, in the caller's coordinates.
    fn write_duals(&mut self, space: &Space) {
        let solution = &mut self.solution;
        solution.weights.clear();
        solution.weights.extend(self.answer.weights.iter().zip(&space.scale).map(|(weight, scale)| weight * scale));
        for (mirror, &column) in self.answer.weights.iter().skip(space.dimension()).zip(&space.exact) {
            solution.weights[column] -= mirror * space.scale[column];
        }
        solution.intercept = self.answer.intercept - dot(&solution.weights, &space.shift);
    }

    /// Writes the peers to the solution, by id.
    fn write_peers(&mut self, reference: &Reference) {
        let peers = self.answer.peers.iter().map(|&(position, weight)| (reference.ids[position as usize], weight));
        self.solution.peers.clear();
        self.solution.peers.extend(peers);
    }

    /// Writes the step to the solution, as zero if it moves no row by more than rounding, and sets `stepped_rhs`.
    fn write_step(&mut self) {
        let program = &self.program;
        let step = self.answer.step;
        let terms = |row| self.answer.row_terms(program, row, step) + tolerance::STEP_FLOOR * program.own_size[row];
        let moves = |row| step.abs() * program.direction[row] > tolerance::ZERO * terms(row);
        let step = if (0..program.rhs.len()).any(moves) { step } else { 0.0 };
        self.solution.step = step;
        self.stepped_rhs.clear();
        self.stepped_rhs
            .extend(program.rhs.iter().zip(&program.direction).map(|(rhs, direction)| rhs + step * direction));
    }

    /// Writes the peers, what they reach and the slacks to the solution, in the caller's coordinates.
    fn write_primal(&mut self, reference: &Reference) {
        self.program.rhs.clone_from(&self.stepped_rhs);
        self.answer.step = 0.0;
        if self.answer.drop_small_peers(&self.program, reference, tolerance::REPORTED_PEER) {
            self.answer.compute_reached(&self.program, reference);
        }
        self.write_peers(reference);
        let answer = &self.answer;
        let solution = &mut self.solution;
        let space = reference.space();
        solution.ray_multipliers.clone_from(&answer.ray_multipliers);
        solution.reached.clear();
        solution.slacks.clear();
        for (row, &stepped_rhs) in self.stepped_rhs[..space.dimension()].iter().enumerate() {
            let slack = answer.reached[row] - stepped_rhs;
            let moved = (solution.step * self.lp.direction[row] * space.scale[row]).abs();
            let terms = answer.row_terms(&self.program, row, 0.0) + tolerance::STEP_CANCELLATION * moved;
            let is_zero = slack.abs() <= tolerance::ZERO * terms || slack < 0.0 && self.lp.rows[row] == Row::AtLeast;
            solution.slacks.push(if is_zero { 0.0 } else { slack / space.scale[row] });
            solution.reached.push(answer.reached[row] / space.scale[row] + space.shift[row]);
        }
        space.exact.iter().for_each(|&column| solution.slacks[column] = 0.0);
    }
}
