//! Comparing jobs.

use serde_json::{Value, json};

use crate::harness::*;
use crate::summaries::PANEL;

fn ids(jobs: &[&Value]) -> String {
    Vec::from_iter(jobs.iter().map(|job| job["id"].as_str().unwrap())).join(",")
}

fn compare(client: &Client, jobs: &[&Value]) -> Reply {
    client.get(&format!("/v1/comparison?jobs={}", ids(jobs)))
}

/// `query` is empty or starts with `&`.
fn by_unit(client: &Client, jobs: &[&Value], query: &str) -> Reply {
    client.get(&format!("/v1/comparison/units?jobs={}{query}", ids(jobs)))
}

fn units(reply: Reply) -> Vec<Value> {
    serde_json::from_value(reply.json(200)["units"].take()).unwrap()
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
    assert_eq!(comparison["rank_correlations"][0], column(scores.as_array().unwrap(), "rank_correlation"));
    assert_eq!(comparison["rank_correlations"][3][2], scores[3]["rank_correlation"]);
    let worst = &scores[3]["scatter"]["points"][0];
    assert_eq!(json!([worst["id"], comparison["jobs"][3]["matched_by"]]), json!(["elm 9", "row"]));
    assert_near(std::slice::from_ref(worst), "y", &[0.5]);
}

#[test]
fn names_match_in_any_case_and_named_units_are_never_paired_by_row() {
    let app = TestApp::start();
    let run = |file: &str| app.run(&app.upload(file), json!({"rts": "crs"}));
    let first = run("name,x1,y1\nSite1,1,1\nSite2,1,2\nSite3,1,4\n");
    let same = compare(&app, &[&first, &run("name,x1,y1\nsite3,1,4\n\"SITE1 \",1,1\nsite2,1,2\n")]).json(200);
    assert_eq!(json!([same["frontiers_agree"], same["scores_agree"], same["notes"]]), json!([true, true, []]));

    for (file, note) in [
        ("name,x1,y1\nP,1,1\nQ,1,2\nR,1,4\n", "never paired by row"),
        ("x1,y1\n1,1\n1,2\n1,4\n", "The units of job 2 have no names"),
    ] {
        let other = run(file);
        let apart = compare(&app, &[&first, &other]).json(200);
        let second = &apart["jobs"][1];
        assert_eq!(json!([second["matched_by"], second["scores"]["matched"]]), json!(["name", 0]));
        assert_eq!(json!([apart["frontiers_agree"], apart["rank_correlations"][0][1]]), json!([false, null]));
        assert_mentions(&apart["notes"], note);
        let none = f64::NAN;
        assert_near(&units(by_unit(&app, &[&first, &other], "")), "efficiency_2", &[none, none, none, 0.25, 0.5, 1.0]);
    }

    let [one, other] = ["name,x1,y1\na,1,1\nA,1,2\n", "name,x1,y1\nA,1,2\na,1,1\n"].map(run);
    assert_eq!(compare(&app, &[&one, &other]).json(200)["scores_agree"], true, "case alone tells these two apart");
    let [one, other] = ["x1,y1\n1,1\n1,2\n"; 2].map(run);
    assert_eq!(compare(&app, &[&one, &other]).json(200)["jobs"][1]["scores"]["matched"], 2);
}

#[test]
fn the_two_orientations_agree_under_constant_returns() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    for (rts, agree) in [("crs", true), ("vrs", false)] {
        let [input, output] =
            ["input", "output"].map(|side| app.run(&dataset, json!({"rts": rts, "orientation": side})));
        let comparison = compare(&app, &[&input, &output]).json(200);
        let compared = &comparison["jobs"][1]["scores"]["compared"];
        assert_eq!(json!([comparison["scores_agree"], compared]), json!([agree, "efficiency"]));
    }
}

