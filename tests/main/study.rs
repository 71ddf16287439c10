//! `hullmark study`.

use std::fs;

use tempfile::TempDir;

use crate::harness::{SHOPS, assert_mentions, hullmark};

/// A folder in which studies run, writing to its `out`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, content: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join("out").join(name)).unwrap()
    }

    /// Returns standard error.
    #[track_caller]
    fn study(&self, words: &str, exit_code: i32) -> String {
        let mut command = hullmark();
        let output = command.current_dir(self.0.path()).args(["study", "-o", "out"]).args(words.split(' ')).output();
        let (status, errors) = output.map(|it| (it.status, String::from_utf8(it.stderr).unwrap())).unwrap();
        assert_eq!(status.code(), Some(exit_code), "{words}: {errors}");
        errors
    }
}

#[test]
fn a_grid_gives_the_papers_tables_and_four_kinds_of_figure() {
    let folder = Folder::new();
    let progress = folder.study("--dimensions 3,5 --cardinalities 100,400 --densities 5,10,25", 0);
    assert_mentions(progress, "[24/24] 05by400at25, ehd (native, 1 thread): ");
    // A frame of 100, and one LP for each unit but the five of dimension sorting.
    assert_mentions(folder.read("tables/buildhull-native-1.csv"), "\n05by400at25,100,395,");
    // Step 2 has √400 units and the objective's variable.
    assert_mentions(folder.read("tables/ehd-native-1.csv"), "\n05by400at25,100,21,");
    assert_mentions(folder.read("report.md"), &folder.read("tables/summary.md"));
    for (subject, panel) in [
        ("set", "03by100at05"),
        ("density", "400 units, dimension 3"),
        ("cardinality", "10% density, dimension 5"),
        ("dimension", "400 units, 25% density"),
    ] {
        assert_mentions(folder.read(&format!("figures/time-by-{subject}-native-1.svg")), panel);
    }
}

#[test]
fn a_later_command_makes_only_its_new_runs_and_reports_them_all() {
    let folder = Folder::new();
    folder.study("--sets 4by200at10", 0);
    let progress = folder.study("--sets 4by200at10 --procedures ehd,hd+buildhull --solvers native,highs-primal", 0);
    assert_eq!(progress.matches("LPs").count(), 3, "{progress}");
    let summary = folder.read("tables/summary.csv");
    assert_eq!(summary.lines().count(), 1 + 5, "{summary}");

    folder.write("out/tables/summary.csv", "");
    folder.study("--report-only", 0);
    assert_eq!(folder.read("tables/summary.csv"), summary);
}

#[test]
fn all_procedures_agree_on_every_family_and_returns_to_scale() {
    for rts in ["vrs", "crs", "nirs", "ndrs"] {
        let (folder, families) = (Folder::new(), "suite,shallow,cobb,uniform,grid");
        let procedures = "auto,buildhull,ehd,ehd+buildhull,hd,hd+buildhull,rbe,standard,reference_search,lexicographic";
        folder.study(
            &format!("--sets 4by600at10 --families {families} --procedures {procedures} --threads 1,2 --rts {rts}"),
            0,
        );
        assert_eq!(folder.read("tables/times.csv").lines().count(), 1 + 5);
    }
}

#[test]
fn another_seed_setting_or_content_is_not_mixed_with_the_old_runs() {
    let folder = Folder::new();
    folder.write("shops.csv", SHOPS);
    folder.study("--sets 3by50at10", 0);
    folder.study("shops.csv", 0);
    let log = folder.read("study.jsonl");

    assert_mentions(folder.study("--sets 3by50at10 --seed 2", 1), "seed 1 then, seed 2 now");
    assert_mentions(folder.study("--sets 4by50at10 --rts crs", 1), "made with `--rts vrs`");
    assert_mentions(folder.study("shops.csv --inputs y1 --outputs x1", 1), "shops.csv is not the data");
    assert_mentions(folder.study("shops.csv --last-row 5", 1), "shops.csv is not the data");
    folder.write("shops.csv", &SHOPS.replace("Ash,2", "Ash,3"));
    assert_mentions(folder.study("shops.csv", 1), "shops.csv is not the data");
    // The same numbers, saved another way, are the same set.
    folder.write("shops.csv", &SHOPS.replace(',', ";"));
    folder.study("shops.csv --inputs 2 --outputs 3", 0);
    assert_eq!(folder.read("study.jsonl"), log);
}

#[test]
fn files_of_one_name_are_told_apart_by_their_paths() {
    let folder = Folder::new();
    folder.write("2023/shops.csv", SHOPS);
    folder.write("2024/shops.csv", &format!("{SHOPS}Yew,9,9\n"));
    folder.study("2023/shops.csv 2024/shops.csv", 0);
    let table = folder.read("tables/buildhull-native-1.csv");
    assert_mentions(&table, "\n2023/shops.csv,3,");
    assert_mentions(&table, "\n2024/shops.csv,3,");
    assert_mentions(folder.read("figures/time-by-cardinality-native-1.svg"), "files: dimension 2");
    assert_mentions(folder.read("figures/time-by-density-native-1.svg"), "All files by density");
}

#[test]
fn negative_inputs_and_outputs_have_a_frontier_too() {
    let folder = Folder::new();
    folder.write("signed.csv", "x1,y1\n-1,-2\n0,1\n3,3\n2,0\n");
    folder.study("signed.csv --procedures buildhull,ehd,standard", 0);
    assert_mentions(folder.read("tables/standard-native-1.csv"), "\nsigned.csv,3,");
}

#[test]
fn what_cannot_work_is_refused_before_any_run() {
    let folder = Folder::new();
    folder.write("shops.csv", SHOPS);
    folder.write("bad.csv", &SHOPS.replace("Ash,2", "Ash,two"));
    for (words, exit_code, cause) in [
        ("--procedures rbe+buildhull", 2, "ehd+buildhull or hd+buildhull"),
        ("--dimensions 1", 2, "There is no set 1by25000at1"),
        ("--rts fdh", 2, "no procedures to compare"),
        ("--inputs x1", 2, "apply to files"),
        ("shops.csv --densities 1", 2, "cannot be used with"),
        ("shops.csv --seed 2", 2, "cannot be used with"),
        ("shops.csv --report-only", 2, "cannot be used with"),
        ("shops.csv bad.csv", 1, "in bad.csv"),
        ("--report-only", 1, "cannot read a study in out"),
    ] {
        assert_mentions(folder.study(words, exit_code), cause);
        assert!(!folder.0.path().join("out").exists(), "{words}");
    }
    folder.write("out/report.md", "My own notes");
    assert_mentions(folder.study("shops.csv", 1), "`report.md` would be overwritten");
}
