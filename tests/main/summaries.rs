//! Summaries, plots, the report and the workbook: what a study is read from.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use serde_json::{Value, json};

use crate::harness::*;

/// Out of the order of time. Productivity is y1 over x1: A's changes by 2 and 1, and B's by 1/2 and 4.
pub const PANEL: &str = "\
name,year,region,x1,y1
A,2021,North,2,4
B,2021,South,2,2
A,2019,north,2,2
B,2019,South,2,1
A,2020,North,2,4
B,2020,,2,0.5
";

/// The shops, with a price and a note. Their least inputs are 2, 3, 6, 8/3, 2 and 6.
const PRICED: &str = "\
name,x1,y1,wage,note
Ash,2,1,10,SECRET a
Birch,3,4,10,SECRET a
Cedar,6,6,10,SECRET b
Elm,5,3,30,SECRET b
Oak,4,1,10,SECRET b
Ösp,8,6,10,SECRET b
";

fn run(client: &Client, file: &str, mut spec: Value) -> Value {
    (spec["inputs"], spec["outputs"]) = ("x1".into(), "y1".into());
    client.run(&client.post("/v1/datasets?name=survey.csv", file).json(201), spec)
}

fn summary(client: &Client, job: &Value, query: &str) -> Value {
    client.get(&job_path(job, &format!("/summary{query}"))).json(200)
}

#[track_caller]
fn assert_figures(found: &[&Value], expected: &[f64]) {
    let is_near = |(found, expected): (&&Value, &f64)| found.as_f64().is_some_and(|it| (it - expected).abs() < 1e-7);
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}, not {expected:?}");
}

fn of_groups<'a>(summary: &'a Value, pointer: &str) -> Vec<&'a Value> {
    summary["groups"].as_array().unwrap().iter().map(|group| group.pointer(pointer).unwrap()).collect()
}

/// Every text of a plot, joined by spaces.
fn plotted(client: &Client, job: &Value, name: &str) -> String {
    let reply = client.get(&job_path(job, &format!("/plots/{name}")));
    assert_eq!(reply.status, 200, "{}", reply.text());
    reply.text().lines().filter(|line| !line.starts_with('<')).collect::<Vec<_>>().join(" ")
}

fn report(client: &Client, job: &Value) -> String {
    let reply = client.get(&job_path(job, "/report"));
    assert_eq!((reply.status, reply.header("content-type")), (200, "text/html; charset=utf-8"), "{}", reply.text());
    reply.text()
}

/// Each sheet's name and rows, with numbers to four places and a row's cells joined by commas.
fn workbook(client: &Client, job: &Value) -> Vec<(String, Vec<String>)> {
    let mut book = Xlsx::new(Cursor::new(client.get(&job_path(job, "/results?format=xlsx")).body)).unwrap();
    let cell = |cell: &Data| match cell {
        Data::Float(number) => ((number * 1e4).round() / 1e4 + 0.0).to_string(),
        other => other.to_string(),
    };
    let line = |row: &[Data]| row.iter().map(cell).collect::<Vec<_>>().join(",");
    book.worksheets().into_iter().map(|(name, cells)| (name, cells.rows().map(line).collect())).collect()
}

fn sheet<'a>(sheets: &'a [(String, Vec<String>)], name: &str) -> &'a [String] {
    &sheets.iter().find(|(known, _)| known == name).unwrap().1
}

