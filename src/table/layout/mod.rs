//! The [`FileLayout`]s: files that hold their units in another way than a row for each.
//!
//! Each layout copies the cells of a [`Source`] into rows, which are then read like those of any file. None is applied
//! unasked, since it changes what a unit is. [`suggestion`] says when a file looks like one.

mod blocks;
mod columns;
mod parts;
pub mod sheets;
mod source;
mod stacked;
mod suggestion;
mod wide;

pub use self::source::Source;
pub use self::suggestion::suggest;
use super::description::{FileLayout, SuggestedLayout};
use super::fill::{Filled, fill};
use super::reading::Reading;
use super::record::Records;
use crate::problem::Problem;

pub fn read<'a>(source: Source<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    match reading.options.layout {
        Some(FileLayout::Rows) => read_rows(source, reading),
        Some(FileLayout::Columns) => columns::read(source, reading),
        Some(FileLayout::Wide) => wide::read(source, reading),
        Some(FileLayout::Blocks) => blocks::read(source, reading),
        Some(FileLayout::Stacked) => stacked::read(source, reading),
        None => {
            // These two show in the raw rows, and may keep the file from being read as rows at all.
            let two_tiers = wide::has_two_tiers(&source, reading).then_some(FileLayout::Wide);
            let likely = two_tiers.or_else(|| blocks::is_likely(&source, reading).then_some(FileLayout::Blocks));
            let suggested = likely.map(|layout| SuggestedLayout { layout, periods: None });
            reading.read_as.suggested_layout = suggested.or(reading.read_as.suggested_layout);
            read_rows(source, reading).map_err(|problem| suggestion::add_advice(problem, suggested))
        }
    }
}

fn read_rows<'a>(source: Source<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let extent = source.reported_extent(reading)?;
    fill(source.records, extent, reading)
}
