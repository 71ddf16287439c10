//! The queue, the workers, progress, cancellation and recovery.
//!
//! The store holds every job; [`Jobs`] adds a `Live` record for each that has not ended, which is
//! what polls and event streams read. The `Scheduler` is plain data that says which jobs start and how
//! many threads each may use. `run` takes one job from its start to its stored ending. Every job that a
//! caller reads passes through `privacy`.

mod live;
mod privacy;
mod run;
mod scheduler;
mod submit;
mod telemetry;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::join_all;
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

pub use scheduler::Capacity;
pub use submit::Submission;
pub use telemetry::Telemetry;

use crate::analysis::{Outcome, Plan};
use crate::dea::{Metrics, Monitor};
use crate::fault::lock;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{COPIES_OF_A_ROW, Caller, Filters, Job, JobStatus, LabelChange, Page, Store, Stretch};
use live::{Live, Stop};
use scheduler::{Scheduler, Ticket};

/// A job that was running this many times when the process died is not started again.
const MAX_JOB_ATTEMPTS: u32 = 3;
/// How long a stopped job is waited for. The engine takes moments.
const STOP_PATIENCE: Duration = Duration::from_secs(3);
/// How soon a job tries again to start, when requests held the memory that it needs.
const MEMORY_RETRY: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub struct Limits {
    pub capacity: Capacity,
    /// For each owner.
    pub max_queued: usize,
    pub max_job_seconds: f64,
}

/// Runs a plan. Tests put gates and failures around the real one.
type Engine = Box<dyn Fn(&Plan, &Monitor) -> Result<Outcome, Problem> + Send + Sync>;

pub struct Jobs {
    pub telemetry: Telemetry,
    store: Arc<Store>,
    limits: Limits,
    engine: Engine,
    state: Mutex<State>,
    /// Makes checking the queue's length and an idempotency key one step with storing the job. A change of labels
    /// takes it too, so that the stored job and the live one see the same changes in the same order.
    accepting: tokio::sync::Mutex<()>,
    runs: TaskTracker,
}

struct State {
    scheduler: Scheduler,
    live: HashMap<String, Arc<Live>>,
    closing: bool,
    will_retry: bool,
}

impl Jobs {
    /// Takes up the jobs that the last process left unfinished.
    pub async fn start(store: Arc<Store>, limits: Limits) -> Result<Arc<Self>, Problem> {
        Self::start_with(store, limits, Box::new(|plan, monitor| plan.run(monitor))).await
    }

    async fn start_with(store: Arc<Store>, limits: Limits, engine: Engine) -> Result<Arc<Self>, Problem> {
        let state = State {
            scheduler: Scheduler::new(limits.capacity),
            live: HashMap::new(),
            closing: false,
            will_retry: false,
        };
        let jobs = Arc::new(Self {
            telemetry: Telemetry::default(),
            store,
            limits,
            engine,
            state: Mutex::new(state),
            accepting: tokio::sync::Mutex::default(),
            runs: TaskTracker::new(),
        });
        for job in jobs.store.unfinished_jobs().await? {
            jobs.recover(job).await;
        }
        jobs.reschedule(|_| ());
        Ok(jobs)
    }

    async fn recover(self: &Arc<Self>, mut job: Job) {
        if job.status == JobStatus::Running {
            tracing::warn!(job = job.id, attempts = job.attempts, "the service died while this job ran");
            if job.attempts >= MAX_JOB_ATTEMPTS {
                let detail = format!(
                    "The service died {MAX_JOB_ATTEMPTS} times while this job ran, so it will not be tried again. \
                     It may need more memory than there is: try less detail, or tell the service's operator."
                );
                job.end(JobStatus::Failed, Some(Problem::new(Code::Crashed, detail)));
                let live = Arc::new(Live::new(job.clone()));
                lock(&self.state).live.insert(job.id.clone(), live.clone());
                return self.conclude(&live, job, None).await;
            }
            job.requeue();
            // On a full disk the row stays as it was, which the next start reads the same way.
            self.store.update_job(&job, None).await.ok();
        }
        lock(&self.state).enqueue(job);
    }

