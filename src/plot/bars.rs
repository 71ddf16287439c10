//! Horizontal bars, each with its name before it and its value after it.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Drawn, INK, MARGIN, MUTED, PLAIN, clipped, heading_height, text_width, usual_height};

/// The distance from one bar to the next, in pixels.
const MIN_BAR_PITCH: i32 = 20;
const GREATEST_PITCH: i32 = 44;

pub struct Bar {
    pub name: String,
    pub value: f64,
    /// The value in words.
    pub caption: String,
    pub colour: RGBColor,
}

/// The height of a plot with this subtitle, a legend and this many rows.
pub fn height(width: u32, subtitle: &str, rows: usize) -> u32 {
    let heading = heading_height(width, subtitle) + MARGIN;
    usual_height(width).max((heading + MIN_BAR_PITCH * rows as i32) as u32)
}

/// The pitch at which this many rows fill what is left of the canvas.
pub fn pitch(canvas: &Canvas, rows: usize) -> i32 {
    ((canvas.height - canvas.top - MARGIN) / rows.max(1) as i32).min(GREATEST_PITCH)
}

/// Bars start at zero, and a negative one points left.
pub fn draw(canvas: &mut Canvas, bars: &[Bar], pitch: i32) -> Drawn {
    let name_width = bars.iter().map(|bar| text_width(&bar.name)).max().unwrap_or(0).min(canvas.width / 3);
    let caption_width = bars.iter().map(|bar| text_width(&bar.caption)).max().unwrap_or(0).max(60);
    let (left, right) = (MARGIN + name_width + 10, canvas.width - MARGIN - caption_width - 6);
    let (low, high) = bars.iter().fold((0f64, 0f64), |(low, high), bar| (low.min(bar.value), high.max(bar.value)));
    let across = |value: f64| {
        left + ((value - low) / (high - low).max(f64::MIN_POSITIVE) * f64::from(right - left)).round() as i32
    };
    let (zero, first) = (across(0.0), canvas.top);
    for bar in bars {
        let (middle, half) = (canvas.top + pitch / 2, (pitch * 7 / 20).min(12));
        let (start, end) = (across(bar.value).min(zero), across(bar.value).max(zero));
        canvas.text(&clipped(&bar.name, name_width), INK, HPos::Right, (left - 10, middle))?;
        canvas.area.draw(&Rectangle::new([(start, middle - half), (end, middle + half)], bar.colour.filled()))?;
        canvas.text(&bar.caption, MUTED, HPos::Left, (end + 6, middle))?;
        canvas.top += pitch;
    }
    canvas.area.draw(&PathElement::new([(zero, first), (zero, canvas.top)], PLAIN))
}
