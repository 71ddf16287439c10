//! Accepting a job: checked against its data and the limits, stored, and only then queued.

use std::sync::Arc;

use super::Jobs;
use crate::analysis::{Plan, Spec};
use crate::fault::lock;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::store::{Caller, Dataset, Demand, Idempotency, Job, Labels, NewDataset, storing_bytes};

const LONGEST_NAME: usize = 200;
/// Queued jobs stay in memory. Those of one owner may take this fraction of what running jobs may.
const QUEUE_SHARE: u64 = 32;

pub struct Submission {
    pub spec: Spec,
    pub labels: Labels,
    /// A file that came with the spec. It becomes a dataset only if the job is accepted.
    pub upload: Option<NewDataset>,
    pub idempotency: Option<Idempotency>,
}

impl Jobs {
    /// Returns the id of the job, which is on disk by then. Must run to its end once begun.
    pub async fn submit(
        self: &Arc<Self>,
        caller: &Caller,
        submission: Submission,
        allowance: &Allowance,
    ) -> Result<String, Problem> {
        let Submission { spec, labels, upload, idempotency } = submission;
        let job = self.check(caller, spec, labels, upload.as_ref(), allowance).await?;
        let _accepting = self.accepting.lock().await;
        if let Some(id) = self.precheck(caller, idempotency.as_ref()).await? {
            return Ok(id);
        }
        self.store.add_job(&job, upload, idempotency.as_ref()).await?;
        let id = job.id.clone();
        self.reschedule(|state| state.enqueue(job));
        Ok(id)
    }

    /// What can be settled without the data: the job that a repeated request made, or a full queue.
    pub async fn precheck(
        &self,
        caller: &Caller,
        idempotency: Option<&Idempotency>,
    ) -> Result<Option<String>, Problem> {
        let owner = caller.name.as_deref();
        if let Some(idempotency) = idempotency
            && let Some(id) = self.store.job_by_key(owner, idempotency).await?
        {
            return Ok(Some(id));
        }
        let most = self.limits.max_queued;
        let (queued, bytes) = lock(&self.state).scheduler.queued_by(owner);
        if queued >= most {
            let detail = format!("You have as many jobs queued as this service allows ({most}). Wait, or cancel some.");
            return Err(Problem::new(Code::QueueFull, detail));
        }
        if bytes > self.limits.capacity.memory / QUEUE_SHARE {
            let detail = "Your queued jobs take as much memory as this service allows. Wait, or cancel some.";
            return Err(Problem::new(Code::QueueFull, detail));
        }
        Ok(None)
    }

    async fn check(
        &self,
        caller: &Caller,
        mut spec: Spec,
        labels: Labels,
        upload: Option<&NewDataset>,
        allowance: &Allowance,
    ) -> Result<Job, Problem> {
        self.check_limits(&spec)?;
        let dataset = match (upload, &spec.dataset) {
            (Some(upload), _) => upload.dataset.clone(),
            (None, Some(id)) => self.store.named_dataset(caller, "dataset", id, allowance).await?,
            (None, None) => {
                let detail = "Name the data: a `dataset` id from `POST /v1/datasets`, or a `file` part in a form.";
                return Err(Problem::field(Code::MissingField, "dataset", detail));
            }
        };
        let reference = match &spec.reference {
            Some(id) => Some(self.store.named_dataset(caller, "reference", id, allowance).await?),
            None => None,
        };
        spec.dataset = Some(dataset.id.clone());
        let table_bytes = dataset.table_bytes() + reference.as_ref().map_or(0, Dataset::table_bytes);

        // The check sorts and matches rows, which takes up to a table's size again. Reading an upload took more.
        let stored_bytes = table_bytes - upload.map_or(0, |upload| upload.dataset.table_bytes());
        allowance.prepay(2 * stored_bytes).await?;
        allowance.hold(stored_bytes).await?;
        let table = match upload {
            Some(upload) => upload.table.clone(),
            None => self.store.table(&dataset, allowance).await?,
        };
        let reference = match &reference {
            Some(reference) => Some(self.store.table(reference, allowance).await?),
            None => None,
        };
        let (owner, threads) = (caller.name.clone(), self.limits.capacity.threads);
        let plan_job = move || {
            let plan = Plan::new(&spec, &table, reference.as_deref(), threads)?;
            let running = plan.memory_estimate();
            let bytes = table_bytes + running + storing_bytes(running / 2);
            Ok(Job::new(
                owner,
                labels,
                plan.spec().clone(),
                plan.warnings().to_vec(),
                Demand { seconds: plan.work_estimate(), bytes },
            ))
        };
        let job = allowance.blocking(plan_job).await?;
        self.store.quota().refuse_if_impossible(job.demand.bytes)?;
        Ok(job)
    }

    fn check_limits(&self, spec: &Spec) -> Result<(), Problem> {
        let most = self.limits.max_job_seconds;
        if spec.time_limit.is_some_and(|seconds| seconds > most) {
            let detail = format!("`time_limit` must be at most {most}, which is this service's own limit.");
            return Err(Problem::field(Code::InvalidValue, "time_limit", detail));
        }
        if spec.name.as_ref().is_some_and(|name| name.chars().count() > LONGEST_NAME) {
            let detail = format!("`name` must be text of at most {LONGEST_NAME} characters.");
            return Err(Problem::field(Code::InvalidValue, "name", detail));
        }
        Ok(())
    }
}
