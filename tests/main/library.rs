//! The crate's public interface.

use hullmark::{Class, Dea, Orientation, Procedure, Solver, Status};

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
        (shops().input("rent", [1.0]), "\"rent\" has 1 values"),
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
