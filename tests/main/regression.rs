//! The second stage through the service: its reply, who may read it, and stopping it.

use serde_json::{Value, json};

use crate::harness::*;

/// Every shop makes the same, so its efficiency is 10 / `x1`.
fn shops() -> String {
    let line = |row: usize| {
        let (age, site) = (row % 7, ["town", "mall", "village"][row % 3]);
        format!("shop {row},{},1,{age},{site}\n", if row == 0 { 10 } else { 12 + age + row * 7 % 5 })
    };
    format!("name,x1,y1,age,site\n{}", (0..40).map(line).collect::<String>())
}

fn quick() -> Value {
    json!({"covariates": ["age", "site"], "regression": {"replications": 50, "inner_replications": 5}})
}

#[test]
fn a_regression_names_its_terms_says_how_to_read_them_and_outlasts_a_restart() {
    let mut app = TestApp::start();
    let dataset = app.upload(shops());
    let job = app.run(&dataset, quick());
    let settings =
        json!({"method": "simar_wilson", "replications": 50, "inner_replications": 5, "alpha": 0.05, "seed": 1});
    assert_eq!(job["spec"]["regression"], settings);
    let found = app.get(job["links"]["regression"].as_str().unwrap()).json(200);
    assert_eq!(
        column(found["terms"].as_array().unwrap(), "name"),
        json!(["intercept", "age", "site=town", "site=village"])
    );
    let heading =
        json!({"method": "simar_wilson", "dependent": "1/efficiency", "observations": 40, "baselines": ["site=mall"]});
    assert!(keeps(&found, &heading), "{found}");
    assert_mentions(&found["interpretation"], "positive term means less efficient");
    // Each year of age adds a tenth to δ.
    let age = |field: &str| found["terms"][1][field].as_f64().unwrap();
    assert!(
        0.0 < age("low") && age("low") < 0.1 && 0.1 < age("high") && (age("uncorrected") - 0.1).abs() < 0.03,
        "{found}"
    );
    assert_eq!(app.units(&job, ""), app.units(&app.run(&dataset, json!({})), ""), "the scores are as without it");

    app.terminate();
    app.restart();
    for job in [job.clone(), app.run(&dataset, job["spec"].clone())] {
        assert_eq!(app.get(&job_path(&job, "/regression")).json(200), found);
    }
}

#[test]
fn a_form_can_ask_for_tobit_by_name() {
    let app = TestApp::start();
    let job = app.post_form("/v1/jobs?wait=100", &[("file", &shops()), ("covariates", "age"), ("regression", "tobit")]);
    let found = app.get(&job_path(&job.json(202), "/regression")).json(200);
    assert!(keeps(&found, &json!({"method": "tobit", "dependent": "efficiency", "baselines": []})), "{found}");
    assert_mentions(&found["interpretation"], "positive term means more efficient");
    assert!(found["terms"][1]["high"].as_f64().unwrap() < 0.0 && found["terms"][1].get("uncorrected").is_none());
}

#[test]
fn the_command_line_takes_the_method_as_any_other_value() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("shops.csv");
    std::fs::write(&file, shops()).unwrap();
    let succeeds = |method: &str| {
        let flags = ["--model", "sbm", "--covariates", "age", "--regression", method];
        hullmark().arg("run").args(flags).arg(&file).output().unwrap().status.success()
    };
    assert_eq!([succeeds("tobit"), succeeds("simar_wilson")], [true, false]);
}

#[test]
fn a_job_with_no_regression_says_why() {
    let app = TestApp::start();
    let dataset = app.upload(shops());
    let without = app.get(&job_path(&app.run(&dataset, json!({})), "/regression")).problem(409, "no_results");
    assert_mentions(without, "`covariates`");
    let constant = app.try_submit(&dataset, json!({"covariates": "y1"})).problem(422, "unusable_data");
    assert_eq!(constant["errors"][0]["field"], "covariates");

    let failed = app.wait(&app.submit(&dataset, json!({"covariates": "x1"})));
    assert_mentions(&failed["error"]["detail"], "no finite maximum");
    app.get(&job_path(&failed, "/regression")).problem(409, "no_results");
}

#[test]
fn only_those_who_may_read_the_dataset_may_read_the_regression() {
    let app = TestApp::start();
    let (ada, bob, admin) = (app.member(&["ada"]), app.member(&["bob"]), app.member(&["eve", "--admin"]));
    let [on_private, on_shared] = [false, true].map(|shared| {
        let dataset = ada.post(&format!("/v1/datasets?shared={shared}"), shops()).json(201);
        ada.run(&dataset, json!({"covariates": "site", "regression": "tobit", "shared": true}))
    });
    assert_eq!(bob.units(&on_private, "").len(), 40);
    assert_mentions(bob.get(&job_path(&on_private, "/regression")).problem(404, "not_found"), "has not shared");
    for (client, job) in [(&ada, &on_private), (&admin, &on_private), (&bob, &on_shared)] {
        assert_mentions(client.get(&job_path(job, "/regression")).json(200), "site=village");
    }
}

#[test]
fn each_bootstrap_shows_its_progress_and_can_be_cancelled() {
    let app = TestApp::start();
    let dataset = app.upload(shops() + &shops().split_once('\n').unwrap().1.repeat(250));
    for (step, inner) in [("regression_bias", 10_000), ("regression", 1)] {
        let regression = json!({"replications": 100_000, "inner_replications": inner});
        let job = app.submit(&dataset, json!({"covariates": "age,site", "detail": "scores", "regression": regression}));
        let is_under_way = |job: &Value| job["progress"]["step"] == step && job["progress"]["done"].as_u64() > Some(0);
        assert!(app.events(&job).any(|job| is_under_way(&job)), "the step {step} was not seen");
        app.get(&job_path(&job, "/regression")).problem(409, "job_unfinished");
        app.post(&job_path(&job, "/cancel"), "");
        assert_eq!(app.wait(&job)["status"], "cancelled");
    }
}
