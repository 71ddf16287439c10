//! The counts, means and totals of some records.

use super::attribute::Attribute;
use super::job::FinishedJob;
use crate::dea::{Class, Status};
use crate::parts::declare::FieldKind;
use crate::record::Record;
use crate::wording::numbers::{relative_change, tied};

/// What is tallied for one job.
pub struct Tallied<'a> {
    /// The numeric fields, each of which has a mean.
    pub fields: Vec<Attribute<'a>>,
    /// The variables that have targets: all of the layout's, or none.
    pub variables: &'a [String],
    actual: Option<Vec<&'a [f64]>>,
    /// The actual and the optimal value.
    money: Option<[Attribute<'a>; 2]>,
    headline: Attribute<'a>,
}

#[derive(Clone)]
pub struct Tally {
    pub count: usize,
    pub scored: usize,
    pub efficient: usize,
    /// The scored records that lie beyond their frontier.
    pub beyond: usize,
    /// The rows that have a scored record, which are what the totals are over.
    pub rows: usize,
    means: Vec<Mean>,
    /// For each variable, then for money.
    totals: Vec<Totals>,
    /// The last row with a score, and how many of its records there have been.
    row: u32,
    repeats: u32,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    /// Of logarithms, if the mean is geometric.
    sum: f64,
    count: u32,
}

/// A sum over rows. Windows give a row several records, and it then counts once, with their mean.
#[derive(Clone, Copy, Default)]
struct Total {
    earlier_rows: f64,
    last_row: f64,
}

impl Total {
    fn add(&mut self, value: f64, repeats: u32) {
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
struct Totals {
    sums: [Total; 3],
    has_losses: bool,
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

impl<'a> Tallied<'a> {
    pub fn new(job: &FinishedJob<'a>) -> Self {
        let layout = job.layout();
        let efficiency = Attribute::field(job, "efficiency").filter(|_| job.summary.mean_efficiency.is_some());
        let extras = Attribute::extras(job).into_iter().filter(|field| !field.is_text());
        let fields: Vec<_> = Attribute::field(job, "score").into_iter().chain(efficiency).chain(extras).collect();
        let money: Vec<_> = fields.iter().filter(|field| field.kind() == Some(FieldKind::Money)).cloned().collect();
        Self {
            fields,
            variables: if layout.has_projection { &layout.variables } else { &[] },
            actual: job.actual_values().filter(|_| layout.has_projection),
            money: money.try_into().ok(),
            headline: Attribute::headline(job),
        }
    }

    pub fn has_targets(&self) -> bool {
        !self.variables.is_empty()
    }

    pub fn has_actuals(&self) -> bool {
        self.actual.is_some()
    }

    pub fn has_money(&self) -> bool {
        self.money.is_some()
    }

    pub fn empty(&self) -> Tally {
        let means = vec![Mean::default(); self.fields.len()];
        let totals = vec![Totals::default(); self.variables.len() + usize::from(self.has_money())];
        Tally { count: 0, scored: 0, efficient: 0, beyond: 0, rows: 0, means, totals, row: 0, repeats: 0 }
    }

    /// Records must come in row order.
    pub fn add(&self, tally: &mut Tally, record: &Record) {
        tally.count += 1;
        tally.efficient += usize::from(record.class == Some(Class::Efficient));
        for (mean, field) in tally.means.iter_mut().zip(&self.fields) {
            if let Some(value) = field.number(record) {
                mean.sum += if field.has_geometric_mean() { value.ln() } else { value };
                mean.count += 1;
            }
        }
        if record.status != Status::Ok {
            return;
        }
        let lead = self.headline.number(record).zip(self.headline.best()).map(|(value, best)| tied(value) - best);
        let is_beyond = lead.is_some_and(|lead| self.headline.merit(lead) > 0.0);
        tally.scored += 1;
        tally.beyond += usize::from(is_beyond);
        tally.repeats = if tally.row == record.row { tally.repeats + 1 } else { 1 };
        tally.rows += usize::from(tally.repeats == 1);
        tally.row = record.row;
        let mut add = |at: usize, [actual, target]: [f64; 2]| {
            let Totals { sums, has_losses } = &mut tally.totals[at];
            let amounts = [actual, target, if is_beyond { actual } else { target }];
            sums.iter_mut().zip(amounts).for_each(|(total, amount)| total.add(amount, tally.repeats));
            *has_losses |= actual < 0.0;
        };
        for (variable, &target) in record.targets.iter().enumerate().take(self.variables.len()) {
            add(variable, [self.actual.as_ref().map_or(0.0, |it| it[variable][record.row as usize - 1]), target]);
        }
        if let Some(money) = &self.money {
            add(self.variables.len(), money.each_ref().map(|field| field.number(record).unwrap_or(0.0)));
        }
    }

    /// One for each field, even one that [may not be averaged](Attribute::may_be_averaged): `/summary` has them all.
    pub fn means<'t>(&'t self, tally: &'t Tally) -> impl Iterator<Item = Option<f64>> + 't {
        self.fields.iter().zip(&tally.means).map(|(field, Mean { sum, count })| {
            let mean = sum / f64::from(*count);
            Some(if field.has_geometric_mean() { mean.exp() } else { mean }).filter(|mean| mean.is_finite())
        })
    }

    pub fn mean(&self, tally: &Tally, name: &str) -> Option<f64> {
        self.means(tally).nth(self.position(name)?)?
    }

    /// How many records have a value of this field.
    pub fn count(&self, tally: &Tally, name: &str) -> usize {
        self.position(name).map_or(0, |position| tally.means[position].count as usize)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    /// Each variable's totals, over the rows with a score. Without [actual values](Self::has_actuals), only those on the
    /// frontier hold.
    pub fn totals<'t>(&self, tally: &'t Tally) -> impl Iterator<Item = Amounts> + use<'t> {
        tally.totals[..self.variables.len()].iter().map(Totals::amounts)
    }

    pub fn money(&self, tally: &Tally) -> Option<Amounts> {
        tally.totals.get(self.variables.len()).map(Totals::amounts)
    }
}

impl Totals {
    fn amounts(&self) -> Amounts {
        let [actual, on_frontier, attainable] = self.sums.map(Total::sum);
        Amounts { actual, on_frontier, attainable, has_losses: self.has_losses }
    }
}

/// The memory of one tally, with the allocator's share.
pub fn tally_bytes(fields: usize, variables: usize) -> usize {
    size_of::<Tally>() + 32 + fields * size_of::<Mean>() + (variables + 1) * size_of::<Totals>()
}
