//! Other parts rely on a measure's abilities without knowing its name, so each one that it declares must be real.

use std::sync::Mutex;

use serde_json::{Value, json};

use super::cases;
use crate::analysis::{Plan, Spec};
use crate::dea::{Monitor, Run, Score, Solver};
use crate::parts::declare::Ability;
use crate::parts::measures::MEASURES;
use crate::parts::{Analysis, Model, Settings};
use crate::testing::local::{self, Ran, table_of};
use crate::verify::verify;

/// In each year, `weak` uses twice the inputs of `good`, `poor` makes half its outputs, and `worst` does both. `odd` is good only at `y2`.
const DATA: &str = "\
name,year,x1,x2,x3,y1,y2,waste,z1,z2,p1,p2,p3
good,2020,2,2,2,8,8,2,4,4,1,2,3
weak,2020,4,4,4,8,8,2,4,4,1,2,3
poor,2020,2,2,2,4,4,2,4,4,1,2,3
odd,2020,2,2,2,1,9,9,4,4,1,2,3
worst,2020,4,4,4,4,4,4,4,4,1,2,3
good,2021,2,2,2,16,16,2,4,4,1,2,3
weak,2021,4,4,4,16,16,2,4,4,1,2,3
poor,2021,2,2,2,8,8,2,4,4,1,2,3
odd,2021,2,2,2,2,18,9,4,4,1,2,3
worst,2021,4,4,4,8,8,4,4,4,1,2,3
";
const GOOD: usize = 0;
const WEAK: usize = 1;
const POOR: usize = 2;
const ODD: usize = 3;
const WORST: usize = 4;
const ROWS: usize = 10;

