//! The units that are most often another's peer.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::attribute::text_of;
use super::job::FinishedJob;
use crate::problem::Problem;

pub struct Benchmarks {
    /// Each one's name, with its period in a panel, and how many other rows have it among their peers.
    pub most_used: Vec<(String, u32)>,
    /// How many rows are another's peer.
    pub total: usize,
}

#[derive(Default)]
struct Uses {
    count: u32,
    /// A row can name one peer in several windows or divisions, and counts once.
    last_row: u32,
    period: Option<String>,
}

impl Benchmarks {
    pub fn of(job: &FinishedJob, most: usize) -> Result<Self, Problem> {
        // Another dataset's rows are never the unit itself.
        let (layout, has_own_rows) = (job.layout(), job.spec.reference.is_none());
        let mut peers = HashMap::<u32, Uses>::new();
        job.each_record(|record| {
            for peer in record.peers.iter().filter(|peer| !(has_own_rows && peer.row == record.row)) {
                // Release 0.1.0 stored no period with a peer, since it was always the unit's own.
                let period = || layout.period_of(peer).or_else(|| text_of(layout, record, "period")).map(String::from);
                let uses = peers.entry(peer.row).or_insert_with(|| Uses { period: period(), ..Uses::default() });
                uses.count += u32::from(std::mem::replace(&mut uses.last_row, record.row) != record.row);
            }
        })?;
        let mut ranked: Vec<_> = peers.iter().collect();
        ranked.sort_unstable_by_key(|&(row, uses)| (Reverse(uses.count), row));
        let named = |(row, uses): (&u32, &Uses)| {
            let id = job.records.peer_ids().get(row).cloned().unwrap_or_else(|| row.to_string());
            (uses.period.as_ref().map(|period| format!("{id} ({period})")).unwrap_or(id), uses.count)
        };
        Ok(Self { most_used: ranked.into_iter().take(most).map(named).collect(), total: peers.len() })
    }
}
