//! `hullmark run` and `hullmark completions`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{SHOPS, TestApp, assert_mentions, assert_shop_scores, hullmark, job_path, random_table};

/// A folder that holds `shops.csv` and `large.csv`, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("shops.csv", SHOPS);
        folder.write("large.csv", &random_table(20_000, 1));
        folder
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = hullmark();
        command.current_dir(self.0.path()).arg("run").args(words.split(' '));
        command
    }

    #[track_caller]
    fn run(&self, words: &str, exit_code: i32) -> Output {
        let output = self.command(words).output().unwrap();
        assert_eq!(output.status.code(), Some(exit_code), "{words}: {}", errors(&output));
        output
    }
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

fn units(output: &Output) -> Vec<Value> {
    serde_json::from_value(serde_json::from_slice::<Value>(&output.stdout).unwrap()["units"].take()).unwrap()
}

#[test]
fn it_gives_the_same_bytes_as_the_service() {
    let (app, folder, table) = (TestApp::with_flags(&["--threads", "1"]), Folder::new(), random_table(300, 2));
    folder.write("units.csv", &table);
    let dataset = app.post("/v1/datasets?name=units.csv", &table).json(201);
    let job = app.run(&dataset, json!({"rts": "crs", "orientation": "output"}));
    for format in ["json", "csv", "xlsx"] {
        let output = folder.run(&format!("units.csv --rts crs --orientation output --format {format}"), 0);
        assert!(output.stdout == app.get(&job_path(&job, &format!("/results?format={format}"))).body, "{format}");
        assert_eq!(errors(&output), "", "only a terminal gets progress and a summary");
    }
    for (flags, part) in [
        ("--by class --bom", "/summary?by=class&format=csv&bom=true"),
        ("--summary --format json", "/summary"),
        ("--with 2", "/results?with=2&format=csv"),
        ("--plot savings", "/plots/savings.svg"),
        ("--plot groups --by class --report report.html", "/plots/groups.svg?by=class"),
    ] {
        let output = folder.run(&format!("units.csv --rts crs --orientation output {flags}"), 0);
        assert!(output.stdout == app.get(&job_path(&job, part)).body, "{flags}");
    }
    // Only the service has an id to give its job.
    let without_id = |page: Vec<u8>| {
        let page = String::from_utf8(page).unwrap();
        let (before, rest) = page.split_once("<p class=\"job\">").unwrap();
        [before, rest.split_once("</p>").unwrap().1].concat()
    };
    assert!(without_id(folder.read("report.html")) == without_id(app.get(&job_path(&job, "/report")).body));
    let job = app.run(&dataset, json!({"detail": "frontier"}));
    for format in ["json", "csv"] {
        let output = folder.run(&format!("units.csv --detail frontier --format {format}"), 0);
        assert_eq!(output.stdout, app.get(&job_path(&job, &format!("/frontier?format={format}"))).body);
    }
}

#[test]
fn it_reads_standard_input_with_a_dash_or_no_file() {
    let folder = Folder::new();
    for words in ["- --format json", "--format json"] {
        let shops = fs::File::open(folder.0.path().join("shops.csv")).unwrap();
        assert_shop_scores(&units(&folder.command(words).stdin(shops).output().unwrap()));
    }
}

#[test]
fn the_output_files_extension_chooses_the_format_unless_one_is_named() {
    let folder = Folder::new();
    let cases = [("a.xlsx", "", "PK"), ("a.JSON", "", "{"), ("a.txt", "", "row,"), ("b.json", " --format csv", "row,")];
    let others = [("a.html", "", "<!DOCTYPE html>"), ("plot.svg", "", "<svg"), ("c.csv", " --summary", "count,")];
    for (name, flags, start) in cases.into_iter().chain(others) {
        assert!(folder.run(&format!("shops.csv -o {name}{flags}"), 0).stdout.is_empty());
        assert!(folder.read(name).starts_with(start.as_bytes()), "{name}");
    }
}

#[test]
fn it_writes_every_plot_that_fits_and_a_regressions_terms() {
    let folder = Folder::new();
    let flags = "--inputs x1 --outputs y1 --covariates age --regression=method=tobit";
    folder
        .write("aged.csv", "name,x1,y1,age\na,2,1,5\nb,3,4,1\nc,6,6,2\nd,5,3,4\ne,4,1,9\nf,8,6,3\ng,7,2,8\nh,9,5,2\n");
    let terms = folder.run(&format!("aged.csv {flags} --terms --plots figures"), 0).stdout;
    assert!(terms.starts_with(b"name,estimate,std_error,low,high,uncorrected,dependent,p\nintercept,"));
    assert_eq!(fs::read_dir(folder.0.path().join("figures")).unwrap().count(), 7);
    for (file, plot) in [("peers.svg", "peers"), ("plot.svg", "regression")] {
        folder.run(&format!("aged.csv {flags} -o {file}"), 0);
        assert!(folder.read(file) == folder.read(&format!("figures/{plot}.svg")), "{file}");
    }
}

