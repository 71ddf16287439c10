//! Tests of preparing. This file holds the helpers, and the steps in pairs.

mod combining;
mod formulas;
mod steps;

use super::storage::assert_survives_storage;
use super::*;
use crate::options::Fields;
use crate::table::prepare::{self, Content, Input, Recipe};

const PANEL: &str = "shop,year,area,staff,sales\nAsh,2020,N,2,10\nBay,2020,S,4,12\nAsh,2021,N,4,20\nBay,2021,S,8,30\n";

fn try_from(contents: Vec<(&str, Content)>, options: Value) -> Result<Table, Problem> {
    let fields = Fields::from_json(options.to_string().as_bytes())?;
    let recipe = Recipe { reading: fields.pick()?, steps: fields.pick()?, roles: fields.pick()? };
    prepare::table(contents.into_iter().map(|(name, content)| Ok(Input { name: Some(name.into()), content })), &recipe)
}

fn try_combined(files: &[(&str, &str)], options: Value) -> Result<Table, Problem> {
    try_from(files.iter().map(|&(name, file)| (name, Content::File(file.into()))).collect(), options)
}

#[track_caller]
fn combined(files: &[(&str, &str)], options: Value) -> Table {
    let found = try_combined(files, options).unwrap();
    assert_survives_storage(&found);
    found
}

#[track_caller]
fn prepared(file: &str, options: Value) -> Table {
    combined(&[("shops.csv", file)], options)
}

#[track_caller]
fn refused(file: &str, options: Value) -> String {
    try_combined(&[("shops.csv", file)], options).map(|table| as_csv(&table)).unwrap_err().detail
}

/// The same from tables as they come back from storage.
#[track_caller]
fn derived(sources: &[&Table], options: Value) -> Table {
    let stored = |table: &&Table| Table::from_chunks(table.description.clone(), table.chunks()).unwrap();
    try_from(sources.iter().map(|table| ("stored", Content::Stored(Box::new(stored(table))))).collect(), options)
        .unwrap()
}

fn sentences(table: &Table) -> Vec<(&str, usize)> {
    table.description.prepared.iter().map(|step| (&step.description[..], step.rows)).collect()
}

#[test]
fn any_steps_at_once_are_the_same_steps_one_after_another() {
    let files = [
        ("a 2020.csv", "shop,zip,x1,y1\nAsh,01,2,shut\nBay,02,4,12\nAsh,01,6,8\n"),
        ("a 2021.csv", "shop,y1,x1,zip\nBay,30,8,02\nCove,5,0,10\n"),
    ];
    let steps = [
        ("missing_words", json!("shut")),
        ("set", json!({"row": 2, "column": "x1", "value": 5})),
        ("where", json!("x1<8")),
        ("compute", json!("x2=1/x1")),
        ("average_by", json!("shop")),
    ];
    for chosen in 0..1 << steps.len() {
        let chosen = steps
            .iter()
            .enumerate()
            .filter(|(at, _)| chosen >> at & 1 == 1)
            .map(|(_, (name, value))| (*name, value.clone()));
        let at_once = combined(&files, chosen.clone().chain([("combine", json!("rows"))]).collect());
        let in_turn = chosen.fold(combined(&files, json!({"combine": "rows"})), |table, step| {
            derived(&[&table], [step].into_iter().collect())
        });
        let (one, other) = (&at_once.description, &in_turn.description);
        assert_eq!((cells(&at_once), &at_once.trails), (cells(&in_turn), &in_turn.trails));
        assert_eq!((&one.columns, &one.inputs, &one.id_column), (&other.columns, &other.inputs, &other.id_column));
    }
}

#[test]
fn the_steps_are_listed_in_words_with_their_rows() {
    let options = json!({
        "missing_words": "30", "set": "row=1,column=staff,value=3", "where": ["year=2020", "year=2021", "staff<=4"],
        "compute": "ratio = sales / staff", "total_by": "area",
    });
    let expected = [
        ("Cells with \"30\" were taken as missing, 1 cell in all.", 4),
        ("1 cell was changed: staff of \"Ash\" (line 2) from 2 to 3.", 4),
        ("Only the rows with year = 2020 or 2021 and staff ≤ 4 were kept, 3 of 4.", 3),
        ("The column ratio was computed as sales / staff.", 3),
        ("The values were added up by area, which made 2 rows of 3.", 2),
    ];
    assert_eq!(sentences(&prepared(PANEL, options)), expected);
}

#[test]
fn a_derived_table_keeps_the_roles_of_its_source_in_their_order() {
    let source = prepared(PANEL, json!({"inputs": "year,staff", "outputs": "sales", "id": "area"}));
    let roles = |options| {
        let found = derived(&[&source], options).description;
        json!([found.id_column, found.inputs, found.outputs])
    };
    assert_eq!(
        roles(json!({"compute": ["x3=1", "(O)more=2"]})),
        json!(["area", ["year", "staff"], ["sales", "(O)more"]])
    );
    assert_eq!(roles(json!({"outputs": "staff", "id": "shop"})), json!(["shop", ["year"], ["staff"]]));
}

#[test]
fn a_stored_table_can_still_be_cut_short_and_rearranged() {
    let wide = table("shop,x2020,x2021,y2020,y2021\nAsh,1,2,3,4\n\nBay,5,6,7,oops\nTotal,6,8,10,4\n");
    let found = derived(&[&wide], json!({"last_row": 4, "layout": "wide"}));
    assert_eq!(as_csv(&found), "shop,x,y,period\nAsh,1,3,2020\nBay,5,7,2020\nAsh,2,4,2021\nBay,6,oops,2021\n");
    assert_eq!((lines(&found), warnings(&found)), (vec![2, 4, 2, 4], vec!["not_a_number"]));

    let postings = "unit,account,amount\nAsh,staff,1\nAsh,staff,2\nAsh,rent,4\nBay,staff,8\nBay,rent,16\n";
    let totals = prepared(postings, json!({"total_by": "unit,account"}));
    assert_eq!(as_csv(&derived(&[&totals], json!({"layout": "long"}))), "unit,staff,rent\nAsh,3,4\nBay,8,16\n");
}
