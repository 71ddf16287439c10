//! The divisions and links that a job names, checked and found in its table.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dea::Role;
use crate::parts::common::{INPUTS, OUTPUTS};
use crate::parts::declare::{Control, Key, OptionValue, Section, Settings};
use crate::parts::source::name_of;
use crate::parts::variables::{MAX_VARIABLES, Variables, full_names, resolve};
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName, Table};
use crate::wording::{examples, quoted};

pub const DIVISIONS: Key<Divisions> = Key::new(
    Section::Model,
    "divisions",
    "Divisions",
    r#"The parts of a unit, as in `[{"name": "care", "inputs": ["nurses"], "outputs": ["patients"], "weight": 2}]`."#,
);
pub const LINKS: Key<NetworkLinks> = Key::new(
    Section::Model,
    "links",
    "Links",
    r#"What one division makes and another uses, as in `[{"column": "beds", "from": "estates", "to": "care"}]`."#,
);

/// A division's name becomes part of the name of a result field, so it must be short.
const MAX_DIVISION_NAME_CHARACTERS: usize = 60;

/// The divisions of a network.
#[derive(Default, Serialize, Deserialize, ToSchema)]
pub struct Divisions(pub Vec<Division>);

/// A part of every unit, with a technology of its own.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Division {
    /// What links and results call it.
    pub name: String,
    /// What it takes from outside the unit.
    #[serde(default)]
    pub inputs: ColumnList,
    /// What it delivers to outside the unit.
    #[serde(default)]
    pub outputs: ColumnList,
    /// What it gives off, and should give off less of.
    #[serde(default, skip_serializing_if = "is_empty")]
    pub undesirable: ColumnList,
    /// How much it counts, beside the others. By default all count the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub weight: Option<f64>,
}

fn is_empty(list: &ColumnList) -> bool {
    list.0.is_empty()
}

/// The links of a network.
#[derive(Default, Serialize, Deserialize, ToSchema)]
pub struct NetworkLinks(pub Vec<Link>);

/// Something that passes between two divisions.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Link {
    /// The amount that passes.
    pub column: ColumnName,
    /// The name of the division that makes it.
    pub from: String,
    /// The name of the division that uses it.
    pub to: String,
}

impl OptionValue for Divisions {
    const CONTROL: Control = Control::Records;
}

impl OptionValue for NetworkLinks {
    const CONTROL: Control = Control::Records;
}

/// A column of the table, and the role that the network gives it.
struct Use {
    column: usize,
    role: Role,
    /// That role as a message words it, such as "an input of division …".
    wording: String,
}

/// All the divisions' inputs, then their outputs, then their bad outputs, then the links, each in the order given.
pub fn variables(settings: &mut Settings, table: &Table) -> Result<Variables, Problem> {
    let mut divisions = settings.get(DIVISIONS).unwrap_or_default();
    let mut links = settings.get(LINKS).unwrap_or_default();
    check_divisions(&divisions.0)?;
    links.0.iter().try_for_each(|link| check_link(link, &divisions.0))?;

    let mut uses = Vec::new();
    for Division { name, inputs, outputs, undesirable, .. } in &mut divisions.0 {
        for (list, role, noun) in [
            (inputs, Role::Input, "input"),
            (outputs, Role::Output, "output"),
            (undesirable, Role::Undesirable, "undesirable output"),
        ] {
            let columns = table.select(DIVISIONS.name(), list)?;
            *list = full_names(table, &columns);
            for column in columns {
                let wording = format!("an {noun} of division {}", quoted(name));
                add_use(&mut uses, Use { column, role, wording }, DIVISIONS.name(), table)?;
            }
        }
    }
    for Link { column: name, from, to } in &mut links.0 {
        let column = table.select_one(LINKS.name(), name)?;
        *name = ColumnName(name_of(table, column));
        let wording = format!("a link from {} to {}", quoted(from), quoted(to));
        add_use(&mut uses, Use { column, role: Role::Exact, wording }, LINKS.name(), table)?;
    }
    divisions.0.iter().try_for_each(|division| check_flows(division, &links.0))?;

    let columns_with = |role| uses.iter().filter(|it| it.role == role).map(|it| it.column).collect::<Vec<_>>();
    let mut variables = Variables::default();
    for (key, role) in [(INPUTS, Role::Input), (OUTPUTS, Role::Output)] {
        let columns = columns_with(role);
        if columns.is_empty() {
            let detail = format!("No division has any `{}`. A network needs some, beside its links.", key.name());
            return Err(Problem::field(Code::MissingField, DIVISIONS.name(), detail));
        }
        check_agreement(key, role, &resolve(settings, table, key)?, &uses, table)?;
        settings.set(key, full_names(table, &columns));
        variables.add(table, DIVISIONS.name(), &columns, role)?;
    }
    variables.add(table, DIVISIONS.name(), &columns_with(Role::Undesirable), Role::Undesirable)?;
    variables.add(table, LINKS.name(), &columns_with(Role::Exact), Role::Exact)?;
    settings.set(DIVISIONS, divisions);
    settings.set(LINKS, links);
    Ok(variables)
}

