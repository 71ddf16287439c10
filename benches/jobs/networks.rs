//! Cross-efficiency, two stages and networks, against the radial job on the same data.

use serde_json::{Value, json};

use crate::header;
use crate::service::{Service, generate};

pub fn run() {
    let two_stage = json!({"model": "two_stage", "inputs": "x1,x2", "intermediates": "x3,y1", "outputs": "y2,y3"});
    let mut additive = two_stage.clone();
    (additive["aggregation"], additive["rts"]) = (json!("additive"), json!("vrs"));
    let network = |control: &str| {
        json!({
            "model": "network_sbm", "link_control": control,
            "divisions": [{"name": "first", "inputs": "x1,x2", "outputs": "y2"}, {"name": "second", "inputs": "x3", "outputs": "y3"}],
            "links": [{"column": "y1", "from": "first", "to": "second"}],
        })
    };
    header(&["Data", "Model", "Seconds", "Times radial", "Peak MiB"]);
    for family in ["suite", "cobb"] {
        let large = [
            ("`two_stage`", two_stage.clone()),
            ("`two_stage`, additive, `vrs`", additive.clone()),
            ("`cross_efficiency`", json!({"model": "cross_efficiency"})),
        ];
        compare(&format!("{family} 6by100000at01"), &large);
        let small = [("`network_sbm`", network("free")), ("`network_sbm`, fixed links", network("fixed"))];
        compare(&format!("{family} 6by10000at01"), &small);
    }
}

fn compare(data: &str, jobs: &[(&str, Value)]) {
    let service = Service::start("");
    let dataset = service.upload(&generate(data), "");
    let radial = service.time(&dataset, json!({}), 3).seconds;
    for (name, spec) in jobs {
        let seconds = service.time(&dataset, spec.clone(), 3).seconds;
        let (times, peak) = (seconds / radial, service.peak_mib());
        println!("| {data} | {name} | {seconds:.2} | {times:.1} | {peak:.0} |");
    }
}
