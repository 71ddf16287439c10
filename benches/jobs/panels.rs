//! Panels: each pool and the global index, beside the same measure on the same rows with no period.

use serde_json::{Value, json};

use crate::service::Service;
use crate::{generate, header};

const PERIODS: usize = 10;

pub fn run() {
    let service = Service::start("");
    let line = |(row, line): (usize, &str)| match row {
        0 => format!("id,period,{line}\n"),
        _ => format!("{},{},{line}\n", (row - 1) / PERIODS, (row - 1) % PERIODS),
    };
    let csv: String =
        String::from_utf8(generate("suite 10by100000at01")).expect("text").lines().enumerate().map(line).collect();
    let dataset = service.upload(csv.as_bytes(), "");
    header(&["Measure", "No period, seconds", "`own`", "`global`", "`sequential`", "Global index"]);
    for (name, options) in [
        ("radial", json!({})),
        ("directional", json!({"undesirable": "y5", "direction": "outputs"})),
        ("directional", json!({"undesirable": "y5", "direction": "outputs", "disposability": "weak"})),
        ("sbm", json!({"undesirable": "y5"})),
    ] {
        let seconds = |mut spec: Value| {
            let members = spec.as_object_mut().expect("an object");
            members.extend(options.as_object().expect("an object").clone());
            members.insert("rts".into(), "crs".into());
            service.time(&dataset, spec, 1).seconds
        };
        let alone = seconds(json!({"model": name}));
        let pools =
            ["own", "global", "sequential"].map(|pool| json!({"model": name, "period": "period", "pool": pool}));
        let index = json!({"model": "malmquist", "measure": name, "period": "period", "pool": "global"});
        let ratios: Vec<String> =
            pools.into_iter().chain([index]).map(|spec| format!("{:.1} ×", seconds(spec) / alone)).collect();
        println!("| {name} `{options}` | {alone:.2} | {} |", ratios.join(" | "));
    }
}
