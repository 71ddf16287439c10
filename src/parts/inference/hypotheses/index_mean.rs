//! An interval for the mean of the logarithm of the Malmquist index (Kneip, Simar and Wilson 2021).
//!
//! The index is under constant returns, but the technology need not be, so the rate is that of variable returns. The same
//! interval fails for the index's parts, which therefore have none.

use serde::Serialize;

use super::jackknife::{CorrectedMean, Jackknife};
use super::mean::{self, Mean};
use super::options::TestSettings;
use super::{Line, Pool, Test, not_made, require_units, verdicts};
use crate::dea::Rts;
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::panel::{Pairs, match_units};
use crate::parts::declare::Sentence;
use crate::parts::decomposition::Ratios;
use crate::parts::evidence::{FinishedJob, ResultTable};
use crate::parts::exhibit::Finding;
use crate::parts::inference::pseudo_sample::own_distances;
use crate::parts::inference::subsets::Subsets;
use crate::parts::inference::{rate, replications};
use crate::parts::measure::Effort;
use crate::parts::observations::Observations;
use crate::parts::technology::{Assumptions, Sample};
use crate::problem::{Problem, Warning};
use crate::wording::numbers::{Style, change, coverage, part_of};
use crate::wording::{examples, shortened};

pub fn method() -> Sentence {
    const KNEIP: &str = "Kneip, A., Simar, L., & Wilson, P. W. (2021). Inference in dynamic, nonparametric models of \
         production: Central limit theorems for Malmquist indices. Econometric Theory, 37(3), 537–572.";
    Sentence::new(
        "The mean logarithm of each period's indices was corrected for bias by a jackknife of {test_settings.halvings} \
         random halvings, with seed {test_settings.seed}, and given an interval at α = {test_settings.alpha}",
        &[KNEIP],
    )
}

pub struct IndexMean {
    settings: TestSettings,
    pairs: Pairs,
}

/// The figures in logarithms, and then the corrected mean and its interval as indices.
#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    logarithms: mean::Row,
    index: f64,
    index_low: f64,
    index_high: f64,
}

impl IndexMean {
    pub fn new(settings: TestSettings) -> Self {
        Self { settings, pairs: Vec::new() }
    }
}

impl Test for IndexMean {
    type Row = Row;

    const NAME: &'static str = Mean::NAME;
    const NOUN: &'static str = Mean::NOUN;

    fn prepare(&mut self, observations: &Observations) -> Result<(), Problem> {
        self.pairs = match_units(observations)?;
        Ok(())
    }

    fn effort(&self, units: usize) -> Effort {
        Jackknife::effort(self.settings.halvings, units)
    }

    fn run(&self, assessor: &Assessor, pool: &Pool, _: &mut Vec<Warning>) -> Result<Vec<Row>, Problem> {
        let Some(before) = pool.period.and_then(|period| period.checked_sub(1)) else { return Ok(Vec::new()) };
        let assumptions = Assumptions { rts: Rts::Crs, ..assessor.assumptions.clone() };
        let assessor = &Assessor { assumptions: &assumptions, ..*assessor };
        let earlier = assessor.envelope(assessor.observations.periods[before].rows.clone())?;
        let later = assessor.envelope(pool.rows.to_vec())?;
        let scored = [own_distances(assessor, &earlier)?.0, own_distances(assessor, &later)?.0];
        let step = Step::new(assessor, [&earlier.sample, &later.sample], &self.pairs[before], &scored);

        let TestSettings { halvings, seed, alpha, .. } = self.settings;
        assessor.run.begin_phase2_step(Self::NAME, 1 + halvings);
        let everyone = Vec::from_iter(0..step.members.len() as u32);
        let values = replications::all(assessor, 1, |within, _| step.logarithms(within, &everyone))?.concat();
        require_units(values.iter().filter(|value| !value.is_nan()).count())?;
        let jackknife = Jackknife { halvings, seed, exponent: rate::exponent(Rts::Vrs, assumptions.roles.len()) };
        let biases = jackknife.biases(assessor, &values, |within, half| step.logarithms(within, half))?;
        let found = CorrectedMean::new(&values, &biases, jackknife.exponent);
        require_units(found.units)?;
        if found.plain_sd <= tolerance::ZERO {
            return Err(not_made("Every unit has the same index, so there is no spread to measure its error by."));
        }
        let logarithms = mean::Row::new(None, &found, found.plain_sd, alpha);
        let [index, index_low, index_high] = [logarithms.corrected, logarithms.low, logarithms.high].map(f64::exp);
        Ok(vec![Row { logarithms, index, index_low, index_high }])
    }
}