/// Why the measure of `job` does not have an ability, if it does not.
fn check(job: &Settings, ability: Ability) -> Result<(), String> {
    let with = |options: Value| {
        let mut spec = json!(job);
        options.as_object().unwrap().iter().for_each(|(name, value)| spec[name] = value.clone());
        spec
    };
    let run = |options: Value| local::run(&with(options), DATA, None).map_err(|cause| format!("{cause:?}"));
    let score = |ran: &Ran, row: usize| ran.units[row]["score"].as_f64().unwrap_or(f64::NAN);
    let require = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_owned()) };
    let table = table_of(DATA);
    let (analysis, _) = Analysis::new(job.clone(), &table).unwrap();
    let efficiencies = || {
        let spec: Spec = serde_json::from_value(json!(job)).unwrap();
        let (monitor, found) = (Monitor::default(), Mutex::new([f64::NAN; ROWS]));
        let keep = |scores: Vec<Score>, _| {
            for score in scores {
                found.lock().unwrap()[score.unit as usize] = analysis.measure.efficiency(&score).unwrap_or(f64::NAN);
            }
        };
        Plan::new(&spec, &table, None, 1).unwrap().compute(&Run::new(&monitor, Solver::Native, 1), &keep).unwrap();
        found.into_inner().unwrap()
    };
    match ability {
        Ability::Efficiency => {
            let found = efficiencies();
            let is_ordered = found[WEAK] <= found[GOOD] && found[POOR] <= found[GOOD] && found[WORST] < found[GOOD];
            require(is_ordered && found.iter().all(|&it| it > 0.0), "a better unit must have a larger efficiency")
        }
        Ability::Radial => {
            let movable = analysis.measure.movable(analysis.technology.rts).ok_or("it is not `movable`")?;
            let mut point = vec![1.0; analysis.technology.roles.len()];
            movable.move_unit(&mut point, 1.0, 2.0);
            // Twice the distance is twice the inputs, as WEAK has beside GOOD, or half the outputs, as POOR has.
            let halved = if point[0] == 2.0 { WEAK } else { POOR };
            require(point[0] == 2.0 || point.contains(&0.5), "it must move a unit by scaling one side")?;
            let found = efficiencies();
            require((found[halved] / found[GOOD] - 0.5).abs() < 1e-9, "scaling its side must scale the efficiency")
        }
        Ability::Index => {
            let model = job.value("model").unwrap();
            // Against single rows, more output need not change a score that scales the inputs.
            let side = Model::of(job).has(Ability::Partial).then_some("output");
            let index =
                |pool: &str| run(json!({"model": "malmquist", "measure": model, "pool": pool, "orientation": side}));
            let (global, own) = (index("global")?, index("own")?);
            // A measure whose steps cannot be negative has no score beyond another period's frontier.
            let grows = |unit| {
                score(&own, unit) > 1.0 || own.units[unit]["status"] == "infeasible" && score(&global, unit) > 1.0
            };
            require((0..ROWS / 2).all(grows), "twice the outputs must be growth")
        }
        Ability::Weights => {
            let rts = job.asks_for("inputs").then_some("crs");
            let ran = run(json!({"rts": rts, "weight_restrictions": [{"column": "y1", "per": "y2", "min": 1}]}))?;
            let weight = |name| ran.units[ODD]["weights"][name].as_f64().unwrap_or(f64::NAN);
            let has_effect = score(&ran, ODD) != score(&run(json!({"rts": rts}))?, ODD);
            require(has_effect && weight("y1") >= weight("y2") * (1.0 - 1e-9), "a restriction must bind its weights")
        }
        Ability::WeakDisposal => {
            let ran = run(json!({"undesirable": ["waste"], "disposability": "weak", "direction": "inputs"}))?;
            require(
                ran.units.iter().all(|unit| unit["slacks"]["waste"] == 0),
                "a bad output that stays must have no slack",
            )
        }
        Ability::Partial => {
            require(efficiencies().iter().any(|&it| it > 1.0), "some unit must lie beyond its frontier")
        }
        Ability::KnownRate => {
            let ran = run(json!({"bootstrap": {"method": "subsampling", "replications": 50}}))?;
            let is_lowered =
                ran.units[WORST]["efficiency_corrected"].as_f64().is_some_and(|it| it < efficiencies()[WORST]);
            require(is_lowered, "subsampling must lower the efficiency of a unit that others beat")
        }
        Ability::OutputsAlone => {
            let found = efficiencies();
            require(found[WEAK] == found[GOOD], "its score must not depend on the inputs")
        }
        Ability::Calibration => {
            let spec = serde_json::from_slice(&run(json!({"proof": true}))?.bundle.unwrap().spec).unwrap();
            let (given, found) = (run(spec)?, run(json!({}))?);
            let is_same = (0..ROWS).all(|row| (score(&given, row) - score(&found, row)).abs() < 1e-9);
            require(is_same, "the options that it finds must give the same scores")
        }
        Ability::BadOutputsByDivision => {
            let is_refused = run(json!({"undesirable": "y2"})).is_err();
            require(is_refused && job.0.contains_key("divisions"), "only its divisions may name a bad output")
        }
        Ability::Path => {
            let ran = run(json!({}))?;
            let has_one_score = (0..ROWS / 2).all(|unit| score(&ran, unit) == score(&ran, unit + ROWS / 2));
            let without_last_row = DATA.trim_end().rsplit_once('\n').unwrap().0;
            let needs_every_row = local::run(&json!(job), without_last_row, None).is_err();
            require(has_one_score && needs_every_row, "it must give a unit one score, for all its periods")
        }
        Ability::Change => Err("only a comparison follows units over time".into()),
        Ability::Proof => {
            let verdict = verify(&run(json!({"proof": true}))?.bundle.unwrap())?;
            require(verdict.holds() && verdict.proved == ROWS, &verdict.to_string())
        }
    }
}

/// The least job of a measure, with each year as a pool.
fn job_of(name: &str) -> Settings {
    let mut job = cases::least_job(Model::named(name).unwrap());
    job.0.insert("period".into(), "year".into());
    job
}

#[test]
fn every_measure_has_the_abilities_that_it_declares() {
    for profile in MEASURES.iter().map(|measure| &measure.profile) {
        for &ability in profile.abilities {
            assert_eq!(check(&job_of(profile.name), ability), Ok(()), "`{}` declares {ability:?}", profile.name);
        }
    }
}

#[test]
fn an_ability_that_a_measure_lacks_is_found_out() {
    assert_eq!(check(&job_of("sbm"), Ability::Radial), Err("it is not `movable`".into()));
    for (name, ability) in [("additive", Ability::Efficiency), ("radial", Ability::Partial), ("sbm", Ability::Path)] {
        assert!(check(&job_of(name), ability).is_err(), "`{name}` passes for {ability:?}");
    }
}
