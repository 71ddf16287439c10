//! Each limit refuses clearly, and the service goes on.

use std::io::{Read, read_to_string};

use serde_json::json;

use crate::harness::*;

const POST: &str = "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\n";

#[test]
fn an_upload_past_the_limit_is_refused_however_it_is_sent() {
    let app = TestApp::with_flags(&["--max-upload-bytes", &SHOPS.len().to_string()]);
    let announced = app.connect_and_send(&format!("{POST}Content-Length: 9999\r\nExpect: 100-continue\r\n\r\n"));
    assert!(read_to_string(announced).unwrap().starts_with("HTTP/1.1 413"));
    let chunk = "x".repeat(0x100);
    let unannounced = app.connect_and_send(&format!("{POST}Transfer-Encoding: chunked\r\n\r\n100\r\n{chunk}\r\n"));
    assert!(read_to_string(unannounced).unwrap().starts_with("HTTP/1.1 413"));
    app.post("/v1/datasets", vec![b'1'; 30 << 20]).problem(413, "upload_too_large");
    app.post_form("/v1/jobs", &[("file", &format!("{SHOPS} "))]).problem(413, "upload_too_large");
    app.post("/v1/jobs", vec![b' '; 2 << 20]).problem(413, "upload_too_large");
    assert_eq!(app.post_form("/v1/datasets", &[("file", SHOPS)]).json(201)["rows"], 6);
}

#[test]
fn a_full_queue_refuses_its_owner_alone() {
    let app = TestApp::with_flags(&["--workers", "1", "--max-queued", "1"]);
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let dataset = ada.upload_large();
    let keyed = ada.with_header("idempotency-key", "k");
    let (_running, queued) = (ada.submit(&dataset, endless()), keyed.submit(&dataset, endless()));
    let refusal = ada.try_submit(&dataset, endless());
    refusal.problem(429, "queue_full");
    assert_eq!(refusal.header("retry-after"), "5");
    assert_eq!(keyed.submit(&dataset, endless())["id"], queued["id"], "a repeat is not a new job");
    bob.run(&bob.upload(SHOPS), json!({}));
    ada.post(&job_path(&queued, "/cancel"), "").json(200);
    ada.submit(&dataset, endless());
}

#[test]
fn a_job_fails_at_its_own_time_limit_or_the_services() {
    let app = TestApp::with_flags(&["--max-job-seconds", "0.3"]);
    let dataset = app.upload_large();
    let mut limited = endless();
    limited["time_limit"] = json!(0.1);
    for (spec, advice) in [(limited, "`time_limit`"), (endless(), "--max-job-seconds")] {
        let job = app.wait(&app.submit(&dataset, spec));
        assert_eq!(json!([job["status"], job["error"]["code"]]), json!(["failed", "time_limit"]));
        assert_mentions(&job["error"]["detail"], advice);
    }
    app.try_submit(&dataset, json!({"time_limit": 1})).problem(422, "invalid_value");
}

#[test]
fn a_client_that_stalls_is_cut_off() {
    let app = TestApp::with_flags(&["--stall-seconds", "0.5"]);
    let in_the_head = app.connect_and_send(POST);
    let in_the_body = app.connect_and_send(&format!("{POST}Content-Length: 999\r\n\r\n{SHOPS}"));
    let form = "Content-Type: multipart/form-data; boundary=cut\r\nContent-Length: 999\r\n\r\n--cut\r\n";
    let in_a_form = app.connect_and_send(&format!("{POST}{form}"));
    assert_eq!(read_to_string(in_the_head).unwrap(), "");
    for stalled in [in_the_body, in_a_form] {
        assert!(read_to_string(stalled).unwrap().starts_with("HTTP/1.1 408"));
    }
    assert_eq!(listed(app.get("/v1/datasets")), json!([]));
}

