//! Runs a plan: each period goes to the engine as its own data, and its units come back as rows.

use super::collect::{Collector, Rows};
use super::columns::Source;
use super::periods::Period;
use super::{Extra, Frontier, FrontierUnit, Layout, Outcome, Plan, Summary};
use crate::dea::models::{Malmquist, Sample};
use crate::dea::{self, Data, Detail, FrontierKind, Halt, Model, Monitor, Role, Run, Score, Status};
use crate::problem::{Code, Problem, Warning};

impl Plan<'_> {
    /// Blocks until done. The caller enforces `time_limit`, by cancelling.
    pub fn run(&self, monitor: &Monitor) -> Result<Outcome, Problem> {
        let (solver, threads) = (self.spec.solver.unwrap_or_default(), self.spec.threads.unwrap_or(1));
        let spanning = self
            .reference
            .as_ref()
            .map_or_else(|| self.periods.iter().map(|period| period.rows.len()).sum(), |(_, rows)| rows.len());
        monitor.edit_metrics(|metrics| {
            (metrics.procedure, metrics.solver, metrics.threads) = (self.analysis.method.procedure, solver, threads);
            (metrics.units, metrics.dimension) = (spanning, self.variables.names.len());
        });
        let mut execution = Execution {
            plan: self,
            run: Run::new(monitor, solver, threads),
            collector: Collector::new(&self.source, self.technology_source()),
            kind: FrontierKind::Frame,
            frontier: Vec::new(),
            warnings: self.warnings.clone(),
        };
        let done =
            if self.analysis.model == Model::Malmquist { execution.follow_panel() } else { execution.score_periods() };
        monitor.end_step();
        done?;
        monitor.edit_progress(|progress| {
            (progress.done, progress.frontier_size) = (progress.total, execution.frontier.len() as u64)
        });
        Ok(execution.finish(monitor))
    }

    /// Where peers and frontier units come from.
    fn technology_source(&self) -> &Source<'_> {
        self.reference.as_ref().map_or(&self.source, |(source, _)| source)
    }

    fn layout(&self) -> Layout {
        let period_fields: &[&str] = match self.analysis.model {
            Model::Malmquist => &["period_from", "period"],
            _ if self.source.period.is_some() => &["period"],
            _ => &[],
        };
        Layout {
            variables: self.variables.names.clone(),
            inputs: self.variables.count(Role::Input),
            outputs: self.variables.count(Role::Output),
            has_projection: self.analysis.has_projection(),
            has_weights: self.analysis.has_weights(),
            extras: period_fields.iter().copied().chain(self.analysis.extras()).map(String::from).collect(),
        }
    }

    fn explain(&self, halt: Halt, rows: &[u32]) -> Problem {
        let Halt::Unsolved(unit) = halt else { return Problem::new(Code::Cancelled, "The job was cancelled.") };
        // Which table the unit is from is not known here when there are two.
        let row = rows.get(unit).filter(|_| self.reference.is_none());
        let detail = format!(
            "No solver found an answer for {} that could be proved right, so there is no result. Look for values that are \
             many orders of magnitude from the rest of their row or column, such as a rounding error in place of a zero.",
            row.map_or("one unit".into(), |&row| self.source.describe(row))
        );
        Problem::new(Code::SolverFailure, detail)
    }
}

struct Execution<'a> {
    plan: &'a Plan<'a>,
    run: Run<'a>,
    collector: Collector<'a>,
    kind: FrontierKind,
    /// Rows, from 0.
    frontier: Vec<u32>,
    warnings: Vec<Warning>,
}

