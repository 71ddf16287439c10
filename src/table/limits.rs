//! The sizes past which a file is refused, and the memory that reading one takes.

use super::signature::Signature;
use crate::problem::{Code, Place, Problem};

pub const MAX_ROWS: usize = 10_000_000;
pub const MAX_COLUMNS: usize = 2_000;
pub const MAX_CELLS: usize = 100_000_000;
pub const MAX_CELL_BYTES: usize = 32 * 1024;

/// Also keeps every line number and text offset within 32 bits.
pub const MAX_UNPACKED_BYTES: usize = 2 << 30;

/// Real tables pack to between a third and a thirtieth of their size.
const USUAL_PACKING_RATIO: u64 = 30;
const MAX_PACKING_RATIO: usize = 100;
const ALWAYS_UNPACKED_BYTES: usize = 64 << 20;

/// A large table may have this many cells for each one that is filled, so that a few scattered
/// cells cannot claim the memory of a full grid.
const MAX_SPARSENESS: usize = 16;
const ALWAYS_ALLOWED_CELLS: usize = 4_000_000;

/// How many bytes a file of this size may unpack to.
pub fn unpacked_allowance(size: usize) -> usize {
    size.saturating_mul(MAX_PACKING_RATIO).clamp(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES)
}

/// The memory to set aside for reading a file of this size and beginning, the file included.
///
/// Text is assumed to have as many cells per byte throughout as in its first bytes, and a packed file to be as well
/// packed as real tables get.
/// A contrived file can take more, up to what the limits allow.
pub fn memory_estimate(size: u64, first_bytes: &[u8]) -> u64 {
    /// Eight bytes for a value, and eight to find its text if it has one.
    const BYTES_PER_CELL: u64 = 16;
    /// A typed file is held as it came, as its own columns and as the table's, and those grow by doubling.
    const TYPED_COPIES: u64 = 6;
    /// Small integers and categories take a byte or less in a typed file. This is room for 30 million of them.
    const SMALL_VALUES_BYTES: u64 = 30_000_000 * BYTES_PER_CELL;
    const BUFFERS: u64 = 1 << 20;

    let working = match Signature::of(first_bytes) {
        Signature::Plain => {
            let ends_cell = |pair: &&[u8]| match pair[1] {
                b' ' | b'\r' | b'\n' => !pair[0].is_ascii_whitespace(),
                byte => b",;|\t".contains(&byte),
            };
            let cells = match first_bytes.windows(2).filter(ends_cell).count() as u64 {
                0 => size / 2,
                breaks => size.saturating_mul(breaks) / first_bytes.len() as u64,
            };
            // The text of names is copied once, and all of it once more if it must be decoded.
            let copies = if first_bytes.is_ascii() { 1 } else { 3 };
            size.saturating_mul(copies).saturating_add(cells.min(MAX_CELLS as u64) * BYTES_PER_CELL)
        }
        Signature::Foreign(_) => 0,
        Signature::Typed(_) => {
            let for_small_values = size.saturating_mul(USUAL_PACKING_RATIO);
            let for_doubles = size.saturating_mul(TYPED_COPIES).saturating_add(SMALL_VALUES_BYTES);
            for_small_values.min(for_doubles).min(2 * MAX_UNPACKED_BYTES as u64)
        }
        _ => size.saturating_mul(USUAL_PACKING_RATIO).min(2 * MAX_UNPACKED_BYTES as u64),
    };
    size.saturating_add(working).saturating_add(BUFFERS)
}

/// Checks a table that has grown to `rows` by `columns` at `line`, with `filled` cells not empty.
pub fn check_size(line: u64, rows: usize, columns: usize, filled: usize) -> Result<(), Problem> {
    let cells = rows.saturating_mul(columns);
    if rows > MAX_ROWS {
        let detail = format!("The table has more than {MAX_ROWS} rows. Split it.");
        Err(at_line(Code::TooManyRows, line, detail))
    } else if cells > MAX_CELLS {
        let detail = format!("The table has more than {MAX_CELLS} cells. Remove the columns that no job uses.");
        Err(at_line(Code::TooManyCells, line, detail))
    } else if cells > ALWAYS_ALLOWED_CELLS && cells / MAX_SPARSENESS > filled {
        let detail = format!(
            "By line {line} the table spans {cells} cells, of which only {filled} are filled. Delete the stray \
             cells that lie far to its right."
        );
        Err(at_line(Code::TooManyCells, line, detail))
    } else {
        Ok(())
    }
}

pub fn too_many_columns(line: u64) -> Problem {
    let detail =
        format!("Line {line} has a cell beyond column {MAX_COLUMNS}, the last that is read. Delete such cells.");
    at_line(Code::TooManyColumns, line, detail)
}

pub fn too_many_variables() -> Problem {
    let detail = format!("The table has more than {MAX_COLUMNS} columns. Save only those you need.");
    Problem::new(Code::TooManyColumns, detail)
}

pub fn cell_too_long(line: u64) -> Problem {
    let detail =
        format!("Line {line} has a cell of more than {MAX_CELL_BYTES} bytes. Shorten it, or close a quote left open.");
    at_line(Code::CellTooLong, line, detail)
}

pub fn unpacks_too_far(allowance: usize) -> Problem {
    let detail = format!(
        "The file unpacks to more than {} MiB, the limit for its size. Send the table alone, as plain CSV.",
        allowance >> 20
    );
    Problem::new(Code::UnpackedTooLarge, detail)
}

/// A problem with one line of the file.
pub fn at_line(code: Code, line: u64, detail: String) -> Problem {
    Problem::at(code, Place { line: Some(line), message: detail, ..Place::default() })
}
