//! The oracles of the measures that have no proof, each as its page of `docs/models` writes it, in exact arithmetic.

use std::collections::HashMap;
use std::sync::Mutex;

use serde_json::{Value, json};

use super::dynamic_oracle;
use super::oracle::{agrees, limit_weights};
use super::simplex::{ExactLp, Number, Optimum, Sum, exact, minus, rounded, times, value_of};
use super::tables::Study;
use crate::parts::Settings;
use crate::verify::{Checked, Claim, Rts, Status};

pub struct NetworkOracle<'a> {
    /// With its defaults.
    spec: Value,
    study: &'a Study,
    /// As in `results.json`. A claim knows only the columns that have proofs.
    results: Vec<Value>,
    /// For cross-efficiency: by pool, the ratings that its rows give each other.
    ratings: Mutex<HashMap<Vec<u32>, Vec<Vec<f64>>>>,
}

pub fn names(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|name| name.as_str().unwrap()).collect()
}

/// An intercept, whose sign the returns to scale limit.
fn intercept(lp: &mut ExactLp, rts: Rts) -> Sum {
    match rts {
        Rts::Crs => Sum::new(),
        Rts::Nirs => times(&lp.positive(), &Number::NEG_ONE),
        Rts::Ndrs => lp.positive(),
        Rts::Vrs | Rts::Fdh => lp.free(),
    }
}

/// A weight for each of some columns.
struct Weights<'a>(Vec<(&'a str, Sum)>);

impl<'a> Weights<'a> {
    fn new(lp: &mut ExactLp, columns: &'a Value) -> Self {
        Self(names(columns).into_iter().map(|name| (name, lp.positive())).collect())
    }

    fn on(&self, value: impl Fn(&str) -> f64) -> Sum {
        self.0.iter().flat_map(|(name, weight)| times(weight, &exact(value(name)))).collect()
    }
}

/// The greatest numerator / denominator over a cone.
fn greatest(cone: &ExactLp, numerator: &Sum, denominator: &Sum) -> Optimum {
    let mut lp = cone.clone();
    lp.equal(denominator.clone(), Number::ONE);
    lp.maximise(numerator)
}

/// Keeps only the part of a cone where numerator / denominator is at least `value`.
fn hold(cone: &mut ExactLp, numerator: &Sum, denominator: &Sum, value: &Number) {
    cone.at_least(minus(numerator, &times(denominator, value)), Number::ZERO);
}

impl<'a> NetworkOracle<'a> {
    pub fn new(settings: &Settings, study: &'a Study, results: Vec<Value>) -> Self {
        Self { spec: json!(settings), study, results, ratings: Mutex::default() }
    }

    pub fn judge(&self, claim: &Claim) -> Checked {
        let row = claim.rows.numbers[claim.row];
        let pool: Vec<u32> = claim.others().map(|member| claim.pool.rows.numbers[member]).collect();
        match claim.measure {
            "two_stage" => self.two_stage(claim, row, &pool),
            "network_sbm" => self.network_sbm(claim, row, &pool),
            "dynamic_sbm" => dynamic_oracle::judge(claim, &self.spec, &self.study.data, &self.results, row, &pool),
            "cross_efficiency" => self.cross_efficiency(claim, row, pool),
            other => panic!("`{other}` has no proof, so the conformance suite needs an oracle for it"),
        }
    }

