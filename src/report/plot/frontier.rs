//! The units and their frontier, for one input and one output.
//!
//! With more columns than those two the picture is a projection of the technology, whose outline is
//! that of the frontier's units alone.

use plotters::prelude::*;

use super::envelope;
use super::pooling::{Period, pooled};
use crate::analysis::{Frontier, Spec};
use crate::parts::comparisons::Pooling;
use crate::parts::overview::{namer, used_rows};
use crate::parts::{Catalogue, Categories, Model, Settings, frontier_returns, measures_outputs_alone};
use crate::plot::Figure;
use crate::plot::axis::{Axis, extent};
use crate::plot::canvas::{ACCENT, Mark, PLAIN, render, usual_height};
use crate::plot::scatter::{self, Point};
use crate::problem::{Code, Problem};
use crate::table::{ColumnList, ColumnName, Table};
use crate::wording::numbers::counted;

/// Past this many, the frontier's units would hide the rest: only the outline's corners are marked.
const MAX_MARKED: usize = 400;
/// Up to this many, every unit is named.
const MAX_NAMED: usize = 15;
/// An axis is logarithmic when the greatest value is this many times the median.
const SKEW: f64 = 25.0;
const EARLIEST: RGBColor = RGBColor(0xF0, 0xC0, 0x78);

pub struct FrontierPlot<'a> {
    x_name: &'a str,
    y_name: &'a str,
    spec: &'a Spec,
    settings: Settings,
    units: Vec<Point>,
    /// Those of the units, if they are few.
    names: Vec<String>,
    /// In order of time; one without a label if the job has a single technology.
    periods: Vec<Period<'a>>,
}

impl<'a> FrontierPlot<'a> {
    /// `spec` is a job's own, with its defaults filled in. The axes are by default its first input and output.
    pub fn new(
        spec: &'a Spec,
        table: &'a Table,
        reference: Option<&'a Table>,
        frontier: &'a Frontier,
        input: Option<&ColumnName>,
        output: Option<&ColumnName>,
    ) -> Result<Self, Problem> {
        let settings = spec.settings();
        require_frontier(&settings)?;
        let x_name = axis_column(table, "input", spec.inputs.as_ref(), input)?;
        let y_name = axis_column(table, "output", spec.outputs.as_ref(), output)?;
        let points = |table: &'a Table| -> Result<_, Problem> {
            let numbers = |field, name: &str| table.numbers(table.select_one(field, &ColumnName(name.into()))?);
            let (xs, ys) = (numbers("input", x_name)?, numbers("output", y_name)?);
            Ok(move |row: usize| Some((*xs.get(row)?, *ys.get(row)?)))
        };

        let columns = variables(spec).map(|name| table.numbers(table.select_one("inputs", &ColumnName(name.clone()))?));
        let (rows, name) =
            (used_rows(&settings, table, &columns.collect::<Result<Vec<_>, _>>()?)?, namer(&settings, table)?);
        let names = rows.iter().filter(|_| rows.len() <= MAX_NAMED).map(|&row| name(row).into()).collect();
        let spanning = reference.unwrap_or(table);
        let periods = by_period(spec, spanning, &rows, frontier, points(spanning)?)?;
        let periods = pooled(periods, Pooling::of(&settings), frontier_returns(&settings));
        let units = rows.into_iter().filter_map(points(table)?).collect();
        Ok(Self { x_name, y_name, spec, settings, units, names, periods })
    }

    pub fn figure(&self, width: u32) -> Figure {
        let rts = frontier_returns(&self.settings);
        let members = || self.periods.iter().flat_map(|period| &period.members);
        let marks_all = members().count() <= MAX_MARKED && self.periods.len() == 1;
        let title = if self.dimension() > 2 { "Frontier (projection)" } else { "Frontier" };
        render((width, usual_height(width)), title, &self.subtitle(marks_all), |canvas| {
            let outline = if self.dimension() > 2 { "Outline" } else { "Frontier" };
            let mut legend = vec![(Mark::Dot, PLAIN, "Unit")];
            match &self.periods[..] {
                [first, .., last] => {
                    legend.extend([(Mark::Line, EARLIEST, &*first.label), (Mark::Line, ACCENT, &last.label)])
                }
                _ => legend.extend([(Mark::Dot, ACCENT, "On the frontier"), (Mark::Line, ACCENT, outline)]),
            }
            canvas.legend(&legend)?;

            let (across, up) = canvas.intervals();
            let points = || self.units.iter().chain(members().map(|(point, _)| point));
            let fit = |name, values: Vec<f64>, intervals| axis_for(name, &values).fit(values, intervals);
            let x = fit(self.x_name, points().map(|point| point.0).collect(), across);
            let y = fit(self.y_name, points().map(|point| point.1).collect(), up);
            let mut chart = canvas.chart(&x, &y)?;
            scatter::cloud(canvas, &chart, &self.units)?;

            for (index, Period { members, .. }) in self.periods.iter().enumerate() {
                let is_latest = index + 1 == self.periods.len();
                let share = if is_latest { 1.0 } else { index as f64 / (self.periods.len() - 1) as f64 };
                let colour = scatter::blend(EARLIEST, ACCENT, share);
                let points: Vec<_> = members.iter().map(|(point, _)| *point).collect();
                let corners = envelope::corners(&points, rts);
                chart.draw_series(LineSeries::new(envelope::line(&corners, rts, &x, &y), colour.stroke_width(2)))?;
                if is_latest {
                    scatter::dots(canvas, &chart, if marks_all { &points } else { &corners }, ACCENT)?;
                    let named = corners.iter().filter_map(|corner| members.iter().find(|(point, _)| point == corner));
                    let others = self.units.iter().copied().zip(self.names.iter().map(String::as_str));
                    let others = others.filter(|(point, _)| !corners.contains(point));
                    scatter::labels(canvas, &chart, &self.units, named.take(MAX_MARKED).copied(), others)?;
                }
            }
            Ok(())
        })
    }

    fn dimension(&self) -> usize {
        variables(self.spec).count()
    }

    fn subtitle(&self, marks_all: bool) -> String {
        let rts = frontier_returns(&self.settings).to_string().to_uppercase();
        let noun = if self.spec.period.is_some() { "observation" } else { "unit" };
        let mut subtitle = format!("{} under {rts}", counted(self.units.len(), noun));
        subtitle += match (&self.spec.reference, Pooling::of(&self.settings), self.periods.len()) {
            (Some(_), ..) => ", against the reference data.",
            (_, Pooling::All, _) => ", with all periods pooled.",
            (_, Pooling::Sequential, 2..) => ", with a line for each period and those before it.",
            (_, Pooling::Runs(1), 2..) => ", with a line for each period.",
            (_, Pooling::Runs(_), 2..) => ", with a line for each run of periods.",
            _ => ".",
        };
        let caveats = Catalogue::get().exhibits.frontier_caveats.iter().filter(|(when, _)| when.holds(&self.settings));
        subtitle.extend(caveats.flat_map(|(_, caveat)| [" ", caveat]));
        if self.dimension() > 2 {
            subtitle += &format!(" Only 2 of {} columns show, so frontier units may lie inside.", self.dimension());
            if !marks_all {
                subtitle += " Only the corners are marked.";
            }
        }
        subtitle
    }
}

