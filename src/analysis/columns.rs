//! A spec's columns, found in its tables.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Direction, Spec};
use crate::dea::models::Heading;
use crate::dea::{Data, DirectionRule, Model, Orientation, Role};
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName, Table};

/// Inputs plus outputs. The solver's tableau is sized for this, and DEA tells little long before it.
pub const MOST_VARIABLES: usize = 100;

/// The columns that span the model's space: inputs, outputs, then undesirable outputs.
pub struct Variables {
    pub names: Vec<String>,
    pub roles: Vec<Role>,
    pub fixed: Vec<bool>,
    /// Positions in the dataset.
    columns: Vec<usize>,
}

/// One table's cells, for those variables.
pub struct Source<'a> {
    pub table: &'a Table,
    pub values: Vec<&'a [f64]>,
    pub id: Option<usize>,
    /// Names and values.
    pub prices: Vec<(String, &'a [f64])>,
    pub period: Option<usize>,
}

pub fn name_of(table: &Table, column: usize) -> String {
    table.description().columns[column].name.clone()
}

/// Finds the columns of `list`, and writes their full names back.
fn resolve(table: &Table, field: &str, list: &mut Option<ColumnList>) -> Result<Vec<usize>, Problem> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let columns =
        if field.ends_with("_prices") { table.select_with_repeats(field, list) } else { table.select(field, list) }?;
    list.0 = columns.iter().map(|&column| name_of(table, column)).collect();
    Ok(columns)
}

fn resolve_one(table: &Table, field: &str, name: &mut Option<ColumnName>) -> Result<Option<usize>, Problem> {
    let Some(name) = name else { return Ok(None) };
    let column = table.select_one(field, name)?;
    name.0 = name_of(table, column);
    Ok(Some(column))
}

impl Variables {
    pub fn resolve(spec: &mut Spec, table: &Table) -> Result<Self, Problem> {
        let description = table.description();
        let (inputs_given, outputs_given) = (spec.inputs.is_some(), spec.outputs.is_some());
        spec.inputs.get_or_insert_with(|| ColumnList(description.inputs.clone()));
        spec.outputs.get_or_insert_with(|| ColumnList(description.outputs.clone()));
        let mut inputs = resolve(table, "inputs", &mut spec.inputs)?;
        let mut outputs = resolve(table, "outputs", &mut spec.outputs)?;
        let undesirable = resolve(table, "undesirable", &mut spec.undesirable)?;
        // What the spec says of a column outranks what the dataset would have made of it.
        outputs.retain(|column| !undesirable.contains(column) && (outputs_given || !inputs.contains(column)));
        inputs.retain(|column| inputs_given || !outputs.contains(column) && !undesirable.contains(column));

        let mut variables = Self { names: Vec::new(), roles: Vec::new(), fixed: Vec::new(), columns: Vec::new() };
        for (field, list, columns, role) in
            [("inputs", &mut spec.inputs, &inputs, Role::Input), ("outputs", &mut spec.outputs, &outputs, Role::Output)]
        {
            if columns.is_empty() {
                let names: Vec<&str> = description.columns.iter().take(12).map(|column| &column.name[..]).collect();
                let besides =
                    if role == Role::Output && !undesirable.is_empty() { " that is not `undesirable`" } else { "" };
                let detail = format!(
                    "Name at least one column in `{field}`{besides}, by header or position. The table has {}.",
                    names.join(", ")
                );
                return Err(Problem::field(Code::MissingField, field, detail));
            }
            *list = Some(ColumnList(columns.iter().map(|&column| name_of(table, column)).collect()));
            variables.add(table, field, columns, role)?;
        }
        variables.add(table, "undesirable", &undesirable, Role::Undesirable)?;
        for column in resolve(table, "fixed", &mut spec.fixed)? {
            let index = variables.index_of(table, "fixed", column)?;
            variables.fixed[index] = true;
        }
        variables.check_something_moves(spec)?;
        Ok(variables)
    }

