//! A spec checked against a table and run to results: shared by the service and `hullmark run`.

mod outcome;
mod plan;
mod record;
mod spec;

pub use outcome::{Frontier, FrontierUnit, Outcome, Results, Summary};
pub use plan::Plan;
pub use record::{Extra, Layout, Peer, RECORD_FORMAT, Record};
pub use spec::{Bootstrap, Direction, Spec};
