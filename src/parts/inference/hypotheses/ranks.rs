//! The classical tests on ranks, with their large-sample p-values, and Holm's adjustment. They take their values as exact.

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

/// A statistic and its p-value.
pub type Outcome = (f64, f64);

/// Each sample's sum of ranks among all the values, and the factor by which ties shrink the ranks' variance.
fn rank_sums(samples: &[&[f64]]) -> (Vec<f64>, f64) {
    let labelled = samples.iter().enumerate().flat_map(|(sample, values)| values.iter().map(move |&it| (it, sample)));
    let mut all: Vec<(f64, usize)> = labelled.collect();
    all.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
    let (mut sums, mut before, mut ties) = (vec![0.0; samples.len()], 0.0, 0.0);
    for run in all.chunk_by(|one, next| one.0 == next.0) {
        let length = run.len() as f64;
        run.iter().for_each(|&(_, sample)| sums[sample] += before + (length + 1.0) / 2.0);
        ties += length.powi(3) - length;
        before += length;
    }
    (sums, 1.0 - ties / (before.powi(3) - before))
}

/// U of the first sample, two-sided, with corrections for ties and continuity. `None` if all values are equal.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> Option<Outcome> {
    let (sums, untied) = rank_sums(&[first, second]);
    let [m, n] = [first.len() as f64, second.len() as f64];
    let statistic = sums[0] - m * (m + 1.0) / 2.0;
    let z = ((statistic - m * n / 2.0).abs() - 0.5) / (untied * m * n * (m + n + 1.0) / 12.0).sqrt();
    (untied > 0.0).then(|| (statistic, (2.0 * Normal::standard().sf(z)).min(1.0)))
}

/// H, corrected for ties. `None` if all values are equal.
pub fn kruskal_wallis(samples: &[&[f64]]) -> Option<Outcome> {
    let (sums, untied) = rank_sums(samples);
    let n = samples.iter().map(|values| values.len()).sum::<usize>() as f64;
    let spread: f64 = sums.iter().zip(samples).map(|(sum, values)| sum * sum / values.len() as f64).sum();
    let statistic = ((12.0 * spread / (n * (n + 1.0)) - 3.0 * (n + 1.0)) / untied).max(0.0);
    let law = ChiSquared::new(samples.len() as f64 - 1.0).ok().filter(|_| untied > 0.0)?;
    Some((statistic, law.sf(statistic)))
}

/// D, the greatest gap between the two empirical distributions, with p from Kolmogorov's limit. Ties make it conservative.
pub fn kolmogorov_smirnov(first: &[f64], second: &[f64]) -> Outcome {
    let sorted = [first, second].map(|values| {
        let mut values = values.to_vec();
        values.sort_unstable_by(f64::total_cmp);
        values
    });
    let share = |values: &[f64], limit: f64| values.partition_point(|&it| it <= limit) as f64 / values.len() as f64;
    let gaps = sorted.iter().flatten().map(|&value| (share(&sorted[0], value) - share(&sorted[1], value)).abs());
    let statistic = gaps.fold(0.0, f64::max);
    let [m, n] = [first.len() as f64, second.len() as f64];
    let scaled = statistic * (m * n / (m + n)).sqrt();
    // Q(x) = 2·Σ(−1)^(k−1)·exp(−2k²x²). Below 0.2 it is 1 to twelve digits, and the series is slow.
    let term = |k: i32| 2.0 * (-1f64).powi(k - 1) * (-2.0 * (f64::from(k) * scaled).powi(2)).exp();
    (statistic, if scaled < 0.2 { 1.0 } else { (1..=40).map(term).sum::<f64>().clamp(0.0, 1.0) })
}

/// Holm's step-down adjustment, which keeps the chance of any false rejection among them at its level.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&one, &other| p_values[one].total_cmp(&p_values[other]));
    let (mut adjusted, mut so_far) = (vec![0.0; p_values.len()], 0f64);
    for (rank, index) in order.into_iter().enumerate() {
        so_far = so_far.max((p_values.len() - rank) as f64 * p_values[index]).min(1.0);
        adjusted[index] = so_far;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: [f64; 7] = [0.5, 0.6, 0.6, 0.8, 1.0, 1.0, 0.7];
    const SECOND: [f64; 6] = [0.4, 0.5, 0.3, 0.6, 1.0, 0.45];
    const THIRD: [f64; 5] = [0.9, 1.0, 0.95, 0.8, 0.85];

    /// The figures are SciPy's: `mannwhitneyu` with its asymptotic method, `kruskal`, and `kstwobign`.
    #[test]
    fn the_tests_agree_with_scipy() {
        let found = [
            mann_whitney(&FIRST, &SECOND).unwrap(),
            kruskal_wallis(&[&FIRST, &SECOND, &THIRD]).unwrap(),
            kolmogorov_smirnov(&FIRST, &SECOND),
        ];
        let expected = [(33.5, 0.082585039), (5.690790986, 0.05811128), (0.523809524, 0.338017656)];
        for (found, expected) in found.into_iter().zip(expected) {
            assert!(
                (found.0 - expected.0).abs() < 1e-8 && (found.1 - expected.1).abs() < 1e-8,
                "{found:?} {expected:?}"
            );
        }
    }

    #[test]
    fn equal_values_have_no_ranks_to_test() {
        assert_eq!(mann_whitney(&[1.0; 5], &[1.0; 6]), None);
        assert_eq!(kruskal_wallis(&[&[1.0; 5], &[1.0; 6]]), None);
    }

    #[test]
    fn holms_adjustment_keeps_the_order_of_the_p_values() {
        assert_eq!(holm(&[0.25, 0.0625, 0.75, 0.078125]), [0.5, 0.25, 0.75, 0.25]);
    }
}
