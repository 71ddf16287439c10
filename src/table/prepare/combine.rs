//! `combine`: what stacking and joining share. The outcome knows its files, and has their warnings and steps.

use std::collections::HashSet;

use super::steps::{Combine, Steps};
use super::{join, stack};
use crate::problem::{Code, Problem, Warning};
use crate::table::description::{PreparedStep, SourceFile};
use crate::table::headers::unused;
use crate::table::wording::{EXAMPLES, and_more, quoted};
use crate::table::{Table, rows_below};

/// A year of daily files fits, and a file's position fits a [`Spot`](crate::table::origin::Spot).
pub const MAX_FILES: usize = 1_000;

/// `on_missing_words` is the sentence of the step before, which was taken in each of the named tables.
pub fn one_table(
    mut sources: Vec<(String, Table)>,
    steps: &Steps,
    on_missing_words: Option<String>,
) -> Result<Table, Problem> {
    let rows = sources.iter().map(|(_, table)| table.lines.len()).sum();
    let earlier = on_missing_words.map(|description| PreparedStep { step: "missing_words".into(), description, rows });
    let Some(combine) = steps.combine.filter(|&combine| combine == Combine::Rows || sources.len() > 1) else {
        let (_, mut table) = sources.swap_remove(0);
        table.description.prepared.extend(earlier);
        return Ok(table);
    };
    let mut taken = HashSet::new();
    sources.iter_mut().for_each(|(name, _)| *name = unused(name, 1, &mut taken));
    let (files, warnings) = (number_files(&mut sources)?, warnings_of(&sources));
    let of_source = |(name, table): &(String, Table)| {
        let named = |step: &PreparedStep| PreparedStep {
            description: format!("In {}: {}", quoted(name), step.description),
            ..step.clone()
        };
        table.description.prepared.iter().map(named).collect::<Vec<_>>()
    };
    let prepared = sources.iter().flat_map(of_source).chain(earlier).collect();

    let first = &mut sources[0].1.description;
    (first.warnings, first.prepared, first.sha256, first.read_as.suggested_last_row) = (warnings, prepared, None, None);
    sources.iter_mut().for_each(|(_, table)| table.description.files.clone_from(&files));
    match combine {
        Combine::Rows => stack::stack(sources),
        Combine::Columns => join::join(sources, steps.key.as_ref()),
    }
}

/// The files of all the tables. Each table gets trails that point into this list.
fn number_files(sources: &mut [(String, Table)]) -> Result<Vec<SourceFile>, Problem> {
    let mut files = Vec::new();
    for (name, table) in sources {
        let (offset, whole) = (files.len() as u16, [SourceFile::default()]);
        let own = if table.description.files.is_empty() { &whole[..] } else { &table.description.files };
        files.extend(own.iter().cloned().map(|file| match file.name {
            Some(_) => file,
            None => SourceFile { name: Some(name.clone()), sha256: table.description.sha256.clone(), ..file },
        }));
        if files.len() > MAX_FILES {
            return Err(Problem::field(
                Code::InvalidValue,
                "combine",
                format!("A table may be made of at most {MAX_FILES} files and sheets."),
            ));
        }
        table.trails = table.take_trails();
        table.trails.all.iter_mut().flatten().for_each(|spot| spot.file += offset);
    }
    Ok(files)
}

/// One warning for each code. Files that were saved alike give the same, which is then said once.
fn warnings_of(sources: &[(String, Table)]) -> Vec<Warning> {
    let own = |table: &Table| {
        table.description.warnings.iter().cloned().chain(rows_below::warning(table)).collect::<Vec<_>>()
    };
    let all: Vec<(&String, Warning)> =
        sources.iter().flat_map(|(name, table)| own(table).into_iter().map(move |it| (name, it))).collect();
    let mut seen = HashSet::new();
    let codes = all.iter().map(|(_, warning)| &warning.code).filter(|code| seen.insert(*code));
    let merged = |code: &String| {
        let alike: Vec<_> = all.iter().filter(|(_, warning)| warning.code == *code).collect();
        let is_same = alike.iter().all(|(_, warning)| warning.message == alike[0].1.message);
        let shown = &alike[..if is_same { 1 } else { alike.len().min(EXAMPLES) }];
        let said = shown.iter().enumerate().map(|(at, (name, warning))| {
            let others = if at + 1 == shown.len() { alike.len() - shown.len() } else { 0 };
            format!("In {}{}: {}", quoted(name), and_more(others, "file"), warning.message)
        });
        Warning::new(code, said.collect::<Vec<_>>().join(" "))
    };
    codes.map(merged).collect()
}
