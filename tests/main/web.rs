//! The plots' route, and the files of the web page. What the page does is tested in tests/browser.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::harness::{SHOPS, TestApp, assert_mentions, endless, job_path};

#[test]
fn each_plot_shows_its_job_at_the_width_asked_for() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"procedure": "buildhull", "threads": 1}));
    let plots = [
        ("scores", "0.533"),
        ("frontier", "Birch"),
        ("peers", "Cedar"),
        ("steps", "scoring"),
        ("growth", "LPs solved"),
    ];
    for (name, mention) in plots {
        let reply = app.get(&job_path(&job, &format!("/plots/{name}.svg?width=400")));
        assert_eq!((reply.status, reply.header("content-type")), (200, "image/svg+xml"), "{name}");
        assert!(reply.text().starts_with("<svg width=\"400\""));
        assert_mentions(reply.text(), mention);
    }
}

#[test]
fn a_plot_that_cannot_be_drawn_is_refused_with_the_reason() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"detail": "scores"}));
    for (rest, status, code, mention) in [
        ("score.svg", 404, "not_found", "`scores.svg`"),
        ("peers.svg", 409, "no_results", "detail: full"),
        ("scores.svg?input=x1", 422, "inapplicable_field", "frontier"),
        ("scores.svg?width=10", 422, "invalid_value", "280"),
        ("frontier.svg?input=y1", 422, "invalid_value", "x1"),
    ] {
        assert_mentions(app.get(&job_path(&job, &format!("/plots/{rest}"))).problem(status, code), mention);
    }
    let running = app.until_computing(&app.submit(&app.upload_large(), endless()));
    app.get(&job_path(&running, "/plots/scores.svg")).problem(409, "job_unfinished");
    assert_eq!(app.get(&job_path(&running, "/plots/steps.svg")).status, 200);
}

#[test]
fn a_shared_job_does_not_plot_data_that_is_private() {
    let app = TestApp::start();
    let (owner, colleague) = (app.member(&["owner"]), app.member(&["colleague"]));
    let job = owner.run(&owner.upload(SHOPS), json!({"shared": true}));
    assert_eq!(colleague.get(&job_path(&job, "/plots/scores.svg")).status, 200);
    assert_mentions(colleague.get(&job_path(&job, "/plots/frontier.svg")).problem(404, "not_found"), "not shared");
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn every_file_of_the_page_is_embedded_and_needs_no_token() {
    let app = TestApp::start();
    app.token(&["owner"]);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/api/web");
    for file in files_under(&folder.join("page")) {
        let path = match file.strip_prefix(&folder).unwrap().to_str().unwrap() {
            "page/types.d.ts" => continue,
            "page/index.html" => "",
            "page/docs.html" => "docs",
            other => other,
        };
        let reply = app.get(&format!("/{path}"));
        assert!(reply.body == fs::read(&file).unwrap(), "/{path} is not {}", file.display());
        let policy = reply.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
        assert_eq!(app.with_header("if-none-match", reply.header("etag")).get(&format!("/{path}")).status, 304);
    }
    for sample in ["branches.csv", "emissions.csv"] {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(sample);
        assert!(app.get(&format!("/page/{sample}")).body == fs::read(file).unwrap(), "{sample}");
    }
    app.get("/page/absent.js").problem(404, "not_found");
}
