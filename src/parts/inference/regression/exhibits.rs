//! What the regression finds. Its terms come from cells that the results do not show, so all of it shows the data.

use super::options::COVARIATES;
use super::plot;
use super::result::{NAME, Regression, RegressionMethod, Term};
use crate::parts::evidence::{Entry, FinishedJob, Header, ResultTable};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, InWorkbook, Rank};
use crate::parts::inference::bootstrap::CORRECTED;
use crate::problem::Problem;
use crate::wording::numbers::{Style, amount, counted, coverage};
use crate::wording::{examples, shortened};

const TITLE: &str = "What explains the scores";

pub fn declare() -> Exhibits {
    fn of_the_data<Make>(exhibit: Exhibit<Make>) -> Exhibit<Make> {
        exhibit
            .when(COVARIATES.is_set())
            .showing_data()
            .or_else_say("The job has no regression. That takes `covariates`.")
    }
    let table = Exhibit::table(NAME, TITLE, Rank::Explanation, |job, _| Ok(table(&job.conclusion(NAME)?)));
    let plot =
        Exhibit::plot(NAME, "The regression's terms with their intervals", Rank::Explanation, |job, _, width| {
            Ok(plot::draw(&job.conclusion(NAME)?, width))
        });
    Exhibits {
        findings: vec![of_the_data(Exhibit::finding(NAME, TITLE, Rank::Explanation, finding))],
        tables: vec![of_the_data(table.in_workbook(InWorkbook::OwnSheet("Regression")))],
        plots: vec![of_the_data(plot)],
        ..Exhibits::default()
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let regression: Regression = job.conclusion(NAME)?;
    // Simar and Wilson explain the reciprocal, on which more is worse.
    let sign = if regression.method == RegressionMethod::Tobit { 1.0 } else { -1.0 };
    let [mut higher, mut lower, mut unclear] = [Vec::new(), Vec::new(), Vec::new()];
    let is_column = |name: &String| job.settings.get(COVARIATES).is_some_and(|list| list.0.contains(name));
    for Term { name, low, high, .. } in regression.terms.iter().skip(1) {
        let more = if is_column(name) { format!("a larger {}", shortened(name)) } else { shortened(name) };
        match (low * sign, high * sign) {
            (one, other) if one > 0.0 && other > 0.0 => higher.push(more),
            (one, other) if one < 0.0 && other < 0.0 => lower.push(more),
            _ => unclear.push(shortened(name)),
        }
    }
    let clauses = [("higher", &higher), ("lower", &lower)].into_iter().filter(|(_, terms)| !terms.is_empty());
    let clauses: Vec<_> =
        clauses.map(|(way, terms)| format!("{way} efficiency goes with {}", examples(terms, terms.len()))).collect();
    let level = coverage(regression.alpha);
    let sentences = [
        (!clauses.is_empty()).then(|| clauses.join(", and ") + "."),
        (!unclear.is_empty())
            .then(|| format!("No clear link with efficiency is shown for {}.", examples(&unclear, unclear.len()))),
        Some(format!("A link is clear where its {level} interval leaves out zero, and it need not be a cause.")),
        baselines(&regression),
        Some(regression.interpretation.clone()),
    ];
    Ok(Some(Finding::saying(sentences).with_tables(&[NAME]).with_plot(NAME)))
}

fn baselines(Regression { baselines, .. }: &Regression) -> Option<String> {
    let named = examples(baselines.iter().map(|name| shortened(name)), baselines.len());
    (!baselines.is_empty()).then(|| format!("Categories are compared with {named}."))
}

fn table(regression: &Regression) -> ResultTable<'static> {
    let level = coverage(regression.alpha);
    let number = |name, label: &str| Header::new(name, label, Style::Number);
    let mut columns = vec![
        Header::new("name", "Term", Style::Name),
        number("estimate", "Estimate"),
        number("std_error", "Standard error"),
    ];
    columns.extend([number("low", &format!("{level} low")), number("high", &format!("{level} high"))]);
    columns.extend(
        regression.terms.iter().any(|term| term.uncorrected.is_some()).then(|| number("uncorrected", "Uncorrected")),
    );
    columns.extend(
        regression.terms.iter().any(|term| term.p.is_some()).then(|| Header::new("p", "p", Style::Probability)),
    );
    let width = columns.len();
    let row = |term: &Term| {
        let numbers = [term.estimate, term.std_error, term.low, term.high].into_iter().chain(term.uncorrected);
        [Entry::text(&term.name)]
            .into_iter()
            .chain(numbers.map(Entry::Number))
            .chain([term.p.into()])
            .take(width)
            .collect()
    };
    let title = format!(
        "Regression of {}, over {}",
        regression.dependent.replace(CORRECTED, "corrected efficiency"),
        counted(regression.observations, "observation")
    );
    let sigma = format!("The error has σ = {}.", amount(regression.sigma));
    let note: Vec<String> =
        [regression.interpretation.clone(), sigma].into_iter().chain(baselines(regression)).collect();
    ResultTable::of_rows(title, columns, regression.terms.iter().map(row).collect()).with_note(note.join(" "))
}
