//! Zeros in an input that nearly every unit uses.
//!
//! A zero is the usual way to mark a gap in a table, and DEA takes it at its word. A unit that makes its outputs with none
//! of an input is beyond the reach of all the others, and one such peer can halve their scores.

use super::doubted_units::DoubtedUnits;
use crate::dea::Role;
use crate::parts::{Source, Variables};
use crate::problem::Warning;
use crate::wording::{examples, quoted};

/// Zeros in more than one row in this many are a way of working, and no slips.
const ROWS_PER_LONE_ZERO: usize = 20;
/// With fewer rows than this, nothing can be said of what is usual.
const MIN_TELLING_ROWS: usize = 10;

/// The inputs and bad outputs that nearly all of `rows` have some of, each with the few rows that have none.
pub fn essential_columns(source: &Source, variables: &Variables, rows: &[u32]) -> Vec<(usize, Vec<u32>)> {
    let max_zeros = if rows.len() < MIN_TELLING_ROWS { 0 } else { (rows.len() / ROWS_PER_LONE_ZERO).max(1) };
    let with_zeros = |variable: usize| {
        let values = source.values[variable];
        // One pass with no branch settles the usual column.
        if !values.iter().fold(false, |any, value| any | (*value <= 0.0)) {
            return Some((variable, Vec::new()));
        }
        let lacking = rows.iter().copied().filter(|&row| values[row as usize] <= 0.0);
        let zeros: Vec<u32> = lacking.take(max_zeros + 1).collect();
        // Among negative values, a zero is a number like any other.
        (zeros.len() <= max_zeros && zeros.iter().all(|&row| values[row as usize] == 0.0)).then_some((variable, zeros))
    };
    variables.with_role(Role::Input).chain(variables.with_role(Role::Undesirable)).filter_map(with_zeros).collect()
}

pub fn warning(source: &Source, essential: &[(usize, Vec<u32>)], can_exclude: bool) -> Option<Warning> {
    let doubted: Vec<_> = essential.iter().filter(|(_, zeros)| !zeros.is_empty()).collect();
    let (first, zeros) = doubted.first()?;
    let name = |variable: usize| quoted(source.column_name(source.columns[variable]));
    let units = DoubtedUnits::new(source, doubted.iter().flat_map(|(_, zeros)| zeros).copied(), can_exclude);
    let message = format!(
        "{} a zero in {}, where nearly all others have more: {}. The first is on {}. A zero is often a mark for a missing value, \
         but here it counts as none at all. That flatters such a unit, and as a peer it can lower many other scores. If the \
         value is missing, empty the cell and set `missing: skip`",
        units.have(),
        examples(doubted.iter().map(|(variable, _)| name(*variable)), doubted.len()),
        units.named(),
        source.table.cell_origin(source.columns[*first], zeros[0] as usize),
    );
    Some(units.warning("lone_zeros", &message))
}
