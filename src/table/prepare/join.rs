//! `combine: columns`: tables side by side, with their rows matched by a key.
//!
//! It is a full outer join, so no row is lost. A key may repeat in one table, as a unit does in a panel, but not in both.
//! The outcome therefore has no more rows than the tables have together.

use std::collections::HashSet;

use super::edit::check_size;
use crate::problem::{Code, Problem};
use crate::table::column::{Column, NO_ROW};
use crate::table::headers::unused;
use crate::table::keys::{are_same, number_rows};
use crate::table::wording::{EXAMPLES, counted, listed, quoted};
use crate::table::{Cell, ColumnList, Table};
use crate::wording::{self, agreeing, examples};

/// One of the two tables of a join.
struct Side {
    /// For the left side, those of all the tables so far.
    name: String,
    table: Table,
    /// The positions of the key's columns; none if rows match by position.
    key: Vec<usize>,
}

/// By row of the outcome, the row of the left table and that of the right. Either may be [`NO_ROW`].
type Pairs = (Vec<u32>, Vec<u32>);

pub fn join(sources: Vec<(String, Table)>, key: Option<&ColumnList>) -> Result<Table, Problem> {
    let files = examples(sources.iter().map(|(name, _)| quoted(name)), sources.len());
    let names = sources.iter().find_map(|(_, table)| Some(table.column_name(table.id?).to_owned()));
    let mut sides = sources.into_iter().map(|(name, table)| Side::new(&name, table, key, names.as_deref()));
    let mut left = sides.next().expect("there are several")?;
    let mut unmatched = 0;
    for right in sides {
        unmatched += left.add(right?)?;
    }
    let by = if left.key.is_empty() { "their position".into() } else { left.key_names() };
    let rest =
        if unmatched > 0 { format!(" A row had no match in {}.", counted(unmatched, "case")) } else { String::new() };
    let rows = counted(left.table.lines.len(), "row");
    left.table.record(
        "combine",
        format!("The columns of {files} were joined, with rows matched by {by}, into {rows}.{rest}"),
    );
    Ok(left.table)
}

impl Side {
    /// `names` is the header of the first column of names that any table has.
    fn new(name: &str, table: Table, key: Option<&ColumnList>, names: Option<&str>) -> Result<Self, Problem> {
        let name = quoted(name);
        let key = match (key, names) {
            (Some(key), _) => table.select("key", key).map_err(|problem| problem.prefixed(&format!("In {name}: ")))?,
            (None, None) => Vec::new(),
            (None, Some(header)) => vec![table.column_headed(header).or(table.id).ok_or_else(|| {
                let detail = format!(
                    "No column of {name} names its units, so its rows cannot be matched. Add the column {}, or set `key` to columns \
                     that every file has.",
                    quoted(header)
                );
                Problem::field(Code::MissingField, "key", detail)
            })?],
        };
        Ok(Self { name, table, key })
    }

    fn key_names(&self) -> String {
        wording::listed(self.key.iter().map(|&column| self.table.column_name(column)), "and")
    }

    /// A row's key, as a message gives it.
    fn key_of(&self, row: u32) -> String {
        let cells: Vec<_> = self.key.iter().map(|&column| self.table.label(column, row as usize)).collect();
        format!("{} ({})", quoted(&cells.join(", ")), self.table.row_origin(row as usize))
    }

    /// The columns that both tables have under one header, outside their keys.
    fn shared_columns(&self, right: &Self) -> Vec<(usize, usize)> {
        let has_headers = [self, right].iter().all(|side| side.table.description.read_as.header_row != Some(0));
        let others = (0..right.table.columns.len()).filter(|column| has_headers && !right.key.contains(column));
        let pairs =
            others.filter_map(|column| Some((self.table.column_headed(right.table.column_name(column))?, column)));
        pairs.filter(|(own, _)| !self.key.contains(own)).collect()
    }

