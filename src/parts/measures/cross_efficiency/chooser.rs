//! The weights that a unit rates the others with, where several give it its radial score.
//!
//! It takes those that are the best, or the worst, for the others (Doyle and Green 1994). Where those tie too, as they
//! can in data of small whole numbers, it takes the ones with the least Σ ∛(k + 1)·πₖ·meanₖ over the columns k = 1, 2, …
//! The cube roots only make that least point unique, so that no solver, procedure or order of rows changes a rating.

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
        // A unit that is alone has nobody to choose for.
        let tied: Vec<(usize, u32, &Vec<f64>)> = (optima.iter().enumerate())
            .filter_map(|(index, (unit, optimum))| {
                Some((index, *unit, optimum.ties.as_ref().filter(|_| self.data.len() > 1)?))
            })
            .collect();
        let goals: Vec<SecondaryGoal> = tied.iter().map(|&(_, unit, ties)| self.goal_for_others(unit, ties)).collect();

        // Each unit that is still undecided, with the sets of weights to try for it, the narrowest last.
        let mut open: Vec<(usize, u32, Vec<Vec<f64>>)> = Vec::new();
        for (&(index, unit, first_ties), best) in tied.iter().zip(maximise_secondary(run, stack, &goals)?) {
            let Ok(Optimum { weights, ties, .. }) = best else {
                open.push((index, unit, vec![first_ties.clone()]));
                continue;
            };
            // Where the others make nothing, the weights that suit them can leave the unit itself unweighed.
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

    /// The secondary goal, on the mean of the other units.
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

    fn min_weight_sum_goal(&self, unit: u32, rays: Vec<f64>) -> SecondaryGoal {
        let own = self.model.radial(self.data.point(unit));
        let mean_size = |total: &f64| if *total == 0.0 { 1.0 } else { total.abs() / self.data.len() as f64 };
        let mut numerator: Vec<f64> =
            self.total.iter().zip(2..).map(|(total, root)| -f64::from(root).cbrt() * mean_size(total)).collect();
        // The intercept follows from the weights and the radial score.
        numerator.resize(own.numerator.len(), 0.0);
        SecondaryGoal { unit, ratio: Ratio { numerator, ..own }, rays }
    }
}
