//! Stata, SPSS, R and Parquet, in files that `tests/fixtures/typed` has scripts to write.

use std::path::Path;

use super::storage::assert_survives_storage;
use super::*;
use crate::table::{ColumnKind, ColumnSummary, NamedColumn, needs_containment};

const SHOPS: &str = "shop,region,staff,rent,sales,opened\nZürich,south,12,0.1,1234.56789012,2020-01-31\n\
                     Leeds,north,7,9.3,,\nYork,,31,1234.5,-15020,1955-06-01\n";

/// The name and content of each fixture, in a fixed order.
pub fn fixtures() -> Vec<(String, Vec<u8>)> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/typed")).unwrap();
    let read =
        |entry: std::fs::DirEntry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap());
    let mut all: Vec<_> = folder.flatten().map(read).filter(|(name, _)| !name.starts_with("write.")).collect();
    all.sort();
    all
}

pub fn fixture(wanted: &str) -> Vec<u8> {
    fixtures().into_iter().find(|(name, _)| name == wanted).unwrap().1
}

#[test]
fn every_program_and_compression_gives_the_table_of_the_csv() {
    let expected = table(SHOPS);
    let shops: Vec<_> = fixtures().into_iter().filter(|(name, _)| name.starts_with("shops")).collect();
    assert_eq!(shops.len(), 20);
    // A typed file knows more of its text than a CSV does.
    let summaries = |table: &Table| {
        let plain = |it: &ColumnSummary| {
            (it.name.clone(), it.kind, it.missing, it.min.zip(it.max).filter(|_| it.kind == ColumnKind::Number))
        };
        table.description.columns.iter().map(plain).collect::<Vec<_>>()
    };
    for (name, file) in shops {
        let found = try_with(&file, json!({})).unwrap_or_else(|problem| panic!("{name}: {problem}"));
        assert_eq!((summaries(&found), cells(&found)), (summaries(&expected), cells(&expected)), "{name}");
        assert_eq!((found.description.id_column.as_deref(), lines(&found)), (Some("shop"), vec![1, 2, 3]), "{name}");
        let format = name.rsplit('.').next().unwrap().to_lowercase().replace("zsav", "sav");
        assert_eq!(json!(found.description.read_as.format), json!(format));
        assert!(warnings(&found).iter().all(|code| *code == "guessed_encoding"), "{name}");
        assert!(needs_containment(&file), "{name}");
        assert_eq!(try_with(&file[..file.len() / 2], json!({})).unwrap_err().code, Code::UnreadableFile, "{name}");
        assert_survives_storage(&found);
    }
}

#[test]
fn stata_periods_are_text_and_a_lone_label_leaves_its_column_numbers() {
    let found = table(fixture("kinds.dta"));
    let expected = "beds,quarter,month,clock\n40,2020-Q2,2020-04,2020-04-01T12:30:00\n999,1959-Q4,1959-12,1959-12-31\n\
                    55,2021-Q1,2021-01,2021-01-01\n";
    assert_eq!(as_csv(&found), expected);
    assert!(message(&found, "labelled_numbers").contains("999 for \"unknown\""));
}

#[test]
fn an_old_stata_files_code_page_is_guessed_aloud_and_can_be_given() {
    let found = table(fixture("gbk.dta"));
    assert_eq!((labels(&found, 0)[0].as_str(), warnings(&found)), ("北京市第一医院", vec!["guessed_encoding"]));
    assert!(warnings(&table_with(fixture("gbk.dta"), json!({"encoding": "gbk"}))).is_empty());
}

#[test]
fn spss_declared_missing_values_long_names_and_long_texts_are_understood() {
    let remark = "é".repeat(300) + "end";
    let expected = format!(
        "a_long_variable_name,remark,sector,ownership,beds\n5,{remark},primary,Public,1\n,short,,private-sector,2\n\
         ,,q,no-answer,3\n"
    );
    assert_eq!(as_csv(&table(fixture("kinds.sav"))), expected);
}

#[test]
fn parquets_logical_types_become_numbers_or_text() {
    let found = table(fixture("kinds.parquet"));
    let expected = "code,count,price,vast,half,open,when,time,key,cost.staff,void\n\
                    9223372036854775809,4000000000,-12.34,0.1,1.5,TRUE,2020-01-31T12:30:00,12:30:00,\
                    00000000-0000-0000-0000-0000000000ff,3.5,\n,,,,,,,,,,\n";
    assert_eq!(as_csv(&found), expected);
    assert!(message(&found, "skipped_columns").contains("\"tags\", \"blob\""));
    assert_eq!(as_csv(&table(fixture("spark.parquet"))), "price,when\n-12.34,2020-01-31T12:30:00\n,\n");
}

#[test]
fn a_few_bytes_of_parquet_cannot_claim_millions_of_cells() {
    refusal(fixture("constant.parquet"), Code::UnpackedTooLarge);
}

