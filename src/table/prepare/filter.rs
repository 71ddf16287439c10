//! `where`: the rows that pass every test. Several `=` tests on one column are alternatives.

use std::collections::HashSet;

use crate::problem::{Code, Problem};
use crate::table::wording::{EXAMPLES, counted, listed, quoted};
use crate::table::{Cell, ColumnKind, ColumnName, Condition, Table};
use crate::wording::{self, agreeing, shortened};

/// Tests of one column, of which a row must pass one.
struct Alternatives<'c> {
    column: usize,
    conditions: Vec<&'c Condition>,
}

pub fn apply(table: &mut Table, conditions: &[Condition]) -> Result<(), Problem> {
    if conditions.is_empty() {
        return Ok(());
    }
    let groups = grouped(table, conditions)?;
    let before = table.lines.len();
    let mut rows: Vec<u32> = (0..before as u32).collect();
    // By group, the rows that have nothing to test. They are judged once the other tests have had their say.
    let mut undecided: Vec<Vec<u32>> = Vec::new();
    let mut unmet = Vec::new();
    for group in &groups {
        let (untested, met) = group.narrow(table, &mut rows)?;
        unmet.extend(group.conditions.iter().zip(met).filter(|&(_, is_met)| !is_met).map(|(condition, _)| *condition));
        undecided.push(untested);
    }
    let mut is_dropped = vec![false; before];
    let mut doubts = Vec::new();
    for (group, mut untested) in groups.iter().zip(undecided) {
        untested.retain(|row| rows.binary_search(row).is_ok());
        untested.iter().for_each(|&row| is_dropped[row as usize] = true);
        doubts.extend(group.doubt(table, &untested)?);
    }
    rows.retain(|&row| !is_dropped[row as usize]);
    let asked = wording::listed(groups.iter().map(Alternatives::in_words), "and");
    if rows.is_empty() {
        return Err(no_rows(table, &groups, &asked));
    }
    if !unmet.is_empty() {
        table.warn(
            "unmet_test",
            format!("No row was kept for {}. Check its spelling.", wording::examples(&unmet, unmet.len())),
        );
    }
    if !doubts.is_empty() {
        table.warn("untested_rows", doubts[..doubts.len().min(EXAMPLES)].join(" "));
    }
    table.pick_rows(&rows)?;
    table.record("where", format!("Only the rows with {asked} were kept, {} of {before}.", rows.len()));
    Ok(())
}

fn grouped<'c>(table: &Table, conditions: &'c [Condition]) -> Result<Vec<Alternatives<'c>>, Problem> {
    let mut groups: Vec<Alternatives> = Vec::new();
    for condition in conditions {
        let column = table.select_one("where", &ColumnName(condition.name.clone()))?;
        let joins = |group: &&mut Alternatives| {
            group.column == column && condition.is_equality() && group.conditions[0].is_equality()
        };
        match groups.iter_mut().find(joins) {
            Some(group) => group.conditions.push(condition),
            None => groups.push(Alternatives { column, conditions: vec![condition] }),
        }
    }
    Ok(groups)
}

impl Alternatives<'_> {
    /// Keeps the rows that pass or cannot be tested. Gives the latter, and whether any row passed each of the tests.
    fn narrow(&self, table: &Table, rows: &mut Vec<u32>) -> Result<(Vec<u32>, Vec<bool>), Problem> {
        let (column, collation) = (self.column, table.collation(self.column));
        let is_numbers = table.description.columns[column].kind == ColumnKind::Number && table.id != Some(column);
        // A word among numbers, such as `closed`, can be asked for.
        let has_text = |condition: &Condition| !is_numbers || !condition.orders() && table.numbers(column).is_err();
        let tests = self
            .conditions
            .iter()
            .map(|it| it.for_column(collation.clone(), has_text(it)))
            .collect::<Result<Vec<_>, _>>()?;
        let (asks_for_gaps, orders) =
            (self.conditions.iter().any(|it| it.operand.is_empty()), self.conditions[0].orders());
        let (mut kept, mut untested, mut met) = (Vec::new(), Vec::new(), vec![false; tests.len()]);
        for &row in rows.iter() {
            let (cell, is_missing) = (table.cell(column, row as usize), table.is_missing(column, row as usize));
            let mut passes = false;
            for ((test, condition), met) in tests.iter().zip(&self.conditions).zip(&mut met) {
                // `NA` may be Namibia to a test that asks for it, and is no value to any other.
                let is_gap = is_missing && (condition.operand.is_empty() || !condition.is_equality());
                let holds = test.holds(if is_gap { Cell::Missing } else { cell })?;
                (*met, passes) = (*met || holds, passes || holds);
            }
            let is_word = is_numbers && orders && table.values(column)[row as usize].is_nan();
            let is_untested = !passes && (is_missing && !asks_for_gaps || is_word);
            untested.extend(is_untested.then_some(row));
            kept.extend((passes || is_untested).then_some(row));
        }
        *rows = kept;
        Ok((untested, met))
    }

    /// What to say of rows that only this column keeps out. A word among its numbers may be a slip, and is refused.
    fn doubt(&self, table: &Table, untested: &[u32]) -> Result<Option<String>, Problem> {
        if untested.is_empty() {
            return Ok(None);
        }
        table.numbers_among(self.column, |row| untested.binary_search(&(row as u32)).is_ok())?;
        let (rows, verb) = (counted(untested.len(), "row"), agreeing(untested.len(), "was", "were"));
        let name = quoted(table.column_name(self.column));
        Ok(Some(format!("{rows} with no value in {name} {verb} left out: {}.", table.some_rows(untested))))
    }

    /// `year = 2020 or 2021`.
    fn in_words(&self) -> String {
        let later = self.conditions[1..]
            .iter()
            .map(|it| if it.operand.is_empty() { "no value".into() } else { shortened(&it.operand) });
        wording::listed([self.conditions[0].to_string()].into_iter().chain(later), "or")
    }
}

fn no_rows(table: &Table, groups: &[Alternatives], asked: &str) -> Problem {
    /// The examples come from so many of the first rows.
    const SEARCHED_ROWS: usize = 10_000;
    let values_of = |group: &Alternatives| {
        let mut seen = HashSet::new();
        let labels = (0..table.lines.len().min(SEARCHED_ROWS)).map(|row| table.label(group.column, row));
        let distinct = labels.filter(|label| !label.is_empty() && seen.insert(label.clone())).take(EXAMPLES);
        format!(
            " Column {} has values such as {}.",
            quoted(table.column_name(group.column)),
            listed(distinct, EXAMPLES, "value")
        )
    };
    let examples: String = groups.iter().take(EXAMPLES).map(values_of).collect();
    Problem::field(
        Code::NoRows,
        "where",
        format!("No row has {asked}, so `where` leaves nothing to analyse.{examples}"),
    )
}
