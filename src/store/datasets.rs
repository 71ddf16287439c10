//! Datasets: a row that describes an immutable table, and the chunks that hold its cells.

use std::sync::Arc;

use serde::Serialize;
use sqlx::Row;
use sqlx::sqlite::SqliteRow;
use utoipa::ToSchema;

use super::chunks::{Draft, Part};
use super::writer::{Survives, Transaction};
use super::{Caller, Page, Store, blocking, from_json, new_id, now, to_json};
use crate::problem::{Code, Problem};
use crate::table::{Description, Table};

/// An immutable table. Its `inputs` and `outputs` are only defaults for jobs.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Dataset {
    #[schema(format = Uuid)]
    pub id: String,
    pub name: Option<String>,
    /// The name of the token that made it; null if the service was open.
    pub owner: Option<String>,
    /// Whether the team may read it and run jobs on it.
    pub shared: bool,
    #[schema(format = DateTime)]
    pub created_at: String,
    /// The size of the stored table.
    pub bytes: u64,
    #[serde(flatten)]
    pub description: Description,
    #[serde(skip)]
    content: String,
}

/// A dataset that nobody can see yet, and that leaves no trace if dropped.
pub struct NewDataset {
    pub dataset: Dataset,
    pub table: Arc<Table>,
    draft: Draft,
}

impl NewDataset {
    /// Begins the transaction that makes the dataset visible.
    pub(super) async fn insert(&mut self) -> Result<Transaction, Problem> {
        let mut transaction = self.draft.complete(Survives::PowerCut).await?;
        let dataset = &self.dataset;
        sqlx::query(
            "INSERT INTO datasets (id, owner, shared, name, created_at, content, bytes, description)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        )
        .bind(&dataset.id)
        .bind(&dataset.owner)
        .bind(dataset.shared)
        .bind(&dataset.name)
        .bind(&dataset.created_at)
        .bind(&dataset.content)
        .bind(dataset.bytes as i64)
        .bind(to_json(&dataset.description))
        .execute(transaction.db())
        .await?;
        Ok(transaction)
    }
}

impl Store {
    /// Writes most of a large table ahead. Blocks.
    pub fn draft_dataset(
        self: &Arc<Self>,
        table: Table,
        owner: Option<String>,
        name: Option<String>,
        shared: bool,
    ) -> Result<NewDataset, Problem> {
        let (mut draft, mut bytes) = (Draft::new(self), 0);
        draft.add(Part::Table, table.chunks().inspect(|chunk| bytes += chunk.len() as u64))?;
        let (description, content) = (table.description().clone(), draft.content().into());
        let dataset = Dataset { id: new_id(), name, owner, shared, created_at: now(), bytes, description, content };
        Ok(NewDataset { dataset, table: Arc::new(table), draft })
    }

    pub async fn add_dataset(&self, mut new: NewDataset) -> Result<Dataset, Problem> {
        new.insert().await?.commit().await?;
        Ok(self.keep_at_hand(new))
    }

    /// A job usually follows an upload, and need not load the table again.
    pub(super) fn keep_at_hand(&self, new: NewDataset) -> Dataset {
        self.tables.put(&new.dataset.id, new.dataset.bytes, new.table);
        new.dataset
    }

    /// The dataset, if there is one that `caller` may read.
    pub async fn dataset(&self, caller: &Caller, id: &str) -> Result<Option<Dataset>, Problem> {
        let row = sqlx::query("SELECT * FROM datasets WHERE id = ?").bind(id).fetch_optional(&self.readers).await?;
        let dataset = row.as_ref().map(dataset_from).transpose()?;
        Ok(dataset.filter(|dataset| caller.may_read(dataset.owner.as_deref(), dataset.shared)))
    }

    pub async fn datasets(&self, caller: &Caller, page: &Page) -> Result<Vec<Dataset>, Problem> {
        let select =
            sqlx::query("SELECT * FROM datasets WHERE id < ? AND (? OR shared OR owner = ?) ORDER BY id DESC LIMIT ?");
        let select = select.bind(page.bound()).bind(caller.admin).bind(&caller.name).bind(page.limit);
        select.fetch_all(&self.readers).await?.iter().map(dataset_from).collect()
    }

    pub async fn table(self: &Arc<Self>, dataset: &Dataset) -> Result<Arc<Table>, Problem> {
        let load = async {
            let (store, dataset) = (self.clone(), dataset.clone());
            blocking(move || store.load_table(dataset)).await
        };
        self.tables.get_or_load(&dataset.id, dataset.bytes, load).await
    }

    fn load_table(&self, dataset: Dataset) -> Result<Table, Problem> {
        let mut failure = None;
        let chunks = (0..).map_while(|position| {
            self.chunks(&dataset.content, Part::Table, position, 1)
                .map_err(|problem| failure = Some(problem))
                .ok()?
                .pop()
        });
        let table = Table::from_chunks(dataset.description, chunks);
        let still_there = || self.runtime.block_on(self.dataset(&Caller::ANYONE, &dataset.id));
        match failure {
            Some(problem) => Err(problem),
            None if table.is_err() && still_there()?.is_none() => {
                Err(Problem::new(Code::NotFound, "The dataset was deleted just now."))
            }
            None => table,
        }
    }

    /// Deletes a dataset and, with `cascade`, the jobs that refer to it, whose ids it returns.
    pub async fn delete_dataset(&self, caller: &Caller, id: &str, cascade: bool) -> Result<Vec<String>, Problem> {
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let jobs: Vec<(String, Option<String>)> =
            sqlx::query_as("DELETE FROM jobs WHERE dataset = ?1 OR reference = ?1 RETURNING id, owner")
                .bind(id)
                .fetch_all(transaction.db())
                .await?;
        let refusal = if jobs.iter().any(|(_, owner)| !caller.may_change(owner.as_deref())) {
            Some("Other people's jobs refer to this dataset. They must delete those first, or an admin can.".into())
        } else {
            (!cascade && !jobs.is_empty()).then(|| {
                format!("Jobs refer to this dataset ({}). Delete them first, or add `?cascade=true`.", jobs.len())
            })
        };
        if let Some(detail) = refusal {
            return Err(Problem::new(Code::DatasetInUse, detail));
        }
        sqlx::query("DELETE FROM datasets WHERE id = ?").bind(id).execute(transaction.db()).await?;
        transaction.commit().await?;
        self.tables.remove(id);
        self.sweep_wanted.notify_one();
        Ok(jobs.into_iter().map(|(id, _)| id).inspect(|id| self.results.remove(id)).collect())
    }
}

fn dataset_from(row: &SqliteRow) -> Result<Dataset, Problem> {
    Ok(Dataset {
        id: row.try_get("id")?,
        name: row.try_get("name")?,
        owner: row.try_get("owner")?,
        shared: row.try_get("shared")?,
        created_at: row.try_get("created_at")?,
        bytes: row.try_get("bytes")?,
        description: from_json(row.try_get::<&str, _>("description")?)?,
        content: row.try_get("content")?,
    })
}
