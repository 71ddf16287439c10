//! Jobs in which all or most units get the best score, so that the scores say little. The warning looks for the cause.

use nalgebra::{DMatrix, DVector};

use super::{Plan, Results};
use crate::dea::{Role, Rts};
use crate::parts::declare::FieldKind;
use crate::problem::Warning;
use crate::record::{Record, Summary};
use crate::wording::numbers::{counted, part_of, tied};
use crate::wording::{capitalised, examples, quoted};

/// The share of the scores from which the warning is given.
const MOST: f64 = 0.75;
/// A relation between columns is fitted on this many rows, and then checked on all.
const MAX_FITTED_ROWS: usize = 256;
/// A relation holds if no row misses it by more than this share of its value.
const MAX_MISS: f64 = 1e-7;

pub fn warning(plan: &Plan, results: &Results, summary: &Summary) -> Option<Warning> {
    let best = match plan.spec.model.unwrap_or_default().score.kind {
        FieldKind::Ratio => 1.0,
        FieldKind::Distance => 0.0,
        _ => return None,
    };
    let max_others = ((1.0 - MOST) * summary.scored as f64) as usize;
    let at_best = summary.scored - others_than(best, results, max_others).filter(|_| summary.scored > 1)?;
    let noun = if plan.observations.source.period.is_some() { "result" } else { "unit" };
    let message = format!(
        "{} have the best score, {best}, so the model tells {} apart. {}",
        capitalised(&part_of(at_best, summary.scored, noun)),
        if at_best == summary.scored { "none of them" } else { "few of them" },
        cause(plan, at_best as f64 / summary.scored as f64),
    );
    Some(Warning::new("most_units_best", message))
}

/// How many scores are not `best`. `None` as soon as they are more than `limit`, which in most jobs is soon.
fn others_than(best: f64, results: &Results, limit: usize) -> Option<usize> {
    let mut record = Record::default();
    (0..results.len()).try_fold(0, |others, position| {
        record.unpack_head(&mut results.packed(position))?;
        Some(others + usize::from(record.score.is_some_and(|score| tied(score) != best))).filter(|&sum| sum <= limit)
    })
}

fn cause(plan: &Plan, share_at_best: f64) -> String {
    let (observations, variables) = (&plan.observations, &plan.variables);
    if observations.reference.is_some() {
        return "They lie on the frontier of the reference dataset.".into();
    }
    let rows: Vec<u32> = observations.periods.iter().flat_map(|period| &period.rows).copied().collect();
    let columns = Columns { plan, rows: &rows };
    columns.relation().or_else(|| columns.shared_best(share_at_best)).unwrap_or_else(|| {
        let width = counted(variables.names.len(), "column");
        if plan.analysis.technology.rts == Rts::Fdh {
            return format!(
                "Here a unit falls short only if one single other does at least as well in all {width}, which few do. \
                 Use fewer columns, or a convex frontier."
            );
        }
        format!("With {width}, such a unit is the best at some mix of them. Use fewer columns, or add units.")
    })
}

struct Columns<'a> {
    plan: &'a Plan<'a>,
    rows: &'a [u32],
}

