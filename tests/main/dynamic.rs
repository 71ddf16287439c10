//! Dynamic SBM through the service, on a panel small enough to work out on paper.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, column, job_path, warning};

/// A is the best in 2020 and B in 2021. Their stocks differ, so a path that gives A the weight a in one year must in the
/// other too. It then uses 4 − 3a in 2020, and 1 + 3a in 2021.
const BANKS: &str = "\
name,year,x1,y1,stock
A,2020,1,1,1
B,2020,4,1,3
C,2020,8,1,3
A,2021,4,1,2
B,2021,1,1,2
C,2021,4,1,2
";

fn dynamic(kind: &str, changes: Value) -> Value {
    let mut spec = json!({
        "model": "dynamic_sbm", "orientation": "input", "id": "name", "period": "year",
        "carry_overs": [{"column": "Stock", "kind": kind}],
    });
    changes.as_object().unwrap().iter().for_each(|(option, value)| spec[option] = value.clone());
    spec
}

#[test]
fn a_path_has_one_score_and_may_need_a_peer_that_its_period_dominates() {
    let app = TestApp::start();
    let banks = app.upload(BANKS);
    let job = app.run(&banks, dynamic("free", json!({})));
    let units = app.units(&job, "");
    // C does best with a = 0, as B, although A beats B in 2020.
    assert_near(&units, "score", &[1.0, 1.0, 0.375, 1.0, 1.0, 0.375]);
    assert_near(&units, "period_score", &[1.0, 1.0, 0.5, 1.0, 1.0, 0.25]);
    for (row, peer, target) in [(2, 2, 4), (5, 5, 1)] {
        assert_eq!(column(units[row]["peers"].as_array().unwrap(), "row"), json!([peer]));
        assert_eq!(units[row]["targets"]["x1"], target);
    }
    assert_eq!(job["spec"]["carry_overs"], json!([{"column": "stock", "kind": "free"}]));
    assert_eq!(app.submit(&banks, job["spec"].clone())["spec"], job["spec"]);
    assert_eq!(app.submit(&banks, dynamic("free", json!({"carry_overs": [{"column": "stock"}]})))["spec"], job["spec"]);

    let findings = app.get(&job_path(&job, "/findings")).text();
    assert_mentions(&findings, "Over all 2 periods together, the score is 1 for 2 of the 3 units");
    assert_mentions(&findings, "runs from 0.750, in 2021, to 0.833, in 2020.");
    assert_mentions(app.get(&job_path(&job, "/tables/trend?format=csv")).text(), "2021,0.75");
}

#[test]
fn each_kind_of_carry_over_counts_in_its_own_way() {
    let app = TestApp::start();
    let banks = app.upload(BANKS);
    // As an input the stock makes a = 1 the best. As an output, or fixed, it leaves C only a = 0.
    for (kind, of_c) in [("bad", (1.0 / 8.0 + 1.0 / 3.0 + 2.0) / 4.0), ("good", 0.375), ("fixed", 0.375)] {
        assert_near(&app.units(&app.run(&banks, dynamic(kind, json!({}))), "")[..3], "score", &[1.0, 1.0, of_c]);
    }
    // With a stock of 1, C can follow B if that may rise, and is held to A if it is fixed.
    let banks = app.upload(BANKS.replace("C,2020,8,1,3", "C,2020,8,1,1"));
    for (kind, of_c) in [("good", 0.375), ("fixed", (1.0 / 8.0 + 1.0) / 2.0)] {
        assert_near(&app.units(&app.run(&banks, dynamic(kind, json!({}))), "")[2..3], "score", &[of_c]);
    }
}

