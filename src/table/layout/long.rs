//! A row for each unit and variable, as a ledger exports it. The file is read as rows, and that table is pivoted.

use std::collections::HashSet;

use super::source::misfit;
use crate::problem::{Problem, Warning};
use crate::table::column::NO_ROW;
use crate::table::description::{ColumnKind, Description, FileLayout, SourceFile};
use crate::table::headers::unused;
use crate::table::keys::{Numbering, number_rows};
use crate::table::limits::{self, MAX_COLUMNS};
use crate::table::origin::Trails;
use crate::table::summary::{Counts, summarise};
use crate::table::wording::{EXAMPLES, listed, quoted};
use crate::table::{ColumnName, Table, fold, marks};

const VARIABLE_WORDS: &str = "variable variables var account accounts item indicator measure metric series attribute \
    parameter concept konto cuenta conta indicador 指标 变量 科目";
const VALUE_WORDS: &str = "value values amount balance valor wert betrag valeur montant 值 数值 金额";

/// How many columns are tried in each part. A ledger has few, and each trial reads every row.
const MAX_CANDIDATES: usize = 4;

/// Which column plays which part.
#[derive(Clone, Copy)]
struct Parts {
    unit: usize,
    period: Option<usize>,
    variable: usize,
    value: usize,
}

/// Whether a table has one column of quantities, and headers or text that would make several of it.
pub fn is_likely(table: &Table) -> bool {
    let period = table.period_column();
    let is_quantity = |&column: &usize| {
        let summary = &table.description.columns[column];
        summary.kind == ColumnKind::Number
            && ![table.id, period].contains(&Some(column))
            && !marks::names_codes(&summary.name)
    };
    (0..table.columns.len()).filter(is_quantity).count() == 1
        && candidates(table, None).iter().any(|parts| parts.repeated_row(table).is_none())
}

/// The table with a column for each variable, and the position of the units' names in it.
pub fn pivot(mut table: Table, id: Option<&ColumnName>) -> Result<(Table, usize), Problem> {
    let parts = choose(&table, id)?;
    let (rows, variables) = (parts.rows(&table), number_rows(&[(&table, &[parts.variable])]));
    if variables.count + table.columns.len() > MAX_COLUMNS {
        return Err(limits::too_many_variables());
    }
    let last_line = table.lines.last().copied().unwrap_or(0).into();
    limits::check_size(last_line, rows.count, variables.count + 1, table.lines.len())?;
    // For each variable and new row, the old row that has its value.
    let mut sources = vec![vec![NO_ROW; rows.count]; variables.count];
    for (row, (&variable, &new_row)) in (0..).zip(variables.of_row.iter().zip(&rows.of_row)) {
        sources[variable as usize][new_row as usize] = row;
    }
    let first_rows = rows.first_rows();
    let names: Vec<String> =
        variables.first_rows().iter().map(|&row| table.label(parts.variable, row as usize).into()).collect();

    let mut picks = Vec::new();
    let mut left_out = Vec::new();
    for column in (0..table.columns.len()).filter(|column| ![parts.variable, parts.value].contains(column)) {
        let name = table.description.columns[column].name.clone();
        match rows.shared_cells(&table, column).into_iter().collect::<Option<Vec<u32>>>() {
            Some(shared) => picks.push((name, column, shared)),
            None => left_out.push(name),
        }
    }
    let (kept, unit) =
        (picks.len(), picks.iter().position(|pick| pick.1 == parts.unit).expect("it is part of the key"));
    let mut taken: HashSet<String> = picks.iter().map(|pick| pick.0.clone()).collect();
    picks.extend(names.iter().zip(sources).map(|(name, rows)| (unused(name, 1, &mut taken), parts.value, rows)));

    let is_by_sheet = table.description.read_as.layout == FileLayout::Sheets;
    let remark = (!is_by_sheet).then(|| parts.remark(&table, &left_out)).flatten();
    let Trails { mut all, of_column } = table.take_trails();
    let mut trail = all.swap_remove(of_column[parts.value]);
    let mut description = Description { rows: rows.count, columns: Vec::new(), ..table.description.clone() };
    description.warnings.extend(remark);
    if is_by_sheet {
        description.files =
            names.into_iter().map(|name| SourceFile { sheet: Some(name), ..SourceFile::default() }).collect();
        trail.iter_mut().zip(&variables.of_row).for_each(|(spot, &variable)| spot.file = variable as u16);
    }
    let mut trails = Trails { all: vec![Trails::pick(&trail, &first_rows)], of_column: vec![0; kept] };
    let mut columns = Vec::new();
    for (position, (name, source, rows)) in picks.into_iter().enumerate() {
        let mut column = table.columns[source].pick(&rows)?;
        let (counts, order) = (Counts::of(&column), table.description.columns[source].order.clone());
        description.columns.push(summarise(name, &mut column, counts, order));
        columns.push(column);
        if position >= kept {
            trails.of_column.push(trails.all.len());
            trails.all.push(Trails::pick(&trail, &rows));
        }
    }
    let lines = trails.all[0].iter().map(|spot| spot.line).collect();
    Ok((Table { trails, ..Table::new(description, lines, columns, None) }, unit))
}

