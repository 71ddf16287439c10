//! Filtering and sorting by any attribute, in one pass over the records.

use std::collections::HashSet;

use crate::parts::evidence::{Attribute, FinishedJob, Keys};
use crate::problem::{Code, Problem};
use crate::table::{Collation, Condition, ambiguous_dates, without_backticks};

/// Which records to keep, and their order. Records without the value come last, and ties as they came.
#[derive(Default)]
pub struct Criteria {
    pub conditions: Vec<Condition>,
    /// An attribute's name, after a `-` to descend.
    pub sort: Option<String>,
    /// The name of a unit that must be among the peers.
    pub peer: Option<String>,
}

impl Criteria {
    /// Whether it has to read the records at all.
    pub fn is_empty(&self) -> bool {
        self.names().next().is_none() && self.peer.is_none()
    }

    /// The attributes that it reads.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.conditions.iter().map(|condition| &*condition.name).chain(self.order().map(|(name, _)| name))
    }

    /// The attribute to sort by, and whether to descend.
    fn order(&self) -> Option<(&str, bool)> {
        let sort = self.sort.as_deref()?;
        let (name, descends) = sort.strip_prefix('-').map_or((sort, false), |name| (name, true));
        Some((without_backticks(name), descends))
    }

    /// Keeps those of `positions` that pass, and sorts them.
    pub fn apply(&self, job: &FinishedJob, mut positions: Vec<u32>) -> Result<Vec<u32>, Problem> {
        let mut tests = Vec::new();
        for condition in &self.conditions {
            let attribute = Attribute::named(job, condition.option, &condition.name)?;
            tests.push((condition.for_column(collation(job, &attribute, condition)?, attribute.is_text())?, attribute));
        }
        let sorted = self.order().map(|(name, _)| Attribute::named(job, "sort", name)).transpose();
        let sorted = sorted.map_err(|problem| Problem { code: Code::InvalidValue, ..problem })?;
        let peer_rows = self.peer.as_deref().map(|name| rows_of_peer(job, name)).transpose()?;
        let count = job.records.count();
        let (mut passes, mut keys) = (Vec::with_capacity(count), sorted.map(|by| Keys::new(by, count)));
        let mut refusal = None;
        job.each_record(|record| {
            let mut holds = tests.iter().map(|(test, attribute)| test.holds(attribute.value(record)));
            let has_peer = peer_rows.as_ref().is_none_or(|rows| record.peers.iter().any(|it| rows.contains(&it.row)));
            passes.push(has_peer && holds.all(|holds| holds.map_err(|problem| refusal = Some(problem)) == Ok(true)));
            keys.iter_mut().for_each(|keys| keys.push(record));
        })?;
        refusal.map_or(Ok(()), Err)?;
        positions.retain(|&position| passes[position as usize]);

        if let (Some(grouping), Some((name, descends))) = (keys.map(Keys::grouped), self.order()) {
            if !grouping.is_order_certain {
                return Err(ambiguous_dates("sort", name));
            }
            let (mut ranks, labelled) = (vec![u32::MAX; count], grouping.labelled());
            for group in 0..labelled {
                let rank = if descends { labelled - group } else { group } as u32;
                grouping.members(group).iter().for_each(|&position| ranks[position as usize] = rank);
            }
            positions.sort_by_key(|&position| ranks[position as usize]);
        }
        Ok(positions)
    }
}

/// The rows under which a unit is someone's peer. In a panel it can have several.
fn rows_of_peer(job: &FinishedJob, name: &str) -> Result<HashSet<u32>, Problem> {
    if !job.layout().has_projection {
        let detail = "The job found no peers, so `peer` cannot choose by them. That takes `detail: full`, and a model that \
            has them.";
        return Err(Problem::field(Code::InapplicableField, "peer", detail));
    }
    Ok(job.records.peer_ids().iter().filter(|(_, id)| *id == name).map(|(&row, _)| row).collect())
}

/// How a condition compares an attribute's texts. A job's periods may be dates, which only its records show.
fn collation(job: &FinishedJob, attribute: &Attribute, condition: &Condition) -> Result<Collation, Problem> {
    let declared = attribute.collation();
    if declared.is_some() || !(attribute.is_time() && condition.orders()) {
        return Ok(declared.unwrap_or_default());
    }
    let mut labels = HashSet::<String>::new();
    job.each_record(|record| {
        labels.extend(attribute.text(record).filter(|label| !labels.contains(*label)).map(String::from))
    })?;
    Ok(Collation::of_dates(labels.iter().map(String::as_str)).unwrap_or_default())
}
