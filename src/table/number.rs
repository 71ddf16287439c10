//! One cell's text as a number. [`parse`] gives a [`Numeral`]: the value, and the [`Clue`] that the
//! text holds about the file's decimal [`Mark`].

/// The decimal mark. The other of the two may separate thousands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Point,
    Comma,
}

impl Mark {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Point => ".",
            Self::Comma => ",",
        }
    }

    pub fn of_symbol(symbol: &str) -> Self {
        symbol.bytes().next().map_or(Self::Point, Self::of)
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn of(byte: u8) -> Self {
        if byte == b',' { Self::Comma } else { Self::Point }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clue {
    /// The same number with either mark: `12`, `1 200`.
    Neutral,
    /// A number with this decimal mark only: `1,5`, `1.234.567`.
    Proves(Mark),
    /// Has this mark where it could as well separate thousands: `1.234`.
    Doubtful(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numeral {
    /// Finite, and correctly rounded.
    pub value: f64,
    pub clue: Clue,
    /// A percent or currency sign.
    pub unit: Option<&'static str>,
    pub spelling: Spelling,
}

/// Whether the text says more than the value, should the cell serve as a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// Printing the value gives the text again, with this mark if it has a fraction.
    Printed(Option<Mark>),
    /// Nobody names a unit `1.5e-05` or `0.30000000000000004`.
    Measurement,
    /// `007`, `1.10`, `12E3`, `$5`.
    Distinct,
}

pub const PERCENT: &str = "%";

/// Longer signs come before the ones that they contain.
const UNITS: &[&str] = &[
    PERCENT,
    "US$",
    "AU$",
    "CA$",
    "NZ$",
    "HK$",
    "NT$",
    "R$",
    "A$",
    "C$",
    "S$",
    "$",
    "€",
    "£",
    "¥",
    "￥",
    "₹",
    "₩",
    "₽",
    "₺",
    "₪",
    "₫",
    "฿",
    "₱",
    "₦",
    "₴",
    "元",
    "円",
    "원",
    "zł",
    "Kč",
    "kr.",
    "kr",
    "Rp.",
    "Rp",
    "Rs.",
    "Rs",
    "RM",
    "TL",
    "lei",
    "руб.",
    "руб",
    "ریال",
    "تومان",
    "USD",
    "EUR",
    "GBP",
    "CHF",
    "JPY",
    "CNY",
    "RMB",
    "IDR",
    "INR",
    "MYR",
    "BRL",
    "TRY",
    "PLN",
    "CZK",
    "ZAR",
];

/// The rupiah has no thousandths, so a point before three digits separates thousands.
const RUPIAH: [&str; 2] = ["Rp", "IDR"];

/// The zeros of the other scripts' digits: Arabic, Persian, Devanagari, Bengali and Thai.
const ZEROS: [u32; 5] = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];
const ARABIC_DECIMAL_MARK: char = '\u{66b}';

/// Any decimal of this many digits survives the trip through an `f64`.
pub const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Whether trimmed text is one of the usual ways to write that a value is unknown.
pub fn means_missing(text: &str) -> bool {
    const MARKERS: [&str; 17] =
        ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "-", "--", "–", "—", "?", ".", "..", "\\n"];
    // An accounting format shows `$ -`.
    let is_marker = |text: &str| MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(text));
    is_marker(text) || (text.len() < 12 && text.contains('-') && strip_unit(text).is_some_and(|(rest, _)| rest == "-"))
}

/// Reads trimmed text. `presumed` decides only where the text leaves the mark in doubt.
/// Returning a numeral through memory takes about as long as finding it, so the usual case is always inlined.
#[inline(always)]
pub fn parse(text: &str, presumed: Mark) -> Option<Numeral> {
    match parse_bare(text, presumed) {
        None => parse_dressed(text, presumed),
        bare => bare,
    }
}

