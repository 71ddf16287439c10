//! A summary as JSON or CSV, written a group at a time.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::parts::evidence::{Breakdown, Tallied, Tally};
use crate::problem::Problem;
use crate::report::csv::{header_line, put_text};
use crate::report::json::{Envelope, NULL, put_string};
use crate::report::text::{put_integer, put_number, put_separated, send};

/// Counts, means and totals of a job's results: of all, and of a page of its groups.
#[derive(Debug, Deserialize, ToSchema)]
#[allow(dead_code, reason = "the writer makes this JSON directly; a test reads it back into this type")]
#[schema(examples(json!({
    "by": "period", "mean": "geometric", "all": {"count": 62, "scored": 62, "means": {"score": 1.12}},
    "total": 2, "offset": 1, "groups": [{"key": "2007", "count": 31, "scored": 31, "means": {"score": 1.14}}]
})))]
pub struct SummaryPage {
    pub by: Option<String>,
    /// The mean that `score` takes: `geometric` or `arithmetic`.
    pub mean: String,
    pub all: GroupSummary,
    /// Groups, on all pages.
    pub total: usize,
    pub offset: usize,
    pub groups: Vec<GroupSummary>,
}

#[derive(Debug, Deserialize, ToSchema)]
#[allow(dead_code, reason = "as for the page")]
pub struct GroupSummary {
    /// The group's value of `by`; null for the results that have none. Absent from `all`.
    pub key: Option<String>,
    /// Its results, whatever their status.
    pub count: usize,
    /// Those with the status `ok`.
    pub scored: usize,
    /// Those of that class, at full detail.
    pub efficient: Option<usize>,
    /// By numeric field, over the results that have it: geometric for an index, and else arithmetic.
    pub means: BTreeMap<String, Option<f64>>,
    /// By column: the total of the scored rows. It needs targets, and the right to read the dataset.
    pub actual: Option<BTreeMap<String, f64>>,
    /// By column: the total of their targets.
    pub target: Option<BTreeMap<String, f64>>,
    /// For a model with prices: the `actual` and the `optimal` total.
    pub money: Option<BTreeMap<String, f64>>,
}

/// Numbers that stand together: an object in JSON, and columns with one prefix in CSV.
struct Block {
    name: &'static str,
    prefix: &'static str,
    members: Vec<String>,
}

fn blocks(tallied: &Tallied) -> Vec<Block> {
    let block = |name, prefix, members| Block { name, prefix, members };
    let mut blocks = vec![block("means", "mean", tallied.fields.iter().map(|field| field.name.clone()).collect())];
    blocks.extend(tallied.has_actuals().then(|| block("actual", "actual", tallied.variables.to_vec())));
    blocks.extend(tallied.has_targets().then(|| block("target", "target", tallied.variables.to_vec())));
    blocks.extend(tallied.has_money().then(|| block("money", "money", vec!["actual".into(), "optimal".into()])));
    blocks
}

/// The numbers of all the [`blocks`], in their order.
fn numbers<'t>(tallied: &'t Tallied, tally: &'t Tally) -> impl Iterator<Item = Option<f64>> + 't {
    let actual = tallied.totals(tally).filter(|_| tallied.has_actuals()).map(|amounts| amounts.actual);
    let target = tallied.totals(tally).map(|amounts| amounts.on_frontier);
    let money = tallied.money(tally).into_iter().flat_map(|amounts| [amounts.actual, amounts.on_frontier]);
    tallied.means(tally).chain(actual.chain(target).chain(money).map(Some))
}

fn counts(tallied: &Tallied, tally: &Tally) -> impl Iterator<Item = (&'static str, u32)> + use<> {
    let efficient = tallied.has_targets().then_some(("efficient", tally.efficient));
    [("count", tally.count), ("scored", tally.scored)].into_iter().chain(efficient).map(|(name, it)| (name, it as u32))
}

fn page(breakdown: &Breakdown, offset: usize, limit: usize) -> Range<usize> {
    offset.min(breakdown.groups())..offset.saturating_add(limit).min(breakdown.groups())
}

/// In the shape of [`SummaryPage`], with at most `limit` groups after the first `offset`.
pub fn write_json(breakdown: &Breakdown, offset: usize, limit: usize, out: &mut dyn Write) -> Result<(), Problem> {
    let keys = |block: Block| (block.name, block.members.iter().map(|name| format!("{}:", json!(name))).collect());
    let blocks: Vec<(&str, Vec<String>)> = blocks(&breakdown.tallied).into_iter().map(keys).collect();
    let put_members = |out: &mut Vec<u8>, tally: &Tally| {
        put_separated(out, b',', counts(&breakdown.tallied, tally), |out, (name, count)| {
            put_string(out, name);
            out.push(b':');
            put_integer(out, count);
        });
        let mut numbers = numbers(&breakdown.tallied, tally);
        for (name, keys) in &blocks {
            out.push(b',');
            put_string(out, name);
            out.extend_from_slice(b":{");
            put_separated(out, b',', keys.iter().zip(&mut numbers), |out, (key, number)| {
                out.extend_from_slice(key.as_bytes());
                put_number(out, number, NULL);
            });
            out.push(b'}');
        }
        out.push(b'}');
    };

    let by = json!(breakdown.by().map(|by| &by.name));
    let mean = if breakdown.tallied.fields[0].has_geometric_mean() { "geometric" } else { "arithmetic" };
    let mut line = format!(r#"{{"by":{by},"mean":"{mean}","all":{{"#).into_bytes();
    put_members(&mut line, &breakdown.all);
    let mut envelope = Envelope::new(format!(r#","total":{},"offset":{offset},"groups":["#, breakdown.groups()));
    breakdown.each_group(page(breakdown, offset, limit), |label, tally| {
        envelope.start_item(&mut line);
        line.extend_from_slice(br#"{"key":"#);
        match label {
            Some(label) => put_string(&mut line, label),
            None => line.extend_from_slice(NULL),
        }
        line.push(b',');
        put_members(&mut line, tally);
        send(&mut line, out)
    })?;
    envelope.finish(&mut line);
    send(&mut line, out)
}

/// A line for each group of the page, or without `by`, one line for all the results.
pub fn write_csv(breakdown: &Breakdown, offset: usize, limit: usize, out: &mut dyn Write) -> Result<(), Problem> {
    let names = |Block { prefix, members, .. }| members.into_iter().map(move |name| format!("{prefix}_{name}"));
    let counted = counts(&breakdown.tallied, &breakdown.all).map(|(name, _)| name.to_owned());
    let key = breakdown.by().map(|by| by.name.clone());
    let mut line =
        header_line(key.into_iter().chain(counted).chain(blocks(&breakdown.tallied).into_iter().flat_map(names)));
    let put_cells = |out: &mut Vec<u8>, tally: &Tally| {
        let counts = counts(&breakdown.tallied, tally).map(|(_, count)| Some(count.into()));
        put_separated(out, b',', counts.chain(numbers(&breakdown.tallied, tally)), |out, it| put_number(out, it, b""));
        out.push(b'\n');
    };
    if breakdown.by().is_none() {
        put_cells(&mut line, &breakdown.all);
    }
    breakdown.each_group(page(breakdown, offset, limit), |label, tally| {
        put_text(&mut line, label.unwrap_or_default());
        line.push(b',');
        put_cells(&mut line, tally);
        send(&mut line, out)
    })?;
    send(&mut line, out)
}
