//! What can be read off each record by name: a field of the results, or a column of the dataset.

use std::sync::Arc;

use super::columns::{Column, columns};
use super::job::FinishedJob;
use crate::dea::Extra;
use crate::parts::declare::{Average, Better, Field, FieldKind, FieldRole};
use crate::problem::{Code, Problem, nearest};
use crate::record::{Layout, Record};
use crate::record::{class_name, status_name};
use crate::table::{Cell, Collation, ColumnKind, ColumnList, ColumnName, ColumnSummary, Table};
use crate::wording::numbers::Style;
use crate::wording::shortened;

const DATA_PREFIX: &str = "data.";

#[derive(Clone)]
pub struct Attribute<'a> {
    pub name: String,
    /// For the head of a column.
    pub label: String,
    /// Absent for a quantity in the data's own units, and for the dataset's columns.
    declared: Option<Field>,
    origin: Origin<'a>,
    is_text: bool,
    /// A column of numbers may still have a word in it.
    holds_only_numbers: bool,
    /// For a field of periods: their order, if their labels do not show it.
    period_order: Option<Arc<[String]>>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Field(Column),
    Data(&'a Table, usize),
}

impl<'a> Attribute<'a> {
    /// The fields that hold one value each, under their names in CSV.
    pub fn fields(job: &FinishedJob) -> Vec<Self> {
        let layout = job.layout();
        let field = |(name, column): (String, Column)| {
            let of_variable = |what: &str, index: usize| (format!("{what} {}", layout.variables[index]), None);
            let common = |label: &'static str, kind| (label.into(), Some(Field::new("", label, kind, "")));
            let score = job.model.score;
            let (label, declared) = match column {
                Column::Row => common("Row", FieldKind::Count),
                Column::Id => common("Unit", FieldKind::Text),
                Column::Status => common("Status", FieldKind::Text),
                Column::Class => common("Class", FieldKind::Text),
                Column::Score => (score.label.into(), Some(score)),
                Column::Efficiency if score.label.ends_with(" efficiency") => common(score.label, FieldKind::Ratio),
                Column::Efficiency => common("Efficiency", FieldKind::Ratio),
                Column::Extra(_) => {
                    (label_of(&name, job.declared(&name)), job.declared(&name).map(|field| field.beside(&score)))
                }
                Column::Slack(index) => of_variable("Slack in", index),
                Column::Target(index) => of_variable("Target for", index),
                Column::Weight(index) => of_variable("Weight on", index),
                Column::Intercept => ("Intercept".into(), None),
                Column::TradeOff(_) => (name.clone(), None),
                _ => return None,
            };
            let is_text = declared.is_some_and(|field| field.kind == FieldKind::Text);
            let (origin, holds_only_numbers) = (Origin::Field(column), !is_text);
            let field = Self { name, label, declared, origin, is_text, holds_only_numbers, period_order: None };
            let is_ordered = field.is_time() && !layout.period_order.is_empty();
            Some(Self { period_order: is_ordered.then(|| layout.period_order[..].into()), ..field })
        };
        columns(layout).into_iter().filter_map(field).collect()
    }

    pub fn field(job: &FinishedJob, name: &str) -> Option<Self> {
        Self::fields(job).into_iter().find(|field| field.name == name)
    }

    /// The further fields that the job's parts add.
    pub fn extras(job: &FinishedJob) -> Vec<Self> {
        Self::fields(job).into_iter().filter(|field| matches!(field.origin, Origin::Field(Column::Extra(_)))).collect()
    }

    /// The periods that tell a record from the same unit's others. The first is the row's own.
    pub fn times(job: &FinishedJob) -> Vec<Self> {
        Self::extras(job).into_iter().filter(|field| field.role() == FieldRole::Time).collect()
    }

    /// The numeric fields worth a column, the headline first. A score that is the efficiency over again is not.
    pub fn numeric(job: &FinishedJob) -> Vec<Self> {
        let headline = Self::headline(job);
        let is_own = headline.name != "score" && job.summary.mean_score != job.summary.mean_efficiency;
        let score = Self::field(job, "score").filter(|_| is_own);
        [headline].into_iter().chain(score).chain(Self::extras(job).into_iter().filter(|it| !it.is_text())).collect()
    }

    /// What units are ranked by: the efficiency where there is one, and else the score.
    pub fn headline(job: &FinishedJob) -> Self {
        let is_ratio = job.model.score.kind == FieldKind::Ratio;
        let name = if is_ratio && job.summary.mean_efficiency.is_some() { "efficiency" } else { "score" };
        Self::field(job, name).expect("every job has both")
    }

