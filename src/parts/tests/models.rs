//! Every model against its plain full-size LP.

use highs::Sense;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::dea::synthetic::Family;
use crate::dea::{Class, Data, Detail, Extra, Orientation, Procedure, Role, Rts, Score, Solver, Status};
use crate::lp::dot;
use crate::testing::oracle::{Oracle, measured};
use crate::testing::samples::{Kind, Recipe, TAME, recipes, synthetic, table};
use crate::testing::{CONVEX, Done, Job, Model, SOLVERS, assert_close, number, seeded};

const ALL_RTS: [Rts; 5] = [Rts::Vrs, Rts::Crs, Rts::Nirs, Rts::Ndrs, Rts::Fdh];
const SIDES: [Orientation; 2] = [Orientation::Input, Orientation::Output];
const ROOM: f64 = 1e-6;

/// Whom the units are judged against.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Against {
    Everyone,
    Others,
    Reference,
}

/// What all the models can vary.
#[derive(Clone, Copy, Debug)]
struct Setting {
    recipe: Recipe,
    rts: Rts,
    solver: Solver,
    procedure: Procedure,
    against: Against,
    /// Hold the first input, if there is another.
    has_fixed: bool,
}

fn settings(rts: &'static [Rts], against: &'static [Against]) -> impl Strategy<Value = Setting> {
    let procedures = select(&[Procedure::Auto, Procedure::Ehd, Procedure::Standard][..]);
    (recipes(&TAME, 6, 24), select(rts), select(&SOLVERS[..]), procedures, select(against), any::<bool>()).prop_map(
        |(recipe, rts, solver, procedure, against, has_fixed)| Setting {
            recipe,
            rts,
            solver,
            procedure,
            against,
            has_fixed,
        },
    )
}

impl Setting {
    /// Runs the job that `prepare` makes, and has `check` compare each score with the oracle.
    fn compare(
        &self,
        has_undesirable: bool,
        prepare: impl FnOnce(&mut Job),
        check: impl Fn(&Job, &Oracle, &[f64], &Score),
    ) {
        // With an output turned round, `shallow` has mixtures on one face to twelve digits. There a
        // change of 1e-11 in the score moves the slacks fivefold, and no plain LP is a fair judge.
        let is_coplanar = has_undesirable && self.recipe.kind == Kind::Plain(Family::Shallow);
        let recipe =
            if is_coplanar { Recipe { kind: Kind::Plain(Family::Uniform), ..self.recipe } } else { self.recipe };
        let [data, reference] = [recipe, Recipe { seed: recipe.seed + 1, ..recipe }].map(|recipe| {
            let mut data = recipe.make();
            if has_undesirable && data.dimension() > 2 {
                *data.roles.last_mut().unwrap() = Role::Undesirable;
                let dimension = data.dimension();
                data.points.iter_mut().skip(dimension - 1).step_by(dimension).for_each(|value| *value = 0.0 - *value);
            }
            data
        });
        let prices: Vec<f64> = (0..data.points.len()).map(|index| (index * 7 % 5) as f64).collect();
        let mut job = Job { solver: self.solver, ..Job::new(&data, self.rts) };
        job.sample.prices = &prices;
        job.sample.reference = (self.against == Against::Reference).then_some(&reference);
        job.analysis.method.procedure = self.procedure;
        job.analysis.super_efficiency = self.against == Against::Others;
        job.analysis.fixed[0] = self.has_fixed && data.roles[1] == Role::Input;
        prepare(&mut job);

        let (full, brief) = (job.run(), job.with(|job| job.analysis.detail = Detail::Scores).run());
        assert_eq!(full.scores.len(), data.len());
        let oracle = Oracle::new(job.sample.reference.unwrap_or(&data), self.rts);
        for (score, brief) in full.scores.iter().zip(&brief.scores) {
            assert_close(brief.score, score.score, 1e-8, "scores alone");
            let oracle = if self.against == Against::Others { oracle.without(score.unit) } else { oracle.clone() };
            check(&job, &oracle, &measured(&data, score.unit), score);
        }
    }
}

