//! The workbook's chart: the lines that one of the job's parts offers, and else the distribution of scores.

use rust_xlsxwriter::{Chart, ChartFormat, ChartLegendPosition, ChartLine, ChartSolidFill, ChartType};

use crate::parts::evidence::{Attribute, Entry, Excerpt, FinishedJob, Header};
use crate::parts::exhibit::InWorkbook;
use crate::plot::round_step;
use crate::problem::Problem;
use crate::report::tables;
use crate::wording::numbers::{Style, amount, tied};

/// About this many bars.
const BINS: f64 = 12.0;
/// Of more points than this a chart in a sheet shows nothing.
const MAX_CHARTED_POINTS: usize = 500;
/// Those of the plots.
const COLOURS: [u32; 4] = [0x0B7A75, 0xD55E00, 0x2B4CA8, 0xCC79A7];

/// A table whose first column names the points, and whose others are series.
pub struct Charted {
    pub table: Excerpt,
    kind: ChartType,
}

impl Charted {
    /// Absent if there is no score to show.
    pub fn of(job: &FinishedJob) -> Result<Option<Self>, Problem> {
        for declared in tables::readable(job).into_iter().filter(|table| table.in_workbook == InWorkbook::Chart) {
            let table = (declared.make)(job, None)?.excerpt(MAX_CHARTED_POINTS)?;
            if job.summary.scored > 0 && table.rows.len() >= 2 && table.omitted == 0 {
                return Ok(Some(Self { table, kind: ChartType::Line }));
            }
        }
        let headline = Attribute::headline(job);
        let mut values = Vec::new();
        job.each_record(|record| values.extend(headline.number(record).map(tied)))?;
        Ok(histogram(&headline.label, &values).map(|table| Self { table, kind: ChartType::Column }))
    }

    /// `header` is the row of `sheet` at which the table stands.
    pub fn chart(&self, sheet: &str, header: u32) -> Chart {
        let (mut chart, last) = (Chart::new(self.kind), header + self.table.rows.len() as u32);
        for (column, colour) in (1..self.table.columns.len() as u16).zip(COLOURS) {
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
        chart.title().set_name(&self.table.title);
        chart.x_axis().set_name(&self.table.columns[0].label);
        chart.legend().set_position(ChartLegendPosition::Bottom);
        chart
    }
}

/// A bin holds its upper edge, so that a score of 1 ends the last.
fn histogram(label: &str, values: &[f64]) -> Option<Excerpt> {
    let (least, greatest) = (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
    let step = round_step((greatest - least).max(greatest.abs() * 1e-3).max(1e-6) / BINS);
    let bin_of = |value: f64| tied(value / step).ceil();
    let mut counts = vec![0; (bin_of(greatest) - bin_of(least)) as usize + 1];
    values.iter().for_each(|&value| counts[(bin_of(value) - bin_of(least)) as usize] += 1);
    let columns = vec![Header::new("bin", label, Style::Name), Header::new("count", "Number", Style::Number)];
    let row = |(bin, count)| {
        vec![Entry::Text(format!("up to {}", amount((bin_of(least) + bin as f64) * step))), Entry::count(count)]
    };
    let rows = counts.into_iter().enumerate().map(row).collect();
    Some(Excerpt { title: "Distribution of scores".into(), columns, rows, ..Excerpt::default() })
}
