//! What is refused at submission, and what fails once the scores are known.

use serde_json::{Value, json};

use super::{Farm, csv, csv_with, farms, methods, plan, table_of};
use crate::dea::Monitor;
use crate::problem::{Code, Problem};

#[track_caller]
fn assert_says(problem: Option<Problem>, code: Code, parts: &[&str]) {
    let problem = problem.unwrap_or_else(|| panic!("nothing was refused for {parts:?}"));
    assert!(problem.code == code && parts.iter().all(|part| problem.detail.contains(part)), "{problem:?}");
}

fn refusal(csv: &str, options: &Value) -> Option<Problem> {
    plan(&table_of(csv), options).err()
}

/// Of a job that was accepted.
#[track_caller]
fn failure(csv: &str, covariates: &str, regression: &Value) -> Option<Problem> {
    let options = json!({"covariates": covariates, "regression": regression});
    plan(&table_of(csv), &options).unwrap().run(&Monitor::default()).err()
}

/// Units with these distances, each with its cells in the columns `a` and `b`.
fn with_distances(units: impl IntoIterator<Item = (f64, String)>) -> String {
    let lines = units.into_iter().enumerate().map(|(row, (distance, cells))| format!("u{row},{distance},1,{cells}\n"));
    format!("name,x1,y1,a,b\n{}", lines.collect::<String>())
}

#[test]
fn combinations_that_would_mislead_are_refused_with_their_reason() {
    let csv = csv(&farms(30, 1));
    let for_both = [
        (json!({"detail": "frontier"}), "scores no unit"),
        (json!({"super_efficiency": true}), "`super_efficiency`"),
        (json!({"reference": "other"}), "`reference`"),
        (json!({"model": "partial_frontier", "order_m": 5}), "partial frontier"),
        (json!({"period": "year", "window": 2}), "`window`"),
    ];
    let for_simar_wilson = [
        (json!({"model": "sbm"}), "`model: radial`"),
        (json!({"rts": "fdh"}), "convex"),
        (json!({"outputs": "y1,extra", "fixed": "extra"}), "`fixed`"),
        (json!({"period": "year", "pool": "sequential"}), "`pool: sequential`"),
    ];
    for (mut options, reason) in for_both {
        for regression in methods() {
            options["regression"] = regression;
            assert_says(refusal(&csv, &options), Code::UnsoundCombination, &[reason]);
        }
    }
    for (mut options, reason) in for_simar_wilson {
        assert_says(refusal(&csv, &options), Code::UnsoundCombination, &[reason, "`regression: tobit`"]);
        options["regression"] = json!("tobit");
        assert!(super::regress(&csv, &options).terms[1].estimate < 0.0, "older farms are less efficient");
    }
    for options in [
        json!({"model": "additive"}),
        json!({"model": "malmquist", "period": "year"}),
        json!({"covariates": [], "regression": "tobit"}),
    ] {
        assert_says(refusal(&csv, &options), Code::InapplicableField, &["`covariates`"]);
    }
    for regression in [json!("probit"), json!({"replications": 1}), json!({"inner_replications": 0})] {
        assert_says(refusal(&csv, &json!({"regression": regression})), Code::InvalidValue, &["regression"]);
    }
}

#[test]
fn covariates_that_no_scores_could_be_regressed_on_are_refused_at_once() {
    let (farms, options) = (farms(120, 1), json!({"covariates": "age,year,region,extra"}));
    let refused = |extra: fn(usize, &Farm) -> String, code, parts: &[&str]| {
        assert_says(refusal(&csv_with(&farms, extra), &options), code, parts);
    };
    refused(|_, _| "0".into(), Code::UnusableData, &["\"extra\" is the same for all 120 units"]);
    refused(|row, _| ["Hill", "hill"][row % 2].into(), Code::UnusableData, &["\"extra\" is the same"]);
    refused(
        |_, it| (3.0 - 12.0 * it.age).to_string(),
        Code::UnusableData,
        &["terms \"age\" and \"extra\" are collinear"],
    );
    let baseline = "terms \"region=north\", \"region=west\" and \"extra\" are collinear";
    refused(|_, it| u8::from(it.region == "east").to_string(), Code::UnusableData, &[baseline]);
    refused(|row, _| format!("plot {row}"), Code::UnusableData, &["\"extra\"", "at most 100"]);
    refused(|row, _| if row == 7 { String::new() } else { row.to_string() }, Code::MissingValue, &["farm 7"]);
    refused(|row, _| if row == 7 { "old".into() } else { row.to_string() }, Code::NotANumber, &["\"old\""]);

    assert_says(refusal(&csv(&farms[..5]), &json!({})), Code::UnusableData, &["at least 6 units", "has 5"]);
    let clashing = csv(&farms).replacen("age", "intercept", 1);
    assert_says(refusal(&clashing, &json!({"covariates": "intercept"})), Code::UnusableData, &["Two terms"]);
}

