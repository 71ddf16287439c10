//! What would change with every unit at its target.

use super::Finding;
use super::grid::{Entry, Grid};
use crate::report::job::FinishedJob;
use crate::report::numbers::{Style, amount, change, counted, percent, relative_change};
use crate::report::plot::Plot;
use crate::report::summary::Breakdown;
use crate::wording::{examples, shortened};

/// Absent without money or the dataset's own totals to set the targets against.
pub fn finding(job: &FinishedJob, Breakdown { tallied, all, .. }: &Breakdown) -> Option<Finding> {
    let money = tallied.money(all);
    let totals = || tallied.totals(all).enumerate().filter(|&(at, _)| tallied.has_actuals() && !job.is_link(at));
    let mut sentences = Vec::from_iter(money.map(|[actual, optimal]| {
        let (verb, gap) = if optimal < actual { ("fall", "saving") } else { ("rise", "gain") };
        let share = relative_change(actual, optimal).map_or_else(String::new, |it| format!(" ({})", percent(it)));
        let (name, scored) = (job.money_name().to_lowercase(), counted(all.scored, job.noun()));
        let [from, to, size] = [actual, optimal, (optimal - actual).abs()].map(amount);
        format!("The {name} of {scored} could {verb} from {from} to {to}, a {gap} of {size}{share}.")
    }));
    let changed = |(variable, [actual, target]): (usize, [f64; 2])| {
        Some(format!("{} by {}", shortened(&tallied.variables[variable]), change(relative_change(actual, target)?)))
    };
    let changes: Vec<_> = totals().filter_map(changed).collect();
    if !changes.is_empty() {
        sentences.push(format!("Reaching every target would change {}.", examples(&changes, changes.len())));
    }

    let row = |name: &str, role: &str, [actual, target]: [f64; 2]| {
        let numbers = [Some(actual), Some(target), Some(target - actual), relative_change(actual, target)];
        [name, role].map(Entry::text).into_iter().chain(numbers.map(Entry::from)).collect()
    };
    let amounts = ["Actual", "Target", "Difference"].map(|label| (label, Style::Amount));
    let columns = [&[("Total of", Style::Name), ("Role", Style::Word)][..], &amounts, &[("Change", Style::Change)]];
    let mut grid = Grid::new("Totals, actual and at the targets", columns.concat());
    grid.rows.extend(money.map(|totals| row(job.money_name(), "Money", totals)));
    grid.rows.extend(totals().map(|(at, totals)| row(&tallied.variables[at], job.role_of(at), totals)));
    let title = if money.is_some() { "What could be gained" } else { "Targets" }.into();
    (!sentences.is_empty()).then(|| Finding {
        title,
        answer: sentences.join(" "),
        plot: Some(Plot::Savings),
        grids: vec![grid],
    })
}
