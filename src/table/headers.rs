//! A unique name for each column.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::builder::ColumnBuilder;
use super::reading::Reading;
use super::wording::{and_more, quoted};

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
        if reading.read_as.header_row != Some(0) && name != title {
            renamed.push((position, name.clone()));
        }
        if position != place + 1 {
            shifted.get_or_insert((place + 1, position));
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
pub fn unused(stem: &str, mut copy: usize, taken: &mut HashSet<String>) -> String {
    loop {
        let name = if copy == 1 { stem.to_owned() } else { format!("{stem} ({copy})") };
        if taken.insert(name.clone()) {
            return name;
        }
        copy += 1;
    }
}
