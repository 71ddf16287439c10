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

/// With n − 1 as the divisor. One value has a variance of zero.
pub fn variance(values: &[f64]) -> f64 {
    let mean = mean(values, false);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0).max(1.0)
}
