//! Stacking and joining.

use proptest::prelude::*;

use super::*;

#[test]
fn files_are_stacked_by_header_and_say_where_each_row_came_from() {
    let files = [
        ("shops 2020.csv", "Shop,Staff 2020,y\nAsh,1,2\n"),
        ("shops 2021.csv", "y;Store;staff 2021;z\n4,5;Bay;oops;9\n6;Cove;7;9\n"),
    ];
    let found = combined(&files, json!({"combine": "rows"}));
    assert_eq!(as_csv(&found), "Shop,Staff,y,z,source\nAsh,1,2,,2020\nBay,oops,4.5,9,2021\nCove,7,6,9,2021\n");
    assert!(message(&found, "uneven_files").contains("column \"z\" is not in \"shops 2020.csv\""));
    let problem = found.numbers(1).unwrap_err();
    assert!(problem.detail.contains("line 2 of \"shops 2021.csv\" has \"oops\""), "{problem}");
    assert_eq!((problem.errors[0].file.as_deref(), problem.errors[0].row), (Some("shops 2021.csv"), Some(2)));
}

#[test]
fn files_without_different_years_go_by_their_names() {
    let file = "shop,x\nAsh,1\nBay,2\n";
    let found = combined(
        &[("north 2020.csv", file), ("south 2020.csv", file), ("south 2020.csv", file)],
        json!({"combine": "rows"}),
    );
    assert_eq!(
        labels(&found, 2)[1..].iter().step_by(2).collect::<Vec<_>>(),
        ["north 2020.csv", "south 2020.csv", "south 2020.csv (2)"]
    );
    assert_eq!((found.id, warnings(&found)), (Some(0), vec![]));
}

#[test]
fn each_files_faults_are_told_with_its_name() {
    let (plain, totalled) = ("shop,x,y\nAsh,1,2\n", "Title\nshop,x,y\nBay,1,2\nCove,2,3\nDale,3,4\n,6,9\n");
    let found = combined(&[("a", totalled), ("b", totalled), ("c", plain)], json!({"combine": "rows"}));
    assert!(message(&found, "skipped_rows").starts_with("In \"a\" (and 1 more file): Line 1"));
    assert!(message(&found, "total_row").starts_with("Line 6 of \"a\" (and 1 more line)"));
    let refusal = |files: &[(&str, &str)], options| try_combined(files, options).unwrap_err().detail;
    assert!(
        refusal(&[("a", plain), ("b", "shop,x\nAsh,1,2,3\nBay,4\nCove,5\n")], json!({"combine": "rows"}))
            .starts_with("In \"b\": Line 2")
    );
    assert!(refusal(&[("a", plain), ("b", plain)], json!({})).contains("set `combine`"));
}

#[test]
fn a_join_keeps_and_names_the_rows_with_no_match() {
    let files = [
        ("in", "shop,area,x1\nAsh,N,1\nBay,S,2\nCove,S,3\n"),
        ("out", "name,y1,area\nDale,7,W\nBay,oops,S\nAsh,5,N\n"),
    ];
    let found = combined(&files, json!({"combine": "columns"}));
    assert_eq!(as_csv(&found), "shop,area,x1,y1\nAsh,N,1,5\nBay,S,2,oops\nCove,S,3,\nDale,W,,7\n");
    assert_eq!(json!([found.description.inputs, found.description.outputs]), json!([["x1"], ["y1"]]));
    let unmatched = message(&found, "unmatched_rows");
    assert!(
        unmatched.contains("1 row of \"in\" has no match in \"out\": \"Cove\" (line 4 of \"in\")")
            && unmatched.contains("\"Dale\""),
        "{unmatched}"
    );
    assert_eq!(
        [found.cell_origin(2, 1), found.cell_origin(3, 1)].map(|it| it.to_string()),
        ["line 3 of \"in\"", "line 3 of \"out\""]
    );
}

#[test]
fn a_table_of_units_joins_a_panel_from_either_side() {
    let (units, panel) = (("units", "shop,size,staff\nBay,9,0\nAsh,7,0\n"), ("panel", PANEL));
    let found = combined(&[panel, units], json!({"combine": "columns"}));
    assert_eq!((labels(&found, 5), names(&found)[6]), (["7", "9", "7", "9"].map(String::from).into(), "staff (2)"));
    assert_eq!(labels(&combined(&[units, panel], json!({"combine": "columns"})), 1), ["9", "9", "7", "7"]);
}

