//! A stored table as the source of another. Of the reading options, those for lines and layouts still apply to it.

use super::Recipe;
use crate::problem::{Code, Problem};
use crate::table::assemble::Unassigned;
use crate::table::description::{Description, FileLayout, Holds, ReadAs};
use crate::table::layout::{self, RawTable};
use crate::table::levels::Levels;
use crate::table::limits::MAX_UNPACKED_BYTES;
use crate::table::number::Mark;
use crate::table::origin::Trails;
use crate::table::reading::Reading;
use crate::table::record::{Alignment, Field, Records, no_rows};
use crate::table::wording::counted;
use crate::table::{Cell, ReadOptions, Table};

pub fn reread(mut table: Table, Recipe { reading: options, roles, .. }: &Recipe) -> Result<Table, Problem> {
    options.forbid(&ReadOptions::OF_FILES_ALONE, "a dataset, whose file has been read")?;
    options.check_lines()?;
    options.check_periods()?;
    keep_lines(&mut table, options)?;
    let Some(layout) = options.layout else {
        table.id = roles.id.as_ref().and_then(|id| table.select_one("id", id).ok()).or(table.id);
        return Ok(table);
    };
    let description = &mut table.description;
    description.warnings.retain(|warning| warning.code != "likely_layout");
    description.read_as.suggested_layout = None;
    if layout == FileLayout::Rows {
        return Ok(table);
    }
    // The columns are about to change, and their roles with them.
    (description.inputs, description.outputs, description.undesirable) = Default::default();
    description.read_as.suggested_last_row = None;
    let mut table = match layout {
        FileLayout::Long => Unassigned::of_ledger(table).with_names(roles.id.as_ref())?,
        _ => rearranged(table, options, |read| read.with_names(roles.id.as_ref()))?,
    };
    table.record("layout", format!("The table was rearranged into {}.", counted(table.lines.len(), "row")));
    Ok(table)
}

fn keep_lines(table: &mut Table, options: &ReadOptions) -> Result<(), Problem> {
    let Some(field) = options.last_row.map(|_| "last_row").or(options.first_row.map(|_| "first_row")) else {
        return Ok(());
    };
    if !table.trails.all.is_empty() {
        let detail = format!(
            "`{field}` does not apply, because this dataset's rows are not single lines of one file. Use `where`."
        );
        return Err(Problem::field(Code::InapplicableField, field, detail));
    }
    let (wanted, before) = (options.first_row.unwrap_or(0)..=options.last_row.unwrap_or(u64::MAX), table.lines.len());
    let rows: Vec<u32> =
        (0..).zip(&table.lines).filter(|&(_, &line)| wanted.contains(&line.into())).map(|(row, _)| row).collect();
    if rows.is_empty() {
        return Err(no_rows());
    }
    table.pick_rows(&rows)?;
    let (first, last) = (table.lines.iter().min().unwrap_or(&0), table.lines.iter().max().unwrap_or(&0));
    table.record(
        field,
        format!("Only the rows on lines {first} to {last} of the file were kept, {} of {before}.", rows.len()),
    );
    Ok(())
}

/// Reads the cells again in another layout. Meanwhile a row's line is its number, which then leads back to its origin.
fn rearranged(
    mut source: Table,
    options: &ReadOptions,
    name: impl Fn(Unassigned) -> Result<Table, Problem>,
) -> Result<Table, Problem> {
    let options = ReadOptions { layout: options.layout, periods: options.periods, ..ReadOptions::default() };
    let mut reading = Reading { decimal: Some(Mark::Point), ..Reading::new(&options, MAX_UNPACKED_BYTES)? };
    reading.read_as.format = source.description.read_as.format;
    for column in source.description.columns.iter().filter(|column| column.holds == Some(Holds::Categories)) {
        reading.declare_categories(&column.name, &Levels::ordered(&column.order));
    }
    let names = Some(source.description.columns.iter().map(|column| column.name.clone()).collect());
    let filled = layout::read(RawTable { records: StoredRows { table: &source, next: 0 }, names }, &mut reading)?;
    let mut table = name(Unassigned::new(filled, reading))?;

    // Under `columns`, a line is the number of a column.
    if options.layout != Some(FileLayout::Columns) {
        source.pick_origins(&table.lines.iter().map(|line| line - 1).collect::<Vec<_>>());
        let trail: Option<Vec<_>> = (0..source.lines.len()).map(|row| source.trails.of_row(row)).collect();
        table.trails =
            trail.map(|trail| Trails { all: vec![trail], of_column: vec![0; table.columns.len()] }).unwrap_or_default();
        (table.lines, table.description.files) = (source.lines, source.description.files);
    }
    let Description { read_as, sha256, prepared, mut warnings, .. } = source.description;
    warnings.append(&mut table.description.warnings);
    let read_as = ReadAs { layout: table.description.read_as.layout, periods: options.periods, ..read_as };
    table.description = Description { read_as, sha256, prepared, warnings, ..table.description };
    Ok(table)
}

#[derive(Clone)]
struct StoredRows<'a> {
    table: &'a Table,
    next: usize,
}

impl<'a> Records<'a> for StoredRows<'a> {
    fn next_row(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem> {
        let (table, row) = (self.table, self.next);
        if row == table.lines.len() {
            return Ok(None);
        }
        fields.clear();
        fields.extend((0..table.columns.len()).map(|column| match table.cell(column, row) {
            Cell::Missing => Field::EMPTY,
            Cell::Number(number) => Field::Number(number),
            Cell::Text(text) => Field::Text(text.into()),
        }));
        self.next += 1;
        Ok(Some(self.next as u64))
    }

    fn alignment(&self) -> Alignment {
        Alignment::Addressed
    }
}
