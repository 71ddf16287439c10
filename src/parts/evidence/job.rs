//! A finished job, as all that is written about it needs it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::tally::Tally;
use crate::parts::declare::{Ability, CALIBRATION, Field, Profile, Settings};
use crate::problem::{Code, Problem, Warning};
use crate::record::{Layout, Record, Records, Summary};
use crate::table::{PreparedStep, Table};
use crate::wording::numbers::part_of;

/// What inference on the whole job found, under the name of each part.
pub type Conclusions = BTreeMap<&'static str, Value>;

/// What a unit may lack, if a job with these settings has a further way to make it `infeasible`.
pub type InfeasibilityCause = fn(&Settings) -> Option<&'static str>;

/// [`Catalogue::finished`](crate::parts::Catalogue::finished) makes one.
pub struct FinishedJob<'a> {
    /// As they were stored. A job of an earlier release lacks the options that have come since.
    pub settings: Settings,
    pub model: &'static Profile,
    /// All that any part declares.
    pub fields: &'static [&'static Field],
    /// Likewise all that any part declares.
    pub infeasibility_causes: &'static [InfeasibilityCause],
    /// Whether peers are rows of another dataset.
    pub has_reference: bool,
    /// The name of the column of periods.
    pub period: Option<String>,
    pub summary: &'a Summary,
    pub records: &'a dyn Records,
    pub warnings: &'a [Warning],
    pub conclusions: Option<&'a Conclusions>,
    /// Absent for a reader who may not see the dataset. Nothing that is written then shows its cells.
    pub table: Option<&'a Table>,
    pub provenance: Provenance<'a>,
    /// The tally of all the records, which most findings need, once it has been made.
    pub whole: OnceCell<Tally>,
}

/// Where a job and its data came from.
#[derive(Clone, Copy, Default)]
pub struct Provenance<'a> {
    /// The name of the dataset or its file, for a reader who may see it.
    pub source: Option<&'a str>,
    /// How the reference dataset was prepared, for a reader who may see it.
    pub reference_steps: &'a [PreparedStep],
    /// On a service: the job's id, and when it finished, in RFC 3339.
    pub job: Option<(&'a str, &'a str)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    Input,
    /// It passes between divisions, so neither more nor less of it is a gain.
    Intermediate,
    /// The same between periods.
    CarryOver,
    Output,
    BadOutput,
}

impl VariableRole {
    pub const ALL: [Self; 5] = [Self::Input, Self::Intermediate, Self::CarryOver, Self::Output, Self::BadOutput];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Intermediate => "intermediate product",
            Self::CarryOver => "carry-over",
            Self::Output => "output",
            Self::BadOutput => "bad output",
        }
    }
}

impl<'a> FinishedJob<'a> {
    pub fn layout(&self) -> &'a Layout {
        self.records.layout()
    }

    pub fn each_record(&self, mut visit: impl FnMut(&Record)) -> Result<(), Problem> {
        self.records.read(None, &mut visit)
    }

    /// What the part of this name stored, if the job used it.
    pub fn conclusion<T: DeserializeOwned>(&self, name: &str) -> Result<T, Problem> {
        let stored = self.conclusions.and_then(|all| all.get(name));
        let stored = stored.ok_or_else(|| Problem::new(Code::NoResults, format!("The job has no {name}.")))?;
        T::deserialize(stored).map_err(|cause| Problem::new(Code::Internal, format!("The {name} is damaged: {cause}.")))
    }

    /// Its options, with those that its measure took from the data.
    pub fn calibrated_settings(&self) -> Settings {
        let mut settings = self.settings.clone();
        settings.0.extend(self.conclusion::<Settings>(CALIBRATION).unwrap_or_default().0);
        settings
    }

    /// The dataset's own values of each variable, by row from 0.
    pub fn actual_values(&self) -> Option<Vec<&'a [f64]>> {
        let table = self.table?;
        let column = |name: &String| table.description().columns.iter().position(|column| column.name == *name);
        self.layout().variables.iter().map(|name| Some(table.values(column(name)?))).collect()
    }

    /// The part that one of the layout's variables plays.
    pub fn role_of(&self, variable: usize) -> VariableRole {
        let layout = self.layout();
        match variable {
            _ if variable < layout.inputs => VariableRole::Input,
            _ if variable < layout.inputs + layout.outputs => VariableRole::Output,
            _ if variable + layout.links >= layout.variables.len() => {
                match self.model.abilities.contains(&Ability::Path) {
                    true => VariableRole::CarryOver,
                    false => VariableRole::Intermediate,
                }
            }
            _ => VariableRole::BadOutput,
        }
    }

    /// The declaration of one of the fields that parts add.
    pub fn declared(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().copied().find(|field| field.is_named(name))
    }

    /// What one record is of.
    pub fn noun(&self) -> &'static str {
        let named = self.layout().extras.iter().find_map(|name| self.declared(name)?.result_noun);
        named.unwrap_or_else(|| self.row_noun())
    }

    /// "9 of the 40 units (23%)", where the 40 are those with a score. It says so if there are others.
    pub fn part_of_scored(&self, part: usize, whole: usize, noun: &str) -> String {
        let Summary { infeasible, unbounded, skipped, .. } = self.summary;
        part_of(part, whole, &format!("{}{noun}", if infeasible + unbounded + skipped > 0 { "scored " } else { "" }))
    }

    /// What one row of the dataset is of. A row can have several records, or none.
    pub fn row_noun(&self) -> &'static str {
        if self.period.is_some() { "observation" } else { "unit" }
    }
}

/// The refusal of something that needs the right to read the dataset.
pub fn not_shared(what: &str) -> Problem {
    Problem::new(Code::NotFound, format!("{what} shows the job's data, which its owner has not shared."))
}

/// The refusal of anything about the scores of a job that found the frontier alone.
pub fn no_scores() -> Problem {
    let detail = "A job with `detail: frontier` scores no units. Ask for its frontier, or run it with more detail.";
    Problem::new(Code::NoResults, detail)
}
