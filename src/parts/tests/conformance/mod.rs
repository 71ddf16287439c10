//! The conformance suite: every measure meets every pair of options that the catalogue accepts.
//!
//! [`cases`] draws the jobs from the catalogue, so a part is in the suite by being registered. Each runs on a small and
//! awkward table from [`tables`], and must meet all of these:
//!
//! | It must | Checked in |
//! |---|---|
//! | Not fail | here |
//! | Have the statuses, scores and classes of an oracle in exact arithmetic | [`oracle`], [`network_oracles`], [`dynamic_oracle`] |
//! | Have a bundle that `hullmark verify` accepts, which ties its slacks, targets and class to its peers | here |
//! | Have the same results under any procedure, solver, detail and order of the rows | [`agreement`] |
//! | Have every finding, table and plot that it lists, with or without its data, and suggest only jobs that run | [`exhibits`] |
//!
//! [`abilities`] holds each measure to what it declares, and [`shadow_prices`] has an oracle for those.
//!
//! `CONFORMANCE_ROUNDS=100` makes a long run, with other jobs and tables in each round. `CONFORMANCE_MODELS=ebm,sbm`
//! keeps to those models. A failure prints its spec and table.

mod abilities;
mod agreement;
mod cases;
mod dynamic_oracle;
mod exhibits;
mod network_oracles;
mod oracle;
mod shadow_prices;
mod simplex;
mod tables;

use std::ops::Range;
use std::thread;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use self::network_oracles::NetworkOracle;
use self::tables::{Kind, Study};
use crate::parts::declare::Section;
use crate::parts::proof::PROOF;
use crate::parts::{Catalogue, Settings};
use crate::problem::Code;
use crate::report::LocalJob;
use crate::testing::local::{self, Ran, Stopped};
use crate::verify::{self, Bundle};

/// A job that is refused for its data gets this many other tables, and then a plain one.
const TABLES_TRIED: usize = 6;
const FAULTS_SHOWN: usize = 12;

fn rounds() -> Range<u64> {
    let number = |text: &str| text.parse::<u64>().expect("CONFORMANCE_ROUNDS is a count, or a range such as 5..6");
    match std::env::var("CONFORMANCE_ROUNDS") {
        Ok(text) => text.split_once("..").map_or_else(|| 0..number(&text), |(first, end)| number(first)..number(end)),
        Err(_) => 0..1,
    }
}

fn models() -> Vec<Settings> {
    let wanted = std::env::var("CONFORMANCE_MODELS").ok();
    let is_wanted = |job: &Settings| {
        let name = |option| job.value(option).and_then(Value::as_str);
        wanted
            .as_ref()
            .is_none_or(|names| names.split(',').any(|it| [name("model"), name("measure")].contains(&Some(it))))
    };
    cases::models().into_iter().filter(is_wanted).collect()
}

/// Not with rayon, whose threads would take up further jobs while they wait for a bundle's check, until their stacks ran out.
fn on_every_core<T: Sync, R: Send>(items: &[T], work: impl Fn(usize, &T) -> R + Sync) -> Vec<R> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let share = |first: usize| {
        items.iter().enumerate().skip(first).step_by(cores).map(|(index, item)| work(index, item)).collect::<Vec<R>>()
    };
    let mut shares: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|first| scope.spawn(move || share(first))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap().into_iter()).collect()
    });
    (0..items.len()).map(|index| shares[index % cores].next().unwrap()).collect()
}

#[test]
fn every_measure_meets_every_pair_of_options() {
    let mut faults = Vec::new();
    let mut count = 0;
    for round in rounds() {
        let jobs = on_every_core(&models(), |_, model| cases::covering(model, round)).concat();
        count += jobs.len();
        let outcomes =
            on_every_core(&jobs, |index, job| conforms(job, &mut Pcg64Mcg::seed_from_u64(round << 32 | index as u64)));
        faults.extend(outcomes.into_iter().filter_map(Result::err).map(|fault| format!("In round {round}, {fault}")));
    }
    println!("{count} jobs");
    faults.sort_by_key(String::len);
    let shown = faults[..faults.len().min(FAULTS_SHOWN)].join("\n\n");
    assert!(faults.is_empty(), "{} of {count} jobs do not conform. The shortest reports:\n\n{shown}", faults.len());
}

