//! The public library interface: a thin, stable face on the analysis that the service runs.

mod error;
mod scores;
mod watch;

use std::num::NonZero;

use serde::Serialize;
use serde_json::{Map, Value};

pub use error::Error;
pub use scores::{Peer, Regression, Scores, Term, Unit};
pub use watch::{Progress, Watch};

use crate::analysis::{Plan, Spec};
use crate::dea::{Orientation, Procedure, Rts, Solver};
use crate::options::Fields;
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName, Table};

/// An analysis: its columns and its options.
///
/// The defaults are the radial model, variable returns to scale, input orientation, the fastest procedure,
/// the native solver and every core. Every column has one value for each unit.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Dea {
    inputs: Vec<(String, Vec<f64>)>,
    outputs: Vec<(String, Vec<f64>)>,
    undesirable: Vec<(String, Vec<f64>)>,
    numbers: Vec<(String, Vec<f64>)>,
    labels: Vec<(String, Vec<String>)>,
    /// The one of `labels` that names the units.
    id: Option<String>,
    reference: Option<Box<Dea>>,
    options: Map<String, Value>,
    /// The first option that could not be read, to be reported by `run`.
    fault: Option<Problem>,
}

impl Dea {
    /// An analysis with no columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column where less is better.
    pub fn input(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.inputs.push((name.into(), values.into()));
        self
    }

    /// Adds a column where more is better.
    pub fn output(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.outputs.push((name.into(), values.into()));
        self
    }

    /// Adds an output where less is better, for the models that take one.
    pub fn undesirable(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.undesirable.push((name.into(), values.into()));
        self
    }

    /// Adds a column of numbers for an option to name, such as prices, a covariate or a network's link.
    pub fn numbers(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.numbers.push((name.into(), values.into()));
        self
    }

    /// Adds a column of text for an option to name, such as a period or a group. Empty text is a missing value.
    pub fn labels(mut self, name: impl Into<String>, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.labels.push((name.into(), labels.into_iter().map(Into::into).collect()));
        self
    }

    /// Adds the column of the units' names.
    pub fn names(self, column: impl Into<String>, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let column = column.into();
        Self { id: Some(column.clone()), ..self }.labels(column, names)
    }

    /// Scores the units against those of `other`, whose columns are matched by name. Its options play no part.
    pub fn reference(self, other: Self) -> Self {
        Self { reference: Some(Box::new(other)), ..self }
    }

    /// Sets any option of a job's spec, as in `.option("model", "sbm")` or `.option("exclude", ["Leeds"])`.
    pub fn option(mut self, name: &str, value: impl Serialize) -> Self {
        match serde_json::to_value(value) {
            Ok(value) => drop(self.options.insert(name.into(), value)),
            Err(cause) => {
                self.fault.get_or_insert(Problem::field(
                    Code::InvalidValue,
                    name,
                    format!("`{name}` cannot be read: {cause}."),
                ));
            }
        }
        self
    }

    /// Sets all the options of a spec that is written as a JSON object, such as [`Scores::spec`].
    pub fn spec(mut self, json: &str) -> Self {
        match serde_json::from_str::<Map<String, Value>>(json) {
            Ok(options) => self.options.extend(options),
            Err(cause) => {
                self.fault.get_or_insert(Problem::new(
                    Code::UnreadableRequest,
                    format!("The spec is not a JSON object: {cause}."),
                ));
            }
        }
        self
    }

    /// Sets the returns to scale.
    pub fn rts(self, rts: Rts) -> Self {
        self.option("rts", rts)
    }

    /// Sets the side that is scaled.
    pub fn orientation(self, orientation: Orientation) -> Self {
        self.option("orientation", orientation)
    }

    /// Sets how the frontier is found. The scores are the same with each.
    pub fn procedure(self, procedure: Procedure) -> Self {
        self.option("procedure", procedure)
    }

    /// Sets the LP solver.
    pub fn solver(self, solver: Solver) -> Self {
        self.option("solver", solver)
    }

    /// Uses at most this many threads. The results are the same with any number.
    pub fn threads(self, threads: usize) -> Self {
        self.option("threads", threads)
    }

    /// Scores every unit, and blocks until that is done.
    ///
    /// # Errors
    ///
    /// If the columns differ in length or share a name, if a value is NaN or otherwise of no use to
    /// the model, or if the options are unknown or do not go together.
    pub fn run(self) -> Result<Scores, Error> {
        self.run_watched(&Watch::new())
    }

    /// As [`run`](Self::run), while other threads follow its progress through `watch`, or cancel it.
    ///
    /// # Errors
    ///
    /// Those of `run`, and one with the code `cancelled`.
    pub fn run_watched(mut self, watch: &Watch) -> Result<Scores, Error> {
        let spec = self.read_spec().map_err(Error)?;
        let reference = self.reference.take().map(|other| other.into_table()).transpose().map_err(Error)?;
        let table = self.into_table().map_err(Error)?;
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let plan = Plan::new(&spec, &table, reference.as_ref(), cores).map_err(Error)?;
        let outcome = plan.run_within_limit(watch.monitor(), || ()).map_err(Error)?;
        Scores::of(plan.spec(), outcome).map_err(Error)
    }

    fn read_spec(&self) -> Result<Spec, Problem> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let mut spec: Spec = Fields::from_object(self.options.clone()).parse()?;
        if spec.reference.is_some() && self.reference.is_none() {
            let detail = "`reference` names a dataset, and the library has none. Pass its columns to `Dea::reference`.";
            return Err(Problem::field(Code::UnknownDataset, "reference", detail));
        }
        spec.reference = self.reference.as_ref().map(|_| "reference".into());
        spec.id = spec.id.or_else(|| self.id.clone().map(ColumnName));
        if !self.undesirable.is_empty() {
            spec.undesirable
                .get_or_insert_with(|| ColumnList(self.undesirable.iter().map(|it| it.0.clone()).collect()));
        }
        Ok(spec)
    }

    fn into_table(self) -> Result<Table, Problem> {
        let mut table = Table::from_numbers(self.inputs, self.outputs)?;
        self.undesirable
            .into_iter()
            .chain(self.numbers)
            .try_for_each(|(name, values)| table.add_numbers(name, values))?;
        for (name, labels) in self.labels {
            let names_units = self.id.as_ref() == Some(&name);
            table.add_labels(name, &labels, names_units)?;
        }
        Ok(table)
    }
}
