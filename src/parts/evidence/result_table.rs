//! A table of what a job found. Its rows are worked out while they are read, so it can have one for each of a million units.

use super::attribute::Attribute;
use super::entry::{Entry, Header};
use super::excerpt::{Ends, Excerpt};
use crate::problem::{Code, Problem, nearest};
use crate::record::Layout;
use crate::wording::numbers::tied;
use crate::wording::shortened;

/// Sorted rows are gathered this many cells at a time, each time in one reading of the table.
const BATCH_CELLS: usize = 1 << 20;

/// The memory in which so many sorted rows of a job's table are gathered, beside their text.
pub fn sorting_bytes(layout: &Layout, rows: usize) -> u64 {
    /// An entry, with its share of its row and of the allocator's overhead.
    const CELL_BYTES: usize = 64;
    let max_columns = 8 + layout.extras.len() + 3 * layout.variables.len();
    (CELL_BYTES * (rows * max_columns).min(BATCH_CELLS)) as u64
}

/// One row: it gives its cell in any column. Most readings want few cells, so none is made before it is asked for.
pub type Row<'r> = &'r dyn Fn(usize) -> Entry;

type Rows<'a> = Box<dyn Fn(&mut dyn FnMut(Row) -> Result<(), Problem>) -> Result<(), Problem> + 'a>;

pub struct ResultTable<'a> {
    pub title: String,
    /// Sentences that say how to read it. May be empty.
    pub note: String,
    pub columns: Vec<Header>,
    /// How many of the first columns say which row it is. They are repeated where a table is too wide for one block.
    pub key_columns: usize,
    /// A last row for all the others together.
    pub overall: Option<Vec<Entry>>,
    order: Option<Order>,
    rows: Rows<'a>,
}

/// Rows without a number in the column come last, and ties stay as they came.
#[derive(Clone, Copy)]
struct Order {
    column: usize,
    /// −1 to descend.
    sign: f64,
}

impl Order {
    fn key(self, row: Row) -> f64 {
        // Adding zero makes −0 and 0 tie.
        if let Entry::Number(number) = row(self.column) { self.sign * tied(number) + 0.0 } else { f64::INFINITY }
    }
}

/// Which rows to read.
#[derive(Clone, Copy)]
pub struct Paging {
    pub offset: usize,
    pub limit: usize,
}

impl<'a> ResultTable<'a> {
    /// `rows` shows each row to the visitor that it is given, and may be called several times.
    pub fn new(
        title: impl Into<String>,
        mut columns: Vec<Header>,
        rows: impl Fn(&mut dyn FnMut(Row) -> Result<(), Problem>) -> Result<(), Problem> + 'a,
    ) -> Self {
        // A column can be named after one of the dataset's, which must not take the key of another.
        for index in 0..columns.len() {
            while columns[..index].iter().any(|earlier| earlier.name == columns[index].name) {
                columns[index].name.insert_str(0, "data_");
            }
        }
        let rows = Box::new(rows);
        Self { title: title.into(), note: String::new(), columns, key_columns: 1, overall: None, order: None, rows }
    }

    /// For a table that is short enough to hold.
    pub fn of_rows(title: impl Into<String>, columns: Vec<Header>, rows: Vec<Vec<Entry>>) -> Self {
        Self::new(title, columns, move |visit| rows.iter().try_for_each(|row| visit(&|column| row[column].clone())))
    }

    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Puts the rows with the best values of this field first. It must be among the columns.
    pub fn best_first(self, field: &Attribute) -> Self {
        let column = self.columns.iter().rposition(|column| column.name == field.name).expect("the field has a column");
        Self { order: Some(Order { column, sign: -field.merit(1.0) }), ..self }
    }

    /// `sort` names a column of numbers, with a leading `-` to descend.
    pub fn sorted(self, sort: Option<&str>) -> Result<Self, Problem> {
        let Some(sort) = sort else { return Ok(self) };
        let find = |name| self.columns.iter().position(|column| column.name == name && !column.style.is_text());
        let descending = sort.strip_prefix('-').and_then(find).map(|column| Order { column, sign: -1.0 });
        let Some(order) = descending.or_else(|| Some(Order { column: find(sort)?, sign: 1.0 })) else {
            let numeric = self.columns.iter().filter(|column| !column.style.is_text()).map(|column| &*column.name);
            let meant = shortened(nearest(&shortened(sort), numeric).unwrap_or_default());
            let detail = format!("`sort` must name one of the table's columns of numbers. Did you mean `{meant}`?");
            return Err(Problem::field(Code::InvalidValue, "sort", detail));
        };
        // Its title may speak of its own order, which no longer holds.
        let title = self.title.trim_end_matches(", best first").to_owned();
        Ok(Self { order: Some(order), title, ..self })
    }

