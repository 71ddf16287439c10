//! Writers of the binary formats, for the tests to read back.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use rust_xlsxwriter::{Workbook, Worksheet};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The row, column and text of each filled cell of simple CSV.
fn cells(csv: &str) -> impl Iterator<Item = (u16, u16, &str)> {
    let rows = (0..).zip(csv.lines());
    rows.flat_map(|(row, line)| (0..).zip(line.split(',')).map(move |(column, text)| (row, column, text)))
        .filter(|(.., text)| !text.is_empty())
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn sheet(name: &str, csv: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, column, text) in cells(csv) {
        match text.parse::<f64>() {
            Ok(number) => sheet.write(row.into(), column, number).unwrap(),
            Err(_) => sheet.write(row.into(), column, text).unwrap(),
        };
    }
    sheet
}

pub fn xlsx(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

pub fn ods_rows(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) => format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>"),
    };
    let row =
        |line: &str| format!("<table:table-row>{}</table:table-row>", line.split(',').map(cell).collect::<String>());
    csv.lines().map(row).collect()
}

pub fn ods(rows: &str) -> Vec<u8> {
    let content =
        format!(r#"<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>"#);
    zip(&[("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", content.as_bytes())])
}

/// A BIFF8 workbook of one sheet, with these shared strings and these cell records.
pub fn xls_of(strings: &[&str], cell_records: &[u8]) -> Vec<u8> {
    xls_with_tables(&[strings], cell_records)
}

/// The same with any number of tables of shared strings, of which a sound file has one.
pub fn xls_with_tables(tables: &[&[&str]], cell_records: &[u8]) -> Vec<u8> {
    let begin = |kind: u8| record(0x809, &[&[0, 6, kind, 0], &[0; 12]]);
    let table: Vec<u8> = tables.iter().flat_map(|strings| shared_strings(strings)).collect();
    let globals = |sheet_start: usize| {
        let sheet = record(0x85, &[&(sheet_start as u32).to_le_bytes(), &[0, 0, 4, 0], b"Data"]);
        [begin(5), record(0x42, &[&1200u16.to_le_bytes()]), sheet, table.clone(), record(0x0a, &[])].concat()
    };
    compound("Workbook", &[&globals(globals(0).len()), &begin(0x10), cell_records, &record(0x0a, &[])].concat())
}

fn shared_strings(strings: &[&str]) -> Vec<u8> {
    let mut table = record(0xfc, &[&[0; 8]]);
    for string in strings {
        let units: Vec<u8> = string.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (index, part) in units.chunks(4000).enumerate() {
            let length = (units.len() as u16 / 2).to_le_bytes();
            table.extend(record(0x3c, &[if index == 0 { &length } else { &[] }, &[1], part]));
        }
    }
    table
}

pub fn xls_text_cell(row: u16, column: u16, string: usize) -> Vec<u8> {
    record(0xfd, &[&row.to_le_bytes(), &column.to_le_bytes(), &[0, 0], &(string as u32).to_le_bytes()])
}

pub fn xls(csv: &str) -> Vec<u8> {
    let (mut strings, mut records) = (Vec::new(), Vec::new());
    for (row, column, text) in cells(csv) {
        if let Ok(number) = text.parse::<f64>() {
            records.extend(record(0x203, &[&row.to_le_bytes(), &column.to_le_bytes(), &[0, 0], &number.to_le_bytes()]));
        } else {
            records.extend(xls_text_cell(row, column, strings.len()));
            strings.push(text);
        }
    }
    xls_of(&strings, &records)
}

pub fn compound(stream: &str, content: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(content).unwrap();
    file.flush().unwrap();
    file.into_inner().into_inner()
}

fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), &data].concat()
}
