//! The size of an xls file's text once it is unpacked.
//!
//! The format stores each text once and refers to it from cells, and calamine copies it into every
//! such cell as it opens the file. So the copies are measured first, from the record headers alone.
//! Whatever is malformed here ends the count, and is left for calamine to report.

use std::io::{Cursor, Read};

const END_OF_STREAM: usize = 0x0a;
const CONTINUE: usize = 0x3c;
const SHEET: usize = 0x85;
const SHARED_STRINGS: usize = 0xfc;
const SHARED_STRING_CELL: usize = 0xfd;
const BEGIN_STREAM: usize = 0x809;

pub fn bytes_when_copied(file: &[u8]) -> usize {
    let Some(stream) = workbook_stream(file) else { return 0 };
    // Like calamine, take the workbook's own records to end at the first end of a stream, nested or not.
    let globals = || records(&stream).take_while(|&(kind, _)| kind != END_OF_STREAM);
    let sizes = string_sizes(globals());
    let starts = globals().filter(|&(kind, _)| kind == SHEET).filter_map(|(_, data)| data.get(..4));
    let in_sheets = starts.filter_map(|start| stream.get(integer(start)..)).flat_map(substream);
    let mut total = 0;
    // A record takes at least four bytes, so a greater count means that many sheets point at the same records.
    for (count, (kind, data)) in in_sheets.enumerate() {
        if count * 4 > stream.len() {
            return usize::MAX;
        }
        if kind == SHARED_STRING_CELL {
            total += data.get(6..10).and_then(|index| sizes.get(integer(index))).unwrap_or(&0);
        }
    }
    total
}

/// The size of each shared string. A sound file has one table of them; of several, each index gets its largest string.
fn string_sizes<'a>(records: impl Iterator<Item = (usize, &'a [u8])>) -> Vec<usize> {
    let (mut records, mut sizes) = (records.peekable(), Vec::new());
    while let Some((_, first)) = records.find(|&(kind, _)| kind == SHARED_STRINGS) {
        let parts = std::iter::from_fn(|| records.next_if(|&(kind, _)| kind == CONTINUE)).map(|(_, data)| data);
        let mut strings = Strings { part: first.get(8..).unwrap_or_default(), parts };
        for (index, size) in std::iter::from_fn(|| strings.skip_string()).enumerate() {
            sizes.resize(sizes.len().max(index + 1), 0);
            sizes[index] = size.max(sizes[index]);
        }
    }
    sizes
}

fn workbook_stream(file: &[u8]) -> Option<Vec<u8>> {
    let mut compound = cfb::CompoundFile::open(Cursor::new(file)).ok()?;
    let mut stream = Vec::new();
    compound.open_stream("Workbook").or_else(|_| compound.open_stream("Book")).ok()?.read_to_end(&mut stream).ok()?;
    Some(stream)
}

/// The kind and data of each record.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (integer(bytes.split_off(..2)?), integer(bytes.split_off(..2)?));
        Some((kind, bytes.split_off(..length)?))
    })
}

/// The records up to the end of a sheet's stream, which may have others, such as charts, nested in it.
fn substream(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut depth = 0;
    records(bytes).take_while(move |&(kind, _)| {
        depth += i64::from(kind == BEGIN_STREAM) - i64::from(kind == END_OF_STREAM);
        kind != END_OF_STREAM || depth > 0
    })
}

/// The table of shared strings, which runs on from one record into the next.
struct Strings<'a, Parts> {
    part: &'a [u8],
    parts: Parts,
}

impl<'a, Parts: Iterator<Item = &'a [u8]>> Strings<'a, Parts> {
    /// Moves past one string, and gives the most bytes that it takes in UTF-8.
    fn skip_string(&mut self) -> Option<usize> {
        let (characters, flags) = (self.integer(2)?, self.integer(1)?);
        let runs = if flags & 8 != 0 { self.integer(2)? } else { 0 };
        let phonetics = if flags & 4 != 0 { self.integer(4)? } else { 0 };
        let (mut left, mut width) = (characters, 1 + (flags & 1));
        while left > 0 {
            if self.part.len() < width {
                // Each record says anew whether its characters have one byte or two.
                self.part = self.parts.next()?;
                width = 1 + (self.integer(1)? & 1);
            }
            let here = left.min(self.part.len() / width);
            (self.part, left) = (&self.part[here * width..], left - here);
        }
        (0..4 * runs + phonetics).try_for_each(|_| self.byte().map(drop))?;
        Some(3 * characters)
    }

    fn integer(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).map(|place| Some(usize::from(self.byte()?) << (8 * place))).sum()
    }

    fn byte(&mut self) -> Option<u8> {
        while self.part.is_empty() {
            self.part = self.parts.next()?;
        }
        self.part.split_off_first().copied()
    }
}

fn integer(little_endian: &[u8]) -> usize {
    little_endian.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}
