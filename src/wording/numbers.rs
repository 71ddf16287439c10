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

/// How a column is shown. A workbook's cells keep every digit.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = CellKind)]
pub enum Style {
    /// Names and other long text.
    Name,
    /// Short text.
    Word,
    /// A count, or a number of any size.
    Number,
    /// A number near one.
    Ratio,
    /// A quantity or a sum of money.
    Amount,
    /// A relative change, as a percentage with its sign.
    Change,
    /// A part of a whole, as a percentage.
    Share,
    /// A p-value.
    Probability,
}

impl Style {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Name | Self::Word)
    }

    pub fn show(self, number: f64) -> String {
        match self {
            Self::Ratio => ratio(number),
            Self::Change => change(number),
            Self::Share if number < 0.0 => change(number),
            Self::Share => percent(number),
            Self::Probability if number < LEAST_SHOWN_P => "<0.001".into(),
            Self::Probability => ratio(number),
            _ => amount(number),
        }
    }
}

const LEAST_SHOWN_P: f64 = 0.001;

/// "p = 0.024" or "p < 0.001".
pub fn p_value(p: f64) -> String {
    if p < LEAST_SHOWN_P { "p < 0.001".into() } else { format!("p = {}", ratio(p)) }
}

/// To three places, or as an amount if it is large.
pub fn ratio(number: f64) -> String {
    if number.abs() < 100.0 { with_minus(format!("{:.3}", (number * 1e3).round() / 1e3 + 0.0)) } else { amount(number) }
}

/// To four significant digits, but with all its whole ones.
pub fn amount(number: f64) -> String {
    let is_long = (999.95..1e15).contains(&number.abs());
    let sign = if number < 0.0 { "-" } else { "" };
    with_minus(if is_long { format!("{sign}{}", count(number.abs().round() as u64)) } else { short(number, 4) })
}

/// The size of a share, as in "12.5%".
pub fn percent(share: f64) -> String {
    if share.abs() < 10.0 { format!("{:.1}%", 100.0 * share.abs()) } else { amount(100.0 * share.abs()) + "%" }
}

/// "+12.5%", "−3.0%" or "0.0%".
pub fn change(share: f64) -> String {
    let size = percent(share);
    let sign = if share < 0.0 { "−" } else { "+" };
    if size == "0.0%" { size } else { format!("{sign}{size}") }
}

/// The relative change from one amount to another. A share of nothing, or of a loss, means nothing.
pub fn relative_change(from: f64, to: f64) -> Option<f64> {
    Some((to - from) / from).filter(|share| from > 0.0 && share.is_finite())
}

/// "9 of the 40 units (23%)".
pub fn part_of(part: usize, whole: usize, noun: &str) -> String {
    match (part, whole) {
        (0, 2..) => format!("none of the {}", counted(whole, noun)),
        (_, 1) if part == 1 => format!("the one {noun}"),
        _ if part == whole => format!("all {}", counted(whole, noun)),
        _ => format!("{} of the {} ({})", count(part as u64), counted(whole, noun), whole_percent(part, whole)),
    }
}

/// A share of some count, which rounding never makes into none or all of it.
pub fn whole_percent(part: usize, whole: usize) -> String {
    match (100.0 * part as f64 / whole as f64).round() {
        0.0 if part > 0 => "under 1%".into(),
        100.0 if part < whole => "over 99%".into(),
        percent => format!("{percent}%"),
    }
}

/// The share that an interval covers, as in "95%".
pub fn coverage(alpha: f64) -> String {
    format!("{}%", short(100.0 * (1.0 - alpha), 6))
}

fn with_minus(number: String) -> String {
    number.strip_prefix('-').map(|size| format!("−{size}")).unwrap_or(number)
}

/// A score without the solver's rounding error, so that equal scores tie.
pub fn tied(score: f64) -> f64 {
    const STEPS: f64 = 1e8;
    if score.abs() < STEPS { (score * STEPS).round() / STEPS + 0.0 } else { score }
}
