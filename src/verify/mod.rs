//! `hullmark verify`: a second opinion on a job's proof bundle, with no LP solver.
//!
//! Nothing here is shared with the code that found the scores. It imports none of `lp`, `dea` or `parts`, reads the
//! bundle's files as an outsider would, and states each measure anew from `docs/models`. `docs/proofs.md` has the method.
//!
//! | File | Job |
//! |---|---|
//! | `archive` | Unpacks the bundle, within limits |
//! | `spec`, `restrictions`, `rows`, `results` | Read its files |
//! | `audit` | Sees that each row has its results, and gathers the [`Verdict`] |
//! | `comparisons`, `index` | Say which [`Claim`](claim::Claim)s each result makes, and check the fields that follow from them |
//! | `definitions` | States the [`Program`](program::Program) behind a claim, for each measure |
//! | `primal`, `dual` | Check that the peers reach the score, and that the hyperplane rules out better |
//! | `enumeration` | Checks `fdh` and partial frontiers by trying every row |
//!
//! A row is a point a = (−x, y, −b), so that more is better in every coordinate.

mod archive;
mod audit;
mod claim;
mod comparisons;
mod definitions;
mod dual;
mod enumeration;
mod index;
mod pool;
mod primal;
mod program;
mod restrictions;
mod results;
mod rows;
mod spec;
#[cfg(test)]
mod tests;
mod verdict;

pub use archive::Bundle;
pub use verdict::Verdict;
#[cfg(test)]
pub use {
    claim::Claim,
    program::{Objective, Program, Slack},
    results::{Class, Status},
    spec::Rts,
};

/// The largest relative error that a proof may leave: in a row that the peers must reach, or in the score.
const TOLERANCE: f64 = 1e-6;

/// The relative error that a check found, or the reason why it failed.
pub type Checked = Result<f64, String>;

/// Checks every result of a bundle against all the rows of its pool. An error says why the bundle cannot be read.
pub fn verify(bundle: &Bundle) -> Result<Verdict, String> {
    judge_claims(bundle, &|claim| claim.prove())
}

/// The same, with `judge` in place of the check of each claim's proof.
pub fn judge_claims(bundle: &Bundle, judge: claim::Judge) -> Result<Verdict, String> {
    let spec = spec::Spec::read(&bundle.spec).map_err(in_file("spec.json"))?;
    let rows = rows::Rows::of_data(&bundle.data, &spec).map_err(in_file("data.csv"))?;
    let reference = match (&spec.reference, &bundle.reference) {
        (None, _) => None,
        (Some(_), Some(file)) => Some(rows::Rows::of_reference(file, &spec).map_err(in_file("reference.csv"))?),
        (Some(_), None) => return Err("The job has a reference, but the bundle has no reference.csv.".into()),
    };
    let results = results::Results::read(&bundle.results).map_err(in_file("results.json"))?;
    let case = audit::Case { spec: &spec, rows: &rows, judge };
    let mut audit = audit::Audit::new(case, results);
    if spec.is_index() {
        index::check(&mut audit, case);
    } else {
        comparisons::check(&mut audit, case, reference.as_ref());
    }
    Ok(audit.finish())
}

fn in_file(name: &str) -> impl Fn(String) -> String {
    move |cause| format!("{name} cannot be read: {cause}.")
}

/// Passes a relative error that is within the tolerance, and so no NaN.
fn within_tolerance(error: f64, reason: impl FnOnce() -> String) -> Checked {
    if error <= TOLERANCE { Ok(error) } else { Err(reason()) }
}

fn require(holds: bool, reason: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(reason()) }
}

/// `difference` as a share of `size`. No difference is no error, even at a size of zero.
fn relative(difference: f64, size: f64) -> f64 {
    match difference.abs() / size {
        _ if difference == 0.0 => 0.0,
        // An overflow must not pass for a small error.
        share if share.is_nan() || !size.is_finite() => f64::INFINITY,
        share => share,
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Σ |leftₖ·rightₖ|: the size of the terms of an inner product, which its rounding grows with.
fn terms(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| (a * b).abs()).sum()
}
