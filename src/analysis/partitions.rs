//! A job in pieces, for a table that is spread over several machines.
//!
//! The frame of a union lies within the union of the parts' frames. So each partition gives its [`Plan::frame`],
//! those are merged by finding the frame of their rows, and each partition is then scored [`Plan::within`] the last.

use std::ops::Range;

use super::soundness::TOO_FEW_UNITS;
use super::{Plan, Spec};
use crate::dea::{Monitor, Run};
use crate::parts::Model;
use crate::parts::common::REFERENCE;
use crate::parts::declare::Ability;
use crate::parts::inference::bootstrap::{self, Batch};
use crate::problem::{Code, Problem, Warning};

/// The options that need more than a partition and one frame, each with the reason and a way round it.
const BEYOND_ONE_FRAME: [(&str, &str); 12] = [
    ("period", "each period has a frame of its own. Run each period's rows alone, or leave it out to pool them"),
    ("group", "each group has a frame of its own. Run each group's rows alone, and divide the scores"),
    ("category", "each category has a frame of its own. Run the job on one machine"),
    ("tiers", "each tier has a frame of its own, among the units behind the last"),
    ("super_efficiency", "taking a unit off the frontier can uncover any unit behind it"),
    ("covariates", "the regression is fitted to all the scores at once"),
    ("tests", "a test resamples all the rows at once. Run the job on one machine"),
    ("influence", "taking a unit off the frontier can uncover any unit behind it"),
    ("not_peers", "a partition does not know the names in the others. Run the job on one machine"),
    ("proof", "a proof is checked against all the rows at once. Run the job on one machine"),
    ("exclude", "a partition does not know the names in the others. Filter those rows out first"),
    (
        "reference",
        "the partitions then have no part in the frame. Call `hullmark.run` on each partition, with `map_partitions`",
    ),
];

impl Spec {
    /// Refuses the options that partitions cannot serve, whatever the data.
    pub fn check_for_partitions(&self) -> Result<(), Problem> {
        let mut settings = self.settings();
        if Model::of(&settings).has(Ability::Path) {
            let reason = "it scores all of a unit's rows together, and they can be in several partitions";
            return Err(beyond_one_frame("model", reason));
        }
        if let Some((option, reason)) = BEYOND_ONE_FRAME.into_iter().find(|(option, _)| settings.asks_for(option)) {
            return Err(beyond_one_frame(option, reason));
        }
        let bootstrap = self.completed()?.others.get(bootstrap::SETTINGS);
        if bootstrap.is_some_and(|it| it.method != bootstrap::BootstrapMethod::Smoothed) {
            let reason = "only the smoothed bootstrap is cut into batches. Run subsampling on one machine";
            return Err(beyond_one_frame(bootstrap::SETTINGS.name(), reason));
        }
        // What cannot be scored against a reference needs the other units, so this holds for any part yet to come.
        settings.remove(bootstrap::SETTINGS.name());
        settings.set(REFERENCE, "frame".into());
        Self::of(&settings).completed().map(drop).map_err(|problem| {
            let option = problem.errors.first().and_then(|place| place.field.as_deref());
            let option = option.filter(|&option| option != REFERENCE.name()).unwrap_or("model");
            beyond_one_frame(option, "it compares the units with each other, and not only with the frontier")
        })
    }
}

impl Plan<'_> {
    /// Refuses a measure that looks at units off the frontier.
    pub fn check_for_partitions(&self) -> Result<(), Problem> {
        let reason = "with these options a score depends on units that are not on the frontier, such as through a \
            column's mean or range";
        if self.analysis.measure.sees_every_row() { Err(beyond_one_frame("model", reason)) } else { Ok(()) }
    }

    /// The positions of the table's columns that the job reads, ascending.
    pub fn used_columns(&self) -> Vec<usize> {
        let source = &self.observations.source;
        let needed = source.needs.iter().map(|&(column, _)| column);
        let mut used: Vec<usize> = source.columns.iter().copied().chain(source.id).chain(needed).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// Whether a row, from 0, has a name. One that has none is known by its number.
    pub fn is_named(&self, row: u32) -> bool {
        let source = &self.observations.source;
        source.id.is_some_and(|id| !source.table.label(id, row as usize).is_empty())
    }

    /// The rows that can stand for all of the table's, from 0.
    pub fn frame(&self, monitor: &Monitor) -> Result<Vec<u32>, Problem> {
        self.analysis.frame(&self.start(monitor), &self.observations)
    }

    /// Its warnings as those of one partition. `place` starts each that is about this partition's rows.
    pub fn warnings_of_partition(&self, place: &str) -> Vec<Warning> {
        let supplements = self.analysis.supplements.iter();
        let of_the_job: Vec<Warning> = supplements.filter_map(|it| it.doubts(&self.observations)).collect();
        let placed = |warning: &Warning| match of_the_job.iter().any(|doubt| doubt.code == warning.code) {
            true => warning.clone(),
            false => warning.clone().prefixed(place),
        };
        // That a partition is small says nothing of the whole.
        self.warnings().iter().filter(|warning| warning.code != TOO_FEW_UNITS).map(placed).collect()
    }

    /// The plan that scores the rows before `frame_start`, and takes the others for the frame without a search.
    pub fn within(mut self, frame_start: u32) -> Self {
        self.observations.frame_start = Some(frame_start);
        self
    }

    /// Some replications of the job's bootstrap, for some of its rows.
    pub fn replicate(
        &self,
        monitor: &Monitor,
        rows: Range<u32>,
        numbers: Range<u64>,
    ) -> Result<(Batch, Vec<Warning>), Problem> {
        let (run, mut warnings) = (self.start(monitor), Vec::new());
        let bootstrap = self.spec.others.get(bootstrap::SETTINGS).unwrap_or_default();
        let batch = bootstrap.batch(&self.analysis.assessor(&run, &self.observations), rows, numbers, &mut warnings)?;
        Ok((batch, warnings))
    }

    fn start<'m>(&self, monitor: &'m Monitor) -> Run<'m> {
        Run::new(monitor, self.spec.solver.unwrap_or_default(), self.spec.threads.unwrap_or(1))
    }
}

fn beyond_one_frame(option: &str, reason: &str) -> Problem {
    let detail = format!("A cluster cannot run this `{option}`, because {reason}.");
    Problem::field(Code::UnsoundCombination, option, detail)
}
