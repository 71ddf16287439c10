//! Findings, tables, and plots for a paper, through the service and the command.

use std::io::Cursor;

use serde_json::{Value, json};

use crate::harness::*;

fn findings(client: &Client, job: &Value) -> Vec<Value> {
    serde_json::from_value(client.get(job["links"]["findings"].as_str().unwrap()).json(200)["findings"].take()).unwrap()
}

fn rows(client: &Client, job: &Value, table: &str) -> Vec<Value> {
    serde_json::from_value(client.get(&job_path(job, &format!("/tables/{table}"))).json(200)["rows"].take()).unwrap()
}

/// Forty units, of which those in the north waste less. `odd` has a zero for one of its inputs.
fn farms() -> String {
    let row = |at: usize| {
        let (size, is_north) = (20 + at * 7 % 31, at.is_multiple_of(2));
        let used = size * (60 + at * 13 % 17 + if is_north { 0 } else { 30 });
        let (name, land) = if at == 9 { ("odd".into(), 0) } else { (format!("farm {at}"), used + at * 37 % 101) };
        format!("{name},{used},{land},{size},{}\n", if is_north { "north" } else { "south" })
    };
    format!("name,x1,x2,y1,region\n{}", (0..40).map(row).collect::<String>())
}

#[test]
fn the_report_says_what_the_findings_say_and_has_the_jobs_id_and_date() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({"scale": true}));
    let (found, report) = (findings(&app, &job), app.get(&job_path(&job, "/report")).text());
    assert_eq!(column(&found, "name"), json!(["returns_to_scale", "scores", "targets", "peers"]));
    assert_eq!(found[1]["sentences"][0], "3 of the 6 units (50%) are efficient, and the mean efficiency is 0.797.");
    for finding in &found {
        assert_mentions(&report, finding["text"].as_str().unwrap());
        for name in finding["tables"].as_array().unwrap() {
            assert_eq!(app.get(job["tables"][name.as_str().unwrap()].as_str().unwrap()).json(200)["name"], *name);
        }
    }
    assert_mentions(
        &report,
        &format!("Job {}, finished on {:.10}", job["id"].as_str().unwrap(), job["finished_at"].as_str().unwrap()),
    );
    assert_mentions(&report, "with 1 input (x1) and 1 output (y1).");
}

#[test]
fn every_suggestion_runs_as_a_private_job_with_no_title() {
    let app = TestApp::start();
    let job = app.run(&app.upload(farms()), json!({"group": "region", "rts": "crs", "name": "Mine", "shared": true}));
    assert_mentions(warning(&job, "lone_zeros"), "\"odd\"");
    let suggestions: Vec<Value> =
        findings(&app, &job).iter().flat_map(|it| it["suggestions"].as_array().unwrap().clone()).collect();
    assert_eq!(
        column(&suggestions, "label"),
        json!([
            "Test the difference with a regression",
            "Test whether the groups differ",
            "Rerun without this unit",
            "Rerun with this unit as no one's peer"
        ])
    );
    assert_eq!(column(&suggestions, "warning"), json!([null, null, "lone_zeros", "lone_zeros"]));
    for suggestion in suggestions {
        let rerun = app.post("/v1/jobs?wait=100", suggestion["spec"].to_string()).json(202);
        assert_eq!(
            json!([rerun["status"], rerun["spec"]["name"], rerun["spec"]["shared"] == true]),
            json!(["succeeded", null, false])
        );
    }
}

#[test]
fn descriptive_statistics_are_over_the_rows_that_the_job_used() {
    let app = TestApp::start();
    let job = app.run(&app.upload(format!("{SHOPS}Gap,,7\n")), json!({"missing": "skip", "exclude": ["Ösp"]}));
    let variables = rows(&app, &job, "variables");
    assert_eq!(
        json!([column(&variables, "variable"), column(&variables, "role")]),
        json!([["x1", "y1"], ["Input", "Output"]])
    );
    let expected = [("count", [5.0, 5.0]), ("mean", [4.0, 3.0]), ("sd", [2.5f64.sqrt(), 4.5f64.sqrt()])];
    for (figure, values) in
        expected.into_iter().chain([("min", [2.0, 1.0]), ("median", [4.0, 3.0]), ("max", [6.0, 6.0])])
    {
        assert_near(&variables, figure, &values);
    }
    // The products of the deviations sum to 4 − 1 + 6 + 0 + 0.
    assert_near(&rows(&app, &job, "correlations"), "y1", &[9.0 / 180f64.sqrt(), 1.0]);
}

