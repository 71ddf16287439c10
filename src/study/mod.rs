//! The comparison of procedures: every [`Contender`] on every [`Set`], as tables and figures.
//!
//! A [`Study`] times Phase 1. Each run's frontier must pass the checks of `agreement` before it joins
//! the [`Log`], the only state there is. The log's [`Findings`] are what `tables` and `figures` show,
//! and [`publish`] writes those beside it.

mod agreement;
mod contender;
mod entry;
mod figures;
mod findings;
mod log;
mod publish;
mod set;
mod settings;
mod sheet;
mod tables;
#[cfg(test)]
mod tests;

use anyhow::Context;

use self::agreement::Claim;
pub use self::contender::{Contender, Variant};
use self::entry::Run;
pub use self::findings::Findings;
pub use self::log::Log;
pub use self::publish::publish;
pub use self::set::Set;
pub use self::settings::Settings;
use crate::analysis::{Outcome, Plan, Spec};
use crate::problem::Problem;

pub struct Study {
    pub sets: Vec<Set>,
    pub contenders: Vec<Contender>,
    /// What all runs share: the columns and the returns to scale.
    pub spec: Spec,
    /// How many runs of each contender on each set the log is to hold.
    pub repeats: usize,
}

/// One run that is about to start.
pub struct Turn<'a> {
    pub set: &'a str,
    pub contender: Contender,
    /// From 1, among all the study's runs, with those that the log already had.
    pub number: usize,
    pub total: usize,
}

impl Study {
    /// Has `execute` make each run that `log` lacks. Stops at the first that fails or disagrees.
    pub fn run(
        &self,
        log: &mut Log,
        mut execute: impl FnMut(&Turn, &Plan) -> Result<Outcome, Problem>,
    ) -> anyhow::Result<()> {
        self.sets.iter().try_for_each(|set| log.expect_same(&set.identity))?;
        let total = self.sets.len() * self.contenders.len() * self.repeats;
        let mut number = total - self.sets.iter().map(|set| self.lacking(set, log.findings()).len()).sum::<usize>();
        for set in &self.sets {
            let (name, lacking) = (&set.identity.name, self.lacking(set, log.findings()));
            if lacking.is_empty() {
                continue;
            }
            set.with_table(&self.spec, |table, known_frame| {
                for contender in lacking {
                    number += 1;
                    let Outcome { frontier, metrics, .. } =
                        Plan::new(&contender.spec(&self.spec), table, None, contender.threads)
                            .and_then(|plan| execute(&Turn { set: name, contender, number, total }, &plan))
                            .with_context(|| format!("{contender} failed on {name}"))?;
                    let claim = Claim::of_run(name, contender, &frontier);
                    for earlier in known_frame.into_iter().chain(log.findings().claims_on(name)) {
                        claim.check_against(earlier, table)?;
                    }
                    log.append(&set.identity, claim, Run::new(name, contender, metrics))?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Repeats go round the contenders, so that a slow spell of the machine spoils no one's every run.
    fn lacking(&self, set: &Set, findings: &Findings) -> Vec<Contender> {
        let round = |made: usize| {
            let is_due = move |contender: &Contender| findings.runs_of(&set.identity.name, *contender).len() <= made;
            self.contenders.iter().copied().filter(is_due)
        };
        (0..self.repeats).flat_map(round).collect()
    }
}
