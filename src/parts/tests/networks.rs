//! Network SBM against its full-size LP, and what all the models built on divisions have in common.

use highs::{Col, RowProblem, Sense};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::dea::synthetic::Family;
use crate::dea::{Class, Data, Monitor, Orientation, Procedure, Role, Rts, Score, Solver, Status};
use crate::problem::Code;
use crate::testing::oracle::{measured, optimum_of};
use crate::testing::samples::{HOSTILE, Kind, Recipe, TAME, recipes};
use crate::testing::{CONVEX, Job, PROCEDURES, SOLVERS, assert_close, number, seeded};

const ROOM: f64 = 2e-6;
const SIDES: [Orientation; 3] = [Orientation::None, Orientation::Input, Orientation::Output];

/// Its columns are the inputs, the outputs and the links, in that order.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// By input, and by output: its division.
    inputs: &'static [usize],
    outputs: &'static [usize],
    /// From and to.
    links: &'static [[usize; 2]],
    weights: &'static [f64],
}

const SHAPES: [Shape; 6] = [
    Shape { inputs: &[0, 0, 1], outputs: &[0, 1], links: &[[0, 1]], weights: &[1.0, 1.0] },
    Shape { inputs: &[0, 0], outputs: &[1, 1], links: &[[0, 1], [0, 1]], weights: &[3.0, 1.0] },
    // A fork, a circle, a middle that has only links, and no links at all.
    Shape { inputs: &[0, 1, 2], outputs: &[1, 2], links: &[[0, 1], [0, 2]], weights: &[0.4, 0.2, 0.4] },
    Shape { inputs: &[0, 1], outputs: &[0, 1], links: &[[0, 1], [1, 0]], weights: &[1.0, 2.0] },
    Shape { inputs: &[0], outputs: &[2], links: &[[0, 1], [1, 2]], weights: &[1.0, 1.0, 1.0] },
    Shape { inputs: &[0, 1], outputs: &[0, 1, 1], links: &[], weights: &[1.0, 5.0] },
];

impl Shape {
    fn owners(&self) -> Vec<usize> {
        [self.inputs, self.outputs].concat()
    }

    /// Every division uses something in every unit, so that all returns to scale apply.
    fn data(&self, recipe: Recipe) -> Data {
        let counts =
            [(Role::Input, self.inputs.len()), (Role::Output, self.outputs.len()), (Role::Exact, self.links.len())];
        let roles: Vec<Role> = counts.into_iter().flat_map(|(role, count)| vec![role; count]).collect();
        // With a column turned round, `shallow` has units on one face to twelve digits, where no plain LP is a fair judge.
        let kind = if recipe.kind == Kind::Plain(Family::Shallow) { Kind::Plain(Family::Uniform) } else { recipe.kind };
        let plain = Recipe { kind, dimension: roles.len(), ..recipe }.make();
        let users = self.inputs.iter().copied().chain(self.outputs.iter().map(|_| usize::MAX));
        let users: Vec<usize> = users.chain(self.links.iter().map(|link| link[1])).collect();
        let is_first_used = |column: usize| roles[column] != Role::Output && !users[..column].contains(&users[column]);
        Data::new(&roles, plain.len(), |unit, column| match plain.point(unit as u32)[column].abs() {
            0.0 if is_first_used(column) => 1.0,
            value => value,
        })
    }

    fn options(&self, is_fixed: bool) -> Value {
        let owners = self.owners();
        let names = |division: usize, columns: std::ops::Range<usize>| -> Vec<String> {
            columns.filter(|&column| owners[column] == division).map(|column| format!("c{column}")).collect()
        };
        let divisions = self.weights.iter().enumerate().map(|(index, weight)| {
            let (inputs, outputs) = (names(index, 0..self.inputs.len()), names(index, self.inputs.len()..owners.len()));
            json!({"name": format!("d{index}"), "inputs": inputs, "outputs": outputs, "weight": weight})
        });
        let links = (owners.len()..).zip(self.links).map(|(column, [from, to])| {
            json!({"column": format!("c{column}"), "from": format!("d{from}"), "to": format!("d{to}")})
        });
        json!({
            "model": "network_sbm", "divisions": divisions.collect::<Value>(), "links": links.collect::<Value>(),
            "link_control": if is_fixed { "fixed" } else { "free" },
        })
    }

