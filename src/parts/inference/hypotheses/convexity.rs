//! The test of convexity (Kneip, Simar and Wilson 2016).
//!
//! The free disposal hull nears the true technology whether or not that is convex, and the convex hull only if it is. So
//! one part of the units is scored each way, and the two corrected means should then agree. The free disposal hull is the
//! slower to converge, and gets the larger part.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use serde_json::json;
use statrs::distribution::{ContinuousCDF, Normal};

use super::free_disposal::{MAX_RIVALS, Rivals};
use super::jackknife::Jackknife;
use super::options::{TestName, TestSettings};
use super::verdicts::{self, Verdict};
use super::{Line, Pool, Test, not_made, on_each_pool, require_inefficiency};
use crate::dea::Rts;
use crate::parts::assessor::Assessor;
use crate::parts::common::RTS;
use crate::parts::common::has_inputs;
use crate::parts::declare::{Ability, Sentence, When};
use crate::parts::evidence::quantiles::{mean, quantile, variance};
use crate::parts::evidence::{FinishedJob, ResultTable};
use crate::parts::exhibit::{Finding, Suggestion};
use crate::parts::inference::pseudo_sample::own_distances;
use crate::parts::inference::replications::{self, stream};
use crate::parts::inference::subsets::Subsets;
use crate::parts::inference::{Declaration, rate};
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::parts::technology::Assumptions;
use crate::problem::{Problem, Warning};
use crate::wording::numbers::Style;

pub const CONVEXITY: Declaration = Declaration {
    name: Convexity::NAME,
    declare,
    is_asked_for: |settings| TestName::Convexity.is_asked_for().holds(settings),
    build: |setup| Ok(on_each_pool(setup, Convexity(TestSettings::of(&setup.settings)))),
};

/// The convex part is halved too, and each half needs two units.
const MIN_PART: usize = 4;
/// With more columns than this, a mean is taken over only some of its part.
const MAX_COLUMNS_FOR_WHOLE_MEANS: usize = 3;

fn declare() -> Part {
    const KNEIP: &str = "Kneip, A., Simar, L., & Wilson, P. W. (2016). Testing hypotheses in nonparametric models of \
         production. Journal of Business & Economic Statistics, 34(3), 435–456.";
    let test = TestName::Convexity;
    let method = [
        Sentence::new(
            "Convexity was tested by comparing bias-corrected mean efficiencies under variable returns and under free \
             disposal alone, on two separate parts of the units",
            &[KNEIP],
        ),
        Sentence::new(
            "The statistic was the mean over {test_settings.splits} random splits, with seed {test_settings.seed}, and by \
             the software's own choice p was twice the median of their p-values",
            &[],
        ),
    ];
    Part {
        conflicts: vec![
            test.conflict_with(!has_inputs(), "With no inputs a score is a weighted sum, which is convex by its definition, so there is nothing to test."),
            test.conflict_with(
                !When::ModelHas(Ability::Radial),
                "The test `convexity` needs the rate and the limit law of the scores, which are known for `model: radial`.",
            ),
            test.conflict_with(
                When::Set("weight_restrictions"),
                "The test `convexity` also scores units with no weights at all, so it cannot hold `weight_restrictions`.",
            ),
        ],
        method: method.map(|sentence| sentence.when(test.is_asked_for())).into(),
        exhibits: verdicts::exhibits(test, Convexity::NAME, "Test of convexity", |job, _| table(job), finding),
        ..Part::default()
    }
}

struct Convexity(TestSettings);

#[derive(Serialize, Deserialize)]
struct Row {
    units_convex: usize,
    units_free: usize,
    /// The mean z of the splits.
    statistic: f64,
    p: f64,
}

impl Test for Convexity {
    type Row = Row;

    const NAME: &'static str = "test_convexity";
    const NOUN: &'static str = "test of convexity";
    const OTHER_RETURNS: &'static [Rts] = &[Rts::Vrs, Rts::Fdh];

    fn effort(&self, units: usize) -> Effort {
        let once = Jackknife::effort(self.0.halvings, units);
        // Most units are scored with no LP. Each thread halves a split of its own.
        let bytes = (units * (16 * MAX_RIVALS + 64)) as f64;
        let per_thread = once.technologies_per_thread + once.bytes / (200.0 * units.max(1) as f64);
        Effort {
            passes: once.passes * self.0.splits as f64 / 4.0,
            bytes,
            technologies: 1.0,
            technologies_per_thread: per_thread,
        }
    }

