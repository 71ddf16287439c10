//! Datasets: a row that describes an immutable table, and the chunks that hold its cells.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;
use sqlx::Row;
use sqlx::sqlite::SqliteRow;
use utoipa::ToSchema;

use super::chunks::{ContentPart, Draft};
use super::filters::{Listed, Reach};
use super::labels::label_columns;
use super::page::{COPIES_OF_A_ROW, LIGHT_ROW_BYTES};
use super::writer::{Survives, Transaction};
use super::{Caller, Filters, Labels, Page, Store, Stretch, from_json, new_id, now, to_json};
use crate::problem::{Code, Problem};
use crate::quota::Allowance;
use crate::table::{Description, Table};

/// An immutable table. Its `inputs` and `outputs` are only defaults for jobs.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Dataset {
    #[schema(format = Uuid)]
    pub id: String,
    #[serde(flatten)]
    #[schema(inline)]
    pub labels: Labels,
    /// The name of the token that made it; null if the service was open.
    pub owner: Option<String>,
    #[schema(format = DateTime)]
    pub created_at: String,
    /// The size of the stored table.
    pub bytes: u64,
    #[serde(flatten)]
    pub description: Description,
    #[serde(skip)]
    content: String,
    /// Long headers can make the description larger than the cells.
    #[serde(skip)]
    description_bytes: u64,
}

impl Dataset {
    /// The memory that its table takes, with this row and the folded copy of the headers that finds a column.
    pub fn table_bytes(&self) -> u64 {
        self.bytes + 3 * self.description_bytes
    }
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
        let insert = sqlx::query(concat!(
            "INSERT INTO datasets (",
            label_columns!(),
            ", name, id, owner, created_at, content, bytes, description) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        ));
        let insert = dataset.labels.bind_to(insert).bind(&dataset.labels.name).bind(&dataset.id).bind(&dataset.owner);
        let insert = insert.bind(&dataset.created_at).bind(&dataset.content).bind(dataset.bytes as i64);
        insert.bind(to_json(&dataset.description)).execute(transaction.db()).await?;
        Ok(transaction)
    }
}

impl Store {
    /// Takes a table in its stored form, and writes most of a large one ahead as its chunks arrive. Blocks.
    pub fn draft_dataset<E: From<Problem>>(
        self: &Arc<Self>,
        description: Description,
        chunks: impl Iterator<Item = Result<Vec<u8>, E>>,
        owner: Option<String>,
        labels: Labels,
    ) -> Result<NewDataset, E> {
        let (mut draft, mut bytes) = (Draft::new(self), 0);
        let drafted = (0..).zip(chunks).map(|(position, chunk)| {
            let chunk = chunk?;
            bytes += chunk.len() as u64;
            draft.push(ContentPart::Table, position, chunk.clone())?;
            Ok::<_, E>(chunk)
        });
        let table = Arc::new(assemble(description.clone(), drafted)??);
        draft.wait_for_writing()?;
        let (id, created_at, content) = (new_id(), now(), draft.content().into());
        let description_bytes = to_json(&description).len() as u64;
        let dataset = Dataset { id, labels, owner, created_at, bytes, description, content, description_bytes };
        Ok(NewDataset { dataset, table, draft })
    }

    pub async fn add_dataset(&self, mut new: NewDataset) -> Result<Dataset, Problem> {
        let mut transaction = new.insert().await?;
        self.ensure_share(&mut transaction, new.dataset.owner.as_deref()).await?;
        transaction.commit().await?;
        Ok(self.keep_at_hand(new))
    }

    /// A job usually follows an upload, and need not load the table again.
    pub(super) fn keep_at_hand(&self, new: NewDataset) -> Dataset {
        self.quota.cache.put(&new.dataset.id, new.dataset.table_bytes(), new.table);
        new.dataset
    }

    /// The dataset, if there is one that `caller` may read.
    pub async fn dataset(&self, caller: &Caller, id: &str, allowance: &Allowance) -> Result<Option<Dataset>, Problem> {
        const IF_LIGHT: &str =
            "SELECT * FROM datasets WHERE id = ? AND (? OR shared OR owner = ?) AND octet_length(description) <= ?";
        const WEIGH: &str =
            "SELECT octet_length(description) FROM datasets WHERE id = ? AND (? OR shared OR owner = ?)";
        let if_light = sqlx::query(IF_LIGHT).bind(id).bind(caller.admin).bind(&caller.name).bind(LIGHT_ROW_BYTES);
        if let Some(row) = if_light.fetch_optional(&self.readers).await? {
            let dataset = dataset_from(&row)?;
            allowance.hold(COPIES_OF_A_ROW * dataset.description_bytes).await?;
            return Ok(Some(dataset));
        }
        let weigh = sqlx::query_scalar::<_, u64>(WEIGH).bind(id).bind(caller.admin).bind(&caller.name);
        let Some(bytes) = weigh.fetch_optional(&self.readers).await? else { return Ok(None) };
        allowance.hold(COPIES_OF_A_ROW * bytes).await?;
        let row = sqlx::query("SELECT * FROM datasets WHERE id = ?").bind(id).fetch_optional(&self.readers).await?;
        row.as_ref().map(dataset_from).transpose()
    }

