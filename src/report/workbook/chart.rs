//! The workbook's chart: the trend of a panel, and else the distribution of scores.

use rust_xlsxwriter::{Chart, ChartFormat, ChartLegendPosition, ChartLine, ChartSolidFill, ChartType};

use crate::problem::Problem;
use crate::report::attribute::Attribute;
use crate::report::findings::{Entry, Grid};
use crate::report::job::FinishedJob;
use crate::report::numbers::{Style, amount, tied};
use crate::report::plot::round_step;
use crate::report::summary::Breakdown;
use crate::report::trend::Trend;

/// About this many bars.
const BINS: f64 = 12.0;
/// Of more periods than this a chart in a sheet shows nothing.
const MAX_CHARTED_PERIODS: usize = 500;
/// Those of the plots.
const COLOURS: [u32; 3] = [0x0B7A75, 0xD55E00, 0x2B4CA8];

/// A table whose first column names the points, and whose others are series.
pub struct Charted {
    pub grid: Grid,
    kind: ChartType,
}

impl Charted {
    /// Absent if there is no score to show.
    pub fn of(job: &FinishedJob) -> Result<Option<Self>, Problem> {
        let headline = Attribute::headline(job);
        if job.summary.scored > 0 && Attribute::field(job, "period").is_some() {
            let Trend { periods, lines } = Trend::of(job, &Breakdown::new(job, Some("period"))?)?;
            if (2..=MAX_CHARTED_PERIODS).contains(&periods.len()) {
                let caption = if headline.is_index() { "Cumulative indices" } else { "Mean by period" };
                let series = lines.iter().map(|(label, _)| (label.as_str(), Style::Ratio));
                let mut grid = Grid::new(caption, [("Period", Style::Name)].into_iter().chain(series));
                let row = |(at, period)| {
                    [Entry::Text(period)].into_iter().chain(lines.iter().map(move |it| it.1[at as usize].into()))
                };
                grid.rows = (0u32..).zip(periods).map(|period| row(period).collect()).collect();
                return Ok(Some(Self { grid, kind: ChartType::Line }));
            }
        }
        let mut values = Vec::new();
        job.each_record(|record| values.extend(headline.number(record).map(tied)))?;
        Ok(histogram(&headline.label, &values).map(|grid| Self { grid, kind: ChartType::Column }))
    }

    /// `header` is the row of `sheet` at which the table stands.
    pub fn chart(&self, sheet: &str, header: u32) -> Chart {
        let (mut chart, last) = (Chart::new(self.kind), header + self.grid.rows.len() as u32);
        for (column, colour) in (1..self.grid.columns.len() as u16).zip(COLOURS) {
            let series = chart.add_series().set_name((sheet, header, column)).set_gap(20);
            series.set_categories((sheet, header + 1, 0, last, 0)).set_values((
                sheet,
                header + 1,
                column,
                last,
                column,
            ));
            let mut format = ChartFormat::new();
            format.set_line(ChartLine::new().set_color(colour)).set_solid_fill(ChartSolidFill::new().set_color(colour));
            series.set_format(&mut format);
        }
        chart.title().set_name(&self.grid.caption);
        chart.x_axis().set_name(&self.grid.columns[0].0);
        chart.legend().set_position(ChartLegendPosition::Bottom);
        chart
    }
}

/// A bin holds its upper edge, so that a score of 1 ends the last.
fn histogram(label: &str, values: &[f64]) -> Option<Grid> {
    let (least, greatest) = (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
    let step = round_step((greatest - least).max(greatest.abs() * 1e-3).max(1e-6) / BINS);
    let bin_of = |value: f64| tied(value / step).ceil();
    let mut counts = vec![0; (bin_of(greatest) - bin_of(least)) as usize + 1];
    values.iter().for_each(|&value| counts[(bin_of(value) - bin_of(least)) as usize] += 1);
    let mut grid = Grid::new("Distribution of scores", [(label, Style::Name), ("Number", Style::Number)]);
    let row = |(bin, count)| {
        vec![Entry::Text(format!("up to {}", amount((bin_of(least) + bin as f64) * step))), Entry::count(count)]
    };
    grid.rows = counts.into_iter().enumerate().map(row).collect();
    Some(grid)
}
