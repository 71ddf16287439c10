//! The catalogue as clients see it, so that a form can follow the same rules as the service.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::options::Choice;
use crate::options::Choices;
use crate::parts::declare::Profile;
use crate::parts::declare::Question;
use crate::parts::declare::{Conflict, Control, Field, Section, When};
use crate::parts::exhibit::one_of_each_name;
use crate::parts::{Catalogue, Model};

/// The models, their options, what goes with what, and the fields of their results.
#[derive(Serialize, ToSchema)]
#[schema(as = Models)]
pub struct Rules {
    /// What a user may want to know. Each model lists those that it answers.
    questions: Vec<Choice>,
    #[schema(value_type = Vec<Profile>)]
    models: Vec<&'static Profile>,
    /// Whether an option applies hangs only on those before it.
    options: Vec<OptionRules>,
    /// A spec for which one of these holds is refused.
    #[schema(value_type = Vec<Conflict>)]
    conflicts: &'static [Conflict],
    /// What the parts add to a unit's result.
    #[schema(value_type = Vec<Field>)]
    fields: &'static [&'static Field],
    /// Those that a job's `tables` can list.
    tables: Vec<ExhibitRules>,
    /// Those that a job's `plots` can list.
    plots: Vec<ExhibitRules>,
}

/// A table or a plot.
#[derive(Serialize, ToSchema)]
#[schema(as = ExhibitName)]
pub struct ExhibitRules {
    pub name: &'static str,
    /// For a heading or a menu.
    pub title: &'static str,
    /// Whether it can take the right to read the job's dataset.
    pub shows_data: bool,
}

/// One option of a spec.
#[derive(Serialize, ToSchema)]
struct OptionRules {
    name: &'static str,
    label: &'static str,
    help: &'static str,
    section: Section,
    control: Control,
    choices: Vec<Choice>,
    /// The JSON Schema of its values.
    #[schema(value_type = Object)]
    schema: Value,
    /// The option applies if one of these holds, and the first that does gives its default.
    offers: Vec<OfferRules>,
}

#[derive(Serialize, ToSchema)]
struct OfferRules {
    when: When,
    default: Option<Value>,
    required: bool,
}

impl Rules {
    /// `plots` are passed in, since those of the frontier and the metrics belong to no part.
    pub fn new(plots: Vec<ExhibitRules>) -> Self {
        let Catalogue { options, conflicts, fields, exhibits, .. } = Catalogue::get();
        let options = options.iter().map(|entry| OptionRules {
            name: entry.option.name,
            label: entry.option.label,
            help: entry.option.help,
            section: entry.option.section,
            control: entry.option.control,
            choices: (entry.option.choices)(),
            schema: entry.option.whole_schema(),
            offers: (entry.offers.iter())
                .map(|it| OfferRules {
                    when: it.when.clone(),
                    default: it.default.clone(),
                    required: it.required.is_some(),
                })
                .collect(),
        });
        let tables = one_of_each_name(&exhibits.tables).into_iter().map(|table| {
            let shows_data = exhibits.tables.iter().any(|other| other.name == table.name && other.shows_data);
            ExhibitRules { name: table.name, title: table.title, shows_data }
        });
        let models = Model::all().map(Model::profile).collect();
        Self {
            questions: Question::choices(),
            models,
            options: options.collect(),
            conflicts,
            fields,
            tables: tables.collect(),
            plots,
        }
    }
}
