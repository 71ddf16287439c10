//! Profit, tiers and partial frontiers, against their definitions.

use highs::Sense;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::dea::synthetic::Family;
use crate::dea::{Data, Orientation, Role, Rts};
use crate::lp::dot;
use crate::testing::oracle::{Oracle, measured};
use crate::testing::samples::{Kind, Recipe, TAME, recipes};
use crate::testing::{CONVEX, Job, PROCEDURES, SOLVERS, assert_close, number, seeded};

const ROOM: f64 = 1e-6;

/// Peels by `is_best`, which says whether a unit has a score of 1 among those left.
fn plain_tiers(data: &Data, is_best: impl Fn(u32, &[u32]) -> bool) -> Vec<Option<f64>> {
    let (mut left, mut tiers) = (data.all(), vec![None; data.len()]);
    for tier in 1.. {
        let (best, others): (Vec<u32>, Vec<u32>) = left.iter().partition(|&&unit| is_best(unit, &left));
        if best.is_empty() {
            break;
        }
        best.iter().for_each(|&unit| tiers[unit as usize] = Some(f64::from(tier)));
        left = others;
    }
    tiers
}

fn tiers_of(job: &Job) -> Vec<Option<f64>> {
    job.and(json!({"tiers": true})).run().scores.iter().map(|score| number(&score.extras[0])).collect()
}

