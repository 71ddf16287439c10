//! Finding the header and the units among titles, captions and notes.

use super::*;

#[test]
fn titles_captions_and_notes_are_left_out_aloud() {
    let (header, units) = CLEAN.split_once('\n').unwrap();
    let files = [
        format!("Branches in 2024\n\n{CLEAN}"),
        format!("Report,,\nYear,2024,\nExported by,Ann,\n{CLEAN}"),
        format!("Exported,2024,12\n{CLEAN}"),
        format!(",Resources,Results\n{CLEAN}"),
        format!("{header}\n,(FTE),(EUR)\n{units}"),
        format!("{header}\ntext,FTE,EUR\n{units}"),
        format!("{header}\n,FTE,$000\n{units}"),
        format!("{header}\n,(000),£000\n{units}"),
        format!("{header}\nmeasured in,100 h,1000 EUR\n{units}"),
        format!("{header}\nmeasured in,1000 EUR,\"€1,000\"\n{units}"),
        format!("{header}\n,-,-\n{units}"),
        format!("{CLEAN}Figures are provisional\n"),
        format!("{CLEAN},,\nFigures are provisional,,\n"),
        format!("{CLEAN}Source: annual report,,\n"),
        format!("The branches, as of 2024\n{}# made in 2024\n", CLEAN.replace(',', " ")),
    ];
    for file in files {
        assert_clean(&file, &["skipped_rows"]);
    }
}

#[test]
fn a_first_unit_with_no_plain_number_is_kept_and_reported() {
    for first in ["A,12 km,5 t", "A,<10,<1"] {
        let found = table(format!("name,x1,y1\n{first}\nB,2,6\nC,3,7\nD,1,1\n"));
        assert_eq!((lines(&found), warnings(&found)), (vec![2, 3, 4, 5], vec!["not_a_number"]), "{first}");
    }
    assert_eq!(table("name,x1\nA,1000 EUR\nB,250 EUR\n").numbers(1).unwrap(), [1000., 250.]);
    // Accountants put the sign on the first row alone.
    assert_eq!(table("name,x1\nA,$10.00\nB,2.50\n").numbers(1).unwrap(), [10., 2.5]);
}

#[test]
fn a_year_in_a_title_does_not_decide_the_separator() {
    let found = table("Branches of 2024\n\nname\tstaff\trent\nOld Town\t7\t\n");
    assert_eq!(cells(&found), [[Cell::Text("Old Town"), Cell::Number(7.), Cell::Missing]]);
}

#[test]
fn a_markdown_table_is_read() {
    let file = CLEAN.replace(',', " | ").replacen('\n', "\n--- | --: | --:\n", 1);
    assert_clean(file, &["skipped_rows"]);
}

#[test]
fn a_file_without_a_header_keeps_its_first_row() {
    for file in
        ["1,2\n3,4\n", "A,2\nB,4\n", "2001,2\n2002,4\n", "  1  2\n  3  4\n", "NA,2\n3,4\n", "DMU 1\t2\nDMU 2\t4\n"]
    {
        let found = table(file);
        assert_eq!((names(&found), warnings(&found)), (vec!["c1", "c2"], vec!["no_header"]), "{file}");
        assert_eq!(found.numbers(1).unwrap(), [2., 4.]);
    }
}

#[test]
fn years_and_counters_can_be_headers() {
    for header in ["bank,2019,2020", "bank,staff,2020", "dmu,1,2", "0,1,2"] {
        let found = table(format!("{header}\n7,1.5,2\n8,3,4\n"));
        assert_eq!((names(&found).join(","), warnings(&found)), (header.into(), vec!["numeric_header"]));
    }
}

#[test]
fn a_first_unit_with_gaps_or_a_stray_word_is_still_a_unit() {
    for first in ["a,,", "a,NA,NA", "a,,2", "a,oops,2"] {
        assert_eq!(labels(&table(format!("n,x,y\n{first}\nb,3,4\nc,5,6\n")), 0), ["a", "b", "c"], "{first}");
    }
}

#[test]
fn a_nameless_row_above_or_below_named_units_is_reported() {
    let (header, units) = CLEAN.split_once('\n').unwrap();
    for file in [format!("{header}\n,(1),(2)\n{units}"), format!("{CLEAN},2.5,3.5\n")] {
        assert_eq!(warnings(&table(&file)), ["unnamed_row"], "{file}");
    }
}

