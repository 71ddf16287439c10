//! The parts against plainly written full-size LPs, each on its own terms, and all together in [`conformance`].

mod bootstrap;
#[cfg(feature = "service")]
mod categories;
#[cfg(feature = "service")]
mod conformance;
mod dynamic;
#[cfg(feature = "service")]
mod exact_cases;
#[cfg(feature = "service")]
mod indices;
#[cfg(feature = "service")]
mod influence;
mod models;
mod networks;
mod panels;
mod rankings;
#[cfg(feature = "service")]
mod sentences;
mod technologies;
mod weights;
#[cfg(feature = "service")]
mod worked_examples;
