//! What the tests of several modules share: jobs, seeded data, and plainly written full-size LPs.
//!
//! The property tests are seeded and short. `PROPTEST_CASES=5000` makes a long run of them.

mod job;
#[cfg(feature = "service")]
pub mod local;
pub mod oracle;
pub mod proof;
pub mod samples;

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

pub use self::job::{Done, Job, Model};
use crate::dea::{Extra, Procedure, Rts, Solver};

pub const CONVEX: [Rts; 4] = [Rts::Vrs, Rts::Crs, Rts::Nirs, Rts::Ndrs];
pub const SOLVERS: [Solver; 3] = [Solver::Native, Solver::HighsDual, Solver::HighsPrimal];
pub const PROCEDURES: [Procedure; 8] = [
    Procedure::Auto,
    Procedure::Buildhull,
    Procedure::Ehd,
    Procedure::Hd,
    Procedure::Rbe,
    Procedure::Standard,
    Procedure::ReferenceSearch,
    Procedure::Lexicographic,
];

pub fn number(extra: &Extra) -> Option<f64> {
    if let Extra::Number(number) = extra { Some(*number) } else { None }
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Default::default()
    }
}

#[track_caller]
pub fn assert_close(found: Option<f64>, expected: Option<f64>, tolerance: f64, what: impl std::fmt::Display) {
    let is_close = match (found, expected) {
        (Some(found), Some(expected)) => (found - expected).abs() <= tolerance * expected.abs().max(1e-3),
        (found, expected) => found == expected,
    };
    assert!(is_close, "{what}: {found:?}, expected {expected:?}");
}

#[track_caller]
pub fn assert_same_scores(found: &Done, expected: &Done, tolerance: f64) {
    assert_eq!(found.scores.len(), expected.scores.len());
    for (found, expected) in found.scores.iter().zip(&expected.scores) {
        assert_close(found.score, expected.score, tolerance, format_args!("unit {}", found.unit));
        assert_eq!((found.status, found.class), (expected.status, expected.class), "{found:?}\n{expected:?}");
    }
}
