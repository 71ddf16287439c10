//! A table of units by jobs: each job's value and rank, and how far they lie apart.

use std::collections::HashMap;
use std::io::Write;

use serde::Serialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::lineup::{LinedUp, Lineup};
use crate::parts::evidence::Entry;
use crate::problem::{Code, Problem, nearest};
use crate::report::csv::header_line;
use crate::report::json::Envelope;
use crate::report::tables::put_csv_row;
use crate::report::text::send;
use crate::table::Search;
use crate::wording::shortened;

/// A page of the table, but for its units.
#[derive(Serialize, ToSchema)]
pub struct UnitsHeading {
    /// Units that pass the search, on all pages.
    pub total: usize,
    pub offset: usize,
    pub count: usize,
    /// In the order of their columns.
    pub jobs: Vec<ColumnJob>,
    /// What to bear in mind, in plain sentences.
    pub notes: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ColumnJob {
    #[schema(format = Uuid)]
    pub id: String,
    pub name: Option<String>,
    /// What its values are: the efficiency, or the score of a model that has none.
    pub label: String,
}

#[derive(Clone, Copy)]
enum Column {
    /// The id, the period or the window, by its place in a name.
    Name(usize),
    /// These two have the place of their job.
    Value(usize),
    Rank(usize),
    Best,
    Worst,
    Mean,
    Spread,
    RankSpread,
}

pub struct UnitsByJobs<'a> {
    lineup: &'a Lineup,
    /// By job and unit, from 1 for the best. Zero is none.
    ranks: Vec<Vec<u32>>,
    columns: Vec<(String, Column)>,
    is_of_one_kind: bool,
}

impl<'a> UnitsByJobs<'a> {
    pub fn new(lineup: &'a Lineup) -> Self {
        let has_part = [true, lineup.register.has_periods, lineup.register.has_windows];
        let parts = ["id", "period", "window"].into_iter().enumerate().filter(|&(part, _)| has_part[part]);
        let mut columns: Vec<_> = parts.map(|(part, name)| (name.to_owned(), Column::Name(part))).collect();
        for job in 0..lineup.jobs.len() {
            columns.push((format!("efficiency_{}", job + 1), Column::Value(job)));
            columns.push((format!("rank_{}", job + 1), Column::Rank(job)));
        }
        let across = [
            ("best", Column::Best),
            ("worst", Column::Worst),
            ("mean", Column::Mean),
            ("spread", Column::Spread),
            ("rank_spread", Column::RankSpread),
        ];
        columns.extend(across.map(|(name, column)| (name.to_owned(), column)));
        let periods = period_numbers(lineup);
        let ranks = lineup.jobs.iter().map(|job| ranks(job, &periods)).collect();
        Self { lineup, ranks, columns, is_of_one_kind: lineup.is_of_one_kind() }
    }

    /// What each job's values are.
    pub fn labels(&self) -> impl Iterator<Item = String> {
        self.lineup.jobs.iter().map(|job| job.headline.as_ref().map(|it| it.label.clone()).unwrap_or_default())
    }

    /// The units whose id holds `search`. `sort` is a column, after a `-` to descend. Units without its value come last.
    pub fn select(&self, search: Option<&str>, sort: Option<&str>) -> Result<Vec<usize>, Problem> {
        let (names, search) = (&self.lineup.names, search.map(Search::new));
        let is_found = |&unit: &usize| search.as_ref().is_none_or(|search| search.finds(names.get(unit)[0]));
        let mut units: Vec<usize> = (0..names.count()).filter(is_found).collect();
        let Some(sort) = sort else { return Ok(units) };
        let (name, descends) = sort.strip_prefix('-').map_or((sort, false), |name| (name, true));
        match self.column(name)? {
            Column::Name(part) => units.sort_by(|&one, &other| {
                let order = natord::compare_ignore_case(names.get(one)[part], names.get(other)[part]);
                if descends { order.reverse() } else { order }
            }),
            column => {
                let key = |unit| self.number(unit, column).map_or(f64::INFINITY, |it| if descends { -it } else { it });
                let keys: Vec<f64> = (0..names.count()).map(key).collect();
                units.sort_by(|&one, &other| keys[one].total_cmp(&keys[other]));
            }
        }
        Ok(units)
    }

