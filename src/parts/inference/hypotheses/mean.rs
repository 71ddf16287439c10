//! An interval for the mean efficiency (Kneip, Simar and Wilson 2015), with the variance of Simar, Zelenyuk and Zhao (2023).
//!
//! The authors centre the interval on the mean of the first k units. This takes all, so that their order does not matter.

use serde::{Deserialize, Serialize};

use super::index_mean::{self, IndexMean};
use super::jackknife::{CorrectedMean, Jackknife};
use super::options::{TestName, TestSettings};
use super::{Line, Pool, Test, made_or_warned, on_each_pool, require_inefficiency, verdicts};
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::Groups;
use crate::parts::declare::{Ability, Sentence, When};
use crate::parts::decomposition::DECOMPOSITION;
use crate::parts::evidence::{FinishedJob, ResultTable};
use crate::parts::exhibit::Finding;
use crate::parts::inference::pseudo_sample::own_distances;
use crate::parts::inference::subsets::Subsets;
use crate::parts::inference::{Declaration, Inference, rate};
use crate::parts::measure::Effort;
use crate::parts::model::index_of;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::{Problem, Warning};
use crate::wording::numbers::{Style, coverage, ratio};
use crate::wording::quoted;

pub const MEAN: Declaration =
    Declaration { name: Mean::NAME, declare, is_asked_for: |it| TestName::Mean.is_asked_for().holds(it), build };

pub const KNEIP_2015: &str = "Kneip, A., Simar, L., & Wilson, P. W. (2015). When bias kills the variance: Central limit theorems \
     for DEA and FDH efficiency scores. Econometric Theory, 31(2), 394–422.";

fn declare() -> Part {
    const ZHAO: &str = "Simar, L., Zelenyuk, V., & Zhao, S. (2023). Further improvements of finite sample approximation of \
         central limit theorems for envelopment estimators. Journal of Productivity Analysis, 59(2), 189–194.";
    let test = TestName::Mean;
    let is_index = || When::ModelHas(Ability::Change);
    let method = [
        Sentence::new(
            "The mean efficiency was corrected for bias by a jackknife of {test_settings.halvings} random halvings, with \
             seed {test_settings.seed}, and given an interval at α = {test_settings.alpha}",
            &[KNEIP_2015, ZHAO],
        )
        .when(!is_index()),
        index_mean::method().when(is_index()),
        Sentence::new("By the software's own choice, that interval was centred on all the units and not on a subset", &[]),
    ];
    Part {
        conflicts: vec![
            test.conflict_with(
                When::all([!When::ModelHas(Ability::Radial), !is_index()]),
                "The test `mean` needs the rate and the limit law of the scores, which are known for `model: radial`.",
            ),
            test.conflict_with(
                When::all([is_index(), !DECOMPOSITION.is_set()]),
                "An index has the test `mean` only with `model: malmquist`, `measure: radial` and `pool: own`.",
            ),
        ],
        method: method.map(|sentence| sentence.when(test.is_asked_for())).into(),
        exhibits: verdicts::exhibits(test, Mean::NAME, "The mean and its interval", |job, _| table(job), finding),
        ..Part::default()
    }
}

fn build(setup: &mut Setup) -> Result<Box<dyn Inference>, Problem> {
    let settings = TestSettings::of(&setup.settings);
    if index_of(&setup.settings).is_some() {
        return Ok(on_each_pool(setup, IndexMean::new(settings)));
    }
    let groups = Groups::of_job(setup)?;
    Ok(on_each_pool(setup, Mean { settings, groups }))
}

pub struct Mean {
    settings: TestSettings,
    groups: Option<Groups>,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    /// `None` for all the units of the pool.
    pub group: Option<String>,
    pub units: usize,
    pub mean: f64,
    pub bias: f64,
    pub corrected: f64,
    pub sd: f64,
    pub low: f64,
    pub high: f64,
}

impl Row {
    pub fn new(group: Option<&str>, found: &CorrectedMean, sd: f64, alpha: f64) -> Self {
        let CorrectedMean { units, mean, bias, .. } = *found;
        let [low, high] = found.interval(sd, alpha);
        Self { group: group.map(Into::into), units, mean, bias, corrected: found.corrected(), sd, low, high }
    }
}

impl Test for Mean {
    type Row = Row;

    const NAME: &'static str = "test_mean";
    const NOUN: &'static str = "interval for the mean";

    fn effort(&self, units: usize) -> Effort {
        let once = Jackknife::effort(self.settings.halvings, units);
        Effort { passes: once.passes * if self.groups.is_some() { 2.0 } else { 1.0 }, ..once }
    }

    fn run(&self, assessor: &Assessor, pool: &Pool, warnings: &mut Vec<Warning>) -> Result<Vec<Row>, Problem> {
        let row = |group, rows: &[u32]| own_frontier_row(assessor, Self::NAME, &self.settings, group, rows);
        let mut rows = vec![row(None, pool.rows)?];
        for (label, members) in self.groups.iter().flat_map(|groups| groups.split(pool.rows)) {
            let explain = |reason: &str| {
                let message = format!("Group {} has no interval for its mean. {reason}", quoted(label));
                Warning::new("test_mean_not_made", message)
            };
            rows.extend(made_or_warned(row(Some(label), &members), warnings, explain)?);
        }
        if rows.iter().any(|row| row.low <= 0.0 || row.high > 1.0) {
            let message = "An interval for the mean reaches outside the efficiencies that are possible, from 0 to 1. There \
                are too few units for so many columns, so do not rely on it.";
            warnings.push(Warning::new("mean_out_of_range", message));
        }
        Ok(rows)
    }
}

