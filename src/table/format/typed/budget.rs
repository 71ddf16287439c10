//! The memory that a typed file may still take. A few bytes of one can stand for millions of cells.

use crate::problem::Problem;
use crate::table::limits::{self, MAX_COLUMNS};

pub struct Budget {
    allowance: usize,
    spent: usize,
}

impl Budget {
    pub fn new(allowance: usize) -> Self {
        Self { allowance, spent: 0 }
    }

    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<(), Problem> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > self.allowance { Err(limits::unpacks_too_far(self.allowance)) } else { Ok(()) }
    }

    /// Pays for a table's values before any is read, and checks its size. Its text is paid for as it comes.
    pub fn spend_on_table(&mut self, rows: usize, columns: usize) -> Result<(), Problem> {
        check_size(rows, columns)?;
        self.spend(rows * columns * size_of::<f64>())
    }

    /// The same for one more column, which brings the table to `columns`.
    pub fn spend_on_column(&mut self, rows: usize, columns: usize) -> Result<(), Problem> {
        check_size(rows, columns)?;
        self.spend(rows * size_of::<f64>())
    }
}

fn check_size(rows: usize, columns: usize) -> Result<(), Problem> {
    if columns > MAX_COLUMNS {
        return Err(limits::too_many_variables());
    }
    limits::check_size(rows as u64, rows, columns, rows.saturating_mul(columns))
}
