//! The words and numbers that every format spells alike.

use std::io::Write;

use serde_json::Value;

use crate::problem::{Code, Problem};

pub fn put_integer(out: &mut Vec<u8>, integer: u32) {
    out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// Writes the shortest text that reads back as the same number, or `absent` if there is no finite one.
pub fn put_number(out: &mut Vec<u8>, number: Option<f64>, absent: &[u8]) {
    match number {
        // Most slacks and weights, and negative zero too.
        Some(0.0) => out.push(b'0'),
        Some(number) if number.is_finite() => {
            let mut buffer = zmij::Buffer::new();
            let digits = buffer.format_finite(number).as_bytes();
            out.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
        }
        _ => out.extend_from_slice(absent),
    }
}

pub fn put_separated<T>(
    out: &mut Vec<u8>,
    separator: u8,
    items: impl IntoIterator<Item = T>,
    mut put: impl FnMut(&mut Vec<u8>, T),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(separator);
        }
        put(out, item);
    }
}

/// An option's value without the punctuation of JSON.
pub fn plain_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(", "),
        Value::Object(members) => {
            members.iter().map(|(name, value)| format!("{name}={}", plain_text(value))).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

/// At most this many letters, and a mark if there were more.
pub fn cut(text: &str, letters: usize) -> String {
    text.char_indices().nth(letters).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// Writes the bytes, and empties their buffer.
pub fn send(bytes: &mut Vec<u8>, out: &mut dyn Write) -> Result<(), Problem> {
    let sent = out.write_all(bytes);
    bytes.clear();
    sent.map_err(|error| Problem::new(Code::Cancelled, format!("The rest could not be written: {error}")))
}
