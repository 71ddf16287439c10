//! The drawing of plots. It knows nothing of DEA.
//!
//! [`canvas`] holds the look that all plots share, and [`axis`] the scales and ticks. [`bars`], [`ranges`], [`scatter`] and
//! [`LineChart`] are the general kinds of chart. Each gives a [`Figure`], which is laid out for the width that was asked for,
//! and is written as SVG, PNG or PDF.

pub mod axis;
pub mod bars;
pub mod canvas;
mod figure;
mod fonts;
mod lines;
pub mod ranges;
pub mod scatter;

pub use axis::{Axis, round_step};
pub use canvas::DEFAULT_WIDTH;
pub use figure::{Figure, ImageFormat};
pub use lines::{LineChart, Series};
