//! The bootstrap of the radial Malmquist index (Simar and Wilson 1999).
//!
//! A unit's two distances are drawn together, since who is efficient in one period tends to be so in the next. The parts
//! that rest on variable returns come from the same draws, applied to the distances under variable returns.

use std::array;

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::draws::BUDGET;
use super::options::of_an_index;
use super::{Bootstrap, SETTINGS, index_exhibits};
use crate::dea::{Extra, Rts, Score};
use crate::parts::assessor::Assessor;
use crate::parts::declare::{Field, FieldKind, Sentence, Settings};
use crate::parts::decomposition::{Ratios, Transition};
use crate::parts::envelope::Envelope;
use crate::parts::evidence::quantiles::{mean, variance};
use crate::parts::inference::posed::PosedUnits;
use crate::parts::inference::pseudo_sample::Estimates;
use crate::parts::measure::Effort;
use crate::parts::model::index_of;
use crate::parts::part::Part;
use crate::parts::supplement::ChangeSupplement;
use crate::problem::{Problem, Warning};

/// The index and its four parts.
const VALUES: usize = 5;
/// Two units always lie on a line, so their covariance says nothing.
const MIN_PAIRS: usize = 3;

const fn end(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::new(name, label, FieldKind::Index, help).never_averaged()
}

const LOW: &str = "The lower end of that value's confidence interval.";
const HIGH: &str = "The upper end of that value's confidence interval.";

/// In the order of [`Transition::values_of`].
pub const FIELDS: &[Field] = &[
    end("score_low", "Index, low", "The lower end of the index's confidence interval."),
    end("score_high", "Index, high", "The upper end of the index's confidence interval."),
    end("efficiency_change_low", "Efficiency change, low", LOW),
    end("efficiency_change_high", "Efficiency change, high", HIGH),
    end("technical_change_low", "Technical change, low", LOW),
    end("technical_change_high", "Technical change, high", HIGH),
    end("pure_efficiency_change_low", "Pure efficiency change, low", LOW),
    end("pure_efficiency_change_high", "Pure efficiency change, high", HIGH),
    end("scale_efficiency_change_low", "Scale efficiency change, low", LOW),
    end("scale_efficiency_change_high", "Scale efficiency change, high", HIGH),
];

pub fn declare() -> Part {
    const SIMAR: &str = "Simar, L., & Wilson, P. W. (1999). Estimating and bootstrapping Malmquist indices. European Journal \
         of Operational Research, 115(3), 459–471.";
    let method = [
        Sentence::new(
            "Confidence intervals at α = {bootstrap.alpha} for each index and its parts came from \
             {bootstrap.replications} replications of the bivariate smoothed bootstrap, with seed {bootstrap.seed}",
            &[SIMAR],
        ),
        Sentence::new(
            "As the software's own extension, the parts under variable returns applied the same draws to the distances \
             under variable returns",
            &[],
        ),
        Sentence::new(
            "In simulations with three or more inputs and outputs, such intervals cover less than their nominal level",
            &[],
        ),
    ];
    let method = method.map(|sentence| sentence.when(of_an_index())).into();
    Part { fields: FIELDS, method, exhibits: index_exhibits::declare(), ..Part::default() }
}

pub fn build(settings: &Settings) -> Option<Box<dyn ChangeSupplement>> {
    index_of(settings).and(settings.get(SETTINGS)).map(|it| Box::new(IndexBootstrap(it)) as _)
}

struct IndexBootstrap(Bootstrap);

