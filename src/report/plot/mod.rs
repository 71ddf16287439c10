//! Plots as SVG that stands alone: no script, no style sheet and no outside font.
//!
//! `canvas` holds the look that they share, `axis` the scales and ticks, and `bars` and
//! [`LineChart`] two general kinds of chart. A job's five plots are built from those. Each is laid
//! out for the width it is given, and its size does not grow with the number of units.

mod axis;
mod bars;
mod canvas;
mod envelope;
mod frontier;
mod lines;
mod numbers;
mod peers;
mod scatter;
mod scores;
mod work;

pub use axis::Axis;
pub use canvas::{DEFAULT_WIDTH, WIDTHS};
pub use frontier::FrontierPlot;
pub use lines::{LineChart, Series};
pub use numbers::count;
pub use peers::PeersPlot;
pub use scores::ScoresPlot;
pub use work::{growth, steps};

#[cfg(test)]
mod tests;