    fn add(&mut self, table: &Table, field: &str, columns: &[usize], role: Role) -> Result<(), Problem> {
        for &column in columns {
            let name = name_of(table, column);
            if self.columns.contains(&column) {
                let detail = format!(
                    "Column \"{name}\" is named twice among the inputs and outputs. Give each column one role."
                );
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
            if self.columns.len() == MOST_VARIABLES {
                let detail = format!("A model takes at most {MOST_VARIABLES} inputs and outputs together. Name fewer.");
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
            self.names.push(name);
            self.roles.push(role);
            self.fixed.push(false);
            self.columns.push(column);
        }
        Ok(())
    }

    fn index_of(&self, table: &Table, field: &str, column: usize) -> Result<usize, Problem> {
        self.columns.iter().position(|&variable| variable == column).ok_or_else(|| {
            let detail = format!(
                "`{field}` names column \"{}\", which is not among the inputs and outputs.",
                name_of(table, column)
            );
            Problem::field(Code::InvalidValue, field, detail)
        })
    }

    fn check_something_moves(&self, spec: &Spec) -> Result<(), Problem> {
        if (0..self.roles.len()).any(|index| self.moves(spec, index)) {
            return Ok(());
        }
        let detail =
            "`fixed` holds every column that this model could change, so nothing is left to measure. Free one of them.";
        Err(Problem::field(Code::UnsoundCombination, "fixed", detail))
    }

    /// Whether the model may change this variable.
    pub fn moves(&self, spec: &Spec, index: usize) -> bool {
        let side = match spec.model {
            Some(Model::Cost) => Orientation::Input,
            Some(Model::Revenue) => Orientation::Output,
            _ => spec.orientation.unwrap_or(Orientation::None),
        };
        side.moves(self.roles[index]) && !self.fixed[index]
    }

    pub fn count(&self, role: Role) -> usize {
        self.roles.iter().filter(|&&other| other == role).count()
    }

    /// The directional model's direction, by variable. Writes the columns' full names back.
    pub fn heading(&self, direction: &mut Option<Direction>, table: &Table) -> Result<Heading, Problem> {
        let named = match direction {
            Some(Direction::Columns(named)) => named,
            Some(Direction::Rule(DirectionRule::Ones)) => return Ok(Heading::Given(vec![1.0; self.names.len()])),
            Some(Direction::Rule(DirectionRule::Mean)) => return Ok(Heading::Mean),
            Some(Direction::Rule(DirectionRule::Observed)) | None => return Ok(Heading::Observed),
        };
        let refuse = |detail: String| Err(Problem::field(Code::InvalidValue, "direction", detail));
        let (mut steps, mut by_full_name) = (vec![0.0; self.names.len()], BTreeMap::new());
        for (name, &step) in &*named {
            let index = self.index_of(table, "direction", table.select_one("direction", &ColumnName(name.clone()))?)?;
            if step != 0.0 && !(1e-100..=1e100).contains(&step) {
                return refuse(format!(
                    "The step for \"{name}\" must be zero or a positive size. Inputs fall by their steps and outputs rise."
                ));
            }
            if step > 0.0 && self.fixed[index] {
                return refuse(format!("\"{name}\" is fixed, so its step must be zero."));
            }
            if by_full_name.insert(self.names[index].clone(), step).is_some() {
                return refuse(format!("`direction` names column \"{}\" twice.", self.names[index]));
            }
            steps[index] = step;
        }
        if steps.iter().all(|&step| step == 0.0) {
            return refuse("`direction` needs a step above zero for at least one column.".into());
        }
        *named = by_full_name;
        Ok(Heading::Given(steps))
    }
}

impl<'a> Source<'a> {
    /// The dataset that is scored.
    pub fn scored(spec: &mut Spec, table: &'a Table, variables: &Variables) -> Result<Self, Problem> {
        let is_id_given = spec.id.is_some();
        spec.id = spec.id.take().or_else(|| table.description().id_column.clone().map(ColumnName));
        let (mut id, period) =
            (resolve_one(table, "id", &mut spec.id)?, resolve_one(table, "period", &mut spec.period)?);
        if period.is_some() && period == id && !is_id_given {
            (id, spec.id) = (None, None);
        }
        if let Some(period) = period.filter(|period| variables.columns.contains(period) || Some(*period) == id) {
            let detail =
                format!("Column \"{}\" cannot be the period and also have another role.", name_of(table, period));
            return Err(Problem::field(Code::InvalidValue, "period", detail));
        }

        let mut prices = Vec::new();
        for (field, list, role, side) in [
            ("input_prices", &mut spec.input_prices, Role::Input, "inputs"),
            ("output_prices", &mut spec.output_prices, Role::Output, "outputs"),
        ] {
            let (columns, wanted) = (resolve(table, field, list)?, variables.count(role));
            if list.is_some() && columns.len() != wanted {
                let detail = format!(
                    "`{field}` needs a column for each of the {wanted} {side}, in their order, but has {}.",
                    columns.len()
                );
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
            for column in columns {
                prices.push((name_of(table, column), table.numbers(column)?));
            }
        }
        let values = variables.columns.iter().map(|&column| table.numbers(column)).collect::<Result<_, _>>()?;
        Ok(Self { table, values, id, prices, period })
    }

    /// The dataset whose units span the technology. Its columns are matched by name, never by position.
    pub fn reference(spec: &Spec, table: &'a Table, variables: &Variables) -> Result<Self, Problem> {
        let description = table.description();
        let find = |name: &str| {
            let named =
                |is_same: &dyn Fn(&str) -> bool| description.columns.iter().position(|column| is_same(&column.name));
            named(&|other| other == name).or_else(|| named(&|other| other.to_lowercase() == name.to_lowercase()))
        };
        let values = variables.names.iter().map(|name| {
            let detail = format!(
                "There is no column \"{name}\". Columns are matched by name, so give it the dataset's headers."
            );
            table.numbers(find(name).ok_or_else(|| Problem::field(Code::UnknownColumn, "reference", detail))?)
        });
        let id = spec.id.iter().map(|id| &id.0).chain(&description.id_column).find_map(|name| find(name));
        Ok(Self { table, values: values.collect::<Result<_, _>>()?, id, prices: Vec::new(), period: None })
    }

    pub fn rows(&self) -> usize {
        self.table.description().rows
    }

    /// A unit's name, or its row where it has none.
    pub fn name(&self, row: u32) -> Cow<'a, str> {
        let label = self.id.map(|id| self.table.label(id, row as usize)).filter(|label| !label.is_empty());
        label.unwrap_or_else(|| itoa::Buffer::new().format(row + 1).to_owned().into())
    }

    /// A unit as a message points to it.
    pub fn describe(&self, row: u32) -> String {
        let place = format!("row {}, line {}", row + 1, self.table.line(row as usize));
        if self.id.is_some() { format!("\"{}\" ({place})", self.name(row)) } else { format!("the unit in {place}") }
    }

    pub fn data(&self, roles: &[Role], rows: &[u32]) -> Data {
        Data::new(roles, rows.len(), |unit, column| self.values[column][rows[unit] as usize])
    }
}
