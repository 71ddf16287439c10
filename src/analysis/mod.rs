//! A spec checked against a table and run to results: shared by the service and `hullmark run`.
//!
//! [`Plan::new`] takes a [`Spec`] through three checks: `rules` (do its fields go together?),
//! `columns` (does the table have them?) and `soundness` (can the model use those numbers?).
//! [`Plan::run`] hands each period to the engine, and packs its scores into an [`Outcome`].

mod chronology;
mod collect;
mod columns;
mod execute;
mod outcome;
mod periods;
mod plan;
mod record;
mod rules;
mod soundness;
mod spec;
#[cfg(test)]
mod tests;

pub use crate::dea::Extra;
pub use crate::dea::models::Bootstrap;
pub use chronology::order as period_order;
pub use outcome::{Frontier, FrontierUnit, Outcome, Results, Summary};
pub use plan::Plan;
pub use record::{Layout, Peer, RECORD_FORMAT, Record};
pub use spec::{Direction, Spec};