    fn run(&self, assessor: &Assessor, pool: &Pool, _: &mut Vec<Warning>) -> Result<Vec<Row>, Problem> {
        let assumptions = Assumptions { rts: Rts::Vrs, ..assessor.assumptions.clone() };
        let assessor = &Assessor { assumptions: &assumptions, ..*assessor };
        let envelope = assessor.envelope(pool.rows.to_vec())?;
        let (units, distances) = own_distances(assessor, &envelope)?;
        require_inefficiency(&distances)?;
        let units_convex = convex_part(units.len(), assumptions.roles.len());
        if units_convex < MIN_PART {
            return Err(not_made("There are too few units to split, for so many columns."));
        }
        let convex = Subsets::new(assessor, &envelope.sample);
        let free = Rivals::new(assessor, Self::NAME, &envelope.sample)?;

        assessor.run.begin_phase2_step(Self::NAME, self.0.splits);
        let statistics = replications::all(assessor, self.0.splits, |within, number| {
            let mut random = stream(self.0.seed, number);
            let mut shuffled = units.clone();
            shuffled.shuffle(&mut random);
            let (first, second) = shuffled.split_at(units_convex);
            let under_vrs = |within: &Assessor, members: &[u32]| convex.own_efficiencies(within, members, |_| true);
            let under_fdh = |_: &Assessor, members: &[u32]| Ok(free.own_efficiencies(members));
            let (convex, convex_variance) = self.part_mean(within, Rts::Vrs, first, random.random(), under_vrs)?;
            let (free, free_variance) = self.part_mean(within, Rts::Fdh, second, random.random(), under_fdh)?;
            Ok((free - convex) / (convex_variance + free_variance).sqrt())
        })?;

        // A split in which every unit of both parts is efficient has no z.
        let mut statistics: Vec<f64> = statistics.into_iter().filter(|z| z.is_finite()).collect();
        if 2 * statistics.len() <= self.0.splits {
            return Err(not_made(
                "In most splits every unit is efficient in its own part. Use more units or fewer columns.",
            ));
        }
        let statistic = mean(&statistics, false);
        statistics.iter_mut().for_each(|z| *z = Normal::standard().sf(*z));
        statistics.sort_unstable_by(f64::total_cmp);
        // Twice the median of p-values is a p-value, however they depend on each other.
        let p = (2.0 * quantile(&statistics, 0.5)).min(1.0);
        Ok(vec![Row { units_convex, units_free: units.len() - units_convex, statistic, p }])
    }
}

impl Convexity {
    /// The corrected mean efficiency of one part, which is in random order, and that mean's variance.
    fn part_mean(
        &self,
        assessor: &Assessor,
        rts: Rts,
        part: &[u32],
        seed: u64,
        own_efficiencies: impl Fn(&Assessor, &[u32]) -> Result<Vec<f64>, Problem> + Sync,
    ) -> Result<(f64, f64), Problem> {
        let dimension = assessor.assumptions.roles.len();
        let mut members = part.to_vec();
        members.sort_unstable();
        let efficiencies = own_efficiencies(assessor, &members)?;
        let jackknife = Jackknife { halvings: self.0.halvings, seed, exponent: rate::exponent(rts, dimension) };
        let biases = jackknife.biases(assessor, &efficiencies, |within, half| {
            own_efficiencies(within, &half.iter().map(|&at| members[at as usize]).collect::<Vec<_>>())
        })?;
        // Both parts take k from the slower rate.
        let count = match dimension <= MAX_COLUMNS_FOR_WHOLE_MEANS {
            true => part.len(),
            false => rate::effective_size(part.len(), rate::exponent(Rts::Fdh, dimension)),
        };
        let of_unit = |unit: &u32| efficiencies[members.partition_point(|other| other < unit)];
        let first: Vec<f64> = part[..count].iter().map(of_unit).collect();
        Ok((mean(&first, false) - mean(&biases, false), variance(&efficiencies) / count as f64))
    }
}

/// The n₀ for which n₀ + n₀^(2d/(d+1)) is nearest n. The two parts' errors then shrink at the same rate.
fn convex_part(units: usize, dimension: usize) -> usize {
    let power = 2.0 * dimension as f64 / (dimension as f64 + 1.0);
    let miss = |size: &usize| (*size as f64 + (*size as f64).powf(power) - units as f64).abs();
    (1..units).min_by(|one, other| miss(one).total_cmp(&miss(other))).unwrap_or(0)
}

fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let columns = [
        ("units_convex", "Units, convex", Style::Number),
        ("units_free", "Units, free disposal", Style::Number),
        ("statistic", "Mean z", Style::Ratio),
        ("p", "p", Style::Probability),
    ];
    let note = "The null is a convex technology, and a large z speaks against it.";
    Ok(verdicts::table(job, Convexity::NAME, "Test of convexity".into(), &columns)?.with_note(note))
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let lines: Vec<Line<Row>> = verdicts::lines(job, Convexity::NAME)?;
    if lines.is_empty() {
        return Ok(verdicts::not_made(Convexity::NOUN));
    }
    let verdict = Verdict::of(job, lines.iter().map(|line| (&line.period, line.row.p)));
    let follows = match verdict.rejections {
        0 => {
            "That does not show that the technology is convex: the test is cautious, and in simulations with five \
            columns it mostly missed one that was not."
        }
        _ => {
            "Where it is rejected, a convex frontier holds units against mixes that may not be possible, so the free \
            disposal hull is the safer choice."
        }
    };
    let sentences = [
        Some(format!("Convexity is {}.", verdict.wording)),
        Some("It is the assumption that any mix of two units could exist too.".into()),
        Some(follows.into()),
        verdict.caveat(),
    ];
    let next = match verdict.rejections {
        0 => verdicts::with_scale_test(job),
        _ => (job.settings.get(RTS) != Some(Rts::Fdh)).then(|| Suggestion {
            label: "Rerun on the free disposal hull".into(),
            changes: vec![(RTS.name(), json!(Rts::Fdh))],
            warning: None,
        }),
    };
    Ok(Some(Finding::saying(sentences).with_tables(&[Convexity::NAME]).suggesting(next)))
}
