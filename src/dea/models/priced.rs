//! Cost and revenue efficiency (Farrell 1957; Färe, Grosskopf and Lovell 1985): the cheapest inputs
//! that make a unit's outputs, or the most valuable outputs that its inputs make, at its own prices.

use super::radial::Radial;
use super::{Analysis, with_extras};
use crate::dea::scoring::{Emit, Grade, Measure, Scorer};
use crate::dea::{Halt, Model, Orientation, Score};
use crate::lp::{Lp, Row, Solution, dot};

pub const FIELDS: [&str; 2] = ["technical_efficiency", "allocative_efficiency"];

struct Priced<'a> {
    orientation: Orientation,
    /// The columns that `prices` has one of for each unit.
    columns: Vec<usize>,
    prices: &'a [f64],
    fixed: &'a [bool],
}

pub fn score(analysis: &Analysis, scorer: Scorer, prices: &[f64], emit: Emit) -> Result<(), Halt> {
    let orientation = if analysis.model == Model::Cost { Orientation::Input } else { Orientation::Output };
    let (data, units, fixed) = (scorer.data, scorer.data.all(), &analysis.fixed[..]);
    let technical = Scorer { is_full: false, ..scorer }.scores(&Radial::new(orientation, data, fixed), &units)?;

    scorer.run.begin_phase2_step("scoring", units.len());
    let columns = (0..data.dimension()).filter(|&column| orientation.moves(data.roles[column])).collect();
    let emit = |scores| {
        emit(with_extras(scores, |score| {
            let technical = score.efficiency.and(technical[score.unit as usize].efficiency);
            // Only rounding can put the overall efficiency above the technical one.
            let allocative =
                score.efficiency.zip(technical).filter(|pair| pair.1 > 0.0).map(|(all, part)| (all / part).min(1.0));
            vec![technical.into(), allocative.into()]
        }));
    };
    let has_best_mix = |score: &Score| scorer.is_full && scorer.own.is_some() && score.score == Some(1.0);
    let best = scorer.score_deferring(&Priced { orientation, columns, prices, fixed }, &units, has_best_mix, &emit)?;
    scorer.run.begin_phase2_step("scoring", best.len());
    scorer.score(&AtOwnMix, &best, &emit)
}

/// The second stage of a unit whose own mix is among the best. Its class must not depend on which
/// of them the solver happened to find.
struct AtOwnMix;

impl Measure for AtOwnMix {
    const AT_FRONTIER: Option<Grade> = Some(Grade::BEST);

    fn pose(&self, _: u32, lp: &mut Lp) -> bool {
        lp.gain.clone_from(&lp.tie_break);
        true
    }

    fn grade(&self, _: &Lp, _: &Solution) -> Option<Grade> {
        Some(Grade::BEST)
    }
}

impl Measure for Priced<'_> {
    const AT_FRONTIER: Option<Grade> = None;

    fn pose(&self, unit: u32, lp: &mut Lp) -> bool {
        let prices = &self.prices[unit as usize * self.columns.len()..];
        for (&column, &price) in self.columns.iter().zip(prices).filter(|&(&column, _)| !self.fixed[column]) {
            (lp.gain[column], lp.rows[column]) = (price, Row::Free);
        }
        dot(&lp.gain, &lp.unit) != 0.0
    }

    fn grade(&self, lp: &Lp, solution: &Solution) -> Option<Grade> {
        let (own, best) = (dot(&lp.gain, &lp.unit).abs(), dot(&lp.gain, &solution.reached).abs());
        let efficiency = if self.orientation == Orientation::Input { best / own } else { own / best };
        efficiency.is_finite().then(|| Grade::ratio(efficiency, efficiency))
    }
}