/// The common case, in one scan: a minus sign, digits and at most one decimal mark.
#[inline(always)]
fn parse_bare(text: &str, presumed: Mark) -> Option<Numeral> {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let mut mantissa = 0u64;
    let mut mark_at = None;
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(byte - b'0')),
            b'.' | b',' if mark_at.is_none() => mark_at = Some(at),
            b'e' | b'E' => return parse_scientific(text, mark_at.map(|at| Mark::of(unsigned[at]))),
            _ => return None,
        }
    }
    let mark = mark_at.map(|at| Mark::of(unsigned[at]));
    let whole = mark_at.unwrap_or(unsigned.len());
    let decimals = unsigned.len().saturating_sub(whole + 1);
    let clue = match mark {
        _ if whole + decimals == 0 => return None,
        None => Clue::Neutral,
        Some(Mark::Comma) if decimals == 0 => return None,
        // `1.` is as likely an ordinal as a number from Fortran.
        Some(_) if decimals == 0 => Clue::Neutral,
        Some(mark) if !could_group(&unsigned[..whole], decimals) => Clue::Proves(mark),
        Some(mark) if mark == presumed => Clue::Doubtful(mark),
        Some(_) => return None,
    };
    if whole + decimals > EXACT_DIGITS {
        let spelling = if mark.is_some() { Spelling::Measurement } else { Spelling::Distinct };
        return Some(Numeral { value: to_float(text, mark)?, clue, unit: None, spelling });
    }
    // Both operands are exact, so the quotient is correctly rounded.
    let size = mantissa as f64 / POWERS_OF_TEN[decimals];
    let negative = unsigned.len() < text.len();
    let padded = whole == 0
        || (whole > 1 && unsigned[0] == b'0')
        || (mark.is_some() && (decimals == 0 || unsigned.ends_with(b"0")))
        || (negative && mantissa == 0);
    let spelling = if padded { Spelling::Distinct } else { Spelling::Printed(mark) };
    Some(Numeral { value: if negative { 0.0 - size } else { size }, clue, unit: None, spelling })
}

fn parse_scientific(text: &str, mark: Option<Mark>) -> Option<Numeral> {
    let signed_exponent = text.bytes().skip(1).any(|byte| matches!(byte, b'+' | b'-'));
    Some(Numeral {
        value: to_float(text, mark)?,
        clue: mark.map_or(Clue::Neutral, Clue::Proves),
        unit: None,
        spelling: if signed_exponent && mark.is_some() { Spelling::Measurement } else { Spelling::Distinct },
    })
}

fn to_float(text: &str, mark: Option<Mark>) -> Option<f64> {
    let value: f64 = match mark {
        Some(Mark::Comma) => fast_float2::parse(text.replace(',', ".")).ok()?,
        _ => fast_float2::parse(text).ok()?,
    };
    // Adding zero turns −0 into 0.
    value.is_finite().then_some(value + 0.0)
}

/// Whether a lone mark after `whole`, with this many digits behind it, could separate thousands.
fn could_group(whole: &[u8], following: usize) -> bool {
    following == 3 && matches!(whole, [b'1'..=b'9', rest @ ..] if rest.len() < 3 && rest.iter().all(u8::is_ascii_digit))
}

