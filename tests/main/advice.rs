//! What a job says of doubtful data: its warnings name the cause, and its advice works.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, warning};

/// The specs that a refusal advises in place of `spec`.
fn advised(refusal: &Value, spec: &Value) -> Vec<Value> {
    let advice = refusal["detail"].as_str().unwrap().split_once("On this data you can use ").map(|(_, advice)| advice);
    let follow = |remedy: &str| {
        let mut spec = spec.clone();
        for option in remedy.split('`').skip(1).step_by(2) {
            let (name, value) =
                option.split_once(": ").map_or((option, Value::Null), |(name, value)| (name, value.into()));
            spec[name] = value;
        }
        spec
    };
    advice.into_iter().flat_map(|advice| advice.split("; or ")).map(follow).collect()
}

#[test]
fn every_remedy_for_negative_values_works_on_that_data() {
    let app = TestApp::start();
    let specs = [
        json!({}),
        json!({"orientation": "output", "bootstrap": {"replications": 10}}),
        json!({"rts": "crs", "scale": true}),
        json!({"model": "sbm", "rts": "nirs"}),
        json!({"model": "additive", "slack_weights": "mip"}),
        json!({"model": "malmquist", "period": "year"}),
    ];
    let mut followed = 0;
    for (input, output) in [(-1, 2), (1, -2), (-1, -2)] {
        let data = app.upload(format!("name,year,x1,y1\nA,1,{input},3\nB,1,3,{output}\nA,2,4,1\nB,2,2,2\n"));
        for spec in &specs {
            let reply = app.try_submit(&data, spec.clone());
            if reply.status == 202 {
                continue;
            }
            let refusal = reply.problem(422, "negative_value");
            let remedies = advised(&refusal, spec);
            assert!(!remedies.is_empty(), "{refusal}");
            if (input, output) == (-1, -2) {
                assert!(!refusal["detail"].as_str().unwrap().contains("`orientation: "), "{refusal}");
            }
            for remedy in remedies {
                app.run(&data, remedy);
                followed += 1;
            }
        }
    }
    assert!(followed > 20, "{followed}");
}

#[test]
fn losses_run_under_constant_returns_with_a_warning_that_names_the_column() {
    let app = TestApp::start();
    let firms = app.upload("name,x1,y1,profit\nA,1,4,-2\nB,1,2,2\nC,1,1.5,0\n");
    for (orientation, score) in [("input", 0.5), ("output", 2.0)] {
        let job = app.run(&firms, json!({"rts": "crs", "outputs": "y1,profit", "orientation": orientation}));
        assert_near(&app.units(&job, ""), "score", &[1.0, 1.0, score]);
        assert_mentions(warning(&job, "negative_outputs"), "\"profit\"");
    }
}

#[test]
fn a_column_marked_as_a_bad_output_counts_or_is_named_in_a_warning() {
    let app = TestApp::start();
    let plants = app.post("/v1/datasets?undesirable=smoke", "name,x1,y1,smoke\nA,1,2,1\nB,1,2,3\n").json(201);
    let job = app.run(&plants, json!({"model": "sbm"}));
    assert_near(&app.units(&job, ""), "score", &[1.0, 0.75]);
    let declined = app.run(&plants, json!({"model": "sbm", "undesirable": []}));
    assert_near(&app.units(&app.run(&plants, declined["spec"].clone()), ""), "score", &[1.0, 1.0]);

    assert_mentions(warning(&app.run(&plants, json!({})), "undesirable_unused"), "\"smoke\"");
    assert!(!app.run(&plants, json!({"inputs": "x1,smoke"}))["warnings"].to_string().contains("undesirable_unused"));
    let mut both_sides = json!({"model": "sbm", "inputs": "x1", "outputs": "y1"});
    assert_mentions(warning(&app.run(&plants, both_sides.clone()), "undesirable_assumed"), "\"smoke\"");
    both_sides["undesirable"] = json!(["smoke"]);
    assert!(!app.run(&plants, both_sides)["warnings"].to_string().contains("undesirable_assumed"));
    let refusal = app.try_submit(&plants, json!({"undesirable": "smoke"})).problem(422, "inapplicable_field");
    assert!(!refusal.to_string().contains("Leave it out"), "{refusal}");
}

/// Sixty farms of very different sizes, the seventh with its milk multiplied by `slip`.
fn farms(slip: f64) -> String {
    let farm = |index: u32| {
        let (cows, luck) = (f64::from(20 + index * index), 0.7 + f64::from(index * 37 % 61) / 100.0);
        format!(
            "Farm {index},{},{cows},{}\n",
            2001 + index % 3,
            8.0 * cows * luck * if index == 7 { slip } else { 1.0 }
        )
    };
    format!("name,built,x1,y1\n{}", (1..=60).map(farm).collect::<String>())
}

#[test]
fn a_unit_that_sets_the_frontier_by_a_slip_is_named_and_clean_data_is_not_doubted() {
    let app = TestApp::start();
    assert_eq!(app.run(&app.upload(farms(1.0)), json!({"inputs": "x1", "outputs": "y1"}))["warnings"], json!([]));
    let mistyped = app.upload(farms(10.0));
    let job = app.run(&mistyped, json!({"inputs": "x1", "outputs": "y1"}));
    assert_mentions(
        warning(&job, "extreme_units"),
        "\"Farm 7\" (row 7, line 8) has 8 times the usual \"y1\" per \"x1\"",
    );
    assert_eq!(job["warnings"][0]["units"], json!(["Farm 7"]));
    assert_eq!(
        app.run(&mistyped, json!({"inputs": "x1", "outputs": "y1", "exclude": "Farm 7"}))["warnings"],
        json!([])
    );
}

#[test]
fn shares_are_doubted_only_where_rounding_tells_their_sums_apart() {
    let app = TestApp::start();
    // Twenty shops sell three kinds of goods. The last has the mix of the first, and twice its cost.
    let run = |third_share: fn(u32, u32) -> u32| {
        let shop = |index: u32| {
            let (cost, first, second) = (10 + index / 19 * 10, 10 + index % 19 * 2, 10 + index % 19 * 7 % 31);
            format!("{cost},{first},{second},{}\n", third_share(index, 100 - first - second))
        };
        let job = app.run(&app.upload(format!("x1,y1,y2,y3\n{}", (0..20).map(shop).collect::<String>())), json!({}));
        (job["warnings"].to_string().contains("rounded_shares"), app.units(&job, "")[19]["score"].as_f64().unwrap())
    };
    let (is_doubted, score) = run(|_, rest| rest);
    assert!(!is_doubted && (score - 0.5).abs() < 1e-9, "{score}");
    assert_eq!(run(|index, rest| rest + index / 19), (true, 1.0));
    assert!(!run(|index, _| 50 + index).0);
}

#[test]
fn a_year_or_a_code_used_as_an_input_is_doubted() {
    let app = TestApp::start();
    let job = app.run(&app.upload(farms(1.0)), json!({"inputs": "x1,built"}));
    assert_mentions(warning(&job, "label_as_quantity"), "\"built\" looks like a year");
    let shops = app.upload("name,Branch code,Number of staff,Cost per year,y1\nA,17,3,5,2\nB,40,4,2,3\n");
    let job = app.run(&shops, json!({"inputs": "2-4"}));
    assert!(warning(&job, "label_as_quantity").starts_with("\"Branch code\" looks"), "{job}");
}
