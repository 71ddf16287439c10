//! SPSS's sav and zsav: the rows that follow the [`Dictionary`].
//!
//! No crate is used, because those that read this format bring all of Arrow or Polars with them.

use std::collections::HashMap;
use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::budget::Budget;
use super::cells::{Frame, moment, push_text};
use super::cursor::Cursor;
use super::decoder::{Decoder, decoding};
use super::spss_dictionary::{Compression, Dictionary, Label, SEGMENT_BYTES, Slot, Variable};
use super::value_labels::ValueLabels;
use crate::problem::Problem;
use crate::table::limits;
use crate::table::named_columns::NamedColumn;
use crate::table::reading::Reading;

/// SPSS counts seconds from 14 October 1582, which is this long before 1970.
const EPOCH_SECONDS: f64 = -12_219_379_200.0;
const SYSTEM_MISSING: f64 = f64::MIN;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Frame, Problem> {
    let dictionary = Dictionary::read(bytes)?;
    let (data, allowance) = (dictionary.data.clone(), reading.allowance);
    let expanded;
    let slots: &[Slot] = match dictionary.compression {
        Compression::None => data.rest.as_chunks().0,
        compression => {
            let inflated = (compression == Compression::Zlib).then(|| inflate(data.clone(), allowance)).transpose()?;
            expanded =
                expand(Cursor { rest: inflated.as_deref().unwrap_or(data.rest), ..data }, &dictionary, allowance)?;
            &expanded
        }
    };
    let width = dictionary.slots_per_row.max(1);
    let rows = dictionary.rows.unwrap_or(slots.len().div_ceil(width));
    let slots = slots.get(..rows.saturating_mul(width)).ok_or_else(|| data.damaged("it ends before its last row"))?;

    decoding(dictionary.encoding, reading, |decoder, budget| {
        budget.spend_on_table(rows, dictionary.variables.len())?;
        let mut frame = Frame::default();
        for variable in &dictionary.variables {
            let cells = slots.chunks_exact(width).map(|row| &row[variable.first_slot..]);
            let add = if variable.width == 0 { add_numbers } else { add_texts };
            add(variable, cells, &dictionary, &mut frame, decoder, budget)?;
        }
        Ok(frame)
    })
}

/// Joins the zlib blocks, which lie between a header and a trailer that lists them.
fn inflate(mut data: Cursor, allowance: usize) -> Result<Vec<u8>, Problem> {
    const HEADER_BYTES: usize = 24;
    let mut offset = || data.array().map(|it| data.number_from(it).to_bits() as usize);
    let (header, trailer, _trailer_length) = (offset()?, offset()?, offset()?);
    let mut blocks = data.bytes(trailer.saturating_sub(header).saturating_sub(HEADER_BYTES))?;
    let mut inflated = Vec::new();
    while !blocks.is_empty() {
        let (room, before) = ((allowance - inflated.len()) as u64 + 1, blocks.len());
        let outcome = ZlibDecoder::new(&mut blocks).take(room).read_to_end(&mut inflated);
        if outcome.is_err() || blocks.len() == before {
            return Err(data.damaged("a block does not unpack"));
        }
        if inflated.len() > allowance {
            return Err(limits::unpacks_too_far(allowance));
        }
    }
    Ok(inflated)
}

/// Undoes bytecode: eight codes, then the values of those that are written out, and so on.
fn expand(mut data: Cursor, dictionary: &Dictionary, allowance: usize) -> Result<Vec<Slot>, Problem> {
    let is_big_endian = data.is_big_endian;
    let stored = |number: f64| if is_big_endian { number.to_be_bytes() } else { number.to_le_bytes() };
    let mut slots = Vec::new();
    while data.rest.len() >= size_of::<Slot>() {
        for code in data.array::<8>()? {
            match code {
                0 => {}
                252 => return Ok(slots),
                253 => slots.push(data.array()?),
                254 => slots.push([b' '; 8]),
                255 => slots.push(stored(SYSTEM_MISSING)),
                _ => slots.push(stored(f64::from(code) - dictionary.bias)),
            }
        }
        if size_of_val(slots.as_slice()) > allowance {
            return Err(limits::unpacks_too_far(allowance));
        }
    }
    Ok(slots)
}

/// `cells` has each row from the variable's first slot on.
fn add_numbers<'s>(
    variable: &Variable,
    cells: impl Iterator<Item = &'s [Slot]>,
    dictionary: &Dictionary,
    frame: &mut Frame,
    decoder: &mut Decoder,
    budget: &mut Budget,
) -> Result<(), Problem> {
    let number = |stored: &[u8]| stored.try_into().map_or(f64::NAN, |slot| dictionary.data.number_from(slot));
    let missing: Vec<f64> = variable.missing.iter().map(|value| number(value)).chain([SYSTEM_MISSING]).collect();
    let is_missing =
        |value: &f64| missing.contains(value) || variable.missing_range.iter().any(|it| it.contains(value));
    let values = cells.map(|slots| number(&slots[0])).map(|value| if is_missing(&value) { f64::NAN } else { value });
    let name = decoder.decode(variable.name);
    if variable.is_date {
        let mut column = NamedColumn::numbers(&name, Vec::new());
        values.into_iter().try_for_each(|seconds| push_text(&mut column, &moment(seconds + EPOCH_SECONDS), budget))?;
        frame.columns.push(column);
        return Ok(());
    }
    let labels = labels_of(variable, dictionary, budget)?.iter();
    let labels: ValueLabels = labels.map(|(value, label)| (number(value), decoder.decode(label).into())).collect();
    labels.add_column(&name, values.collect(), frame, budget)
}

fn add_texts<'s>(
    variable: &Variable,
    cells: impl Iterator<Item = &'s [Slot]>,
    dictionary: &Dictionary,
    frame: &mut Frame,
    decoder: &mut Decoder,
    budget: &mut Budget,
) -> Result<(), Problem> {
    let labels = labels_of(variable, dictionary, budget)?.iter();
    let labels: HashMap<_, _> = labels.map(|(value, label)| (value.trim_ascii_end(), *label)).collect();
    let (mut column, mut joined) = (NamedColumn::numbers(&decoder.decode(variable.name), Vec::new()), Vec::new());
    for slots in cells {
        joined.clear();
        // A byte of padding rounds each segment up to whole slots.
        let segments = slots.as_flattened().chunks(SEGMENT_BYTES + 1);
        joined.extend(segments.flat_map(|segment| segment.iter().take(SEGMENT_BYTES)).take(variable.width));
        budget.spend(joined.len() / size_of::<Slot>())?;
        let stored = joined.trim_ascii_end();
        let is_missing = variable.missing.iter().any(|value| value.trim_ascii_end() == stored);
        let shown = if is_missing { &[] } else { labels.get(stored).copied().unwrap_or(stored) };
        push_text(&mut column, &decoder.decode(shown), budget)?;
    }
    frame.columns.push(column);
    Ok(())
}

/// Many variables may share a large set of labels, and each makes its own copy.
fn labels_of<'d>(
    variable: &Variable,
    dictionary: &'d Dictionary,
    budget: &mut Budget,
) -> Result<&'d [Label<'d>], Problem> {
    let labels = variable.label_set.map_or(&[][..], |set| &dictionary.label_sets[set]);
    budget.spend(labels.iter().map(|(value, label)| value.len() + label.len()).sum())?;
    Ok(labels)
}
