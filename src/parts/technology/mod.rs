//! Technology: what a job assumes to be possible, given the units that it sees.
//!
//! [`Assumptions`] turn rows into a [`Sample`] of points, and those into the engine's [`Technology`].

mod sample;

pub use sample::Sample;

use super::common::RTS;
use super::declare::{Offer, Part};
use super::setup::Setup;
use crate::dea::{Data, Role, Rts, Technology};
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub struct Assumptions {
    pub rts: Rts,
    /// By variable.
    pub roles: Vec<Role>,
    /// By variable: those that a unit cannot change, whose slacks do not count.
    pub fixed: Vec<bool>,
}

/// What the technology's own options declare.
pub const PARTS: &[fn() -> Part] = &[];

/// A measure's offer of `rts`. Productivity is measured under constant returns unless a job says otherwise.
pub fn returns_to_scale(default: Rts) -> Offer {
    RTS.or(default).or_in_index(Rts::Crs)
}

impl Assumptions {
    pub fn new(setup: &mut Setup) -> Result<Self, Problem> {
        Ok(Self {
            rts: setup.settings.get(RTS).unwrap_or_default(),
            roles: setup.variables.roles.clone(),
            fixed: setup.variables.fixed.clone(),
        })
    }

    /// Why a variable may have no negative value under these returns to scale, if it may not.
    pub fn bars_negatives(&self, variable: usize, rts: Rts) -> Option<&'static str> {
        let is_spent = self.roles[variable] != Role::Output;
        (is_spent && rts.rescales()).then_some(
            "This analysis scales units up or down, as constant returns do, which makes no sense of a negative input.",
        )
    }

    pub fn points_per_unit(&self) -> usize {
        1
    }

    /// `values` holds each variable's column, and `rows` ascend.
    pub fn sample(&self, values: &[&[f64]], rows: Vec<u32>) -> Sample {
        let data = Data::new(&self.roles, rows.len(), |unit, column| values[column][rows[unit] as usize]);
        Sample { rows, data }
    }

    pub fn technology<'a>(&self, sample: &'a Sample) -> Technology<'a> {
        Technology::new(&sample.data, self.rts)
    }
}
