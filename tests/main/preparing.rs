//! From files to a table: through uploads, `derive` and the command.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::*;

const FIRST: &str = "shop,x1,y1\nAsh,2,10\nBay,4,10\n";
const SECOND: &str = "y1,shop,x1\n20,Ash,2\n10,Bay,2\n";
const PANEL: &str = "shop,year,x1,y1\nAsh,2020,2,10\nBay,2020,4,10\nAsh,2021,2,20\nBay,2021,2,10\n";

/// Each file has the trait of a real one that was misread, was refused, or needed preparing. `index.json` says what is right.
#[test]
fn the_prepared_files_give_their_known_results() {
    let (app, folder) = (TestApp::start(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/prepared"));
    let entries: Vec<Value> = serde_json::from_slice(&fs::read(folder.join("index.json")).unwrap()).unwrap();
    for entry in entries {
        let (path, text) = (entry["path"].as_str().unwrap(), |field: &str| entry[field].as_str());
        println!("{path}: {}", entry["trait"]);
        let mut query = form_urlencoded::Serializer::new(String::new());
        for (name, value) in entry["query"].as_object().into_iter().flatten() {
            query.append_pair(name, &value.as_str().map_or_else(|| value.to_string(), String::from));
        }
        let dataset =
            app.post(&format!("/v1/datasets?{}", query.finish()), fs::read(folder.join(path)).unwrap()).json(201);
        if let Some(advice) = text("refusal") {
            let refusal = app.try_submit(&dataset, entry["job"].clone()).json(422)["detail"].to_string();
            assert!(
                refusal.contains(advice) && !text("not_advised").is_some_and(|wrong| refusal.contains(wrong)),
                "{refusal}"
            );
            continue;
        }
        let job = app.run(&dataset, entry["job"].clone());
        let with: Vec<&str> = entry["with"].as_object().into_iter().flatten().map(|(name, _)| &name[..]).collect();
        let units = app.units(&job, &format!("?with={}", with.join(",")));
        assert_mentions(format!("{}{}", dataset["warnings"], job["warnings"]), text("warning").unwrap_or_default());
        for (field, found) in [("first_id", &units[0]["id"]), ("first", &units[0]), ("with", &units[0]["data"])] {
            assert!(entry.get(field).is_none_or(|known| keeps(found, known)), "{field}: {found}");
        }
        if let Some(terms) = entry.get("terms") {
            assert_eq!(
                column(app.get(&job_path(&job, "/regression")).json(200)["terms"].as_array().unwrap(), "name"),
                *terms
            );
        }
        if let Some(scores) = entry["scores"].as_array() {
            let rounded = |unit: &Value| unit["score"].as_f64().map(|score| (score * 1e6).round() / 1e6);
            assert_eq!(
                units.iter().map(rounded).collect::<Vec<_>>(),
                scores.iter().map(Value::as_f64).collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn a_form_takes_several_files_of_any_size_for_a_dataset_or_a_job() {
    let app = TestApp::start();
    let files = [("file:shops 2020.csv", FIRST), ("file:shops 2021.csv", SECOND)];
    assert_mentions(app.post_form("/v1/datasets", &files).problem(422, "invalid_value"), "`combine`");
    let spec = [("combine", "rows"), ("model", "malmquist"), ("period", "source")];
    let job = app.wait(&app.post_form("/v1/jobs", &[&files[..], &spec].concat()).json(202));
    assert_near(&app.units(&job, ""), "score", &[2.0, 2.0]);

    let large = random_table(3000, 1);
    let mixed = [("file:a", &large[..]), ("combine", "rows"), ("file:b", &random_table(2, 2)), ("file:c", &large)];
    let dataset = app.post_form("/v1/datasets", &mixed).json(201);
    assert_eq!((&dataset["rows"], &dataset["name"]), (&json!(6002), &json!("a, b and c")));
    assert_eq!(dataset["files"][0]["sha256"], dataset["files"][2]["sha256"]);
}

#[test]
fn a_repeated_request_is_the_same_only_with_the_same_steps() {
    let app = TestApp::start();
    let post =
        |test| app.with_header("idempotency-key", "once").post_form("/v1/jobs", &[("file", PANEL), ("where", test)]);
    assert_eq!(post("year=2020").json(202)["id"], post("year=2020").json(202)["id"]);
    post("year=2021").problem(422, "idempotency_key_reused");
}

#[test]
fn a_derived_dataset_is_the_callers_own_and_outlives_its_source() {
    let mut app = TestApp::start();
    let tokens = ["ada", "bob"].map(|name| app.token(&[name]));
    let [ada, bob] = tokens.each_ref().map(|token| app.with_token(token));
    let (private, shared) = (ada.upload(PANEL), ada.post("/v1/datasets?shared=true&name=panel", PANEL).json(201));
    bob.derive(&[&shared, &private], json!({"combine": "rows"})).problem(422, "unknown_dataset");
    let own = bob.derive(&[&shared], json!({"where": "year=2021"})).json(201);
    assert_eq!(
        json!([own["owner"], own["shared"], own["name"], own["prepared"][0]["rows"]]),
        json!(["bob", false, "panel", 2])
    );
    assert_eq!(ada.delete(&dataset_path(&shared, "")).status, 204);
    app.terminate();
    app.restart();
    let bob = app.with_token(&tokens[1]);
    assert_near(&bob.units(&bob.run(&own, json!({"rts": "crs"})), ""), "score", &[1.0, 0.5]);
}

#[test]
fn derive_refuses_what_does_not_apply() {
    let app = TestApp::start();
    let (dataset, large) = (app.upload(PANEL), app.upload(random_table(20_000, 1)));
    app.derive(&[], json!({})).problem(422, "invalid_value");
    app.derive(&[&dataset], json!({"wher": "year=1"})).problem(422, "unknown_field");
    // The reader refuses the first table while the server is still sending the second.
    app.derive(&[&dataset, &large], json!({"combine": "rows", "decimal": "comma"})).problem(422, "inapplicable_field");
    assert_mentions(
        app.try_submit(&dataset, json!({"where": "year=2020"})).problem(422, "unknown_field"),
        "/v1/datasets/derive",
    );
}

#[test]
fn the_method_says_how_the_data_and_the_reference_were_prepared_to_those_who_may_read_them() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let panel = ada.upload(PANEL);
    let [latest, means] =
        [json!({"where": "year=2021"}), json!({"average_by": "shop"})].map(|it| ada.derive(&[&panel], it).json(201));
    let job = ada.run(&latest, json!({"reference": means["id"], "rts": "crs", "shared": true}));
    assert_near(&ada.units(&job, ""), "score", &[10.0 / 7.5, 5.0 / 7.5]);
    let report = |client: &Client| client.get(&job_path(&job, "/report")).text();
    assert_mentions(
        report(&ada),
        "The dataset was prepared in 1 step. Only the rows with year = 2021 were kept, 2 of 4.",
    );
    assert_mentions(report(&ada), "The reference dataset was prepared in 1 step. The values were averaged by shop");
    assert!(!report(&bob).contains("was prepared"));
}

#[test]
fn text_in_the_row_of_an_excluded_unit_stops_nothing() {
    let app = TestApp::start();
    let dataset = app.upload("shop,year,x1,y1,wage\nAsh,2020,2,10,3\nBay,later,closed,10,none yet\nCove,2020,4,10,3\n");
    let spec = json!({"model": "cost", "input_prices": "wage", "period": "year", "rts": "crs", "proof": true});
    assert_eq!(app.try_submit(&dataset, spec.clone()).problem(422, "not_a_number")["errors"][0]["row"], 2);
    let mut spec = spec;
    spec["exclude"] = "Bay".into();
    let job = app.run(&dataset, spec);
    assert_eq!(column(&app.units(&job, ""), "score"), json!([1, null, 0.5]));
    for part in ["/report", "/tables/variables", "/results?format=xlsx", "/proof"] {
        assert_eq!(app.get(&job_path(&job, part)).status, 200, "{part}");
    }
}

#[test]
fn results_take_the_order_of_a_factor_and_of_dates() {
    let app = TestApp::start();
    let dataset = app.upload(include_bytes!("../fixtures/prepared/ordered_periods.rds"));
    let job = app.run(&dataset, json!({"inputs": "staff", "outputs": "loans", "period": "q"}));
    let groups = app.get(&job_path(&job, "/summary?by=period")).json(200);
    assert_eq!(column(groups["groups"].as_array().unwrap(), "key"), json!(["Q3", "Q4", "Q1", "Q2"]));
    assert_eq!(column(&app.units(&job, "?where=period%3EQ1"), "period"), json!(["Q2", "Q2", "Q2"]));

    let dated = app.upload("shop,opened,x1,y1\nAsh,13/07/2009,1,1\nBay,01/01/2010,2,1\nCove,31/12/2008,3,1\n");
    for spec in [json!({}), json!({"period": "opened"})] {
        let job = app.run(&dated, spec);
        assert_eq!(column(&app.units(&job, "?sort=opened&where=opened%3C2010"), "id"), json!(["Cove", "Ash"]));
    }
}

#[test]
fn rows_give_a_ratings_labels_or_its_numbers() {
    let app = TestApp::start();
    let dataset = app.upload(include_bytes!("../fixtures/typed/shops.sav"));
    let region =
        |query: &str| app.get(&dataset_path(&dataset, &format!("/rows{query}"))).json(200)["rows"][1][1].take();
    assert_eq!([region(""), region("?as_numbers=region")], [json!("north"), json!(2)]);
}

#[test]
fn the_command_combines_files_and_prepares_its_reference() {
    let folder = TempDir::new().unwrap();
    for (path, content) in [("2020/shops.csv", FIRST), ("2021/shops.csv", SECOND), ("./panel.csv", PANEL)] {
        fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
        fs::write(folder.path().join(path), content).unwrap();
    }
    let units = |words: &str| {
        let output = hullmark()
            .current_dir(folder.path())
            .args(["run", "--format", "json"])
            .args(words.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["units"].as_array().unwrap().clone()
    };
    assert_near(
        &units("2020/shops.csv 2021/shops.csv --combine rows --model malmquist --period source"),
        "score",
        &[2.0, 2.0],
    );
    let against_means = "panel.csv --rts crs --where year=2021 --reference panel.csv --reference-read average_by=shop";
    assert_near(&units(against_means), "score", &[10.0 / 7.5, 5.0 / 7.5]);
    let what_if = "2020/shops.csv --rts crs --set id=Bay,column=x1,value=2.5 --compute y1=2*y1 --missing-words -9";
    assert_near(&units(what_if), "score", &[1.0, 0.8]);
}
