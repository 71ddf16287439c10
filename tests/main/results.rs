//! Reading results: formats, pages, orders and filters.

use std::io::Read;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::harness::*;
use crate::summaries::PANEL;

#[test]
fn results_are_filtered_and_sorted_with_missing_values_last() {
    let app = TestApp::start();
    let job = app.run(&app.upload(format!("{SHOPS}Gap,,2\n")), json!({"missing": "skip"}));
    for (query, rows) in [
        ("sort=efficiency&class=inefficient", json!([5, 4, 6])),
        ("sort=-efficiency&offset=3", json!([6, 4, 5, 7])),
        ("sort=score&offset=6", json!([7])),
        ("sort=-row&limit=2", json!([7, 6])),
        ("sort=id&search=ELM", json!([5, 4])),
        ("sort=-id&search=elm", json!([4, 5])),
        ("search=%C3%B6s", json!([6])),
        ("id=Birch", json!([2])),
        ("id=birch", json!([])),
        ("row=3", json!([3])),
        ("status=skipped", json!([7])),
        ("offset=99", json!([])),
    ] {
        assert_eq!(column(&app.units(&job, &format!("?{query}")), "row"), rows, "{query}");
    }
    let counted = app.get(&job_path(&job, "/results?class=efficient&limit=0")).json(200);
    assert_eq!(counted, json!({"total": 3, "offset": 0, "units": []}));
    assert_mentions(
        app.get(&job_path(&job, "/results?sort=eficiency")).problem(422, "invalid_value"),
        "mean `efficiency`",
    );
}

#[test]
fn any_field_or_column_filters_and_sorts() {
    let app = TestApp::start();
    let spec = json!({"inputs": "x1", "outputs": "y1", "period": "year", "rts": "crs"});
    let job = app.run(&app.upload(PANEL), spec);
    for (query, rows) in [
        ("period=2020", json!([5, 6])),
        ("sort=period", json!([3, 4, 5, 6, 1, 2])),
        ("sort=-period&id=B", json!([2, 6, 4])),
        ("sort=target_x1&limit=3", json!([6, 2, 4])),
        ("sort=-region", json!([2, 4, 1, 3, 5, 6])),
        ("where=efficiency%3C0.9&where=year%3E=2020&sort=score", json!([6, 2])),
        ("where=region=NORTH", json!([1, 3, 5])),
        ("where=region!=north", json!([2, 4])),
        ("where=region=", json!([6])),
        ("where=y1%3C=1", json!([4, 6])),
    ] {
        assert_eq!(column(&app.units(&job, &format!("?{query}")), "row"), rows, "{query}");
    }
    for query in ["where=score", "where=score%3Ehigh", "where=scor=1", "group=A"] {
        app.get(&job_path(&job, &format!("/results?{query}"))).problem(422, "invalid_value");
    }
}

#[test]
fn the_datasets_own_columns_come_last_and_take_no_fields_name() {
    let app = TestApp::start();
    let file = "name,x1,y1,score,note\nÄsh,2,1,7,=A1\nElm,4,1,,\n";
    let job = app.run(&app.upload(file), json!({"inputs": "x1", "outputs": "y1", "detail": "scores"}));
    let data = json!([{"score": null, "note": null}, {"score": 7, "note": "=A1"}]);
    assert_eq!(column(&app.units(&job, "?with=score,note&sort=score"), "data"), data);
    let csv = app.get(&job_path(&job, "/results?with=4-5&format=csv&bom=true")).text();
    assert_eq!(
        csv,
        "\u{feff}row,id,status,score,efficiency,data_score,note\n1,Äsh,ok,1,1,7,'=A1\n2,Elm,ok,0.5,0.5,,\n"
    );
    let parquet = app.get(&job_path(&job, "/results?with=score,note&format=parquet")).body;
    let rows = app.get(&dataset_path(&app.upload(parquet), "/rows")).json(200);
    assert_eq!(rows["rows"][0].as_array().unwrap()[5..], [json!(7), json!("=A1")]);
    app.get(&job_path(&job, "/results?with=nothing")).problem(422, "unknown_column");
}

#[test]
fn any_page_in_any_order_is_a_slice_of_the_whole() {
    let app = TestApp::start();
    let job = app.run(&app.upload(random_table(5000, 3)), json!({}));
    let by_row = app.units(&job, "");
    assert_eq!(column(&by_row, "row"), (1..=5000).collect::<Value>());
    let mut by_efficiency = by_row.clone();
    let efficiency = |unit: &Value| unit["efficiency"].as_f64().unwrap();
    by_efficiency.sort_by(|left, right| efficiency(right).total_cmp(&efficiency(left)));
    let sevens: Vec<_> = by_row.iter().filter(|unit| unit["id"].as_str().unwrap().contains("77")).cloned().collect();

    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    for (query, whole) in [("sort=row", by_row), ("sort=-efficiency", by_efficiency), ("search=77", sevens)] {
        assert!(app.units(&job, &format!("?{query}")) == whole, "{query}");
        for _ in 0..20 {
            let (offset, limit) = (random.random_range(0..whole.len()), random.random_range(1..600));
            let query = format!("?{query}&offset={offset}&limit={limit}");
            assert!(app.units(&job, &query) == whole[offset..whole.len().min(offset + limit)], "{query}");
        }
    }
}

