//! A table's default inputs, outputs and undesirable outputs: as the user gave them, or as the headers suggest.

use std::collections::HashSet;

use super::marks::{self, Role};
use super::options::Roles;
use super::periods::names_periods;
use super::wording::{EXAMPLES, and_more, listed, quoted};
use super::{ColumnKind, ColumnSummary, Description, Table, unit_names};
use crate::problem::{Code, Problem, Warning};

/// What is known of the columns beside their headers.
pub struct Hints {
    /// For each column, the role from a row beside the header.
    pub band: Vec<Option<Role>>,
    /// The column that the file has as its index.
    pub index: Option<usize>,
    /// Whether the table was prepared from others, whose roles and names it has in its description.
    pub is_inherited: bool,
}

/// Sets the table's default roles and its column of names, and gives each column's role.
pub fn assign(table: &mut Table, given: &Roles, hints: &Hints) -> Result<Vec<Option<Role>>, Problem> {
    let select = |field, list: &Option<_>| list.as_ref().map(|list| table.select(field, list)).transpose();
    let (inputs, outputs) = (select("inputs", &given.inputs)?, select("outputs", &given.outputs)?);
    let undesirable = select("undesirable", &given.undesirable)?;
    let id = given.id.as_ref().map(|name| table.select_one("id", name)).transpose()?;
    let columns = &table.description.columns;
    let lists = [("inputs", Role::Input, inputs), ("outputs", Role::Output, outputs)];
    let lists = [lists.as_slice(), &[("undesirable", Role::Undesirable, undesirable)]].concat();

    let mut roles = vec![None; columns.len()];
    for (field, role, list) in &lists {
        for &column in list.iter().flatten() {
            // An undesirable output may be listed among the outputs too, as in a job.
            if roles[column].replace(*role) == Some(Role::Input) {
                let name = quoted(&columns[column].name);
                let detail = format!("Column {name} is both an input and an output. Choose one.");
                return Err(Problem::field(Code::InvalidValue, field, detail));
            }
        }
    }

    let mut suggested = suggest(columns, &hints.band, None);
    let id = id.or(table.id.filter(|&known| roles[known].is_none()));
    let id =
        id.or_else(|| unit_names::choose(table, &roles, &suggested.roles, hints.index).filter(|_| !hints.is_inherited));
    if id.is_some_and(|id| suggested.roles[id].is_some() && columns[id].kind == ColumnKind::Text) {
        suggested = suggest(columns, &hints.band, id);
    }
    let inherited = inherited_roles(table);
    if has_both_sides(&inherited.iter().map(|&(_, role)| Some(role)).collect::<Vec<_>>()) {
        suggested = Suggestion { roles: vec![None; columns.len()], basis: Basis::Marks };
        inherited.iter().for_each(|&(column, role)| suggested.roles[column] = Some(role));
    }
    let is_open = |role: &Role| lists.iter().any(|(_, listed, list)| listed == role && list.is_none());
    for column in (0..columns.len()).filter(|&column| id != Some(column)) {
        roles[column] = roles[column].or(suggested.roles[column].filter(is_open));
    }

    let [inputs, outputs, undesirable] = [0, 1, 2].map(|at| {
        let (_, role, list) = &lists[at];
        let in_order = list.clone().unwrap_or_else(|| {
            let mut all: Vec<usize> = (0..columns.len()).collect();
            all.sort_by_key(|&column| inherited.iter().position(|&(known, _)| known == column));
            all
        });
        let with_role = in_order.into_iter().filter(|&column| roles[column] == Some(*role));
        with_role.map(|column| columns[column].name.clone()).collect()
    });
    let description = &mut table.description;
    description.id_column = id.map(|id| description.columns[id].name.clone());
    (description.inputs, description.outputs, description.undesirable) = (inputs, outputs, undesirable);
    table.id = id;

    let is_guess_used = is_open(&Role::Input) && is_open(&Role::Output);
    let guess = guessed_roles(table, &roles, suggested.basis).filter(|_| is_guess_used);
    let unread = unread_marks(&table.description.columns, &roles);
    table.description.warnings.extend(guess.into_iter().chain(unread));
    Ok(roles)
}

/// The roles that a prepared table has from its sources, in their order.
fn inherited_roles(table: &Table) -> Vec<(usize, Role)> {
    let Description { columns, inputs, outputs, undesirable, .. } = &table.description;
    let lists = [(inputs, Role::Input), (outputs, Role::Output), (undesirable, Role::Undesirable)];
    let named = lists.into_iter().flat_map(|(names, role)| names.iter().map(move |name| (name, role)));
    named.filter_map(|(name, role)| Some((columns.iter().position(|column| column.name == *name)?, role))).collect()
}

fn has_both_sides(roles: &[Option<Role>]) -> bool {
    roles.contains(&Some(Role::Input)) && roles.contains(&Some(Role::Output))
}

struct Suggestion {
    roles: Vec<Option<Role>>,
    basis: Basis,
}

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Marks,
    Band,
    /// `x1` and `y1`, beside which a header such as `Iy2` was probably meant as one more.
    Numbers,
    /// Words and abbreviations that a header may also have by chance.
    Hints,
}