#[test]
fn indices_take_geometric_means_and_periods_come_in_order_of_time() {
    let app = TestApp::start();
    let job = run(&app, PANEL, json!({"model": "malmquist", "period": "year"}));
    assert_figures(&[&job["summary"]["geometric_mean_score"], &job["summary"]["mean_score"]], &[2f64.sqrt(), 1.875]);
    for by in ["period", "year"] {
        let found = summary(&app, &job, &format!("?by={by}"));
        assert_eq!(
            json!([found["by"], found["mean"], of_groups(&found, "/key")]),
            json!([by, "geometric", ["2020", "2021"]])
        );
        assert_figures(&of_groups(&found, "/means/score"), &[1.0, 2.0]);
        assert_figures(&of_groups(&found, "/means/technical_change"), &[2.0, 1.0]);
    }
    let second = summary(&app, &job, "?by=id&offset=1&limit=5");
    assert_eq!(json!([second["total"], of_groups(&second, "/key"), second["all"]["count"]]), json!([2, ["B"], 4]));
    assert_eq!(summary(&app, &job, "")["groups"], json!([]));
    assert_mentions(plotted(&app, &job, "scores.svg"), "geometric mean is 1.414");
    assert_mentions(plotted(&app, &job, "trend.svg"), "Cumulative index (2019 = 1)");
    let page = report(&app, &job);
    assert_mentions(&page, "rose by 41.4% a period, which comes to 100.0% from 2019 to 2021.");
}

#[test]
fn a_column_of_the_dataset_groups_in_any_letter_case_with_empty_cells_last() {
    let app = TestApp::start();
    let job = run(&app, PANEL, json!({"period": "year", "rts": "crs"}));
    let found = summary(&app, &job, "?by=region");
    assert_eq!(
        json!([of_groups(&found, "/key"), of_groups(&found, "/count")]),
        json!([["North", "South", null], [3, 2, 1]])
    );
    assert_figures(&of_groups(&found, "/means/efficiency"), &[1.0, 0.5, 0.125]);
    let csv = app.get(&job_path(&job, "/summary?by=region&format=csv&bom=true&limit=1")).text();
    let header = "region,count,scored,efficient,mean_score,mean_efficiency,actual_x1,actual_y1,target_x1,target_y1";
    assert_eq!(csv, format!("\u{feff}{header}\nNorth,3,3,3,1,1,6,10,6,10\n"));
    assert_mentions(app.get(&job_path(&job, "/summary?by=regoin")).problem(422, "invalid_value"), "mean `region`");
    app.get(&job_path(&job, "/summary?bom=true")).problem(422, "inapplicable_field");
}

#[test]
fn totals_cover_the_scored_rows_and_money_is_summed_at_each_units_own_prices() {
    let app = TestApp::start();
    let job = run(&app, PRICED, json!({"model": "cost", "input_prices": "wage", "exclude": "Oak"}));
    let all = &summary(&app, &job, "")["all"];
    assert_figures(
        &[&all["count"], &all["scored"], &all["actual"]["x1"], &all["target"]["x1"]],
        &[6.0, 5.0, 24.0, 17.0 + 8.0 / 3.0],
    );
    assert_figures(&[&all["money"]["actual"], &all["money"]["optimal"]], &[340.0, 250.0]);
    assert_mentions(report(&app, &job), "could cut their cost from 340 to 250, a saving of 90 (26.5%)");
    assert_mentions(plotted(&app, &job, "savings.svg"), "Cost −26.5% (340 to 250) x1 −18.1%");
    assert_mentions(plotted(&app, &job, "frontier.svg"), "5 units");
}

#[test]
fn a_row_in_several_windows_counts_once_in_totals() {
    let app = TestApp::start();
    let job = run(&app, PANEL, json!({"period": "year", "window": 2, "rts": "crs"}));
    let found = summary(&app, &job, "?by=window");
    assert_figures(&[&found["all"]["count"], &found["all"]["actual"]["x1"]], &[8.0, 12.0]);
    // The best productivity is 2 in both windows, so each target is half the row's output.
    assert_figures(&[&found["all"]["target"]["x1"]], &[6.75]);
    assert_figures(&of_groups(&found, "/actual/x1"), &[8.0, 8.0]);
    assert_mentions(plotted(&app, &job, "frontier.svg"), "2019 to 2020");
}

