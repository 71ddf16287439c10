//! The jobs table, which is also the queue.

use sqlx::Row;
use sqlx::sqlite::SqliteRow;

use super::filters::{Listed, Reach};
use super::labels::label_columns;
use super::page::{COPIES_OF_A_ROW, LIGHT_ROW_BYTES};
use super::writer::{Survives, Transaction};
use super::{
    Caller, Demand, Filters, Job, JobStatus, Labels, NewDataset, OutcomeDraft, Page, Store, Stretch, from_json, to_json,
};
use crate::analysis::Spec;
use crate::dea::Metrics;
use crate::problem::{Code, Problem};
use crate::quota::Allowance;

/// The bytes of a job's row, which SQLite knows without reading the row's JSON.
macro_rules! row_bytes {
    () => {
        "octet_length(spec) + octet_length(warnings) + coalesce(octet_length(summary), 0) + coalesce(octet_length(error), 0)
         + coalesce(octet_length(note), 0)"
    };
}

/// Selects all but the metrics, which are large and seldom wanted.
macro_rules! select_jobs {
    ($rest:expr) => {
        sqlx::query(concat!(
            "SELECT id, owner, status, attempts, work_estimate, memory_estimate, created_at, started_at,
                    finished_at, content, spec, warnings, progress, summary, error, shared, tags, note
             FROM jobs ",
            $rest
        ))
    };
}

/// A client's name for a request, and a digest of what it asked.
pub struct Idempotency {
    pub key: String,
    pub request_hash: Vec<u8>,
}

impl Store {
    /// Stores a queued job, and with it the dataset that came in the same request.
    pub async fn add_job(
        &self,
        job: &Job,
        mut dataset: Option<NewDataset>,
        idempotency: Option<&Idempotency>,
    ) -> Result<(), Problem> {
        let mut transaction = match &mut dataset {
            Some(dataset) => dataset.insert().await?,
            None => {
                self.ensure_room(0).await?;
                self.writer.begin(Survives::PowerCut).await?
            }
        };
        let insert = sqlx::query(concat!(
            "INSERT INTO jobs (",
            label_columns!(),
            ", id, owner, dataset, search_dataset, reference, status, attempts, work_estimate, memory_estimate,
               idempotency_key, request_hash, created_at, spec, warnings, progress)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT search_name FROM datasets WHERE id = ?), ?, 'queued', 0,
                     ?, ?, ?, ?, ?, ?, ?, ?)",
        ));
        let insert = job
            .labels
            .bind_to(insert)
            .bind(&job.id)
            .bind(&job.owner)
            .bind(&job.spec.dataset)
            .bind(&job.spec.dataset)
            .bind(&job.spec.reference)
            .bind(job.demand.seconds)
            .bind(job.demand.bytes as i64)
            .bind(idempotency.map(|idempotency| &idempotency.key))
            .bind(idempotency.map(|idempotency| &idempotency.request_hash))
            .bind(&job.created_at)
            .bind(to_json(&job.spec))
            .bind(to_json(&job.warnings))
            .bind(to_json(&job.progress));
        insert.execute(transaction.db()).await.map_err(|error| match error.as_database_error() {
            Some(error) if error.is_foreign_key_violation() => {
                Problem::field(Code::UnknownDataset, "dataset", "The dataset was deleted just now. Upload it again.")
            }
            _ => error.into(),
        })?;
        self.ensure_share(&mut transaction, job.owner.as_deref()).await?;
        transaction.commit().await?;
        if let Some(dataset) = dataset {
            self.keep_at_hand(dataset);
        }
        Ok(())
    }

    /// Stores a job's new state, and its metrics if given, unless it has ended or was deleted. Says whether it did.
    pub async fn update_job(&self, job: &Job, metrics: Option<&Metrics>) -> Result<bool, Problem> {
        // A start or a count that a power cut loses is made again.
        let survives = if job.status.has_ended() { Survives::PowerCut } else { Survives::Kill };
        let mut transaction = self.writer.begin(survives).await?;
        let is_there = update(&mut transaction, job, metrics).await?;
        transaction.commit().await?;
        Ok(is_there)
    }

    /// Marks a job as succeeded and makes its results visible, at once. Says whether it was still there.
    pub async fn finish_job(&self, job: &mut Job, mut outcome: OutcomeDraft) -> Result<bool, Problem> {
        // If a power cut loses this, the job runs again to the same results.
        let mut transaction = outcome.draft.complete(Survives::Kill).await?;
        job.content = Some(outcome.draft.content().into());
        job.summary = Some(outcome.summary);
        // A worker runs the completed spec, so it cannot repeat a warning about what the submitted one left out.
        job.warnings.retain(|submitted| outcome.warnings.iter().all(|warning| warning.code != submitted.code));
        job.warnings.extend(outcome.warnings);
        job.end(JobStatus::Succeeded, None);
        // Without a commit the results stay loose, to be swept.
        let is_there = update(&mut transaction, job, Some(&outcome.metrics)).await?;
        if is_there {
            self.ensure_share(&mut transaction, job.owner.as_deref()).await?;
            transaction.commit().await?;
        }
        Ok(is_there)
    }

    /// The job, if there is one that `caller` may read.
    pub async fn job(&self, caller: &Caller, id: &str, allowance: &Allowance) -> Result<Option<Job>, Problem> {
        let if_light = select_jobs!(concat!("WHERE id = ? AND (? OR shared OR owner = ?) AND ", row_bytes!(), " <= ?"));
        let if_light = if_light.bind(id).bind(caller.admin).bind(&caller.name).bind(LIGHT_ROW_BYTES);
        if let Some(row) = if_light.fetch_optional(&self.readers).await? {
            let job = job_from(&row)?;
            allowance.hold(COPIES_OF_A_ROW * job.row_bytes).await?;
            return Ok(Some(job));
        }
        const WEIGH: &str = concat!("SELECT ", row_bytes!(), " FROM jobs WHERE id = ? AND (? OR shared OR owner = ?)");
        let weigh = sqlx::query_scalar::<_, u64>(WEIGH).bind(id).bind(caller.admin).bind(&caller.name);
        let Some(bytes) = weigh.fetch_optional(&self.readers).await? else { return Ok(None) };
        allowance.hold(COPIES_OF_A_ROW * bytes).await?;
        select_jobs!("WHERE id = ?").bind(id).fetch_optional(&self.readers).await?.as_ref().map(job_from).transpose()
    }

    pub async fn jobs(
        &self,
        caller: &Caller,
        filters: &Filters,
        page: &Page,
        allowance: &Allowance,
    ) -> Result<Stretch<Job>, Problem> {
        let weigh = filters.select(concat!("id, ", row_bytes!()), Listed::Jobs, Reach::Readable, caller);
        let (ids, next) = page.fit(weigh, &self.readers, allowance).await?;
        // A job may have moved on since it was weighed.
        let select = select_jobs!(
            "WHERE id IN (SELECT value FROM json_each(?1)) AND (?2 IS NULL OR status = ?2) ORDER BY id DESC"
        );
        let rows =
            select.bind(ids).bind(filters.status.map(|status| status.to_string())).fetch_all(&self.readers).await?;
        Ok(Stretch { items: rows.iter().map(job_from).collect::<Result<_, _>>()?, next })
    }

    /// The jobs that have not ended, oldest first.
    pub async fn unfinished_jobs(&self) -> Result<Vec<Job>, Problem> {
        let select = select_jobs!("INDEXED BY jobs_in_brief WHERE status IN ('queued', 'running') ORDER BY id");
        select.fetch_all(&self.readers).await?.iter().map(job_from).collect()
    }

    /// The id of the job that an earlier request with this key made. Fails if that request was a different one.
    pub async fn job_by_key(&self, owner: Option<&str>, idempotency: &Idempotency) -> Result<Option<String>, Problem> {
        // Release 0.1.0 stored a quoted key with its quotes.
        const SELECT: &str = "SELECT id, request_hash = ? AS is_repeat FROM jobs
                              WHERE idempotency_key IN (?, ?) AND owner IS ? ORDER BY is_repeat DESC";
        let Idempotency { key, request_hash } = idempotency;
        let select = sqlx::query_as::<_, (String, bool)>(SELECT).bind(request_hash).bind(key).bind(to_json(key));
        match select.bind(owner).fetch_optional(&self.readers).await? {
            Some((id, false)) => {
                let detail = format!("This key was used for a different request, which made job {id}. Use a new key.");
                Err(Problem::field(Code::IdempotencyKeyReused, "Idempotency-Key", detail))
            }
            found => Ok(found.map(|(id, _)| id)),
        }
    }

    /// The metrics as last stored; none before the job has run.
    pub async fn metrics(&self, id: &str) -> Result<Option<Metrics>, Problem> {
        let select = sqlx::query_scalar::<_, Option<String>>("SELECT metrics FROM jobs WHERE id = ?").bind(id);
        select.fetch_optional(&self.readers).await?.flatten().map(from_json).transpose()
    }
}