impl ChangeSupplement for IndexBootstrap {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn extend(
        &self,
        assessor: &Assessor,
        transition: &Transition,
        changes: &mut [Score],
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Problem> {
        let quantiles = self.quantiles(assessor, transition, warnings)?;
        for (change, quantiles) in changes.iter_mut().zip(quantiles) {
            for (value, quantiles) in Transition::values_of(change).into_iter().zip(quantiles) {
                // A replicated index stands to the estimate as the estimate stands to the truth.
                let end =
                    |at: usize| Extra::from(value.zip(quantiles).map(|(it, ends)| (2.0 * it - ends[at]).max(0.0)));
                change.extras.extend([end(1), end(0)]);
            }
        }
        Ok(())
    }

    fn moves_units(&self) -> bool {
        true
    }

    fn effort(&self, units: usize) -> Effort {
        Effort { technologies: 2.0, technologies_per_thread: 2.0, ..self.0.effort(VALUES * units, 2.0) }
    }
}

/// The lower and the upper quantile of the replications of each of a change's values.
type Quantiles = [Option<[f64; 2]>; VALUES];

impl IndexBootstrap {
    /// For each pair of the transition.
    fn quantiles(
        &self,
        assessor: &Assessor,
        transition: &Transition,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Quantiles>, Problem> {
        let Transition { constant, variable, pairs, decomposition } = *transition;
        let constant = Periods::new(assessor, constant, Rts::Crs)?;
        let variable = Periods::new(assessor, variable, Rts::Vrs)?;
        let has_distances = |pair| constant.distances(pair).and(variable.distances(pair)).is_some();
        let (places, usable): (Vec<usize>, Vec<(u32, u32)>) =
            pairs.iter().copied().enumerate().filter(|&(_, pair)| has_distances(pair)).unzip();
        let mut found = vec![[None; VALUES]; pairs.len()];
        let kernels = [&constant, &variable].map(|periods| Kernel::new(periods, &usable));
        if usable.len() < MIN_PAIRS || kernels[0].is_flat() {
            warnings.extend((!pairs.is_empty()).then(nothing_to_resample));
            return Ok(found);
        }
        let slots = Slots::new(&constant, &usable);
        let block_size = self.0.block_size(BUDGET / VALUES);
        assessor.run.begin_phase2_step("bootstrap", self.0.replications * usable.len().div_ceil(block_size));
        for (places, block) in places.chunks(block_size).zip(usable.chunks(block_size)) {
            let (earlier, later): (Vec<u32>, Vec<u32>) = block.iter().copied().unzip();
            let posed = [&constant, &variable].map(|periods| periods.pose(assessor, [&earlier, &later]));
            let replicate = |within: &Assessor, random: &mut Pcg64Mcg| {
                let picks: Vec<Pick> = (0..slots.count).map(|_| Pick::new(usable.len(), random)).collect();
                let [crs, vrs] = kernels.each_ref().map(|kernel| kernel.smooth(&picks));
                let crs = constant.replicate(within, &posed[0], &slots, &crs, true)?;
                let vrs = variable.replicate(within, &posed[1], &slots, &vrs, decomposition.crosses_under_vrs())?;
                let values = crs.into_iter().zip(vrs).flat_map(|(crs, vrs)| decomposition.split(crs, vrs));
                Ok(values.map(|value| value.unwrap_or(f64::NAN)).collect())
            };
            let mut draws = self.0.gather(assessor, VALUES * block.len(), 0..self.0.replications as u64, replicate)?;
            for (&place, draws) in places.iter().zip(draws.chunks_mut(VALUES)) {
                // A part that rests on variable returns has no spread if every unit is efficient under them.
                let is_degenerate = |value: usize| value == Transition::PURE_CHANGE && kernels[1].is_flat();
                found[place] = array::from_fn(|at| draws[at].interval(self.0.alpha).filter(|_| !is_degenerate(at)));
            }
        }
        Ok(found)
    }
}

/// The earlier and the later period, under one of the returns to scale.
struct Periods {
    estimates: [Estimates; 2],
    rts: Rts,
}

impl Periods {
    fn new(assessor: &Assessor, [earlier, later]: [&Envelope; 2], rts: Rts) -> Result<Self, Problem> {
        Ok(Self { estimates: [Estimates::new(assessor, earlier)?, Estimates::new(assessor, later)?], rts })
    }

    /// A unit's distance from its own period's frontier, in each of the two.
    fn distances(&self, (earlier, later): (u32, u32)) -> Option<[f64; 2]> {
        Some([self.estimates[0].distance_of(earlier)?, self.estimates[1].distance_of(later)?])
    }

    fn pose<'a>(&'a self, assessor: &Assessor<'a>, units: [&'a [u32]; 2]) -> [PosedUnits<'a>; 2] {
        [0, 1].map(|period| self.estimates[period].pose(assessor, units[period]))
    }

    /// The real rows' ratios against the two samples that `drawn` makes, which has two distances for each slot.
    fn replicate(
        &self,
        assessor: &Assessor,
        [earlier, later]: &[PosedUnits; 2],
        slots: &Slots,
        drawn: &[[f64; 2]],
        is_crossed: bool,
    ) -> Result<Vec<Ratios>, Problem> {
        let reference = |period: usize| {
            let estimates = &self.estimates[period];
            let of_unit = |&unit: &u32| drawn[slots.by_unit[period][unit as usize]][period];
            let drawn: Vec<f64> = estimates.units.iter().map(of_unit).collect();
            estimates.pseudo_sample(assessor, &drawn).reference(assessor, self.rts)
        };
        let (first, second) = (reference(0)?, reference(1)?);
        // An efficiency is the reciprocal of a distance, so the later over the earlier is δ before over δ after.
        let ratios = |of_earlier, of_later| -> Result<Vec<Option<f64>>, Problem> {
            let both = earlier.distances(assessor, of_earlier)?.into_iter().zip(later.distances(assessor, of_later)?);
            Ok(both.map(|(before, after)| Some(before / after).filter(|ratio| ratio.is_finite())).collect())
        };
        let own = ratios(&first, &second)?;
        let crossed = if is_crossed { ratios(&second, &first)? } else { vec![None; own.len()] };
        Ok(own.into_iter().zip(crossed).map(|(own, crossed)| Ratios { own, crossed }).collect())
    }
}

