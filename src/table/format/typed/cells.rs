//! What the typed formats share: the [`Frame`] that each becomes, and the cells that stand for their types.

use jiff::Timestamp;
use jiff::tz::Offset;

use super::budget::Budget;
use crate::problem::Problem;
use crate::table::named_columns::NamedColumn;
use crate::table::reading::Reading;
use crate::table::wording::{EXAMPLES, in_columns, listed};

pub const SECONDS_PER_DAY: f64 = 86_400.0;

/// A typed file's table.
#[derive(Default)]
pub struct Frame {
    pub columns: Vec<NamedColumn>,
    /// The names of the columns whose cells are not single values, such as lists.
    pub left_out: Vec<String>,
    /// For each number column in which some values have labels, an example.
    pub labelled_numbers: Vec<String>,
}

impl Frame {
    pub fn report(&self, reading: &mut Reading) {
        if !self.left_out.is_empty() {
            let names = listed(&self.left_out, EXAMPLES, "column");
            let message =
                format!("Columns that hold neither numbers nor text were left out, and have no position: {names}.");
            reading.warn("skipped_columns", message);
        }
        if let Some(found) = in_columns(self.labelled_numbers.iter().cloned()) {
            let message =
                format!("Values with labels were read as numbers: {found}. If one means unknown, make it missing.");
            reading.warn("labelled_numbers", message);
        }
    }
}

/// Adds text to a column and pays for it, since a file may store a long text once for many cells.
pub fn push_text(column: &mut NamedColumn, text: &str, budget: &mut Budget) -> Result<(), Problem> {
    budget.spend(text.len())?;
    column.push_text(text)
}

/// An integer that an `f64` cannot hold keeps its digits, since it may be a name.
#[inline]
pub fn push_integer(column: &mut NamedColumn, integer: i128, budget: &mut Budget) -> Result<(), Problem> {
    if integer.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
        column.push_number(integer as i64 as f64);
        return Ok(());
    }
    push_text(column, &integer.to_string(), budget)
}

pub fn truth(value: bool) -> &'static str {
    if value { "TRUE" } else { "FALSE" }
}

/// Seconds since 1970 as ISO text, like a workbook's dates, without a time of midnight. Empty if it is no moment.
pub fn moment(seconds: f64) -> String {
    let timestamp = Timestamp::from_second(seconds.floor() as i64).ok().filter(|_| seconds.is_finite());
    let text = timestamp.map(|it| Offset::UTC.to_datetime(it).to_string()).unwrap_or_default();
    text.strip_suffix("T00:00:00").unwrap_or(&text).into()
}

/// A count of years, halves, quarters, months or weeks since the start of `epoch`, as text that sorts in time.
pub fn period_of_year(epoch: i64, count: i64, parts: i64) -> String {
    let (year, part) = (count.div_euclid(parts).saturating_add(epoch), count.rem_euclid(parts) + 1);
    match parts {
        1 => year.to_string(),
        2 => format!("{year}-H{part}"),
        4 => format!("{year}-Q{part}"),
        12 => format!("{year}-{part:02}"),
        _ => format!("{year}-W{part:02}"),
    }
}

/// The decimal that a single-precision number was typed as, so that 0.1 does not become 0.10000000149. A number that
/// needs more than seven digits was computed, and keeps its exact value.
pub fn widen(single: f32) -> f64 {
    const SCALES: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let exact = f64::from(single);
    // The scale that leaves seven digits before the point. Six are tried first, since not every seventh is reliable.
    let Some(seven) = SCALES.iter().position(|scale| exact.abs() * scale >= 1e6) else { return exact };
    let rounded = |scale: &f64| (exact * scale + 0.5f64.copysign(exact)) as i64 as f64 / scale;
    let decimals = SCALES[seven.saturating_sub(1)..=seven].iter().filter(|_| seven > 0);
    decimals.map(rounded).find(|&decimal| decimal as f32 == single).unwrap_or(exact)
}