#[test]
fn rows_without_names_match_by_position_unless_that_is_plainly_wrong() {
    let join = |left, right| try_combined(&[("a", left), ("b", right)], json!({"combine": "columns"}));
    assert_eq!(as_csv(&join("1 2\n3 4\n", "5 6\n7 8\n").unwrap()), "c1,c2,c3,c4\n1,2,5,6\n3,4,7,8\n");
    for (left, right, reason) in [
        ("x,z\n1,1\n2,1\n", "y,w\n1,1\n", "has 2 rows and \"b\" has 1"),
        ("firm,x\n17,1\n25,2\n", "firm,y\n25,3\n17,4\n", "\"firm\" in different orders"),
        ("shop,x\nAsh,1\n", "y,w\n1,1\n", "No column of \"b\" names its units"),
        ("shop,x\nAsh,1\n", "shop,y\nASH,1\n", "No row of \"a\" matches"),
        (PANEL, PANEL, "Set `key` to shop and year"),
    ] {
        let problem = join(left, right).unwrap_err();
        assert!(problem.detail.contains(reason), "{problem}");
    }
}

#[test]
fn a_join_that_would_explode_is_refused_before_it_is_made() {
    let file = format!("k,x\n{}", "7,1\n".repeat(20_000));
    assert_eq!(
        try_combined(&[("a", &file), ("b", &file)], json!({"combine": "columns", "key": "k"})).unwrap_err().code,
        Code::UnusableData
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: prop::test_runner::RngSeed::Fixed(23), ..ProptestConfig::default() })]

    #[test]
    fn a_join_is_that_of_two_nested_loops(left in prop::collection::vec(0..8u8, 1..12), right in prop::sample::subsequence(Vec::from_iter(0..8u8), 1..8).prop_shuffle()) {
        let file = |header: &str, keys: &[u8]| keys.iter().zip(1..).fold(format!("k,{header}\n"), |file, (key, row)| format!("{file}{key},{row}\n"));
        let mut expected = String::from("k,a,b\n");
        for (key, row) in left.iter().zip(1..) {
            let other = right.iter().position(|other| other == key).map(|at| (at + 1).to_string());
            expected += &format!("{key},{row},{}\n", other.unwrap_or_default());
        }
        expected.extend(right.iter().zip(1..).filter(|(key, _)| !left.contains(key)).map(|(key, row)| format!("{key},,{row}\n")));
        let found = try_combined(&[("a", &file("a", &left)), ("b", &file("b", &right))], json!({"combine": "columns", "key": "k"}));
        prop_assert_eq!(found.ok().map(|table| as_csv(&table)), left.iter().any(|key| right.contains(key)).then_some(expected));
    }
}

#[test]
fn what_format_2_stored_still_opens() {
    /// A join of two rows, as the first release with trails stored it. Never regenerate it.
    const CHUNK: &str = "\
        484d5442 02000000 08d43d67 00000000 02000000 03000000 02000000 03000000 00000000 00000000 0000f87f 00000000 \
        0000f87f 02000000 00000000 01000000 01000000 01000000 02000000 41420000 00000000 00000000 f03f0000 00000000 \
        00400000 00000000 00000000 00000000 00000000 10400000 00000000 08400000 00000000 00000200 00000000 00000000 \
        00000100 00000200 00000000 00000300 00000000 00000300 00000100 00000200 00000100 0000";
    let found = combined(&[("a", "k,x\nA,1\nB,2\n"), ("b", "k,y\nB,3\nA,4\n")], json!({"combine": "columns"}));
    let stored = Table::from_chunks(found.description, [hex::decode(CHUNK.replace(' ', "")).unwrap()]).unwrap();
    assert_eq!(
        (as_csv(&stored).as_str(), stored.cell_origin(2, 0).to_string().as_str()),
        ("k,x,y\nA,1,4\nB,2,3\n", "line 3 of \"b\"")
    );
}
