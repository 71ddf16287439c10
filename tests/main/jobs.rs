//! Submitting, following, cancelling and deleting jobs.

use serde_json::json;

use crate::harness::*;

#[test]
fn one_request_takes_a_file_to_a_finished_job() {
    let app = TestApp::start();
    let fields = [("inputs", "x1"), ("file", SHOPS), ("outputs", "3"), ("procedure", "bh"), ("separator", ",")];
    let reply = app.post_form("/v1/jobs?wait=100", &fields);
    let job = reply.json(202);
    assert_eq!(json!([job["status"], job["attempts"], job["summary"]["efficient"]]), json!(["succeeded", 1, 3]));
    assert_eq!(json!([job["spec"]["procedure"], job["spec"]["rts"]]), json!(["buildhull", "vrs"]));
    assert_eq!(app.get(reply.header("location")).json(200), job);
    for (_, link) in job["links"].as_object().unwrap() {
        assert_eq!(app.get(link.as_str().unwrap()).status, 200, "{link}");
    }
    assert_shop_scores(&app.units(&job, ""));
    assert_eq!(app.post("/v1/jobs", job["spec"].to_string()).json(202)["spec"], job["spec"]);
}

#[test]
fn a_refused_job_names_its_field_and_stores_nothing() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    for (reply, code, field) in [
        (app.try_submit(&dataset, json!({"orientaton": "output"})), "unknown_field", "orientaton"),
        (app.try_submit(&dataset, json!({"rts": "vsr"})), "invalid_value", "rts"),
        (app.try_submit(&dataset, json!({"inputs": ["x9"]})), "unknown_column", "inputs"),
        (app.try_submit(&dataset, json!({"reference": "none"})), "unknown_dataset", "reference"),
        (app.try_submit(&json!({"id": "none"}), json!({})), "unknown_dataset", "dataset"),
        (app.post("/v1/jobs", "{}"), "missing_field", "dataset"),
        (app.post("/v1/jobs?wait=-1", "{}"), "invalid_value", "wait"),
        (app.post_form("/v1/jobs", &[("file", SHOPS), ("dataset", "both")]), "inapplicable_field", "dataset"),
        (app.post_form("/v1/jobs", &[("file", SHOPS), ("subset_size", "3")]), "inapplicable_field", "subset_size"),
    ] {
        assert_eq!(reply.problem(422, code)["errors"][0]["field"], field);
    }
    assert_mentions(app.post_form("/v1/jobs?rts=crs", &[("file", SHOPS)]).problem(422, "unknown_field"), "in the body");
    assert_mentions(app.try_submit(&dataset, json!({"sheet": "2"})).problem(422, "unknown_field"), "when uploading");
    assert_eq!(listed(app.get("/v1/jobs")), json!([]));
    assert_eq!(listed(app.get("/v1/datasets")), json!([dataset["id"]]));
}

#[test]
fn the_routers_own_refusals_are_problem_documents() {
    let app = TestApp::start();
    app.get("/v1/nothing").problem(404, "not_found");
    app.get("/v1/jobs/%ff").problem(400, "unreadable_request");
    app.post("/v1/jobs", "{").problem(400, "unreadable_request");
    app.post("/v1/jobs", "[]").problem(400, "unreadable_request");
    app.with_header("content-type", "multipart/form-data").post("/v1/jobs", "").problem(400, "unreadable_request");
    let reply = app.call("PUT", "/v1/jobs");
    reply.problem(405, "method_not_allowed");
    assert_mentions(reply.header("allow"), "POST");
}

#[test]
fn a_running_job_shows_its_progress_and_can_be_cancelled() {
    let app = TestApp::start();
    let job = app.until_computing(&app.submit(&app.upload_large(), endless()));
    assert_eq!(app.get(&job_path(&job, "?wait=0.01")).json(200)["status"], "running");
    assert_eq!(app.get(&job_path(&job, "/metrics")).json(200)["units"], 20_000);
    app.get(&job_path(&job, "/results")).problem(409, "job_unfinished");

    let events = app.events(&job);
    let cancelled = app.post(&job_path(&job, "/cancel"), "").json(200);
    assert_eq!(cancelled["status"], "cancelled");
    assert_eq!(events.last().unwrap(), cancelled);
    assert_eq!(app.post(&job_path(&job, "/cancel"), "").json(200), cancelled);
    app.get(&job_path(&job, "/frontier")).problem(409, "no_results");
}

