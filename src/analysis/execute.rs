//! Runs a plan, and packs what its parts find.

use super::collect::Collector;
use super::{Frontier, FrontierUnit, Outcome, Plan, most_units_best};
use crate::dea::Extra;
use crate::dea::{Detail, Monitor, Role, Run, Score, Status};
use crate::parts::Catalogue;
use crate::parts::comparisons::{Compared, Sink};
use crate::parts::declare::FieldKind;
use crate::parts::evidence::Conclusions;
use crate::problem::Problem;
use crate::record::{Layout, PeerParts, Summary};

impl Plan<'_> {
    /// Blocks until done. The caller enforces `time_limit`, by cancelling.
    pub fn run(&self, monitor: &Monitor) -> Result<Outcome, Problem> {
        let (solver, threads) = (self.spec.solver.unwrap_or_default(), self.spec.threads.unwrap_or(1));
        let observations = &self.observations;
        let spanning = observations.reference.as_ref().map_or(observations.count(), |(_, rows)| rows.len());
        monitor.edit_metrics(|metrics| {
            (metrics.procedure, metrics.solver, metrics.threads) = (self.analysis.method.procedure, solver, threads);
            (metrics.units, metrics.dimension) = (spanning, self.variables.names.len());
        });
        let collector = Collector::new(observations, self.layout());
        let found = self.compute(&Run::new(monitor, solver, threads), &|scores, place| collector.add(scores, place));
        monitor.end_step();
        let (compared, conclusions) = found?;

        let kind = compared.kind;
        let (rows, doubts) = compared.finish();
        monitor.edit_progress(|progress| (progress.done, progress.frontier_size) = (progress.total, rows.len() as u64));
        let unit =
            |row: u32| FrontierUnit { row: row + 1, id: observations.technology_source().name(row).into_owned() };
        let frontier = Frontier { kind, units: rows.into_iter().map(unit).collect() };
        let results = (self.analysis.detail != Detail::Frontier).then(|| {
            self.add_skipped(&collector);
            collector.finish()
        });
        let is_index = self.spec.model.unwrap_or_default().score.kind == FieldKind::Index;
        let scores = results.as_ref().map(|results| Summary::of(results, is_index)).unwrap_or_default();
        let summary = Summary { units: observations.source.rows(), frontier_size: frontier.units.len(), ..scores };
        let undiscerning = results.as_ref().and_then(|results| most_units_best::warning(self, results, &summary));
        let warnings = self.warnings.iter().cloned().chain(doubts).chain(undiscerning).collect();
        Ok(Outcome { summary, metrics: monitor.metrics(), frontier, results, conclusions, warnings })
    }

    /// The work itself, with the scores left as they are.
    pub(crate) fn compute(&self, run: &Run, sink: Sink) -> Result<(Compared, Conclusions), Problem> {
        self.analysis.run(run, &self.observations, sink)
    }

    pub fn layout(&self) -> Layout {
        let contents = self.analysis.contents();
        let is_last = |name: &&String| Catalogue::get().field(name).is_some_and(|field| field.is_last_in_csv);
        let has_peer_periods = contents.has_projection && self.observations.source.period.is_some();
        let periods = self.observations.periods.iter().filter(|_| has_peer_periods);
        let peer_parts = contents.peer_parts.filter(|_| contents.has_projection);
        Layout {
            variables: self.variables.names.clone(),
            inputs: self.variables.count(Role::Input),
            outputs: self.variables.count(Role::Output),
            links: self.variables.count(Role::Exact),
            has_projection: contents.has_projection,
            has_weights: contents.has_weights,
            last_in_csv: contents.fields.iter().filter(is_last).cloned().collect(),
            extras: contents.fields,
            peer_periods: periods.map(|period| period.label.clone()).collect(),
            period_order: self.observations.declared_order().to_vec(),
            peer_parts: peer_parts.map(|(field, names)| PeerParts { field: field.into(), names }),
            proof: contents.proof,
        }
    }

    /// Gives each row that was left out a record that says so.
    fn add_skipped(&self, collector: &Collector) {
        let (observations, source) = (&self.observations, &self.observations.source);
        let skipped = |row: u32| {
            let label =
                source.period.map(|column| source.table.label(column, row as usize)).filter(|label| !label.is_empty());
            let extra = |field: &String| {
                label.as_deref().filter(|_| field == "period").map_or(Extra::Null, |label| Extra::Text(label.into()))
            };
            let extras = collector.layout().extras.iter().map(extra).collect();
            let is_reported =
                label.as_deref().is_none_or(|label| self.analysis.comparison.reports_period(label, observations));
            is_reported.then(|| Score { unit: row, status: Status::Skipped, extras, ..Score::default() })
        };
        let mut left_out = (0..source.rows() as u32).filter(|&row| observations.period_of(row).is_none()).peekable();
        while left_out.peek().is_some() {
            // A page at a time, since most rows can be left out.
            collector.add(left_out.by_ref().take(1024).filter_map(skipped).collect(), 0);
        }
    }
}
