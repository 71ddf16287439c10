//! The tables among R's objects: data frames and matrices, alone or as items of a list.

use std::borrow::Cow;
use std::ops::Range;

use super::budget::Budget;
use super::cells::{Frame, SECONDS_PER_DAY, moment, push_integer, push_text, truth};
use super::decoder::Decoder;
use super::r_objects::{Object, RFile, RString, Value};
use super::value_labels::ValueLabels;
use crate::problem::{Code, Problem};
use crate::table::named_columns::NamedColumn;

/// The header of the column made of a table's row names. It comes last, so that positions are the same as in R.
const ROW_NAMES: &str = "row.names";

/// Lists of lists deeper than this are a model's internals rather than data.
const MAX_LIST_DEPTH: usize = 2;
const MAX_TABLES: usize = 1_000;

pub struct RTable<'o, 'a> {
    /// As R would refer to it: `banks`, or `study$inputs`.
    pub name: String,
    object: &'o Object<'a>,
}

pub fn find<'o, 'a>(file: &'o RFile<'a>) -> Result<Vec<RTable<'o, 'a>>, Problem> {
    let name_of = |name: RString| {
        let encoding = name.encoding.or(file.native_encoding).unwrap_or(encoding_rs::UTF_8);
        format!("{:.200}", encoding.decode_without_bom_handling(name.bytes).0)
    };
    let mut pending: Vec<(String, &Object, usize)> = match &file.root.value {
        Value::Pairs(objects) => {
            objects.iter().map(|(tag, it)| (tag.map(name_of).unwrap_or_default(), it, 0)).collect()
        }
        _ => vec![(String::new(), &file.root, 0)],
    };
    pending.reverse();
    let mut tables = Vec::new();
    while let Some((name, object, depth)) = pending.pop().filter(|_| tables.len() < MAX_TABLES) {
        match &object.value {
            _ if object.inherits("data.frame") || object.matrix_shape().is_some() => {
                tables.push(RTable { name, object })
            }
            // A list with a class is a fitted model or the like.
            Value::List(items) if depth < MAX_LIST_DEPTH && object.attribute("class").is_none() => {
                for (index, item) in items.iter().enumerate().take(MAX_TABLES).rev() {
                    let own = object.attribute("names").and_then(|names| names.string(index)).map(name_of);
                    let own = own.filter(|own| !own.is_empty()).unwrap_or_else(|| (index + 1).to_string());
                    pending.push((if name.is_empty() { own } else { format!("{name}${own}") }, item, depth + 1));
                }
            }
            _ => {}
        }
    }
    if tables.is_empty() {
        let detail = "The R file holds no data frame or matrix. Make one with data.frame(), and save that.";
        return Err(Problem::new(Code::NoRows, detail));
    }
    Ok(tables)
}

/// The first data frame with several columns of numbers; failing that, the first table of any kind with them.
pub fn likeliest(tables: &[RTable]) -> usize {
    let rank = |&index: &usize| {
        let object = tables[index].object;
        let numbers = match (&object.value, object.matrix_shape()) {
            (Value::List(columns), _) => columns.iter().filter(|it| it.is_numeric() && !it.inherits("factor")).count(),
            (_, shape) => shape.filter(|_| object.is_numeric()).map_or(0, |(_, columns)| columns),
        };
        (numbers.min(2), object.inherits("data.frame"))
    };
    (0..tables.len()).rev().max_by_key(rank).unwrap_or(0)
}

impl RTable<'_, '_> {
    pub fn frame(&self, decoder: &mut Decoder, budget: &mut Budget) -> Result<Frame, Problem> {
        let mut converter = Converter { frame: Frame::default(), decoder, budget };
        converter.add("", self.object)?;
        let row_names = self.object.attribute("row.names").or_else(|| self.object.dimension_names(0));
        if let Some(names) = row_names.filter(|names| !names.only_counts_rows()) {
            converter.add(ROW_NAMES, names)?;
            // Integers may be codes, or only the numbers that the rows had before some were removed.
            let are_text = names.is_deferred_text || !names.is_numeric();
            let column = converter.frame.columns.pop().map(NamedColumn::categorical);
            converter.frame.columns.extend(column.map(|column| if are_text { column } else { column.index() }));
        }
        Ok(converter.frame)
    }
}