#[test]
fn a_unit_is_left_out_or_kept_from_the_frontier_as_a_whole() {
    let app = TestApp::start();
    let statuses = |job: &Value| column(&app.units(job, ""), "status");
    let holed = app.upload(BANKS.replace("A,2021,4", "A,2021,"));
    let job = app.run(&holed, dynamic("free", json!({"missing": "skip"})));
    assert_eq!(statuses(&job), json!(["skipped", "ok", "ok", "skipped", "ok", "ok"]));
    assert_mentions(warning(&job, "units_skipped"), "2 of 6 rows are left out");

    let job = app.run(&app.upload(BANKS), dynamic("free", json!({"not_peers": ["A"]})));
    assert_eq!(statuses(&job), json!(["infeasible", "ok", "ok", "infeasible", "ok", "ok"]));
}

#[test]
fn an_unsound_spec_is_refused_with_its_cause() {
    let app = TestApp::start();
    let banks = app.upload(BANKS);
    let carrying = |columns: &[&str]| json!({"carry_overs": columns.iter().map(|it| json!({"column": it, "kind": "good"})).collect::<Value>()});
    for (changes, code, cause) in [
        (json!({"period": null}), "missing_field", "needs `period`"),
        (carrying(&[]), "missing_field", "needs `carry_overs`"),
        (carrying(&["stocks"]), "unknown_column", "carry_overs"),
        (carrying(&["stock", "stock"]), "invalid_value", "a carry-over twice"),
        (carrying(&["y1"]), "missing_field", "Name other columns in `outputs`"),
        (carrying(&["year"]), "invalid_value", "cannot be the period"),
        (json!({"inputs": "x1,stock"}), "invalid_value", "also among the `inputs`"),
        (json!({"rts": "fdh"}), "unsound_combination", "convex"),
        (json!({"pool": "global"}), "unsound_combination", "each period its own frontier"),
        (json!({"window": 2}), "unsound_combination", "each period its own frontier"),
        (json!({"group": "name"}), "unsound_combination", "whole paths"),
        (json!({"category": "stock"}), "unsound_combination", "whole paths"),
        (json!({"reference": banks["id"]}), "unsound_combination", "`not_peers`"),
        (json!({"influence": true}), "unsound_combination", "break a path"),
        (json!({"covariates": "stock"}), "unsound_combination", "one score for all its rows"),
        (json!({"proof": true}), "inapplicable_field", "no proofs"),
    ] {
        assert_mentions(app.try_submit(&banks, dynamic("free", changes)).problem(422, code), cause);
    }
}

#[test]
fn a_panel_that_has_no_paths_or_no_ratios_is_refused_by_its_place() {
    let app = TestApp::start();
    for (row, replacement, code, line, cause) in [
        ("C,2021,4,1,2\n", "", "unusable_data", 4, "has no row in period 2021"),
        ("C,2020,8,1,3\n", "", "unusable_data", 6, "has no row in period 2020"),
        ("C,2021", "C,2020", "unusable_data", 7, "twice"),
        ("C,2021,4,1,2", "C,2021,4,1,0", "unusable_data", 7, "divides the slack"),
        ("C,2021,4,1,2", "C,2021,-4,1,2", "negative_value", 7, "takes a ratio"),
    ] {
        let table = app.upload(BANKS.replace(row, replacement));
        let problem = app.try_submit(&table, dynamic("bad", json!({}))).problem(422, code);
        assert_eq!(problem["errors"][0]["line"], line, "{problem}");
        assert_mentions(problem, cause);
        app.run(&table, dynamic("bad", json!({"exclude": ["C"]})));
    }
    let long: String = (0..201).map(|year| format!("A,{year},1,1,1\n")).collect();
    for (csv, changes, code, cause) in [
        (BANKS.replace("2021", "2020"), json!({}), "unusable_data", "a carry-over needs a next one"),
        (BANKS.replace("2020", "wet").replace("2021", "dry"), json!({}), "unusable_data", "order in time"),
        ("year,x1,y1,stock\n1,1,1,1\n2,1,1,1\n".into(), json!({"id": null}), "missing_field", "`id`"),
        (format!("name,year,x1,y1,stock\n{long}"), json!({}), "unusable_data", "3 columns in each of 201 periods"),
    ] {
        assert_mentions(app.try_submit(&app.upload(csv), dynamic("free", changes)).problem(422, code), cause);
    }
}
