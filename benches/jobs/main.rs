//! Whole jobs through the real service, timed from submitting until they have succeeded, as the
//! Markdown tables of `docs/performance.md`. Name sections to run only those:
//!
//!     cargo bench --bench jobs -- targets models

mod cliffs;
mod networks;
mod panels;
mod regression;
mod service;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};
use service::{Service, generate};

/// Outside data, and the script that times the baseline. Generated twins stand in without them.
const REFERENCE: &str = "../shared";
const PAPER_FILE: &str = "data/paper/05by100000at01.csv";

fn main() {
    let sections: &[(&str, fn())] = &[
        ("targets", targets),
        ("families", families),
        ("models", models),
        ("networks", networks::run),
        ("panels", panels::run),
        ("regression", regression::run),
        ("bootstraps", cliffs::bootstraps),
        ("cliffs", cliffs::run),
        ("vectors", vectors),
        ("formats", formats),
        ("growth", growth),
        ("largest", largest),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted =
        |name: &str| if wanted.is_empty() { name != "largest" } else { wanted.iter().any(|wanted| wanted == name) };
    for (name, section) in sections.iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n## {name}\n");
        section();
    }
}

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// A reference file with the query that gives its roles, or else generated data of its shape.
fn reference_or(file: &str, query: &'static str, twin: &str) -> (Vec<u8>, &'static str) {
    std::fs::read(Path::new(REFERENCE).join(file)).map(|csv| (csv, query)).unwrap_or_else(|_| {
        eprintln!("{file} is not here: using {twin} in its place");
        (generate(twin), "")
    })
}

/// The seconds of sequential BuildHull on one warm HiGHS model: by the reference script if it is
/// here and runs, else by our own HiGHS back end.
fn baseline(service: &Service, csv: &[u8], query: &str, inputs: usize) -> f64 {
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    std::fs::write(&file, csv).expect("room for the data");
    let script = Command::new("python3")
        .arg(Path::new(REFERENCE).join("tools/highs_baseline.py"))
        .arg(file.path())
        .arg(inputs.to_string())
        .output();
    let printed = script.map(|done| String::from_utf8_lossy(&done.stdout).into_owned()).unwrap_or_default();
    printed.split_whitespace().nth(2).and_then(|seconds| seconds.parse().ok()).unwrap_or_else(|| {
        eprintln!("the baseline script did not run: timing our own HiGHS back end in its place");
        let spec = json!({"procedure": "buildhull", "solver": "highs", "threads": 1, "detail": "frontier"});
        service.time(&service.upload(csv, query), spec, 1).seconds
    })
}