fn moving(job: &Job, orientation: Orientation) -> Vec<bool> {
    job.sample
        .units
        .roles
        .iter()
        .zip(&job.analysis.fixed)
        .map(|(&role, fixed)| orientation.moves(role) && !fixed)
        .collect()
}

fn masked(values: impl IntoIterator<Item = f64>, mask: &[bool]) -> Vec<f64> {
    values.into_iter().zip(mask).map(|(value, &keeps)| if keeps { value } else { 0.0 }).collect()
}

/// θ, or φ if it is above zero.
fn plain_radial(oracle: &Oracle, own: &[f64], scaled: &[bool], orientation: Orientation) -> Option<f64> {
    match orientation {
        Orientation::Input => oracle.radial(own, scaled, Sense::Minimise),
        _ => oracle.radial(own, scaled, Sense::Maximise).filter(|&score| score > 1e-9),
    }
}

fn plain_efficiency(oracle: &Oracle, own: &[f64], scaled: &[bool], orientation: Orientation) -> Option<f64> {
    let has_something = masked(own.to_vec(), scaled).iter().any(|&value| value != 0.0);
    let score = has_something.then(|| plain_radial(oracle, own, scaled, orientation)).flatten();
    score.map(|score| if orientation == Orientation::Input { score } else { 1.0 / score })
}

/// Checks the status and score; true if there is one.
#[track_caller]
fn has_score(score: &Score, what_moves: &[f64], expected: impl FnOnce() -> Option<f64>) -> bool {
    if what_moves.iter().all(|&value| value == 0.0) {
        assert_eq!((score.status, score.score), (Status::Unbounded, None));
        return false;
    }
    let expected = expected();
    assert_close(score.score, expected, ROOM, format_args!("{score:?}"));
    assert_eq!(score.status, if expected.is_some() { Status::Ok } else { Status::Infeasible });
    expected.is_some()
}

