//! Spearman's rank correlation.

/// Of two lists in step. Values that tie share the mean of their ranks. `None` if all of one list tie.
pub fn rank_correlation(one: Vec<f64>, other: Vec<f64>) -> Option<f64> {
    let (one, other) = (centred_ranks(one), centred_ranks(other));
    let product = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
    let correlation = product(&one, &other) / (product(&one, &one) * product(&other, &other)).sqrt();
    correlation.is_finite().then(|| correlation.clamp(-1.0, 1.0))
}

/// Each value's rank, less the mean rank.
fn centred_ranks(values: Vec<f64>) -> Vec<f64> {
    let mut order: Vec<u32> = (0..values.len() as u32).collect();
    order.sort_unstable_by(|&one, &other| values[one as usize].total_cmp(&values[other as usize]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for run in order.chunk_by(|&one, &next| values[one as usize] == values[next as usize]) {
        let rank = below as f64 + (run.len() as f64 - values.len() as f64) / 2.0;
        run.iter().for_each(|&at| ranks[at as usize] = rank);
        below += run.len();
    }
    ranks
}
