//! Intervals, tests and influence through the service.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::harness::*;

const TESTS: [&str; 4] = ["mean", "scale", "convexity", "groups"];

/// Units beneath y = x^degree, with their true efficiencies in the column `truth`. Group `b` wastes `waste` times as much.
fn farms(units: usize, degree: f64, waste: f64) -> String {
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let line = |unit: usize| {
        let (input, kind) = (random.random_range(1.0..10f64), ["a", "b"][unit % 2]);
        let efficiency = random.random::<f64>().powf(0.2 * if kind == "b" { waste } else { 1.0 });
        format!("farm {unit},{input},{},{kind},{efficiency}\n", input.powf(degree) * efficiency)
    };
    format!("name,x1,y1,kind,truth\n{}", (0..units).map(line).collect::<String>())
}

/// Two years of the same farms. In the second, each makes `growth` times as much, give or take a few percent.
fn panel(growth: f64) -> String {
    let line = |(unit, line): (usize, &str)| {
        let cells: Vec<&str> = line.split(',').collect();
        let later = cells[2].parse::<f64>().unwrap() * growth * (1.0 + 0.01 * ((unit * 7 % 5) as f64 - 2.0));
        format!("{0},2020,{1},{2}\n{0},2021,{1},{later}\n", cells[0], cells[1], cells[2])
    };
    format!("name,year,x1,y1\n{}", farms(40, 1.0, 1.0).lines().skip(1).enumerate().map(line).collect::<String>())
}

fn testing(tests: &[&str]) -> Value {
    let settings = json!({"replications": 99, "halvings": 10, "splits": 9});
    json!({"orientation": "output", "group": "kind", "tests": tests, "test_settings": settings})
}

fn rows(app: &TestApp, job: &Value, table: &str) -> Vec<Value> {
    serde_json::from_value(app.get(&job_path(job, &format!("/tables/{table}"))).json(200)["rows"].take()).unwrap()
}

fn number(holder: &Value, field: &str) -> f64 {
    holder[field].as_f64().unwrap_or_else(|| panic!("no `{field}` in {holder}"))
}

fn finding(app: &TestApp, job: &Value, name: &str) -> Value {
    let findings = app.get(&job_path(job, "/findings")).json(200);
    findings["findings"].as_array().unwrap().iter().find(|finding| finding["name"] == name).unwrap().clone()
}

#[test]
fn subsampling_covers_the_truth_under_every_measure_that_it_serves() {
    let app = TestApp::start();
    let dataset = app.upload(farms(120, 0.7, 1.0));
    let intervals = |mut spec: Value| {
        spec["bootstrap"] = json!({"method": "subsampling", "replications": 200});
        app.units(&app.run(&dataset, spec), "?with=truth")
    };
    let radial = intervals(json!({"orientation": "output"}));
    let holds = |unit: &&Value| {
        let truth = number(&unit["data"], "truth");
        unit["efficiency_low"].as_f64().is_some_and(|low| (low..=number(unit, "efficiency_high")).contains(&truth))
    };
    assert!(radial.iter().filter(holds).count() >= 108);
    // The unit with the least input has a score only against a subsample that holds it.
    assert!(radial.iter().any(|unit| unit["efficiency_low"].is_null() && number(unit, "draws_infeasible") > 0.7));
    // With one output, revenue efficiency is the radial one, but it takes the scoring loop and not the posed LPs.
    let revenue = intervals(json!({"model": "revenue", "output_prices": {"y1": 2}}));
    for (one, other) in radial.iter().zip(&revenue) {
        for field in ["efficiency_low", "efficiency_high", "efficiency_corrected", "draws_infeasible"] {
            let [one, other] = [one, other].map(|unit| unit[field].as_f64().unwrap_or(-1.0));
            assert!((one - other).abs() < 1e-7, "{field}: {one} and {other}");
        }
    }
    for spec in
        [json!({"model": "directional", "direction": "outputs"}), json!({"orientation": "output", "rts": "fdh"})]
    {
        assert!(intervals(spec.clone()).iter().filter(holds).count() >= 100, "{spec}");
    }
}

#[test]
fn a_form_gives_subsampling_its_settings_and_the_smoothed_bootstrap_points_to_it() {
    let app = TestApp::start();
    let fields =
        [("file", &*farms(30, 0.7, 1.0)), ("bootstrap", "method=subsampling,size=30,widen=false,replications=10")];
    let job = app.post_form("/v1/jobs?wait=100", &fields).json(202);
    assert!(keeps(&job["spec"]["bootstrap"], &json!({"size": 30, "widen": false})));
    assert_mentions(warning(&job, "subsample_too_large"), "smaller `size`");

    let wide = app.upload("x1,x2,y1,y2\n1,2,3,4\n2,1,4,3\n3,3,3,3\n4,4,2,2\n");
    let job = app.run(&wide, json!({"bootstrap": {"replications": 10}}));
    assert_eq!(job["spec"]["bootstrap"], json!({"replications": 10, "alpha": 0.05, "seed": 1}));
    assert_mentions(warning(&job, "bootstrap_too_narrow"), "subsampling");
    assert_eq!(finding(&app, &job, "intervals")["suggestions"][0]["spec"]["bootstrap"]["method"], "subsampling");
    let refusal = app.try_submit(&wide, json!({"model": "sbm", "bootstrap": "subsampling"}));
    assert_mentions(&refusal.problem(422, "inapplicable_field")["detail"], "none is known for this model");
}

