//! Weak disposal, weight restrictions and losses, against plain full-size LPs.

use highs::{HighsModelStatus, RowProblem, Sense};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::dea::{Data, Orientation, Role, Rts, Score, Status};
use crate::lp::dot;
use crate::testing::oracle::{Oracle, measured};
use crate::testing::samples::{TAME, recipes, table, with_bad_output};
use crate::testing::{CONVEX, Job, Model, PROCEDURES, SOLVERS, assert_close, seeded};

const ROOM: f64 = 1e-6;

/// A rule's direction for one unit, from its definition.
fn direction(rule: &str, data: &Data, own: &[f64]) -> Vec<f64> {
    let step = |(column, &role): (usize, &Role)| match rule {
        "outputs" if role == Role::Input => 0.0,
        "inputs" if role != Role::Input => 0.0,
        "ones" => 1.0,
        "mean" => data.column(column).sum::<f64>().abs() / data.len() as f64,
        "range" => data.column(column).fold(f64::MIN, f64::max) - role.sign() * own[column],
        _ => own[column],
    };
    data.roles.iter().enumerate().map(step).collect()
}

/// A bound on the weight of `column` over that of `per`.
type Bound = (usize, usize, Option<f64>, Option<f64>);

/// The multiplier form: the least β = −(u·y − v·x + w), at a weight of 1 on `direction`, over the
/// hyperplanes that no unit lies above and that keep the bounds.
fn restricted_distance(data: &Data, rts: Rts, point: &[f64], direction: &[f64], bounds: &[Bound]) -> f64 {
    let mut lp = RowProblem::new();
    let weights: Vec<_> = point.iter().map(|value| lp.add_column(-value, 0.0..)).collect();
    let (low, high) = match rts {
        Rts::Vrs => (f64::NEG_INFINITY, f64::INFINITY),
        Rts::Nirs => (f64::NEG_INFINITY, 0.0),
        Rts::Ndrs => (0.0, f64::INFINITY),
        _ => (0.0, 0.0),
    };
    let intercept = lp.add_column(-1.0, low..=high);
    lp.add_row(1.0..=1.0, weights.iter().copied().zip(direction.iter().copied()));
    for unit in data.all() {
        lp.add_row(..=0.0, weights.iter().copied().zip(data.point(unit).iter().copied()).chain([(intercept, 1.0)]));
    }
    for &(column, per, min, max) in bounds {
        min.into_iter().for_each(|min| lp.add_row(0.0.., [(weights[column], 1.0), (weights[per], -min)]));
        max.into_iter().for_each(|max| lp.add_row(..=0.0, [(weights[column], 1.0), (weights[per], -max)]));
    }
    let mut model = lp.optimise(Sense::Minimise);
    model.set_option("threads", 1);
    let solved = model.solve();
    assert_eq!(solved.status(), HighsModelStatus::Optimal);
    solved.objective_value()
}

fn restricted<'a>(job: &Job<'a>, bounds: &[Bound]) -> Job<'a> {
    let restriction =
        |&(column, per, min, max): &Bound| json!({"column": column + 1, "per": per + 1, "min": min, "max": max});
    job.and(json!({"weight_restrictions": bounds.iter().map(restriction).collect::<Vec<_>>()}))
}