    fn cells(&self, row: Row) -> Vec<Entry> {
        (0..self.columns.len()).map(row).collect()
    }

    pub fn count(&self) -> Result<usize, Problem> {
        let mut count = 0;
        (self.rows)(&mut |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Shows `visit` some rows in order, and returns how many the whole table has.
    pub fn read(
        &self,
        Paging { offset, limit }: Paging,
        mut visit: impl FnMut(&[Entry]) -> Result<(), Problem>,
    ) -> Result<usize, Problem> {
        let wanted = offset..offset.saturating_add(limit);
        let Some(order) = self.order else {
            let mut total = 0;
            (self.rows)(&mut |row| {
                total += 1;
                if wanted.contains(&(total - 1)) { visit(&self.cells(row)) } else { Ok(()) }
            })?;
            return Ok(total);
        };
        let mut keyed: Vec<(f64, u32)> = Vec::new();
        (self.rows)(&mut |row| {
            keyed.push((order.key(row), keyed.len() as u32));
            Ok(())
        })?;
        keyed.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
        let page = &keyed[wanted.start.min(keyed.len())..wanted.end.min(keyed.len())];
        for batch in page.chunks(BATCH_CELLS / self.columns.len()) {
            self.gather(batch.iter().map(|&(_, index)| index))?.iter().try_for_each(|row| visit(row))?;
        }
        Ok(keyed.len())
    }

    /// The rows with these indices in the order in which they are made.
    fn gather(&self, indices: impl Iterator<Item = u32>) -> Result<Vec<Vec<Entry>>, Problem> {
        let mut places: Vec<(u32, usize)> = indices.zip(0..).collect();
        places.sort_unstable();
        let mut gathered = vec![Vec::new(); places.len()];
        let mut places = places.into_iter().peekable();
        let mut index = 0;
        (self.rows)(&mut |row| {
            if let Some((_, place)) = places.next_if(|&(wanted, _)| wanted == index) {
                gathered[place] = self.cells(row);
            }
            index += 1;
            Ok(())
        })?;
        Ok(gathered)
    }

    /// The first and the last rows, at most `max_rows` in all, which is an even number.
    pub fn excerpt(&self, max_rows: usize) -> Result<Excerpt, Problem> {
        let mut ends = Ends::new(max_rows);
        let mut index = 0.0;
        (self.rows)(&mut |row| {
            index += 1.0;
            ends.offer(self.order.map_or(index, |order| order.key(row)), || self.cells(row));
            Ok(())
        })?;
        let (rows, omitted) = ends.finish();
        let Self { title, note, columns, key_columns, overall, .. } = self;
        Ok(Excerpt {
            title: title.clone(),
            note: note.clone(),
            columns: columns.clone(),
            key_columns: *key_columns,
            rows,
            omitted,
            overall: overall.clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::wording::numbers::Style;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn a_page_and_an_excerpt_are_those_of_a_stable_sort(
            keys in prop::collection::vec(prop::option::of(-4..5i32), 0..80), half in 1..6usize, offset in 0..90usize,
        ) {
            let columns = ["place", "key"].map(|name| Header::new(name, name, Style::Number)).into();
            let row = |at: usize| vec![Entry::count(at), keys[at].map(f64::from).into()];
            let table = ResultTable::of_rows("", columns, (0..keys.len()).map(row).collect()).sorted(Some("-key")).unwrap();
            let mut order: Vec<usize> = (0..keys.len()).collect();
            order.sort_by_key(|&at| std::cmp::Reverse(keys[at]));
            let mut expected: Vec<_> = order.into_iter().map(row).collect();

            let mut page = Vec::new();
            let total = table.read(Paging { offset, limit: half }, |row| { page.push(row.to_vec()); Ok(()) }).unwrap();
            prop_assert_eq!((total, page), (keys.len(), expected.iter().skip(offset).take(half).cloned().collect()));

            let omitted = keys.len().saturating_sub(2 * half);
            expected.drain(half.min(keys.len())..half.min(keys.len()) + omitted);
            let excerpt = table.excerpt(2 * half).unwrap();
            prop_assert_eq!((excerpt.omitted, excerpt.rows), (omitted, expected));
        }
    }
}
