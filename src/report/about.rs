//! What went into a job: its data, its settings and its method.

use super::tables;
use super::text::plain_text;
use crate::analysis::Spec;
use crate::parts::Catalogue;
use crate::parts::common::{INPUTS, NAME, OUTPUTS, REFERENCE, UNDESIRABLE};
use crate::parts::declare::{Control, Section};
use crate::parts::evidence::{Entry, Excerpt, FinishedJob, Header, VariableRole};
use crate::parts::exhibit::Rank;
use crate::problem::Problem;
use crate::table::PreparedStep;
use crate::wording::numbers::{Style, counted};
use crate::wording::{listed, quoted, shortened};

/// The tables of the data have a row for each variable, and there are never more of those.
const MAX_DATA_ROWS: usize = 100;

pub fn title(job: &FinishedJob) -> String {
    let model = job.model.label;
    let by_default =
        || job.provenance.source.map_or_else(|| model.into(), |source| format!("{model}: {}", shortened(source)));
    job.settings.get(NAME).filter(|name| !name.trim().is_empty()).unwrap_or_else(by_default)
}

/// Where the data came from, as far as the reader may know.
pub fn source(job: &FinishedJob) -> String {
    let rows = counted(job.summary.units, "row");
    let Some(table) = job.table else { return format!("{rows} of a dataset that is not shared with you") };
    let sheet = table.description().read_as.sheet.as_deref().map(|sheet| format!(", sheet {}", quoted(sheet)));
    let name = job.provenance.source.map(|name| format!(" of {name}"));
    format!("{rows}{}{}", name.unwrap_or_default(), sheet.unwrap_or_default())
}

/// The sentence that says what was analysed. It names every column, however many there are.
pub fn subject(job: &FinishedJob) -> String {
    format!("Data envelopment analysis of {}, with {}.", source(job), roles(job))
}

/// The job's id and date. One that ran with no service has neither, and gets the day of writing.
pub fn id_and_date(job: &FinishedJob) -> String {
    match job.provenance.job {
        Some((id, finished_at)) => format!("Job {id}, finished on {finished_at:.10} (UTC)."),
        None => format!("Written on {} (UTC).", jiff::Timestamp::now().strftime("%Y-%m-%d")),
    }
}

/// The tables that describe the data, for a reader who may see it. Those with a row for each unit describe results.
pub fn data_tables(job: &FinishedJob) -> Result<Vec<Excerpt>, Problem> {
    let of_data = tables::readable(job).into_iter().filter(|table| table.rank == Rank::Data);
    of_data.map(|table| (table.make)(job, None)?.excerpt(MAX_DATA_ROWS)).collect()
}

/// The options that bear on the scores, but for the variables.
pub fn settings(job: &FinishedJob) -> Excerpt {
    let variables = [INPUTS, OUTPUTS, UNDESIRABLE].map(|key| key.name());
    let options = Catalogue::get().options.iter().map(|entry| &entry.option);
    let shown = options.filter(|option| option.section < Section::Procedure && !variables.contains(&option.name));
    let rows = shown.filter(|option| job.settings.asks_for(option.name)).filter_map(|option| {
        let value = job.settings.value(option.name)?;
        let text = match (option.choices)().into_iter().find(|choice| *value == choice.value) {
            Some(choice) => choice.label.into(),
            None if option.name == REFERENCE.name() => "Another dataset".into(),
            None if *value == true => "Yes".into(),
            None if option.control == Control::Settings => plain_text(value).replace('_', " ").replace('=', ": "),
            None => plain_text(value),
        };
        Some(vec![Entry::text(option.label), Entry::Text(text)])
    });
    let columns = vec![Header::new("option", "Option", Style::Name), Header::new("value", "Value", Style::Name)];
    Excerpt { title: "Settings".into(), columns, key_columns: 1, rows: rows.collect(), ..Excerpt::default() }
}

/// Such as "2 inputs (staff and rent) and 1 output (loans)".
fn roles(job: &FinishedJob) -> String {
    let variables = &job.layout().variables;
    let with_role = |role: VariableRole| {
        let names: Vec<_> =
            (0..variables.len()).filter(|&at| job.role_of(at) == role).map(|at| &variables[at]).collect();
        (!names.is_empty()).then(|| format!("{} ({})", counted(names.len(), role.noun()), listed(names, "and")))
    };
    listed(VariableRole::ALL.into_iter().filter_map(with_role), "and")
}

/// A paragraph that can go into a paper, and its references.
pub fn method(job: &FinishedJob) -> (String, Vec<&'static str>) {
    // A job of an earlier release lacks the options that have come since, whose defaults it followed.
    let settings = Spec::of(&job.settings).completed().map_or_else(|_| job.settings.clone(), |spec| spec.settings());
    let (parts, sources) = Catalogue::get().method(&settings);
    let rows = counted(job.summary.units, job.row_noun());
    let opening = format!("Data envelopment analysis was applied to a dataset of {rows}, with {}.", roles(job));
    let own_steps = job.table.map_or(&[][..], |table| &table.description().prepared);
    let prepared =
        preparation("The dataset", own_steps) + &preparation("The reference dataset", job.provenance.reference_steps);
    (
        format!("{opening}{prepared} {parts} The computations were made with Hullmark {}.", env!("CARGO_PKG_VERSION")),
        sources,
    )
}

/// The sentences on how a table was prepared, after a space. Empty if it was used as it was read.
fn preparation(subject: &str, steps: &[PreparedStep]) -> String {
    let sentences: String = steps.iter().map(|step| format!(" {}", step.description)).collect();
    if steps.is_empty() {
        sentences
    } else {
        format!(" {subject} was prepared in {}.{sentences}", counted(steps.len(), "step"))
    }
}
