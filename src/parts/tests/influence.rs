//! Influence and outsiders, against jobs that really lack the unit.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::testing::local;

const UNITS: usize = 14;

/// Small whole numbers, so that there are ties. The last unit is a copy of the first.
fn data(seed: u64) -> String {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut cells = || (0..5).map(|_| random.random_range(1..9).to_string()).collect::<Vec<_>>().join(",");
    let rows: Vec<String> = (1..UNITS).map(|_| cells()).collect();
    let lines = rows.iter().cycle().take(UNITS).enumerate().map(|(unit, row)| format!("u{unit},{row}\n"));
    format!("name,x1,x2,y1,y2,z\n{}", lines.collect::<String>())
}

fn run(model: &Value, more: Value, data: &str, reference: Option<&str>) -> Vec<Value> {
    let mut spec = json!({"id": "name", "inputs": ["x1", "x2"], "outputs": ["y1", "y2"]});
    for options in [model, &more] {
        spec.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    }
    local::run(&spec, data, reference).unwrap().units
}

fn efficiency(unit: &Value) -> f64 {
    unit["efficiency"].as_f64().unwrap_or_else(|| 1.0 / (1.0 + unit["score"].as_f64().unwrap()))
}

#[test]
fn influence_is_what_leaving_each_unit_out_does() {
    let divisions =
        json!([{"name": "a", "inputs": ["x1"], "outputs": ["y1"]}, {"name": "b", "inputs": ["x2"], "outputs": ["y2"]}]);
    let models = [
        json!({}),
        json!({"rts": "crs", "orientation": "output", "procedure": "ehd"}),
        json!({"rts": "fdh"}),
        json!({"fixed": ["x2"], "rts": "nirs"}),
        json!({"weight_restrictions": [{"column": "x1", "per": "x2", "min": 0.5, "max": 2}]}),
        json!({"model": "sbm"}),
        json!({"model": "hyperbolic"}),
        json!({"model": "ebm", "epsilon": 0.5, "ebm_weights": [1, 2]}),
        json!({"model": "nonradial_directional", "undesirable": ["z"], "disposability": "weak"}),
        json!({"model": "composite", "inputs": null, "weight_restrictions": [{"column": "y1", "min_share": 0.3}]}),
        json!({"model": "directional", "undesirable": ["z"], "disposability": "weak"}),
        json!({"model": "cost", "input_prices": {"x1": 1, "x2": "z"}}),
        json!({"model": "two_stage", "intermediates": ["z"]}),
        json!({"model": "network_sbm", "inputs": null, "outputs": null, "divisions": divisions, "links": [{"column": "z", "from": "a", "to": "b"}]}),
        json!({"model": "partial_frontier", "order_m": 5}),
        json!({"model": "cross_efficiency", "rts": "crs"}),
    ];
    for (seed, model) in (0..).zip(&models) {
        let data = data(seed);
        let found = run(model, json!({"influence": true}), &data, None);
        let mut most: Vec<f64> = found.iter().map(efficiency).collect();
        for (absent, unit) in found.iter().enumerate() {
            let without = run(model, json!({"exclude": [unit["id"]]}), &data, None);
            let mut changes = Vec::new();
            for other in (0..UNITS).filter(|&other| other != absent) {
                let then = efficiency(&without[other]);
                changes.push(then - efficiency(&found[other]));
                most[other] = most[other].max(then);
                if found[other]["critical_peer"] == unit["id"] {
                    assert!((found[other]["efficiency_without_peer"].as_f64().unwrap() - then).abs() < 1e-7, "{model}");
                }
            }
            let leverage = (changes.iter().map(|change| change * change).sum::<f64>() / changes.len() as f64).sqrt();
            assert!((unit["leverage"].as_f64().unwrap() - leverage).abs() < 1e-7, "{model}: {unit} against {leverage}");
            let moved = changes.iter().filter(|change| change.abs() > 1e-8).count();
            assert_eq!(unit["units_moved"].as_f64(), Some(moved as f64), "{model}: {unit}");
        }
        for (unit, most) in found.iter().zip(most) {
            let claimed = unit["efficiency_without_peer"].as_f64().unwrap_or_else(|| efficiency(unit));
            assert!((claimed - most).abs() < 1e-7, "{model}: {unit} against {most}");
        }
        assert!(found.iter().any(|unit| unit["leverage"].as_f64() > Some(0.0)), "{model}");
    }
}

#[test]
fn outsiders_are_scored_as_against_a_reference_that_lacks_them() {
    for (seed, model) in (0..).zip([json!({"scale": true}), json!({"rts": "crs"}), json!({"model": "directional"})]) {
        let data = data(seed) + "star,1,1,20,20,1\n";
        let others: Vec<&str> =
            data.lines().filter(|line| !line.starts_with("star") && !line.starts_with("u3,")).collect();
        let expected = run(&model, json!({"reference": "others"}), &data, Some(&others.join("\n")));
        let found = run(&model, json!({"not_peers": ["star", "u3"]}), &data, None);
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(found["status"], expected["status"], "{model}");
            for field in ["score", "scale_efficiency"] {
                let [one, other] = [found, expected].map(|unit| unit[field].as_f64().unwrap_or(-9.0));
                assert!((one - other).abs() < 1e-8, "{model}: {found} against {expected}");
            }
        }
    }
}
