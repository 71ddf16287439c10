use super::*;
use crate::parts::evidence::Header;
use crate::wording::numbers::Style;

fn awkward_table(rows: usize) -> ResultTable<'static> {
    let columns = vec![Header::new("unit", "Unit", Style::Name), Header::new("gain", "Gain in β", Style::Change)];
    let row = |at: usize| match at {
        0 => vec![Entry::text("[R&D] 5%_a|b\n<i>"), Entry::Number(-0.125)],
        _ => vec![Entry::text("=1+1"), Entry::Empty],
    };
    let mut table = ResultTable::of_rows("Gains #1", columns, (0..rows).map(row).collect()).with_note("In $.");
    table.overall = Some(vec![Entry::text("All"), Entry::Number(0.5)]);
    table
}

fn written(rows: usize, options: TableOptions) -> String {
    let mut bytes = Vec::new();
    write(&awkward_table(rows), "my_gains", &options, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn in_format(format: TableFormat) -> TableOptions {
    TableOptions { format: Some(format), ..TableOptions::default() }
}

#[test]
fn json_has_the_documented_shape_on_any_page() {
    let page = |offset| {
        let options = TableOptions { offset: Some(offset), limit: Some(1), ..TableOptions::default() };
        serde_json::from_str::<TablePage>(&written(2, options)).unwrap()
    };
    let first = page(0);
    assert_eq!((first.total, first.rows.len(), first.rows[0]["gain"].as_f64()), (2, 1, Some(-0.125)));
    assert_eq!(first.overall.unwrap()["gain"], 0.5);
    assert!(page(1).rows[0]["gain"].is_null() && page(2).rows.is_empty());
}

#[test]
fn csv_has_names_for_programs_and_on_request_labels_and_the_last_row_for_people() {
    let rows = "\"[R&D] 5%_a|b\n<i>\",-0.125\n'=1+1,\n";
    assert_eq!(written(2, in_format(TableFormat::Csv)), format!("unit,gain\n{rows}"));
    let as_shown = TableOptions { labels: Some(true), bom: Some(true), ..in_format(TableFormat::Csv) };
    assert_eq!(written(2, as_shown), format!("\u{feff}Unit,Gain in β\n{rows}All,0.5\n"));
}

#[test]
fn latex_prints_any_name_as_it_stands() {
    insta::assert_snapshot!(written(2, in_format(TableFormat::Tex)), @r"
    % \usepackage{booktabs}
    \begin{table}
    \centering
    \caption{Gains \#1}\label{tab:my-gains}
    \begin{tabular}{lr}
    \toprule
    Unit & Gain in $\beta$ \\
    \midrule
    {[}R\&D] 5\%\_a\textbar{}b \textless{}i\textgreater{} & $-$12.5\% \\
    =1+1 &  \\
    \midrule
    All & +50.0\% \\
    \bottomrule
    \end{tabular}
    \par\smallskip{\footnotesize In \$.\par}
    \end{table}
    ");
}

#[test]
fn latex_that_would_overflow_a_page_can_break_across_several() {
    let long = written(41, in_format(TableFormat::Tex));
    assert!(long.contains("\\endhead") && long.contains("\\end{longtable}") && !long.contains("{table}"), "{long}");
    assert!(written(41, TableOptions { limit: Some(40), ..in_format(TableFormat::Tex) }).contains("{table}"));
}

#[test]
fn markdown_takes_no_name_for_markup() {
    insta::assert_snapshot!(written(2, in_format(TableFormat::Md)), @r"
    **Gains #1**

    | Unit | Gain in β |
    |---|--:|
    | \[R\&D\] 5%\_a\|b \<i\> | −12.5% |
    | =1+1 |  |
    | All | +50.0% |

    In \$.
    ");
}
