//! Spearman's rank correlation.

/// Some units in ascending order of a value. Sorted once, they can be correlated with many others.
pub struct Ranking {
    /// By unit. NaN is no value.
    values: Vec<f64>,
    ascending: Vec<u32>,
}

impl Ranking {
    pub fn new(values: Vec<f64>) -> Self {
        let mut ascending: Vec<u32> =
            (0..values.len() as u32).filter(|&unit| !values[unit as usize].is_nan()).collect();
        ascending.sort_unstable_by(|&one, &other| values[one as usize].total_cmp(&values[other as usize]));
        Self { values, ascending }
    }

    /// Over the units that have a value in both. Values that tie share the mean of their ranks. `None` if all of one's tie.
    pub fn correlation(&self, other: &Self) -> Option<f64> {
        let (ours, theirs) = (self.centred_ranks(other), other.centred_ranks(self));
        let product =
            |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
        let correlation = product(&ours, &theirs) / (product(&ours, &ours) * product(&theirs, &theirs)).sqrt();
        correlation.is_finite().then(|| correlation.clamp(-1.0, 1.0))
    }

    /// By unit: its rank among those that `other` has too, less the mean rank. Zero for the rest.
    fn centred_ranks(&self, other: &Self) -> Vec<f64> {
        let is_shared = |unit: &u32| other.values.get(*unit as usize).is_some_and(|value| !value.is_nan());
        let shared: Vec<u32> = self.ascending.iter().copied().filter(is_shared).collect();
        let (mut ranks, mut below) = (vec![0.0; self.values.len()], 0);
        for run in shared.chunk_by(|&one, &next| self.values[one as usize] == self.values[next as usize]) {
            let rank = below as f64 + (run.len() as f64 - shared.len() as f64) / 2.0;
            run.iter().for_each(|&unit| ranks[unit as usize] = rank);
            below += run.len();
        }
        ranks
    }
}
