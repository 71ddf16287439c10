//! What the layouts start from, a [`RawTable`], and what they make, a [`Rearranged`] table.

use crate::problem::{Code, Problem};
use crate::table::extent::Extent;
use crate::table::fill::{Filled, fill};
use crate::table::grid::Grid;
use crate::table::marks::Role;
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::units::Units;

/// The header of the column of periods that a layout adds.
pub const PERIOD: &str = "period";

/// The header of a column of names that a layout adds, or whose own header was a period.
pub const UNIT: &str = "unit";

/// The rows of a file as it holds them.
#[derive(Clone)]
pub struct RawTable<R> {
    pub records: R,
    /// The names of the columns, if the format keeps them apart from the rows.
    pub names: Option<Vec<String>>,
}

impl<'a, R: Records<'a>> RawTable<R> {
    /// Rows among which the header, if there is one, has yet to be found.
    pub fn of_rows(records: R) -> Self {
        Self { records, names: None }
    }

    pub fn extent(&self, reading: &Reading) -> Result<Extent, Problem> {
        match &self.names {
            Some(names) => Ok(Extent::under(Some(names.clone()), names.len()).within(reading.options)),
            None => Extent::detect(self.records.clone(), reading.options, reading.read_as.separator.as_deref()),
        }
    }

    /// The extent, with the guesses that it took noted in `reading`.
    pub fn reported_extent(&self, reading: &mut Reading) -> Result<Extent, Problem> {
        let extent = self.extent(reading)?;
        if self.names.is_none() {
            extent.report(reading);
        }
        Ok(extent)
    }
}

/// How many units lie within an extent, and each column's header. Columns with neither header nor cells are `None`.
pub fn survey<'a>(records: impl Records<'a>, extent: &Extent) -> Result<(usize, Vec<Option<String>>), Problem> {
    let header = extent.header.iter().flatten();
    let mut titles: Vec<_> = header.map(|title| Some(title.clone()).filter(|title| !title.is_empty())).collect();
    let (mut units, mut fields, mut count) = (Units::new(records, extent), Vec::new(), 0);
    while units.next(&mut fields)?.is_some() {
        count += 1;
        titles.resize(titles.len().max(fields.len()), None);
        for (title, _) in titles.iter_mut().zip(&fields).filter(|(_, field)| !field.is_empty()) {
            title.get_or_insert_default();
        }
    }
    Ok((count, titles))
}

/// A table with a row for each unit, while a layout builds it.
pub struct Rearranged {
    grid: Grid,
    header: Vec<String>,
    band: Vec<Option<Role>>,
}

impl Rearranged {
    pub fn new(reading: &Reading) -> Self {
        Self { grid: Grid::new(reading.allowance), header: Vec::new(), band: Vec::new() }
    }

    /// Gives the new column's position.
    pub fn add_column(&mut self, title: &str, role_in_band: Option<Role>) -> usize {
        self.header.push(title.into());
        self.band.push(role_in_band);
        self.header.len() - 1
    }

    /// Adds a row of `(position, field)`, which came from `line` of the file.
    pub fn add_row<'f>(
        &mut self,
        line: u64,
        cells: impl IntoIterator<Item = (usize, &'f Field<'f>)>,
    ) -> Result<(), Problem> {
        self.grid.begin_row(line);
        cells.into_iter().try_for_each(|(column, field)| self.grid.push(column, field))
    }

    pub fn fill(self, reading: &mut Reading) -> Result<Filled, Problem> {
        let width = self.header.len();
        let mut extent = Extent::under(Some(self.header), width);
        extent.band = self.band;
        fill(self.grid.records(), extent, reading)
    }
}

/// The file does not have the layout that was asked for.
pub fn misfit(detail: impl Into<String>) -> Problem {
    Problem::field(Code::InvalidValue, "layout", detail)
}
