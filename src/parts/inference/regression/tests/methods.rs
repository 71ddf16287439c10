//! Whole jobs, by both methods.

use serde_json::json;
use statrs::statistics::Statistics;

use super::super::options::RegressionSettings;
use super::plain::{self, Scoring};
use super::{Farm, assert_close, csv, csv_with, farms, methods, plan, regress, run, table_of};
use crate::dea::Monitor;

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found}, expected {expected}");
}

/// Random farms, and farms on a coarse grid, among which many tie or are twins.
fn samples() -> [(Vec<Farm>, Scoring, serde_json::Value); 4] {
    let coarse =
        |farm: Farm| Farm { input: farm.input.round(), output: farm.output.round(), age: farm.age.round(), ..farm };
    let one_year = |farm: Farm| Farm { output: farm.output / f64::from(farm.year - 2018) * 2.0, ..farm };
    let scoring = |scales_output, is_by_year| Scoring { scales_output, is_by_year };
    [
        (farms(60, 1).into_iter().map(one_year).collect(), scoring(false, false), json!({})),
        (
            farms(60, 2).into_iter().map(one_year).map(coarse).collect(),
            scoring(true, false),
            json!({"orientation": "output"}),
        ),
        (farms(80, 3), scoring(true, true), json!({"orientation": "output", "period": "year"})),
        (farms(60, 4), scoring(true, false), json!({"orientation": "output", "period": "year", "pool": "global"})),
    ]
}

#[test]
fn simar_wilson_agrees_with_plain_loops() {
    // With 11 replications, these quantiles are the second from each end.
    let settings =
        RegressionSettings { replications: 11, inner_replications: 3, alpha: 0.2, seed: 7, ..Default::default() };
    for (farms, scoring, mut options) in samples() {
        options["regression"] = json!(settings);
        let found = regress(&csv(&farms), &options);
        let (first, second, refits) = plain::algorithm_2(&farms, scoring, settings);
        assert_eq!((found.observations, found.terms.len()), (farms.len(), 4));
        assert_near(found.sigma, second[4]);
        for (index, term) in found.terms.iter().enumerate() {
            let mut values: Vec<f64> = refits.iter().map(|refit| refit[index]).collect();
            values.sort_by(f64::total_cmp);
            assert_near(term.uncorrected.unwrap(), first[index]);
            assert_near(term.estimate, second[index]);
            assert_near(term.low, 2.0 * second[index] - values[9]);
            assert_near(term.high, 2.0 * second[index] - values[1]);
            assert_near(term.std_error, values.std_dev());
        }
    }
}

#[test]
fn tobit_agrees_with_a_plain_search() {
    for (farms, scoring, mut options) in samples() {
        options["regression"] = json!({"method": "tobit", "alpha": 0.1});
        let found = regress(&csv(&farms), &options);
        let efficiencies: Vec<f64> = scoring.distances(&farms, &farms).into_iter().map(f64::recip).collect();
        let (expected, covariance) = plain::tobit(&farms, &efficiencies);
        assert_eq!((found.observations, found.terms.len()), (farms.len(), 4));
        assert_near(found.sigma, expected[4]);
        for (index, term) in found.terms.iter().enumerate() {
            assert_near(term.estimate, expected[index]);
            assert_close(term.std_error, covariance[(index, index)].sqrt(), 1e-3);
            assert_near(term.low, term.estimate - 1.644_853_627 * term.std_error);
            assert_near(term.high, term.estimate + 1.644_853_627 * term.std_error);
        }
    }
}

#[test]
fn tobit_explains_the_efficiency_of_any_measure() {
    let (csv, options) = (csv(&farms(40, 1)), json!({"orientation": "output", "regression": "tobit"}));
    // Along the outputs, 1 + β is φ.
    let directional = regress(&csv, &json!({"model": "directional", "direction": "outputs", "regression": "tobit"}));
    for (found, expected) in directional.terms.iter().zip(regress(&csv, &options).terms) {
        assert_near(found.estimate, expected.estimate);
    }
}

#[test]
fn the_seed_alone_decides_the_results() {
    let csv = csv(&farms(40, 1));
    let with = |threads: usize, seed: u64| {
        let regression = json!({"replications": 30, "inner_replications": 40, "seed": seed});
        regress(&csv, &json!({"period": "year", "threads": threads, "regression": regression}))
    };
    assert_eq!(with(3, 1), with(1, 1));
    assert_ne!(with(1, 2), with(1, 1));
}

