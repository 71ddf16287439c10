//! Packs the engine's scores into records as its threads deliver them, and sums them up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Results;
use super::outcome::Span;
use crate::dea::{Class, Score, Status};
use crate::parts::Observations;
use crate::record::{Distance, Layout, Peer, Record, Summary};

pub struct Collector<'a> {
    observations: &'a Observations<'a>,
    layout: Layout,
    /// By row of the technology's source.
    is_peer: Vec<AtomicBool>,
    results: Mutex<Results>,
}

impl<'a> Collector<'a> {
    pub fn new(observations: &'a Observations<'a>, layout: Layout) -> Self {
        let is_peer = (0..observations.technology_source().rows()).map(|_| AtomicBool::new(false)).collect();
        Self { observations, layout, is_peer, results: Mutex::default() }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Takes scores whose units and peers are rows. `place` orders the several that one row can have.
    pub fn add(&self, scores: Vec<Score>, place: u32) {
        let (mut page, mut spans) = (Vec::new(), Vec::with_capacity(scores.len()));
        for score in scores {
            let (row, start) = (score.unit, page.len() as u32);
            self.record_of(score).pack(&self.layout, &mut page);
            spans.push(Span { row, place, page: 0, start, end: page.len() as u32 });
        }
        page.shrink_to_fit();
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let page_number = results.pages.len() as u32;
        results.spans.extend(spans.into_iter().map(|span| Span { page: page_number, ..span }));
        results.pages.push(page);
    }

    fn record_of(&self, score: Score) -> Record {
        let score = with_endless_step_apart(score);
        let peer = |(index, &(row, weight)): (usize, &(u32, f64))| {
            // Read first, so that threads do not fight over the cache line of a popular peer.
            if !self.is_peer[row as usize].load(Ordering::Relaxed) {
                self.is_peer[row as usize].store(true, Ordering::Relaxed);
            }
            let period = if self.layout.peer_periods.is_empty() { None } else { self.observations.period_of(row) };
            Peer {
                row: row + 1,
                weight,
                period: period.unwrap_or(0),
                part: score.peer_parts.get(index).copied().unwrap_or(0),
            }
        };
        Record {
            row: score.unit + 1,
            id: self.observations.source.name(score.unit).into_owned(),
            status: score.status,
            score: score.score,
            efficiency: score.efficiency,
            class: score.class,
            peers: score.peers.iter().enumerate().map(peer).collect(),
            slacks: score.slacks,
            targets: score.targets,
            weights: score.weights,
            intercept: score.intercept,
            extras: score.extras,
            trade_offs: score.trade_offs,
            distances: score.distances.into_iter().map(distance_of).collect(),
        }
    }

    pub fn finish(self) -> Results {
        let mut results = self.results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.spans = in_row_order(&results.spans, self.observations.source.rows());
        let source = self.observations.technology_source();
        let peers = (0..).zip(self.is_peer).filter(|(_, is_peer)| is_peer.load(Ordering::Relaxed));
        let peer_ids = peers.map(|(row, _)| (row + 1, source.name(row).into_owned())).collect();
        Results { layout: self.layout, peer_ids, ..results }
    }
}

/// A unit that no weights fit is proved so by peers and trade-offs. They are no benchmarks, so they become a distance.
fn with_endless_step_apart(score: Score) -> Score {
    if score.status == Status::Ok || score.trade_offs.is_empty() {
        return score;
    }
    let proof = Score { extras: Vec::new(), distances: Vec::new(), ..score.clone() };
    let mut score = Score { peers: Vec::new(), trade_offs: Vec::new(), ..score };
    score.distances.push(("endless_step", proof));
    score
}

fn distance_of((name, score): (&str, Score)) -> Distance {
    let Score { status, score, peers, peer_parts, weights, intercept, trade_offs, .. } = score;
    let parts = peer_parts.into_iter().chain(std::iter::repeat(0));
    let peers =
        peers.into_iter().zip(parts).map(|((row, weight), part)| Peer { row: row + 1, weight, period: 0, part });
    Distance { name: name.into(), status, score, peers: peers.collect(), weights, intercept, trade_offs }
}

/// A counting sort, since this is time in which the other threads are idle.
fn in_row_order(spans: &[Span], rows: usize) -> Vec<Span> {
    let mut next = vec![0u32; rows + 1];
    spans.iter().for_each(|span| next[span.row as usize + 1] += 1);
    (0..rows).for_each(|row| next[row + 1] += next[row]);
    let mut sorted = spans.to_vec();
    for &span in spans {
        sorted[next[span.row as usize] as usize] = span;
        next[span.row as usize] += 1;
    }
    sorted.chunk_by_mut(|a, b| a.row == b.row).for_each(|row| row.sort_unstable_by_key(|span| span.place));
    sorted
}

impl Summary {
    /// Summed in row order, so that the means do not depend on which thread came first.
    pub(super) fn of(results: &Results, is_index: bool) -> Self {
        let has_classes = results.layout.has_projection.then_some(0);
        let mut summary = Self { efficient: has_classes, weakly_efficient: has_classes, ..Self::default() };
        let (mut record, mut score_sum, mut efficiency_sum) = (Record::default(), 0.0, 0.0);
        let mut log_sum = 0.0;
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
            if is_index {
                log_sum += record.score.map_or(0.0, f64::ln);
            }
            if let Some(efficiency) = record.efficiency {
                efficiency_sum += efficiency;
                summary.min_efficiency = Some(summary.min_efficiency.map_or(efficiency, |least| least.min(efficiency)));
                summary.max_efficiency = Some(summary.max_efficiency.map_or(efficiency, |most| most.max(efficiency)));
            }
        }
        summary.mean_score = (summary.scored > 0).then(|| score_sum / summary.scored as f64);
        summary.mean_efficiency = summary.min_efficiency.map(|_| efficiency_sum / summary.scored as f64);
        summary.geometric_mean_score =
            Some((log_sum / summary.scored as f64).exp()).filter(|it| is_index && it.is_finite());
        summary
    }
}