impl Columns<'_> {
    fn value(&self, variable: usize, row: u32) -> f64 {
        self.plan.observations.source.values[variable][row as usize]
    }

    fn name(&self, variable: usize) -> String {
        quoted(&self.plan.variables.names[variable])
    }

    /// An output that follows from the inputs, or an input from the outputs. All units then lie on one plane.
    fn relation(&self) -> Option<String> {
        let of_role = |role| self.plan.variables.with_role(role).collect::<Vec<_>>();
        let (inputs, outputs) = (of_role(Role::Input), of_role(Role::Output));
        // A single column explains more plainly than a sum, so those are tried first.
        let singles = outputs.iter().flat_map(|&made| inputs.chunks(1).map(move |used| (made, used)));
        let sums =
            outputs.iter().map(|&made| (made, &inputs[..])).chain(inputs.iter().map(|&used| (used, &outputs[..])));
        let (explained, terms) =
            singles.chain(sums).find_map(|(one, others)| Some((one, self.terms_of(one, others)?)))?;
        let kind = if terms.len() == 1 { "the same multiple" } else { "the same weighted sum" };
        Some(format!(
            "For every unit, {} is {kind} of {}, so none can do better than another in those columns. Leave one of them out.",
            self.name(explained),
            examples(terms.iter().map(|&variable| self.name(variable)), terms.len()),
        ))
    }

    /// The columns xⱼ among `others` that have cⱼ > 0, if y = Σcⱼxⱼ holds in every row with all cⱼ ≥ 0.
    fn terms_of(&self, explained: usize, others: &[usize]) -> Option<Vec<usize>> {
        let stride = self.rows.len().div_ceil(MAX_FITTED_ROWS);
        let sample: Vec<u32> =
            self.rows.iter().copied().step_by(stride).filter(|&row| self.value(explained, row) != 0.0).collect();
        // With no more rows than terms, any column can be fitted.
        if others.is_empty() || sample.len() <= others.len() {
            return None;
        }
        // Least squares on each row divided by its y, so that small units count as much as large ones.
        let entry =
            |row: usize, term: usize| self.value(others[term], sample[row]) / self.value(explained, sample[row]);
        let mut design = DMatrix::from_fn(sample.len(), others.len(), entry);
        let sizes: Vec<f64> = design.column_iter().map(|column| column.amax().max(f64::MIN_POSITIVE)).collect();
        design.column_iter_mut().zip(&sizes).for_each(|(mut column, size)| column /= *size);
        let ones = DVector::repeat(sample.len(), 1.0);
        let shares = design.try_svd(true, true, f64::EPSILON, 1000)?.solve(&ones, MAX_MISS * MAX_MISS).ok()?;

        let terms = others.iter().zip(shares.iter().zip(&sizes)).filter(|(_, (share, _))| **share > MAX_MISS);
        let terms: Vec<(usize, f64)> = terms.map(|(&variable, (share, size))| (variable, share / size)).collect();
        let holds = |&row: &u32| {
            let sum: f64 = terms.iter().map(|&(variable, factor)| factor * self.value(variable, row)).sum();
            (sum - self.value(explained, row)).abs() <= MAX_MISS * sum.abs()
        };
        self.rows.iter().all(holds).then(|| terms.into_iter().map(|(variable, _)| variable).collect())
    }

    /// A column in which about as many rows tie for the best value as have the best score. Unless peers can be scaled to do
    /// better, no score that moves that column can then improve.
    fn shared_best(&self, share_at_best: f64) -> Option<String> {
        let (variables, technology) = (&self.plan.variables, &self.plan.analysis.technology);
        let ties = |variable: usize| {
            let role = variables.roles[variable];
            let merit =
                |row: &u32| if role == Role::Output { self.value(variable, *row) } else { -self.value(variable, *row) };
            let best = self.rows.iter().map(merit).fold(f64::MIN, f64::max);
            let can_be_beaten = match role {
                Role::Output => technology.rts.scales_up(),
                _ => best != 0.0 && matches!(technology.rts, Rts::Crs | Rts::Nirs),
            };
            let count = self.rows.iter().filter(|row| merit(row) == best).count();
            let share = count as f64 / self.rows.len() as f64;
            let explains = (MOST * share_at_best..=share_at_best).contains(&share);
            (explains && !can_be_beaten && role != Role::Exact && !variables.fixed[variable])
                .then_some((variable, count))
        };
        let (variable, count) = (0..variables.names.len()).find_map(ties)?;
        let who = if count == self.rows.len() { "Every unit has the same" } else { "Most of them have the same, best" };
        Some(format!(
            "{who} value of {}, so none can be shown a way to improve in it. Leave that column out.",
            self.name(variable)
        ))
    }
}
