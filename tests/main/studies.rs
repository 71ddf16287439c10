//! Whole studies through the service: panels, green productivity, groups, restrictions and money. The
//! scores here can be worked out on paper; the engine's own tests hold them to full-size LPs.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, column, job_path, warning};

/// Output per input is 2 and 1, then 2 and 4, then 3 and 3.
const PANEL: &str = "name,year,x1,y1\nA,2020,1,2\nB,2020,1,1\nA,2021,1,2\nB,2021,1,4\nA,2022,1,3\nB,2022,1,3\n";

fn header(app: &TestApp, job: &Value) -> String {
    app.get(&job_path(job, "/results?format=csv")).text().lines().next().unwrap().into()
}

#[test]
fn a_pool_says_which_periods_a_row_is_compared_with_and_peers_name_theirs() {
    let app = TestApp::start();
    let panel = app.upload(PANEL);
    let run = |pool: &str| app.run(&panel, json!({"period": "year", "rts": "crs", "pool": pool}));
    assert_near(&app.units(&run("own"), ""), "score", &[1.0, 0.5, 0.5, 1.0, 1.0, 1.0]);
    assert_near(&app.units(&run("sequential"), ""), "score", &[1.0, 0.5, 0.5, 1.0, 0.75, 0.75]);
    let global = run("global");
    let units = app.units(&global, "");
    assert_near(&units, "score", &[0.5, 0.25, 0.5, 1.0, 0.75, 0.75]);
    assert_eq!(units[0]["peers"], json!([{"row": 4, "id": "B", "weight": 0.5, "period": "2021"}]));
    assert!(header(&app, &global).ends_with(",intercept,peer_periods"));
}

#[test]
fn a_row_has_a_record_for_each_window_that_holds_it() {
    let app = TestApp::start();
    let panel = app.upload(PANEL);
    let units = app.units(&app.run(&panel, json!({"period": "year", "rts": "crs", "window": 2})), "");
    assert_eq!(column(&units, "row"), json!([1, 2, 3, 3, 4, 4, 5, 6]));
    assert_eq!(column(&units[2..4], "window"), json!(["2020", "2021"]));
    assert_near(&units, "score", &[0.5, 0.25, 0.5, 0.5, 1.0, 1.0, 0.75, 0.75]);
    assert_mentions(
        app.try_submit(&panel, json!({"period": "year", "window": 4})).problem(422, "invalid_value"),
        "3 periods",
    );
}

#[test]
fn a_group_has_a_frontier_of_its_own_and_excluded_units_have_no_part() {
    let app = TestApp::start();
    let shops = app.upload("name,kind,x1,y1\nA,town,1,8\nB,Town,1,4\nC,farm,1,2\nD,farm,1,1\n\"E, Ltd\",,-1,\n");
    let units = app.units(&app.run(&shops, json!({"rts": "crs", "group": "kind", "exclude": ["E, Ltd"]})), "");
    assert_eq!(column(&units, "group"), json!(["town", "town", "farm", "farm", null]));
    assert_near(&units, "group_efficiency", &[1.0, 0.5, 1.0, 0.5, f64::NAN]);
    assert_near(&units, "technology_gap_ratio", &[1.0, 1.0, 0.25, 0.25, f64::NAN]);
    assert_eq!(units[4]["status"], "skipped");
    let without_the_best = app.run(&shops, json!({"rts": "crs", "exclude": "A,\"E, Ltd\""}));
    assert_near(&app.units(&without_the_best, ""), "score", &[f64::NAN, 1.0, 0.5, 0.25, f64::NAN]);
    assert_mentions(
        app.try_submit(&shops, json!({"exclude": "E Ltd"})).problem(422, "invalid_value")["detail"].as_str().unwrap(),
        "mean \"E, Ltd\"?",
    );
}

#[test]
fn under_weak_disposal_a_dirty_unit_cannot_copy_a_clean_one_without_giving_up_output() {
    let app = TestApp::start();
    let plants = app.upload("name,x1,y1,smoke\nClean,1,4,2\nDirty,1,2,4\n");
    let spec = |disposability: &str| json!({"model": "directional", "undesirable": "smoke", "direction": {"y1": 1}, "disposability": disposability});
    assert_near(&app.units(&app.run(&plants, spec("strong")), ""), "score", &[0.0, 2.0]);
    assert_near(&app.units(&app.run(&plants, spec("weak")), ""), "score", &[0.0, 0.0]);

    let plants = app.upload("name,x1,y1,smoke\nLarge,1,4,2\nSmall,1,1,1\n");
    let small = &app.units(&app.run(&plants, spec("weak")), "")[1];
    assert_eq!(
        (&small["score"], column(small["peers"].as_array().unwrap(), "state")),
        (&json!(1), json!(["active", "idle"]))
    );
}

