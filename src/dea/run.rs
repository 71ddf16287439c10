//! The threads and the solver that one job computes with.
//!
//! Work is cut into chunks whose bounds depend on the data alone, and each chunk starts from a new
//! solver. So no result depends on how many threads there are, or on which one took what.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::monitor::Turn;
use super::unit_lp::{Sampler, UnitLp, solve_units};
use super::{Data, Halt, Metrics, Monitor, Solver, Technology};
use crate::lp::{Lp, Reference, Session, Tally, VectorPath, Watcher, sharing, spatial_order, suits_facet_walk};

#[derive(Clone)]
pub struct Run<'a> {
    monitor: &'a Monitor,
    solver: Solver,
    pub path: VectorPath,
    threads: usize,
    /// Made at the first work worth sharing, so that a small job starts no thread.
    pool: Arc<OnceLock<Option<ThreadPool>>>,
    /// Whether this run works inside one chunk of another. It then has one thread and counts its LPs, but leaves steps
    /// and progress to its parent.
    is_nested: bool,
    /// Whether the frontiers that it finds are those that the job's metrics describe, and not auxiliary ones such as a
    /// later tier's.
    finds_main_frontier: bool,
    /// If set, it chooses each LP's points, in place of the reference set that [`Self::solve_each`] is given.
    sampler: Option<&'a dyn Sampler>,
}

/// A chunk starts with no recent peers, so a short one wastes pivots.
pub(super) const MIN_CHUNK_LPS: usize = 256;
/// A chunk of more LPs would gain little more from its warm start, and would leave threads idle at the end.
const MAX_CHUNK_LPS: usize = 1024;
/// The number of chunks to aim for, within the limits on their length: one for each thread of a large machine.
const TARGET_CHUNKS: usize = 64;
/// Each chunk of the facet walk must find its facets anew, so where the walk suits, chunks are this many times as long.
const CHUNK_FACTOR_FOR_FACETS: usize = 4;
/// A chunk's answers are passed on this many at a time, while they are still in the cache.
const MAX_BATCH_LPS: usize = 512;
/// Fewer points than this are sorted or copied before another thread could wake.
const MIN_POINTS_FOR_THREADS: usize = 2048;
/// The spatial order leaves runs of this many LPs unsorted. Such close neighbours share nearly all their peers.
const MAX_UNSORTED_RUN: usize = 16;
/// Against a reference set of at most this many points, LPs gain nothing from a spatial order.
const MAX_REFERENCE_FOR_UNSORTED_LPS: usize = 256;

impl<'a> Run<'a> {
    pub fn new(monitor: &'a Monitor, solver: Solver, threads: usize) -> Self {
        Self {
            monitor,
            solver,
            path: VectorPath::chosen(),
            threads,
            pool: Arc::default(),
            is_nested: false,
            finds_main_frontier: true,
            sampler: None,
        }
    }

    pub fn is_sequential(&self) -> bool {
        self.threads == 1
    }

    /// Begins a step of Phase 1 with `total` things to do.
    pub fn begin_phase1_step(&self, step: &str, total: usize) {
        self.report_progress(|monitor| monitor.begin_step(step, true, total));
    }

    /// Begins a step of Phase 2 with `total` things to do.
    pub fn begin_phase2_step(&self, step: &str, total: usize) {
        self.report_progress(|monitor| monitor.begin_step(step, false, total));
    }

    /// Adds `done` things to the progress of the current step.
    pub fn advance(&self, done: usize) {
        self.report_progress(|monitor| monitor.edit_progress(|progress| progress.done += done as u64));
    }

    pub fn show_frontier_size(&self, size: usize) {
        if self.finds_main_frontier {
            self.report_progress(|monitor| monitor.edit_progress(|progress| progress.frontier_size = size as u64));
        }
    }

