//! The second stage against its plain definition, and each way in which it is refused.

mod methods;
mod numerics;
mod plain;
mod refusals;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use super::Regression;
use crate::analysis::{Outcome, Plan, Spec};
use crate::dea::Monitor;
use crate::problem::Problem;
use crate::table::{self, ReadOptions, Roles, Table};

const REGIONS: [&str; 3] = ["west", "east", "north"];

/// A unit with one input and one output.
#[derive(Clone, Copy)]
struct Farm {
    input: f64,
    output: f64,
    age: f64,
    region: &'static str,
    year: u32,
}

/// Older farms, and those in the north, are less efficient. The frontier rises from one year to the next.
fn farms(count: usize, seed: u64) -> Vec<Farm> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let farm = |index: usize| {
        let (input, age): (f64, f64) = (random.random_range(5.0..20.0), random.random_range(0.0..2.0));
        let (region, year) = (REGIONS[index % 3], 2020 + index as u32 % 2);
        let mean = 0.3 + 0.4 * age + 0.1 * f64::from(region == "north");
        let distance = 1.0 + (mean + 0.1 * random.sample::<f64, _>(StandardNormal)).abs();
        Farm { input, output: f64::from(year - 2018) * input.powf(0.8) / distance, age, region, year }
    };
    (0..count).map(farm).collect()
}

/// Each farm has an input `x1` and an output `y1`, and a column `extra` that is made from it.
fn csv_with(farms: &[Farm], extra: impl Fn(usize, &Farm) -> String) -> String {
    let line = |(index, farm): (usize, &Farm)| {
        let Farm { input, output, age, region, year } = farm;
        format!("farm {index},{input},{output},{age},{region},{year},{}\n", extra(index, farm))
    };
    format!("name,x1,y1,age,region,year,extra\n{}", farms.iter().enumerate().map(line).collect::<String>())
}

fn csv(farms: &[Farm]) -> String {
    csv_with(farms, |_, _| "1".into())
}

fn table_of(csv: &str) -> Table {
    table::read(csv.as_bytes(), &ReadOptions::default(), &Roles::default()).unwrap()
}

fn plan<'a>(table: &'a Table, options: &Value) -> Result<Plan<'a>, Problem> {
    let mut spec = json!({"inputs": "x1", "outputs": "y1", "covariates": "age,region", "threads": 1});
    options.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
    Plan::new(&serde_json::from_value::<Spec>(spec).unwrap(), table, None, 4)
}

fn run(csv: &str, options: &Value) -> Result<Outcome, Problem> {
    plan(&table_of(csv), options)?.run(&Monitor::default())
}

#[track_caller]
fn regress(csv: &str, options: &Value) -> Regression {
    Regression::among(&run(csv, options).unwrap().conclusions).unwrap()
}

/// Both methods, with few replications.
fn methods() -> [Value; 2] {
    [json!({"replications": 20, "inner_replications": 4}), json!("tobit")]
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found}, expected {expected}");
}
