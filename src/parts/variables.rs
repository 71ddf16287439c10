//! The columns that span a model's space.

use super::common::{FIXED, INPUTS, OUTPUTS, UNDESIRABLE};
use super::declare::{Key, Settings};
use super::source::name_of;
use crate::dea::Role;
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName, Table};
use crate::wording::{examples, quoted, shortened};

/// Inputs plus outputs. The solver's tableau is sized for this, and DEA tells little long before it.
pub const MAX_VARIABLES: usize = 100;

/// Inputs, outputs, undesirable outputs, then what passes between divisions, whose role is [`Role::Exact`].
#[derive(Default)]
pub struct Variables {
    pub names: Vec<String>,
    pub roles: Vec<Role>,
    pub fixed: Vec<bool>,
    /// Positions in the dataset.
    pub columns: Vec<usize>,
}

/// Finds the columns that an option lists, and writes their full names back.
pub fn resolve(settings: &mut Settings, table: &Table, key: Key<ColumnList>) -> Result<Vec<usize>, Problem> {
    let Some(list) = settings.get(key) else { return Ok(Vec::new()) };
    let columns = table.select(key.name(), &list)?;
    settings.set(key, full_names(table, &columns));
    Ok(columns)
}

/// The same for an option that names one column.
pub fn resolve_one(settings: &mut Settings, table: &Table, key: Key<ColumnName>) -> Result<Option<usize>, Problem> {
    let Some(name) = settings.get(key) else { return Ok(None) };
    let column = table.select_one(key.name(), &name)?;
    settings.set(key, ColumnName(name_of(table, column)));
    Ok(Some(column))
}

pub fn full_names(table: &Table, columns: &[usize]) -> ColumnList {
    ColumnList(columns.iter().map(|&column| name_of(table, column)).collect())
}

/// Which roles a model has, beside the outputs that all have.
#[derive(Clone, Copy)]
pub struct TakenRoles {
    pub inputs: bool,
    pub undesirable: bool,
}

impl Variables {
    /// The columns that the settings name, or else those to which the dataset gives a role.
    pub fn of_roles(settings: &mut Settings, table: &Table, takes: TakenRoles) -> Result<Self, Problem> {
        let description = table.description();
        let no_columns = Vec::new();
        let inputs_by_default = if takes.inputs { &description.inputs } else { &no_columns };
        let bad_by_default = if takes.undesirable { &description.undesirable } else { &no_columns };
        let roles = [(INPUTS, inputs_by_default), (OUTPUTS, &description.outputs), (UNDESIRABLE, bad_by_default)];
        let [inputs_given, outputs_given, undesirable_given] =
            roles.map(|(key, _)| settings.value(key.name()).is_some());
        let [inputs, outputs, undesirable] = roles.map(|(key, default)| {
            table.select(key.name(), &settings.get(key).unwrap_or_else(|| ColumnList(default.clone())))
        });
        let (mut inputs, mut outputs, mut undesirable) = (inputs?, outputs?, undesirable?);

        // What the spec says of a column outranks what the dataset would have made of it.
        undesirable.retain(|column| undesirable_given || !inputs.contains(column) && !outputs.contains(column));
        outputs.retain(|column| !undesirable.contains(column) && (outputs_given || !inputs.contains(column)));
        inputs.retain(|column| inputs_given || !outputs.contains(column) && !undesirable.contains(column));

        let mut variables = Self::default();
        let sides = [(INPUTS, &inputs, Role::Input), (OUTPUTS, &outputs, Role::Output)];
        for (key, columns, role) in sides.into_iter().filter(|&(.., role)| takes.inputs || role != Role::Input) {
            if columns.is_empty() {
                return Err(no_column_in(key.name(), table, role == Role::Output && !undesirable.is_empty()));
            }
            settings.set(key, full_names(table, columns));
            variables.add(table, key.name(), columns, role)?;
        }
        // An empty list is kept only where it turns the dataset's own choice down.
        if undesirable.is_empty() && bad_by_default.is_empty() {
            settings.remove(UNDESIRABLE.name());
        } else {
            settings.set(UNDESIRABLE, full_names(table, &undesirable));
        }
        variables.add(table, UNDESIRABLE.name(), &undesirable, Role::Undesirable)?;
        for column in resolve(settings, table, FIXED)? {
            let index = variables.index_of(table, FIXED.name(), column)?;
            variables.fixed[index] = true;
        }
        Ok(variables)
    }

    pub fn add(&mut self, table: &Table, field: &str, columns: &[usize], role: Role) -> Result<(), Problem> {
        for &column in columns {
            let name = name_of(table, column);
            if self.columns.contains(&column) {
                let detail = format!(
                    "Column {} is named twice among the inputs and outputs. Give each column one role.",
                    quoted(&name)
                );
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
            if self.columns.len() == MAX_VARIABLES {
                let detail = format!("A model takes at most {MAX_VARIABLES} inputs and outputs together. Name fewer.");
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
            self.names.push(name);
            self.roles.push(role);
            self.fixed.push(false);
            self.columns.push(column);
        }
        Ok(())
    }

    /// The variable that a user's text names.
    pub fn named(&self, table: &Table, field: &str, name: &str) -> Result<usize, Problem> {
        self.index_of(table, field, table.select_one(field, &ColumnName(name.into()))?)
    }

    fn index_of(&self, table: &Table, field: &str, column: usize) -> Result<usize, Problem> {
        self.columns.iter().position(|&variable| variable == column).ok_or_else(|| {
            let name = quoted(&name_of(table, column));
            let detail = format!("`{field}` names column {name}, which is not among the inputs and outputs.");
            Problem::field(Code::InvalidValue, field, detail)
        })
    }

    pub fn count(&self, role: Role) -> usize {
        self.with_role(role).count()
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> + Clone {
        (0..self.roles.len()).filter(move |&variable| self.roles[variable] == role)
    }
}

fn no_column_in(field: &str, table: &Table, has_undesirable: bool) -> Problem {
    const MAX_LISTED_COLUMNS: usize = 12;
    let columns = &table.description().columns;
    let names = columns.iter().map(|column| shortened(&column.name));
    let names = if columns.len() <= MAX_LISTED_COLUMNS {
        names.collect::<Vec<_>>().join(", ")
    } else {
        examples(names, columns.len())
    };
    let besides = if has_undesirable { " that is not `undesirable`" } else { "" };
    let detail =
        format!("Name at least one column in `{field}`{besides}, by header or position. The table has {names}.");
    Problem::field(Code::MissingField, field, detail)
}
