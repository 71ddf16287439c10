//! The text of a typed file. Older ones are in the code page of the machine that wrote them, and do not say which.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::budget::Budget;
use crate::problem::Problem;
use crate::table::format::encoding::{guess_code_page, is_mostly_utf8};
use crate::table::reading::Reading;
use crate::table::wording::quoted;

/// How much text is kept to guess an encoding from.
const SAMPLE_BYTES: usize = 64 * 1024;

pub struct Decoder {
    encoding: &'static Encoding,
    /// The first texts that are not ASCII, one on each line.
    sample: Vec<u8>,
    first_fault: Option<Vec<u8>>,
}

impl Decoder {
    fn new(encoding: &'static Encoding) -> Self {
        Self { encoding, sample: Vec::new(), first_fault: None }
    }

    pub fn decode<'b>(&mut self, bytes: &'b [u8]) -> Cow<'b, str> {
        let (text, has_faults) = self.encoding.decode_without_bom_handling(bytes);
        if self.sample.len() < SAMPLE_BYTES && !bytes.is_ascii() {
            self.sample.extend(bytes.iter().chain(b"\n"));
        }
        if has_faults {
            self.first_fault.get_or_insert_with(|| bytes.to_vec());
        }
        text
    }
}

/// Runs `read` with the user's encoding, or else the `declared` one, or else UTF-8. If the text does not fit that and
/// the user gave none, runs it again with a guess.
pub fn decoding<T>(
    declared: Option<&'static Encoding>,
    reading: &mut Reading,
    read: impl Fn(&mut Decoder, &mut Budget) -> Result<T, Problem>,
) -> Result<T, Problem> {
    let mut decoder = Decoder::new(reading.encoding.or(declared).unwrap_or(UTF_8));
    let mut found = read(&mut decoder, &mut Budget::new(reading.allowance))?;
    let mut encoding = decoder.encoding;
    if let Some(fault) = &decoder.first_fault {
        // A text that was cut to a fixed width may end in half a character, which is no reason to doubt the rest.
        if reading.encoding.is_none() && encoding == UTF_8 && !is_mostly_utf8(&decoder.sample) {
            encoding = guess_code_page(&decoder.sample);
            drop(found);
            found = read(&mut Decoder::new(encoding), &mut Budget::new(reading.allowance))?;
        }
        let message = format!(
            "The file's text was read as {}, which gives {}. If that looks wrong, set `encoding`.",
            encoding.name(),
            quoted(&encoding.decode_without_bom_handling(fault).0),
        );
        reading.warn("guessed_encoding", message);
    }
    reading.read_as.encoding = Some(encoding.name().to_lowercase());
    Ok(found)
}
