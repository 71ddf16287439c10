//! The rows and columns that a job used, as a bundle's CSV files.
//!
//! A file begins with `row`. In `data.csv` there follow, where the job has them, the units' names, the period, its place in
//! time, and the group. Periods and groups have the one spelling that the results give them.

use std::io::{self, Write};

use crate::analysis::Plan;
use crate::parts::comparisons::GROUP;
use crate::parts::comparisons::category::CATEGORY;
use crate::parts::{Categories, Need, Source};
use crate::report::csv::{header_line, put_text};
use crate::report::text::{put_integer, put_number};
use crate::table::{Cell, ColumnKind};

/// A header, and what writes the cell of a row, from 0.
type Column<'a> = (&'a str, Box<dyn Fn(usize, &mut Vec<u8>) + 'a>);

fn column<'a>(header: &'a str, put: impl Fn(usize, &mut Vec<u8>) + 'a) -> Column<'a> {
    (header, Box::new(put))
}

pub fn write_scored(plan: &Plan, file: &mut dyn Write) -> io::Result<()> {
    let observations = plan.observations();
    let Source { table, id, period, .. } = observations.source;
    let source = &observations.source;
    let mut columns =
        Vec::from_iter(id.map(|id| column(source.column_name(id), |row, out| put_text(out, &source.name(row as u32)))));
    if let Some(period) = period {
        let index = |row: usize| observations.period_of(row as u32).expect("the job used this row");
        let label = move |row| &observations.periods[index(row) as usize].label;
        columns.push(column(source.column_name(period), move |row, out| put_text(out, label(row))));
        columns.push(column("place_in_time", move |row, out| put_integer(out, index(row) + 1)));
    }
    let [group, category] = [GROUP, CATEGORY].map(|option| {
        let name = plan.spec().others.get(option)?;
        table.description().columns.iter().position(|it| it.name == name.0)
    });
    if let Some(group) = group {
        let categories = Categories::of(table, group, 0..source.rows() as u32);
        let of_row = categories.by_row(source.rows());
        let put_label = move |row: usize, out: &mut Vec<u8>| put_text(out, &categories.labels[of_row[row] as usize]);
        columns.push(column(source.column_name(group), put_label));
    }
    columns.extend(variables(plan, source));

    // Prices, covariates and the category.
    let is_number = |column| category == Some(column) || source.needs.contains(&(column, Need::Price));
    let mut further: Vec<usize> = source
        .needs
        .iter()
        .filter(|(needed, _)| {
            let is_label = !is_number(*needed) && [id, period, group].contains(&Some(*needed));
            !is_label && !source.columns.contains(needed)
        })
        .map(|&(needed, _)| needed)
        .collect();
    further.sort_unstable();
    further.dedup();
    columns.extend(further.into_iter().map(|further| {
        // A price or a category is the number under its label, and a covariate is the label.
        let is_text = table.description().columns[further].kind == ColumnKind::Text;
        let numbers = (!is_text || is_number(further)).then(|| table.values(further));
        column(source.column_name(further), move |row, out| match (numbers, table.cell(further, row)) {
            (Some(numbers), _) => put_number(out, Some(numbers[row]), b""),
            (None, Cell::Number(number)) => put_number(out, Some(number), b""),
            (None, _) => put_text(out, &table.label(further, row)),
        })
    }));
    let used = (0..source.rows() as u32).filter(|&row| observations.period_of(row).is_some());
    write(&columns, used, file)
}

pub fn write_reference(plan: &Plan, source: &Source, rows: &[u32], file: &mut dyn Write) -> io::Result<()> {
    let mut columns: Vec<Column> = variables(plan, source).collect();
    let names = source.id.filter(|id| !source.columns.contains(id));
    columns.extend(names.map(|id| column(source.column_name(id), |row, out| put_text(out, &source.name(row as u32)))));
    write(&columns, rows.iter().copied(), file)
}

/// Under the job's own names, which a reference may spell in another letter case.
fn variables<'a>(plan: &'a Plan, source: &'a Source) -> impl Iterator<Item = Column<'a>> {
    let scored = &plan.observations().source;
    let named = scored.columns.iter().map(|&variable| scored.column_name(variable)).zip(&source.values);
    named.map(|(name, values)| column(name, |row, out| put_number(out, Some(values[row]), b"")))
}

fn write(columns: &[Column], rows: impl Iterator<Item = u32>, file: &mut dyn Write) -> io::Result<()> {
    let mut line = header_line(["row"].into_iter().chain(columns.iter().map(|(header, _)| *header)));
    file.write_all(&line)?;
    for row in rows {
        line.clear();
        put_integer(&mut line, row + 1);
        for (_, put_cell) in columns {
            line.push(b',');
            put_cell(row as usize, &mut line);
        }
        line.push(b'\n');
        file.write_all(&line)?;
    }
    Ok(())
}
