//! Phase 1: the procedures that find a technology's frontier, a file each.
//!
//! They share two building blocks. `hull` grows a partial frame, for BuildHull and `auto`. `boundary` keeps the units
//! that have φ ≤ 1 against a reference set, for EHD, HD, RBE, the standard method and reference searching.

mod auto;
mod boundary;
mod buildhull;
mod ehd;
mod hd;
mod hull;
mod lexicographic;
mod reference_search;
mod standard;
mod undominated;

use self::boundary::Boundary;
pub use self::standard::Judge;
use super::{Frontier, Halt, Init, Inner, Order, Procedure, Rts, Run, Technology};

/// A procedure, and the parameters of all of them.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub procedure: Procedure,
    /// BuildHull: the order in which units are tested.
    pub order: Order,
    /// BuildHull: the seed of a random order.
    pub seed: u64,
    /// BuildHull: the first partial frame.
    pub init: Init,
    /// EHD: the size of the subset of step 1. By default ⌊√n⌋.
    pub subset_size: Option<usize>,
    /// HD: the most units in a block of the first level.
    pub block_size: usize,
    /// HD: the factor by which the block size grows from level to level.
    pub block_growth: f64,
    /// HD: if more than this share of a level's units survive, the next level is the last.
    pub switch_point: f64,
    /// EHD and HD: how the frontier of a subset or a block is found.
    pub inner: Inner,
    /// Reference searching: the most units that join a sample at once.
    pub batch_size: usize,
}

impl Default for Method {
    fn default() -> Self {
        Self {
            procedure: Procedure::default(),
            order: Order::default(),
            seed: 1,
            init: Init::default(),
            subset_size: None,
            block_size: 250,
            block_growth: 1.5,
            switch_point: 0.8,
            inner: Inner::default(),
            batch_size: 100,
        }
    }
}

impl Method {
    /// The frontier of `units`, which are in ascending order.
    pub fn find(&self, run: &Run, technology: &Technology, units: &[u32]) -> Result<Frontier, Halt> {
        run.begin_phase1_step("preprocess", units.len());
        let frontier = match self.procedure {
            _ if technology.rts == Rts::Fdh => undominated::find(run, technology, units),
            Procedure::Auto => auto::find(run, technology, units),
            Procedure::Buildhull => buildhull::find(run, technology, units, self),
            Procedure::Ehd => ehd::find(run, technology, units, self),
            Procedure::Hd => hd::find(run, technology, units, self),
            Procedure::Lexicographic => lexicographic::find(run, technology, units),
            Procedure::Rbe | Procedure::Standard | Procedure::ReferenceSearch => {
                let boundary = Boundary::new(technology);
                let judge: Judge = &|run, reference, units| boundary.not_inside(run, reference, units);
                return self.sweep(run, technology, units, judge);
            }
        }?;
        run.show_frontier_size(frontier.units.len());
        Ok(frontier)
    }

    /// As [`Self::find`], where some of `units` are known to be a `frame` among themselves.
    pub fn extend(&self, run: &Run, technology: &Technology, frame: &[u32], units: &[u32]) -> Result<Frontier, Halt> {
        // The procedures of the paper keep their own counts. With many other units, the frame is sure to change.
        if self.procedure != Procedure::Auto || technology.rts == Rts::Fdh || units.len() >= 2 * frame.len() {
            return self.find(run, technology, units);
        }
        auto::extend(run, technology, frame, units).inspect(|frontier| run.show_frontier_size(frontier.units.len()))
    }

    /// For a procedure that [has an LP for every unit](Procedure::judges_every_unit): runs it with the LP of `judge`.
    pub fn sweep(&self, run: &Run, technology: &Technology, units: &[u32], judge: Judge) -> Result<Frontier, Halt> {
        let frontier = match self.procedure {
            Procedure::ReferenceSearch => reference_search::sweep(run, technology, units, self.batch_size, judge),
            other => standard::sweep(run, technology, units, other, judge),
        }?;
        run.show_frontier_size(frontier.units.len());
        Ok(frontier)
    }
}

/// `units` without those in `few`.
fn without(units: &[u32], few: &[u32]) -> Vec<u32> {
    units.iter().copied().filter(|unit| !few.contains(unit)).collect()
}
