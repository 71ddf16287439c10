//! The refusals that several formats share.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::problem::{Code, Problem};
use crate::table::signature::Foreign;

pub fn damaged(kind: &str, cause: impl std::fmt::Display) -> Problem {
    // A decoder whose `malloc` failed reports a fault of the file, and only `errno` tells otherwise.
    if std::io::Error::last_os_error().kind() == std::io::ErrorKind::OutOfMemory {
        return Problem::new(Code::MemoryLimit, format!("There is not enough memory to read the {kind} file."));
    }
    let cause: String = cause.to_string().chars().take(200).collect();
    let detail = format!(
        "The {kind} file is damaged or cut short ({cause}). Save it again. With curl, send it by `--data-binary` \
         or `-F`, since `-d` alters files."
    );
    Problem::new(Code::UnreadableFile, detail)
}

pub fn unsupported(name: &'static str) -> Problem {
    not_read(Foreign { name, export: "Save the table as CSV, xlsx, xls, ods, JSON or Parquet." })
}

pub fn not_read(Foreign { name, export }: Foreign) -> Problem {
    Problem::new(Code::UnsupportedFormat, format!("The file is {name}, which Hullmark does not read. {export}"))
}

/// Runs a library's parser, which may trust lengths and indices that a damaged file gets wrong.
pub fn without_panic<T>(kind: &str, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged(kind, "its parts contradict each other")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_parser_becomes_a_refusal() {
        let problem = without_panic::<()>("workbook", || panic!("index out of bounds")).unwrap_err();
        assert_eq!(problem.code, Code::UnreadableFile);
    }
}
