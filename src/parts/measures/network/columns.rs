//! The usual inputs and outputs of a model that also has columns of its own, which pass between its divisions.

use crate::dea::Role;
use crate::parts::common::{INPUTS, OUTPUTS, UNDESIRABLE};
use crate::parts::declare::Settings;
use crate::parts::source::name_of;
use crate::parts::variables::{TakenRoles, Variables, full_names};
use crate::problem::{Code, Problem};
use crate::table::Table;
use crate::wording::quoted;

/// The table's columns that are inputs, outputs and bad outputs, beside those that `option` has `claimed`. A claimed
/// column that the dataset gives one of those roles loses it. One that the spec itself lists there is refused.
pub fn beside(
    settings: &mut Settings,
    table: &Table,
    option: &str,
    claimed: &[usize],
    takes_undesirable: bool,
) -> Result<[Vec<usize>; 3], Problem> {
    let sides = [(INPUTS, Role::Input), (OUTPUTS, Role::Output), (UNDESIRABLE, Role::Undesirable)];
    let sides = sides.map(|(key, role)| (key, role, settings.get(key).is_some()));
    let plain = Variables::of_roles(settings, table, TakenRoles { inputs: true, undesirable: takes_undesirable })?;
    let [inputs, outputs, undesirable] = sides.map(|(key, role, is_given)| {
        let (taken, columns): (Vec<usize>, Vec<usize>) =
            plain.with_role(role).map(|variable| plain.columns[variable]).partition(|it| claimed.contains(it));
        let side = key.name();
        let Some(&first_taken) = taken.first() else { return Ok(columns) };
        if is_given {
            let name = quoted(&name_of(table, first_taken));
            let detail = format!("Column {name} is also among the `{side}`. Give each column one role.");
            return Err(Problem::field(Code::InvalidValue, option, detail));
        }
        if columns.is_empty() && role != Role::Undesirable {
            let detail =
                format!("All of the dataset's {side} are among the `{option}`. Name other columns in `{side}`.");
            return Err(Problem::field(Code::MissingField, side, detail));
        }
        settings.set(key, full_names(table, &columns));
        Ok(columns)
    });
    Ok([inputs?, outputs?, undesirable?])
}
