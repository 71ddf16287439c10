//! A line whose own point is a peer elsewhere needs no LP, and still gets its optimum.

use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::facets::counted;
use super::plain::{Points, SUMS, assert_near, lp_for};
use crate::lp::{Lines, Lp, Solution, Solver, Sum, dot};

/// Holds each step to the plain LP's, where line i is said to pass through the point `i + offset`. Returns the LPs solved.
fn lps_for_steps(points: &Points, lps: &[Lp], offset: u32) -> u64 {
    let mut lines = Lines::default();
    lps.iter().zip(offset..).for_each(|(lp, id)| lines.push(lp, id));
    let (steps, tally) = counted(Solver::Native, |session| session.steps(&points.reference(), &lines).unwrap());
    for (lp, step) in lps.iter().zip(steps) {
        assert_near(step.unwrap(), points.plain(lp, &lp.gain, None).unwrap());
    }
    tally.lps
}

/// The input-oriented LP of a unit that uses `factor` times the inputs of `point`.
fn line_through(point: &[f64], factor: f64) -> Lp {
    let mut lp = lp_for(&[&[factor * point[0], factor * point[1]], &point[2..]].concat());
    lp.scale_from_origin(&[0, 1]);
    lp
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn a_true_hint_spares_lps_and_a_false_one_does_no_harm(seed: u64, has_ties: bool, sum in select(&SUMS[..])) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let points = Points::random(&mut random, 80, 7, 0, has_ties, sum);
        let lps: Vec<Lp> = points.each().map(|point| line_through(point, random.random_range(0.5..2.0))).collect();
        prop_assert!(lps_for_steps(&points, &lps, 0) < 80);
        prop_assert!(lps_for_steps(&points, &lps, 1) == 80 || has_ties);
    }
}

#[test]
fn a_peer_proves_its_own_line_only_if_that_line_clearly_crosses_the_hyperplane() {
    // The second point is the first with twice the second input, which is all that its line scales. Its true step is −½.
    let point = |second_input: f64| [-1.0, -second_input, 1.0];
    let points = Points { values: [point(1.0), point(2.0)].concat(), is_exact: vec![false; 3], sum: Sum::One };
    let reference = points.reference();
    let mut lp = lp_for(&point(2.0));
    lp.scale_from_origin(&[1]);
    let mut lines = Lines::default();
    lines.push(&lp, 1);
    let step_at = |id: u32, weights: &[f64]| {
        let position = reference.ids().iter().position(|&held| held == id).unwrap();
        let intercept = -dot(weights, &point(f64::from(id + 1)));
        lines.step_at_peer(
            0,
            &reference,
            position,
            &Solution { weights: weights.into(), intercept, ..Solution::default() },
        )
    };
    assert_eq!(step_at(0, &[1.0, 1.0, 0.0]), Some(-0.5));
    // The first point is above this hyperplane by less than the dual tolerance, so it could pass a scan.
    assert_eq!(step_at(1, &[1.0, 0.5f64.powi(36), 0.0]), None);
    assert_eq!(step_at(1, &[1.0, 0.0, 0.0]), None);
    assert_eq!(step_at(1, &[]), None);
}
