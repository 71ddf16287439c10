//! The second stage, beside the bootstrap of the same data.

use serde_json::json;

use crate::service::{Service, generate};

pub fn run() {
    let service = Service::start("");
    crate::header(&["Data", "Spec", "Seconds"]);
    for (shape, specs) in [
        ("6by300", [json!({"bootstrap": true}), json!({"covariates": "age,region"})]),
        ("6by100000", [json!({}), json!({"covariates": "age,region", "regression": "tobit"})]),
    ] {
        let dataset = service.upload(with_covariates(generate(&format!("cobb {shape}"))).as_bytes(), "");
        for spec in specs {
            println!("| cobb {shape} | `{spec}` | {:.2} |", service.time(&dataset, spec.clone(), 5).seconds);
        }
    }
}

/// Adds a number and a text column of three values, which make four terms with the intercept.
fn with_covariates(csv: Vec<u8>) -> String {
    let line = |(row, line): (usize, &str)| match row {
        0 => format!("{line},age,region\n"),
        _ => format!("{line},{},{}\n", row % 17, ["east", "north", "west"][row % 3]),
    };
    String::from_utf8(csv).expect("text").lines().enumerate().map(line).collect()
}