    /// Edits metrics that describe the job's main frontier. It does nothing in a run for any other frontier.
    pub fn record_frontier_metrics(&self, edit: impl FnOnce(&mut Metrics)) {
        if self.finds_main_frontier {
            self.monitor.edit_metrics(edit);
        }
    }

    /// The same run, for finding an auxiliary frontier. Its LPs are counted, but the metrics of the main frontier stay
    /// as they are.
    pub fn for_further_frontier(&self) -> Self {
        Self { finds_main_frontier: false, ..self.clone() }
    }

    /// The same run, with each LP solved over the points that `sampler` chooses for it.
    pub(super) fn sampling_with(&self, sampler: &'a dyn Sampler) -> Self {
        Self { sampler: Some(sampler), ..self.clone() }
    }

    /// Counts an LP over this many points that a procedure has solved by itself. It fails if the job was cancelled.
    pub(super) fn count_lp(&self, points: usize, pivots: usize) -> Result<(), Halt> {
        let size = points as u64 + 1;
        self.monitor.report(&Tally {
            lps: 1,
            size_sum: size,
            size_max: size,
            pivots: pivots as u64,
            ..Tally::default()
        });
        if self.monitor.is_cancelled() { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// Edits metrics that count work, whichever frontier or chunk it was for.
    pub fn record_work(&self, edit: impl FnOnce(&mut Metrics)) {
        self.monitor.edit_metrics(edit);
    }

    /// Calls `report`, unless this run is nested.
    fn report_progress(&self, report: impl FnOnce(&Monitor)) {
        if !self.is_nested {
            report(self.monitor);
        }
    }

    /// Waits until this thread may compute. Sessions are used only during a turn.
    pub(super) fn turn(&self) -> Option<Turn<'a>> {
        (!self.is_nested).then(|| self.monitor.take_turn())
    }

    pub fn session(&self) -> Session<'a> {
        Session::new(self.solver, self.path, self.monitor)
    }

    fn pool(&self) -> Option<&ThreadPool> {
        // If the system has no threads to give, the work is done on this one.
        let build =
            || ThreadPoolBuilder::new().num_threads(self.threads).thread_name(|_| "hullmark-lp".into()).build().ok();
        if self.is_sequential() { None } else { self.pool.get_or_init(build).as_ref() }
    }

    /// Runs `work` where the sorts and the reference sets that it builds can use every thread, if `size` is worth it.
    pub fn with_threads<R: Send>(&self, size: usize, work: impl FnOnce() -> R + Send) -> R {
        match (size >= MIN_POINTS_FOR_THREADS).then(|| self.pool()).flatten() {
            Some(pool) => sharing(pool, work),
            None => work(),
        }
    }

    /// The reference set of these units' points.
    pub fn reference(&self, technology: &Technology, units: &[u32]) -> Reference {
        self.with_threads(units.len(), || technology.reference(units))
    }

