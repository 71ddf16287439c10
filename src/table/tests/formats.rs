//! Encodings, dialects, JSON and packed files.

use super::*;
use crate::table::description::FileFormat;

#[test]
fn a_clean_file_is_described_in_full() {
    let expected = json!({
        "rows": 3,
        "columns": [
            {"name": "name", "kind": "text", "min": null, "max": null, "missing": 0},
            {"name": "staff", "kind": "number", "min": 7.0, "max": 31.0, "missing": 0},
            {"name": "loans", "kind": "number", "min": 980.25, "max": 15020.0, "missing": 0},
        ],
        "id_column": "name", "inputs": [], "outputs": [], "undesirable": [],
        "read_as": {"format": "csv", "compression": null, "encoding": "utf-8", "separator": ",", "decimal": ".",
                    "header_row": 1, "first_row": 2, "sheet": null, "sheets": null, "layout": "rows", "periods": null,
                    "suggested_layout": null},
        "sha256": "7a978b02098a8226517cd2bb352627879c905777fc37f428621c773e1711e6a3",
        "prepared": [], "warnings": [],
    });
    assert_eq!(json!(assert_clean(CLEAN, &[]).description), expected);
}

#[test]
fn every_separator_and_line_end_gives_the_same_table() {
    for separator in [",", ";", "\t", "|", " ", "   ", " , ", "; ", " \t"] {
        for end in ["\n", "\r\n", "\r"] {
            let file = CLEAN.replace(',', separator).replace('\n', end);
            assert_eq!(lines(&assert_clean(&file, &[])), [2, 3, 4]);
            assert_clean(file.trim_end(), &[]);
        }
    }
}

#[test]
fn what_editors_add_around_a_table_is_ignored() {
    assert_eq!(lines(&assert_clean(format!("sep=:\n{}", CLEAN.replace(',', ":")), &[])), [3, 4, 5]);
    assert_eq!(lines(&assert_clean(format!("\n```csv\n{CLEAN}```\n"), &[])), [4, 5, 6]);
    assert_clean(format!("\u{feff}{CLEAN}\x1a"), &[]);
    assert_clean(CLEAN.replace('\n', ",,\n,,,,\n"), &[]);
    assert_clean(CLEAN.replace("Leeds", "\u{a0}Leeds\0\0").replace('ü', "u\u{308}"), &[]);
    assert_clean(CLEAN.replace("Leeds,7", " \"Leeds\" , \"7\""), &[]);
}

#[test]
fn a_no_break_space_in_a_name_is_a_space() {
    assert_eq!(labels(&table("n,x\nNew\u{a0}York,1\n"), 0), ["New York"]);
}

#[test]
fn names_with_other_separators_do_not_decide_the_dialect() {
    assert_eq!(labels(&table("Bank 1\t2\t3\nBank 2\t5\t6\n"), 0), ["Bank 1", "Bank 2"]);
    assert_eq!(labels(&table("n,x,y\na;b 1,2,3\nc;d 2,5,6\n"), 0), ["a;b 1", "c;d 2"]);
    assert_eq!(table("1,5;2,5\n3,5;4,5\n").numbers(1).unwrap(), [2.5, 4.5]);
    assert_eq!(table("1,5 2,5\n3,5 4,5\n").numbers(1).unwrap(), [2.5, 4.5]);
    assert_eq!(table("1 2\t3\n4 5\t6\n").numbers(1).unwrap(), [2., 5.]);
}

#[test]
fn quoted_cells_hold_separators_quotes_and_line_ends() {
    let found = table("n,x\n\"a, \"\"b\"\"\",1\n\"two\r\nlines\",2\n\"Big\" Bank,3\n5\" nail,4\n=\"007\",5\n");
    assert_eq!(labels(&found, 0), ["a, \"b\"", "two\nlines", "\"Big\" Bank", "5\" nail", "007"]);
    assert_eq!(lines(&found), [2, 3, 5, 6, 7]);
}

#[test]
fn a_quote_left_open_does_not_swallow_rows() {
    for file in ["n,x\na,1\n\"b,2\nc,3\n", "n,x\na,1\n\"b,2\n\"c\",3\n"] {
        assert_eq!(refusal(file, Code::UnreadableFile).errors[0].line, Some(3));
    }
}

