//! Results as JSON, CSV, xlsx and SVG.
