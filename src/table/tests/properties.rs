//! Random tables, written in random styles, must come back exactly.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::storage::assert_survives_storage;
use super::*;
use crate::table::number::{self, Mark};

/// A name, and amounts in hundredths.
type Unit = (String, [Option<i64>; 3]);

const HEADER: [&str; 4] = ["name", "staff", "rent", "loans"];

fn units(name: &'static str) -> impl Strategy<Value = Vec<Unit>> {
    let amount = || prop_oneof![-999i64..99_999, -9_999_999_999i64..9_999_999_999];
    let gappy = || proptest::option::weighted(0.8, amount());
    proptest::collection::vec((name, [amount().prop_map(Some).boxed(), gappy().boxed(), gappy().boxed()]), 1..12)
}

fn assert_holds(found: &Table, units: &[Unit]) {
    let number = |amount: &Option<i64>| amount.map_or(Cell::Missing, |cents| Cell::Number(cents as f64 / 100.));
    let expected: Vec<Vec<Cell>> = units
        .iter()
        .map(|(name, amounts)| [Cell::Text(name)].into_iter().chain(amounts.iter().map(number)).collect())
        .collect();
    assert_eq!((names(found), cells(found)), (HEADER.to_vec(), expected));
    assert_survives_storage(found);
}

fn money(cents: i64, (decimal, thousands): (&str, &str)) -> String {
    let whole = (cents.abs() / 100).to_string();
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap()).collect();
    format!("{}{}{decimal}{:02}", if cents < 0 { "-" } else { "" }, groups.join(thousands), cents.abs() % 100)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn delimited_text_in_any_style_is_read_back(
        units in units("[A-Z][a-zé漢0-9 ,;|\t\"'\n.]{0,12}[xyz]"),
        separator in select(&b",;\t|"[..]),
        marks in select(&[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u{a0}")][..]),
        quoting in select(&[csv::QuoteStyle::Necessary, csv::QuoteStyle::Always][..]),
        line_end in select(&[csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')][..]),
        missing in select(&["", "NA", "-"][..]),
        title in select(&["", "\u{feff}", "Branches of 2024\n\n"][..]),
    ) {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .quote_style(quoting)
            .terminator(line_end)
            .from_writer(title.as_bytes().to_vec());
        writer.write_record(HEADER).unwrap();
        for (name, amounts) in &units {
            writer.write_field(name).unwrap();
            writer.write_record(amounts.map(|amount| amount.map_or(missing.into(), |it| money(it, marks)))).unwrap();
        }
        assert_holds(&table(writer.into_inner().unwrap()), &units);
    }

    #[test]
    fn json_is_read_back(units in units("[A-Z][a-zé漢😀\"\\\\\n{}]{0,8}(NaN)?z"), pretty: bool) {
        let object = |(name, amounts): &Unit| {
            let [staff, rent, loans] = amounts.map(|amount| amount.map(|cents| cents as f64 / 100.));
            json!({"name": name, "staff": staff, "rent": rent, "loans": loans})
        };
        let array: Value = units.iter().map(object).collect();
        assert_holds(&table(if pretty { format!("{array:#}") } else { array.to_string() }), &units);
    }

    #[test]
    fn workbooks_and_spaced_text_are_read_back(units in units("[A-Z][a-zé漢]{0,8}z"), format in 0..4) {
        let missing = if format == 3 { "NA" } else { "" };
        let line = |(name, amounts): &Unit| {
            let amounts = amounts.map(|amount| amount.map_or(missing.into(), |cents| money(cents, (".", ""))));
            format!("{name},{}\n", amounts.join(","))
        };
        let csv = format!("{}\n{}", HEADER.join(","), units.iter().map(line).collect::<String>());
        let file = match format {
            0 => files::xlsx([files::sheet("Data", &csv)]),
            1 => files::xls(&csv),
            2 => files::ods(&files::ods_rows(&csv)),
            _ => csv.replace(',', "  ").into_bytes(),
        };
        assert_holds(&table(file), &units);
    }

    #[test]
    fn numbers_are_rounded_as_the_standard_library_rounds_them(
        texts in proptest::collection::vec("-?[0-9]{1,18}(\\.[0-9]{1,20})?([eE][-+]?[0-9]{1,2})?|[0-9]{1,7}\\.[0-9]{1,8}", 50),
    ) {
        for text in texts {
            let expected = text.parse::<f64>().ok();
            prop_assert_eq!(number::parse(&text, Mark::Point).map(|it| it.value), expected);
            prop_assert_eq!(number::parse(&text.replace('.', ","), Mark::Comma).map(|it| it.value), expected);
        }
    }

    #[test]
    fn a_label_is_the_text_of_its_cell(texts in proptest::collection::vec("-?[0-9]{1,22}|-?[0-9]{1,6}\\.[0-9]{1,6}", 1..20)) {
        let file: String = texts.iter().map(|text| format!("1,{text}\n")).collect();
        prop_assert_eq!(labels(&table_with(format!("a,b\n{file}"), json!({"header_row": 1})), 1), texts);
    }
}
