//! The look that every plot shares. A [`Canvas`] is filled from the top: heading, legend, then chart.

use std::ops::RangeInclusive;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Scale;
use super::figure::Figure;

pub const DEFAULT_WIDTH: u32 = 720;
pub const WIDTHS: RangeInclusive<u32> = 280..=2000;

pub const INK: RGBColor = RGBColor(0x14, 0x25, 0x36);
pub const MUTED: RGBColor = RGBColor(0x56, 0x66, 0x76);
pub const GRID: RGBColor = RGBColor(0xE6, 0xEB, 0xF0);
/// The frontier and the units on it.
pub const ACCENT: RGBColor = RGBColor(0x0B, 0x7A, 0x75);
/// Every other unit.
pub const PLAIN: RGBColor = RGBColor(0x9D, 0xB2, 0xC9);
/// For series, in an order that stays distinct under the common kinds of colour blindness.
pub const PALETTE: [RGBColor; 8] = [
    ACCENT,
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x2B, 0x4C, 0xA8),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    INK,
    RGBColor(0x8A, 0x94, 0x9E),
];

pub const MARGIN: i32 = 18;
/// The size of all text but the title, and the distance between its lines, in pixels.
pub const TEXT: f64 = 12.0;
pub const LINE: i32 = 18;
const TITLE: f64 = 15.0;
const FONT: &str = "Inter, Segoe UI, Helvetica, Arial, sans-serif";

pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

pub struct Canvas<'a> {
    pub area: DrawingArea<SVGBackend<'a>, Shift>,
    pub width: i32,
    pub height: i32,
    /// Where the space that is still free begins.
    pub top: i32,
}

/// How an entry of the legend is drawn.
#[derive(Clone, Copy)]
pub enum Mark {
    Square,
    Dot,
    Line,
}

/// The height of a plot whose content does not decide it.
pub fn usual_height(width: u32) -> u32 {
    (width * 3 / 5).clamp(400, 720)
}

/// The room that a title, this subtitle and a legend take.
pub fn heading_height(width: u32, subtitle: &str) -> i32 {
    82 + LINE * wrapped(subtitle, width as i32 - 2 * MARGIN).len() as i32
}

/// A figure with this heading, and below it whatever `draw` draws.
pub fn render(size: (u32, u32), title: &str, subtitle: &str, draw: impl FnOnce(&mut Canvas) -> Drawn) -> Figure {
    let (heading, below_heading) = elements(size, MARGIN, |canvas| canvas.heading(title, subtitle));
    let (body, _) = elements(size, below_heading, draw);
    Figure { size, heading, heading_height: (below_heading - MARGIN) as u32, body }
}

/// Stands in for a plot that has nothing to show. Its words are all that it has, so they stay when titles are left out.
pub fn notice(width: u32, title: &str, reason: &str) -> Figure {
    let size = (width, 120);
    let (body, _) = elements(size, MARGIN, |canvas| canvas.heading(title, reason));
    Figure { size, heading: String::new(), heading_height: 0, body }
}

/// The SVG elements that `draw` makes from `top` down, and where the free space then begins.
fn elements(size: (u32, u32), top: i32, draw: impl FnOnce(&mut Canvas) -> Drawn) -> (String, i32) {
    let mut svg = String::new();
    let drawn = {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let mut canvas = Canvas { area, width: size.0 as i32, height: size.1 as i32, top };
        draw(&mut canvas).and_then(|()| canvas.area.present()).map(|()| canvas.top)
    };
    let top = drawn.expect("drawing into a string cannot fail");
    let inside = svg.split_once('\n').and_then(|(_, rest)| rest.trim_end().strip_suffix("</svg>"));
    (inside.expect("Plotters gives the root's two tags a line each").into(), top)
}

impl<'a> Canvas<'a> {
    fn heading(&mut self, title: &str, subtitle: &str) -> Drawn {
        let room = self.width - 2 * MARGIN;
        let bold = TextStyle::from(font(TITLE).style(FontStyle::Bold)).color(&INK).pos(Pos::new(HPos::Left, VPos::Top));
        self.area.draw_text(&clipped(title, (f64::from(room) * TEXT / TITLE) as i32), &bold, (MARGIN, self.top))?;
        self.top += 30;
        for line in wrapped(subtitle, room) {
            self.text(&line, MUTED, HPos::Left, (MARGIN, self.top))?;
            self.top += LINE;
        }
        Ok(())
    }

