//! A finished job, as all that is written about it needs it.

use std::collections::BTreeMap;

use crate::analysis::{Layout, Record, Regression, Results, Spec, Summary};
use crate::problem::{Code, Problem, Warning};
use crate::table::Table;

/// A job's records, wherever they are kept. A position counts them in row order, from 0.
pub trait Records {
    fn layout(&self) -> &Layout;

    /// The name of every unit that is someone's peer, by its row.
    fn peer_ids(&self) -> &BTreeMap<u32, String>;

    fn count(&self) -> usize;

    /// Shows `visit` the records at `positions`, which ascend, or else all of them.
    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem>;
}

impl Records for Results {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn peer_ids(&self) -> &BTreeMap<u32, String> {
        &self.peer_ids
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem> {
        let mut record = Record::default();
        for position in positions.unwrap_or_else(|| (0..self.len() as u32).collect()) {
            self.unpack(position as usize, &mut record)?;
            visit(&record);
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct FinishedJob<'a> {
    /// With its defaults filled in.
    pub spec: &'a Spec,
    pub summary: &'a Summary,
    pub warnings: &'a [Warning],
    pub records: &'a dyn Records,
    /// Absent for a reader who may not see the dataset. Nothing that is written then shows its cells.
    pub table: Option<&'a Table>,
    /// The name of the dataset or its file, on the same terms.
    pub source: Option<&'a str>,
    /// On the same terms, since its covariates are the dataset's.
    pub regression: Option<&'a Regression>,
}

impl<'a> FinishedJob<'a> {
    pub fn layout(&self) -> &'a Layout {
        self.records.layout()
    }

    pub fn each_record(&self, mut visit: impl FnMut(&Record)) -> Result<(), Problem> {
        self.records.read(None, &mut visit)
    }

    pub fn fitted_regression(&self) -> Result<&'a Regression, Problem> {
        self.regression.ok_or_else(|| match self.table {
            Some(_) => Problem::new(Code::NoResults, "The job has no regression. That takes `covariates`."),
            None => not_shared("The regression"),
        })
    }

    /// The dataset's own values of each variable, by row from 0.
    pub fn actual_values(&self) -> Option<Vec<&'a [f64]>> {
        let table = self.table?;
        let column = |name: &String| table.description().columns.iter().position(|column| column.name == *name);
        self.layout().variables.iter().map(|name| table.numbers(column(name)?).ok()).collect()
    }

    /// Whether a variable passes between divisions, so that neither more nor less of it is a gain.
    pub fn is_link(&self, variable: usize) -> bool {
        variable + self.layout().links >= self.layout().variables.len()
    }

    /// The part that one of the layout's variables plays, in words.
    pub fn role_of(&self, variable: usize) -> &'static str {
        let layout = self.layout();
        match variable {
            _ if variable < layout.inputs => "Input",
            _ if variable < layout.inputs + layout.outputs => "Output",
            _ if self.is_link(variable) => "Intermediate",
            _ => "Bad output",
        }
    }

    /// What the job's `actual_value` and `optimal_value` are sums of.
    pub fn money_name(&self) -> &'static str {
        match ["input_prices", "output_prices"].map(|option| self.spec.others.asks_for(option)) {
            [true, true] => "Profit",
            [true, false] => "Cost",
            [false, _] => "Revenue",
        }
    }

    /// What one record is of.
    pub fn noun(&self) -> &'static str {
        match &self.layout().extras {
            extras if extras.iter().any(|name| name == "period_from") => "change",
            extras if extras.iter().any(|name| name == "window") => "score",
            _ if self.spec.period.is_some() => "observation",
            _ => "unit",
        }
    }
}

/// The refusal of something that needs the right to read the dataset.
pub fn not_shared(what: &str) -> Problem {
    Problem::new(Code::NotFound, format!("{what} shows the job's data, which its owner has not shared."))
}
