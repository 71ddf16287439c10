//! Stretches of a list that runs from the newest to the oldest, bounded in rows and in bytes.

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
    /// Every wanted id sorts before this.
    pub(super) fn bound(&self) -> &str {
        self.after.as_deref().unwrap_or("~")
    }

    /// One row more than is wanted shows whether the list goes on.
    pub(super) fn rows_to_weigh(&self) -> u32 {
        self.limit + 1
    }

    /// Given the id and bytes of those rows, holds the memory of the ones that fit. Returns their ids as a JSON
    /// array, and the stretch's `next`.
    pub(super) async fn fit(
        &self,
        rows: &[(String, u64)],
        allowance: &Allowance,
    ) -> Result<(String, Option<String>), Problem> {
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
