//! Units in columns, wide panels, blocks and stacked panels, and the suggestions that lead to them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::files::{sheet, xlsx};
use super::*;

const PANEL: &str = "firm,staff,sales,period\nAlder,4,5,2020\nBirch,7,6,2020\nAlder,8,14,2021\nBirch,10,9,2021\n";
const SHOPS: &str = "shop,staff,cost\nA,4,3000\nB,7,3500\nC,8,1900\nD,4,2400\nE,2,4100\n";

#[track_caller]
fn with_layout(file: impl AsRef<[u8]>, layout: &str) -> Table {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    try_with(file, json!({"layout": layout})).unwrap_or_else(|problem| panic!("{shown}\n{problem}"))
}

/// The layout that reading a file without one suggests, in its description or in its refusal.
fn suggested(file: impl AsRef<[u8]>) -> Option<String> {
    let advice = match try_with(file, json!({})) {
        Ok(found) => {
            let layout = json!(found.description.read_as.suggested_layout?.layout);
            assert!(message(&found, "likely_layout").contains(layout.as_str().unwrap()));
            message(&found, "likely_layout").to_owned()
        }
        Err(problem) => problem.errors.into_iter().find(|place| place.field.as_deref() == Some("layout"))?.message,
    };
    Some(advice.split("`layout: ").nth(1)?.split('`').next()?.into())
}

#[test]
fn units_in_columns_are_suggested_and_transposed() {
    let rows = "staff,4,7,8,4,2\ncost,3000,3500,1900,2400,4100\n";
    for file in [
        format!("shop,A,B,C,D,E\n{rows}"),
        format!("Shops in 2024\n\nshop,A,B,C,D,E\n{rows}\nSource: survey\n"),
        format!("shop,A,B,C,D,E\n{rows}").replace(',', " "),
    ] {
        assert_eq!((as_csv(&with_layout(&file, "columns")), suggested(&file)), (SHOPS.into(), Some("columns".into())));
    }
    assert_eq!(suggested(",DMU1,DMU2,DMU3\nstaff,4,7,8\nrent,3,3,1\nsales,5,6,4\n").as_deref(), Some("columns"));
    let from_r = with_layout(format!("A B C D E\n{}", rows.replace(',', " ")), "columns");
    assert_eq!(as_csv(&from_r), SHOPS.replace("shop", "c1"));
    assert_eq!(as_csv(&with_layout("1,2,3\n4,5,6\n", "columns")), "c1,c2\n1,4\n2,5\n3,6\n");
    // The decimal mark is settled for each variable, which here is a row.
    assert_eq!(with_layout("n;A;B\nx;1,234;2,5\n", "columns").numbers(1).unwrap(), [1.234, 2.5]);
    let shifted = try_with("n,A,B\nx,1,234,5\ny,1,2\n", json!({"layout": "columns"})).unwrap_err();
    assert_eq!((shifted.code, shifted.errors[0].line), (Code::RaggedRow, Some(2)));
}

#[test]
fn headings_beside_or_between_transposed_variables_give_their_roles() {
    for file in [
        "shop,A,B\nInputs,,\nstaff,1,2\nrent,3,4\nOutputs,,\nsales,5,6\n",
        ",shop,A,B\nInputs,staff,1,2\n,rent,3,4\nOutputs,sales,5,6\n",
    ] {
        let found = with_layout(file, "columns").description;
        assert_eq!(json!([found.inputs, found.outputs]), json!([["staff", "rent"], ["sales"]]), "{file}");
    }
}

#[test]
fn a_wide_panel_is_read_however_its_headers_join_variable_and_year() {
    let rows = "Alder,4,5,8,14\nBirch,7,6,10,9\n";
    for pattern in ["V#", "V_#", "# V", "V.#", "V (#)", "#_V", "X#.V", "V FY#", "#年V"] {
        let name = |variable, year| pattern.replace('V', variable).replace('#', year);
        let header = ["2020", "2021"].map(|year| format!("{},{}", name("staff", year), name("sales", year)));
        let file = format!("firm,{}\n{rows}", header.join(","));
        assert_eq!((as_csv(&with_layout(&file, "wide")), suggested(&file)), (PANEL.into(), Some("wide".into())));
    }
    for file in [
        format!(",2020,,2021,\nfirm,staff,sales,staff,sales\n{rows}"),
        format!("Firms\nfirm,Year 2020,Year 2020,Year 2021,Year 2021\n,staff,sales,staff,sales\n{rows}"),
        "firm,staff,,sales,\n,2020,2021,2020,2021\nAlder,4,8,5,14\nBirch,7,10,6,9\n".into(),
        "2020,,,,2021,,\nfirm,staff,sales,,firm,staff,sales\nAlder,4,5,,Alder,8,14\nBirch,7,6,,Birch,10,9\n".into(),
    ] {
        assert_eq!((as_csv(&with_layout(&file, "wide")), suggested(&file)), (PANEL.into(), Some("wide".into())));
    }
}

