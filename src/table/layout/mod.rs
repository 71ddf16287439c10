//! The [`FileLayout`]s: files that hold their units in another way than a row for each.
//!
//! Each layout copies the cells of a [`RawTable`] into rows, which are then read like those of any file. None is applied
//! unasked, since it changes what a unit is. [`suggestion`] says when a file looks like one.

mod blocks;
mod columns;
pub mod long;
mod parts;
pub mod sheets;
mod source;
mod stacked;
mod suggestion;
pub mod variable_sheets;
mod wide;

pub use self::source::RawTable;
pub use self::suggestion::suggest;
use super::description::{FileLayout, SuggestedLayout};
use super::extent::Extent;
use super::fill::{Filled, fill};
use super::reading::Reading;
use super::record::Records;
use super::sample::Sample;
use crate::problem::Problem;

pub fn read<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    match reading.options.layout {
        Some(FileLayout::Sheets) => Err(variable_sheets::no_sheets()),
        // A long table is pivoted once its cells have been read.
        Some(FileLayout::Rows | FileLayout::Long) => read_rows(source, reading),
        Some(FileLayout::Columns) => columns::read(source, reading),
        Some(FileLayout::Wide) => wide::read(source, reading),
        Some(FileLayout::Blocks) => blocks::read(source, reading),
        Some(FileLayout::Stacked) => stacked::read(source, reading),
        None if source.names.is_some() => read_rows(source, reading),
        None => read_rows_with_suggestion(source, reading),
    }
}

/// Two layouts show in the raw rows, and may keep the file from being read as rows at all.
fn read_rows_with_suggestion<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let (sample, alignment) = (Sample::take(source.records.clone(), reading.options)?, source.records.alignment());
    let extent = Extent::of_sample(&sample, alignment, reading.options, reading.read_as.separator.as_deref());
    let has_blocks = || extent.as_ref().is_ok_and(|extent| blocks::is_likely_in(&source, &sample, extent, reading));
    let two_tiers = wide::has_two_tiers(&sample, alignment, reading).then_some(FileLayout::Wide);
    let likely = two_tiers.or_else(|| has_blocks().then_some(FileLayout::Blocks));
    let suggested = likely.map(|layout| SuggestedLayout { layout, periods: None });
    reading.read_as.suggested_layout = suggested.or(reading.read_as.suggested_layout);
    let filled = extent.and_then(|extent| {
        extent.report(reading);
        fill(source.records, extent, reading)
    });
    filled.map_err(|problem| suggestion::add_advice(problem, suggested))
}

fn read_rows<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let extent = source.reported_extent(reading)?;
    fill(source.records, extent, reading)
}