    /// The results of `work` on each chunk of `items`, in order.
    pub fn chunks<T: Sync, R: Send>(
        &self,
        items: &[T],
        size: usize,
        work: impl Fn(&Run<'a>, &[T]) -> Result<R, Halt> + Sync,
    ) -> Result<Vec<R>, Halt> {
        let chunks: Vec<(&[T], Mutex<Option<R>>)> = items.chunks(size).map(|chunk| (chunk, Mutex::new(None))).collect();
        self.share_out(chunks.len(), &|nested, index| {
            let (chunk, slot) = &chunks[index];
            let result = work(nested, chunk)?;
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            Ok(())
        })?;
        Ok(chunks
            .into_iter()
            .filter_map(|(_, slot)| slot.into_inner().unwrap_or_else(PoisonError::into_inner))
            .collect())
    }

    /// Calls `work` with each index below `count`, on all threads. It is not generic, so that rayon's machinery is
    /// compiled once and not for every caller.
    fn share_out(&self, count: usize, work: &(dyn Fn(&Run<'a>, usize) -> Result<(), Halt> + Sync)) -> Result<(), Halt> {
        let nested = Self { threads: 1, is_nested: true, ..self.for_further_frontier() };
        let work = |index: usize| {
            let _turn = self.turn();
            if self.monitor.is_cancelled() { Err(Halt::Cancelled) } else { work(&nested, index) }
        };
        if count <= 1 {
            return (0..count).try_for_each(work);
        }
        let began = Instant::now();
        let done = match self.pool() {
            Some(pool) => pool.install(|| (0..count).into_par_iter().with_max_len(1).try_for_each(work)),
            None => (0..count).try_for_each(work),
        };
        self.report_progress(|monitor| monitor.add_parallel_time(began.elapsed()));
        done
    }

    /// The results of `work` on each of many small parts of the job, in order. Each has one thread.
    pub fn side_by_side<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&Run<'a>, &T) -> R + Sync,
    ) -> Result<Vec<R>, Halt> {
        // A chunk takes a turn under a lock, so it should hold more than a moment's work.
        let chunks = self.chunks(items, (items.len() / 256).max(1), |nested, items| {
            let run = Self { finds_main_frontier: self.finds_main_frontier, ..nested.clone() };
            Ok(items.iter().map(|item| work(&run, item)).collect::<Vec<R>>())
        })?;
        Ok(chunks.into_iter().flatten().collect())
    }

    /// Solves `unit_lp` for each of `units`, passes batches of answers to `gather`, and returns its results. The units
    /// may be reordered so that one LP's peers are a good start for the next.
    pub fn solve_each<U: UnitLp, R: Send>(
        &self,
        unit_lp: &U,
        reference: &Reference,
        data: &Data,
        units: &[u32],
        gather: impl Fn(Vec<(u32, U::Answer)>) -> R + Sync,
    ) -> Result<Vec<R>, Halt> {
        let factor = if suits_facet_walk(reference.space()) { CHUNK_FACTOR_FOR_FACETS } else { 1 };
        let size = (factor * units.len() / TARGET_CHUNKS).clamp(unit_lp.min_chunk_lps(), factor * MAX_CHUNK_LPS);
        let is_worth_sorting = reference.len() > MAX_REFERENCE_FOR_UNSORTED_LPS && units.len() > size;
        let sorted =
            if is_worth_sorting { Some(self.in_spatial_order(unit_lp, reference, data, units)?) } else { None };
        let chunks = self.chunks(sorted.as_deref().unwrap_or(units), size, |run, units| {
            let mut session = run.session();
            session.prepare_for(reference, units.len());
            let sampler = self.sampler.unwrap_or(reference);
            let batches = units.chunks(units.len().div_ceil(units.len().div_ceil(MAX_BATCH_LPS)));
            batches.map(|units| solve_units(&mut session, unit_lp, sampler, data, units).map(&gather)).collect()
        })?;
        Ok(chunks.into_iter().flat_map(Vec::into_iter).collect())
    }

    /// `units`, ordered so that those with similar LPs are next to each other.
    fn in_spatial_order<U: UnitLp>(
        &self,
        unit_lp: &U,
        reference: &Reference,
        data: &Data,
        units: &[u32],
    ) -> Result<Vec<u32>, Halt> {
        let dimension = data.dimension();
        let keys = self.chunks(units, MIN_POINTS_FOR_THREADS, |_, units| {
            let mut lp = Lp::default();
            let mut keys = vec![0.0; units.len() * dimension];
            for (&unit, key) in units.iter().zip(keys.chunks_exact_mut(dimension)) {
                lp.reset_for(data.point(unit));
                unit_lp.pose(unit, &mut lp);
                reference.space().locate_lp(&lp, key);
            }
            Ok(keys)
        })?;
        let order = self.with_threads(units.len(), || spatial_order(&keys.concat(), dimension, MAX_UNSORTED_RUN));
        Ok(order.into_iter().map(|index| units[index as usize]).collect())
    }
}
