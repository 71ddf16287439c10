//! Stata's dta, in every release. The `dta` crate parses it.

use std::collections::HashMap;
use std::io::Cursor;

use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::value::Value;
use dta::stata::dta::variable::Variable;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::temporal::TemporalKind;
use encoding_rs::WINDOWS_1252;

use super::budget::Budget;
use super::cells::{Frame, SECONDS_PER_DAY, moment, period_of_year, push_text, widen};
use super::decoder::{Decoder, decoding};
use super::stata_aliases::without_aliases;
use super::value_labels::ValueLabels;
use crate::problem::Problem;
use crate::table::format::refusals::damaged;
use crate::table::named_columns::NamedColumn;
use crate::table::reading::Reading;

/// Stata counts time from the start of this year.
const EPOCH_YEAR: i64 = 1960;
const EPOCH_SECONDS: f64 = -3653.0 * SECONDS_PER_DAY;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Frame, Problem> {
    let (bytes, aliases) = without_aliases(bytes)?;
    decoding(None, reading, |decoder, budget| {
        let left_out = aliases.iter().map(|name| decoder.decode(name).into()).collect();
        Ok(Frame { left_out, ..read_frame(&bytes, decoder, budget)? })
    })
}

/// The crate refuses text that is not in the release's encoding, as that of many real files is not. So it is told
/// that all text is windows-1252, which keeps every byte, and [`recode`] then decodes those bytes.
fn open(bytes: &[u8]) -> Result<RecordReader<Cursor<&[u8]>>, Problem> {
    let header = DtaReader::new().encoding(WINDOWS_1252).from_reader(Cursor::new(bytes));
    let mut notes = header.read_header().and_then(|schema| schema.read_schema()).map_err(unreadable)?;
    notes.skip_to_end().and_then(|()| notes.into_record_reader()).map_err(unreadable)
}

fn recode(text: &str, decoder: &mut Decoder) -> String {
    decoder.decode(&WINDOWS_1252.encode(text).0).into_owned()
}

fn read_frame(bytes: &[u8], decoder: &mut Decoder, budget: &mut Budget) -> Result<Frame, Problem> {
    let mut records = open(bytes)?;
    let variables = records.schema().variables().to_vec();
    let rows = usize::try_from(records.header().observation_count()).unwrap_or(usize::MAX);
    if rows > bytes.len() {
        return Err(unreadable("it declares more rows than it has"));
    }
    budget.spend_on_table(rows, variables.len())?;
    let long_strings = long_strings(bytes, &variables)?;

    let names: Vec<String> = variables.iter().map(|variable| recode(variable.name(), decoder)).collect();
    let mut texts: Vec<_> = names.iter().map(|name| NamedColumn::numbers(name, Vec::new())).collect();
    let mut numbers = vec![Vec::new(); variables.len()];
    while let Some(record) = records.read_record().map_err(unreadable)? {
        for ((value, texts), numbers) in record.values().iter().zip(&mut texts).zip(&mut numbers) {
            let mut push = |number: Option<f64>| numbers.push(number.unwrap_or(f64::NAN));
            match value {
                Value::Byte(number) => push(number.present().map(f64::from)),
                Value::Int(number) => push(number.present().map(f64::from)),
                Value::Long(number) => push(number.present().map(f64::from)),
                Value::Float(number) => push(number.present().map(widen)),
                Value::Double(number) => push(number.present()),
                Value::String(text) => push_text(texts, &recode(text, decoder), budget)?,
                Value::LongStringRef(key) => {
                    let text = long_strings.get(key);
                    push_text(texts, &decoder.decode(text.as_ref().map_or(&[], |text| text.data())), budget)?;
                }
            }
        }
    }

    let mut strings = records.into_long_string_reader().map_err(unreadable)?;
    let mut sets = strings.skip_to_end().and_then(|()| strings.into_value_label_reader()).map_err(unreadable)?;
    let mut labels = HashMap::<String, ValueLabels>::new();
    while let Some(set) = sets.read_value_label_set().map_err(unreadable)? {
        let entries = set.entries().iter().map(|entry| (f64::from(entry.value()), recode(entry.label(), decoder)));
        labels.insert(set.name().into(), entries.collect());
    }

    let (mut frame, no_labels) = (Frame::default(), ValueLabels::default());
    for (((variable, name), mut column), numbers) in variables.iter().zip(&names).zip(texts).zip(numbers) {
        // A format may be aligned to the left, as in `%-td`.
        let time = TemporalKind::from_format(&variable.format().replacen("%-", "%", 1));
        if let Some(kind) = time.filter(|&kind| kind != TemporalKind::Year) {
            numbers.iter().try_for_each(|&number| push_text(&mut column, &period(number, kind), budget))?;
        } else if !numbers.is_empty() {
            let labels = labels.get(variable.value_label_name()).unwrap_or(&no_labels);
            labels.add_column(name, numbers, &mut frame, budget)?;
            continue;
        }
        frame.columns.push(column);
    }
    Ok(frame)
}

/// Long texts are stored after the rows that refer to them.
fn long_strings(bytes: &[u8], variables: &[Variable]) -> Result<LongStringTable, Problem> {
    let mut table = LongStringTable::for_reading();
    if variables.iter().any(|variable| variable.variable_type() == VariableType::LongString) {
        let mut records = open(bytes)?;
        let mut strings = records.skip_to_end().and_then(|()| records.into_long_string_reader()).map_err(unreadable)?;
        strings.read_remaining_into(&mut table).map_err(unreadable)?;
    }
    Ok(table)
}

/// A count of days, months or the like since 1960, as text that sorts in time.
fn period(count: f64, kind: TemporalKind) -> String {
    let of_year = |parts: i64| period_of_year(EPOCH_YEAR, count.floor() as i64, parts);
    match kind {
        _ if count.is_nan() => String::new(),
        TemporalKind::Date => moment(count.floor() * SECONDS_PER_DAY + EPOCH_SECONDS),
        TemporalKind::Week => of_year(52),
        TemporalKind::Month => of_year(12),
        TemporalKind::Quarter => of_year(4),
        TemporalKind::HalfYear => of_year(2),
        _ => moment(count / 1000.0 + EPOCH_SECONDS),
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Problem {
    damaged("Stata", cause)
}
