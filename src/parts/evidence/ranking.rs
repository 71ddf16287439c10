//! Tables with a row for each result.

use super::attribute::Attribute;
use super::entry::{Entry, Header};
use super::job::FinishedJob;
use super::result_table::ResultTable;
use crate::dea::Status;
use crate::record::Record;

/// A column, and what makes its cell of a record.
pub type Figure<'a> = (Header, Box<dyn Fn(&Record) -> Entry + 'a>);

pub fn figure_of(field: Attribute) -> Figure {
    (Header::of(&field), Box::new(move |record| field.value(record).into()))
}

/// A row for each result that has a score, in row order. It begins with the unit's name and periods.
pub fn by_result<'a>(job: &FinishedJob<'a>, title: String, figures: Vec<Figure<'a>>) -> ResultTable<'a> {
    let keys = Attribute::field(job, "id").into_iter().chain(Attribute::times(job)).map(figure_of);
    let (mut columns, mut cells): (Vec<_>, Vec<_>) = keys.unzip();
    let key_columns = columns.len();
    for (header, cell) in figures {
        columns.push(header);
        cells.push(cell);
    }
    let records = job.records;
    let mut table = ResultTable::new(title, columns, move |visit| {
        let mut visited = Ok(());
        records.read(None, &mut |record| {
            if record.status == Status::Ok && visited.is_ok() {
                visited = visit(&|column| cells[column](record));
            }
        })?;
        visited
    });
    table.key_columns = key_columns;
    table
}