    /// What a unit of slack in a column adds to its division's mean.
    fn term(&self, column: usize, own: &[f64], side: Orientation) -> f64 {
        let (role, all) =
            if column < self.inputs.len() { (Role::Input, self.inputs) } else { (Role::Output, self.outputs) };
        let count = all.iter().filter(|&&division| division == self.owners()[column]).count();
        if side.moves(role) && own[column] != 0.0 { 1.0 / (count as f64 * own[column]) } else { 0.0 }
    }

    fn share(&self, division: usize) -> f64 {
        self.weights[division] / self.weights.iter().sum::<f64>()
    }

    /// Tone and Tsutsui's ρ, made linear as Charnes and Cooper did.
    fn plain(&self, spanning: &Data, own: &[f64], rts: Rts, side: Orientation, is_fixed: bool) -> Option<f64> {
        let mut lp = RowProblem::new();
        let t = lp.add_column(1.0, 0.0..);
        let peers: Vec<Vec<Col>> =
            self.weights.iter().map(|_| (0..spanning.len()).map(|_| lp.add_column(0.0, 0.0..)).collect()).collect();
        let combined = |division: usize, column: usize, sign: f64| -> Vec<(Col, f64)> {
            (0..).zip(&peers[division]).map(|(unit, &peer)| (peer, sign * measured(spanning, unit)[column])).collect()
        };
        let mut denominator = vec![(t, 1.0)];
        for (column, division) in self.owners().into_iter().enumerate() {
            let (term, is_input) = (self.share(division) * self.term(column, own, side), column < self.inputs.len());
            let slack = lp.add_column(if is_input { -term } else { 0.0 }, 0.0..);
            denominator.extend((!is_input).then_some((slack, term)));
            let rest = vec![(slack, if is_input { 1.0 } else { -1.0 }), (t, -own[column])];
            lp.add_row(0.0..=0.0, [combined(division, column, 1.0), rest].concat());
        }
        lp.add_row(1.0..=1.0, denominator);
        for (column, &[from, to]) in (self.owners().len()..).zip(self.links) {
            lp.add_row(0.0..=0.0, [combined(from, column, 1.0), combined(to, column, -1.0)].concat());
            if is_fixed {
                lp.add_row(0.0..=0.0, [combined(from, column, 1.0), vec![(t, -own[column])]].concat());
            }
        }
        let least = if matches!(rts, Rts::Vrs | Rts::Ndrs) { 0.0 } else { f64::NEG_INFINITY };
        let most = if matches!(rts, Rts::Vrs | Rts::Nirs) { 0.0 } else { f64::INFINITY };
        for peers in &peers {
            lp.add_row(least..=most, peers.iter().map(|&peer| (peer, 1.0)).chain([(t, -1.0)]));
        }
        optimum_of(lp, Sense::Minimise)
    }

    /// The peers reach the targets, and the slacks give the divisions' scores and the whole one.
    fn assert_consistent(&self, spanning: &Data, own: &[f64], score: &Score, side: Orientation, is_fixed: bool) {
        let assert_reaches = |division: usize, column: usize, expected: f64| {
            let peers = score.peers.iter().zip(&score.peer_parts).filter(|&(_, &part)| usize::from(part) == division);
            let reached: f64 = peers.map(|(&(peer, weight), _)| weight * measured(spanning, peer)[column]).sum();
            for value in [reached, expected] {
                assert_close(Some(value), Some(score.targets[column]), ROOM, format_args!("{column} of {score:?}"));
            }
        };
        let mut sides = vec![[1.0; 2]; self.weights.len()];
        for (column, division) in self.owners().into_iter().enumerate() {
            let (is_output, slack) = (column >= self.inputs.len(), score.slacks[column]);
            let change = if is_output { slack } else { -slack };
            assert!(slack >= 0.0);
            assert_reaches(division, column, own[column] + change);
            sides[division][usize::from(is_output)] += change * self.term(column, own, side);
        }
        for (column, ends) in (self.owners().len()..).zip(self.links) {
            ends.iter()
                .for_each(|&end| assert_reaches(end, column, if is_fixed { own } else { &score.targets }[column]));
        }
        for ([top, bottom], extra) in sides.iter().zip(&score.extras) {
            assert_close(number(extra), Some(top / bottom), ROOM, "a division's score");
        }
        let total = |half: usize| (0..sides.len()).map(|it| self.share(it) * sides[it][half]).sum::<f64>();
        assert_close(score.score, Some(total(0) / total(1)), ROOM, "the score of the slacks");
        assert_eq!(score.class == Some(Class::Efficient), score.slacks.iter().all(|&slack| slack == 0.0));
    }
}

