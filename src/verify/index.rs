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
use super::spec::{Decomposition, Pooling, Rts, Side};

const PERIODS: [&str; 2] = ["earlier", "later"];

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

impl Tally {
    /// Judges one distance, and gives its efficiency.
    fn judge(&mut self, case: Case, name: &str, claim: Claim) -> Result<Option<f64>, String> {
        self.has_infeasible |= claim.entry.status == Status::Infeasible;
        case.efficiency(name, claim, &mut self.worst)
    }

    /// Checks a result against the index and the parts that its distances give. Errors are measured against at least `size`.
    fn check(self, entry: &mut Entry, index: Option<f64>, parts: &[(&str, Option<f64>)], size: f64) -> Checked {
        let status = match index {
            Some(_) => Status::Ok,
            None if self.has_infeasible => Status::Infeasible,
            None => Status::Unbounded,
        };
        let error = same_number("score", entry.score, index, size)?;
        super::require(entry.status == status, || "its status is not the one that its distances give".into())?;
        entry.check_number("efficiency", None, 0.0)?;
        check_numbers(entry, parts, size, error.max(self.worst))
    }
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
        match self.case.spec.model.as_str() {
            "luenberger" => self.check_luenberger(pair, entry),
            "hicks_moorsteen" => self.check_hicks_moorsteen(pair, entry),
            _ => self.check_malmquist(pair, entry),
        }
    }

    /// The mean fall in the distance from each period's technology, or the fall in that from the shared one.
    fn check_luenberger(&self, pair: [usize; 2], entry: &mut Entry) -> Checked {
        let mut tally = Tally::default();
        let mut size = 0.0_f64;
        let mut distance = |at: usize, technology: &str, pool| -> Result<Option<f64>, String> {
            let name = format!("{}_in_{technology}", PERIODS[at]);
            let distance = entry.take_distance(&name)?;
            tally.judge(self.case, &name, self.case.claim(pair[at], pool, self.statistics, &distance))?;
            size = size.max(distance.score.unwrap_or(0.0).abs());
            Ok(distance.score)
        };
        let less = |one: Option<f64>, other: Option<f64>| Some(one? - other?);
        let [earlier, later] = self.technologies;
        let own = [distance(0, "earlier", earlier)?, distance(1, "later", later)?];
        let indicator = match self.shared {
            Some(pool) => less(distance(0, "pool", pool)?, distance(1, "pool", pool)?),
            None => {
                let by_earlier = less(own[0], distance(1, "earlier", earlier)?);
                let by_later = less(distance(0, "later", later)?, own[1]);
                by_earlier.zip(by_later).map(|(one, other)| 0.5 * (one + other))
            }
        };
        let catching_up = less(own[0], own[1]);
        let parts = [("efficiency_change", catching_up), ("technical_change", less(indicator, catching_up))];
        tally.check(entry, indicator, &parts, size)
    }

    /// `phi_x1_y2` is φ¹(1,2). Each φ is against the technology of its inputs' period, and each θ against that of its
    /// outputs' period.
    fn check_hicks_moorsteen(&self, pair: [usize; 2], entry: &mut Entry) -> Checked {
        let mut tally = Tally::default();
        let mut score = |side: Side, x: usize, y: usize| -> Result<Option<f64>, String> {
            let (letter, period) = if side == Side::Output { ("phi", x) } else { ("theta", y) };
            let name = format!("{letter}_x{x}_y{y}");
            let distance = entry.take_distance(&name)?;
            let rows = self.case.rows.mixed(self.case.spec, pair[x - 1], pair[y - 1]);
            let pool = self.shared.unwrap_or(self.technologies[period - 1]);
            let claim = Case { rows: &rows, ..self.case }.claim(0, pool, self.statistics, &distance);
            tally.judge(self.case, &name, Claim { measure: "radial", side, ..claim })?;
            Ok(distance.score.filter(|&score| score > 0.0))
        };
        let mut quantity_index = |side, [a, b, c, d]: [(usize, usize); 4]| -> Result<Option<f64>, String> {
            let first = ratio(score(side, a.0, a.1)?, score(side, b.0, b.1)?);
            let second = ratio(score(side, c.0, c.1)?, score(side, d.0, d.1)?);
            Ok(first.zip(second).map(|(first, second)| (first * second).sqrt()))
        };
        let outputs = quantity_index(Side::Output, [(1, 1), (1, 2), (2, 1), (2, 2)])?;
        let inputs = quantity_index(Side::Input, [(1, 1), (2, 1), (1, 2), (2, 2)])?;
        tally.check(entry, ratio(outputs, inputs), &[("output_change", outputs), ("input_change", inputs)], 0.0)
    }

    fn check_malmquist(&self, pair: [usize; 2], entry: &mut Entry) -> Checked {
        let (decomposition, mut tally) = (self.case.spec.decomposition, Tally::default());
        let rts = if decomposition.is_some() { Rts::Crs } else { self.case.spec.rts };
        let Ratios { own, index } = self.ratios(pair, entry, ("", rts), true, &mut tally)?;
        let mut fields = vec![("efficiency_change", own)];
        match decomposition {
            None => fields.push(("technical_change", ratio(index, own))),
            Some(split) => {
                let is_ray_desli = split == Decomposition::RayDesli;
                // A distance under variable returns has no part in the index, and so none in its status.
                let mut aside = Tally::default();
                let variable = self.ratios(pair, entry, ("vrs_", Rts::Vrs), is_ray_desli, &mut aside)?;
                tally.worst = tally.worst.max(aside.worst);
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
        tally.check(entry, index, &fields, 0.0)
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
                let name = format!("{prefix}{}_in_{technology}", PERIODS[at]);
                let distance = entry.take_distance(&name)?;
                let claim = Claim { rts, ..self.case.claim(pair[at], pool, self.statistics, &distance) };
                efficiencies[at] = tally.judge(self.case, &name, claim)?.filter(|&it| it > 0.0);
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
