//! Panels: periods that are missing, mistyped or in a doubtful order, and names within them.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, column};

fn has_warning(job: &Value, code: &str) -> bool {
    job["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn a_missing_or_mistyped_period_is_no_period_of_its_own() {
    let app = TestApp::start();
    let marked =
        app.upload("name,t,x1,y1\nA,2020Q1,1,1\nB,2020Q1,2,4\nC,NA,9,1\nA,2020Q2,1,2\nB,2020Q2,2,2\nD,#N/A,9,1\n");
    assert_eq!(app.try_submit(&marked, json!({"period": "t"})).problem(422, "missing_value")["errors"][0]["line"], 4);
    let job = app.run(&marked, json!({"period": "t", "missing": "skip", "rts": "crs"}));
    assert_near(&app.units(&job, ""), "score", &[0.5, 1.0, f64::NAN, 1.0, 0.5, f64::NAN]);
    assert_mentions(&job["warnings"], "of period 2020Q1 rests on 2 units");
    let job = app.run(&marked, json!({"period": "t", "missing": "skip", "model": "malmquist"}));
    assert!(!has_warning(&job, "period_skipped"), "{job}");

    let mistyped = app.upload("name,t,x1,y1\nA,2020,1,1\nB,2020,2,4\nC,2O20,9,1\n");
    assert_eq!(app.try_submit(&mistyped, json!({"period": "t"})).problem(422, "not_a_number")["errors"][0]["line"], 4);
}

#[test]
fn an_order_of_periods_is_right_or_refused_or_doubted_aloud() {
    let app = TestApp::start();
    let panel = |[a, b, c]: [&str; 3]| app.upload(format!("name,t,x1,y1\nA,{a},1,2\nA,{b},1,3\nA,{c},1,6\n"));
    let spec = || json!({"model": "malmquist", "period": "t"});
    for labels in [["2020.09", "2020.1", "2020.11"], ["112020", "122020", "012021"], ["Q2", "Q3", "Q4"]] {
        let job = app.run(&panel(labels), spec());
        let units = app.units(&job, "");
        assert_eq!(column(&units, "period"), json!(labels[1..]));
        assert_near(&units, "score", &[1.5, 2.0]);
        assert!(!has_warning(&job, "period_order"), "{job}");
    }
    for labels in [["99", "00", "01"], ["Nov", "Dec", "Jan"]] {
        assert_mentions(app.try_submit(&panel(labels), spec()).problem(422, "unusable_data"), "four-digit year");
    }
    for labels in [["t-2", "t-1", "t-0"], ["Q3", "Q4", "Q1"]] {
        assert!(has_warning(&app.run(&panel(labels), spec()), "period_order"), "{labels:?}");
    }
    assert!(!has_warning(&app.run(&panel(["2022", "2021", "2020"]), spec()), "period_order"));
}

#[test]
fn names_are_repeated_only_within_the_jobs_own_periods() {
    let app = TestApp::start();
    let clean = "name,visit,code,x1,y1\nA,1,a,1,2\nB,1,b,1,1\nA,2,c,1,3\n";
    for (table, spec, is_repeated) in [
        (clean.to_owned(), json!({}), true),
        (clean.to_owned(), json!({"period": "visit"}), false),
        (clean.to_owned(), json!({"id": "code"}), false),
        (format!("{clean}A,2,d,1,1\n"), json!({"period": "visit"}), true),
    ] {
        assert_eq!(has_warning(&app.run(&app.upload(table), spec.clone()), "repeated_names"), is_repeated, "{spec}");
    }
}
