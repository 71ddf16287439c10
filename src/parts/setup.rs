//! What a part is built from: a job's settings, and its columns found in its table.

use super::common::{ID, ORIENTATION, PERIOD};
use super::declare::{Key, Settings};
use super::source::{Need, Source};
use super::variables::{Variables, resolve_one};
use crate::dea::Orientation;
use crate::problem::{Code, Problem};
use crate::table::{ColumnName, Table};
use crate::wording::quoted;

/// A part reads its options here. It writes columns back by their full names, so that the spec that
/// a job shows can be submitted again.
pub struct Setup<'a> {
    pub settings: Settings,
    pub variables: Variables,
    pub source: Source<'a>,
}

impl<'a> Setup<'a> {
    pub(super) fn new(mut settings: Settings, table: &'a Table, variables: Variables) -> Result<Self, Problem> {
        let is_id_given = settings.get(ID).is_some();
        if let Some(name) = table.description().id_column.as_ref().filter(|_| !is_id_given) {
            settings.set(ID, ColumnName(name.clone()));
        }
        let (mut id, period) = (resolve_one(&mut settings, table, ID)?, resolve_one(&mut settings, table, PERIOD)?);
        // The only text in a table may be its periods, or the labels of a rating.
        let is_rating = |id: usize| variables.columns.contains(&id) && table.description().columns[id].holds.is_some();
        if !is_id_given && id.is_some_and(|id| period == Some(id) || is_rating(id)) {
            id = None;
            settings.remove(ID.name());
        }
        let values = variables.columns.iter().map(|&column| table.values(column)).collect();
        let needs = Vec::from_iter(period.map(|column| (column, Need::Value)));
        let source = Source {
            table,
            columns: variables.columns.clone(),
            values,
            id,
            period,
            excluded: Vec::new(),
            outsiders: Vec::new(),
            needs,
        };
        if let Some(period) = period.filter(|period| variables.columns.contains(period) || Some(*period) == id) {
            let name = quoted(source.column_name(period));
            return Err(PERIOD.invalid(format!("Column {name} cannot be the period and also have another role.")));
        }
        Ok(Self { settings, variables, source })
    }

    /// The only text in a table may be its groups or a covariate. If that was taken for the units' names and does not
    /// tell them apart, they go by their rows.
    pub(super) fn reconsider_guessed_names(&mut self) {
        let Source { table, id, period, needs, excluded, outsiders, .. } = &self.source;
        let is_only_needed_as_value = |id| needs.contains(&(id, Need::Value)) && !needs.contains(&(id, Need::Name));
        let is_category = |id| is_only_needed_as_value(id) && table.repeated_names(id, *period).is_some();
        if excluded.is_empty() && outsiders.is_empty() && id.is_some_and(is_category) {
            self.source.id = None;
            self.settings.remove(ID.name());
        }
    }

    /// The column that an option names, in which each row then needs a value.
    pub fn needed_column(&mut self, key: Key<ColumnName>) -> Result<Option<usize>, Problem> {
        let column = resolve_one(&mut self.settings, self.source.table, key)?;
        self.source.needs.extend(column.map(|column| (column, Need::Value)));
        Ok(column)
    }

    /// The variable that a user's text in `field` names.
    pub fn variable(&self, field: &str, name: &str) -> Result<usize, Problem> {
        self.variables.named(self.source.table, field, name)
    }

    /// The side that moves; both for a model with no orientation.
    pub fn orientation(&self) -> Orientation {
        self.settings.get(ORIENTATION).unwrap_or(Orientation::None)
    }

    /// The variables on that side that are not fixed. A measure needs at least one.
    pub fn moving(&self, side: Orientation) -> Result<Vec<usize>, Problem> {
        let Variables { roles, fixed, .. } = &self.variables;
        let moving: Vec<usize> = (0..roles.len()).filter(|&index| side.moves(roles[index]) && !fixed[index]).collect();
        let detail =
            "`fixed` holds every column that this model could change, so nothing is left to measure. Free one of them.";
        if moving.is_empty() { Err(Problem::field(Code::UnsoundCombination, "fixed", detail)) } else { Ok(moving) }
    }

    /// The dataset whose units span the technology. Its columns are matched by name, never by position.
    pub fn reference(&self, table: &'a Table) -> Result<Source<'a>, Problem> {
        let description = table.description();
        let find = |name: &str| {
            let named =
                |is_same: &dyn Fn(&str) -> bool| description.columns.iter().position(|column| is_same(&column.name));
            named(&|other| other == name).or_else(|| named(&|other| other.to_lowercase() == name.to_lowercase()))
        };
        let columns = self.variables.names.iter().map(|name| {
            let detail = format!(
                "There is no column {}. Columns are matched by name, so give it the dataset's headers.",
                quoted(name)
            );
            find(name).ok_or_else(|| Problem::field(Code::UnknownColumn, "reference", detail))
        });
        let columns: Vec<usize> = columns.collect::<Result<_, _>>()?;
        let values = columns.iter().map(|&column| table.numbers(column)).collect::<Result<_, _>>()?;
        let own_id = self.settings.get(ID).map(|id| id.0);
        let id = own_id.iter().chain(&description.id_column).find_map(|name| find(name));
        Ok(Source {
            table,
            columns,
            values,
            id,
            period: None,
            excluded: Vec::new(),
            outsiders: Vec::new(),
            needs: Vec::new(),
        })
    }
}
