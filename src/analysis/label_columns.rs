//! Columns that label the units, as a year or a code does, and that a job uses as quantities.

use crate::parts::Source;
use crate::problem::Warning;
use crate::table::YEARS;
use crate::wording::{examples, quoted};

/// Headers that end in one of these words name a code. "Number of staff" and "cost per year" do not.
const CODE_WORDS: [&str; 7] = ["id", "code", "zip", "zipcode", "postcode", "dmu", "key"];
/// Headers that are one of these name a period or a running number.
const LABEL_HEADERS: [&str; 10] = ["year", "yr", "period", "año", "ano", "jahr", "年份", "no", "nr", "number"];
/// So many values in a row are years, or count the rows, by more than chance. Textbook examples count to ten.
const MIN_TELLING_ROWS: usize = 12;

pub fn warning(source: &Source, rows: &[u32]) -> Option<Warning> {
    let suspects: Vec<String> = (source.columns.iter().zip(&source.values))
        .filter(|&(&column, values)| is_label(source.column_name(column), values, rows))
        .map(|(&column, _)| quoted(source.column_name(column)))
        .collect();
    let (verb, it) = if suspects.len() == 1 { ("looks", "it") } else { ("look", "them") };
    let message = format!(
        "{} {verb} like a year or a code, yet the job uses {it} as a quantity, so a unit's score hangs on its label. If that \
         is not meant, make {it} the `period`, the `id` or a `group`.",
        examples(&suspects, suspects.len())
    );
    (!suspects.is_empty()).then(|| Warning::new("label_as_quantity", message))
}

fn is_label(header: &str, values: &[f64], rows: &[u32]) -> bool {
    let mut values = rows.iter().map(|&row| values[row as usize]);
    let header = header.to_lowercase();
    let words: Vec<&str> =
        header.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_headed_so = matches!(words[..], [only] if LABEL_HEADERS.contains(&only))
        || words.last().is_some_and(|word| CODE_WORDS.contains(word));
    let are_years = || values.clone().all(|value| YEARS.contains(&(value as u32)));
    let counts_rows = || values.clone().zip(values.clone().skip(1)).all(|(value, next)| next == value + 1.0);
    (is_headed_so || rows.len() >= MIN_TELLING_ROWS && (are_years() || counts_rows()))
        && values.all(|value| value.fract() == 0.0)
}
