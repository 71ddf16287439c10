//! One line of a study's log: a finished run.

use serde::{Deserialize, Serialize};

use super::agreement::Claim;
use super::contender::Contender;
use super::set::Identity;
use crate::dea::Metrics;

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    #[serde(flatten)]
    pub run: Run,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity: Option<Identity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frontier: Option<Claim>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Run {
    pub set: String,
    pub contender: Contender,
    pub metrics: Metrics,
}

impl Run {
    pub fn new(set: &str, contender: Contender, metrics: Metrics) -> Self {
        Self { set: set.into(), contender, metrics: Metrics { growth: Vec::new(), ..metrics } }
    }

    pub fn seconds(&self) -> f64 {
        self.metrics.phase1.seconds
    }
}