    pub fn write_json(&self, heading: &UnitsHeading, units: &[usize], out: &mut dyn Write) -> Result<(), Problem> {
        let mut opening = json!(heading).to_string();
        opening.pop();
        let (mut envelope, mut line) = (Envelope::new(opening + r#","units":["#), Vec::new());
        for &unit in units {
            let member = |(name, column): &(String, Column)| match (column, self.cell(unit, *column)) {
                (Column::Rank(_) | Column::RankSpread, Entry::Number(rank)) => (name.clone(), json!(rank as u32)),
                (_, cell) => (name.clone(), json!(cell)),
            };
            envelope.start_item(&mut line);
            line.extend(Value::Object(Map::from_iter(self.columns.iter().map(member))).to_string().bytes());
            send(&mut line, out)?;
        }
        envelope.finish(&mut line);
        send(&mut line, out)
    }

    pub fn write_csv(&self, units: &[usize], out: &mut dyn Write) -> Result<(), Problem> {
        let mut line = header_line(self.columns.iter().map(|(name, _)| name));
        for &unit in units {
            put_csv_row(&Vec::from_iter(self.columns.iter().map(|&(_, column)| self.cell(unit, column))), &mut line);
            send(&mut line, out)?;
        }
        send(&mut line, out)
    }

    fn column(&self, name: &str) -> Result<Column, Problem> {
        self.columns.iter().find(|(known, _)| known == name).map(|&(_, column)| column).ok_or_else(|| {
            let meant = nearest(name, self.columns.iter().map(|(known, _)| known.as_str())).unwrap_or_default();
            let detail = format!("`{}` in `sort` is no column of this table. Did you mean `{meant}`?", shortened(name));
            Problem::field(Code::InvalidValue, "sort", detail)
        })
    }

    fn cell(&self, unit: usize, column: Column) -> Entry {
        match column {
            Column::Name(part) => Entry::text(self.lineup.names.get(unit)[part]),
            _ => self.number(unit, column).into(),
        }
    }

    fn number(&self, unit: usize, column: Column) -> Option<f64> {
        let jobs = &self.lineup.jobs;
        let rank = |job: usize| Some(f64::from(self.ranks[job][unit])).filter(|&rank| rank > 0.0);
        let values = || jobs.iter().filter(|_| self.is_of_one_kind).filter_map(|job| job.value(unit));
        let is_larger_better = jobs[0].headline.as_ref().is_none_or(|headline| headline.merit(1.0) > 0.0);
        let end = |is_largest: bool| values().reduce(if is_largest { f64::max } else { f64::min });
        match column {
            Column::Name(_) => None,
            Column::Value(job) => jobs[job].value(unit),
            Column::Rank(job) => rank(job),
            Column::Best => end(is_larger_better),
            Column::Worst => end(!is_larger_better),
            Column::Mean => values().reduce(|sum, value| sum + value).map(|sum| sum / values().count() as f64),
            Column::Spread => range(values()),
            Column::RankSpread => range((0..jobs.len()).filter_map(rank)),
        }
    }
}

/// The greatest less the least. A unit that only one job has did not stay put, so it has none.
fn range(values: impl Iterator<Item = f64>) -> Option<f64> {
    let start = (0, f64::INFINITY, f64::NEG_INFINITY);
    let (count, least, most) = values.fold(start, |(count, least, most), it| (count + 1, least.min(it), most.max(it)));
    (count > 1).then_some(most - least)
}

/// By unit, a number for its period and window. Each of those has a frontier of its own, and so a ranking.
fn period_numbers(lineup: &Lineup) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let number = |unit: usize| {
        let [_, period, window] = lineup.names.get(unit);
        let key = (lineup.register.has_periods.then_some(period), lineup.register.has_windows.then_some(window));
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    };
    (0..lineup.names.count()).map(number).collect()
}

/// By unit: one more than the number of better units in its period.
fn ranks(job: &LinedUp, periods: &[u32]) -> Vec<u32> {
    let entry = |(unit, &period): (usize, &u32)| Some((period, job.merit(unit)?, unit as u32));
    let mut scored: Vec<(u32, f64, u32)> = periods.iter().enumerate().filter_map(entry).collect();
    scored.sort_unstable_by(|one, other| one.0.cmp(&other.0).then(other.1.total_cmp(&one.1)));
    let mut ranks = vec![0; periods.len()];
    for period in scored.chunk_by(|one, next| one.0 == next.0) {
        let mut better = 0;
        for tie in period.chunk_by(|one, next| one.1 == next.1) {
            tie.iter().for_each(|&(.., unit)| ranks[unit as usize] = better + 1);
            better += tie.len() as u32;
        }
    }
    ranks
}
