//! Deleting jobs and datasets, one or many. Their chunks are swept afterwards.

use super::filters::{Listed, Reach};
use super::writer::Survives;
use super::{Caller, Filters, Store, to_json};
use crate::problem::{Code, Problem};
use crate::wording::{agreeing, counted, examples, shortened};

/// So many go in one transaction, which other writes must wait for.
const JOBS_AT_ONCE: usize = 500;

/// How datasets are to be deleted.
#[derive(Clone, Copy)]
pub struct Deletion {
    /// Whether the jobs that refer to them go too, as far as the caller may delete those.
    pub cascade: bool,
    pub is_dry_run: bool,
}

impl Store {
    /// The ids of the caller's own jobs that pass.
    pub async fn own_jobs(&self, caller: &Caller, filters: &Filters) -> Result<Vec<String>, Problem> {
        self.own(Listed::Jobs, caller, filters).await
    }

    pub async fn own_datasets(&self, caller: &Caller, filters: &Filters) -> Result<Vec<String>, Problem> {
        self.own(Listed::Datasets, caller, filters).await
    }

    async fn own(&self, listed: Listed, caller: &Caller, filters: &Filters) -> Result<Vec<String>, Problem> {
        Ok(filters.select("id", listed, Reach::Own, caller).build_query_scalar().fetch_all(&self.readers).await?)
    }

    /// Calls `deleted` with each step's ids once they are gone, so that a failure midway hides none of them.
    pub async fn delete_jobs<Done: Future>(
        &self,
        ids: &[String],
        deleted: impl Fn(Vec<String>) -> Done,
    ) -> Result<usize, Problem> {
        let mut count = 0;
        for step in ids.chunks(JOBS_AT_ONCE) {
            let mut transaction = self.writer.begin(Survives::PowerCut).await?;
            let delete =
                sqlx::query_scalar("DELETE FROM jobs WHERE id IN (SELECT value FROM json_each(?)) RETURNING id");
            let gone: Vec<String> = delete.bind(to_json(&step)).fetch_all(transaction.db()).await?;
            transaction.commit().await?;
            self.release(&gone);
            count += gone.len();
            deleted(gone).await;
        }
        Ok(count)
    }

    /// Deletes all of these datasets or none. Returns the ids of the jobs that go with them.
    pub async fn delete_datasets(
        &self,
        caller: &Caller,
        ids: &[String],
        how: Deletion,
    ) -> Result<Vec<String>, Problem> {
        const REFERRING: &str = "SELECT id, owner FROM jobs WHERE dataset IN (SELECT value FROM json_each(?1))
                                 OR reference IN (SELECT value FROM json_each(?1))";
        let listed = to_json(&ids);
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let referring: Vec<(String, Option<String>)> =
            sqlx::query_as(REFERRING).bind(&listed).fetch_all(transaction.db()).await?;
        let (jobs, owners): (Vec<String>, Vec<_>) = referring.into_iter().unzip();
        refuse_if_in_use(caller, ids.len(), owners, how.cascade)?;
        if how.is_dry_run {
            return Ok(jobs);
        }
        let delete = sqlx::query("DELETE FROM jobs WHERE id IN (SELECT value FROM json_each(?))");
        delete.bind(to_json(&jobs)).execute(transaction.db()).await?;
        let delete = sqlx::query("DELETE FROM datasets WHERE id IN (SELECT value FROM json_each(?))");
        delete.bind(&listed).execute(transaction.db()).await?;
        transaction.commit().await?;
        self.release(ids);
        self.release(&jobs);
        Ok(jobs)
    }

    fn release(&self, ids: &[String]) {
        ids.iter().for_each(|id| self.quota.cache.remove(id));
        self.sweep_wanted.notify_one();
    }
}

/// `owners` has the owner of each job that refers to one of the `datasets`.
fn refuse_if_in_use(
    caller: &Caller,
    datasets: usize,
    mut owners: Vec<Option<String>>,
    cascade: bool,
) -> Result<(), Problem> {
    let may_delete_all = owners.iter().all(|owner| caller.may_change(owner.as_deref()));
    if owners.is_empty() || cascade && may_delete_all {
        return Ok(());
    }
    owners.sort_unstable();
    let share = |same: &[Option<String>]| match &same[0] {
        owner if *owner == caller.name => format!("{} of yours", same.len()),
        Some(owner) => format!("{} of {}'s", same.len(), shortened(owner)),
        None => format!("{} from before the first token", same.len()),
    };
    let shares: Vec<String> = owners.chunk_by(PartialEq::eq).map(share).collect();
    let advice = match may_delete_all {
        true => "Delete the jobs first, or add `cascade=true`.",
        false => "Other people must delete their own jobs first, or an admin can.",
    };
    let detail = format!(
        "{} {} {}: {}. {advice}",
        counted(owners.len(), "job"),
        agreeing(owners.len(), "uses", "use"),
        agreeing(datasets, "this dataset", "these datasets"),
        examples(&shares, shares.len())
    );
    Err(Problem::new(Code::DatasetInUse, detail))
}