#[test]
fn an_index_and_its_mean_get_intervals_that_show_clear_growth() {
    let app = TestApp::start();
    // A farm that is there in one year only has no index, and still spans that year's frontier.
    let dataset = app.upload(panel(1.2) + "newcomer,2021,5,5.9\n");
    for decomposition in ["fgnz", "ray_desli"] {
        let spec = json!({
            "model": "malmquist", "period": "year", "decomposition": decomposition, "orientation": "output",
            "bootstrap": {"replications": 100}, "tests": "mean", "test_settings": {"halvings": 10},
        });
        let job = app.run(&dataset, spec);
        let changes = rows(&app, &job, "intervals");
        assert_eq!(changes.len(), 40);
        for change in &changes {
            assert!(number(change, "score_low") > 1.1 && number(change, "score_high") < 1.3, "{change}");
            assert!(number(change, "efficiency_change_low") < number(change, "efficiency_change_high"), "{change}");
            assert_eq!(change["score_clear"], "growth");
        }
        let mean = &rows(&app, &job, "test_mean")[0];
        assert!(
            number(mean, "index_low") < 1.2 && 1.2 < number(mean, "index_high") && number(mean, "low") > 0.0,
            "{mean}"
        );
    }
}

#[test]
fn each_test_rejects_a_null_that_is_far_from_true_and_none_that_holds() {
    let app = TestApp::start();
    let p_values = |data: String, test: &str| -> Vec<f64> {
        let job = app.run(&app.upload(data), testing(&[test]));
        rows(&app, &job, &format!("test_{test}")).iter().map(|row| number(row, "p")).collect()
    };
    let rejects = |p_values: Vec<f64>| p_values.into_iter().map(|p| p <= 0.05).collect::<Vec<_>>();
    assert_eq!(rejects(p_values(farms(100, 1.0, 1.0), "scale")), [false, false]);
    assert_eq!(rejects(p_values(farms(100, 0.5, 1.0), "scale")), [true, false]);
    assert_eq!(rejects(p_values(farms(300, 0.7, 1.0), "convexity")), [false]);
    assert_eq!(rejects(p_values(farms(300, 3.0, 1.0), "convexity")), [true]);
    assert_eq!(rejects(p_values(farms(100, 0.7, 1.0), "groups")), [false; 5]);
    assert_eq!(rejects(p_values(farms(100, 0.7, 6.0), "groups")), [true; 5]);

    // The mean of U^0.2 is 1/1.2.
    let means = rows(&app, &app.run(&app.upload(farms(200, 0.7, 1.0)), testing(&["mean"])), "test_mean");
    assert_eq!(column(&means, "group"), json!([null, "a", "b"]));
    assert!((number(&means[0], "low")..number(&means[0], "high")).contains(&(1.0 / 1.2)), "{}", means[0]);
    assert!(means.iter().all(|row| number(row, "bias") > 0.0));
}

#[test]
fn the_seed_alone_decides_all_inference_and_it_outlasts_a_restart() {
    let mut app = TestApp::start();
    let dataset = app.upload(farms(60, 0.7, 2.0));
    let run = |threads: usize, seed: u64| {
        let mut spec = testing(&TESTS);
        spec["test_settings"]["seed"] = seed.into();
        spec["bootstrap"] = json!({"method": "subsampling", "replications": 300, "seed": seed});
        spec["influence"] = true.into();
        spec["threads"] = threads.into();
        app.run(&dataset, spec)
    };
    let jobs = [run(1, 1), run(2, 1), run(2, 2)];
    app.terminate();
    app.restart();
    for table in TESTS.map(|test| format!("test_{test}")).into_iter().chain(["intervals".into()]) {
        let [first, same, other] = jobs.each_ref().map(|job| rows(&app, job, &table));
        assert!(!first.is_empty() && first == same && first != other, "{table}");
    }
    assert_eq!(app.units(&jobs[0], ""), app.units(&jobs[1], ""));
}

#[test]
fn a_test_that_cannot_be_made_says_why_and_the_job_keeps_its_scores() {
    let app = TestApp::start();
    let on_a_line: String = (1..=20).map(|unit| format!("{unit},{unit},{}\n", ["a", "b"][unit % 2])).collect();
    let cases = [(farms(6, 0.7, 1.0), "at least"), (format!("x1,y1,kind\n{on_a_line}"), "Every unit")];
    for (data, cause) in cases {
        let job = app.run(&app.upload(data), testing(&TESTS));
        assert!(app.units(&job, "").iter().all(|unit| unit["status"] == "ok"));
        for name in TESTS.map(|test| format!("test_{test}")) {
            assert_mentions(warning(&job, &format!("{name}_not_made")), cause);
            assert_mentions(&finding(&app, &job, &name)["text"], "could not be made");
            assert_eq!(rows(&app, &job, &name), [] as [Value; 0]);
        }
    }
    let job = app.run(&app.upload(farms(40, 0.7, 1.0) + "loner,5,1,c,1\n"), testing(&["groups"]));
    assert_mentions(warning(&job, "test_groups_incomplete"), "\"c\"");
    let refusal = app.try_submit(&app.upload(farms(20, 0.7, 1.0)), json!({"tests": "scale,median"}));
    assert_mentions(&refusal.problem(422, "invalid_value")["detail"], "no test `median`");
}

