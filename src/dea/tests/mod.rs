//! The engine: its procedures, and its scores on awkward numbers.

mod effort;
mod numbers;
mod procedures;
