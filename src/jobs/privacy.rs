//! What a shared job shows to someone who may not read its data.
//!
//! Warnings and errors quote the file: its title, its other sheets, cells of columns that the job never used.
//! So their words are withheld unless their code is listed here as harmless. This is decided whenever a job is
//! read, which covers the jobs of earlier releases and every route.

use std::collections::HashSet;

use crate::problem::{Code, Problem, Warning};
use crate::store::{Caller, Job, Store};

/// These say no more than the results do: counts of units, and the labels of periods.
const HARMLESS_WARNINGS: [&str; 7] = [
    "too_few_units",
    "bootstrap_too_narrow",
    "subsample_too_large",
    "intervals_missing",
    "malmquist_uses_crs",
    "bootstrap_degenerate",
    "regression_unstable",
];
/// These speak of the service, not of the data.
const HARMLESS_ERRORS: [Code; 5] =
    [Code::TimeLimit, Code::MemoryLimit, Code::DiskFull, Code::OwnerStorageFull, Code::Crashed];

const REASON: &str = "may quote data that is not shared with you. The job's owner can read it.";

/// Withholds, from each job, what `caller` may not know of its datasets.
pub async fn redact(store: &Store, caller: &Caller, jobs: &mut [Job]) -> Result<(), Problem> {
    let may_quote = |job: &Job| !job.warnings.is_empty() || job.error.is_some();
    let quoted: Vec<&str> = jobs.iter().filter(|job| may_quote(job)).flat_map(Job::datasets).collect();
    if caller.admin || quoted.is_empty() {
        return Ok(());
    }
    let readable = store.readable_datasets(caller, &quoted).await?;
    for job in jobs.iter_mut().filter(|job| !job.datasets().all(|id| readable.contains_key(id))) {
        job.warnings = without_quotes(std::mem::take(&mut job.warnings));
        job.error = job.error.take().map(|error| match error.code {
            code if HARMLESS_ERRORS.contains(&code) => error,
            code => Problem::new(code, format!("The cause {REASON}")),
        });
    }
    Ok(())
}

/// Keeps each code, once, so that a reader still learns that there is a doubt.
fn without_quotes(warnings: Vec<Warning>) -> Vec<Warning> {
    let mut seen = HashSet::new();
    let screen = |warning: Warning| match warning.code.as_str() {
        code if HARMLESS_WARNINGS.contains(&code) => Some(warning),
        code => seen.insert(code.to_owned()).then(|| Warning::new(code, format!("The warning `{code}` {REASON}"))),
    };
    warnings.into_iter().filter_map(screen).collect()
}