    /// The dataset that a `field` of a request names.
    pub async fn named_dataset(
        &self,
        caller: &Caller,
        field: &str,
        id: &str,
        allowance: &Allowance,
    ) -> Result<Dataset, Problem> {
        self.dataset(caller, id, allowance).await?.ok_or_else(|| {
            let detail =
                format!("`{field}` is not the id of a dataset that you can read. `GET /v1/datasets` lists them.");
            Problem::field(Code::UnknownDataset, field, detail)
        })
    }

    /// Those of `ids` that name a dataset which `caller` may read, each with its name.
    pub async fn readable_datasets(
        &self,
        caller: &Caller,
        ids: &[&str],
    ) -> Result<HashMap<String, Option<String>>, Problem> {
        const SELECT: &str =
            "SELECT id, name FROM datasets WHERE id IN (SELECT value FROM json_each(?)) AND (? OR shared OR owner = ?)";
        let select = sqlx::query_as(SELECT).bind(to_json(&ids)).bind(caller.admin).bind(&caller.name);
        Ok(select.fetch_all(&self.readers).await?.into_iter().collect())
    }

    pub async fn datasets(
        &self,
        caller: &Caller,
        filters: &Filters,
        page: &Page,
        allowance: &Allowance,
    ) -> Result<Stretch<Dataset>, Problem> {
        const SELECT: &str = "SELECT * FROM datasets WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id DESC";
        let columns = "id, octet_length(description) + coalesce(octet_length(note), 0)";
        let weigh = filters.select(columns, Listed::Datasets, Reach::Readable, caller);
        let (ids, next) = page.fit(weigh, &self.readers, allowance).await?;
        let rows = sqlx::query(SELECT).bind(ids).fetch_all(&self.readers).await?;
        Ok(Stretch { items: rows.iter().map(dataset_from).collect::<Result<_, _>>()?, next })
    }

    pub async fn table(self: &Arc<Self>, dataset: &Dataset, allowance: &Allowance) -> Result<Arc<Table>, Problem> {
        allowance.hold(dataset.table_bytes()).await?;
        let load = async {
            let (store, dataset) = (self.clone(), dataset.clone());
            allowance.blocking(move || store.load_table(dataset)).await
        };
        self.quota.cache.get_or_load(&dataset.id, dataset.table_bytes(), load).await
    }

    /// A dataset's cells as they are stored. They end early if it is deleted meanwhile. Blocks.
    pub fn table_chunks(&self, dataset: &Dataset) -> impl Iterator<Item = Result<Vec<u8>, Problem>> {
        self.each_chunk(&dataset.content, ContentPart::Table)
    }

    fn load_table(&self, dataset: Dataset) -> Result<Table, Problem> {
        let table = assemble(dataset.description, self.each_chunk(&dataset.content, ContentPart::Table))?;
        let is_gone = || {
            Ok::<_, Problem>(self.runtime.block_on(self.readable_datasets(&Caller::ANYONE, &[&dataset.id]))?.is_empty())
        };
        if table.is_err() && is_gone()? {
            return Err(Problem::new(Code::NotFound, "The dataset was deleted just now."));
        }
        table
    }
}

/// The outer error is that of a chunk which did not come, and the inner that of chunks which make no table.
fn assemble<E>(
    description: Description,
    chunks: impl Iterator<Item = Result<Vec<u8>, E>>,
) -> Result<Result<Table, Problem>, E> {
    let mut failure = None;
    let table =
        Table::from_chunks(description, chunks.map_while(|chunk| chunk.map_err(|cause| failure = Some(cause)).ok()));
    failure.map_or(Ok(table), Err)
}

fn dataset_from(row: &SqliteRow) -> Result<Dataset, Problem> {
    let description: &str = row.try_get("description")?;
    Ok(Dataset {
        id: row.try_get("id")?,
        labels: Labels::from_row(row, row.try_get("name")?)?,
        owner: row.try_get("owner")?,
        created_at: row.try_get("created_at")?,
        bytes: row.try_get("bytes")?,
        description: from_json(description)?,
        description_bytes: description.len() as u64,
        content: row.try_get("content")?,
    })
}
