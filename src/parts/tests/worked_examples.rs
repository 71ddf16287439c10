//! Small tables whose scores follow by arithmetic, and the refusals of their models.

use serde_json::{Value, json};

use crate::testing::assert_close;
use crate::testing::local::{self, Ran, Stopped};

/// Columns are inputs, outputs or bad outputs by their first letter: x, y or b.
fn attempt(csv: &str, options: &Value) -> Result<Ran, Stopped> {
    let mut spec = json!({"id": "name"});
    for (role, letter) in [("inputs", 'x'), ("outputs", 'y'), ("undesirable", 'b')] {
        let columns: Vec<&str> = csv.lines().next().unwrap().split(',').filter(|it| it.starts_with(letter)).collect();
        spec[role] = json!((!columns.is_empty()).then_some(columns));
    }
    spec.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    local::run(&spec, csv, None)
}

/// The result of the unit that is `named` has these numbers, each at a path such as `targets/y`, under both solvers.
#[track_caller]
fn assert_result(csv: &str, mut options: Value, named: &str, expected: &[(&str, f64)]) {
    for solver in ["native", "highs-dual"] {
        options["solver"] = json!((options["rts"] != "fdh").then_some(solver));
        let units = attempt(csv, &options).unwrap().units;
        let unit = units.iter().find(|unit| unit["id"] == named).unwrap();
        for (path, value) in expected {
            let found = unit.pointer(&format!("/{path}")).and_then(Value::as_f64);
            assert_close(found, Some(*value), 1e-9, format!("{path} of {unit} under {options}"));
        }
    }
}

#[track_caller]
fn assert_refused(csv: &str, options: Value, words: &str) {
    match attempt(csv, &options) {
        Err(Stopped::Refused(problem)) => assert!(problem.detail.contains(words), "{}", problem.detail),
        _ => panic!("{options} was not refused"),
    }
}

#[test]
fn the_hyperbolic_score_is_where_the_curve_meets_the_frontier() {
    let data = "name,x,y\nA,2,1\nB,4,4\nC,5,2";
    let under = |rts: &str| json!({"model": "hyperbolic", "rts": rts});
    // On y = 1.5x − 2, the point (5g, 2/g) has 7.5g² − 2g − 2 = 0.
    assert_result(data, under("vrs"), "C", &[("score", 2.0 / 3.0), ("targets/x", 10.0 / 3.0), ("targets/y", 3.0)]);
    assert_result(data, under("crs"), "C", &[("score", 0.4_f64.sqrt())]);
    assert_result(data, under("fdh"), "C", &[("score", 0.8)]);
}

const PLANTS: &str = "name,x,y,b\nA,1,2,1\nB,2,2,4";

#[test]
fn each_column_takes_its_own_step() {
    let mut spec = json!({"model": "nonradial_directional", "rts": "crs", "disposability": "weak"});
    // With λ of A from 1 to 2, the steps sum to 1 + λ/4.
    assert_result(PLANTS, spec.clone(), "B", &[("score", 0.5), ("beta_x", 0.0), ("beta_y", 1.0), ("beta_b", 0.5)]);
    spec["step_weights"] = "b=2".into();
    assert_result(PLANTS, spec.clone(), "B", &[("score", 1.5), ("beta_b", 0.75)]);
    spec["direction"] = "inputs".into();
    assert_refused(PLANTS, spec, "It is for the columns that the direction moves");
    assert_refused(PLANTS, json!({"model": "nonradial_directional", "step_weights": "x=-1"}), "zero or a positive");
    assert_refused(PLANTS, json!({"model": "nonradial_directional", "step_weights": [1, 2]}), "needs 3");
}

#[test]
fn ebm_blends_the_radial_step_with_the_slacks() {
    let ebm = |orientation: &str, weights: &[f64]| json!({"model": "ebm", "rts": "crs", "orientation": orientation, "epsilon": 0.5, "ebm_weights": weights});
    let (inputs, outputs) = ("name,x1,x2,y\nA,1,1,1\nB,2,4,1", "name,x,y1,y2\nA,1,4,4\nB,1,2,1");
    assert_result(inputs, ebm("input", &[1.0, 1.0]), "B", &[("score", 0.4375), ("theta", 0.5), ("slacks/x2", 3.0)]);
    assert_result(outputs, ebm("output", &[1.0, 1.0]), "B", &[("score", 0.4), ("phi", 2.0)]);
    assert_result(outputs, ebm("none", &[1.0, 1.0, 1.0]), "B", &[("score", 0.4)]);
    // A is radially efficient, but a tenth more of x1 saves it nine tenths of x2.
    let lopsided = "name,x1,x2,y\nA,1,10,1\nB,1.1,1,1";
    assert_result(lopsided, ebm("input", &[1.0, 1.0]), "A", &[("score", 0.85), ("theta", 1.1), ("slacks/x1", -0.1)]);
    assert_refused("name,x1,x2,y\nA,1,1,1\nB,2,0,1", json!({"model": "ebm"}), "none may be zero");
}

