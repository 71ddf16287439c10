//! Line charts.

use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{Mark, PALETTE, render, usual_height};
use super::figure::Figure;

/// A series with more points than this is a bare line, as is one that goes in steps.
const MAX_DOTS: usize = 60;

pub struct LineChart {
    pub title: String,
    /// Wrapped under the title; may be empty.
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    /// Named in a legend when there are several.
    pub series: Vec<Series>,
}

pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

impl LineChart {
    pub fn figure(&self, width: u32) -> Figure {
        let coloured = || self.series.iter().zip(PALETTE.into_iter().cycle());
        render((width, usual_height(width)), &self.title, &self.subtitle, |canvas| {
            if self.series.len() > 1 {
                let entries: Vec<_> = coloured().map(|(series, colour)| (Mark::Line, colour, &*series.name)).collect();
                canvas.legend(&entries)?;
            }
            let (across, up) = canvas.intervals();
            let points = || self.series.iter().flat_map(|series| self.shown(series));
            let x = self.x.fit(points().map(|(x, _)| x), across);
            let y = self.y.fit(points().map(|(_, y)| y), up);
            let mut chart = canvas.chart(&x, &y)?;
            for (series, colour) in coloured() {
                chart.draw_series(LineSeries::new(self.shown(series), colour.stroke_width(2)))?;
                let has_steps = series.points.windows(2).any(|pair| pair[0].0 == pair[1].0);
                if series.points.len() <= MAX_DOTS && !has_steps {
                    chart.draw_series(self.shown(series).map(|point| Circle::new(point, 3, colour.filled())))?;
                }
            }
            Ok(())
        })
    }

    /// One document with the charts two abreast.
    pub fn panels(charts: &[Self], width: u32) -> String {
        let each = width / 2;
        let place = |index: usize| (index as u32 % 2 * each, index as u32 / 2 * usual_height(each));
        let (width, height) = (if charts.len() == 1 { each } else { width }, place(charts.len() + 1).1);
        let mut svg = format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             xmlns=\"http://www.w3.org/2000/svg\">\n<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n"
        );
        for (index, chart) in charts.iter().enumerate() {
            svg += &format!("<g transform=\"translate{:?}\">\n{}</g>\n", place(index), chart.figure(each).svg(true));
        }
        svg + "</svg>\n"
    }

    fn shown(&self, series: &Series) -> impl Iterator<Item = (f64, f64)> {
        series.points.iter().copied().filter(|&(x, y)| self.x.shows(x) && self.y.shows(y))
    }
}
