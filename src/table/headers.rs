//! What the header says: a unique name for each column, which of them names the units, and each
//! one's [`Role`].

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

use super::builder::ColumnBuilder;
use super::reading::Reading;
use super::select::fold;
use super::{ColumnKind, ColumnSummary, Description, Roles, Table, and_more, decimal, quoted};
use crate::problem::{Code, Problem, Warning};

/// Drops the columns that have neither a header nor a cell, and gives each of the others a unique name.
pub fn name_columns(
    header: Option<&[String]>,
    mut columns: Vec<ColumnBuilder>,
    reading: &mut Reading,
) -> Vec<(String, ColumnBuilder)> {
    let titles: Vec<String> = header.unwrap_or_default().iter().map(|title| title.nfc().collect()).collect();
    columns.resize_with(columns.len().max(titles.len()), ColumnBuilder::default);
    let mut taken: HashSet<String> = titles.iter().cloned().collect();
    let mut copies = HashMap::<&str, usize>::new();
    let (mut named, mut renamed) = (Vec::new(), Vec::new());
    let mut shifted = None;

    for (place, column) in columns.into_iter().enumerate() {
        let title = titles.get(place).map_or("", String::as_str);
        if title.is_empty() && column.is_blank() {
            continue;
        }
        let position = named.len() + 1;
        let copy = copies.entry(title).and_modify(|copy| *copy += 1).or_insert(1);
        let name = match (title, *copy) {
            ("", _) => unused(&format!("c{position}"), 1, &mut taken),
            (_, 1) => title.to_owned(),
            (_, copy) => unused(title, copy, &mut taken),
        };
        if header.is_some() && name != title {
            renamed.push((position, name.clone()));
        }
        if position != place + 1 {
            shifted.get_or_insert((place + 1, position));
        }
        if column.kind() == ColumnKind::Number {
            decimal::warn_of_units(&name, &column.evidence, reading);
        }
        named.push((name, column));
    }

    if let Some((place, position)) = shifted {
        let message = format!("Empty columns were left out, so the file's column {place} has position {position}.");
        reading.warn("empty_columns", message);
    }
    if let [(position, name), others @ ..] = renamed.as_slice() {
        let more = and_more(others.len(), "column");
        let message =
            format!("Column {position}{more} has an empty or repeated header, and was named {}.", quoted(name));
        reading.warn("renamed_columns", message);
    }
    named
}

/// The first of `stem`, `stem (2)`, `stem (3)`… from `copy` on that is free.
fn unused(stem: &str, mut copy: usize, taken: &mut HashSet<String>) -> String {
    loop {
        let name = if copy == 1 { stem.to_owned() } else { format!("{stem} ({copy})") };
        if taken.insert(name.clone()) {
            return name;
        }
        copy += 1;
    }
}

/// Sets the default inputs, outputs and unit names: as `given`, or else as the headers suggest.
pub fn assign_roles(table: &mut Table, given: &Roles) -> Result<(), Problem> {
    let inputs = given.inputs.as_ref().map(|list| table.select("inputs", list)).transpose()?;
    let outputs = given.outputs.as_ref().map(|list| table.select("outputs", list)).transpose()?;
    let id = given.id.as_ref().map(|name| table.select_one("id", name)).transpose()?;
    let columns = &table.description.columns;
    if let Some(&both) = outputs.iter().flatten().find(|output| inputs.iter().flatten().any(|input| input == *output)) {
        let detail = format!("Column {} is both an input and an output. Choose one.", quoted(&columns[both].name));
        return Err(Problem::field(Code::InvalidValue, "outputs", detail));
    }

    let spoken_for: HashSet<usize> = inputs.iter().chain(&outputs).flatten().copied().chain(id).collect();
    let roles = read_roles(columns);
    let free = || (0..columns.len()).filter(|column| !spoken_for.contains(column));
    let headed = |role| free().filter(|&column| roles[column] == Some(role)).collect();
    let inputs = inputs.unwrap_or_else(|| headed(Role::Input));
    let outputs = outputs.unwrap_or_else(|| headed(Role::Output));

    let candidates = || free().filter(|&column| roles[column].is_none() && columns[column].missing < table.lines.len());
    let has_header = table.description.read_as.header_row != Some(0);
    let id = id
        .or_else(|| candidates().find(|&column| names_units(&columns[column].name)))
        .or_else(|| candidates().find(|&column| columns[column].kind == ColumnKind::Text))
        // R and pandas write the names first, under an empty header.
        .or_else(|| candidates().find(|&column| has_header && column == 0 && columns[0].name == "c1"))
        .or_else(|| candidates().find(|&column| words(&columns[column].name).last().is_some_and(|word| word == "id")));

    let name = |column: usize| columns[column].name.clone();
    let named = (id.map(name), inputs.into_iter().map(name).collect(), outputs.into_iter().map(name).collect());
    (table.description.id_column, table.description.inputs, table.description.outputs) = named;
    table.id = id;
    Ok(())
}

