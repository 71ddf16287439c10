//! From records to columns. A [`Pass`] reads the rows that the [`Layout`] points to; a second one is
//! needed only when the first shows that it presumed the wrong decimal mark.

use super::builder::{ColumnBuilder, Example};
use super::layout::Layout;
use super::limits::{self, at_line};
use super::number::{self, Mark};
use super::reading::Reading;
use super::record::{Alignment, Field, Records};
use super::{and_more, decimal, quoted};
use crate::problem::{Code, Problem};

/// The cells of a file, with its columns still where the file had them.
pub struct Filled {
    pub header: Option<Vec<String>>,
    pub lines: Vec<u32>,
    pub columns: Vec<ColumnBuilder>,
}

pub fn fill<'a>(records: impl Records<'a>, layout: Layout, reading: &mut Reading) -> Result<Filled, Problem> {
    let mut pass = Pass::run(records.clone(), &layout, |_| reading.decimal)?;
    let Some(&first_line) = pass.lines.first() else { return Err(no_rows()) };
    if let Some(mark) = reading.decimal {
        reading.read_as.decimal = mark.symbol().into();
    } else {
        let corrections = decimal::corrections(&pass.columns, reading)?;
        if corrections.iter().any(Option::is_some) {
            drop(pass);
            pass = Pass::run(records, &layout, |column| corrections[column])?;
        }
    }
    if !pass.columns.iter().any(ColumnBuilder::has_numbers) {
        let detail = format!(
            "No cell from line {first_line} on is a number. If the file is a table of numbers, check `separator` \
             and `decimal`, and move units of measure from the cells to the header."
        );
        return Err(Problem::new(Code::NoNumbers, detail));
    }
    reading.read_as.first_row = first_line.into();
    pass.warn(reading);
    Ok(Filled { header: layout.header, lines: pass.lines, columns: pass.columns })
}

pub fn no_rows() -> Problem {
    Problem::new(Code::NoRows, "The file has no rows of data. It needs a line for each unit, below the header.")
}

#[derive(Default)]
struct Pass {
    lines: Vec<u32>,
    columns: Vec<ColumnBuilder>,
    notes: Occurrences,
    uneven_rows: Occurrences,
}

impl Pass {
    fn run<'a>(
        mut records: impl Records<'a>,
        layout: &Layout,
        mark_of: impl Fn(usize) -> Option<Mark>,
    ) -> Result<Self, Problem> {
        let alignment = records.alignment();
        let mut pass = Self::default();
        let mut fields = Vec::new();
        let (mut filled, mut last_unit) = (0, None);
        while let Some(line) = records.next_row(&mut fields)? {
            if line < layout.first_line {
                continue;
            }
            if line > layout.last_line {
                break;
            }
            let set_apart = last_unit.is_some_and(|last| line > last + 1);
            if layout.has_notes && is_note(&fields, alignment, set_apart) {
                pass.notes.add(line, &fields);
                continue;
            }
            if alignment != Alignment::Addressed && !is_even(line, &fields, layout, alignment)? {
                pass.uneven_rows.add(line, &fields);
            }
            let row = pass.lines.len();
            for (column, field) in fields.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
                while pass.columns.len() <= column {
                    pass.columns.push(ColumnBuilder::new(mark_of(pass.columns.len())));
                }
                pass.columns[column].push(row, line, field);
                filled += 1;
            }
            limits::check_size(line, row + 1, pass.columns.len().max(layout.named_width), filled)?;
            pass.lines.push(u32::try_from(line).unwrap_or(u32::MAX));
            last_unit = Some(line);
        }
        Ok(pass)
    }

    fn warn(&self, reading: &mut Reading) {
        if let Some(lines) = self.notes.describe() {
            reading
                .warn("skipped_rows", format!("{lines} was left out as a note, since it holds nothing but that text."));
        }
        if let Some(lines) = self.uneven_rows.describe() {
            let message = format!(
                "{lines} has fewer or more cells than expected. Its cells were matched to columns from the left: \
                 check that none has shifted."
            );
            reading.warn("uneven_rows", message);
        }
    }
}

/// Whether a row is a remark, such as the source below a table, and not a unit without values.
fn is_note(fields: &[Field], alignment: Alignment, set_apart: bool) -> bool {
    const OPENINGS: [&str; 6] = ["source:", "sources:", "note:", "notes:", "*", "#"];
    let is_number = |field: &Field| number::parse(&field.text(), Mark::Point).is_some();
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    let Some(first) = filled.next() else { return false };
    let alone = filled.next().is_none();
    if !alone && alignment != Alignment::Exact {
        return false;
    }
    let opens_like_one = || {
        let text = first.text();
        let opens_with = |opening: &&str| text.get(..opening.len()).is_some_and(|it| it.eq_ignore_ascii_case(opening));
        // Where spaces separate cells, `#1 5 7` is a unit and `# made in 2024` a note.
        OPENINGS.iter().any(|opening| opens_with(opening) && (alone || text.len() == opening.len()))
    };
    let unseparated = fields.len() == 1 && alignment != Alignment::Addressed;
    opens_like_one() || (alone && (set_apart || unseparated) && !is_number(first))
}

/// Whether a row has the expected number of fields. Fails when its cells cannot be placed at all.
fn is_even(line: u64, fields: &[Field], layout: &Layout, alignment: Alignment) -> Result<bool, Problem> {
    let (found, expected) = (fields.len(), layout.width);
    let advice = if alignment == Alignment::Exact && found != expected {
        "Put names with spaces in double quotes and write NA for a missing value"
    } else if found > expected && !fields[layout.named_width..].iter().all(Field::is_empty) {
        "Put cells that contain the separator, such as 1,234 or a name with a comma, in double quotes"
    } else {
        return Ok(found == layout.usual_width && found >= layout.named_width);
    };
    let detail = format!(
        "Line {line} has {found} cells where the table has {expected} columns. {advice}; or set `separator`, \
         `header_row` or `last_row`."
    );
    Err(at_line(Code::RaggedRow, line, detail))
}

/// Rows of some kind: how many, and the first.
#[derive(Default)]
pub struct Occurrences {
    first: Option<Example>,
    count: usize,
}

impl Occurrences {
    pub fn add(&mut self, line: u64, fields: &[Field]) {
        let text = || fields.iter().find(|field| !field.is_empty()).map(Field::text).unwrap_or_default().into();
        self.first.get_or_insert_with(|| Example { line, text: text() });
        self.count += 1;
    }

    /// The subject of a sentence about them.
    pub fn describe(&self) -> Option<String> {
        let Example { line, text } = self.first.as_ref()?;
        Some(format!("Line {line}, starting {}{},", quoted(text), and_more(self.count - 1, "line")))
    }
}
