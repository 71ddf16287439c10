//! `combine: rows`: tables end to end, with their columns matched by header.

use std::collections::{HashMap, HashSet};

use super::edit::check_size;
use crate::problem::Problem;
use crate::table::Table;
use crate::table::column::Column;
use crate::table::description::{Description, Holds};
use crate::table::fold::fold;
use crate::table::headers::unused;
use crate::table::levels::common_order;
use crate::table::origin::Spot;
use crate::table::periods::{SOURCE, only_year, without_year};
use crate::table::wording::{EXAMPLES, counted, in_columns, listed, quoted};
use crate::wording::examples;

/// A column of the outcome.
struct Stacked {
    name: String,
    /// By table, its position there.
    positions: Vec<Option<usize>>,
}

pub fn stack(sources: Vec<(String, Table)>) -> Result<Table, Problem> {
    let (names, mut tables): (Vec<String>, Vec<Table>) = sources.into_iter().unzip();
    let (stacked, id) = match_columns(&tables);
    let rows = tables.iter().map(|table| table.lines.len()).sum();
    check_size(rows, stacked.len() + 1)?;

    let first = &tables[0].description;
    let renamed = |list: &[String]| {
        let position = |name: &String| tables[0].column_headed(name);
        list.iter().filter_map(|name| Some(stacked[position(name)?].name.clone())).collect()
    };
    let (inputs, outputs, undesirable) = (renamed(&first.inputs), renamed(&first.outputs), renamed(&first.undesirable));
    let description = Description { rows, columns: Vec::new(), inputs, outputs, undesirable, ..first.clone() };
    let lines = tables.iter().flat_map(|table| table.lines.iter().copied()).collect();
    let mut outcome = Table::new(description, lines, Vec::new(), id);

    // Columns share a trail if they share one in each table.
    let mut trails = HashMap::<Vec<usize>, usize>::new();
    for Stacked { name, positions } in &stacked {
        let own =
            tables.iter().zip(positions).map(|(table, position)| position.map_or(0, |at| table.trails.of_column[at]));
        let trail = *trails.entry(own.collect()).or_insert_with_key(|own| {
            let spots = tables.iter().zip(own).flat_map(|(table, &trail)| &table.trails.all[trail]);
            outcome.trails.all.push(spots.copied().collect::<Vec<Spot>>());
            outcome.trails.all.len() - 1
        });
        let orders =
            tables.iter().zip(positions).filter_map(|(table, at)| Some(&table.description.columns[(*at)?].order[..]));
        let order = common_order(orders);
        outcome.push_column(name.clone(), end_to_end(&mut tables, positions)?, order, trail)?;
    }

    let source = unused(SOURCE, 1, &mut stacked.iter().map(|column| column.name.clone()).collect());
    outcome.push_column(source.clone(), source_column(&names, &tables)?, Vec::new(), 0)?;
    warn_of_gaps(&mut outcome, &stacked, &names);
    let files = examples(names.iter().map(|name| quoted(name)), names.len());
    let rows = counted(rows, "row");
    outcome.record(
        "combine",
        format!("The rows of {files} were stacked, {rows} in all, and the column {source} says where each came from."),
    );
    Ok(outcome)
}