#[test]
fn a_job_links_the_plots_that_fit_it_and_refuses_the_others_with_the_reason() {
    let app = TestApp::start();
    let bootstrap = json!({"replications": 20});
    let jobs = [
        (run(&app, PRICED, json!({"detail": "frontier"})), "frontier steps growth"),
        (
            run(&app, PRICED, json!({"detail": "scores", "bootstrap": bootstrap})),
            "intervals scores frontier steps growth",
        ),
        (run(&app, PRICED, json!({"group": "note"})), "groups scores savings frontier peers steps growth"),
        (run(&app, PANEL, json!({"model": "malmquist", "period": "year"})), "trend scores frontier steps growth"),
    ];
    for (job, expected) in &jobs {
        let links = job["plots"].as_object().unwrap();
        assert_eq!(links.keys().cloned().collect::<Vec<_>>().join(" "), *expected);
        for name in ["regression", "groups", "intervals", "trend", "scores", "savings", "frontier", "peers"] {
            match links.get(name) {
                Some(path) => assert!(app.get(path.as_str().unwrap()).text().starts_with("<svg"), "{name}"),
                None => drop(app.get(&job_path(job, &format!("/plots/{name}.svg"))).problem(409, "no_results")),
            }
        }
    }
    assert_mentions(app.get(&job_path(&jobs[2].0, "/plots/trend.svg")).text(), "`period`");
    assert_mentions(plotted(&app, &jobs[1].0, "groups.svg?by=note"), "SECRET a 1.000 (n = 2) SECRET b 0.696 (n = 4)");
}

#[test]
fn in_a_panel_peers_are_named_with_their_periods_and_a_pool_has_one_frontier() {
    let app = TestApp::start();
    let own = run(&app, PANEL, json!({"period": "year", "rts": "crs"}));
    assert_mentions(plotted(&app, &own, "peers.svg"), "A (2021) 1 A (2019) 1 A (2020) 1");
    let sheets = workbook(&app, &own);
    assert_eq!(sheet(&sheets, "Peers")[0], "row,id,peer_row,peer,weight,period,peer_period");
    assert_eq!(sheet(&sheets, "Targets")[..3], ["row,id,x1,y1,period", "1,A,2,4,2021", "2,B,1,2,2021"]);
    let pooled = plotted(&app, &run(&app, PANEL, json!({"period": "year", "pool": "global"})), "frontier.svg");
    assert!(pooled.contains("all periods pooled") && !pooled.contains("2019"), "{pooled}");
}

#[test]
fn the_workbook_keeps_its_sheets_and_adds_those_for_people() {
    let app = TestApp::start();
    let job = run(&app, &format!("{PRICED}Ash,9,1,10,\n"), json!({"model": "cost", "input_prices": "wage"}));
    let sheets = workbook(&app, &job);
    let names: Vec<_> = sheets.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, ["Summary", "Scores", "Peers", "Slacks", "Targets", "Overview", "Results", "Summaries"]);
    assert!(sheet(&sheets, "Scores")[0].ends_with("allocative_efficiency,class,actual_value,optimal_value"));
    for part in ["workbook,source,7 rows of survey.csv", "warning,repeated_names,"] {
        assert_mentions(sheet(&sheets, "Summary").join("\n"), part);
    }
    assert_mentions(&sheet(&sheets, "Results")[0], "x1: actual,x1: target,x1: change");
    assert_mentions(&sheet(&sheets, "Results")[5], ",4,2,-0.5,");
    assert_mentions(sheet(&sheets, "Summaries").join("\n"), "Cost,Money,470,290,-180,-0.383");
    let archive = zip::ZipArchive::new(Cursor::new(app.get(&job_path(&job, "/results?format=xlsx")).body)).unwrap();
    assert!(archive.index_for_name("xl/charts/chart1.xml").is_some());
}