    /// The field of this name, or else the dataset's column. `data.NAME` reaches a column that has a field's name.
    /// A refusal blames `option`.
    pub fn named(job: &FinishedJob<'a>, option: &str, name: &str) -> Result<Self, Problem> {
        let fields = Self::fields(job);
        if let Some(field) = fields.iter().find(|field| field.name == name) {
            return Ok(field.clone());
        }
        if let Some(column) = Self::of_dataset(job, option, name) {
            return Ok(column);
        }
        if let Some(column) = name.strip_prefix(DATA_PREFIX).and_then(|rest| Self::of_dataset(job, option, rest)) {
            // Under its bare name it could not stand beside the field in one table.
            return Ok(Self { name: name.into(), ..column });
        }
        if columns(job.layout()).iter().any(|(list, column)| list == name && column.is_list()) {
            let detail = format!(
                "`{name}` holds several values for each unit, so `{option}` cannot use it. The filter `peer` finds the \
                 units that have a given peer."
            );
            return Err(Problem::field(Code::InvalidValue, option, detail));
        }
        let columns = job.table.iter().flat_map(|table| &table.description().columns).map(|column| &*column.name);
        let (name, known) = (shortened(name), fields.iter().map(|field| &*field.name).chain(columns));
        let meant = shortened(nearest(&name, known).unwrap_or_default());
        let (code, rest) = match job.table {
            Some(_) => (Code::InvalidValue, "and no column of its dataset"),
            None => (Code::NotFound, "and its owner has not shared the dataset's columns"),
        };
        let detail =
            format!("`{name}` in `{option}` is no field of this job's results, {rest}. Did you mean `{meant}`?");
        Err(Problem::field(code, option, detail))
    }

    fn of_dataset(job: &FinishedJob<'a>, option: &str, name: &str) -> Option<Self> {
        let table = job.table?;
        let column = table.select_one(option, &ColumnName(name.into())).ok()?;
        let name = &table.description().columns[column].name;
        // The field has the periods as the job told them apart, and their order.
        let period = Self::field(job, "period").filter(|_| job.period.as_ref() == Some(name));
        Some(period.map_or_else(|| Self::column(table, column), |it| Self { name: name.clone(), ..it }))
    }

    /// Whether [`Self::named`] would have to look in the dataset.
    pub fn needs_table(layout: &Layout, name: &str) -> bool {
        columns(layout).iter().all(|(field, column)| field != name || column.is_list())
    }

    /// The dataset's columns that `with` lists.
    pub fn columns(table: &'a Table, with: Option<&ColumnList>) -> Result<Vec<Self>, Problem> {
        let columns = with.map(|list| table.select("with", list)).transpose()?;
        Ok(columns.into_iter().flatten().map(|column| Self::column(table, column)).collect())
    }

    /// Its header in a flat table. A column of the dataset must not take the name of a field.
    pub fn header(&self, layout: &Layout) -> String {
        let is_taken = self.is_data() && columns(layout).iter().any(|(field, _)| *field == self.name);
        if is_taken { format!("data_{}", self.name) } else { self.name.clone() }
    }

    fn column(table: &'a Table, column: usize) -> Self {
        let (description, origin) = (table.description(), Origin::Data(table, column));
        let ColumnSummary { name, kind, holds, .. } = &description.columns[column];
        let is_text = *kind != ColumnKind::Number || holds.is_some() || description.id_column.as_ref() == Some(name);
        let holds_only_numbers = !is_text && table.numbers(column).is_ok();
        Self {
            name: name.clone(),
            label: name.clone(),
            declared: None,
            origin,
            is_text,
            holds_only_numbers,
            period_order: None,
        }
    }

    /// The order of its texts, where the dataset tells it.
    pub fn collation(&self) -> Option<Collation> {
        match self.origin {
            Origin::Data(table, column) => Some(table.collation(column)),
            Origin::Field(_) => self.period_order.as_deref().map(Collation::in_order),
        }
    }

