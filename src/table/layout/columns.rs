//! A column for each unit. The file is transposed, and its header is then found as in any other.

use super::source::RawTable;
use crate::problem::{Code, Problem};
use crate::table::extent::Extent;
use crate::table::fill::{Filled, fill};
use crate::table::grid::Grid;
use crate::table::limits::{MAX_COLUMNS, at_line};
use crate::table::marks::{self, Role};
use crate::table::occurrences::Occurrences;
use crate::table::options::ReadOptions;
use crate::table::reading::Reading;
use crate::table::record::{Alignment, Field, Records, no_rows};
use crate::table::sample::{Content, commonest};

/// A row of the file, which becomes a column.
struct Variable<'a> {
    line: u64,
    fields: Vec<Field<'a>>,
    /// From the last heading above it, such as a row that says only "Inputs".
    role: Option<Role>,
}

pub fn read<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let alignment = source.records.alignment();
    let (mut variables, mut skipped) = variables(source.records, reading.options)?;
    let width = commonest(variables.iter().map(|variable| variable.fields.len())).ok_or_else(no_rows)?;
    if alignment != Alignment::Addressed {
        line_up(&mut variables, width, alignment, &mut skipped)?;
    }
    let first_line = variables.first().ok_or_else(no_rows)?.line;
    let mut order: Vec<usize> =
        (0..variables.iter().map(|variable| variable.fields.len()).max().unwrap_or(0)).collect();
    if let Some(names) = &source.names {
        // The names of the variables must come first, but R's row names and pandas' index are read last.
        order.sort_by_key(|&place| variables[0].fields.get(place).map(Content::of) != Some(Content::Word));
        order.extend(order.len()..names.len());
        let fields = names.iter().map(|name| Field::Text(name.clone().into())).collect();
        variables.insert(0, Variable { line: 0, fields, role: None });
    }

    let mut grid = Grid::new(reading.allowance);
    for (line, place) in (1..).zip(order) {
        grid.begin_row(line);
        for (column, variable) in variables.iter().enumerate() {
            grid.push(column, variable.fields.get(place).unwrap_or(&Field::EMPTY))?;
        }
    }
    // The user's line numbers are those of the file as it was, and have been applied.
    let mut extent = Extent::detect(grid.records(), &ReadOptions::default(), None)?;
    if variables.iter().any(|variable| variable.role.is_some()) {
        extent.band = variables.iter().map(|variable| variable.role).collect();
    }
    if let Some(lines) = skipped.describe() {
        reading.warn("skipped_rows", format!("{lines} was left out as a title or a note."));
    }
    if let Some(columns) = extent.skipped.describe() {
        let columns = columns.replace("Line", "Column").replace("more line", "more column");
        reading.warn("skipped_rows", format!("{columns} was left out, since it holds no unit's values."));
    }
    let has_header = extent.header.is_some();
    let filled = fill(grid.records(), extent, reading)?;
    reading.read_as.header_row = source.names.is_none().then_some(if has_header { first_line } else { 0 });
    reading.read_as.first_row = first_line;
    Ok(filled)
}

/// The rows with several cells, and the titles and notes among them.
fn variables<'a>(
    mut records: impl Records<'a>,
    options: &ReadOptions,
) -> Result<(Vec<Variable<'a>>, Occurrences), Problem> {
    let (mut variables, mut skipped) = (Vec::new(), Occurrences::default());
    let (mut fields, mut role) = (Vec::new(), None);
    let (first, last) = (options.first_row.or(options.header_row).unwrap_or(0), options.last_row.unwrap_or(u64::MAX));
    while let Some(line) = records.next_row(&mut fields)?.filter(|&line| line <= last) {
        if line < first && options.header_row != Some(line) {
            continue;
        }
        let mut filled = fields.iter().filter(|field| !field.is_empty());
        if let (Some(alone), None) = (filled.next(), filled.next()) {
            role = marks::heading(&alone.text());
            if role.is_none() {
                skipped.add(line, &fields);
            }
        } else if variables.len() < MAX_COLUMNS {
            variables.push(Variable { line, fields: fields.clone(), role });
        } else {
            let detail = format!("With `layout: columns` each row is a variable, and at most {MAX_COLUMNS} are read.");
            return Err(at_line(Code::TooManyColumns, line, detail));
        }
    }
    Ok((variables, skipped))
}

/// Checks that no row of a text file has shifted, which would give its values to the wrong units.
fn line_up(
    variables: &mut Vec<Variable>,
    width: usize,
    alignment: Alignment,
    skipped: &mut Occurrences,
) -> Result<(), Problem> {
    let numbers = |variable: &Variable| variable.fields.iter().filter(|it| Content::of(it) == Content::Number).count();
    let is_prose = |variable: &Variable| variable.fields.len().abs_diff(width) > 1 && numbers(variable) <= 1;
    variables.extract_if(.., |variable| is_prose(variable)).for_each(|prose| skipped.add(prose.line, &prose.fields));
    // R writes no cell above the names of the variables.
    if let [names, next, ..] = variables.as_mut_slice()
        && names.fields.len() + 1 == width
        && Content::of(&next.fields[0]) == Content::Word
        && (numbers(names) == 0 || Content::of(&names.fields[0]) == Content::Number)
    {
        names.fields.insert(0, Field::EMPTY);
    }
    let has_shifted = |Variable { fields, .. }: &&Variable| {
        fields.iter().skip(width).any(|field| !field.is_empty())
            || (alignment == Alignment::Exact && fields.len() < width)
    };
    let Some(Variable { line, fields, .. }) = variables.iter().find(has_shifted) else { return Ok(()) };
    let detail = format!(
        "Line {line} has {} cells where most have {width}. Put cells that contain the separator in double quotes, and \
         write NA for a missing value.",
        fields.len()
    );
    Err(at_line(Code::RaggedRow, *line, detail))
}
