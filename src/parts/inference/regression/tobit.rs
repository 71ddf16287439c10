//! Tobit: the efficiency as a normal variable that is censored above at 1, with Wald intervals.

use statrs::distribution::{ContinuousCDF, Normal};

use super::basis::{Basis, Dependence};
use super::design::{Design, unusable};
use super::fit::{Fit, NoFit};
use super::likelihood::Likelihood;
use super::result::{Regression, RegressionMethod, Term};
use crate::dea::Run;
use crate::problem::Problem;

/// An efficient unit that the fit puts this many σ beyond the limit no longer bears on it. A search that
/// drives units away without end stops with them past 6.
const OUT_OF_REACH: f64 = 5.0;

/// `shortfalls` are 1 − efficiency, and exactly zero for an efficient unit.
pub fn regress(run: &Run, design: &Design, shortfalls: &[f64], alpha: f64) -> Result<Regression, Problem> {
    let inefficient = design.inefficient(shortfalls)?;
    let basis = design.basis(&Vec::from_iter(0..shortfalls.len()), "scored unit")?;
    let fit = Fit::new(run, Likelihood::Censored, &basis, shortfalls).map_err(|cause| {
        let separation = (cause == NoFit::Flat).then(|| separation(design, &inefficient));
        separation.flatten().unwrap_or_else(|| cause.explain(design, "scores"))
    })?;
    let means = basis.fitted(&fit.coordinates);
    let is_in_reach = |&unit: &usize| shortfalls[unit] > 0.0 || means[unit] > -OUT_OF_REACH * fit.sigma;
    let in_reach: Vec<usize> = (0..means.len()).filter(is_in_reach).collect();
    if let Some(problem) = (in_reach.len() < means.len()).then(|| separation(design, &in_reach)).flatten() {
        return Err(problem);
    }

    let mut estimates = -basis.coefficients(&fit.coordinates);
    estimates[0] += 1.0;
    let reach = -Normal::standard().inverse_cdf(alpha / 2.0);
    let term = |((name, &estimate), std_error): ((&String, &f64), f64)| Term {
        name: name.clone(),
        estimate,
        std_error,
        low: estimate - reach * std_error,
        high: estimate + reach * std_error,
        uncorrected: None,
        p: Some(2.0 * Normal::standard().sf((estimate / std_error).abs())).filter(|p| p.is_finite()),
    };
    Ok(Regression {
        method: RegressionMethod::Tobit,
        dependent: "efficiency".into(),
        interpretation: "A positive term means more efficient.".into(),
        observations: shortfalls.len(),
        sigma: fit.sigma,
        alpha,
        terms: design.names.iter().zip(&estimates).zip(fit.std_errors(&basis)).map(term).collect(),
        baselines: design.baselines.clone(),
    })
}

/// The problem, if some terms can move efficient units while they leave all of `held` where they are.
fn separation(design: &Design, held: &[usize]) -> Option<Problem> {
    let terms = match Basis::new(&design.values, held).err()? {
        Dependence::Constant(term) => vec![term],
        Dependence::Collinear(terms) => terms,
    };
    Some(unusable(format!(
        "The likelihood has no finite maximum: only efficient units stand out in {}, so the larger the effect, the better \
         the fit. Leave out such a column.",
        design.named(&terms)
    )))
}