#[test]
fn cancelling_a_finished_job_changes_nothing() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({}));
    assert_eq!(app.post(&job_path(&job, "/cancel"), "").json(200), job);
    assert_eq!(app.events(&job).collect::<Vec<_>>(), [job]);
}

#[test]
fn queued_jobs_show_their_place_and_move_up() {
    let app = TestApp::with_flags(&["--workers", "1"]);
    let dataset = app.upload_large();
    let [first, second, third] = [(); 3].map(|()| app.submit(&dataset, endless()));
    assert_eq!(column([&second, &third], "queue_position"), json!([1, 2]));
    assert_eq!(
        listed(app.get("/v1/jobs?status=queued")).as_array().unwrap()[..2],
        [third["id"].clone(), second["id"].clone()]
    );

    let mut events = app.events(&third);
    assert_eq!(app.post(&job_path(&second, "/cancel"), "").json(200)["attempts"], 0);
    assert!(events.any(|job| job["queue_position"] == 1));
    assert_eq!(app.delete(&job_path(&first, "")).status, 204);
    app.get(&job_path(&first, "")).problem(404, "not_found");
    assert!(events.any(|job| job["status"] == "running" && job["queue_position"].is_null()));
}

#[test]
fn jobs_are_listed_by_dataset_and_status() {
    let app = TestApp::start();
    let (one, other) = (app.upload(SHOPS), app.upload(SHOPS));
    let jobs = [&one, &other, &one].map(|dataset| app.run(dataset, json!({})));
    let of_one = app.get(&format!("/v1/jobs?status=succeeded&dataset={}", one["id"].as_str().unwrap()));
    assert_eq!(listed(of_one), json!([jobs[2]["id"], jobs[0]["id"]]));
    assert_eq!(listed(app.get("/v1/jobs?status=failed")), json!([]));
    assert_mentions(app.get("/v1/jobs?status=canceled").problem(422, "invalid_value"), "mean `cancelled`");
}

#[test]
fn an_idempotency_key_gives_one_job_however_it_is_repeated() {
    let mut app = TestApp::start();
    let send = |app: &Client, file: &str, rts: &str| {
        app.with_header("idempotency-key", "k").post_form("/v1/jobs", &[("file", file), ("rts", rts)])
    };
    let ids = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| send(&app, SHOPS, "crs").json(202)["id"].clone()))
            .map(|sent| sent.join().unwrap())
    });
    assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");
    app.kill();
    app.restart();
    assert_eq!(send(&app, SHOPS, "crs").json(202)["id"], ids[0]);
    send(&app, SHOPS, "vrs").problem(422, "idempotency_key_reused");
    send(&app, &SHOPS.replace('6', "7"), "crs").problem(422, "idempotency_key_reused");
    assert_eq!(listed(app.get("/v1/datasets")).as_array().unwrap().len(), 1);
    assert_ne!(send(&app.member(&["ada"]), SHOPS, "crs").json(202)["id"], ids[0], "each owner has their own keys");
}

#[test]
fn a_burst_of_small_jobs_from_many_clients_all_succeed() {
    let app = TestApp::start();
    std::thread::scope(|scope| {
        for _ in 0..32 {
            scope.spawn(|| {
                for _ in 0..4 {
                    assert_shop_scores(
                        &app.units(&app.post_form("/v1/jobs?wait=100", &[("file", SHOPS)]).json(202), ""),
                    );
                }
            });
        }
    });
    assert_mentions(app.get("/metrics").text(), "hullmark_jobs_ended_total{status=\"succeeded\"} 128\n");
}

#[test]
fn a_wait_in_the_body_is_pointed_to_the_address() {
    let app = TestApp::start();
    let in_a_form = app.post_form("/v1/jobs", &[("file", SHOPS), ("wait", "5")]);
    for reply in [in_a_form, app.try_submit(&app.upload(SHOPS), json!({"wait": 5}))] {
        assert_mentions(reply.problem(422, "unknown_field"), "?wait=60");
    }
}
