//! The bootstrap: its bounds, its seed, and whether it does what it is for.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::json;

use crate::dea::synthetic::Family;
use crate::dea::{Data, Extra, Orientation, Rts};
use crate::testing::samples::{Kind, Recipe, synthetic, table};
use crate::testing::{Done, Job};

fn bootstrapped(data: &Data, rts: Rts, orientation: Orientation, replications: usize) -> Job<'_> {
    Job::new(data, rts).and(json!({"orientation": orientation, "bootstrap": {"replications": replications}}))
}

/// Each unit's efficiency, bias, corrected efficiency and interval, if it has them.
fn estimates(done: &Done) -> Vec<[f64; 5]> {
    let numbers = done.scores.iter().filter_map(|score| match score.extras[..] {
        [Extra::Number(bias), Extra::Number(corrected), Extra::Number(low), Extra::Number(high)] => {
            Some([score.efficiency?, bias, corrected, low, high])
        }
        _ => None,
    });
    numbers.collect()
}

#[test]
fn corrected_scores_stay_between_zero_and_the_estimate() {
    // Scores near zero are where a correction on the direct scale turns negative.
    for (kind, units) in [(Kind::Cells(3), 40), (Kind::Zeros, 40), (Kind::Plain(Family::Cobb), 600)] {
        let data = Recipe { kind, dimension: 4, units, seed: 5 }.make();
        for (rts, orientation) in [(Rts::Vrs, Orientation::Input), (Rts::Crs, Orientation::Output)] {
            let all = estimates(&bootstrapped(&data, rts, orientation, 40).run());
            assert!(all.len() > units * 3 / 4);
            for [efficiency, bias, corrected, low, high] in all {
                assert!(0.0 < low && low <= high && high <= efficiency * (1.0 + 1e-12), "{low} {high} {efficiency}");
                assert!(0.0 < corrected && bias >= -1e-12 && (efficiency - bias - corrected).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn the_seed_alone_decides_the_results() {
    let data = synthetic(Family::Cobb, "04by40");
    let job = bootstrapped(&data, Rts::Vrs, Orientation::Input, 300);
    let expected = estimates(&job.run());
    assert_eq!(estimates(&Job { threads: 3, ..job.clone() }.run()), expected);
    assert_ne!(estimates(&job.and(json!({"bootstrap": {"replications": 300, "seed": 2}})).run()), expected);
}

#[test]
fn the_correction_takes_out_most_of_the_bias_and_the_intervals_cover_the_truth() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let (mut raw_error, mut corrected_error, mut covered, mut count) = (0.0, 0.0, 0.0, 0.0);
    for _ in 0..20 {
        let truth: Vec<f64> =
            (0..60).map(|_| 1.0 / (1.0 + 0.3 * random.sample::<f64, _>(rand_distr::StandardNormal).abs())).collect();
        let unit = |efficiency: &f64| {
            let input: f64 = random.random_range(10.0..20.0);
            [input, input.powf(0.8) * efficiency]
        };
        let data = table(1, &truth.iter().map(unit).collect::<Vec<_>>());
        for (truth, [efficiency, _, corrected, low, high]) in
            truth.iter().zip(estimates(&bootstrapped(&data, Rts::Vrs, Orientation::Output, 200).run()))
        {
            (raw_error, corrected_error) = (raw_error + efficiency - truth, corrected_error + corrected - truth);
            (covered, count) = (covered + f64::from((low..=high).contains(truth)), count + 1.0);
        }
    }
    assert!(raw_error / count > 0.01 && corrected_error.abs() < 0.4 * raw_error, "{raw_error} {corrected_error}");
    assert!(covered / count > 0.8, "{covered} of {count}");
}

#[test]
fn when_every_unit_is_efficient_a_warning_says_why_there_is_no_interval() {
    let data = table(1, &[[1.0, 1.0], [2.0, 3.0], [4.0, 4.0]]);
    let done = bootstrapped(&data, Rts::Vrs, Orientation::Input, 50).run();
    assert_eq!(done.warnings, ["bootstrap_degenerate"]);
    assert_eq!(estimates(&done), [[1.0, 0.0, 1.0, 1.0, 1.0]; 3]);
}
