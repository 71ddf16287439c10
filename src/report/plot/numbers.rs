//! Numbers as people read them.

/// With commas between thousands.
pub fn count(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A count and its noun, as in "1 unit" and "2,000 units".
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number as u64), if number == 1 { "" } else { "s" })
}

/// To this many significant digits, with k, M, G or T for large numbers.
pub fn short(number: f64, digits: usize) -> String {
    let rounded = |number: f64| format!("{number:.*e}", digits - 1).parse().unwrap_or(number) + 0.0;
    let size = rounded(number).abs();
    if size != 0.0 && !(1e-4..1e15).contains(&size) {
        return format!("{:e}", rounded(number));
    }
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, prefix) = prefixes.into_iter().find(|&(unit, _)| size >= unit).unwrap_or((1.0, ""));
    format!("{}{prefix}", rounded(number / unit))
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", (seconds * 1e6).round()),
        ..1.0 => format!("{} ms", short(seconds * 1e3, 3)),
        ..600.0 => format!("{} s", short(seconds, 3)),
        _ => format!("{} min", short(seconds / 60.0, 3)),
    }
}
