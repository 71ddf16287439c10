//! Finding the columns that a request names: by header first, then by position or range.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::fold::fold;
use super::wording::{listed, quoted};
use super::{ColumnList, ColumnName, ColumnSummary, Table};
use crate::problem::{Code, Problem, nearest};

/// How many column names an error lists.
const MAX_LISTED: usize = 12;

/// Comparing two names takes the product of their lengths, so "did you mean" compares only their beginnings.
const MAX_COMPARED_BYTES: usize = 64;

/// Far more than a table has columns. Ranges could otherwise make a short list huge.
const MAX_CHOSEN: usize = 100_000;

/// The most pieces into which commas may have cut one header.
const MAX_PIECES: usize = 8;

impl Table {
    /// The positions, from 0, of the listed columns; an error names `field`.
    pub fn select(&self, field: &str, list: &ColumnList) -> Result<Vec<usize>, Problem> {
        let chosen = self.select_with_repeats(field, list)?;
        let mut seen = HashSet::new();
        let Some(&repeated) = chosen.iter().find(|&&column| !seen.insert(column)) else { return Ok(chosen) };
        let name = quoted(&self.description.columns[repeated].name);
        Err(Problem::field(Code::InvalidValue, field, format!("`{field}` names column {name} twice. Name it once.")))
    }

    /// As [`Self::select`], for a list in which a column may come again, as a shared price does.
    pub fn select_with_repeats(&self, field: &str, list: &ColumnList) -> Result<Vec<usize>, Problem> {
        let finder = Finder::new(field, self);
        let mut chosen = Vec::new();
        let items: Vec<String> = list.0.iter().flat_map(|item| finder.split_unless_header(item)).collect();
        let mut rest = items.as_slice();
        while !rest.is_empty() && chosen.len() <= MAX_CHOSEN {
            let (item, after) = rest.split_at(finder.pieces_of_first(rest));
            chosen.extend(finder.find(&item.join(","))?);
            rest = after;
        }
        Ok(chosen)
    }

    /// The position, from 0, of one column; an error names `field`.
    pub fn select_one(&self, field: &str, name: &ColumnName) -> Result<usize, Problem> {
        let found = Finder::new(field, self).find(&name.0)?;
        if found.len() > 1 {
            let detail = format!("`{field}` takes one column, but {} is a range.", quoted(&name.0));
            return Err(Problem::field(Code::InvalidValue, field, detail));
        }
        Ok(found.start)
    }
}

/// The positions of the columns that have each folded name.
pub type NameIndex = HashMap<String, Vec<usize>>;

struct Finder<'a> {
    field: &'a str,
    table: &'a Table,
    columns: &'a [ColumnSummary],
    by_folded_name: &'a NameIndex,
}

impl<'a> Finder<'a> {
    fn new(field: &'a str, table: &'a Table) -> Self {
        let columns = &table.description.columns;
        let by_folded_name = table.name_index.get_or_init(|| {
            let mut index = NameIndex::new();
            for (position, column) in columns.iter().enumerate() {
                index.entry(fold(&column.name)).or_default().push(position);
            }
            index
        });
        Self { field, table, columns, by_folded_name }
    }

    /// Splits an item at its commas, unless it is a header. A form may repeat a field, with a list in each.
    fn split_unless_header(&self, item: &str) -> Vec<String> {
        if !item.contains(',') || self.by_folded_name.contains_key(&fold(item)) {
            return vec![item.into()];
        }
        let Ok(ColumnList(items)) = item.parse();
        items
    }

    /// How many items make up the first name: `Cost, total` arrives as two when it was not quoted.
    fn pieces_of_first(&self, items: &[String]) -> usize {
        let is_header = |text: &String| self.by_folded_name.contains_key(&fold(text));
        let belong_together = |pieces: &[String]| is_header(&pieces.join(",")) && !pieces.iter().all(is_header);
        (2..=items.len().min(MAX_PIECES)).rev().find(|&count| belong_together(&items[..count])).unwrap_or(1)
    }

    fn find(&self, text: &str) -> Result<Range<usize>, Problem> {
        let text = text.trim();
        let Some(alike) = self.by_folded_name.get(&fold(text)) else {
            return self.find_positions(text);
        };
        let exact = alike.iter().find(|&&column| self.columns[column].name == text);
        match (exact, alike.as_slice()) {
            (Some(&column), _) | (None, &[column]) => Ok(column..column + 1),
            _ => {
                let names: Vec<_> = alike.iter().take(MAX_LISTED).map(|&at| quoted(&self.columns[at].name)).collect();
                Err(self.refusal(
                    text,
                    &format!("could be {}. Write it exactly, or give its position.", names.join(" or ")),
                ))
            }
        }
    }

    fn find_positions(&self, text: &str) -> Result<Range<usize>, Problem> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let count = self.columns.len();
        match (first.trim().parse::<usize>(), last.trim().parse::<usize>()) {
            (Ok(first), Ok(last)) if 1 <= first && first <= last && last <= count => Ok(first - 1..last),
            (Ok(_), Ok(_)) => Err(self.refusal(text, &format!("is no header, and positions run from 1 to {count}."))),
            _ => {
                let names = || self.columns.iter().map(|column| column.name.as_str());
                let likely = nearest(beginning(text), names().map(beginning));
                let likely = names().find(|&name| Some(beginning(name)) == likely).unwrap_or_default();
                let all = listed(names(), MAX_LISTED, "column");
                let reason = format!("is not a column. Did you mean {}? The columns are {all}.", quoted(likely));
                Err(self.refusal(text, &reason))
            }
        }
    }

    fn refusal(&self, text: &str, reason: &str) -> Problem {
        let detail = format!("{} in `{}` {reason}", quoted(text), self.field);
        self.table.with_reading_advice(Problem::field(Code::UnknownColumn, self.field, detail))
    }
}

fn beginning(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_COMPARED_BYTES)]
}
