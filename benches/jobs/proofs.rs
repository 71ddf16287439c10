//! What it costs to keep a proof of every score, and to check one.

use std::process::Command;

use serde_json::json;

use crate::service::{BINARY, Service, generate};
use crate::{header, median, timed};

pub fn run() {
    let service = Service::start("");
    let large = service.upload(&generate("suite 10by100000at01"), "");
    header(&["10by100000at01", "Seconds", "With `proof`", "Times as long"]);
    for model in ["radial", "directional", "additive", "sbm"] {
        // In turns, since a shared machine's speed drifts.
        let time = |proof: bool| service.time(&large, json!({"model": model, "proof": proof}), 1).seconds;
        let runs: Vec<_> = (0..5).map(|_| [false, true].map(time)).collect();
        let [plain, proving] = [0, 1].map(|index| median(runs.iter().map(|run| run[index])));
        println!("| `{model}` | {plain:.2} | {proving:.2} | {:.2} |", proving / plain);
    }

    let small = service.upload(&generate("suite 10by10000at10"), "");
    println!();
    header(&["10by10000at10", "A `standard` job", "`hullmark verify`", "Times as long"]);
    for model in ["radial", "sbm"] {
        let standard = service.time(&small, json!({"model": model, "procedure": "standard"}), 3).seconds;
        let job = service.time(&small, json!({"model": model, "proof": true}), 1);
        let bundle = tempfile::NamedTempFile::new().expect("a scratch file");
        std::fs::write(&bundle, service.bytes(&format!("/v1/jobs/{}/proof", job.id))).expect("room for the bundle");
        let verify = || {
            let checked = Command::new(BINARY).arg("verify").arg(bundle.path()).output().expect("the program runs");
            assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
        };
        let seconds = median((0..3).map(|_| timed(verify).1));
        println!("| `{model}` | {standard:.2} | {seconds:.2} | {:.1} |", seconds / standard);
    }
}
