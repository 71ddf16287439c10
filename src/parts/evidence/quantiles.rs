//! The middle and the spread of some scores.

pub fn mean(values: &[f64], is_geometric: bool) -> f64 {
    let mean_of = |term: fn(f64) -> f64| values.iter().map(|&value| term(value)).sum::<f64>() / values.len() as f64;
    if is_geometric { mean_of(f64::ln).exp() } else { mean_of(|value| value) }
}

/// Interpolated between neighbours, as R and NumPy do by default.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

/// As [`quantile`] at one half, for values in any order. It reorders them, which is far quicker than sorting.
pub fn median(values: &mut [f64]) -> Option<f64> {
    let count = values.len();
    let middle = count.checked_sub(1)? / 2;
    let (_, &mut below, higher) = values.select_nth_unstable_by(middle, f64::total_cmp);
    let above = if count % 2 == 1 { below } else { higher.iter().copied().fold(f64::INFINITY, f64::min) };
    Some(below + (above - below) / 2.0)
}

/// With n − 1 as the divisor. One value has a variance of zero.
pub fn variance(values: &[f64]) -> f64 {
    let mean = mean(values, false);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn a_median_is_the_middle_value_or_halfway_between_two() {
        assert_eq!(median(&mut []), None);
        assert_eq!(median(&mut [7.0]), Some(7.0));
        assert_eq!(median(&mut [9.0, -1.0, 4.0, 4.0, 2.0]), Some(4.0));
        assert_eq!(median(&mut [9.0, 5.0, -1.0, 8.0, 2.0, 0.0]), Some(3.5));
    }
}
