//! A sheet for each variable, with periods down and units across, or the other way. The sheets are copied into a row for
//! each unit, period and variable, which [`long`](super::long) then pivots.

use super::source::{PERIOD, RawTable, Rearranged, UNIT, misfit};
use crate::problem::Problem;
use crate::table::description::{FileLayout, SuggestedLayout};
use crate::table::extent::Extent;
use crate::table::fill::Filled;
use crate::table::periods::{is_label, names_periods};
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::sample::Content;
use crate::table::units::{Oddities, Units};
use crate::table::wording::{EXAMPLES, listed, quoted};

/// One variable's sheet.
struct Matrix<'a> {
    extent: Extent,
    /// Each row's line and cells.
    rows: Vec<(u64, Vec<Field<'a>>)>,
    /// The column that names the rows.
    side: usize,
    /// The position and the header of each column of values.
    across: Vec<(usize, String)>,
    has_periods_down: bool,
    oddities: Oddities,
}

pub fn no_sheets() -> Problem {
    misfit(
        "`layout: sheets` needs a workbook with a sheet for each variable, and no `sheet`. Each sheet has periods such as 2020 \
         down its first column and units in its header, or the other way. If the header is all numbers, set `header_row`.",
    )
}

/// Suggests the layout if several sheets have the same units and periods, and are not named like periods themselves.
pub fn suggest<'a>(sheets: &[(&str, RawTable<impl Records<'a>>)], reading: &mut Reading) {
    let matrices =
        sheets.iter().filter(|(name, _)| !is_label(name)).filter_map(|(_, source)| Matrix::of(source, reading).ok()?);
    let shapes: Vec<_> = matrices.filter(|matrix| matrix.across.len() > 1).map(Matrix::into_labels).collect();
    // A sheet for each unit looks the same, but a study has more units than variables.
    let is_likely = |(periods, units): &(Vec<String>, Vec<String>)| {
        periods.iter().all(|label| is_label(label)) && units.len() >= shapes.len()
    };
    if reading.options.layout.is_none() && shapes.len() > 1 && shapes[0] == shapes[1] && is_likely(&shapes[0]) {
        reading.read_as.suggested_layout.get_or_insert(SuggestedLayout { layout: FileLayout::Sheets, periods: None });
    }
}

pub fn read<'a>(sheets: &[(&str, RawTable<impl Records<'a>>)], reading: &mut Reading) -> Result<Filled, Problem> {
    let mut table = Rearranged::new(reading);
    let positions = [UNIT, PERIOD, "variable", "value"].map(|title| table.add_column(title, None));
    let (mut read, mut others) = (Vec::new(), Vec::new());
    for (name, source) in sheets {
        let matrix =
            Matrix::of(source, reading).map_err(|problem| problem.prefixed(&format!("In sheet {}: ", quoted(name))))?;
        let Some(matrix) = matrix else {
            others.push(*name);
            continue;
        };
        let variable = Field::Text((*name).into());
        let (down, across) = (matrix.rows.len(), matrix.across.len());
        // Period by period.
        for at in 0..down * across {
            let (row, column) =
                if matrix.has_periods_down { (at / across, at % across) } else { (at % down, at / down) };
            let ((line, fields), (place, title)) = (&matrix.rows[row], &matrix.across[column]);
            let cell = |place: usize| fields.get(place).unwrap_or(&Field::EMPTY);
            let title = Field::Text(title.into());
            let (unit, period) =
                if matrix.has_periods_down { (&title, cell(matrix.side)) } else { (cell(matrix.side), &title) };
            table.add_row(*line, positions.into_iter().zip([unit, period, &variable, cell(*place)]))?;
        }
        if read.is_empty() && source.names.is_none() {
            matrix.extent.report_skipped(reading);
            matrix.oddities.report(reading);
        }
        read.push(*name);
    }
    if read.len() < 2 {
        return Err(no_sheets());
    }
    if !others.is_empty() {
        let (read, others) = (listed(read, EXAMPLES, "sheet"), listed(others, EXAMPLES, "sheet"));
        reading.warn("other_sheets", format!("The variables are the sheets {read}, without {others}."));
    }
    table.fill(reading)
}

impl<'a> Matrix<'a> {
    /// `None` if neither its first column nor its header has periods.
    fn of(source: &RawTable<impl Records<'a>>, reading: &Reading) -> Result<Option<Self>, Problem> {
        let Ok(extent @ Extent { header: Some(_), .. }) = source.extent(reading) else { return Ok(None) };
        let header = extent.header.as_deref().unwrap_or_default();
        let (mut units, mut fields, mut rows) = (Units::new(source.records.clone(), &extent), Vec::new(), Vec::new());
        while let Some(line) = units.next(&mut fields)? {
            rows.push((line, fields.clone()));
        }
        let Some((_, first)) = rows.first() else { return Ok(None) };
        // R keeps the names of a matrix's rows last.
        let leftmost = || first.iter().position(|field| !field.is_empty());
        let side = header.iter().position(|title| title == "row.names").or_else(leftmost).unwrap_or(0);
        let mut across: Vec<_> =
            header.iter().cloned().enumerate().filter(|(place, title)| *place != side && !title.is_empty()).collect();

        let down = || rows.iter().map(|(_, fields)| fields.get(side).unwrap_or(&Field::EMPTY));
        let is_number = |title: &str| Content::of(&Field::Text(title.into())) == Content::Number;
        let mostly = |count: usize, of: usize| 2 * count > of;
        let has_periods_down = if header.get(side).is_some_and(|corner| names_periods(corner)) {
            // The corner may as well head the row that it is in.
            !mostly(across.iter().filter(|(_, title)| is_label(title)).count(), across.len())
        } else if mostly(across.iter().filter(|(_, title)| is_label(title)).count(), across.len()) {
            false
        } else if mostly(down().filter(|label| is_label(&label.text())).count(), rows.len()) {
            true
        } else if across.iter().all(|(_, title)| is_number(title))
            && down().all(|name| Content::of(name) == Content::Word)
        {
            false
        } else {
            return Ok(None);
        };
        // Beside the periods may stand a region or a total, which is no period.
        across.retain(|(_, title)| has_periods_down || is_label(title) || is_number(title));
        let oddities = units.oddities;
        Ok((!across.is_empty()).then_some(Self { extent, rows, side, across, has_periods_down, oddities }))
    }

    /// The periods and the units.
    fn into_labels(self) -> (Vec<String>, Vec<String>) {
        let down = self
            .rows
            .iter()
            .map(|(_, fields)| fields.get(self.side).map(Field::text).unwrap_or_default().into())
            .collect();
        let across = self.across.into_iter().map(|(_, title)| title).collect();
        if self.has_periods_down { (down, across) } else { (across, down) }
    }
}
