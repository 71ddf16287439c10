//! A spec checked against its data.

use super::Spec;
use super::advice::with_remedies;
use super::soundness::{Review, too_few_units};
use super::usable_rows::usable_rows;
use super::{extreme_units, label_columns, lone_zeros, rounded_shares};
use crate::dea::{Detail, Procedure};
use crate::parts::common::{INPUTS, OUTPUTS, SUBSET_SIZE, THREADS, UNDESIRABLE};
use crate::parts::comparisons::exclusion;
use crate::parts::declare::Ability;
use crate::parts::{Analysis, Catalogue, Model, Observations, Settings, Setup, Source, Variables};
use crate::problem::{Code, Problem, Warning};
use crate::table::Table;
use crate::wording::{examples, quoted};

const IN_REFERENCE: &str = "In the reference dataset: ";

pub struct Plan<'a> {
    pub(super) spec: Spec,
    pub(super) analysis: Analysis<'a>,
    pub(super) variables: Variables,
    pub(super) observations: Observations<'a>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Plan<'a> {
    /// Checks `spec`, in time proportional to the cells used. `reference` is the table it names, if any.
    pub fn new(
        spec: &Spec,
        table: &'a Table,
        reference: Option<&'a Table>,
        max_threads: usize,
    ) -> Result<Self, Problem> {
        let mut settings = spec.settings();
        settings.set(THREADS, spec.threads.unwrap_or(max_threads).min(max_threads));
        // A job that makes a loss larger would run, but is nothing to advise.
        let is_sound = |plan: Self| !plan.analysis.scales_losses(plan.analysis.technology.rts);
        let works = |changed| Self::checked(changed, table, reference).is_ok_and(is_sound);
        let advised = |problem| table.with_reading_advice(with_remedies(problem, &settings, works));
        Self::checked(settings.clone(), table, reference).map_err(advised)
    }

    fn checked(settings: Settings, table: &'a Table, reference: Option<&'a Table>) -> Result<Self, Problem> {
        let named = [INPUTS, OUTPUTS, UNDESIRABLE].map(|role| settings.value(role.name()).is_some());
        let names_all_but_bad_outputs = named == [true, true, false];
        let (mut analysis, setup) = Analysis::new(settings, table)?;
        let mut warnings = Vec::from_iter(names_all_but_bad_outputs.then(|| assumed_undesirable(&setup)).flatten());
        let rows = review(&analysis, &setup, &setup.source, reference.is_none(), &mut warnings)?;
        let reference = reference.map(|table| review_reference(&analysis, &setup, table, &mut warnings)).transpose()?;
        warnings.extend(unused_undesirable(&setup).into_iter().chain(label_columns::warning(&setup.source, &rows)));
        warnings.extend(rounded_shares::warnings(&setup.source, &setup.variables, &rows));
        // Which columns go unused, and so might name the units, depends on the job.
        warnings.retain(|warning| warning.code != "unnamed_units");
        // A job that names both sides has not gone by the headers.
        warnings.retain(|warning| warning.code != "unmarked_columns" || named[..2] != [true, true]);
        warnings.extend(setup.source.id.is_none().then(|| table.unnamed_units(&setup.variables.columns)).flatten());
        if analysis.detail != Detail::Frontier {
            // A slip in a unit that is no one's peer moves no score but its own.
            let spanning: Vec<u32> = rows.iter().copied().filter(|&row| !setup.source.is_outsider(row)).collect();
            if !spanning.is_empty() {
                warnings.extend(doubtful_values(&setup, &spanning, reference.as_ref()));
            }
        }

        let Setup { mut settings, variables, source } = setup;
        let mut observations = Observations::new(source, rows, analysis.comparison.needs_order())?;
        observations.reference = reference;
        let doubts = analysis.prepare(&observations)?;
        let sizes = match &observations.reference {
            Some((_, rows)) => vec![(rows.len(), "")],
            None => analysis.comparison.spanning(&observations),
        };
        refuse_too_many(&analysis, sizes.iter().map(|size| size.0).max().unwrap_or(0))?;
        let (spanning, label) = sizes.into_iter().min_by_key(|size| size.0).unwrap_or_default();
        warnings.extend(too_few_units(spanning, label, &variables).into_iter().chain(doubts));
        if analysis.method.procedure == Procedure::Ehd && observations.periods.len() == 1 {
            settings.set(SUBSET_SIZE, analysis.method.subset_size.unwrap_or(spanning.isqrt()));
        }
        Ok(Self { spec: Spec::of(&settings), analysis, variables, observations, warnings })
    }

    /// Every field that applies, with defaults filled in and columns by their full names.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The rows and columns that the job uses.
    pub fn observations(&self) -> &Observations<'a> {
        &self.observations
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Values that are probably slips, and that move other units' scores.
fn doubtful_values(setup: &Setup, rows: &[u32], reference: Option<&(Source, Vec<u32>)>) -> Vec<Warning> {
    let doubts = |source: &Source, rows: &[u32], can_exclude| {
        let essential = lone_zeros::essential_columns(source, &setup.variables, rows);
        let columns = essential.iter().map(|(variable, _)| *variable);
        let extremes = extreme_units::warning(source, &setup.variables, rows, columns, can_exclude);
        [lone_zeros::warning(source, &essential, can_exclude), extremes]
    };
    let [zeros, extremes] = doubts(&setup.source, rows, true);
    let Some((source, rows)) = reference else { return zeros.into_iter().chain(extremes).collect() };
    // An extreme unit that is nobody's peer moves no score but its own.
    let in_reference = doubts(source, rows, false).into_iter().flatten().map(|doubt| doubt.prefixed(IN_REFERENCE));
    zeros.into_iter().chain(in_reference).chain(exclusion::still_in_reference(&setup.source, source, rows)).collect()
}

fn refuse_too_many(analysis: &Analysis, spanning: usize) -> Result<(), Problem> {
    let Some(most) = analysis.measure.max_units().filter(|&most| spanning > most) else { return Ok(()) };
    let detail = format!(
        "This model compares every unit with every other, so it takes at most {most} units to a frontier, and this job has \
         {spanning}. Score them by `period`, or against a smaller `reference`."
    );
    Err(Problem::field(Code::UnusableData, "model", detail))
}

/// The rows of a source that the job uses.
fn review(
    analysis: &Analysis,
    setup: &Setup,
    source: &Source,
    spans_technology: bool,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<u32>, Problem> {
    warnings.extend(reading_warnings(source));
    let rows = usable_rows(source, &setup.settings, warnings)?;
    Review { analysis, source, rows: &rows, warnings }.check(spans_technology)?;
    Ok(rows)
}

fn review_reference<'a>(
    analysis: &Analysis,
    setup: &Setup<'a>,
    table: &'a Table,
    warnings: &mut Vec<Warning>,
) -> Result<(Source<'a>, Vec<u32>), Problem> {
    let mut found = Vec::new();
    let reviewed = setup.reference(table).and_then(|source| {
        let rows = review(analysis, setup, &source, true, &mut found)?;
        Ok((source, rows))
    });
    warnings.extend(found.into_iter().map(|warning| warning.prefixed(IN_REFERENCE)));
    reviewed.map_err(|problem| problem.prefixed(IN_REFERENCE))
}

/// Someone who sends a file with its job sees no dataset, so its warnings are repeated.
fn reading_warnings(source: &Source) -> Vec<Warning> {
    let (table, description) = (source.table, source.table.description());
    let mut warnings = description.warnings.clone();
    // Which names repeat depends on the job's own columns of names and periods.
    if source.period.is_some() || source.id.map(|id| source.column_name(id)) != description.id_column.as_deref() {
        let has_other_names = source.id.map(|id| source.column_name(id)) != description.id_column.as_deref();
        warnings
            .retain(|warning| warning.code != "repeated_names" && !(has_other_names && warning.code == "counted_rows"));
        warnings.extend(source.id.and_then(|id| table.repeated_names(id, source.period)));
    }
    warnings
}

/// Columns that the dataset marks as bad outputs, and that the model can neither use nor was told to use otherwise.
fn unused_undesirable(Setup { settings, variables, source }: &Setup) -> Option<Warning> {
    let marked = source.table.description().undesirable.iter();
    let unused: Vec<String> = marked.filter(|name| !variables.names.contains(name)).map(|name| quoted(name)).collect();
    if unused.is_empty() || Catalogue::get().offers(UNDESIRABLE.name(), settings) {
        return None;
    }
    let (names, them) = (examples(&unused, unused.len()), if unused.len() == 1 { "it" } else { "them" });
    let (cause, remedy) = match Model::of(settings).has(Ability::BadOutputsByDivision) {
        true => {
            ("This model counts a bad output only in a division", format!("name {them} as a division's `undesirable`"))
        }
        false => (
            "This model has no place for bad outputs",
            format!("choose the sbm or the directional measure, or name {them} among the `inputs`"),
        ),
    };
    let message = format!(
        "{cause}, so the scores ignore {names}, and a unit gets no credit for making less of {them}. To count {them}, {remedy}."
    );
    Some(Warning::new("undesirable_unused", message))
}

/// Someone who names both sides may not expect the dataset to add a third.
fn assumed_undesirable(setup: &Setup) -> Option<Warning> {
    let added = setup.settings.get(UNDESIRABLE).filter(|list| !list.0.is_empty())?.0;
    let names = examples(added.iter().map(|name| quoted(name)), added.len());
    let message = format!(
        "The scores also count the bad outputs that the dataset marks: {names}. Set `undesirable` to say so, or to an empty \
         list, `[]`, to leave them out."
    );
    Some(Warning::new("undesirable_assumed", message))
}
