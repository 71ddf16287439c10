//! The models' fields, and what combines with what, through the service. The scores here are small
//! enough to work out on paper; the engine's own tests hold them to full-size LPs.

use serde_json::json;

use crate::harness::{TestApp, assert_mentions, assert_near, column};

const SHOPS: &str = "name,x1,x2,y1,waste,price,year\nA,2,4,2,1,1,2020\nB,4,2,2,2,1,2020\nC,8,8,2,4,3,2020\n";

#[test]
fn each_model_gives_its_score_and_accepts_its_own_spec_again() {
    let app = TestApp::start();
    let shops = app.upload(SHOPS);
    for (spec, scores) in [
        (json!({"rts": "fdh"}), [1.0, 1.0, 0.5]),
        (json!({"super_efficiency": true}), [2.0, 2.0, 0.375]),
        (json!({"fixed": "x2"}), [1.0, 1.0, 0.25]),
        (json!({"model": "directional", "direction": {"X1": 1, "x2": 1}}), [0.0, 0.0, 5.0]),
        (json!({"model": "directional", "undesirable": "waste", "direction": {"waste": 1}}), [0.0, 0.0, 3.0]),
        (json!({"model": "additive"}), [0.0, 0.0, 10.0]),
        (json!({"model": "sbm"}), [1.0, 1.0, 0.375]),
        (json!({"model": "sbm", "outputs": "y1,waste", "undesirable": "waste"}), [1.0, 1.0, 0.375 / 1.375]),
        (json!({"model": "cost", "input_prices": "price,price"}), [1.0, 1.0, 0.375]),
        (json!({"model": "revenue", "output_prices": "price", "rts": "crs"}), [1.0, 1.0, 0.375]),
        (json!({"procedure": "hd", "inner": "buildhull", "block_size": 2}), [1.0, 1.0, 0.375]),
        (json!({"procedure": "bh", "order": "random", "solver": "highs", "rts": "drs"}), [1.0, 1.0, 0.375]),
    ] {
        let job = app.run(&shops, spec);
        assert_near(&app.units(&job, ""), "score", &scores);
        assert_eq!(app.submit(&shops, job["spec"].clone())["spec"], job["spec"]);
    }
}

#[test]
fn scale_and_the_bootstrap_add_their_fields() {
    let app = TestApp::start();
    let job = app
        .run(&app.upload("x1,y1\n1,0.5\n2,2\n8,4\n4,1\n"), json!({"scale": true, "bootstrap": {"replications": 50}}));
    let units = app.units(&job, "");
    assert_near(&units, "scale_efficiency", &[0.5, 1.0, 0.5, 0.75]);
    assert_eq!(column(&units, "returns_to_scale"), json!(["increasing", "constant", "decreasing", "increasing"]));
    for unit in &units {
        let [low, corrected, own] =
            ["efficiency_low", "efficiency_corrected", "efficiency"].map(|field| unit[field].as_f64().unwrap());
        assert!(0.0 < low && low < corrected && corrected < own, "{unit}");
    }
}

#[test]
fn a_reference_is_matched_by_column_name_and_supplies_the_peers() {
    let app = TestApp::start();
    let (units, reference) =
        (app.upload("name,x1,y1\nA,1,2\nB,8,2\nC,1,9\n"), app.upload("Y1,name,x1\n1,Old,4\n2,Best,2\n"));
    let job = app.run(&units, json!({"reference": reference["id"]}));
    let scored = app.units(&job, "");
    assert_near(&scored, "score", &[2.0, 0.25, f64::NAN]);
    assert_eq!(scored[2]["status"], "infeasible");
    assert_eq!(scored[1]["peers"], json!([{"row": 2, "id": "Best", "weight": 1}]));

    let totalled = app.upload("name,x1,y1\nA,1,2\nB,8,2\nTotal,9,4\n");
    let job = app.run(&units, json!({"reference": totalled["id"]}));
    assert_mentions(&job["warnings"], "In the reference dataset: Line 4 looks like a total");

    let unnamed = app.upload("4,1\n2,2\n");
    assert_mentions(
        app.try_submit(&units, json!({"reference": unnamed["id"]})).problem(422, "unknown_column"),
        "In the reference",
    );
}