/// Other programs mark fixed and undesirable columns in the header too. Left out in silence, those
/// would make the job another model than the file's.
pub fn unread_marks(table: &Table) -> Option<Warning> {
    const MARKS: [&str; 10] = ["in", "on", "ic", "oc", "ib", "ob", "obad", "ogood", "iw", "ow"];
    let Description { columns, inputs, outputs, .. } = &table.description;
    let is_marked = |header: &str, marks: &[&str]| {
        let header = fold(header);
        marks.iter().any(|mark| has_mark(&header, mark))
    };
    let names = || columns.iter().map(|column| &column.name);
    // Alone, `length (in)` is in inches.
    names().find(|name| is_marked(name, &["i", "o"]))?;
    let mut unread =
        names().filter(|name| is_marked(name, &MARKS) && !inputs.contains(name) && !outputs.contains(name));
    let message = format!(
        "The mark in the header {}{} gives no role here, so a job uses that column only if it names it: in `inputs` or \
         `outputs`, and perhaps `fixed` or `undesirable`.",
        quoted(unread.next()?),
        and_more(unread.count(), "header"),
    );
    Some(Warning::new("unread_marks", message))
}

/// Whether a folded header starts or ends with `mark` in any kind of brackets.
fn has_mark(header: &str, mark: impl Display) -> bool {
    [format!("({mark})"), format!("{{{mark}}}"), format!("[{mark}]")].iter().any(|tag| has_tag(header, tag))
}

fn has_tag(header: &str, tag: &str) -> bool {
    header.starts_with(tag) || header.ends_with(tag)
}

/// Whether a header says that its column holds the names of the units.
pub fn names_units(header: &str) -> bool {
    const HEADERS: [&str; 16] = [
        "dmu",
        "dmus",
        "id",
        "name",
        "names",
        "unit",
        "dmuid",
        "dmuname",
        "dmuno",
        "unitid",
        "unitname",
        "decisionmakingunit",
        "label",
        "nom",
        "nome",
        "nombre",
    ];
    header.len() < 32 && HEADERS.contains(&words(header).concat().as_str())
}

fn words(header: &str) -> Vec<String> {
    header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Input,
    Output,
}

impl Role {
    /// The role's word, its initial, and its letter in the literature.
    fn signs(self) -> (&'static str, char, char) {
        match self {
            Self::Input => ("input", 'i', 'x'),
            Self::Output => ("output", 'o', 'y'),
        }
    }

    /// `(I)staff`, `staff {I}`, `input_staff`, `Input 1`, `i_staff`.
    fn is_stated_in(self, header: &str) -> bool {
        let (word, initial, _) = self.signs();
        let ends_word = |rest: &str| !rest.strip_prefix('s').unwrap_or(rest).starts_with(char::is_alphabetic);
        has_mark(header, initial)
            || has_tag(header, &format!("({word})"))
            || header.strip_prefix(word).is_some_and(ends_word)
            || header.strip_prefix(initial).is_some_and(|rest| rest.starts_with(['_', ':']))
    }

    /// `x1`, `x_1`, `I1`, `x1 (staff)`; but not the year `Y2020`.
    fn is_numbered_in(self, header: &str) -> bool {
        let (_, initial, letter) = self.signs();
        let Some(rest) = header.strip_prefix([initial, letter]) else { return false };
        let number = rest.strip_prefix('_').unwrap_or(rest);
        let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
        (1..=3).contains(&(number.len() - after.len())) && (after.is_empty() || after.starts_with([' ', '(', ':']))
    }
}

fn read_roles(columns: &[ColumnSummary]) -> Vec<Option<Role>> {
    const ROLES: [Role; 2] = [Role::Input, Role::Output];
    let headers: Vec<String> = columns.iter().map(|column| fold(&column.name)).collect();
    let stated: Vec<_> =
        headers.iter().map(|header| ROLES.into_iter().find(|role| role.is_stated_in(header))).collect();
    if ROLES.iter().all(|&role| stated.contains(&Some(role))) {
        return stated;
    }
    // A bare `x` and `y` may be coordinates, unless there is nothing else to analyse.
    let is_measure = |column: &&ColumnSummary| column.kind == ColumnKind::Number && !names_units(&column.name);
    let only_two = columns.iter().filter(is_measure).count() == 2;
    let implied = |header: &String| {
        ROLES.into_iter().find(|role| role.is_numbered_in(header) || (only_two && header.chars().eq([role.signs().2])))
    };
    stated.into_iter().zip(&headers).map(|(stated, header)| stated.or_else(|| implied(header))).collect()
}
