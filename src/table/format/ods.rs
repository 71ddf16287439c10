//! OpenDocument spreadsheets. [`Ods`] reads every sheet into a [`Grid`] in one pass over the XML.
//!
//! calamine is not used for this format, because it expands repeated rows and cells in memory with
//! no limit that a caller can set.

use std::io::{BufRead, BufReader};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::packing::open_zip;
use super::refusals::damaged;
use super::workbook::{Sheet, Workbook};
use crate::problem::Problem;
use crate::table::grid::Grid;
use crate::table::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS};
use crate::table::record::{Field, trim};

pub struct Ods {
    /// A sheet that is past a limit is refused only if it is asked for.
    sheets: Vec<(String, Result<Grid, Problem>)>,
}

impl Ods {
    pub fn open(bytes: &[u8], allowance: usize) -> Result<Self, Problem> {
        let mut archive = open_zip(bytes)?;
        let content = archive.by_name("content.xml").map_err(unreadable)?;
        let mut xml = Xml { reader: Reader::from_reader(BufReader::new(content)), buffer: Vec::new() };
        xml.reader.config_mut().expand_empty_elements = true;
        let (mut sheets, mut left) = (Vec::new(), allowance);
        loop {
            match xml.next()? {
                Event::Start(tag) if tag.name().0 == "table:table" => {
                    let name = attribute(&tag, "table:name")?.unwrap_or_default();
                    let mut grid = Grid::new(left);
                    let outcome = xml.read_sheet(&mut grid);
                    left = left
                        .checked_sub(grid.memory() + size_of::<Grid>())
                        .ok_or_else(|| limits::unpacks_too_far(allowance))?;
                    sheets.push((name, outcome.map(|()| grid)));
                }
                Event::Eof => return Ok(Self { sheets }),
                _ => {}
            }
        }
    }
}

impl Workbook for Ods {
    fn sheets(&self) -> Vec<Sheet> {
        self.sheets.iter().map(|(name, _)| Sheet { name: name.clone(), hidden: false }).collect()
    }

    fn load(&mut self, name: &str, grid: &mut Grid, max_rows: usize) -> Result<(), Problem> {
        if let Some((_, sheet)) = self.sheets.iter().find(|(candidate, _)| candidate == name) {
            grid.copy_rows(sheet.as_ref().map_err(Problem::clone)?, max_rows)?;
        }
        Ok(())
    }
}

struct Xml<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
}

impl<R: BufRead> Xml<R> {
    fn next(&mut self) -> Result<Event<'_>, Problem> {
        self.buffer.clear();
        self.reader.read_event_into(&mut self.buffer).map_err(unreadable)
    }

    fn read_sheet(&mut self, grid: &mut Grid) -> Result<(), Problem> {
        let mut line = 1u64;
        loop {
            match self.next()? {
                Event::Start(tag) if tag.name().0 == "table:table-row" => {
                    let end = line.saturating_add(count(&tag, "table:number-rows-repeated")? as u64);
                    let cells = self.read_row(line)?;
                    for copy in (line..end).take_while(|_| !cells.is_empty()) {
                        grid.begin_row(copy);
                        cells.iter().try_for_each(|(column, cell)| grid.push(*column, cell))?;
                    }
                    line = end;
                }
                Event::End(tag) if tag.name().0 == "table:table" => return Ok(()),
                Event::Eof => return Err(unreadable("it ends inside a sheet")),
                _ => {}
            }
        }
    }

    /// The cells that are not empty, with their columns.
    fn read_row(&mut self, line: u64) -> Result<Vec<(usize, Field<'static>)>, Problem> {
        let (mut cells, mut column) = (Vec::new(), 0usize);
        loop {
            match self.next()? {
                Event::Start(tag) if matches!(tag.name().0, "table:table-cell" | "table:covered-table-cell") => {
                    let end = column.saturating_add(count(&tag, "table:number-columns-repeated")?);
                    let value = attribute(&tag, "office:value")?.and_then(|value| value.parse().ok());
                    let date = attribute(&tag, "office:date-value")?;
                    // LibreOffice gives a failed formula the value 0.
                    let failed = attribute(&tag, "calcext:value-type")?.is_some_and(|kind| kind == "error");
                    let shown = self.read_cell_text(line)?;
                    let cell = match value.filter(|_| !failed && !is_error(&shown)) {
                        Some(value) => Field::Number(value),
                        None => Field::Text(trim(&date.unwrap_or(shown)).to_owned().into()),
                    };
                    if !cell.is_empty() {
                        if end > MAX_COLUMNS {
                            return Err(limits::too_many_columns(line));
                        }
                        cells.extend((column..end).map(|column| (column, cell.clone())));
                    }
                    column = end;
                }
                Event::End(tag) if tag.name().0 == "table:table-row" => return Ok(cells),
                Event::Eof => return Err(unreadable("it ends inside a row")),
                _ => {}
            }
        }
    }

    /// The paragraphs of the cell that has just begun, without its comments and drawings.
    fn read_cell_text(&mut self, line: u64) -> Result<String, Problem> {
        let mut text = String::new();
        let (mut depth, mut in_paragraph) = (0, false);
        while text.len() <= MAX_CELL_BYTES {
            match self.next()? {
                Event::Start(tag) => {
                    in_paragraph |= depth == 0 && tag.name().0 == "text:p";
                    depth += 1;
                    match tag.name().0 {
                        _ if !in_paragraph => {}
                        "text:p" | "text:line-break" if !text.is_empty() => text.push('\n'),
                        "text:tab" => text.push('\t'),
                        "text:s" => text.push_str(&" ".repeat(count(&tag, "text:c")?.min(MAX_CELL_BYTES))),
                        _ => {}
                    }
                }
                Event::End(_) if depth == 0 => return Ok(text),
                Event::End(_) => {
                    depth -= 1;
                    in_paragraph &= depth > 0;
                }
                Event::Text(part) if in_paragraph => text.push_str(&part),
                Event::CData(part) if in_paragraph => text.push_str(&part),
                Event::GeneralRef(name) if in_paragraph => {
                    text.push_str(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(unreadable)?);
                }
                Event::Eof => return Err(unreadable("it ends inside a cell")),
                _ => {}
            }
        }
        Err(limits::cell_too_long(line))
    }
}

/// `#DIV/0!` or `Err:502`, but not the `###` of a narrow column.
fn is_error(shown: &str) -> bool {
    shown.starts_with("Err:") || shown.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, Problem> {
    let Some(found) = tag.try_get_attribute(name).map_err(unreadable)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(unreadable)?.into_owned()))
}

/// A number of repeats, 1 by default.
fn count(tag: &BytesStart, name: &str) -> Result<usize, Problem> {
    attribute(tag, name)?.map_or(Ok(1), |count| count.parse().map_err(unreadable))
}

fn unreadable(cause: impl std::fmt::Display) -> Problem {
    damaged("ods", cause)
}
