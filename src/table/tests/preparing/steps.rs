//! The steps that change one table.

use super::*;

#[test]
fn missing_words_empty_cells_but_no_names_and_leave_a_column_of_numbers() {
    let file = "shop;x;y\nzu;k.A.;-999\n-999;K.A.;2\nCove;1.250;3,5\nDale;k.A.;zu\n";
    let found = prepared(file, json!({"missing_words": ["k.A.,zu", -999]}));
    assert_eq!(as_csv(&found), "shop,x,y\nzu,,\n-999,,2\nCove,1.250,3,5\nDale,,\n");
    assert_eq!(found.cell(1, 2), Cell::Number(1250.0));
    assert!(!warnings(&found).contains(&"not_a_number"));
}

#[test]
fn a_cell_is_corrected_by_name_or_by_row() {
    let set = json!([{"id": "Bay", "column": "x", "value": "4,5"}, {"row": 1, "column": 3, "value": null}, {"row": 1, "column": "shop", "value": "Oak"}]);
    let found = prepared("shop,x,y\nAsh,1,2\nBay,closed,4\n", json!({"set": set}));
    assert_eq!((as_csv(&found).as_str(), warnings(&found)), ("shop,x,y\nOak,1,\nBay,4.5,4\n", vec![]));
    for (cell, reason) in [
        (json!({"id": "Ash", "column": "staff", "value": 1}), "in rows 1 and 3"),
        (json!({"id": "Bey", "column": "staff", "value": 1}), "Did you mean \"Bay\""),
        (json!({"row": 5, "column": "staff", "value": 1}), "from 1 to 4"),
        (json!({"column": "staff", "value": 1}), "`id` or its `row`"),
        (json!({"row": 1, "column": "staff"}), "value"),
        (json!({"row": 1, "column": "staf", "value": 1}), "Did you mean \"staff\""),
        (json!(["row=1,column=staff,value=1", "row=1,column=staff,value=2"]), "twice"),
    ] {
        let detail = refused(PANEL, json!({"set": cell}));
        assert!(detail.contains(reason), "{detail}");
    }
}

#[test]
fn tests_are_all_passed_but_for_alternatives() {
    let kept = |tests: Value| lines(&prepared(PANEL, json!({"where": tests})));
    assert_eq!(kept(json!(["area=n", "sales>=12"])), [4]);
    assert_eq!(kept(json!(["staff=2", "staff=8"])), [2, 5]);
    assert_eq!(kept(json!(["staff>2", "staff<8"])), [3, 4]);
    assert_eq!(kept(json!(["shop!=Ash", "`year` == 2021"])), [5]);
    assert!(refused(PANEL, json!({"where": "area=North"})).contains("has values such as \"N\", \"S\""));
    assert!(refused(PANEL, json!({"where": "staff>many"})).contains("Give a number"));
    assert!(message(&prepared(PANEL, json!({"where": ["area=N", "area=Z"]})), "unmet_test").contains("area = Z"));
}

#[test]
fn a_row_that_cannot_be_tested_is_never_dropped_in_silence() {
    let file = "shop,year,beds,area\nAsh,1,30,N\nBay,1,,NA\nCove,2,3O,S\nDale,1,40,\n";
    let found = prepared(file, json!({"where": ["beds>=20", "year=1"]}));
    assert_eq!(message(&found, "untested_rows"), "1 row with no value in \"beds\" was left out: \"Bay\" (line 3).");
    assert!(refused(file, json!({"where": "beds>=20"})).contains("line 4 has \"3O\""));
    let kept = |test: &str| lines(&prepared(file, json!({"where": test})));
    assert_eq!(
        [kept("area="), kept("area!="), kept("area=NA"), kept("beds=3O")],
        [vec![3, 5], vec![2, 4], vec![3], vec![4]]
    );
}

#[test]
fn groups_keep_their_order_and_the_text_that_they_share() {
    let file = "shop,note,area,zip,x\nBay,a,S,01,0.1\nAsh,b,N,02,2\nBay,c,S,01,0.1\nAsh,d,,02,4\nBay,e,S,01,0.1\n";
    let found = prepared(file, json!({"average_by": "shop"}));
    assert_eq!(as_csv(&found), "shop,area,zip,x\nBay,S,01,0.1\nAsh,N,02,3\n");
    assert!(message(&found, "skipped_columns").contains("\"note\""));
    assert_eq!(found.row_origin(1).to_string(), "line 3 with the rest of its group");
    let by_year = prepared(PANEL, json!({"total_by": "year"}));
    assert_eq!((as_csv(&by_year).as_str(), by_year.id), ("year,staff,sales\n2020,6,22\n2021,12,50\n", Some(0)));
}

#[test]
fn a_gap_leaves_a_mean_of_the_rest_and_no_total_and_a_word_stays() {
    let file = "shop,x,y\nAsh,2,1\nAsh,,oops\nBay,4,1\nBay,6,3\n";
    for (option, expected) in
        [("average_by", "shop,x,y\nAsh,2,oops\nBay,5,2\n"), ("total_by", "shop,x,y\nAsh,,oops\nBay,10,4\n")]
    {
        let found = prepared(file, json!({option: "shop"}));
        assert_eq!(as_csv(&found), expected);
        assert!(message(&found, "incomplete_groups").contains("column \"x\" for \"Ash\""));
    }
    assert!(refused(file, json!({"average_by": "shop", "total_by": "shop"})).contains("not both"));
}

#[test]
fn a_slip_or_a_gap_in_a_key_is_pointed_out() {
    let doubt = |name: &str| {
        let found = prepared(&format!("shop,x\nAsh 1,1\nAsh 2,1\n{name},2\n"), json!({"average_by": "shop"}));
        warnings(&found).contains(&"doubtful_groups")
    };
    assert_eq!(
        ["ASH 1", "Ash1.", "Ａｓｈ 1", "", "Ash 1", "Ash 12"].map(doubt),
        [true, true, true, true, false, false]
    );
}
