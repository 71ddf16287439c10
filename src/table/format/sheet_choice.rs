//! The `sheet` option, which chooses among a workbook's sheets or an R workspace's tables.

use crate::problem::{Code, Problem};
use crate::table::description::ReadAs;
use crate::table::fold::fold;
use crate::table::wording::{listed, quoted};

/// How many sheets a refusal names.
const MAX_LISTED: usize = 50;

/// The position of the sheet with this name, or else at this position from 1.
pub fn find(wanted: &str, names: &[String]) -> Result<usize, Problem> {
    let by_position = || wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let (by_name, folded) = (names.iter().position(|name| name == wanted), fold(wanted));
    by_name.or_else(|| names.iter().position(|name| fold(name) == folded)).or_else(by_position).ok_or_else(|| {
        let detail =
            format!("The file has no sheet {}. It has {}.", quoted(wanted), listed(names, MAX_LISTED, "sheet"));
        Problem::field(Code::InvalidValue, "sheet", detail)
    })
}

/// Says in a refusal which sheet it is about, if there are others.
pub fn name_in(problem: Problem, read_as: &ReadAs) -> Problem {
    match (&read_as.sheet, &read_as.sheets) {
        (Some(sheet), Some(all)) if all.len() > 1 => {
            let all = listed(all, MAX_LISTED, "sheet");
            let detail = format!("{} This is sheet {}; `sheet` chooses among {all}.", problem.detail, quoted(sheet));
            Problem { detail, ..problem }
        }
        _ => problem,
    }
}