#[test]
fn each_kind_of_inference_shows_its_progress_and_can_be_cancelled() {
    let app = TestApp::start();
    let (dataset, years) = (app.upload(farms(3000, 0.7, 1.0)), app.upload(panel(1.0)));
    let endless = |test: &str| {
        let settings = json!({"replications": 100_000, "halvings": 10_000, "splits": 10_000});
        json!({"group": "kind", "tests": [test], "test_settings": settings, "solver": "highs"})
    };
    let subsampling = json!({"bootstrap": {"method": "subsampling", "replications": 100_000}});
    let index =
        json!({"model": "malmquist", "period": "year", "bootstrap": {"replications": 100_000}, "solver": "highs"});
    let tests = TESTS.map(|test| (&dataset, endless(test), format!("test_{test}")));
    for (dataset, spec, step) in
        tests.into_iter().chain([(&dataset, subsampling, "bootstrap".into()), (&years, index, "bootstrap".into())])
    {
        let job = app.submit(dataset, spec);
        eventually(&step, || (app.show(&job)["progress"]["step"] == *step).then_some(()));
        app.post(&job_path(&job, "/cancel"), "");
        assert_eq!(app.wait(&job)["status"], "cancelled", "{step}");
    }
}

#[test]
fn the_most_influential_unit_can_be_made_no_ones_peer_in_one_step() {
    let app = TestApp::start();
    let dataset = app.upload("name,x1,y1\nstar,1,4\ngood,2,4\nfair,4,4\npoor,8,4\n");
    let job = app.run(&dataset, json!({"influence": true}));
    let units = app.units(&job, "");
    assert_near(&units, "leverage", &[((0.25 + 0.0625 + 0.015625) / 3f64).sqrt(), 0.0, 0.0, 0.0]);
    assert_eq!(column(&units, "critical_peer"), json!([null, "star", "star", "star"]));
    assert_eq!(app.units(&job, "?peer=star").len(), 4);

    let rerun = app.run(&dataset, finding(&app, &job, "influence")["suggestions"][0]["spec"].clone());
    assert_near(&app.units(&rerun, ""), "efficiency", &[2.0, 1.0, 0.5, 0.25]);
    assert_eq!(app.units(&rerun, "?peer=star").len(), 0);
    assert_eq!(column(&app.units(&rerun, "?peer=good&where=efficiency%3C1"), "id"), json!(["fair", "poor"]));

    let refusal = app.try_submit(&dataset, json!({"not_peers": "star,good,fair,poor"}));
    assert_mentions(&refusal.problem(422, "invalid_value")["detail"], "none left to span");
    let scores_alone = app.run(&dataset, json!({"detail": "scores"}));
    app.get(&job_path(&scores_alone, "/results?peer=star")).problem(422, "inapplicable_field");
}

#[test]
fn tobit_can_explain_the_corrected_scores_and_each_term_has_a_p_value() {
    let app = TestApp::start();
    let dataset = app.upload(farms(80, 0.7, 4.0));
    let spec = json!({
        "orientation": "output", "covariates": "kind", "bootstrap": {"replications": 50},
        "regression": {"method": "tobit", "corrected": true},
    });
    let job = app.run(&dataset, spec);
    let found = app.get(&job_path(&job, "/regression")).json(200);
    assert_eq!(found["dependent"], "efficiency_corrected");
    // No corrected score is 1, so nothing is censored, and the intercept is the mean of the first group.
    let of_a: Vec<f64> =
        app.units(&job, "").iter().step_by(2).map(|unit| number(unit, "efficiency_corrected")).collect();
    assert!((number(&found["terms"][0], "estimate") - of_a.iter().sum::<f64>() / 40.0).abs() < 1e-6);

    // Age makes a shop less efficient, and its street number means nothing.
    let shop =
        |row: usize| format!("{},1,{},{}\n", if row == 0 { 10 } else { 12 + row % 7 + row * 7 % 5 }, row % 7, row % 3);
    let shops = app.upload(format!("x1,y1,age,street\n{}", (0..40).map(shop).collect::<String>()));
    for regression in [json!("tobit"), json!({"replications": 200, "inner_replications": 5})] {
        let job = app.run(&shops, json!({"covariates": "age,street", "regression": regression}));
        let terms = rows(&app, &job, "regression");
        assert!(number(&terms[1], "p") < 0.02 && number(&terms[2], "p") > 0.2, "{terms:?}");
    }
}