fn check_divisions(divisions: &[Division]) -> Result<(), Problem> {
    if divisions.len() > MAX_VARIABLES {
        return Err(DIVISIONS.invalid(format!("A network has at most {MAX_VARIABLES} divisions.")));
    }
    let has_weights = divisions.iter().any(|division| division.weight.is_some());
    for (index, Division { name, weight, .. }) in divisions.iter().enumerate() {
        let is_fit = !name.trim().is_empty()
            && name.chars().count() <= MAX_DIVISION_NAME_CHARACTERS
            && !name.contains(char::is_control);
        let fault = match weight {
            _ if !is_fit => format!("needs a `name` of 1 to {MAX_DIVISION_NAME_CHARACTERS} characters, on one line"),
            _ if name.contains('|') => "has a `|` in its name, which separates the items of a list in results".into(),
            _ if divisions[..index].iter().any(|other| other.name == *name) => "has the name of an earlier one".into(),
            None if has_weights => "has no `weight`, and others have. Give one to all or to none".into(),
            Some(weight) if !(1e-100..=1e100).contains(weight) => "needs a `weight` from 1e-100 to 1e100".into(),
            _ => continue,
        };
        return Err(DIVISIONS.invalid(format!("Division {}, {}, {fault}.", index + 1, quoted(name))));
    }
    Ok(())
}

fn check_link(Link { column, from, to }: &Link, divisions: &[Division]) -> Result<(), Problem> {
    let link = quoted(&column.0);
    for (way, name) in [("comes from", from), ("goes to", to)] {
        if !divisions.iter().any(|division| division.name == *name) {
            let known = examples(divisions.iter().map(|division| quoted(&division.name)), divisions.len());
            let detail =
                format!("Link {link} {way} {}, which is no division. The divisions are {known}.", quoted(name));
            return Err(LINKS.invalid(detail));
        }
    }
    if from == to {
        return Err(
            LINKS.invalid(format!("Link {link} goes from division {} to itself. A link joins two.", quoted(to)))
        );
    }
    Ok(())
}

fn check_flows(Division { name, inputs, outputs, undesirable, .. }: &Division, links: &[Link]) -> Result<(), Problem> {
    let fault = if inputs.0.is_empty() && !links.iter().any(|link| link.to == *name) {
        "uses nothing. Give it `inputs`, or a link to it"
    } else if outputs.0.is_empty() && !links.iter().any(|link| link.from == *name) {
        match undesirable.0.is_empty() {
            true => "makes nothing. Give it `outputs`, or a link from it",
            false => "makes only `undesirable` outputs. Give it `outputs` too, or a link from it",
        }
    } else {
        return Ok(());
    };
    Err(DIVISIONS.invalid(format!("Division {} {fault}.", quoted(name))))
}

fn add_use(uses: &mut Vec<Use>, new: Use, field: &str, table: &Table) -> Result<(), Problem> {
    let detail = match uses.iter().find(|known| known.column == new.column) {
        Some(known) => format!(
            "Column {} is {} and also {}. Give each column one role; if two divisions share it, split it into a column \
             for each.",
            quoted(&name_of(table, new.column)),
            known.wording,
            new.wording
        ),
        None if uses.len() == MAX_VARIABLES => {
            format!("A network takes at most {MAX_VARIABLES} inputs, outputs and links together. Name fewer.")
        }
        None => {
            uses.push(new);
            return Ok(());
        }
    };
    Err(Problem::field(Code::InvalidValue, field, detail))
}

/// Checks a spec's `inputs` or `outputs` against the divisions, which decide the roles. A spec may list them, as a
/// finished job's does, but each listed column must be on that side of a division, or be a link.
fn check_agreement(
    key: Key<ColumnList>,
    role: Role,
    listed: &[usize],
    uses: &[Use],
    table: &Table,
) -> Result<(), Problem> {
    for &column in listed {
        let place = match uses.iter().find(|it| it.column == column) {
            Some(found) if found.role == role || found.role == Role::Exact => continue,
            Some(found) if (found.role, role) == (Role::Undesirable, Role::Output) => continue,
            Some(found) => &found.wording[..],
            None => "in no division and no link",
        };
        let field = key.name();
        let name = quoted(&name_of(table, column));
        let detail = format!(
            "`{field}` names column {name}, which is {place}. Leave `{field}` out: `divisions` gives the roles."
        );
        return Err(key.invalid(detail));
    }
    Ok(())
}
