//! What the tables and the findings of all the tests share.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::Line;
use super::options::{TESTS, TestName, TestSettings};
use crate::parts::evidence::{Entry, FinishedJob, Header, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Find, Finding, Rank, Suggestion, Tabulate};
use crate::problem::Problem;
use crate::wording::numbers::{Style, p_value, part_of, short};
use crate::wording::{examples, shortened};

/// A table and a finding, both under the name of the test's conclusion.
pub fn exhibits(test: TestName, name: &'static str, title: &'static str, table: Tabulate, find: Find) -> Exhibits {
    let table = Exhibit::table(name, title, Rank::Contrast, table).when(test.is_asked_for());
    Exhibits {
        findings: vec![Exhibit::finding(name, title, Rank::Contrast, find).when(test.is_asked_for())],
        tables: vec![table.or_else_say("The job has not run that test. Name it in `tests`.")],
        ..Exhibits::default()
    }
}

pub fn lines<Row: DeserializeOwned>(job: &FinishedJob, name: &str) -> Result<Vec<Line<Row>>, Problem> {
    job.conclusion(name)
}

/// The stored lines under these names, labels and styles, after their period. A column that no line has is left out.
pub fn table(
    job: &FinishedJob,
    name: &str,
    title: String,
    columns: &[(&str, &str, Style)],
) -> Result<ResultTable<'static>, Problem> {
    let lines: Vec<Map<String, Value>> = job.conclusion(name)?;
    let entry = |line: &Map<String, Value>, name: &str| match line.get(name) {
        Some(Value::String(text)) => Entry::text(text),
        other => other.and_then(Value::as_f64).into(),
    };
    let is_used =
        |name: &str| lines.is_empty() && name != "period" || lines.iter().any(|it| entry(it, name) != Entry::Empty);
    let all = [("period", "Period", Style::Word)].into_iter().chain(columns.iter().copied());
    let headers: Vec<Header> =
        all.filter(|column| is_used(column.0)).map(|(name, label, style)| Header::new(name, label, style)).collect();
    let rows = lines.iter().map(|line| headers.iter().map(|header| entry(line, &header.name)).collect()).collect();
    let key_columns = headers.iter().take_while(|header| header.style.is_text()).count();
    let mut table = ResultTable::of_rows(title, headers, rows);
    table.key_columns = key_columns.max(1);
    Ok(table)
}

/// For a test with no line at all.
pub fn not_made(noun: &str) -> Option<Finding> {
    Some(Finding::saying([Some(format!("The {noun} could not be made, and a warning says why."))]))
}

pub fn alpha(job: &FinishedJob) -> f64 {
    TestSettings::of(&job.settings).alpha
}

/// Such as "the 5% level".
pub fn level(job: &FinishedJob) -> String {
    format!("the {}% level", short(100.0 * alpha(job), 6))
}

/// How one null hypothesis fared in the pools in which it was tested.
pub struct Verdict {
    pub rejections: usize,
    pub pools: usize,
    /// Such as "rejected at the 5% level (p = 0.024)". It follows "is" or "are".
    pub wording: String,
}

impl Verdict {
    /// From each pool's period and p-value, of which there is at least one.
    pub fn of<'a>(job: &FinishedJob, tested: impl Iterator<Item = (&'a Option<String>, f64)>) -> Self {
        let tested: Vec<_> = tested.collect();
        let rejected: Vec<_> = tested.iter().filter(|(_, p)| *p <= alpha(job)).collect();
        let level = level(job);
        let wording = match tested[..] {
            [(period, p)] => {
                let place = in_period(period);
                format!("{}rejected at {level}{place} ({})", if rejected.is_empty() { "not " } else { "" }, p_value(p))
            }
            _ if rejected.is_empty() => {
                format!("not rejected at {level} in any of the {} tested periods", tested.len())
            }
            _ => {
                let labels = rejected.iter().filter_map(|(period, _)| period.as_deref()).map(shortened);
                let is_mixed = (1..tested.len()).contains(&rejected.len());
                let which = if is_mixed { format!(": {}", examples(labels, rejected.len())) } else { String::new() };
                format!("rejected at {level} in {}{which}", part_of(rejected.len(), tested.len(), "tested period"))
            }
        };
        Self { rejections: rejected.len(), pools: tested.len(), wording }
    }

    /// Warns against reading much into a few rejections among many periods.
    pub fn caveat(&self) -> Option<String> {
        (1..self.pools)
            .contains(&self.rejections)
            .then(|| "Each period is tested on its own, so among many a rejection can come by chance alone.".into())
    }
}

/// The same job with a further test, unless it has run that.
pub fn with_test(job: &FinishedJob, test: TestName, label: &str) -> Option<Suggestion> {
    let tests = job.settings.get(TESTS).unwrap_or_default().0;
    (!tests.contains(&test)).then(|| Suggestion {
        label: label.into(),
        changes: vec![(TESTS.name(), json!([tests, vec![test]].concat()))],
        warning: None,
    })
}

/// The same for the test of returns to scale. Its constant returns refuse some zeros and negative values.
pub fn with_scale_test(job: &FinishedJob) -> Option<Suggestion> {
    let is_positive = job.actual_values()?.iter().all(|column| !column.iter().any(|&value| value <= 0.0));
    with_test(job, TestName::Scale, "Test the returns to scale").filter(|_| is_positive)
}

/// Such as " in period 2020", to follow a clause. Empty for a test of all the periods together.
pub fn in_period(period: &Option<String>) -> String {
    period.as_ref().map(|label| format!(" in period {}", shortened(label))).unwrap_or_default()
}
