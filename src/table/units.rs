//! The rows of a file that are units. [`Units`] passes over all other rows, and checks that each unit's cells can be
//! matched to the columns.

use super::extent::Extent;
use super::limits::at_line;
use super::number::{self, Mark};
use super::occurrences::Occurrences;
use super::reading::Reading;
use super::record::{Alignment, Field, Records};
use super::wording::counted;
use crate::problem::{Code, Problem};

pub struct Units<'e, R> {
    records: R,
    extent: &'e Extent,
    last_unit: Option<u64>,
    pub oddities: Oddities,
}

/// The rows that deserve a warning.
#[derive(Default)]
pub struct Oddities {
    pub notes: Occurrences,
    uneven_rows: Occurrences,
}

impl<'a, 'e, R: Records<'a>> Units<'e, R> {
    pub fn new(records: R, extent: &'e Extent) -> Self {
        Self { records, extent, last_unit: None, oddities: Oddities::default() }
    }

    /// Replaces `fields` by the next unit's, and gives its line.
    #[inline]
    pub fn next(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<u64>, Problem> {
        let (extent, alignment) = (self.extent, self.records.alignment());
        while let Some(line) = self.records.next_row(fields)?.filter(|&line| line <= extent.last_line) {
            if line < extent.first_line {
                continue;
            }
            let set_apart = self.last_unit.is_some_and(|last| line > last + 1);
            if extent.has_notes && is_note(fields, alignment, set_apart) {
                self.oddities.notes.add(line, fields);
                continue;
            }
            if alignment != Alignment::Addressed && !is_even(line, fields, extent, alignment)? {
                self.oddities.uneven_rows.add(line, fields);
            }
            self.last_unit = Some(line);
            return Ok(Some(line));
        }
        Ok(None)
    }
}

impl Oddities {
    pub fn extend(&mut self, others: &Self) {
        self.notes.extend(&others.notes);
        self.uneven_rows.extend(&others.uneven_rows);
    }

    pub fn report(&self, reading: &mut Reading) {
        if let Some(lines) = self.notes.describe() {
            reading.warn("skipped_rows", format!("{lines} was left out as a note, since it holds nothing but text."));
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

const NOTE_OPENINGS: [&str; 6] = ["source:", "sources:", "note:", "notes:", "*", "#"];

pub fn opens_like_a_note(text: &str) -> bool {
    let opens_with = |opening: &&str| text.get(..opening.len()).is_some_and(|it| it.eq_ignore_ascii_case(opening));
    NOTE_OPENINGS.iter().any(opens_with)
}

/// Whether a row is a remark, such as the source below a table, and not a unit without values.
fn is_note(fields: &[Field], alignment: Alignment, set_apart: bool) -> bool {
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    let Some(first) = filled.next() else { return false };
    if filled.next().is_some() {
        // Where spaces separate cells, `#1 5 7` is a unit and `# made in 2024` a note.
        return alignment == Alignment::Exact && NOTE_OPENINGS.iter().any(|it| it.eq_ignore_ascii_case(&first.text()));
    }
    let unseparated = fields.len() == 1 && alignment != Alignment::Addressed;
    let text = first.text();
    opens_like_a_note(&text) || ((set_apart || unseparated) && number::parse(&text, Mark::Point).is_none())
}

/// Whether a row has the expected number of fields. Fails when its cells cannot be placed at all.
fn is_even(line: u64, fields: &[Field], extent: &Extent, alignment: Alignment) -> Result<bool, Problem> {
    let (found, expected) = (fields.len(), extent.width);
    let advice = if alignment == Alignment::Exact && found != expected {
        "Put names with spaces in double quotes and write NA for a missing value"
    } else if found > expected && !fields[extent.named_width..].iter().all(Field::is_empty) {
        "Put cells that contain the separator, such as 1,234 or a name with a comma, in double quotes"
    } else {
        return Ok(found == extent.usual_width && found >= extent.named_width);
    };
    let detail = format!(
        "Line {line} has {} where the table has {}. {advice}; or set `separator`, `header_row` or `last_row`.",
        counted(found, "cell"),
        counted(expected, "column"),
    );
    Err(at_line(Code::RaggedRow, line, detail))
}
