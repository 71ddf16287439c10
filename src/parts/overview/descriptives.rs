//! Descriptive statistics of the columns that a job used, over the rows that it used.

use super::used_rows::used_rows;
use crate::dea::Status;
use crate::parts::common::FIXED;
use crate::parts::evidence::quantiles::median;
use crate::parts::evidence::{Entry, FinishedJob, Header, ResultTable, not_shared};
use crate::problem::Problem;
use crate::wording::capitalised;
use crate::wording::numbers::{Style, counted};

/// Each variable's column, and the rows from 0.
fn sample<'a>(job: &FinishedJob<'a>) -> Result<(Vec<&'a [f64]>, Vec<usize>), Problem> {
    let (table, columns) = job.table.zip(job.actual_values()).ok_or_else(|| not_shared("This table"))?;
    let mut rows = used_rows(&job.settings, table, &columns)?;
    if job.summary.skipped > 0 {
        // A row can also lack a price, a group or a covariate.
        let mut is_skipped = vec![false; table.description().rows];
        job.each_record(|record| is_skipped[record.row as usize - 1] = record.status == Status::Skipped)?;
        rows.retain(|&row| !is_skipped[row]);
    }
    Ok((columns, rows))
}

/// A column's mean and its standard deviation, with n − 1 as the divisor.
fn moments(column: &[f64], rows: &[usize]) -> (f64, f64) {
    let size = rows.len() as f64;
    // Measured from its first value, a constant column has no deviation at all, and not one of rounding.
    let first = rows.first().map_or(0.0, |&row| column[row]);
    let mean = first + rows.iter().map(|&row| column[row] - first).sum::<f64>() / size;
    (mean, (rows.iter().map(|&row| (column[row] - mean).powi(2)).sum::<f64>() / (size - 1.0)).sqrt())
}

pub fn variables<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let (columns, rows) = sample(job)?;
    let fixed = job.settings.get(FIXED).map_or_else(Vec::new, |list| list.0);
    let describe = |(variable, (name, column)): (usize, (&String, &[f64]))| {
        let mut values: Vec<f64> = rows.iter().map(|&row| column[row]).collect();
        let (mean, deviation) = moments(column, &rows);
        let (least, greatest) = (values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max));
        let median = median(&mut values);
        let role = format!("{}{}", if fixed.contains(name) { "fixed " } else { "" }, job.role_of(variable).noun());
        let figures = [Some(mean), Some(deviation), least, median, greatest].map(Entry::from);
        [Entry::text(name), Entry::Text(capitalised(&role)), Entry::count(rows.len())]
            .into_iter()
            .chain(figures)
            .collect()
    };
    let mut headers = vec![
        Header::new("variable", "Variable", Style::Name),
        Header::new("role", "Role", Style::Word),
        Header::new("count", "Count", Style::Number),
    ];
    let figures =
        [("mean", "Mean"), ("sd", "Standard deviation"), ("min", "Least"), ("median", "Median"), ("max", "Greatest")];
    headers.extend(figures.map(|(name, label)| Header::new(name, label, Style::Amount)));
    let described = job.layout().variables.iter().zip(columns).enumerate().map(describe).collect();
    Ok(ResultTable::of_rows("Variables and their roles", headers, described))
}

/// Pearson's r = Σ(x − x̄)(y − ȳ) / ((n − 1)·sₓ·s_y), which a constant column does not have.
pub fn correlations<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let (columns, rows) = sample(job)?;
    let names = &job.layout().variables;
    let moments: Vec<_> = columns.iter().map(|column| moments(column, &rows)).collect();
    // The lower triangle of the products of the standard scores, summed in one pass over the rows.
    let mut sums: Vec<Vec<f64>> = (1..=names.len()).map(|length| vec![0.0; length]).collect();
    let mut scores = vec![0.0; names.len()];
    for &row in &rows {
        for (score, (column, (mean, deviation))) in scores.iter_mut().zip(columns.iter().zip(&moments)) {
            *score = (column[row] - mean) / deviation;
        }
        for (line, own) in sums.iter_mut().zip(&scores) {
            line.iter_mut().zip(&scores).for_each(|(sum, other)| *sum += own * other);
        }
    }
    let correlation = |one: usize, other: usize| {
        let r = sums[one.max(other)][one.min(other)] / (rows.len() as f64 - 1.0);
        Entry::from(r.is_finite().then(|| if one == other { 1.0 } else { r.clamp(-1.0, 1.0) }))
    };
    let line = |one: usize| {
        [Entry::text(&names[one])].into_iter().chain((0..names.len()).map(|other| correlation(one, other))).collect()
    };
    let headers = names.iter().map(|name| Header::new(name, name, Style::Ratio));
    let headers = [Header::new("variable", "Variable", Style::Name)].into_iter().chain(headers).collect();
    let title = format!("Pearson correlations, over {}", counted(rows.len(), job.row_noun()));
    Ok(ResultTable::of_rows(title, headers, (0..names.len()).map(line).collect()))
}
