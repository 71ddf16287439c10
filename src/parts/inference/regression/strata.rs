//! A job's rows, split by the technology that they span and are scored against. One regression covers
//! them all, but each stratum is resampled against its own frontier.

use crate::dea::procedures::Method;
use crate::parts::assessor::Assessor;
use crate::parts::envelope::Envelope;
use crate::parts::inference::pseudo_sample::{Estimates, Resampler};
use crate::problem::Problem;

pub struct Strata {
    /// Those that have a distance, in ascending order.
    pub rows: Vec<u32>,
    /// δ = 1 / efficiency, for each of the rows.
    pub distances: Vec<f64>,
    /// Each technology's estimates, with the position of each of their units among the rows.
    strata: Vec<(Estimates, Vec<usize>)>,
}

impl Strata {
    /// No row is in two of the `sets`.
    pub fn new(assessor: &Assessor, sets: &[&[u32]]) -> Result<Self, Problem> {
        // The job's own procedure has done its work, and may be a slow one.
        let assessor = Assessor { run: &assessor.run.for_further_frontier(), method: &Method::default(), ..*assessor };
        let size = |envelope: &Envelope| envelope.sample.rows.len();
        let all = assessor.with_each(&assessor.envelopes(sets)?, size, Estimates::new)?;
        let rows_in = |it: &Estimates| it.units.iter().map(|&unit| it.sample.row_of(unit)).collect::<Vec<u32>>();
        let mut by_row: Vec<(u32, f64)> =
            all.iter().flat_map(|it| rows_in(it).into_iter().zip(it.distances.iter().copied())).collect();
        by_row.sort_unstable_by_key(|&(row, _)| row);
        let (rows, distances): (Vec<u32>, Vec<f64>) = by_row.into_iter().unzip();
        let placed = |estimates: Estimates| {
            let positions =
                rows_in(&estimates).into_iter().map(|row| rows.partition_point(|&other| other < row)).collect();
            (estimates, positions)
        };
        Ok(Self { strata: all.into_iter().map(placed).collect(), rows, distances })
    }

    /// Poses every row's LP, once for all replications.
    pub fn resampler<'a>(&'a self, assessor: &Assessor<'a>) -> StratifiedResampler<'a> {
        let scored = self.strata.iter().filter(|(_, positions)| !positions.is_empty());
        StratifiedResampler(scored.map(|(it, positions)| (it.resampler(assessor, &it.units), &positions[..])).collect())
    }
}

/// Each stratum's resampler, with the position of each of its units among the rows.
pub struct StratifiedResampler<'a>(Vec<(Resampler<'a>, &'a [usize])>);

impl StratifiedResampler<'_> {
    /// Each row's distance from the frontier of its own stratum, once every row is moved to its `drawn` distance.
    pub fn replicate(&self, assessor: &Assessor, drawn: &[f64]) -> Result<Vec<f64>, Problem> {
        let mut distances = vec![0.0; drawn.len()];
        for (resampler, positions) in &self.0 {
            let own: Vec<f64> = positions.iter().map(|&position| drawn[position]).collect();
            let found = resampler.replicate(assessor, &own)?;
            positions.iter().zip(found).for_each(|(&position, distance)| distances[position] = distance);
        }
        Ok(distances)
    }
}
