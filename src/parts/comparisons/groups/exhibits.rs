//! What the metafrontier finds: which group does best, and whose best practice is behind.

use serde_json::json;

use super::GROUP;
use crate::parts::evidence::means::{self, Extreme, worst_and_best};
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, Spread, box_plot};
use crate::parts::exhibit::{By, Exhibit, Exhibits, Finding, Rank, Suggestion};
use crate::plot::Figure;
use crate::problem::Problem;
use crate::table::ColumnKind;
use crate::wording::numbers::{counted, ratio, tied};
use crate::wording::{quoted, shortened};

/// A regression takes a term for each of this many groups, on up to this many rows.
const MAX_GROUPS_TO_TEST: usize = 15;
const MAX_ROWS_TO_TEST: usize = 1_000_000;

pub fn declare() -> Exhibits {
    let table = Exhibit::table("groups", "Means by group", Rank::Contrast, |job, _| means::table(job, "group"));
    let plot = Exhibit::plot("groups", "Scores by group", Rank::Contrast, plot).taking_by(By::Optional);
    Exhibits {
        findings: vec![Exhibit::finding("groups", "Groups", Rank::Contrast, finding).when(GROUP.is_set())],
        tables: vec![
            table
                .when(GROUP.is_set())
                .or_else_say("The job has no `group`. The table `means` takes any column as `by`."),
        ],
        plots: vec![
            plot.when(GROUP.is_set())
                .or_else_say("The job has no `group`. Name a field or a column to group by, with `by`."),
        ],
        frontier_caveats: vec![(GROUP.is_set(), "This is the frontier of all groups together.")],
        ..Exhibits::default()
    }
}

fn column(job: &FinishedJob) -> String {
    job.settings.get(GROUP).map(|name| name.0).unwrap_or_default()
}

fn plot(job: &FinishedJob, by: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let by = by.unwrap_or("group");
    box_plot::plot(job, by, (by == "group").then_some(&column(job)), width)
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let by_group = Breakdown::new(job, Some("group"))?;
    let column = shortened(&column(job));
    let compared = |field: &Attribute| -> Result<_, Problem> {
        Ok(worst_and_best(&by_group, field)?.map(|[worst, best]| {
            let noun = field.noun();
            let whose = |end: &Extreme| {
                let others = (end.ties > 0).then(|| format!(" and in {}", counted(end.ties, "other group")));
                format!("{}{} ({})", quoted(&end.name), others.unwrap_or_default(), ratio(end.value))
            };
            match ratio(worst.value) == ratio(best.value) {
                true => format!("The mean {noun} is {} in every group of {column}.", ratio(best.value)),
                false => format!(
                    "The mean {noun} is best where {column} is {}, and worst where it is {}.",
                    whose(&best),
                    whose(&worst)
                ),
            }
        }))
    };
    let Some(answer) = compared(&Attribute::headline(job))? else { return Ok(None) };
    let gaps = Attribute::field(job, "technology_gap_ratio").map(|field| compared(&field)).transpose()?.flatten();
    let reading = "Each unit is held against all units, and then against its own group alone. A gap ratio of 1 means that a \
        group's best practice is as good as anyone's.";
    let finding =
        Finding::saying([Some(answer), gaps, Some(reading.into())]).with_tables(&["groups"]).with_plot("groups");
    Ok(Some(finding.suggesting(regressions(job, &by_group)?.into_iter().chain(test(job)))))
}

/// The tests between groups, for a job that has run no test.
fn test(job: &FinishedJob) -> Option<Suggestion> {
    (!job.settings.asks_for("tests") && job.summary.units <= MAX_ROWS_TO_TEST).then(|| Suggestion {
        label: "Test whether the groups differ".into(),
        changes: vec![("tests", json!(["groups"]))],
        warning: None,
    })
}

/// The regressions that could test the difference, the better first. None where the data would have one refused.
fn regressions(job: &FinishedJob, by_group: &Breakdown) -> Result<Vec<Suggestion>, Problem> {
    let (column, headline) = (column(job), Attribute::headline(job));
    let (mut groups, mut all_fall_short) = (0, true);
    by_group.each_labelled(|_, tally| {
        groups += 1;
        all_fall_short &=
            by_group.tallied.mean(tally, &headline.name).is_some_and(|mean| Some(tied(mean)) != headline.best());
    })?;
    // A column of numbers is one term, which tells two groups apart and no more.
    let mut columns = job.table.iter().flat_map(|table| &table.description().columns);
    let has_terms = columns.any(|it| it.name == column && (it.kind != ColumnKind::Number || groups == 2));
    let is_testable = has_terms
        && all_fall_short
        && (2..=MAX_GROUPS_TO_TEST).contains(&groups)
        && job.summary.units <= MAX_ROWS_TO_TEST
        && !job.settings.asks_for("covariates")
        && Spread::of(job)?.is_some_and(|spread| spread.worse >= groups + 2);
    let suggestion = |method| Suggestion {
        label: "Test the difference with a regression".into(),
        changes: vec![("covariates", json!([column])), ("regression", json!({"method": method}))],
        warning: None,
    };
    Ok(if is_testable { ["simar_wilson", "tobit"].map(suggestion).into() } else { Vec::new() })
}
