//! Small tables on which two options once met badly, with their values in rational arithmetic.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::dea::{Halt, Rts};
use crate::dea::{Procedure, Solver};
use crate::parts::{Analysis, Settings, unsolved};
use crate::testing::local::{self, Ran, table_of};
use crate::testing::{CONVEX, PROCEDURES, SOLVERS, assert_close};
use crate::verify::verify;

/// `area` is fixed, and a restriction lets B and D trade what they have too much of for all their `staff`.
const OFFICES: &str = "id,staff,area,visits\nA,10,20,100\nB,12,90,40\nC,20,30,120\nD,8,60,30\n";

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/exact")
}

fn merged(mut spec: Value, more: Value) -> Value {
    more.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
    spec
}

/// Runs a job with its proof, which must hold.
#[track_caller]
fn proved(spec: Value, csv: &str, reference: Option<&str>) -> Ran {
    let ran = local::run(&merged(spec, json!({"proof": true})), csv, reference).unwrap();
    let verdict = verify(ran.bundle.as_ref().unwrap()).unwrap();
    assert!(verdict.holds(), "{verdict}");
    ran
}

fn column(ran: &Ran, field: &str) -> Value {
    ran.units.iter().map(|unit| unit[field].clone()).collect()
}

fn free_production(ran: &Ran) -> Option<&str> {
    ran.warnings.iter().find(|warning| warning.code == "free_production").map(|warning| &warning.message[..])
}

fn offices(more: Value) -> Value {
    let restrictions = json!([{"column": "area", "per": "staff", "min": 0.25}]);
    merged(
        json!({"inputs": ["staff", "area"], "outputs": ["visits"], "fixed": ["area"], "weight_restrictions": restrictions}),
        more,
    )
}

#[test]
fn each_case_has_its_exact_values_under_every_procedure_and_solver() {
    let paths = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|it| it == "json")).collect();
    assert_eq!(cases.len(), 8);
    for path in cases {
        let case: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        for (procedure, solver) in
            PROCEDURES.into_iter().flat_map(|procedure| SOLVERS.map(|solver| (procedure, solver)))
        {
            if procedure == Procedure::Lexicographic && solver != Solver::Native {
                continue;
            }
            let spec = merged(case["job"].clone(), json!({"procedure": procedure, "solver": solver}));
            let ran = local::run(&spec, case["csv"].as_str().unwrap(), None).unwrap();
            for expected in case["expect"].as_array().unwrap() {
                let unit = &ran.units[expected["row"].as_u64().unwrap() as usize - 1];
                for (field, value) in expected.as_object().unwrap() {
                    let found = unit.pointer(&format!("/{}", field.replace('.', "/"))).unwrap();
                    let what = format!("{field} of {} in {} by {spec}", unit["id"], path.display());
                    assert_eq!(found.as_str(), value.as_str(), "{what}");
                    assert_close(found.as_f64(), value.as_f64(), 1e-5, what);
                }
            }
        }
    }
}

