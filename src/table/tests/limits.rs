//! Files past a limit.

use super::files::{self, sheet, xlsx};
use super::*;
use crate::table::limits::{MAX_CELL_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_size, unpacked_allowance};
use crate::table::{memory_estimate, needs_containment};

#[track_caller]
fn assert_too_large(file: impl AsRef<[u8]>, code: Code) {
    assert_eq!(refusal(file, code).code.status(), 413);
}

#[test]
fn a_packed_file_may_unpack_only_so_far() {
    let megabyte = "1,2\n".repeat(1 << 18);
    let megabytes = (unpacked_allowance(0) >> 20) + 1;
    assert_too_large(files::gzip(megabyte.as_bytes()).repeat(megabytes), Code::UnpackedTooLarge);

    let mut archive = files::zip(&[("xl/workbook.xml", megabyte.repeat(megabytes).as_bytes())]);
    assert_too_large(&archive, Code::UnpackedTooLarge);
    // The same archive, claiming in both its headers to be small.
    let true_size = ((megabytes << 20) as u32).to_le_bytes();
    for at in memchr::memmem::find_iter(&archive.clone(), &true_size) {
        archive[at..at + 4].copy_from_slice(&100u32.to_le_bytes());
    }
    let code = try_with(&archive, json!({})).unwrap_err().code;
    assert!([Code::UnpackedTooLarge, Code::UnreadableFile].contains(&code), "{code:?}");
}

#[test]
fn repeating_a_cell_or_a_text_counts_as_unpacking() {
    let rows = r#"<table:table-row table:number-rows-repeated="999999999999">
        <table:table-cell table:number-columns-repeated="1000" office:value="1"/></table:table-row>"#;
    assert_too_large(files::ods(rows), Code::UnpackedTooLarge);

    let text = "x".repeat(30_000);
    let references: Vec<u8> = (0..3000).flat_map(|row| files::xls_text_cell(row, 0, 1)).collect();
    let file = files::xls_of(&[&text[..5000], &text], &references);
    assert_eq!(crate::table::format::xls_strings::bytes_when_copied(&file), 3 * 30_000 * 3000);
    assert_too_large(file, Code::UnpackedTooLarge);
    // calamine keeps the last table of shared strings, so a harmless first one must not hide it.
    let file = files::xls_with_tables(&[&["a", "b"], &["a", &text]], &references);
    assert_eq!(crate::table::format::xls_strings::bytes_when_copied(&file), 3 * 30_000 * 3000);
}

#[test]
fn a_far_off_cell_does_not_lay_out_the_whole_sheet() {
    let with_cell = |row, column| {
        let mut data = sheet("Data", CLEAN);
        data.write(row, column, "stray").unwrap();
        xlsx([data])
    };
    assert_too_large(with_cell(1_048_575, 16_383), Code::TooManyColumns);
    assert_clean(with_cell(1_048_575, 1_999), &["skipped_rows"]);
    let corners = [files::xls_text_cell(0, 0, 0), files::xls_text_cell(65_535, 255, 0)].concat();
    assert_too_large(files::xls_of(&["x"], &corners), Code::UnpackedTooLarge);
}

#[test]
fn a_wide_header_over_short_rows_does_not_claim_a_full_grid() {
    let header: Vec<_> = (0..MAX_COLUMNS).map(|column| format!("h{column}")).collect();
    assert_too_large(format!("{}\n{}", header.join(","), "1,2\n".repeat(5000)), Code::TooManyCells);
}

#[test]
fn columns_are_limited_but_empty_ones_at_the_end_are_free() {
    let file = |columns| format!("{}{}\n", vec!["1"; columns].join(","), ",".repeat(16_000)).repeat(2);
    assert_eq!(table(file(MAX_COLUMNS)).columns.len(), MAX_COLUMNS);
    assert_too_large(file(MAX_COLUMNS + 1), Code::TooManyColumns);
    let keys: Vec<_> = (0..=MAX_COLUMNS).map(|key| format!("{{\"k{key}\": 1}}")).collect();
    assert_too_large(keys.join("\n"), Code::TooManyColumns);
}

#[test]
fn cells_are_limited_in_length() {
    let longest = "x".repeat(MAX_CELL_BYTES);
    assert_eq!(table(format!("n,x\n{longest},1\n")).label(0, 0), longest);
    assert_too_large(format!("n,x\n{longest}x,1\n"), Code::CellTooLong);
    assert_too_large(format!("n,x\n\"{longest}x\",1\n"), Code::CellTooLong);
    assert_too_large(format!("[{{\"n\": \"{longest}x\"}}]"), Code::CellTooLong);
}

#[test]
fn rows_and_cells_are_limited_well_above_a_million_by_thirty() {
    let check = |rows, columns| check_size(1, rows, columns, rows * columns).map_err(|problem| problem.code);
    assert_eq!(check(3_000_000, 30), Ok(()));
    assert_eq!(check(MAX_ROWS + 1, 1), Err(Code::TooManyRows));
    assert_eq!(check(MAX_CELLS / 50 + 1, 50), Err(Code::TooManyCells));
}

#[test]
fn the_memory_estimate_covers_the_file_and_its_table() {
    for row in ["1,2,3\n", "Leeds,123.456789012,0.123456789012\n"] {
        let file = row.repeat(100_000);
        let stored: usize = table(&file).chunks().map(|chunk| chunk.len()).sum();
        let estimate = memory_estimate(file.len() as u64, &file.as_bytes()[..4096]) as usize;
        assert!((file.len() + stored..3 * (file.len() + stored)).contains(&estimate), "{estimate}");
    }
    // A workbook of 20 MB must be admitted on a small server.
    assert!((200 << 20..1 << 30).contains(&memory_estimate(20 << 20, b"PK\x03\x04")));
    assert_eq!(memory_estimate(u64::MAX, b""), u64::MAX);
}

#[test]
fn all_but_plain_text_needs_containment() {
    assert!(!needs_containment(CLEAN.as_bytes()) && !needs_containment(b"[{\"x\": 1}]"));
    for file in [files::gzip(CLEAN.as_bytes()), xlsx([sheet("Data", CLEAN)]), files::xls(CLEAN)] {
        assert!(needs_containment(&file));
    }
}