/// The outcome's columns, those of the first table first, and the position of the names among them.
fn match_columns(tables: &[Table]) -> (Vec<Stacked>, Option<usize>) {
    let (mut stacked, mut id) = (Vec::<Stacked>::new(), None);
    // From the strictest way for two headers to match: `Staff 2020` is `staff 2021` in the end.
    let keys: [fn(&str) -> String; 3] = [str::to_owned, fold, |name| fold(&without_year(name))];
    for (index, table) in tables.iter().enumerate() {
        let mut unmatched: Vec<usize> = (0..table.columns.len()).collect();
        stacked.iter_mut().for_each(|column| column.positions.push(None));
        for key in keys {
            let free = (0..stacked.len()).filter(|&at| stacked[at].positions[index].is_none());
            let known = by_sole_key(free.map(|at| (key(&stacked[at].name), at)));
            for (key, own) in by_sole_key(unmatched.iter().map(|&own| (key(table.column_name(own)), own))) {
                let Some(column) = known.get(&key).map(|&at| &mut stacked[at]).filter(|_| !key.is_empty()) else {
                    continue;
                };
                if only_year(&column.name) != only_year(table.column_name(own)) {
                    column.name = without_year(&column.name);
                }
                column.positions[index] = Some(own);
                unmatched.retain(|&other| other != own);
            }
        }
        for own in unmatched {
            // The header above the names varies most, from "Bank" to "Banks" to nothing.
            match id.filter(|&id: &usize| table.id == Some(own) && stacked[id].positions[index].is_none()) {
                Some(id) => stacked[id].positions[index] = Some(own),
                None => {
                    let positions = (0..=index).map(|at| (at == index).then_some(own)).collect();
                    stacked.push(Stacked { name: table.column_name(own).into(), positions });
                }
            }
        }
        id = id.or_else(|| stacked.iter().position(|column| table.id.is_some() && column.positions[index] == table.id));
    }
    let mut taken = HashSet::new();
    stacked.iter_mut().for_each(|column| column.name = unused(&column.name, 1, &mut taken));
    (stacked, id)
}

/// The positions whose key no other has.
fn by_sole_key(keyed: impl Iterator<Item = (String, usize)>) -> HashMap<String, usize> {
    let mut found = HashMap::new();
    for (key, at) in keyed {
        found.entry(key).and_modify(|sole| *sole = None).or_insert(Some(at));
    }
    found.into_iter().filter_map(|(key, sole)| Some((key, sole?))).collect()
}

/// Takes the cells out of the tables, so that each is held once.
fn end_to_end(tables: &mut [Table], positions: &[Option<usize>]) -> Result<Column, Problem> {
    let take = |(table, position): (&mut Table, &Option<usize>)| match position {
        Some(at) => std::mem::take(&mut table.columns[*at]),
        None => Column::of_numbers(vec![f64::NAN; table.lines.len()]),
    };
    let parts: Vec<Column> = tables.iter_mut().zip(positions).map(take).collect();
    let mut whole = Column { holds: parts.iter().map(|part| part.holds).max().flatten(), ..parts[0].emptied() };
    whole.values.reserve_exact(parts.iter().map(|part| part.values.len()).sum());
    for part in parts {
        // A text file's `NA` must not become a value among another file's labels.
        let keeps_meaning = |text: &str| !Holds::is_marker(part.holds, text) || Holds::is_marker(whole.holds, text);
        let offset = whole.values.len();
        for (row, text) in part.texts.within(0..part.values.len()).filter(|(_, text)| keeps_meaning(text)) {
            whole.texts.push_within_limit(offset + row, text)?;
        }
        whole.values.extend(part.values);
    }
    Ok(whole)
}

/// Each row's file by its year, if all the names have different ones; else by its name.
fn source_column(names: &[String], tables: &[Table]) -> Result<Column, Problem> {
    let years: Option<Vec<&str>> = names.iter().map(|name| only_year(name)).collect();
    let years = years.filter(|years| years.iter().collect::<HashSet<_>>().len() == years.len());
    let labels = years.unwrap_or_else(|| names.iter().map(String::as_str).collect());
    let mut column = Column::default();
    for (label, table) in labels.into_iter().zip(tables) {
        let value = label.parse::<u32>().ok().filter(|number| number.to_string() == label).map(f64::from);
        (0..table.lines.len())
            .try_for_each(|_| column.push(value.unwrap_or(f64::NAN), value.is_none().then_some(label)))?;
    }
    Ok(column)
}

fn warn_of_gaps(outcome: &mut Table, stacked: &[Stacked], names: &[String]) {
    let gaps = stacked.iter().filter(|column| column.positions.contains(&None)).map(|column| {
        let lacking =
            names.iter().zip(&column.positions).filter(|(_, position)| position.is_none()).map(|(name, _)| name);
        format!("column {} is not in {}", quoted(&column.name), listed(lacking, EXAMPLES, "file"))
    });
    if let Some(found) = in_columns(gaps) {
        outcome.warn("uneven_files", format!("Values are missing where a file lacks a header: {found}."));
    }
}