/// What the peers use and make. An idle one makes nothing.
fn combined(data: &Data, score: &Score) -> Vec<f64> {
    let mut total = vec![0.0; data.dimension()];
    for (index, &(peer, weight)) in score.peers.iter().enumerate() {
        let counts = |column: usize| score.peer_parts.get(index) != Some(&1) || data.roles[column] == Role::Input;
        let values = measured(data, peer).into_iter().enumerate().filter(|&(column, _)| counts(column));
        values.for_each(|(column, value)| total[column] += weight * value);
    }
    total
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn weak_disposal_gives_the_distance_of_the_plain_lp(
        recipe in recipes(&TAME, 6, 30), rts in select(&CONVEX[..]), solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]),
        rule in select(&["observed", "outputs", "inputs", "ones", "mean", "range"][..]), is_weak in prop::bool::weighted(0.8),
    ) {
        let data = with_bad_output(recipe);
        let job = Job { solver, ..Job::new(&data, rts) }.with(|job| (job.analysis.model, job.analysis.method.procedure) = (Model::Directional, procedure));
        let oracle = Oracle::new(&data, rts);
        for score in job.and(json!({"disposability": if is_weak { "weak" } else { "strong" }, "direction": rule})).run().scores {
            let own = measured(&data, score.unit);
            let steps = direction(rule, &data, &own);
            let expected = match steps.iter().all(|&step| step == 0.0) {
                true => (rule == "range").then_some(0.0),
                false if is_weak => oracle.weak_directional(&own, &steps),
                false => oracle.directional(&own, &steps),
            };
            assert_close(score.score, expected, ROOM, format_args!("{score:?}"));
            for (reached, &target) in combined(&data, &score).into_iter().zip(&score.targets) {
                assert_close(Some(reached), Some(target), ROOM, format_args!("the peers of {score:?}"));
            }
            prop_assert!(!is_weak || score.slacks.last().is_none_or(|&slack| slack == 0.0));
        }
    }

    #[test]
    fn weight_restrictions_give_the_score_of_the_multiplier_form(
        recipe in recipes(&TAME, 3, 30), rts in select(&CONVEX[..]), solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]),
        side in select(&[Orientation::Input, Orientation::Output, Orientation::None][..]),
        limits in prop::array::uniform3(select(&[(Some(0.5), Some(2.0)), (Some(3.0), None), (None, Some(0.25)), (Some(1.0), Some(1.0))][..])),
    ) {
        let data = crate::testing::samples::Recipe { dimension: recipe.dimension + 3, ..recipe }.make();
        let last = data.dimension() - 1;
        let pairs = [(1, 0), (last, last - 1), (last - 2, last)];
        let bounds: Vec<Bound> = pairs.into_iter().zip(limits).map(|((column, per), (min, max))| (column, per, min, max)).collect();
        let model = if side == Orientation::None { Model::Directional } else { Model::Radial };
        let job = Job { solver, ..Job::new(&data, rts) }
            .with(|job| (job.analysis.model, job.analysis.orientation, job.analysis.method.procedure) = (model, side, procedure));
        for score in restricted(&job, &bounds).run().scores.iter().filter(|score| score.status != Status::Unbounded) {
            let point = data.point(score.unit);
            let steps: Vec<f64> = point.iter().zip(&data.roles).map(|(value, &role)| if side.moves(role) { value.abs() } else { 0.0 }).collect();
            let distance = restricted_distance(&data, rts, point, &steps, &bounds);
            let expected = match side { Orientation::Input => 1.0 - distance, Orientation::Output => 1.0 + distance, _ => distance };
            assert_close(score.score.map(|it| it + 1.0), Some(expected + 1.0), ROOM, format_args!("{score:?}"));
            prop_assert!(score.targets.iter().chain(&score.slacks).all(|&value| value >= -1e-9), "{:?}", score);
            let largest = score.weights.iter().fold(0.0, |most: f64, &weight| most.max(weight));
            for &(column, per, min, max) in &bounds {
                let (weight, other) = (score.weights[column], score.weights[per]);
                prop_assert!(weight >= min.unwrap_or(0.0) * other - ROOM * largest && max.is_none_or(|max| weight <= max * other + ROOM * largest));
            }
            // The targets are in the technology: no allowed hyperplane has them above it.
            let target = data.measured(&score.targets);
            prop_assert!(restricted_distance(&data, rts, &target, &vec![1.0; target.len()], &bounds) >= -ROOM * (1.0 + dot(&target, &target).sqrt()));
        }
    }

    #[test]
    fn losses_among_the_outputs_are_scaled_with_their_units(
        recipe in recipes(&TAME, 6, 30), rts in select(&CONVEX[1..]), procedure in select(&PROCEDURES[..]), is_input: bool,
    ) {
        let mut data = recipe.make();
        let dimension = data.dimension();
        data.points.iter_mut().skip(dimension - 1).step_by(3 * dimension).for_each(|value| *value = 0.0 - *value);
        let (side, sense) = if is_input || rts != Rts::Crs { (Orientation::Input, Sense::Minimise) } else { (Orientation::Output, Sense::Maximise) };
        let job = Job::new(&data, rts).with(|job| (job.analysis.orientation, job.analysis.method.procedure) = (side, procedure));
        let scaled: Vec<bool> = data.roles.iter().map(|&role| side.moves(role)).collect();
        for score in job.run().scores {
            let own = measured(&data, score.unit);
            if side == Orientation::Output && own.iter().zip(&scaled).all(|(&value, &is_scaled)| !is_scaled || value <= 0.0) {
                prop_assert_eq!(score.status, Status::Unbounded);
                continue;
            }
            assert_close(score.score, Oracle::new(&data, rts).radial(&own, &scaled, sense), ROOM, format_args!("{score:?}"));
            for (reached, &target) in combined(&data, &score).into_iter().zip(&score.targets) {
                assert_close(Some(reached), Some(target), ROOM, format_args!("the peers of {score:?}"));
            }
        }
    }
}

#[test]
fn a_trade_off_takes_no_target_below_zero() {
    // One more of the second input saves ten of the first. The last unit has three of the second to spare,
    // which would save thirty, but it has only two of the first to give up.
    let data = table(3, &[[2.0, 1.0, 1.0, 1.0], [2.0, 4.0, 1.0, 1.0]]);
    let done = restricted(&Job::new(&data, Rts::Vrs), &[(1, 0, Some(10.0), None)]).run();
    let [first, second, ..] = done.scores[1].targets[..] else { panic!("{:?}", done.scores[1]) };
    assert_eq!(done.scores[1].score, Some(1.0));
    assert!(first >= 0.0 && second >= 0.0 && (first + 10.0 * second - 12.0).abs() < 1e-9, "{:?}", done.scores[1]);
    assert!(
        (done.scores[1].slacks[0] - (2.0 - first)).abs() < 1e-9
            && (done.scores[1].slacks[1] - (4.0 - second)).abs() < 1e-9
    );
}