    fn two_stage(&self, claim: &Claim, row: u32, pool: &[u32]) -> Checked {
        let mut cone = ExactLp::default();
        let [v, w, u] = ["inputs", "intermediates", "outputs"].map(|role| Weights::new(&mut cone, &self.spec[role]));
        let intercepts = [(); 2].map(|()| intercept(&mut cone, claim.rts));
        // By stage: what it makes, and what it uses.
        let stages = |value: &dyn Fn(&str) -> f64| {
            let made = |weights: &Weights, stage: usize| [weights.on(value), intercepts[stage].clone()].concat();
            [(made(&w, 0), v.on(value)), (made(&u, 1), w.on(value))]
        };
        for (made, used) in pool.iter().flat_map(|&other| stages(&|name| self.study.spanning().value(other, name))) {
            cone.at_least(minus(&used, &made), Number::ZERO);
        }
        let stages = stages(&|name| self.study.data.value(row, name));
        let (made, used) = match self.spec["aggregation"] == "additive" {
            true => ([&stages[0].0[..], &stages[1].0].concat(), [&stages[0].1[..], &stages[1].1].concat()),
            false => (stages[1].0.clone(), stages[0].1.clone()),
        };
        // The statuses speak of the envelopment form, which is the dual of this one.
        let score = match greatest(&cone, &made, &used) {
            Optimum::At(score, _) => score,
            Optimum::Infeasible => return agrees(claim, Err(Status::Unbounded), 1.0),
            Optimum::Unbounded => return agrees(claim, Err(Status::Infeasible), 1.0),
        };
        agrees(claim, Ok(rounded(&score)), 1.0)?;
        hold(&mut cone, &made, &used, &score);
        for (stage, ratio) in (1..).zip(&stages) {
            for (end, expected) in ["min", "max"].into_iter().zip(stage_range(&cone, ratio, &used, claim.rts)) {
                let field = format!("stage{stage}_{end}");
                let Some(found) = claim.entry.unchecked.get(&field).map(Value::as_f64) else { continue };
                let is_close = found
                    .zip(expected)
                    .is_some_and(|(found, expected)| (found - expected).abs() <= 1e-4 * expected.abs().max(1.0));
                if !is_close && found != expected {
                    return Err(format!("its `{field}` is {found:?}, and should be {expected:?}"));
                }
            }
        }
        Ok(0.0)
    }

    fn network_sbm(&self, claim: &Claim, row: u32, pool: &[u32]) -> Checked {
        let own = |name: &str| self.study.data.value(row, name);
        let divisions = self.spec["divisions"].as_array().unwrap();
        let total_weight: f64 = divisions.iter().map(|it| it["weight"].as_f64().unwrap()).sum();
        let mut lp = ExactLp::default();
        let one = lp.positive();
        let mut peers = HashMap::new();
        let (mut numerator, mut denominator, mut has_terms) = (one.clone(), one.clone(), false);
        let combined = |weights: &[Sum], name: &str| -> Sum {
            weights
                .iter()
                .zip(pool)
                .flat_map(|(weight, &other)| times(weight, &exact(self.study.spanning().value(other, name))))
                .collect()
        };
        for division in divisions {
            let weights: Vec<Sum> = pool.iter().map(|_| lp.positive()).collect();
            limit_weights(&mut lp, claim.rts, &weights.concat(), &one);
            let count = |side: &str| names(&division[side]).len();
            for (side, sign, stays) in
                [("inputs", -1.0, "output"), ("outputs", 1.0, "input"), ("undesirable", -1.0, "input")]
            {
                let is_input = side == "inputs";
                let columns = if is_input { count("inputs") } else { count("outputs") + count("undesirable") };
                for name in names(&division[side]) {
                    let slack = times(&minus(&combined(&weights, name), &times(&one, &exact(own(name)))), &exact(sign));
                    lp.at_least(slack.clone(), Number::ZERO);
                    if self.spec["orientation"] != stays && own(name) != 0.0 {
                        let share = division["weight"].as_f64().unwrap() / total_weight / columns as f64;
                        let (side, share) = if is_input { (&mut numerator, -share) } else { (&mut denominator, share) };
                        side.extend(times(&slack, &(exact(share) / exact(own(name)))));
                        has_terms = true;
                    }
                }
            }
            peers.insert(division["name"].as_str().unwrap(), weights);
        }
        for link in self.spec["links"].as_array().into_iter().flatten() {
            let name = link["column"].as_str().unwrap();
            let [made, used] = ["from", "to"].map(|end| combined(&peers[link[end].as_str().unwrap()], name));
            lp.equal(minus(&made, &used), Number::ZERO);
            if self.spec["link_control"] == "fixed" {
                lp.equal(minus(&made, &times(&one, &exact(own(name)))), Number::ZERO);
            }
        }
        lp.equal(denominator, Number::ONE);
        // With t = 0 a solution is a ray along which outputs grow without limit, as a circle of links can allow.
        let mut ray = lp.clone();
        ray.equal(one, Number::ZERO);
        let has_ray = matches!(ray.minimise(&Sum::new()), Optimum::At(..));
        let expected = match lp.minimise(&numerator) {
            _ if !has_terms || has_ray => Err(Status::Unbounded),
            Optimum::At(score, _) => Ok(rounded(&score)),
            _ => Err(Status::Infeasible),
        };
        agrees(claim, expected, 1.0)?;
        // A row has a result for each window that holds it.
        let mut results = self.results.iter().filter(|result| result["row"] == row && result["status"] == "ok");
        results.try_for_each(|result| self.check_network_projection(result, row)).map(|()| 0.0)
    }

