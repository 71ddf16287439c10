//! A job run as `hullmark run` runs it: from CSV text to the bytes that a user gets.

use std::io::Cursor;

use serde_json::Value;

use crate::analysis::{Plan, Spec};
use crate::dea::Monitor;
use crate::problem::{Problem, Warning};
use crate::report::LocalJob;
use crate::report::bundle::{ProofBundle, Upload};
use crate::table::{self, ReadOptions, Roles, Table};
use crate::verify::Bundle;

pub struct Ran {
    /// As in `results.json`. There are none for `detail: frontier`.
    pub units: Vec<Value>,
    /// What `/proof` would hold, even for a job with no `proof`.
    pub bundle: Option<Bundle>,
    pub warnings: Vec<Warning>,
}

/// Why a job has no results.
#[derive(Debug)]
pub enum Stopped {
    /// Before any work was done.
    Refused(Problem),
    Failed(Problem),
}

pub fn table_of(csv: &str) -> Table {
    table::read(csv.as_bytes(), &ReadOptions::default(), &Roles::default()).unwrap()
}

/// Runs a job, and has `read` look at it.
pub fn with_job<T>(
    spec: &Value,
    csv: &str,
    reference: Option<&str>,
    read: impl FnOnce(LocalJob) -> T,
) -> Result<T, Stopped> {
    let spec: Spec = serde_json::from_value(spec.clone()).unwrap();
    let (table, reference) = (table_of(csv), reference.map(table_of));
    let plan = Plan::new(&spec, &table, reference.as_ref(), spec.threads.unwrap_or(1)).map_err(Stopped::Refused)?;
    let outcome = plan.run(&Monitor::default()).map_err(Stopped::Failed)?;
    Ok(read(LocalJob {
        spec: plan.spec(),
        outcome: &outcome,
        table: &table,
        reference: reference.as_ref(),
        source: None,
    }))
}

pub fn run(spec: &Value, csv: &str, reference: Option<&str>) -> Result<Ran, Stopped> {
    with_job(spec, csv, reference, |job| {
        let bundle = job.scored().ok().map(|scored| {
            let upload = |table| Upload { table, name: None, received_at: None };
            let mut file = Vec::new();
            ProofBundle::new(scored, upload(job.table), job.reference.map(upload)).unwrap().write(&mut file).unwrap();
            Bundle::unpack(Cursor::new(&file), file.len() as u64).unwrap()
        });
        let units = bundle.iter().flat_map(|bundle| {
            let mut page: Value = serde_json::from_slice(&bundle.results).unwrap();
            serde_json::from_value::<Vec<Value>>(page["units"].take()).unwrap()
        });
        Ran { units: units.collect(), bundle, warnings: job.outcome.warnings.clone() }
    })
}
