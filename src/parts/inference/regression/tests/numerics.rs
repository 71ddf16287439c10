//! The truncated normal distribution far into its tail, and the fits at their extremes.

use nalgebra::DMatrix;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use statrs::statistics::Statistics;

use super::super::basis::Basis;
use super::super::fit::{Fit, NoFit};
use super::super::likelihood::Likelihood;
use super::super::normal::PositiveNormal;
use super::assert_close;
use crate::dea::{Monitor, Run, Solver};

const MEANS: [f64; 10] = [-1e4, -40.0, -6.0, -3.001, -2.999, -1.0, -1e-9, 0.0, 2.0, 9.0];

#[test]
fn the_moments_and_the_density_agree_with_quadrature() {
    for before in MEANS {
        // Simpson's rule, over all that has any weight.
        let width = if before < -4.0 { 45.0 / -before } else { before.max(0.0) + 10.0 } / 4000.0;
        let integral = |function: &dyn Fn(f64) -> f64| {
            let weight = |node: i32| f64::from(if node == 0 { 1 } else { 2 + node % 2 * 2 }) * width / 3.0;
            (0..4000).map(|node| weight(node) * function(f64::from(node) * width)).sum::<f64>()
        };
        let shape = |value: f64| (value * (before - value / 2.0)).exp();
        let (total, found) = (integral(&shape), PositiveNormal::new(before));
        let central = |power| integral(&|value| (value - found.mean).powi(power) * shape(value)) / total;
        assert!(central(1).abs() < 1e-8 * found.mean, "{before}");
        assert_close(found.variance, central(2), 1e-7);
        assert!((found.third - central(3)).abs() < 1e-6 * found.variance.powf(1.5), "{before}");
        assert_close(found.fourth, central(4), 1e-5);
        assert_close(found.mills, 1.0 / total, 1e-8);
        assert_close(found.ln_density(found.mean).exp(), shape(found.mean) / total, 1e-8);
    }
    // By scipy.special.log_ndtr.
    assert_close(PositiveNormal::new(-40.0).ln_probability, -804.608_442_013_753_9, 1e-14);
}

#[test]
fn draws_have_those_moments() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for before in MEANS {
        let drawn: Vec<f64> = (0..20_000).map(|_| PositiveNormal::draw(before, &mut random)).collect();
        assert!(drawn.iter().all(|&value| value > 0.0));
        assert_close(drawn.iter().mean(), PositiveNormal::new(before).mean, 0.025);
        assert_close(drawn.variance(), PositiveNormal::new(before).variance, 0.07);
    }
}

fn intercept_alone(count: usize) -> Basis {
    Basis::new(&DMatrix::from_element(count, 1, 1.0), &Vec::from_iter(0..count)).unwrap()
}

fn truncated(monitor: &Monitor, threads: usize, values: &[f64]) -> Result<(f64, f64), NoFit> {
    let (run, basis) = (Run::new(monitor, Solver::Native, threads), intercept_alone(values.len()));
    let fit = Fit::new(&run, Likelihood::Truncated, &basis, values)?;
    Ok((basis.coefficients(&fit.coordinates)[0], fit.sigma))
}

/// With no covariate, there is a maximum just if the standard deviation is below the mean, and it matches both.
#[test]
fn a_truncated_fit_has_a_maximum_just_where_theory_says() {
    // Nine values of 1 and this one have a standard deviation equal to their mean if it is 6.
    for last in [1.000_001, 1.5, 4.0, 5.9, 5.999, 6.001, 6.1, 1e6] {
        let values = [[1.0; 9].as_slice(), &[last]].concat();
        match truncated(&Monitor::default(), 1, &values) {
            Ok((mean, sigma)) => {
                let fitted = PositiveNormal::new(mean / sigma);
                assert!(last < 6.0);
                assert_close(sigma * fitted.mean, values.iter().mean(), 1e-7);
                assert_close(sigma * sigma * fitted.variance, values.population_variance(), 1e-7);
            }
            Err(cause) => assert_eq!((cause, last > 6.0), (NoFit::HeavyTail, true), "{last}"),
        }
    }
}

#[test]
fn a_large_fit_is_the_same_on_any_threads_and_can_be_cancelled() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let values: Vec<f64> = (0..30_000).map(|_| PositiveNormal::draw(0.5, &mut random)).collect();
    let monitor = Monitor::default();
    let (mean, sigma) = truncated(&monitor, 1, &values).unwrap();
    assert!((mean - 0.5).abs() < 0.06 && (sigma - 1.0).abs() < 0.03, "{mean} {sigma}");
    assert_eq!(truncated(&monitor, 3, &values), Ok((mean, sigma)));
    monitor.cancel();
    assert_eq!(truncated(&monitor, 1, &values), Err(NoFit::Cancelled));
}
