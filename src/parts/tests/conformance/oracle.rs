//! The oracle of every measure that has a proof: its definition, as `verify` states it, solved in full and in exact arithmetic.

use super::simplex::{ExactLp, Number, Optimum, Sum, exact, minus, rounded, times};
use crate::verify::{Checked, Claim, Class, Objective, Program, Rts, Slack, Status};

/// The share of a score, or of a tenth of its natural size, by which it may miss the oracle's.
const ROOM: f64 = 1e-6;
/// A score or a slack this small a share of its size may be given as zero, or not.
const UNCLEAR: f64 = 1e-6;

pub fn judge(claim: &Claim) -> Checked {
    // A partial frontier is no LP, and its check works it out again from every row.
    if claim.measure == "partial_frontier" {
        return claim.prove();
    }
    let Some(program) = claim.definition()? else { return agrees(claim, Err(Status::Unbounded), 1.0) };
    if claim.has_no_shares() {
        return agrees(claim, Err(Status::Infeasible), 1.0);
    }
    let found = sets_of_peers(claim).into_iter().map(|members| solve(claim, &program, &members));
    let better = |one: &Number, other: &Number| if program.sense() > 0.0 { one > other } else { one < other };
    let best = found.reduce(|best, next| match (&best, &next) {
        (Ok(best_score), Ok(score)) if !better(score, best_score) => best,
        (Ok(_), Err(_)) => best,
        _ => next,
    });
    let optimum = best.unwrap_or(Err(Status::Infeasible));
    let sizes = claim.own_sizes();
    let natural_size = match &program.objective {
        Objective::Step { .. } if ["radial", "hyperbolic"].contains(&claim.measure) => 1e-3,
        Objective::Step { direction, .. } => {
            sizes.iter().zip(direction).map(|(own, step)| own / step).fold(f64::INFINITY, f64::min).min(1e6)
        }
        Objective::Sum { gain } => gain.iter().zip(&sizes).map(|(gain, size)| gain * size).sum(),
        Objective::Ratio { .. } => 1.0,
    };
    let error = agrees(claim, optimum.as_ref().map(rounded).map_err(|&status| status), natural_size)?;
    // Whether a unit with exactly the best score has any slack is the one part of a class that no proof shows.
    if let Some(class) = claim.entry.class.filter(|_| optimum == Ok(exact(claim.scale().best()))) {
        let slack = sets_of_peers(claim).iter().map(|members| greatest_slack(claim, members)).fold(0.0, f64::max);
        let expected = if slack == 0.0 { Class::Efficient } else { Class::WeaklyEfficient };
        if class != expected && !(0.0 < slack && slack < UNCLEAR) {
            return Err(format!("its class is {class:?}, but its greatest relative slack is {slack}"));
        }
    }
    Ok(error)
}

pub fn agrees(claim: &Claim, expected: Result<f64, Status>, natural_size: f64) -> Checked {
    let found = claim.entry.score.ok_or(claim.entry.status);
    match (found, expected) {
        (Ok(found), Ok(expected)) if (found - expected).abs() <= ROOM * expected.abs().max(0.1 * natural_size) => {
            Ok(0.0)
        }
        _ if found == expected => Ok(0.0),
        _ => Err(format!("it has {found:?}, and should have {expected:?}")),
    }
}

/// The sets of rows that may be combined: all of them together, or under `fdh` each alone.
fn sets_of_peers(claim: &Claim) -> Vec<Vec<usize>> {
    let others: Vec<usize> = claim.others().collect();
    others.chunks(if claim.rts == Rts::Fdh { 1 } else { others.len().max(1) }).map(Vec::from).collect()
}

/// Limits a sum of peers' weights as the returns to scale do, with `one` in place of the number 1.
pub fn limit_weights(lp: &mut ExactLp, rts: Rts, total: &Sum, one: &Sum) {
    match rts {
        Rts::Vrs | Rts::Fdh => lp.equal(minus(total, one), Number::ZERO),
        Rts::Nirs => lp.at_least(minus(one, total), Number::ZERO),
        Rts::Ndrs => lp.at_least(minus(total, one), Number::ZERO),
        Rts::Crs => {}
    }
}

/// By variable: P − `origin`, for a point P of the technology. All is multiplied by `one`.
fn gains(claim: &Claim, members: &[usize], origin: &[f64], lp: &mut ExactLp, one: &Sum) -> Vec<Sum> {
    let mut gains: Vec<Sum> = origin.iter().map(|&value| times(one, &exact(-value))).collect();
    let mut add = |point: &[f64], lp: &mut ExactLp| {
        let weight = lp.positive();
        gains.iter_mut().zip(point).for_each(|(sum, &value)| sum.extend(times(&weight, &exact(value))));
        weight
    };
    let total: Sum = members.iter().flat_map(|&row| claim.states_of(row)).flat_map(|point| add(&point, lp)).collect();
    for trade_off in &claim.trade_offs() {
        add(&trade_off.ray, lp);
    }
    limit_weights(lp, claim.rts, &total, one);
    gains
}

