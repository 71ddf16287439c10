//! Points on a chart, in a number of shapes that is bounded by its area.

use std::collections::HashSet;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Chart, Drawn, INK, PLAIN, clipped, text_width};

/// Across and up.
pub type Point = (f64, f64);

/// Past this many, points are drawn as a map of their density.
const MAX_DOTS: usize = 3000;
/// The cells of that map, across the chart, and the shades that they take.
const CELLS: i32 = 120;
const SHADES: f64 = 6.0;
const SPARSE: RGBColor = RGBColor(0xCF, 0xDA, 0xE6);
const DENSE: RGBColor = RGBColor(0x4A, 0x68, 0x8C);

pub fn cloud(canvas: &Canvas, chart: &Chart, points: &[Point]) -> Drawn {
    if points.len() > MAX_DOTS {
        return density(canvas, chart, points);
    }
    let radius = if points.len() > 300 { 2 } else { 4 };
    pixels(chart, points).try_for_each(|pixel| canvas.area.draw(&Circle::new(pixel, radius, PLAIN.mix(0.85).filled())))
}

/// Points that stand out from the cloud.
pub fn dots(canvas: &Canvas, chart: &Chart, points: &[Point], colour: RGBColor) -> Drawn {
    let radius = if points.len() > 60 { 3 } else { 4 };
    pixels(chart, points).try_for_each(|pixel| {
        canvas.area.draw(&Circle::new(pixel, radius + 1, WHITE.filled()))?;
        canvas.area.draw(&Circle::new(pixel, radius, colour.filled()))
    })
}

/// Names `corners` of a rising line above it where they fit, and `inner` points to their right. A name
/// that would cover one of the `cloud` or another name is left out.
pub fn labels<'a>(
    canvas: &Canvas,
    chart: &Chart,
    cloud: &[Point],
    corners: impl Iterator<Item = (Point, &'a str)>,
    inner: impl Iterator<Item = (Point, &'a str)>,
) -> Drawn {
    let (across, _) = chart.plotting_area().get_pixel_range();
    // The left end, right end and middle height of each thing that is in the way.
    let mut taken: Vec<_> = pixels(chart, cloud).map(|(x, y)| (x - 3, x + 3, y)).collect();
    for ((point, name), is_inner) in corners.map(|named| (named, false)).chain(inner.map(|named| (named, true))) {
        let (x, y) = chart.backend_coord(&point);
        let name = clipped(name, canvas.width / 4);
        let width = text_width(&name);
        let is_free = |&(_, left, middle): &(HPos, i32, i32)| {
            let covers =
                |&(start, end, at): &(i32, i32, i32)| (at - middle).abs() < 10 && left <= end && start <= left + width;
            across.start < left && left + width < across.end && !taken.iter().any(covers)
        };
        let (above, beside) = ((HPos::Right, x - 6 - width, y - 11), (HPos::Left, x + 9, y + 5));
        let places = if is_inner { [beside, above] } else { [above, beside] };
        if let Some((anchor, left, middle)) = places.into_iter().find(is_free) {
            canvas.text(&name, INK, anchor, (if left < x { left + width } else { left }, middle))?;
            taken.extend([middle - 5, middle + 5].map(|at| (left - 6, left + width + 6, at)));
        }
    }
    Ok(())
}

/// The colour this share of the way from one to another.
pub fn blend(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let channel = |from: u8, to: u8| (f64::from(from) + (f64::from(to) - f64::from(from)) * share).round() as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}

/// Each pixel on which a point falls, once.
fn pixels(chart: &Chart, points: &[Point]) -> impl Iterator<Item = (i32, i32)> {
    let mut seen = HashSet::new();
    points.iter().map(|point| chart.backend_coord(point)).filter(move |&pixel| seen.insert(pixel))
}

fn density(canvas: &Canvas, chart: &Chart, points: &[Point]) -> Drawn {
    let (across, down) = chart.plotting_area().get_pixel_range();
    let cell = ((across.end - across.start) / CELLS).max(3);
    let (columns, rows) = ((across.end - across.start) / cell + 1, (down.end - down.start) / cell + 1);
    let mut counts = vec![0u32; (columns * rows) as usize];
    for (x, y) in points.iter().map(|point| chart.backend_coord(point)) {
        let (column, row) = ((x - across.start) / cell, (down.end - 1 - y) / cell);
        counts[(row.clamp(0, rows - 1) * columns + column.clamp(0, columns - 1)) as usize] += 1;
    }
    let most = f64::from(counts.iter().copied().max().unwrap_or(0));
    let shade = |count: &u32| (f64::from(*count).ln_1p() / most.ln_1p() * SHADES).ceil();
    for (row, counts) in (0..).zip(counts.chunks(columns as usize)) {
        let (mut left, bottom) = (across.start, down.end - 1 - row * cell);
        for run in counts.chunk_by(|one, next| shade(one) == shade(next)) {
            let right = left + run.len() as i32 * cell;
            if run[0] > 0 {
                let colour = blend(SPARSE, DENSE, (shade(&run[0]) - 1.0) / (SHADES - 1.0));
                canvas.area.draw(&Rectangle::new([(left, bottom - cell), (right, bottom)], colour.filled()))?;
            }
            left = right;
        }
    }
    Ok(())
}