impl Execution<'_> {
    fn score_periods(&mut self) -> Result<(), Problem> {
        let (plan, roles) = (self.plan, &self.plan.variables.roles);
        let reference = plan.reference.as_ref().map(|(source, rows)| source.data(roles, rows));
        for Period { label, rows } in &plan.periods {
            let units = plan.source.data(roles, rows);
            let prices =
                rows.iter().flat_map(|&row| plan.source.prices.iter().map(move |(_, values)| values[row as usize]));
            let sample = Sample { units: &units, reference: reference.as_ref(), prices: &prices.collect::<Vec<f64>>() };
            let labels = Vec::from_iter(plan.source.period.map(|_| Extra::Text(label.clone())));
            let rows =
                Rows { units: rows, peers: plan.reference.as_ref().map_or(rows, |(_, rows)| rows), labels: &labels };
            let mut warnings = Vec::new();
            let found =
                plan.analysis.run(&self.run, sample, &mut warnings, &|scores| self.collector.add(scores, &rows));
            let within = if label.is_empty() { String::new() } else { format!("In period {label}: ") };
            self.warnings.extend(warnings.into_iter().map(|warning| warning.prefixed(&within)));
            self.keep_frontier(&found.map_err(|halt| plan.explain(halt, rows.units))?, rows.peers);
        }
        Ok(())
    }

    fn follow_panel(&mut self) -> Result<(), Problem> {
        let plan = self.plan;
        let data: Vec<Data> =
            plan.periods.iter().map(|period| plan.source.data(&plan.variables.roles, &period.rows)).collect();
        let mut earlier: Option<Malmquist> = None;
        for (index, (Period { label, rows }, data)) in plan.periods.iter().zip(&data).enumerate() {
            let present = Malmquist::new(&plan.analysis, &self.run, data).map_err(|halt| plan.explain(halt, rows))?;
            self.keep_frontier(&present.frontier, rows);
            if let Some(earlier) = earlier.filter(|_| plan.analysis.detail != Detail::Frontier) {
                let scores = present
                    .since(&self.run, &earlier, &plan.pairs[index - 1])
                    .map_err(|halt| plan.explain(halt, &[]))?;
                let labels = [&plan.periods[index - 1].label, label].map(|label| Extra::Text(label.clone()));
                self.collector.add(scores, &Rows { units: rows, peers: rows, labels: &labels });
            }
            earlier = Some(present);
        }
        Ok(())
    }

    fn keep_frontier(&mut self, frontier: &dea::Frontier, rows: &[u32]) {
        self.kind = frontier.kind;
        self.frontier.extend(frontier.units.iter().map(|&unit| rows[unit as usize]));
    }

    /// Gives each row that was left out a record that says so.
    fn add_skipped(&self, layout: &Layout) {
        let (plan, source) = (self.plan, &self.plan.source);
        let mut is_used = vec![false; source.rows()];
        plan.periods.iter().flat_map(|period| &period.rows).for_each(|&row| is_used[row as usize] = true);
        for row in (0..source.rows()).filter(|&row| !is_used[row]) {
            let label = source.period.map(|column| source.table.label(column, row)).filter(|label| !label.is_empty());
            // The first period has no index, skipped or not.
            if plan.analysis.model == Model::Malmquist && label.as_deref() == Some(&plan.periods[0].label) {
                continue;
            }
            let extra = |field: &String| {
                label.as_deref().filter(|_| field == "period").map_or(Extra::Null, |label| Extra::Text(label.into()))
            };
            let skipped = Score {
                status: Status::Skipped,
                extras: layout.extras.iter().map(extra).collect(),
                ..Score::default()
            };
            self.collector.add(vec![skipped], &Rows { units: &[row as u32], peers: &[], labels: &[] });
        }
    }

    fn finish(mut self, monitor: &Monitor) -> Outcome {
        let plan = self.plan;
        self.frontier.sort_unstable();
        let unit = |&row: &u32| FrontierUnit { row: row + 1, id: plan.technology_source().name(row).into_owned() };
        let frontier = Frontier { kind: self.kind, units: self.frontier.iter().map(unit).collect() };
        let layout = plan.layout();
        self.add_skipped(&layout);
        let results = (plan.analysis.detail != Detail::Frontier).then(|| self.collector.finish(layout));
        let scores = results.as_ref().map(Summary::of).unwrap_or_default();
        let summary = Summary { units: plan.source.rows(), frontier_size: frontier.units.len(), ..scores };
        Outcome { summary, metrics: monitor.metrics(), frontier, results, warnings: self.warnings }
    }
}
