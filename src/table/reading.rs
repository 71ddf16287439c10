//! The state of one [`read`](super::read): a [`Reading`] carries the user's options to each step and
//! collects what the step decided.

use encoding_rs::Encoding;

use super::description::ReadAs;
use super::fill::Filled;
use super::number::Mark;
use super::{Description, ReadOptions, Table, headers, limits};
use crate::problem::{Problem, Warning};

pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    pub encoding: Option<&'static Encoding>,
    pub separator: Option<u8>,
    pub decimal: Option<Mark>,
    /// How many bytes the file may unpack to.
    pub allowance: usize,
    pub read_as: ReadAs,
    warnings: Vec<Warning>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a ReadOptions, file_size: usize) -> Result<Self, Problem> {
        options.check_lines()?;
        Ok(Self {
            options,
            encoding: options.parsed_encoding()?,
            separator: options.parsed_separator()?,
            decimal: options.parsed_decimal()?,
            allowance: limits::unpacked_allowance(file_size),
            read_as: ReadAs::default(),
            warnings: Vec::new(),
        })
    }

    pub fn warn(&mut self, code: &str, message: String) {
        self.warnings.push(Warning::new(code, message));
    }

    /// The table, as yet without roles.
    pub fn into_table(mut self, Filled { header, lines, columns }: Filled) -> Table {
        let named = headers::name_columns(header.as_deref(), columns, &mut self);
        let (summaries, columns) = named.into_iter().map(|(name, column)| column.finish(name, lines.len())).unzip();
        let description = Description {
            rows: lines.len(),
            columns: summaries,
            id_column: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            undesirable: Vec::new(),
            read_as: self.read_as,
            warnings: self.warnings,
        };
        Table { description, lines, columns, id: None }
    }
}
