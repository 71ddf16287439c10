//! Seeded mutation of sound files: whatever comes of it is a consistent table or a client's error.
//!
//! `HULLMARK_FUZZ_CASES` and `HULLMARK_FUZZ_SEED` make the run longer or different.

use std::collections::HashSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::storage::assert_survives_storage;
use super::*;
use crate::table::description::FileLayout;
use crate::table::{ColumnList, ColumnName};

const TOKENS: [&str; 40] = [
    ",",
    ";",
    "\t",
    " ",
    "|",
    "\"",
    "\"\"",
    "\n",
    "\r",
    "\r\n",
    "\0",
    ".",
    "-",
    "e",
    "%",
    "€",
    "(",
    ")",
    "=",
    "#",
    "[",
    "]",
    "{",
    "}",
    "\\",
    "<",
    "&",
    "NA",
    "NaN",
    "1.234",
    "1,234",
    "2020",
    "1e308",
    "99999999999999999999",
    "name",
    "sep=",
    "```",
    "\u{feff}",
    "\u{a0}",
    "１",
];

/// What is mutated, and how it is then packed. Mutating packed bytes alone would rarely pass a checksum.
type Seed = (Vec<u8>, fn(&[u8]) -> Vec<u8>);

fn seeds() -> Vec<Seed> {
    let texts = [
        CLEAN,
        "Title\r\n\r\nid;(I)x;(O)y;\r\n;kg;%;\r\n007;1.234,5;12 %;\r\n\"a;\"\"b\";(5);NA;\r\nTotal;€ 3;-;\r\n",
        "# x y\n 1.5e-3  2\n\"a b\" 4\n",
        "\ta\tb\n1\t2\t\t3\n2\t4\t\t5\n",
        ",Staff,,Papers,\n,No.,%,No.,%\nA,6,60,1,25\nB,4,40,3,75\n",
        "2020\nn,x,y\na,1,2\nb,3,4\n\nYear,2021\nn,y,x\na,5,6\nb,,\n",
        ",2020,,2021,\nn,x,y,x,y\na,1,2,3,4\n",
        ",Inputs,,Outputs\nn,x2020,x2021,y\na,1,2,3\n",
        "year,n,x\n2020,a,1\n,b,2\n2021,a,3\n,b,4\n",
        r#"{"data": [{"n": "a\u00e9\"", "x": 1.5, "y": NaN}, {"x": "2,5", "z": [1, {}]}]}"#,
        "[\"n\", \"x\"]\n[\"a\", 1]\n[\"b\", null]\n",
    ];
    let binaries = [
        CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        files::gzip(CLEAN.as_bytes()),
        files::xlsx([files::sheet("Notes", "x"), files::sheet("Data", CLEAN)]),
        files::xls(CLEAN),
    ];
    // Only the typed formats that this crate parses itself. Libraries may claim gigabytes, and so run contained.
    let is_seed = |name: &str| ["kinds.sav", "shops.zsav", "shops-plain.rds"].contains(&name);
    let typed = typed::fixtures().into_iter().filter(|(name, _)| is_seed(name)).map(|(_, bytes)| bytes);
    let mut seeds: Vec<Seed> = Vec::new();
    for bytes in texts.map(Vec::from).into_iter().chain(binaries).chain(typed) {
        seeds.push((bytes, <[u8]>::to_vec));
    }
    let rows =
        files::ods_rows(CLEAN).replace("<table:table-row>", r#"<table:table-row table:number-rows-repeated="2">"#);
    seeds.push((rows.into(), |rows| files::ods(&String::from_utf8_lossy(rows))));
    seeds
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Pcg64) {
    let at = random.random_range(0..=bytes.len());
    let end = (at + random.random_range(0..12)).min(bytes.len());
    match random.random_range(0..8) {
        0 => drop(bytes.drain(at..end)),
        1 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        2 => bytes.truncate(at.max(random.random_range(0..=bytes.len()))),
        3 | 4 => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte = random.random()),
        _ => drop(bytes.splice(at..at, TOKENS.choose(random).unwrap().bytes())),
    }
}

fn options(random: &mut Pcg64) -> Value {
    let line = random.random_range(0..5);
    match random.random_range(0..16) {
        0 => json!({"header_row": line}),
        1 => json!({"first_row": line}),
        2 => json!({"header_row": line, "first_row": line + 2, "last_row": u64::MAX}),
        3 => json!({"separator": ([",", ";", "tab", "space"].choose(random))}),
        4 => json!({"decimal": ([",", "."].choose(random))}),
        5 => json!({"encoding": (["utf-16", "shift_jis", "utf-8"].choose(random))}),
        6..=8 => json!({"layout": (["columns", "wide", "blocks"].choose(random))}),
        9 => json!({"layout": "stacked", "periods": line}),
        _ => json!({}),
    }
}

fn assert_consistent(found: &Table) {
    assert!(
        found.description.rows > 0
            && (lines(found).is_sorted() || found.description.read_as.layout == FileLayout::Wide)
    );
    assert_eq!(names(found).into_iter().collect::<HashSet<_>>().len(), found.columns.len());
    for (position, name) in names(found).into_iter().enumerate() {
        assert_eq!(found.select_one("id", &ColumnName(name.into())), Ok(position));
        assert_eq!(found.select("inputs", &ColumnList(vec![name.into()])), Ok(vec![position]));
    }
    assert!(cells(found).concat().iter().all(|cell| !matches!(cell, Cell::Number(value) if !value.is_finite())));
    assert_survives_storage(found);
}

#[test]
fn mutated_files_are_read_or_refused_without_a_panic() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse::<u64>().unwrap());
    let cases = setting("HULLMARK_FUZZ_CASES", 5000);
    let mut random = Pcg64::seed_from_u64(setting("HULLMARK_FUZZ_SEED", 1));
    let seeds = seeds();
    let mut accepted = 0;
    for _ in 0..cases {
        let (mut bytes, pack) = seeds.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..6)).for_each(|_| mutate(&mut bytes, &mut random));
        let options = options(&mut random);
        let outcome = std::panic::catch_unwind(|| match try_with(pack(&bytes), options.clone()) {
            Ok(found) => {
                assert_consistent(&found);
                1
            }
            Err(problem) => {
                assert!([400, 413, 422].contains(&problem.code.status()), "{problem}");
                0
            }
        });
        accepted += outcome.unwrap_or_else(|_| panic!("with {options}: b\"{}\"", bytes.escape_ascii()));
    }
    assert!(accepted > cases / 10, "only {accepted} of {cases} files got as far as a table");
}
