//! Naming columns in a request, and their roles.

use super::*;
use crate::table::{ColumnList, ColumnName};

const WIDE: &str = "name,Staff,\"Cost, total\",Cost,rent,RENT,2,\"Area\n（m²）\"\na,1,2,3,4,5,6,7\nb,1,2,3,4,5,6,7\n";

fn select(list: Value) -> Result<Vec<usize>, Problem> {
    table(WIDE).select("inputs", &serde_json::from_value(list).unwrap())
}

#[test]
fn columns_are_named_by_header_position_or_range() {
    let cases = [
        (json!(" staff , NAME,"), vec![1, 0]),
        (json!(["Cost", 1, "5-6"]), vec![3, 0, 4, 5]),
        (json!("RENT,rent"), vec![5, 4]),
        (json!(2), vec![6]),
        (json!("cost, total,cost"), vec![2, 3]),
        (json!("\"Cost, total\" , 1"), vec![2, 0]),
        (json!(["Cost, total"]), vec![2]),
        (json!(["staff", "rent,cost"]), vec![1, 4, 3]),
        (json!("area (m2)"), vec![7]),
        (json!(""), vec![]),
    ];
    for (list, expected) in cases {
        assert_eq!(select(list.clone()), Ok(expected), "{list}");
    }
}

#[test]
fn a_wrong_column_is_refused_with_the_field_and_a_way_out() {
    let cases = [
        ("stafff", "Did you mean \"Staff\"?"),
        ("Rent", "\"rent\" or \"RENT\""),
        ("0", "from 1 to 8"),
        ("7-9", "from 1 to 8"),
        ("3-1", "from 1 to 8"),
        ("staff,1-3", "twice"),
    ];
    for (list, advice) in cases {
        let problem = select(json!(list)).unwrap_err();
        assert!(problem.detail.contains(advice), "{problem}");
        assert_eq!(problem.errors[0].field.as_deref(), Some("inputs"));
    }
    assert_eq!(table(WIDE).select_one("id", &ColumnName("1-2".into())).unwrap_err().code, Code::InvalidValue);
}

#[test]
fn a_very_long_name_among_many_long_headers_gets_a_short_answer() {
    let header: Vec<_> = (0..2000).map(|column| format!("v{column}{}", "é".repeat(500))).collect();
    let wide = table(format!("{}\n{}\n", header.join(","), ["1"; 2000].join(",")));
    let detail = wide.select_one("id", &ColumnName(format!("w1234{}", "é".repeat(15_000)))).unwrap_err().detail;
    assert!(detail.contains("Did you mean \"v1234é") && detail.len() < 2500, "{detail}");
}

#[test]
fn names_and_lists_are_written_back_as_strings() {
    assert_eq!(json!(serde_json::from_value::<ColumnList>(json!(["a", 2])).unwrap()), json!(["a", "2"]));
    assert_eq!(json!(serde_json::from_value::<ColumnName>(json!(3)).unwrap()), json!("3"));
    for wrong in [json!([1.5]), json!([-1]), json!([["a"]]), json!(true)] {
        assert!(serde_json::from_value::<ColumnList>(wrong).is_err());
    }
}

#[test]
fn a_mark_that_gives_no_role_is_reported() {
    for (header, expected) in [
        ("name,a {I},b {IN},c {O}", &["unread_marks"][..]),
        ("name,(I)a,(O)b,(IC)c", &["unread_marks"]),
        ("name,x1,y1,length (in)", &["unmarked_columns"]),
    ] {
        assert_eq!(warnings(&table(format!("{header}\nA,1,5,1\nB,2,6,1\n"))), expected, "{header}");
    }
}

#[test]
fn roles_are_read_from_headers() {
    let pairs = [
        ("(I)staff", "(O)loans"),
        ("staff {I}", "loans {O}"),
        ("input_staff", "Output loans"),
        ("Input1", "outputs"),
        ("i_staff", "o_loans"),
        ("x1", "Y12"),
        ("I1", "O1"),
    ];
    for (input, output) in pairs {
        let found = table(format!("in_patients,{output},income,{input},Y2020,x,inputted\n1,2,3,4,5,6,7\n")).description;
        assert_eq!((found.inputs, found.outputs), (vec![input.to_owned()], vec![output.to_owned()]));
    }
    assert_eq!(table("id,x,y\n1,2,3\n").description.inputs, ["x"]);
    assert_eq!(table("(I)a,(O)b,x1\n1,2,3\n").description.inputs, ["(I)a"]);
}

#[test]
fn the_name_column_is_the_one_headed_so_or_else_the_first_text() {
    let cases = [
        ("region,DMU,name\nnorth,1,a\n", Some("DMU")),
        ("staff,branch,region\n1,a,north\n", Some("branch")),
        (",staff,loans\n1,2,3\n", Some("c1")),
        ("staff,branch_id\n1,2\n", Some("branch_id")),
        ("staff,units\n1,2\n", None),
        ("1,2\n3,4\n", None),
    ];
    for (file, expected) in cases {
        assert_eq!(table(file).description.id_column.as_deref(), expected, "{file}");
    }
}

#[test]
fn roles_given_at_upload_replace_those_of_the_headers() {
    let with = |roles| read(b"id,x1,y1,y2\n1,2,3,4\n", &Default::default(), &serde_json::from_value(roles).unwrap());
    let found = with(json!({"inputs": "1,Y1"})).unwrap().description;
    assert_eq!(json!([found.inputs, found.outputs, found.id_column]), json!([["id", "y1"], ["y2"], null]));
    assert_eq!(with(json!({"id": 2})).unwrap().description.id_column.as_deref(), Some("x1"));
    assert_eq!(with(json!({"inputs": "x1", "outputs": "2-3"})).unwrap_err().code, Code::InvalidValue);
}
