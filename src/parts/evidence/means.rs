//! The table of means by a field or a column.

use super::attribute::Attribute;
use super::breakdown::Breakdown;
use super::entry::{Entry, Header};
use super::job::FinishedJob;
use super::result_table::ResultTable;
use super::tallied::Tallied;
use super::tally::Tally;
use crate::parts::declare::FieldKind;
use crate::problem::Problem;
use crate::wording::numbers::{Style, tied};

/// A column of a table by group, and what makes its cell of a group's tally.
pub(super) type Figure<'a> = (Header, Box<dyn Fn(&Tallied, &Tally) -> Entry + 'a>);

/// A row for each value of `by`: how many results it has, and the mean of each field that may be averaged.
pub fn table<'a>(job: &FinishedJob<'a>, by: &str) -> Result<ResultTable<'a>, Problem> {
    let breakdown = Breakdown::new(job, Some(by))?;
    let by = breakdown.by().expect("it has groups");
    let count = |name, label| Header::new(name, label, Style::Number);
    let mut figures: Vec<Figure> = vec![(count("scored", "Scored"), Box::new(|_, tally| Entry::count(tally.scored)))];
    if breakdown.tallied.has_targets() {
        figures.push((count("efficient", "Efficient"), Box::new(|_, tally| Entry::count(tally.efficient))));
    }
    let is_shown = |field: &Attribute| {
        field.may_be_averaged() && field.kind() != Some(FieldKind::Money) && (field.name != by.name || by.is_data())
    };
    for field in Attribute::numeric(job).into_iter().filter(is_shown) {
        figures.push((Header::of(&field), Box::new(move |tallied, tally| tallied.mean(tally, &field.name).into())));
    }
    let mut note = String::new();
    if let Some(money) = job.model.money.filter(|_| breakdown.tallied.has_money()) {
        let gain = move |tallied: &Tallied, tally: &Tally| {
            tallied.money(tally).map(|amounts| money.better.sign() * amounts.difference() + 0.0).into()
        };
        figures.push((Header::new("gain", money.gain_label, Style::Amount), Box::new(gain)));
        note = "The last column is a total, in the money of the prices.".into();
    }
    let kind = if Attribute::headline(job).has_geometric_mean() { "Geometric means" } else { "Means" };
    Ok(by_group(format!("{kind} by {}", by.noun()), breakdown, figures).with_note(note))
}

pub(super) fn by_group<'a>(title: String, breakdown: Breakdown<'a>, figures: Vec<Figure<'a>>) -> ResultTable<'a> {
    let by = breakdown.by().expect("it has groups");
    // The service's own names, such as `weakly_efficient`, are put in words. The user's stay as they are.
    let is_own_name = !by.is_data() && ["class", "status"].contains(&&*by.name);
    let key = Header::new(&by.name, &by.label, Style::Name);
    let (headers, cells): (Vec<_>, Vec<_>) = figures.into_iter().unzip();
    let overall = cells.iter().map(|cell| cell(&breakdown.tallied, &breakdown.all));
    let overall = Some([Entry::text("All")].into_iter().chain(overall).collect());
    let mut table = ResultTable::new(title, [key].into_iter().chain(headers).collect(), move |visit| {
        breakdown.each_group(0..breakdown.groups(), |label, tally| match label {
            // Rows that were left out make a group with nothing to show.
            None if tally.scored == 0 => Ok(()),
            _ => visit(&|column| match (column, label) {
                (0, None) => Entry::text("No value"),
                (0, Some(label)) if is_own_name => Entry::Text(label.replace('_', " ")),
                (0, Some(label)) => Entry::text(label),
                _ => cells[column - 1](&breakdown.tallied, tally),
            }),
        })
    });
    table.overall = overall;
    table
}

/// The groups with the worst and the best mean of a field, each with that mean.
pub fn worst_and_best(breakdown: &Breakdown, field: &Attribute) -> Result<Option<[Extreme; 2]>, Problem> {
    let mut extremes: [Option<Extreme>; 2] = [None, None];
    breakdown.each_labelled(|label, tally| {
        let Some(mean) = breakdown.tallied.mean(tally, &field.name) else { return };
        for (extreme, sign) in extremes.iter_mut().zip([-1.0, 1.0]) {
            Extreme::offer(extreme, mean, sign * field.merit(1.0), || label.into());
        }
    })?;
    let [worst, best] = extremes;
    Ok(worst.zip(best).map(Into::into))
}

/// The most extreme of some values, and whose it is.
pub struct Extreme {
    pub value: f64,
    pub name: String,
    /// How many others have the same value.
    pub ties: usize,
}

impl Extreme {
    /// Keeps the value that is greatest when multiplied by `sign`.
    pub fn offer(known: &mut Option<Self>, value: f64, sign: f64, name: impl FnOnce() -> String) {
        let value = tied(value);
        match known {
            Some(extreme) if value == extreme.value => extreme.ties += 1,
            Some(extreme) if sign * value < sign * extreme.value => {}
            _ => *known = Some(Self { value, name: name(), ties: 0 }),
        }
    }
}
