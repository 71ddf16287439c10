//! The command line: a file per command.

use std::process::ExitCode;

/// Runs the `hullmark` program.
pub fn main() -> ExitCode {
    ExitCode::FAILURE
}