#[test]
fn a_client_that_stops_reading_is_cut_off() {
    let app = TestApp::with_flags(&["--stall-seconds", "0.5"]);
    let path = job_path(&app.run(&app.upload(random_table(60_000, 5)), json!({})), "/results");
    let stalled = app.connect_and_send(&format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"));
    eventually("the connection is dropped", || app.log().contains("stopped reading").then_some(()));
    assert!(!read_to_string(stalled).unwrap().ends_with("\r\n0\r\n\r\n"), "a part must not pass for the whole");
}

#[test]
fn work_that_cannot_fit_in_memory_is_refused() {
    let mut app = TestApp::start();
    let table = random_table(200_000, 6);
    let dataset = app.upload(&table);
    app.kill();
    app.restart_with(&["--max-memory-bytes", "8000000"]);
    assert_mentions(app.try_submit(&dataset, json!({})).problem(413, "memory_limit"), "--max-memory-bytes");
    app.post("/v1/datasets", &table).problem(413, "memory_limit");
}

#[test]
fn full_storage_refuses_or_fails_and_works_again_once_there_is_room() {
    let app = TestApp::with_flags(&["--max-data-bytes", "3000000"]);
    let (filler, dataset) = (app.upload(random_table(25_000, 7)), app.upload(random_table(8000, 8)));
    app.post("/v1/datasets", random_table(25_000, 9)).problem(507, "disk_full");
    let job = app.wait(&app.submit(&dataset, json!({})));
    assert_eq!(json!([job["status"], job["error"]["code"]]), json!(["failed", "disk_full"]));
    app.get(&job_path(&job, "/results")).problem(409, "no_results");

    assert_eq!(app.delete(&dataset_path(&filler, "")).status, 204);
    eventually("the space is swept", || (app.stored_bytes() < 1_000_000).then_some(()));
    assert_eq!(app.units(&app.run(&dataset, json!({})), "").len(), 8000);
}

#[test]
fn slow_downloads_use_up_their_owners_share_alone() {
    let app = TestApp::with_flags(&["--max-memory-bytes", "300000000", "--max-wait-seconds", "0.2"]);
    let (token, bob) = (app.token(&["ada"]), app.member(&["bob"]));
    let ada = app.with_token(&token);
    let name = "n".repeat(20_000);
    let table = (0..1000).fold(String::from("name,x1,y1\n"), |table, unit| table + &format!("{name}{unit},1,1\n"));
    let rows = dataset_path(&ada.upload(&table), "/rows");
    let start_reading = || {
        let mut stream = app.connect_and_send(&format!("GET {rows} HTTP/1.1\r\nAuthorization: Bearer {token}\r\n\r\n"));
        let mut status = [0; 12];
        stream.read_exact(&mut status).unwrap();
        status.ends_with(b"200").then_some(stream)
    };
    let slow_readers: Vec<_> = std::iter::from_fn(start_reading).take(20).collect();
    assert!((2..20).contains(&slow_readers.len()));
    let refusal = ada.get(&rows);
    refusal.problem(429, "too_many_requests");
    assert_eq!(refusal.header("retry-after"), "5");

    let bobs = bob.upload(&table);
    assert_eq!(bob.get(&dataset_path(&bobs, "/rows?limit=10")).json(200)["rows"].as_array().unwrap().len(), 10);
    bob.submit(&bobs, json!({"detail": "frontier"}));
    drop(slow_readers);
    eventually("her share is free again", || (ada.get(&format!("{rows}?limit=1")).status == 200).then_some(()));
}

#[test]
fn connections_that_say_nothing_make_room_for_new_ones() {
    let app = TestApp::with_flags(&["--max-memory-bytes", "100000000", "--stall-seconds", "1000"]);
    let mut silent: Vec<_> = (0..520).map(|_| app.connect_and_send("")).collect();
    assert_eq!(read_to_string(silent.remove(0)).unwrap(), "");
    assert_eq!(app.upload(SHOPS)["rows"], 6);
}

#[test]
fn an_upload_that_the_disk_cannot_take_is_refused_before_it_is_sent() {
    let exabyte = (1_u64 << 60).to_string();
    let app = TestApp::with_flags(&["--max-upload-bytes", &exabyte]);
    let announced = app.connect_and_send(&format!("{POST}Content-Length: {exabyte}\r\nExpect: 100-continue\r\n\r\n"));
    assert!(read_to_string(announced).unwrap().starts_with("HTTP/1.1 507"));
}

#[test]
fn an_encoding_that_cannot_be_offered_gets_a_plain_reply() {
    let app = TestApp::start();
    for codings in ["br, identity;q=0", "*;q=0", "gzip;q=0, IDENTITY ; Q=0.000"] {
        let choosy = app.with_header("accept-encoding", codings);
        assert_eq!(choosy.delete(&dataset_path(&choosy.upload(SHOPS), "")).status, 204, "{codings}");
    }
    assert_eq!(
        app.with_header("accept-encoding", "gzip, identity;q=0").get("/openapi.json").header("content-encoding"),
        "gzip"
    );
}

#[test]
fn a_quoted_idempotency_key_is_the_same_key() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let submit = |key| app.with_header("idempotency-key", key).submit(&dataset, json!({}))["id"].take();
    assert_eq!(submit(r#""a\"b""#), submit(r#"a"b"#));
    assert_ne!(submit(r#""a"#), submit("a"));
}