    pub fn value<'r>(&'r self, record: &'r Record) -> Cell<'r> {
        let column = match self.origin {
            Origin::Field(column) => column,
            Origin::Data(table, column) => return table.cell(column, record.row as usize - 1),
        };
        let number = |number: Option<f64>| number.filter(|it| it.is_finite()).map_or(Cell::Missing, Cell::Number);
        match column {
            Column::Row => Cell::Number(record.row.into()),
            Column::Id => Cell::Text(&record.id),
            Column::Status => Cell::Text(status_name(record.status)),
            Column::Class => record.class.map_or(Cell::Missing, |class| Cell::Text(class_name(class))),
            Column::Score => number(record.score),
            Column::Efficiency => number(record.efficiency),
            Column::Extra(index) => match record.extras.get(index) {
                Some(Extra::Number(value)) => number(Some(*value)),
                Some(Extra::Text(text)) => Cell::Text(text),
                Some(Extra::Null) | None => Cell::Missing,
            },
            Column::Slack(index) => number(record.slacks.get(index).copied()),
            Column::Target(index) => number(record.targets.get(index).copied()),
            Column::Weight(index) => number(record.weights.get(index).copied()),
            Column::Intercept => number(record.intercept),
            Column::TradeOff(index) => number(record.trade_offs.get(index).copied()),
            _ => Cell::Missing,
        }
    }

    pub fn number(&self, record: &Record) -> Option<f64> {
        if let Cell::Number(number) = self.value(record) { Some(number) } else { None }
    }

    pub fn text<'r>(&'r self, record: &'r Record) -> Option<&'r str> {
        if let Cell::Text(text) = self.value(record) { Some(text) } else { None }
    }

    pub fn kind(&self) -> Option<FieldKind> {
        self.declared.map(|field| field.kind)
    }

    pub fn role(&self) -> FieldRole {
        self.declared.map_or(FieldRole::Plain, |field| field.role)
    }

    pub fn better(&self) -> Option<Better> {
        self.declared?.better
    }

    /// Whether a table or a sentence may give its mean.
    pub fn may_be_averaged(&self) -> bool {
        self.declared.is_some_and(|field| field.average.is_some())
    }

    pub fn has_geometric_mean(&self) -> bool {
        self.declared.is_some_and(|field| field.average == Some(Average::Geometric))
    }

    /// Its value on the frontier. An index has none.
    pub fn best(&self) -> Option<f64> {
        match self.kind()? {
            FieldKind::Ratio => Some(1.0),
            FieldKind::Distance => Some(0.0),
            _ => None,
        }
    }

    pub fn is_text(&self) -> bool {
        self.is_text
    }

    pub fn holds_only_numbers(&self) -> bool {
        self.holds_only_numbers
    }

    pub fn is_data(&self) -> bool {
        matches!(self.origin, Origin::Data(..))
    }

    pub fn is_id(&self) -> bool {
        matches!(self.origin, Origin::Field(Column::Id))
    }

    /// For a change over time: its value where nothing changes.
    pub fn no_change(&self) -> Option<f64> {
        match self.kind()? {
            FieldKind::Index => Some(1.0),
            FieldKind::Difference => Some(0.0),
            _ => None,
        }
    }

    /// Whether its values are the labels of periods.
    pub fn is_time(&self) -> bool {
        matches!(self.role(), FieldRole::Time | FieldRole::OtherTime)
    }

    /// Its value with the sign on which larger is better.
    pub fn merit(&self, value: f64) -> f64 {
        value * self.better().map_or(1.0, Better::sign)
    }

    pub fn style(&self) -> Style {
        match self.kind() {
            _ if self.is_id() => Style::Name,
            _ if self.is_text() => Style::Word,
            Some(FieldKind::Ratio | FieldKind::Distance | FieldKind::Index | FieldKind::Difference) => Style::Ratio,
            Some(FieldKind::Money) => Style::Amount,
            _ => Style::Number,
        }
    }

    /// Its label within a sentence.
    pub fn noun(&self) -> String {
        let mut letters = self.label.chars();
        let first = letters.next().filter(|_| !self.is_data());
        first.map_or_else(|| self.label.clone(), |first| first.to_lowercase().chain(letters).collect())
    }
}

/// One of several further fields, such as a division's, has its own name after the label.
fn label_of(name: &str, declared: Option<&Field>) -> String {
    match declared {
        Some(field) if field.name == name => field.label.into(),
        Some(field) => format!("{} {}", field.label, &name[field.name.len()..]),
        None => name.into(),
    }
}

/// Names a record by its unit, and by its periods where it has any: "Leeds (2020, window 2019)".
pub struct FullName(Vec<Attribute<'static>>);

impl FullName {
    pub fn new(job: &FinishedJob) -> Self {
        Self(Attribute::times(job))
    }

    pub fn of(&self, record: &Record) -> String {
        let labelled = |(index, time): (usize, &Attribute)| {
            let label = time.text(record)?;
            Some(if index == 0 { label.into() } else { format!("{} {label}", time.noun()) })
        };
        let times: Vec<String> = self.0.iter().enumerate().filter_map(labelled).collect();
        if times.is_empty() { record.id.clone() } else { format!("{} ({})", record.id, times.join(", ")) }
    }
}
