//! Axes. An [`Axis`] says what is wanted; fitted to the data it becomes a [`Scale`], which plotters draws.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::wording::numbers::short;

/// Enough to tell neighbouring ticks apart, and few enough to hide rounding error.
const TICK_DIGITS: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct Axis {
    label: String,
    logarithmic: bool,
    /// Starts at zero and has only whole ticks.
    counts: bool,
    ticks: Option<Vec<(f64, String)>>,
}

#[derive(Clone, Debug)]
pub struct Scale {
    pub label: String,
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// Values that are not positive are left out.
    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn counts(label: impl Into<String>) -> Self {
        Self { counts: true, ..Self::linear(label) }
    }

    /// These ticks and labels in place of round numbers.
    pub fn with_ticks(self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { ticks: Some(ticks.into_iter().collect()), ..self }
    }

    pub fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    /// A scale that holds the values with a little room, and has about `intervals` between its ticks.
    pub fn fit(&self, values: impl IntoIterator<Item = f64>, intervals: u32) -> Scale {
        let (low, high) = extent(values.into_iter().filter(|&value| self.shows(value))).unwrap_or((1.0, 1.0));
        let (low, high) = if self.logarithmic {
            let room = (high / low).powf(0.04).max(1.1);
            (low / room, high * room)
        } else if self.counts {
            (0.0, high.max(1.0) * 1.04)
        } else {
            let room = if high > low { (high - low) * 0.05 } else { (high.abs() * 0.5).max(0.5) };
            // Zero belongs on the axis when that costs little.
            (if (0.0..high * 0.3).contains(&low) { 0.0 } else { low - room }, high + room)
        };
        self.between(low, high, intervals)
    }

    pub fn between(&self, low: f64, high: f64, intervals: u32) -> Scale {
        let ticks = self.ticks.clone().unwrap_or_else(|| {
            let values = match self.logarithmic && high / low > 8.0 {
                true => powers(low, high, intervals),
                false => {
                    let step = round_step((high - low) / f64::from(intervals));
                    multiples(low, high, if self.counts { step.max(1.0) } else { step })
                }
            };
            values.into_iter().map(|value| (value, short(value, TICK_DIGITS))).collect()
        });
        let ticks = ticks.into_iter().filter(|(value, _)| within(*value, low, high)).collect();
        Scale { label: self.label.clone(), low, high, logarithmic: self.logarithmic, ticks }
    }
}

/// The least and the greatest.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// The least of 1, 2, 5, 10, 20… or their tenths that is no less than `rough`.
pub fn round_step(rough: f64) -> f64 {
    let decade = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|lead| lead * decade).find(|&step| step >= rough * 0.999).unwrap_or(10.0 * decade)
}

fn within(value: f64, low: f64, high: f64) -> bool {
    let rounding = value.abs() * 1e-12;
    (low - rounding..=high + rounding).contains(&value)
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let first = (low / step).floor();
    (0..64).map(|index| (first + f64::from(index)) * step).filter(|&value| within(value, low, high)).collect()
}

fn powers(low: f64, high: f64, intervals: u32) -> Vec<f64> {
    let decades_per_tick = (high.log10() - low.log10()) / f64::from(intervals);
    let leads: &[f64] = if decades_per_tick < 0.4 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let exponents = (low.log10().floor() as i32..=high.log10().ceil() as i32).step_by(decades_per_tick.ceil() as usize);
    exponents.flat_map(|exponent| leads.iter().map(move |lead| lead * 10f64.powi(exponent))).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let position = |value: f64| if self.logarithmic { value.ln() } else { value };
        let share = (position(*value) - position(self.low)) / (position(self.high) - position(self.low));
        start + (share.clamp(0.0, 1.0) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_minor = hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| !is_minor).map(|(value, _)| *value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(tick, _)| tick == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
