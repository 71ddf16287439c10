//! The queue, the workers, progress, cancellation and recovery.
//!
//! The store holds every job; [`Jobs`] adds a `Live` record for each that has not ended, which is
//! what polls and event streams read. The `Scheduler` is plain data that says which jobs start and how
//! many threads each may use. `run` takes one job from its start to its stored ending.

mod live;
mod memory;
mod run;
mod scheduler;
mod submit;
mod telemetry;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::watch;
use tokio_util::task::TaskTracker;

pub use memory::{Memory, Reservation};
pub use scheduler::Capacity;
pub use submit::Submission;
pub use telemetry::Telemetry;

use crate::analysis::{Outcome, Plan};
use crate::dea::{Metrics, Monitor};
use crate::problem::{Code, Problem};
use crate::store::{Caller, Job, JobFilter, JobStatus, Page, Store, lock};
use live::{Live, Stop};
use scheduler::{Scheduler, Ticket};

/// A job that was running this many times when the process died is not started again.
const MOST_ATTEMPTS: u32 = 3;
/// How long a stopped job is waited for. The engine takes moments.
const STOP_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
pub struct Limits {
    pub capacity: Capacity,
    /// For each owner.
    pub max_queued: usize,
    pub max_job_seconds: f64,
    /// The bytes that requests may hold, beside those of running jobs.
    pub request_memory: u64,
}

/// Runs a plan. Tests put gates and failures around the real one.
type Engine = Box<dyn Fn(&Plan, &Monitor) -> Result<Outcome, Problem> + Send + Sync>;

pub struct Jobs {
    pub memory: Memory,
    pub telemetry: Telemetry,
    store: Arc<Store>,
    limits: Limits,
    engine: Engine,
    state: Mutex<State>,
    /// Makes checking the queue's length and an idempotency key one step with storing the job.
    accepting: tokio::sync::Mutex<()>,
    runs: TaskTracker,
}

struct State {
    scheduler: Scheduler,
    live: HashMap<String, Arc<Live>>,
    closing: bool,
}

impl Jobs {
    /// Takes up the jobs that the last process left unfinished.
    pub async fn start(store: Arc<Store>, limits: Limits) -> Result<Arc<Self>, Problem> {
        Self::start_with(store, limits, Box::new(|plan, monitor| plan.run(monitor))).await
    }

    async fn start_with(store: Arc<Store>, limits: Limits, engine: Engine) -> Result<Arc<Self>, Problem> {
        let state = State { scheduler: Scheduler::new(limits.capacity), live: HashMap::new(), closing: false };
        let jobs = Arc::new(Self {
            memory: Memory::new(limits.request_memory, limits.capacity.memory + limits.request_memory),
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
            if job.attempts >= MOST_ATTEMPTS {
                let detail = format!(
                    "The service died {MOST_ATTEMPTS} times while this job ran, so it will not be tried again. \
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

    /// The job as it stands, if there is one that `caller` may read.
    pub async fn get(&self, caller: &Caller, id: &str) -> Result<Option<Job>, Problem> {
        let job = match self.current(id) {
            Some(job) => Some(job),
            None => self.store.job(id).await?,
        };
        Ok(job.filter(|job| caller.may_read(job.owner.as_deref(), job.is_shared())))
    }

    pub async fn list(&self, caller: &Caller, filter: &JobFilter, page: &Page) -> Result<Vec<Job>, Problem> {
        let stored = self.store.jobs(caller, filter, page).await?;
        // A job that has just moved on stays as it was stored, which is what the filter matched.
        let freshen = |job: Job| {
            self.current(&job.id).filter(|live| filter.status.is_none_or(|status| status == live.status)).unwrap_or(job)
        };
        Ok(stored.into_iter().map(freshen).collect())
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

    pub async fn delete(self: &Arc<Self>, id: &str) -> Result<(), Problem> {
        self.cancel(id).await;
        self.store.delete_job(id).await?;
        lock(&self.state).live.remove(id);
        Ok(())
    }

    /// Prometheus metrics, as OpenMetrics text.
    pub fn telemetry_text(&self) -> String {
        let load = lock(&self.state).scheduler.load();
        self.telemetry.text(load, self.store.folder().stored_bytes())
    }

    fn live(&self, id: &str) -> Option<Arc<Live>> {
        lock(&self.state).live.get(id).cloned()
    }

    fn current(&self, id: &str) -> Option<Job> {
        let state = lock(&self.state);
        let mut job = state.live.get(id)?.job();
        // One that has just left the queue is still shown as queued until its start is stored.
        job.queue_position = (job.status == JobStatus::Queued).then(|| state.scheduler.position(id).unwrap_or(1));
        Some(job)
    }

    /// Makes a change, then starts the jobs that can start and shares out the threads afresh.
    fn reschedule<T>(self: &Arc<Self>, change: impl FnOnce(&mut State) -> T) -> T {
        let state = &mut *lock(&self.state);
        let changed = change(state);
        if !state.closing {
            let started = state.scheduler.advance();
            for (id, threads) in state.scheduler.shares() {
                state.live.get(id).inspect(|live| live.allow_threads(threads));
            }
            for id in started {
                self.runs.spawn(self.clone().run(state.live[&id].clone()));
            }
        }
        changed
    }
}

impl State {
    fn enqueue(&mut self, job: Job) {
        self.scheduler.enqueue(Ticket {
            id: job.id.clone(),
            owner: job.owner.clone(),
            demand: job.demand,
            threads: job.spec.threads.unwrap_or(usize::MAX),
            is_on_last_attempt: job.attempts + 1 >= MOST_ATTEMPTS,
        });
        self.live.insert(job.id.clone(), Arc::new(Live::new(job)));
    }
}
