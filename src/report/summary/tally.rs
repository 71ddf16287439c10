//! The counts, means and totals of some records.

use crate::analysis::Record;
use crate::dea::{Class, Status};
use crate::report::attribute::Attribute;
use crate::report::job::FinishedJob;

/// What is tallied for one job.
pub struct Tallied<'a> {
    /// The numeric fields, each of which has a mean.
    pub fields: Vec<Attribute<'a>>,
    /// The variables that have targets: all of the layout's, or none.
    pub variables: &'a [String],
    actual: Option<Vec<&'a [f64]>>,
    /// The actual and the optimal value.
    money: Option<[Attribute<'a>; 2]>,
}

#[derive(Clone)]
pub struct Tally {
    pub count: usize,
    pub scored: usize,
    pub efficient: usize,
    means: Vec<Mean>,
    /// An actual and a best amount for each variable, then for money.
    totals: Vec<[Total; 2]>,
    /// The last row with a score, and how many of its records there have been.
    row: u32,
    repeats: u32,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    /// Of logarithms, for an index.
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

impl<'a> Tallied<'a> {
    pub fn new(job: &FinishedJob<'a>) -> Self {
        let (layout, field) = (job.layout(), |name| Attribute::field(job, name));
        let efficiency = field("efficiency").filter(|_| job.summary.mean_efficiency.is_some());
        let extras = Attribute::extras(job).into_iter().filter(|field| !field.is_text());
        Self {
            fields: field("score").into_iter().chain(efficiency).chain(extras).collect(),
            variables: if layout.has_projection { &layout.variables } else { &[] },
            actual: job.actual_values().filter(|_| layout.has_projection),
            money: field("actual_value").zip(field("optimal_value")).map(Into::into),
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
        let totals = vec![[Total::default(); 2]; self.variables.len() + usize::from(self.has_money())];
        Tally { count: 0, scored: 0, efficient: 0, means, totals, row: 0, repeats: 0 }
    }

    /// Records must come in row order.
    pub fn add(&self, tally: &mut Tally, record: &Record) {
        tally.count += 1;
        tally.efficient += usize::from(record.class == Some(Class::Efficient));
        for (mean, field) in tally.means.iter_mut().zip(&self.fields) {
            if let Some(value) = field.number(record) {
                mean.sum += if field.is_index() { value.ln() } else { value };
                mean.count += 1;
            }
        }
        if record.status != Status::Ok {
            return;
        }
        tally.scored += 1;
        tally.repeats = if tally.row == record.row { tally.repeats + 1 } else { 1 };
        tally.row = record.row;
        let mut add = |at: usize, amounts: [f64; 2]| {
            tally.totals[at].iter_mut().zip(amounts).for_each(|(total, amount)| total.add(amount, tally.repeats));
        };
        for (variable, &target) in record.targets.iter().enumerate().take(self.variables.len()) {
            add(variable, [self.actual.as_ref().map_or(0.0, |it| it[variable][record.row as usize - 1]), target]);
        }
        if let Some(money) = &self.money {
            add(self.variables.len(), money.each_ref().map(|field| field.number(record).unwrap_or(0.0)));
        }
    }

    /// One for each field: geometric for an index, and else arithmetic.
    pub fn means<'t>(&'t self, tally: &'t Tally) -> impl Iterator<Item = Option<f64>> + 't {
        self.fields.iter().zip(&tally.means).map(|(field, Mean { sum, count })| {
            let mean = sum / f64::from(*count);
            Some(if field.is_index() { mean.exp() } else { mean }).filter(|mean| mean.is_finite())
        })
    }

    pub fn mean(&self, tally: &Tally, name: &str) -> Option<f64> {
        self.means(tally).nth(self.fields.iter().position(|field| field.name == name)?)?
    }

    /// Each variable's actual and target total, over the rows with a score. See [`Self::has_actuals`].
    pub fn totals<'t>(&self, tally: &'t Tally) -> impl Iterator<Item = [f64; 2]> + use<'t> {
        tally.totals[..self.variables.len()].iter().map(|pair| pair.map(Total::sum))
    }

    /// The actual and the optimal total.
    pub fn money(&self, tally: &Tally) -> Option<[f64; 2]> {
        tally.totals.get(self.variables.len()).map(|pair| pair.map(Total::sum))
    }
}

/// The memory of one tally, with the allocator's share.
pub fn tally_bytes(fields: usize, variables: usize) -> usize {
    size_of::<Tally>() + 32 + fields * size_of::<Mean>() + (variables + 1) * size_of::<[Total; 2]>()
}
