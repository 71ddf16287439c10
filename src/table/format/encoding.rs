//! Bytes to text. A byte-order mark or valid UTF-8 is proof of the encoding; anything else is a
//! guess, and is reported.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::refusals::unsupported;
use crate::problem::{Code, Problem};
use crate::table::limits::at_line;
use crate::table::reading::Reading;
use crate::table::record::count_line_ends;
use crate::table::wording::quoted;

const SNIFFED_BYTES: usize = 4096;
const DETECTOR_BYTES: usize = 64 * 1024;

pub fn decode<'a>(bytes: &'a [u8], reading: &mut Reading) -> Result<Cow<'a, str>, Problem> {
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (None, bytes),
    };
    let known = marked.or(reading.encoding).or_else(|| unmarked_utf16(bytes));
    let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    refuse_other_formats(&known.unwrap_or(WINDOWS_1252).decode_without_bom_handling(head).0)?;

    let mut encoding = known.unwrap_or(UTF_8);
    let text = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => text,
        None if reading.encoding.is_some() || encoding != UTF_8 => return Err(not_encoded_in(encoding, bytes)),
        None if marked.is_some() || is_mostly_utf8(bytes) => mend_utf8(bytes, reading).into(),
        None => {
            encoding = guess_code_page(bytes);
            let text = encoding.decode_without_bom_handling(bytes).0;
            let mut cells = text.split([',', ';', '"', '\t', '\r', '\n']);
            let message = format!(
                "The file is not UTF-8 and was read as {}, which gives {}. If that looks wrong, set `encoding`.",
                encoding.name(),
                quoted(cells.find(|cell| !cell.is_ascii()).unwrap_or_default()),
            );
            reading.warn("guessed_encoding", message);
            text
        }
    };
    reading.read_as.encoding = Some(encoding.name().to_lowercase());
    Ok(text)
}

/// Digits and separators in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks::<2>().0;
    let mostly_zero = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count() * 2 > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn refuse_other_formats(head: &str) -> Result<(), Problem> {
    const MARKUP: [&str; 5] = ["<?xml", "<!doctype", "<html", "<table", "<meta"];
    let opening = head.trim_start().chars().take(16).collect::<String>().to_lowercase();
    // NUL is left out of the count, because fixed-width exports pad with it.
    let controls = head.bytes().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    let zeros = head.bytes().filter(|&byte| byte == 0).count();
    if opening.starts_with("%pdf") {
        Err(unsupported("a PDF document"))
    } else if head.get(257..262) == Some("ustar") {
        Err(unsupported("a tar archive"))
    } else if MARKUP.iter().any(|tag| opening.starts_with(tag)) {
        Err(unsupported("HTML or XML (whatever its name ends in)"))
    } else if controls * 50 > head.len() || (zeros > 0 && zeros * 2 >= head.len()) {
        Err(unsupported("in an unknown binary format"))
    } else {
        Ok(())
    }
}

/// Whether the file is UTF-8 into which a few bytes of a code page were pasted.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        stray += chunk.invalid().len();
    }
    sound >= 2 * stray
}

fn mend_utf8(bytes: &[u8], reading: &mut Reading) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    let sound = &bytes[..Encoding::utf8_valid_up_to(bytes)];
    let message = format!(
        "The file is UTF-8 but for some bytes, first on line {}, which were read as windows-1252. If names look \
         wrong, set `encoding` or save the file again.",
        count_line_ends(sound) + 1
    );
    reading.warn("guessed_encoding", message);
    text
}

pub fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let telling = bytes.split_inclusive(|&byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = telling.flatten().copied().take(DETECTOR_BYTES).collect();
    detector.feed(&sample, sample.len() < DETECTOR_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

fn not_encoded_in(encoding: &'static Encoding, bytes: &[u8]) -> Problem {
    let text = encoding.decode_without_bom_handling(bytes).0;
    let sound = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    let line = count_line_ends(sound.as_bytes()) + 1;
    let detail = format!("Line {line} is not valid {}. Check `encoding`, or save the file as UTF-8.", encoding.name());
    at_line(Code::UnreadableFile, line, detail)
}