#[test]
fn a_reference_file_spans_the_technology_and_has_reading_options_of_its_own() {
    let folder = Folder::new();
    folder.write("best.csv", "name,x1,y1\nIdeal,1,6\nDream,0.1,60\n");
    let ash = &units(&folder.run("shops.csv --reference best.csv --reference-read last_row=2 --format json", 0))[0];
    assert!((ash["score"].as_f64().unwrap() - 0.5).abs() < 1e-9 && ash["peers"][0]["id"] == "Ideal", "{ash}");
    assert_mentions(errors(&folder.run("shops.csv --reference best.csv --reference-read no=1", 2)), "--reference-read");
}

#[test]
fn misuse_exits_with_2_and_other_failures_with_1_and_neither_touches_a_file() {
    let folder = Folder::new();
    folder.write("word.csv", "name,x1,y1\na,1,2\nb,two,3\nc,3,4\nd,4,5\n");
    folder.write("kept.csv", "kept");
    for (words, exit_code, mention) in [
        ("shops.csv --rts crss -o kept.csv", 2, "crs"),
        ("shops.csv --subset-size 3 -o kept.csv", 2, "subset_size"),
        ("shops.csv --detail frontier --format xlsx -o kept.csv", 2, "CSV or JSON"),
        ("shops.csv -o ./shops.csv", 2, "would replace"),
        ("shops.csv --report shops.csv", 2, "would replace"),
        ("shops.csv --plot scores -o kept.csv", 2, ".svg"),
        ("shops.csv --terms -o kept.csv", 2, "--covariates"),
        ("shops.csv --by nothing -o kept.csv", 2, "no field"),
        ("shops.csv --plot trend", 1, "`period`"),
        ("absent.csv -o kept.csv", 1, "absent.csv"),
        ("word.csv -o kept.csv", 1, "line 3"),
        ("shops.csv -o nowhere/out.csv", 1, "no folder"),
        ("large.csv --procedure standard --solver highs --time-limit 0.1 -o kept.csv", 1, "time limit of 0.1 s"),
    ] {
        assert_mentions(errors(&folder.run(words, exit_code)), mention);
        assert_eq!((folder.read("kept.csv"), folder.read("shops.csv")), ("kept".into(), SHOPS.into()), "{words}");
    }
}

#[test]
fn warnings_go_to_standard_error_once_unless_it_is_quiet() {
    let folder = Folder::new();
    folder.write("twice.csv", &format!("{SHOPS}Ash,9,1\n"));
    let warned = errors(&folder.run("twice.csv", 0));
    assert_eq!(
        warned.lines().filter(|line| line.starts_with("warning: ") && line.contains("Ash")).count(),
        1,
        "{warned}"
    );
    assert_eq!(errors(&folder.run("twice.csv --quiet", 0)), "");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    let mut child = folder.command("large.csv").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let header = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(header.starts_with("row,id,status,score,efficiency"));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), errors(&output)), (Some(0), String::new()));
}

#[test]
fn completions_know_the_flags_and_their_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = String::from_utf8(hullmark().args(["completions", shell]).output().unwrap().stdout).unwrap();
        assert!(script.contains("super-efficiency") && script.contains("malmquist"), "{shell}");
    }
}

#[test]
fn it_warns_as_the_job_does_and_writes_no_csv_under_another_formats_name() {
    let folder = Folder::new();
    folder.write("panel.csv", "name,visit,x1,y1\nA,1,1,2\nA,2,1,3\n");
    assert_mentions(errors(&folder.run("panel.csv", 0)), "is repeated");
    assert!(!errors(&folder.run("panel.csv --period visit", 0)).contains("is repeated"));
    assert_mentions(errors(&folder.run("shops.csv -o results.xls", 2)), ".xlsx");
}

#[test]
fn it_writes_the_metrics_that_the_service_gives() {
    let (app, folder) = (TestApp::with_flags(&["--threads", "1"]), Folder::new());
    let dataset = app.upload(SHOPS);
    let counts = |metrics: &Value| {
        let steps = metrics["steps"].as_array().unwrap().iter().map(|step| json!([step["name"], step["lps"]]));
        json!([Vec::from_iter(metrics.as_object().unwrap().keys()), Vec::from_iter(steps)])
    };
    for detail in ["full", "frontier"] {
        let job = app.run(&dataset, json!({"procedure": "ehd", "detail": detail}));
        let output = folder.run(&format!("shops.csv --procedure ehd --threads 1 --detail {detail} --metrics"), 0);
        let served = app.get(&job_path(&job, "/metrics")).json(200);
        assert_eq!(counts(&serde_json::from_slice(&output.stdout).unwrap()), counts(&served));
    }
    assert_mentions(errors(&folder.run("shops.csv --metrics -o metrics.csv", 2)), "written as JSON");
}

#[test]
fn an_error_in_an_option_shows_the_usage_of_run() {
    assert_mentions(errors(&Folder::new().run("shops.csv --threads 0", 2)), "Usage: hullmark run");
}
