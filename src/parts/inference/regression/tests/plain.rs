//! The second stage as the papers write it, with no solver, no basis and no derivative. It shares only the
//! random draws with the code under test.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::super::normal::PositiveNormal;
use super::super::options::RegressionSettings;
use super::super::simar_wilson::{Stage, stream};
use super::Farm;

/// The terms of `age,region`, where `east` is the baseline.
fn terms(farm: &Farm) -> [f64; 4] {
    [1.0, farm.age, f64::from(farm.region == "north"), f64::from(farm.region == "west")]
}

fn mean(farm: &Farm, parameters: &[f64]) -> f64 {
    terms(farm).iter().zip(parameters).map(|(term, coefficient)| term * coefficient).sum()
}

/// How the farms are scored, under variable returns.
#[derive(Clone, Copy)]
pub struct Scoring {
    pub scales_output: bool,
    pub is_by_year: bool,
}

impl Scoring {
    /// δ for each farm. With one input and one output, its target lies between two of the `sample`.
    pub fn distances(self, farms: &[Farm], sample: &[Farm]) -> Vec<f64> {
        // The first coordinate must be matched, and the second is maximised.
        let point = |it: &Farm| if self.scales_output { (-it.input, it.output) } else { (it.output, -it.input) };
        let distance = |farm: &Farm| {
            let peers: Vec<_> =
                sample.iter().filter(|it| !self.is_by_year || it.year == farm.year).map(point).collect();
            let ((held, own), mut best) = (point(farm), f64::MIN);
            for above in peers.iter().filter(|peer| peer.0 >= held) {
                best = best.max(above.1);
                for below in peers.iter().filter(|peer| peer.0 < held) {
                    best = best.max(below.1 + (above.1 - below.1) * (held - below.0) / (above.0 - below.0));
                }
            }
            if self.scales_output { best / own } else { own / best }
        };
        farms.iter().map(distance).collect()
    }
}

/// Newton's method on finite differences, damped until it climbs. Gives the maximum, and the inverse of
/// the negated Hessian there.
fn maximise(function: impl Fn(&[f64]) -> f64, start: [f64; 5]) -> (Vec<f64>, DMatrix<f64>) {
    let at = |point: DVector<f64>| function(point.as_slice());
    let nudge = |axis: usize, size: f64| DVector::from_fn(5, |index, _| if index == axis { size } else { 0.0 });
    let mut point = DVector::from_row_slice(&start);
    for _ in 0..300 {
        let slope = |point: &DVector<f64>, axis| (at(point + nudge(axis, 1e-5)) - at(point - nudge(axis, 1e-5))) / 2e-5;
        let bend = |one, other| {
            (slope(&(&point - nudge(one, 1e-4)), other) - slope(&(&point + nudge(one, 1e-4)), other)) / 2e-4
        };
        let (gradient, curvature) = (DVector::from_fn(5, |axis, _| slope(&point, axis)), DMatrix::from_fn(5, 5, bend));
        let inverse = |damping: f64| (&curvature + DMatrix::identity(5, 5) * damping).try_inverse().unwrap();
        let step = inverse(0.0) * &gradient;
        if step.norm() < 1e-5 {
            return ((point + step).data.into(), inverse(0.0));
        }
        let mut tries = (0..20).map(|power| inverse((4.0_f64.powi(power) - 1.0) / 100.0) * &gradient);
        // A long step could land in the flat valley that runs towards the exponential distribution.
        let climbs = |step: &DVector<f64>| step.norm() < 0.1 && at(&point + step) > at(point.clone());
        let step = tries.find(climbs).expect("a step that climbs");
        point += step;
    }
    panic!("the plain search did not end: it is at {point}");
}

/// The coefficients and σ, with their covariance.
pub fn tobit(farms: &[Farm], efficiencies: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
    let normal = Normal::standard();
    let likelihood = |parameters: &[f64]| {
        let of_farm = |(farm, &efficiency): (&Farm, &f64)| match (mean(farm, parameters), parameters[4]) {
            (mean, sigma) if efficiency < 1.0 - 1e-9 => normal.ln_pdf((efficiency - mean) / sigma) - sigma.ln(),
            (mean, sigma) => normal.cdf((mean - 1.0) / sigma).ln(),
        };
        farms.iter().zip(efficiencies).map(of_farm).sum()
    };
    maximise(likelihood, [0.9, 0.0, 0.0, 0.0, 0.1])
}

/// The coefficients and σ.
fn truncated(farms: &[Farm], distances: &[f64], start: [f64; 5]) -> [f64; 5] {
    let normal = Normal::standard();
    let likelihood = |parameters: &[f64]| {
        let of_farm = |(farm, distance): (&Farm, &f64)| {
            let (mean, sigma) = (mean(farm, parameters), parameters[4]);
            normal.ln_pdf((distance - mean) / sigma) - sigma.ln() - normal.cdf((mean - 1.0) / sigma).ln()
        };
        farms.iter().zip(distances).filter(|&(_, &distance)| distance > 1.0 + 1e-9).map(of_farm).sum()
    };
    maximise(likelihood, start).0.try_into().unwrap()
}

/// The first fit, the fit to the corrected scores, and its replications.
pub fn algorithm_2(
    farms: &[Farm],
    scoring: Scoring,
    settings: RegressionSettings,
) -> ([f64; 5], [f64; 5], Vec<[f64; 5]>) {
    let draw = |fit: &[f64; 5], stage, replication| -> Vec<f64> {
        let mut random = stream(settings.seed, stage, replication as u64);
        farms
            .iter()
            .map(|farm| 1.0 + fit[4] * PositiveNormal::draw((mean(farm, fit) - 1.0) / fit[4], &mut random))
            .collect()
    };
    let distances = scoring.distances(farms, farms);
    let first = truncated(farms, &distances, [1.1, 0.1, 0.0, 0.0, 0.15]);
    let mut corrected: Vec<f64> = distances.iter().map(|distance| 2.0 * distance).collect();
    for replication in 0..settings.inner_replications {
        let mut pseudo = farms.to_vec();
        for ((farm, distance), drawn) in pseudo.iter_mut().zip(&distances).zip(draw(&first, Stage::Bias, replication)) {
            if scoring.scales_output { farm.output *= distance / drawn } else { farm.input *= drawn / distance }
        }
        for (corrected, replicated) in corrected.iter_mut().zip(scoring.distances(farms, &pseudo)) {
            *corrected -= replicated / settings.inner_replications as f64;
        }
    }
    let second = truncated(farms, &corrected, first);
    let refit = |replication| truncated(farms, &draw(&second, Stage::Intervals, replication), second);
    (first, second, (0..settings.replications).map(refit).collect())
}