#[test]
fn a_wide_panel_keeps_constants_roles_and_gaps() {
    let found = with_layout("firm,area2010,x12020,x12021,y1_2021,y1_2022\nAlder,9,1,2,3,4\n", "wide");
    let expected = "firm,area2010,x1,y1,period\nAlder,9,1,,2020\nAlder,9,2,3,2021\nAlder,9,,4,2022\n";
    assert_eq!((as_csv(&found).as_str(), warnings(&found)), (expected, vec!["uneven_periods", "unmarked_columns"]));
    assert_eq!(json!([found.description.inputs, found.description.outputs]), json!([["x1"], ["y1"]]));
    assert_eq!(as_csv(&with_layout("x_t1,x_t2,y_t1,y_t2\n1,2,3,4\n", "wide")), "x,y,unit,period\n1,3,1,t1\n2,4,1,t2\n");
    assert_eq!(labels(&with_layout("n,x 2020-21,x 2019-20\na,1,2\n", "wide"), 2), ["2019-20", "2020-21"]);
}

#[test]
fn blocks_are_found_under_labels_and_repeated_headers() {
    let (header, first, second) = ("firm,staff,sales\n", "Alder,4,5\nBirch,7,6\n", "Alder,8,14\nBirch,10,9\n");
    let files = [
        format!("2020\n{header}{first}\n2021\n{header}{second}"),
        format!("{header}2020,,\n{first}2021,,\n{second}"),
        format!(
            "Firms\n\nTable 1: data for 2020\n{header}{first}Source: census of 2019\n\nTable 2: data for 2021\n{header}{second}"
        ),
        format!("Year,2020\n{header}{first}Year,2021\n{header}{second}"),
        format!("2020\n{header}{first}2021\nfirm,sales,staff\nAlder,14,8\nBirch,9,10\n"),
        format!("firm,staff2020,sales2020\n{first}firm,staff2021,sales2021\n{second}"),
        format!("2020,staff,sales\n{first}\n2021,staff,sales\n{second}"),
        "year,firm,staff,sales\n2020,Alder,4,5\n,Birch,7,6\n2021,Alder,8,14\n,Birch,10,9\n".into(),
    ];
    for text in files {
        let expected = if text.starts_with("2020,") { PANEL.replace("firm", "unit") } else { PANEL.into() };
        for file in [text.clone().into_bytes(), xlsx([sheet("Data", &text)])] {
            assert_eq!(as_csv(&with_layout(&file, "blocks")), expected, "{text}");
            assert_eq!(suggested(&file).as_deref(), Some("blocks"), "{text}");
        }
    }
    for file in [format!("{header}{first}{header}{second}"), format!("{header}{first}\n{second}")] {
        let found = with_layout(file, "blocks");
        assert_eq!((labels(&found, 3).concat(), warnings(&found)), ("1122".into(), vec!["numbered_periods"]));
    }
    let worded = with_layout(format!("{header}Before,,\n{first}After,,\n{second}"), "blocks");
    assert_eq!(labels(&worded, 3), ["Before", "Before", "After", "After"]);
}

#[test]
fn a_unit_without_values_does_not_begin_a_block() {
    let found = with_layout("firm,x,y\n2020,,\nA,1,2\nB,3,4\nC,5,6\n2021,,\nA,1,2\nB,,\nC,5,6\n", "blocks");
    assert_eq!((labels(&found, 0).concat(), lines(&found)), ("ABCABC".into(), vec![3, 4, 5, 7, 8, 9]));
}

