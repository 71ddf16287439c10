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
use utoipa::ToSchema;

pub use self::job::Job;
pub use self::partitions::{bootstrap_columns, merge_batches};
use crate::analysis::{Plan, Spec};
use crate::options::{Fields, Shape};
use crate::parts::Catalogue;
pub use crate::parts::inference::bootstrap::Batch;
pub use crate::problem::{Code, Problem};
pub use crate::report::{Array, Values, WriteError};
pub use crate::table::NamedColumn;
use crate::table::prepare::{self, Content, Input, Recipe, Steps};
use crate::table::{ReadOptions, Roles, Table};
use crate::wording::examples;

/// Options as a form has them: a name and its text, which for a list or an object is JSON.
pub type Form = Vec<(String, String)>;

/// The option whose value is a JSON object of the options that read and prepare the reference.
const REFERENCE_READ: &str = "reference_read";

pub enum Data {
    /// The name and the content of a file.
    File(String, Vec<u8>),
    Columns(Vec<NamedColumn>),
    /// Files or frames that are to be combined.
    Several(Vec<Data>),
}

pub struct Request {
    pub data: Data,
    pub reference: Option<Data>,
    /// The options of a spec, and those that say how to read and prepare `data`. [`REFERENCE_READ`] has those for `reference`.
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
        let (mut spec, recipe) = read_form(&self.form)?;
        let for_reference = reference_recipe(&self.form)?;
        spec.reference = self.reference.as_ref().map(|data| data.name().unwrap_or("reference".into()));
        // A slip in the options is reported before a large file is read.
        spec.completed()?;
        let source = self.data.name();
        let table = self.data.read(&recipe)?;
        let reference = self.reference.map(|data| data.read(&for_reference)).transpose();
        let reference = reference.map_err(|problem| problem.prefixed("In the reference dataset: "))?;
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
    fn name(&self) -> Option<String> {
        match self {
            Self::File(name, _) => Some(name.clone()),
            Self::Columns(_) => None,
            Self::Several(parts) => {
                parts.iter().map(Self::name).collect::<Option<Vec<_>>>().map(|names| examples(&names, names.len()))
            }
        }
    }

    fn read(self, recipe: &Recipe) -> Result<Table, Problem> {
        prepare::table(self.into_inputs().into_iter().map(Ok), recipe)
    }

    fn into_inputs(self) -> Vec<Input> {
        match self {
            Self::File(name, bytes) => vec![Input { name: Some(name), content: Content::File(bytes) }],
            Self::Columns(columns) => vec![Input { name: None, content: Content::Columns(columns) }],
            Self::Several(parts) => parts.into_iter().flat_map(Self::into_inputs).collect(),
        }
    }
}

fn fields_of(form: &Form) -> Fields {
    let mut fields = Fields::from_query(None);
    form.iter().for_each(|(name, text)| fields.push_text(name, text.clone()));
    fields
}

fn read_form(form: &Form) -> Result<(Spec, Recipe), Problem> {
    let fields = fields_of(&form.iter().filter(|(name, _)| name != REFERENCE_READ).cloned().collect());
    fields.refuse_all_but(&[Shape::of::<Spec>(), Shape::of::<ReadOptions>(), Shape::of::<Steps>()])?;
    let spec: Spec = fields.pick()?;
    let roles = Roles { id: spec.id.clone(), ..Roles::default() };
    Ok((spec, Recipe { reading: fields.pick()?, steps: fields.pick()?, roles }))
}

fn reference_recipe(form: &Form) -> Result<Recipe, Problem> {
    let Some((_, text)) = form.iter().find(|(name, _)| name == REFERENCE_READ) else { return Ok(Recipe::default()) };
    let fields = Fields::from_json(text.as_bytes())?;
    fields.refuse_all_but(&[Shape::of::<ReadOptions>(), Shape::of::<Steps>(), Shape::of::<Roles>()])?;
    Ok(Recipe { reading: fields.pick()?, steps: fields.pick()?, roles: fields.pick()? })
}

/// Each option's `name`, `section`, `control`, `help` and `choices`: those of a spec, then those that read and prepare a table.
pub fn options() -> Value {
    let mut entries: Vec<_> = Catalogue::get().options.iter().collect();
    entries.sort_by_key(|entry| entry.option.section);
    let of_spec = entries.into_iter().map(|entry| {
        let (option, help) = (entry.option, entry.full_help());
        let choices: Vec<_> = (option.choices)().into_iter().map(|choice| choice.value).collect();
        json!({"name": option.name, "section": option.section, "control": option.control, "help": help, "choices": choices})
    });
    of_spec.chain(options_of::<ReadOptions>("reading")).chain(options_of::<Steps>("preparing")).collect()
}

fn options_of<T: ToSchema + 'static>(section: &str) -> Vec<Value> {
    let entry = |(name, schema): (&String, &Value)| {
        // The description of an option whose type has a name of its own stands beside the link to that type.
        let mut described = [schema].into_iter().chain(schema["oneOf"].as_array().into_iter().flatten());
        let help = described.find_map(|schema| schema.get("description"));
        let choices = Shape::of::<T>().field(name).map(|shape| &shape.choices);
        json!({"name": name, "section": section, "control": "text", "help": help, "choices": choices})
    };
    json!(T::schema())["properties"].as_object().into_iter().flatten().map(entry).collect()
}
