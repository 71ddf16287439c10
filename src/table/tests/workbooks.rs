//! xlsx, xls and ods.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula};

use super::files::{self, sheet, xlsx};
use super::*;

#[test]
fn every_workbook_format_gives_the_same_table_with_the_sheets_own_row_numbers() {
    let offset = format!("\n{}", CLEAN.replace('\n', "\n\n"));
    let workbooks = [
        ("xlsx", xlsx([sheet("Data", &offset)])),
        ("xls", files::xls(&offset)),
        ("ods", files::ods(&files::ods_rows(&offset))),
    ];
    for (format, file) in workbooks {
        let found = assert_clean(&file, &[]);
        let read_as = json!(found.description.read_as);
        assert_eq!(json!([read_as["format"], read_as["sheet"], read_as["header_row"]]), json!([format, "Data", 2]));
        assert_eq!(lines(&found), [4, 6, 8]);
        assert!(refusal(&file[..file.len() / 2], Code::UnreadableFile).detail.contains("--data-binary"));
    }
}

#[test]
fn the_first_visible_sheet_with_a_table_is_read_and_the_others_are_named() {
    let mut hidden = sheet("Old", "a,b\n1,2\n3,4\n");
    hidden.set_hidden(true);
    let file = xlsx([sheet("Notes", "Read me\n"), sheet("Cover", "Version,2\n"), hidden, sheet("Data", CLEAN)]);
    let message = &assert_clean(&file, &["other_sheets"]).description.warnings[0].message;
    assert!(message.contains("in \"Cover\", \"Old\" too"), "{message}");

    assert_clean(xlsx([sheet("Notes", "Read me"), sheet("Data", CLEAN)]), &["other_sheets"]);
    assert_clean(xlsx([sheet("Data", CLEAN), sheet("Notes", "Read me")]), &[]);

    for wanted in ["old", "3"] {
        assert_eq!(names(&table_with(&file, json!({"sheet": wanted}))), ["a", "b"]);
    }
    assert!(try_with(&file, json!({"sheet": "New"})).unwrap_err().detail.contains("\"Data\""));
}

#[test]
fn a_sheets_own_numbers_are_untouched_by_the_decimal_mark_of_its_text() {
    let mut data = sheet("Data", "n,x\na,1.234\nb\nc\n");
    data.write(2, 1, "2,5").unwrap().write(3, 1, "1.234").unwrap();
    assert_eq!(table(xlsx([data])).numbers(1).unwrap(), [1.234, 2.5, 1234.]);
}

#[test]
fn dates_errors_and_formulas_are_not_mistaken_for_numbers() {
    let mut data = sheet("Data", "n,x,day\na\nb\nc\nd,1\n");
    let day = ExcelDateTime::from_ymd(2024, 1, 31).unwrap();
    data.write_with_format(1, 2, &day, &Format::new().set_num_format("dd/mm/yyyy")).unwrap();
    for (row, result) in (1..).zip(["5", "#N/A", "#DIV/0!"]) {
        data.write(row, 1, Formula::new("=A1").set_result(result)).unwrap();
    }
    let found = table(xlsx([data]));
    assert_eq!([0, 1, 2].map(|row| found.cell(1, row)), [Cell::Number(5.), Cell::Missing, Cell::Text("#DIV/0!")]);
    assert_eq!(found.cell(2, 0), Cell::Text("2024-01-31"));
}

#[test]
fn ods_repeats_comments_and_errors_are_understood() {
    let rows = r#"
        <table:table-row table:number-rows-repeated="2">
          <table:table-cell><office:annotation><text:p>note</text:p></office:annotation
            ><text:p>A<text:s/>&amp; <text:span>B</text:span></text:p></table:table-cell>
          <table:table-cell table:number-columns-repeated="2" office:value="0.25"><text:p>25%</text:p></table:table-cell>
          <table:table-cell office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>
          <table:table-cell table:number-columns-repeated="16380"/>
        </table:table-row>
        <table:table-row table:number-rows-repeated="1048573"><table:table-cell/></table:table-row>"#;
    let found = table(files::ods(&(files::ods_rows("n,x,y,z") + rows)));
    assert_eq!(
        cells(&found),
        [[Cell::Text("A & B"), Cell::Number(0.25), Cell::Number(0.25), Cell::Text("#DIV/0!")]; 2]
    );
}

#[test]
fn a_password_is_named_as_the_obstacle() {
    assert!(refusal(files::compound("EncryptedPackage", b"secret"), Code::UnreadableFile).detail.contains("password"));
}
