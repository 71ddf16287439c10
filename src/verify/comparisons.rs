//! A job that gives each row a score: which pool that is against, and the fields that follow from further scores.

use std::collections::HashMap;

use super::audit::{Audit, Case};
use super::claim::Claim;
use super::definitions::Scale;
use super::pool::{Pool, Statistics};
use super::results::Entry;
use super::rows::{Period, Rows, is_same_text, rows_of};
use super::spec::{Pooling, Rts, Side};
use super::{Checked, dot, terms};

/// A job takes a scale efficiency this close to 1 for 1.
const SAME_EFFICIENCY: f64 = 1e-8;

pub fn check(audit: &mut Audit, case: Case, reference: Option<&Rows>) {
    let Case { spec, rows, .. } = case;
    let periods = &rows.periods[..];
    let mut against = |spanning: &[Period], scored: &[Period], window: Option<&str>| {
        let mut categories: Vec<f64> = rows_of(scored).into_iter().map(|row| rows.categories[row]).collect();
        categories.sort_unstable_by(f64::total_cmp);
        categories.dedup();
        for category in categories {
            let mut members = rows_of(spanning);
            members.retain(|&row| rows.categories[row] <= category && !spec.is_outsider(&rows.names[row]));
            let pool = Pool::new(spec, rows, members);
            let comparison =
                Comparison { case, statistics: &pool.statistics, groups: groups_within(case, &pool), pool: &pool };
            for mut period in scored.iter().cloned() {
                period.rows.retain(|&row| rows.categories[row] == category);
                comparison.check_period(audit, &period, window);
            }
        }
    };
    match (reference, spec.window, spec.pool) {
        (Some(reference), ..) => {
            let pool = Pool::new(spec, reference, reference.all());
            // Means are those of the rows that are scored, and best values those of the technology.
            let statistics =
                Statistics { highest: pool.statistics.highest.clone(), ..Statistics::of(rows, &rows.all()) };
            let comparison =
                Comparison { case, pool: &pool, statistics: &statistics, groups: groups_within(case, &pool) };
            periods.iter().for_each(|period| comparison.check_period(audit, period, None));
        }
        (None, Some(width), _) => periods.windows(width).for_each(|run| against(run, run, Some(&run[0].label))),
        (None, None, Pooling::Global) => against(periods, periods, None),
        (None, None, Pooling::Sequential) => {
            (0..periods.len()).for_each(|at| against(&periods[..=at], &periods[at..=at], None))
        }
        (None, None, _) => periods.chunks(1).for_each(|period| against(period, period, None)),
    }
}

/// By label: each group's members of a pool.
fn groups_within<'a>(case: Case, pool: &Pool<'a>) -> HashMap<&'a str, Pool<'a>> {
    let mut members = HashMap::<_, Vec<_>>::new();
    for &row in pool.members.iter().filter(|_| case.spec.group.is_some()) {
        members.entry(pool.rows.groups[row].as_str()).or_default().push(row);
    }
    members.into_iter().map(|(label, members)| (label, Pool::new(case.spec, pool.rows, members))).collect()
}

struct Comparison<'a> {
    case: Case<'a>,
    pool: &'a Pool<'a>,
    statistics: &'a Statistics,
    groups: HashMap<&'a str, Pool<'a>>,
}

