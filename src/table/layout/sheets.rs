//! A sheet for each period, with the period as its name. The tables of an R workspace count as sheets.

use std::collections::HashSet;

use super::parts::{self, PeriodTable, column_key};
use super::source::{RawTable, misfit};
use super::{blocks, variable_sheets};
use crate::problem::Problem;
use crate::table::description::{FileLayout, SuggestedLayout};
use crate::table::fill::Filled;
use crate::table::periods::is_label;
use crate::table::reading::Reading;
use crate::table::record::Records;
use crate::table::wording::{EXAMPLES, listed, quoted};

/// Whether the user's options allow a period, or a variable, from each sheet.
pub fn are_asked_for(reading: &Reading) -> bool {
    matches!(reading.options.layout, Some(FileLayout::Blocks | FileLayout::Sheets)) && reading.options.sheet.is_none()
}

/// The same, unless the `main` sheet has blocks of its own.
pub fn are_wanted<'a>(main: &RawTable<impl Records<'a>>, reading: &Reading) -> bool {
    are_asked_for(reading) && (reading.options.layout == Some(FileLayout::Sheets) || !blocks::is_likely(main, reading))
}

/// Suggests the layout if several sheets have one header and are named like periods. Their first rows are enough.
pub fn suggest<'a>(sheets: &[(&str, RawTable<impl Records<'a>>)], reading: &mut Reading) {
    let are_labelled = sheets.iter().filter(|(name, _)| is_label(name)).count() > 1;
    if reading.options.layout.is_none() && are_labelled && periods(sheets, reading).is_ok_and(|parts| parts.len() > 1) {
        reading.read_as.suggested_layout = Some(SuggestedLayout { layout: FileLayout::Blocks, periods: None });
    }
    variable_sheets::suggest(sheets, reading);
}

/// `None` if no two sheets are alike.
pub fn read<'a>(
    sheets: &[(&str, RawTable<impl Records<'a>>)],
    reading: &mut Reading,
) -> Result<Option<Filled>, Problem> {
    if reading.options.layout == Some(FileLayout::Sheets) {
        return variable_sheets::read(sheets, reading).map(Some);
    }
    let parts = periods(sheets, reading)?;
    let [first, _, ..] = parts.as_slice() else { return Ok(None) };
    let is_read = |name: &&str| parts.iter().any(|part| part.label == *name);
    let others: Vec<_> = sheets.iter().map(|(name, _)| *name).filter(|name| !is_read(name)).collect();
    if !others.is_empty() {
        let (read, others) = (parts.iter().map(|part| &part.label), listed(others, EXAMPLES, "sheet"));
        let message = format!("The periods are the sheets {}, without {others}.", listed(read, EXAMPLES, "sheet"));
        reading.warn("other_sheets", message);
    }
    if sheets[0].1.names.is_none() {
        let mut extent = first.extent.clone();
        parts[1..].iter().for_each(|part| extent.skipped.extend(&part.extent.skipped));
        extent.report_skipped(reading);
    }
    parts::join(&parts, reading).map(Some)
}

/// The sheets that share most of the commonest header. If several are named like periods, only those are considered,
/// since a sheet of averages has the same header too.
fn periods<'a, R: Records<'a>>(
    sheets: &[(&str, RawTable<R>)],
    reading: &Reading,
) -> Result<Vec<PeriodTable<R>>, Problem> {
    let are_labelled = sheets.iter().filter(|(name, _)| is_label(name)).count() > 1;
    let mut parts = Vec::new();
    for (name, source) in sheets.iter().filter(|(name, _)| !are_labelled || is_label(name)) {
        match source.extent(reading) {
            Ok(extent) => parts.push(PeriodTable { label: (*name).into(), records: source.records.clone(), extent }),
            Err(problem) if are_labelled => return Err(misfit(format!("In sheet {}: {problem}", quoted(name)))),
            Err(_) => {}
        }
    }
    let keys_of = |part: &PeriodTable<R>| match &part.extent.header {
        Some(header) => header.iter().map(|title| column_key(title)).filter(|key| !key.is_empty()).collect(),
        None => HashSet::from([part.extent.usual_width.to_string()]),
    };
    let keys: Vec<HashSet<String>> = parts.iter().map(keys_of).collect();
    let copies = |header: &&HashSet<String>| keys.iter().filter(|other| other == header).count();
    let Some(commonest) = keys.iter().rev().max_by_key(copies) else { return Ok(parts) };
    let is_alike = |header: &HashSet<String>| header.intersection(commonest).count() * 2 > commonest.len();
    Ok(parts.into_iter().zip(&keys).filter(|(_, header)| is_alike(header)).map(|(part, _)| part).collect())
}