/// Refuses a job that has no frontier to draw.
pub fn require_frontier(settings: &Settings) -> Result<(), Problem> {
    let reason = if Model::of(settings).has_stages() {
        "Each stage of this model has a frontier of its own, so none leads from the inputs to the outputs."
    } else if measures_outputs_alone(settings) {
        "This model has no inputs, so no frontier leads from an input to an output."
    } else {
        return Ok(());
    };
    Err(Problem::new(Code::NoResults, reason))
}

fn variables(spec: &Spec) -> impl Iterator<Item = &String> {
    [&spec.inputs, &spec.outputs, &spec.undesirable].into_iter().flatten().flat_map(|list| &list.0)
}

fn by_period<'a>(
    spec: &Spec,
    table: &'a Table,
    used_rows: &[usize],
    frontier: &'a Frontier,
    point: impl Fn(usize) -> Option<Point>,
) -> Result<Vec<Period<'a>>, Problem> {
    let column = spec.period.as_ref().map(|name| table.select_one("period", name)).transpose()?;
    let members = |rows: &[u32]| {
        let name = |row: u32| {
            frontier.units.binary_search_by_key(&(row + 1), |unit| unit.row).map(|at| &frontier.units[at].id)
        };
        rows.iter().filter_map(|&row| Some((point(row as usize)?, name(row).ok()?.as_str()))).collect()
    };
    let Some(column) = column else {
        let rows: Vec<u32> = frontier.units.iter().map(|unit| unit.row - 1).collect();
        return Ok(vec![Period { label: String::new(), members: members(&rows) }]);
    };
    // A period may have no unit on a pooled frontier, and still has its place in a window.
    let rows = used_rows.iter().filter(|&&row| !table.is_missing(column, row)).map(|&row| row as u32);
    Ok(Categories::of(table, column, rows)
        .into_periods()
        .map(|(label, rows)| Period { label, members: members(&rows) })
        .collect())
}

/// The name of the column to plot, which must be among the job's.
fn axis_column<'a>(
    table: &'a Table,
    field: &str,
    among: Option<&'a ColumnList>,
    chosen: Option<&ColumnName>,
) -> Result<&'a str, Problem> {
    let among = among.map_or(&[][..], |list| &list.0);
    let name = match chosen {
        Some(chosen) => Some(&table.description().columns[table.select_one(field, chosen)?].name),
        None => among.first(),
    };
    name.filter(|name| among.contains(name)).map(String::as_str).ok_or_else(|| {
        Problem::field(Code::InvalidValue, field, format!("`{field}` must be one of the job's: {}", among.join(", ")))
    })
}

/// Logarithmic where a few large units would crowd the rest into a corner.
fn axis_for(name: &str, values: &[f64]) -> Axis {
    let Some((least, greatest)) = extent(values.iter().copied()) else { return Axis::linear(name) };
    let small = values.iter().filter(|&&value| value * SKEW < greatest).count();
    match least > 0.0 && 2 * small > values.len() {
        true => Axis::logarithmic(format!("{name} (log scale)")),
        false => Axis::linear(name),
    }
}
