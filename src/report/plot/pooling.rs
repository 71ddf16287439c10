//! The frontiers that a panel's periods span together.

use super::envelope;
use crate::dea::Rts;
use crate::parts::comparisons::Pooling;
use crate::plot::scatter::Point;

/// A period, or a pool of them.
pub struct Period<'a> {
    pub label: String,
    /// The frontier's units and their names.
    pub members: Vec<(Point, &'a str)>,
}

/// The technologies that these periods span.
pub fn pooled<'a>(periods: Vec<Period<'a>>, pooling: Pooling, rts: Rts) -> Vec<Period<'a>> {
    let joined = |run: &[Period<'a>], label: String| {
        let members: Vec<_> = run.iter().flat_map(|period| period.members.iter().copied()).collect();
        Period { label, members }
    };
    match pooling {
        Pooling::Runs(1) => periods,
        Pooling::All => vec![joined(&periods, String::new())],
        Pooling::Runs(length) => {
            let periods: Vec<_> = periods.into_iter().map(|period| period.corners_only(rts)).collect();
            let label = |run: &[Period]| format!("{} to {}", run[0].label, run[run.len() - 1].label);
            periods.windows(length.min(periods.len()).max(1)).map(|run| joined(run, label(run))).collect()
        }
        Pooling::Sequential => {
            let mut so_far = Vec::new();
            let extend = |Period { label, members }| {
                so_far.extend(members);
                let period = Period { label: format!("Up to {label}"), members: so_far.clone() }.corners_only(rts);
                so_far.clone_from(&period.members);
                period
            };
            periods.into_iter().map(extend).collect()
        }
    }
}

impl Period<'_> {
    /// The corners of a union lie among the corners of its parts.
    fn corners_only(mut self, rts: Rts) -> Self {
        let corners = envelope::corners(&self.members.iter().map(|(point, _)| *point).collect::<Vec<_>>(), rts);
        // Corners run from left to right.
        let place = |point: &Point| corners.binary_search_by(|corner| corner.0.total_cmp(&point.0));
        self.members.retain(|(point, _)| place(point).is_ok_and(|at| corners[at] == *point));
        self
    }
}
