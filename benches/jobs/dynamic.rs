//! Dynamic SBM on 1,000 units in five periods, against one plain full-size LP on HiGHS for each unit.
//!
//! The plain LPs are timed on a sample of the units, on one thread, and that time is scaled up to all of them.

use highs::{Col, HighsModelStatus, RowProblem, Sense};
use serde_json::{Value, json};

use crate::service::{Service, generate};
use crate::{header, timed};

const UNITS: usize = 1000;
const PERIODS: usize = 5;
const SAMPLED_UNITS: usize = 25;
/// As `generate` names them. `x3` and `y3` are the carry-overs.
const COLUMNS: [&str; 6] = ["x1", "x2", "x3", "y1", "y2", "y3"];

/// By column: `input`, `output`, a kind of carry-over, or empty if it is not used.
type Roles = [&'static str; 6];

pub fn run() {
    let service = Service::start("");
    println!("The plain LPs were timed on {SAMPLED_UNITS} of the {UNITS} units, on one thread, and scaled.\n");
    header(&[
        "Data",
        "Carry-overs",
        "`rts`",
        "Seconds",
        "On one thread",
        "Plain LPs, scaled",
        "Times faster",
        "On one thread",
    ]);
    for family in ["suite", "cobb"] {
        let text = String::from_utf8(generate(&format!("{family} 6by{}at01", UNITS * PERIODS))).expect("text");
        let (head, body) = text.split_once('\n').expect("a header");
        assert_eq!(head, COLUMNS.join(","));
        let line = |(row, line): (usize, &str)| format!("u{},{},{line}\n", row % UNITS, row / UNITS);
        let csv = format!("name,period,{head}\n{}", body.lines().enumerate().map(line).collect::<String>());
        let dataset = service.upload(csv.as_bytes(), "");
        let numbers = |line: &str| line.split(',').map(|cell| cell.parse().expect("a number")).collect();
        let rows: Vec<Vec<f64>> = body.lines().map(numbers).collect();

        for (x3, y3, rts) in [("free", "", "vrs"), ("free", "", "crs"), ("bad", "good", "vrs"), ("bad", "good", "crs")]
        {
            let roles = ["input", "input", x3, "output", "output", y3];
            let carried = [("x3", x3), ("y3", y3)].into_iter().filter(|(_, kind)| !kind.is_empty());
            let mut spec = json!({
                "model": "dynamic_sbm", "rts": rts, "id": "name", "period": "period", "inputs": "x1,x2", "outputs": "y1,y2",
                "carry_overs": carried.map(|(column, kind)| json!({"column": column, "kind": kind})).collect::<Value>(),
            });
            let job = service.time(&dataset, spec.clone(), 3);
            spec["threads"] = 1.into();
            let alone = service.time(&dataset, spec, 3).seconds;

            let sample = (0..UNITS).step_by(UNITS / SAMPLED_UNITS);
            let (expected, seconds) =
                timed(|| sample.clone().map(|unit| plain(&rows, unit, roles, rts == "vrs")).collect::<Vec<_>>());
            let results = service.get(&format!("/v1/jobs/{}/results", job.id));
            for (unit, expected) in sample.zip(expected) {
                let found = results["units"][unit]["score"].as_f64().expect("a score");
                assert!((found - expected).abs() < 1e-5, "unit {unit} has {found}, and its plain LP {expected}");
            }
            let scaled = seconds * (UNITS / SAMPLED_UNITS) as f64;
            let kinds = [x3, y3].join(" ");
            println!(
                "| {family} | {} | `{rts}` | {:.2} | {alone:.2} | {scaled:.1} | {:.0} | {:.0} |",
                kinds.trim(),
                job.seconds,
                scaled / job.seconds,
                scaled / alone
            );
        }
    }
}

/// The non-oriented ρ, made linear as Charnes and Cooper did. `rows` go period by period.
fn plain(rows: &[Vec<f64>], unit: usize, roles: Roles, is_vrs: bool) -> f64 {
    let sides = [["input", "bad"], ["output", "good"]];
    let mut lp = RowProblem::new();
    let t = lp.add_column(1.0, 0.0..);
    let peers: Vec<Vec<Col>> = (0..PERIODS).map(|_| (0..UNITS).map(|_| lp.add_column(0.0, 0.0..)).collect()).collect();
    let mut denominator = vec![(t, 1.0)];
    for (period, rows) in rows.chunks(UNITS).enumerate() {
        for (column, role) in roles.iter().enumerate() {
            // Each row is divided by the unit's own value, so a slack is a share of it.
            let terms = |period: usize, sign: f64| {
                peers[period].iter().zip(rows).map(move |(&peer, row)| (peer, sign * row[column] / rows[unit][column]))
            };
            if let Some(side) = sides.iter().position(|side| side.contains(role)) {
                let share = 1.0 / (PERIODS * roles.iter().filter(|it| sides[side].contains(it)).count()) as f64;
                let slack = lp.add_column([-share, 0.0][side], 0.0..);
                denominator.extend((side == 1).then_some((slack, share)));
                lp.add_row(0.0..=0.0, terms(period, 1.0).chain([(slack, [1.0, -1.0][side]), (t, -1.0)]));
            }
            if ["free", "good", "bad"].contains(role) && period + 1 < PERIODS {
                lp.add_row(0.0..=0.0, terms(period, 1.0).chain(terms(period + 1, -1.0)));
            }
        }
        if is_vrs {
            lp.add_row(0.0..=0.0, peers[period].iter().map(|&peer| (peer, 1.0)).chain([(t, -1.0)]));
        }
    }
    lp.add_row(1.0..=1.0, denominator);
    let mut model = lp.optimise(Sense::Minimise);
    model.set_option("threads", 1);
    let solved = model.solve();
    assert_eq!(solved.status(), HighsModelStatus::Optimal);
    solved.objective_value()
}