impl<'a> Object<'a> {
    fn length(&self) -> Option<usize> {
        match &self.value {
            Value::Logicals(items) | Value::Integers(items) => Some(items.len()),
            Value::Reals(items) => Some(items.len()),
            Value::Strings(items) => Some(items.len()),
            Value::Sequence(length, ..) => Some(*length),
            _ => None,
        }
    }

    /// Whether row names are 1, 2, 3 and so on. R stores those as NA and their count.
    fn only_counts_rows(&self) -> bool {
        let is_own_number = |row: usize| match self.string(row) {
            Some(name) => name.bytes == (row + 1).to_string().as_bytes(),
            None => self.number(row) == (row + 1) as f64,
        };
        let is_compact = matches!(self.value, Value::Integers([_, _])) && self.number(0).is_nan();
        is_compact
            || matches!(self.value, Value::Sequence(_, 1.0, 1.0))
            || (0..self.length().unwrap_or(0)).all(is_own_number)
    }

    fn is_numeric(&self) -> bool {
        matches!(self.value, Value::Integers(_) | Value::Reals(_) | Value::Sequence(..))
    }

    /// NaN for NA, and for a position or a type that has no number.
    fn number(&self, index: usize) -> f64 {
        let found = match self.value {
            Value::Logicals(items) | Value::Integers(items) => {
                items.get(index).map(|&item| i32::from_be_bytes(item)).filter(|&it| it != i32::MIN).map(f64::from)
            }
            Value::Reals(items) => items.get(index).map(|&item| f64::from_be_bytes(item)),
            Value::Sequence(length, start, step) => (index < length).then_some(start + step * index as f64),
            _ => None,
        };
        found.unwrap_or(f64::NAN)
    }

    fn string(&self, index: usize) -> Option<RString<'a>> {
        if let Value::Strings(items) = &self.value { *items.get(index)? } else { None }
    }

    fn inherits(&self, class: &str) -> bool {
        let Some(Object { value: Value::Strings(classes), .. }) = self.attribute("class") else { return false };
        classes.iter().flatten().any(|own| own.bytes == class.as_bytes())
    }

    /// Rows and columns.
    fn matrix_shape(&self) -> Option<(usize, usize)> {
        let sizes = self.attribute("dim").filter(|sizes| sizes.length() == Some(2))?;
        let (rows, columns) = (sizes.number(0) as usize, sizes.number(1) as usize);
        (self.length()? == rows.checked_mul(columns)?).then_some((rows, columns))
    }

    fn dimension_names(&self, dimension: usize) -> Option<&Self> {
        if let Value::List(names) = &self.attribute("dimnames")?.value { names.get(dimension) } else { None }
    }
}

struct Converter<'c> {
    frame: Frame,
    decoder: &'c mut Decoder,
    budget: &'c mut Budget,
}