async fn update(transaction: &mut Transaction, job: &Job, metrics: Option<&Metrics>) -> Result<bool, Problem> {
    let updated = sqlx::query(
        "UPDATE jobs SET status = ?, attempts = ?, started_at = ?, finished_at = ?, content = ?, warnings = ?,
                         progress = ?, summary = ?, error = ?, metrics = coalesce(?, metrics)
         WHERE id = ? AND status IN ('queued', 'running')",
    )
    .bind(job.status.to_string())
    .bind(job.attempts)
    .bind(&job.started_at)
    .bind(&job.finished_at)
    .bind(&job.content)
    .bind(to_json(&job.warnings))
    .bind(to_json(&job.progress))
    .bind(job.summary.as_ref().map(to_json))
    .bind(job.error.as_ref().map(to_json))
    .bind(metrics.map(to_json))
    .bind(&job.id)
    .execute(transaction.db())
    .await?;
    Ok(updated.rows_affected() == 1)
}

fn job_from(row: &SqliteRow) -> Result<Job, Problem> {
    let text = |column| row.try_get::<&str, _>(column);
    let optional_text = |column| row.try_get::<Option<&str>, _>(column);
    let spec: Spec = from_json(text("spec")?)?;
    Ok(Job {
        id: row.try_get("id")?,
        owner: row.try_get("owner")?,
        status: JobStatus::from_name(text("status")?)?,
        labels: Labels::from_row(row, spec.name.clone())?,
        spec,
        attempts: row.try_get("attempts")?,
        queue_position: None,
        created_at: row.try_get("created_at")?,
        started_at: row.try_get("started_at")?,
        finished_at: row.try_get("finished_at")?,
        progress: from_json(text("progress")?)?,
        summary: optional_text("summary")?.map(from_json).transpose()?,
        warnings: from_json(text("warnings")?)?,
        error: optional_text("error")?.map(from_json).transpose()?,
        demand: Demand { seconds: row.try_get("work_estimate")?, bytes: row.try_get("memory_estimate")? },
        row_bytes: (text("spec")?.len() + text("warnings")?.len() + optional_text("note")?.map_or(0, str::len)) as u64,
        content: row.try_get("content")?,
    })
}