/// Two periods. Each array has the earlier and then the later.
struct Step<'a> {
    samples: [&'a Sample; 2],
    subsets: [Subsets<'a>; 2],
    /// What a halving deals out: a unit's two rows together, or one row that has no index.
    members: Vec<[Option<u32>; 2]>,
}

impl<'a> Step<'a> {
    /// `scored` has each period's units that have a distance from its own frontier.
    fn new(assessor: &Assessor, samples: [&'a Sample; 2], pairs: &[(u32, u32)], scored: &[Vec<u32>; 2]) -> Self {
        let mut is_paired = samples.map(|sample| vec![false; sample.rows.len()]);
        let mut members = Vec::new();
        for &(earlier, later) in pairs {
            if scored[0].binary_search(&earlier).is_ok() && scored[1].binary_search(&later).is_ok() {
                members.push([Some(earlier), Some(later)]);
                is_paired[0][earlier as usize] = true;
                is_paired[1][later as usize] = true;
            }
        }
        let alone = |period: usize| (0..).zip(&is_paired[period]).filter(|(_, is_paired)| !**is_paired);
        members.extend(alone(0).map(|(unit, _)| [Some(unit), None]));
        members.extend(alone(1).map(|(unit, _)| [None, Some(unit)]));
        Self { samples, subsets: samples.map(|sample| Subsets::new(assessor, sample)), members }
    }

    /// The logarithm of each chosen member's index, against the two frontiers that the chosen ones span. NaN is none.
    fn logarithms(&self, assessor: &Assessor, chosen: &[u32]) -> Result<Vec<f64>, Problem> {
        let members = || chosen.iter().map(|&member| self.members[member as usize]);
        let ascending = |units: &mut dyn Iterator<Item = u32>| {
            let mut units: Vec<u32> = units.collect();
            units.sort_unstable();
            units
        };
        let spanning = [0, 1].map(|period| ascending(&mut members().filter_map(|member| member[period])));
        let paired = [0, 1].map(|at| ascending(&mut members().filter_map(|member| member[1 - at].and(member[at]))));
        let against_both = |period: usize| -> Result<[Vec<f64>; 2], Problem> {
            let scored = self.subsets[period].prepare(assessor, self.samples[period], &paired[period]);
            let against = |other: usize| self.subsets[other].distances(assessor, &scored, &spanning[other]);
            Ok([against(0)?, against(1)?])
        };
        let [before, after] = [against_both(0)?, against_both(1)?];
        let logarithm = |[earlier, later]: [Option<u32>; 2]| {
            let was = paired[0].binary_search(&earlier?).ok()?;
            let is = paired[1].binary_search(&later?).ok()?;
            let ratios =
                Ratios { own: Some(before[0][was] / after[1][is]), crossed: Some(before[1][was] / after[0][is]) };
            ratios.index().map(f64::ln)
        };
        Ok(members().map(|member| logarithm(member).unwrap_or(f64::NAN)).collect())
    }
}

/// `logarithms` are the columns that the table shares with that of a mean efficiency.
pub fn table(job: &FinishedJob, logarithms: &[(&str, &str, Style)]) -> Result<ResultTable<'static>, Problem> {
    let indices = [
        ("index", "Index", Style::Ratio),
        ("index_low", "Index, low", Style::Ratio),
        ("index_high", "Index, high", Style::Ratio),
    ];
    let title = "Mean productivity change, corrected for bias".into();
    let note = "Each row is the change up to that period. The last three columns give the corrected mean and its interval as \
        indices, and the figures before them are of logarithms.";
    Ok(verdicts::table(job, Mean::NAME, title, &[logarithms, &indices].concat())?.with_note(note))
}

pub fn finding(job: &FinishedJob, lines: &[Line<mean::Row>]) -> Finding {
    let level = coverage(verdicts::alpha(job));
    let label = |line: &Line<mean::Row>| shortened(line.period.as_deref().unwrap_or_default());
    let answer = match lines {
        [only @ Line { row, .. }] => {
            let [middle, low, high] = [row.corrected, row.low, row.high].map(|log| change(log.exp_m1()));
            format!(
                "Corrected for bias, mean productivity changed by {middle} in the step to {}, with a {level} interval from \
                 {low} to {high}.",
                label(only)
            )
        }
        _ if lines.iter().all(|line| line.row.low <= 0.0 && 0.0 <= line.row.high) => {
            format!("Mean productivity shows no clear change in any of the {} tested steps.", lines.len())
        }
        _ => {
            let steps = |is_clear: fn(&mean::Row) -> bool| {
                let labels: Vec<String> = lines.iter().filter(|line| is_clear(&line.row)).map(label).collect();
                let is_mixed = (1..lines.len()).contains(&labels.len());
                let which = if is_mixed { format!(", to {}", examples(&labels, labels.len())) } else { String::new() };
                part_of(labels.len(), lines.len(), "tested step") + &which
            };
            let (grew, fell) = (steps(|row| row.low > 0.0), steps(|row| row.high < 0.0));
            format!("Mean productivity clearly grew in {grew}, and clearly fell in {fell}.")
        }
    };
    let reading = format!(
        "A change is clear where its {level} interval lies wholly on one side of zero. Where it does not, the data leaves open whether \
         productivity moved."
    );
    Finding::saying([Some(answer), Some(reading)])
}
