//! Choosing jobs or datasets, for a list or a delete. Every test here reads the table's covering index alone.

use jiff::Timestamp;
use sqlx::{QueryBuilder, Sqlite};

use super::labels::tag_key;
use super::{Caller, JobStatus, time_text};
use crate::table::search_key;

/// A row passes if it meets all that are given.
#[derive(Default, PartialEq)]
pub struct Filters {
    /// A part of the name or the note, or of the name of a job's dataset.
    pub search: Option<String>,
    pub tags: Vec<String>,
    pub owner: Option<String>,
    pub shared: Option<bool>,
    /// When it was made: at or after the one, and before the other.
    pub since: Option<Timestamp>,
    pub before: Option<Timestamp>,
    /// These two are for jobs alone.
    pub status: Option<JobStatus>,
    pub dataset: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    Jobs,
    Datasets,
}

/// Whose rows are wanted.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    /// All that the caller may read.
    Readable,
    /// The caller's own, even for an admin.
    Own,
}

impl Filters {
    /// `SELECT columns` of the rows that pass. The statement ends within its `WHERE`.
    pub(super) fn select(&self, columns: &str, listed: Listed, reach: Reach, caller: &Caller) -> QueryBuilder<Sqlite> {
        let table = if listed == Listed::Jobs { "jobs" } else { "datasets" };
        let mut sql = QueryBuilder::new(format!("SELECT {columns} FROM {table} INDEXED BY {table}_in_brief WHERE "));
        match reach {
            Reach::Readable => push_readable(&mut sql, caller),
            Reach::Own => sql.push("owner IS ").push_bind(caller.name.clone()),
        };
        let [since, before] = [self.since, self.before].map(|time| time.map(time_text));
        let status = self.status.map(|status| status.to_string());
        let compared =
            [("owner =", self.owner.clone()), ("status =", status), ("created_at >=", since), ("created_at <", before)];
        for (test, value) in compared.into_iter().filter(|(_, value)| value.is_some()) {
            sql.push(format_args!(" AND {test} ")).push_bind(value);
        }
        if let Some(shared) = self.shared {
            sql.push(" AND shared = ").push_bind(shared);
        }
        if let Some(dataset) = &self.dataset {
            sql.push(" AND ").push_bind(dataset).push(" IN (dataset, reference)");
        }
        for tag in &self.tags {
            sql.push(" AND instr(search_tags, ").push_bind(tag_key(tag)).push(")");
        }
        if let Some(key) = self.search.as_deref().map(search_key) {
            sql.push(" AND (instr(search_name, ")
                .push_bind(&key)
                .push(") OR instr(search_note, ")
                .push_bind(&key)
                .push(")");
            if listed == Listed::Jobs {
                // A hit on the name of a private dataset would give that name away.
                sql.push(" OR instr(search_dataset, ").push_bind(&key);
                sql.push(
                    ") AND EXISTS (SELECT 1 FROM datasets INDEXED BY datasets_in_brief WHERE id = jobs.dataset AND ",
                );
                push_readable(&mut sql, caller).push(")");
            }
            sql.push(")");
        }
        sql
    }
}

fn push_readable<'a>(sql: &'a mut QueryBuilder<Sqlite>, caller: &Caller) -> &'a mut QueryBuilder<Sqlite> {
    if caller.admin {
        sql.push("TRUE")
    } else {
        sql.push("(shared OR owner = ").push_bind(caller.name.clone()).push(")")
    }
}
