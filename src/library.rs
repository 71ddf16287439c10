//! The public library interface: a thin, stable face on the analysis that the service runs.

use std::num::NonZero;

use crate::analysis::{Plan, Record, Spec};
use crate::dea::{Class, Monitor, Orientation, Procedure, Rts, Solver, Status};
use crate::problem::{Code, Problem};
use crate::table::Table;

/// A radial analysis: its columns and its choices.
///
/// The defaults are variable returns to scale, input orientation, the fastest procedure, the native
/// solver and every core.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Dea {
    inputs: Vec<(String, Vec<f64>)>,
    outputs: Vec<(String, Vec<f64>)>,
    spec: Spec,
}

/// The results of [`Dea::run`]. Units are numbered from 0, in the order of the columns' values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scores {
    /// One for each unit.
    pub units: Vec<Unit>,
    /// The units that the procedure found to span the frontier, in ascending order.
    pub frontier: Vec<usize>,
    /// Doubts about the data that did not stop the work.
    pub warnings: Vec<String>,
}

/// One unit's result. Its vectors hold the inputs, then the outputs, each in the order they were
/// added. Unless the status is [`Status::Ok`], everything else is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// Whether the unit has a score.
    pub status: Status,
    /// θ ≤ 1 in input orientation, φ ≥ 1 in output orientation.
    pub score: Option<f64>,
    /// θ or 1/φ, so that larger is always better.
    pub efficiency: Option<f64>,
    /// Where the unit stands to the frontier.
    pub class: Option<Class>,
    /// The combination of units that gives the targets.
    pub peers: Vec<Peer>,
    /// What is left to gain in each column after the radial move.
    pub slacks: Vec<f64>,
    /// The point of the frontier that the unit is compared with.
    pub targets: Vec<f64>,
    /// The dual weights that prove the score. There are none under [`Rts::Fdh`].
    pub weights: Vec<f64>,
    /// The dual's constant term.
    pub intercept: Option<f64>,
}

/// A unit's share in another's targets.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peer {
    /// Its number, from 0.
    pub unit: usize,
    /// Its λ, above zero.
    pub weight: f64,
}

/// Why an analysis was refused or failed. Its message names the cause and the place.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Problem);

impl Dea {
    /// An analysis with no columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column where less is better, with a value for each unit.
    pub fn input(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.inputs.push((name.into(), values.into()));
        self
    }

    /// Adds a column where more is better, with a value for each unit.
    pub fn output(mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.outputs.push((name.into(), values.into()));
        self
    }

    /// Sets the returns to scale.
    pub fn rts(mut self, rts: Rts) -> Self {
        self.spec.rts = Some(rts);
        self
    }

    /// Sets the side that is scaled.
    pub fn orientation(mut self, orientation: Orientation) -> Self {
        self.spec.orientation = Some(orientation);
        self
    }

    /// Sets how the frontier is found. The scores are the same with each.
    pub fn procedure(mut self, procedure: Procedure) -> Self {
        self.spec.procedure = Some(procedure);
        self
    }

    /// Sets the LP solver.
    pub fn solver(mut self, solver: Solver) -> Self {
        self.spec.solver = Some(solver);
        self
    }

    /// Uses at most this many threads. The results are the same with any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.spec.threads = Some(threads);
        self
    }

    /// Scores every unit, and blocks until that is done.
    ///
    /// # Errors
    ///
    /// If the columns differ in length or share a name, if a value is NaN or otherwise of no use to
    /// the model, or if the choices do not go together.
    pub fn run(self) -> Result<Scores, Error> {
        let table = Table::from_numbers(self.inputs, self.outputs).map_err(Error)?;
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let outcome =
            Plan::new(&self.spec, &table, None, cores).and_then(|plan| plan.run(&Monitor::default())).map_err(Error)?;
        let results = outcome.results.unwrap_or_default();
        let unit = |position| {
            let mut record = Record::default();
            let unpacked = record.unpack(&mut results.packed(position), &results.layout);
            unpacked
                .map(|()| Unit::of(record))
                .ok_or_else(|| Error(Problem::new(Code::Internal, "A result could not be read back.")))
        };
        Ok(Scores {
            units: (0..results.len()).map(unit).collect::<Result<_, _>>()?,
            frontier: outcome.frontier.units.iter().map(|unit| unit.row as usize - 1).collect(),
            warnings: outcome.warnings.into_iter().map(|warning| warning.message).collect(),
        })
    }
}

impl Unit {
    fn of(record: Record) -> Self {
        let Record { status, score, efficiency, class, peers, slacks, targets, weights, intercept, .. } = record;
        let peers = peers.iter().map(|peer| Peer { unit: peer.row as usize - 1, weight: peer.weight }).collect();
        Self { status, score, efficiency, class, peers, slacks, targets, weights, intercept }
    }
}