impl Converter<'_> {
    /// Adds a vector as one column. A matrix or a data frame, which may itself be a column of one, adds several.
    fn add(&mut self, name: &str, object: &Object) -> Result<(), Problem> {
        let joined = |own: &str| if name.is_empty() { own.to_owned() } else { format!("{name}.{own}") };
        match (&object.value, object.matrix_shape(), object.length()) {
            (Value::List(columns), ..) if object.inherits("data.frame") => {
                for (index, column) in columns.iter().enumerate() {
                    let own = joined(&self.text(object.attribute("names"), index));
                    self.budget.spend(own.len())?;
                    self.add(&own, column)?;
                }
            }
            // `scale` leaves a column as a matrix of one.
            (_, Some((rows, columns)), _) if columns != 1 || name.is_empty() => {
                for index in 0..columns {
                    let own = self.text(object.dimension_names(1), index);
                    let own = if own.is_empty() { format!("V{}", index + 1).into() } else { own };
                    self.add_column(&joined(&own), object, index * rows..(index + 1) * rows)?;
                }
            }
            (.., Some(rows)) => self.add_column(name, object, 0..rows)?,
            _ => self.frame.left_out.push(name.into()),
        }
        Ok(())
    }

    fn add_column(&mut self, name: &str, vector: &Object, rows: Range<usize>) -> Result<(), Problem> {
        self.budget.spend_on_column(rows.len(), self.frame.columns.len() + 1)?;
        let levels = vector.attribute("levels").filter(|_| vector.inherits("factor"));
        let is_time = |class, seconds| vector.inherits(class).then_some(seconds);
        let seconds_per_unit = is_time("Date", SECONDS_PER_DAY).or(is_time("POSIXct", 1.0));
        // The bit64 package, which data.table uses for large integers, keeps them in the bits of doubles.
        let is_integer64 = vector.inherits("integer64");
        if vector.is_numeric() && levels.is_none() && seconds_per_unit.is_none() && !is_integer64 {
            return self.add_numbers(name, vector, rows);
        }
        let mut column = NamedColumn::numbers(name, Vec::new());
        for row in rows {
            let number = vector.number(row);
            let text = match (&vector.value, seconds_per_unit) {
                (Value::Strings(_), _) => self.text(Some(vector), row),
                _ if is_integer64 && number.to_bits() as i64 != i64::MIN => {
                    push_integer(&mut column, (number.to_bits() as i64).into(), self.budget)?;
                    continue;
                }
                _ if is_integer64 || number.is_nan() => "".into(),
                (_, Some(seconds)) => moment(number * seconds).into(),
                (Value::Logicals(_), _) => truth(number != 0.0).into(),
                _ => self.text(levels, (number as usize).wrapping_sub(1)),
            };
            push_text(&mut column, &text, self.budget)?;
        }
        let ordered = levels.filter(|_| vector.inherits("ordered")).and_then(Object::length).unwrap_or(0);
        self.budget.spend(ordered.saturating_mul(size_of::<String>()))?;
        let order: Vec<String> = (0..ordered).map(|level| self.text(levels, level).into()).collect();
        self.frame.columns.push(if levels.is_some() { column.ordered(&order) } else { column });
        Ok(())
    }

    /// The haven package keeps the value labels and missing values of Stata and SPSS as attributes.
    fn add_numbers(&mut self, name: &str, vector: &Object, rows: Range<usize>) -> Result<(), Problem> {
        let mut listed = |attribute: &str| -> Result<Vec<f64>, Problem> {
            let Some(list) = vector.attribute(attribute) else { return Ok(Vec::new()) };
            self.budget.spend(list.length().unwrap_or(0).saturating_mul(size_of::<f64>()))?;
            Ok((0..list.length().unwrap_or(0)).map(|index| list.number(index)).collect())
        };
        let (labelled, mut missing, range) = (listed("labels")?, listed("na_values")?, listed("na_range")?);
        missing.sort_by(f64::total_cmp);
        let is_missing = |value: f64| {
            missing.binary_search_by(|it| it.total_cmp(&value)).is_ok()
                || matches!(range[..], [low, high] if (low..=high).contains(&value))
        };
        let values = rows.map(|row| vector.number(row)).map(|it| if is_missing(it) { f64::NAN } else { it }).collect();
        let texts = vector.attribute("labels").and_then(|labels| labels.attribute("names"));
        let labels = labelled.into_iter().enumerate().map(|(index, value)| (value, self.text(texts, index).into()));
        labels.collect::<ValueLabels>().add_column(name, values, &mut self.frame, self.budget)
    }

    /// An item of a vector of strings; empty if there is none. R may keep numbers there that it has yet to print.
    fn text<'a>(&mut self, vector: Option<&Object<'a>>, index: usize) -> Cow<'a, str> {
        let Some(vector) = vector else { return "".into() };
        match vector.string(index) {
            Some(RString { bytes, encoding: Some(encoding) }) => encoding.decode_without_bom_handling(bytes).0,
            Some(RString { bytes, encoding: None }) => self.decoder.decode(bytes),
            None if vector.number(index).is_nan() => "".into(),
            None => vector.number(index).to_string().into(),
        }
    }
}