/// A job of each model, on data in the first shape.
fn each_model(data: &Data) -> [Job<'_>; 4] {
    let two_stage = |aggregation: &str| json!({"model": "two_stage", "orientation": null, "intermediates": ["c5"], "aggregation": aggregation});
    [
        (Rts::Vrs, SHAPES[0].options(false)),
        (Rts::Crs, two_stage("multiplicative")),
        (Rts::Vrs, two_stage("additive")),
        (Rts::Crs, json!({"model": "cross_efficiency"})),
    ]
    .map(|(rts, options)| Job::new(data, rts).and(options))
}

fn sample(family: Family, units: usize) -> Data {
    let plain = SHAPES[0].data(Recipe { kind: Kind::Plain(family), dimension: 0, units, seed: 1 });
    Data::new(&plain.roles, units, |unit, column| 1.0 + plain.point(unit as u32)[column].abs())
}

fn rows_of(data: &Data, rows: std::ops::Range<usize>) -> Data {
    Data {
        roles: data.roles.clone(),
        points: data.points[rows.start * data.dimension()..rows.end * data.dimension()].into(),
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_network_has_the_score_of_the_plain_lp_and_peers_that_reach_it(
        recipe in recipes(&TAME, 2, 24), shape in select(&SHAPES[..]), rts in select(&CONVEX[..]), side in select(&SIDES[..]),
        is_fixed: bool, solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]), has_reference in prop::bool::weighted(0.2),
    ) {
        let [data, other] = [0, 1].map(|more| shape.data(Recipe { seed: recipe.seed + more, ..recipe }));
        let mut job = Job { solver, ..Job::new(&data, rts) }.and(shape.options(is_fixed));
        (job.analysis.method.procedure, job.analysis.orientation) = (procedure, side);
        job.sample.reference = has_reference.then_some(&other);
        let (spanning, scores) = (job.sample.reference.unwrap_or(&data), job.run().scores);
        assert_eq!(scores.len(), data.len());
        for score in scores {
            let own = measured(&data, score.unit);
            if (0..shape.owners().len()).all(|column| shape.term(column, &own, side) == 0.0) {
                assert_eq!(score.status, Status::Unbounded);
                continue;
            }
            assert_close(score.score, shape.plain(spanning, &own, rts, side, is_fixed), ROOM, format_args!("{score:?}"));
            if score.status == Status::Ok {
                shape.assert_consistent(spanning, &own, &score, side, is_fixed);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn awkward_numbers_give_the_same_scores_in_other_units_of_measure_and_with_another_solver(recipe in recipes(&HOSTILE, 2, 30)) {
        let plain = SHAPES[0].data(recipe);
        let [data, rescaled] = [1.0, 8.0].map(|factor: f64| Data::new(&plain.roles, plain.len(), |unit, column| {
            plain.point(unit as u32)[column].abs().max(0.5) * factor.powi(3 * column as i32 - 7)
        }));
        for (job, other) in each_model(&data).iter().zip(each_model(&rescaled)) {
            // Over six decades, a product of two scores can fall below 10⁻¹², where no solver proves it.
            if job.analysis.others["aggregation"] == "multiplicative" && matches!(recipe.kind, Kind::Giants(6) | Kind::Cells(6)) {
                continue;
            }
            let other = other.with(|job| (job.analysis.method.procedure, job.solver) = (Procedure::Standard, Solver::HighsDual));
            for (found, expected) in job.run().scores.iter().zip(other.run().scores) {
                // Cross-efficiency hangs on tied weights, and its radial score does not.
                let fixed = |score: &Score| if score.weights.is_empty() { score.score } else { number(&score.extras[0]) };
                assert!(found.score.is_some_and(|score| (0.0..=1.0).contains(&score)), "{found:?}");
                assert_close(fixed(found), fixed(&expected), 1e-5, format_args!("{:?}", job.analysis.others));
            }
        }
    }
}

#[test]
fn a_trace_of_a_giant_does_not_drop_an_extreme_unit_from_the_boundary() {
    let rows = [
        [4e6, 0.5, 2e6, 4e6, 2e6, 2e6],
        [3e6, 4e6, 3e6, 1e6, 4e6, 3e6],
        [2e6, 2e6, 1e6, 4e6, 0.5, 0.5],
        [1e6, 0.5, 3e6, 0.5, 1e6, 3e6],
        [1.0, 0.5, 1.0, 0.5, 3.0, 3.0],
        [1.0, 2.0, 0.5, 3.0, 4.0, 4.0],
    ];
    let roles = [Role::Input, Role::Input, Role::Input, Role::Output, Role::Output, Role::Exact];
    let data = Data::new(&roles, rows.len(), |unit, column| rows[unit][column]);
    let job = Job::new(&data, Rts::Vrs).and(SHAPES[0].options(false));
    let expected = job.with(|job| job.analysis.method.procedure = Procedure::Buildhull).run();
    for solver in SOLVERS {
        let found = job.with(|job| (job.analysis.method.procedure, job.solver) = (Procedure::Standard, solver)).run();
        assert!(found.frontier.units.contains(&3), "{:?} with {solver}", found.frontier);
        for (found, expected) in found.scores.iter().zip(&expected.scores) {
            assert_close(found.score, expected.score, ROOM, format_args!("{solver}"));
        }
    }
}

#[test]
fn no_result_depends_on_the_number_of_threads() {
    for (family, units) in [(Family::Cobb, 1100), (Family::Grid, 520)] {
        for job in each_model(&sample(family, units)) {
            let [one, three] = [1, 3].map(|threads| format!("{:?}", Job { threads, ..job.clone() }.run().scores));
            assert!(one == three, "{family:?} {}", job.analysis.others);
        }
    }
}

#[test]
fn ties_and_stages_that_are_left_out_need_next_to_no_fallbacks() {
    for job in each_model(&sample(Family::Grid, 300)) {
        let fallbacks: u64 = job.run().metrics.steps.iter().map(|step| step.fallbacks).sum();
        assert!(fallbacks <= 3, "{fallbacks} for {}", job.analysis.others);
    }
}

#[test]
fn a_pool_of_periods_scores_as_its_rows_alone_do() {
    let (data, periods) = (sample(Family::Cobb, 60), [("t", (0..60).map(|row| f64::from(row / 20)).collect())]);
    let pools = [
        (json!({"pool": "own"}), 20..40, 20..40),
        (json!({"pool": "global"}), 0..60, 0..60),
        (json!({"pool": "sequential"}), 0..40, 20..40),
        (json!({"window": 2}), 20..60, 40..60),
    ];
    for (pool, spanning, compared) in pools {
        let alone = rows_of(&data, spanning.clone());
        for (job, alone) in each_model(&data).iter().zip(each_model(&alone)) {
            let pooled = job.with(|job| job.sample.columns = &periods).and(json!({"period": "t"})).and(pool.clone());
            let (found, expected) = (pooled.run().scores, alone.run().scores);
            for row in compared.clone() {
                let found = found.iter().find(|score| score.unit as usize == row).unwrap();
                assert_close(found.score, expected[row - spanning.start].score, 1e-8, &pooled.analysis.others);
            }
        }
    }
}

#[test]
fn a_group_scores_as_its_rows_alone_do() {
    let (data, groups) = (sample(Family::Cobb, 40), [("g", (0..40).map(|row| f64::from(row / 20)).collect())]);
    let first = rows_of(&data, 0..20);
    for (job, alone) in each_model(&data).iter().zip(each_model(&first)).take(3) {
        let grouped = job.with(|job| job.sample.columns = &groups).and(json!({"group": "g"}));
        for (found, expected) in grouped.run().scores.iter().zip(alone.run().scores) {
            assert_close(
                number(&found.extras[found.extras.len() - 2]),
                expected.efficiency,
                1e-8,
                &job.analysis.others,
            );
        }
    }
}

#[test]
fn the_first_scores_can_cancel_the_rest_and_a_whole_job_counts_every_unit() {
    let data = sample(Family::Cobb, 1100);
    for job in each_model(&data) {
        let (cancelled, whole) = (Monitor::default(), Monitor::default());
        assert_eq!(job.run_watched(&cancelled, &|_, _| cancelled.cancel()).unwrap_err().code, Code::Cancelled);
        job.run_watched(&whole, &|_, _| {}).unwrap();
        assert!(cancelled.progress().done < 1100);
        assert_eq!((whole.progress().done, whole.progress().total), (1100, 1100));
    }
}
