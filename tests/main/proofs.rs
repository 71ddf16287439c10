//! A job's proof bundle, from the service and from `hullmark run`, and `hullmark verify` on it.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read, Write};
use std::process::Output;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::harness::*;

type Files = BTreeMap<String, String>;

fn unpacked(bundle: &[u8]) -> Files {
    let mut archive = zip::ZipArchive::new(Cursor::new(bundle)).unwrap();
    let count = archive.len();
    let file = |index| {
        let mut entry = archive.by_index(index).unwrap();
        let mut text = String::new();
        entry.read_to_string(&mut text).unwrap();
        (entry.name().unwrap().to_string(), text)
    };
    (0..count).map(file).collect()
}

fn packed(files: &Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The exit code of `hullmark verify`, and all that it printed.
fn verify(bundle: &[u8]) -> (Option<i32>, String) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("proof.zip"), bundle).unwrap();
    let Output { status, stdout, stderr } =
        hullmark().current_dir(folder.path()).args(["verify", "proof.zip"]).output().unwrap();
    (status.code(), String::from_utf8([stdout, stderr].concat()).unwrap())
}

fn bundle_of(client: &Client, job: &Value) -> Vec<u8> {
    let reply = client.get(job["links"]["proof"].as_str().unwrap());
    assert_eq!((reply.status, reply.header("content-type")), (200, "application/zip"), "{}", reply.text());
    reply.body
}

#[test]
fn a_bundle_holds_what_the_api_gives_and_names_the_upload_even_after_a_restart() {
    let mut app = TestApp::start();
    let dataset = app.post("/v1/datasets?name=shops.csv", SHOPS).json(201);
    let job = app.run(&dataset, json!({"model": "sbm", "proof": true}));
    app.terminate();
    app.restart();

    let bundle = bundle_of(&app, &job);
    let files = unpacked(&bundle);
    assert_eq!(files.keys().collect::<Vec<_>>(), ["README.txt", "data.csv", "results.json", "spec.json", "verify.py"]);
    assert_eq!(files["results.json"], app.get(&job_path(&job, "/results")).text());
    assert_eq!(serde_json::from_str::<Value>(&files["spec.json"]).unwrap(), job["spec"]);
    let digest = hex::encode(Sha256::digest(SHOPS));
    assert_eq!(dataset["sha256"], digest);
    for part in [&digest, "shops.csv", env!("CARGO_PKG_VERSION"), "1e-6"] {
        assert_mentions(&files["README.txt"], part);
    }
    let (code, printed) = verify(&bundle);
    assert_eq!(code, Some(0), "{printed}");
    assert_mentions(printed, "Verified 6 results");
}

#[test]
fn a_spoiled_bundle_exits_with_one_and_names_the_unit() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"proof": true}));
    let mut files = unpacked(&bundle_of(&app, &job));
    assert_eq!(verify(&packed(&files)).0, Some(0), "packing it again changes nothing");

    let mut results: Value = serde_json::from_str(&files["results.json"]).unwrap();
    results["units"][5]["score"] = json!(0.76);
    results["units"][5]["efficiency"] = json!(0.76);
    files.insert("results.json".into(), results.to_string());
    let (code, printed) = verify(&packed(&files));
    assert_eq!(code, Some(1));
    assert_mentions(printed, "Row 6, \"Ösp\"");

    files.remove("data.csv");
    for (bundle, reason) in [(packed(&files), "holds no data.csv"), (SHOPS.into(), "not a zip file")] {
        let (code, printed) = verify(&bundle);
        assert_eq!(code, Some(1));
        assert_mentions(printed, reason);
    }
}

#[test]
fn a_job_without_proof_has_no_bundle_and_a_model_without_proofs_is_refused_by_name() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let job = app.run(&dataset, json!({"model": "sbm"}));
    assert!(job["links"]["proof"].is_null() && app.units(&job, "")[0].get("weights").is_none());
    assert_mentions(app.get(&job_path(&job, "/proof")).problem(409, "no_results"), "`proof: true`");

    let refusal = app.try_submit(&dataset, json!({"model": "cross_efficiency", "proof": true}));
    assert_mentions(&refusal.problem(422, "inapplicable_field")["detail"], "`proof`");
    app.try_submit(&dataset, json!({"detail": "frontier", "proof": true})).problem(422, "unsound_combination");

    let running = app.submit(&app.upload_large(), json!({"procedure": "standard", "solver": "highs", "proof": true}));
    app.get(&job_path(&running, "/proof")).problem(409, "job_unfinished");
}

#[test]
fn a_bundle_needs_the_right_to_read_the_data_and_the_reference() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let [private, open] = ["false", "true"].map(|it| ada.post(&format!("/v1/datasets?shared={it}"), SHOPS).json(201));
    for (data, reference, may_read) in [(&private, &open, false), (&open, &private, false), (&open, &open, true)] {
        let job = ada.run(data, json!({"shared": true, "proof": true, "reference": reference["id"]}));
        let bundle = bundle_of(&ada, &job);
        assert!(unpacked(&bundle).contains_key("reference.csv"));
        assert_eq!(verify(&bundle).0, Some(0));
        assert_eq!(bob.get(&job_path(&job, "/proof")).status, if may_read { 200 } else { 404 });
    }
}

#[test]
fn the_columns_that_a_proof_adds_come_last() {
    let app = TestApp::start();
    let dataset = app.upload("name,year,x1,x2,y1,p\na,1,1,4,2,3\nb,1,3,1,2,2\nc,1,4,4,1,1\n");
    let restrictions = json!([{"column": "x1", "per": "x2", "min": 0.5, "max": 2}]);
    for (mut spec, added) in [
        (json!({"model": "cost", "input_prices": "p,p", "period": "year"}), "weight_x1,weight_x2,weight_y1,intercept"),
        (json!({"weight_restrictions": restrictions, "period": "year"}), "trade_off_1_min,trade_off_1_max"),
    ] {
        let header = |spec: &Value| {
            let csv = app.get(&job_path(&app.run(&dataset, spec.clone()), "/results?format=csv")).text();
            csv.lines().next().unwrap().to_owned()
        };
        let plain = header(&spec);
        spec["proof"] = json!(true);
        assert_eq!(header(&spec), format!("{plain},{added}"));
    }
}

#[test]
fn the_command_keeps_a_proof_when_it_is_to_write_a_zip_file() {
    let (app, folder) = (TestApp::with_flags(&["--threads", "1"]), TempDir::new().unwrap());
    let table = random_table(200, 3);
    fs::write(folder.path().join("units.csv"), &table).unwrap();
    let run = |words: &str| hullmark().current_dir(folder.path()).arg("run").args(words.split(' ')).output().unwrap();
    assert!(run("units.csv --model additive -o proof.zip").status.success());
    let bundle = fs::read(folder.path().join("proof.zip")).unwrap();
    assert_eq!(verify(&bundle).0, Some(0));

    let job = app.run(&app.upload(&table), json!({"model": "additive", "proof": true}));
    let (ours, the_services) = (unpacked(&bundle), unpacked(&bundle_of(&app, &job)));
    ["data.csv", "results.json", "verify.py"].into_iter().for_each(|name| assert!(ours[name] == the_services[name]));
    assert_mentions(&ours["README.txt"], &hex::encode(Sha256::digest(&table)));

    let refused = run("units.csv --model cross_efficiency -o other.zip");
    assert_eq!(refused.status.code(), Some(2));
    assert_mentions(String::from_utf8_lossy(&refused.stderr), "proof");
    assert!(!folder.path().join("other.zip").exists());
}
