//! A band: a row beside the header that gives the columns their roles.
//!
//! ```text
//!         INPUTS           OUTPUTS
//! clinic  doctors  nurses  visits
//! ```

use super::marks::{self, Role};
use super::periods::names_periods;
use super::sample::{Content, Row, Sample};

/// Whether a row has headings for at least two different roles, and no numbers but perhaps a year in its first cell.
pub fn is_band(row: &Row) -> bool {
    let mut roles = row.fields.iter().filter_map(|field| marks::heading(&field.text()));
    !row.contents[1..].contains(&Content::Number) && roles.next().is_some_and(|first| roles.any(|other| other != first))
}

/// The role that a band gives to each column of `header`; `None` if it is unclear where the headings reach.
pub fn roles(band: &Row, header: &[String], sample: &Sample) -> Option<Vec<Option<Role>>> {
    let text = |column: usize| band.fields.get(column).map(|field| field.text()).unwrap_or_default();
    let heading = |column: usize| marks::heading(&text(column));
    let is_measure = |column: usize| {
        let name = &header[column];
        sample.number_columns.contains(&column)
            && !(marks::names_units(name) || marks::ends_in_id(name) || names_periods(name))
    };
    // A merged cell keeps its text in its first column. Where a heading is written out again, nothing is merged.
    let is_merged = !(1..header.len()).any(|column| heading(column).is_some() && text(column) == text(column - 1));
    // A heading that was centred by hand has some of its columns on its left, and nothing tells how many.
    let before_first = (0..header.len()).find(|&column| heading(column).is_some())?.saturating_sub(1);
    let is_unheaded = text(before_first).is_empty() && !marks::names_codes(&header[before_first]);
    // A lower band, which only divides the outputs, leaves the inputs unheaded on purpose.
    let has_inputs = (0..header.len()).any(|column| heading(column) == Some(Role::Input));
    if has_inputs && is_merged && before_first > 0 && is_unheaded && is_measure(before_first) {
        return None;
    }
    let mut current = None;
    let role_of = |column: usize| {
        let name = &header[column];
        if !is_merged || !text(column).is_empty() || name.is_empty() || marks::names_results(name) {
            current = heading(column);
        }
        current.filter(|_| is_measure(column))
    };
    Some((0..header.len()).map(role_of).collect())
}