    /// Joins a table to this one, and counts the rows that had no match.
    fn add(&mut self, mut right: Self) -> Result<usize, Problem> {
        let shared = self.shared_columns(&right);
        let pairs =
            if self.key.is_empty() { self.by_position(&right, &shared)? } else { self.by_key(&right, &shared)? };
        check_size(pairs.0.len(), self.table.columns.len() + right.table.columns.len() - right.key.len())?;
        let unmatched = self.warn_of_unmatched(&right, &pairs)?;
        self.table.pick_rows(&pairs.0)?;
        right.table.pick_rows(&pairs.1)?;

        let matched = || (0..pairs.0.len()).filter(|&row| pairs.0[row] != NO_ROW && pairs.1[row] != NO_ROW);
        let agree = |&(own, other): &(usize, usize)| {
            matched().all(|row| are_same((&self.table, own, row), (&right.table, other, row)))
        };
        let same: Vec<_> = self
            .key
            .iter()
            .copied()
            .zip(right.key.iter().copied())
            .chain(shared.iter().copied().filter(agree))
            .collect();
        for &(own, other) in same.iter().filter(|_| pairs.0.contains(&NO_ROW)) {
            self.table.replace_column(own, completed(&self.table.columns[own], &right.table.columns[other], &pairs.0)?);
        }
        self.append_columns(&mut right, &same)?;
        self.name = format!("{} with {}", self.name, right.name);
        Ok(unmatched)
    }

    fn by_position(&self, right: &Self, shared: &[(usize, usize)]) -> Result<Pairs, Problem> {
        let (rows, others) = (self.table.lines.len(), right.table.lines.len());
        let is_shuffled = |&&(own, other): &&(usize, usize)| {
            let numbers = number_rows(&[(&self.table, &[own]), (&right.table, &[other])]);
            let (first, second) = numbers.of_row.split_at(rows);
            numbers.count == rows && first.last() == Some(&(rows as u32 - 1)) && first != second
        };
        let reason = if rows != others {
            format!("{} has {} and {} has {others}", self.name, counted(rows, "row"), right.name)
        } else if let Some(&(own, _)) = shared.iter().find(is_shuffled) {
            format!("they have the values of {} in different orders", quoted(self.table.column_name(own)))
        } else {
            return Ok(((0..rows as u32).collect(), (0..rows as u32).collect()));
        };
        let detail =
            format!("No file names its units, and rows cannot be matched by position, because {reason}. Set `key`.");
        Err(Problem::field(Code::MissingField, "key", detail))
    }

    /// The left table's rows in their order, each with its matches; then the right's rows that have none.
    fn by_key(&self, right: &Self, shared: &[(usize, usize)]) -> Result<Pairs, Problem> {
        if self.key.len() != right.key.len() {
            return Err(Problem::field(Code::InvalidValue, "key", "`key` must name as many columns in each file."));
        }
        let keys = number_rows(&[(&self.table, &self.key), (&right.table, &right.key)]);
        let (left_keys, right_keys) = keys.of_row.split_at(self.table.lines.len());
        // For each key its first row on the right, and for each of those rows the next with the same key.
        let (mut first, mut next) = (vec![NO_ROW; keys.count], vec![NO_ROW; right_keys.len()]);
        for (row, &key) in right_keys.iter().enumerate().rev().filter(|&(row, _)| right.has_key(row)) {
            next[row] = std::mem::replace(&mut first[key as usize], row as u32);
        }
        let (mut pairs, mut is_matched) = (Pairs::default(), vec![false; right_keys.len()]);
        for (row, &key) in (0..).zip(left_keys) {
            let mut other = first[key as usize];
            if other != NO_ROW && is_matched[other as usize] && next[other as usize] != NO_ROW {
                return Err(self.repeated_key(right, row, shared));
            }
            loop {
                pairs.extend([(row, other)]);
                let Some(is_matched) = is_matched.get_mut(other as usize) else { break };
                (*is_matched, other) = (true, next[other as usize]);
                if other == NO_ROW {
                    break;
                }
            }
        }
        pairs.extend((0..).zip(is_matched).filter(|&(_, is_matched)| !is_matched).map(|(other, _)| (NO_ROW, other)));
        Ok(pairs)
    }

    /// A row with a gap in its key matches none.
    fn has_key(&self, row: usize) -> bool {
        self.key.iter().all(|&column| self.table.cell(column, row) != Cell::Missing)
    }

    fn repeated_key(&self, right: &Self, row: u32, shared: &[(usize, usize)]) -> Problem {
        let is_enough = |&&(own, _): &&(usize, usize)| {
            number_rows(&[(&self.table, &[&self.key[..], &[own]].concat())]).count == self.table.lines.len()
        };
        let mut likeliest = shared.to_vec();
        likeliest.sort_by_key(|&(own, _)| self.table.period_column() != Some(own));
        let advice = match likeliest.iter().take(EXAMPLES).find(is_enough) {
            Some(&(own, _)) => format!("Set `key` to {} and {}.", self.key_names(), self.table.column_name(own)),
            None => "Add a column that tells those rows apart to `key`, such as the period.".into(),
        };
        let detail = format!(
            "{} is in several rows of both {} and {}, so each of those would be matched with each of the others. {advice}",
            self.key_of(row),
            self.name,
            right.name
        );
        Problem::field(Code::UnusableData, "key", detail)
    }

