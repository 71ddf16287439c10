//! Data that is awkward or large takes no more work than it must. Work is counted, not timed.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::dea::synthetic::{Family, Synthetic};
use crate::dea::{Data, Detail, Procedure, Role, Rts, Solver, Step};
use crate::testing::samples::{data_of, synthetic, table};
use crate::testing::{Done, Job, SOLVERS, assert_same_scores};

fn total(done: &Done, count: fn(&Step) -> u64) -> u64 {
    done.metrics.steps.iter().map(count).sum()
}

#[test]
fn most_lps_on_a_large_frontier_need_only_the_scan_that_proves_them() {
    let data = synthetic(Family::Cobb, "06by30000");
    let done = Job::new(&data, Rts::Vrs).with(|job| job.analysis.detail = Detail::Scores).run();
    let scoring = done.metrics.steps.last().unwrap();
    assert!(scoring.scans < 2 * scoring.lps, "{scoring:?}");
}

#[test]
fn a_sweep_of_the_interior_leaves_the_frame_whole() {
    let made = Synthetic::new(Family::Shallow, "12by150000at01".parse().unwrap(), 1);
    let done = Job::new(&data_of(&made), Rts::Vrs).with(|job| job.analysis.detail = Detail::Frontier).run();
    assert_eq!(Some(done.frontier.units), made.frame);
    // Only a sweep has LPs that neither drop a unit nor lead to a translation.
    assert!(
        done.metrics.phase1.lps > 150_000 - 1500 + done.metrics.hyperplanes.translations,
        "{:?}",
        done.metrics.steps
    );
}

#[test]
fn shares_that_tie_as_written_are_scored_as_whole_numbers_are() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let unit = |_| {
        let mut cells: [f64; 6] = std::array::from_fn(|_| random.random_range(0.1..3.0));
        let whole: f64 = cells[2..].iter().sum();
        cells[2..].iter_mut().for_each(|output| *output = (1e6 * *output / whole).round());
        cells
    };
    let millionths: Vec<[f64; 6]> = (0..400).map(unit).collect();
    let shares: Vec<[f64; 6]> = millionths.iter().map(|cells| cells.map(|cell| cell / 1e6)).collect();
    let [whole_numbers, shares] = [&millionths, &shares].map(|rows| table(2, rows));
    let expected = Job { solver: Solver::HighsDual, ..Job::new(&whole_numbers, Rts::Vrs) }.run();
    for solver in SOLVERS {
        let done = Job { solver, ..Job::new(&shares, Rts::Vrs) }.with(|job| job.analysis.detail = Detail::Scores).run();
        for (found, expected) in done.scores.iter().zip(&expected.scores) {
            assert!(
                (found.score.unwrap() - expected.score.unwrap()).abs() < 1e-6,
                "{solver}: {found:?} for {expected:?}"
            );
        }
        assert!(solver != Solver::Native || total(&done, |step| step.fallbacks) <= 4, "{:?}", done.metrics.steps);
    }
}

#[test]
fn units_left_out_of_a_plane_share_one_scan_of_it() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let on_plane = |_| {
        let [first, second] = [(); 2].map(|()| random.random_range(1.0..9.0));
        [first, second, 0.3 * first + 1.7 * second]
    };
    let data = table(2, &(0..2000).map(on_plane).collect::<Vec<_>>());
    let job = Job::new(&data, Rts::Vrs).and(json!({"super_efficiency": true}));
    let done = job.with(|job| job.analysis.method.procedure = Procedure::Ehd).run();
    assert_same_scores(&done, &job.run(), 1e-9);
    let scoring = done.metrics.steps.last().unwrap();
    assert!(4 * scoring.scans < scoring.lps, "{scoring:?}");
}

#[test]
fn the_most_restrictions_that_a_job_takes_need_no_fallback() {
    let data = synthetic(Family::Uniform, "42by40");
    let pairs = (0..21).flat_map(|top| (0..top).map(move |bottom| (top, bottom)));
    let bound = |(top, bottom)| json!({"column": format!("c{top}"), "per": format!("c{bottom}"), "min": 0.2, "max": 5});
    let job =
        Job::new(&data, Rts::Vrs).and(json!({"weight_restrictions": pairs.take(200).map(bound).collect::<Value>()}));
    let done = job.run();
    assert_same_scores(&done, &Job { solver: Solver::HighsDual, ..job }.run(), 1e-7);
    assert_eq!(total(&done, |step| step.fallbacks), 0);
}

#[test]
fn a_network_with_too_many_rows_for_the_tableau_is_left_to_highs() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let cells: Vec<f64> = (0..8 * 75).map(|_| random.random_range(10.0..100.0)).collect();
    let roles: Vec<Role> = (0..75).map(|column| if column % 3 == 0 { Role::Input } else { Role::Output }).collect();
    let data = Data::new(&roles, 8, |unit, column| cells[75 * unit + column]);
    let name = |column: usize| format!("c{column}");
    let division = |k: usize| json!({"name": format!("d{k}"), "inputs": [name(3 * k)], "outputs": [name(3 * k + 1)]});
    let link = |k: usize| json!({"column": name(3 * k + 2), "from": format!("d{k}"), "to": format!("d{}", k + 1)});
    let job = Job::new(&data, Rts::Vrs).and(json!({
        "model": "network_sbm", "inputs": null, "outputs": null,
        "divisions": (0..25).map(division).collect::<Value>(), "links": (0..24).map(link).collect::<Value>(),
    }));
    let done = job.run();
    assert_same_scores(&done, &Job { solver: Solver::HighsDual, ..job }.run(), 1e-9);
    assert!(total(&done, |step| step.fallbacks) < 4, "{:?}", done.metrics.steps);
}

#[test]
fn a_long_sequential_pool_with_groups_carries_frontiers_and_not_rows() {
    let data = synthetic(Family::Uniform, "04by1600");
    let column = |label: fn(usize) -> usize| (0..data.len()).map(|row| label(row) as f64).collect();
    // Later periods have the earlier rows, and the third group is too small to say much.
    let columns =
        [("t", column(|row| 199 - row / 8)), ("kind", column(|row| if row % 800 == 5 { 2 } else { row % 2 }))];
    let options = json!({"period": "t", "pool": "sequential", "group": "kind"});
    let job = Job::new(&data, Rts::Vrs).with(|job| job.sample.columns = &columns).and(options);
    // `scale` needs every row, and BuildHull finds each frontier afresh.
    let afresh = job.with(|job| job.analysis.method.procedure = Procedure::Buildhull).and(json!({"scale": true})).run();
    let done = job.run();
    assert_same_scores(&done, &afresh, 1e-9);
    assert_eq!((&done.frontier, &done.warnings), (&afresh.frontier, &afresh.warnings));
    let within_group = |done: &Done| -> Vec<f64> {
        let extras = done.scores.iter().map(|score| &score.extras);
        extras.map(|extras| crate::testing::number(&extras[extras.len() - 2]).unwrap()).collect()
    };
    assert!(within_group(&done).iter().zip(within_group(&afresh)).all(|(a, b)| (a - b).abs() < 1e-9));
    assert!(done.metrics.phase1.lps < 20 * 1600, "{:?}", done.metrics.phase1);
}
