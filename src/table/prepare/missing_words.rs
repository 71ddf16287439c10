//! `missing_words`: the user's own words for a missing value.

use std::collections::HashSet;

use crate::problem::Problem;
use crate::table::Table;
use crate::table::column::NO_ROW;
use crate::table::number::{self, Mark};
use crate::table::wording::{counted, quoted};
use crate::wording::listed;

/// Empties the cells that hold one of the words, in any letter case, and counts them. Names are left alone.
pub fn clear(table: &mut Table, words: &[String]) -> Result<usize, Problem> {
    let mark = Mark::of_symbol(&table.description.read_as.decimal);
    let numbers: Vec<f64> = words.iter().filter_map(|word| Some(number::parse(word, mark)?.value)).collect();
    let words: HashSet<String> = words.iter().map(|word| word.to_lowercase()).collect();
    let (id, mut cleared) = (table.id, 0);
    for at in (0..table.columns.len()).filter(|&at| id != Some(at) && !words.is_empty()) {
        let column = &table.columns[at];
        let is_listed = |row: usize| {
            numbers.contains(&column.values[row])
                || column.text(row).is_some_and(|text| words.contains(&text.to_lowercase()))
        };
        let rows: Vec<u32> =
            (0..table.lines.len()).map(|row| if is_listed(row) { NO_ROW } else { row as u32 }).collect();
        let count = rows.iter().filter(|&&row| row == NO_ROW).count();
        if count > 0 {
            table.replace_column(at, column.pick(&rows)?);
        }
        cleared += count;
    }
    Ok(cleared)
}

pub fn sentence(words: &[String], cleared: usize) -> Option<String> {
    let shown = listed(words.iter().map(|word| quoted(word)), "or");
    (!words.is_empty())
        .then(|| format!("Cells with {shown} were taken as missing, {} in all.", counted(cleared, "cell")))
}
