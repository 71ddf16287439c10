//! The test of returns to scale (Simar and Wilson 2002).
//!
//! If the null holds, efficiencies under it are close to those under variable returns. How close they should be is found from
//! samples that are drawn beneath the null's own frontier.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::options::{TestName, TestSettings};
use super::verdicts::{self, Verdict};
use super::{Line, Pool, Test, on_each_pool, require_inefficiency};
use crate::dea::Rts;
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::common::has_inputs;
use crate::parts::common::{FIXED, RTS};
use crate::parts::declare::{Ability, Sentence, When};
use crate::parts::evidence::quantiles::{mean, quantile};
use crate::parts::evidence::{FinishedJob, ResultTable};
use crate::parts::exhibit::{Finding, Suggestion};
use crate::parts::inference::Declaration;
use crate::parts::inference::posed::LINE_BYTES;
use crate::parts::inference::pseudo_sample::Estimates;
use crate::parts::inference::replications::{self, stream};
use crate::parts::inference::smoother::Smoother;
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::problem::{Problem, Warning};
use crate::wording::numbers::Style;

pub const SCALE: Declaration = Declaration {
    name: Scale::NAME,
    declare,
    is_asked_for: |settings| TestName::Scale.is_asked_for().holds(settings),
    build: |setup| Ok(on_each_pool(setup, Scale(TestSettings::of(&setup.settings)))),
};

const NULLS: [Rts; 2] = [Rts::Crs, Rts::Nirs];
const EXTRAPOLATES: &str = "test_scale_extrapolates";
/// With more of the null's targets outside the range of the data than this, the test rejects true nulls too often.
const MAX_SHARE_OUTSIDE: f64 = 0.25;

fn declare() -> Part {
    const SIMAR: &str = "Simar, L., & Wilson, P. W. (2002). Non-parametric tests of returns to scale. European Journal of \
         Operational Research, 139(1), 115–132.";
    let test = TestName::Scale;
    let method = Sentence::new(
        "Constant and non-increasing returns to scale were each tested against variable returns by the ratio of the mean \
         efficiencies, with {test_settings.replications} bootstrap replications and seed {test_settings.seed}",
        &[SIMAR],
    );
    Part {
        conflicts: vec![
            test.conflict_with(
                !has_inputs(),
                "With no inputs no unit is larger than another, so there are no returns to scale to test.",
            ),
            test.conflict_with(
                !When::ModelHas(Ability::Radial),
                "The test `scale` moves units along a ray, so it needs `model: radial`.",
            ),
            test.conflict_with(
                FIXED.is_set(),
                "The test `scale` scales a whole side, so it cannot hold `fixed` columns.",
            ),
        ],
        method: vec![method.when(test.is_asked_for())],
        exhibits: verdicts::exhibits(test, Scale::NAME, "Test of returns to scale", |job, _| table(job), finding),
        ..Part::default()
    }
}

struct Scale(TestSettings);

#[derive(Serialize, Deserialize)]
struct Row {
    null: Rts,
    /// ΣE⁰/ΣV, for the efficiencies E⁰ under the null and V under variable returns.
    statistic: f64,
    mean_of_ratios: f64,
    critical: f64,
    p: f64,
}

impl Test for Scale {
    type Row = Row;

    const NAME: &'static str = "test_scale";
    const NOUN: &'static str = "test of returns to scale";
    const MOVES_UNITS: bool = true;
    const OTHER_RETURNS: &'static [Rts] = &[Rts::Crs, Rts::Nirs, Rts::Vrs];

    fn effort(&self, units: usize) -> Effort {
        let bytes = units * (LINE_BYTES + 128) + 8 * self.0.replications;
        Effort {
            passes: 4.0 * self.0.replications as f64,
            bytes: bytes as f64,
            technologies: 2.0,
            technologies_per_thread: 2.0,
        }
    }

    fn run(&self, assessor: &Assessor, pool: &Pool, warnings: &mut Vec<Warning>) -> Result<Vec<Row>, Problem> {
        let sample = assessor.sample(pool.rows.to_vec()).into();
        let variable = assessor.under(Rts::Vrs, &sample, &sample.data.all())?;
        let alternative = Estimates::new(assessor, &variable)?;
        let mut rows = Vec::new();
        for rts in NULLS {
            // The frame under either null lies within that under variable returns.
            let null = Estimates::new(assessor, &assessor.under(rts, &sample, &variable.frontier.units)?)?;
            rows.push(self.test(assessor, rts, &null, &alternative)?);
            warnings.extend((share_outside(assessor, &null) > MAX_SHARE_OUTSIDE).then(extrapolates));
        }
        Ok(rows)
    }
}

