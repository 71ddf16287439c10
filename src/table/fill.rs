//! From records to columns. A [`Pass`] reads the units within an [`Extent`]. A second pass is needed only when the
//! first shows that it presumed the wrong decimal mark.

use super::builder::ColumnBuilder;
use super::extent::Extent;
use super::number::Mark;
use super::reading::Reading;
use super::record::{Records, no_rows};
use super::units::{Oddities, Units};
use super::{decimal, limits};
use crate::problem::{Code, Problem};

/// The cells of a file, with its columns still where the file had them.
pub struct Filled {
    pub header: Option<Vec<String>>,
    pub lines: Vec<u32>,
    pub columns: Vec<ColumnBuilder>,
}

pub fn fill<'a>(records: impl Records<'a>, extent: Extent, reading: &mut Reading) -> Result<Filled, Problem> {
    let mut pass = Pass::run(records.clone(), &extent, |_| reading.decimal)?;
    let Some(&first_line) = pass.lines.first() else { return Err(no_rows()) };
    pass.columns.iter_mut().for_each(|column| column.discount(reading.missing_words));
    if let Some(mark) = reading.decimal {
        reading.read_as.decimal = mark.symbol().into();
    } else {
        let corrections = decimal::corrections(&pass.columns, reading)?;
        if corrections.iter().any(Option::is_some) {
            drop(pass);
            pass = Pass::run(records, &extent, |column| corrections[column])?;
            pass.columns.iter_mut().for_each(|column| column.discount(reading.missing_words));
        }
    }
    if !pass.columns.iter().any(ColumnBuilder::has_numbers) {
        let detail = format!(
            "No cell from line {first_line} on is a number. If the file is a table of numbers, check `separator` \
             and `decimal`, and move units of measure from the cells to the header."
        );
        return Err(Problem::new(Code::NoNumbers, detail));
    }
    reading.read_as.first_row = first_line.into();
    pass.oddities.report(reading);
    pass.columns.iter_mut().zip(extent.band).for_each(|(column, role)| column.role_in_band = role);
    Ok(Filled { header: extent.header, lines: pass.lines, columns: pass.columns })
}

struct Pass {
    lines: Vec<u32>,
    columns: Vec<ColumnBuilder>,
    oddities: Oddities,
}

impl Pass {
    fn run<'a>(
        records: impl Records<'a>,
        extent: &Extent,
        mark_of: impl Fn(usize) -> Option<Mark>,
    ) -> Result<Self, Problem> {
        let (mut units, mut fields) = (Units::new(records, extent), Vec::new());
        let (mut lines, mut columns, mut filled) = (Vec::new(), Vec::<ColumnBuilder>::new(), 0);
        while let Some(line) = units.next(&mut fields)? {
            let row = lines.len();
            for (column, field) in fields.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
                while columns.len() <= column {
                    columns.push(ColumnBuilder::new(mark_of(columns.len())));
                }
                columns[column].push(row, line, field);
                filled += 1;
            }
            limits::check_size(line, row + 1, columns.len().max(extent.named_width), filled)?;
            lines.push(u32::try_from(line).unwrap_or(u32::MAX));
        }
        Ok(Self { lines, columns, oddities: units.oddities })
    }
}