/// The mean efficiency of some rows on their own frontier. Its work is reported under `step`.
pub fn own_frontier_row(
    assessor: &Assessor,
    step: &str,
    settings: &TestSettings,
    group: Option<&str>,
    rows: &[u32],
) -> Result<Row, Problem> {
    let envelope = assessor.envelope(rows.to_vec())?;
    let (units, distances) = own_distances(assessor, &envelope)?;
    require_inefficiency(&distances)?;
    let mut efficiencies = vec![f64::NAN; rows.len()];
    units.into_iter().zip(distances).for_each(|(unit, distance)| efficiencies[unit as usize] = 1.0 / distance);

    let subsets = Subsets::new(assessor, &envelope.sample);
    let jackknife =
        Jackknife { halvings: settings.halvings, seed: settings.seed, exponent: rate::exponent_of(assessor) };
    assessor.run.begin_phase2_step(step, settings.halvings);
    let biases = jackknife.biases(assessor, &efficiencies, |within, half| {
        subsets.own_efficiencies(within, half, |unit| !efficiencies[unit as usize].is_nan())
    })?;
    let found = CorrectedMean::new(&efficiencies, &biases, jackknife.exponent);
    Ok(Row::new(group, &found, found.corrected_sd, settings.alpha))
}

/// A group's row in this pool, if the job has made the test `mean` already.
pub fn known_row(assessor: &Assessor, pool: &Pool, group: &str) -> Option<Row> {
    let period = pool.period.map(|index| assessor.observations.periods[index].label.as_str());
    let lines = pool.earlier.conclusions.get(Mean::NAME)?.as_array()?;
    Row::deserialize(lines.iter().find(|line| line["period"].as_str() == period && line["group"] == group)?).ok()
}

fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let level = coverage(verdicts::alpha(job));
    let (low, high) = (format!("{level} low"), format!("{level} high"));
    let columns = [
        ("group", "Group", Style::Word),
        ("units", "Units", Style::Number),
        ("mean", "Mean", Style::Ratio),
        ("bias", "Bias", Style::Ratio),
        ("corrected", "Corrected", Style::Ratio),
        ("sd", "Standard deviation", Style::Ratio),
        ("low", &low, Style::Ratio),
        ("high", &high, Style::Ratio),
    ];
    if index_of(&job.settings).is_some() {
        return index_mean::table(job, &columns[1..]);
    }
    let table = verdicts::table(job, Mean::NAME, "Mean efficiency, corrected for bias".into(), &columns)?;
    let has_groups = table.columns.iter().any(|column| column.name == "group");
    let note = "A row with a group is against that group's own frontier, and one with none is of all the units.";
    Ok(table.with_note(if has_groups { note } else { "" }))
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let mut lines: Vec<Line<Row>> = verdicts::lines(job, Mean::NAME)?;
    if lines.is_empty() {
        return Ok(verdicts::not_made(Mean::NOUN));
    }
    if index_of(&job.settings).is_some() {
        return Ok(Some(index_mean::finding(job, &lines).with_tables(&[Mean::NAME])));
    }
    lines.retain(|line| line.row.group.is_none());
    lines.sort_by(|one, other| one.row.corrected.total_cmp(&other.row.corrected));
    let level = coverage(verdicts::alpha(job));
    let place = |line: &Line<Row>| verdicts::in_period(&line.period);
    let ends = |row: &Row| format!("{} to {}", ratio(row.low), ratio(row.high));
    let (answer, reading) = match &lines[..] {
        [least, .., most] => (
            format!(
                "Corrected for bias, the mean efficiency runs from {}{} to {}{}.",
                ratio(least.row.corrected),
                place(least),
                ratio(most.row.corrected),
                place(most)
            ),
            format!(
                "Their {level} intervals are {} and {}, each against its own period's frontier.",
                ends(&least.row),
                ends(&most.row)
            ),
        ),
        [only] => (
            format!(
                "Corrected for bias, the mean efficiency{} is {}, with a {level} interval from {}.",
                place(only),
                ratio(only.row.corrected),
                ends(&only.row)
            ),
            format!(
                "As measured it is {}, since a sample misses some of the best practice there is.",
                ratio(only.row.mean)
            ),
        ),
        [] => unreachable!("a group has a line only beside that of its pool"),
    };
    let caveat = "In simulations such intervals could hold the true mean less often than they claim, and with five columns \
        were wider than need be. They also rest on the returns to scale that were assumed.";
    let next = verdicts::with_scale_test(job);
    Ok(Some(Finding::saying([answer, reading, caveat.into()].map(Some)).with_tables(&[Mean::NAME]).suggesting(next)))
}