#[test]
fn the_classes_and_compact_vectors_of_r_are_understood() {
    let found = table(fixture("kinds.rds"));
    let expected = "count,code,sorted,year,open,when,count (2),cost.staff,cost.rent,owner,large,row.names\n\
                    1,101,1.5,2021,TRUE,2020-01-31T12:30:00,,1,3,public,5,Alder\n2,102,2.5,2020,,,4,2,4,,,Birch\n";
    assert_eq!(as_csv(&found), expected);
    assert_eq!((found.cell(3, 0), found.description.id_column.as_deref()), (Cell::Text("2021"), Some("row.names")));
    assert!(message(&found, "skipped_columns").contains("\"tags\""));
}

#[test]
fn sheet_chooses_among_the_tables_of_a_workspace() {
    let file = fixture("workspace.RData");
    let found = table(&file);
    assert_eq!((cells(&found), warnings(&found)), (cells(&table(SHOPS)), vec!["other_sheets"]));
    assert_eq!(
        json!(found.description.read_as.sheets),
        json!(["notes", "inputs", "shops", "years$2020", "years$2021"])
    );
    assert_eq!(as_csv(&table_with(&file, json!({"sheet": "inputs"}))), "staff,rent,row.names\n1,3,Alder\n2,4,Birch\n");
    assert!(try_with(&file, json!({"sheet": "fit"})).unwrap_err().detail.contains("\"shops\""));

    let panel =
        "shop,staff,period\nZürich,12,2020\nLeeds,7,2020\nYork,31,2020\nZürich,12,2021\nLeeds,7,2021\nYork,31,2021\n";
    assert_eq!(as_csv(&table_with(&file, json!({"layout": "blocks"}))), panel);
    let transposed = table_with(&file, json!({"sheet": "inputs", "layout": "columns"}));
    assert_eq!(as_csv(&transposed), "row.names,Alder,Birch\nstaff,1,2\nrent,3,4\n");
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_out() {
    let sas = [&[0; 12][..], b"\xc2\xea\x81\x60\xb3\x14\x11\xcf"].concat();
    let cases: [(&[u8], &str, &str); 6] = [
        (&sas, "SAS", "PROC EXPORT"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "SAS transport", "PROC EXPORT"),
        (b"MATLAB 5.0 MAT-file\0\x01IM", "MATLAB", "writetable"),
        (b"ARROW1\0\0", "Feather", "to_parquet"),
        (b"A\n3\n262658\n197888\n5\nUTF-8\n", "ascii", "saveRDS"),
        (&files::gzip(b"\x80\x04\x95\0"), "pickle", "pandas"),
    ];
    for (file, name, advice) in cases {
        let detail = refusal(file, Code::UnsupportedFormat).detail;
        assert!(detail.contains(name) && detail.contains(advice), "{detail}");
    }
}

#[test]
fn text_that_begins_like_a_signature_is_still_text() {
    for header in ["PAR1,PAR2", "ORC,x", "MATLAB hours,x", "BZh,x", "$FL2,x"] {
        assert_eq!(names(&table(format!("{header}\n1,2\n"))).join(","), header);
    }
}

#[test]
fn columns_in_memory_get_what_their_file_would() {
    let columns = [
        NamedColumn::text("region", ["north", "north", "south"].map(Some)).unwrap(),
        NamedColumn::text("office", ["Alder", "Birch", "Total"].map(Some)).unwrap(),
        NamedColumn::numbers("x1", vec![1.5, f64::NAN, f64::INFINITY]),
        NamedColumn::text("y1", [Some("5"), None, Some("7")]).unwrap(),
    ];
    let found = from_columns(&columns).unwrap();
    let file = table("region,office,x1,y1\nnorth,Alder,1.5,5\nnorth,Birch,,\nsouth,Total,inf,7\n");
    let roles =
        |table: &Table| json!([table.description.id_column, table.description.inputs, table.description.outputs]);
    assert_eq!((cells(&found), roles(&found), warnings(&found)), (cells(&file), roles(&file), warnings(&file)));
    assert_eq!(warnings(&found), ["not_a_number", "total_row"]);

    let codes = NamedColumn::text("size", ["1", "2"].map(Some)).unwrap().categorical();
    let read = from_columns;
    let found = read(&[codes, NamedColumn::numbers("x", vec![3., 4.])]).unwrap();
    assert_eq!((found.description.columns[0].kind, found.numbers(0).unwrap()), (ColumnKind::Text, &[1., 2.][..]));
    let uneven = [NamedColumn::numbers("x", vec![1.]), NamedColumn::numbers("y", vec![1., 2.])];
    assert_eq!((read(&uneven).unwrap_err().code, read(&[]).unwrap_err().code), (Code::RaggedRow, Code::NoRows));
}