#[test]
fn tabs_that_only_line_up_columns_count_as_one() {
    assert_clean(
        "name\tstaff\tloans\nZürich\t12\t\t1234.5\nLeeds\t\t7\t\t980.25\nYork\t\t31\t15020\n",
        &["merged_tabs"],
    );
    let gaps = table("n\tx\ty\na\t\t2\nb\t3\t\n");
    assert_eq!([gaps.cell(1, 0), gaps.cell(2, 0)], [Cell::Missing, Cell::Number(2.)]);
}

#[test]
fn tabs_mixed_with_spaces_are_read_so_that_the_rows_are_even() {
    let even = "1200\t31\t140\n".repeat(500);
    for merged in ["1500\t42 170", "1500 42\t170", "1500  42\t170", "1500 42 170"] {
        for file in [format!("{merged}\n{even}"), format!("y\tx1\tx2\n{even}{merged}\n")] {
            let found = table(file);
            assert!(as_csv(&found).contains("\n1500,42,170\n") && warnings(&found).contains(&"mixed_separators"));
        }
    }
    for thousands in ["1 200\t3\n950\t4\n", "x\ty\n1 200\t3\n2 950\t4\n", "1 200\t3\n2 050\t4\n"] {
        assert_eq!(table(thousands).cell(0, 0), Cell::Number(1200.), "{thousands}");
    }
}

#[test]
fn a_space_that_may_or_may_not_separate_cells_is_refused() {
    for file in ["7\t42 170\n9\t55 250\n", "New York\t42 170\nLeeds\t5\t6\nYork\t7\t8\n"] {
        let place = &refusal(file, Code::AmbiguousNumber).errors[0];
        assert_eq!((place.field.as_deref(), place.line), (Some("separator"), Some(1)));
    }
    for (separator, expected) in [("tab", 42170.), ("space", 42.)] {
        let found = table_with("7\t42 170\n9\t55 250\n", json!({"separator": separator}));
        assert_eq!(found.cell(1, 0), Cell::Number(expected));
    }
}

#[test]
fn utf16_is_read_with_or_without_its_mark() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        assert_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &[]);
        assert_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &[]);
    }
}

#[test]
fn a_code_page_is_guessed_aloud_and_can_be_given() {
    let western = encoding_rs::WINDOWS_1252.encode(CLEAN).0;
    assert_clean(&western, &["guessed_encoding"]);
    let told = table_with(&western, json!({"encoding": "CP1251"}));
    assert_eq!((told.label(0, 0).as_ref(), warnings(&told)), ("Zьrich", vec![]));
    assert_eq!(try_with(&western, json!({"encoding": "utf-8"})).unwrap_err().errors[0].line, Some(2));

    let japanese = encoding_rs::SHIFT_JIS.encode("図書館,職員数\n千代田区立図書館,26\nみなと図書館,30\n").0;
    assert_eq!(names(&table(japanese)), ["図書館", "職員数"]);
}

#[test]
fn one_stray_byte_does_not_garble_a_utf8_file() {
    let found = table(["n,x\nZürich,1\nSão Paulo,2\n".as_bytes(), b"Gav\xe0,3\n"].concat());
    assert_eq!(labels(&found, 0), ["Zürich", "São Paulo", "Gavà"]);
    assert_eq!(warnings(&found), ["guessed_encoding"]);
}

const UNITS: [&str; 3] = [
    r#"{"name": "Z\u00fcrich", "staff": 12, "loans": 1234.5}"#,
    r#"{"loans": "980.25", "staff": 7.0, "name": "Leeds"}"#,
    r#"{"name": " York", "staff": 31, "loans": 1.502e4}"#,
];