    /// Puts the running jobs back in the queue, without counting the attempt.
    pub async fn shut_down(&self) {
        let live: Vec<_> = {
            let mut state = lock(&self.state);
            state.closing = true;
            state.live.values().cloned().collect()
        };
        live.iter().for_each(|live| live.stop(Stop::Shutdown));
        self.runs.close();
        tokio::time::timeout(STOP_PATIENCE, self.runs.wait()).await.ok();
        for mut job in live.iter().map(|live| live.job()).filter(|job| job.status == JobStatus::Running) {
            job.attempts -= 1;
            job.requeue();
            if let Err(problem) = self.store.update_job(&job, None).await {
                tracing::warn!(job = job.id, %problem, "the stop will count as one of this job's attempts");
            }
        }
    }

    /// The job as it stands and as `caller` may see it, if there is one that they may read.
    pub async fn get(&self, caller: &Caller, id: &str, allowance: &Allowance) -> Result<Option<Job>, Problem> {
        self.get_after(std::future::ready(()), caller, id, allowance).await
    }

    /// The same, once `wait` is over.
    pub async fn get_after(
        &self,
        wait: impl Future<Output = ()>,
        caller: &Caller,
        id: &str,
        allowance: &Allowance,
    ) -> Result<Option<Job>, Problem> {
        let watched = self.live(id);
        wait.await;
        // What a job published as it succeeded is what it stored, and need not be read back.
        let succeeded = watched.filter(|live| live.inspect(|job| job.status == JobStatus::Succeeded));
        let mut job = match succeeded.or_else(|| self.live(id)) {
            Some(live) if live.inspect(|job| caller.may_read(job.owner.as_deref(), job.labels.shared)) => {
                allowance.hold(COPIES_OF_A_ROW * live.inspect(|job| job.row_bytes)).await?;
                Some(self.current(&live))
            }
            Some(_) => None,
            None => self.store.job(caller, id, allowance).await?,
        };
        privacy::redact(&self.store, caller, job.as_mut_slice()).await?;
        Ok(job)
    }

    pub async fn list(
        &self,
        caller: &Caller,
        filters: &Filters,
        page: &Page,
        allowance: &Allowance,
    ) -> Result<Stretch<Job>, Problem> {
        let mut stretch = self.store.jobs(caller, filters, page, allowance).await?;
        for job in &mut stretch.items {
            // A job that has just moved on stays as it was stored, which is what the filter matched.
            let current = self.live(&job.id).map(|live| self.current(&live));
            if let Some(current) = current.filter(|job| filters.status.is_none_or(|status| status == job.status)) {
                *job = current;
            }
        }
        privacy::redact(&self.store, caller, &mut stretch.items).await?;
        Ok(stretch)
    }

    /// Wakes at each change of a job, and closes when there will be no more. None if it has ended.
    pub fn watch(&self, id: &str) -> Option<watch::Receiver<Job>> {
        self.live(id).map(|live| live.watch())
    }

    /// Returns once the job has ended or is gone.
    pub async fn ended(&self, id: &str) {
        if let Some(mut changes) = self.watch(id) {
            changes.wait_for(|job| job.status.has_ended()).await.ok();
        }
    }

    /// The metrics so far.
    pub async fn metrics(&self, job: &Job) -> Result<Metrics, Problem> {
        let metrics = match self.live(&job.id) {
            Some(live) => Some(live.monitor.metrics()).filter(|metrics| metrics.units > 0),
            None => self.store.metrics(&job.id).await?,
        };
        Ok(metrics.unwrap_or_else(|| Metrics {
            procedure: job.spec.procedure.unwrap_or_default(),
            solver: job.spec.solver.unwrap_or_default(),
            threads: job.spec.threads.unwrap_or_default(),
            ..Metrics::default()
        }))
    }

