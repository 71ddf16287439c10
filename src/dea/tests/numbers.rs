//! Scores that are right, and the same, however awkward the numbers.

use proptest::prelude::*;
use proptest::sample::select;

use crate::dea::synthetic::Family;
use crate::dea::{Class, Data, Detail, Orientation, Procedure, Role, Rts, Solver, Status};
use crate::testing::proof::prove;
use crate::testing::samples::{HOSTILE, Kind, Recipe, TAME, recipes, synthetic, table};
use crate::testing::{CONVEX, Job, Model, SOLVERS, assert_close, assert_same_scores, seeded};

const SIDES: [Orientation; 2] = [Orientation::Input, Orientation::Output];
const MAIN: [Procedure; 3] = [Procedure::Auto, Procedure::Buildhull, Procedure::Ehd];

fn radial(data: &Data, rts: Rts, orientation: Orientation, procedure: Procedure) -> Job<'_> {
    Job::new(data, rts).with(|job| (job.analysis.orientation, job.analysis.method.procedure) = (orientation, procedure))
}

fn changed(data: &Data, change: impl Fn(usize, f64) -> f64) -> Data {
    Data::new(&data.roles, data.len(), |unit, column| {
        change(column, data.roles[column].sign() * data.point(unit as u32)[column])
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn native_scores_are_proved_on_any_data(
        recipe in recipes(&[&TAME[..], &HOSTILE[..]].concat(), 14, 500),
        rts in select(&CONVEX[..]), orientation in select(&SIDES[..]), procedure in select(&MAIN[..]),
    ) {
        let data = recipe.make();
        let job = radial(&data, rts, orientation, procedure);
        prove(&job, &job.run());
    }

    #[test]
    fn highs_scores_are_proved_and_agree_with_native_ones(
        recipe in recipes(&[&TAME[..], &HOSTILE[..]].concat(), 8, 80),
        rts in select(&CONVEX[..]), orientation in select(&SIDES[..]), procedure in select(&MAIN[..]), solver in select(&SOLVERS[1..]),
    ) {
        let data = recipe.make();
        let native = radial(&data, rts, orientation, procedure);
        let highs = Job { solver, ..native.clone() };
        let found = highs.run();
        let expected = native.run();
        prove(&highs, &found);
        // Units that differ by the tolerance itself may fall on either side of it.
        if !matches!(recipe.kind, Kind::NearDuplicates | Kind::Offset) {
            assert_same_scores(&found, &expected, 1e-6);
        }
    }

    #[test]
    fn units_of_measure_and_row_order_change_nothing(
        recipe in recipes(&[&TAME[..], &[Kind::Sizes(6), Kind::Cells(3)]].concat(), 8, 300),
        rts in select(&CONVEX[..]), orientation in select(&SIDES[..]), exponents in prop::collection::vec(-6.0..9.0, 8),
    ) {
        let data = recipe.make();
        let expected = radial(&data, rts, orientation, Procedure::Auto).run();
        let rescaled = changed(&data, |column, value| value * 10f64.powf(exponents[column]));
        let job = radial(&rescaled, rts, orientation, Procedure::Auto);
        let found = job.run();
        prove(&job, &found);
        assert_same_scores(&found, &expected, 1e-7);
        prop_assert_eq!(&found.frontier, &expected.frontier);

        let reversed = Data { points: data.points.rchunks(data.dimension()).flatten().copied().collect(), ..data.clone() };
        let mut found = radial(&reversed, rts, orientation, Procedure::Auto).run();
        found.scores.reverse();
        assert_same_scores(&found, &expected, 1e-7);
        prop_assert_eq!(found.frontier.units.len(), expected.frontier.units.len());
    }

    #[test]
    fn under_variable_returns_the_side_that_is_not_scaled_may_be_shifted(
        recipe in recipes(&[Kind::Plain(Family::Grid), Kind::Zeros], 7, 200),
        orientation in select(&SIDES[..]), procedure in select(&MAIN[..]), shift in select(&[-3.0, -1e3, 1e9, -1e12][..]),
    ) {
        let data = recipe.make();
        let shifted = changed(&data, |column, value| if orientation.moves(data.roles[column]) { value } else { value + shift });
        let found = radial(&shifted, Rts::Vrs, orientation, procedure).run();
        let expected = radial(&data, Rts::Vrs, orientation, procedure).run();
        assert_same_scores(&found, &expected, 1e-8);
    }

    #[test]
    fn every_model_finishes_on_hostile_data_and_agrees_on_who_is_efficient(
        recipe in recipes(&HOSTILE[..6], 8, 200), rts in select(&CONVEX[..]),
    ) {
        let data = recipe.make();
        let job = Job::new(&data, rts);
        let expected = job.run();
        for (model, orientation) in [(Model::Additive, Orientation::None), (Model::Directional, Orientation::None), (Model::Sbm, Orientation::None), (Model::Sbm, Orientation::Output)] {
            let done = job.with(|job| (job.analysis.model, job.analysis.orientation) = (model, orientation)).run();
            for (found, expected) in done.scores.iter().zip(&expected.scores).filter(|(found, _)| found.status == Status::Ok) {
                prop_assert_eq!(found.class == Some(Class::Efficient), expected.class == Some(Class::Efficient), "{:?}\n{:?}\n{:?}", model, found, expected);
            }
        }
    }
}

#[test]
fn ill_conditioned_data_gets_the_same_scores_from_every_solver() {
    let cases = [(Kind::NearDuplicates, 8, 120), (Kind::Cells(6), 7, 60), (Kind::Plain(Family::Grid), 7, 80)];
    let models = [
        (Model::Radial, false),
        (Model::Radial, true),
        (Model::Sbm, false),
        (Model::Sbm, true),
        (Model::Revenue, false),
    ];
    let mut fallbacks = 0;
    for (seed, (kind, dimension, units)) in (0..12).zip(cases.into_iter().cycle()) {
        let data = Recipe { kind, dimension, units, seed }.make();
        let prices = vec![1.0; data.points.len()];
        for (model, super_efficiency) in models {
            let orientation = if model == Model::Sbm { Orientation::None } else { Orientation::Output };
            let mut job = radial(&data, CONVEX[seed as usize % 4], orientation, Procedure::Auto);
            job.analysis.model = model;
            job.analysis.super_efficiency = super_efficiency;
            job.sample.prices = &prices;
            let expected = job.with(|job| job.analysis.detail = Detail::Scores).run();
            let found =
                job.with(|job| (job.solver, job.analysis.method.procedure) = (Solver::HighsDual, Procedure::Ehd)).run();
            fallbacks += found.metrics.steps.iter().map(|step| step.fallbacks).sum::<u64>();
            for (found, expected) in found.scores.iter().zip(&expected.scores) {
                // A copy that differs by the tolerance may or may not make a comparison possible.
                if kind != Kind::NearDuplicates || !super_efficiency {
                    assert_close(
                        found.score,
                        expected.score,
                        1e-6,
                        format_args!("{kind:?} {seed} {model:?}: {found:?}"),
                    );
                }
            }
        }
    }
    assert!(fallbacks > 0, "the data no longer tests the fallback");
}

#[test]
fn a_unit_on_a_face_of_zeros_is_dominated_by_a_tiny_one_scaled_up() {
    let data = table(
        3,
        &[
            [4e6, 3e6, 0.0, 4e6, 4e6],
            [2e6, 4e6, 3e6, 4e6, 4e6],
            [4e6, 3e6, 2e6, 4e6, 4e6],
            [3.0, 0.0, 0.0, 3.0, 3.0],
            [2e6, 2e6, 4e6, 3e6, 4e6],
            [4.0, 1.0, 0.0, 4.0, 2.0],
            [3.0, 0.0, 3.0, 0.0, 4.0],
            [1.0, 0.0, 0.0, 1.0, 4.0],
        ],
    );
    for solver in SOLVERS {
        let done = Job { solver, ..radial(&data, Rts::Crs, Orientation::None, Procedure::Auto) }
            .with(|job| job.analysis.model = Model::Sbm)
            .run();
        assert_eq!(done.frontier.units, [1, 7]);
        assert_close(done.scores[0].score, Some(4.0 / 15.0), 1e-9, solver);
    }
}

#[test]
fn huge_duals_on_a_degenerate_face_do_not_pass_for_a_proof() {
    let data = table(
        3,
        &[[1.0, 0.0, 4.0, 1.0, 4.0], [1e6, 2e6, 4e6, 2e6, 1e6], [2.0, 3.0, 4.0, 4.0, 1.0], [2e6, 2e6, 0.0, 4e6, 3e6]],
    );
    for procedure in [Procedure::Auto, Procedure::Ehd, Procedure::Standard] {
        let done =
            radial(&data, Rts::Vrs, Orientation::None, procedure).with(|job| job.analysis.model = Model::Sbm).run();
        assert_close(done.scores[1].score, Some(0.400_000_4), 1e-6, procedure);
    }
}

#[test]
fn ehd_on_ties_across_six_decades_finds_every_slack() {
    // In the first case a dual value that is only rounding error hides a slack. The second case sends an infeasible LP
    // to the fallback after the reference set has shrunk.
    for (units, seed, orientation) in [(32, 24_776, Orientation::Output), (33, 30_542, Orientation::Input)] {
        let data = Recipe { kind: Kind::Giants(6), dimension: 5, units, seed }.make();
        let job = radial(&data, Rts::Ndrs, orientation, Procedure::Ehd);
        let done = job.run();
        prove(&job, &done);
        assert_same_scores(&done, &radial(&data, Rts::Ndrs, orientation, Procedure::Auto).run(), 1e-7);
    }
}

#[test]
fn a_tiny_slacks_based_score_survives_slack_maximisation() {
    // The plain sum of slacks is greatest at the third unit, by its y1. The measure is best at the second, by its y2.
    let data = table(1, &[[1.0, 1e3, 1e-3], [1.0, 1e3, 1e4], [1.0, 1e6, 1e-3]]);
    let done =
        radial(&data, Rts::Vrs, Orientation::None, Procedure::Auto).with(|job| job.analysis.model = Model::Sbm).run();
    assert_close(done.scores[0].score.map(f64::recip), Some(1.0 + 0.5 * (1e7 - 1.0)), 1e-9, "one over ρ");
}

#[test]
fn a_slack_in_thousandths_is_found_beside_columns_in_billions() {
    let data = table(2, &[[2e9, 2e-6, 1e9], [2e9, 3e-6, 1e9], [4e9, 1e-6, 1e9]]);
    for solver in SOLVERS {
        let done = Job { solver, ..radial(&data, Rts::Vrs, Orientation::Input, Procedure::Ehd) }.run();
        assert_eq!((done.scores[1].score, done.scores[1].class), (Some(1.0), Some(Class::WeaklyEfficient)));
        assert_close(Some(done.scores[1].slacks[1] * 1e6), Some(1.0), 1e-9, solver);
    }
}

#[test]
fn a_unit_with_nothing_to_scale_is_unbounded_and_still_a_peer() {
    let data = table(1, &[[1.0, 0.0], [3.0, 4.0], [2.0, 1.0]]);
    for procedure in MAIN {
        let done = radial(&data, Rts::Vrs, Orientation::Output, procedure).run();
        assert_eq!(
            done.scores.iter().map(|score| score.status).collect::<Vec<_>>(),
            [Status::Unbounded, Status::Ok, Status::Ok]
        );
        assert_close(done.scores[2].score, Some(2.0), 1e-12, procedure);
        assert_eq!(done.scores[2].peers.iter().map(|peer| peer.0).collect::<Vec<_>>(), [0, 1]);
    }
}

#[test]
fn units_that_use_nothing_or_make_nothing_work_with_every_technology() {
    let with_origin = table(
        2,
        &[[0.0, 0.0, 0.0], [1.0, 2.0, 2.0], [2.0, 4.0, 4.0], [4.0, 4.0, 1.0], [1.0, 1.0, 0.0], [0.0, 0.0, 0.0]],
    );
    let without_output = table(2, &[[1.0, 2.0, 0.0], [2.0, 1.0, 0.0], [3.0, 3.0, 0.0]]);
    for data in [&with_origin, &without_output] {
        for (rts, solver) in CONVEX.into_iter().flat_map(|rts| SOLVERS.map(|solver| (rts, solver))) {
            for (orientation, procedure) in SIDES.into_iter().flat_map(|side| MAIN.map(|procedure| (side, procedure))) {
                let job = Job { solver, ..radial(data, rts, orientation, procedure) };
                prove(&job, &job.run());
            }
        }
    }
}

#[test]
fn the_widest_model_works_with_fewer_or_more_units_than_columns() {
    for (kind, units) in [(Kind::Plain(Family::Cobb), 5), (Kind::Plain(Family::Shallow), 300), (Kind::Zeros, 150)] {
        let data = Recipe { kind, dimension: 100, units, seed: 1 }.make();
        let job = radial(&data, Rts::Vrs, Orientation::Output, Procedure::Auto);
        prove(&job, &job.run());
        let sbm = job.with(|job| {
            job.analysis.model = Model::Sbm;
            job.analysis.orientation = Orientation::None;
            job.analysis.super_efficiency = true;
        });
        // A zero input that no one else has makes a unit infeasible.
        assert!(sbm.run().scores.iter().all(|score| score.score.map_or(kind == Kind::Zeros, |score| score > 0.0)));
    }
}

/// The greatest share of LPs that need the fallback, in any step and under any of the four convex technologies.
fn fallback_rate(data: &Data) -> f64 {
    let rate = |(rts, orientation)| {
        let steps =
            Job { solver: Solver::Native, ..radial(data, rts, orientation, Procedure::Ehd) }.run().metrics.steps;
        steps.iter().map(|step| step.fallbacks as f64 / step.lps.max(1) as f64).fold(0.0, f64::max)
    };
    CONVEX.into_iter().zip(SIDES.into_iter().cycle()).map(rate).fold(0.0, f64::max)
}

#[test]
fn ordinary_data_hardly_ever_needs_the_fallback() {
    for family in [Family::Suite, Family::Shallow, Family::Cobb, Family::Uniform, Family::Grid] {
        let mut data = synthetic(family, "07by3000at10");
        assert!(fallback_rate(&data) <= 0.001, "{family:?}");
        // With an output taken for an input, the generator's mixtures reach the frontier. They lie on
        // one face to twelve digits, which floating point cannot always settle.
        data.roles[3] = Role::Input;
        data.points.iter_mut().skip(3).step_by(7).for_each(|value| *value = 0.0 - *value);
        assert!(fallback_rate(&data) <= 0.01, "{family:?}, split otherwise");
    }
}

#[test]
fn a_facet_with_hundreds_of_units_is_proved_once_and_its_scores_hold() {
    let data = synthetic(Family::Grid, "06by2500");
    for (rts, orientation) in CONVEX.into_iter().zip(SIDES.into_iter().cycle()) {
        let job = Job { solver: Solver::Native, ..radial(&data, rts, orientation, Procedure::Ehd) };
        let result = job.run();
        prove(&job, &result);
        let scoring = result.metrics.steps.last().unwrap();
        assert!(scoring.scans < scoring.lps, "{rts}: {scoring:?}");
    }
}

#[test]
fn a_tie_break_among_giants_survives_the_rounding_of_the_levels_it_must_keep() {
    let data = Recipe { kind: Kind::Giants(6), dimension: 11, units: 259, seed: 312194 }.make();
    let job = radial(&data, Rts::Ndrs, Orientation::Output, Procedure::Ehd);
    prove(&job, &job.run());
}