#[test]
fn scores_that_cannot_fix_the_terms_fail_the_job_with_the_cause() {
    let spread = |row: u32| 1.2 + f64::from(row * 7 % 10) / 30.0;
    let inefficient = |cells: fn(u32) -> String| (0..20).map(move |row| (spread(row), cells(row)));
    let efficient = |cells: &str| std::iter::repeat_n((1.0, cells.to_owned()), 3);
    let few = with_distances(efficient("1,0").chain(efficient("2,0")).chain([(1.5, "3,0".into())]));
    let flawless =
        with_distances(efficient("best,0").chain(inefficient(|row| ["fair,0", "poor,0"][row as usize % 2].into())));
    let apart = with_distances(efficient("1,0").chain(inefficient(|row| format!("0,{row}"))));
    let apart_together = with_distances(efficient("1,5").chain(inefficient(|row| format!("{row},{row}"))));
    let from_scores =
        with_distances((0..20).map(|row| 1.0 + f64::from(row) / 10.0).map(|it| (it, format!("{it},{}", 1.0 / it))));
    let tiny = with_distances(efficient("0,0").chain(inefficient(|row| format!("{row}e-320,0"))));
    let [simar_wilson, tobit] = methods();
    let fails = |csv: &str, covariates, method, parts: &[&str]| {
        assert_says(failure(csv, covariates, method), Code::UnusableData, parts);
    };
    for method in [&simar_wilson, &tobit] {
        fails(&few, "a", method, &["at least 4 inefficient units", "has 1"]);
        fails(&flawless, "a", method, &["no finite maximum", "\"a=best\""]);
        fails(&tiny, "a", method, &["\"a\" are too large"]);
    }
    fails(&apart, "a,b", &simar_wilson, &["\"a\" is the same for all 20 inefficient units"]);
    fails(&apart, "a,b", &tobit, &["no finite maximum", "stand out in \"a\","]);
    fails(&apart_together, "a,b", &simar_wilson, &["\"a\" and \"b\" are collinear", "20 inefficient units"]);
    fails(&apart_together, "a,b", &tobit, &["no finite maximum", "stand out in \"a\" and \"b\""]);
    fails(&from_scores, "a", &simar_wilson, &["no finite maximum", "fitted exactly"]);
    fails(&from_scores, "b", &tobit, &["no finite maximum", "fitted exactly"]);

    let long_tail =
        with_distances((0..30).map(|row| (1.0 + (f64::from(row) / 25.0).powi(8), format!("{},0", row % 2))));
    fails(&long_tail, "a", &simar_wilson, &["on \"a\" has no finite maximum", "longer tail"]);
    // Efficient units on both sides hold a term in place, though no inefficient one varies in it.
    let both_sides = with_distances(efficient("1,0").chain(efficient("-1,0")).chain(inefficient(|_| "0,0".into())));
    assert_eq!(failure(&both_sides, "a", &tobit), None);
    // Censored units that lie beyond the limit do not stop the rest from being fitted exactly.
    let beyond = with_distances(
        efficient("2,0").chain(inefficient(|_| String::new()).map(|(it, _)| (it, format!("{},0", 1.0 / it)))),
    );
    fails(&beyond, "a", &tobit, &["no finite maximum", "fitted exactly"]);
}
