//! The distribution of scores: a bar per unit when there are few, and a histogram otherwise.

use plotters::prelude::*;

use crate::parts::declare::FieldKind;
use crate::parts::evidence::FinishedJob;
use crate::parts::evidence::quantiles::{mean, quantile};
use crate::parts::evidence::{Attribute, FullName};
use crate::plot::Figure;
use crate::plot::axis::{Axis, round_step};
use crate::plot::bars::{self, Bar};
use crate::plot::canvas::{ACCENT, Canvas, Drawn, Mark, PLAIN, notice, render, usual_height};
use crate::problem::Problem;
use crate::wording::numbers::{counted, ratio, short};

const MAX_NAMED_UNITS: usize = 15;
/// A score this near the best one is drawn as the best.
const TOLERANCE: f64 = 1e-6;

struct ScoresPlot {
    measure: Measure,
    label: String,
    /// What one score is of.
    noun: &'static str,
    values: Vec<f64>,
    /// Of the first few.
    names: Vec<String>,
    unscored: usize,
}

/// What is plotted, which depends on the model.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Efficiency,
    /// A score that is zero on the frontier.
    Distance,
    Index,
    /// A change on which zero is none.
    Difference,
}

impl Measure {
    /// Whether a value is drawn in the accent colour.
    fn stands_out(self, value: f64) -> bool {
        match self {
            Self::Efficiency => value >= 1.0 - TOLERANCE,
            Self::Distance => value <= TOLERANCE,
            Self::Index => value > 1.0 + TOLERANCE,
            Self::Difference => value > TOLERANCE,
        }
    }
}

pub fn plot(job: &FinishedJob, width: u32) -> Result<Figure, Problem> {
    let full_name = FullName::new(job);
    let headline = Attribute::headline(job);
    let (measure, label) = match headline.kind() {
        Some(FieldKind::Distance) => (Measure::Distance, format!("{}; smaller is better", headline.label)),
        Some(FieldKind::Index) => (Measure::Index, headline.label.clone()),
        Some(FieldKind::Difference) => (Measure::Difference, headline.label.clone()),
        _ => (Measure::Efficiency, headline.label.clone()),
    };
    let mut plot = ScoresPlot { measure, label, noun: job.noun(), values: Vec::new(), names: Vec::new(), unscored: 0 };
    job.each_record(|record| {
        let Some(value) = headline.number(record) else { return plot.unscored += 1 };
        plot.values.push(value);
        if plot.names.len() < MAX_NAMED_UNITS {
            plot.names.push(full_name.of(record));
        }
    })?;
    Ok(plot.figure(width))
}

impl ScoresPlot {
    fn figure(&self, width: u32) -> Figure {
        const TITLE: &str = "Distribution of scores";
        if self.values.is_empty() {
            return notice(width, TITLE, "No unit has a score.");
        }
        let mut sorted = self.values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let mut subtitle = self.overview(&sorted);
        if sorted.len() <= MAX_NAMED_UNITS {
            let subtitle = format!("{}. {subtitle}", self.label);
            return render((width, bars::height(width, &subtitle, sorted.len())), TITLE, &subtitle, |canvas| {
                self.legend(canvas, &sorted)?;
                bars::draw(canvas, &self.ranked_bars(), bars::pitch(canvas, sorted.len()))
            });
        }
        let shown = self.without_outliers(&sorted);
        if shown.len() < sorted.len() {
            let beyond = counted(sorted.len() - shown.len(), "score");
            subtitle += &format!(" The scale leaves out {beyond} of up to {}.", short(sorted[sorted.len() - 1], 3));
        }
        render((width, usual_height(width)), TITLE, &subtitle, |canvas| {
            self.legend(canvas, &sorted)?;
            self.histogram(canvas, shown)
        })
    }

    fn overview(&self, sorted: &[f64]) -> String {
        let is_index = self.measure == Measure::Index;
        let (mean, median) = (ratio(mean(sorted, is_index)), ratio(quantile(sorted, 0.5)));
        let (scored, kind) = (counted(sorted.len(), self.noun), if is_index { "geometric " } else { "" });
        let unscored = match self.unscored {
            0 => String::new(),
            unscored => format!(" There is no score for {}.", counted(unscored, self.noun)),
        };
        format!("Over {scored}, the {kind}mean is {mean} and the median {median}.{unscored}")
    }

