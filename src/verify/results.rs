//! `results.json`: what a job says of its units.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::spec::{CONSTANT, Variable};
use super::{Checked, relative, require, within_tolerance};

/// The results by row. Each is parsed in full only when its turn comes, on any thread.
pub struct Results<'a> {
    /// The count that the file itself gives.
    pub total: usize,
    pub by_row: BTreeMap<u32, Vec<Unread<'a>>>,
}

pub struct Unread<'a> {
    pub head: Head,
    text: &'a RawValue,
}

/// What tells one result from another.
#[derive(Deserialize)]
pub struct Head {
    pub row: u32,
    pub id: String,
    pub status: Status,
    pub window: Option<String>,
}

/// A result, or one of its `distances`: a status or a score, with its proof.
#[derive(Deserialize)]
pub struct Entry {
    pub status: Status,
    pub score: Option<f64>,
    pub class: Option<Class>,
    pub peers: Option<Vec<Peer>>,
    pub trade_offs: Option<Vec<Trade>>,
    pub weights: Option<ByVariable>,
    pub intercept: Option<f64>,
    pub slacks: Option<ByVariable>,
    pub targets: Option<ByVariable>,
    distances: Option<HashMap<String, Entry>>,
    /// All the other fields. Each is removed as it is checked, so that those left over can be named.
    #[serde(flatten)]
    pub unchecked: Map<String, Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ok,
    Infeasible,
    Unbounded,
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    Efficient,
    WeaklyEfficient,
    Inefficient,
}

#[derive(Deserialize)]
pub struct Peer {
    pub row: u32,
    pub weight: f64,
    /// `idle` for a peer that counts with its inputs alone.
    pub state: Option<String>,
}

/// How much of one trade-off the peers make.
#[derive(Deserialize)]
pub struct Trade {
    pub restriction: usize,
    pub bound: String,
    pub amount: f64,
}

#[derive(Deserialize)]
pub struct ByVariable(HashMap<String, f64>);

impl ByVariable {
    pub fn in_order(&self, variables: &[Variable]) -> Result<Vec<f64>, String> {
        let value = |it: &Variable| self.0.get(&it.name).copied().ok_or_else(|| format!("{:?} is left out", it.name));
        variables.iter().map(value).collect()
    }
}

impl<'a> Results<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Page<'a> {
            total: usize,
            #[serde(borrow)]
            units: Vec<&'a RawValue>,
        }
        let Page { total, units } = serde_json::from_slice(file).map_err(|cause| cause.to_string())?;
        let mut by_row = BTreeMap::<_, Vec<_>>::new();
        for (place, text) in (1..).zip(units) {
            let head: Head = serde_json::from_str(text.get()).map_err(|cause| format!("in result {place}, {cause}"))?;
            by_row.entry(head.row).or_default().push(Unread { head, text });
        }
        Ok(Self { total, by_row })
    }
}

impl Unread<'_> {
    pub fn read(&self) -> Result<Entry, String> {
        let mut entry: Entry =
            serde_json::from_str(self.text.get()).map_err(|cause| format!("its result cannot be read: {cause}"))?;
        entry.unchecked.retain(|field, _| !["row", "id", "window"].contains(&field.as_str()));
        Ok(entry)
    }
}

impl Entry {
    /// A composite indicator's result leaves its constant input out, and has its peers scaled up to use all of it. This takes
    /// them back to the share of it that the score is.
    pub fn restore_constant_input(&mut self) {
        let share = self.score.filter(|&score| score > 0.0).unwrap_or(1.0);
        self.peers.iter_mut().flatten().for_each(|peer| peer.weight *= share);
        self.trade_offs.iter_mut().flatten().for_each(|trade| trade.amount *= share);
        for (values, constant) in [(&mut self.slacks, 0.0), (&mut self.targets, self.score.unwrap_or(0.0))] {
            if let Some(ByVariable(values)) = values {
                values.values_mut().for_each(|value| *value *= share);
                values.insert(CONSTANT.into(), constant);
            }
        }
        if let (Some(ByVariable(weights)), Some(intercept)) = (&mut self.weights, &mut self.intercept) {
            weights.insert(CONSTANT.into(), 0.0 - std::mem::take(intercept));
        }
        self.distances.iter_mut().flatten().for_each(|(_, distance)| distance.restore_constant_input());
    }

    /// For a unit that no weights fit, takes the peers and trade-offs that prove it as the unit's own.
    pub fn take_endless_step(&mut self) {
        if self.status == Status::Infeasible
            && let Ok(proof) = self.take_distance("endless_step")
        {
            (self.peers, self.trade_offs) = (proof.peers, proof.trade_offs);
        }
    }

    pub fn take_distance(&mut self, name: &str) -> Result<Entry, String> {
        let taken = self.distances.as_mut().and_then(|distances| distances.remove(name));
        taken.ok_or_else(|| format!("its distance `{name}` is missing"))
    }

    /// Checks a number that follows from proved scores. `size` is the least that its error is measured against.
    pub fn check_number(&mut self, field: &str, expected: Option<f64>, size: f64) -> Checked {
        let found = self.unchecked.shift_remove(field).ok_or_else(|| format!("its `{field}` is missing"))?;
        same_number(field, found.as_f64(), expected, size)
    }

    pub fn check_text(&mut self, field: &str, is_right: impl Fn(Option<&str>) -> bool) -> Result<(), String> {
        let found = self.unchecked.shift_remove(field).unwrap_or_default();
        require(is_right(found.as_str()), || {
            format!("its `{field}`, {found}, does not agree with the rest of the bundle")
        })
    }
}

pub fn same_number(field: &str, found: Option<f64>, expected: Option<f64>, size: f64) -> Checked {
    let shown = |number: Option<f64>| number.map_or("null".into(), |number| number.to_string());
    let error = match (found, expected) {
        (Some(found), Some(expected)) => relative(found - expected, expected.abs().max(size)),
        (None, None) => 0.0,
        _ => f64::INFINITY,
    };
    within_tolerance(error, || format!("its `{field}` is {}, but should be {}", shown(found), shown(expected)))
}
