//! A spec checked against its data.

use std::collections::HashSet;

use super::columns::{Source, Variables, name_of};
use super::periods::{self, Period};
use super::soundness::{Review, too_few_units};
use super::{Spec, rules};
use crate::dea::models::{Analysis, Heading};
use crate::dea::procedures::Method;
use crate::dea::{Detail, Model, Procedure, Rts, Solver};
use crate::problem::{Problem, Warning};
use crate::table::Table;

pub struct Plan<'a> {
    pub(super) spec: Spec,
    pub(super) analysis: Analysis,
    pub(super) variables: Variables,
    pub(super) source: Source<'a>,
    pub(super) periods: Vec<Period>,
    /// With its usable rows.
    pub(super) reference: Option<(Source<'a>, Vec<u32>)>,
    /// For `malmquist`: see [`periods::match_units`].
    pub(super) pairs: Vec<Vec<(u32, u32)>>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Plan<'a> {
    /// Checks `spec`, in time proportional to the cells used. `reference` is the table it names, if any.
    pub fn new(
        spec: &Spec,
        table: &'a Table,
        reference: Option<&'a Table>,
        max_threads: usize,
    ) -> Result<Self, Problem> {
        let mut spec = rules::complete(spec, max_threads)?;
        let variables = Variables::resolve(&mut spec, table)?;
        let heading = variables.heading(&mut spec.direction, table)?;
        let source = Source::scored(&mut spec, table, &variables)?;

        let mut warnings = reading_warnings(&source);
        let rows = Review { spec: &spec, variables: &variables, source: &source, warnings: &mut warnings }
            .usable_rows(reference.is_none())?;
        let reference = reference.map(|table| review_reference(&spec, table, &variables, &mut warnings)).transpose()?;
        let is_malmquist = spec.model == Some(Model::Malmquist);
        let periods = periods::split(&source, rows, is_malmquist)?;
        let pairs = if is_malmquist { periods::match_units(&source, &periods)? } else { Vec::new() };

        let smallest = periods.iter().min_by_key(|period| period.rows.len());
        let (fewest, label) = smallest.map_or((0, ""), |period| (period.rows.len(), &period.label));
        let spanning = reference.as_ref().map_or(fewest, |(_, rows)| rows.len());
        warnings.extend(too_few_units(spanning, label, &variables));
        if spec.procedure == Some(Procedure::Ehd) && periods.len() == 1 {
            spec.subset_size.get_or_insert(spanning.isqrt());
        }
        let analysis = analysis_of(&spec, &variables, heading);
        let mut plan = Self { spec, analysis, variables, source, periods, reference, pairs, warnings };
        if is_malmquist {
            plan.warn_of_panel();
        }
        Ok(plan)
    }

    fn warn_of_panel(&mut self) {
        let later: usize = self.periods[1..].iter().map(|period| period.rows.len()).sum();
        let unmatched = later - self.pairs.iter().map(Vec::len).sum::<usize>();
        if unmatched > 0 {
            let message = format!(
                "{unmatched} rows have no row of the same unit in the period before. They shape the frontiers but get no index."
            );
            self.warnings.push(Warning::new("unbalanced_panel", message));
        }
        let labels: HashSet<&str> = self.periods.iter().map(|period| &period.label[..]).collect();
        let used: HashSet<u32> = self.periods.iter().flat_map(|period| &period.rows).copied().collect();
        let (table, column) = (self.source.table, self.source.period);
        let label_of = |row: usize| column.filter(|&at| !table.is_missing(at, row)).map(|at| table.label(at, row));
        let skipped = (0..self.source.rows()).filter(|&row| !used.contains(&(row as u32))).filter_map(label_of);
        if let Some(lost) = skipped.into_iter().find(|label| !labels.contains(&label[..])) {
            let message = format!(
                "Every row of period {lost} is left out, so the periods on either side of it are compared directly."
            );
            self.warnings.push(Warning::new("period_skipped", message));
        }
        self.warnings.extend(periods::doubt_of_order(&self.periods, &self.pairs));
        if self.spec.rts == Some(Rts::Vrs) {
            let message = "The Malmquist index is always measured under constant returns. Variable returns give its `pure_efficiency_change`.";
            self.warnings.push(Warning::new("malmquist_uses_crs", message));
        }
    }

    /// Every field that applies, with defaults filled in and columns by their full names.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The units to score, those that span the technology, and the dimension.
    fn size(&self) -> (f64, f64, f64) {
        let spanning = self.reference.as_ref().map_or(self.source.rows(), |(_, rows)| rows.len());
        (self.source.rows() as f64, spanning as f64, self.variables.names.len() as f64)
    }

    /// The most memory that running will take, in bytes, beside the tables.
    pub fn memory_estimate(&self) -> u64 {
        let (analysis, (units, spanning, dimension)) = (&self.analysis, self.size());
        let threads = self.spec.threads.unwrap_or(1) as f64;
        // The points, their rays, and a reference set of them all in both precisions.
        let finding = spanning * (36.0 * dimension + 120.0);
        let record = match analysis.detail {
            Detail::Frontier => 0.0,
            Detail::Scores => 100.0,
            Detail::Full => 110.0 + 28.0 * dimension,
        };
        let scoring = units * (12.0 * dimension + record + 24.0 * analysis.extras().len() as f64);
        let highs = if self.spec.solver == Some(Solver::Native) {
            0.0
        } else {
            threads * spanning * (60.0 * dimension + 300.0)
        };
        let bootstrap = analysis
            .bootstrap
            .map_or(0.0, |it| (8.0 * units * (it.replications as f64 + 256.0)).min(1.4e8) + threads * finding);
        (4e6 * threads + finding.max(scoring) + 8.0 * dimension * spanning + highs + bootstrap) as u64
    }

    /// A rough guess at the seconds of one core that running will take.
    pub fn work_estimate(&self) -> f64 {
        let (analysis, (units, spanning, dimension)) = (&self.analysis, self.size());
        let is_full_size = matches!(analysis.method.procedure, Procedure::Standard | Procedure::Rbe);
        let columns = spanning / self.periods.len() as f64 / if is_full_size { 1.0 } else { 10.0 };
        let (per_lp, per_entry) = if self.spec.solver == Some(Solver::Native) { (1e-6, 5e-11) } else { (4e-5, 2e-8) };
        let passes = 2.0 + analysis.bootstrap.map_or(0.0, |bootstrap| bootstrap.replications as f64);
        passes * units * dimension * (per_lp + per_entry * columns)
    }
}

