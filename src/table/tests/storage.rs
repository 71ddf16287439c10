//! The stored format.

use super::*;

/// Asserts that a table comes back from storage unchanged.
#[track_caller]
pub fn assert_survives_storage(original: &Table) {
    let description = serde_json::from_str(&serde_json::to_string(&original.description).unwrap()).unwrap();
    let restored = Table::from_chunks(description, original.chunks()).unwrap();
    assert_eq!(restored.description, original.description);
    assert_eq!(restored.trails, original.trails);
    assert_eq!((cells(&restored), lines(&restored)), (cells(original), lines(original)));
    for column in 0..original.columns.len() {
        assert_eq!(labels(&restored, column), labels(original, column));
        assert_eq!(restored.numbers(column).err(), original.numbers(column).err());
    }
}

const SMALL: &str = "id;x\n007;1,5\n\nb;oops\n";

/// [`SMALL`] as the first release stored it. Never regenerate these.
const FIRST_DESCRIPTION: &str = r#"{"rows":2,"columns":[{"name":"id","kind":"number","min":7.0,"max":7.0,"missing":0},
    {"name":"x","kind":"number","min":1.5,"max":1.5,"missing":0}],"id_column":"id","inputs":[],"outputs":[],
    "read_as":{"format":"csv","compression":null,"encoding":"utf-8","separator":";","decimal":",","header_row":1,
    "first_row":2,"sheet":null,"sheets":null},"warnings":[]}"#;
const FIRST_CHUNK: &str = "\
    484d5442 01000000 f0284c26 00000000 02000000 02000000 02000000 04000000 00000000 00000000 00001c40 00000000 \
    0000f87f 02000000 00000000 03000000 01000000 01000000 04000000 30303762 01000000 00000000 0000f83f 00000000 \
    0000f87f 01000000 01000000 04000000 04000000 6f6f7073";

#[test]
fn what_the_first_release_stored_still_opens() {
    let chunk = hex::decode(FIRST_CHUNK.replace(' ', "")).unwrap();
    let found = Table::from_chunks(serde_json::from_str(FIRST_DESCRIPTION).unwrap(), [chunk]).unwrap();
    assert_eq!(cells(&found), [[Cell::Text("007"), Cell::Number(1.5)], [Cell::Text("b"), Cell::Text("oops")]]);
    assert_eq!((lines(&found), found.label(1, 0).as_ref()), (vec![2, 4], "1,5"));
}

fn large() -> Table {
    let name = |row| format!("unit {row} {}", "é".repeat(if row < 400 { 5000 } else { 0 }));
    table((0..80_000).fold("name,x,y\n".to_owned(), |file, row| file + &format!("{},{row}.{row},\n\n", name(row))))
}

#[test]
fn a_large_table_is_stored_in_chunks_of_bounded_size() {
    let original = large();
    let sizes: Vec<usize> = original.chunks().map(|chunk| chunk.len()).collect();
    assert!(sizes.len() > 3 && sizes.iter().all(|&size| size < 2 << 20), "{sizes:?}");
    assert_survives_storage(&original);
}

#[test]
fn chunks_that_are_lost_repeated_or_reordered_are_noticed() {
    let original = large();
    let faults: [fn(&mut Vec<Vec<u8>>); 4] =
        [|all| drop(all.pop()), |all| all.push(all[0].clone()), |all| all.swap(0, 1), Vec::clear];
    for fault in faults {
        let mut chunks = original.chunks().collect();
        fault(&mut chunks);
        assert!(Table::from_chunks(original.description.clone(), chunks).is_err());
    }
}

#[test]
fn any_changed_or_missing_byte_is_noticed() {
    let original = table(SMALL);
    let chunk = original.chunks().next().unwrap();
    for at in 0..chunk.len() {
        let mut changed = chunk.clone();
        changed[at] ^= 1;
        for damaged in [changed, chunk[..at].to_vec()] {
            assert_eq!(Table::from_chunks(original.description.clone(), [damaged]).unwrap_err().code, Code::Internal);
        }
    }
}

#[test]
fn a_malformed_chunk_with_a_right_checksum_is_refused_or_usable() {
    let original = table(SMALL);
    let chunk = original.chunks().next().unwrap();
    let mut refused = 0;
    for (at, byte) in (12..chunk.len()).flat_map(|at| [0, 1, 2, 0xff].map(|byte| (at, byte))) {
        let mut changed = chunk.clone();
        changed[at] = byte;
        let mut crc = flate2::Crc::new();
        crc.update(&changed[12..]);
        changed[8..12].copy_from_slice(&crc.sum().to_le_bytes());
        match Table::from_chunks(original.description.clone(), [changed]) {
            Ok(found) => assert_eq!((cells(&found).len(), labels(&found, 1).len()), (2, 2)),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > chunk.len());
}

#[test]
fn a_later_format_asks_for_a_later_release() {
    let original = table(SMALL);
    let mut chunk = original.chunks().next().unwrap();
    chunk[4] = 3;
    assert!(Table::from_chunks(original.description, [chunk]).unwrap_err().detail.contains("newer"));
}
