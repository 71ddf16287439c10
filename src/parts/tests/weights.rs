//! Cross-efficiency and the two-stage models, against LPs over the weights with a row for every unit.

use highs::{HighsModelStatus, RowProblem, Sense};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::dea::synthetic::Family;
use crate::dea::{Data, Orientation, Role, Rts};
use crate::lp::dot;
use crate::testing::oracle::measured;
use crate::testing::samples::{Kind, Recipe, TAME, recipes};
use crate::testing::{CONVEX, Job, PROCEDURES, SOLVERS, assert_close, number, seeded};

const ROOM: f64 = 2e-6;

/// Weights on the columns, and then on some intercepts, under which no row is above zero.
struct Allowed {
    rows: Vec<Vec<f64>>,
    columns: usize,
    rts: Rts,
}

impl Allowed {
    /// The best of `objective` where `normal` is one and `kept`, if given, is zero. `None` if there is no best.
    fn best(&self, sense: Sense, objective: &[f64], normal: &[f64], kept: Option<&[f64]>) -> Option<f64> {
        let mut lp = RowProblem::new();
        let bounds = |column: usize| match self.rts {
            _ if column < self.columns => 0.0..=f64::INFINITY,
            Rts::Crs => 0.0..=0.0,
            Rts::Nirs => f64::NEG_INFINITY..=0.0,
            Rts::Ndrs => 0.0..=f64::INFINITY,
            _ => f64::NEG_INFINITY..=f64::INFINITY,
        };
        let weights: Vec<_> = (0..objective.len()).map(|it| lp.add_column(objective[it], bounds(it))).collect();
        let terms = |row: &[f64]| weights.iter().copied().zip(row.iter().copied()).collect::<Vec<_>>();
        self.rows.iter().for_each(|row| lp.add_row(..=0.0, terms(row)));
        lp.add_row(1.0..=1.0, terms(normal));
        kept.into_iter().for_each(|kept| lp.add_row(0.0..=0.0, terms(kept)));
        let mut model = lp.optimise(sense);
        model.set_option("threads", 1);
        model.set_option("presolve", "off");
        model.set_option("simplex_strategy", 4);
        model.set_option("primal_feasibility_tolerance", 1e-9);
        model.set_option("dual_feasibility_tolerance", 1e-9);
        let solved = model.solve();
        match solved.status() {
            HighsModelStatus::Optimal => Some(solved.objective_value()),
            HighsModelStatus::Infeasible | HighsModelStatus::Unbounded => None,
            status => panic!("the plain LP ended {status:?}"),
        }
    }
}

/// `first + factor·second`.
fn plus(first: &[f64], factor: f64, second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(first, second)| first + factor * second).collect()
}

/// A unit's values in the columns of one role, with zeros in the others, and then `intercepts`.
fn side(data: &Data, unit: u32, role: Role, intercepts: &[f64]) -> Vec<f64> {
    let values = measured(data, unit).into_iter().zip(&data.roles);
    values.map(|(value, &its)| if its == role { value } else { 0.0 }).chain(intercepts.iter().copied()).collect()
}

/// Some of the recipe's columns as intermediates. Each unit has some of the first, so that no output is free.
fn with_intermediates(recipe: Recipe, count: usize) -> Data {
    // With a column turned round, `shallow` has units on one face to twelve digits, where no plain LP is a fair judge.
    let kind = if recipe.kind == Kind::Plain(Family::Shallow) { Kind::Plain(Family::Uniform) } else { recipe.kind };
    let plain = Recipe { kind, dimension: recipe.dimension + count, ..recipe }.make();
    let mut roles = plain.roles.clone();
    roles[recipe.dimension..].fill(Role::Exact);
    roles[recipe.dimension - 1] = Role::Output;
    Data::new(&roles, plain.len(), |unit, column| match plain.point(unit as u32)[column].abs() {
        0.0 if column == 0 || column == recipe.dimension => 1.0,
        value => value,
    })
}

