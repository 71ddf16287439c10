//! `average_by` and `total_by`: one row for each value of some columns, in order of first appearance.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::steps::Steps;
use crate::problem::Problem;
use crate::table::column::{Column, NO_ROW};
use crate::table::keys::{Numbering, number_rows};
use crate::table::wording::{EXAMPLES, counted, in_columns, listed, quoted};
use crate::table::{Cell, ColumnKind, Table, fold};
use crate::wording;

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    /// Over the rows that have a value.
    Mean,
    /// Missing if any of its rows is, since a part of a total would pass for the whole.
    Total,
}

struct Groups {
    numbering: Numbering,
    first_rows: Vec<u32>,
    sizes: Vec<u32>,
}

pub fn apply(table: &mut Table, steps: &Steps) -> Result<(), Problem> {
    let (option, statistic, by) = match (&steps.average_by, &steps.total_by) {
        (Some(by), _) => ("average_by", Statistic::Mean, by),
        (None, Some(by)) => ("total_by", Statistic::Total, by),
        (None, None) => return Ok(()),
    };
    let (by, before) = (table.select(option, by)?, table.lines.len());
    let names = wording::listed(by.iter().map(|&column| table.column_name(column)), "and");
    let groups = Groups::new(number_rows(&[(table, &by)]));
    warn_of_doubtful_keys(table, &by, &groups);
    let named_by = by.iter().copied().find(|&column| table.period_column() != Some(column)).unwrap_or(by[0]);

    let (mut with_gaps, mut varying, mut id) = (Vec::new(), Vec::new(), Some(named_by));
    for at in 0..table.columns.len() {
        let summary = &table.description.columns[at];
        let is_name = table.id == Some(at);
        let is_label = summary.kind != ColumnKind::Number || summary.holds.is_some() || is_name;
        let shared = (is_label && !by.contains(&at)).then(|| groups.numbering.shared_cells(table, at));
        let column = match shared {
            _ if by.contains(&at) => table.columns[at].pick(&groups.first_rows)?,
            // Codes and value labels that vary within a group are the numbers that a job would take them for.
            Some(shared) if is_name || summary.min.is_none() || !shared.contains(&None) => {
                varying.extend(groups.varies_in_all(&shared).then_some(at));
                id = if is_name && !shared.contains(&None) { Some(at) } else { id };
                table.columns[at].pick(&shared.iter().map(|row| row.unwrap_or(NO_ROW)).collect::<Vec<_>>())?
            }
            _ => {
                let (column, incomplete) = groups.summarise(&table.columns[at], statistic)?;
                with_gaps.extend((!incomplete.is_empty()).then(|| (table.column_name(at).to_owned(), incomplete)));
                table.description.columns[at].order.clear();
                column
            }
        };
        table.replace_column(at, column);
    }
    table.id = table.id.filter(|old| by.contains(old)).or(id);
    groups.keep_first_origins(table);
    warn_of_gaps(table, &with_gaps, statistic);

    let mut dropped: Vec<String> = varying.into_iter().rev().map(|at| table.remove_column(at)).collect();
    dropped.reverse();
    if !dropped.is_empty() {
        table.warn(
            "skipped_columns",
            format!(
                "Columns whose text differs within each group were left out: {}.",
                listed(dropped, EXAMPLES, "column")
            ),
        );
    }
    let verb = if statistic == Statistic::Mean { "averaged" } else { "added up" };
    let after = counted(table.lines.len(), "row");
    table.record(option, format!("The values were {verb} by {names}, which made {after} of {before}."));
    Ok(())
}

impl Groups {
    fn new(numbering: Numbering) -> Self {
        let mut sizes = vec![0; numbering.count];
        numbering.of_row.iter().for_each(|&group| sizes[group as usize] += 1);
        Self { first_rows: numbering.first_rows(), numbering, sizes }
    }

    /// Whether a column's cells differ in every group that has several rows, and there is such a group.
    fn varies_in_all(&self, shared: &[Option<u32>]) -> bool {
        shared.contains(&None) && shared.iter().zip(&self.sizes).all(|(row, &size)| row.is_none() || size == 1)
    }

