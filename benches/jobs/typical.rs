//! Ordinary jobs in seconds, and Phase 1 beside a general LP solver.

use std::time::Instant;

use serde_json::json;

use crate::service::{Service, generate};
use crate::{header, median, reference_or};

const PAPER_FILE: &str = "data/paper/05by100000at01.csv";
const PAPER_ROLES: &str = "?inputs=1-2&outputs=3-5";

pub fn run() {
    let service = Service::start("");
    header(&["Data", "Job", "Seconds"]);
    println!("| 70 units | Upload and job in one request | {:.3} |", one_request(&service));
    let (hospitals, farms) =
        ("?inputs=labor,capital&outputs=inpatients,outpatients", "?inputs=x1,x2,x3,x4,x5,x6&outputs=y1,y2,y3,y4");
    for (file, query, twin, spec) in [
        ("data/real/japan_hospitals.csv", hospitals, "cobb 4by958", json!({})),
        ("data/real/japan_hospitals.csv", hospitals, "cobb 4by958", json!({"model": "sbm"})),
        ("data/real/norway_dairy_pooled.csv", farms, "cobb 10by2727", json!({})),
        (PAPER_FILE, PAPER_ROLES, "suite 05by100000at01", json!({"detail": "scores"})),
    ] {
        let (csv, query) = reference_or(file, query, twin);
        println!("| {file} | `{spec}` | {:.3} |", service.time(&service.upload(&csv, query), spec.clone(), 5).seconds);
    }
    let hard = service.upload(&generate("suite 20by100000at25"), "");
    for spec in [json!({"detail": "frontier"}), json!({"detail": "scores"}), json!({"detail": "scores", "threads": 1})]
    {
        println!("| suite 20by100000at25 | `{spec}` | {:.2} |", service.time(&hard, spec.clone(), 3).seconds);
    }
    for data in ["cobb 20by100000", "cobb 06by1000000"] {
        let seconds = service.time(&service.upload(&generate(data), ""), json!({"detail": "scores"}), 1).seconds;
        println!("| {data} | Scores alone | {seconds:.2} |");
    }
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

pub fn baselines() {
    let service = Service::start("");
    let (paper, query) = reference_or(PAPER_FILE, PAPER_ROLES, "suite 05by100000at01");
    header(&["Frontier on one thread", "Procedure", "Seconds", "Times faster than BuildHull on HiGHS"]);
    for (name, csv, query) in
        [("The paper's file", paper, query), ("suite 10by25000at10", generate("suite 10by25000at10"), "")]
    {
        let dataset = service.upload(&csv, query);
        let slow = on_highs(&service, &dataset);
        for procedure in ["auto", "buildhull"] {
            let seconds =
                service.time(&dataset, json!({"procedure": procedure, "detail": "frontier", "threads": 1}), 7).seconds;
            println!("| {name} | `{procedure}` | {seconds:.3} | {:.0} |", slow / seconds);
        }
    }
}

/// The seconds of sequential BuildHull on one warm HiGHS model.
fn on_highs(service: &Service, dataset: &str) -> f64 {
    let spec = json!({"procedure": "buildhull", "solver": "highs", "threads": 1, "detail": "frontier"});
    service.time(dataset, spec, 1).seconds
}
