//! The file formats. [`read`] tells them apart by their [`Signature`] and undoes any [`packing`]. It hands workbooks to
//! [`workbook`], the formats of statistics programs to [`typed`], and text, once [`encoding`] has decoded it, to
//! [`json`] or [`dialect`].

mod delimited;
mod dialect;
mod encoding;
mod excel;
mod json;
mod mixed_separators;
mod ods;
mod packing;
mod refusals;
mod sheet_choice;
mod text;
mod typed;
mod workbook;
pub(super) mod xls_strings;

use std::io::Read;

use self::refusals::{damaged, not_read, unsupported};
use self::text::Text;
use super::description::FileFormat;
use super::fill::Filled;
use super::limits;
use super::reading::Reading;
use super::record::trim;
use super::signature::{Foreign, Signature};
use crate::problem::{Code, Problem};

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    match Signature::of(bytes) {
        Signature::Plain => read_text(bytes, reading),
        Signature::Packed(packing) => {
            read_unpacked(&packing.unpack(bytes, reading.allowance)?, packing.name(), reading)
        }
        Signature::Zip => read_zip(bytes, reading),
        Signature::Compound => read_workbook(bytes, FileFormat::Xls, reading),
        Signature::Typed(format) => typed::read(bytes, format, reading),
        Signature::Foreign(foreign) => Err(not_read(foreign)),
    }
}

fn read_zip(bytes: &[u8], reading: &mut Reading) -> Result<Filled, Problem> {
    let mut archive = packing::open_zip(bytes)?;
    packing::check_unpacked_size(&mut archive, reading.allowance)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("xl/workbook.bin") {
        return Err(not_read(Foreign { name: "a binary Excel workbook (xlsb)", export: "Save it in Excel as xlsx." }));
    }
    if has("Index/Document.iwa") {
        return Err(not_read(Foreign { name: "a Numbers spreadsheet", export: "Export it from Numbers to Excel." }));
    }
    if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(unsupported("a Word or PowerPoint document"));
    }
    if has("[Content_Types].xml") || has("xl/workbook.xml") {
        return read_workbook(bytes, FileFormat::Xlsx, reading);
    }
    if has("content.xml") {
        return read_workbook(bytes, FileFormat::Ods, reading);
    }
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|error| damaged("zip", error))?;
        if entry.is_file() && !entry.name_raw().starts_with(b"__MACOSX/") {
            files.push(index);
        }
    }
    let &[only] = files.as_slice() else {
        let detail = format!("The file is an archive of {} files. Send the one that holds the table.", files.len());
        return Err(Problem::new(Code::UnsupportedFormat, detail));
    };
    let mut unpacked = Vec::new();
    let mut entry = archive.by_index(only).map_err(|error| damaged("zip", error))?;
    entry.read_to_end(&mut unpacked).map_err(|error| damaged("zip", error))?;
    read_unpacked(&unpacked, "zip", reading)
}

fn read_unpacked(bytes: &[u8], compression: &str, reading: &mut Reading) -> Result<Filled, Problem> {
    if matches!(Signature::of(bytes), Signature::Packed(_) | Signature::Zip | Signature::Compound) {
        let detail = format!("The {compression} file holds a workbook or another packed file. Send that file itself.");
        return Err(Problem::new(Code::UnsupportedFormat, detail));
    }
    reading.read_as.compression = Some(compression.into());
    read(bytes, reading)
}

fn read_workbook(bytes: &[u8], format: FileFormat, reading: &mut Reading) -> Result<Filled, Problem> {
    reading.options.forbid(&["encoding", "separator"], "a workbook")?;
    reading.read_as.format = format;
    refusals::without_panic("workbook", || match format {
        FileFormat::Xls => workbook::read(excel::open_xls(bytes, reading.allowance)?, reading),
        FileFormat::Ods => workbook::read(ods::Ods::open(bytes, reading.allowance)?, reading),
        _ => workbook::read(excel::open_xlsx(bytes)?, reading),
    })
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
        None => dialect::read(text.without_terminator(), reading),
    }
}
