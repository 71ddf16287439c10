//! What is counted, averaged and summed for one job, and how a record adds to a [`Tally`].

use super::attribute::Attribute;
use super::job::FinishedJob;
use super::tally::{Amounts, Mean, Tally, Totals};
use crate::dea::{Class, Status};
use crate::parts::declare::FieldKind;
use crate::record::Record;
use crate::wording::numbers::tied;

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