/// Which draw each row gets. A unit's two rows share one, and a row with no partner has one to itself.
struct Slots {
    by_unit: [Vec<usize>; 2],
    count: usize,
}

impl Slots {
    fn new(periods: &Periods, pairs: &[(u32, u32)]) -> Self {
        let mut by_unit = periods.estimates.each_ref().map(|estimates| vec![usize::MAX; estimates.sample.rows.len()]);
        for (slot, &(earlier, later)) in pairs.iter().enumerate() {
            by_unit[0][earlier as usize] = slot;
            by_unit[1][later as usize] = slot;
        }
        let mut count = pairs.len();
        for slot in by_unit.iter_mut().flatten().filter(|slot| **slot == usize::MAX) {
            *slot = count;
            count += 1;
        }
        Self { by_unit, count }
    }
}

/// The random part of one draw: a pair of distances, a sign for each, and two standard normal variables.
struct Pick {
    pair: usize,
    signs: [f64; 2],
    noise: [f64; 2],
}

impl Pick {
    fn new(pairs: usize, random: &mut Pcg64Mcg) -> Self {
        Self {
            pair: random.random_range(0..pairs),
            signs: array::from_fn(|_| if random.random() { 1.0 } else { -1.0 }),
            noise: array::from_fn(|_| random.sample(StandardNormal)),
        }
    }
}

/// A normal kernel estimate of the pairs' joint density, reflected about one on each axis.
struct Kernel {
    pairs: Vec<[f64; 2]>,
    /// L, with L·Lᵀ the pairs' covariance.
    cholesky: [[f64; 2]; 2],
    bandwidth: f64,
}

impl Kernel {
    fn new(periods: &Periods, pairs: &[(u32, u32)]) -> Self {
        let pairs: Vec<[f64; 2]> = pairs.iter().filter_map(|&pair| periods.distances(pair)).collect();
        let count = pairs.len() as f64;
        let sides = [0, 1].map(|period| pairs.iter().map(|pair| pair[period]).collect::<Vec<f64>>());
        let centre = sides.each_ref().map(|side| mean(side, false));
        let products = pairs.iter().map(|pair| (pair[0] - centre[0]) * (pair[1] - centre[1]));
        let covariance = products.sum::<f64>() / (count - 1.0);
        let first = variance(&sides[0]).sqrt();
        let shared = if first > 0.0 { covariance / first } else { 0.0 };
        let rest = (variance(&sides[1]) - shared * shared).max(0.0).sqrt();
        Self { pairs, cholesky: [[first, 0.0], [shared, rest]], bandwidth: (4.0 / (5.0 * count)).powf(1.0 / 6.0) }
    }

    /// Whether every unit is efficient in both periods.
    fn is_flat(&self) -> bool {
        self.pairs.iter().all(|pair| *pair == [1.0; 2])
    }

    /// δ* = 1 + | v̄ + (v + h·e − v̄)/√(1 + h²) − 1 |, for the reflected pair v and its noise e.
    fn smooth(&self, picks: &[Pick]) -> Vec<[f64; 2]> {
        let reflected = |pick: &Pick, period: usize| 1.0 + pick.signs[period] * (self.pairs[pick.pair][period] - 1.0);
        let centre = [0, 1].map(|at| picks.iter().map(|pick| reflected(pick, at)).sum::<f64>() / picks.len() as f64);
        let shrink = (1.0 + self.bandwidth.powi(2)).sqrt().recip();
        let smoothed = |pick: &Pick, period: usize| {
            let [first, second] = self.cholesky[period];
            let noise = pick.signs[period] * (first * pick.noise[0] + second * pick.noise[1]);
            let spread = reflected(pick, period) + self.bandwidth * noise - centre[period];
            1.0 + (centre[period] + shrink * spread - 1.0).abs()
        };
        picks.iter().map(|pick| [0, 1].map(|period| smoothed(pick, period))).collect()
    }
}

fn nothing_to_resample() -> Warning {
    let message = "The indices have no intervals. That takes at least three units with a score in both periods, and some \
        inefficiency among them to resample. Use more units or fewer columns.";
    Warning::new("bootstrap_degenerate", message)
}
