//! One job, from leaving the queue to its stored ending.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tracing::Instrument;

use super::Jobs;
use super::live::{Live, Stop};
use crate::analysis::{Plan, Spec};
use crate::dea::Metrics;
use crate::fault::{internal, lock};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{Caller, Dataset, Job, JobStatus, OutcomeDraft};
use crate::table::Table;

/// How often progress is published and the time limit checked.
const TICK: Duration = Duration::from_millis(50);
/// How often progress and metrics are stored.
const FLUSH_INTERVAL: Duration = Duration::from_secs(2);
/// A job that was taken for small and has run this long was not.
const OVERDUE: Duration = Duration::from_secs(2);

impl Jobs {
    pub(super) async fn run(self: Arc<Self>, live: Arc<Live>, allowance: Allowance) {
        let mut job = live.job();
        let span = tracing::info_span!("job", id = job.id);
        async {
            job.start();
            let computed = self.compute(&live, job, allowance).await;
            self.telemetry.count_lps(live.refresh_progress());
            let mut job = live.job();
            self.reschedule(|state| state.scheduler.finish(&job.id));
            let problem = match computed {
                Ok(outcome) => match self.succeed(&live, outcome).await {
                    Ok(()) => return,
                    Err(problem) => problem,
                },
                Err(problem) => problem,
            };
            match live.stop_reason() {
                Some(Stop::Shutdown) => return,
                Some(Stop::Cancel) => job.end(JobStatus::Cancelled, None),
                Some(Stop::TimeLimit) => job.end(JobStatus::Failed, Some(self.out_of_time(&job.spec))),
                None => job.end(JobStatus::Failed, Some(problem)),
            }
            self.conclude(&live, job, Some(live.monitor.metrics()).filter(|metrics| metrics.units > 0)).await;
        }
        .instrument(span)
        .await;
    }

    async fn compute(
        self: &Arc<Self>,
        live: &Arc<Live>,
        job: Job,
        allowance: Allowance,
    ) -> Result<OutcomeDraft, Problem> {
        // The attempt is on record before any work that could take the process down, such as loading a table.
        let describe = |id| self.describe(id, &allowance);
        let (is_there, dataset, reference) = tokio::join!(
            self.store.update_job(&job, None),
            describe(job.spec.dataset.as_deref()),
            describe(job.spec.reference.as_deref()),
        );
        if !is_there? {
            return Err(Problem::new(Code::NotFound, "The job was deleted."));
        }
        self.telemetry.count_start(&job);
        live.publish(job.clone());
        let table = self.store.table(&dataset?.ok_or_else(|| internal("a job has no dataset"))?, &allowance).await?;
        let reference = match reference? {
            Some(reference) => Some(self.store.table(&reference, &allowance).await?),
            None => None,
        };

        let (sender, outcome) = oneshot::channel();
        let (jobs, worker_live, spec) = (self.clone(), live.clone(), job.spec.clone());
        let span = tracing::Span::current();
        let work = move || {
            yield_to_requests();
            let outcome = span.in_scope(|| jobs.work(&worker_live, &spec, &table, reference.as_deref()));
            // The next job may start as soon as this one is heard from.
            drop((table, reference, allowance));
            sender.send(outcome).ok();
        };
        std::thread::Builder::new().name("job".into()).spawn(work).map_err(internal)?;
        tokio::select! {
            // A panic drops the sender, and ends this job alone.
            outcome = outcome => outcome.map_err(|_| internal("the job panicked"))?,
            never = self.supervise(live, &job) => match never {},
        }
    }

    async fn describe(&self, dataset: Option<&str>, allowance: &Allowance) -> Result<Option<Dataset>, Problem> {
        let Some(id) = dataset else { return Ok(None) };
        // Access was checked when the job was accepted.
        let dataset = self.store.dataset(&Caller::ANYONE, id, allowance).await?;
        dataset.map(Some).ok_or_else(|| Problem::new(Code::NotFound, "The job's dataset was deleted."))
    }

