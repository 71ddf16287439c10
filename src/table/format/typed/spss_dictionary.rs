//! The first part of an SPSS system file: its header, and the records that describe each [`Variable`].
//!
//! A row of the data is a run of eight-byte slots. A number takes one, and a text as many as its width needs.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use encoding_rs::Encoding;

use super::cursor::Cursor;
use crate::problem::Problem;

pub type Slot = [u8; 8];

/// A value as it is stored, and its label.
pub type Label<'a> = (&'a [u8], &'a [u8]);

/// Text of more than this many bytes is stored as several variables, its segments.
pub const SEGMENT_BYTES: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    None,
    /// A byte for each slot says what it holds, and only unusual values are written out.
    Bytecode,
    /// The same, in blocks of zlib: a zsav file.
    Zlib,
}

#[derive(Default)]
pub struct Variable<'a> {
    /// In capitals and at most eight bytes. Other records refer to it.
    short_name: &'a [u8],
    pub name: &'a [u8],
    pub first_slot: usize,
    /// The bytes of a text; 0 for a number.
    pub width: usize,
    pub is_date: bool,
    /// The values that the user declared to be missing.
    pub missing: Vec<&'a [u8]>,
    pub missing_range: Option<RangeInclusive<f64>>,
    /// A position in [`Dictionary::label_sets`].
    pub label_set: Option<usize>,
}

pub struct Dictionary<'a> {
    pub compression: Compression,
    /// Not every program writes it.
    pub rows: Option<usize>,
    /// What bytecode adds to a small integer.
    pub bias: f64,
    pub slots_per_row: usize,
    pub encoding: Option<&'static Encoding>,
    pub variables: Vec<Variable<'a>>,
    pub label_sets: Vec<Vec<Label<'a>>>,
    /// The rest of the file.
    pub data: Cursor<'a>,
}

