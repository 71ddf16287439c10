//! Comparing names as people do.

use std::borrow::Cow;
use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

/// A name without the differences that nobody sees or types: letter case, kinds of space, full-width forms.
pub fn fold(name: &str) -> String {
    let lower =
        if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfkc().collect::<String>().to_lowercase() };
    let mut folded = String::with_capacity(lower.len());
    for word in lower.split_whitespace() {
        if !(folded.is_empty() || folded.ends_with(',') || word.starts_with(',')) {
            folded.push(' ');
        }
        folded.push_str(word);
    }
    folded
}

/// A name without its case, spaces and punctuation. Only a slip of the hand tells two such names apart.
pub fn letters_and_digits(name: &str) -> String {
    let mut bare = if name.is_ascii() { name.to_ascii_lowercase() } else { fold(name) };
    bare.retain(|letter| letter.is_alphanumeric() || matches!(letter, '+' | '<' | '>'));
    bare
}

/// The words of a name in lower case, with numbers as words of their own: `UD-badOutput1` has `ud bad output 1`.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in name.nfkc() {
        if character.is_alphanumeric() {
            let continues = previous.is_alphanumeric()
                && previous.is_numeric() == character.is_numeric()
                && !(previous.is_lowercase() && character.is_uppercase());
            match words.last_mut().filter(|_| continues) {
                Some(word) => word.extend(character.to_lowercase()),
                None => words.push(character.to_lowercase().collect()),
            }
        }
        previous = character;
    }
    words
}

/// A name as a keyboard would type it, so that it equals the same name in a request. macOS stores an accent apart from
/// its letter, and web pages use no-break spaces. The text never grows, so the limits on it still hold.
pub fn as_typed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let typed: String = text.nfc().map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect();
    if typed.len() < text.len() { typed.into() } else { text.into() }
}

pub fn compare_in_any_case(one: &str, other: &str) -> Ordering {
    if one.is_ascii() && other.is_ascii() {
        return one.bytes().map(|it| it.to_ascii_lowercase()).cmp(other.bytes().map(|it| it.to_ascii_lowercase()));
    }
    one.chars().flat_map(char::to_lowercase).cmp(other.chars().flat_map(char::to_lowercase))
}

/// A label as a search compares it: [folded](fold), and without accents.
pub fn search_key(text: &str) -> String {
    plain_letters(&fold(text))
}

/// A search for a part of a name, in any letter case and whatever the accents.
pub struct Search(String);

impl Search {
    pub fn new(part: &str) -> Self {
        Self(plain_letters(part))
    }

    pub fn finds(&self, name: &str) -> bool {
        let part = self.0.as_bytes();
        // Most names need no copy.
        if name.is_ascii() && !part.is_empty() {
            name.as_bytes().windows(part.len()).any(|window| window.eq_ignore_ascii_case(part))
        } else {
            plain_letters(name).contains(&self.0)
        }
    }
}

/// In lower case, as someone would type it whose keyboard has no accents. The marks of scripts such as Devanagari and
/// kana are letters in their own right, and stay.
fn plain_letters(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for letter in text.nfd().flat_map(char::to_lowercase) {
        match letter {
            '\u{300}'..='\u{36f}' => {}
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            letter => plain.push(letter),
        }
    }
    plain.nfc().collect()
}
