//! What people say about a job or a dataset. Unlike all else in it, this can change.

use serde::Serialize;
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{Connection, Row, Sqlite, SqliteConnection};
use utoipa::ToSchema;

use super::writer::Survives;
use super::{Store, from_json, to_json};
use crate::analysis::Spec;
use crate::problem::Problem;
use crate::table::search_key;

#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Labels {
    pub name: Option<String>,
    /// Whether the team may read it, and run jobs on a dataset.
    pub shared: bool,
    pub tags: Vec<String>,
    pub note: Option<String>,
}

/// Some new labels. Those that are `None` stay as they are.
#[derive(Default)]
pub struct LabelChange {
    pub name: Option<Option<String>>,
    pub shared: Option<bool>,
    pub tags: Option<Vec<String>>,
    pub note: Option<Option<String>>,
}

/// The columns that [`Labels::bind_to`] fills, in its order.
macro_rules! label_columns {
    () => {
        "shared, tags, note, search_name, search_note, search_tags"
    };
}
pub(super) use label_columns;

type Statement<'q> = Query<'q, Sqlite, SqliteArguments>;

impl Labels {
    /// A job's name is in its spec, and a dataset's in a column.
    pub(super) fn from_row(row: &SqliteRow, name: Option<String>) -> Result<Self, Problem> {
        let tags = from_json(row.try_get::<&str, _>("tags")?)?;
        Ok(Self { name, shared: row.try_get("shared")?, tags, note: row.try_get("note")? })
    }

    pub(super) fn bind_to<'q>(&self, statement: Statement<'q>) -> Statement<'q> {
        let [name, note] = [&self.name, &self.note].map(|text| search_key(text.as_deref().unwrap_or_default()));
        let tags: String = self.tags.iter().map(|tag| tag_key(tag)).collect();
        statement.bind(self.shared).bind(to_json(&self.tags)).bind(self.note.clone()).bind(name).bind(note).bind(tags)
    }

    /// A spec repeats two of its job's labels, since they are options too.
    pub(super) fn copy_into(&self, spec: &mut Spec) {
        spec.name.clone_from(&self.name);
        spec.shared = (self.shared || spec.shared.is_some()).then_some(self.shared);
    }

    fn changed(self, change: LabelChange) -> Self {
        Self {
            name: change.name.unwrap_or(self.name),
            shared: change.shared.unwrap_or(self.shared),
            tags: change.tags.unwrap_or(self.tags),
            note: change.note.unwrap_or(self.note),
        }
    }
}

/// Two tags are the same if their keys are. No tag holds a comma, so a key is never part of another.
pub fn tag_key(tag: &str) -> String {
    format!(",{},", crate::table::fold(tag))
}

impl Store {
    /// Returns the job's labels as they now are, unless it has been deleted.
    pub async fn relabel_job(&self, id: &str, change: LabelChange) -> Result<Option<Labels>, Problem> {
        const UPDATE: &str =
            concat!("UPDATE jobs SET (", label_columns!(), ", spec) = (?, ?, ?, ?, ?, ?, ?) WHERE id = ?");
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let select = sqlx::query("SELECT spec, shared, tags, note FROM jobs WHERE id = ?").bind(id);
        let Some(row) = select.fetch_optional(transaction.db()).await? else { return Ok(None) };
        let mut spec: Spec = from_json(row.try_get::<&str, _>("spec")?)?;
        let labels = Labels::from_row(&row, spec.name.take())?.changed(change);
        labels.copy_into(&mut spec);
        labels.bind_to(sqlx::query(UPDATE)).bind(to_json(&spec)).bind(id).execute(transaction.db()).await?;
        transaction.commit().await?;
        Ok(Some(labels))
    }

    /// Returns the dataset's labels as they now are, unless it has been deleted.
    pub async fn relabel_dataset(&self, id: &str, change: LabelChange) -> Result<Option<Labels>, Problem> {
        const UPDATE: &str =
            concat!("UPDATE datasets SET (", label_columns!(), ", name) = (?, ?, ?, ?, ?, ?, ?) WHERE id = ?");
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let select = sqlx::query("SELECT name, shared, tags, note FROM datasets WHERE id = ?").bind(id);
        let Some(row) = select.fetch_optional(transaction.db()).await? else { return Ok(None) };
        let labels = Labels::from_row(&row, row.try_get("name")?)?.changed(change);
        labels.bind_to(sqlx::query(UPDATE)).bind(&labels.name).bind(id).execute(transaction.db()).await?;
        transaction.commit().await?;
        Ok(Some(labels))
    }
}

/// Makes the names that an earlier release stored searchable. It commits in steps, and after a kill goes on where it stopped.
pub(super) async fn index_old_names(connection: &mut SqliteConnection) -> sqlx::Result<()> {
    const STEPS: [(&str, &str); 2] = [
        (
            "SELECT id, name FROM datasets INDEXED BY datasets_in_brief
             WHERE id > ? AND search_name IS NULL ORDER BY id LIMIT 1000",
            "UPDATE datasets SET search_name = ? WHERE id = ?",
        ),
        (
            "SELECT id, spec ->> 'name' FROM jobs INDEXED BY jobs_in_brief
             WHERE id > ? AND search_name IS NULL ORDER BY id LIMIT 1000",
            "UPDATE jobs SET search_name = ?, search_dataset = (SELECT search_name FROM datasets WHERE id = jobs.dataset)
             WHERE id = ?",
        ),
    ];
    for (select, update) in STEPS {
        let mut after = String::new();
        loop {
            let rows: Vec<(String, Option<String>)> =
                sqlx::query_as(select).bind(&after).fetch_all(&mut *connection).await?;
            let Some((last, _)) = rows.last() else { break };
            after.clone_from(last);
            let mut transaction = connection.begin().await?;
            for (id, name) in rows {
                let key = search_key(&name.unwrap_or_default());
                sqlx::query(update).bind(key).bind(id).execute(&mut *transaction).await?;
            }
            transaction.commit().await?;
            sqlx::query("PRAGMA wal_checkpoint(PASSIVE)").execute(&mut *connection).await?;
        }
    }
    Ok(())
}
