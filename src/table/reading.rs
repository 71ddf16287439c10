//! The state of one [`read`](super::read): a [`Reading`] carries the user's options to each step and
//! collects what the step decided.

use std::collections::HashMap;

use encoding_rs::Encoding;

use super::description::ReadAs;
use super::levels::Levels;
use super::number::Mark;
use super::options::ReadOptions;
use crate::problem::{Problem, Warning};

pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    pub encoding: Option<&'static Encoding>,
    pub separator: Option<u8>,
    pub decimal: Option<Mark>,
    /// How many bytes the file may unpack to.
    pub allowance: usize,
    pub read_as: ReadAs,
    pub warnings: Vec<Warning>,
    /// By name, the columns that the file declares to hold categories.
    pub categories: HashMap<String, Levels>,
    /// The column that the file has as its index, which names the units if no other does.
    pub index: Option<String>,
    /// The user's own words for a missing value.
    pub missing_words: &'a [String],
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a ReadOptions, allowance: usize) -> Result<Self, Problem> {
        options.check_lines()?;
        options.check_periods()?;
        Ok(Self {
            options,
            encoding: options.parsed_encoding()?,
            separator: options.parsed_separator()?,
            decimal: options.parsed_decimal()?,
            allowance,
            read_as: ReadAs {
                layout: options.layout.unwrap_or_default(),
                periods: options.periods,
                ..ReadAs::default()
            },
            warnings: Vec::new(),
            categories: HashMap::new(),
            index: None,
            missing_words: &[],
        })
    }

    /// A column that a layout makes of several is declared once for each.
    pub fn declare_categories(&mut self, name: &str, levels: &Levels) {
        self.categories.entry(name.into()).and_modify(|known| known.merge(levels)).or_insert_with(|| levels.clone());
    }

    /// Warnings of one code become one. Each step warns a bounded number of times, so that stays short.
    pub fn warn(&mut self, code: &str, message: String) {
        match self.warnings.iter_mut().find(|warning| warning.code == code) {
            Some(earlier) => earlier.message = format!("{} {message}", earlier.message),
            None => self.warnings.push(Warning::new(code, message)),
        }
    }
}