#[test]
fn the_sample_panel_gives_a_green_index_on_each_measure_and_accepts_its_own_spec_again() {
    let app = TestApp::start();
    let regions = app.upload(include_str!("../../examples/emissions.csv"));
    for measure in [
        json!({"measure": "directional", "disposability": "weak"}),
        json!({"measure": "sbm", "super_efficiency": true}),
    ] {
        let mut spec = json!({
            "model": "malmquist", "period": "year", "pool": "global",
            "inputs": "labour,capital", "outputs": "value_added", "undesirable": "co2",
        });
        spec.as_object_mut().unwrap().extend(measure.as_object().unwrap().clone());
        let job = app.run(&regions, spec);
        assert_eq!((&job["summary"]["scored"], &job["warnings"]), (&json!(80), &json!([])), "{job}");
        // The sample was made with a frontier that improves every year.
        let growth: f64 = app.units(&job, "").iter().map(|unit| unit["technical_change"].as_f64().unwrap().ln()).sum();
        assert!(growth > 0.0);
        assert_eq!(app.submit(&regions, job["spec"].clone())["spec"], job["spec"]);
    }
}

#[test]
fn an_index_that_does_not_exist_keeps_its_parts_and_is_explained() {
    let app = TestApp::start();
    let panel = app.upload("name,year,x1,y1,y2\nA,2020,1,2,0\nB,2020,1,1,0\nA,2021,1,2,1\nB,2021,1,4,2\n");
    let job = app.run(&panel, json!({"model": "malmquist", "period": "year"}));
    let units = app.units(&job, "");
    assert_eq!(
        (column(&units, "status"), column(&units, "score")),
        (json!(["infeasible", "infeasible"]), json!([null, null]))
    );
    assert_near(&units, "efficiency_change", &[0.5, 2.0]);
    for part in ["2 of the 2 indices", "\"y2\" is zero for every unit in 2020", "`pool: global`"] {
        assert_mentions(warning(&job, "infeasible_index"), part);
    }
    let global = app.run(&panel, json!({"model": "malmquist", "period": "year", "pool": "global"}));
    assert_near(&app.units(&global, ""), "score", &[1.0, 4.0]);
}

#[test]
fn a_unit_with_no_earlier_row_is_named_with_its_near_match() {
    let app = TestApp::start();
    let panel = app.upload("name,year,x1,y1\nAlder,2020,1,2\nBirch,2020,1,1\nALDER,2021,1,2\nBirch,2021,1,4\n");
    let job = app.run(&panel, json!({"model": "malmquist", "period": "year"}));
    let said = warning(&job, "unbalanced_panel");
    assert!(said.starts_with("1 row has"), "{said}");
    assert_mentions(said, "\"ALDER\" in 2021 (line 4; is it \"Alder\" in 2020 (line 2)?)");
}

#[test]
fn like_warnings_of_many_periods_become_one() {
    let app = TestApp::start();
    let rows: String = (1..=200).map(|period| format!("A,{period},1,2\n")).collect();
    let job = app
        .run(&app.upload(format!("name,t,x1,y1\n{rows}")), json!({"period": "t", "bootstrap": {"replications": 10}}));
    assert_mentions(warning(&job, "bootstrap_degenerate"), "In 200 periods (1, 2, 3, 4, 5 and 195 more)");
    assert!(job["warnings"].to_string().len() < 1000);
}

#[test]
fn bounds_on_weights_lower_a_specialists_score_and_must_agree_with_each_other() {
    let app = TestApp::start();
    let farms = app.upload("name,x1,x2,x3,y1\nA,1,8,1,1\nB,2,2,1,1\n");
    let bounded = |bounds: Value| json!({"rts": "crs", "inputs": "x1,x2", "weight_restrictions": bounds});
    let job = app.run(&farms, bounded(json!([{"column": "X2", "per": 2, "min": 1, "max": 1}])));
    assert_near(&app.units(&job, ""), "score", &[4.0 / 9.0, 1.0]);
    assert_eq!(job["spec"]["weight_restrictions"], json!([{"column": "x2", "per": "x1", "min": 1.0, "max": 1.0}]));

    let circle = json!([{"column": "x1", "per": "x2", "min": 2}, {"column": "x3", "per": "x2", "max": 1}, {"column": "x3", "per": "x1", "min": 1}]);
    let refusal = app.try_submit(&farms, json!({"weight_restrictions": circle})).problem(422, "invalid_value");
    for bound in ["\"x1\" per \"x2\" at least 2", "\"x3\" per \"x2\" at most 1", "\"x3\" per \"x1\" at least 1"] {
        assert_mentions(refusal["detail"].as_str().unwrap(), bound);
    }
    for (bound, cause) in [
        (json!({"column": "x1", "per": "x2", "min": 3, "max": 2}), "contradict"),
        (json!({"column": "x1", "per": "y1", "min": 3}), "two inputs or two good outputs"),
        (json!({"column": "x1", "per": "x2"}), "needs a `min`"),
        (json!({"column": "x1", "per": "x2", "max": 0}), "above 0"),
    ] {
        assert_mentions(app.try_submit(&farms, bounded(json!([bound]))).problem(422, "invalid_value"), cause);
    }
}

