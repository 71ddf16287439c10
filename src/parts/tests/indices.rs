//! The Luenberger and Hicks-Moorsteen indices, and Malmquist's on prices, against values that can be worked out by hand.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::plot::ImageFormat;
use crate::report::findings::findings;
use crate::report::plot::{Plot, PlotOptions};
use crate::testing::local::{self, Ran, Stopped};
use crate::verify::verify;

const POOLS: [&str; 4] = ["own", "sequential", "global", "biennial"];

/// Under constant returns the frontier is y = x in 2020, and y = 3x in 2021.
const TWO_UNITS: &str = "name,year,x,y\nA,2020,2,2\nB,2020,4,2\nA,2021,1,3\nB,2021,4,1\n";

fn spec(options: Value) -> Value {
    let mut spec = json!({"id": "name", "period": "year", "inputs": ["x"], "outputs": ["y"], "proof": true});
    options.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
    spec
}

fn proved(options: Value, data: &str) -> Ran {
    let ran = local::run(&spec(options), data, None).unwrap();
    let verdict = verify(ran.bundle.as_ref().unwrap()).unwrap();
    assert!(verdict.holds(), "{verdict}");
    ran
}

fn refusal(options: Value, data: &str) -> String {
    match local::run(&spec(options.clone()), data, None) {
        Err(Stopped::Refused(problem)) => problem.detail,
        _ => panic!("{options} is not refused"),
    }
}

#[track_caller]
fn assert_fields(unit: &Value, expected: &[(&str, f64)]) {
    for &(field, value) in expected {
        assert!(unit[field].as_f64().is_some_and(|it| (it - value).abs() < 1e-7), "{field} is not {value}: {unit}");
    }
}

/// Against y = k·x, in the direction of ones, β = (k·x − y)/(1 + k).
#[test]
fn the_luenberger_indicator_is_a_fall_in_distance_and_its_parts_add_up() {
    for (pool, of_b) in POOLS.into_iter().zip([-0.375, -0.375, -0.25, -0.25]) {
        let units = proved(json!({"model": "luenberger", "direction": "ones", "pool": pool}), TWO_UNITS).units;
        assert_fields(&units[0], &[("score", 1.0), ("efficiency_change", 0.0), ("technical_change", 1.0)]);
        assert_fields(&units[1], &[("score", of_b), ("efficiency_change", -1.75), ("technical_change", of_b + 1.75)]);
    }
}

#[test]
fn the_luenberger_indicator_is_told_in_differences_with_arithmetic_means() {
    // In 2022 only B changes, from β = 2.75 to 2.25, so that step's mean is 0.25 after the first's 0.3125.
    let data = format!("{TWO_UNITS}A,2022,1,3\nB,2022,4,3\n");
    let read = |job: crate::report::LocalJob| {
        assert_eq!(job.outcome.summary.geometric_mean_score, None);
        let found = findings(&job.scored().unwrap()).unwrap().findings;
        let plots = ["trend", "scores"].map(|name| {
            String::from_utf8(job.draw(Plot::OfResults(name), ImageFormat::Svg, &PlotOptions::default()).unwrap())
                .unwrap()
        });
        found.iter().map(|finding| finding.text.clone()).chain(plots).collect::<Vec<_>>().join("\n")
    };
    let told = local::with_job(&spec(json!({"model": "luenberger", "direction": "ones"})), &data, None, read).unwrap();
    for words in [
        "productivity rose by 0.281 a period",
        "efficiency change of −0.313 and technical change of +0.594",
        "Productivity grew in 2 of the 4 changes (50%), and fell in 1.",
        "a value above 0 is growth",
        "Cumulative change (2020 = 0)",
    ] {
        assert!(told.contains(words), "{words:?} is not in {told}");
    }
    assert!(!told.contains("eometric mean"), "{told}");
}

/// Whatever the technology, a unit whose inputs and outputs each grow in proportion has just those factors.
#[test]
fn the_hicks_moorsteen_index_recovers_proportional_growth_with_no_gaps() {
    let mut random = Pcg64Mcg::seed_from_u64(26);
    for (rts, pool) in ["crs", "vrs", "nirs", "ndrs", "fdh"].into_iter().flat_map(|rts| POOLS.map(|pool| (rts, pool))) {
        let mut data = String::from("name,year,x1,x2,y1,y2\n");
        let mut factors = Vec::new();
        for unit in 0..8 {
            let mut values = [(); 4].map(|()| random.random_range(1.0..20.0));
            for year in 2020..2023 {
                let [x1, x2, y1, y2] = values;
                data += &format!("u{unit},{year},{x1:e},{x2:e},{y1:e},{y2:e}\n");
                let [inputs, outputs]: [f64; 2] = [(); 2].map(|()| random.random_range(0.3..3.0));
                values = [x1 * inputs, x2 * inputs, y1 * outputs, y2 * outputs];
                factors.extend((year < 2022).then_some((inputs, outputs)));
            }
        }
        let options = json!({"model": "hicks_moorsteen", "rts": rts, "pool": pool, "inputs": ["x1", "x2"], "outputs": ["y1", "y2"]});
        let units = proved(options, &data).units;
        assert_eq!(units.len(), factors.len());
        for (unit, (inputs, outputs)) in units.iter().zip(factors) {
            assert_fields(unit, &[("score", outputs / inputs), ("output_change", outputs), ("input_change", inputs)]);
        }
    }
}

