//! Counts and lists as a message gives them, and [`numbers`] as people read them.

pub mod numbers;

/// How many examples a message names before it counts the rest.
pub const EXAMPLES: usize = 5;

/// A count and its noun, which must take a plain `s`: "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c", with `conjunction` before the last.
pub fn listed(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        only => only.unwrap_or_default(),
    }
}

/// The first few of `count` items, and how many more there are.
pub fn examples(items: impl IntoIterator<Item = impl ToString>, count: usize) -> String {
    let rest = (count > EXAMPLES).then(|| format!("{} more", count - EXAMPLES));
    listed(items.into_iter().take(EXAMPLES).map(|item| item.to_string()).chain(rest), "and")
}

/// A user's text on one line, and cut to a length worth repeating.
pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|letter| if letter.is_control() { ' ' } else { letter });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

/// The same, in quotes.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text))
}

/// The same text with a capital first letter.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The form of a word or a phrase that suits a count.
pub fn agreeing<'a>(count: usize, singular: &'a str, plural: &'a str) -> &'a str {
    if count == 1 { singular } else { plural }
}