/// The slacks have the greatest sum that can be had from `projected`, and the class follows from them and `lead`,
/// which is how far the score is beyond the frontier.
#[track_caller]
fn check_slack_maximisation(job: &Job, oracle: &Oracle, projected: &[f64], lead: f64, score: &Score) {
    let counted = masked(std::iter::repeat(1.0), &moving(job, Orientation::None));
    // On a steep facet the projection's own rounding can put it outside.
    let inward =
        projected.iter().zip(&job.sample.units.roles).map(|(value, role)| value - 1e-10 * role.sign() * value.abs());
    let most =
        oracle.additive(projected, &counted).or_else(|| oracle.additive(&inward.collect::<Vec<f64>>(), &counted));
    let (most, size) = (most.unwrap(), projected.iter().map(|value| value.abs()).sum::<f64>() + 1.0);
    assert!((dot(&score.slacks, &counted) - most).abs() <= ROOM * size, "slacks should sum to {most}: {score:?}");
    let class = match lead {
        ..-1e-8 => Class::Inefficient,
        ..1e-8 if most > 1e-8 * size => Class::WeaklyEfficient,
        _ => Class::Efficient,
    };
    assert_eq!(score.class, Some(class), "{score:?}");
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn radial(setting in settings(&ALL_RTS, &[Against::Everyone, Against::Others, Against::Reference]), orientation in select(&SIDES[..])) {
        setting.compare(false, |job| job.analysis.orientation = orientation, |job, oracle, own, score| {
            let scaled = moving(job, orientation);
            if has_score(score, &masked(own.to_vec(), &scaled), || plain_radial(oracle, own, &scaled, orientation)) {
                let projected: Vec<f64> = own.iter().zip(&scaled).map(|(own, &is_scaled)| own * if is_scaled { score.score.unwrap() } else { 1.0 }).collect();
                check_slack_maximisation(job, oracle, &projected, score.efficiency.unwrap() - 1.0, score);
            }
        });
    }

    #[test]
    fn directional(setting in settings(&ALL_RTS, &[Against::Everyone, Against::Reference]), rule in 0..3, has_undesirable: bool) {
        let given: Vec<f64> = (0..setting.recipe.dimension).map(|column| ((column + 1) % 3) as f64).collect();
        let steps = given.iter().enumerate().map(|(column, &step)| (format!("c{column}"), json!(if column == 0 && setting.has_fixed && setting.recipe.dimension > 3 { 0.0 } else { step })));
        let direction = [json!("observed"), json!("mean"), steps.collect()][rule as usize].clone();
        setting.compare(has_undesirable, |job| (job.analysis.model, job.analysis.others) = (Model::Directional, json!({"direction": direction})), |job, oracle, own, score| {
            let data = job.sample.units;
            let mean = (0..own.len()).map(|column| data.column(column).sum::<f64>().abs() / data.len() as f64).collect();
            let direction = masked([own.to_vec(), mean, given.clone()][rule as usize].clone(), &moving(job, Orientation::None));
            if has_score(score, &direction, || oracle.directional(own, &direction)) {
                let step = score.score.unwrap();
                let projected: Vec<f64> = (0..own.len()).map(|column| own[column] + data.roles[column].sign() * step * direction[column]).collect();
                check_slack_maximisation(job, oracle, &projected, -step, score);
            }
        });
    }

    #[test]
    fn additive(
        setting in settings(&ALL_RTS, &[Against::Everyone, Against::Reference]),
        weights in select(&["ones", "mip", "ram"][..]),
    ) {
        setting.compare(false, |job| (job.analysis.model, job.analysis.others) = (Model::Additive, json!({"slack_weights": weights})), |job, oracle, own, score| {
            let free = moving(job, Orientation::None);
            let (column, count) = (|index| oracle.technology.column(index), free.iter().filter(|&&is_free| is_free).count() as f64);
            let divisor = |index: usize| match weights {
                "mip" => own[index],
                "ram" => count * (column(index).fold(f64::MIN, f64::max) - column(index).fold(f64::MAX, f64::min)),
                _ => 1.0,
            };
            let weights = masked((0..own.len()).map(divisor).map(|divisor| if divisor > 0.0 { 1.0 / divisor } else { 0.0 }), &free);
            if has_score(score, &[1.0], || oracle.additive(own, &weights)) {
                let has_slack = oracle.additive(own, &masked(std::iter::repeat(1.0), &free)).unwrap() > 1e-7;
                assert_eq!(score.class != Some(Class::Efficient), has_slack, "{score:?}");
            }
        });
    }

    #[test]
    fn sbm(
        setting in settings(&CONVEX, &[Against::Everyone, Against::Others, Against::Reference]),
        orientation in select(&[Orientation::None, Orientation::Input, Orientation::Output][..]), has_undesirable: bool,
    ) {
        setting.compare(has_undesirable, |job| (job.analysis.model, job.analysis.orientation) = (Model::Sbm, orientation), |job, oracle, own, score| {
            let (roles, free) = (&job.sample.units.roles, moving(job, orientation));
            let side = |role: &Role| roles.iter().zip(&free).filter(|&(&other, &is_free)| is_free && (other == Role::Input) == (*role == Role::Input)).count();
            let shares = masked(roles.iter().map(|role| 1.0 / side(role) as f64), &free);
            has_score(score, &masked(own.to_vec(), &free), || {
                let ordinary = Oracle::new(oracle.technology, oracle.rts).sbm(own, &shares, false);
                if setting.against == Against::Others && ordinary? > 1.0 - 1e-8 { oracle.sbm(own, &shares, true) } else { ordinary }
            });
        });
    }

    #[test]
    fn cost_and_revenue(setting in settings(&ALL_RTS, &[Against::Everyone, Against::Reference]), is_cost: bool) {
        let (model, side, sense) = if is_cost { (Model::Cost, Orientation::Input, Sense::Minimise) } else { (Model::Revenue, Orientation::Output, Sense::Maximise) };
        setting.compare(false, |job| job.analysis.model = model, |job, oracle, own, score| {
            let (roles, free) = (&job.sample.units.roles, moving(job, side));
            let mut listed = job.sample.prices[score.unit as usize * roles.iter().filter(|&&role| side.moves(role)).count()..].iter();
            let prices: Vec<Option<f64>> = roles.iter().zip(&free).map(|(&role, &is_free)| side.moves(role).then(|| *listed.next().unwrap()).filter(|_| is_free)).collect();
            let value: f64 = prices.iter().zip(own).map(|(price, own)| price.unwrap_or(0.0) * own).sum();
            let expected = || oracle.priced(own, &prices, sense).filter(|&best| is_cost || best > 1e-9).map(|best| if is_cost { best / value } else { value / best });
            if has_score(score, &[value], expected) {
                let technical = plain_efficiency(oracle, own, &free, side);
                assert_close(number(&score.extras[0]), technical, ROOM, "technical");
                assert_close(number(&score.extras[1]), technical.filter(|&part| part > 1e-9).map(|part| score.score.unwrap() / part), ROOM, "allocative");
            }
        });
    }

    #[test]
    fn scale(setting in settings(&CONVEX, &[Against::Everyone, Against::Reference]), orientation in select(&SIDES[..])) {
        setting.compare(false, |job| (job.analysis.others, job.analysis.orientation) = (json!({"scale": true}), orientation), |job, oracle, own, score| {
            let under = |rts| plain_efficiency(&Oracle { rts, ..oracle.clone() }, own, &moving(job, orientation), orientation);
            let Some((constant, variable)) = score.score.and(under(Rts::Crs)).zip(under(Rts::Vrs)).filter(|pair| pair.1 > 1e-9) else {
                return assert_eq!(score.extras[1..], [Extra::Null, Extra::Null]);
            };
            assert_close(number(&score.extras[0]), Some(constant), ROOM, "under constant returns");
            assert_close(number(&score.extras[1]), Some(constant / variable), ROOM, "scale efficiency");
            // The test of Färe, Grosskopf and Lovell, which the engine does not use.
            let is_same = |other: f64| (other - variable).abs() < 1e-8 * variable;
            let returns = if is_same(constant) { "constant" } else if is_same(under(Rts::Nirs).unwrap()) { "decreasing" } else { "increasing" };
            assert_eq!(score.extras[2], Extra::Text(returns.into()));
        });
    }
}