fn targets() {
    let service = Service::start("");
    let (paper, query) = reference_or(PAPER_FILE, "?inputs=1-2&outputs=3-5", "suite 05by100000at01");
    let (ten, b) = (generate("suite 10by25000at10"), median((0..3).map(|_| baseline(&service, &paper, query, 2))));
    println!("B = {b:.2} s\n");
    header(&["Work", "Threads", "Seconds", "Measured", "Target"]);
    for (name, csv, query, procedure, base, target) in [
        ("The paper's file, frontier", &paper, query, "auto", b, 150),
        ("The same by `buildhull`", &paper, query, "buildhull", b, 50),
        ("suite 10by25000at10, frontier", &ten, "", "auto", baseline(&service, &ten, "", 5), 200),
    ] {
        let seconds = service
            .time(&service.upload(csv, query), json!({"procedure": procedure, "detail": "frontier", "threads": 1}), 7)
            .seconds;
        println!("| {name} | 1 | {seconds:.3} | {:.0} × its baseline | {target} × |", base / seconds);
    }
    let row = |name: &str, seconds: f64, target: f64| {
        println!("| {name} | 2 | {seconds:.3} | {:.4} B | {target} B |", seconds / b)
    };
    let time = |dataset: &str, detail: &str, orientation: &str| {
        service.time(dataset, json!({"detail": detail, "orientation": orientation, "threads": 2}), 5).seconds
    };
    let hard = service.upload(&generate("suite 20by100000at25"), "");
    row("suite 20by100000at25, frontier", time(&hard, "frontier", "input"), 0.18);
    row("suite 20by100000at25, scores, input", time(&hard, "scores", "input"), 0.43);
    row("suite 20by100000at25, scores, output", time(&hard, "scores", "output"), 0.43);
    for (data, target) in [("cobb 10by100000", 0.37), ("shallow 10by100000at10", 0.2)] {
        row(&format!("{data}, scores"), time(&service.upload(&generate(data), ""), "scores", "input"), target);
    }

    let (alone, million) = (Service::start(""), generate("suite 10by1000000at01"));
    let (dataset, upload) = timed(|| alone.upload(&million, ""));
    row("suite 10by1000000at01, uploaded and stored", upload, 0.25);
    let job = alone.time(&dataset, json!({"threads": 2}), 1);
    row("suite 10by1000000at01, full detail", job.seconds, 1.5);
    alone.download(&job);
    println!(
        "| The server's peak through that upload, job and download | 2 | | {:.0} MiB | 1,024 MiB |",
        alone.peak_mib()
    );

    let spec = |detail: &str, threads: usize| json!({"detail": detail, "threads": threads});
    for (name, service, dataset, specs, target) in [
        (
            "20by100000at25, frontier, one thread against two",
            &service,
            &hard,
            [spec("frontier", 1), spec("frontier", 2)],
            1.7,
        ),
        (
            "20by100000at25, scores, one thread against two",
            &service,
            &hard,
            [spec("scores", 1), spec("scores", 2)],
            1.7,
        ),
        ("20by100000at25, full detail against scores", &service, &hard, [spec("full", 2), spec("scores", 2)], 1.5),
        ("10by1000000at01, full detail against scores", &alone, &dataset, [spec("full", 2), spec("scores", 2)], 1.5),
    ] {
        // In turns, since a shared machine's speed drifts.
        let ratio = |_| specs.clone().map(|spec| service.time(dataset, spec, 1).seconds);
        println!(
            "| {name} | | | {:.2} × | {target} × |",
            median((0..5).map(ratio).map(|[first, second]| first / second))
        );
    }
    row("70 units, one multipart request with `?wait`", one_request(&service), 0.003);
    let (farms, query) = reference_or("data/real/milkprod.csv", "?inputs=energy,vet,cows&outputs=milk", "cobb 4by108");
    row(
        "108 dairy farms, 2,000 bootstrap replications",
        service.time(&service.upload(&farms, query), json!({"bootstrap": {}, "threads": 2}), 5).seconds,
        0.05,
    );
}

