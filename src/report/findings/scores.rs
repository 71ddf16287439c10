//! The scores themselves: their level, their order, their intervals and the peers behind them.

use super::Finding;
use super::grid::{Ends, Entry, Grid, column_of};
use crate::analysis::{Record, Summary};
use crate::problem::Problem;
use crate::report::attribute::Attribute;
use crate::report::benchmarks::Benchmarks;
use crate::report::job::FinishedJob;
use crate::report::numbers::{Style, count, counted, coverage, percent, ratio, tied};
use crate::report::plot::Plot;
use crate::report::summary::{Breakdown, Tallied};
use crate::wording::{listed, shortened};

/// A table with more columns than this has no room for peers.
const MAX_COLUMNS_BESIDE_PEERS: usize = 4;
const PEERS_NAMED: usize = 3;
/// Fields that another finding speaks of.
const TOLD_ELSEWHERE: [&str; 8] = [
    "bias",
    "efficiency_corrected",
    "efficiency_low",
    "efficiency_high",
    "actual_value",
    "optimal_value",
    "group_efficiency",
    "technology_gap_ratio",
];

/// The numeric fields worth a column, the headline first. A score that is the efficiency over again is not.
pub fn shown_fields<'a>(job: &FinishedJob<'a>) -> Vec<Attribute<'a>> {
    let headline = Attribute::headline(job);
    let is_repeat = |field: &Attribute| {
        field.name == headline.name || field.name == "score" && job.summary.mean_score == job.summary.mean_efficiency
    };
    let others: Vec<_> = Tallied::new(job).fields.into_iter().filter(|field| !is_repeat(field)).collect();
    [headline].into_iter().chain(others).collect()
}

pub fn finding(job: &FinishedJob, whole: &Breakdown, max_rows: usize) -> Result<Finding, Problem> {
    let (headline, summary, noun) = (Attribute::headline(job), job.summary, job.noun());
    let Some(mean) = whole.tallied.mean(&whole.all, &headline.name) else {
        let answer = format!("No {noun} has a score.{}", unscored(summary));
        return Ok(Finding { title: "Scores".into(), answer, plot: None, grids: Vec::new() });
    };
    let (mut least, mut greatest, mut at_best, mut above_one) = (f64::INFINITY, f64::NEG_INFINITY, 0, 0);
    let best = if headline.merit(1.0) < 0.0 { 0.0 } else { 1.0 };
    job.each_record(|record| {
        if let Some(value) = headline.number(record) {
            (least, greatest) = (least.min(value), greatest.max(value));
            at_best += usize::from(tied(value) == best);
            above_one += usize::from(tied(value) > 1.0);
        }
    })?;
    let kind = if headline.is_index() { "geometric mean" } else { "mean" };
    let (scored, range) = (counted(summary.scored, noun), format!("from {} to {}", ratio(least), ratio(greatest)));
    let mut answer = format!("Over {scored}, the {kind} {} is {}, and it runs {range}.", headline.noun(), ratio(mean));
    let share = |part: usize| format!("{} ({})", count(part as u64), percent(part as f64 / summary.scored as f64));
    answer += &match (summary.efficient, summary.weakly_efficient) {
        _ if headline.is_index() => format!(" Growth: {}.", share(above_one)),
        (Some(efficient), Some(weakly @ 1..)) => {
            format!(" Efficient: {}; weakly so: {}.", share(efficient), share(weakly))
        }
        (Some(efficient), _) => format!(" Efficient: {}.", share(efficient)),
        _ if best == 1.0 && above_one > 0 => format!(" At 1 or above: {}.", share(at_best + above_one)),
        _ if at_best == 0 => String::new(),
        _ => format!(" With a score of {best}: {}.", share(at_best)),
    };
    let is_told = |field: &&Attribute| !field.is_index() && field.style() == Style::Ratio && field.name != "score";
    let fields = shown_fields(job);
    let others = fields[1..].iter().filter(is_told).filter(|field| !TOLD_ELSEWHERE.contains(&&*field.name));
    let mean_of = |it: &Attribute| Some(format!("{} {}", it.noun(), ratio(whole.tallied.mean(&whole.all, &it.name)?)));
    let means: Vec<_> = others.filter_map(mean_of).collect();
    if !means.is_empty() {
        answer += &format!(" Other means: {}.", means.join("; "));
    }
    answer += &unscored(summary);
    Ok(Finding { title: "Scores".into(), answer, plot: Some(Plot::Scores), grids: vec![ranking(job, max_rows)?] })
}

