//! What the library gives back.

use std::sync::Arc;

use crate::analysis::{Outcome, Spec};
use crate::dea::Extra;
use crate::dea::{Class, Status};
use crate::parts::inference::regression;
use crate::problem::Problem;
use crate::record::{Layout, Record};

/// The results of [`Dea::run`](super::Dea::run). Units are numbered from 0, in the order of the columns' values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scores {
    /// One for each unit, in order. An index has none for a unit's first period, and a window gives several.
    pub units: Vec<Unit>,
    /// The units that the procedure found to span the frontier, in ascending order.
    pub frontier: Vec<usize>,
    /// Doubts about the data that did not stop the work.
    pub warnings: Vec<String>,
    /// The columns behind each unit's slacks, targets and weights.
    pub columns: Vec<String>,
    /// The names that [`Unit::number`] and [`Unit::text`] take.
    pub fields: Vec<String>,
    /// With the option `covariates`: what explains the scores.
    pub regression: Option<Regression>,
    /// Every option that applied, with its default filled in, as a JSON object.
    pub spec: String,
}

/// One unit's result. Its vectors follow [`Scores::columns`]: the inputs, then the outputs, each in the
/// order they were added. Unless the status is [`Status::Ok`], its score and its vectors are empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// Its number, from 0.
    pub unit: usize,
    /// Its name, or else its number from 1.
    pub name: String,
    /// Whether the unit has a score.
    pub status: Status,
    /// The model's own value. For the radial model, θ ≤ 1 in input orientation and φ ≥ 1 in output orientation.
    pub score: Option<f64>,
    /// θ, 1/φ or the like, so that larger is always better. Not every model has one.
    pub efficiency: Option<f64>,
    /// Where the unit stands to the frontier.
    pub class: Option<Class>,
    /// The combination of units that gives the targets.
    pub peers: Vec<Peer>,
    /// What is left to gain in each column once the score has been reached.
    pub slacks: Vec<f64>,
    /// The point of the frontier that the unit is compared with.
    pub targets: Vec<f64>,
    /// The dual weights that prove a radial or directional score, and with the option `proof` any other. There are none under [`Rts::Fdh`](crate::Rts::Fdh).
    pub weights: Vec<f64>,
    /// The dual's constant term.
    pub intercept: Option<f64>,
    extras: Vec<Extra>,
    peer_parts: Vec<u8>,
    layout: Arc<Layout>,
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

/// A regression of the scores on covariates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Regression {
    /// What is explained: `1/efficiency` or `efficiency`.
    pub dependent: String,
    /// The units in the fit.
    pub observations: usize,
    /// The standard deviation of the error.
    pub sigma: f64,
    /// The intercept, then the covariates.
    pub terms: Vec<Term>,
}

/// One coefficient of a [`Regression`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// `intercept`, a column of numbers, or `COLUMN=VALUE`.
    pub name: String,
    /// The coefficient, in the units of its column.
    pub estimate: f64,
    /// Its standard error.
    pub std_error: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end of its confidence interval.
    pub high: f64,
    /// The two-sided p-value of a coefficient of zero.
    pub p: Option<f64>,
}

impl Scores {
    pub(super) fn of(spec: &Spec, outcome: Outcome) -> Result<Self, Problem> {
        let results = outcome.results.unwrap_or_default();
        let layout = Arc::new(results.layout.clone());
        let unit = |position| {
            let mut record = Record::default();
            results.unpack(position, &mut record)?;
            Ok(Unit::of(record, layout.clone()))
        };
        Ok(Self {
            units: (0..results.len()).map(unit).collect::<Result<_, Problem>>()?,
            frontier: outcome.frontier.units.iter().map(|unit| unit.row as usize - 1).collect(),
            warnings: outcome.warnings.into_iter().map(|warning| warning.message).collect(),
            columns: layout.variables.clone(),
            fields: layout.extras.clone(),
            regression: regression::Regression::among(&outcome.conclusions).ok().map(Regression::of),
            spec: serde_json::json!(spec).to_string(),
        })
    }
}

impl Unit {
    fn of(record: Record, layout: Arc<Layout>) -> Self {
        let Record {
            row,
            id,
            status,
            score,
            efficiency,
            class,
            peers,
            slacks,
            targets,
            weights,
            intercept,
            extras,
            ..
        } = record;
        let peer_parts = peers.iter().filter(|_| layout.peer_parts.is_some()).map(|peer| peer.part).collect();
        let peers = peers.iter().map(|peer| Peer { unit: peer.row as usize - 1, weight: peer.weight }).collect();
        let (unit, name) = (row as usize - 1, id);
        Self {
            unit,
            name,
            status,
            score,
            efficiency,
            class,
            peers,
            slacks,
            targets,
            weights,
            intercept,
            extras,
            peer_parts,
            layout,
        }
    }

    /// One of the numbers that the options add, such as `technical_change`; `None` if the unit has no such number.
    pub fn number(&self, field: &str) -> Option<f64> {
        if let Extra::Number(number) = self.extra(field)? { Some(*number) } else { None }
    }

    /// One of the texts that the options add, such as `period`; `None` if the unit has no such text.
    pub fn text(&self, field: &str) -> Option<&str> {
        if let Extra::Text(text) = self.extra(field)? { Some(text) } else { None }
    }

    /// In which part the peer at this index serves: a network's division, or under weak disposal, `active` or `idle`.
    pub fn part_of_peer(&self, index: usize) -> Option<&str> {
        self.layout.peer_parts.as_ref()?.names.get(usize::from(*self.peer_parts.get(index)?)).map(String::as_str)
    }

    fn extra(&self, field: &str) -> Option<&Extra> {
        self.extras.get(self.layout.extras.iter().position(|name| name == field)?)
    }
}

impl Regression {
    fn of(found: regression::Regression) -> Self {
        let terms = found.terms.into_iter();
        let terms = terms.map(|it| Term {
            name: it.name,
            estimate: it.estimate,
            std_error: it.std_error,
            low: it.low,
            high: it.high,
            p: it.p,
        });
        Self {
            dependent: found.dependent,
            observations: found.observations,
            sigma: found.sigma,
            terms: terms.collect(),
        }
    }
}