#[test]
fn a_covariates_unit_and_origin_change_only_its_own_figures() {
    let farms = farms(50, 2);
    for regression in methods() {
        let options = json!({"covariates": "extra,region", "period": "year", "regression": regression});
        let with = |scale: f64, origin: f64| {
            regress(&csv_with(&farms, |_, farm| format!("{:e}", origin + scale * farm.age)), &options).terms
        };
        let expected = with(1.0, 0.0);
        for (scale, origin) in [(1e200, 0.0), (1e-200, 0.0), (1.0, 1e8)] {
            let found = with(scale, origin);
            assert_close(found[1].estimate * scale, expected[1].estimate, 1e-6);
            assert_close(found[1].std_error * scale, expected[1].std_error, 1e-6);
            assert_close(found[0].estimate + found[1].estimate * origin, expected[0].estimate, 1e-6);
            assert_close(found[2].high, expected[2].high, 1e-6);
        }
    }
}

#[test]
fn rows_that_are_left_out_have_no_part_in_it() {
    let mut farms = farms(42, 3);
    farms[0].region = "abroad";
    let whole = csv_with(&farms, |index, farm| if index == 1 { "NA".into() } else { farm.age.to_string() });
    let rest = csv_with(&farms[2..], |_, farm| farm.age.to_string());
    for regression in methods() {
        let mut options = json!({"covariates": "extra,region", "period": "year", "regression": regression});
        let expected = regress(&rest, &options);
        (options["missing"], options["exclude"]) = (json!("skip"), json!(["farm 0"]));
        assert_eq!(regress(&whole, &options), expected);
    }
}

#[test]
fn a_unit_with_no_efficiency_is_left_out_with_a_warning() {
    let mut farms = farms(40, 3);
    farms[5].output = 0.0;
    for regression in methods() {
        let options = json!({"orientation": "output", "period": "year", "regression": regression});
        let outcome = run(&csv(&farms), &options).unwrap();
        assert_eq!(super::Regression::among(&outcome.conclusions).unwrap().observations, 39);
        let warning = outcome.warnings.iter().find(|warning| warning.code == "regression_incomplete").unwrap();
        assert!(warning.message.contains("farm 5"), "{warning:?}");
    }
}

#[test]
fn replications_with_no_maximum_are_counted_in_a_warning() {
    // The quantiles of an exponential distribution, whose samples often have no maximum.
    let line = |rank: i32| format!("{},1,{}\n", 1.0 - (1.0 - f64::from(rank) / 31.0).ln(), rank % 2);
    let csv = format!("x1,y1,odd\n{}", (0..30).map(line).collect::<String>());
    let options = json!({"covariates": "odd", "regression": {"replications": 100, "inner_replications": 4}});
    let warnings = run(&csv, &options).unwrap().warnings;
    let warning = warnings.iter().find(|warning| warning.code == "regression_unstable").unwrap();
    assert!(warning.message.contains("of the regression's 100 replications"), "{warning:?}");
}

#[test]
fn a_covariate_that_is_also_an_input_is_doubted() {
    let table = table_of(&csv(&farms(30, 1)));
    let is_doubted = |covariates: &str| {
        plan(&table, &json!({"covariates": covariates}))
            .unwrap()
            .warnings()
            .iter()
            .any(|it| it.code == "covariate_in_model")
    };
    assert_eq!([is_doubted("age,x1"), is_doubted("age")], [true, false]);
}

#[test]
fn it_counts_in_the_estimates_and_shows_its_progress() {
    let table = table_of(&csv(&farms(40, 1)));
    let with = |options| plan(&table, &options).unwrap();
    let plans = [json!({"covariates": []}), json!({"regression": "tobit"}), json!({})].map(with);
    assert!(plans.is_sorted_by(|less, more| less.work_estimate() < more.work_estimate()));
    assert!(plans.is_sorted_by(|less, more| less.memory_estimate() < more.memory_estimate()));

    let monitor = Monitor::default();
    let outcome = with(json!({"period": "year", "regression": methods()[0]})).run(&monitor).unwrap();
    assert_eq!((&monitor.progress().step[..], monitor.progress().total), ("regression", 20));
    assert!(outcome.metrics.steps.iter().any(|step| step.name == "regression_bias" && step.lps > 0));
}
