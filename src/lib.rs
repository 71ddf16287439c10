//! Data Envelopment Analysis that finds the frontier first.
//!
//! Hullmark is mostly a service and a command line. As a library it offers every model, through
//! [`Dea`]:
//!
//! ```
//! use hullmark::{Class, Dea, Rts};
//!
//! let scores = Dea::new()
//!     .input("staff", [2.0, 4.0, 4.0])
//!     .output("loans", [2.0, 6.0, 3.0])
//!     .rts(Rts::Crs)
//!     .run()?;
//!
//! assert_eq!(scores.frontier, [1]);
//! let third = &scores.units[2];
//! assert_eq!(third.class, Some(Class::Inefficient));
//! assert!((third.efficiency.unwrap() - 0.5).abs() < 1e-9);
//! // Half of the second unit makes as many loans with half the staff.
//! assert_eq!(third.peers[0].unit, 1);
//! assert!((third.targets[0] - 2.0).abs() < 1e-9);
//! # Ok::<(), hullmark::Error>(())
//! ```
//!
//! [`Dea::option`] takes any option of a job's spec, and a [`Watch`] follows or cancels a long run.
//! With `default-features = false` the crate builds without the service and the command line.
//! `docs/architecture.md` maps what is inside.

#![deny(unsafe_code)]
// Some of the core serves only the service, and the default build checks that none of it is dead.
#![cfg_attr(not(feature = "service"), allow(dead_code, unused_imports))]

mod analysis;
#[cfg(feature = "service")]
mod api;
#[doc(hidden)]
pub mod binding;
#[cfg(feature = "service")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "service")]
mod containment;
mod dea;
#[cfg(feature = "service")]
mod fault;
#[cfg(feature = "service")]
mod jobs;
mod library;
mod lp;
mod options;
mod parts;
mod plot;
mod problem;
#[cfg(feature = "service")]
mod quota;
mod record;
mod report;
#[cfg(feature = "service")]
mod store;
#[cfg(feature = "service")]
mod study;
mod table;
#[cfg(test)]
mod testing;
#[cfg(feature = "service")]
mod verify;
mod wording;

pub use dea::{Class, Orientation, Procedure, Rts, Solver, Status};
pub use library::{Dea, Error, Peer, Progress, Regression, Scores, Term, Unit, Watch};
