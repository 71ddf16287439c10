//! The runs of a log, arranged by set and contender.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Context;

use super::agreement::Claim;
use super::entry::{Entry, Run};
use super::set::Identity;
use super::{Contender, Settings};

pub struct Findings {
    pub(super) settings: Settings,
    sets: BTreeMap<String, Measured>,
}

/// A set with at least one run.
pub(super) struct Measured {
    pub identity: Identity,
    pub units: usize,
    pub dimension: usize,
    /// As the set was made or, failing that, as its first run found it.
    pub density_percent: f64,
    claims: Vec<Claim>,
    runs: BTreeMap<Contender, Vec<Run>>,
}

impl Measured {
    /// The run that counts: the fastest, since a disturbance can only add time.
    pub fn best(&self, contender: Contender) -> Option<&Run> {
        self.runs.get(&contender)?.iter().min_by(|a, b| a.seconds().total_cmp(&b.seconds()))
    }

    pub fn seconds(&self, contender: Contender) -> Option<f64> {
        self.best(contender).map(Run::seconds)
    }
}

impl Findings {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, sets: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, Entry { run, identity, frontier }: Entry) -> anyhow::Result<()> {
        if let Some(identity) = identity {
            let (units, dimension) = (run.metrics.units, run.metrics.dimension);
            let density_percent = identity.density_percent.map_or(100.0 * run.metrics.density, |made| made as f64);
            let set = Measured { identity, units, dimension, density_percent, claims: vec![], runs: BTreeMap::new() };
            self.sets.entry(run.set.clone()).or_insert(set);
        }
        let set = self.sets.get_mut(&run.set).with_context(|| format!("no line before it describes {}", run.set))?;
        set.claims.extend(frontier);
        set.runs.entry(run.contender).or_default().push(run);
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    pub(super) fn identity(&self, set: &str) -> Option<&Identity> {
        self.sets.get(set).map(|set| &set.identity)
    }

    pub(super) fn claims_on(&self, set: &str) -> impl Iterator<Item = &Claim> {
        self.sets.get(set).into_iter().flat_map(|set| &set.claims)
    }

    pub(super) fn runs_of(&self, set: &str, contender: Contender) -> &[Run] {
        self.sets.get(set).and_then(|set| set.runs.get(&contender)).map_or(&[], Vec::as_slice)
    }

    /// By family, and then in the paper's order: by cardinality, dimension and density.
    pub(super) fn sets(&self) -> Vec<&Measured> {
        let mut sets: Vec<_> = self.sets.values().collect();
        sets.sort_by_key(|&set| (&set.identity.family, set.units, set.dimension, set.identity.density_percent));
        sets
    }

    pub(super) fn contenders(&self) -> Vec<Contender> {
        let all: BTreeSet<_> = self.sets.values().flat_map(|set| set.runs.keys().copied()).collect();
        all.into_iter().collect()
    }
}
