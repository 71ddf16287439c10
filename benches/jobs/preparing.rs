//! Each step of preparing a million rows, beside reading their CSV.

use serde_json::json;

use crate::service::{Service, generate};
use crate::{header, median, timed};

pub fn run() {
    let csv = String::from_utf8(generate("suite 10by1000000at01")).expect("text");
    let (titles, rows) = csv.split_once('\n').expect("a header");
    let variables: Vec<&str> = titles.split(',').rev().take(10).collect();
    // 200,000 firms in five years, and the same rows cut into two files in opposite orders.
    let cells = |row: &str, part: std::ops::Range<usize>| row.rsplit(',').collect::<Vec<_>>()[part].join(",");
    let file = |part: std::ops::Range<usize>, is_reversed: bool| {
        let line = |(at, row)| format!("firm {},{},{}\n", at % 200_000, 2020 + at / 200_000, cells(row, part.clone()));
        let mut lines: Vec<String> = rows.lines().enumerate().map(line).collect();
        if is_reversed {
            lines.reverse();
        }
        format!("firm,year,{}\n{}", variables[part.clone()].join(","), lines.concat()).into_bytes()
    };
    let (service, whole) = (Service::start(""), file(0..10, false));
    let [panel, left, right] = [&whole, &file(0..5, false), &file(5..10, true)].map(|file| service.upload(file, ""));
    let formula = format!("ratio = log({} + 1) / {}", variables[0], variables[9]);
    let steps = [
        (
            "`where` that keeps four years, with `compute`",
            json!({"from": [panel], "where": "year>2020", "compute": formula}),
        ),
        ("`average_by` firm", json!({"from": [panel], "average_by": "firm"})),
        (
            "A join of two halves by firm and year",
            json!({"from": [left, right], "combine": "columns", "key": "firm,year"}),
        ),
    ];
    header(&["A million rows", "Seconds", "Reading the CSV", "Times that"]);
    for (label, options) in steps {
        let derive = || service.post("/v1/datasets/derive", "application/json", options.to_string().as_bytes());
        // In turns, since a shared machine's speed drifts.
        let runs: Vec<_> = (0..5).map(|_| [timed(derive).1, timed(|| service.upload(&whole, "")).1]).collect();
        let [own, reading] = [0, 1].map(|at| median(runs.iter().map(|run| run[at])));
        println!("| {label} | {own:.2} | {reading:.2} | {:.2} |", own / reading);
    }
}
