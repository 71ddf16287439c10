//! True bundles pass, and spoiled ones fail for the right reason. The conformance suite verifies a bundle of every kind of job.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Bundle, verify};
use crate::testing::local;

/// D, E and F are inefficient, and G has slack. H has an empty cell in its last column.
const DATA: &str = "\
name,year,kind,staff,rent,loans,price,sparse
A,2020,a,2,8,10,3,1
B,2020,b,4,4,12,2,1
C,2020,a,8,2,11,3,1
D,2020,a,6,6,9,1,1
E,2020,b,9,5,7,4,1
F,2020,b,5,9,10,2,1
G,2020,a,2,11,10,2,1
H,2020,a,7,7,7,2,
A,2021,a,2,7,12,3,1
B,2021,b,4,3,13,2,1
C,2021,a,7,2,10,3,1
D,2021,a,7,6,11,1,1
";
/// D's place among the results.
const D: usize = 3;

fn bundle(options: Value) -> Bundle {
    let mut spec = json!({"id": "name", "inputs": ["staff", "rent"], "outputs": ["loans"], "proof": true});
    options.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
    let reference = spec.get("reference").map(|_| "Rent,staff,loans\n8,2,10\n4,4,12\n2,8,11\n");
    let bundle = local::run(&spec, DATA, reference).unwrap().bundle.unwrap();
    let verdict = verify(&bundle).unwrap();
    assert!(verdict.holds() && verdict.worst.unwrap().0 < 1e-12, "{spec}: {verdict}");
    bundle
}

fn with_results(bundle: &Bundle, spoil: impl FnOnce(&mut Vec<Value>)) -> Bundle {
    let mut page: Value = serde_json::from_slice(&bundle.results).unwrap();
    spoil(page["units"].as_array_mut().unwrap());
    page["total"] = page["units"].as_array().unwrap().len().into();
    Bundle { results: page.to_string().into_bytes(), ..bundle.clone() }
}

fn replaced(file: &[u8], old: &str, new: &str) -> Vec<u8> {
    let text = str::from_utf8(file).unwrap();
    assert!(text.contains(old), "{old} is not in {text}");
    text.replacen(old, new, 1).into_bytes()
}

fn scale(number: &mut Value, factor: f64) {
    *number = (number.as_f64().unwrap() * factor).into();
}

#[track_caller]
fn assert_fails(bundle: &Bundle, reason: &str) {
    let told = verify(bundle).map_or_else(|fault| fault, |verdict| verdict.to_string());
    assert!(!told.starts_with("Verified") && told.contains(reason), "expected {reason:?}, but: {told}");
}

fn measures() -> Vec<Value> {
    let prices = json!({"staff": "price", "rent": 2});
    vec![
        json!({}),
        json!({"orientation": "output", "rts": "crs"}),
        json!({"model": "directional", "rts": "nirs"}),
        json!({"model": "additive", "slack_weights": "ram"}),
        json!({"model": "sbm", "rts": "ndrs"}),
        json!({"model": "cost", "input_prices": prices}),
        json!({"model": "revenue", "output_prices": ["price"]}),
        json!({"model": "profit", "input_prices": prices, "output_prices": {"loans": 3}}),
        json!({"weight_restrictions": [{"column": "staff", "per": "rent", "min": 2, "max": 3}]}),
        json!({"super_efficiency": true}),
        json!({"reference": "other"}),
        json!({"period": "year", "pool": "sequential"}),
    ]
}

#[test]
fn a_score_that_is_off_by_a_hundred_thousandth_either_way_fails() {
    let by_definition = [
        json!({"rts": "fdh"}),
        json!({"model": "partial_frontier", "order_m": 3}),
        json!({"model": "malmquist", "period": "year"}),
        json!({"model": "luenberger", "period": "year"}),
        json!({"model": "hicks_moorsteen", "period": "year", "rts": "vrs"}),
    ];
    for options in measures().into_iter().chain(by_definition) {
        let bundle = bundle(options);
        for factor in [0.99999, 1.00001] {
            assert_fails(&with_results(&bundle, |units| scale(&mut units[D]["score"], factor)), "\"D\": its ");
        }
    }
}