/// The likeliest parts under which no cell would have two values.
fn choose(table: &Table, id: Option<&ColumnName>) -> Result<Parts, Problem> {
    let all = if table.description.read_as.layout == FileLayout::Sheets {
        vec![Parts { unit: 0, period: Some(1), variable: 2, value: 3 }]
    } else {
        candidates(table, id.and_then(|id| table.select_one("id", id).ok()))
    };
    let parts = all.iter().find(|parts| parts.repeated_row(table).is_none()).or(all.first()).copied().ok_or_else(|| {
        misfit(
            "`layout: long` needs a column of units, one that names the variables, and one of values, with a row for each unit \
             and variable. In this file no two columns repeat in that way.",
        )
    })?;
    let label = |column: usize, row: usize| quoted(&table.label(column, row));
    if let Some(row) = (0..table.lines.len()).find(|&row| table.label(parts.variable, row).is_empty()) {
        let column = quoted(&table.description.columns[parts.variable].name);
        return Err(misfit(format!(
            "{} names no variable in column {column}. Fill it in, or if it is a total, end the table above it with `last_row`.",
            table.row_origin(row).capitalised()
        )));
    }
    let Some((first, repeat)) = parts.repeated_row(table) else { return Ok(parts) };
    let period = parts.period.map(|period| format!(" in {}", label(period, repeat))).unwrap_or_default();
    Err(misfit(format!(
        "{} has {}{period} twice, on {} and on {}. Keep one. To add such rows up, read the file with `total_by`, and derive a \
         dataset with this layout from that.",
        label(parts.unit, repeat),
        label(parts.variable, repeat),
        table.row_origin(first),
        table.row_origin(repeat),
    )))
}

/// The ways to cast the columns, the likeliest first.
fn candidates(table: &Table, id: Option<usize>) -> Vec<Parts> {
    let (columns, period) = (&table.description.columns, table.period_column());
    let is_text = |column: usize| columns[column].kind == ColumnKind::Text;
    let is_value = |&column: &usize| {
        ![id, period].contains(&Some(column)) && table.values(column).iter().any(|value| !value.is_nan())
    };
    let rank = |&column: &usize| (is_headed(table, column, VALUE_WORDS), !is_text(column));
    let Some(value) = (0..columns.len()).filter(is_value).max_by_key(rank) else { return Vec::new() };

    let counted = (0..columns.len())
        .filter(|&column| column != value)
        .map(|column| (column, number_rows(&[(table, &[column])]).count));
    let labels: Vec<(usize, usize)> = counted.filter(|&(_, count)| count > 1 && count < table.lines.len()).collect();
    let best = |rank: &dyn Fn(usize, usize) -> (bool, bool, bool, usize)| {
        let mut all = labels.clone();
        all.sort_by_key(|&(column, count)| rank(column, count));
        all.into_iter().map(|(column, _)| column).take(MAX_CANDIDATES).collect::<Vec<_>>()
    };
    // A study has more units than variables.
    let is_period = |column: usize| period == Some(column);
    let variables =
        best(&|column, count| (is_period(column), !is_headed(table, column, VARIABLE_WORDS), !is_text(column), count));
    let names_units = |column: usize| marks::names_units(&columns[column].name);
    let units = best(&|column, count| (is_period(column), !names_units(column), !is_text(column), usize::MAX - count));
    let units = id.map_or(units, |id| vec![id]);
    let periods = [period]
        .into_iter()
        .chain(best(&|_, count| (false, false, false, count)).into_iter().map(Some).filter(|_| period.is_none()));

    let mut all = Vec::new();
    for period in periods {
        for &variable in variables.iter().filter(|&&variable| period != Some(variable)) {
            let units = units.iter().filter(|&&unit| unit != variable && period != Some(unit));
            all.extend(units.map(|&unit| Parts { unit, period, variable, value }));
        }
    }
    // Where a header says which column has the variables, no other is tried.
    let has_heading = all.iter().any(|parts| is_headed(table, parts.variable, VARIABLE_WORDS));
    all.retain(|parts| !has_heading || is_headed(table, parts.variable, VARIABLE_WORDS));
    all
}

fn is_headed(table: &Table, column: usize, list: &str) -> bool {
    fold::words(&table.description.columns[column].name)
        .iter()
        .any(|word| list.split_whitespace().any(|known| known == word))
}

impl Parts {
    /// The new row of each old one.
    fn rows(&self, table: &Table) -> Numbering {
        number_rows(&[(table, &Vec::from_iter([self.unit].into_iter().chain(self.period)))])
    }

    /// The first two rows that would fill the same cell.
    fn repeated_row(&self, table: &Table) -> Option<(usize, usize)> {
        let cells = self.rows(table).with(&number_rows(&[(table, &[self.variable])]));
        // Until a cell repeats, each row has its own position for a number.
        cells.of_row.iter().map(|&cell| cell as usize).zip(0..).find(|(cell, row)| cell != row)
    }

    /// Says how the columns were cast, unless their headers say so and none was left out.
    fn remark(&self, table: &Table, left_out: &[String]) -> Option<Warning> {
        let name = |column: usize| quoted(&table.description.columns[column].name);
        let is_plain = is_headed(table, self.variable, VARIABLE_WORDS) && self.period == table.period_column();
        let period = self.period.map(|period| format!(", the periods from {}", name(period))).unwrap_or_default();
        let rest = match left_out {
            [] => String::new(),
            names => format!(
                " Columns that differ within a unit's rows were left out: {}.",
                listed(names, EXAMPLES, "column")
            ),
        };
        let message = format!(
            "The units were taken from column {}{period}, the variables from {} and their values from {}.{rest} If that is \
             wrong, set `id`, or head the other two columns \"variable\" and \"value\".",
            name(self.unit),
            name(self.variable),
            name(self.value),
        );
        (!is_plain || !left_out.is_empty()).then(|| Warning::new("guessed_pivot", message))
    }
}