#[test]
fn a_units_shares_of_its_weighted_inputs_are_its_weights_times_its_values() {
    let app = TestApp::start();
    // C is held against the line through A and B, whose weights are equal.
    let job = app.run(&app.upload("name,x1,x2,y1\nA,1,4,1\nB,4,1,1\nC,6,4,1\n"), json!({"rts": "crs"}));
    let shares = rows(&app, &job, "weight_shares?offset=2");
    [("x1", 0.6), ("x2", 0.4), ("y1", 1.0)].into_iter().for_each(|(name, share)| assert_near(&shares, name, &[share]));
}

#[test]
fn a_saved_table_has_the_order_and_the_labels_of_the_one_shown() {
    let app = TestApp::start();
    let job = app.run(&app.upload(farms()), json!({"rts": "crs", "exclude": ["odd"], "name": "Dairy farms"}));
    let query = "means?by=region&sort=efficiency";
    assert_eq!(column(&rows(&app, &job, query), "region"), json!(["south", "north"]));
    let saved = app.get(&job_path(&job, &format!("/tables/{query}&format=csv&labels=true")));
    let text = saved.text();
    let lines: Vec<_> = text.lines().map(|line| line.split(',').take(2).collect::<Vec<_>>().join(",")).collect();
    assert_eq!(lines, ["region,Scored", "south,19", "north,20", "All,39"]);
    assert_eq!(saved.header("content-disposition"), "attachment; filename=\"Dairy-farms-means.csv\"");
    assert_mentions(app.get(&job_path(&job, "/tables/peers?format=tex")).text(), "\\toprule");
    assert_mentions(app.get(&job_path(&job, "/tables/peers?format=md")).text(), "| Peer | Benchmark for |");
}

#[test]
fn a_table_that_a_job_lacks_is_refused_with_the_reason() {
    let app = TestApp::start();
    let dataset = app.upload(SHOPS);
    let job = app.run(&dataset, json!({"detail": "scores"}));
    assert_eq!(Vec::from_iter(job["tables"].as_object().unwrap().keys()), ["ranking", "variables", "correlations"]);
    for (request, status, code, reason) in [
        ("varaibles", 404, "not_found", "Did you mean `variables`?"),
        ("peers", 409, "no_results", "`detail: full`"),
        ("regression", 409, "no_results", "`covariates`"),
        ("means", 409, "no_results", "`by`"),
        ("ranking?by=status", 422, "inapplicable_field", "`by`"),
        ("ranking?sort=eficiency", 422, "invalid_value", "Did you mean `efficiency`?"),
        ("ranking?format=tex&bom=true", 422, "inapplicable_field", "`csv`"),
    ] {
        assert_mentions(
            &app.get(&job_path(&job, &format!("/tables/{request}"))).problem(status, code)["detail"],
            reason,
        );
    }
    let frontier = app.run(&dataset, json!({"detail": "frontier"}));
    assert_eq!(json!([frontier["tables"], frontier["links"]["findings"]]), json!([{}, null]));
    app.get(&job_path(&frontier, "/findings")).problem(409, "no_results");
}

#[test]
fn a_colleague_without_the_data_gets_no_table_finding_or_suggestion_that_comes_from_it() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let spec = json!({"shared": true, "covariates": "region", "regression": "tobit"});
    let job = ada.run(&ada.upload(farms()), spec);
    assert_eq!(column(&findings(&ada, &job), "name"), json!(["regression", "scores", "targets", "peers"]));
    let found = findings(&bob, &job);
    assert_eq!(json!([column(&found, "name"), column(&found, "suggestions")]), json!([["scores", "peers"], [[], []]]));
    for (name, path) in job["tables"].as_object().unwrap() {
        let is_of_results = ["ranking", "peers"].contains(&&**name);
        assert_eq!(ada.get(path.as_str().unwrap()).status, 200);
        assert_eq!(bob.get(path.as_str().unwrap()).status, if is_of_results { 200 } else { 404 }, "{name}");
    }
    bob.get(&job_path(&job, "/tables/means?by=region")).problem(404, "not_found");
}

fn picture(png: &[u8]) -> resvg::tiny_skia::Pixmap {
    resvg::tiny_skia::Pixmap::decode_png(png).unwrap()
}

