//! Nothing that was accepted is lost: kills, orderly stops and backups.

use std::sync::mpsc;

use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::harness::*;

fn sql(app: &TestApp, statement: &'static str) -> i64 {
    sql_on(&app.path("data/hullmark.db"), statement)
}

#[test]
fn kills_under_load_lose_nothing_that_was_accepted() {
    let mut app = TestApp::start();
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let mut accepted = Vec::new();
    for _ in 0..5 {
        let (sender, replies) = mpsc::channel();
        for _ in 0..4 {
            let (client, sender) = (Client::clone(&app), sender.clone());
            std::thread::spawn(move || {
                let accept_one = || {
                    let dataset = client.try_call("POST", "/v1/datasets", SHOPS.as_bytes()).ok()?.json(201);
                    let spec = json!({"dataset": dataset["id"]}).to_string();
                    sender.send(client.try_call("POST", "/v1/jobs", spec.as_bytes()).ok()?.json(202)).ok()
                };
                std::iter::from_fn(accept_one).take(1000).count()
            });
        }
        drop(sender);
        accepted.extend(replies.iter().take(random.random_range(5..30)));
        app.kill();
        accepted.extend(replies);
        app.restart();
    }
    assert!(accepted.len() >= 25);
    for job in accepted {
        assert_eq!(app.wait(&job)["status"], "succeeded");
        assert_shop_scores(&app.units(&job, ""));
    }
}

#[test]
fn a_job_that_was_running_at_three_deaths_fails_and_the_queue_moves_on() {
    let mut app = TestApp::with_flags(&["--workers", "1"]);
    let dataset = app.upload_large();
    let [job, next] = [(); 2].map(|()| app.submit(&dataset, endless()));
    for attempt in 1..=3 {
        assert_eq!(app.until_computing(&job)["attempts"], attempt);
        app.kill();
        app.restart();
    }
    let job = app.show(&job);
    assert_eq!(json!([job["status"], job["error"]["code"]]), json!(["failed", "crashed"]));
    assert_eq!(app.until_computing(&next)["attempts"], 1);
}

#[test]
fn sigterm_ends_streams_and_waits_and_costs_no_attempt() {
    let mut app = TestApp::start();
    let job = app.submit(&app.upload_large(), endless());
    for _ in 0..2 {
        assert_eq!(app.until_computing(&job)["attempts"], 1);
        let waiting =
            app.connect_and_send(&format!("GET {} HTTP/1.1\r\nHost: localhost\r\n\r\n", job_path(&job, "?wait=999")));
        let _half_sent =
            app.connect_and_send("POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n");
        let events = app.events(&job);
        assert!(app.terminate().success());
        assert_eq!(events.last().unwrap()["status"], "running");
        assert!(std::io::read_to_string(waiting).unwrap().starts_with("HTTP/1.1 200"));
        app.restart();
    }
}

#[test]
fn a_write_that_a_kill_cut_short_is_never_seen_and_is_swept() {
    let mut app = TestApp::start();
    let kept = app.run(&app.upload(SHOPS), json!({}));
    app.kill();
    sql(&app, "INSERT INTO loose_content VALUES ('cut short') RETURNING 1");
    sql(&app, "INSERT INTO chunks VALUES ('cut short', 'table', 0, zeroblob(5000000)) RETURNING 1");
    app.restart();
    eventually("the chunks are swept", || (app.stored_bytes() < 1_000_000).then_some(()));
    assert_eq!(listed(app.get("/v1/datasets")), json!([kept["spec"]["dataset"]]));
    assert_shop_scores(&app.units(&kept, ""));
}

#[test]
fn a_second_server_on_the_same_folder_is_refused() {
    let app = TestApp::start();
    let second = app.command(&["serve", "--listen", "127.0.0.1:0"]);
    assert_eq!(second.status.code(), Some(1));
    assert_mentions(String::from_utf8_lossy(&second.stderr), "another hullmark server");
    assert_eq!(app.get("/healthz").json(200)["status"], "ok");
}

#[test]
fn a_database_from_a_newer_release_is_refused() {
    let mut app = TestApp::start();
    app.terminate();
    sql(&app, "INSERT INTO _sqlx_migrations VALUES (9999, 'later', '2099-01-01', true, x'00', 0) RETURNING 1");
    let refused = app.command(&["serve", "--listen", "127.0.0.1:0"]);
    assert_eq!(refused.status.code(), Some(1));
    assert_mentions(String::from_utf8_lossy(&refused.stderr), "newer release");
}

#[test]
fn a_backup_made_while_serving_restores_whole() {
    let app = TestApp::start();
    let token = app.token(&["ada"]);
    let ada = app.with_token(&token);
    let finished = ada.run(&ada.upload(SHOPS), json!({}));
    let running = ada.until_computing(&ada.submit(&ada.upload_large(), endless()));
    let backup = app.path("backup.db");
    let back_up = || app.command(&["backup", backup.to_str().unwrap()]);
    assert!(back_up().status.success());
    assert_mentions(String::from_utf8_lossy(&back_up().stderr), "exists already");

    let restored = TestApp::restored_from(&backup);
    restored.get("/v1/jobs").problem(401, "unauthorized");
    let restored_ada = restored.with_token(&token);
    assert_eq!(restored_ada.show(&finished), finished);
    assert_eq!(restored_ada.units(&finished, ""), ada.units(&finished, ""));
    assert_eq!(restored_ada.until_computing(&running)["attempts"], 2);
}

#[test]
fn a_key_that_was_stored_with_its_quotes_still_finds_its_job() {
    let mut app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let job = app.with_header("idempotency-key", "k").run(&dataset, json!({}));
    app.terminate();
    sql(&app, r#"UPDATE jobs SET idempotency_key = '"k"' RETURNING 1"#);
    app.restart();
    assert_eq!(app.with_header("idempotency-key", r#""k""#).submit(&dataset, json!({}))["id"], job["id"]);
}

#[test]
fn a_retry_finds_a_job_that_release_0_1_0_hashed_whatever_the_order_of_its_fields() {
    let mut app = TestApp::start();
    let mut fields = [
        ("file", "x1,y1\n1,2\n2,3\n"),
        ("threads", "1"),
        ("bootstrap", "replications=20"),
        ("scale", "true"),
        ("name", "a"),
        ("procedure", "hd"),
        ("block_growth", "2"),
        ("rts", "drs"),
    ];
    let job = app.with_header("idempotency-key", "k").post_form("/v1/jobs?wait=60", &fields).json(202);
    app.terminate();
    // As that release's own program stored it for this request.
    sql(
        &app,
        "UPDATE jobs SET request_hash = x'8D94FCF21BFA2431CEA4D8E2C7BAB1B06A12C06DE41437E99E806090EBD2A125' RETURNING 1",
    );
    app.restart();
    fields.reverse();
    assert_eq!(app.with_header("idempotency-key", "k").post_form("/v1/jobs", &fields).json(202)["id"], job["id"]);
}