    /// One line, whose middle is at the height of `at`.
    pub fn text(&self, text: &str, colour: RGBColor, anchor: HPos, at: (i32, i32)) -> Drawn {
        let style = font(TEXT).color(&colour).pos(Pos::new(anchor, VPos::Center));
        self.area.draw_text(&clipped(text, self.width - MARGIN), &style, at)
    }

    pub fn legend(&mut self, entries: &[(Mark, RGBColor, &str)]) -> Drawn {
        let mut left = MARGIN;
        self.top += 4;
        for &(mark, colour, name) in entries {
            let width = 18 + text_width(name);
            if left > MARGIN && left + width > self.width - MARGIN {
                (left, self.top) = (MARGIN, self.top + LINE);
            }
            let middle = self.top;
            let block = |half| Rectangle::new([(left, middle - half), (left + 12, middle + half)], colour.filled());
            match mark {
                Mark::Square => self.area.draw(&block(5))?,
                Mark::Line => self.area.draw(&block(1))?,
                Mark::Dot => self.area.draw(&Circle::new((left + 6, middle), 4, colour.filled()))?,
            }
            self.text(name, INK, HPos::Left, (left + 18, middle))?;
            left += width + 12;
        }
        self.top += LINE;
        Ok(())
    }

    /// About how many intervals between ticks there is room for, across and up.
    pub fn intervals(&self) -> (u32, u32) {
        ((self.width / 70).clamp(5, 12) as u32, (self.height / 65).clamp(4, 10) as u32)
    }

    /// Draws a grid and labelled axes in the space that is left.
    pub fn chart(&self, x: &Scale, y: &Scale) -> Drawn<Chart<'_, 'a>> {
        let tick_width = y.ticks.iter().map(|(_, label)| text_width(label)).max().unwrap_or(0);
        let mut chart = ChartBuilder::on(&self.area)
            .margin_top(self.top + 6)
            .margin_right(MARGIN + 6)
            .margin_bottom(12)
            .margin_left(MARGIN - 4)
            .x_label_area_size(42)
            .y_label_area_size(tick_width + 30)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(GRID)
            .axis_style(PLAIN)
            .set_all_tick_mark_size(4)
            .label_style(font(TEXT).color(&MUTED))
            .axis_desc_style(font(TEXT).color(&INK))
            .x_desc(clipped(&x.label, self.width - tick_width - 70))
            .y_desc(clipped(&y.label, self.height - self.top - 54))
            .draw()?;
        Ok(chart)
    }
}

fn font(pixels: f64) -> FontDesc<'static> {
    // Plotters divides every size by this.
    (FONT, pixels * 1.24).into_font()
}

/// A guess in pixels, since the reader's fonts are not known.
pub fn text_width(text: &str) -> i32 {
    (text.chars().map(character_width).sum::<f64>()).ceil() as i32
}

fn character_width(character: char) -> f64 {
    TEXT * match character {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' => 0.29,
        'f' | 'r' | 't' | '(' | ')' | '/' => 0.39,
        'm' | 'w' | 'M' | 'W' | '%' => 0.9,
        '\u{1100}'.. => 1.0,
        _ if character.is_uppercase() => 0.7,
        _ => 0.61,
    }
}

/// Cut to `room` pixels, and without the characters that XML forbids. Plotters escapes the rest.
pub fn clipped(text: &str, room: i32) -> String {
    let allowed = |character: char| !character.is_control() && !matches!(character, '\u{FFFE}' | '\u{FFFF}');
    let text: String = text.chars().map(|character| if allowed(character) { character } else { ' ' }).collect();
    if text_width(&text) <= room {
        return text;
    }
    let mut used = character_width('…');
    let kept = text.chars().take_while(|&character| {
        used += character_width(character);
        used <= f64::from(room)
    });
    kept.chain(['…']).collect()
}

pub fn wrapped(text: &str, room: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(line) + text_width(" ") + text_width(word) <= room => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}
