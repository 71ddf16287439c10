//! Packs the engine's scores into records as its threads deliver them, and sums them up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::columns::Source;
use super::outcome::Span;
use super::{Extra, Layout, Peer, Record, Results, Summary};
use crate::dea::{Class, Score, Status};

pub struct Collector<'a> {
    source: &'a Source<'a>,
    peer_source: &'a Source<'a>,
    /// By row of `peer_source`.
    is_peer: Vec<AtomicBool>,
    results: Mutex<Results>,
}

/// What turns the engine's indices back into rows, from 0.
pub struct Rows<'a> {
    pub units: &'a [u32],
    pub peers: &'a [u32],
    /// The extras that come before the model's own.
    pub labels: &'a [Extra],
}

impl<'a> Collector<'a> {
    pub fn new(source: &'a Source<'a>, peer_source: &'a Source<'a>) -> Self {
        let is_peer = (0..peer_source.rows()).map(|_| AtomicBool::new(false)).collect();
        Self { source, peer_source, is_peer, results: Mutex::default() }
    }

    pub fn add(&self, scores: Vec<Score>, rows: &Rows) {
        let (mut page, mut spans) = (Vec::new(), Vec::with_capacity(scores.len()));
        for score in scores {
            let (row, start) = (rows.units[score.unit as usize], page.len() as u32);
            let peer = |&(unit, weight): &(u32, f64)| {
                let row = rows.peers[unit as usize];
                // Read first, so that threads do not fight over the cache line of a popular peer.
                if !self.is_peer[row as usize].load(Ordering::Relaxed) {
                    self.is_peer[row as usize].store(true, Ordering::Relaxed);
                }
                Peer { row: row + 1, weight }
            };
            let record = Record {
                row: row + 1,
                id: self.source.name(row).into_owned(),
                status: score.status,
                score: score.score,
                efficiency: score.efficiency,
                class: score.class,
                peers: score.peers.iter().map(peer).collect(),
                slacks: score.slacks,
                targets: score.targets,
                weights: score.weights,
                intercept: score.intercept,
                extras: rows.labels.iter().cloned().chain(score.extras).collect(),
            };
            record.pack(&mut page);
            spans.push(Span { row, page: 0, start, end: page.len() as u32 });
        }
        page.shrink_to_fit();
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let page_number = results.pages.len() as u32;
        results.spans.extend(spans.into_iter().map(|span| Span { page: page_number, ..span }));
        results.pages.push(page);
    }

    pub fn finish(self, layout: Layout) -> Results {
        let mut results = self.results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.spans.sort_unstable_by_key(|span| span.row);
        let peers = (0..).zip(self.is_peer).filter(|(_, is_peer)| is_peer.load(Ordering::Relaxed));
        let peer_ids = peers.map(|(row, _)| (row + 1, self.peer_source.name(row).into_owned())).collect();
        Results { layout, peer_ids, ..results }
    }
}

impl Summary {
    /// Summed in row order, so that the means do not depend on which thread came first.
    pub(super) fn of(results: &Results) -> Self {
        let has_classes = results.layout.has_projection.then_some(0);
        let mut summary = Self { efficient: has_classes, weakly_efficient: has_classes, ..Self::default() };
        let (mut record, mut score_sum, mut efficiency_sum) = (Record::default(), 0.0, 0.0);
        for position in 0..results.len() {
            record.unpack_head(&mut results.packed(position)).expect("the record was just packed");
            *match record.status {
                Status::Ok => &mut summary.scored,
                Status::Infeasible => &mut summary.infeasible,
                Status::Unbounded => &mut summary.unbounded,
                Status::Skipped => &mut summary.skipped,
            } += 1;
            for (count, class) in
                [(&mut summary.efficient, Class::Efficient), (&mut summary.weakly_efficient, Class::WeaklyEfficient)]
            {
                *count = count.map(|count| count + usize::from(record.class == Some(class)));
            }
            score_sum += record.score.unwrap_or(0.0);
            if let Some(efficiency) = record.efficiency {
                efficiency_sum += efficiency;
                summary.min_efficiency = Some(summary.min_efficiency.map_or(efficiency, |least| least.min(efficiency)));
                summary.max_efficiency = Some(summary.max_efficiency.map_or(efficiency, |most| most.max(efficiency)));
            }
        }
        summary.mean_score = (summary.scored > 0).then(|| score_sum / summary.scored as f64);
        summary.mean_efficiency = summary.min_efficiency.map(|_| efficiency_sum / summary.scored as f64);
        summary
    }
}
