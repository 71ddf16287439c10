//! The engine: its procedures, and its scores on awkward numbers.

mod numbers;
mod procedures;
