//! Cells that are more than a number or a word: codes, value labels, ordered categories and dates.

use super::storage::assert_survives_storage;
use super::typed::fixture;
use super::*;
use crate::table::{Condition, Holds, NamedColumn};

fn passing(table: &Table, test: &str) -> Result<Vec<String>, Problem> {
    let condition = Condition::parse("where", test)?;
    let column = names(table).iter().position(|name| *name == condition.name).unwrap();
    let test = condition.for_column(table.collation(column), true)?;
    let kept = |row| {
        test.holds(table.cell(column, row)).map(|holds| holds.then(|| table.label(column, row).into())).transpose()
    };
    (0..table.description.rows).filter_map(kept).collect()
}

fn sorted(table: &Table, column: usize) -> Option<Vec<String>> {
    let all = labels(table, column);
    let mut texts: Vec<&str> = all.iter().map(String::as_str).collect();
    table.collation(column).sort(&mut texts, |text| *text).then(|| texts.into_iter().map(String::from).collect())
}

fn dated(dates: &[&str]) -> Table {
    table(
        dates
            .iter()
            .zip(1..)
            .fold("name;day;x\n".to_owned(), |file, (date, row)| format!("{file}u{row};{date};{row}\n")),
    )
}

#[test]
fn codes_come_back_as_typed_and_still_serve_as_numbers() {
    let found = table(
        "name,zip,account,x1,y1\nA,01037,1234567890123456789,05,1\nB,10115,1234567890123456790,12,2\nC,NA,7,3,3\n",
    );
    assert_eq!(cells(&found)[0][1..4], [Cell::Text("01037"), Cell::Text("1234567890123456789"), Cell::Number(5.0)]);
    assert_eq!((found.cell(1, 1), found.cell(1, 2)), (Cell::Text("10115"), Cell::Missing));
    assert_eq!(found.numbers(1).unwrap()[..2], [1037.0, 10115.0]);
    assert_eq!(passing(&found, "zip=1037").unwrap(), ["01037"]);
    assert_eq!(passing(&found, "zip>2000").unwrap(), ["10115"]);
    assert_eq!(passing(&found, "account=1234567890123456790").unwrap(), ["1234567890123456790"]);
    assert_eq!(sorted(&found, 2).unwrap(), ["7", "1234567890123456789", "1234567890123456790"]);
    assert_survives_storage(&found);
}

#[test]
fn a_table_that_was_stored_before_keeps_its_reading() {
    let found = table("name,zip,x\nA,01037,1\nB,10115,2\n");
    let mut description = found.description.clone();
    description.columns[1].holds = None;
    assert_eq!(Table::from_chunks(description, found.chunks()).unwrap().cell(1, 0), Cell::Number(1037.0));
}

#[test]
fn a_value_label_only_displays_a_number() {
    for name in ["shops.sav", "shops-readstat.dta"] {
        let found = table(fixture(name));
        assert_eq!(
            (labels(&found, 1), &found.numbers(1).unwrap()[..2]),
            (vec!["south".into(), "north".into(), String::new()], &[1.0, 2.0][..])
        );
        assert_eq!(passing(&found, "region>1").unwrap(), ["north"]);
        assert_eq!(passing(&found, "region<north").unwrap(), ["south"]);
        assert_survives_storage(&found);
    }
    // A factor's codes are no quantities.
    assert_eq!(table(fixture("shops.rds")).numbers(1).unwrap_err().code, Code::NotANumber);
}

#[test]
fn a_label_such_as_none_is_a_value() {
    let text = |cells: [&str; 3]| NamedColumn::text("grant", cells.map(Some)).unwrap();
    let missing = |column| {
        let found = from_columns(&[NamedColumn::numbers("x", vec![1.0; 3]), column]).unwrap();
        [0, 1, 2].map(|row| found.is_missing(1, row))
    };
    assert_eq!(missing(text(["None", "NA", "-"]).categorical()), [false; 3]);
    assert_eq!(missing(text(["None", "large", "-"])), [false, false, true]);
    assert_eq!(missing(text(["None", "12", "13"])), [true, false, false]);
    assert!(table("x,grant\n1,None\n2,large\n").is_missing(1, 0));
}

#[test]
fn the_notes_of_pandas_and_polars_are_read() {
    let pandas = table(fixture("notes-pandas.parquet"));
    let expected = "Y,Q,M,W,W-TUE,D,h,fiscal,grant,staff,bank\n\
                    2020,2020-Q1,2020-01,2020-02-02,2020-02-04,2020-01-31,2020-01-31,Q1,,1,110\n\
                    2021,2020-Q2,2020-02,2020-02-09,2020-02-11,2020-02-01,2020-01-31T01:00:00,Q4,,2,100\n";
    assert_eq!(as_csv(&pandas), expected);
    let polars = table(fixture("notes-polars.parquet"));
    assert_eq!(
        as_csv(&polars),
        "fiscal,signed,unsigned\nQ1,-2,3\nQ4,1180591620717411303424,170141183460469231731687303715884105733\n"
    );
    for fiscal in [&pandas.description.columns[7], &polars.description.columns[0]] {
        assert_eq!((fiscal.holds, &fiscal.order[..]), (Some(Holds::Categories), &["Q4".to_owned(), "Q1".into()][..]));
    }
}

#[test]
fn statas_aliases_are_left_out() {
    for name in ["alias-120.dta", "alias-121.dta"] {
        let found = table(fixture(name));
        assert_eq!(as_csv(&found), "staff,rent\n12,0.5\n7,9\n");
        assert!(message(&found, "skipped_columns").contains("\"linked\""));
    }
}

#[test]
fn dates_sort_in_time_however_they_are_written() {
    let in_order: [&[&str]; 7] = [
        &["31/12/2008", "02/07/2009", "13/07/2009", "01/01/2010"],
        &["12/31/2008", "02/07/2009", "7/13/2009", "01/01/2010"],
        &["5.11.2008", "02.07.2009", "01.08.2009"],
        &["30-Dec-99", "02-Jan-00", "01-Feb-00"],
        &["Dec 5, 2008", "April 2, 2009", "Aug 1, 2009"],
        &["1/13/2009 9:30 AM", "1/13/2009 12:10 PM", "1/13/2009 1:05 PM"],
        &["01/01/2009", "01/02/2009", "01/01/2010"],
    ];
    for dates in in_order {
        assert_eq!(sorted(&dated(&dates.iter().rev().copied().collect::<Vec<_>>()), 1).unwrap(), dates);
    }
}

#[test]
fn a_test_of_dates_takes_a_day_a_month_or_a_year() {
    let found = dated(&["31/12/2008", "02/07/2009", "13/07/2009", "01/01/2010"]);
    for (test, count) in
        [("day=2009", 2), ("day<=2009", 3), ("day>2009-07-02", 2), ("day>=02/07/2009", 3), ("day!=2009-07", 2)]
    {
        assert_eq!(passing(&found, test).unwrap().len(), count, "{test}");
    }
    assert!(passing(&found, "day>soon").unwrap_err().detail.contains("Give a date"));
}

#[test]
fn dates_that_could_have_the_month_first_are_refused_only_where_that_matters() {
    let found = dated(&["02/07/2009", "07/02/2009", "01/01/2010"]);
    assert_eq!(sorted(&found, 1), None);
    assert_eq!(passing(&found, "day>=2010").unwrap(), ["01/01/2010"]);
    assert_eq!(passing(&found, "day=02/07/2009").unwrap(), ["02/07/2009"]);
    assert!(passing(&found, "day>2009-05-01").unwrap_err().detail.contains("day or the month first"));
}
