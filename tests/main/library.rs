//! The crate's public interface.

use hullmark::{Class, Dea, Orientation, Procedure, Solver, Status, Watch};

fn shops() -> Dea {
    Dea::new().input("staff", [1.0, 3.0, 2.0, 1.0]).output("sales", [1.0, 5.0, 1.5, 0.0])
}

#[test]
fn every_choice_reaches_the_engine() {
    let choices =
        shops().orientation(Orientation::Output).procedure(Procedure::Ehd).solver(Solver::HighsPrimal).threads(1);
    let scores = choices.run().unwrap();
    // EHD keeps the last unit, which has no output to scale, though it is not extreme.
    assert_eq!(scores.frontier, [0, 1, 3]);
    assert_eq!((scores.units[3].status, scores.units[0].class), (Status::Unbounded, Some(Class::Efficient)));
    assert!((scores.units[2].score.unwrap() - 2.0).abs() < 1e-12);
    assert!(scores.warnings[0].contains("4 units in 2 columns"));
}

#[test]
fn unusable_columns_are_refused_by_name() {
    for (dea, part) in [
        (shops().input("rent", [1.0]), "\"rent\" has 1 value where"),
        (shops().output("staff", [1.0; 4]), "named \"staff\""),
        (shops().input("rent", [1.0, f64::NAN, 1.0, 1.0]), "row 2"),
        (shops().input("rent", [1.0, 1.0, f64::INFINITY, 1.0]), "row 3"),
        (Dea::new().input("staff", [1.0]), "`outputs`"),
        (Dea::new(), "no units"),
    ] {
        let message = dea.run().unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}

/// Output per input is 2 and 1, then 2 and 4.
fn panel() -> Dea {
    let columns = Dea::new().input("staff", [1.0; 4]).output("sales", [2.0, 1.0, 2.0, 4.0]);
    columns.names("shop", ["A", "B", "A", "B"]).labels("year", ["2020", "2020", "2021", "2021"])
}

#[test]
fn the_whole_spec_and_the_units_names_reach_the_engine() {
    let scores = panel().spec(r#"{"model": "malmquist", "period": "year"}"#).option("pool", "global").run().unwrap();
    let second = &scores.units[1];
    assert_eq!((scores.units.len(), second.unit, &second.name[..], second.text("period")), (2, 3, "B", Some("2021")));
    assert_eq!((second.score, second.number("efficiency_change"), second.number("bias")), (Some(4.0), Some(2.0), None));
    assert_eq!(panel().spec(&scores.spec).run().unwrap().spec, scores.spec);

    let dirty = shops().undesirable("smoke", [1.0, 1.0, 9.0, 1.0]);
    assert_eq!(dirty.clone().option("model", "sbm").run().unwrap().columns, ["staff", "sales", "smoke"]);
    assert_eq!(dirty.run().unwrap_err().code(), "inapplicable_field");

    let priced =
        shops().numbers("wage", [2.0; 4]).spec(r#"{"model": "cost", "input_prices": ["wage"]}"#).run().unwrap();
    assert_eq!(priced.units[2].number("optimal_value"), Some(2.5));
    let best = Dea::new().output("sales", [10.0]).input("staff", [1.0]);
    assert_eq!(shops().reference(best).run().unwrap().units[2].score, Some(0.5));
}

#[test]
fn an_error_has_the_services_code_and_names_its_option() {
    for (dea, code, option) in [
        (panel().option("period", "yaer"), "unknown_column", Some("period")),
        (panel().option("modle", "sbm"), "unknown_field", Some("modle")),
        (panel().option("reference", "other.csv"), "unknown_dataset", Some("reference")),
        (panel().spec("[]"), "unreadable_request", None),
        (panel().labels("kind", ["one"]), "ragged_row", None),
    ] {
        let error = dea.run().unwrap_err();
        assert_eq!((&error.code()[..], error.option()), (code, option), "{error}");
    }
}

#[test]
fn a_watched_run_shows_its_progress_and_ends_when_cancelled_or_out_of_time() {
    let column = |step: usize| (0..3000).map(|unit| (10 + unit * step % 997) as f64).collect::<Vec<_>>();
    let endless =
        Dea::new().input("a", column(7)).input("b", column(11)).output("c", column(13)).solver(Solver::HighsDual);
    let (endless, watch) = (endless.spec(r#"{"bootstrap": {"replications": 100000}}"#), Watch::new());
    let ended = std::thread::scope(|scope| {
        let work = scope.spawn(|| endless.clone().run_watched(&watch));
        crate::harness::eventually("progress", || (watch.progress().lps > 0).then_some(()));
        watch.cancel();
        work.join().unwrap()
    });
    assert_eq!(ended.unwrap_err().code(), "cancelled");
    assert_eq!(endless.option("time_limit", 0.01).run().unwrap_err().code(), "time_limit");
}
