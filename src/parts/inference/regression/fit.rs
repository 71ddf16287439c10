//! Maximum likelihood by Newton's method, which also tells when there is no maximum.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::basis::{Basis, length};
use super::design::{Design, unusable};
use super::likelihood::{Contribution, Likelihood, Observation};
use crate::dea::Run;
use crate::parts::unsolved::cancelled;
use crate::problem::Problem;

/// The search ends when its step is the root of this, in standard errors. That last step is still taken,
/// and squares the error.
const CONVERGED: f64 = 1e-10;
/// A fit takes about six steps, and one that runs to a limit about thirty.
const MAX_FIT_STEPS: usize = 200;
const MAX_STEP_HALVINGS: i32 = 50;
/// What `erfc` may be off by, for each observation. A step may lose this much.
const ROUNDING: f64 = 1e-9;
/// Here a truncated normal's σ is a thousand times the residuals' spread, and no sample could tell it from
/// an exponential distribution.
const MIN_PRECISION: f64 = 1e-6;
/// Here σ is as good as zero, and the information can still be factorised.
const MAX_PRECISION: f64 = 1e5;
/// Residuals this small are the rounding of the scores.
const MIN_RESIDUAL_SPREAD: f64 = 1e-9;
/// Observations between two looks at whether the job was cancelled: some 30 ms with the most terms.
const CHUNK: usize = 8192;

pub struct Fit {
    /// Of the mean before truncation or censoring, in the basis.
    pub coordinates: DVector<f64>,
    pub sigma: f64,
    /// The derivatives of the coordinates by the parameters, and the information on those.
    jacobian: DMatrix<f64>,
    information: Cholesky<f64, Dyn>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoFit {
    /// The likelihood rises as σ falls to zero.
    ExactFit,
    /// It rises as σ grows and the mean falls, towards an exponential distribution.
    HeavyTail,
    /// It is too flat in some direction for a maximum to be placed.
    Flat,
    Cancelled,
}

impl NoFit {
    /// `scores` says which were being fitted.
    pub fn explain(self, design: &Design, scores: &str) -> Problem {
        let cause = match self {
            Self::Cancelled => return cancelled(),
            Self::ExactFit => {
                "they are fitted exactly, so σ falls to zero. Leave out any covariate that was made from the scores"
            }
            Self::HeavyTail => {
                "they have a longer tail than any truncated normal distribution, so σ grows and the mean falls without \
                 end. Look for a few very inefficient units to correct or `exclude`, add a covariate that explains them, \
                 or use `regression: tobit`"
            }
            Self::Flat => "it is flat in some direction. Look for extreme values in the covariates, or use fewer",
        };
        unusable(format!("The likelihood of the {scores} on {} has no finite maximum: {cause}.", design.covariates()))
    }
}

impl Fit {
    /// Of an inefficiency, zero or more, for each observation of the basis.
    pub fn new(run: &Run, likelihood: Likelihood, basis: &Basis, inefficiencies: &[f64]) -> Result<Self, NoFit> {
        // Measured from least squares, every fit starts at a mean of 0 and a σ of 1, and is well scaled.
        let start = basis.project(inefficiencies);
        let pairs = || inefficiencies.iter().zip(basis.fitted(&start));
        let squares: f64 = pairs().map(|(value, fitted)| (value - fitted).powi(2)).sum();
        let spread = (squares / inefficiencies.len() as f64).sqrt();
        if spread <= MIN_RESIDUAL_SPREAD * (1.0 + start.norm()) {
            return Err(NoFit::ExactFit);
        }
        let observation = |(position, (value, fitted)): (usize, (&f64, f64))| Observation {
            position,
            value: (value - fitted) / spread,
            limit: -fitted / spread,
        };
        let observations = pairs().enumerate().map(observation).collect();
        let (parameters, information) = Search { run, likelihood, basis, observations }.maximise()?;

        let (terms, precision) = (start.len(), parameters[start.len()]);
        let shift = parameters.rows(0, terms) * (spread / precision);
        let mut jacobian = DMatrix::from_diagonal_element(terms, terms + 1, spread / precision);
        jacobian.set_column(terms, &(&shift / -precision));
        Ok(Self { coordinates: start + shift, sigma: spread * likelihood.sigma(precision), jacobian, information })
    }

