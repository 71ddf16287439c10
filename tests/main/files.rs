//! Files as people save them, through the service. The readers' own tests are in `src/table`.

use serde_json::{Value, json};

use crate::harness::*;

fn rows(app: &TestApp, dataset: &Value) -> Value {
    app.get(&dataset_path(dataset, "/rows")).json(200)["rows"].take()
}

#[test]
fn a_spreadsheets_export_gives_the_rows_of_the_clean_file() {
    let app = TestApp::start();
    let export = "Filialen 2024;;\r\n;;\r\nname;x1;y1\r\nZürich ;1.234,5 €;7\r\n007;-;1.000\r\n;;\r\n";
    let dataset = app.upload(encoding_rs::WINDOWS_1252.encode(export).0);
    assert_eq!(rows(&app, &dataset), rows(&app, &app.upload("name,x1,y1\nZürich,1234.5,7\n007,,1000\n")));
    let read_as = &dataset["read_as"];
    assert_eq!(json!([read_as["separator"], read_as["decimal"], read_as["header_row"]]), json!([";", ",", 3]));
    let warnings = column(dataset["warnings"].as_array().unwrap(), "code");
    assert_eq!(warnings, json!(["guessed_encoding", "skipped_rows", "guessed_decimal"]));
}

#[test]
fn the_option_that_a_refusal_names_settles_it() {
    let app = TestApp::start();
    let file = "name\tx1\nA\t1.234\nTotal\t1.234\n";
    let place = &app.post("/v1/datasets", file).problem(422, "ambiguous_number")["errors"][0];
    assert_eq!(json!([place["field"], place["line"]]), json!(["decimal", 2]));
    let by_query = app.post("/v1/datasets?decimal=comma&separator=%09&last_row=2", file).json(201);
    let by_form = app.post_form("/v1/datasets", &[("file", file), ("decimal", ","), ("last_row", "2")]).json(201);
    for dataset in [by_query, by_form] {
        assert_eq!((&dataset["rows"], dataset["columns"][1]["max"].as_f64()), (&json!(1), Some(1234.0)));
    }
}

#[test]
fn a_header_with_a_comma_can_be_chosen_in_a_query() {
    let app = TestApp::start();
    let dataset = app.post("/v1/datasets?inputs=cost,+total,3", "name,\"Cost, total\",staff\nA,1,2\n").json(201);
    assert_eq!(dataset["inputs"], json!(["Cost, total", "staff"]));
}

#[test]
fn unreadable_and_oversized_files_get_their_own_statuses() {
    let app = TestApp::start();
    assert_mentions(app.post("/v1/datasets", SHOPS.replace('\n', "")).problem(400, "flattened_table"), "--data-binary");
    app.post("/v1/datasets", b"PK\x03\x04 cut short").problem(400, "unreadable_file");
    app.post("/v1/datasets", format!("{}\n", "1,".repeat(3000))).problem(413, "too_many_columns");
    assert_eq!(listed(app.get("/v1/datasets")), json!([]));
}

#[test]
fn a_refused_job_names_the_layout_that_settles_it() {
    let app = TestApp::start();
    let file = "firm,x2020,y2020,x2021,y2021\nA,2,2,2,4\nB,4,2,4,2\n";
    let unasked = app.upload(file);
    assert_eq!(unasked["read_as"]["suggested_layout"], json!({"layout": "wide", "periods": null}));
    let spec = json!({"inputs": "x", "outputs": "y", "rts": "crs"});
    let advice = &app.try_submit(&unasked, spec.clone()).problem(422, "unknown_column")["errors"][1];
    assert!(advice["field"] == "layout" && advice["message"].as_str().unwrap().contains("`layout: wide`"));

    let panel = app.post("/v1/datasets?layout=wide", file).json(201);
    let expected = json!([["A", 2, 2, 2020], ["B", 4, 2, 2020], ["A", 2, 4, 2021], ["B", 4, 2, 2021]]);
    assert_eq!(rows(&app, &panel), expected);
    assert_near(&app.units(&app.run(&panel, spec), ""), "score", &[0.5, 0.25, 1.0, 0.25]);
}

#[test]
fn a_datasets_rows_as_parquet_can_be_uploaded_again() {
    let app = TestApp::start();
    let original = app.upload("id,region,x1,y1\n007,north,1.5,\n8,Zürich,0.1,3\n");
    let again = app.upload(app.get(&dataset_path(&original, "/rows?format=parquet")).body);
    assert_eq!((&again["read_as"]["format"], rows(&app, &again)), (&json!("parquet"), rows(&app, &original)));
}
