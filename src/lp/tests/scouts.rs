//! LPs that are priced in single precision still end on the optimum to the last digits, and without the tableau.

use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::facets::counted;
use super::plain::{Counter, Points, SUMS, assert_near, lp_for};
use crate::lp::{Lp, Outcome, Session, Solver, Sum, VectorPath};

fn scaling(unit: &[f64], columns: &[usize]) -> Lp {
    let mut lp = lp_for(unit);
    lp.scale_from_origin(columns);
    lp
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    /// The widths pass every size of basis, and the widest are too wide for a scout.
    #[test]
    fn lps_of_any_width_have_the_optimum_of_the_plain_lp_on_every_path(
        seed: u64, count in 1..300usize, outputs in prop_oneof![1..32usize, 28..32usize], has_ties: bool, sum in select(&SUMS[..]),
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let points = Points::random(&mut random, count, outputs, 0, has_ties, sum);
        let mixes: Vec<Vec<f64>> = points.each().take(12).map(|unit| unit.iter().map(|value| value - value.abs() * random.random_range(0.0..0.4)).collect()).collect();
        let lps: Vec<Lp> = (0..).zip(&mixes).map(|(id, unit)| Lp { excluded: (id % 3 == 0).then_some(id), tie_break: vec![1.0; unit.len()], ..scaling(unit, &[0, 1]) }).collect();
        let found: Vec<_> = VectorPath::available().into_iter().map(|path| points.solve(&lps, Session::new(Solver::Native, path, &Counter::default()))).collect();
        let by_highs = counted(Solver::HighsDual, |session| points.solve(&lps, session)).0;
        for (index, (lp, expected)) in lps.iter().zip(by_highs).enumerate() {
            for solution in found.iter().map(|solutions| &solutions[index]) {
                prop_assert_eq!(solution.outcome, expected.outcome);
                if solution.outcome == Outcome::Optimal {
                    prop_assert!((solution.step - expected.step).abs() <= 1e-9 * expected.step.abs(), "{solution:?} {expected:?}");
                    prop_assert!(solution.peers.iter().all(|&(peer, _)| Some(peer) != lp.excluded));
                }
            }
            if lp.excluded.is_none() {
                assert_near(found[0][index].step, points.plain(lp, &lp.gain, None).unwrap());
                points.check(lp, &found[0][index]);
            }
        }
    }

    /// So few points are all shortlisted. A second scan would mean that the scout had failed, and the tableau taken over.
    #[test]
    fn a_scout_needs_one_scan_of_a_small_set_even_at_a_degenerate_vertex(
        seed: u64, outputs in 7..30usize, is_own_point: bool, is_by_output: bool, sum in select(&SUMS[..]),
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let points = Points::random(&mut random, 120, outputs, 0, false, sum);
        let columns: Vec<usize> = if is_by_output { (2..2 + outputs).collect() } else { vec![0, 1] };
        let most = if is_own_point { f64::MIN_POSITIVE } else { 0.4 };
        let mut worsened = |unit: &[f64]| unit.iter().map(|value| value - value.abs() * random.random_range(0.0..most)).collect::<Vec<_>>();
        let lps: Vec<Lp> = points.each().take(24).map(|unit| scaling(&worsened(unit), &columns)).collect();
        let (solutions, tally) = counted(Solver::Native, |session| points.solve(&lps, session));
        for (lp, solution) in lps.iter().zip(&solutions) {
            assert_near(solution.step, points.plain(lp, &lp.gain, None).unwrap());
        }
        prop_assert!(tally.scans <= tally.lps + 1 && tally.fallbacks == 0, "{tally:?}");
    }
}

#[test]
fn a_peer_that_is_better_by_less_than_single_precision_is_found() {
    for lead in [1e-6, 1e-7, 1e-8] {
        let values = vec![-1.0, -1.0, 1.0, -1.0 + lead, -1.0 + lead, 1.0, -1.0 + lead / 2.0, -1.0 + lead / 2.0, 1.0];
        let points = Points { values, is_exact: vec![false; 3], sum: Sum::One };
        let lps = [scaling(&[-2.0, -4.0, 1.0], &[0, 1])];
        let solution = counted(Solver::Native, |session| points.solve(&lps, session)).0.remove(0);
        assert!((solution.step + (1.0 - lead) / 2.0).abs() < 1e-14 && solution.peers[0].0 == 1, "{solution:?}");
    }
}

#[test]
fn a_line_through_the_origin_of_a_cone_is_left_to_the_tableau() {
    let points = Points { values: vec![-1.0, -2.0, 1.0, -2.0, -1.0, 1.0], is_exact: vec![false; 3], sum: Sum::Any };
    let lps = [scaling(&[-2.0, -2.0, 1.0], &[0, 1]), scaling(&[-2.0, -2.0, 0.0], &[0, 1])];
    let solutions = counted(Solver::Native, |session| points.solve(&lps, session)).0;
    assert_near(solutions[0].step, -0.75);
    assert_eq!((solutions[1].outcome, solutions[1].step), (Outcome::Optimal, 0.0));
}
