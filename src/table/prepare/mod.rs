//! Preparing turns tables into a table, between reading and analysis. Its outcome is a [`Table`] like any other.
//!
//! | File | Step, in this order |
//! |---|---|
//! | [`stored`] | For a stored table: its lines and its layout |
//! | [`missing_words`] | `missing_words`, in each table |
//! | [`combine`], [`stack`], [`join`] | `combine` |
//! | [`corrections`] | `set` |
//! | [`filter`] | `where` |
//! | [`compute`], [`formula`] | `compute` |
//! | [`aggregate`] | `average_by` and `total_by` |
//!
//! Each step changes the table through [`edit`], which keeps its description true, and adds a sentence to `prepared`.

mod aggregate;
mod combine;
mod compute;
mod corrections;
mod edit;
mod filter;
mod formula;
mod join;
mod missing_words;
mod stack;
mod steps;
mod stored;

use serde::{Deserialize, Serialize};

pub use self::combine::MAX_FILES;
use self::compute::Assignment;
pub use self::steps::Steps;
use super::assemble::{Unassigned, with_roles};
use super::roles::Hints;
use super::wording::quoted;
use super::{Condition, NamedColumn, ReadOptions, Roles, Table, review};
use crate::problem::Problem;

/// All that a user may say about how a table is made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recipe {
    /// For each of the inputs.
    pub reading: ReadOptions,
    pub steps: Steps,
    /// For the outcome.
    pub roles: Roles,
}

pub struct Input {
    /// For messages, and for the column `source`. One with no name goes by its position.
    pub name: Option<String>,
    pub content: Content,
}

pub enum Content {
    File(Vec<u8>),
    Columns(Vec<NamedColumn>),
    Stored(Box<Table>),
}

/// Reads the inputs one at a time, and takes them through the recipe's steps.
pub fn table(inputs: impl ExactSizeIterator<Item = Result<Input, Problem>>, recipe: &Recipe) -> Result<Table, Problem> {
    let (steps, count) = (&recipe.steps, inputs.len());
    // A slip in the options is reported before a large file is read.
    steps.check(count)?;
    let conditions =
        steps.conditions.iter().map(|text| Condition::parse("where", text)).collect::<Result<Vec<_>, _>>()?;
    let assignments = steps.compute.iter().map(|text| Assignment::parse(text)).collect::<Result<Vec<_>, _>>()?;
    let words = steps.words();

    let mut sources = Vec::with_capacity(count);
    for (position, input) in (1..).zip(inputs) {
        let Input { name, content } = input?;
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| position.to_string());
        let in_source = |problem: Problem| if count > 1 { in_file(problem, &name) } else { problem };
        let read = match content {
            Content::File(bytes) => Unassigned::of_file(&bytes, &recipe.reading, &words),
            Content::Columns(columns) => Unassigned::of_columns(&columns, &recipe.reading, &words),
            Content::Stored(table) => {
                let table = stored::reread(*table, recipe).map_err(in_source)?;
                sources.push((name, table));
                continue;
            }
        };
        let read = read.map_err(in_source)?;
        if steps.is_empty() {
            return read.finish(&recipe.roles);
        }
        let table = read.with_names(recipe.roles.id.as_ref()).map_err(in_source)?;
        sources.push((name, table));
    }
    for (_, table) in &mut sources {
        drop_outdated_warnings(table, &recipe.roles);
    }

    let cleared = sources.iter_mut().map(|(_, table)| missing_words::clear(table, &words)).sum::<Result<usize, _>>()?;
    let mut table = combine::one_table(sources, steps, missing_words::sentence(&words, cleared))?;
    corrections::apply(&mut table, &steps.set)?;
    filter::apply(&mut table, &conditions)?;
    assignments.iter().try_for_each(|assignment| assignment.apply(&mut table))?;
    aggregate::apply(&mut table, steps)?;

    let hints = Hints { band: vec![None; table.columns.len()], index: None, is_inherited: true };
    let roles = with_roles(&mut table, &recipe.roles, &hints)?;
    review::add_warnings(&mut table, &roles);
    Ok(table)
}

/// What was wrong with a source's rows may not be wrong with the outcome's, which are reviewed anew.
fn drop_outdated_warnings(table: &mut Table, given: &Roles) {
    let are_roles_given = given.inputs.is_some() && given.outputs.is_some();
    table.description.warnings.retain(|warning| match warning.code.as_str() {
        "guessed_roles" | "unmarked_columns" => !are_roles_given,
        code => code != "unread_marks" && !review::CODES.contains(&code),
    });
}

fn in_file(mut problem: Problem, name: &str) -> Problem {
    problem.errors.iter_mut().filter(|place| place.line.is_some()).for_each(|place| place.file = Some(name.into()));
    problem.prefixed(&format!("In {}: ", quoted(name)))
}