const MERGED_HEADER: &str = "Summary,,,,\n,Staff,,Papers,\n,No.,%,No.,%\nAll,10,100,4,100\nA,6,60,1,25\nB,4,40,3,75\n";

#[test]
fn a_header_of_merged_cells_is_refused_with_the_options_that_settle_it() {
    let detail = refusal(MERGED_HEADER, Code::AmbiguousHeader).detail;
    assert!(["lines 2 to 3", "`header_row`", "`first_row`"].iter().all(|part| detail.contains(part)), "{detail}");

    let by_position = table_with(MERGED_HEADER, json!({"header_row": 0, "first_row": 5}));
    assert_eq!((names(&by_position)[1], lines(&by_position), warnings(&by_position)), ("c2", vec![5, 6], vec![]));
    let by_line = table_with(MERGED_HEADER, json!({"header_row": 2, "first_row": 5, "last_row": 5}));
    assert_eq!((names(&by_line), lines(&by_line)), (vec!["c1", "Staff", "c3", "Papers", "c5"], vec![5]));
}

#[test]
fn first_row_may_lie_far_below_the_header() {
    let file = format!("x,y\n{}", "1,2\n".repeat(1000));
    for options in [json!({"first_row": 900}), json!({"header_row": 1, "first_row": 900})] {
        let found = table_with(&file, options);
        assert_eq!((names(&found), found.description.rows), (vec!["x", "y"], 102));
    }
}

#[test]
fn cells_that_have_shifted_are_refused_with_their_line() {
    let files = [
        "n,x,y\na,1,2\nb,1,234,5\n",
        "n,x,y,\na,1,2,\nb,1,234,5,\n",
        "n,x\n\na,1,5\nb,2,5\n",
        "1,2\n3,4\n5,6,7\n",
        "n x y\na 1 2\nNew York 3 4\nb 5 6\n",
        "n x y\na 1 2\nb 3\nc 5 6\n",
    ];
    for file in files {
        assert_eq!(refusal(file, Code::RaggedRow).errors[0].line, Some(3), "{file}");
    }
}

#[test]
fn a_short_row_lacks_its_last_values_and_is_reported() {
    let found = table("n,x,y\na,1,2\nb,3\nc,5,6\n");
    assert_eq!((found.cell(2, 1), warnings(&found)), (Cell::Missing, vec!["uneven_rows"]));
}

#[test]
fn headers_from_r_and_numpy_are_lined_up_with_their_columns() {
    let from_r = table("\"x\" \"y\"\n\"a\" 1 2\n\"b\" 3 4\n");
    assert_eq!((names(&from_r), from_r.description.id_column.as_deref()), (vec!["c1", "x", "y"], Some("c1")));
    assert_eq!(names(&table("# x y\n1 2\n3 4\n")), ["x", "y"]);
}

#[test]
fn a_header_that_is_short_for_another_reason_is_not_shifted() {
    for file in [";x;y\n1;5;6;7\n2;5;6;7\n", "n;x;y\na;5;;7\nb;5;;7\n", "name;x\na;5;6\nb;5;6\n"] {
        refusal(file, Code::RaggedRow);
    }
}

#[test]
fn every_column_gets_a_name_of_its_own() {
    let found = table("n,x,x,,x (2),,empty\na,1,2,3,4,,\n");
    assert_eq!(names(&found), ["n", "x", "x (3)", "c4", "x (2)", "empty"]);
    assert_eq!(warnings(&found), ["empty_columns", "renamed_columns"]);
}

#[test]
fn a_total_is_kept_and_reported_by_its_name_or_its_values() {
    for total in ["Grand total,1,1", ",50,17234.75"] {
        let file = format!("{CLEAN}{total}\n");
        assert_eq!((table(&file).description.rows, warnings(&table(&file))), (4, vec!["total_row"]));
        assert_eq!(cells(&table_with(&file, json!({"last_row": 4}))), cells(&table(CLEAN)));
    }
}

#[test]
fn repeated_names_are_reported_unless_periods_tell_them_apart() {
    let message = &table("name,x\na,1\nb,2\na,3\n").description.warnings[0].message;
    assert!(message.starts_with("The name \"a\" on line 2 is repeated on line 4."), "{message}");
    assert!(warnings(&table("name,year,x\na,2020,1\na,2021,3\n")).is_empty());
}
