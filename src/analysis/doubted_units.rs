//! The units that a warning about the data doubts, as it names them and offers to leave them out.

use crate::parts::Source;
use crate::problem::Warning;
use crate::wording::{agreeing, listed, quoted};

/// How many units a message names, and how many it lists for `exclude`.
const MAX_NAMED_UNITS: usize = 10;
const MAX_LISTED_UNITS: usize = 200;

pub struct DoubtedUnits {
    /// In a panel, one name can stand for several rows.
    names: Vec<String>,
    /// Whether there are more than are listed.
    is_cut: bool,
    /// The units of a reference cannot be left out by name.
    can_exclude: bool,
}

impl DoubtedUnits {
    /// The most doubtful `rows` come first.
    pub fn new(source: &Source, rows: impl Iterator<Item = u32>, can_exclude: bool) -> Self {
        let mut names: Vec<String> = Vec::new();
        for name in rows.map(|row| source.name(row)) {
            if names.iter().all(|known| *known != name) {
                if names.len() == MAX_LISTED_UNITS {
                    return Self { names, is_cut: true, can_exclude };
                }
                names.push(name.into_owned());
            }
        }
        Self { names, is_cut: false, can_exclude }
    }

    /// "1 unit has", "3 units have" or "Over 200 units have".
    pub fn have(&self) -> String {
        let count = self.names.len();
        format!("{}{count} {}", if self.is_cut { "Over " } else { "" }, agreeing(count, "unit has", "units have"))
    }

    pub fn named(&self) -> String {
        let rest = self.names.len().saturating_sub(MAX_NAMED_UNITS);
        let more = if self.is_cut { Some("more".into()) } else { (rest > 0).then(|| format!("{rest} more")) };
        listed(self.names.iter().take(MAX_NAMED_UNITS).map(|name| quoted(name)).chain(more), "and")
    }

    /// `message` ends in a remedy, with no full stop, to which this adds that of leaving the units out.
    pub fn warning(self, code: &str, message: &str) -> Warning {
        if !self.can_exclude {
            return Warning::new(code, format!("{message}."));
        }
        let them = agreeing(self.names.len(), "the unit", "the units");
        Warning { units: self.names, ..Warning::new(code, format!("{message}, or rerun with {them} in `exclude`.")) }
    }
}
