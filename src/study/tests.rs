use std::fs;

use tempfile::TempDir;

use super::*;
use crate::analysis::FrontierUnit;
use crate::dea::synthetic::Family;
use crate::dea::{Detail, Monitor, Rts, Solver};
use crate::table::{self, ReadOptions, Roles};

/// Ash, Birch and Cedar are the frame. Dogwood copies Birch and Elm is weakly efficient: both are on the boundary.
const SHOPS: &str = "name,x1,y1\nAsh,2,1\nBirch,3,4\nCedar,6,6\nDogwood,3,4\nElm,8,6\nFir,5,3\n";

fn settings() -> Settings {
    Settings { rts: Rts::Vrs, program: "this build".into(), machine: "this machine".into() }
}

fn shops(name: &str) -> Set {
    let table = table::read(SHOPS.as_bytes(), &ReadOptions::default(), &Roles::default()).unwrap();
    let spec = Plan::new(&Spec::default(), &table, None, 1).unwrap().spec().clone();
    Set::read(name.into(), table, &spec).unwrap()
}

fn generated(shapes: &str) -> Vec<Set> {
    shapes.split(' ').map(|shape| Set::generated(Family::Suite, shape.parse().unwrap(), 1)).collect()
}

fn study(sets: Vec<Set>, procedures: &str) -> Study {
    let variants: Vec<Variant> = procedures.split(' ').map(|name| name.parse().unwrap()).collect();
    let spec = Spec { detail: Some(Detail::Frontier), ..Spec::default() };
    Study { sets, contenders: Contender::all(&variants, &[Solver::Native], &[1]), spec, repeats: 1 }
}

/// Runs with the real engine, and lets `tamper` alter each outcome. Returns how many runs were made.
fn run(study: &Study, folder: &TempDir, mut tamper: impl FnMut(&Turn, &mut Outcome)) -> anyhow::Result<usize> {
    let (mut log, mut made) = (Log::open(folder.path(), settings())?, 0);
    study.run(&mut log, |turn, plan| {
        let mut outcome = plan.run(&Monitor::default())?;
        tamper(turn, &mut outcome);
        made += 1;
        Ok(outcome)
    })?;
    publish(log.findings(), folder.path())?;
    Ok(made)
}

fn honestly(_: &Turn, _: &mut Outcome) {}

fn finding(rows: &[u32]) -> impl Fn(&Turn, &mut Outcome) {
    move |_, outcome| outcome.frontier.units = rows.iter().map(|&row| FrontierUnit { row, id: "".into() }).collect()
}