fn unscored(summary: &Summary) -> String {
    let statuses =
        [(summary.infeasible, "infeasible"), (summary.unbounded, "unbounded"), (summary.skipped, "left out")];
    let counts =
        statuses.iter().filter(|(many, _)| *many > 0).map(|(many, it)| format!("{} {it}", count(*many as u64)));
    Some(listed(counts, "and"))
        .filter(|it| !it.is_empty())
        .map_or_else(String::new, |it| format!(" Without a score: {it}."))
}

/// The best and the worst of the records that have a score.
pub fn ranking(job: &FinishedJob, max_rows: usize) -> Result<Grid, Problem> {
    let ranked = Attribute::field(job, "efficiency_corrected").unwrap_or_else(|| Attribute::headline(job));
    let texts = Attribute::extras(job).into_iter().filter(|field| field.is_text() && field.name != "period_from");
    let (times, texts): (Vec<_>, Vec<_>) = texts.partition(Attribute::is_time);
    let fields: Vec<_> =
        Attribute::field(job, "id").into_iter().chain(times).chain(shown_fields(job)).chain(texts).collect();
    let has_peers = job.layout().has_projection && fields.len() <= MAX_COLUMNS_BESIDE_PEERS;
    let mut ends = Ends::new(max_rows);
    job.each_record(|record| {
        if let Some(value) = ranked.number(record) {
            let cells = fields.iter().map(|field| field.value(record).into());
            ends.offer(-ranked.merit(tied(value)), || {
                cells.chain(has_peers.then(|| main_peers(job, record))).collect()
            });
        }
    })?;
    let columns = fields.iter().map(column_of).chain(has_peers.then(|| ("Main peers".into(), Style::Name)));
    Ok(ends.fill(Grid::new(format!("Ranked by {}, best first", ranked.noun()), columns)))
}

fn main_peers(job: &FinishedJob, record: &Record) -> Entry {
    let is_other = |row| job.spec.reference.is_some() || row != record.row;
    let mut peers: Vec<_> = record.peers.iter().filter(|peer| is_other(peer.row)).collect();
    peers.sort_by(|one, other| other.weight.total_cmp(&one.weight));
    let mut names = Vec::new();
    for peer in peers {
        let id = job.records.peer_ids().get(&peer.row).map_or_else(|| peer.row.to_string(), |id| shortened(id));
        let name = job.layout().period_of(peer).map(|period| format!("{id} ({period})")).unwrap_or(id);
        if names.len() < PEERS_NAMED && !names.contains(&name) {
            names.push(name);
        }
    }
    Entry::Text(names.join(", "))
}

pub fn intervals(job: &FinishedJob, whole: &Breakdown) -> Option<Finding> {
    let mean = |name| whole.tallied.mean(&whole.all, name);
    let level = coverage(job.spec.others.value("bootstrap")?["alpha"].as_f64()?);
    let answer = format!(
        "Corrected for bias, the mean efficiency is {}, against {} as measured. The {level} intervals are {} wide on average.",
        ratio(mean("efficiency_corrected")?),
        ratio(mean("efficiency")?),
        ratio(mean("efficiency_high")? - mean("efficiency_low")?),
    );
    Some(Finding { title: "Confidence intervals".into(), answer, plot: Some(Plot::Intervals), grids: Vec::new() })
}

pub fn peers(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    if !job.layout().has_projection {
        return Ok(None);
    }
    let Benchmarks { most_used, total } = Benchmarks::of(job, 1)?;
    Ok(most_used.first().map(|(name, uses)| {
        let (name, others) = (shortened(name), counted(*uses as usize, "other"));
        let answer = format!("Of {}, the most used is {name}, a benchmark for {others}.", counted(total, "peer"));
        Finding { title: "Peers".into(), answer, plot: Some(Plot::Peers), grids: Vec::new() }
    }))
}
