//! Uploading, listing, reading back and deleting datasets.

use serde_json::json;

use crate::harness::*;

#[test]
fn a_file_is_taken_as_the_body_or_in_a_form() {
    let app = TestApp::start();
    let as_curl_sends_it = app.with_header("content-type", "application/x-www-form-urlencoded");
    let reply = as_curl_sends_it.post("/v1/datasets?name=shops&inputs=y1&outputs=2", SHOPS);
    let raw = reply.json(201);
    assert_eq!(app.get(reply.header("location")).json(200), raw);
    assert_eq!(json!([raw["name"], raw["rows"], raw["inputs"], raw["outputs"]]), json!(["shops", 6, ["y1"], ["x1"]]));

    let form = app.post_form("/v1/datasets?inputs=y1", &[("file", SHOPS), ("outputs", "x1")]).json(201);
    assert_eq!(form["name"], "shops.csv");
    assert!(["columns", "inputs", "outputs", "read_as"].iter().all(|field| form[field] == raw[field]));
}

#[test]
fn a_faulty_upload_is_refused_by_name_and_leaves_nothing() {
    let app = TestApp::start();
    assert_mentions(app.post("/v1/datasets?seperator=;", SHOPS).problem(422, "unknown_field"), "`separator`");
    app.post_form("/v1/datasets", &[("file", SHOPS), ("header_row", "first")]).problem(422, "invalid_value");
    app.post_form("/v1/datasets", &[("file", SHOPS), ("file", SHOPS)]).problem(422, "invalid_value");
    app.post_form("/v1/datasets", &[("name", "no file")]).problem(422, "missing_field");
    app.post("/v1/datasets?inputs=x9", SHOPS).problem(422, "unknown_column");
    let cut_short = "--cut\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\nname,x1,y1\na,1,2\n";
    let form = app.with_header("content-type", "multipart/form-data; boundary=cut");
    form.post("/v1/datasets", cut_short).problem(400, "unreadable_request");
    let without_an_at = cut_short.replace("name,x1,y1\na,1,2\n", "shops.csv\r\n--cut--\r\n");
    assert_mentions(form.post("/v1/datasets", without_an_at).problem(422, "invalid_value"), "file=@");
    assert_eq!(listed(app.get("/v1/datasets")), json!([]));
}

#[test]
fn rows_come_back_as_they_were_read_even_from_a_table_of_many_batches() {
    let mut app = TestApp::start();
    let table = random_table(200_000, 2);
    let dataset = app.upload(&table);
    app.kill();
    app.restart();
    let csv = app.get(&dataset_path(&dataset, "/rows?format=csv")).text();
    assert!(csv.trim_start_matches('\u{feff}').lines().eq(table.lines()));
    let page = app.get(&dataset_path(&dataset, "/rows?offset=199999&limit=5")).json(200);
    assert_eq!(json!([page["total"], page["rows"][0][0], page["rows"][1]]), json!([200_000, "unit 200000", null]));
    assert_eq!(app.get(&dataset_path(&dataset, "/rows?offset=18446744073709551615")).json(200)["rows"], json!([]));
}

#[test]
fn a_list_runs_from_the_newest_in_stretches() {
    let app = TestApp::start();
    let ids = [(); 4].map(|()| app.upload(SHOPS)["id"].clone());
    let first = app.get("/v1/datasets?limit=2");
    let second = app.get(&format!("/v1/datasets?limit=2&after={}", first.json(200)["next"].as_str().unwrap()));
    assert_eq!(second.json(200)["next"], json!(null));
    assert_eq!([listed(first), listed(second)], [json!([ids[3], ids[2]]), json!([ids[1], ids[0]])]);
    app.get("/v1/datasets?limit=0").problem(422, "invalid_value");
    app.get("/v1/datasets?after=yesterday").problem(422, "invalid_value");
}

#[test]
fn a_dataset_in_use_is_deleted_only_with_its_jobs() {
    let app = TestApp::start();
    let dataset = app.upload_large();
    let running = app.until_computing(&app.submit(&dataset, endless()));
    assert_mentions(app.delete(&dataset_path(&dataset, "")).problem(409, "dataset_in_use"), "cascade=true");
    assert_eq!(app.show(&running)["status"], "running");

    assert_eq!(app.delete(&dataset_path(&dataset, "?cascade=true")).status, 204);
    app.get(&dataset_path(&dataset, "")).problem(404, "not_found");
    app.get(&job_path(&running, "")).problem(404, "not_found");
    assert_mentions(app.get("/metrics").text(), "hullmark_jobs_running 0");
}

#[test]
fn a_reference_dataset_is_in_use_too() {
    let app = TestApp::start();
    let (dataset, reference) = (app.upload(SHOPS), app.upload(SHOPS));
    assert_shop_scores(&app.units(&app.run(&dataset, json!({"reference": reference["id"]})), ""));
    app.delete(&dataset_path(&reference, "")).problem(409, "dataset_in_use");
}