/// Takes the kinds of mark from the surest down, until there are both inputs and outputs.
fn suggest(columns: &[ColumnSummary], band: &[Option<Role>], id: Option<usize>) -> Suggestion {
    let header = |column: usize| if id == Some(column) { "" } else { columns[column].name.as_str() };
    let each = |role_of: &dyn Fn(usize) -> Option<Role>| (0..columns.len()).map(role_of).collect::<Vec<_>>();
    let is_measure = |column: usize| columns[column].kind == ColumnKind::Number && !marks::names_units(header(column));

    let stated = each(&|column| marks::stated(header(column)));
    if has_both_sides(&stated) {
        return Suggestion { roles: stated, basis: Basis::Marks };
    }
    let banded = each(&|column| stated[column].filter(|&role| role == Role::Undesirable).or(band[column]));
    // `I1` and `O1` say what they are, so a band that says otherwise stands over other cells.
    let contradicts = |column: usize| {
        let own = marks::numbered(header(column)).filter(|_| header(column).starts_with(['I', 'i', 'O', 'o']));
        own.zip(banded[column]).is_some_and(|(own, role)| (own == Role::Input) != (role == Role::Input))
    };
    let is_overruled =
        has_both_sides(&each(&|column| marks::numbered(header(column)))) && (0..columns.len()).any(contradicts);
    if has_both_sides(&banded) && !is_overruled {
        return Suggestion { roles: banded, basis: Basis::Band };
    }

    // A bare `x` and `y` may be coordinates, unless there is nothing else to analyse.
    let has_two_measures = (0..columns.len()).filter(|&column| is_measure(column)).count() == 2;
    let bare = |column| match header(column) {
        "x" | "X" if has_two_measures => Some(Role::Input),
        "y" | "Y" if has_two_measures => Some(Role::Output),
        _ => None,
    };
    let numbered = each(&|column| stated[column].or_else(|| marks::numbered(header(column))).or(bare(column)));
    // `b1` is a bad output beside `x1` and `y1`, but not in a table headed `a1`, `b1`, `c1`.
    if has_both_sides(&numbered) {
        return Suggestion { roles: numbered, basis: Basis::Numbers };
    }
    let marked = each(&|column| stated[column].or(numbered[column].filter(|&role| role != Role::Undesirable)));

    let abbreviations: Vec<_> = (0..columns.len()).map(|column| marks::abbreviated(header(column))).collect();
    let are_names = are_part_of_names(&abbreviations);
    let hint = |column: usize| {
        let abbreviated = abbreviations[column].as_ref().filter(|_| !are_names).map(|(role, _)| *role);
        // Beside `x1` and `x2`, a single output is just `y`.
        let only_one = marks::numbered(&format!("{}1", header(column))).filter(|role| {
            matches!(header(column), "x" | "X" | "y" | "Y")
                && !marked.contains(&Some(*role))
                && marked.iter().any(Option::is_some)
        });
        marks::worded(header(column)).or(abbreviated).or(only_one).filter(|_| is_measure(column))
    };
    let hinted = each(&|column| marked[column].or_else(|| hint(column)));
    if has_both_sides(&hinted) {
        Suggestion { roles: hinted, basis: Basis::Hints }
    } else {
        Suggestion { roles: marked, basis: Basis::Marks }
    }
}

/// Whether one word has both kinds of abbreviation, as in `in_patients` and `out_patients`, or `x_coord` and `y_coord`.
fn are_part_of_names(abbreviations: &[Option<(Role, String)>]) -> bool {
    let stems = |wanted| abbreviations.iter().flatten().filter(move |(role, _)| *role == wanted).map(|(_, stem)| stem);
    let of_inputs: HashSet<_> = stems(Role::Input).filter(|stem| stem.parse::<u32>().is_err()).collect();
    // Alone, `out-patients` is still more likely a hospital's word than a mark.
    stems(Role::Output).any(|stem| of_inputs.contains(stem)) || of_inputs.iter().any(|stem| stem.starts_with("patient"))
}

/// Shows the roles where they could be wrong: a band's reach is inferred, and hints may miss some columns.
fn guessed_roles(table: &Table, roles: &[Option<Role>], basis: Basis) -> Option<Warning> {
    let description = &table.description;
    let is_left_out = |&(column, summary): &(usize, &ColumnSummary)| {
        summary.kind == ColumnKind::Number
            && roles[column].is_none()
            && table.id != Some(column)
            && !names_periods(&summary.name)
            && !(basis == Basis::Numbers && marks::has_other_use(&summary.name))
    };
    let left_out: Vec<_> = description.columns.iter().enumerate().filter(is_left_out).map(|(_, it)| &it.name).collect();
    let source = match basis {
        Basis::Band => "The headings beside the header make",
        Basis::Hints if !left_out.is_empty() => "Words in the headers make",
        Basis::Numbers if !left_out.is_empty() => "The numbered headers make",
        _ => return None,
    };
    let list = |names: &[String]| listed(names, EXAMPLES, "column");
    let rest = match left_out.as_slice() {
        [] => String::new(),
        names => format!(", and give no role to {}", listed(names, EXAMPLES, "column")),
    };
    let message = format!(
        "{source} the inputs {} and the outputs {}{rest}. If that is wrong, set `inputs` and `outputs`.",
        list(&description.inputs),
        list(&description.outputs),
    );
    Some(Warning::new(if basis == Basis::Numbers { "unmarked_columns" } else { "guessed_roles" }, message))
}

/// Other programs mark fixed and categorical columns in the header too. A job that ignored such a column without a
/// word would run another model than the file's author meant.
fn unread_marks(columns: &[ColumnSummary], roles: &[Option<Role>]) -> Option<Warning> {
    // In a file without `(I)` or `(O)`, `length (in)` is in inches.
    columns.iter().find(|column| marks::has_bracketed_role(&column.name))?;
    let without_role = columns.iter().zip(roles).filter(|(_, role)| role.is_none()).map(|(column, _)| &column.name);
    let mut unread = without_role.filter(|name| marks::has_foreign_mark(name));
    let message = format!(
        "The mark in the header {}{} gives no role here, so a job uses that column only if it names it: in `inputs` or \
         `outputs`, and perhaps `fixed`.",
        quoted(unread.next()?),
        and_more(unread.count(), "header"),
    );
    Some(Warning::new("unread_marks", message))
}