#[test]
fn a_plot_comes_as_png_and_pdf_with_or_without_its_title() {
    let app = TestApp::start();
    let job = app.run(&app.upload(SHOPS), json!({}));
    let plot = |file: &str| app.get(&job_path(&job, &format!("/plots/{file}")));
    let [titled, bare] = ["scores.png", "scores.png?title=false"].map(|file| picture(&plot(file).body));
    assert!(titled.width() == 2160 && bare.width() == 2160 && bare.height() < titled.height());
    assert!(
        plot("scores.svg").text().contains("Distribution")
            && !plot("scores.svg?title=false").text().contains("Distribution")
    );
    for name in job["plots"].as_object().unwrap().keys() {
        let pdf = plot(&format!("{name}.pdf"));
        assert!(pdf.header("content-type") == "application/pdf" && pdf.body.starts_with(b"%PDF"), "{name}");
    }
    assert_mentions(plot("scores.jpg").problem(404, "not_found"), ".png");
}

#[test]
fn names_in_chinese_and_arabic_are_drawn_and_letters_that_no_font_has_are_refused() {
    let app = TestApp::start();
    let plot = |name: &str, extension: &str| {
        let job = app.run(&app.upload(SHOPS.replace("Birch", name)), json!({}));
        app.get(&job_path(&job, &format!("/plots/peers.{extension}")))
    };
    // Letters that came out as empty boxes would make the two of a pair alike.
    for pair in [["北京银行", "上海农商"], ["بنك مصر", "دار نور"]] {
        let [one, other] = pair.map(|name| plot(name, "png"));
        assert_eq!((one.status, plot(pair[0], "pdf").status), (200, 200), "{}", one.text());
        assert_ne!(picture(&one.body), picture(&other.body));
    }
    assert_mentions(plot("Bank \u{10FFFD}", "pdf").problem(409, "no_results"), "as SVG");
}

#[test]
fn the_command_writes_the_same_findings_tables_and_plots() {
    let app = TestApp::start();
    std::fs::write(app.path("shops.csv"), SHOPS).unwrap();
    let run = |words: &[&str]| {
        hullmark().current_dir(app.path("")).args(["run", "shops.csv", "-q"]).args(words).output().unwrap()
    };
    let job = app.run(&app.upload(SHOPS), json!({}));
    let served = |part: &str| app.get(&job_path(&job, part)).body;

    assert_eq!(run(&["--findings", "--format", "json"]).stdout, served("/findings"));
    assert_mentions(
        String::from_utf8(run(&["--findings"]).stdout).unwrap().replace('\n', " "),
        "1 input (x1) and 1 output (y1)",
    );
    assert_eq!(run(&["--table", "totals", "--by", "class"]).stdout, served("/tables/totals?by=class&format=csv"));
    for (words, file, part) in [
        (&["--table", "variables"][..], "table.tex", "/tables/variables?format=tex"),
        (&["--no-title"], "peers.png", "/plots/peers.png?title=false"),
        (&["--plot", "scores"], "figure.pdf", "/plots/scores.pdf"),
    ] {
        assert!(run(&[words, &["-o", file]].concat()).status.success());
        assert!(std::fs::read(app.path(file)).unwrap() == served(part), "{file}");
    }
    assert!(
        run(&["--plots", "figures", "--plot-format", "pdf"]).status.success()
            && app.path("figures/frontier.pdf").exists()
    );
    for (words, advice) in
        [(["-o", "report.pdf"], "--plot"), (["-o", "results.tex"], "--table"), (["--table", "varables"], "variables")]
    {
        let refused = run(&words);
        assert_eq!(refused.status.code(), Some(2));
        assert_mentions(String::from_utf8_lossy(&refused.stderr), advice);
    }
}

#[test]
fn a_workbook_of_millions_of_cells_is_a_plain_zip_file_which_libreoffice_can_open() {
    let app = TestApp::start();
    let job = app.run(&app.upload(random_table(60_000, 3)), json!({}));
    let workbook = app.get(&job_path(&job, "/results?format=xlsx")).body;
    let mut archive = zip::ZipArchive::new(Cursor::new(&workbook)).unwrap();
    for index in 0..archive.len() {
        // An entry's header gives the version that is needed to read it, and ZIP64 needs 4.5.
        let start = archive.by_index_raw(index).unwrap().header_start() as usize;
        assert!(workbook[start + 4] < 45, "entry {index}");
    }
}
