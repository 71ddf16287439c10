//! The two plots of a job's metrics.

use plotters::style::text_anchor::HPos;

use super::Plot;
use crate::dea::{GrowthPoint, Metrics, Step};
use crate::plot::bars::{self, Bar};
use crate::plot::canvas::{ACCENT, INK, MARGIN, Mark, PLAIN, notice, render};
use crate::plot::{Axis, Figure, LineChart, Series};
use crate::wording::numbers::{count, counted, duration};

/// Time and LPs by step.
pub fn steps(metrics: &Metrics, width: u32) -> Figure {
    let title = Plot::Steps.title();
    if metrics.steps.is_empty() {
        return notice(width, title, "No step has begun.");
    }
    let subtitle = format!(
        "{} in {}: procedure {}, {}.",
        counted(metrics.steps.iter().map(|step| step.lps as usize).sum(), "LP"),
        duration(metrics.steps.iter().map(|step| step.seconds).sum()),
        metrics.procedure,
        counted(metrics.threads, "thread"),
    );
    let colour = |step: &Step| if step.finds_frontier() { ACCENT } else { PLAIN };
    let panel = |measure: fn(&Step) -> (f64, String)| -> Vec<Bar> {
        let bar = |step: &Step| {
            let (value, caption) = measure(step);
            Bar { name: step.name.clone(), value, caption, colour: colour(step) }
        };
        metrics.steps.iter().map(bar).collect()
    };
    let panels = [
        ("Time", panel(|step| (step.seconds, duration(step.seconds)))),
        ("LPs solved", panel(|step| (step.lps as f64, count(step.lps)))),
    ];
    let rows = 2 * (metrics.steps.len() + 1);
    render((width, bars::height(width, &subtitle, rows)), title, &subtitle, |canvas| {
        canvas.legend(&[(Mark::Square, ACCENT, "Finding the frontier"), (Mark::Square, PLAIN, "Scoring")])?;
        let pitch = bars::pitch(canvas, rows);
        for (name, bars) in &panels {
            canvas.text(name, INK, HPos::Left, (MARGIN, canvas.top + pitch - 10))?;
            canvas.top += pitch;
            bars::draw(canvas, bars, pitch)?;
        }
        Ok(())
    })
}

/// LP size as Phase 1 proceeds.
pub fn growth(metrics: &Metrics, width: u32) -> Figure {
    let title = Plot::Growth.title();
    if metrics.growth.is_empty() {
        return notice(width, title, "Phase 1 has solved no LP.");
    }
    // Each size holds for the LPs since the point before.
    let starts = [0].into_iter().chain(metrics.growth.iter().map(|point| point.lps));
    let stretch = |(start, end): (u64, &GrowthPoint)| [start, end.lps].map(|lps| (lps as f64, end.lp_size as f64));
    let points = starts.zip(&metrics.growth).flat_map(stretch).collect();
    let chart = LineChart {
        title: title.into(),
        subtitle: format!(
            "An LP had {} variables on average, for {}.",
            count(metrics.phase1.lp_size_avg.round() as u64),
            counted(metrics.units, "unit"),
        ),
        x: Axis::counts("LPs solved"),
        y: Axis::counts("Variables in the LP"),
        series: vec![Series { name: metrics.procedure.to_string(), points }],
    };
    chart.figure(width)
}
