//! Number formats, missing values and stray words.

use super::*;

/// A file whose second column has these cells.
fn column(cells: &[&str]) -> String {
    cells.iter().enumerate().fold("name;x;y\n".into(), |file, (row, cell)| format!("{file}u{row};{cell};1\n"))
}

#[test]
fn numbers_are_read_as_spreadsheets_show_them() {
    let cases = [
        ("+5", 5.),
        (".5", 0.5),
        ("5.", 5.),
        ("1e3", 1000.),
        ("1,5E-03", 0.0015),
        ("0.30000000000000004", 0.30000000000000004),
        ("9007199254740993", 9007199254740992.),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1.234.567", 1234567.),
        ("12,34,567", 1234567.),
        ("1\u{202f}234,5", 1234.5),
        ("1’234.5", 1234.5),
        ("1 234", 1234.),
        ("-$1,234.50", -1234.5),
        ("$ (5)", -5.),
        ("(€5)", -5.),
        ("12,5 €", 12.5),
        ("EUR 7", 7.),
        ("R$ 7", 7.),
        ("5-", -5.),
        ("\u{2212}5", -5.),
        ("１２．５", 12.5),
        ("1.1%", 0.011),
        ("12,5 %", 0.125),
    ];
    for (text, value) in cases {
        assert_eq!(table(column(&[text])).numbers(1).as_deref(), Ok(&[value][..]), "{text}");
    }
}

#[test]
fn text_that_only_resembles_a_number_is_refused_with_its_line() {
    let words = [
        "inf",
        "-Infinity",
        "1e999",
        "1e",
        "e5",
        "0x1F",
        "1_000",
        "1.2.3",
        "31.01.2024",
        "2024-01",
        "1,23,4",
        "1 2",
        "--5",
        "-5-",
        "5,",
        "<5",
        "12 km",
        "EUR7",
        "½",
        "#DIV/0!",
        "TRUE",
        "$5%",
        "O",
    ];
    for word in words {
        let found = table(column(&["1", word, "3"]));
        assert_eq!((found.cell(1, 1), warnings(&found)), (Cell::Text(word), vec!["not_a_number"]));
        let problem = found.numbers(1).unwrap_err();
        assert_eq!(problem.code, Code::NotANumber);
        assert_eq!((problem.errors[0].line, problem.errors[0].column.as_deref()), (Some(3), Some("x")));
        assert!(found.numbers(2).is_ok());
    }
}

#[test]
fn an_input_of_words_alone_is_reported_too() {
    assert_eq!(warnings(&table("name,x1,y1\na,12 km,2\n")), ["not_a_number"]);
}

#[test]
fn the_usual_markers_are_missing_values() {
    for marker in ["", "NA", "n/a", "#N/A", "NaN", "null", "-", "—", "?", ".", "$ -"] {
        let found = table(column(&["1", marker, "3"]));
        assert_eq!((found.cell(1, 1), found.label(1, 1).as_ref()), (Cell::Missing, ""), "{marker}");
        assert!(found.numbers(1).unwrap()[1].is_nan());
        assert_eq!((found.description.columns[1].missing, warnings(&found)), (1, vec![]));
    }
}

#[test]
fn one_cell_anywhere_in_a_column_settles_its_decimal_mark() {
    let cases =
        [("1.234", "2,5", 1234.), ("1.234", "2.5", 1.234), ("1,234", "2,5", 1.234), ("1,234", "1,000,000", 1234.)];
    for (doubtful, telling, value) in cases {
        let found = table(column(&[&[doubtful; 700][..], &[telling]].concat()));
        assert_eq!((found.numbers(1).unwrap()[0], warnings(&found)), (value, vec![]), "{doubtful} {telling}");
    }
}

#[test]
fn other_columns_settle_the_mark_when_they_agree() {
    let thousands = table("n;x;y\na;1.234;2,5\nb;987;3\n");
    assert_eq!((thousands.numbers(1).unwrap(), warnings(&thousands)), (&[1234., 987.][..], vec!["guessed_decimal"]));
    assert_eq!(thousands.description.read_as.decimal, ",");
    assert_eq!(table("n,x,y\na,\"5,378\",\"1,234,567\"\n").numbers(1).unwrap(), [5378.]);
    refusal("n;x;y;z\na;1.234;2,5;2.5\n", Code::AmbiguousNumber);
}

