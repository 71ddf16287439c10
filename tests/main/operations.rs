//! What an operator sees and relies on: logs, metrics, expiry and disk space.

use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn metrics_count_jobs_lps_and_requests() {
    let app = TestApp::with_flags(&["--workers", "1"]);
    let job = app.run(&app.upload(SHOPS), json!({}));
    let lps = job["progress"]["lps"].as_u64().unwrap();
    assert!(lps > 0);
    assert_mentions(app.get("/metrics").text(), &format!("hullmark_lps_total {lps}\n"));

    let large = app.upload_large();
    let _backlog = [(); 3].map(|()| app.submit(&large, endless()));
    app.get("/no/such/page");
    let metrics = app.get("/metrics").text();
    for line in [
        "hullmark_jobs_queued 2\n",
        "hullmark_jobs_running 1\n",
        "hullmark_jobs_ended_total{status=\"succeeded\"} 1\n",
        "hullmark_jobs_ended_total{status=\"failed\"} 0\n",
        "hullmark_job_run_seconds_count 1\n",
        "hullmark_request_seconds_count{method=\"GET\",route=\"/v1/jobs/{id}\",status=\"200\"} 1\n",
        "hullmark_request_seconds_count{method=\"other\",route=\"other\",status=\"404\"} 1\n",
    ] {
        assert_mentions(&metrics, line);
    }
}

#[test]
fn a_request_id_ties_a_reply_to_its_json_log_line() {
    let app = TestApp::with_flags(&["--log-format", "json"]);
    assert_eq!(app.with_header("x-request-id", "mine").get("/healthz").header("x-request-id"), "mine");
    let reply = app.get("/v1/jobs/none");
    let lines: Vec<Value> = app.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["span"]["id"] == reply.header("x-request-id")).unwrap();
    assert_eq!(json!([line["span"]["path"], line["status"]]), json!(["/v1/jobs/none", 404]));
}

#[test]
fn deleting_gives_the_space_back() {
    let app = TestApp::start();
    let (dataset, kept) = (app.upload(random_table(60_000, 1)), app.run(&app.upload(SHOPS), json!({})));
    let job = app.run(&dataset, json!({}));
    assert!(app.stored_bytes() > 10_000_000);
    assert_eq!([app.delete(&job_path(&job, "")).status, app.delete(&dataset_path(&dataset, "")).status], [204, 204]);
    eventually("the files shrink", || (app.stored_bytes() < 1_000_000).then_some(()));
    assert_shop_scores(&app.units(&kept, ""));
}

#[test]
fn retention_removes_what_is_old_and_spares_what_is_in_use() {
    let mut app = TestApp::start();
    let old = app.run(&app.upload(SHOPS), json!({}));
    let running = app.submit(&app.upload_large(), endless());
    app.terminate();
    app.restart_with(&["--retention-days", "1"]);
    app.until_computing(&running);
    assert_eq!(app.show(&old), old);

    app.terminate();
    app.restart_with(&["--retention-days", "1e-9"]);
    let in_use = json!([running["spec"]["dataset"]]);
    eventually("the old dataset goes", || (listed(app.get("/v1/datasets")) == in_use).then_some(()));
    assert_eq!(listed(app.get("/v1/jobs")), json!([running["id"]]));
}

#[test]
fn every_serve_flag_is_a_variable_too() {
    let help = String::from_utf8(hullmark().args(["serve", "--help"]).output().unwrap().stdout).unwrap();
    let flags: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
    assert!(flags.len() > 10);
    let manual = include_str!("../../docs/operations.md");
    for flag in flags {
        assert_mentions(&help, &format!("HULLMARK_{}=", flag.to_uppercase().replace('-', "_")));
        assert!(manual.contains(&format!("`--{flag}")), "docs/operations.md leaves out --{flag}");
    }
}

#[test]
fn a_clients_long_words_do_not_fill_the_log() {
    let (app, long) = (TestApp::start(), "x".repeat(60_000));
    assert_eq!(app.with_header("x-request-id", &long).get("/healthz").header("x-request-id").len(), 36);
    assert!(app.get(&format!("/{long}")).text().len() < 1000);
    assert!(app.log().len() < 2000, "{}", app.log().len());
}
