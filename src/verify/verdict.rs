//! What a check of a bundle found, and how it is told.

use std::collections::BTreeSet;
use std::fmt;

use super::TOLERANCE;
use crate::wording::{counted, listed, quoted};

const MAX_FAILURES_SHOWN: usize = 10;

#[derive(Debug, Default)]
pub struct Verdict {
    /// How many results were proved.
    pub proved: usize,
    /// The largest relative error among those, and its row.
    pub worst: Option<(f64, u32)>,
    /// In row order.
    pub failures: Vec<Failure>,
    /// Rows that the job left out, which the bundle does not hold.
    pub left_out: usize,
    /// Fields of the results that have no proof, such as those of a bootstrap.
    pub unchecked: BTreeSet<String>,
}

#[derive(Debug)]
pub struct Failure {
    /// With the unit's name. `None` for a fault of the results as a whole.
    pub unit: Option<(u32, String)>,
    pub reason: String,
}

impl Verdict {
    pub fn holds(&self) -> bool {
        self.failures.is_empty()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.holds() {
            write!(
                out,
                "Not verified: {}, and {} proved.",
                counted(self.failures.len(), "fault"),
                counted(self.proved, "result")
            )?;
            for Failure { unit, reason } in self.failures.iter().take(MAX_FAILURES_SHOWN) {
                match unit {
                    Some((row, name)) => write!(out, "\n  Row {row}, {}: {reason}.", quoted(name))?,
                    None => write!(out, "\n  {reason}.")?,
                }
            }
            let more = self.failures.len().saturating_sub(MAX_FAILURES_SHOWN);
            return if more > 0 { write!(out, "\n  And {more} more.") } else { Ok(()) };
        }
        write!(out, "Verified {}, each against all the rows of its pool.", counted(self.proved, "result"))?;
        if let Some((error, row)) = self.worst {
            write!(out, "\nThe worst relative error is {error:.1e}, in row {row}. The tolerance is {TOLERANCE:e}.")?;
        }
        if self.left_out > 0 {
            write!(out, "\nThe job left out {}, which the bundle does not hold.", counted(self.left_out, "row"))?;
        }
        if !self.unchecked.is_empty() {
            write!(out, "\nNot checked, for want of a proof: {}.", listed(&self.unchecked, "and"))?;
        }
        Ok(())
    }
}