#[test]
fn three_decimals_beside_whole_numbers_are_reported_as_a_guess() {
    assert_eq!(warnings(&table("n;x;y\na;25.110;2.5\nb;426;3\n")), ["guessed_decimal"]);
    // Opposite readings share one warning.
    assert_eq!(warnings(&table("n;x;y;z\na;25.110;2.5;5,378\nb;426;3;7\n")), ["guessed_decimal"]);
    assert!(warnings(&table("n;x;y\na;25.110;2.5\nb;426.000;3\n")).is_empty());
}

#[test]
fn a_mark_that_nothing_settles_is_refused_until_it_is_given() {
    for (file, with_point, with_comma) in
        [("n;x\na;1.234\n", 1.234, 1234.), ("n\tx\na\t1,234\n", 1234., 1.234), ("n;x\na;1,234\n", 1234., 1.234)]
    {
        let place = &refusal(file, Code::AmbiguousNumber).errors[0];
        assert_eq!((place.field.as_deref(), place.line), (Some("decimal"), Some(2)));
        assert_eq!(table_with(file, json!({"decimal": "."})).numbers(1).unwrap(), [with_point]);
        assert_eq!(table_with(file, json!({"decimal": "comma"})).numbers(1).unwrap(), [with_comma]);
    }
}

#[test]
fn thousands_are_guessed_aloud_between_commas_or_beside_whole_hundreds() {
    let cases = [
        ("n,x\na,\"1,780\"\nb,\"2,345\"\n", [1780., 2345.], "."),
        ("n;x\na;1.780\nb;950\n", [1780., 950.], ","),
        ("n\tx\na\t$1,780\nb\t$950\n", [1780., 950.], "."),
    ];
    for (file, values, mark) in cases {
        let found = table(file);
        assert_eq!((found.numbers(1).unwrap(), warnings(&found)), (&values[..], vec!["guessed_decimal"]), "{file}");
        assert_eq!(found.description.read_as.decimal, mark);
    }
    for cells in [&["1.781", "950"][..], &["1.780", "0"], &["1.780", "2"], &["1.780", "950", "1200"]] {
        refusal(column(cells), Code::AmbiguousNumber);
    }
    refusal("n,x\na,\"1,780\"\nb,1200\n", Code::AmbiguousNumber);
}

#[test]
fn a_point_is_decimal_in_the_formats_that_programs_write() {
    for file in ["n,x\na,1.234\n", "n x\na 1.234\n", r#"[{"n": "a", "x": "1.234"}]"#] {
        assert_eq!((table(file).numbers(1).unwrap(), warnings(&table(file))), (&[1.234][..], vec!["guessed_decimal"]));
    }
}

#[test]
fn a_cell_with_the_other_mark_than_its_column_is_not_guessed_at() {
    assert_eq!(table(column(&["1,5", "2.5", "3,5"])).numbers(1).unwrap_err().errors[0].line, Some(3));
    let told = table_with(column(&["1,5", "2"]), json!({"decimal": "point"}));
    assert_eq!(told.numbers(1).unwrap_err().errors[0].line, Some(2));
}

#[test]
fn a_column_that_disagrees_with_another_is_reported() {
    assert_eq!(warnings(&table("n;x;y\na;1.234;2,5\nb;12.5;3,5\n")), ["mixed_decimals"]);
}

#[test]
fn percentages_and_mixed_units_are_reported() {
    assert_eq!(warnings(&table(column(&["5%", "0", "7%"]))), ["percentages"]);
    assert_eq!(warnings(&table(column(&["5%", "7"]))), ["mixed_units"]);
    assert_eq!(warnings(&table(column(&["$5", "€7"]))), ["mixed_units"]);
    assert!(warnings(&table(column(&["$5", "$7"]))).is_empty());
}

#[test]
fn names_that_look_like_numbers_keep_their_text() {
    let spellings =
        ["007", "7", "1.10", "1.1", "12345678901234567890", "12345678901234567891", "12E3", "-0", "(1)", "2020.0"];
    assert_eq!(labels(&table(column(&spellings)), 1), spellings);
    assert_eq!(labels(&table(column(&["1,10", "1,1", "1.100"])), 1), ["1,10", "1,1", "1.100"]);
    assert_eq!(labels(&table("country,x\nNA,1\nZA,2\n"), 0), ["NA", "ZA"]);
}