impl Scale {
    fn test(&self, assessor: &Assessor, rts: Rts, null: &Estimates, alternative: &Estimates) -> Result<Row, Problem> {
        let (units, under_null) = null.among(|unit| alternative.distance_of(unit).is_some());
        let under_vrs: Vec<f64> = units.iter().filter_map(|&unit| alternative.distance_of(unit)).collect();
        require_inefficiency(&under_null)?;
        let smoother = Smoother::new(&null.distances).expect("some unit is inefficient");
        let posed = null.pose(assessor, &units);

        let TestSettings { replications, seed, alpha, .. } = self.0;
        assessor.run.begin_phase2_step(Self::NAME, replications);
        let mut replicated = replications::all(assessor, replications, |within, number| {
            let pseudo = null.pseudo_sample(within, &smoother.draw(&null.distances, &mut stream(seed, number)));
            let distances = |rts| posed.all_distances(within, &pseudo.reference(within, rts)?);
            Ok(ratio_of_means(&distances(rts)?, &distances(Rts::Vrs)?))
        })?;
        replicated.sort_unstable_by(f64::total_cmp);

        let statistic = ratio_of_means(&under_null, &under_vrs);
        let as_extreme = replicated.partition_point(|&drawn| drawn <= statistic + tolerance::ZERO);
        let ratios: Vec<f64> = under_vrs.iter().zip(&under_null).map(|(vrs, null)| vrs / null).collect();
        Ok(Row {
            null: rts,
            statistic,
            mean_of_ratios: mean(&ratios, false),
            critical: quantile(&replicated, alpha),
            p: (1 + as_extreme) as f64 / (1 + replications) as f64,
        })
    }
}

/// From distances δ = 1 / efficiency.
fn ratio_of_means(under_null: &[f64], under_vrs: &[f64]) -> f64 {
    let total = |distances: &[f64]| distances.iter().map(|distance| distance.recip()).sum::<f64>();
    total(under_null) / total(under_vrs)
}

/// The share of the units whose target has less of some input, or more of some output, than any unit has.
fn share_outside(assessor: &Assessor, null: &Estimates) -> f64 {
    let data = &null.sample.data;
    let best: Vec<f64> = (0..data.dimension()).map(|column| data.column(column).fold(f64::MIN, f64::max)).collect();
    let targets = null.moved(assessor, &vec![1.0; null.units.len()]);
    let is_outside = |unit: &&u32| {
        targets.point(**unit).iter().zip(&best).any(|(target, best)| target - best > tolerance::ZERO * best.abs())
    };
    null.units.iter().filter(is_outside).count() as f64 / null.units.len() as f64
}

fn extrapolates() -> Warning {
    let message = "The test of returns to scale may reject too readily: under its null, over a quarter of the targets lie \
        outside the range of the data. That happens when the waste is on the other side, so run it in the other \
        `orientation` too.";
    Warning::new(EXTRAPOLATES, message)
}

fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let columns = [
        ("null", "Null", Style::Word),
        ("statistic", "Ratio of means", Style::Ratio),
        ("mean_of_ratios", "Mean of ratios", Style::Ratio),
        ("critical", "Critical value", Style::Ratio),
        ("p", "p", Style::Probability),
    ];
    let note = format!(
        "The nulls are constant (crs) and non-increasing (nirs) returns. Each ratio is efficiency under the null over that \
         under variable returns. A ratio of means below the critical value rejects at {}.",
        verdicts::level(job)
    );
    Ok(verdicts::table(job, Scale::NAME, "Tests of returns to scale".into(), &columns)?.with_note(note))
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let lines: Vec<Line<Row>> = verdicts::lines(job, Scale::NAME)?;
    if lines.is_empty() {
        return Ok(verdicts::not_made(Scale::NOUN));
    }
    let [constant, non_increasing] = NULLS.map(|null| {
        Verdict::of(job, lines.iter().filter(|line| line.row.null == null).map(|line| (&line.period, line.row.p)))
    });
    let (follows, advised) = match (constant.rejections, non_increasing.rejections) {
        (0, 0) => (
            "The data gives no reason to prefer variable returns. That does not show that returns are constant: with few \
             units the test often misses a real effect of size.",
            (Rts::Crs, "Rerun under constant returns"),
        ),
        _ => (
            "Where a null is rejected, scores that assume it count a unit's size against it, so variable returns are the \
             safer choice. But the test rejects too often if the waste lies on the side that is not scaled, so run it in \
             the other orientation too.",
            (Rts::Vrs, "Rerun under variable returns"),
        ),
    };
    let is_doubtful = job.warnings.iter().any(|warning| warning.code == EXTRAPOLATES);
    let sentences = [
        Some(format!("Constant returns to scale are {}.", constant.wording)),
        Some(format!("Non-increasing returns are {}.", non_increasing.wording)),
        Some("Each was tested against variable returns.".into()),
        Some(follows.into()),
        constant.caveat().or(non_increasing.caveat()),
        is_doubtful.then(|| "On this data the test may reject too readily, and a warning says why.".into()),
    ];
    let (rts, label) = advised;
    let rerun = (job.settings.get(RTS).is_some_and(|own| own != rts && own != Rts::Fdh)).then(|| Suggestion {
        label: label.into(),
        changes: vec![(RTS.name(), json!(rts))],
        warning: None,
    });
    let next = verdicts::with_test(job, TestName::Convexity, "Test convexity too");
    Ok(Some(Finding::saying(sentences).with_tables(&[Scale::NAME]).suggesting(rerun.into_iter().chain(next))))
}
