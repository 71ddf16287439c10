//! Files from other programs and countries, and what stands around their tables.

use super::files::{sheet, xlsx};
use super::*;

#[test]
fn a_modelling_languages_table_is_read_without_its_syntax() {
    let rows = "Ash 2 10\nBay 4 12";
    let files = [
        format!("    staff sales\n{rows} ;\n"),
        format!("Table data(i,j) 'shops'\n    staff sales\n{rows};\n"),
        format!("param data: staff sales :=\n{rows}\n;\n"),
        format!("param: staff sales:=\n{};", rows.replace(' ', "\t")),
        format!("\tstaff\tsales\n{} ;\n", rows.replace(' ', "\t")),
    ];
    for file in files {
        assert_eq!(as_csv(&table(&file)), "c1,staff,sales\nAsh,2,10\nBay,4,12\n", "{file}");
    }
    assert_eq!(as_csv(&table("name;x;y\nAsh;2;3\nBay;4;")), "name,x,y\nAsh,2,3\nBay,4,\n");
}

#[test]
fn digits_and_amounts_of_other_countries_are_numbers() {
    let written = [
        ("۱۵٫۴۰۰", 15.4),
        ("۱٬۲۳۴", 1234.0),
        ("٣٥", 35.0),
        ("१२", 12.0),
        ("Rp4.820,50", 4820.5),
        ("Rp. 4.820", 4820.0),
        ("Rp950", 950.0),
        ("Rp14.000,-", 14000.0),
        ("RM1,200.50", 1200.5),
    ];
    for (text, value) in written {
        assert_eq!(table(format!("name;x;y\nAsh;{text};1\nBay;{text};2\n")).cell(1, 0), Cell::Number(value), "{text}");
    }
    assert_eq!(table("room,x\nRM1,1\nRM2,2\n").description.id_column.as_deref(), Some("room"));
}

#[test]
fn roles_are_marked_in_many_languages() {
    for [input, output] in [
        ["Vstup 1", "Výstup 1"],
        ["Girdi 1", "Çıktı 1"],
        ["Nakład", "Efekt"],
        ["Вход 1", "Выход 1"],
        ["ورودی ۱", "خروجی ۱"],
        ["Đầu vào", "Đầu ra"],
    ] {
        let found = table(format!("name,a ({input}),b ({output})\nAsh,1,2\nBay,3,4\n")).description;
        assert_eq!((found.inputs, found.outputs), (vec![format!("a ({input})")], vec![format!("b ({output})")]));
    }
}

#[test]
fn numbered_marks_say_what_they_leave_out_and_are_not_overruled() {
    let found = table("dmu,x1,y1,Iy2,w1,efficiency\nAsh,1,2,3,4,1\nBay,3,4,5,6,1\n");
    assert!(message(&found, "unmarked_columns").contains("no role to \"Iy2\"."));
    for above in ["DMUs,INPUTs,OUTPUTs,\n2,2,2,\n", ",INPUTS,OUTPUTS,\n"] {
        let found =
            table(xlsx([sheet("Data", &format!("{above}I1,I2,I3,O1\n1,2,3,4\n5,6,7,8\n9,8,7,6\n"))])).description;
        assert_eq!(json!([found.inputs, found.outputs]), json!([["I1", "I2", "I3"], ["O1"]]), "{above}");
    }
}

#[test]
fn rows_below_the_table_get_advice_that_works() {
    const UNITS: &str = "name,x,y,z\nAsh,1,2,3\nBay,4,5,6\nCove,7,8,9\n";
    let tails = [
        "\n\nCorrelation,0.4,,\n",
        ",0.4,,\n",
        "Source,Census of 2020,,\n",
        "\nweights,1,1,1\n\nConstraints\nAsh,1,>=,1\nBay,1,>=,1\nCove,1,>=,1\n",
    ];
    for tail in tails {
        let found = table(format!("{UNITS}{tail}"));
        assert_eq!(
            (found.description.read_as.suggested_last_row, found.description.read_as.suggested_layout),
            (Some(4), None),
            "{tail}"
        );
        assert!(message(&found, "rows_below").contains("`last_row: 4`"));
        assert_eq!(as_csv(&table_with(format!("{UNITS}{tail}"), json!({"last_row": 4}))), UNITS);
    }
    // Units in groups, or with gaps of their own, are not cut off.
    for tail in ["\nDale,1,2,3\nEly,4,5,6\n", "Dale,1,,\n", "Dale,,,\n", "\nDale,,,1\n\nEly,4,5,6\nFen,7,8,9\n"] {
        assert_eq!(table(format!("{UNITS}{tail}")).description.read_as.suggested_last_row, None, "{tail}");
    }
}

#[test]
fn one_repeated_word_and_a_count_of_rows_do_not_pass_for_names() {
    let id = |file: &str| table(file).description.id_column;
    assert_eq!(id("unit,code,x\nkg,101,1\nkg,205,2\nkg,309,3\n").as_deref(), Some("code"));
    assert_eq!(id("country,bank,x\nPeru,Ash,1\nPeru,Bay,2\n").as_deref(), Some("bank"));
    assert_eq!(id("firm,year,x\nAsh,2020,1\nAsh,2021,2\n").as_deref(), Some("firm"));
    let counted = table("id,year,firm,x1,y1\n1,2020,Ash,1,1\n2,2020,Bay,2,1\n3,2021,Ash,3,1\n4,2021,Bay,4,1\n");
    assert!(message(&counted, "counted_rows").contains("Column \"firm\""));
}

#[test]
fn the_row_of_index_names_that_pandas_writes_is_no_unit() {
    let file = "variable,staff,staff,sales,sales\nyear,2020,2021,2020,2021\nbank,,,,\nAsh,1,2,3,4\nBay,5,6,7,8\n";
    for file in [file.into(), xlsx([sheet("Data", file)])] {
        let expected = "bank,staff,sales,period\nAsh,1,3,2020\nBay,5,7,2020\nAsh,2,4,2021\nBay,6,8,2021\n";
        assert_eq!(as_csv(&table_with(file, json!({"layout": "wide"}))), expected);
    }
}

#[test]
fn a_reworded_header_is_one_column_only_where_nothing_else_differs() {
    let read = |header: &str| {
        table_with(
            format!("2020,staff,sales\nAsh,1,2\nBay,3,4\n\n2021,{header}\nAsh,5,6\nBay,7,8\n"),
            json!({"layout": "blocks"}),
        )
    };
    let reworded = read("staff,Total sales");
    assert_eq!(labels(&reworded, 2), ["2", "4", "6", "8"]);
    assert!(message(&reworded, "reworded_header").contains("\"Total sales\" in \"2021\" was read as \"sales\""));
    for header in ["staff,profit", "total sales,staff", "all staff,total sales"] {
        assert!(warnings(&read(header)).contains(&"uneven_periods"), "{header}");
    }
}
