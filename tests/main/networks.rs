//! Cross-efficiency, two stages and networks through the service, on tables small enough to work out on paper.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_mentions, assert_near, column, job_path};

/// Ratios in the first stage are 2, 1 and 1, and in the second 1, 2 and 1.
const PLANTS: &str = "name,x1,x2,y1,y2\nA,1,2,2,2\nB,2,1,2,4\nC,4,4,4,4\n";

fn network() -> Value {
    json!({
        "model": "network_sbm", "rts": "crs", "orientation": "input",
        "divisions": [{"name": "make", "inputs": ["X1"]}, {"name": "sell", "inputs": "x2", "outputs": ["y2"]}],
        "links": [{"column": "y1", "from": "make", "to": "sell"}],
    })
}

fn two_stage() -> Value {
    json!({"model": "two_stage", "inputs": "x1", "intermediates": "y1"})
}

fn cross() -> Value {
    json!({"model": "cross_efficiency"})
}

/// `spec`, with a value at each JSON pointer's last step.
fn changed(mut spec: Value, changes: Value) -> Value {
    for (pointer, value) in changes.as_object().unwrap() {
        let (parent, member) = pointer.rsplit_once('/').unwrap();
        spec.pointer_mut(parent).unwrap()[member] = value.clone();
    }
    spec
}

#[test]
fn two_stages_give_the_whole_score_and_the_ends_of_each_stage() {
    let app = TestApp::start();
    let plants = app.upload(PLANTS);
    for (aggregation, scores) in [("multiplicative", [0.5, 0.5, 0.25]), ("additive", [0.75, 2.0 / 3.0, 0.5])] {
        let job = app.run(&plants, changed(two_stage(), json!({"/aggregation": aggregation})));
        let units = app.units(&job, "");
        assert_near(&units, "score", &scores);
        for end in ["min", "max"] {
            assert_near(&units, &format!("stage1_{end}"), &[1.0, 0.5, 0.5]);
            assert_near(&units, &format!("stage2_{end}"), &[0.5, 1.0, 0.5]);
        }
        assert_eq!(job["spec"]["outputs"], json!(["y2"]), "the intermediate is no longer an output");
        assert_eq!(app.submit(&plants, job["spec"].clone())["spec"], job["spec"]);
    }
}

#[test]
fn a_split_that_is_not_unique_is_given_as_a_range() {
    let app = TestApp::start();
    // Only A is best in both stages, whichever intermediate B weighs.
    let table = app.upload("name,x1,z1,z2,y1\nA,1,1,1,1\nB,4,1,2,1\n");
    let units = app.units(&app.run(&table, json!({"model": "two_stage", "intermediates": "z1,z2"})), "");
    for (field, of_b) in
        [("score", 0.25), ("stage1_min", 0.25), ("stage1_max", 0.5), ("stage2_min", 0.5), ("stage2_max", 1.0)]
    {
        assert_near(&units, field, &[1.0, of_b]);
    }
}

#[test]
fn cross_efficiency_ranks_the_efficient_units_by_the_goal_for_tied_weights() {
    let app = TestApp::start();
    let shops = app.upload("name,x1,x2,y1\nA,1,2,1\nB,3,1,1\nC,4,3,1\n");
    // C weighs the inputs 1 : 2, as A and B do when kind. Else A weighs only x1, and B only x2.
    let aggressive = [2.5 / 3.0, (1.0 / 3.0 + 2.0) / 3.0, (0.25 + 1.0 / 3.0 + 0.5) / 3.0];
    for (goal, scores) in [("benevolent", [1.0, 1.0, 0.5]), ("aggressive", aggressive)] {
        let job = app.run(&shops, changed(cross(), json!({"/cross_goal": goal})));
        let units = app.units(&job, "");
        assert_near(&units, "score", &scores);
        assert_near(&units, "self_score", &[1.0, 1.0, 0.5]);
        assert_near(&[units[2]["weights"].clone()], "x2", &[0.2]);
        assert_eq!(app.submit(&shops, job["spec"].clone())["spec"], job["spec"]);
    }
    let job =
        app.run(&shops, changed(cross(), json!({"/orientation": "output", "/exclude": ["B"], "/detail": "scores"})));
    let units = app.units(&job, "");
    assert_near(&units, "score", &[1.0, f64::NAN, 1.5]);
    assert_near(&units, "efficiency", &[1.0, f64::NAN, 1.0 / 1.5]);
    assert!(units[0].get("weights").is_none());
}