    fn legend(&self, canvas: &mut Canvas, sorted: &[f64]) -> Drawn {
        let (accented, plain) = match self.measure {
            Measure::Efficiency if sorted[sorted.len() - 1] > 1.0 + TOLERANCE => ("1 or more", "Below 1"),
            Measure::Distance if sorted[0] < -TOLERANCE => ("0 or less", "Above 0"),
            Measure::Efficiency | Measure::Distance => ("Best score", "Room to improve"),
            Measure::Index | Measure::Difference => ("Growth", "No growth"),
        };
        canvas.legend(&[(Mark::Square, ACCENT, accented), (Mark::Square, PLAIN, plain)])
    }

    fn ranked_bars(&self) -> Vec<Bar> {
        let bar = |(name, &value): (&String, &f64)| Bar {
            name: name.clone(),
            value,
            caption: ratio(value),
            colour: if self.measure.stands_out(value) { ACCENT } else { PLAIN },
        };
        let mut bars: Vec<_> = self.names.iter().zip(&self.values).map(bar).collect();
        let best_first = if self.measure == Measure::Distance { 1.0 } else { -1.0 };
        bars.sort_by(|one, other| (best_first * one.value).total_cmp(&(best_first * other.value)));
        bars
    }

    /// Leaves out the top hundredth where it would squeeze the rest into a corner.
    fn without_outliers<'a>(&self, sorted: &'a [f64]) -> &'a [f64] {
        let percentile = sorted[(sorted.len() - 1) * 99 / 100];
        let limit = percentile + (percentile - sorted[0]);
        let limit =
            if matches!(self.measure, Measure::Distance | Measure::Difference) { limit } else { limit.max(2.0) };
        if percentile == sorted[0] { sorted } else { &sorted[..sorted.partition_point(|&value| value <= limit)] }
    }

    fn histogram(&self, canvas: &Canvas, sorted: &[f64]) -> Drawn {
        let (least, greatest) = (sorted[0], sorted[sorted.len() - 1]);
        let wanted = (2.5 * (sorted.len() as f64).sqrt()).min(f64::from(canvas.width / 9));
        let step = round_step(if greatest - least > TOLERANCE { (greatest - least) / wanted } else { 0.05 });
        // A bin holds its upper edge, so that 1 ends the last; or its lower, so that 0 begins the first.
        let bin_of = |value: f64| match self.measure {
            Measure::Distance => (value / step + TOLERANCE).floor(),
            Measure::Difference => (value / step - TOLERANCE).ceil() - 1.0,
            _ => (value / step - TOLERANCE).ceil().max(1.0) - 1.0,
        };
        let first = bin_of(least);
        let mut bins = vec![[0.0; 2]; (bin_of(greatest) - first) as usize + 1];
        for &value in sorted {
            bins[(bin_of(value) - first) as usize][usize::from(self.measure.stands_out(value))] += 1.0;
        }

        let (across, up) = canvas.intervals();
        let edge = |bin: usize| (first + bin as f64) * step;
        // A few bins are not stretched over the whole chart, and zero is shown when it is near.
        let high = edge(bins.len().max(if self.measure == Measure::Distance { 5 } else { 0 }));
        let low = edge(0).min(high - 5.0 * step);
        let low = if low < 0.25 * high && least >= 0.0 { 0.0 } else { low };
        let x = Axis::linear(&self.label).between(low, high, across);
        let y = Axis::counts(format!("Number of {}s", self.noun))
            .fit(bins.iter().map(|[plain, accented]| plain + accented), up);
        let blocks = bins.iter().enumerate().flat_map(|(bin, &[plain, accented])| {
            // One unit among a million still shows.
            let [plain, accented] =
                [plain, accented].map(|count| if count > 0.0 { count.max(y.high / 150.0) } else { 0.0 });
            let parts = [(0.0, plain, PLAIN), (plain, plain + accented, ACCENT)];
            parts.into_iter().filter(|(bottom, top, _)| top > bottom).map(move |(bottom, top, colour)| {
                let mut block = Rectangle::new([(edge(bin), bottom), (edge(bin + 1), top)], colour.filled());
                block.set_margin(0, 0, 1, 0);
                block
            })
        });
        canvas.chart(&x, &y)?.draw_series(blocks).map(drop)
    }
}
