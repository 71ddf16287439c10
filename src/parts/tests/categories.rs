//! Ordered categories, against scores that can be worked out by hand. The conformance suite pairs them with every option.

use serde_json::{Value, json};

use crate::analysis::Spec;
use crate::testing::local::{self, Ran, Stopped};
use crate::verify::verify;

/// Every x is 1, so under constant returns a score is the unit's y over the greatest in its pool. As text, 10 would
/// come before 2.
const DATA: &str = "\
name,year,level,x,y
A,2020,2,1,2
B,2020,2,1,1
C,2020,10,1,8
D,2020,5,1,1
A,2021,2,1,1
B,2021,5,1,4
C,2021,10,1,2
D,2021,5,1,1
";

fn spec(options: Value) -> Value {
    let mut spec = json!({"id": "name", "inputs": ["x"], "outputs": ["y"], "rts": "crs", "category": "level"});
    options.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
    spec
}

fn proved(mut options: Value) -> Ran {
    options["proof"] = true.into();
    let ran = local::run(&spec(options), DATA, None).unwrap();
    let verdict = verify(ran.bundle.as_ref().unwrap()).unwrap();
    assert!(verdict.holds(), "{verdict}");
    ran
}

#[test]
fn a_unit_is_held_against_its_own_and_lower_categories_within_its_pool() {
    let pooled = [1.0, 0.5, 1.0, 0.25, 0.5, 1.0, 0.25, 0.25];
    let cases = [
        (json!({}), pooled),
        (json!({"period": "year", "pool": "global"}), pooled),
        (json!({"period": "year", "window": 2}), pooled),
        (json!({"period": "year"}), [1.0, 0.5, 1.0, 0.5, 1.0, 1.0, 0.5, 0.25]),
        (json!({"period": "year", "pool": "sequential"}), [1.0, 0.5, 1.0, 0.5, 0.5, 1.0, 0.25, 0.25]),
        (json!({"super_efficiency": true}), [2.0, 0.5, 2.0, 0.25, 0.5, 2.0, 0.25, 0.25]),
        (json!({"not_peers": ["C"]}), [1.0, 0.5, 2.0, 0.25, 0.5, 1.0, 0.5, 0.25]),
        (json!({"group": "level"}), pooled),
    ];
    for (options, expected) in cases {
        let units = proved(options.clone()).units;
        let scores: Vec<f64> = units.iter().map(|unit| unit["score"].as_f64().unwrap()).collect();
        assert!(
            scores.len() == 8 && scores.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9),
            "{options}: {scores:?}"
        );
        assert_eq!(units[2]["category"], "10");
    }
}

#[test]
fn a_lowest_category_with_too_few_units_is_doubted() {
    let is_doubted = |options| proved(options).warnings.iter().any(|warning| warning.code == "small_category");
    assert!(is_doubted(json!({"period": "year"})) && !is_doubted(json!({})));
}

#[test]
fn a_proof_fails_if_a_unit_was_held_against_too_few_categories() {
    let mut bundle = proved(json!({})).bundle.unwrap();
    // C of 2020 moves below A, whose score of 1 it then beats.
    bundle.data = String::from_utf8(bundle.data).unwrap().replacen(",8,10\n", ",8,1\n", 1).into_bytes();
    assert!(verify(&bundle).unwrap().to_string().contains("\"A\""));
}

#[test]
fn what_categories_cannot_serve_is_refused_with_the_cause() {
    let many: String = (0..101).map(|level| format!("u{level},2020,{level},1,1\n")).collect();
    let many = format!("name,year,level,x,y\n{many}");
    let (with_word, with_hole) = (DATA.replacen(",5,", ",rural,", 1), DATA.replacen(",5,", ",,", 1));
    let cases = [
        (json!({}), &with_word[..], "line 5 has \"rural\""),
        (json!({}), &with_hole, "\"level\" has no value for \"D\""),
        (json!({}), &many, "101 different values"),
        (json!({"category": "x"}), DATA, "also an input or an output"),
        (json!({"not_peers": ["A", "B"]}), DATA, "every unit of category 2 or lower"),
        (json!({"reference": "other"}), DATA, "gives each category its own"),
        (json!({"model": "malmquist", "period": "year"}), DATA, "An index needs one technology"),
        (json!({"tiers": true}), DATA, "Tiers peel"),
        (json!({"influence": true}), DATA, "helps to span several"),
        (json!({"bootstrap": true}), DATA, "share one frontier"),
        (json!({"tests": ["mean"]}), DATA, "each row in one pool"),
        (json!({"covariates": ["year"]}), DATA, "regression: tobit"),
    ];
    for (options, data, cause) in cases {
        let Err(Stopped::Refused(problem)) = local::run(&spec(options.clone()), data, None) else {
            panic!("{options} is not refused for {cause}")
        };
        assert!(problem.detail.contains(cause), "{}", problem.detail);
    }
    let on_a_cluster = serde_json::from_value::<Spec>(spec(json!({}))).unwrap().check_for_partitions();
    assert!(on_a_cluster.unwrap_err().detail.contains("each category has a frame of its own"));
}