#[test]
fn a_network_gives_each_division_its_score_and_its_peers() {
    let app = TestApp::start();
    let plants = app.upload(PLANTS);
    let job = app.run(&plants, network());
    let units = app.units(&job, "");
    // C can sell its 4 as B does, with 1 of x2 and 2 of the link, which A makes with 1 of x1.
    assert_near(&units, "score", &[0.375, 0.75, 0.25]);
    assert_near(&units, "division_score_make", &[0.5, 0.5, 0.25]);
    assert_near(&units, "division_score_sell", &[0.25, 1.0, 0.25]);
    let peers = units[2]["peers"].as_array().unwrap();
    assert_eq!((column(peers, "id"), column(peers, "division")), (json!(["A", "B"]), json!(["make", "sell"])));
    for (name, target) in [("x1", 1.0), ("x2", 1.0), ("y1", 2.0), ("y2", 4.0)] {
        assert_near(&[units[2]["targets"].clone()], name, &[target]);
    }
    assert_mentions(app.get(&job_path(&job, "/results?format=csv")).text(), "peer_divisions");
    assert_eq!(job["spec"]["divisions"][0]["inputs"], json!(["x1"]));
    assert_eq!(app.submit(&plants, job["spec"].clone())["spec"], job["spec"]);

    let weights = json!({"/link_control": "fixed", "/divisions/0/weight": 3, "/divisions/1/weight": 1});
    let units = app.units(&app.run(&plants, changed(network(), weights)), "");
    assert_near(&units, "score", &[0.875, 0.625, 0.5]);
    assert_eq!(units[2]["targets"]["y1"], 4.0);
}

