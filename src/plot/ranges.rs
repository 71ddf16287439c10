//! Ranges on one scale, a row to each, with its name before it and a caption after it.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::{Canvas, Drawn, GRID, INK, LINE, MARGIN, MUTED, clipped, heading_height, text_width};

/// Room for the ticks and the label of the scale, in pixels.
const FOOT: i32 = 2 * LINE + MARGIN;
/// On a narrow plot the ranges need the room more than the captions do.
const MIN_SCALE_WIDTH: i32 = 110;

pub struct Range {
    pub name: String,
    pub ends: (f64, f64),
    /// Drawn as a dot.
    pub middle: f64,
    /// Drawn as a box.
    pub inner: Option<(f64, f64)>,
    /// Drawn as a small dark dot.
    pub beside: Option<f64>,
    pub caption: String,
    pub colour: RGBColor,
}

/// The height of a plot with this subtitle, a legend and this many rows.
pub fn height(width: u32, subtitle: &str, rows: usize) -> u32 {
    let pitch = if rows <= 12 { 32 } else { 17 };
    (heading_height(width, subtitle) + pitch * rows as i32 + FOOT) as u32
}

/// `marked` is a value that gets a line across the rows.
pub fn draw(canvas: &mut Canvas, ranges: &[Range], label: &str, marked: Option<f64>) -> Drawn {
    let widest = |text: fn(&Range) -> &String| ranges.iter().map(|range| text_width(text(range))).max().unwrap_or(0);
    let name_width = widest(|range| &range.name).min(canvas.width / 3);
    let (left, edge) = (MARGIN + name_width + 14, canvas.width - MARGIN);
    let right = Some(edge - widest(|range| &range.caption) - 14).filter(|right| right - left >= MIN_SCALE_WIDTH);
    let (has_captions, right) = (right.is_some(), right.unwrap_or(edge));

    let values = ranges.iter().flat_map(|it| [it.ends.0, it.ends.1, it.middle].into_iter().chain(it.beside));
    let scale = Axis::linear(label).fit(values.chain(marked), ((right - left) / 60).clamp(2, 10) as u32);
    let across = |value: f64| scale.map(&value, (left, right));
    let pitch = (canvas.height - canvas.top - FOOT) / ranges.len().max(1) as i32;
    let (top, bottom) = (canvas.top, canvas.top + pitch * ranges.len() as i32);
    for (value, text) in &scale.ticks {
        canvas.area.draw(&PathElement::new([(across(*value), top), (across(*value), bottom)], GRID))?;
        canvas.text(text, MUTED, HPos::Center, (across(*value), bottom + 10))?;
    }
    canvas.text(label, INK, HPos::Center, (left.midpoint(right), bottom + 10 + LINE))?;
    if let Some(at) = marked.map(across) {
        canvas.area.draw(&PathElement::new([(at, top), (at, bottom)], MUTED))?;
    }

    for (row, range) in (0..).zip(ranges) {
        let level = top + row * pitch + pitch / 2;
        let at = |value: f64| (across(value), level);
        canvas.text(&clipped(&range.name, name_width), INK, HPos::Right, (left - 14, level))?;
        canvas.area.draw(&PathElement::new([at(range.ends.0), at(range.ends.1)], range.colour.stroke_width(2)))?;
        if let Some((from, to)) = range.inner {
            let corners = [(across(from), level - pitch / 3), (across(to), level + pitch / 3)];
            canvas.area.draw(&Rectangle::new(corners, range.colour.mix(0.3).filled()))?;
        }
        canvas.area.draw(&Circle::new(at(range.middle), 4, range.colour.filled()))?;
        if let Some(value) = range.beside {
            canvas.area.draw(&Circle::new(at(value), 2, INK.filled()))?;
        }
        if has_captions {
            canvas.text(&range.caption, MUTED, HPos::Left, (right + 14, level))?;
        }
    }
    Ok(())
}