fn one_request(service: &Service) -> f64 {
    let head = b"--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\n";
    let form = [&head[..], &generate("cobb 8by70"), b"\r\n--cut--\r\n"].concat();
    let time = |_| {
        let began = Instant::now();
        assert_eq!(service.post("/v1/jobs?wait=60", "multipart/form-data; boundary=cut", &form)["status"], "succeeded");
        began.elapsed().as_secs_f64()
    };
    median((0..21).map(time))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The same million rows, uploaded and stored from each format.
fn formats() {
    let (service, csv) = (Service::start(""), generate("suite 10by1000000at01"));
    let parquet = service.rows(&service.upload(&csv, ""), "parquet");
    // In turns, since a shared machine's speed drifts.
    let runs: Vec<_> = (0..5).map(|_| [&csv, &parquet].map(|file| timed(|| service.upload(file, "")).1)).collect();
    header(&["Format", "MB", "Seconds"]);
    for (index, (name, file)) in [("CSV", &csv), ("Parquet", &parquet)].into_iter().enumerate() {
        println!("| {name} | {} | {:.2} |", file.len() / 1_000_000, median(runs.iter().map(|run| run[index])));
    }
}

fn families() {
    let service = Service::start("");
    header(&[
        "Data",
        "Frame",
        "Frontier",
        "Scores",
        "Full",
        "Serial share",
        "Pivots, scans per score",
        "2,000 units: native",
        "HiGHS",
    ]);
    for family in ["suite", "shallow", "cobb", "uniform", "grid"] {
        let [large, small] =
            ["10by100000at10", "10by2000at10"].map(|shape| service.upload(&generate(&format!("{family} {shape}")), ""));
        let [frontier, scores, full] =
            ["frontier", "scores", "full"].map(|detail| service.time(&large, json!({"detail": detail}), 3));
        let [native, highs] = ["native", "highs"]
            .map(|solver| service.time(&small, json!({"detail": "scores", "solver": solver}), 1).seconds);
        // On one thread the serial part is timed against all the work.
        let metrics = service.metrics(&service.time(&large, json!({"detail": "scores", "threads": 1}), 1));
        let number = |pointer: &str| metrics.pointer(pointer).and_then(Value::as_f64).expect("a metric");
        let per_lp = |what: &str| number(&format!("/steps/2/{what}")) / number("/steps/2/lps");
        println!(
            "| {family} | {} | {:.2} | {:.2} | {:.2} | {:.1}% | {:.0}, {:.1} | {native:.3} | {highs:.2} |",
            metrics["frontier_size"],
            frontier.seconds,
            scores.seconds,
            full.seconds,
            100.0 * number("/serial_seconds") / (number("/phase1/seconds") + number("/phase2/seconds")),
            per_lp("pivots"),
            per_lp("scans"),
        );
    }
}

fn models() {
    let service = Service::start("");
    // Prices that differ from unit to unit, and a period: two of 50,000 units each.
    let line = |(row, line): (usize, &str)| match row {
        0 => format!("id,period,p1,p2,p3,p4,p5,{line}\n"),
        _ => format!(
            "{},{},{}{line}\n",
            (row - 1) / 2,
            row % 2,
            [3, 5, 7, 11, 13].map(|cycle| format!("{},", 10 + row % cycle)).concat()
        ),
    };
    let csv: String =
        String::from_utf8(generate("suite 10by100000at01")).expect("text").lines().enumerate().map(line).collect();
    let (dataset, prices) = (service.upload(csv.as_bytes(), ""), "p1,p2,p3,p4,p5");
    let radial = service.time(&dataset, json!({}), 3).seconds;
    header(&["Spec", "Seconds", "Times radial"]);
    for spec in [
        json!({"model": "radial"}),
        json!({"scale": true}),
        json!({"super_efficiency": true}),
        json!({"fixed": "x1"}),
        json!({"period": "period"}),
        json!({"reference": dataset}),
        json!({"model": "directional"}),
        json!({"model": "additive"}),
        json!({"model": "sbm"}),
        json!({"model": "sbm", "orientation": "input"}),
        json!({"model": "sbm", "orientation": "output"}),
        json!({"model": "sbm", "super_efficiency": true}),
        json!({"model": "sbm", "undesirable": "y5"}),
        json!({"model": "cost", "input_prices": prices}),
        json!({"model": "revenue", "output_prices": prices}),
        json!({"model": "malmquist", "period": "period"}),
        json!({"model": "profit", "input_prices": prices, "output_prices": prices}),
        json!({"weight_restrictions": [
            {"column": "x2", "per": "x1", "min": 0.5, "max": 2},
            {"column": "x3", "per": "x1", "min": 0.5, "max": 2},
            {"column": "y2", "per": "y1", "min": 0.5, "max": 2},
        ]}),
        json!({"rts": "fdh"}),
    ] {
        let seconds = service.time(&dataset, spec.clone(), 3).seconds;
        println!("| `{}` | {seconds:.2} | {:.1} |", spec.to_string().replace(&dataset, "…"), seconds / radial);
    }
}

fn vectors() {
    header(&["`HULLMARK_VECTORS`", "suite 20by100000at25", "cobb 10by100000", "shallow 10by100000at10"]);
    let files = ["suite 20by100000at25", "cobb 10by100000", "shallow 10by100000at10"].map(generate);
    for path in ["avx512", "avx2", "portable"] {
        let service = Service::start(path);
        let times = files.each_ref().map(|csv| {
            format!("{:.2}", service.time(&service.upload(csv, ""), json!({"detail": "scores"}), 1).seconds)
        });
        println!("| {path} | {} |", times.join(" | "));
    }
}

fn growth() {
    sizes(&["10by10000at10", "10by100000at01", "10by100000at10", "10by1000000at01"]);
}

/// As many rows and cells as a file may have. It takes long, so it runs only when named.
fn largest() {
    sizes(&["30by1000000at01", "10by10000000at01"]);
}

fn sizes(shapes: &[&str]) {
    header(&["Data, full detail", "Frame", "Upload", "Job", "Download", "Peak MiB"]);
    for shape in shapes {
        let (service, csv) = (Service::start(""), generate(&format!("suite {shape}")));
        let (dataset, upload) = timed(|| service.upload(&csv, ""));
        let job = service.time(&dataset, json!({}), 1);
        let ((), download) = timed(|| service.download(&job));
        println!(
            "| suite {shape} | {} | {upload:.2} | {:.2} | {download:.2} | {:.0} |",
            service.metrics(&job)["frontier_size"],
            job.seconds,
            service.peak_mib()
        );
    }
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64())
}
