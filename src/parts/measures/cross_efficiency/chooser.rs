//! Chooses the weights that a unit rates the others with, where several give it its radial score.
//!
//! 1. The secondary goal (Doyle and Green 1994) takes the optimal weights that are the best, or the worst, for the
//!    other units together.
//! 2. Those can tie too, as in data of small whole numbers. A last LP then minimises Σ ∛(k + 1)·πₖ·meanₖ over the
//!    columns k = 1, 2, … The cube roots serve only to make the minimum unique, so that no solver, procedure or order
//!    of rows changes a rating.

use super::{CrossEfficiency, CrossForm, CrossGoal};
use crate::dea::{Data, Halt, Run};
use crate::lp::dot;
use crate::parts::measures::multipliers::{Optimum, Ratio, SecondaryGoal, maximise_secondary};
use crate::parts::measures::network::{Factors, Stack};

pub struct Chooser<'a> {
    pub model: &'a CrossEfficiency,
    pub data: &'a Data,
    /// The sum of all the units' points.
    pub total: &'a [f64],
}

impl Chooser<'_> {
    /// The weights of each unit, scaled so that its own radial score has a denominator of one.
    pub fn choose(&self, run: &Run, stack: &Stack, optima: &[(u32, Optimum)]) -> Result<Vec<Vec<f64>>, Halt> {
        let mut chosen: Vec<Vec<f64>> = optima.iter().map(|(_, optimum)| optimum.weights.clone()).collect();
        // The units with several optimal weights, each with its index in `optima`. A lone unit has no others to choose
        // for.
        let tied: Vec<(usize, u32, &Vec<f64>)> = (optima.iter().enumerate())
            .filter_map(|(index, (unit, optimum))| {
                Some((index, *unit, optimum.ties.as_ref().filter(|_| self.data.len() > 1)?))
            })
            .collect();
        let goals: Vec<SecondaryGoal> = tied.iter().map(|&(_, unit, ties)| self.goal_for_others(unit, ties)).collect();

        // The units that may need the last LP, each with the faces of weights to try it on. They are tried from the
        // end, where the narrowest is, until one gives an optimum.
        let mut open: Vec<(usize, u32, Vec<Vec<f64>>)> = Vec::new();
        for (&(index, unit, first_ties), best) in tied.iter().zip(maximise_secondary(run, stack, &goals)?) {
            let Ok(Optimum { weights, ties, .. }) = best else {
                open.push((index, unit, vec![first_ties.clone()]));
                continue;
            };
            // Where the others make nothing, the weights that suit them can give the unit's own radial ratio a
            // denominator of zero. Such weights are not used, and the last LP may fall back on the whole of the first
            // optimal face.
            let own = dot(&weights, &self.model.radial(self.data.point(unit)).denominator);
            if own > 0.0 {
                chosen[index] = weights.iter().map(|weight| weight / own).collect();
            }
            let wider = (own <= 0.0).then(|| first_ties.clone());
            open.push((index, unit, wider.into_iter().chain(ties).collect()));
        }
        loop {
            open.retain(|(_, _, sets)| !sets.is_empty());
            if open.is_empty() {
                return Ok(chosen);
            }
            let goals: Vec<SecondaryGoal> = open
                .iter_mut()
                .filter_map(|(_, unit, sets)| Some(self.min_weight_sum_goal(*unit, sets.pop()?)))
                .collect();
            for ((index, _, sets), best) in open.iter_mut().zip(maximise_secondary(run, stack, &goals)?) {
                if let Ok(optimum) = best {
                    chosen[*index] = optimum.weights;
                    sets.clear();
                }
            }
        }
    }

    /// The secondary goal, on the mean (x̄, ȳ) of the other units. `benevolent` maximises it, and `aggressive`
    /// minimises it. In ratio form it is the radial ratio of that mean. In difference form it is u·ȳ + w − v·x̄, with
    /// the denominator of the unit's own radial ratio held at 1.
    fn goal_for_others(&self, unit: u32, ties: &[f64]) -> SecondaryGoal {
        let CrossEfficiency { network, form, goal, .. } = self.model;
        let point = self.data.point(unit);
        let others = (self.data.len() - 1) as f64;
        let mean: Vec<f64> = self.total.iter().zip(point).map(|(total, own)| (total - own) / others).collect();
        let mut ratio = self.model.radial(&mean);
        if *form == CrossForm::Difference {
            ratio.numerator = network.sum([0], &mean, Factors::NET);
            ratio.denominator = self.model.radial(point).denominator;
        }
        let ratio = if *goal == CrossGoal::Aggressive { ratio.negated() } else { ratio };
        SecondaryGoal { unit, ratio, rays: ties.to_vec() }
    }

    /// The last LP: min Σ ∛(k + 1)·πₖ·meanₖ over the face that `rays` give, with the denominator of the unit's own
    /// radial ratio held at 1. A column of zeros has 1 for its mean.
    fn min_weight_sum_goal(&self, unit: u32, rays: Vec<f64>) -> SecondaryGoal {
        let own = self.model.radial(self.data.point(unit));
        let mean_size = |total: &f64| if *total == 0.0 { 1.0 } else { total.abs() / self.data.len() as f64 };
        let mut numerator: Vec<f64> =
            self.total.iter().zip(2..).map(|(total, root)| -f64::from(root).cbrt() * mean_size(total)).collect();
        // The intercept needs no term, since the other weights and the radial score determine it.
        numerator.resize(own.numerator.len(), 0.0);
        SecondaryGoal { unit, ratio: Ratio { numerator, ..own }, rays }
    }
}
