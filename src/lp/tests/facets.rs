//! The walk over kept facets, and large reference sets, against plain full-size LPs.

use proptest::prelude::*;
use proptest::sample::select;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::plain::{Counter, Points, SUMS, assert_near, lp_for};
use crate::lp::{Lines, Lp, Outcome, Session, Solver, Sum, Tally, VectorPath};

/// What `work` returns, and what it cost.
pub fn counted<R>(solver: Solver, work: impl FnOnce(Session) -> R) -> (R, Tally) {
    let counter = Counter::default();
    let result = work(Session::new(solver, VectorPath::chosen(), &counter));
    (result, counter.0.into_inner().unwrap())
}

fn input_oriented(unit: &[f64]) -> Lp {
    let mut lp = lp_for(unit);
    lp.scale_from_origin(&[0, 1]);
    lp
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn many_lps_on_few_facets_have_the_optimum_of_the_plain_lp(
        seed: u64, count in 1..40usize, outputs in 1..4usize, exact in 0..2usize, has_ray: bool, has_ties: bool, is_radial: bool, sum in select(&SUMS[..]),
    ) {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let points = Points::random(&mut random, count, outputs, exact, has_ties, sum);
        let outsiders = Points::random(&mut random, 100, outputs, exact, has_ties, sum);
        let pose = |unit: &[f64]| {
            let mut lp = if is_radial { input_oriented(unit) } else { Lp { direction: unit.iter().map(|value| value.abs()).collect(), ..lp_for(unit) } };
            lp.tie_break.fill(1.0);
            if has_ray {
                lp.rays = [1.0, -3.0].into_iter().chain([0.0; 4]).take(unit.len()).collect();
            }
            lp
        };
        let (lps, mut lines): (Vec<Lp>, _) = (outsiders.each().chain(points.each()).map(pose).collect(), Lines::default());
        lps.iter().zip(0..).for_each(|(lp, id)| lines.push(lp, id));
        let solutions = counted(Solver::Native, |session| points.solve(&lps, session)).0;
        let steps = counted(Solver::Native, |session| session.steps(&points.reference(), &lines).unwrap()).0;
        let brief: Vec<Lp> = lps.iter().map(|lp| Lp { is_brief: true, ..lp.clone() }).collect();
        let briefly = counted(Solver::Native, |session| points.solve(&brief, session)).0;
        for (((lp, solution), step), brief) in lps.iter().zip(&solutions).zip(steps).zip(briefly) {
            prop_assert_eq!(brief.outcome, solution.outcome);
            let expected = points.plain(lp, &lp.gain, None);
            prop_assert_eq!((solution.outcome, step.is_some()), (expected.err().unwrap_or(Outcome::Optimal), expected.is_ok()));
            if let (Ok(expected), Some(step)) = (expected, step) {
                assert_near(step, expected);
                assert_near(solution.step, expected);
                assert_near(brief.step, expected);
                prop_assert_eq!(brief.step == 0.0, solution.step == 0.0);
                points.check(lp, solution);
            }
        }
    }
}

#[test]
fn units_that_share_facets_need_next_to_no_scans() {
    for sum in SUMS {
        let points = Points::random(&mut Pcg64Mcg::seed_from_u64(1), 2000, 1, 0, false, sum);
        let lps: Vec<Lp> = points.each().map(input_oriented).collect();
        let tally = counted(Solver::Native, |session| points.solve(&lps, session)).1;
        assert!(tally.lps == 2000 && tally.scans < 200, "{sum:?}: {tally:?}");
    }
}

#[test]
fn highs_sifts_a_large_reference_set_to_the_same_optimum() {
    let points = Points::random(&mut Pcg64Mcg::seed_from_u64(1), 17_000, 2, 0, false, Sum::One);
    let beyond_reach = input_oriented(&[-5.0, -50.0, 5000.0, 5.0]);
    let without_itself = |(id, unit)| Lp { excluded: Some(id), ..input_oriented(unit) };
    let lps: Vec<Lp> = [beyond_reach].into_iter().chain((0..30).zip(points.each()).map(without_itself)).collect();
    let expected = counted(Solver::Native, |session| points.solve(&lps, session)).0;
    for solver in [Solver::HighsDual, Solver::HighsPrimal] {
        let (found, tally) = counted(solver, |session| points.solve(&lps, session));
        assert_eq!((found[0].outcome, tally.size_max), (Outcome::Infeasible, 17_001));
        assert!(tally.fallbacks <= 1, "{tally:?}");
        found.iter().zip(&expected).skip(1).for_each(|(found, expected)| assert_near(found.step, expected.step));
    }
}
