//! A job's flat table in memory, a column at a time, laid out as Arrow lays out its arrays.

use super::Heading;
use super::flat::{Cells, FlatRows};
use crate::parts::Catalogue;
use crate::parts::evidence::FinishedJob;
use crate::parts::evidence::{Kind, columns};
use crate::problem::Problem;
use crate::record::Layout;

pub struct Array {
    pub name: String,
    pub values: Values,
    /// A bit for each row, from the lowest of each byte, that is set unless the cell is null.
    pub validity: Vec<u8>,
}

pub enum Values {
    Integers(Vec<i64>),
    /// NaN where a cell is null.
    Numbers(Vec<f64>),
    /// The text of row `i` is `bytes[offsets[i]..offsets[i + 1]]`.
    Texts {
        offsets: Vec<i64>,
        bytes: Vec<u8>,
    },
}

/// The columns of the job's CSV.
pub fn arrays(job: &FinishedJob) -> Result<Vec<Array>, Problem> {
    let count = job.records.count();
    let rows = FlatRows::new(Heading { job, with: &[], total: count, offset: 0, count });
    let arrays = rows.typed_names().into_iter().map(|(name, kind)| Array::new(name, kind, count)).collect();
    let mut filler = Filler { arrays, row: 0, column: 0 };
    job.each_record(|record| {
        rows.put(record, &mut filler);
        (filler.row, filler.column) = (filler.row + 1, 0);
    })?;
    Ok(filler.arrays)
}

pub fn empty_arrays(layout: &Layout) -> Vec<Array> {
    columns(layout)
        .into_iter()
        .map(|(name, column)| Array::new(name, column.kind(layout, &Catalogue::get().fields), 0))
        .collect()
}

impl Array {
    fn new(name: String, kind: Kind, rows: usize) -> Self {
        let values = match kind {
            Kind::Integer => Values::Integers(vec![0; rows]),
            Kind::Number => Values::Numbers(vec![0.0; rows]),
            Kind::Text => Values::Texts { offsets: vec![0; rows + 1], bytes: Vec::new() },
        };
        Self { name, values, validity: vec![u8::MAX; rows.div_ceil(8)] }
    }
}

struct Filler {
    arrays: Vec<Array>,
    /// Where the next cell goes.
    row: usize,
    column: usize,
}

impl Filler {
    /// Moves past a cell, and gives its column's values.
    #[inline]
    fn cell(&mut self, is_null: bool) -> (usize, &mut Values) {
        let array = &mut self.arrays[self.column];
        self.column += 1;
        if is_null {
            array.validity[self.row / 8] &= !(1 << (self.row % 8));
        }
        (self.row, &mut array.values)
    }
}

impl Cells for Filler {
    fn integer(&mut self, integer: u32) {
        let (row, Values::Integers(integers)) = self.cell(false) else { unreachable!("the column is of another kind") };
        integers[row] = integer.into();
    }

    fn number(&mut self, number: Option<f64>) {
        let number = number.filter(|number| number.is_finite());
        match (self.cell(number.is_none()), number) {
            // Adding zero turns −0 into 0, as the other formats write it.
            ((row, Values::Numbers(numbers)), _) => numbers[row] = number.unwrap_or(f64::NAN) + 0.0,
            ((row, Values::Texts { offsets, .. }), None) => offsets[row + 1] = offsets[row],
            _ => unreachable!("the column is of another kind"),
        }
    }

    fn text(&mut self, text: &str) {
        self.list(text.as_bytes());
    }

    fn list(&mut self, list: &[u8]) {
        let (row, Values::Texts { offsets, bytes }) = self.cell(list.is_empty()) else {
            unreachable!("the column is of another kind")
        };
        bytes.extend_from_slice(list);
        offsets[row + 1] = bytes.len() as i64;
    }
}
