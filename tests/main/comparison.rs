//! Comparing jobs.

use serde_json::{Value, json};

use crate::harness::*;
use crate::summaries::PANEL;

fn compare(client: &Client, jobs: &[&Value]) -> Reply {
    let ids: Vec<_> = jobs.iter().map(|job| job["id"].as_str().unwrap()).collect();
    client.get(&format!("/v1/comparison?jobs={}", ids.join(",")))
}

#[test]
fn procedures_agree_although_a_boundary_holds_more_than_the_frame() {
    let app = TestApp::start();
    // Between Birch and Cedar: on the boundary, and not extreme.
    let dataset = app.upload(format!("{SHOPS}Midway,4.5,5\n"));
    let [hull, ehd] = ["buildhull", "ehd"].map(|procedure| app.run(&dataset, json!({"procedure": procedure})));
    for jobs in [[&hull, &ehd], [&ehd, &hull]] {
        let comparison = compare(&app, &jobs).json(200);
        assert_eq!(json!([comparison["frontiers_agree"], comparison["scores_agree"]]), json!([true, true]));
        assert_eq!(comparison["jobs"][1]["metrics"], app.get(&job_path(jobs[1], "/metrics")).json(200));
    }
    assert!(compare(&app, &[&hull, &ehd]).json(200)["jobs"][1]["frontier"]["extra"].as_u64() > Some(0));
}

#[test]
fn the_boundaries_of_the_two_orientations_agree_and_those_of_two_technologies_do_not() {
    let app = TestApp::start();
    // C is weakly efficient in its input, and D in its output.
    let dataset = app.upload("name,x1,y1\nA,1,2\nB,3,4\nC,1,1\nD,5,4\nE,4,2\n");
    let [ehd, standard, crs] = [("ehd", "vrs"), ("standard", "vrs"), ("standard", "crs")]
        .map(|(procedure, rts)| app.run(&dataset, json!({"procedure": procedure, "rts": rts})));
    let comparison = compare(&app, &[&ehd, &standard, &crs]).json(200);
    assert_eq!(
        comparison["jobs"][1]["frontier"],
        json!({"kind": "boundary", "agrees": true, "extra": 1, "missing": 1})
    );
    assert_eq!(comparison["jobs"][2]["frontier"]["agrees"], false);
}

#[test]
fn a_difference_is_counted_and_placed() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let [vrs, crs] = ["vrs", "crs"].map(|rts| app.run(&dataset, json!({"rts": rts, "procedure": "buildhull"})));
    let comparison = compare(&app, &[&vrs, &crs]).json(200);
    assert_eq!(json!([comparison["frontiers_agree"], comparison["scores_agree"]]), json!([false, false]));
    let second = &comparison["jobs"][1];
    assert_eq!(second["frontier"], json!({"kind": "frame", "agrees": false, "extra": 0, "missing": 2}));
    assert_eq!(json!([second["scores"]["differing"], second["scores"]["max_difference_row"]]), json!([5, 1]));
    // Ash falls from 1 to (1/2) / (4/3).
    assert!((comparison["max_score_difference"].as_f64().unwrap() - 0.625).abs() < 1e-9);

    let longer = app.run(&app.upload(format!("{SHOPS}Yew,9,1\n")), json!({}));
    assert_eq!(compare(&app, &[&vrs, &longer]).json(200)["jobs"][1]["scores"]["differing"], 1);
}

#[test]
fn only_finished_jobs_of_your_own_are_compared_and_scores_only_where_there_are_some() {
    let app = TestApp::start();
    let ada = app.member(&["ada"]);
    let dataset = ada.upload(SHOPS);
    let [scored, frontier] = ["scores", "frontier"].map(|detail| ada.run(&dataset, json!({"detail": detail})));
    let comparison = compare(&ada, &[&scored, &frontier]).json(200);
    assert_eq!(json!([comparison["frontiers_agree"], comparison["scores_agree"]]), json!([true, null]));
    compare(&ada, &[&scored]).problem(422, "invalid_value");
    ada.get("/v1/comparison").problem(422, "missing_field");
    compare(&ada, &[&scored, &ada.submit(&ada.upload_large(), endless())]).problem(409, "job_unfinished");
    compare(&app.member(&["bob"]), &[&scored, &frontier]).problem(404, "not_found");
}

#[test]
fn units_of_two_datasets_are_matched_by_name_and_period() {
    let app = TestApp::start();
    for (file, spec) in
        [(SHOPS, json!({})), (PANEL, json!({"inputs": "x1", "outputs": "y1", "period": "year", "rts": "crs"}))]
    {
        let mut lines: Vec<_> = file.lines().collect();
        lines[1..].reverse();
        let [forward, backward] = [file.into(), lines.join("\n")].map(|file| app.run(&app.upload(file), spec.clone()));
        let comparison = compare(&app, &[&forward, &backward]).json(200);
        assert_eq!(json!([comparison["frontiers_agree"], comparison["scores_agree"]]), json!([true, true]));
        let second = &comparison["jobs"][1];
        assert_eq!(json!([second["matched_by"], second["scores"]["rank_correlation"]]), json!(["name", 1.0]));
        assert_eq!(second["scores"]["scatter"]["points"].as_array().unwrap().len(), 6);
    }
}

#[test]
fn ranks_are_correlated_best_against_best_and_ties_share_one() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let specs = [json!({"rts": "crs"}), json!({"rts": "crs", "orientation": "output"}), json!({})];
    let [input, output, vrs] = specs.map(|spec| app.run(&dataset, spec));
    let distance = app.run(&dataset, json!({"rts": "crs", "model": "directional"}));
    let comparison = compare(&app, &[&input, &output, &distance, &vrs]).json(200);
    let scores = column(comparison["jobs"].as_array().unwrap(), "scores");
    // Ranks 2 6 5 3 1 4 against 5 5 5 2 1 3.
    assert_near(scores.as_array().unwrap(), "rank_correlation", &[1.0, 1.0, 1.0, 10.5 / (17.5f64 * 15.5).sqrt()]);
    let worst = &scores[3]["scatter"]["points"][0];
    assert_eq!(json!([worst["id"], comparison["jobs"][3]["matched_by"]]), json!(["elm 9", "row"]));
    assert_near(std::slice::from_ref(worst), "y", &[0.5]);
}
