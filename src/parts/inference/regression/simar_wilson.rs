//! Algorithm 2 of Simar and Wilson (2007): a truncated regression of δ = 1 / efficiency, with one bootstrap
//! to correct the scores' bias and a second for the intervals.
//!
//! The fits are of the inefficiency δ − 1, so the intercept gains 1 at the end.

use nalgebra::DVector;
use rand_pcg::Pcg64Mcg;
use statrs::statistics::Statistics;

use super::basis::{Basis, length};
use super::design::{Design, unusable, without_rounding};
use super::fit::{Fit, NoFit};
use super::likelihood::Likelihood;
use super::normal::PositiveNormal;
use super::options::RegressionSettings;
use super::result::{Regression, RegressionMethod, Term};
use super::strata::Strata;
use crate::dea::Run;
use crate::parts::assessor::Assessor;
use crate::parts::evidence::quantiles::quantile;
use crate::parts::inference::replications;
use crate::parts::unsolved::cancelled;
use crate::problem::{Problem, Warning};

/// The two bootstraps, which must not share their random numbers.
#[derive(Clone, Copy)]
pub enum Stage {
    Bias,
    Intervals,
}

pub fn stream(seed: u64, stage: Stage, replication: u64) -> Pcg64Mcg {
    replications::stream(seed, (stage as u64) << 32 | replication)
}

