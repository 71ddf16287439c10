//! The counts, means and totals of some records.

use crate::wording::numbers::relative_change;

#[derive(Clone)]
pub struct Tally {
    pub count: usize,
    pub scored: usize,
    pub efficient: usize,
    /// The scored records that lie beyond their frontier.
    pub beyond: usize,
    /// The rows that have a scored record, which are what the totals are over.
    pub rows: usize,
    pub(super) means: Vec<Mean>,
    /// For each variable, then for money.
    pub(super) totals: Vec<Totals>,
    /// The last row with a score, and how many of its records there have been.
    pub(super) row: u32,
    pub(super) repeats: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    /// Of logarithms, if the mean is geometric.
    pub(super) sum: f64,
    pub(super) count: u32,
}

/// A sum over rows. Windows give a row several records, and it then counts once, with their mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Total {
    earlier_rows: f64,
    last_row: f64,
}

impl Total {
    pub(super) fn add(&mut self, value: f64, repeats: u32) {
        if repeats == 1 {
            self.earlier_rows += std::mem::replace(&mut self.last_row, value);
        } else {
            self.last_row += (value - self.last_row) / f64::from(repeats);
        }
    }

    fn sum(self) -> f64 {
        self.earlier_rows + self.last_row
    }
}

/// [`Amounts`] while they are summed.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) sums: [Total; 3],
    pub(super) has_losses: bool,
}

/// The totals of one variable, or of money.
#[derive(Clone, Copy)]
pub struct Amounts {
    pub actual: f64,
    /// With every unit on the frontier, even one that lies beyond it.
    pub on_frontier: f64,
    /// The same, except that a unit beyond the frontier stays as it is, since its target would make it worse.
    pub attainable: f64,
    /// Whether some actual value is negative.
    pub has_losses: bool,
}

impl Amounts {
    /// From the actual total to the attainable one. The rounding of two long sums is no difference.
    pub fn difference(&self) -> f64 {
        const ROUNDING: f64 = 1e-9;
        let difference = self.attainable - self.actual;
        if difference.abs() <= ROUNDING * self.actual.abs() { 0.0 } else { difference }
    }

    /// The difference as a share of the actual total. Losses can cancel that total to next to nothing, so they leave none.
    pub fn change(&self) -> Option<f64> {
        relative_change(self.actual, self.actual + self.difference()).filter(|_| !self.has_losses)
    }
}

impl Totals {
    pub(super) fn amounts(&self) -> Amounts {
        let [actual, on_frontier, attainable] = self.sums.map(Total::sum);
        Amounts { actual, on_frontier, attainable, has_losses: self.has_losses }
    }
}

/// The memory of one tally, with the allocator's share.
pub fn tally_bytes(fields: usize, variables: usize) -> usize {
    size_of::<Tally>() + 32 + fields * size_of::<Mean>() + (variables + 1) * size_of::<Totals>()
}