fn two_stage<'a>(data: &'a Data, rts: Rts, aggregation: &str) -> Job<'a> {
    let intermediates = (0..data.dimension()).filter(|&column| data.roles[column] == Role::Exact);
    let intermediates: Vec<String> = intermediates.map(|column| format!("c{column}")).collect();
    let options =
        json!({"model": "two_stage", "orientation": null, "intermediates": intermediates, "aggregation": aggregation});
    Job::new(data, rts).and(options)
}

/// By stage: the top and the bottom of its score.
fn stages(data: &Data, unit: u32) -> [[Vec<f64>; 2]; 2] {
    [
        [side(data, unit, Role::Exact, &[1.0, 0.0]), side(data, unit, Role::Input, &[0.0; 2])],
        [side(data, unit, Role::Output, &[0.0, 1.0]), side(data, unit, Role::Exact, &[0.0; 2])],
    ]
}

fn assert_two_stage_is_plain(job: &Job, aggregation: &str) {
    let (data, spanning) = (job.sample.units, job.sample.reference.unwrap_or(job.sample.units));
    let rows = spanning.all().into_iter().flat_map(|unit| stages(spanning, unit));
    let rows = rows.map(|[made, used]| plus(&made, -1.0, &used)).collect();
    let allowed = Allowed { rows, columns: data.dimension(), rts: job.analysis.rts };
    let scores = job.run().scores;
    assert_eq!(scores.len(), data.len());
    for score in scores {
        let [[z, x], [y, used]] = &stages(data, score.unit);
        let (top, bottom) =
            if aggregation == "additive" { (plus(z, 1.0, y), plus(x, 1.0, used)) } else { (y.clone(), x.clone()) };
        let overall = allowed.best(Sense::Maximise, &top, &bottom, None);
        assert_close(score.score, overall, ROOM, format_args!("unit {}", score.unit));
        let Some(kept) = overall.map(|overall| plus(&top, -overall, &bottom)) else { continue };
        let ends = [(z, x), (y, used)].into_iter().flat_map(|(top, bottom)| {
            [Sense::Minimise, Sense::Maximise].map(|sense| allowed.best(sense, top, bottom, Some(&kept)))
        });
        for (index, expected) in ends.enumerate() {
            // Ends near zero are held to the same digits as those near one.
            let [found, expected] = [number(&score.extras[index]), expected].map(|end| end.map(|end| 1.0 + end.abs()));
            assert_close(found, expected, ROOM, format_args!("end {index} of {score:?}"));
        }
    }
}