    /// Each division's peers give its targets, its slacks lead there, and the class follows from those and the score.
    fn check_network_projection(&self, result: &Value, row: u32) -> Result<(), String> {
        let mut has_slack = false;
        for division in self.spec["divisions"].as_array().unwrap() {
            let peers =
                || result["peers"].as_array().unwrap().iter().filter(|peer| peer["division"] == division["name"]);
            for (side, sign) in [("inputs", -1.0), ("outputs", 1.0), ("undesirable", -1.0)] {
                for name in names(&division[side]) {
                    let reached = reached_by(peers(), |peer| self.study.spanning().value(peer, name));
                    has_slack |= check_target(result, name, sign, self.study.data.value(row, name), reached)? > 0.0;
                }
            }
        }
        check_class(result, has_slack)
    }

    fn cross_efficiency(&self, claim: &Claim, row: u32, pool: Vec<u32>) -> Checked {
        let place = pool.iter().position(|&other| other == row).unwrap();
        let mut known = self.ratings.lock().unwrap();
        let ratings = known
            .entry(pool)
            .or_insert_with_key(|pool| pool.iter().map(|&rater| self.ratings_by(rater, pool, claim.rts)).collect());
        agrees(claim, Ok(ratings.iter().map(|by_rater| by_rater[place]).sum::<f64>() / ratings.len() as f64), 1.0)
    }

    /// What one unit's weights make of each unit of its pool.
    fn ratings_by(&self, rater: u32, pool: &[u32], rts: Rts) -> Vec<f64> {
        let mut cone = ExactLp::default();
        let [v, u] = ["inputs", "outputs"].map(|role| Weights::new(&mut cone, &self.spec[role]));
        let w = intercept(&mut cone, rts);
        let is_input = self.spec["orientation"] == "input";
        let sides =
            |row: u32| (v.on(|name| self.study.data.value(row, name)), u.on(|name| self.study.data.value(row, name)));
        // θ, or −φ, as a numerator and a denominator.
        let radial = |row: u32| match sides(row) {
            (used, made) if is_input => ([made, w.clone()].concat(), used),
            (used, made) => (minus(&w, &used), made),
        };
        let net = |row: u32| minus(&[sides(row).1, w.clone()].concat(), &sides(row).0);
        pool.iter().for_each(|&row| cone.at_least(times(&net(row), &Number::NEG_ONE), Number::ZERO));
        let (own_top, own_bottom) = radial(rater);
        let Optimum::At(score, _) = greatest(&cone, &own_top, &own_bottom) else {
            panic!("row {rater} has no radial score")
        };
        hold(&mut cone, &own_top, &own_bottom, &score);

        let others = || pool.iter().copied().filter(|&row| row != rater);
        let (top, bottom): (Sum, Sum) = match self.spec["cross_form"] == "ratio" {
            true => {
                (others().flat_map(|row| radial(row).0).collect(), others().flat_map(|row| radial(row).1).collect())
            }
            false => (others().flat_map(net).collect(), own_bottom.clone()),
        };
        let top = times(&top, &exact(if self.spec["cross_goal"] == "aggressive" { -1.0 } else { 1.0 }));
        let mut narrowed = cone.clone();
        if let Optimum::At(best, _) = greatest(&cone, &top, &bottom) {
            hold(&mut narrowed, &top, &bottom, &best);
        }
        let mean =
            |name: &str| pool.iter().map(|&row| self.study.data.value(row, name)).sum::<f64>() / pool.len() as f64;
        let spread = v.0.iter().chain(&u.0).zip(1..).flat_map(|((name, weight), place)| {
            times(weight, &exact(-f64::from(place + 1).cbrt() * if mean(name) > 0.0 { mean(name) } else { 1.0 }))
        });
        let spread: Sum = spread.collect();
        let chosen = [narrowed, cone].into_iter().find_map(|cone| match greatest(&cone, &spread, &own_bottom) {
            Optimum::At(_, weights) => Some(weights),
            _ => None,
        });
        let value = |sum: &Sum| value_of(sum, chosen.as_ref().unwrap());
        let rating = |&row: &u32| {
            let (most, made) = (value(&minus(&sides(row).0, &w)), value(&sides(row).1));
            match () {
                _ if row == rater => rounded(&score).abs(),
                _ if most == made => 1.0,
                _ if is_input => rounded(&(made / most)),
                _ => rounded(&(most / made)),
            }
        };
        pool.iter().map(rating).collect()
    }
}