impl<'a> Dictionary<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, Problem> {
        let mut file = Cursor { rest: bytes, is_big_endian: false, kind: "SPSS" };
        // The signature and the program's name, then a 2 or 3 that shows the byte order, then an unreliable width.
        file.bytes(64)?;
        file.is_big_endian = !matches!(file.integer()?, 2 | 3);
        file.integer()?;
        let compression = match file.integer()? {
            0 => Compression::None,
            1 => Compression::Bytecode,
            2 => Compression::Zlib,
            _ => return Err(file.damaged("its compression is unknown")),
        };
        let (_weight, rows, bias) = (file.integer()?, file.integer()?, file.array()?);
        // The date and the title.
        file.bytes(84)?;
        let mut dictionary = Self {
            compression,
            rows: usize::try_from(rows).ok(),
            bias: file.number_from(bias),
            slots_per_row: 0,
            encoding: None,
            variables: Vec::new(),
            label_sets: Vec::new(),
            data: file,
        };
        dictionary.read_records()?;
        Ok(dictionary)
    }

    fn read_records(&mut self) -> Result<(), Problem> {
        const DOCUMENT_LINE_BYTES: usize = 80;
        let mut extensions = Vec::new();
        loop {
            match self.data.integer()? {
                2 => self.read_variable()?,
                3 => self.read_value_labels()?,
                6 => {
                    let lines = self.data.count()?;
                    self.data.items::<DOCUMENT_LINE_BYTES>(lines)?;
                }
                7 => {
                    let (subtype, size, count) = (self.data.integer()?, self.data.count()?, self.data.count()?);
                    let rest = self.data.bytes(size.saturating_mul(count))?;
                    extensions.push((subtype, Cursor { rest, ..self.data }));
                }
                999 => break,
                _ => return Err(self.data.damaged("it has a record of unknown type")),
            }
        }
        self.data.integer()?;
        // The later subtypes refer to variables by the long names that an earlier one gives. Each comes once.
        extensions.sort_by_key(|(subtype, _)| *subtype);
        extensions.dedup_by_key(|(subtype, _)| *subtype);
        extensions.into_iter().try_for_each(|(subtype, record)| self.read_extension(subtype, record))
    }

    fn read_variable(&mut self) -> Result<(), Problem> {
        /// The codes of the formats that show a number as a date.
        const DATE_FORMATS: [i32; 10] = [20, 22, 23, 24, 28, 29, 30, 38, 39, 41];
        let file = &mut self.data;
        let (width, has_label, missing_count) = (file.integer()?, file.integer()?, file.integer()?);
        let (print_format, _write_format, name) = (file.integer()?, file.integer()?, file.bytes(8)?.trim_ascii_end());
        if has_label != 0 {
            let length = file.count()?;
            file.bytes(length.next_multiple_of(4))?;
        }
        // A negative count means that the first two values are the ends of a range.
        let (missing_range, missing) = match file.items::<8>(missing_count.unsigned_abs() as usize)? {
            [low, high, others @ ..] if missing_count < 0 => {
                (Some(file.number_from(*low)..=file.number_from(*high)), others)
            }
            values => (None, values),
        };
        // Each further slot of a text has a record too, with a width of −1.
        if let Ok(width) = usize::try_from(width) {
            self.variables.push(Variable {
                short_name: name,
                name,
                first_slot: self.slots_per_row,
                width,
                is_date: width == 0 && DATE_FORMATS.contains(&(print_format >> 16 & 0xff)),
                missing: missing.iter().map(|value| value.as_slice()).collect(),
                missing_range,
                label_set: None,
            });
        }
        self.slots_per_row += 1;
        Ok(())
    }

    /// The labels, and then a record of type 4 with the slots, from 1, of the variables that use them.
    fn read_value_labels(&mut self) -> Result<(), Problem> {
        let file = &mut self.data;
        let mut labels = Vec::new();
        for _ in 0..file.count()? {
            let (value, length) = (file.bytes(8)?, usize::from(file.bytes(1)?[0]));
            labels.push((value, &file.bytes((length + 1).next_multiple_of(8) - 1)?[..length]));
        }
        if file.integer()? != 4 {
            return Err(file.damaged("its value labels belong to no variable"));
        }
        for _ in 0..file.count()? {
            let slot = file.count()?;
            if let Ok(index) = self.variables.binary_search_by_key(&slot, |variable| variable.first_slot + 1) {
                self.variables[index].label_set = Some(self.label_sets.len());
            }
        }
        self.label_sets.push(labels);
        Ok(())
    }

    fn read_extension(&mut self, subtype: i32, mut record: Cursor<'a>) -> Result<(), Problem> {
        match subtype {
            3 => {
                record.bytes(28)?;
                self.encoding = code_page(record.integer()?);
            }
            13 => {
                let names = pairs(record.rest);
                self.variables.iter_mut().for_each(|it| it.name = names.get(it.short_name).unwrap_or(&it.name));
            }
            14 => self.join_segments(&pairs(record.rest)),
            20 => self.encoding = Encoding::for_label_no_replacement(record.rest).or(self.encoding),
            21 | 22 => {
                let positions: HashMap<_, _> = self.variables.iter().map(|variable| variable.name).zip(0..).collect();
                while !record.rest.is_empty() {
                    let position: Option<usize> = positions.get(record.counted_bytes()?).copied();
                    let mut unknown = Variable::default();
                    let variable = position.map_or(&mut unknown, |position| &mut self.variables[position]);
                    if subtype == 21 {
                        variable.label_set = Some(self.label_sets.len());
                        self.label_sets.push(labels_of_wide_text(&mut record)?);
                    } else {
                        let (count, length) = (record.bytes(1)?[0], record.count()?);
                        variable.missing = (0..count).map(|_| record.bytes(length)).collect::<Result<_, _>>()?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the first segment of each very long text the whole width, and drops the others.
    fn join_segments(&mut self, widths: &HashMap<&[u8], &[u8]>) {
        /// SPSS counts the segments as if each held this many bytes.
        const COUNTED_BYTES: usize = 252;
        let mut to_drop = 0;
        self.variables.retain_mut(|variable| {
            if to_drop > 0 {
                to_drop -= 1;
                return false;
            }
            let digits = widths.get(variable.short_name).and_then(|digits| str::from_utf8(digits).ok());
            if let Some(width) =
                digits.and_then(|it| it.parse::<u16>().ok()).filter(|_| variable.width == SEGMENT_BYTES)
            {
                variable.width = usize::from(width).max(SEGMENT_BYTES);
                to_drop = variable.width.div_ceil(COUNTED_BYTES) - 1;
            }
            true
        });
    }
}

fn labels_of_wide_text<'a>(record: &mut Cursor<'a>) -> Result<Vec<Label<'a>>, Problem> {
    let (_width, count) = (record.count()?, record.count()?);
    (0..count).map(|_| Ok((record.counted_bytes()?, record.counted_bytes()?))).collect()
}

/// `KEY=value` items, separated by tabs.
fn pairs(record: &[u8]) -> HashMap<&[u8], &[u8]> {
    let items = record.split(|byte| matches!(byte, b'\t' | 0));
    items.filter_map(|item| memchr::memchr(b'=', item).map(|at| (&item[..at], &item[at + 1..]))).collect()
}

/// A Windows code page by its number. Old files say 2, for ASCII, whatever they hold.
fn code_page(number: i32) -> Option<&'static Encoding> {
    match number {
        932 => Some(encoding_rs::SHIFT_JIS),
        936 => Some(encoding_rs::GBK),
        949 => Some(encoding_rs::EUC_KR),
        950 => Some(encoding_rs::BIG5),
        _ => Encoding::for_label(format!("windows-{number}").as_bytes()),
    }
}