#[test]
fn a_spoiled_peer_weight_or_cell_fails_under_every_measure() {
    for options in measures() {
        let bundle = bundle(options);
        let spoils: [fn(&mut Value); 6] = [
            |unit| scale(&mut unit["peers"][0]["weight"], 1.001),
            |unit| unit["peers"][0]["row"] = 5.into(),
            |unit| drop(unit["peers"].as_array_mut().unwrap().pop()),
            |unit| unit["weights"]["loans"] = (unit["weights"]["loans"].as_f64().unwrap() + 0.01).into(),
            |unit| unit["intercept"] = (unit["intercept"].as_f64().unwrap() - 0.01).into(),
            |unit| unit["class"] = "efficient".into(),
        ];
        for spoil in spoils {
            assert_fails(&with_results(&bundle, |units| spoil(&mut units[D])), "Row 4, \"D\"");
        }
        assert_fails(&Bundle { data: replaced(&bundle.data, ",9,5,7", ",9,5,7.01"), ..bundle }, "Row 5, \"E\"");
    }
}

#[test]
fn a_unit_cannot_pass_itself_off_as_efficient() {
    // Its peer, slacks and targets all agree with a score of 1, so only the hyperplane can tell.
    let spoiled = with_results(&bundle(json!({})), |units| {
        let claim = json!({
            "score": 1, "efficiency": 1, "class": "efficient", "peers": [{"row": 4, "weight": 1}],
            "slacks": {"staff": 0, "rent": 0, "loans": 0}, "targets": {"staff": 6, "rent": 6, "loans": 9},
        });
        claim.as_object().unwrap().iter().for_each(|(field, value)| units[D][field] = value.clone());
    });
    assert_fails(&spoiled, "its score is 1, but its hyperplane allows 0.611");
    let through_itself = |units: &mut Vec<Value>| {
        units[D]["weights"] = json!({"staff": 1.0 / 6.0, "rent": 0, "loans": 0});
        units[D]["intercept"] = 1.into();
    };
    assert_fails(&with_results(&spoiled, through_itself), "lies above its hyperplane");
}

#[test]
fn a_steep_hyperplane_cannot_hide_a_better_row_in_the_tolerance() {
    // Both make the same, so a huge weight on that cancels against the intercept, and makes the terms huge.
    let spec = json!({"inputs": ["x"], "outputs": ["y"], "proof": true});
    let bundle = local::run(&spec, "x,y\n1,1\n2,1\n", None).unwrap().bundle.unwrap();
    let spoiled = with_results(&bundle, |units| {
        units[1] = json!({
            "row": 2, "id": "2", "status": "ok", "score": 1, "efficiency": 1, "peers": [{"row": 2, "weight": 1}],
            "weights": {"x": 0.5, "y": 1e9}, "intercept": 1.0 - 1e9,
        });
    });
    assert_fails(&spoiled, "too steep");
}

#[test]
fn a_row_off_the_frontier_counts_against_every_hyperplane() {
    let bundle = bundle(json!({}));
    let data = replaced(&bundle.data, ",9,5,7", ",1,1,20");
    assert_fails(&Bundle { data, ..bundle }, "row 5 lies above its hyperplane");
}

#[test]
fn a_unit_left_out_of_either_file_or_both_is_missed() {
    let bundle = bundle(json!({}));
    let without_row = Bundle { data: replaced(&bundle.data, "5,E,9,5,7\n", ""), ..bundle.clone() };
    assert_fails(&with_results(&bundle, |units| drop(units.remove(4))), "Row 5, \"E\": it has no result");
    assert_fails(&without_row, "Row 5, \"E\": it has a result, but no row in data.csv");
    assert_fails(&with_results(&without_row, |units| drop(units.remove(4))), "Row 5 is in neither");
    let skip = |units: &mut Vec<Value>| units[4] = json!({"row": 5, "id": "E", "status": "skipped"});
    assert_fails(&with_results(&without_row, skip), "the spec does not leave it out");
    assert_fails(&with_results(&bundle, skip), "although its row is in data.csv");
    assert_fails(&with_results(&bundle, |units| units.push(units[4].clone())), "that the job does not call for");
}

#[test]
fn a_status_must_be_proved_too() {
    for status in ["infeasible", "unbounded"] {
        let spoil = |units: &mut Vec<Value>| (units[D]["status"], units[D]["score"]) = (status.into(), Value::Null);
        for options in measures() {
            assert_fails(&with_results(&bundle(options), spoil), &format!("its status is `{status}`"));
        }
    }
}