fn conforms(job: &Settings, random: &mut Pcg64Mcg) -> Result<(), String> {
    let spec = json!(job);
    let mut refusal = None;
    for attempt in 0..=TABLES_TRIED {
        let kind = if attempt < TABLES_TRIED { Kind::any(random) } else { Kind::Plain };
        let study = Study::new(job, kind, random);
        let checked = match study.run(&spec) {
            Ok(ran) => check(job, &study, &ran, random),
            Err(Stopped::Refused(problem)) => {
                refusal = Some(problem);
                continue;
            }
            // A regression finds out only from the scores whether they can bear it, and refuses them then.
            Err(Stopped::Failed(problem)) if problem.code == Code::UnusableData && job.asks_for("covariates") => {
                let job = without_regression(job);
                let ran = study.run(&json!(job)).map_err(|cause| format!("{cause:?}"));
                ran.and_then(|ran| check(&job, &study, &ran, random))
            }
            Err(Stopped::Failed(problem)) => Err(format!("the job failed: {}", problem.detail)),
        };
        return checked.map_err(|fault| format!("on {kind:?} data, {fault}\nspec {spec}\n{study}"));
    }
    Err(format!("no table was accepted: {refusal:?}\nspec {spec}"))
}

/// A regression changes no result, and its random draws decide whether it can be fitted.
fn without_regression(job: &Settings) -> Settings {
    let mut job = job.clone();
    ["covariates", "regression"].into_iter().for_each(|option| job.remove(option));
    job
}

/// `ran` is the job as it was drawn.
fn check(job: &Settings, study: &Study, ran: &Ran, random: &mut Pcg64Mcg) -> Result<(), String> {
    let rerun = |settings: &Settings, study: &Study| {
        study.run(&json!(settings)).map_err(|cause| format!("a rerun stopped: {cause:?}"))
    };
    let catalogue = Catalogue::get();
    study.with_job(&json!(job), exhibits::check).map_err(|cause| format!("a rerun stopped: {cause:?}"))??;

    // The same question, answered in the default way.
    let mut plain = without_regression(job);
    let says_how = catalogue.options.iter().filter(|entry| entry.option.section == Section::Procedure);
    says_how.map(|entry| entry.option.name).chain(["detail", PROOF.name()]).for_each(|option| plain.remove(option));
    let usual = rerun(&plain, study)?;
    if ran.bundle.is_some() {
        agreement::same_results(&ran.units, &usual.units, true)
            .map_err(|fault| format!("against the defaults, {fault}"))?;
    }

    // And in the job's own way, in full and with its proof, on the rows in another order.
    let mut proving = without_regression(job);
    proving.remove("detail");
    let mut complete = proving.clone();
    catalogue.complete(&mut complete).unwrap();
    let has_proof = catalogue.offers(PROOF.name(), &complete);
    proving.set(PROOF, has_proof);
    let shuffled = study.shuffled(random);
    let in_other_order = |fault| format!("{fault}\nwith the rows in this order:\n{shuffled}");
    let proved = rerun(&proving, &shuffled).map_err(in_other_order)?;
    agreement::same_results(&proved.units, &usual.units, false).map_err(in_other_order)?;
    let bundle = proved.bundle.unwrap();
    let verdicts = match has_proof {
        true => vec![("oracle", verify::judge_claims(&bundle, &oracle::judge)), ("proof", verify::verify(&bundle))],
        false => {
            let oracle = NetworkOracle::new(&complete, &shuffled, proved.units.clone());
            vec![(
                "oracle",
                verify::judge_claims(&with_group_distances(bundle, proved.units), &|claim| oracle.judge(claim)),
            )]
        }
    };
    for (judge, verdict) in verdicts {
        let verdict = verdict.map_err(in_other_order)?;
        if !verdict.holds() || verdict.proved == 0 {
            return Err(in_other_order(format!("by the {judge}: {verdict}")));
        }
    }
    Ok(())
}

/// A measure with no proofs gives no `distances`, so its claim about a unit's group is made here from its field.
fn with_group_distances(bundle: Bundle, mut units: Vec<Value>) -> Bundle {
    for unit in units.iter_mut().filter(|unit| unit["group"].is_string()) {
        let score = unit["group_efficiency"].clone();
        // A unit helps to span its group's technology, so it cannot be `infeasible` there.
        let status = if score.is_null() { "unbounded" } else { "ok" };
        unit["distances"] = json!({"group": {"status": status, "score": score}});
    }
    Bundle { results: json!({"total": units.len(), "units": units}).to_string().into_bytes(), ..bundle }
}

impl Study {
    fn with_job<T>(&self, spec: &Value, read: impl FnOnce(LocalJob) -> T) -> Result<T, Stopped> {
        local::with_job(spec, &self.data.csv(), self.reference.as_ref().map(tables::Table::csv).as_deref(), read)
    }

    fn run(&self, spec: &Value) -> Result<Ran, Stopped> {
        local::run(spec, &self.data.csv(), self.reference.as_ref().map(tables::Table::csv).as_deref())
    }
}