#[test]
fn a_bad_output_of_a_division_counts_with_its_outputs() {
    let app = TestApp::start();
    let plants = app.upload("name,x1,x2,y1,y2,b1\nA,1,1,1,4,1\nB,2,1,1,2,4\n");
    let spec = changed(network(), json!({"/rts": "vrs", "/orientation": "none", "/divisions/1/undesirable": "B1"}));
    let job = app.run(&plants, spec.clone());
    let units = app.units(&job, "");
    // B can do as A does. It then makes with half its input, and sells with 1 + (2/2 + 3/4)/2 = 15/8 below the line.
    assert_near(&units, "division_score_sell", &[1.0, 8.0 / 15.0]);
    assert_near(&units, "score", &[1.0, 0.75 / (23.0 / 16.0)]);
    assert_eq!((&units[1]["slacks"]["b1"], &units[1]["targets"]["b1"]), (&json!(3), &json!(1)));
    assert_eq!(job["spec"]["divisions"][1]["undesirable"], json!(["b1"]));
    assert_eq!(app.submit(&plants, job["spec"].clone())["spec"], job["spec"]);
    assert_mentions(app.get(&job_path(&job, "/findings")).text(), "would give off 60.0% less b1");

    for (changes, cause) in [
        (json!({"/divisions/0/undesirable": "b1"}), r#"an undesirable output of division \"make\" and also"#),
        (json!({"/divisions/1/outputs": []}), "makes only `undesirable` outputs"),
    ] {
        assert_mentions(app.try_submit(&plants, changed(spec.clone(), changes)).problem(422, "invalid_value"), cause);
    }
}

#[test]
fn an_unsound_spec_is_refused_with_its_cause() {
    let app = TestApp::start();
    let plants = app.upload(PLANTS);
    for (spec, changes, code, cause) in [
        (network(), json!({"/links/0/to": "sale"}), "invalid_value", r#"goes to \"sale\", which is no division"#),
        (network(), json!({"/links/0/to": "make"}), "invalid_value", "to itself"),
        (
            network(),
            json!({"/links/0/column": "y2"}),
            "invalid_value",
            r#"an output of division \"sell\" and also a link"#,
        ),
        (network(), json!({"/links/0/column": "z"}), "unknown_column", "links"),
        (network(), json!({"/links": []}), "invalid_value", "makes nothing"),
        (network(), json!({"/divisions/0/inputs": []}), "invalid_value", "uses nothing"),
        (network(), json!({"/divisions/1/inputs": "x1"}), "invalid_value", "Give each column one role"),
        (network(), json!({"/divisions/1/name": "make"}), "invalid_value", "the name of an earlier one"),
        (network(), json!({"/divisions/1/name": "sell|lend"}), "invalid_value", "separates the items of a list"),
        (network(), json!({"/divisions/0/weight": 1}), "invalid_value", "to all or to none"),
        (network(), json!({"/divisions/0/weight": 0, "/divisions/1/weight": 1}), "invalid_value", "weight"),
        (network(), json!({"/inputs": "y2"}), "invalid_value", "`divisions` gives the roles"),
        (network(), json!({"/divisions": null}), "missing_field", "`divisions`"),
        (network(), json!({"/rts": "fdh"}), "unsound_combination", "convex"),
        (two_stage(), json!({"/outputs": "y1,y2"}), "invalid_value", "also among the `outputs`"),
        (two_stage(), json!({"/intermediates": "y1,y2"}), "missing_field", "Name other columns in `outputs`"),
        (two_stage(), json!({"/intermediates": null}), "missing_field", "`intermediates`"),
        (two_stage(), json!({"/rts": "vrs"}), "unsound_combination", "`aggregation: additive`"),
        (cross(), json!({"/rts": "vrs", "/cross_goal": "aggressive"}), "unsound_combination", "without limit"),
        (cross(), json!({"/reference": plants["id"]}), "unsound_combination", "rate each other"),
        (cross(), json!({"/group": "name"}), "unsound_combination", "no technology gap"),
    ] {
        assert_mentions(app.try_submit(&plants, changed(spec, changes)).problem(422, code), cause);
    }
}

#[test]
fn a_value_that_leaves_a_ratio_undefined_is_refused_by_its_cell() {
    let app = TestApp::start();
    for (row, spec, code, name, cause) in [
        ("1,1,0,1", two_stage(), "unusable_data", "y2", "all that the second stage uses is zero"),
        ("1,1,-1,1", two_stage(), "negative_value", "y1", "negative"),
        ("0,1,1,1", network(), "unusable_data", "y1", r#"all that division \"make\" uses is zero"#),
        ("1,-1,1,1", changed(network(), json!({"/rts": "vrs"})), "negative_value", "x2", "takes a ratio"),
        ("0,1,0,1", cross(), "unusable_data", "x1", "0/0"),
        ("0,1,1,1", changed(cross(), json!({"/cross_goal": "aggressive"})), "unusable_data", "x1", "without limit"),
        ("1,1,0,1", changed(cross(), json!({"/orientation": "output"})), "unusable_data", "y1", "dividing by zero"),
        ("1,1,1,-1", cross(), "negative_value", "y2", "takes a ratio"),
    ] {
        let table = app.upload(format!("{PLANTS}D,{row}\n"));
        let problem = app.try_submit(&table, spec.clone()).problem(422, code);
        assert_eq!((&problem["errors"][0]["line"], &problem["errors"][0]["column"]), (&json!(5), &json!(name)));
        assert_mentions(problem, cause);
        let without = app.run(&table, changed(spec, json!({"/exclude": ["D"]})));
        assert_eq!(column(&app.units(&without, ""), "status"), json!(["ok", "ok", "ok", "skipped"]));
    }
}