#[test]
fn a_sheet_for_each_period_is_suggested_and_joined_by_header() {
    let file = xlsx([
        sheet("Notes", "Read me\n"),
        sheet("Data 2020", "firm,staff,sales\nAlder,4,5\nBirch,7,6\n"),
        sheet("Data 2021", "\n,Firms,Sales,Staff\n,Alder,14,8\n,Birch,9,10\n"),
        sheet("Mean", "firm,staff,sales\nAlder,6,9\nBirch,8,7\n"),
    ]);
    let found = with_layout(&file, "blocks");
    assert_eq!((as_csv(&found), suggested(&file)), (PANEL.into(), Some("blocks".into())));
    assert!(message(&found, "other_sheets").contains("without \"Mean\""));
}

#[test]
fn a_stacked_panel_gets_units_and_periods() {
    let found = table_with("5 4\n6 7\n14 8\n9 10\n", json!({"layout": "stacked", "periods": 2}));
    assert_eq!(as_csv(&found), "c1,c2,unit,period\n5,4,1,1\n6,7,2,1\n14,8,1,2\n9,10,2,2\n");
    assert_eq!((found.description.id_column.as_deref(), warnings(&found)), (Some("unit"), vec!["no_header"]));

    let sizes = [10, 400, 35, 900, 60, 7];
    let row = |growth: i32| sizes.map(|size| format!("{} {}\n", size * growth, size * (growth + 5))).concat();
    let found = table([20, 21, 23].map(row).concat());
    assert_eq!(json!(found.description.read_as.suggested_layout), json!({"layout": "stacked", "periods": 3}));
    assert!(message(&table("5 4\n6 7\n"), "no_header").contains("`layout: stacked`"));
}

#[test]
fn a_layout_that_does_not_fit_is_refused_by_its_option() {
    let cases = [
        (json!({"layout": "wide"}), "layout"),
        (json!({"layout": "blocks"}), "layout"),
        (json!({"layout": "stacked"}), "periods"),
        (json!({"layout": "stacked", "periods": 2}), "periods"),
        (json!({"layout": "stacked", "periods": 0}), "periods"),
        (json!({"periods": 3}), "periods"),
    ];
    for (options, field) in cases {
        assert_eq!(try_with(CLEAN, options).unwrap_err().errors[0].field.as_deref(), Some(field));
    }
    assert!(
        try_with("n,x2020,X_2020,x2021\na,1,2,3\n", json!({"layout": "wide"})).unwrap_err().detail.contains("both")
    );
}

#[test]
fn ordinary_tables_get_no_suggestion_and_rows_silences_one() {
    let few_units = "n,staff,cost,share,area,loans,rate\nA,4,3000,0.2,90,51000,0.03\nB,7,3500,0.3,120,64000,0.04\n";
    for file in
        [CLEAN, PANEL, SHOPS, few_units, "n,x,y\na,1,2\nb,3,4\nn,x,y\nc,1,2\nd,5,6\n", "n,x,y2020,y2021\na,1,2,3\n"]
    {
        assert_eq!(suggested(file), None, "{file}");
    }
    assert!(warnings(&with_layout("n,x2020,x2021,y2020,y2021\na,1,2,3,4\n", "rows")).is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The values include some that look like years.
    #[test]
    fn a_panel_has_the_same_values_in_every_layout(
        (units, values) in (2..6usize, 2..5usize).prop_flat_map(|(units, periods)| {
            (Just(units), proptest::collection::vec([1..3000u32, 1..3000u32], units * periods))
        }),
    ) {
        let years = || (2001..).zip(values.chunks(units));
        let pair = |[staff, sales]: &[u32; 2]| format!(",{staff},{sales}");
        let block = |rows: &[[u32; 2]]| (0..).zip(rows).map(|(unit, row)| format!("u{unit}{}\n", pair(row))).collect::<String>();
        let blocks: String = years().map(|(year, rows)| format!("{year}\nfirm,staff,sales\n{}", block(rows))).collect();
        let header: String = years().map(|(year, _)| format!(",staff{year},sales{year}")).collect();
        let line = |unit: usize| format!("u{unit}{}\n", years().map(|(_, rows)| pair(&rows[unit])).collect::<String>());
        let wide = format!("firm{header}\n{}", (0..units).map(line).collect::<String>());

        let long = years().map(|(year, rows)| block(rows).replace('\n', &format!(",{year}\n")));
        let expected = format!("firm,staff,sales,period\n{}", long.collect::<String>());
        prop_assert_eq!(as_csv(&with_layout(blocks, "blocks")), &*expected);
        prop_assert_eq!(as_csv(&with_layout(wide, "wide")), expected);
    }
}