#[test]
fn a_hicks_moorsteen_index_that_a_zero_leaves_undefined_says_why() {
    let data = "name,year,x,y,new\nA,2020,2,2,0\nB,2020,4,2,0\nA,2021,1,3,1\nB,2021,4,1,0\n";
    let ran = proved(json!({"model": "hicks_moorsteen", "outputs": ["y", "new"]}), data);
    assert_eq!((&ran.units[0]["status"], &ran.units[0]["score"]), (&json!("infeasible"), &Value::Null));
    assert_fields(&ran.units[1], &[("score", 0.5)]);
    let warning = ran.warnings.iter().find(|warning| warning.code == "infeasible_mix").unwrap();
    assert!(warning.message.contains("\"new\" is zero for every unit in 2020"), "{}", warning.message);
}

/// With one input and one output under constant returns, every such index is the growth of y/x.
#[test]
fn the_malmquist_index_takes_cost_and_revenue_efficiency() {
    for (measure, prices, column) in [("cost", "input_prices", "x"), ("revenue", "output_prices", "y")] {
        let units = proved(json!({"model": "malmquist", "measure": measure, prices: {column: 5}}), TWO_UNITS).units;
        assert_fields(&units[0], &[("score", 3.0), ("efficiency_change", 1.0), ("technical_change", 3.0)]);
        assert_fields(&units[1], &[("score", 0.5), ("efficiency_change", 1.0 / 6.0), ("technical_change", 3.0)]);
    }
}

#[test]
fn what_an_index_cannot_take_is_refused_with_the_cause() {
    let for_both = [
        (json!({"bootstrap": true}), "only with `model: malmquist`"),
        (json!({"tests": ["mean"]}), "only with `model: malmquist`"),
        (json!({"window": 2}), "pool: biennial"),
        (json!({"decomposition": "fgnz"}), "`decomposition` applies only with"),
        (json!({"period": null}), "needs `period`"),
    ];
    for (model, (mut options, cause)) in
        ["luenberger", "hicks_moorsteen"].into_iter().flat_map(|model| for_both.clone().map(|case| (model, case)))
    {
        options["model"] = model.into();
        let detail = refusal(options, TWO_UNITS);
        assert!(detail.contains(cause), "{detail}");
    }
    let with_loss = TWO_UNITS.replace("4,1\n", "4,-1\n");
    for (options, data, cause) in [
        (json!({"model": "luenberger", "measure": "sbm"}), TWO_UNITS, "differences of distances"),
        (json!({"model": "hicks_moorsteen", "measure": "sbm"}), TWO_UNITS, "`measure` applies only with"),
        (json!({"model": "hicks_moorsteen", "orientation": "input"}), TWO_UNITS, "`orientation` applies only with"),
        (json!({"model": "hicks_moorsteen"}), &with_loss, "\"y\" has -1 for \"B\""),
    ] {
        let detail = refusal(options, data);
        assert!(detail.contains(cause), "{detail}");
    }
}

/// Every unit uses more of each input in the second year, and by one factor, so the frontier of the two years is the first's.
#[test]
fn a_frontier_that_stays_has_a_technical_change_of_exactly_one() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let unit = |name: usize| {
        let [first, second, y, waste]: [f64; 4] = std::array::from_fn(|_| random.random_range(1.0..9.0));
        format!("U{name},2020,{first},{second},{y}\nU{name},2021,{},{},{y}\n", first * waste, second * waste)
    };
    let data = format!("name,year,x,z,y\n{}", (0..40).map(unit).collect::<String>());
    let units = proved(json!({"model": "malmquist", "pool": "sequential", "inputs": ["x", "z"]}), &data).units;
    assert_eq!(units.len(), 40);
    units.iter().for_each(|unit| assert_eq!(unit["technical_change"].as_f64(), Some(1.0), "{unit}"));
}
