//! The carry-overs that a job names, checked and found in its table.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dea::Role;
use crate::options::choice;
use crate::parts::common::{INPUTS, OUTPUTS, UNDESIRABLE};
use crate::parts::declare::{Control, Key, OptionValue, Section, Settings};
use crate::parts::measures::network::columns::beside;
use crate::parts::source::name_of;
use crate::parts::variables::Variables;
use crate::problem::Problem;
use crate::table::{ColumnName, Table};
use crate::wording::quoted;

pub const CARRY_OVERS: Key<CarryOvers> = Key::new(
    Section::Model,
    "carry_overs",
    "Carry-overs",
    r#"What passes from each period to the next, as in `[{"column": "capital", "kind": "free"}]`."#,
);

/// What links each period to the next.
#[derive(Default, Serialize, Deserialize, ToSchema)]
pub struct CarryOvers(pub Vec<CarryOver>);

/// Something that a unit holds at the end of one period, and starts the next with.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CarryOver {
    /// The amount at the end of the row's period.
    pub column: ColumnName,
    #[serde(default)]
    pub kind: CarryOverKind,
}

choice! {
    /// A free one may change either way, and a fixed one not at all. A good one counts as an output, and a bad one as an input.
    CarryOverKind {
        /// It may rise or fall, and does not count in the score.
        Free = "Free to change",
        /// It stays as it is.
        Fixed = "Fixed",
        /// More is better, as of retained earnings. It counts with the outputs.
        Good = "Good",
        /// Less is better, as of bad debt. It counts with the inputs.
        Bad = "Bad",
    }
}

impl OptionValue for CarryOvers {
    const CONTROL: Control = Control::Records;
}

impl CarryOverKind {
    fn role(self) -> Role {
        match self {
            Self::Bad => Role::Input,
            Self::Good => Role::Output,
            Self::Free | Self::Fixed => Role::Exact,
        }
    }
}

/// The inputs and the bad carry-overs, the outputs and the good ones, the bad outputs, and then the other carry-overs.
pub fn variables(settings: &mut Settings, table: &Table) -> Result<Variables, Problem> {
    let mut given = settings.get(CARRY_OVERS).unwrap_or_default();
    let mut columns = Vec::new();
    for CarryOver { column: name, .. } in &mut given.0 {
        let column = table.select_one(CARRY_OVERS.name(), name)?;
        *name = ColumnName(name_of(table, column));
        if columns.contains(&column) {
            return Err(
                CARRY_OVERS.invalid(format!("Column {} is a carry-over twice. Give it one `kind`.", quoted(&name.0)))
            );
        }
        columns.push(column);
    }
    let [inputs, outputs, undesirable] = beside(settings, table, CARRY_OVERS.name(), &columns, true)?;
    let mut variables = Variables::default();
    for (field, own, role) in [
        (INPUTS.name(), inputs, Role::Input),
        (OUTPUTS.name(), outputs, Role::Output),
        (UNDESIRABLE.name(), undesirable, Role::Undesirable),
        (CARRY_OVERS.name(), Vec::new(), Role::Exact),
    ] {
        variables.add(table, field, &own, role)?;
        let carried = given.0.iter().zip(&columns).filter(|(it, _)| it.kind.role() == role);
        variables.add(table, CARRY_OVERS.name(), &carried.map(|(_, &column)| column).collect::<Vec<_>>(), role)?;
    }
    settings.set(CARRY_OVERS, given);
    Ok(variables)
}
