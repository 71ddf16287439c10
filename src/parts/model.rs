//! The `model` option: a measure, or a productivity index on one.

use std::ops::Deref;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

use super::common::RTS;
use super::comparisons::{self, INDICES, Measures};
use super::declare::Profile;
use super::declare::{Ability, Key, Section, Settings};
use super::measure::Declaration;
use super::measures::MEASURES;
use crate::dea::Rts;
use crate::options::{Choice, Choices};

pub const MODEL: Key<Model> = Key::new(Section::Model, "model", "Model", "What to measure.");
pub const MEASURE: Key<IndexMeasure> =
    Key::new(Section::Model, "measure", "Measure", "The measure of efficiency that a productivity index is built on.");

#[derive(Clone, Copy, Debug)]
pub struct Model(&'static Profile);

/// A measure that a productivity index can be built on.
#[derive(Clone, Copy, Debug)]
pub struct IndexMeasure(&'static Profile);

impl Model {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        MEASURES.iter().map(|measure| Self(&measure.profile)).chain(INDICES.iter().map(|index| Self(&index.profile)))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|model| model.name == name)
    }

    pub fn of(settings: &Settings) -> Self {
        settings.get(MODEL).unwrap_or_default()
    }

    pub fn profile(self) -> &'static Profile {
        self.0
    }

    pub fn has(self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    /// Whether it has stages or divisions, each with columns and a technology of its own.
    pub fn has_stages(self) -> bool {
        MEASURES.iter().any(|measure| measure.profile.name == self.name && measure.variables.is_some())
    }

    pub fn as_measure(self) -> Option<IndexMeasure> {
        self.has(Ability::Index).then_some(IndexMeasure(self.0))
    }
}

impl IndexMeasure {
    /// Those that an index can be given as its `measure`.
    pub fn of(index: &comparisons::Declaration) -> impl Iterator<Item = Self> {
        Self::all().filter(|measure| index.measures.offer(measure))
    }

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Model::all().filter_map(Model::as_measure)
    }
}

/// The measure of a job whose settings are complete.
pub fn measure_of(settings: &Settings) -> &'static Declaration {
    let name = match index_of(settings).map(|index| index.measures) {
        None => Model::of(settings).name,
        Some(Measures::Fixed(name)) => name,
        Some(_) => settings.get(MEASURE).unwrap_or_default().name,
    };
    MEASURES.iter().find(|measure| measure.profile.name == name).expect("a model is a measure or an index on one")
}

/// Whether the measure of a job whose settings are complete has no inputs.
pub fn measures_outputs_alone(settings: &Settings) -> bool {
    measure_of(settings).profile.abilities.contains(&Ability::OutputsAlone)
}

/// The comparison that a job's `model` names, unless that names a measure.
pub fn index_of(settings: &Settings) -> Option<&'static comparisons::Declaration> {
    let model = settings.get(MODEL)?;
    INDICES.iter().find(|index| index.profile.name == model.name)
}

/// The returns to scale of the frontiers that a job finds.
pub fn frontier_returns(settings: &Settings) -> Rts {
    index_of(settings).and_then(|index| (index.own_returns)(settings)).or(settings.get(RTS)).unwrap_or_default()
}

/// Makes a type into an option whose values are the names of the profiles in its `all()`.
macro_rules! chosen_by_name {
    ($type:ident, $description:literal) => {
        impl Default for $type {
            fn default() -> Self {
                Self(&MEASURES[0].profile)
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.name == other.name
            }
        }

        impl Deref for $type {
            type Target = Profile;

            fn deref(&self) -> &Profile {
                self.0
            }
        }

        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let name = String::deserialize(deserializer)?;
                Self::all().find(|known| known.name == name).ok_or_else(|| D::Error::custom("there is no such model"))
            }
        }

        impl PartialSchema for $type {
            fn schema() -> RefOr<Schema> {
                let text = ObjectBuilder::new().schema_type(Type::String).description(Some($description));
                text.enum_values(Some(Self::all().map(|known| known.0.name))).into()
            }
        }

        impl ToSchema for $type {}

        impl Choices for $type {
            fn choices() -> Vec<Choice> {
                let choice = |Self(it)| Choice { value: it.name.into(), aliases: &[], label: it.label, help: it.help };
                Self::all().map(choice).collect()
            }
        }
    };
}

chosen_by_name!(Model, "What to measure. `GET /v1/models` describes each.");
chosen_by_name!(IndexMeasure, "A measure that a productivity index can be built on.");