/// Weights may tie, so each unit's are held to their own LPs, and the scores to the whole table of ratings from them.
fn assert_cross_efficiency_is_plain(job: &Job, is_aggressive: bool, is_ratio: bool) {
    let (data, is_input) = (job.sample.units, job.analysis.orientation == Orientation::Input);
    let options = json!({
        "model": "cross_efficiency",
        "cross_goal": if is_aggressive { "aggressive" } else { "benevolent" },
        "cross_form": if is_ratio { "ratio" } else { "difference" },
    });
    let scores = job.and(options).run().scores;
    let sides = |unit: u32| match is_input {
        true => [side(data, unit, Role::Output, &[1.0]), side(data, unit, Role::Input, &[0.0])],
        false => [side(data, unit, Role::Input, &[-1.0]), side(data, unit, Role::Output, &[0.0])],
    };
    let rows = data.all().into_iter().map(|unit| [data.point(unit), &[1.0]].concat()).collect();
    let allowed = Allowed { rows, columns: data.dimension(), rts: job.analysis.rts };
    let sense = |is_most: bool| if is_most { Sense::Maximise } else { Sense::Minimise };
    let chosen: Vec<Vec<f64>> = scores.iter().map(|it| [&it.weights[..], &[it.intercept.unwrap()]].concat()).collect();

    for (score, weights) in scores.iter().zip(&chosen) {
        let [top, bottom] = sides(score.unit);
        let radial = allowed.best(sense(is_input), &top, &bottom, None).unwrap();
        for found in [number(&score.extras[0]), Some(dot(weights, &top))] {
            assert_close(found, Some(radial), ROOM, "the radial score");
        }
        assert_close(Some(dot(weights, &bottom)), Some(1.0), ROOM, "the unit's own weighted side");
        assert!(allowed.rows.iter().all(|row| dot(weights, row) < ROOM), "{score:?}");

        let others = data.all().into_iter().filter(|&unit| unit != score.unit).map(sides);
        let sums = others.reduce(|[top, bottom], more| [plus(&top, 1.0, &more[0]), plus(&bottom, 1.0, &more[1])]);
        if let Some([tops, bottoms]) = sums {
            let (goal, normal) = if is_ratio { (tops, bottoms) } else { (plus(&tops, -1.0, &bottoms), bottom.clone()) };
            let best =
                allowed.best(sense(is_input != is_aggressive), &goal, &normal, Some(&plus(&top, -radial, &bottom)));
            let [found, best] =
                [dot(weights, &goal) / dot(weights, &normal), best.unwrap()].map(|it| Some(1.0 + it.abs()));
            assert_close(found, best, ROOM, format_args!("the goal of {score:?}"));
        }

        let (cost, worth) =
            (side(data, score.unit, Role::Input, &[-1.0]), side(data, score.unit, Role::Output, &[0.0]));
        let ratings = (0..).zip(&chosen).map(|(rater, weights)| match [dot(weights, &cost), dot(weights, &worth)] {
            _ if rater == score.unit => radial,
            [cost, worth] if cost - worth < 1e-9 => 1.0,
            [cost, worth] if is_input => worth / cost,
            [cost, worth] => cost / worth,
        });
        assert_close(score.score, Some(ratings.sum::<f64>() / data.len() as f64), ROOM, "the mean rating");
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn two_stages_have_the_score_and_the_ends_of_the_plain_lps(
        recipe in recipes(&TAME, 5, 24), intermediates in 1..=3usize, is_product: bool, rts in select(&CONVEX[..]),
        solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]), has_reference in prop::bool::weighted(0.2),
    ) {
        let (aggregation, rts) = if is_product { ("multiplicative", Rts::Crs) } else { ("additive", rts) };
        let [data, other] = [0, 1].map(|more| with_intermediates(Recipe { seed: recipe.seed + more, ..recipe }, intermediates));
        let mut job = Job { solver, ..two_stage(&data, rts, aggregation) };
        (job.analysis.method.procedure, job.sample.reference) = (procedure, has_reference.then_some(&other));
        assert_two_stage_is_plain(&job, aggregation);
    }

    #[test]
    fn cross_efficiency_is_the_mean_rating_under_weights_that_are_best_for_the_goal(
        recipe in recipes(&TAME, 6, 40), is_aggressive in prop::bool::weighted(0.3), is_ratio: bool, rts in select(&CONVEX[..]),
        orientation in select(&[Orientation::Input, Orientation::Output][..]),
        solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]),
    ) {
        let (plain, rts) = (recipe.make(), if is_aggressive { Rts::Crs } else { rts });
        // Zeros stay on one side, where the model takes them.
        let may_be_zero = match orientation {
            _ if rts == Rts::Crs && !is_aggressive => Some(Role::Input),
            Orientation::Input => Some(Role::Output),
            _ => None,
        };
        let data = Data::new(&plain.roles, plain.len(), |unit, column| match plain.point(unit as u32)[column].abs() {
            0.0 if Some(plain.roles[column]) != may_be_zero => 1.0,
            value => value,
        });
        let mut job = Job { solver, ..Job::new(&data, rts) };
        (job.analysis.method.procedure, job.analysis.orientation) = (procedure, orientation);
        assert_cross_efficiency_is_plain(&job, is_aggressive, is_ratio);
    }
}
