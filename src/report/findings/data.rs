//! What went into a job: its data, its settings and its method.

use super::grid::{Entry, Grid};
use crate::parts::Catalogue;
use crate::parts::declare::{Control, Section};
use crate::problem::Problem;
use crate::report::job::FinishedJob;
use crate::report::numbers::{Style, counted};
use crate::report::sample::used_rows;
use crate::report::text::plain_text;
use crate::wording::{listed, quoted, shortened};

pub fn title(job: &FinishedJob) -> String {
    let model = job.spec.model.unwrap_or_default().label;
    let by_default = || job.source.map_or_else(|| model.into(), |source| format!("{model}: {}", shortened(source)));
    job.spec.name.clone().filter(|name| !name.trim().is_empty()).unwrap_or_else(by_default)
}

/// Where the data came from, as far as the reader may know.
pub fn source(job: &FinishedJob) -> String {
    let rows = counted(job.summary.units, "row");
    let Some(table) = job.table else { return format!("{rows} of a dataset that is not shared with you") };
    let sheet = table.description().read_as.sheet.as_deref().map(|sheet| format!(", sheet {}", quoted(sheet)));
    format!("{rows}{}{}", job.source.map(|name| format!(" of {name}")).unwrap_or_default(), sheet.unwrap_or_default())
}

/// Each variable's role, and if the reader may see them, its values in brief.
pub fn variables(job: &FinishedJob) -> Result<Grid, Problem> {
    let mut grid = Grid::new("Variables and their roles", [("Variable", Style::Name), ("Role", Style::Word)]);
    let named = |(variable, name)| vec![Entry::text(name), Entry::text(job.role_of(variable))];
    grid.rows = job.layout().variables.iter().enumerate().map(named).collect();
    let (Some(table), Some(columns)) = (job.table, job.actual_values()) else { return Ok(grid) };
    let rows = used_rows(job.spec, table, &columns)?;
    grid.caption += &format!(", over {}", counted(rows.len(), "row"));
    grid.columns.extend(["Least", "Mean", "Standard deviation", "Greatest"].map(|it| (it.into(), Style::Amount)));
    for (row, column) in grid.rows.iter_mut().zip(columns) {
        let (values, size) = (|| rows.iter().map(|&row| column[row]), rows.len() as f64);
        let mean = values().sum::<f64>() / size;
        let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / (size - 1.0)).sqrt();
        let figures = [values().reduce(f64::min), Some(mean), Some(deviation), values().reduce(f64::max)];
        row.extend(figures.map(|figure| Entry::from(figure.filter(|it| it.is_finite()))));
    }
    Ok(grid)
}

/// The options that bear on the scores, but for the variables.
pub fn settings(job: &FinishedJob) -> Grid {
    let (settings, mut grid) =
        (job.spec.settings(), Grid::new("Settings", [("Option", Style::Name), ("Value", Style::Name)]));
    for option in Catalogue::get().options.iter().map(|entry| &entry.option) {
        let is_shown =
            option.section < Section::Procedure && !["inputs", "outputs", "undesirable"].contains(&option.name);
        let Some(value) = settings.value(option.name).filter(|_| is_shown && settings.asks_for(option.name)) else {
            continue;
        };
        let text = match (option.choices)().into_iter().find(|choice| *value == choice.value) {
            Some(choice) => choice.label.into(),
            None if option.name == "reference" => "Another dataset".into(),
            None if *value == true => "Yes".into(),
            None if option.control == Control::Settings => plain_text(value).replace('_', " ").replace('=', ": "),
            None => plain_text(value),
        };
        grid.rows.push(vec![Entry::text(option.label), Entry::Text(text)]);
    }
    grid
}

/// Such as "2 inputs (staff and rent) and 1 output (loans)".
pub fn roles(job: &FinishedJob) -> String {
    let variables = &job.layout().variables;
    let with_role = |(role, noun): (&str, &str)| {
        let names: Vec<_> =
            (0..variables.len()).filter(|&at| job.role_of(at) == role).map(|at| &variables[at]).collect();
        (!names.is_empty()).then(|| format!("{} ({})", counted(names.len(), noun), listed(names, "and")))
    };
    let roles = [("Input", "input"), ("Intermediate", "intermediate product"), ("Output", "output")];
    listed(roles.into_iter().chain([("Bad output", "undesirable output")]).filter_map(with_role), "and")
}

/// A paragraph that can go into a paper, and its references.
pub fn method(job: &FinishedJob) -> (String, Vec<&'static str>) {
    let roles = roles(job);
    let rows = counted(job.summary.units, if job.spec.period.is_some() { "observation" } else { "unit" });
    // A job of an earlier release lacks the options that have come since, whose defaults it followed.
    let spec = job.spec.completed().unwrap_or_else(|_| job.spec.clone());
    let (parts, sources) = Catalogue::get().method(&spec.settings());
    let version = env!("CARGO_PKG_VERSION");
    let opening = format!("Data envelopment analysis was applied to a dataset of {rows}, with {roles}.");
    (format!("{opening} {parts} The computations were made with Hullmark {version}."), sources)
}