#[test]
fn ebm_is_radial_where_the_columns_move_together_and_slacks_based_where_they_do_not() {
    let ebm = json!({"model": "ebm", "rts": "crs"});
    // Every target is A, so the affinity is 1 and ε = 0.
    assert_result("name,x1,x2,y\nA,1,1,1\nB,2,4,1", ebm.clone(), "B", &[("score", 0.5)]);
    // Half of the targets are A and half are B, so the affinity is 0 and ε = 1. C scores the mean of 2/3 and 6/7.
    assert_result("name,x1,x2,y\nA,2,6,1\nB,6,2,1\nC,3,7,1\nD,7,3,1", ebm, "C", &[("score", 16.0 / 21.0)]);
}

const INDICATORS: &str = "name,y1,y2\nA,4,1\nB,1,4\nC,2,2\nD,3,0.5";

#[test]
fn a_composite_indicator_has_the_weights_that_suit_each_unit() {
    let expected =
        [("score", 0.8), ("weights/y1", 0.2), ("weights/y2", 0.2), ("targets/y1", 2.5), ("peers/0/weight", 0.5)];
    assert_result(INDICATORS, json!({"model": "composite"}), "C", &expected);
    assert_result(INDICATORS, json!({"model": "composite"}), "D", &[("score", 0.75)]);
    assert_result(INDICATORS, json!({"model": "composite", "super_efficiency": true}), "B", &[("score", 2.0)]);
    assert_refused(INDICATORS, json!({}), "use `model: composite`");
    assert_refused("name,y1,y2\nA,4,1\nB,-1,4", json!({"model": "composite"}), "must start from zero");
}

#[test]
fn a_bound_may_be_on_one_weight_or_on_its_share() {
    let bounded = |bounds: Value| json!({"model": "composite", "weight_restrictions": bounds});
    // Equal shares for D mean u₂ = 6u₁, and B then allows u₁ = 1/25.
    assert_result(INDICATORS, bounded(json!([{"column": "y2", "min_share": 0.5}])), "D", &[("score", 0.24)]);
    assert_result(INDICATORS, bounded(json!([{"column": "y2", "min": 0.1}])), "D", &[("score", 0.725)]);
    assert_result(INDICATORS, bounded(json!([{"column": "y1", "max": 0.1}])), "D", &[("score", 0.4125)]);

    let shares = |end: &str, share: f64| bounded(json!([{"column": "y1", end: share}, {"column": "y2", end: share}]));
    assert_refused(INDICATORS, shares("min_share", 0.6), "their least values sum to 1.2");
    assert_refused(INDICATORS, shares("max_share", 0.4), "their greatest values sum to 0.8");
    assert_refused(INDICATORS, bounded(json!([{"column": "y1", "min_share": 1}])), "no share at all");
    for (bound, statuses) in [("min_share", ["ok", "infeasible", "ok"]), ("max_share", ["ok", "ok", "infeasible"])] {
        let units =
            attempt("name,y1,y2\nA,4,1\nB,0,4\nC,2,0", &bounded(json!([{"column": "y1", bound: 0.5}]))).unwrap().units;
        assert_eq!([0, 1, 2].map(|unit| &units[unit]["status"]), statuses);
    }
    assert_refused(INDICATORS, bounded(json!([{"column": "y1", "min": 2, "max": 1}])), "at least 2 and at most 1");
    let directional = json!({"model": "directional", "weight_restrictions": [{"column": "x", "min": 0.1}]});
    assert_refused(PLANTS, directional, "needs `per`");
}

#[test]
fn a_unit_whose_shares_and_ratios_cannot_both_be_met_is_infeasible() {
    // With u₁ ≤ u₂, y₁ can have half of the total only where y₁ ≥ y₂. For C both outputs would get no weight, and θ = 0.
    let table = "name,x,y1,y2\nA,1,4,1\nB,2,2,2\nC,1,1,4";
    let ratio = json!({"column": "y1", "per": "y2", "max": 1});
    for share in [json!({"column": "y1", "min_share": 0.5}), json!({"column": "y2", "max_share": 0.5})] {
        let spec = json!({"rts": "crs", "proof": true, "weight_restrictions": [ratio, share]});
        let Ran { units, bundle, .. } = attempt(table, &spec).unwrap();
        assert_eq!([0, 1, 2].map(|unit| &units[unit]["status"]), ["ok", "ok", "infeasible"]);
        assert_result(table, spec, "B", &[("score", 0.4)]);
        assert!(crate::verify::verify(&bundle.unwrap()).unwrap().holds());
    }
}

#[test]
fn a_unit_with_a_copy_has_no_leverage_under_bounds_on_shares() {
    let spec = json!({
        "model": "composite", "influence": true,
        "weight_restrictions": [{"column": "y1", "min_share": 0.25, "max_share": 0.625}],
    });
    assert_result("name,y1,y2\nA,0,3\nB,3,1\nC,2,0\nD,2,1\nE,3,1", spec, "B", &[("leverage", 0.0)]);
}