    /// A value for each group, and the groups in which only some rows have one.
    fn summarise(&self, column: &Column, statistic: Statistic) -> Result<(Column, Vec<u32>), Problem> {
        #[derive(Clone, Copy, Default)]
        struct Sum {
            /// For a mean, the first value. Summing the differences from it gives a constant back exactly.
            shift: f64,
            differences: f64,
            count: u32,
        }
        let mut sums = vec![Sum::default(); self.sizes.len()];
        for (&group, &value) in self.numbering.of_row.iter().zip(&column.values).filter(|(_, value)| !value.is_nan()) {
            let sum = &mut sums[group as usize];
            if sum.count == 0 && statistic == Statistic::Mean {
                sum.shift = value;
            }
            sum.differences += value - sum.shift;
            sum.count += 1;
        }
        // A word stays in its group's cell, so that a job which uses the column is refused as it would have been.
        let mut words = vec![None; sums.len()];
        for (row, word) in column.words() {
            words[self.numbering.of_row[row] as usize].get_or_insert(word);
        }

        let (mut summary, mut incomplete) = (Column::default(), Vec::new());
        for (group, ((Sum { shift, differences, count }, &size), word)) in
            (0..).zip(sums.into_iter().zip(&self.sizes).zip(words))
        {
            let value = match statistic {
                Statistic::Mean => shift + differences / f64::from(count),
                Statistic::Total if count == size => differences,
                Statistic::Total => f64::NAN,
            };
            summary.push(if value.is_finite() && word.is_none() { value + 0.0 } else { f64::NAN }, word)?;
            incomplete.extend((word.is_none() && (1..size).contains(&count)).then_some(group));
        }
        Ok((summary, incomplete))
    }

    fn keep_first_origins(&self, table: &mut Table) {
        table.trails = table.take_trails();
        table.pick_origins(&self.first_rows);
        for trail in &mut table.trails.all {
            trail.iter_mut().zip(&self.sizes).for_each(|(spot, &size)| spot.is_first_of_group |= size > 1);
        }
    }
}

/// `with_gaps` has the name of each column, and the groups in which only some rows had a value.
fn warn_of_gaps(table: &mut Table, with_gaps: &[(String, Vec<u32>)], statistic: Statistic) {
    let found = in_columns(
        with_gaps.iter().map(|(name, groups)| format!("column {} for {}", quoted(name), table.some_rows(groups))),
    );
    let effect = match statistic {
        Statistic::Mean => "Those means are over the rows that have one",
        Statistic::Total => "Those totals are missing",
    };
    if let Some(found) = found {
        table.warn("incomplete_groups", format!("Some of a group's rows have no value: in {found}. {effect}."));
    }
}

/// Keys match exactly, so a slip such as `ALDER` or `Alder.` splits a group, and a gap in a key gathers unrelated rows.
fn warn_of_doubtful_keys(table: &mut Table, by: &[usize], groups: &Groups) {
    let key = |row: u32| by.iter().map(move |&column| (column, row as usize));
    let shown = |row: u32| {
        let cells: Vec<_> = key(row).map(|(column, row)| table.label(column, row)).collect();
        format!("{} ({})", quoted(&cells.join(", ")), table.row_origin(row as usize))
    };
    let loosely = |(column, row)| match table.cell(column, row) {
        Cell::Text(text) => fold::letters_and_digits(text),
        _ => table.label(column, row).into(),
    };
    let (hasher, mut seen) = (RandomState::new(), HashMap::with_capacity(groups.first_rows.len()));
    let earlier =
        |&row: &u32| Some((seen.insert(hasher.hash_one(key(row).map(loosely).collect::<Vec<_>>()), row)?, row));
    let has_text = by.iter().any(|&column| table.description.columns[column].kind == ColumnKind::Text);
    let alike: Vec<_> = groups.first_rows.iter().take_while(|_| has_text).filter_map(earlier).collect();
    let similar = (!alike.is_empty()).then(|| {
        let pairs = alike.iter().take(EXAMPLES).map(|&(one, other)| format!("{} beside {}", shown(other), shown(one)));
        format!(
            "Some groups differ only in letter case, spacing or punctuation, and were kept apart: {}.",
            wording::examples(pairs, alike.len())
        )
    });
    let with_gap =
        groups.first_rows.iter().find(|&&row| key(row).any(|(column, row)| table.cell(column, row) == Cell::Missing));
    let empty = with_gap.map(|&row| {
        format!("Rows with no value to group by, as on {}, were taken together.", table.row_origin(row as usize))
    });
    let doubts: Vec<String> = similar.into_iter().chain(empty).collect();
    if !doubts.is_empty() {
        table.warn("doubtful_groups", doubts.join(" ") + " If that is wrong, correct those cells.");
    }
}