    /// Refuses a join in which no row has a match.
    fn warn_of_unmatched(&mut self, right: &Self, (left_rows, right_rows): &Pairs) -> Result<usize, Problem> {
        let alone = |own: &[u32], other: &[u32]| {
            own.iter().zip(other).filter(|pair| *pair.1 == NO_ROW).map(|pair| *pair.0).collect::<Vec<_>>()
        };
        let (only_left, only_right) = (alone(left_rows, right_rows), alone(right_rows, left_rows));
        let count = only_left.len() + only_right.len();
        if count == left_rows.len() {
            let detail = format!(
                "No row of {} matches one of {} by {}: one begins with {}, and the other with {}. Check `key`. Names must match exactly.",
                self.name,
                right.name,
                self.key_names(),
                self.key_of(0),
                right.key_of(0)
            );
            return Err(Problem::field(Code::UnusableData, "key", detail));
        }
        let sentence = |side: &Self, other: &Self, rows: &[u32]| {
            let named = examples(rows.iter().take(EXAMPLES).map(|&row| side.key_of(row)), rows.len());
            let verb = agreeing(rows.len(), "has", "have");
            (!rows.is_empty()).then(|| {
                format!("{} of {} {verb} no match in {}: {named}. ", counted(rows.len(), "row"), side.name, other.name)
            })
        };
        let found: String =
            [sentence(self, right, &only_left), sentence(right, self, &only_right)].into_iter().flatten().collect();
        if count > 0 {
            self.table.warn(
                "unmatched_rows",
                format!("{found}Such rows are kept, and lack the other file's values. Names must match exactly."),
            );
        }
        Ok(count)
    }

    /// Moves over the right table's columns and their roles, but for those that are the `same` as one of this table's.
    fn append_columns(
        &mut self,
        Self { table: right, name, .. }: &mut Self,
        same: &[(usize, usize)],
    ) -> Result<(), Problem> {
        let table = &mut self.table;
        let first_trail = table.trails.all.len();
        table.trails.all.append(&mut right.trails.all);
        table.lines = (0..table.lines.len()).map(|row| table.trails.of_row(row).map_or(0, |spot| spot.line)).collect();
        let mut taken: HashSet<String> = table.description.columns.iter().map(|column| column.name.clone()).collect();
        let mut renamed = Vec::new();
        for (at, summary) in right.description.columns.iter().enumerate() {
            let known = same.iter().find(|&&(_, other)| other == at).map(|&(own, _)| own);
            let position = known.unwrap_or(table.columns.len());
            if known.is_none() {
                let is_headed = right.description.read_as.header_row != Some(0);
                let new =
                    unused(&if is_headed { summary.name.clone() } else { format!("c{}", position + 1) }, 1, &mut taken);
                renamed.extend((is_headed && new != summary.name).then(|| new.clone()));
                let (column, trail) =
                    (std::mem::take(&mut right.columns[at]), first_trail + right.trails.of_column[at]);
                table.push_column(new, column, summary.order.clone(), trail)?;
            }
            table.id = table.id.or((right.id == Some(at)).then_some(position));
            let (own, theirs) = (&mut table.description, &right.description);
            let lists = [
                (&mut own.inputs, &theirs.inputs),
                (&mut own.outputs, &theirs.outputs),
                (&mut own.undesirable, &theirs.undesirable),
            ];
            for (list, _) in lists.into_iter().filter(|(_, theirs)| known.is_none() && theirs.contains(&summary.name)) {
                list.push(own.columns[position].name.clone());
            }
        }
        if !renamed.is_empty() {
            let names = listed(renamed, EXAMPLES, "column");
            table.warn(
                "renamed_columns",
                format!("Some headers of {name} are in another file too, over other values, and became {names}."),
            );
        }
        Ok(())
    }
}

/// A column of the left table, with the right's cells in the rows that the left lacks.
fn completed(left: &Column, right: &Column, left_rows: &[u32]) -> Result<Column, Problem> {
    let mut whole = left.emptied();
    for (row, &left_row) in left_rows.iter().enumerate() {
        let source = if left_row == NO_ROW { right } else { left };
        whole.push(source.values[row], source.text(row))?;
    }
    Ok(whole)
}