/// A unit's comparisons, best first: θ or φ against each unit that does as well on the other side.
fn comparisons(data: &Data, unit: u32, side: Orientation) -> Vec<f64> {
    let (own, columns) =
        (measured(data, unit), || (0..data.dimension()).filter(|&column| side.moves(data.roles[column])));
    let is_comparable = |&other: &u32| {
        (0..data.dimension()).all(|at| side.moves(data.roles[at]) || data.point(other)[at] >= data.point(unit)[at])
    };
    let ratio = |other: u32| {
        let each = columns().map(|column| measured(data, other)[column] / own[column]).filter(|ratio| !ratio.is_nan());
        if side == Orientation::Input { each.fold(0.0, f64::max) } else { each.fold(f64::INFINITY, f64::min) }
    };
    let mut ratios: Vec<f64> = data.all().into_iter().filter(is_comparable).map(ratio).collect();
    ratios.sort_by(|a, b| if side == Orientation::Input { a.total_cmp(b) } else { b.total_cmp(a) });
    ratios
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn profit_is_that_of_the_best_unit_at_ones_own_prices(
        recipe in recipes(&TAME, 6, 30), rts in select(&[Rts::Vrs, Rts::Nirs, Rts::Fdh][..]), solver in select(&SOLVERS[..]),
    ) {
        let data = recipe.make();
        let varying = [("price", (0..data.len()).map(|unit| (unit * 7 % 5) as f64).collect::<Vec<_>>())];
        let price = |unit: u32, column: usize| if column == 0 { varying[0].1[unit as usize] } else { 1.5 * column as f64 };
        let list = |role| -> Value {
            let columns = (0..data.dimension()).filter(|&column| data.roles[column] == role);
            columns.map(|column| (format!("c{column}"), if column == 0 { json!("price") } else { json!(price(0, column)) })).collect()
        };
        let options = json!({"model": "profit", "orientation": null, "input_prices": list(Role::Input), "output_prices": list(Role::Output)});
        for score in (Job { solver, ..Job::new(&data, rts) }).with(|job| job.sample.columns = &varying).and(options).run().scores {
            let (own, prices) = (measured(&data, score.unit), (0..data.dimension()).map(|column| price(score.unit, column)).collect::<Vec<_>>());
            // A linear objective is greatest at a unit, or under `nirs` at the origin.
            let profits = data.all().into_iter().map(|unit| dot(&prices, data.point(unit)));
            let (most, actual) = (profits.fold(if rts == Rts::Nirs { 0.0 } else { f64::MIN }, f64::max), dot(&prices, data.point(score.unit)));
            let expected = Some((most - actual) / dot(&prices, &own)).filter(|it| it.is_finite());
            assert_close(score.score, expected, ROOM, format_args!("{score:?}"));
            let technical = expected.and_then(|_| Oracle::new(&data, rts).directional(&own, &own));
            let parts = [technical, expected.zip(technical).map(|(all, part)| all - part), expected.map(|_| actual), expected.map(|_| most)];
            for (found, expected) in score.extras.iter().zip(parts) {
                assert_close(number(found).map(|it| it + 1e-2), expected.map(|it| it + 1e-2), 1e-5, format_args!("a part of {score:?}"));
            }
        }
    }

    #[test]
    fn a_tier_is_every_unit_with_a_score_of_one_among_those_left(
        recipe in recipes(&TAME, 4, 20), rts in select(&CONVEX[..]), procedure in select(&PROCEDURES[..]),
    ) {
        let data = recipe.make();
        let is_input: Vec<bool> = data.roles.iter().map(|&role| role == Role::Input).collect();
        let is_best = |unit, left: &[u32]| {
            let oracle = Oracle { technology: &data, members: left.to_vec(), rts };
            oracle.radial(&measured(&data, unit), &is_input, Sense::Minimise).unwrap() > 1.0 - 1e-8
        };
        let job = Job::new(&data, rts).with(|job| job.analysis.method.procedure = procedure);
        prop_assert_eq!(tiers_of(&job), plain_tiers(&data, is_best));
    }

    #[test]
    fn a_sequential_tier_is_the_tier_among_all_rows_so_far(
        recipe in recipes(&[Kind::Plain(Family::Cobb), Kind::Plain(Family::Grid), Kind::Zeros], 4, 60),
        rts in select(&[Rts::Vrs, Rts::Crs, Rts::Nirs, Rts::Ndrs, Rts::Fdh][..]),
        side in select(&[Orientation::Input, Orientation::Output][..]), procedure in select(&PROCEDURES[..]), length in 1..12usize,
    ) {
        let data = recipe.make();
        let options = json!({"orientation": side, "procedure": if rts == Rts::Fdh { json!("auto") } else { json!(procedure) }});
        let columns = [("t", (0..data.len()).map(|row| (row / length) as f64).collect())];
        let job = Job::new(&data, rts).with(|job| job.sample.columns = &columns).and(options.clone());
        let scores = job.and(json!({"period": "t", "pool": "sequential", "tiers": true})).run().scores;
        for (period, scores) in scores.chunks(length).enumerate() {
            let first = period * length;
            let so_far = Data { points: data.points[..(first + scores.len()) * data.dimension()].to_vec(), ..data.clone() };
            let found: Vec<Option<f64>> = scores.iter().map(|score| number(&score.extras[1])).collect();
            prop_assert_eq!(&found[..], &tiers_of(&Job::new(&so_far, rts).and(options.clone()))[first..]);
        }
    }

    #[test]
    fn a_partial_frontier_is_a_sum_or_a_quantile_of_the_comparisons(
        recipe in recipes(&TAME, 5, 40), side in select(&[Orientation::Input, Orientation::Output][..]), m in 1..30i32, percent in 1..=100usize,
    ) {
        let data = recipe.make();
        let job = Job::new(&data, Rts::Fdh).and(json!({"model": "partial_frontier", "orientation": side}));
        let order_m = job.and(json!({"order_m": m})).run().scores;
        let order_alpha = Job { threads: 2, ..job }.and(json!({"order_alpha": percent as f64 / 100.0})).run().scores;
        for unit in data.all() {
            let ratios = comparisons(&data, unit, side);
            let beyond = |passed: usize| (1.0 - passed as f64 / ratios.len() as f64).powi(m);
            let expected: f64 = ratios.iter().enumerate().map(|(rank, ratio)| ratio * (beyond(rank) - beyond(rank + 1))).sum();
            let exists = |score: &f64| score.is_finite() && (side == Orientation::Input || *score > 0.0);
            assert_close(order_m[unit as usize].score, Some(expected).filter(exists), 1e-9, "order-m");
            assert_close(order_alpha[unit as usize].score, Some(ratios[(100 - percent) * ratios.len() / 100]).filter(exists), 1e-12, "order-α");
        }
    }
}

#[test]
fn thin_tiers_are_the_same_when_the_deep_units_are_set_aside() {
    // With one input and one output under constant returns, the tiers are the ranks of the units' ratios.
    let data = Recipe { kind: Kind::Plain(Family::Cobb), dimension: 2, units: 400, seed: 1 }.make();
    let ratio = |unit: u32| -data.point(unit)[1] / data.point(unit)[0];
    let job = Job::new(&data, Rts::Crs);
    assert_eq!(tiers_of(&job), plain_tiers(&data, |unit, left| left.iter().all(|&other| ratio(other) <= ratio(unit))));
    let lps = job.and(json!({"tiers": true})).run().metrics.phase2.lps;
    assert!(lps < 400 * 400 / 4, "{lps} LPs, as many as if every round scored every unit");
}

#[test]
fn a_unit_with_nothing_to_scale_has_no_tier_and_holds_nobody_down() {
    let data = crate::testing::samples::table(1, &[[0.0, 5.0], [1.0, 4.0], [2.0, 4.0]]);
    assert_eq!(tiers_of(&Job::new(&data, Rts::Vrs)), [None, Some(1.0), Some(2.0)]);
}
