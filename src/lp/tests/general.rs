//! LPs with exact columns and rays, on every back end, against plain full-size LPs.

use highs::{HighsModelStatus, RowProblem, Sense};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{ExactAlone, Unwatched};
use crate::lp::{
    Batch, Lp, Outcome, Reference, Session, Solution, Solver, Space, Sum, Tally, VectorPath, Watcher, dot,
};

const SUMS: [Sum; 4] = [Sum::One, Sum::Any, Sum::AtMostOne, Sum::AtLeastOne];

struct Points {
    values: Vec<f64>,
    is_exact: Vec<bool>,
    sum: Sum,
}

struct Listed<'a>(&'a [Lp], Vec<Solution>);

impl Batch for Listed<'_> {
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
struct Counter(std::sync::Mutex<Tally>);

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
    fn random(random: &mut Pcg64Mcg, count: usize, outputs: usize, exact: usize, has_ties: bool, sum: Sum) -> Self {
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

    fn each(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.is_exact.len())
    }

    fn solve(&self, lps: &[Lp], mut session: Session) -> Vec<Solution> {
        let space = Space::fit(&self.values, self.is_exact.len(), self.sum).with_exact(&self.is_exact);
        let ids: Vec<u32> = (0..self.each().len() as u32).collect();
        let mut batch = Listed(lps, vec![Solution::default(); lps.len()]);
        session.solve(&Reference::new(&space, &self.values, &ids), &mut batch).unwrap();
        batch.1
    }

    /// The most of `step_gain·β + gain·s`, with β held at `step` if that is given.
    fn plain(&self, lp: &Lp, gain: &[f64], step: Option<f64>) -> Result<f64, Outcome> {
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
    fn compare(&self, lps: &[Lp]) {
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

    fn check(&self, lp: &Lp, solution: &Solution) {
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
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs().max(1.0), "{found}, expected {expected}");
}

fn lp_for(unit: &[f64]) -> Lp {
    let mut lp = Lp::default();
    lp.reset_for(unit);
    lp
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn exact_columns_and_rays_give_the_optimum_of_the_plain_lp(
        seed: u64, count in 1..60usize, outputs in 1..3usize, exact in 0..3usize, rays in 0..4usize, has_ties: bool, sum in select(&SUMS[..]),
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let points = Points::random(&mut random, count, outputs, exact, has_ties, sum);
        let outsiders = Points::random(&mut random, 4, outputs, exact, has_ties, sum);
        let pose = |(index, unit): (usize, &[f64])| {
            let mut lp = lp_for(unit);
            for (column, value) in unit.iter().enumerate() {
                match index % 4 {
                    0 => lp.gain[column] = 1.0,
                    1 => lp.direction[column] = f64::from(column < 2) * value.abs(),
                    2 => lp.direction[column] = f64::from(column >= 2) * (1.0 + value.abs()),
                    _ => lp.direction[column] = if points.is_exact[column] { -1.0 } else { 1.0 },
                }
            }
            lp.tie_break.fill(1.0);
            lp.rays = (0..rays * unit.len()).map(|_| f64::from(random.random_range(-2..=2))).collect();
            lp
        };
        points.compare(&points.each().take(8).chain(outsiders.each()).enumerate().map(pose).collect::<Vec<Lp>>());
    }

    #[test]
    fn a_ray_holds_a_second_lp_to_the_optimal_weights_of_the_first(seed: u64, count in 2..40usize, has_ties: bool, way in select(&[1.0, -1.0][..])) {
        let points = Points::random(&mut Pcg64Mcg::seed_from_u64(seed), count, 2, 0, has_ties, Sum::Any);
        let radial = |unit: &[f64]| {
            let mut lp = lp_for(unit);
            (0..2).for_each(|input| (lp.rhs[input], lp.direction[input]) = (0.0, -unit[input]));
            lp
        };
        let first: Vec<Lp> = points.each().take(8).map(radial).collect();
        let scores = points.solve(&first, Session::new(Solver::Native, VectorPath::chosen(), &Unwatched));
        let second = |(lp, score): (&Lp, &Solution)| Lp {
            rhs: vec![0.0, 0.0, 500.0 * way, 2.0 * way],
            direction: vec![3.0, 5.0, 0.0, 0.0],
            rays: (0..4).map(|row| -(lp.rhs[row] + score.step * lp.direction[row])).collect(),
            ..lp.clone()
        };
        points.compare(&first.iter().zip(&scores).map(second).collect::<Vec<Lp>>());
    }
}

/// Two divisions in a chain, with the columns x₁, x₂, y, the link, and each division's Σλ.
fn network(count: usize, has_ties: bool, seed: u64) -> (Points, Vec<Lp>) {
    let units = Points::random(&mut Pcg64Mcg::seed_from_u64(seed), count, 2, 0, has_ties, Sum::Any);
    let divisions =
        |unit: &[f64]| [[unit[0], 0.0, 0.0, unit[3], 1.0, 0.0], [0.0, unit[1], unit[2], -unit[3], 0.0, 1.0]];
    let values = units.each().flat_map(divisions).flatten().collect();
    let pose = |(index, unit): (usize, &[f64])| {
        let mut lp = lp_for(&[unit[0], unit[1], unit[2], 0.0, 1.0, 1.0]);
        if index % 2 == 0 {
            lp.gain[..3].fill(1.0)
        } else {
            lp.direction[..2].fill(1.0)
        }
        lp
    };
    let is_exact = (0..6).map(|column| column >= 3).collect();
    (Points { values, is_exact, sum: Sum::Any }, units.each().enumerate().map(pose).collect())
}

#[test]
fn stacked_divisions_balance_their_links() {
    for seed in 0..6 {
        let (points, lps) = network(25, seed % 2 == 0, seed);
        points.compare(&lps);
    }
}

#[test]
fn stacked_divisions_need_few_pivots_and_next_to_no_fallbacks() {
    for has_ties in [false, true] {
        let ((points, lps), counter) = (network(2000, has_ties, 1), Counter::default());
        points.solve(&lps, Session::new(Solver::Native, VectorPath::chosen(), &counter));
        let tally = *counter.0.lock().unwrap();
        assert!(tally.fallbacks <= 2 && tally.pivots < 25 * tally.lps, "{tally:?}");
    }
}

#[test]
fn weights_are_unique_inside_a_facet_and_not_at_a_vertex() {
    let points = Points { values: vec![-1.0, 1.0, -3.0, 3.0, -6.0, 4.0], is_exact: vec![false; 2], sum: Sum::One };
    let lps = [2.0, 3.0].map(|output| Lp { direction: vec![1.0, 0.0], ..lp_for(&[-5.0, output]) });
    for solver in [Solver::Native, Solver::HighsDual] {
        let solutions = points.solve(&lps, Session::new(solver, VectorPath::chosen(), &Unwatched));
        assert_eq!([solutions[0].has_unique_weights, solutions[1].has_unique_weights], [true, false]);
    }
}