#[test]
fn theta_stops_at_zero_with_a_warning_that_names_the_units() {
    for detail in ["full", "scores"] {
        let ran = local::run(&offices(json!({"detail": detail})), OFFICES, None).unwrap();
        assert_eq!(column(&ran, "score"), json!([1, 0, 1, 0]));
        let warning = free_production(&ran).unwrap();
        assert!(
            warning.contains(r#"let 2 units make their outputs from nothing: "B" (row 2, line 3) and "D""#),
            "{warning}"
        );
    }
    let ran = proved(offices(json!({})), OFFICES, None);
    assert_eq!((&ran.units[1]["targets"]["staff"], &ran.units[1]["slacks"]["staff"]), (&json!(0), &json!(0)));
    assert_eq!(free_production(&proved(offices(json!({"fixed": []})), OFFICES, None)), None);
}

#[test]
fn a_directional_step_stops_where_theta_does() {
    let ran = proved(offices(json!({"model": "directional", "direction": "inputs"})), OFFICES, None);
    assert_eq!(column(&ran, "score"), json!([0, 1, 0, 1]));
    assert!(free_production(&ran).is_some());
}

#[test]
fn an_index_has_no_value_where_theta_is_zero() {
    let panel = "id,year,staff,area,visits\nA,1,10,20,100\nB,1,12,90,100\nA,2,10,20,100\nB,2,12,80,100\n";
    let ran = proved(offices(json!({"model": "malmquist", "period": "year"})), panel, None);
    assert_eq!((column(&ran, "status"), column(&ran, "score")), (json!(["ok", "unbounded"]), json!([1, null])));
    assert!(free_production(&ran).is_some());
}

#[test]
fn a_phi_that_would_be_negative_is_infeasible() {
    // To make 30 of the fixed output, A must give up 20 of the other, of which it has 10: φ = −2.
    let spec = json!({
        "inputs": ["x"], "outputs": ["y", "duty"], "fixed": ["duty"], "orientation": "output", "reference": "other",
        "weight_restrictions": [{"column": "duty", "per": "y", "max": 1}],
    });
    let ran = proved(spec, "id,x,y,duty\nB,1,5,30\nC,1,5,15\n", Some("id,x,y,duty\nA,1,10,10\n"));
    assert_eq!((column(&ran, "status"), column(&ran, "score")), (json!(["infeasible", "ok"]), json!([null, 1])));
}

#[test]
fn a_unit_with_the_best_of_everything_has_no_range_to_move_along() {
    // A's row of the second year is beyond the first year's frontier, and its direction is zero.
    let panel = "id,year,x,y\nA,1,2,3\nB,1,4,2\nA,2,1,5\nB,2,3,2\n";
    let spec = json!({"model": "malmquist", "measure": "directional", "direction": "range", "rts": "vrs", "period": "year", "inputs": ["x"], "outputs": ["y"]});
    assert_eq!(column(&proved(spec, panel, None), "status"), json!(["infeasible", "ok"]));
}

#[test]
fn under_super_efficiency_a_unit_with_nobody_to_compare_with_is_infeasible() {
    for (model, rts) in ["radial", "sbm"].into_iter().flat_map(|model| CONVEX.map(|rts| (model, rts))) {
        let mut spec = json!({"model": model, "rts": rts, "super_efficiency": true, "period": "year", "inputs": ["x"], "outputs": ["y"]});
        if model == "sbm" {
            spec["undesirable"] = json!(["b"]);
        }
        let ran = proved(spec, "id,year,x,y,b\nA,1,14,49,21\nA,2,48,0,2\n", None);
        assert_eq!(column(&ran, "status"), json!(["infeasible", "infeasible"]), "{model} under {rts}");
    }
}

#[test]
fn a_unit_with_nothing_to_scale_leaves_the_tiers_when_it_is_extreme_whatever_the_procedure() {
    // A and its copy leave with the first tier, and B with the second. Until then B holds E at θ = 0.
    let csv = "id,x,y\nA,0,5\nA2,0,5\nB,0,3\nC,2,4\nD,3,6\nE,2,2\n";
    for procedure in PROCEDURES {
        let spec = json!({"inputs": ["x"], "outputs": ["y"], "rts": "vrs", "tiers": true, "procedure": procedure});
        let ran = local::run(&spec, csv, None).unwrap();
        assert_eq!(column(&ran, "tier"), json!([null, null, null, 2, 1, 3]), "{procedure}");
    }
}

#[test]
fn the_ends_of_a_stage_exist_or_not_whatever_the_procedure() {
    let csv = std::fs::read_to_string(folder().join("stage_ends_differ_by_procedure.csv")).unwrap();
    let spec = json!({
        "model": "two_stage", "aggregation": "additive", "rts": Rts::Ndrs,
        "inputs": ["x1", "x2", "x4"], "intermediates": ["z1"], "outputs": ["y2"],
    });
    let ends = |procedure| {
        let ran = local::run(&merged(spec.clone(), json!({"procedure": procedure})), &csv, None).unwrap();
        ran.units
            .iter()
            .map(|unit| ["stage1_min", "stage1_max", "stage2_min", "stage2_max"].map(|end| unit[end].is_null()))
            .collect::<Vec<_>>()
    };
    let usual = ends(PROCEDURES[0]);
    assert!(usual.iter().any(|ends| ends[3]) && usual.iter().any(|ends| !ends[3]));
    PROCEDURES.into_iter().for_each(|procedure| assert_eq!(ends(procedure), usual, "{procedure}"));
}

#[test]
fn a_network_unit_that_is_its_own_peer_has_no_slack_where_it_has_a_zero() {
    let csv = "name,x1,x2,x3,y1,y2,z1\n\
        u16,222.2,0,2.713,1658,12.18,16430\n\
        u3,24.79,5.84,49290,14440,93430,4.851\n\
        u12,25.24,197.1,1250,267,0,4748\n\
        u17,16.12,12090,0,8.64,14860,3433\n\
        u15,27940,25080,375.2,25.56,62.5,19.29\n\
        u11,1.269,25.59,8437,2845,0,1615\n\
        u14,42450,6.931,573.7,69990,0,6968\n\
        u6,0,15400,30.32,4493,0,3.218\n\
        u7,5.69,82.92,281.7,1005,109,998.7\n\
        u18,1.398,1287,276.2,4474,0,47.19\n\
        u10,63.39,31,7.223,0,23.95,2898\n\
        u8,237.3,133.4,1814,3.387,859.2,134.5\n\
        u9,0,1.303,14.33,3069,134.8,64160\n\
        u13,5.298,4000,1653,4047,73.1,861.2\n\
        u4,56950,2.902,133.3,2642,1269,1.62\n\
        u5,345.1,53140,2.604,2.128,0,840.9";
    for solver in SOLVERS {
        let spec = json!({
            "model": "network_sbm", "orientation": "input", "procedure": "ehd", "subset_size": 2, "solver": solver,
            "divisions": [
                {"name": "first", "inputs": ["x1", "x2"], "outputs": ["y1"], "weight": 1},
                {"name": "second", "inputs": ["x3"], "outputs": ["y2"], "weight": 3},
            ],
            "links": [{"column": "z1", "from": "first", "to": "second"}],
        });
        let units = local::run(&spec, csv, None).unwrap().units;
        let unit = units.iter().find(|unit| unit["id"] == "u6").unwrap();
        assert_eq!(json!([unit["class"], unit["slacks"]["y2"]]), json!(["efficient", 0]), "{solver}");
    }
}

#[test]
fn slacks_are_maximised_where_only_traces_of_peers_balance_a_trade_off_in_an_output_of_zero() {
    let csv = "x1,x2,x3,y1,y2\n660.4,98880,1.323,100.2,59.73\n3398,1.184,26790,26640,224.5\n5.6,87700,1.515,16920,2072\n\
        23.35,89830,534,24730,51.07\n1.901,11120,1.595,439.8,0\n0,8912,1590,59280,9.233\n42860,130.8,2669,940.2,0\n\
        21.15,9941,2.152,6.666,79680\n";
    for solver in SOLVERS {
        let spec = json!({
            "inputs": ["x1", "x2", "x3"], "outputs": ["y1", "y2"], "fixed": ["x3"], "solver": solver,
            "weight_restrictions": [{"column": "y1", "min_share": 0.375}, {"column": "y1", "per": "y2", "max": 0.75}],
        });
        let unit = &proved(spec, csv, None).units[6];
        assert_eq!(json!([unit["score"], unit["class"]]), json!([1, "efficient"]), "{solver}");
    }
}

#[test]
fn a_solver_failure_blames_the_data_only_for_a_reason() {
    let detail = |csv: &str| {
        let table = table_of(csv);
        let settings: Settings = serde_json::from_value(json!({"inputs": ["x"], "outputs": ["y"]})).unwrap();
        let (analysis, setup) = Analysis::new(settings, &table).unwrap();
        let sample = analysis.technology.sample(&setup.source.values, vec![0, 1, 2]);
        unsolved::explain(Halt::Unsolved(1), &setup.source, &sample).detail
    };
    let plain = detail("id,x,y\nA,1,2\nB,0,3\nC,4,5\n");
    assert!(plain.contains(r#"for "B" (row 2"#) && plain.contains("probably a fault in Hullmark"), "{plain}");
    let wide = detail("id,x,y\nA,1,2\nB,2,3\nC,4,5e-17\n");
    assert!(
        wide.contains(r#"column "y", whose sizes run from 5e-17, for "C""#) && !wide.contains("fault in"),
        "{wide}"
    );
}