    fn work(
        &self,
        live: &Live,
        spec: &Spec,
        table: &Table,
        reference: Option<&Table>,
    ) -> Result<OutcomeDraft, Problem> {
        let outcome = (self.engine)(&Plan::new(spec, table, reference, self.limits.capacity.threads)?, &live.monitor)?;
        // Work that was done in time is kept, however long it takes to store.
        self.store.draft_outcome(outcome, || live.stop_reason().is_some_and(|reason| reason != Stop::TimeLimit))
    }

    /// Publishes and stores progress, and enforces the time limit, until dropped.
    async fn supervise(self: &Arc<Self>, live: &Live, job: &Job) -> std::convert::Infallible {
        let (mut running, mut flushed) = (Duration::ZERO, Instant::now());
        let (mut last_tick, limit) = (Instant::now(), Duration::from_secs_f64(self.time_limit(&job.spec)));
        loop {
            tokio::time::sleep(limit.checked_sub(running).map_or(TICK, |left| left.min(TICK))).await;
            let passed = std::mem::replace(&mut last_tick, Instant::now()).elapsed();
            if !live.is_paused() {
                running += passed;
            }
            if running >= limit {
                live.stop(Stop::TimeLimit);
            }
            self.telemetry.count_lps(live.refresh_progress());
            if running >= OVERDUE && lock(&self.state).scheduler.is_taken_for_small(&job.id) {
                self.reschedule(|state| state.scheduler.demote(&job.id));
            }
            if flushed.elapsed() >= FLUSH_INTERVAL && live.stop_reason().is_none() {
                // Nothing depends on these counts, so a full disk need not end the job yet.
                self.store.update_job(&live.job(), Some(&live.monitor.metrics())).await.ok();
                flushed = Instant::now();
            }
        }
    }

    async fn succeed(&self, live: &Live, outcome: OutcomeDraft) -> Result<(), Problem> {
        let mut job = live.job();
        if self.store.finish_job(&mut job, outcome).await? {
            self.announce(live, job.clone());
        }
        lock(&self.state).live.remove(&job.id);
        Ok(())
    }

    /// Stores a failure or a cancellation. If the disk is full, the job shows as ended while that is retried.
    pub(super) async fn conclude(self: &Arc<Self>, live: &Live, job: Job, metrics: Option<Metrics>) {
        let mut stored = self.store.update_job(&job, metrics.as_ref()).await.is_ok();
        self.announce(live, job.clone());
        let jobs = self.clone();
        let forget = async move {
            while !stored {
                tokio::time::sleep(Duration::from_secs(1)).await;
                stored = jobs.store.update_job(&job, metrics.as_ref()).await.is_ok();
            }
            lock(&jobs.state).live.remove(&job.id);
        };
        if stored { forget.await } else { drop(tokio::spawn(forget)) }
    }

    fn announce(&self, live: &Live, job: Job) {
        let error = job.error.as_ref().map(|problem| problem.detail.as_str());
        tracing::info!(status = %job.status, lps = job.progress.lps, estimated_bytes = job.demand.bytes, error, "job ended");
        self.telemetry.count_end(&job);
        live.publish(job);
    }

    fn time_limit(&self, spec: &Spec) -> f64 {
        spec.time_limit.unwrap_or(f64::INFINITY).min(self.limits.max_job_seconds)
    }

    fn out_of_time(&self, spec: &Spec) -> Problem {
        let seconds = self.time_limit(spec);
        let detail = if seconds < self.limits.max_job_seconds {
            format!("The job ran past its limit of {seconds} s. Raise `time_limit`, or ask for less detail.")
        } else {
            format!(
                "The job ran past this service's limit of {seconds} s. Ask for less, or have `--max-job-seconds` raised."
            )
        };
        Problem::field(Code::TimeLimit, "time_limit", detail)
    }
}

/// Lowers the priority of this thread and those it starts. Only Linux keeps one for each thread.
fn yield_to_requests() {
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
}
