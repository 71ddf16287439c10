//! Where the distances of a pseudo-sample come from.

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use crate::parts::evidence::quantiles::{quantile, variance};

/// Draws distances from a kernel density estimate that is reflected about one.
pub struct Smoother {
    bandwidth: f64,
    /// Takes out the variance that the kernel adds.
    shrink: f64,
}

impl Smoother {
    /// Silverman's rule on the reflected distances of the inefficient units, rescaled to the whole
    /// sample, as Simar and Wilson (2008) advise. `None` if there are no such units.
    pub fn new(distances: &[f64]) -> Option<Self> {
        let mut reflected: Vec<f64> =
            distances.iter().filter(|&&distance| distance > 1.0).flat_map(|&d| [d, 2.0 - d]).collect();
        if reflected.is_empty() {
            return None;
        }
        reflected.sort_unstable_by(f64::total_cmp);
        let quartile = |share: f64| quantile(&reflected, share);
        let (spread, count) = (variance(&reflected).sqrt(), distances.len() as f64);
        let robust_share = ((quartile(0.75) - quartile(0.25)) / 1.349 / spread).min(1.0);
        let bandwidth = 0.9 * robust_share * variance(distances).sqrt() * count.powf(-0.2);
        let reflected_variance = distances.iter().map(|distance| (distance - 1.0).powi(2)).sum::<f64>() / count;
        Some(Self { bandwidth, shrink: 1.0 / (1.0 + bandwidth.powi(2) / reflected_variance).sqrt() })
    }

    pub fn draw(&self, distances: &[f64], random: &mut Pcg64Mcg) -> Vec<f64> {
        let mut pick = |_| {
            let distance = distances[random.random_range(0..distances.len())];
            if random.random() { distance } else { 2.0 - distance }
        };
        let mut drawn: Vec<f64> = distances.iter().map(&mut pick).collect();
        let mean = drawn.iter().sum::<f64>() / drawn.len() as f64;
        for value in &mut drawn {
            let smoothed =
                mean + self.shrink * (*value + self.bandwidth * random.sample::<f64, _>(StandardNormal) - mean);
            *value = 1.0 + (smoothed - 1.0).abs();
        }
        drawn
    }
}
