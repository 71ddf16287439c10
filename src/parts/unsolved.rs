//! What a job says when the engine stops without an answer.

use super::source::Source;
use super::technology::Sample;
use crate::dea::Halt;
use crate::problem::{Code, Problem};
use crate::wording::quoted;

/// Sizes this far apart in one column leave little of a double's sixteen digits to a product of two of them.
const WIDE_RANGE: f64 = 1e7;

pub fn cancelled() -> Problem {
    Problem::new(Code::Cancelled, "The job was cancelled.")
}

/// `sample` holds rows of `source`, among them the unit whose LP is unsolved. The data is blamed only where it gives a reason.
pub fn explain(halt: Halt, source: &Source, sample: &Sample) -> Problem {
    let Halt::Unsolved(point) = halt else { return cancelled() };
    let rows = &sample.rows;
    let unit = source.describe(sample.row_of(point as u32));
    let ranges = source.values.iter().zip(&source.columns).filter_map(|(values, &column)| {
        let size = |&row: &u32| values[row as usize].abs();
        let sized = || rows.iter().filter(|row| size(row) > 0.0);
        let least = sized().min_by(|a, b| size(a).total_cmp(&size(b)))?;
        let most = sized().map(size).fold(0.0, f64::max);
        Some((most / size(least), column, *least, size(least), most))
    });
    let cause = match ranges.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|widest| widest.0 >= WIDE_RANGE) {
        Some((_, column, row, least, most)) => format!(
            "The likely cause is column {}, whose sizes run from {least:e}, for {}, to {most:e}. Check whether the least is \
             a rounding error in place of a zero.",
            quoted(source.column_name(column)),
            source.describe(row)
        ),
        None => "No column spans enough orders of magnitude to explain that, so it is probably a fault in Hullmark. Another \
                 `solver` or `procedure` may get past it. Please report it, with the data and the spec."
            .into(),
    };
    let detail =
        format!("No solver found an answer for {unit} that could be proved right, so there is no result. {cause}");
    Problem::new(Code::SolverFailure, detail)
}
