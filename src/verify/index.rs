//! A productivity index, checked through the distances that it is made of.
//!
//! A distance is named for its row and its technology: `later_in_earlier` is E¹(2) of `docs/models/comparisons.md`.

use std::collections::HashMap;

use super::Checked;
use super::audit::{Audit, Case};
use super::claim::Claim;
use super::comparisons::{check_numbers, ratio};
use super::pool::{Pool, Statistics};
use super::results::{Entry, Status, same_number};
use super::rows::{Period, is_same_text, rows_of};
use super::spec::{Decomposition, Pooling, Rts};

pub fn check(audit: &mut Audit, case: Case) {
    let Case { spec, rows, .. } = case;
    let periods = &rows.periods[..];
    let panel = Pool::new(spec, rows, rows.all());
    let technology_of = |at: usize| {
        let first = if spec.pool == Pooling::Sequential { 0 } else { at };
        Pool::new(spec, rows, rows_of(&periods[first..=at]))
    };
    let mut earlier = technology_of(0);
    for (at, two) in (1..).zip(periods.windows(2)) {
        let later = technology_of(at);
        let biennial = (spec.pool == Pooling::Biennial).then(|| Pool::new(spec, rows, rows_of(two)));
        let shared = biennial.as_ref().or((spec.pool == Pooling::Global).then_some(&panel));
        let change = Change { case, statistics: &panel.statistics, technologies: [&earlier, &later], shared };

        let by_name: HashMap<&str, usize> = two[0].rows.iter().map(|&row| (rows.names[row].as_str(), row)).collect();
        let pair = |&row: &usize| Some([*by_name.get(rows.names[row].as_str())?, row]);
        let pairs: Vec<[usize; 2]> = two[1].rows.iter().filter_map(pair).collect();
        audit.check_each(&pairs, |pair| pair[1], None, |&pair, entry| change.check(two, pair, entry));
        earlier = later;
    }
}

/// From one period to the next.
struct Change<'a> {
    case: Case<'a>,
    /// Of the whole panel, so that all distances share one direction.
    statistics: &'a Statistics,
    /// The earlier period's and the later one's.
    technologies: [&'a Pool<'a>; 2],
    /// The technology that both rows are held against, for the global and the biennial index.
    shared: Option<&'a Pool<'a>>,
}

/// What has been found of one result's distances so far.
#[derive(Default)]
struct Tally {
    worst: f64,
    has_infeasible: bool,
}

/// The change of a unit's efficiency with each row against its own period, and its productivity index.
struct Ratios {
    own: Option<f64>,
    index: Option<f64>,
}

impl Change<'_> {
    fn check(&self, two: &[Period], pair: [usize; 2], entry: &mut Entry) -> Checked {
        for (field, period) in ["period_from", "period"].into_iter().zip(two) {
            entry.check_text(field, |label| label.is_some_and(|label| is_same_text(&period.label, label)))?;
        }
        let (decomposition, mut tally) = (self.case.spec.decomposition, Tally::default());
        let rts = if decomposition.is_some() { Rts::Crs } else { self.case.spec.rts };
        let Ratios { own, index } = self.ratios(pair, entry, ("", rts), true, &mut tally)?;
        let status = match index {
            Some(_) => Status::Ok,
            None if tally.has_infeasible => Status::Infeasible,
            None => Status::Unbounded,
        };
        let error = same_number("score", entry.score, index, 0.0)?;
        super::require(entry.status == status, || "its status is not the one that its distances give".into())?;

        let mut fields = vec![("efficiency", None), ("efficiency_change", own)];
        match decomposition {
            None => fields.push(("technical_change", ratio(index, own))),
            Some(split) => {
                let is_ray_desli = split == Decomposition::RayDesli;
                let variable = self.ratios(pair, entry, ("vrs_", Rts::Vrs), is_ray_desli, &mut tally)?;
                let (technical, scale) = match is_ray_desli {
                    true => (ratio(variable.index, variable.own), ratio(index, variable.index)),
                    false => (ratio(index, own), ratio(own, variable.own)),
                };
                fields.extend([
                    ("pure_efficiency_change", variable.own),
                    ("technical_change", technical),
                    ("scale_efficiency_change", scale),
                ]);
            }
        }
        check_numbers(entry, &fields, 0.0, error.max(tally.worst))
    }

    /// From the distances whose names start with `prefix`, which are under `rts`.
    fn ratios(
        &self,
        pair: [usize; 2],
        entry: &mut Entry,
        (prefix, rts): (&str, Rts),
        has_index: bool,
        tally: &mut Tally,
    ) -> Result<Ratios, String> {
        // The later row's efficiency over the earlier row's, each against the technology given for it.
        let mut change = |technologies: [(&str, &Pool); 2]| -> Result<Option<f64>, String> {
            let mut efficiencies = [None; 2];
            for (at, (technology, pool)) in technologies.into_iter().enumerate() {
                let name = format!("{prefix}{}_in_{technology}", ["earlier", "later"][at]);
                let distance = entry.take_distance(&name)?;
                let claim = Claim { rts, ..self.case.claim(pair[at], pool, self.statistics, &distance) };
                efficiencies[at] = self.case.efficiency(&name, claim, &mut tally.worst)?.filter(|&it| it > 0.0);
                tally.has_infeasible |= distance.status == Status::Infeasible;
            }
            Ok(ratio(efficiencies[1], efficiencies[0]))
        };
        let (earlier, later) = (("earlier", self.technologies[0]), ("later", self.technologies[1]));
        let own = change([earlier, later])?;
        let index = match self.shared {
            _ if !has_index => None,
            Some(pool) => change([("pool", pool); 2])?,
            None => own.zip(change([later, earlier])?).map(|(own, crossed)| (own * crossed).sqrt()),
        };
        Ok(Ratios { own, index })
    }
}