#[test]
fn a_unit_at_least_cost_has_the_class_of_its_own_mix() {
    // At the first unit's prices the second costs as much and makes more, but does not dominate it.
    let data = table(2, &[[1.0, 3.0, 1.0], [2.0, 2.0, 4.0], [2.0, 2.0, 3.0]]);
    for solver in SOLVERS {
        let done = Job { solver, ..Job::new(&data, Rts::Vrs) }
            .with(|job| (job.analysis.model, job.sample.prices) = (Model::Cost, &[1.0; 6]))
            .run();
        let found: Vec<_> = done.scores.iter().map(|score| (score.score.unwrap(), score.class.unwrap())).collect();
        assert_eq!(found, [(1.0, Class::Efficient), (1.0, Class::Efficient), (1.0, Class::WeaklyEfficient)]);
    }
}

fn super_efficiency(data: &Data) -> Done {
    Job::new(data, Rts::Vrs).with(|job| job.analysis.super_efficiency = true).run()
}

#[test]
fn super_efficiency_sees_the_units_behind_the_frame() {
    // Without the second unit, the frontier runs through the last, which is not in the frame.
    let done = super_efficiency(&table(1, &[[1.0, 1.0], [2.0, 4.0], [8.0, 6.0], [3.0, 4.0]]));
    assert_eq!((&done.frontier.units[..], done.scores[1].peers[0].0), (&[0, 1, 2][..], 3));
    assert_close(done.scores[1].score, Some(1.5), 1e-12, "the second unit");
    assert_eq!((done.scores[2].status, done.scores[2].score), (Status::Infeasible, None));
}

#[test]
fn super_efficiency_holds_on_a_frame_of_many_tiles() {
    let data = synthetic(Family::Suite, "08by700at50");
    let (done, oracle) = (super_efficiency(&data), Oracle::new(&data, Rts::Vrs));
    let scaled: Vec<bool> = data.roles.iter().map(|&role| role == Role::Input).collect();
    for score in done.scores.iter().step_by(9) {
        assert_close(
            score.score,
            oracle.without(score.unit).radial(&measured(&data, score.unit), &scaled, Sense::Minimise),
            ROOM,
            score.unit,
        );
    }
}
