//! Dynamic SBM against its full-size LP, on panels large enough for the frames to leave units out.

use highs::{Col, RowProblem, Sense};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::dea::synthetic::Family;
use crate::dea::{Data, Monitor, Orientation, Role, Rts};
use crate::problem::Code;
use crate::testing::oracle::{measured, optimum_of};
use crate::testing::samples::{Kind, Recipe};
use crate::testing::{CONVEX, Job, PROCEDURES, SOLVERS, assert_close, seeded};

const KINDS: [&str; 4] = ["free", "fixed", "good", "bad"];
const SIDES: [Orientation; 3] = [Orientation::None, Orientation::Input, Orientation::Output];
const DATA: [Kind; 6] = [
    Kind::Plain(Family::Uniform),
    Kind::Plain(Family::Cobb),
    Kind::Plain(Family::Grid),
    Kind::Zeros,
    Kind::Duplicates,
    Kind::Proportional,
];

/// One input, one output, and then the carry-overs. The rows go period by period.
struct Panel {
    data: Data,
    units: usize,
    periods: usize,
    kinds: Vec<&'static str>,
    labels: [(&'static str, Vec<f64>); 2],
}

impl Panel {
    /// Only a carry-over that has no term keeps its zeros.
    fn new(kind: Kind, units: usize, periods: usize, kinds: Vec<&'static str>, seed: u64) -> Self {
        let roles = [vec![Role::Input, Role::Output], vec![Role::Exact; kinds.len()]].concat();
        let plain = Recipe { kind, dimension: roles.len(), units: units * periods, seed }.make();
        let data = Data::new(&roles, units * periods, |row, column| match plain.point(row as u32)[column].abs() {
            0.0 if column < 2 || ["good", "bad"].contains(&kinds[column - 2]) => 1.0,
            value => value,
        });
        let rows = || 0..units * periods;
        let labels = [
            ("t", rows().map(|row| (row / units) as f64).collect()),
            ("u", rows().map(|row| (row % units) as f64).collect()),
        ];
        Self { data, units, periods, kinds, labels }
    }

    fn job(&self, rts: Rts) -> Job<'_> {
        let carry_overs =
            (2..).zip(&self.kinds).map(|(column, kind)| json!({"column": format!("c{column}"), "kind": kind}));
        let options =
            json!({"model": "dynamic_sbm", "id": "u", "period": "t", "carry_overs": carry_overs.collect::<Value>()});
        let job = Job::new(&self.data, rts).and(options);
        job.with(|job| (job.sample.columns, job.analysis.orientation) = (&self.labels, Orientation::None))
    }

    /// Tone and Tsutsui's ρ, made linear as Charnes and Cooper did.
    fn plain(&self, unit: usize, rts: Rts, side: Orientation) -> Option<f64> {
        let value = |unit: usize, period: usize, column: usize| {
            measured(&self.data, (period * self.units + unit) as u32)[column]
        };
        let kinds = [&["bad", "good"], &self.kinds[..]].concat();
        let mut lp = RowProblem::new();
        let t = lp.add_column(1.0, 0.0..);
        let peers: Vec<Vec<Col>> =
            (0..self.periods).map(|_| (0..self.units).map(|_| lp.add_column(0.0, 0.0..)).collect()).collect();
        let mut denominator = vec![(t, 1.0)];
        for (period, weights) in peers.iter().enumerate() {
            for (column, &kind) in kinds.iter().enumerate() {
                let combined = |weights: &[Col], sign: f64| -> Vec<(Col, f64)> {
                    (0..).zip(weights).map(|(peer, &weight)| (weight, sign * value(peer, period, column))).collect()
                };
                let own = value(unit, period, column);
                let mut row = [combined(weights, 1.0), vec![(t, -own)]].concat();
                let term = 1.0 / (own * (self.periods * kinds.iter().filter(|&&other| other == kind).count()) as f64);
                if kind == "bad" {
                    row.push((lp.add_column(if side.moves(Role::Input) { -term } else { 0.0 }, 0.0..), 1.0));
                } else if kind == "good" {
                    let slack = lp.add_column(0.0, 0.0..);
                    denominator.extend(side.moves(Role::Output).then_some((slack, term)));
                    row.push((slack, -1.0));
                }
                if kind != "free" {
                    lp.add_row(0.0..=0.0, row);
                }
                if let Some(next) = peers.get(period + 1).filter(|_| column >= 2) {
                    lp.add_row(0.0..=0.0, [combined(weights, 1.0), combined(next, -1.0)].concat());
                }
            }
            let least = if matches!(rts, Rts::Vrs | Rts::Ndrs) { 0.0 } else { f64::NEG_INFINITY };
            let most = if matches!(rts, Rts::Vrs | Rts::Nirs) { 0.0 } else { f64::INFINITY };
            lp.add_row(least..=most, weights.iter().map(|&weight| (weight, 1.0)).chain([(t, -1.0)]));
        }
        lp.add_row(1.0..=1.0, denominator);
        optimum_of(lp, Sense::Minimise)
    }

    fn assert_plain_scores(&self, job: &Job) {
        let scores = job.run().scores;
        assert_eq!(scores.len(), self.data.len());
        for unit in 0..self.units {
            let expected = self.plain(unit, job.analysis.rts, job.analysis.orientation);
            for score in scores.iter().skip(unit).step_by(self.units) {
                assert_close(score.score, expected, 2e-6, format_args!("{score:?}"));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn the_frames_with_exact_links_give_the_score_of_the_plain_lp(
        kind in select(&DATA[..]), units in 2..40usize, periods in 2..5usize, seed in 0..1000u64,
        kinds in prop::collection::vec(select(&KINDS[..]), 1..3), rts in select(&CONVEX[..]), side in select(&SIDES[..]),
        solver in select(&SOLVERS[..]), procedure in select(&PROCEDURES[..]),
    ) {
        let panel = Panel::new(kind, units, periods, kinds, seed);
        let mut job = Job { solver, ..panel.job(rts) };
        (job.analysis.method.procedure, job.analysis.orientation) = (procedure, side);
        panel.assert_plain_scores(&job);
    }
}

#[test]
fn a_path_too_long_for_the_native_tableau_has_its_score_too() {
    let panel = Panel::new(Kind::Plain(Family::Cobb), 6, 40, vec!["good", "free"], 1);
    panel.assert_plain_scores(&panel.job(Rts::Vrs));
}

#[test]
fn a_large_panel_needs_few_of_its_rows_and_next_to_no_fallbacks_on_any_number_of_threads() {
    let panel = Panel::new(Kind::Plain(Family::Cobb), 300, 4, vec!["free"], 1);
    let [one, three] = [1, 3].map(|threads| Job { threads, ..panel.job(Rts::Vrs) }.run());
    assert!(format!("{:?}", one.scores) == format!("{:?}", three.scores));
    assert!(one.frontier.units.len() < 400, "{} rows", one.frontier.units.len());
    assert!(one.metrics.steps.iter().map(|step| step.fallbacks).sum::<u64>() <= 3);
}

#[test]
fn the_first_scores_can_cancel_the_rest_and_a_whole_job_counts_every_row() {
    let panel = Panel::new(Kind::Plain(Family::Cobb), 400, 3, vec!["bad"], 1);
    let (job, cancelled, whole) = (panel.job(Rts::Crs), Monitor::default(), Monitor::default());
    assert_eq!(job.run_watched(&cancelled, &|_, _| cancelled.cancel()).unwrap_err().code, Code::Cancelled);
    job.run_watched(&whole, &|_, _| {}).unwrap();
    assert!(cancelled.progress().done < 1200);
    assert_eq!((whole.progress().done, whole.progress().total), (1200, 1200));
}

#[test]
fn partitions_are_refused() {
    let spec = json!({"model": "dynamic_sbm", "period": "t", "carry_overs": [{"column": "z", "kind": "free"}]});
    let refusal = serde_json::from_value::<crate::analysis::Spec>(spec).unwrap().check_for_partitions().unwrap_err();
    assert!(refusal.detail.contains("all of a unit's rows together"), "{refusal}");
}
