//! What the Python package is built on. It changes with that package, and is no part of the crate's public interface.
//!
//! It mirrors the service, so that the package treats both alike. A [`Request`] is a form with a table in it, and a
//! [`Job`] has the same parts, under the same names and as the same bytes, as a job of the service.
//! `partitions` has the steps of a job on a cluster.

mod job;
mod partitions;
#[cfg(test)]
mod tests;

use std::num::NonZero;

use serde_json::{Value, json};
use utoipa::PartialSchema;

pub use self::job::Job;
pub use self::partitions::{bootstrap_columns, merge_batches};
use crate::analysis::{Plan, Spec};
use crate::options::{Fields, Shape};
use crate::parts::Catalogue;
pub use crate::parts::inference::bootstrap::Batch;
pub use crate::problem::{Code, Problem};
pub use crate::report::{Array, Values, WriteError};
pub use crate::table::NamedColumn;
use crate::table::{self, ReadOptions, Roles, Table};

/// Options as a form has them: a name and its text, which for a list or an object is JSON.
pub type Form = Vec<(String, String)>;

pub enum Data {
    /// The name and the content of a file.
    File(String, Vec<u8>),
    Columns(Vec<NamedColumn>),
}

pub struct Request {
    pub data: Data,
    pub reference: Option<Data>,
    /// The options of a spec, and those that say how to read `data`.
    pub form: Form,
}

/// A request whose options and tables have been read.
struct Inputs {
    spec: Spec,
    table: Table,
    reference: Option<Table>,
    source: Option<String>,
}

impl Request {
    fn read(self) -> Result<Inputs, Problem> {
        let (mut spec, reading) = read_form(&self.form)?;
        spec.reference = self.reference.as_ref().map(|data| data.name().unwrap_or("reference").into());
        // A slip in the options is reported before a large file is read.
        spec.completed()?;
        let source = self.data.name().map(String::from);
        let table = self.data.read(&reading, &Roles { id: spec.id.clone(), ..Roles::default() })?;
        let reference = self.reference.map(|data| data.read(&ReadOptions::default(), &Roles::default())).transpose();
        let reference = reference.map_err(|problem| Problem {
            detail: format!("In the reference dataset: {}", problem.detail),
            ..problem
        })?;
        Ok(Inputs { spec, table, reference, source })
    }
}

impl Inputs {
    fn plan(&self) -> Result<Plan<'_>, Problem> {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Plan::new(&self.spec, &self.table, self.reference.as_ref(), cores)
    }
}

impl Data {
    fn name(&self) -> Option<&str> {
        if let Self::File(name, _) = self { Some(name) } else { None }
    }

    fn read(self, options: &ReadOptions, roles: &Roles) -> Result<Table, Problem> {
        match self {
            Self::File(_, bytes) => table::read(&bytes, options, roles),
            Self::Columns(columns) => table::from_columns(&columns, options, roles),
        }
    }
}

fn fields_of(form: &Form) -> Fields {
    let mut fields = Fields::from_query(None);
    form.iter().for_each(|(name, text)| fields.push_text(name, text.clone()));
    fields
}

fn read_form(form: &Form) -> Result<(Spec, ReadOptions), Problem> {
    let fields = fields_of(form);
    fields.refuse_all_but(&[Shape::of::<Spec>(), Shape::of::<ReadOptions>()])?;
    Ok((fields.pick()?, fields.pick()?))
}

/// The indices of periods' labels, earliest first, where a job would find an order in them.
pub fn order_in_time(labels: &[String]) -> Option<Vec<usize>> {
    let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
    crate::parts::chronology::order(&labels.iter().map(String::as_str).collect::<Vec<_>>(), numbers.as_deref())
}

/// Each option's `name`, `section`, `control`, `help` and `choices`: those of a spec, then those for reading a file.
pub fn options() -> Value {
    let mut entries: Vec<_> = Catalogue::get().options.iter().collect();
    entries.sort_by_key(|entry| entry.option.section);
    let of_spec = entries.into_iter().map(|entry| {
        let (option, help) = (entry.option, entry.full_help());
        let choices: Vec<_> = (option.choices)().into_iter().map(|choice| choice.value).collect();
        json!({"name": option.name, "section": option.section, "control": option.control, "help": help, "choices": choices})
    });
    let reading = json!(ReadOptions::schema());
    let of_reading = reading["properties"].as_object().into_iter().flatten().map(|(name, schema)| {
        // The description of an option whose type has a name of its own stands beside the link to that type.
        let mut described = [schema].into_iter().chain(schema["oneOf"].as_array().into_iter().flatten());
        let help = described.find_map(|schema| schema.get("description"));
        let choices = Shape::of::<ReadOptions>().field(name).map(|shape| &shape.choices);
        json!({"name": name, "section": "reading", "control": "text", "help": help, "choices": choices})
    });
    of_spec.chain(of_reading).collect()
}
