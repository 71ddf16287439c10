//! Whether `1.234` and `1,234` are a little over one or over a thousand.
//!
//! A column's own cells decide first, then the other number columns if they all agree, then what is usual in the
//! format, then whether a column pads its numbers with zeros. Failing all four, the file is refused.

use super::builder::{ColumnBuilder, Evidence};
use super::description::{ColumnKind, FileFormat, ReadAs};
use super::number::{Mark, PERCENT};
use super::occurrences::Example;
use super::reading::Reading;
use super::wording::{and_more, in_columns, quoted};
use crate::problem::{Code, Place, Problem};

const LIKE_THE_OTHERS: &str = "like the other columns";

/// The decimal mark of each column that was read with a wrong one; `None` for the others.
pub fn corrections(columns: &[ColumnBuilder], reading: &mut Reading) -> Result<Vec<Option<Mark>>, Problem> {
    let evidence = || columns.iter().map(|column| (column.kind() == ColumnKind::Number).then_some(&column.evidence));
    let proven = |mark| evidence().flatten().filter(|&column| own_mark(column) == Some(mark)).count();
    let (points, commas) = (proven(Mark::Point), proven(Mark::Comma));
    let (file_mark, basis) = match (points, commas) {
        (0, 0) => unproven_mark(&evidence().flatten().collect::<Vec<_>>(), &reading.read_as),
        (1.., 0) => Some((Mark::Point, LIKE_THE_OTHERS)),
        (0, 1..) => Some((Mark::Comma, LIKE_THE_OTHERS)),
        _ => None,
    }
    .unzip();
    let commonest = if commas > points { Mark::Comma } else { Mark::Point };
    reading.read_as.decimal = file_mark.unwrap_or(commonest).symbol().into();

    let mut corrections = vec![None; columns.len()];
    let (mut guessed, mut against_others) = (Vec::new(), Vec::new());
    for (correction, column) in corrections.iter_mut().zip(evidence()) {
        let Some(column) = column else { continue };
        let doubt = column.doubts.iter().flatten().next();
        let mark = match (own_mark(column), file_mark, doubt) {
            (Some(mark), ..) => {
                against_others.extend(doubt.filter(|_| file_mark.is_none()).map(|doubt| (doubt, mark)));
                mark
            }
            (None, _, None) => continue,
            (None, None, Some(doubt)) => return Err(ambiguous(doubt)),
            (None, Some(mark), Some(doubt)) => {
                // A column with three decimals throughout needs no remark, if others use the same mark.
                let is_plain = points + commas > 0 && !column.has_whole_numbers;
                let remarkable = column.doubts[mark.other() as usize].as_ref().or((!is_plain).then_some(doubt));
                guessed.extend(remarkable.map(|doubt| (doubt, mark)));
                mark
            }
        };
        // The first pass read each cell with whichever mark made it a number, and with a point if both did.
        if column.proofs[mark.other() as usize] > 0 || (mark == Mark::Comma && doubt.is_some()) {
            *correction = Some(mark);
        }
    }
    report("guessed_decimal", &guessed, basis.unwrap_or_default(), reading);
    report("mixed_decimals", &against_others, "like the rest of its column but unlike another column", reading);
    Ok(corrections)
}

fn report(code: &str, guesses: &[(&Example, Mark)], basis: &str, reading: &mut Reading) {
    for (as_decimal, meaning) in [(true, "three decimals"), (false, "a thousands separator")] {
        let mut alike = guesses.iter().filter(|(cell, mark)| cell.text.contains(mark.symbol()) == as_decimal);
        let Some((Example { line, text }, _)) = alike.next() else { continue };
        let message = format!(
            "{} on line {line}{} was read as having {meaning}, {basis}. If that is wrong, set `decimal`.",
            quoted(text),
            and_more(alike.count(), "column"),
        );
        reading.warn(code, message);
    }
}

/// Reports the columns whose numbers may not be in one unit, and those of percentages.
pub fn warn_of_units(columns: &[(String, ColumnBuilder)], reading: &mut Reading) {
    let measures = || columns.iter().filter(|(_, column)| column.kind() == ColumnKind::Number);
    let mixed = measures().filter_map(|(name, ColumnBuilder { evidence, .. })| {
        let ((_, first), other) = (evidence.first_unit.as_ref()?, evidence.other_unit.as_ref()?);
        let [first, other] = [first, other].map(|Example { line, text }| format!("{} on line {line}", quoted(text)));
        Some(format!("column {} has {first} but {other}", quoted(name)))
    });
    if let Some(found) = in_columns(mixed) {
        let message = format!(
            "Numbers may not be in the same unit: {found}. A percent sign divides by 100, and a currency sign is \
             ignored."
        );
        reading.warn("mixed_units", message);
    }
    let percentages = measures().filter_map(|(name, ColumnBuilder { evidence, .. })| {
        let (unit, first) = evidence.first_unit.as_ref().filter(|_| evidence.other_unit.is_none())?;
        (*unit == Some(PERCENT)).then(|| format!("column {} has {}", quoted(name), quoted(&first.text)))
    });
    if let Some(found) = in_columns(percentages) {
        reading.warn("percentages", format!("Percentages were divided by 100: {found}."));
    }
}

/// The decimal mark that most of a column's telling cells have.
fn own_mark(column: &Evidence) -> Option<Mark> {
    match column.proofs {
        [0, 0] => None,
        [points, commas] if commas > points => Some(Mark::Comma),
        _ => Some(Mark::Point),
    }
}

/// The decimal mark of a file in which no cell proves one, and the reason for it.
fn unproven_mark(columns: &[&Evidence], read_as: &ReadAs) -> Option<(Mark, &'static str)> {
    let doubts = |column: &Evidence, mark: Mark| column.doubts[mark as usize].is_some();
    let commas_may_group = columns.iter().all(|column| !(doubts(column, Mark::Comma) && column.has_plain_thousands));
    // Programs write points, and a spreadsheet separates cells by commas only where the mark is a point.
    let point_is_customary = match read_as.format {
        FileFormat::Csv => read_as.separator.as_deref() == Some(",") && commas_may_group,
        FileFormat::Tsv | FileFormat::Xlsx | FileFormat::Xls | FileFormat::Ods => false,
        _ => columns.iter().all(|column| !doubts(column, Mark::Comma)),
    };
    if point_is_customary {
        return Some((Mark::Point, "as is usual in this format"));
    }
    // Beside `950`, no number format writes 1.78 as `1.780`: it would pad both with zeros, or neither.
    let is_grouped = |column: &Evidence| column.has_plain_hundreds && column.has_trailing_zero;
    let groups_with = |mark: Mark| {
        let mut doubting = columns.iter().filter(|column| doubts(column, mark));
        doubting.clone().any(|column| is_grouped(column)) && doubting.all(|column| !column.has_plain_thousands)
    };
    let basis = "since numbers below 1000 are written without decimals";
    match (groups_with(Mark::Point), groups_with(Mark::Comma)) {
        (true, false) => Some((Mark::Comma, basis)),
        (false, true) => Some((Mark::Point, basis)),
        _ => None,
    }
}

fn ambiguous(Example { line, text }: &Example) -> Problem {
    let detail = format!(
        "{} on line {line} could have three decimals or a thousands separator, and the rest of the file does not \
         tell which. Set `decimal` to `point` or `comma`.",
        quoted(text)
    );
    Problem::at(
        Code::AmbiguousNumber,
        Place { field: Some("decimal".into()), line: Some(*line), message: detail, ..Place::default() },
    )
}