#[test]
fn the_format_comes_from_the_query_or_else_from_accept() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"name": "Q1 \"shops\"\r\nSet-Cookie: a"}));
    let wanting_csv = app.with_header("accept", "application/json;q=0.5, text/csv");
    let csv = wanting_csv.get(&job_path(&job, "/results"));
    assert_mentions(csv.text(), "row,id,status,score,efficiency");
    assert_eq!(csv.header("content-disposition"), "attachment; filename=\"Q1-shops-Set-Cookie-a-results.csv\"");
    assert!(wanting_csv.get(&job_path(&job, "/results?format=xlsx")).body.starts_with(b"PK"));
    assert_eq!(app.with_header("accept", "text/html,*/*").get(&job_path(&job, "/results")).json(200)["total"], 6);
}

#[test]
fn a_workbook_is_sent_as_it_is_packed_and_not_held_whole() {
    let app = TestApp::start();
    let dataset = app.upload(random_table(8000, 4));
    let job = app.run(&dataset, json!({}));
    for (path, sheet) in [(job_path(&job, "/results"), "Targets"), (dataset_path(&dataset, "/rows"), "Data")] {
        let reply = app.get(&format!("{path}?format=xlsx"));
        assert_eq!(reply.header("transfer-encoding"), "chunked", "{path}");
        assert_eq!(app.post(&format!("/v1/datasets?sheet={sheet}"), &reply.body).json(201)["rows"], 8000);
    }
}

#[test]
fn a_large_reply_is_compressed_for_a_client_that_asks() {
    let app = TestApp::start();
    let path = job_path(&app.run(&app.upload(random_table(1000, 4)), json!({})), "/results");
    let (plain, packed) = (app.get(&path), app.with_header("accept-encoding", "gzip").get(&path));
    assert_eq!([plain.header("content-encoding"), packed.header("content-encoding")], ["", "gzip"]);
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&packed.body[..]).read_to_end(&mut unpacked).unwrap();
    assert!(unpacked == plain.body);
}

#[test]
fn a_frontier_job_has_a_frontier_and_metrics_but_no_results() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"detail": "frontier", "procedure": "buildhull"}));
    let units = json!([{"row": 1, "id": "Ash"}, {"row": 2, "id": "Birch"}, {"row": 3, "id": "Cedar"}]);
    assert_eq!(app.get(&job_path(&job, "/frontier")).json(200), json!({"kind": "frame", "units": units}));
    assert_mentions(app.get(&job_path(&job, "/frontier?format=csv")).text(), "2,Birch");
    assert_eq!(app.get(&job_path(&job, "/metrics")).json(200)["frontier_size"], 3);
    app.get(&job_path(&job, "/results")).problem(409, "no_results");
    app.get(&job_path(&job, "/frontier?format=xlsx")).problem(422, "invalid_value");
    app.get(&job_path(&job, "/metrics?format=csv")).problem(422, "unknown_field");
}

#[test]
fn a_column_is_reached_whatever_its_name_and_a_unit_whatever_its_accents() {
    let app = TestApp::start();
    let file = "name,x1,y1,status,score,a>b,-c\nZürich,2,1,open,30,1,3\nŁódź,3,4,shut,10,2,2\nBern,6,6,open,20,3,1\n";
    let job = app.run(&app.upload(file), json!({"inputs": "x1", "outputs": "y1", "id": "name"}));
    for (query, names) in [
        ("search=zurich", json!(["Zürich"])),
        ("search=LODZ", json!(["Łódź"])),
        ("search=b%C3%A9rn", json!(["Bern"])),
        ("where=status=ok&where=data.status=shut", json!(["Łódź"])),
        ("sort=-data.score", json!(["Zürich", "Bern", "Łódź"])),
        ("where=%60data.a%3Eb%60%3E=3", json!(["Bern"])),
        ("sort=data.-c&where=-c%3C3", json!(["Bern", "Łódź"])),
    ] {
        assert_eq!(column(&app.units(&job, &format!("?{query}")), "id"), names, "{query}");
    }
    let means = app.get(&job_path(&job, "/tables/means?by=data.status")).json(200);
    assert_eq!(column(means["rows"].as_array().unwrap(), "data.status"), json!(["open", "shut"]));

    let of_list = app.get(&job_path(&job, "/results?where=peers=x")).problem(422, "invalid_value");
    assert_mentions(of_list, "The filter `peer`");
    let too_many = app.get(&job_path(&job, &format!("/results?{}", "where=row=1&".repeat(101))));
    assert_mentions(too_many.problem(422, "invalid_value"), "at most 100");
}