#[test]
fn the_spec_decides_what_is_proved() {
    let restricted = bundle(json!({"weight_restrictions": [{"column": "staff", "per": "rent", "min": 2}]}));
    for (old, new, reason) in [
        (r#""min": 2"#, r#""min": 3"#, "Not verified"),
        (r#""min": 2"#, r#""max": 2"#, "a trade-off that no restriction allows"),
        (r#""rts": "vrs""#, r#""rts": "crs""#, "its intercept has a sign"),
        (r#""model": "radial""#, r#""model": "two_stage""#, "cannot check the model `two_stage`"),
    ] {
        assert_fails(&Bundle { spec: replaced(&restricted.spec, old, new), ..restricted.clone() }, reason);
    }
}

#[test]
fn further_fields_are_checked_through_their_distances() {
    for (options, fields, distance) in [
        (json!({"scale": true}), &["crs_efficiency", "scale_efficiency"][..], "crs"),
        (json!({"group": "kind"}), &["group_efficiency", "technology_gap_ratio"], "group"),
        (
            json!({"model": "cost", "input_prices": ["price", "price"]}),
            &["allocative_efficiency", "optimal_value"],
            "technical",
        ),
        (
            json!({"model": "malmquist", "period": "year"}),
            &["technical_change", "scale_efficiency_change"],
            "later_in_earlier",
        ),
    ] {
        let bundle = bundle(options);
        for field in fields {
            assert_fails(
                &with_results(&bundle, |units| scale(&mut units[D][field], 1.001)),
                &format!("its `{field}` is"),
            );
        }
        let spoiled = with_results(&bundle, |units| scale(&mut units[D]["distances"][distance]["score"], 1.001));
        assert_fails(&spoiled, &format!("in its distance `{distance}`"));
    }
}

#[test]
fn the_verdict_names_what_it_could_not_check() {
    let options = json!({"outputs": ["loans", "sparse"], "missing": "skip", "exclude": ["F"], "tiers": true});
    let told = verify(&bundle(options)).unwrap().to_string();
    assert!(
        told.starts_with("Verified 10 results") && told.contains("left out 2 rows") && told.ends_with("proof: tier."),
        "{told}"
    );
}

#[test]
fn names_that_a_spreadsheet_would_run_are_guarded_and_still_matched() {
    let csv = "name,=x,row,-p\n=1+1,1,2,1\n\"@a,\"\"b\",2,1,3\n";
    let spec = json!({"model": "cost", "id": "name", "inputs": ["=x"], "outputs": ["row"], "input_prices": ["-p"], "proof": true});
    let bundle = local::run(&spec, csv, None).unwrap().bundle.unwrap();
    assert_eq!(str::from_utf8(&bundle.data).unwrap(), "row,name,'=x,row,'-p\n1,'=1+1,1,2,1\n2,\"'@a,\"\"b\",2,1,3\n");
    assert!(verify(&bundle).unwrap().holds());
}

#[test]
fn a_file_that_is_no_bundle_or_unpacks_too_far_is_refused() {
    let unpacked = |files: &[(&str, &[u8])]| {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in files {
            archive.start_file(name, SimpleFileOptions::default()).unwrap();
            archive.write_all(content).unwrap();
        }
        let file = archive.finish().unwrap().into_inner();
        Bundle::unpack(Cursor::new(&file), file.len() as u64).err().unwrap()
    };
    assert!(Bundle::unpack(Cursor::new(b"x,y\n"), 4).err().unwrap().contains("not a zip file"));
    assert!(unpacked(&[("data.csv", b"")]).contains("holds no spec.json"));
    let zeros = vec![0; 40 << 20];
    assert!(unpacked(&[("data.csv", &zeros), ("spec.json", &zeros)]).contains("more than 64 MiB"));

    let bundle = bundle(json!({}));
    assert_fails(
        &Bundle { data: replaced(&bundle.data, ",9,5,7", ",9,NaN,7"), ..bundle.clone() },
        r#"line 6 has "NaN" in column "rent""#,
    );
    assert_fails(&Bundle { results: b"{".into(), ..bundle }, "results.json cannot be read");
}

#[test]
fn it_imports_nothing_from_the_code_that_it_checks() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/verify");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| !path.ends_with("tests.rs")) {
        let source = std::fs::read_to_string(&path).unwrap();
        let imports_only_wording = source.split("crate::").skip(1).all(|rest| rest.starts_with("wording::"));
        assert!(imports_only_wording && !source.contains("super::super"), "{}", path.display());
    }
}
