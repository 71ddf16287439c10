//! Warnings that come up period by period, told once for the whole job.

use crate::problem::Warning;
use crate::wording::{EXAMPLES, counted, examples, shortened};

/// By code, in the order in which each first came up.
#[derive(Default)]
pub struct PeriodWarnings(Vec<Kind>);

/// The warnings with one code. Their messages may differ, as in a count, and each is true of its own periods alone.
struct Kind {
    /// The first few.
    wordings: Vec<Wording>,
    has_more: bool,
}

struct Wording {
    warning: Warning,
    /// The labels of the first few of the `count` periods that had it.
    periods: Vec<String>,
    count: usize,
}

impl PeriodWarnings {
    /// `period` is empty for warnings about the whole job.
    pub fn add(&mut self, period: &str, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            match self.0.iter_mut().find(|kind| kind.wordings[0].warning.code == warning.code) {
                Some(kind) => kind.add(period, warning),
                None => self.0.push(Kind { wordings: vec![Wording::new(period, warning)], has_more: false }),
            }
        }
    }

    /// One warning for each code.
    pub fn merged(self) -> impl Iterator<Item = Warning> {
        self.0.into_iter().map(Kind::merged)
    }
}

impl Kind {
    fn add(&mut self, period: &str, warning: Warning) {
        if let Some(known) = self.wordings.iter_mut().find(|known| known.warning.message == warning.message) {
            known.count_in(period);
        } else if self.wordings.len() < EXAMPLES {
            self.wordings.push(Wording::new(period, warning));
        } else {
            self.has_more = true;
        }
    }

    fn merged(self) -> Warning {
        let mut placed = self.wordings.into_iter().map(Wording::placed);
        let mut merged = placed.next().expect("a kind starts with one wording");
        for next in placed {
            merged.message = format!("{} {}", merged.message, next.message);
            merged.units.extend(next.units);
        }
        if self.has_more {
            merged.message.push_str(" There are more such cases.");
        }
        merged
    }
}

impl Wording {
    fn new(period: &str, warning: Warning) -> Self {
        let mut wording = Self { warning, periods: Vec::new(), count: 0 };
        wording.count_in(period);
        wording
    }

    fn count_in(&mut self, period: &str) {
        self.count += 1;
        if !period.is_empty() && self.periods.len() < EXAMPLES {
            self.periods.push(shortened(period));
        }
    }

    fn placed(self) -> Warning {
        let Self { warning, periods, count } = self;
        match &periods[..] {
            [] => warning,
            [only] => warning.prefixed(&format!("In period {only}: ")),
            _ => warning.prefixed(&format!("In {} ({}): ", counted(count, "period"), examples(periods, count))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_told_only_of_the_periods_that_had_it() {
        let mut warnings = PeriodWarnings::default();
        for (period, message) in
            [("2020", "3 units lack it."), ("2021", "9 units lack it."), ("2022", "3 units lack it.")]
        {
            warnings.add(period, [Warning::new("lacking", message)]);
        }
        let messages: Vec<String> = warnings.merged().map(|warning| warning.message).collect();
        assert_eq!(messages, ["In 2 periods (2020 and 2022): 3 units lack it. In period 2021: 9 units lack it."]);
    }
}