/// The design has the rows of the strata.
pub fn regress(
    assessor: &Assessor,
    strata: &Strata,
    design: &Design,
    settings: &RegressionSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Regression, Problem> {
    // 1. Fit the scores as they are.
    assessor.run.begin_phase2_step("regression_bias", settings.inner_replications);
    let first = Truncated::fit(assessor.run, design, &strata.distances, "scores")?;
    // 2. Score the real units against samples that are drawn from that fit.
    let replicated = mean_replicated(assessor, strata, design, &first, settings)?;
    // 3. A replicated distance stands to the estimate as the estimate stands to the truth.
    assessor.run.begin_phase2_step("regression", settings.replications);
    let corrected: Vec<f64> = strata.distances.iter().zip(replicated).map(|(own, mean)| 2.0 * own - mean).collect();
    let second = Truncated::fit(assessor.run, design, &corrected, "bias-corrected scores")?;
    // 4. Draw from that fit, and fit again.
    let refits = second.refits(assessor, settings)?;
    warnings.extend(doubt_of_refits(refits.len(), settings.replications, design)?);

    let (uncorrected, estimates) = (first.coefficients(&first.fit), second.coefficients(&second.fit));
    let term = |(index, name): (usize, &String)| {
        let mut values: Vec<f64> = refits.iter().map(|refit| refit[index]).collect();
        values.sort_unstable_by(f64::total_cmp);
        let (estimate, mean) = (estimates[index], values.iter().mean());
        Term {
            name: name.clone(),
            estimate,
            std_error: length(values.iter().map(|value| value - mean)) / (values.len() as f64 - 1.0).sqrt(),
            low: 2.0 * estimate - quantile(&values, 1.0 - settings.alpha / 2.0),
            high: 2.0 * estimate - quantile(&values, settings.alpha / 2.0),
            uncorrected: Some(uncorrected[index]),
            p: Some(p_value(&values, estimate)),
        }
    };
    Ok(Regression {
        method: RegressionMethod::SimarWilson,
        dependent: "1/efficiency".into(),
        interpretation: "A positive term means less efficient.".into(),
        observations: second.basis.points.ncols(),
        sigma: second.fit.sigma,
        alpha: settings.alpha,
        terms: design.names.iter().enumerate().map(term).collect(),
        baselines: design.baselines.clone(),
    })
}

/// A truncated regression, on the units with δ > 1.
struct Truncated {
    basis: Basis,
    fit: Fit,
}

impl Truncated {
    fn fit(run: &Run, design: &Design, distances: &[f64], scores: &str) -> Result<Self, Problem> {
        let inefficiencies: Vec<f64> = distances.iter().map(|distance| without_rounding(distance - 1.0)).collect();
        let members = design.inefficient(&inefficiencies)?;
        let basis = design.basis(&members, "inefficient unit")?;
        let values: Vec<f64> = members.iter().map(|&member| inefficiencies[member]).collect();
        let fit =
            Fit::new(run, Likelihood::Truncated, &basis, &values).map_err(|cause| cause.explain(design, scores))?;
        Ok(Self { basis, fit })
    }

    /// Those of δ, for a fit in its basis.
    fn coefficients(&self, fit: &Fit) -> DVector<f64> {
        let mut coefficients = self.basis.coefficients(&fit.coordinates);
        coefficients[0] += 1.0;
        coefficients
    }

    /// An inefficiency for each of the units that have these means before truncation.
    fn draw(&self, means: &[f64], mut random: Pcg64Mcg) -> Vec<f64> {
        let sigma = self.fit.sigma;
        means.iter().map(|mean| sigma * PositiveNormal::draw(mean / sigma, &mut random)).collect()
    }

    /// The coefficients of each replication whose likelihood has a maximum.
    fn refits(&self, assessor: &Assessor, settings: &RegressionSettings) -> Result<Vec<DVector<f64>>, Problem> {
        let means = self.basis.fitted(&self.fit.coordinates);
        let refit = |within: &Assessor, replication| {
            let drawn = self.draw(&means, stream(settings.seed, Stage::Intervals, replication));
            match Fit::new(within.run, Likelihood::Truncated, &self.basis, &drawn) {
                Err(NoFit::Cancelled) => Err(cancelled()),
                fit => Ok(fit.ok().map(|fit| self.coefficients(&fit))),
            }
        };
        Ok(replications::all(assessor, settings.replications, refit)?.into_iter().flatten().collect())
    }
}

/// Each unit's mean distance from the frontiers of the pseudo-samples.
fn mean_replicated(
    assessor: &Assessor,
    strata: &Strata,
    design: &Design,
    model: &Truncated,
    settings: &RegressionSettings,
) -> Result<Vec<f64>, Problem> {
    let means = model.basis.predict(&design.values, &model.fit.coordinates);
    let resampler = strata.resampler(assessor);
    let replicate = |within: &Assessor, replication| {
        let mut drawn = model.draw(&means, stream(settings.seed, Stage::Bias, replication));
        drawn.iter_mut().for_each(|inefficiency| *inefficiency += 1.0);
        resampler.replicate(within, &drawn)
    };
    let mut sums = vec![0.0; means.len()];
    replications::in_waves(assessor, 0..settings.inner_replications as u64, replicate, |wave| {
        for distances in wave {
            sums.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
        }
    })?;
    Ok(sums.into_iter().map(|sum| sum / settings.inner_replications as f64).collect())
}

/// A replication with no maximum has no estimate to count. It would have been among the most extreme.
fn doubt_of_refits(kept: usize, replications: usize, design: &Design) -> Result<Option<Warning>, Problem> {
    let lost = format!("{} of the regression's {replications} replications", replications - kept);
    if 2 * kept < replications {
        return Err(unusable(format!(
            "The likelihood has no finite maximum in {lost}, so the terms {} have no intervals. Use more units, fewer \
             covariates, or `regression: tobit`.",
            design.covariates()
        )));
    }
    let message = format!(
        "The likelihood has no finite maximum in {lost}. They are left out, so the intervals and standard errors are \
         too narrow. This happens where the scores fall away from the frontier almost as an exponential distribution does."
    );
    Ok((kept < replications).then(|| Warning::new("regression_unstable", message)))
}

/// About the least α at which the interval leaves out zero, which it does when twice the estimate is in a tail of the refits.
fn p_value(refits: &[f64], estimate: f64) -> f64 {
    let above = refits.iter().filter(|&&refit| refit >= 2.0 * estimate).count();
    (2.0 * (1 + above.min(refits.len() - above)) as f64 / (1 + refits.len()) as f64).min(1.0)
}
