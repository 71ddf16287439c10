//! Stretches of a list that runs from the newest to the oldest, bounded in rows and in bytes.

use sqlx::{QueryBuilder, Sqlite, SqlitePool};

use super::to_json;
use crate::problem::Problem;
use crate::quota::Allowance;

/// A stretch ends early once its rows hold this much. A thousand ordinary jobs hold a third of it.
const STRETCH_BYTES: u64 = 4 << 20;
/// A row of JSON is in memory three times at once: in SQLite, in the driver, and parsed.
pub const COPIES_OF_A_ROW: u64 = 3;
/// A row of up to this size is read first and accounted for after, which spares most requests a query to weigh it.
pub const LIGHT_ROW_BYTES: u32 = 8 << 10;

/// Which stretch is wanted.
pub struct Page {
    /// The id that ended the previous stretch.
    pub after: Option<String>,
    pub limit: u32,
}

pub struct Stretch<T> {
    pub items: Vec<T>,
    /// The `after` of the next stretch, if the list goes on.
    pub next: Option<String>,
}

impl Page {
    /// `weigh` selects each row's id and bytes, and ends within its `WHERE`. Holds the memory of the rows that fit, and
    /// returns their ids as a JSON array, and the stretch's `next`.
    pub(super) async fn fit(
        &self,
        mut weigh: QueryBuilder<Sqlite>,
        readers: &SqlitePool,
        allowance: &Allowance,
    ) -> Result<(String, Option<String>), Problem> {
        // Every id sorts before `~`, and one row more than is wanted shows whether the list goes on.
        weigh.push(" AND id < ").push_bind(self.after.as_deref().unwrap_or("~"));
        weigh.push(" ORDER BY id DESC LIMIT ").push_bind(self.limit + 1);
        let rows: Vec<(String, u64)> = weigh.build_query_as().fetch_all(readers).await?;
        let (mut ids, mut total) = (Vec::new(), 0);
        for (id, bytes) in rows.iter().take(self.limit as usize) {
            if !ids.is_empty() && total + bytes > STRETCH_BYTES {
                break;
            }
            ids.push(id);
            total += bytes;
        }
        allowance.hold(COPIES_OF_A_ROW * total).await?;
        Ok((to_json(&ids), ids.last().filter(|_| ids.len() < rows.len()).map(ToString::to_string)))
    }
}
