//! Plots as SVG that stands alone: no script, no style sheet and no outside font.
//!
//! `canvas` holds the look that they share, `axis` the scales and ticks, and `bars`, `ranges` and
//! [`LineChart`] three general kinds of chart. Each [`Plot`] of a job is built from those. It is laid
//! out for the width it is given, and its size does not grow with the number of units.

mod axis;
mod bars;
mod canvas;
mod envelope;
mod frontier;
mod groups;
mod intervals;
mod kind;
mod lines;
mod options;
mod peers;
mod pooling;
mod ranges;
mod savings;
mod scatter;
mod scores;
mod spread;
mod terms;
mod trend;
mod work;

pub use super::numbers::count;
pub use axis::{Axis, round_step};
pub use canvas::DEFAULT_WIDTH;
pub use frontier::FrontierPlot;
pub use kind::Plot;
pub use lines::{LineChart, Series};
pub use options::PlotOptions;
pub use work::{growth, steps};

#[cfg(test)]
mod tests;
