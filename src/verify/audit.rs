//! One pass over a bundle's results, which sees to it that each row has its results and that there are no others.

use rayon::prelude::*;

use super::Checked;
use super::claim::{Claim, Judge};
use super::pool::{Pool, Statistics};
use super::results::{Entry, Results, Status, Unread};
use super::rows::{Rows, is_same_text};
use super::spec::Spec;
use super::verdict::{Failure, Verdict};

/// What every claim of a bundle shares.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub spec: &'a Spec,
    pub rows: &'a Rows,
    pub judge: Judge<'a>,
}

impl<'a> Case<'a> {
    /// The claim that `entry` makes for a row against a pool, under the job's own options. Directions are taken from
    /// `statistics`.
    pub fn claim(self, row: usize, pool: &'a Pool, statistics: &'a Statistics, entry: &'a Entry) -> Claim<'a> {
        let Self { spec, rows, .. } = self;
        let is_member = std::ptr::eq(rows, pool.rows) && pool.contains(row);
        Claim {
            spec,
            measure: spec.measure(),
            side: spec.orientation,
            rts: spec.rts,
            rows,
            row,
            pool,
            without: (is_member && spec.super_efficiency).then_some(row),
            scores_outside: spec.super_efficiency
                || !is_member && (spec.is_index() || spec.is_outsider(&rows.names[row])),
            mean_sizes: &statistics.mean_size,
            best_values: &statistics.highest,
            entry,
        }
    }

    /// Judges one of the distances that a result is made of, and gives its efficiency.
    pub fn efficiency(self, name: &str, claim: Claim, worst: &mut f64) -> Result<Option<f64>, String> {
        *worst = worst.max((self.judge)(&claim).map_err(|reason| format!("in its distance `{name}`, {reason}"))?);
        Ok(claim.entry.score.and_then(|score| claim.scale().efficiency(score)))
    }
}

pub struct Audit<'a> {
    case: Case<'a>,
    /// Those that have not been checked yet.
    results: Results<'a>,
    verdict: Verdict,
}

impl<'a> Audit<'a> {
    pub fn new(case: Case<'a>, results: Results<'a>) -> Self {
        let mut audit = Self { case, results, verdict: Verdict::default() };
        audit.check_row_numbers();
        audit
    }

    /// Rows are numbered from 1 with no gap, so one that was taken out of both files shows.
    fn check_row_numbers(&mut self) {
        let (Case { spec, rows, .. }, results) = (self.case, &self.results);
        let mut faults = Vec::new();
        let count: usize = results.by_row.values().map(Vec::len).sum();
        if count != results.total {
            faults.push(format!("results.json holds {count} results, but its `total` is {}", results.total));
        }
        let mut numbers: Vec<u32> = rows.numbers.iter().chain(results.by_row.keys()).copied().collect();
        numbers.sort_unstable();
        numbers.dedup();
        self.verdict.left_out = numbers.last().map_or(0, |&last| (last as usize).saturating_sub(rows.numbers.len()));
        // An index has no result for a row of the first period, and so none that says that such a row was left out.
        let may_have_gaps = spec.is_index() && spec.leaves_rows_out();
        if let Some((absent, _)) = (1..).zip(numbers).find(|(expected, found)| expected != found && !may_have_gaps) {
            faults.push(format!("Row {absent} is in neither data.csv nor results.json"));
        }
        self.verdict.failures.extend(faults.into_iter().map(|reason| Failure { unit: None, reason }));
    }

    /// Has `check` judge the result of each of `items`, which `row_of` places, on every core. `window` is the label that
    /// those results have, if any.
    pub fn check_each<T: Sync>(
        &mut self,
        items: &[T],
        row_of: impl Fn(&T) -> usize,
        window: Option<&str>,
        check: impl Fn(&T, &mut Entry) -> Checked + Sync,
    ) {
        let (rows, spec) = (self.case.rows, self.case.spec);
        let found: Vec<_> = items.iter().map(&row_of).map(|row| (row, self.take(rows.numbers[row], window))).collect();
        let checked = items.par_iter().zip(&found).map(|(item, (row, unread))| {
            let unread = unread.as_ref().ok_or("it has no result")?;
            // A unit with no name goes by its row.
            if !rows.names[*row].is_empty() && !is_same_text(&rows.names[*row], &unread.head.id) {
                return Err(format!("its result is named {:?}", unread.head.id));
            }
            let mut entry = unread.read()?;
            entry.take_endless_step();
            if spec.has_constant_input() {
                entry.restore_constant_input();
            }
            Ok((check(item, &mut entry)?, entry.unchecked.into_iter().map(|(field, _)| field).collect::<Vec<_>>()))
        });
        for (checked, &(row, _)) in checked.collect::<Vec<Result<_, String>>>().into_iter().zip(&found) {
            let (verdict, number) = (&mut self.verdict, rows.numbers[row]);
            match checked {
                Ok((error, unchecked)) => {
                    verdict.proved += 1;
                    verdict.worst = verdict.worst.filter(|worst| worst.0 >= error).or(Some((error, number)));
                    verdict.unchecked.extend(unchecked);
                }
                Err(reason) => verdict.failures.push(Failure { unit: Some((number, rows.names[row].clone())), reason }),
            }
        }
    }

    fn take(&mut self, row: u32, window: Option<&str>) -> Option<Unread<'a>> {
        let results = self.results.by_row.get_mut(&row)?;
        let is_wanted = |result: &Unread| match (window, &result.head.window) {
            (Some(wanted), Some(found)) => is_same_text(wanted, found),
            (wanted, found) => wanted.is_none() && found.is_none(),
        };
        results.iter().position(is_wanted).map(|place| results.swap_remove(place))
    }

    /// Any result that is still unchecked must be of a row that the spec lets the job leave out.
    pub fn finish(mut self) -> Verdict {
        let Case { spec, rows, .. } = self.case;
        for Unread { head, .. } in self.results.by_row.into_values().flatten() {
            let reason = match rows.index_of(head.row) {
                Some(_) => "it has a result that the job does not call for",
                None if head.status != Status::Skipped => "it has a result, but no row in data.csv",
                None if spec.skips_missing() || spec.excludes(&head.id) => continue,
                None => "it is `skipped`, but the spec does not leave it out",
            };
            self.verdict.failures.push(Failure { unit: Some((head.row, head.id)), reason: reason.into() });
        }
        for (&row, name) in rows.numbers.iter().zip(&rows.names).filter(|(_, name)| spec.excludes(name)) {
            let reason = "the spec leaves it out, but it is in data.csv".into();
            self.verdict.failures.push(Failure { unit: Some((row, name.clone())), reason });
        }
        self.verdict.failures.sort_by_key(|failure| failure.unit.as_ref().map(|unit| unit.0));
        self.verdict
    }
}