#[test]
fn priced_models_give_money_and_take_constant_prices() {
    let app = TestApp::start();
    let shops = app.upload("name,x1,x2,y1,wage\nA,2,4,2,1\nB,4,2,3,1\nC,8,8,2,3\n");
    for prices in [json!({"x1": "wage", "x2": 2}), json!("x1=wage,x2=2"), json!(r#"{"x1": "wage", "x2": 2}"#)] {
        let job = app.run(&shops, json!({"model": "cost", "input_prices": prices}));
        let units = app.units(&job, "");
        assert_near(&units, "actual_value", &[10.0, 8.0, 40.0]);
        assert_near(&units, "optimal_value", &[8.0, 8.0, 14.0]);
        assert!(header(&app, &job).ends_with(",target_y1,actual_value,optimal_value"));
    }
    let profit = app.run(&shops, json!({"model": "profit", "input_prices": "x1=1,x2=1", "output_prices": {"y1": 10}}));
    let units = app.units(&profit, "");
    assert_near(&units, "optimal_value", &[24.0, 24.0, 24.0]);
    assert_near(&units, "score", &[10.0 / 26.0, 0.0, 20.0 / 36.0]);
    let refusal =
        app.try_submit(&shops, json!({"model": "cost", "input_prices": {"x1": 1}})).problem(422, "invalid_value");
    assert_mentions(refusal["detail"].as_str().unwrap(), "\"x2\" has no price");
}

#[test]
fn an_unsound_combination_is_refused_with_its_reason() {
    let app = TestApp::start();
    let panel = app.upload(PANEL);
    for (spec, code, field) in [
        (json!({"pool": "global"}), "inapplicable_field", "pool"),
        (json!({"period": "year", "pool": "biennial"}), "unsound_combination", "pool"),
        (json!({"period": "year", "pool": "global", "window": 2}), "unsound_combination", "window"),
        (json!({"period": "year", "model": "malmquist", "window": 2}), "unsound_combination", "window"),
        (json!({"period": "year", "model": "malmquist", "group": "name"}), "inapplicable_field", "group"),
        (json!({"period": "year", "model": "malmquist", "measure": "additive"}), "invalid_value", "measure"),
        (
            json!({"period": "year", "model": "malmquist", "pool": "global", "decomposition": "ray_desli"}),
            "inapplicable_field",
            "decomposition",
        ),
        (json!({"model": "additive", "group": "name"}), "inapplicable_field", "group"),
        (json!({"model": "sbm", "disposability": "weak"}), "inapplicable_field", "disposability"),
        (json!({"model": "directional", "disposability": "weak"}), "missing_field", "undesirable"),
        (
            json!({"model": "directional", "disposability": "weak", "rts": "fdh"}),
            "unsound_combination",
            "disposability",
        ),
        (
            json!({"model": "profit", "rts": "crs", "input_prices": "x1=1", "output_prices": "y1=1"}),
            "unsound_combination",
            "rts",
        ),
        (json!({"model": "partial_frontier"}), "missing_field", "order_m"),
        (json!({"model": "partial_frontier", "order_m": 2, "order_alpha": 0.9}), "unsound_combination", "order_alpha"),
        (json!({"tiers": true, "super_efficiency": true}), "unsound_combination", "tiers"),
    ] {
        assert_eq!(app.try_submit(&panel, spec.clone()).problem(422, code)["errors"][0]["field"], field, "{spec}");
    }
}

#[test]
fn a_partial_frontier_takes_no_more_units_than_it_can_compare() {
    let app = TestApp::start();
    let many = app.upload(format!("x1,y1\n{}", "1,2\n".repeat(100_001)));
    let refusal =
        app.try_submit(&many, json!({"model": "partial_frontier", "order_m": 5})).problem(422, "unusable_data");
    assert_mentions(refusal, "at most 100000");
}

#[test]
fn groups_that_are_the_only_text_do_not_name_the_units() {
    let app = TestApp::start();
    let shops = app.upload("kind,x1,y1\ntown,1,1\ntown,2,1\nfarm,4,1\n");
    let ids = |spec| column(&app.units(&app.run(&shops, spec), ""), "id");
    assert_eq!(ids(json!({"group": "kind"})), json!(["1", "2", "3"]));
    assert_eq!(ids(json!({"group": "kind", "id": "kind"})), json!(["town", "town", "farm"]));
}