#[test]
fn it_says_when_it_uses_uncorrected_scores_or_one_window() {
    let app = TestApp::start();
    let panel = |more: Value| {
        let mut spec = json!({"inputs": "x1", "outputs": "y1", "period": "year", "rts": "crs"});
        spec.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        spec
    };
    let dataset = app.upload(PANEL);
    let [plain, resampled, windows] = [json!({}), json!({"bootstrap": {"replications": 20}}), json!({"window": 2})]
        .map(|it| app.run(&dataset, panel(it)));
    let notes = compare(&app, &[&plain, &resampled, &windows]).json(200)["notes"].take();
    assert_mentions(&notes[0], "For job 2, the comparison uses the efficiencies as measured");
    assert_mentions(&notes[1], "For job 3, the comparison uses one window of each row");

    let elsewhere = app.run(&app.upload(PANEL), panel(json!({"window": 2})));
    assert_eq!(compare(&app, &[&plain, &elsewhere]).json(200)["jobs"][1]["scores"]["matched"], 6);
    let both = by_unit(&app, &[&windows, &elsewhere], "").json(200);
    assert_eq!(json!([both["total"], both["notes"]]), json!([app.units(&windows, "").len(), []]));
    assert_eq!(column(both["units"].as_array().unwrap(), "window"), column(&app.units(&windows, ""), "window"));
}

#[test]
fn units_by_jobs_are_ranked_paged_sorted_and_saved() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let [vrs, crs, distance, frontier] =
        [json!({}), json!({"rts": "crs"}), json!({"model": "directional"}), json!({"detail": "frontier"})]
            .map(|spec| app.run(&dataset, spec));
    let all = units(by_unit(&app, &[&vrs, &crs], ""));
    assert_near(&all, "best", &SHOP_SCORES);
    assert_near(&all, "worst", &[0.375, 1.0, 0.75, 0.45, 0.1875, 0.5625]);
    assert_near(&all[..1], "mean", &[0.6875]);
    assert_eq!(
        json!([column(&all, "rank_1"), column(&all, "rank_2")]),
        json!([[1, 1, 1, 5, 6, 4], [5, 1, 2, 4, 6, 3]])
    );

    let moved = by_unit(&app, &[&vrs, &crs], "&sort=-rank_spread&limit=1").json(200);
    assert_eq!(
        json!([moved["total"], moved["units"][0]["id"], moved["units"][0]["rank_spread"]]),
        json!([6, "Ash", 4])
    );
    assert_eq!(column(&units(by_unit(&app, &[&vrs, &crs], "&search=ELM&sort=id&offset=1")), "id"), json!(["Elm 10"]));
    let csv = by_unit(&app, &[&vrs, &crs], "&format=csv&search=birch").text();
    assert_eq!(
        csv,
        "id,efficiency_1,rank_1,efficiency_2,rank_2,best,worst,mean,spread,rank_spread\nBirch,1,1,1,1,1,1,1,0,0\n"
    );
    assert_mentions(by_unit(&app, &[&vrs, &crs], "&sort=rank_3").problem(422, "invalid_value"), "Did you mean");
    by_unit(&app, &[&vrs, &frontier], "").problem(409, "no_results");

    let unlike = by_unit(&app, &[&vrs, &distance], "").json(200);
    assert_eq!(json!([unlike["units"][0]["rank_2"], unlike["units"][0]["mean"]]), json!([1, null]));
    assert_mentions(&unlike["notes"], "different kinds");
}

#[test]
fn a_panel_is_ranked_within_each_period() {
    let app = TestApp::start();
    let dataset = app.upload("name,year,x1,y1\nA,1,1,4\nB,1,1,2\nA,2,1,3\nB,2,1,4\n");
    let job = app.run(&dataset, json!({"inputs": "x1", "outputs": "y1", "period": "year", "rts": "crs"}));
    let all = units(by_unit(&app, &[&job, &job], ""));
    assert_eq!(json!([column(&all, "period"), column(&all, "rank_2")]), json!([["1", "1", "2", "2"], [1, 2, 2, 1]]));
}
