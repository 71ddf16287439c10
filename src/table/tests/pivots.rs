//! The `long` and `sheets` layouts.

use super::files::{sheet, xlsx};
use super::storage::assert_survives_storage;
use super::*;

const PANEL: &str = "unit,period,staff,sales\nAsh,2020,1,5\nBay,2020,2,6\nAsh,2021,3,7\nBay,2021,4,8\n";

fn long(file: &str) -> Table {
    table_with(file, json!({"layout": "long"}))
}

#[test]
fn a_ledger_is_pivoted_whatever_the_order_and_the_names_of_its_columns() {
    let rows = [("Ash", 1, 4), ("Bay", 2, 5), ("Cove", 3, 6)];
    let ledger = |header: &str, line: fn(&str, &str, i32) -> String| {
        let lines =
            rows.iter().flat_map(|&(unit, staff, sales)| [line(unit, "staff", staff), line(unit, "sales", sales)]);
        format!("{header}\n{}\n", lines.collect::<Vec<_>>().join("\n"))
    };
    let files = [
        ledger("shop,account,amount", |unit, name, value| format!("{unit},{name},{value}")),
        ledger("what,shop,n", |unit, name, value| format!("{name},{unit},{value}")),
        ledger("value,shop,variable,unit", |unit, name, value| format!("{value},{unit},{name},per {name}")),
    ];
    for file in files {
        let found = long(&file);
        assert_eq!(
            (as_csv(&found).as_str(), found.id),
            ("shop,staff,sales\nAsh,1,4\nBay,2,5\nCove,3,6\n", Some(0)),
            "{file}"
        );
        assert!(message(&table(&file), "likely_layout").contains("`layout: long`"));
    }
}

#[test]
fn a_ledger_keeps_periods_constants_gaps_and_the_line_of_each_cell() {
    let found = long(
        "firm,area,year,item,value\nAsh,N,2020,x1,1\nAsh,N,2021,x1,2\nBay,S,2020,x1,3\nAsh,N,2020,y1,4\nAsh,N,2021,y1,oops\n",
    );
    assert_eq!(as_csv(&found), "firm,area,year,x1,y1\nAsh,N,2020,1,4\nAsh,N,2021,2,oops\nBay,S,2020,3,\n");
    assert_eq!(json!([found.description.inputs, found.description.outputs]), json!([["x1"], ["y1"]]));
    assert_eq!(found.numbers(4).unwrap_err().errors[0].line, Some(6));
    assert_survives_storage(&found);
    let text_first = long("firm,item,value\nAsh,area,N\nAsh,x,1\nAsh,y,2\nBay,area,S\nBay,x,3\nBay,y,4\n");
    assert_eq!(as_csv(&text_first), "firm,area,x,y\nAsh,N,1,2\nBay,S,3,4\n");
}

#[test]
fn a_cell_with_two_values_is_refused_with_both_lines() {
    let problem =
        try_with("unit,account,amount\nAsh,staff,1\nBay,staff,2\nAsh,rent,3\nAsh,staff,4\n", json!({"layout": "long"}))
            .unwrap_err();
    assert!(problem.detail.contains("\"Ash\" has \"staff\" twice, on line 2 and on line 5"), "{problem}");
}

#[test]
fn each_sheet_is_a_variable_either_way_round_and_in_any_order() {
    let staff = || sheet("staff", "year,Ash,Bay\n2020,1,2\n2021,3,4\n");
    for sales in ["year,Bay,Ash\n2021,8,7\n2020,6,5\n", "Sales in euros\nshop,2020,2021\nAsh,5,7\nBay,6,8\n"] {
        let book = xlsx([staff(), sheet("Notes", "version,1\n"), sheet("sales", sales)]);
        let found = table_with(book, json!({"layout": "sheets"}));
        assert_eq!(as_csv(&found), PANEL);
        assert!(message(&found, "other_sheets").contains("without \"Notes\""));
    }
    let book = xlsx([staff(), sheet("sales", "year,Ash,Bay\n2020,5,6\n2021,7,oops\n")]);
    assert!(message(&table(&book), "likely_layout").contains("`layout: sheets`"));
    let problem = table_with(&book, json!({"layout": "sheets"})).numbers(3).unwrap_err();
    assert!(problem.detail.contains("line 3 of sheet \"sales\" has \"oops\""), "{problem}");
    assert_eq!(try_with(PANEL, json!({"layout": "sheets"})).unwrap_err().code, Code::InvalidValue);
}