/// A number as a spreadsheet displays it: with a unit, an accountant's sign or thousands separators.
fn parse_dressed(text: &str, presumed: Mark) -> Option<Numeral> {
    if !text.chars().any(char::is_numeric) {
        return None;
    }
    let folded = (!text.is_ascii()).then(|| text.chars().map(fold_character).collect::<String>());
    let mut body = folded.as_deref().unwrap_or(text);
    // A price list writes `14,-` for `14,00`.
    let with_zeros = (body.ends_with(",-") || body.ends_with(".-")).then(|| format!("{}00", &body[..body.len() - 1]));
    body = with_zeros.as_deref().unwrap_or(body);
    let (mut negative, mut unit) = (None, None);
    // The sign and the unit come in either order: `-$5`, `$-5`, `($5)`, `$(5)`.
    loop {
        if let (None, Some((rest, sign))) = (negative, strip_sign(body)) {
            (body, negative) = (rest.trim(), Some(sign));
        } else if let (None, Some((rest, sign))) = (unit, strip_unit(body)) {
            (body, unit) = (rest, Some(sign));
        } else {
            break;
        }
    }
    if !body.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let (is_rupiah, has_own_mark) =
        (unit.is_some_and(|unit| RUPIAH.contains(&unit)), text.contains(ARABIC_DECIMAL_MARK));
    let presumed = if has_own_mark {
        Mark::Point
    } else if is_rupiah && body.contains('.') {
        Mark::Comma
    } else {
        presumed
    };
    let (mut digits, clue) = match parse_bare(body, presumed) {
        Some(bare) => (body.replace(',', "."), bare.clue),
        None => ungroup(body)?,
    };
    let clue = match clue {
        _ if has_own_mark => Clue::Neutral,
        Clue::Doubtful(Mark::Point) if is_rupiah => Clue::Proves(Mark::Comma),
        clue => clue,
    };
    if unit == Some(PERCENT) {
        digits.push_str("e-2");
    }
    let size = to_float(&digits, None)?;
    let value = if negative == Some(true) { 0.0 - size } else { size };
    Some(Numeral { value, clue, unit, spelling: Spelling::Distinct })
}

fn fold_character(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{2019}' | '\u{66c}' => '\'',
        ARABIC_DECIMAL_MARK => '.',
        '\u{60c}' => ',',
        '\u{66a}' => '%',
        // Full-width forms, as East Asian keyboards type them.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(character) - 0xfee0) as u8),
        _ if character.is_whitespace() => ' ',
        _ => {
            let digit = ZEROS.iter().find_map(|&zero| char::from_digit(u32::from(character).checked_sub(zero)?, 10));
            digit.unwrap_or(character)
        }
    }
}

/// The text without its sign, and whether that is negative.
fn strip_sign(text: &str) -> Option<(&str, bool)> {
    let in_brackets = || text.strip_prefix('(')?.strip_suffix(')');
    match text.strip_prefix('-').or_else(|| text.strip_suffix('-')).or_else(in_brackets) {
        Some(rest) => Some((rest, true)),
        None => Some((text.strip_prefix('+')?, false)),
    }
}

fn strip_unit(text: &str) -> Option<(&str, &'static str)> {
    UNITS.iter().find_map(|&unit| {
        // `EUR 5` and `EUR5.00` are amounts, and `EUR5` is a name. Only the rupiah is always written so.
        let stands_apart = |rest: &&str| {
            rest.starts_with(' ')
                || !unit.ends_with(|c: char| c.is_ascii_alphabetic())
                || rest.contains(['.', ','])
                || unit == "Rp"
        };
        let rest = text.strip_prefix(unit).filter(stands_apart).or_else(|| text.strip_suffix(unit))?;
        Some((rest.trim(), unit.trim_end_matches('.')))
    })
}

/// Rewrites a number with thousands separators as plain digits and a point.
fn ungroup(text: &str) -> Option<(String, Clue)> {
    let separator = text.bytes().find(|byte| !byte.is_ascii_digit()).filter(|byte| b"., '".contains(byte))?;
    let mark_at = text.bytes().position(|byte| byte != separator && matches!(byte, b'.' | b','));
    let (whole, fraction) = mark_at.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<&str> = whole.split(char::from(separator)).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return None };

    let all_digits = |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let western = middle.iter().all(|group| group.len() == 3);
    let indian = separator == b',' && first.len() <= 2 && middle.iter().all(|group| group.len() == 2);
    let grouped = could_group(first.as_bytes(), last.len()) && (western || indian);
    if !(grouped && groups.iter().all(all_digits) && all_digits(&fraction)) {
        return None;
    }
    let clue = match (mark_at, separator) {
        (Some(at), _) => Clue::Proves(Mark::of(text.as_bytes()[at])),
        (None, b' ' | b'\'') => Clue::Neutral,
        (None, _) if middle.is_empty() => Clue::Doubtful(Mark::of(separator)),
        (None, _) => Clue::Proves(Mark::of(separator).other()),
    };
    Some((format!("{}.{fraction}", groups.concat()), clue))
}