    /// Of the terms' coefficients, from the observed information.
    pub fn std_errors(&self, basis: &Basis) -> Vec<f64> {
        // Each row is how the coordinates move with one of some independent errors of variance 1.
        let effects = self.information.l().solve_lower_triangular(&self.jacobian.transpose());
        let effects = effects.expect("a Cholesky factor has no zero on its diagonal");
        let effects: Vec<_> = effects.row_iter().map(|effect| basis.coefficients(&effect.transpose())).collect();
        (0..self.coordinates.len()).map(|term| length(effects.iter().map(|effect| effect[term]))).collect()
    }
}

/// The parameters are the index's coordinates in the basis, and last the precision.
struct Search<'a> {
    run: &'a Run<'a>,
    likelihood: Likelihood,
    basis: &'a Basis,
    observations: Vec<Observation>,
}

/// The log-likelihood at one point.
struct Evaluation {
    value: f64,
    gradient: DVector<f64>,
    /// Only its lower triangle.
    information: DMatrix<f64>,
}

impl Search<'_> {
    fn maximise(&self) -> Result<(DVector<f64>, Cholesky<f64, Dyn>), NoFit> {
        let last = self.basis.points.nrows();
        let along_precision = DVector::from_fn(last + 1, |index, _| f64::from(index == last));
        let mut parameters = along_precision.clone();
        let mut here = self.evaluate(&parameters)?;
        for _ in 0..MAX_FIT_STEPS {
            let information = here.information.cholesky().ok_or(NoFit::Flat)?;
            let mut step = information.solve(&here.gradient);
            // The precision must stay positive. Cutting the whole step short could jam the search there, so
            // the index takes its best step given the lowest precision allowed.
            let overshoot = (parameters[last] / 10.0).max(MIN_PRECISION) - (parameters[last] + step[last]);
            if overshoot > 0.0 {
                let correction = information.solve(&along_precision);
                step += &correction * (overshoot / correction[last]);
            }
            let gain = here.gradient.dot(&step);
            if gain < CONVERGED {
                return if overshoot > 0.0 { Err(NoFit::HeavyTail) } else { Ok((parameters + step, information)) };
            }
            (parameters, here) = self.advance(&parameters, &step, here.value, gain)?;
            if parameters[last] > MAX_PRECISION {
                return Err(NoFit::ExactFit);
            }
        }
        Err(NoFit::Flat)
    }

    /// Halves a step until it gives a tenth of the `gain` that its slope promises.
    fn advance(
        &self,
        from: &DVector<f64>,
        step: &DVector<f64>,
        value: f64,
        gain: f64,
    ) -> Result<(DVector<f64>, Evaluation), NoFit> {
        let allowance = ROUNDING * self.observations.len() as f64;
        for share in (0..MAX_STEP_HALVINGS).map(|halvings| 0.5_f64.powi(halvings)) {
            let parameters = from + step * share;
            let there = self.evaluate(&parameters)?;
            if there.value >= value + share * gain / 10.0 - allowance {
                return Ok((parameters, there));
            }
        }
        Err(NoFit::Flat)
    }

    fn evaluate(&self, parameters: &DVector<f64>) -> Result<Evaluation, NoFit> {
        let chunks = self.run.chunks(&self.observations, CHUNK, |_, chunk| Ok(self.sum(chunk, parameters.as_slice())));
        let add = |sum: Evaluation, more: Evaluation| Evaluation {
            value: sum.value + more.value,
            gradient: sum.gradient + more.gradient,
            information: sum.information + more.information,
        };
        Ok(chunks.map_err(|_| NoFit::Cancelled)?.into_iter().reduce(add).expect("a fit has observations"))
    }

    fn sum(&self, observations: &[Observation], parameters: &[f64]) -> Evaluation {
        let (size, last) = (parameters.len(), parameters.len() - 1);
        let (mut total, mut slopes, mut curvatures) = (0.0, vec![0.0; size], vec![0.0; size * size]);
        for &observation in observations {
            let point = &self.basis.points.as_slice()[observation.position * last..][..last];
            let index = point.iter().zip(parameters).map(|(coordinate, weight)| coordinate * weight).sum();
            let Contribution { value, gradient, information } =
                self.likelihood.contribution(observation, index, parameters[last]);
            total += value;
            for ((term, column), &own) in curvatures.chunks_exact_mut(size).enumerate().zip(point) {
                slopes[term] += gradient[0] * own;
                let weight = information[0] * own;
                column[term..].iter_mut().zip(&point[term..]).for_each(|(entry, other)| *entry += weight * other);
                column[last] += information[1] * own;
            }
            slopes[last] += gradient[1];
            curvatures[size * size - 1] += information[2];
        }
        Evaluation { value: total, gradient: slopes.into(), information: DMatrix::from_vec(size, size, curvatures) }
    }
}
