//! Intervals, tests and influence, each beside the job that it is held to.

use serde_json::{Value, json};

use crate::service::{Service, generate};
use crate::{header, median, reference_or};

pub fn run() {
    let service = Service::start("");
    let query = "?inputs=labor,capital&outputs=inpatients,outpatients";
    let (hospitals, query) = reference_or("data/real/japan_hospitals.csv", query, "cobb 4by958");
    let hospitals = service.upload(&hospitals, query);
    let panel =
        match reference_or("data/real/china_industry_panel.csv", "?inputs=Capital,Labor&outputs=GIOV", "cobb 3by155") {
            (twin, "") => service.upload(&five_periods(twin), ""),
            (csv, query) => service.upload(&csv, query),
        };
    let large = service.upload(&generate("suite 10by100000at01"), "");
    let smoothed = || json!({"bootstrap": true});
    let rows = [
        ("Subsampling", &hospitals, json!({"bootstrap": "subsampling"}), smoothed()),
        ("`mean`", &hospitals, json!({"tests": "mean"}), smoothed()),
        ("`scale`", &hospitals, json!({"tests": "scale"}), smoothed()),
        ("`convexity`", &hospitals, json!({"tests": "convexity"}), smoothed()),
        (
            "A Malmquist bootstrap",
            &panel,
            json!({"model": "malmquist", "period": "period", "bootstrap": true}),
            json!({"period": "period", "bootstrap": true}),
        ),
        ("`influence`", &large, json!({"influence": true}), json!({})),
    ];
    header(&["Work", "Seconds", "Beside", "Times that"]);
    for (label, dataset, spec, baseline) in rows {
        let time = |spec: &Value| {
            let mut spec = spec.clone();
            spec["detail"] = "scores".into();
            service.time(dataset, spec, 1).seconds
        };
        // In turns, since a shared machine's speed drifts.
        let runs: Vec<_> = (0..3).map(|_| [&spec, &baseline].map(time)).collect();
        let [own, beside] = [0, 1].map(|at| median(runs.iter().map(|run| run[at])));
        println!("| {label} | {own:.2} | {beside:.2} | {:.1} |", own / beside);
    }
}

/// Deals the rows out to named units, five to each.
fn five_periods(csv: Vec<u8>) -> Vec<u8> {
    let line = |(row, line): (usize, &str)| match row.checked_sub(1) {
        None => format!("id,period,{line}\n"),
        Some(row) => format!("unit {},{},{line}\n", row / 5, row % 5),
    };
    String::from_utf8(csv).expect("text").lines().enumerate().map(line).collect::<String>().into_bytes()
}
