//! A line whose own point is a peer elsewhere needs no LP, and still gets its optimum.

use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::facets::counted;
use super::plain::{Points, SUMS, assert_near, lp_for};
use crate::lp::{Lines, Lp, Solver, Sum};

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
fn a_peer_on_a_face_that_its_own_line_runs_along_still_gets_an_lp() {
    // The second point is the first with more of the second input, which is all that its line scales. The line before
    // it scales only the first input, on which the two tie.
    let point = |second_input: f64| [-1.0, -second_input, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0];
    for order in [[1.0, 2.0], [2.0, 1.0]] {
        let points = Points { values: order.map(point).concat(), is_exact: vec![false; 9], sum: Sum::One };
        let scaling = |second_input: f64, column: usize| {
            let mut lp = lp_for(&point(second_input));
            lp.scale_from_origin(&[column]);
            lp
        };
        let mut lines = Lines::default();
        lines.push(&scaling(3.0, 0), 2);
        lines.push(&scaling(2.0, 1), u32::from(order[1] == 2.0));
        let steps = counted(Solver::Native, |session| session.steps(&points.reference(), &lines).unwrap()).0;
        assert_eq!(steps, [Some(-1.0), Some(-0.5)]);
    }
}
