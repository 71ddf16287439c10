//! The oracle of `dynamic_sbm`: the LP of `docs/models/networks.md` on every unit of every period, in exact arithmetic.

use serde_json::Value;

use super::network_oracles::{check_class, check_target, names, reached_by};
use super::oracle::{agrees, limit_weights};
use super::simplex::{ExactLp, Number, Optimum, Sum, exact, minus, rounded, times};
use super::tables::Table;
use crate::verify::{Checked, Claim, Status};

/// A column that has a slack.
struct Column<'a> {
    name: &'a str,
    /// 1 if more is better, and −1 if less is.
    sign: f64,
    is_input: bool,
    /// Its slack's weight in its side's mean over one period. Zero on a side that does not move.
    share: f64,
}

fn carry_overs(spec: &Value) -> impl Iterator<Item = (&str, &str)> {
    spec["carry_overs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| (it["column"].as_str().unwrap(), it["kind"].as_str().unwrap()))
}

fn columns(spec: &Value) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    for (side, kind, sign) in [("inputs", "bad", -1.0), ("outputs", "good", 1.0), ("undesirable", "", -1.0)] {
        let carried = carry_overs(spec).filter(|it| it.1 == kind).map(|it| it.0);
        columns.extend(names(&spec[side]).into_iter().chain(carried).map(|name| (name, sign, side == "inputs")));
    }
    let column = |&(name, sign, is_input)| {
        let stays = spec["orientation"] == if is_input { "output" } else { "input" };
        let count = columns.iter().filter(|other| other.2 == is_input).count();
        Column { name, sign, is_input, share: if stays { 0.0 } else { 1.0 / count as f64 } }
    };
    columns.iter().map(column).collect()
}

/// `pool` has the rows of one period that can be peers.
pub fn judge(claim: &Claim, spec: &Value, table: &Table, results: &[Value], row: u32, pool: &[u32]) -> Checked {
    let path = table.path(row);
    let others: Vec<Vec<u32>> = pool.iter().map(|&other| table.path(other)).collect();
    let mut lp = ExactLp::default();
    let one = lp.positive();
    let peers: Vec<Vec<Sum>> = path.iter().map(|_| others.iter().map(|_| lp.positive()).collect()).collect();
    // The values of one period, under the weights of the same period or the next.
    let combined = |name: &str, period: usize, weights: &[Sum]| -> Sum {
        let terms = weights.iter().zip(&others);
        terms.flat_map(|(weight, other)| times(weight, &exact(table.value(other[period], name)))).collect()
    };
    // Both are sums over the periods, since the means' divisor cancels.
    let (mut numerator, mut denominator) = (Sum::new(), Sum::new());
    for (period, (&row, weights)) in path.iter().zip(&peers).enumerate() {
        limit_weights(&mut lp, claim.rts, &weights.concat(), &one);
        numerator.extend(one.clone());
        denominator.extend(one.clone());
        let change = |name: &str| minus(&combined(name, period, weights), &times(&one, &exact(table.value(row, name))));
        for Column { name, sign, is_input, share } in columns(spec) {
            let slack = times(&change(name), &exact(sign));
            lp.at_least(slack.clone(), Number::ZERO);
            if share > 0.0 {
                let (side, share) = if is_input { (&mut numerator, -share) } else { (&mut denominator, share) };
                side.extend(times(&slack, &(exact(share) / exact(table.value(row, name)))));
            }
        }
        for (name, kind) in carry_overs(spec) {
            if kind == "fixed" {
                lp.equal(change(name), Number::ZERO);
            }
            if let Some(next) = peers.get(period + 1) {
                lp.equal(minus(&combined(name, period, weights), &combined(name, period, next)), Number::ZERO);
            }
        }
    }
    lp.equal(denominator, Number::ONE);
    let Optimum::At(score, _) = lp.minimise(&numerator) else { return agrees(claim, Err(Status::Infeasible), 1.0) };
    agrees(claim, Ok(rounded(&score)), 1.0)?;
    check_projection(claim, spec, table, results, &path).map(|()| 0.0)
}

/// Each period's peers give its targets and meet the links, and its slacks give its score and the whole one.
fn check_projection(claim: &Claim, spec: &Value, table: &Table, results: &[Value], path: &[u32]) -> Result<(), String> {
    let result = |period: usize| results.iter().find(|result| result["row"] == path[period]).unwrap();
    let reached = |name: &str, period: usize, weighing: usize| {
        let peers = result(weighing)["peers"].as_array().unwrap();
        reached_by(peers.iter(), |peer| table.value(table.path(peer)[period], name))
    };
    let same = |what: &str, found: f64, expected: f64, size: f64| match (found - expected).abs() <= 1e-6 * size {
        true => Ok(()),
        false => Err(format!("its {what} is {found}, and should be {expected}")),
    };
    let (mut totals, mut has_slack) = ([0.0; 2], false);
    for (period, &row) in path.iter().enumerate() {
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for Column { name, sign, is_input, share } in columns(spec) {
            let own = table.value(row, name);
            let slack = check_target(result(period), name, sign, own, reached(name, period, period))?;
            let term = if share > 0.0 { share * slack / own } else { 0.0 };
            if is_input {
                numerator -= term
            } else {
                denominator += term
            }
            has_slack |= slack > 0.0;
        }
        same("period score", result(period)["period_score"].as_f64().unwrap(), numerator / denominator, 1.0)?;
        totals = [totals[0] + numerator, totals[1] + denominator];
        for (name, kind) in carry_overs(spec) {
            let (own, target) = (table.value(row, name), result(period)["targets"][name].as_f64().unwrap());
            let size = own.abs() + target.abs() + 1e-6;
            for weighing in period..path.len().min(period + 2) {
                same(&format!("{name} under its peers"), reached(name, period, weighing), target, size)?;
            }
            same(&format!("target for {name}"), target, if kind == "fixed" { own } else { target }, size)?;
        }
    }
    same("score by its slacks", totals[0] / totals[1], claim.entry.score.unwrap(), 1.0)?;
    (0..path.len()).try_for_each(|period| check_class(result(period), has_slack))
}