fn written(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_fails<T>(outcome: anyhow::Result<T>, part: &str) {
    let message = format!("{:#}", outcome.err().expect("it succeeded"));
    assert!(message.contains(part), "{message}");
}

#[test]
fn a_boundary_set_larger_than_the_frame_is_no_disagreement() {
    let folder = TempDir::new().unwrap();
    let all = study(vec![shops("shops")], "auto buildhull ehd ehd+buildhull hd hd+buildhull rbe standard");
    assert_eq!(run(&all, &folder, honestly).unwrap(), 8);
    assert!(written(&folder, "tables/buildhull-native-1.csv").contains("\nshops,3,"));
    assert!(written(&folder, "tables/ehd-native-1.csv").contains("\nshops,5,"));
}

#[test]
fn a_run_that_contradicts_an_earlier_one_fails_and_is_not_logged() {
    let cases: [(&str, &str, &[u32], &str); 5] = [
        ("buildhull", "auto", &[1, 3], "not in the frame of auto (native, 1 thread): row 2 (\"Birch\")."),
        ("buildhull", "auto", &[1, 2, 3, 5], "not in the frame of buildhull (native, 1 thread): row 5 (\"Elm\")."),
        ("buildhull", "ehd", &[2, 3, 4, 5], "not in the boundary set of ehd (native, 1 thread): row 1 (\"Ash\")."),
        ("ehd", "auto", &[1, 2, 3, 6], "not in the boundary set of ehd (native, 1 thread): row 6 (\"Fir\")."),
        ("ehd", "rbe", &[1, 2, 3], "rbe (native, 1 thread): row 4 (\"Dogwood\"), row 5 (\"Elm\")."),
    ];
    for (first, second, rows, fault) in cases {
        let (folder, second) = (TempDir::new().unwrap(), study(vec![shops("shops")], second));
        run(&study(vec![shops("shops")], first), &folder, honestly).unwrap();
        assert_fails(run(&second, &folder, finding(rows)), "the frontiers of shops disagree");
        assert_fails(run(&second, &folder, finding(rows)), fault);
        assert_eq!(run(&second, &folder, honestly).unwrap(), 1);
    }
}

#[test]
fn a_lone_procedure_is_checked_against_the_generated_frame() {
    let (folder, study) = (TempDir::new().unwrap(), study(generated("3by100at25"), "buildhull"));
    assert_fails(run(&study, &folder, finding(&[])), "In the frame of the generator but not in");
    assert_fails(run(&study, &folder, finding(&[])), "and 15 more.");
}

#[test]
fn a_log_cut_anywhere_resumes_with_the_runs_that_it_lacks() {
    let (folder, study) = (TempDir::new().unwrap(), study(generated("3by40at10 4by40at10"), "buildhull ehd"));
    run(&study, &folder, honestly).unwrap();
    let whole = written(&folder, log::FILE_NAME);
    let line_ends = whole.match_indices('\n').flat_map(|(end, _)| [end, end + 1]);
    for cut in (0..whole.len()).step_by(401).chain(line_ends) {
        fs::write(folder.path().join(log::FILE_NAME), &whole[..cut]).unwrap();
        let kept = whole[..cut].matches('\n').count().saturating_sub(1);
        assert_eq!(run(&study, &folder, honestly).unwrap(), 4 - kept, "cut at {cut}");
        assert_eq!(run(&study, &folder, honestly).unwrap(), 0, "cut at {cut}");
    }
}

#[test]
fn a_log_that_is_damaged_newer_in_use_or_from_elsewhere_is_refused_and_kept() {
    let (folder, study) = (TempDir::new().unwrap(), study(generated("3by40at10"), "buildhull ehd"));
    run(&study, &folder, honestly).unwrap();
    let (whole, in_use) = (written(&folder, log::FILE_NAME), Log::open(folder.path(), settings()).unwrap());
    assert_fails(run(&study, &folder, honestly), "another study is running");
    drop(in_use);
    for (old, new, fault) in [
        ("\"metrics\"", "metrics", "line 2 of study.jsonl is damaged"),
        ("\"format\":1", "\"format\":2", "a newer release"),
        ("this build", "another build", "made with another build, and these would be with this build"),
        ("this machine", "another machine", "made with another machine"),
    ] {
        let altered = whole.replacen(old, new, 1);
        fs::write(folder.path().join(log::FILE_NAME), &altered).unwrap();
        assert_fails(run(&study, &folder, honestly), fault);
        assert_eq!(written(&folder, log::FILE_NAME), altered);
    }
}

#[test]
fn the_tables_hold_the_statistics_of_each_sets_fastest_run() {
    let folder = TempDir::new().unwrap();
    let study = Study { repeats: 2, ..study(generated("3by40at10 4by40at10"), "buildhull ehd") };
    let times = [1.0, 9.0, 7.0, 2.0, 8.0, 2.0, 3.0, 9.0];
    run(&study, &folder, |turn, outcome| {
        outcome.metrics.phase1.seconds = times[turn.number - 1];
        outcome.metrics.hyperplanes.seconds = 0.3;
    })
    .unwrap();
    let rows = |name: &str| written(&folder, name).lines().skip(1).collect::<Vec<_>>().join(" ");
    assert_eq!(rows("tables/times.csv"), "03by40at10,1.00,2.00 04by40at10,3.00,2.00");
    assert_eq!(rows("tables/wins.csv"), "buildhull,native,1,,1 of 2,1 of 2 ehd,native,1,1 of 2,,1 of 2");
    assert_eq!(
        rows("tables/summary.csv"),
        "buildhull,native,1,2,4.00,1.00,3.00,2.00,1.00,0.50,20.0 ehd,native,1,2,4.00,2.00,2.00,2.00,0,0.00,"
    );
}

#[test]
fn a_files_name_stays_text() {
    let folder = TempDir::new().unwrap();
    run(&study(vec![shops("=a|<b>")], "auto"), &folder, honestly).unwrap();
    assert!(written(&folder, "tables/times.csv").contains("\n'=a|<b>,"));
    assert!(written(&folder, "report.md").contains(r"| =a\|\<b\> |"));
    assert!(written(&folder, "figures/time-by-set-native-1.svg").contains("=a|&lt;b&gt;"));
}
