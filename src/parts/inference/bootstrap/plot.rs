//! Units ranked by their corrected efficiency, each with its confidence interval.

use plotters::prelude::*;

use crate::parts::evidence::FinishedJob;
use crate::parts::evidence::{Attribute, FullName};
use crate::plot::Figure;
use crate::plot::axis::Axis;
use crate::plot::canvas::{ACCENT, INK, Mark, PLAIN, notice, render, usual_height};
use crate::plot::ranges::{self, Range};
use crate::problem::Problem;
use crate::record::Record;
use crate::wording::numbers::{counted, ratio};

const TITLE: &str = "Efficiency with confidence intervals";
/// Up to this many units have a named row each.
const MAX_NAMED: usize = 40;
/// The least distance between two intervals across the chart, in pixels.
const MIN_INTERVAL_PITCH: usize = 3;
const FIELDS: [&str; 3] = ["efficiency_corrected", "efficiency_low", "efficiency_high"];

/// `level` is the share that the intervals are meant to cover, in words. `measured` reads the plain efficiency.
pub fn draw(
    job: &FinishedJob,
    level: &str,
    measured: impl Fn(&Record) -> Option<f64>,
    width: u32,
) -> Result<Figure, Problem> {
    let full_name = FullName::new(job);
    let fields = FIELDS.map(|name| Attribute::field(job, name));
    let (mut units, mut names) = (Vec::new(), Vec::new());
    job.each_record(|record| {
        if let [Some(corrected), Some(low), Some(high)] = fields.each_ref().map(|field| field.as_ref()?.number(record))
            && let Some(measured) = measured(record)
        {
            units.push([corrected, low, high, measured]);
            names.extend((names.len() < MAX_NAMED).then(|| full_name.of(record)));
        }
    })?;
    if units.is_empty() {
        return Ok(notice(width, TITLE, "No unit has an interval."));
    }
    let interval = format!("{level} interval");
    let legend = [(Mark::Dot, ACCENT, "Corrected"), (Mark::Dot, INK, "As measured")];
    let mut subtitle = format!("{}, best first once corrected for bias.", counted(units.len(), job.noun()));

    if units.len() <= MAX_NAMED {
        let range = |(name, [middle, low, high, measured]): (String, [f64; 4])| {
            let (ends, beside) = ((low, high), Some(measured));
            Range { name, ends, middle, inner: None, beside, caption: ratio(middle), colour: ACCENT }
        };
        let mut rows: Vec<_> = names.into_iter().zip(units).map(range).collect();
        rows.sort_by(|one, other| other.middle.total_cmp(&one.middle));
        return Ok(render((width, ranges::height(width, &subtitle, rows.len())), TITLE, &subtitle, |canvas| {
            canvas.legend(&[&legend[..], &[(Mark::Line, ACCENT, &interval)]].concat())?;
            ranges::draw(canvas, &rows, "Efficiency", None)
        }));
    }

    units.sort_by(|one, other| other[0].total_cmp(&one[0]));
    let stride = (units.len() * MIN_INTERVAL_PITCH).div_ceil(width as usize - 90);
    if stride > 1 {
        subtitle += &format!(" One in {stride} is drawn.");
    }
    let shown = || units.iter().enumerate().step_by(stride).map(|(at, unit)| ((at + 1) as f64, *unit));
    Ok(render((width, usual_height(width)), TITLE, &subtitle, |canvas| {
        canvas.legend(&[&legend[..], &[(Mark::Line, PLAIN, &interval)]].concat())?;
        let (across, up) = canvas.intervals();
        let x = Axis::counts("Rank").fit([units.len() as f64], across);
        let y = Axis::linear("Efficiency").fit(shown().flat_map(|(_, unit)| unit), up);
        let mut chart = canvas.chart(&x, &y)?;
        let whisker = |(rank, [_, low, high, _]): (f64, [f64; 4])| {
            PathElement::new([(rank, low), (rank, high)], PLAIN.stroke_width(2))
        };
        chart.draw_series(shown().map(whisker))?;
        chart.draw_series(shown().map(|(rank, unit)| Circle::new((rank, unit[3]), 1, INK.filled())))?;
        chart.draw_series(shown().map(|(rank, unit)| Circle::new((rank, unit[0]), 2, ACCENT.filled()))).map(drop)
    }))
}
