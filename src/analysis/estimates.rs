//! What a plan will take in memory and time, for the scheduler.

use super::Plan;
use crate::dea::{Detail, Procedure, Solver};
use crate::parts::Source;
use crate::table::Cell;

/// Beside its records, an outcome may have a unit's name in the frontier, among the peers, and then in a chunk.
/// A page of records also takes twice its size while it grows.
const COPIES_OF_NAMES: f64 = 4.0;

/// The index of Ray and Desli is made of this many.
const MAX_DISTANCES: f64 = 8.0;

impl Plan<'_> {
    /// The units to score, those that span the technology, and the dimension.
    fn size(&self) -> (f64, f64, f64) {
        let units = self.observations.source.rows();
        let spanning = self.observations.reference.as_ref().map_or(units, |(_, rows)| rows.len());
        (
            units as f64,
            (spanning * self.analysis.technology.points_per_unit()) as f64,
            self.variables.names.len() as f64,
        )
    }

    /// The most memory that running will take, in bytes, beside the tables.
    pub fn memory_estimate(&self) -> u64 {
        let (analysis, (units, spanning, dimension)) = (&self.analysis, self.size());
        let (threads, effort) = (self.spec.threads.unwrap_or(1) as f64, analysis.effort(units as usize));
        // The points, their rays, and a reference set of them all in both precisions.
        let finding = spanning * (36.0 * dimension + 120.0);
        let record = match analysis.detail {
            Detail::Frontier => 0.0,
            Detail::Scores => 100.0,
            Detail::Full => 110.0 + 28.0 * dimension,
        };
        let records = analysis.comparison.results_per_row() as f64;
        let scoring = units * (12.0 * dimension + records * (record + 24.0 * analysis.contents().fields.len() as f64));
        // With `proof`, each further pass leaves up to three distances, which are held whole and then packed.
        let distances = analysis.proof.as_ref().map_or(0.0, |trade_offs| {
            let each = 512.0 + 64.0 * dimension + 16.0 * trade_offs.len() as f64;
            units * records * each * (3.0 * (effort.passes / records - 1.0)).clamp(0.25, MAX_DISTANCES)
        });
        let highs = if self.spec.solver == Some(Solver::Native) {
            0.0
        } else {
            threads * spanning * (60.0 * dimension + 300.0)
        };
        let further = effort.bytes + finding * (effort.technologies + threads * effort.technologies_per_thread);
        let sources = [&self.observations.source].into_iter().chain(self.observations.reference.iter().map(|it| &it.0));
        let names = (records + COPIES_OF_NAMES) * sources.map(label_bytes).sum::<usize>() as f64;
        (4e6 * threads + names + finding.max(scoring) + 8.0 * dimension * spanning + highs + further + distances) as u64
    }

    /// A rough guess at the seconds of one core that running will take.
    pub fn work_estimate(&self) -> f64 {
        let (analysis, (units, spanning, dimension)) = (&self.analysis, self.size());
        let is_full_size =
            analysis.method.procedure.judges_every_unit() || analysis.method.procedure == Procedure::Lexicographic;
        let columns = spanning / self.observations.periods.len() as f64 / if is_full_size { 1.0 } else { 10.0 };
        let (per_lp, per_entry) = if self.spec.solver == Some(Solver::Native) { (1e-6, 5e-11) } else { (4e-5, 2e-8) };
        // Phase 1 is one more pass.
        (1.0 + analysis.effort(units as usize).passes) * units * dimension * (per_lp + per_entry * columns)
    }
}

/// The text in the columns that label a source's rows: names, periods, groups.
fn label_bytes(source: &Source) -> usize {
    let mut columns: Vec<usize> = source.needs.iter().map(|need| need.0).chain(source.id).collect();
    columns.sort_unstable();
    columns.dedup();
    let cells =
        columns.into_iter().flat_map(|column| (0..source.rows()).map(move |row| source.table.cell(column, row)));
    cells.map(|cell| if let Cell::Text(text) = cell { text.len() } else { 0 }).sum()
}
