//! Random points, and the plain full-size LPs that every back end is held to.

use highs::{HighsModelStatus, RowProblem, Sense};
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::{ExactAlone, Unwatched};
use crate::lp::{
    Lp, LpBatch, Outcome, Reference, Session, Solution, Solver, Space, Sum, Tally, VectorPath, Watcher, dot,
};

pub const SUMS: [Sum; 4] = [Sum::One, Sum::Any, Sum::AtMostOne, Sum::AtLeastOne];

pub struct Points {
    pub values: Vec<f64>,
    pub is_exact: Vec<bool>,
    pub sum: Sum,
}

struct Listed<'a>(&'a [Lp], Vec<Solution>);

impl LpBatch for Listed<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        lp.clone_from(&self.0[index]);
        true
    }

    fn accept(&mut self, index: usize, _: &Lp, solution: &Solution) {
        self.1[index] = solution.clone();
    }
}

#[derive(Default)]
pub struct Counter(pub std::sync::Mutex<Tally>);

impl Watcher for Counter {
    fn is_cancelled(&self) -> bool {
        false
    }

    fn report(&self, tally: &Tally) {
        self.0.lock().unwrap().add(tally);
    }
}

impl Points {
    /// Two inputs, then outputs, then `exact` columns. Small integers make ties everywhere.
    pub fn random(random: &mut Pcg64Mcg, count: usize, outputs: usize, exact: usize, has_ties: bool, sum: Sum) -> Self {
        let is_exact: Vec<bool> = (0..2 + outputs + exact).map(|column| column >= 2 + outputs).collect();
        let value = |index: usize| {
            let column = index % is_exact.len();
            let size = match has_ties {
                true => f64::from(random.random_range(u8::from(column == 0)..4)),
                false => random.random_range(1.0..10.0) * 10f64.powi(column as i32 % 3),
            };
            if column < 2 || is_exact[column] { -size } else { size }
        };
        Self { values: (0..count * is_exact.len()).map(value).collect(), is_exact, sum }
    }

    pub fn each(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.is_exact.len())
    }

    pub fn reference(&self) -> Reference {
        let space = Space::fit(&self.values, self.is_exact.len(), self.sum).with_exact(&self.is_exact);
        let ids: Vec<u32> = (0..self.each().len() as u32).collect();
        Reference::new(&space, &self.values, &ids)
    }

    pub fn solve(&self, lps: &[Lp], mut session: Session) -> Vec<Solution> {
        let mut batch = Listed(lps, vec![Solution::default(); lps.len()]);
        session.solve(&self.reference(), &mut batch).unwrap();
        batch.1
    }

    /// The most of `step_gain·β + gain·s`, with β held at `step` if that is given.
    pub fn plain(&self, lp: &Lp, gain: &[f64], step: Option<f64>) -> Result<f64, Outcome> {
        let mut plain = RowProblem::new();
        let step = match step {
            Some(step) => plain.add_column(0.0, step..=step),
            None => plain.add_column(f64::from(lp.has_direction()), f64::NEG_INFINITY..f64::INFINITY),
        };
        let columns = self.each().chain(lp.rays.chunks_exact(gain.len()));
        let columns: Vec<_> = columns.map(|column| (plain.add_column(0.0, 0.0..), column)).collect();
        for (row, &is_exact) in self.is_exact.iter().enumerate() {
            let slack = plain.add_column(gain[row], 0.0..=if is_exact { 0.0 } else { f64::INFINITY });
            let terms = columns.iter().map(|&(weight, column)| (weight, column[row]));
            plain.add_row(lp.rhs[row]..=lp.rhs[row], terms.chain([(step, -lp.direction[row]), (slack, -1.0)]));
        }
        let least = if matches!(self.sum, Sum::One | Sum::AtLeastOne) { 1.0 } else { 0.0 };
        let most = if matches!(self.sum, Sum::One | Sum::AtMostOne) { 1.0 } else { f64::INFINITY };
        plain.add_row(least..=most, columns[..self.each().len()].iter().map(|&(weight, _)| (weight, 1.0)));
        let mut model = plain.optimise(Sense::Maximise);
        model.set_option("threads", 1);
        model.set_option("presolve", "off");
        // The dual simplex cannot always tell an unbounded LP from an infeasible one.
        model.set_option("simplex_strategy", 4);
        let solved = model.solve();
        match solved.status() {
            HighsModelStatus::Optimal => Ok(solved.objective_value()),
            HighsModelStatus::Infeasible => Err(Outcome::Infeasible),
            HighsModelStatus::Unbounded => Err(Outcome::Unbounded),
            status => panic!("the plain LP ended {status:?}"),
        }
    }

    /// Holds every back end to the plain LPs, and checks what else each solution claims.
    pub fn compare(&self, lps: &[Lp]) {
        let session = |solver| Session::new(solver, VectorPath::chosen(), &Unwatched);
        let mut exact = session(Solver::Native);
        exact.backend = Box::new(ExactAlone);
        let sessions = [session(Solver::Native), session(Solver::HighsDual), session(Solver::HighsPrimal), exact];
        let found = sessions.map(|session| self.solve(lps, session));
        for (index, lp) in lps.iter().enumerate() {
            let expected = self.plain(lp, &lp.gain, None);
            for solution in found.iter().map(|solutions| &solutions[index]) {
                assert_eq!(solution.outcome, expected.err().unwrap_or(Outcome::Optimal), "{lp:?}");
                let Ok(expected) = expected else { continue };
                assert_near(solution.step + dot(&lp.gain, &solution.slacks), expected);
                self.check(lp, solution);
                if found.iter().any(|solutions| solutions[index].has_unique_weights) {
                    solution.weights.iter().zip(&found[0][index].weights).for_each(|(&a, &b)| assert_near(a, b));
                }
            }
        }
    }

    pub fn check(&self, lp: &Lp, solution: &Solution) {
        for (row, &is_exact) in self.is_exact.iter().enumerate() {
            assert!(if is_exact { solution.slacks[row] == 0.0 } else { solution.weights[row] >= 0.0 });
            assert_near(solution.reached[row], lp.rhs[row] + solution.step * lp.direction[row] + solution.slacks[row]);
        }
        assert!(self.each().all(|point| dot(&solution.weights, point) + solution.intercept < 1e-6));
        assert!(lp.rays.chunks_exact(lp.rhs.len()).all(|ray| dot(&solution.weights, ray) < 1e-6));
        if lp.has_direction() {
            assert_near(dot(&solution.weights, &lp.direction), 1.0);
            assert_near(-dot(&solution.weights, &lp.rhs) - solution.intercept, solution.step);
            if let Ok(most) = self.plain(lp, &lp.tie_break, Some(solution.step)) {
                // A slack that is next to nothing beside its row is reported as zero.
                let size: f64 = solution.reached.iter().map(|value| value.abs()).sum();
                assert_near(size + dot(&lp.tie_break, &solution.slacks), size + most);
            }
        }
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs().max(1.0), "{found}, expected {expected}");
}

pub fn lp_for(unit: &[f64]) -> Lp {
    let mut lp = Lp::default();
    lp.reset_for(unit);
    lp
}
