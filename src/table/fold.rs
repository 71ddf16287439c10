//! Comparing names as people do.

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
