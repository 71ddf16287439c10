//! The engine against plainly written full-size LPs, and against its own proofs.
//!
//! The property tests are seeded and short. `PROPTEST_CASES=5000` makes a long run of them.

mod bootstrap;
mod models;
mod numbers;
mod oracle;
mod procedures;
mod proof;
mod samples;

use std::sync::Mutex;

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

use super::models::{Analysis, Sample};
use super::{Data, Frontier, Metrics, Monitor, Rts, Run, Score, Solver};
use crate::lp::VectorPath;

const CONVEX: [Rts; 4] = [Rts::Vrs, Rts::Crs, Rts::Nirs, Rts::Ndrs];
const SOLVERS: [Solver; 3] = [Solver::Native, Solver::HighsDual, Solver::HighsPrimal];

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Default::default()
    }
}

/// A job for the engine.
#[derive(Clone)]
struct Job<'a> {
    analysis: Analysis,
    sample: Sample<'a>,
    solver: Solver,
    threads: usize,
    path: VectorPath,
}

struct Done {
    frontier: Frontier,
    /// By unit.
    scores: Vec<Score>,
    metrics: Metrics,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    fn new(units: &'a Data, rts: Rts) -> Self {
        let analysis = Analysis { rts, fixed: vec![false; units.dimension()], ..Analysis::default() };
        let sample = Sample { units, reference: None, prices: &[] };
        Self { analysis, sample, solver: Solver::Native, threads: 1, path: VectorPath::chosen() }
    }

    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut job = self.clone();
        change(&mut job);
        job
    }

    #[track_caller]
    fn run(&self) -> Done {
        let (monitor, scores, mut warnings) = (Monitor::default(), Mutex::new(Vec::new()), Vec::new());
        let mut run = Run::new(&monitor, self.solver, self.threads);
        run.path = self.path;
        let found = self.analysis.run(&run, self.sample, &mut warnings, &|chunk| scores.lock().unwrap().extend(chunk));
        let frontier = found.unwrap_or_else(|halt| panic!("{halt:?} with {} for {:?}", self.solver, self.analysis));
        let mut scores = scores.into_inner().unwrap();
        scores.sort_by_key(|score| score.unit);
        Done {
            frontier,
            scores,
            metrics: monitor.metrics(),
            warnings: warnings.into_iter().map(|warning| warning.code).collect(),
        }
    }
}

#[track_caller]
fn assert_close(found: Option<f64>, expected: Option<f64>, tolerance: f64, what: impl std::fmt::Display) {
    let is_close = match (found, expected) {
        (Some(found), Some(expected)) => (found - expected).abs() <= tolerance * expected.abs().max(1e-3),
        (found, expected) => found == expected,
    };
    assert!(is_close, "{what}: {found:?}, expected {expected:?}");
}

#[track_caller]
fn assert_same_scores(found: &Done, expected: &Done, tolerance: f64) {
    assert_eq!(found.scores.len(), expected.scores.len());
    for (found, expected) in found.scores.iter().zip(&expected.scores) {
        assert_close(found.score, expected.score, tolerance, format_args!("unit {}", found.unit));
        assert_eq!((found.status, found.class), (expected.status, expected.class), "{found:?}\n{expected:?}");
    }
}