    /// Stops a job and waits for it to end. Does nothing to one that has.
    pub async fn cancel(self: &Arc<Self>, id: &str) {
        let Some(live) = self.live(id) else { return };
        live.stop(Stop::Cancel);
        if self.reschedule(|state| state.scheduler.withdraw(id)) {
            let mut job = live.job();
            job.end(JobStatus::Cancelled, None);
            self.conclude(&live, job, None).await;
        }
        tokio::time::timeout(STOP_PATIENCE, self.ended(id)).await.ok();
    }

    /// Changes a job's labels, if it is still there.
    pub async fn relabel(&self, id: &str, change: LabelChange) -> Result<(), Problem> {
        let _in_turn = self.accepting.lock().await;
        if let (Some(labels), Some(live)) = (self.store.relabel_job(id, change).await?, self.live(id)) {
            live.relabel(labels);
        }
        Ok(())
    }

    /// Deletes jobs, and stops those that have not ended. Returns how many there were.
    pub async fn delete(self: &Arc<Self>, ids: &[String]) -> Result<usize, Problem> {
        self.store.delete_jobs(ids, |deleted| self.forget(deleted)).await
    }

    /// Stops jobs whose rows have been deleted. They are gone at once, even if a worker takes a while to stop.
    pub async fn forget(self: &Arc<Self>, mut ids: Vec<String>) {
        ids.retain(|id| self.live(id).is_some());
        join_all(ids.iter().map(|id| self.cancel(id))).await;
        let live = &mut lock(&self.state).live;
        ids.iter().for_each(|id| drop(live.remove(id)));
    }

    /// Prometheus metrics, as OpenMetrics text.
    pub fn telemetry_text(&self) -> String {
        let load = lock(&self.state).scheduler.load();
        self.telemetry.text(load, self.store.quota().held_bytes(), self.store.folder().stored_bytes())
    }

    fn live(&self, id: &str) -> Option<Arc<Live>> {
        lock(&self.state).live.get(id).cloned()
    }

    fn current(&self, live: &Live) -> Job {
        let mut job = live.job();
        // One that has just left the queue is still shown as queued until its start is stored.
        let position = || lock(&self.state).scheduler.position(&job.id).unwrap_or(1);
        job.queue_position = (job.status == JobStatus::Queued).then(position);
        job
    }

    /// Makes a change, then starts the jobs that can start and shares out the threads afresh.
    fn reschedule<T>(self: &Arc<Self>, change: impl FnOnce(&mut State) -> T) -> T {
        let state = &mut *lock(&self.state);
        let changed = change(state);
        if !state.closing {
            let mut lacks_memory = false;
            let admit = |bytes| {
                self.store.quota().admit_job(bytes).or_else(|| {
                    lacks_memory = true;
                    None
                })
            };
            let started = state.scheduler.advance(admit);
            for (id, threads) in state.scheduler.shares() {
                state.live.get(id).inspect(|live| live.allow_threads(threads));
            }
            for (id, allowance) in started {
                self.runs.spawn(self.clone().run(state.live[&id].clone(), allowance));
            }
            if lacks_memory && !std::mem::replace(&mut state.will_retry, true) {
                self.clone().retry_soon();
            }
        }
        changed
    }

    fn retry_soon(self: Arc<Self>) {
        tokio::spawn(async move {
            tokio::time::sleep(MEMORY_RETRY).await;
            self.reschedule(|state| state.will_retry = false);
        });
    }
}

impl State {
    fn enqueue(&mut self, job: Job) {
        self.scheduler.enqueue(Ticket {
            id: job.id.clone(),
            owner: job.owner.clone(),
            demand: job.demand,
            row_bytes: job.row_bytes,
            threads: job.spec.threads.unwrap_or(usize::MAX),
            is_on_last_attempt: job.attempts + 1 >= MAX_JOB_ATTEMPTS,
        });
        self.live.insert(job.id.clone(), Arc::new(Live::new(job)));
    }
}