/// Someone who sends a file with its job sees no dataset, so its warnings are repeated.
fn reading_warnings(source: &Source) -> Vec<Warning> {
    let (table, description) = (source.table, source.table.description());
    let mut warnings = description.warnings.clone();
    // Which names repeat depends on the job's own columns of names and periods.
    if source.period.is_some() || source.id.map(|id| name_of(table, id)) != description.id_column {
        warnings.retain(|warning| warning.code != "repeated_names");
        warnings.extend(source.id.and_then(|id| table.repeated_names(id, source.period)));
    }
    warnings
}

fn review_reference<'a>(
    spec: &Spec,
    table: &'a Table,
    variables: &Variables,
    warnings: &mut Vec<Warning>,
) -> Result<(Source<'a>, Vec<u32>), Problem> {
    const WHERE: &str = "In the reference dataset: ";
    let mut found = Vec::new();
    let reviewed = Source::reference(spec, table, variables).and_then(|source| {
        found = reading_warnings(&source);
        let rows = Review { spec, variables, source: &source, warnings: &mut found }.usable_rows(true)?;
        Ok((source, rows))
    });
    warnings.extend(found.into_iter().map(|warning| warning.prefixed(WHERE)));
    reviewed.map_err(|problem| Problem { detail: format!("{WHERE}{}", problem.detail), ..problem })
}

fn analysis_of(spec: &Spec, variables: &Variables, heading: Heading) -> Analysis {
    let defaults = Method::default();
    Analysis {
        model: spec.model.unwrap_or_default(),
        rts: spec.rts.unwrap_or_default(),
        orientation: spec.orientation.unwrap_or_default(),
        detail: spec.detail.unwrap_or_default(),
        method: Method {
            procedure: spec.procedure.unwrap_or_default(),
            order: spec.order.unwrap_or_default(),
            seed: spec.seed.unwrap_or(defaults.seed),
            init: spec.init.unwrap_or_default(),
            subset_size: spec.subset_size,
            block_size: spec.block_size.unwrap_or(defaults.block_size),
            block_growth: spec.block_growth.unwrap_or(defaults.block_growth),
            switch_point: spec.switch_point.unwrap_or(defaults.switch_point),
            inner: spec.inner.unwrap_or_default(),
        },
        fixed: variables.fixed.clone(),
        super_efficiency: spec.super_efficiency.unwrap_or(false),
        scale: spec.scale.unwrap_or(false),
        heading,
        slack_weights: spec.slack_weights.unwrap_or_default(),
        bootstrap: spec.bootstrap,
    }
}
