//! The file formats, told apart by content. [`read`] opens the [`Container`], and hands workbooks to
//! [`workbook`] and text, once [`encoding`] has decoded it, to [`json`] or [`dialect`].

mod delimited;
mod dialect;
mod encoding;
mod excel;
mod grid;
mod json;
mod ods;
mod workbook;
pub(super) mod xls_strings;

use std::io::{self, Cursor, Read};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::description::FileFormat;
use super::fill::Filled;
use super::limits;
use super::reading::Reading;
use super::record::{count_line_ends, trim};
use crate::problem::{Code, Problem};

const MAX_ZIP_ENTRIES: usize = 10_000;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Plain,
    Gzip,
    Zip,
    /// Microsoft's compound file: xls, or any workbook with a password.
    Compound,
}

impl Container {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Compound,
            _ => Self::Plain,
        }
    }
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    match Container::of(bytes) {
        Container::Plain => read_text(bytes, reading),
        Container::Gzip => {
            measure(MultiGzDecoder::new(bytes), "gzip", 0, reading.allowance)?;
            read_packed_text(MultiGzDecoder::new(bytes), "gzip", reading)
        }
        Container::Zip => read_zip(bytes, reading),
        Container::Compound => workbook::read(bytes, FileFormat::Xls, reading),
    }
}

fn read_zip(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    let mut archive = open_zip(bytes)?;
    check_unpacked_size(&mut archive, reading.allowance)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("xl/workbook.bin") {
        return Err(unsupported("a binary Excel workbook (xlsb)"));
    }
    if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(unsupported("a Word or PowerPoint document"));
    }
    if has("[Content_Types].xml") || has("xl/workbook.xml") {
        return workbook::read(bytes, FileFormat::Xlsx, reading);
    }
    if has("content.xml") {
        return workbook::read(bytes, FileFormat::Ods, reading);
    }
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|error| damaged("zip", error))?;
        if entry.is_file() && !entry.name_raw().starts_with(b"__MACOSX/") {
            files.push(index);
        }
    }
    let &[only] = files.as_slice() else { return Err(unsupported(&format!("an archive of {} files", files.len()))) };
    read_packed_text(archive.by_index(only).map_err(|error| damaged("zip", error))?, "zip", reading)
}

fn open_zip(bytes: &[u8]) -> Result<Archive<'_>, Problem> {
    ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged("workbook or zip", error))
}

fn check_unpacked_size(archive: &mut Archive, allowance: usize) -> Result<(), Problem> {
    if archive.len() > MAX_ZIP_ENTRIES || archive.decompressed_size().is_some_and(|size| size > allowance as u128) {
        return Err(limits::unpacks_too_far(allowance));
    }
    let mut total = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| damaged("workbook or zip", error))?;
        total = measure(entry, "workbook or zip", total, allowance)?;
    }
    Ok(())
}

/// Adds the unpacked size to `total` by unpacking and keeping nothing, since a declared size may be false.
fn measure(packed: impl Read, kind: &str, total: usize, allowance: usize) -> Result<usize, Problem> {
    let mut within_reach = packed.take((allowance - total) as u64 + 1);
    let total = total + io::copy(&mut within_reach, &mut io::sink()).map_err(|error| damaged(kind, error))? as usize;
    if total > allowance { Err(limits::unpacks_too_far(allowance)) } else { Ok(total) }
}

/// Reads a stream that has been measured.
fn read_packed_text(mut packed: impl Read, compression: &str, reading: &mut Reading) -> Result<Filled, Problem> {
    let mut bytes = Vec::new();
    packed.read_to_end(&mut bytes).map_err(|error| damaged(compression, error))?;
    if Container::of(&bytes) != Container::Plain {
        let detail = format!("The {compression} file holds a workbook or another archive. Send that file itself.");
        return Err(Problem::new(Code::UnsupportedFormat, detail));
    }
    reading.read_as.compression = Some(compression.into());
    read_text(&bytes, reading)
}

fn read_text(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    let text = encoding::decode(bytes, reading)?;
    if text.len() > limits::MAX_UNPACKED_BYTES {
        return Err(limits::unpacks_too_far(limits::MAX_UNPACKED_BYTES));
    }
    if trim(&text).is_empty() {
        return Err(Problem::new(Code::EmptyFile, "The file is empty. Check that it was saved, and sent in full."));
    }
    reading.options.forbid(&["sheet"], "text and not a workbook")?;
    let text = Text { content: &text, first_line: 1 }.without_code_fence();
    match json::recognise(text) {
        Some(text) => json::read(text, reading),
        None => dialect::read(text, reading),
    }
}

/// A file's text from some line on.
#[derive(Clone, Copy)]
struct Text<'a> {
    content: &'a str,
    first_line: u64,
}

impl Text<'_> {
    fn skip(self, bytes: usize) -> Self {
        let (skipped, content) = self.content.split_at(bytes);
        Self { content, first_line: self.first_line + count_line_ends(skipped.as_bytes()) }
    }

    /// Keeps the line end, which then reads as a blank line.
    fn skip_line(self) -> Self {
        self.skip(self.content.find(['\r', '\n']).unwrap_or(self.content.len()))
    }

    fn skip_whitespace(self) -> Self {
        self.skip(self.content.len() - self.content.trim_start().len())
    }

    /// A table copied from a chat or a README comes between lines of backticks.
    fn without_code_fence(self) -> Self {
        if !self.content.trim_start().starts_with("```") {
            return self;
        }
        let inside = self.skip_whitespace().skip_line();
        Self { content: inside.content.trim_end().trim_end_matches('`'), ..inside }
    }
}

fn damaged(kind: &str, cause: impl std::fmt::Display) -> Problem {
    let cause: String = cause.to_string().chars().take(200).collect();
    let detail = format!(
        "The {kind} file is damaged or cut short ({cause}). Save it again. With curl, send it by `--data-binary` \
         or `-F`, since `-d` alters files."
    );
    Problem::new(Code::UnreadableFile, detail)
}

fn unsupported(what: &str) -> Problem {
    let detail = format!("The file is {what}. Save the table as CSV, xlsx, xls, ods or JSON.");
    Problem::new(Code::UnsupportedFormat, detail)
}
