//! What it takes to say what a job of a million units found.

use serde_json::json;

use crate::service::{Service, generate};
use crate::{header, median, timed};

pub fn run() {
    let service = Service::start("");
    let job = service.time(&service.upload(&generate("suite 10by1000000at01"), ""), json!({}), 1);
    header(&["10by1000000at01", "Seconds"]);
    for part in ["findings", "tables/variables", "tables/ranking?limit=10", "summary", "summary?by=class", "report"] {
        let path = format!("/v1/jobs/{}/{part}", job.id);
        println!("| `{part}` | {:.2} |", median((0..3).map(|_| timed(|| service.bytes(&path)).1)));
    }
}
