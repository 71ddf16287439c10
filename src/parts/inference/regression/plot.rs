//! A regression's terms with their intervals.

use super::result::Regression;
use crate::plot::Figure;
use crate::plot::canvas::{ACCENT, Mark, PLAIN, notice, render};
use crate::plot::ranges::{self, Range};
use crate::wording::numbers::{amount, coverage};

const TITLE: &str = "What explains the scores";
/// Of more terms than this, the clearest are drawn.
const MAX_TERMS: usize = 30;

/// Terms are in their columns' own units, so each is divided by its standard error to share a scale.
pub fn draw(regression: &Regression, width: u32) -> Figure {
    let terms = regression.terms.iter().skip(1).filter(|term| term.std_error > 0.0);
    let ranges = terms.map(|term| Range {
        name: term.name.clone(),
        ends: (term.low / term.std_error, term.high / term.std_error),
        middle: term.estimate / term.std_error,
        inner: None,
        beside: None,
        caption: amount(term.estimate),
        colour: if term.low > 0.0 || term.high < 0.0 { ACCENT } else { PLAIN },
    });
    let mut rows: Vec<_> = ranges.collect();
    if rows.is_empty() {
        return notice(width, TITLE, "The regression has no term but the intercept.");
    }
    let mut subtitle =
        format!("Terms with their {} intervals. {}", coverage(regression.alpha), regression.interpretation);
    if rows.len() > MAX_TERMS {
        subtitle += &format!(" These are the {MAX_TERMS} clearest of {}.", rows.len());
        rows.sort_by(|one, other| other.middle.abs().total_cmp(&one.middle.abs()));
        rows.truncate(MAX_TERMS);
    }
    render((width, ranges::height(width, &subtitle, rows.len())), TITLE, &subtitle, |canvas| {
        canvas.legend(&[(Mark::Line, ACCENT, "Excludes zero"), (Mark::Line, PLAIN, "Includes zero")])?;
        ranges::draw(canvas, &rows, "Term over its standard error", Some(0.0))
    })
}
