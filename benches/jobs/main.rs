//! Whole jobs through the real service, timed from submitting until they have succeeded, as the
//! Markdown tables of `docs/performance.md`. Name sections to run only those:
//!
//!     cargo bench --bench jobs -- typical models

mod cliffs;
mod dynamic;
mod findings;
mod inference;
mod networks;
mod panels;
mod preparing;
mod proofs;
mod regression;
mod service;
mod team;
mod typical;

use std::path::Path;
use std::time::Instant;

use serde_json::{Value, json};
use service::{Service, generate};

/// Outside data. Generated twins stand in without it.
const REFERENCE: &str = "../shared";

fn main() {
    let sections: &[(&str, fn())] = &[
        ("typical", typical::run),
        ("baselines", typical::baselines),
        ("families", families),
        ("models", models),
        ("networks", networks::run),
        ("dynamic", dynamic::run),
        ("panels", panels::run),
        ("regression", regression::run),
        ("proofs", proofs::run),
        ("findings", findings::run),
        ("bootstraps", cliffs::bootstraps),
        ("inference", inference::run),
        ("cliffs", cliffs::run),
        ("vectors", vectors),
        ("formats", formats),
        ("preparing", preparing::run),
        ("lists", team::lists),
        ("simulation", team::simulation),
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
    let each_column = |bound: &str, limit: f64| -> Vec<Value> {
        let columns = (1..=5).flat_map(|index| [format!("x{index}"), format!("y{index}")]);
        columns.map(|column| json!({"column": column, bound: limit})).collect()
    };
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
        json!({"model": "luenberger", "period": "period"}),
        json!({"model": "hicks_moorsteen", "period": "period"}),
        json!({"model": "malmquist", "period": "period", "pool": "global"}),
        json!({"model": "hicks_moorsteen", "period": "period", "pool": "global"}),
        json!({"category": "p2"}),
        json!({"model": "nonradial_directional"}),
        json!({"model": "nonradial_directional", "undesirable": "y5", "disposability": "weak"}),
        json!({"model": "ebm"}),
        json!({"model": "ebm", "orientation": "none"}),
        json!({"model": "hyperbolic"}),
        json!({"model": "composite"}),
        json!({"weight_restrictions": each_column("min", 1e-6)}),
        json!({"weight_restrictions": each_column("min_share", 0.05)}),
        json!({"model": "directional", "undesirable": "y5", "shadow_prices": {"y1": 1}}),
        json!({"model": "directional", "undesirable": "y5", "shadow_prices": {"y1": 1}, "disposability": "weak"}),
    ] {
        let seconds = service.time(&dataset, spec.clone(), 3).seconds;
        println!("| `{}` | {seconds:.2} | {:.1} |", spec.to_string().replace(&dataset, "…"), seconds / radial);
    }
}

fn vectors() {
    header(&["Scores", "`avx2`, times the fastest", "`portable`, times the fastest"]);
    let services = ["", "avx2", "portable"].map(Service::start);
    for data in ["suite 10by100000at01", "suite 20by25000at25"] {
        let csv = generate(data);
        let [fastest, avx2, portable] =
            services.each_ref().map(|it| it.time(&it.upload(&csv, ""), json!({"detail": "scores"}), 1).seconds);
        println!("| {data} | {:.1} | {:.1} |", avx2 / fastest, portable / fastest);
    }
}

fn growth() {
    sizes(&["10by10000at10", "10by1000000at01"]);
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