/// Σ λⱼ·value(row of j), over some of a result's peers.
pub fn reached_by<'a>(peers: impl Iterator<Item = &'a Value>, value: impl Fn(u32) -> f64) -> f64 {
    peers.map(|peer| peer["weight"].as_f64().unwrap() * value(peer["row"].as_u64().unwrap() as u32)).sum()
}

/// Gives the slack in a column, if it leads from the unit's own value to its target, and the peers reach that.
pub fn check_target(result: &Value, name: &str, sign: f64, own: f64, reached: f64) -> Result<f64, String> {
    let [slack, target] = ["slacks", "targets"].map(|field| result[field][name].as_f64().unwrap());
    let room = 1e-6 * (own.abs() + reached.abs()) + 1e-12;
    if slack < 0.0 || (reached - target).abs() > room || (own + sign * slack - target).abs() > room {
        return Err(format!(
            "in {name} it has {own}, a slack of {slack} and a target of {target}, and its peers give {reached}"
        ));
    }
    Ok(slack)
}

pub fn check_class(result: &Value, has_slack: bool) -> Result<(), String> {
    let expected = match result["score"].as_f64() == Some(1.0) {
        false => "inefficient",
        true if has_slack => "weakly_efficient",
        true => "efficient",
    };
    if result["class"] == expected { Ok(()) } else { Err(format!("its class is {}, not {expected}", result["class"])) }
}

/// The least and the greatest score of a stage, over a cone of weights that are all best for the unit as a whole.
fn stage_range(cone: &ExactLp, (made, used): &(Sum, Sum), overall_use: &Sum, rts: Rts) -> [Option<f64>; 2] {
    let greatest_share = match greatest(cone, used, overall_use) {
        _ if rts == Rts::Crs => 0.0,
        Optimum::At(share, _) if rounded(&share) > 1e-6 => rounded(&share),
        _ => return [None; 2],
    };
    let least_share = (greatest_share / 2.0).min(1e-4);
    [-1.0, 1.0].map(|sign| {
        let end = |share: f64| {
            let mut cone = cone.clone();
            hold(&mut cone, used, overall_use, &exact(share));
            match greatest(&cone, &times(made, &exact(sign)), used) {
                Optimum::At(end, _) => Some(sign * rounded(&end)),
                _ => None,
            }
        };
        let has_limit = |&found: &f64| {
            found.abs() < 10.0
                || end(least_share / 2.0).is_some_and(|further| (further - found).abs() <= 1e-3 * found.abs())
        };
        end(least_share).filter(has_limit)
    })
}
