//! Pools, windows, groups and productivity indices, each score against its plain full-size LP.

use std::ops::Range;

use highs::Sense;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::dea::synthetic::Family;
use crate::dea::{Data, Detail, Extra, Procedure, Role, Rts, Solver, Status};
use crate::testing::oracle::{Oracle, measured};
use crate::testing::samples::{Kind, Recipe, TAME, recipes, with_bad_output};
use crate::testing::{CONVEX, Job, PROCEDURES, SOLVERS, assert_close, number, seeded};

const ROOM: f64 = 1e-6;
const PERIODS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Input,
    Output,
    Strong,
    Weak,
    Sbm,
    SuperSbm,
}

const MEASURES: [Measure; 6] =
    [Measure::Input, Measure::Output, Measure::Strong, Measure::Weak, Measure::Sbm, Measure::SuperSbm];

/// Row r is unit r / 3 in period r % 3, and in group r / 3 % 2.
struct Panel {
    data: Data,
    columns: [(&'static str, Vec<f64>); 3],
    measure: Measure,
    rts: Rts,
}

impl Panel {
    fn new(recipe: Recipe, measure: Measure, rts: Rts) -> Self {
        let recipe = Recipe { units: PERIODS * recipe.units, ..recipe };
        let data =
            if matches!(measure, Measure::Input | Measure::Output) { recipe.make() } else { with_bad_output(recipe) };
        let column = |label: fn(usize) -> usize| (0..data.len()).map(|row| label(row) as f64).collect();
        let columns = [
            ("t", column(|row| row % PERIODS)),
            ("unit", column(|row| row / PERIODS)),
            ("kind", column(|row| row / PERIODS % 2)),
        ];
        Self { data, columns, measure, rts }
    }

    /// `key` is the option that names the measure.
    fn job(&self, key: &str, solver: Solver, procedure: Procedure) -> Job<'_> {
        let mut options = match self.measure {
            Measure::Input => json!({key: "radial"}),
            Measure::Output => json!({key: "radial", "orientation": "output"}),
            Measure::Strong => json!({key: "directional", "direction": "outputs", "orientation": null}),
            Measure::Weak => {
                json!({key: "directional", "direction": "outputs", "orientation": null, "disposability": "weak"})
            }
            Measure::Sbm => json!({key: "sbm", "orientation": "none"}),
            Measure::SuperSbm => json!({key: "sbm", "orientation": "none", "super_efficiency": true}),
        };
        (options["period"], options["id"]) = (json!("t"), json!("unit"));
        let job = Job { solver, ..Job::new(&self.data, self.rts) };
        job.with(|job| (job.sample.columns, job.analysis.method.procedure) = (&self.columns, procedure)).and(options)
    }

    fn rows(&self, periods: Range<usize>) -> Vec<u32> {
        self.data.all().into_iter().filter(|&row| periods.contains(&(row as usize % PERIODS))).collect()
    }

    /// A row's efficiency against some rows.
    fn efficiency(&self, row: u32, members: Vec<u32>, rts: Rts) -> Option<f64> {
        let (roles, own, is_member) = (&self.data.roles, measured(&self.data, row), members.contains(&row));
        let oracle = Oracle { technology: &self.data, members, rts };
        let is_input: Vec<bool> = roles.iter().map(|&role| role == Role::Input).collect();
        let outputs: Vec<f64> =
            own.iter().zip(&is_input).map(|(&value, &is_input)| if is_input { 0.0 } else { value }).collect();
        let has_outputs = outputs.iter().any(|&value| value > 0.0);
        let inputs = is_input.iter().filter(|&&is_input| is_input).count();
        let shares: Vec<f64> =
            is_input.iter().map(|&is_input| 1.0 / if is_input { inputs } else { own.len() - inputs } as f64).collect();
        let of_steps = |steps: Option<f64>| steps.filter(|&steps| steps > -1.0 + 1e-9).map(|steps| 1.0 / (1.0 + steps));
        match self.measure {
            Measure::Input => oracle.radial(&own, &is_input, Sense::Minimise),
            Measure::Output | Measure::Strong | Measure::Weak if !has_outputs => None,
            Measure::Output | Measure::Strong => of_steps(oracle.directional(&own, &outputs)),
            Measure::Weak => of_steps(oracle.weak_directional(&own, &outputs)),
            Measure::Sbm | Measure::SuperSbm => match oracle.sbm(&own, &shares, false) {
                Some(rho) if rho < 1.0 - 1e-8 || !is_member || self.measure == Measure::Sbm => Some(rho),
                _ if oracle.members == [row] => None,
                _ => oracle.without(row).sbm(&own, &shares, true),
            },
        }
    }

    /// What the engine's score says of the same.
    fn efficiency_of(&self, score: &crate::dea::Score) -> Option<f64> {
        if matches!(self.measure, Measure::Strong | Measure::Weak) {
            score.score.map(|steps| 1.0 / (1.0 + steps))
        } else {
            score.efficiency
        }
    }
}

fn panels() -> impl Strategy<Value = (Recipe, Measure, Rts, Solver, Procedure)> {
    (recipes(&TAME, 5, 9), select(&MEASURES[..]), select(&CONVEX[..]), select(&SOLVERS[..]), select(&PROCEDURES[..]))
}

fn over(dividend: Option<f64>, divisor: Option<f64>) -> Option<f64> {
    Some(dividend.filter(|&it| it > 1e-9)? / divisor.filter(|&it| it > 1e-9)?)
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn each_row_is_scored_against_its_pool_and_its_group(
        (recipe, measure, rts, solver, procedure) in panels(), pool in select(&["own", "global", "sequential", "window"][..]),
        has_groups: bool, excludes: bool,
    ) {
        let panel = Panel::new(Recipe { units: recipe.units + 1, ..recipe }, measure, rts);
        let mut options = if pool == "window" { json!({"window": 2}) } else { json!({"pool": pool}) };
        (options["group"], options["exclude"]) = (json!(has_groups.then_some("kind")), json!(excludes.then_some([0])));
        let scores = panel.job("model", solver, procedure).and(options).run().scores;
        let kept = panel.data.len() - if excludes { PERIODS } else { 0 };
        prop_assert_eq!(scores.len(), if pool == "window" { kept / PERIODS * 4 } else { kept });
        for score in &scores {
            let period = score.unit as usize % PERIODS;
            prop_assert_eq!(&score.extras[0], &Extra::Text(period.to_string()));
            let mut members = panel.rows(match (pool, score.extras.get(1)) {
                ("window", Some(Extra::Text(first))) => first.parse().map(|first: usize| first..first + 2).unwrap(),
                ("global", _) => 0..PERIODS,
                ("sequential", _) => 0..period + 1,
                _ => period..period + 1,
            });
            members.retain(|&row| !excludes || row >= PERIODS as u32);
            prop_assert!(members.contains(&score.unit) && score.peers.iter().all(|peer| members.contains(&peer.0)));
            let expected = panel.efficiency(score.unit, members.clone(), rts);
            assert_close(panel.efficiency_of(score), expected, ROOM, format_args!("{score:?}"));
            if let (true, [.., label, within, gap]) = (has_groups, &score.extras[..]) {
                let group = |row: u32| row as usize / PERIODS % 2;
                members.retain(|&row| group(row) == group(score.unit));
                let expected_within = panel.efficiency(score.unit, members, rts);
                prop_assert_eq!(label, &Extra::Text(group(score.unit).to_string()));
                assert_close(number(within), expected_within, ROOM, "within the group");
                assert_close(number(gap), expected.zip(expected_within).filter(|pair| pair.1 > 1e-9).map(|(all, within)| all / within), ROOM, "the gap");
            }
        }
    }

    #[test]
    fn an_index_is_the_ratio_that_its_pool_defines(
        (recipe, measure, rts, solver, procedure) in panels(), pool in select(&["own", "own", "global", "sequential", "biennial"][..]),
        is_ray_desli: bool,
    ) {
        let is_decomposed = pool == "own" && matches!(measure, Measure::Input | Measure::Output);
        let rts = if is_decomposed { Rts::Crs } else { rts };
        let panel = Panel::new(recipe, measure, rts);
        let decomposition = json!((is_decomposed && is_ray_desli).then_some("ray_desli"));
        let scores = panel.job("measure", solver, procedure).and(json!({"model": "malmquist", "pool": pool, "decomposition": decomposition})).run().scores;
        prop_assert_eq!(scores.len(), recipe.units * (PERIODS - 1));
        for score in &scores {
            let (rows, later) = ([score.unit - 1, score.unit], score.unit as usize % PERIODS);
            let own = |period: usize| if pool == "sequential" { 0..period + 1 } else { period..period + 1 };
            let change = |sets: [Range<usize>; 2], rts| {
                let [before, after] = [0, 1].map(|at| panel.efficiency(rows[at], panel.rows(sets[at].clone()), rts));
                over(after, before)
            };
            let averaged = |rts| Some((change([own(later - 1), own(later - 1)], rts)? * change([own(later), own(later)], rts)?).sqrt());
            let index = match pool {
                "global" => change([0..PERIODS, 0..PERIODS], rts),
                "biennial" => change([later - 1..later + 1, later - 1..later + 1], rts),
                _ => averaged(rts),
            };
            let catch_up = change([own(later - 1), own(later)], rts);
            let mut parts = vec![catch_up, over(index, catch_up)];
            if is_decomposed {
                let pure = change([own(later - 1), own(later)], Rts::Vrs);
                parts.extend([pure, over(catch_up, pure)]);
                if is_ray_desli {
                    (parts[1], parts[3]) = (over(averaged(Rts::Vrs), pure), over(index, averaged(Rts::Vrs)));
                }
            }
            assert_close(score.score, index, ROOM, format_args!("{score:?}"));
            prop_assert_eq!((score.status == Status::Ok, score.extras.len()), (index.is_some(), 2 + parts.len()));
            for (found, expected) in score.extras[2..].iter().zip(parts) {
                assert_close(number(found), expected, ROOM, format_args!("a part of {score:?}"));
            }
        }
    }
}

#[test]
fn a_pool_measures_ranges_and_means_on_all_its_rows() {
    let panel = Panel::new(
        Recipe { kind: Kind::Plain(Family::Cobb), dimension: 4, units: 20, seed: 3 },
        Measure::Input,
        Rts::Vrs,
    );
    let options = [
        json!({"model": "additive", "slack_weights": "ram"}),
        json!({"model": "directional", "direction": "mean"}),
        json!({"model": "directional", "direction": "range"}),
        json!({"model": "partial_frontier", "rts": "fdh", "order_m": 5}),
        json!({"tiers": true, "scale": true, "bootstrap": {"replications": 10}}),
    ];
    for options in options {
        let job =
            panel.job("model", Solver::Native, Procedure::Auto).and(json!({"orientation": null})).and(options.clone());
        let pooled = job.and(json!({"period": null})).run().scores;
        // The last period's cumulative pool is every row.
        for score in job.and(json!({"pool": "sequential"})).run().scores.iter().skip(PERIODS - 1).step_by(PERIODS) {
            let expected = &pooled[score.unit as usize];
            assert_close(score.score, expected.score, 1e-9, &options);
            for (found, expected) in score.extras[1..].iter().zip(&expected.extras) {
                assert_close(number(found), number(expected), 1e-7, &options);
            }
        }
    }
}

#[test]
fn many_small_periods_get_the_same_scores_side_by_side_as_one_at_a_time() {
    let data = Recipe { kind: Kind::Plain(Family::Cobb), dimension: 4, units: 400, seed: 1 }.make();
    let columns = [("t", (0..400).map(|row| f64::from(row % 50)).collect())];
    let job =
        Job::new(&data, Rts::Vrs).with(|job| job.sample.columns = &columns).and(json!({"period": "t", "scale": true}));
    let in_turn = job.with(|job| job.analysis.method.procedure = Procedure::Buildhull).run();
    let [one, three] = [1, 3].map(|threads| Job { threads, ..job.clone() }.run());
    assert_eq!(format!("{:?}", one.scores), format!("{:?}", three.scores));
    crate::testing::assert_same_scores(&three, &in_turn, 1e-9);
    assert_eq!(three.frontier, in_turn.frontier);
    assert!(three.metrics.preprocessed >= 50 && three.metrics.phase1.lps > 0 && three.metrics.phase2.lps > 0);
    let frontier_only = job.and(json!({"detail": Detail::Frontier, "scale": Value::Null})).run();
    assert_eq!((frontier_only.frontier, frontier_only.scores.len()), (in_turn.frontier, 0));
}

#[test]
fn an_efficiency_that_is_zero_but_for_rounding_gives_no_index() {
    // The first unit makes nothing in the first period, so its three inputs could all fall to zero.
    let data = crate::testing::samples::table(3, &[[3.0, 7.0, 11.0, 0.0], [3.0, 7.0, 11.0, 1.0], [1.0; 4], [1.0; 4]]);
    let columns = [("t", vec![0.0, 1.0, 0.0, 1.0]), ("unit", vec![0.0, 0.0, 1.0, 1.0])];
    let options = json!({"model": "malmquist", "measure": "sbm", "period": "t", "id": "unit", "pool": "global"});
    let scores = Job::new(&data, Rts::Crs).with(|job| job.sample.columns = &columns).and(options).run().scores;
    assert_eq!((scores[0].status, scores[0].score, scores[1].score), (Status::Unbounded, None, Some(1.0)));
}