#[test]
fn a_frontier_that_stays_gives_no_technical_change_however_large_the_distances() {
    let table =
        "name,t,x,y\nA,1,1.1,7.7e12\nB,1,2.3,3.1e12\nC,1,3.7,9.9e12\nA,2,1.1,7.7e12\nB,2,2.9,1.3e12\nC,2,3.7,9.9e12";
    for solver in ["native", "highs"] {
        let spec = json!({"model": "luenberger", "period": "t", "inputs": "x", "outputs": "y", "rts": "vrs", "direction": {"y": 0.7}, "solver": solver});
        assert_eq!(attempt(table, &spec).unwrap().units[1]["technical_change"], 0.0);
    }
}

#[test]
fn a_unit_that_no_weights_fit_is_infeasible() {
    // With v·xₒ = 1, a floor of 0.2 fits A, whose input is 2, and not B, whose input is 10.
    let spec = json!({"weight_restrictions": [{"column": "x", "min": 0.2}]});
    let units = attempt("name,x,y\nA,2,1\nB,10,4", &spec).unwrap().units;
    assert_eq!([&units[0]["status"], &units[1]["status"]], ["ok", "infeasible"]);

    let ran =
        attempt("name,x,y\nA,2,1\nB,10,4", &json!({"weight_restrictions": spec["weight_restrictions"], "proof": true}));
    let Ran { units, bundle, .. } = ran.unwrap();
    assert_eq!(
        (&units[1]["peers"], &units[1]["distances"]["endless_step"]["status"]),
        (&Value::Null, &json!("infeasible"))
    );
    let verdict = crate::verify::verify(&bundle.unwrap()).unwrap();
    assert!(verdict.holds() && verdict.proved == 2, "{verdict}");
}

#[test]
fn phi_scales_a_loss_with_the_other_outputs() {
    let (data, spec) = ("name,x,y1,y2\nA,1,4,-1\nB,1,2,-1\nC,1,-1,-2", json!({"orientation": "output"}));
    assert_result(data, spec.clone(), "B", &[("score", 2.0), ("targets/y1", 4.0), ("slacks/y2", 1.0)]);
    let ran = attempt(data, &spec).unwrap();
    assert_eq!(ran.units[2]["status"], "unbounded");
    assert!(ran.warnings.iter().any(|it| it.code == "negative_outputs" && it.message.contains("makes a loss larger")));
}

#[test]
fn a_monetary_direction_gives_the_profit_forgone_in_money() {
    let data = "name,x,y\nA,1,3\nB,2,2.5";
    let spec = json!({"model": "profit", "direction": "monetary", "input_prices": {"x": 2}, "output_prices": {"y": 5}});
    // The profits are 13 and 8.5. Half a unit of each column is worth 3.5.
    assert_result(
        data,
        spec,
        "B",
        &[("score", 4.5), ("technical_inefficiency", 3.5), ("allocative_inefficiency", 1.0)],
    );
    assert_refused(data, json!({"model": "directional", "direction": "monetary"}), "needs prices");
}

#[test]
fn a_shadow_price_is_the_slope_of_the_frontier_or_a_range_at_its_corner() {
    let data = "name,x,y,b\nA,1,2,1\nB,1,3,3\nC,1,2,1.9";
    let spec = json!({"model": "directional", "rts": "crs", "direction": "outputs", "shadow_prices": {"y": 10}});
    assert_result(
        data,
        spec.clone(),
        "C",
        &[("shadow_price", 5.0), ("shadow_price_min", 5.0), ("shadow_price_max", 5.0)],
    );
    assert_result(data, spec.clone(), "A", &[("shadow_price_min", 5.0), ("shadow_price_max", 20.0)]);
    assert_result(data, spec.clone(), "B", &[("shadow_price_min", 0.0), ("shadow_price_max", 5.0)]);
    // The hyperplane that proves a unit infeasible is no price.
    let mut beyond =
        json!({"inputs": ["x"], "outputs": ["y"], "undesirable": ["b"], "reference": "other", "proof": true});
    beyond.as_object_mut().unwrap().extend(spec.as_object().unwrap().clone());
    beyond["direction"] = "inputs".into();
    beyond["rts"] = "vrs".into();
    let unit = &local::run(&beyond, "name,x,y,b\nD,1,9,2", Some(data)).unwrap().units[0];
    assert_eq!([&unit["status"], &unit["shadow_price"]], [&json!("infeasible"), &Value::Null]);
    assert_refused("name,x,y\nA,1,2\nB,1,3", spec.clone(), "this job has none");
    assert_refused("name,x,y,b1,b2\nA,1,2,1,1\nB,1,3,2,2", spec, "this job has 2");
}

#[test]
fn an_outsider_is_infeasible_where_the_categories_below_it_are_all_at_the_origin() {
    let spec = json!({"rts": "crs", "category": "level", "not_peers": ["B"]});
    let units = attempt("name,level,x,y\nA,0,0,0\nB,1,2,1\nC,2,1,1", &spec).unwrap().units;
    assert_eq!([&units[1]["status"], &units[2]["score"]], [&json!("infeasible"), &json!(1)]);
}