#[test]
fn the_report_has_the_roles_the_method_and_its_references_and_keeps_text_as_text() {
    let app = TestApp::start();
    let hostile = "</style></svg><script>alert(1)</script>";
    let file = PRICED.replace("Birch", hostile).replace("SECRET a", hostile).replace("x1", "<i>x");
    let spec = json!({"inputs": "<i>x", "outputs": "y1", "group": "note", "name": hostile, "scale": true});
    let page = report(&app, &app.run(&app.upload(file), spec));
    assert!(!page.contains("<script") && !page.contains("<i>") && !page.contains(" src="), "{page}");
    assert_eq!(page.matches("</style>").count(), 1);
    for part in [
        "<td class=\"\">&lt;i&gt;x</td><td class=\"\">Input</td>",
        "Returns to scale were variable (Banker et al., 1984).",
        "its own group by note;",
        "<p>Banker, R. D., Charnes, A., &amp; Cooper, W. W. (1984).",
    ] {
        assert_mentions(&page, part);
    }
    assert!(page.find("<strong>Groups.").unwrap() < page.find("<strong>Scores.").unwrap());
}

#[test]
fn a_report_says_what_the_sign_of_a_term_means() {
    let app = TestApp::start();
    // The older a unit, the more input it wastes.
    let rows =
        (0..40).map(|age| format!("u{age},{},1,{age}\n", 1.0 + f64::from(age) / 20.0 + f64::from(age % 3) / 9.0));
    let file = format!("name,x1,y1,age\n{}", rows.collect::<String>());
    for (regression, meaning) in [
        (json!({"replications": 100, "inner_replications": 10}), "less efficient"),
        (json!({"method": "tobit"}), "more efficient"),
    ] {
        let job = run(&app, &file, json!({"rts": "crs", "covariates": "age", "regression": regression}));
        let page = report(&app, &job);
        assert!(page.contains("Lower efficiency goes with a larger age") && page.contains(meaning), "{page}");
        assert_mentions(plotted(&app, &job, "regression.svg"), meaning);
        assert!(sheet(&workbook(&app, &job), "Regression").iter().any(|row| row.starts_with("age,")));
    }
}

#[test]
fn a_report_stays_short_for_many_units_and_is_whole_for_none_with_a_score() {
    let app = TestApp::start();
    let page = report(&app, &app.run(&app.upload(random_table(3000, 5)), json!({})));
    assert!(page.len() < 80_000 && page.contains("… 2,960 more …"), "{}", page.len());
    let reference = app.upload("name,x1,y1\nTiny,1,0.1\n");
    let beyond = run(&app, PRICED, json!({"reference": reference["id"]}));
    assert_mentions(report(&app, &beyond), "No unit has a score. There is no score for 6 units:");
    assert_eq!(sheet(&workbook(&app, &beyond), "Results").len(), 7);
}

#[test]
fn a_shared_job_is_summed_up_without_anything_of_its_private_dataset() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let spec = json!({"shared": true, "covariates": "wage", "regression": {"method": "tobit"}});
    let job = run(&ada, &format!("{PRICED}Fir,7,2,20,\nYew,9,5,15,\n"), spec);
    assert!(summary(&ada, &job, "")["all"]["actual"].is_object());
    let all = &summary(&bob, &job, "?by=class")["all"];
    assert!(all["target"].is_object() && all.get("actual").is_none(), "{all}");
    let sheets = workbook(&bob, &job);
    for text in [report(&bob, &job), format!("{sheets:?}")] {
        assert_mentions(&text, "not shared with you");
        for private in ["SECRET", "survey.csv", ": actual", "Standard deviation", "Standard error"] {
            assert!(!text.contains(private), "{private}");
        }
    }
    let parts = ["/summary?by=note", "/results?with=note", "/results?where=wage%3E10", "/plots/groups.svg?by=note"];
    for part in parts.into_iter().chain(["/plots/savings.svg", "/plots/regression.svg"]) {
        assert_eq!(ada.get(&job_path(&job, part)).status, 200, "{part}");
        bob.get(&job_path(&job, part)).problem(404, "not_found");
    }
    let refusal = bob.get(&job_path(&job, "/results?sort=notes")).problem(422, "invalid_value");
    assert!(!refusal.to_string().contains("`note`"), "{refusal}");
}
