//! The formats that store named, typed columns: Stata's, SPSS's, R's and Parquet. Each becomes a [`Frame`].

mod budget;
mod cells;
mod cursor;
mod decoder;
mod parquet;
mod parquet_notes;
mod r_objects;
mod r_tables;
mod spss;
mod spss_dictionary;
mod stata;
mod stata_aliases;
mod value_labels;

use self::budget::Budget;
use self::cells::Frame;
use super::refusals::without_panic;
use super::sheet_choice;
use crate::problem::Problem;
use crate::table::description::FileFormat;
use crate::table::fill::Filled;
use crate::table::layout::sheets;
use crate::table::named_columns;
use crate::table::reading::Reading;
use crate::table::wording::{EXAMPLES, listed, quoted};

pub fn read(bytes: &[u8], format: FileFormat, reading: &mut Reading) -> Result<Filled, Problem> {
    reading.read_as.format = format;
    let kind = match format {
        FileFormat::Dta => "Stata",
        FileFormat::Sav => "SPSS",
        FileFormat::Parquet => "Parquet",
        _ => "R",
    };
    let inapplicable: &[&str] = match format {
        FileFormat::Rds | FileFormat::Rdata => &["separator", "header_row"],
        FileFormat::Parquet => &["separator", "header_row", "sheet", "encoding"],
        _ => &["separator", "header_row", "sheet"],
    };
    reading.options.forbid(inapplicable, &format!("a file in the {kind} format"))?;
    let frame = match format {
        FileFormat::Dta => without_panic(kind, || stata::read(bytes, reading))?,
        FileFormat::Sav => spss::read(bytes, reading)?,
        FileFormat::Parquet => without_panic(kind, || parquet::read(bytes, &mut Budget::new(reading.allowance)))?,
        _ => return read_r(bytes, reading),
    };
    frame.report(reading);
    named_columns::read(&frame.columns, reading)
}

/// An R file may hold several tables, which the `sheet` option treats as a workbook's sheets.
fn read_r(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    let file = r_objects::parse(bytes, reading.allowance)?;
    let tables = r_tables::find(&file)?;
    let names: Vec<String> = tables.iter().map(|table| table.name.clone()).collect();
    let chosen = match &reading.options.sheet {
        Some(wanted) => sheet_choice::find(wanted, &names)?,
        None => r_tables::likeliest(&tables),
    };
    // The one object of an rds file has no name.
    reading.read_as.sheets = (names != [""]).then(|| names.clone());
    let frames_of = |tables: &[r_tables::RTable], reading: &mut Reading| -> Result<Vec<Frame>, Problem> {
        decoder::decoding(file.native_encoding, reading, |decoder, budget| {
            tables.iter().map(|table| table.frame(decoder, budget)).collect()
        })
    };
    if tables.len() > 1 && sheets::are_asked_for(reading) {
        let frames = frames_of(&tables, reading)?;
        let sources = frames.iter().map(|frame| named_columns::source(&frame.columns, reading));
        let sources = sources.collect::<Result<Vec<_>, _>>()?;
        let named: Vec<_> = names.iter().map(String::as_str).zip(sources).collect();
        if let Some(filled) = sheets::read(&named, reading)? {
            return Ok(filled);
        }
    }

    reading.read_as.sheet = reading.read_as.sheets.as_ref().map(|_| names[chosen].clone());
    if tables.len() > 1 && reading.options.sheet.is_none() {
        let others = listed(names.iter().filter(|name| **name != names[chosen]), EXAMPLES, "table");
        let name = quoted(&names[chosen]);
        let message = format!("Table {name} was read, but the file has {others} too. To read another, set `sheet`.");
        reading.warn("other_sheets", message);
    }
    let frame = frames_of(&tables[chosen..=chosen], reading)?.remove(0);
    frame.report(reading);
    named_columns::read(&frame.columns, reading).map_err(|problem| sheet_choice::name_in(problem, &reading.read_as))
}
