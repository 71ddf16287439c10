//! LPs with exact columns and rays, on every back end, against plain full-size LPs.

use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Unwatched;
use super::plain::{Counter, Points, SUMS, lp_for};
use crate::lp::{Lp, Session, Solution, Solver, Sum, VectorPath};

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