#[test]
fn json_in_its_usual_shapes_gives_the_same_table() {
    let array = assert_clean(format!("[\n{}\n]", UNITS.join(",\n\n")), &[]);
    assert_eq!((array.description.read_as.format, lines(&array)), (FileFormat::Json, vec![2, 4, 6]));
    let stream = assert_clean(UNITS.join("\r\n"), &[]);
    assert_eq!((stream.description.read_as.format, lines(&stream)), (FileFormat::Jsonl, vec![1, 2, 3]));
    assert_clean(format!("// export\n{{\"count\": 3, \"data\": [{}]}}", UNITS.join(",")), &[]);
    assert_clean(r#"[["name","staff","loans"],["Zürich",12,1234.5],["Leeds",7,980.25],["York",31,15020]]"#, &[]);
}

#[test]
fn json_may_lack_values_in_several_ways() {
    let found =
        table(r#"[{"id": 12345678901234567891, "x": null}, {"id": "\"NaN", "x": NaN}, {"y": -Infinity}, {"x": 1}]"#);
    assert_eq!(labels(&found, 0), ["12345678901234567891", "\"NaN", "", ""]);
    assert_eq!(found.description.columns[1].missing, 3);
    assert_eq!(found.cell(2, 2), Cell::Text("-Infinity"));
}

#[test]
fn faulty_json_is_refused_with_its_line() {
    assert_eq!(refusal("\n[{\"x\": 1},\n{\"x\": 2,}]", Code::UnreadableFile).errors[0].line, Some(3));
    assert_eq!(refusal("[{\"x\": 1},\n{\"x\": 2, \"x\": 3}]", Code::UnreadableFile).errors[0].line, Some(2));
    assert_eq!(refusal("[{\"x\": 1},\n7]", Code::UnsupportedFormat).errors[0].line, Some(2));
    refusal(r#"{"x": [1, 2], "y": [3, 4]}"#, Code::UnsupportedFormat);
    refusal(r#"{"total": 2, "columns": ["x", "y"], "rows": [[1, 3], [2, 4]]}"#, Code::UnsupportedFormat);
    refusal("[]", Code::NoRows);
}

#[test]
fn a_header_in_brackets_is_not_taken_for_json() {
    assert_eq!(names(&table("{I}staff,[O]loans\n1,2\n")), ["{I}staff", "[O]loans"]);
}

#[test]
fn packed_text_is_unpacked() {
    let packed = files::gzip(CLEAN.as_bytes());
    assert_eq!(assert_clean(&packed, &[]).description.read_as.compression.as_deref(), Some("gzip"));
    assert_clean(files::gzip(UNITS.join("\n").as_bytes()), &[]);
    assert_clean([files::gzip(&CLEAN.as_bytes()[..30]), files::gzip(&CLEAN.as_bytes()[30..])].concat(), &[]);
    assert_clean(files::zip(&[("a.csv", CLEAN.as_bytes()), ("__MACOSX/._a.csv", b"\0")]), &[]);
    refusal(&packed[..packed.len() - 10], Code::UnreadableFile);
    refusal(files::zip(&[("a.csv", CLEAN.as_bytes()), ("b.csv", CLEAN.as_bytes())]), Code::UnsupportedFormat);
}

#[test]
fn a_table_flattened_by_curl_names_the_cure() {
    for file in [CLEAN.replace('\n', ""), "1.5,2,3".repeat(5000)] {
        assert!(refusal(file, Code::FlattenedTable).detail.contains("--data-binary"));
    }
}

#[test]
fn files_that_hold_no_table_are_told_why() {
    refusal("", Code::EmptyFile);
    refusal("\u{feff} \r\n", Code::EmptyFile);
    refusal("name,x,y\n", Code::NoRows);
    refusal("name,x\na,12 km\n", Code::NoNumbers);
    for file in [&b"%PDF-1.7\n1 0 obj\n"[..], b"<html>\n<table>1,2", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x02"] {
        refusal(file, Code::UnsupportedFormat);
    }
}

#[test]
fn a_wrong_option_is_refused_by_name() {
    let wrong = [
        ("encoding", json!("klingon")),
        ("separator", json!("ab")),
        ("decimal", json!(";")),
        ("sheet", json!("Data")),
        ("header_row", json!(9)),
        ("first_row", json!(0)),
    ];
    for (field, value) in wrong {
        assert_eq!(try_with(CLEAN, json!({field: value})).unwrap_err().errors[0].field.as_deref(), Some(field));
    }
}