/// In no order, with a unit that enters late, and periods that sort wrongly as text.
const PANEL: &str = "name,t,x1,y1\nB,10,1,4\nA,2,1,2\nC,10,1,8\nB,2,1,1\nA,10,1,2\n";

#[test]
fn each_period_has_its_own_frontier() {
    let app = TestApp::start();
    let units = app.units(&app.run(&app.upload(PANEL), json!({"period": "t", "rts": "crs"})), "");
    assert_near(&units, "score", &[0.5, 1.0, 1.0, 0.5, 0.25]);
    assert_eq!(
        (column(&units, "period"), &units[3]["peers"][0]["row"]),
        (json!(["10", "2", "10", "2", "10"]), &json!(2))
    );
}

#[test]
fn malmquist_follows_units_by_name_through_an_unbalanced_panel() {
    let app = TestApp::start();
    let job = app.run(&app.upload(PANEL), json!({"model": "malmquist", "period": "t", "orientation": "output"}));
    let units = app.units(&job, "");
    assert_eq!((column(&units, "row"), column(&units, "period_from")), (json!([1, 5]), json!(["2", "2"])));
    assert_near(&units, "score", &[4.0, 1.0]);
    assert_near(&units, "efficiency_change", &[1.0, 0.25]);
    assert_near(&units, "technical_change", &[4.0, 4.0]);
    assert_mentions(&job["warnings"], "unbalanced_panel");

    let twice = app.upload(format!("{PANEL}A,2,3,3\n"));
    let problem = app.try_submit(&twice, json!({"model": "malmquist", "period": "t"})).problem(422, "unusable_data");
    assert_eq!(problem["errors"][0]["line"], 7);
}

#[test]
fn what_is_not_sound_or_means_nothing_is_refused_by_field() {
    let app = TestApp::start();
    let shops = app.upload(SHOPS);
    for (spec, code, field) in [
        (json!({"order": "row"}), "inapplicable_field", "order"),
        (json!({"procedure": "buildhull", "seed": 3}), "inapplicable_field", "seed"),
        (json!({"procedure": "hd", "subset_size": 3}), "inapplicable_field", "subset_size"),
        (json!({"model": "additive", "orientation": "input"}), "inapplicable_field", "orientation"),
        (json!({"undesirable": "waste"}), "inapplicable_field", "undesirable"),
        (json!({"rts": "fdh", "solver": "highs"}), "inapplicable_field", "solver"),
        (json!({"orientation": "none"}), "unsound_combination", "orientation"),
        (json!({"model": "sbm", "rts": "fdh"}), "unsound_combination", "rts"),
        (json!({"super_efficiency": true, "bootstrap": {}}), "unsound_combination", "bootstrap"),
        (json!({"model": "malmquist", "period": "year", "rts": "nirs"}), "unsound_combination", "rts"),
        (json!({"fixed": "x1,x2"}), "unsound_combination", "fixed"),
        (json!({"model": "cost"}), "missing_field", "input_prices"),
        (json!({"model": "malmquist"}), "missing_field", "period"),
        (json!({"model": "malmquist", "period": "year"}), "unusable_data", "period"),
        (json!({"model": "cost", "input_prices": "price"}), "invalid_value", "input_prices"),
        (json!({"inputs": "x1", "outputs": "x1"}), "invalid_value", "outputs"),
        (json!({"fixed": "waste"}), "invalid_value", "fixed"),
        (json!({"model": "directional", "direction": {"x1": -1}}), "invalid_value", "direction"),
        (json!({"procedure": "hd", "switch_point": 1}), "invalid_value", "switch_point"),
        (json!({"procedure": "reference_search", "batch_size": 0}), "invalid_value", "batch_size"),
        (json!({"procedure": "lexicographic", "solver": "highs"}), "unsound_combination", "solver"),
    ] {
        assert_eq!(app.try_submit(&shops, spec.clone()).problem(422, code)["errors"][0]["field"], field, "{spec}");
    }
}
