//! Data that a model cannot use is refused with its place and a remedy; data that it can is scored.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, column};

fn warnings(job: &Value) -> Value {
    column(job["warnings"].as_array().unwrap(), "code")
}

#[test]
fn negative_values_work_on_the_side_that_is_not_scaled_under_variable_returns() {
    let app = TestApp::start();
    let funds = app.upload("name,x1,y1\nA,1,-2\nB,3,2\nC,4,0\n");
    for procedure in ["auto", "buildhull", "ehd", "hd", "rbe", "reference_search", "lexicographic"] {
        let units = app.units(&app.run(&funds, json!({"procedure": procedure})), "");
        assert_near(&units, "score", &[1.0, 1.0, 0.5]);
    }
    let units = app.units(&app.run(&funds, json!({"model": "directional", "direction": {"y1": 1}})), "");
    assert_near(&units, "score", &[0.0, 0.0, 2.0]);

    for spec in [
        json!({"rts": "nirs", "orientation": "output"}),
        json!({"model": "sbm"}),
        json!({"model": "additive", "slack_weights": "mip"}),
    ] {
        let problem = app.try_submit(&funds, spec).problem(422, "negative_value");
        assert_eq!((&problem["errors"][0]["line"], &problem["errors"][0]["column"]), (&json!(2), &json!("y1")));
        assert_mentions(&problem["detail"], "(row 1, line 2)");
    }
    assert_mentions(
        app.try_submit(&funds, json!({"orientation": "output", "bootstrap": {}})).problem(422, "negative_value"),
        "`orientation: input`",
    );
}

#[test]
fn inputs_that_are_all_negative_are_called_costs_with_a_sign() {
    let app = TestApp::start();
    let ledger = app.upload("x1,y1\n-5,1\n-9,2\n");
    assert_mentions(app.try_submit(&ledger, json!({})).problem(422, "negative_value"), "accounting sign");
    assert_eq!(
        warnings(&app.run(&ledger, json!({"orientation": "output"}))),
        json!(["negative_inputs", "too_few_units"])
    );
}

#[test]
fn output_from_no_input_is_refused_only_where_units_scale_up() {
    let app = TestApp::start();
    let dataset = app.upload("name,x1,y1\nA,2,3\nFree,0,1\nC,2,2\n");
    for spec in [json!({"rts": "crs"}), json!({"rts": "ndrs"}), json!({"scale": true})] {
        assert_mentions(&app.try_submit(&dataset, spec).problem(422, "unusable_data")["detail"], "Free");
    }
    let job = app.run(&dataset, json!({}));
    let units = app.units(&job, "");
    assert_eq!(column(&units, "status"), json!(["ok", "unbounded", "ok"]));
    assert_near(&units, "score", &[1.0, f64::NAN, 0.5]);
    assert_eq!(job["summary"]["unbounded"], 1);
}

#[test]
fn a_missing_value_matters_only_in_a_used_column() {
    let app = TestApp::start();
    let dataset = app.upload("name,x1,x2,y1\nA,1,,1\nB,2,1,1\nC,4,4,1\n");
    let problem = app.try_submit(&dataset, json!({})).problem(422, "missing_value");
    assert_eq!((&problem["errors"][0]["line"], &problem["errors"][0]["column"]), (&json!(2), &json!("x2")));
    assert_near(&app.units(&app.run(&dataset, json!({"inputs": ["x1"]})), ""), "score", &[1.0, 0.5, 0.25]);

    let units = app.units(&app.run(&dataset, json!({"missing": "skip"})), "");
    assert_eq!(column(&units, "status"), json!(["skipped", "ok", "ok"]));
    assert_near(&units, "score", &[f64::NAN, 1.0, 0.5]);
    assert_eq!(units[2]["peers"], json!([{"row": 2, "id": "B", "weight": 1}]));
}

#[test]
fn sizes_that_would_overflow_are_refused() {
    let app = TestApp::start();
    let problem = app.try_submit(&app.upload("x1,y1\n1,1\n1e300,2\n"), json!({})).problem(422, "unusable_data");
    assert_eq!(problem["errors"][0]["line"], 3);
}

#[test]
fn a_job_repeats_the_warnings_of_its_file() {
    let app = TestApp::start();
    let job = app.run(&app.upload("name,x1,y1\nA,1,2\nB,2,3\nC,4,4\nTotal,7,9\n"), json!({}));
    assert_eq!(warnings(&job), json!(["total_row", "too_few_units"]));
}
