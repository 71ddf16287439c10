//! The smoothed bootstrap in pieces that different machines can run: some of the replications, for some of the rows.

use std::ops::Range;

use super::draws::Draws;
use super::smoothed::nothing_to_resample;
use super::{Bootstrap, FIELDS};
use crate::parts::assessor::Assessor;
use crate::parts::inference::pseudo_sample::Estimates;
use crate::parts::inference::smoother::Smoother;
use crate::parts::observations::rows_of;
use crate::problem::{Problem, Warning};

/// The numbers of a row that come before its extremes: its distance, and the sum of its replicated distances.
const HEAD: usize = 2;

/// What some replications found for a run of rows.
pub struct Batch {
    /// How many numbers each row has.
    pub width: usize,
    /// Row after row. Those of a row with no score are NaN.
    pub numbers: Vec<f64>,
}

impl Bootstrap {
    /// Runs the replications with these `numbers`. All the job's rows are resampled, and `rows` are scored.
    pub fn batch(
        &self,
        assessor: &Assessor,
        rows: Range<u32>,
        numbers: Range<u64>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Batch, Problem> {
        let envelope = assessor.envelope(rows_of(&assessor.observations.periods))?;
        let estimates = Estimates::new(assessor, &envelope)?;
        let (units, distances) = estimates.among(|unit| rows.contains(&envelope.sample.row_of(unit)));
        let count = numbers.clone().count();
        let draws = match Smoother::new(&estimates.distances) {
            _ if units.is_empty() => Vec::new(),
            Some(smoother) => self.replicate(assessor, &estimates, &smoother, &units, numbers)?,
            None => {
                warnings.push(nothing_to_resample());
                let mut all_at_one = Draws::new(self.tail());
                numbers.for_each(|_| all_at_one.add(1.0));
                vec![all_at_one; units.len()]
            }
        };
        let mut batch = self.empty_batch(rows.len(), count);
        for ((unit, distance), draws) in units.into_iter().zip(distances).zip(draws) {
            batch.set((envelope.sample.row_of(unit) - rows.start) as usize, distance, draws);
        }
        Ok(batch)
    }

    /// One batch in place of several, which are of the same rows.
    pub fn merged(&self, batches: &[Batch]) -> Batch {
        let mut merged = self.empty_batch(batches[0].rows(), batches.iter().map(|batch| batch.width - HEAD).sum());
        for row in 0..merged.rows() {
            if let Some((distance, draws)) = self.gathered(batches, row) {
                merged.set(row, distance, draws);
            }
        }
        merged
    }

    /// The bootstrap's fields by name, from batches that together hold every replication. NaN is no value.
    pub fn columns(&self, batches: &[Batch]) -> Vec<(&'static str, Vec<f64>)> {
        let fields = |(distance, mut draws)| self.fields_from(distance, &mut draws);
        let of_row = |row| self.gathered(batches, row).map_or([f64::NAN; 4], fields);
        let rows: Vec<[f64; 4]> = (0..batches[0].rows()).map(of_row).collect();
        FIELDS[..4]
            .iter()
            .enumerate()
            .map(|(index, field)| (field.name, rows.iter().map(|it| it[index]).collect()))
            .collect()
    }

    fn gathered(&self, batches: &[Batch], row: usize) -> Option<(f64, Draws)> {
        let distance = Some(batches[0].row(row)[0]).filter(|distance| !distance.is_nan())?;
        let mut draws = Draws::new(self.tail());
        batches.iter().for_each(|batch| draws.absorb(batch.row(row)[1], &batch.row(row)[HEAD..]));
        Some((distance, draws))
    }

    fn empty_batch(&self, rows: usize, draws: usize) -> Batch {
        let width = HEAD + draws.min(2 * self.tail());
        Batch { width, numbers: vec![f64::NAN; rows * width] }
    }
}

impl Batch {
    fn rows(&self) -> usize {
        self.numbers.len() / self.width
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.numbers[row * self.width..][..self.width]
    }

    fn set(&mut self, row: usize, distance: f64, mut draws: Draws) {
        let (head, extremes) = self.numbers[row * self.width..][..self.width].split_at_mut(HEAD);
        head.copy_from_slice(&[distance, draws.sum]);
        extremes.copy_from_slice(draws.extremes());
    }
}