impl Comparison<'_> {
    fn check_period(&self, audit: &mut Audit, period: &Period, window: Option<&str>) {
        audit.check_each(
            &period.rows,
            |&row| row,
            window,
            |&row, entry| {
                if self.case.spec.period.is_some() {
                    entry
                        .check_text("period", |label| label.is_some_and(|label| is_same_text(&period.label, label)))?;
                }
                if self.case.spec.category.is_some() {
                    let category = self.case.rows.categories[row];
                    entry.check_text("category", |label| label.and_then(|it| it.parse().ok()) == Some(category))?;
                }
                self.check_result(row, entry)
            },
        );
    }

    fn claim<'b>(&'b self, row: usize, entry: &'b Entry) -> Claim<'b> {
        self.case.claim(row, self.pool, self.statistics, entry)
    }

    fn check_result(&self, row: usize, entry: &mut Entry) -> Checked {
        let (spec, claim) = (self.case.spec, self.claim(row, entry));
        let mut worst = (self.case.judge)(&claim)?;
        let scale = claim.scale();
        let efficiency = entry.score.and_then(|score| scale.efficiency(score));
        worst = worst.max(entry.check_number("efficiency", efficiency.filter(|_| scale != Scale::Distance), 0.0)?);
        worst = worst.max(match spec.measure() {
            "cost" => self.check_cost_or_revenue(row, entry, Side::Input)?,
            "revenue" => self.check_cost_or_revenue(row, entry, Side::Output)?,
            "profit" => self.check_profit(row, entry)?,
            _ => 0.0,
        });
        if spec.scale {
            worst = worst.max(self.check_scale(row, entry, efficiency)?);
        }
        if spec.group.is_some() && spec.is_outsider(&self.case.rows.names[row]) {
            entry.check_text("group", |found| found.is_none())?;
            check_numbers(entry, &[("group_efficiency", None), ("technology_gap_ratio", None)], 0.0, 0.0)?;
        } else if spec.group.is_some() {
            worst = worst.max(self.check_group(row, entry, efficiency)?);
        }
        Ok(worst)
    }

    /// The technical part is the radial efficiency on the priced side, and the allocative part is the rest.
    fn check_cost_or_revenue(&self, row: usize, entry: &mut Entry, side: Side) -> Checked {
        let (overall, mut worst) = (entry.score, 0.0);
        let distance = entry.take_distance("technical")?;
        let claim = Claim { measure: "radial", side, ..self.claim(row, &distance) };
        let technical = overall.and(self.case.efficiency("technical", claim, &mut worst)?);
        let actual = terms(claim.prices(), claim.point());
        let optimal = overall.map(|overall| if side == Side::Input { actual * overall } else { actual / overall });
        let fields = [
            ("technical_efficiency", technical),
            ("allocative_efficiency", ratio(overall, technical)),
            ("actual_value", overall.and(Some(actual))),
            ("optimal_value", optimal),
        ];
        check_numbers(entry, &fields, 0.0, worst)
    }

    /// The technical part is the directional distance, and the allocative part is the rest.
    fn check_profit(&self, row: usize, entry: &mut Entry) -> Checked {
        let (overall, mut worst) = (entry.score, 0.0);
        let distance = entry.take_distance("technical")?;
        let claim = Claim { measure: "directional", ..self.claim(row, &distance) };
        self.case.efficiency("technical", claim, &mut worst)?;
        let technical = overall.and(distance.score);
        let (actual, turnover) = (dot(claim.prices(), claim.point()), terms(claim.prices(), claim.point()));
        let step_value = claim.step_value()?;
        let allocative = overall.zip(technical).map(|(overall, technical)| overall - technical);
        let parts = [("technical_inefficiency", technical), ("allocative_inefficiency", allocative)];
        let worst = check_numbers(entry, &parts, overall.unwrap_or(0.0).abs().max(turnover / step_value), worst)?;
        let optimal = overall.map(|overall| actual + overall * step_value);
        check_numbers(
            entry,
            &[("actual_value", overall.and(Some(actual))), ("optimal_value", optimal)],
            turnover,
            worst,
        )
    }

    /// Scale efficiency is the efficiency under constant returns over that under variable returns.
    fn check_scale(&self, row: usize, entry: &mut Entry, own: Option<f64>) -> Checked {
        let mut worst = 0.0;
        let mut under = |name, rts| -> Result<_, String> {
            let distance = entry.take_distance(name)?;
            let efficiency = self.case.efficiency(name, Claim { rts, ..self.claim(row, &distance) }, &mut worst)?;
            Ok((efficiency, distance.peers.iter().flatten().map(|peer| peer.weight).sum::<f64>()))
        };
        let (constant, weight_sum) = under("crs", Rts::Crs)?;
        let variable = if self.case.spec.rts == Rts::Vrs { own } else { under("vrs", Rts::Vrs)?.0 };
        let constant = own.and(constant);
        let scale_efficiency = ratio(constant, variable);
        let returns = scale_efficiency.map(|efficiency| match efficiency >= 1.0 - SAME_EFFICIENCY {
            true => "constant",
            false if weight_sum < 1.0 => "increasing",
            false => "decreasing",
        });
        entry.check_text("returns_to_scale", |found| found == returns)?;
        check_numbers(entry, &[("crs_efficiency", constant), ("scale_efficiency", scale_efficiency)], 0.0, worst)
    }

    /// The technology gap ratio is the efficiency against everyone over that against the group.
    fn check_group(&self, row: usize, entry: &mut Entry, against_all: Option<f64>) -> Checked {
        let (label, mut worst) = (self.case.rows.groups[row].as_str(), 0.0);
        entry.check_text("group", |found| found.is_some_and(|found| is_same_text(label, found)))?;
        let (distance, group) = (entry.take_distance("group")?, self.groups.get(label).ok_or("its group has no rows")?);
        let within =
            self.case.efficiency("group", self.case.claim(row, group, self.statistics, &distance), &mut worst)?;
        check_numbers(
            entry,
            &[("group_efficiency", within), ("technology_gap_ratio", ratio(against_all, within))],
            0.0,
            worst,
        )
    }
}

/// `None` unless both exist and the divisor is above zero.
pub fn ratio(dividend: Option<f64>, divisor: Option<f64>) -> Option<f64> {
    Some(dividend? / divisor.filter(|&divisor| divisor > 0.0)?)
}

/// Checks each field, and gives the worst of their errors and `worst`.
pub fn check_numbers(entry: &mut Entry, fields: &[(&str, Option<f64>)], size: f64, worst: f64) -> Checked {
    fields.iter().try_fold(worst, |worst, &(field, expected)| Ok(worst.max(entry.check_number(field, expected, size)?)))
}