/// A ratio is made linear as Charnes and Cooper did: all is multiplied by t, and the denominator is set to one.
fn solve(claim: &Claim, program: &Program, members: &[usize]) -> Result<Number, Status> {
    let mut lp = ExactLp::default();
    let one = lp.positive();
    let step = if let Objective::Step { .. } = program.objective { lp.free() } else { Sum::new() };
    let strides: Vec<Sum> =
        program.strides.iter().map(|it| if it.is_free { lp.free() } else { lp.positive() }).collect();
    let mut counted = Vec::new();
    for (column, mut slack) in gains(claim, members, &program.origin, &mut lp, &one).into_iter().enumerate() {
        if let Objective::Step { direction, .. } = &program.objective {
            slack.extend(times(&step, &exact(-direction[column])));
        }
        for (length, stride) in strides.iter().zip(&program.strides) {
            slack.extend(times(length, &exact(-stride.direction[column])));
        }
        match program.slacks[column] {
            Slack::NotNegative => lp.at_least(slack.clone(), Number::ZERO),
            Slack::Zero => lp.equal(slack.clone(), Number::ZERO),
            Slack::Free => {}
            Slack::ShortfallCounts => {
                let shortfall = times(&lp.positive(), &Number::NEG_ONE);
                lp.at_least(minus(&slack, &shortfall), Number::ZERO);
                slack = shortfall;
            }
        }
        counted.push(slack);
    }
    let weighed = |weights: &[f64]| -> Sum {
        counted.iter().zip(weights).flat_map(|(slack, &it)| times(slack, &exact(it))).collect()
    };
    let optimum = match &program.objective {
        Objective::Ratio { numerator, denominator } => {
            let (mut top, mut bottom) = (minus(&one, &weighed(numerator)), [one, weighed(denominator)].concat());
            for (length, stride) in strides.iter().zip(&program.strides) {
                // Rounding must not make it worth less than the slacks that it takes up, or it could go back for ever.
                let worth = |own: f64, weights: &[f64]| {
                    let taken =
                        weights.iter().zip(&stride.direction).map(|(&weight, &step)| exact(weight) * exact(step));
                    taken.fold(Number::ZERO, |sum, term| sum + term).max(exact(own))
                };
                top.extend(times(length, &-worth(stride.numerator, numerator)));
                bottom.extend(times(length, &worth(stride.denominator, denominator)));
            }
            lp.equal(bottom, Number::ONE);
            lp.minimise(&top)
        }
        Objective::Sum { gain } => {
            lp.equal(one, Number::ONE);
            lp.maximise(&weighed(gain))
        }
        Objective::Step { limit, .. } => {
            lp.equal(one, Number::ONE);
            // The step has no end exactly where no weights fit.
            if claim.spec.bounds_single_weights() && matches!(lp.clone().maximise(&step), Optimum::Unbounded) {
                return Err(Status::Infeasible);
            }
            if limit.is_finite() {
                lp.at_least(times(&step, &Number::NEG_ONE), exact(-limit));
            }
            lp.maximise(&step)
        }
    };
    match (optimum, &program.objective) {
        (Optimum::At(step, _), Objective::Step { floor, .. }) if rounded(&step) <= *floor => Err(Status::Infeasible),
        // A bound such as 2.4 is rounded, so a trade-off that should gain nothing can gain a rounding error.
        (Optimum::At(step, _), Objective::Step { .. }) if rounded(&step) < -1e12 => Err(Status::Infeasible),
        (Optimum::At(step, _), Objective::Step { sign, .. }) => Ok(step * exact(*sign)),
        // The shares of a denominator are rounded, so one that should come to zero can be a rounding error above it.
        (Optimum::At(ratio, _), Objective::Ratio { .. }) if rounded(&ratio) > 1e12 => Err(Status::Infeasible),
        (Optimum::At(value, _), _) => Ok(value),
        (Optimum::Infeasible, _) => Err(Status::Infeasible),
        (Optimum::Unbounded, _) => Err(Status::Unbounded),
    }
}

/// The greatest sum of the unit's slacks, each as a share of its size, with no input below zero.
fn greatest_slack(claim: &Claim, members: &[usize]) -> f64 {
    let mut lp = ExactLp::default();
    let one = lp.positive();
    lp.equal(one.clone(), Number::ONE);
    let mut total = Sum::new();
    let gains = gains(claim, members, claim.point(), &mut lp, &one);
    for (column, (gain, size)) in gains.into_iter().zip(claim.own_sizes()).enumerate() {
        let variable = &claim.spec.variables[column];
        if variable.is_exact {
            lp.equal(gain, Number::ZERO);
            continue;
        }
        let slack = lp.positive();
        lp.at_least(minus(&gain, &slack), Number::ZERO);
        if claim.stops_at_zero(column) {
            lp.at_least(times(&slack, &Number::NEG_ONE), exact(claim.point()[column].min(0.0)));
        }
        total.extend(times(&slack, &exact(f64::from(!variable.is_fixed) / size)));
    }
    match lp.maximise(&total) {
        Optimum::At(slack, _) => rounded(&slack),
        _ => 0.0,
    }
}
