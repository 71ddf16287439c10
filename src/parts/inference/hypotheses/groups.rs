//! Whether groups differ in efficiency, by several methods side by side.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::jackknife::Jackknife;
use super::mean::{self, KNEIP_2015, known_row, own_frontier_row};
use super::options::{TestName, TestSettings};
use super::ranks::{self, Outcome};
use super::{Line, Pool, Test, li, made_or_warned, not_made, on_each_pool, verdicts};
use crate::parts::assessor::Assessor;
use crate::parts::comparisons::{GROUP, Groups};
use crate::parts::declare::{Ability, Sentence, When};
use crate::parts::evidence::{FinishedJob, ResultTable};
use crate::parts::exhibit::Finding;
use crate::parts::inference::{Declaration, Inference, Reads, rate};
use crate::parts::measure::Effort;
use crate::parts::model::Model;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::{Problem, Warning};
use crate::wording::numbers::{Style, p_value, tied};
use crate::wording::{examples, listed, quoted};

pub const GROUPS: Declaration = Declaration {
    name: Differences::NAME,
    declare,
    is_asked_for: |settings| TestName::Groups.is_asked_for().holds(settings),
    build,
};

/// With fewer units in a group, the large-sample p-values mean nothing.
const MIN_GROUP: usize = 5;
/// More groups than this are tested only all together: these make 45 pairs already.
const MAX_PAIRED_GROUPS: usize = 10;
const INCOMPLETE: &str = "test_groups_incomplete";

fn declare() -> Part {
    const ZELENYUK: &str = "Simar, L., & Zelenyuk, V. (2006). On testing equality of distributions of technical efficiency \
         scores. Econometric Reviews, 25(4), 497–522.";
    let test = TestName::Groups;
    let method = [
        Sentence::new(
            "Groups were compared by their bias-corrected means, each on its own frontier, and by the adapted Li test of \
             their distributions, with {test_settings.replications} replications and seed {test_settings.seed}",
            &[KNEIP_2015, ZELENYUK],
        )
        .when(When::ModelHas(Ability::Radial)),
        Sentence::new(
            "The Mann–Whitney, Kolmogorov–Smirnov and Kruskal–Wallis tests between groups took the efficiencies as exact, \
             and each method's p-values were adjusted over the pairs of groups by Holm's rule",
            &[],
        ),
    ];
    Part {
        conflicts: vec![
            test.conflict_with(When::ModelHas(Ability::Change), "An index has no groups, and so no test `groups`."),
            test.conflict_with(
                !GROUP.is_set(),
                "The test `groups` needs `group`: the column that says which group a unit is in.",
            ),
        ],
        method: method.map(|sentence| sentence.when(test.is_asked_for())).into(),
        exhibits: verdicts::exhibits(test, Differences::NAME, "Tests between groups", |job, _| table(job), finding),
        ..Part::default()
    }
}

fn build(setup: &mut Setup) -> Result<Box<dyn Inference>, Problem> {
    let groups = Groups::of_job(setup)?.expect("the catalogue demands a group");
    let is_radial = Model::of(&setup.settings).has(Ability::Radial);
    Ok(on_each_pool(setup, Differences { settings: TestSettings::of(&setup.settings), groups, is_radial }))
}

struct Differences {
    settings: TestSettings,
    groups: Groups,
    /// Only then is the scores' own error known, which two of the methods allow for.
    is_radial: bool,
}

/// In the order in which a finding prefers them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Li,
    MannWhitney,
    KruskalWallis,
    KolmogorovSmirnov,
    Means,
}

impl Method {
    fn noun(self) -> &'static str {
        match self {
            Self::Li => "the Li test",
            Self::MannWhitney => "the Mann–Whitney test",
            Self::KruskalWallis => "the Kruskal–Wallis test",
            Self::KolmogorovSmirnov => "the Kolmogorov–Smirnov test",
            Self::Means => "the test of corrected means",
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Row {
    method: Method,
    /// `None` in a test of all the groups together.
    first: Option<String>,
    second: Option<String>,
    statistic: f64,
    p: f64,
    p_adjusted: f64,
}

struct Group<'a> {
    label: &'a str,
    rows: Vec<u32>,
    /// Against all the pool's rows, for those that have one.
    efficiencies: Vec<f64>,
}

impl Test for Differences {
    type Row = Row;

    const NAME: &'static str = "test_groups";
    const NOUN: &'static str = "test between groups";
    const READS: Option<Reads> = Some(Reads::Efficiency);

    fn effort(&self, units: usize) -> Effort {
        let means = Jackknife::effort(self.settings.halvings, units);
        // Sorting a value takes about a tenth of an LP.
        Effort { passes: means.passes + self.settings.replications as f64 / 10.0, ..means }
    }

    fn run(&self, assessor: &Assessor, pool: &Pool, warnings: &mut Vec<Warning>) -> Result<Vec<Row>, Problem> {
        let groups = self.large_enough(pool, warnings);
        if groups.len() < 2 {
            return Err(not_made(format!("It needs two groups of at least {MIN_GROUP} units with a score.")));
        }
        let samples: Vec<&[f64]> = groups.iter().map(|group| &group.efficiencies[..]).collect();
        let (statistic, p) =
            ranks::kruskal_wallis(&samples).ok_or_else(|| not_made("Every unit has the same efficiency."))?;
        let mut rows = Vec::new();
        if groups.len() > MAX_PAIRED_GROUPS {
            let message =
                format!("With over {MAX_PAIRED_GROUPS} groups, they are tested all together and not in pairs.");
            warnings.push(Warning::new(INCOMPLETE, message));
        } else {
            if self.is_radial {
                rows.extend(self.by_means(assessor, pool, &groups, warnings)?);
                rows.extend(self.by_densities(assessor, &groups)?);
            }
            rows.extend(in_pairs(Method::MannWhitney, &groups, |a, b| {
                Ok(ranks::mann_whitney(samples[a], samples[b]))
            })?);
            let by_gap = |a: usize, b: usize| Ok(Some(ranks::kolmogorov_smirnov(samples[a], samples[b])));
            rows.extend(in_pairs(Method::KolmogorovSmirnov, &groups, by_gap)?);
        }
        rows.push(Row { method: Method::KruskalWallis, first: None, second: None, statistic, p, p_adjusted: p });
        Ok(rows)
    }
}

impl Differences {
    fn large_enough(&self, pool: &Pool, warnings: &mut Vec<Warning>) -> Vec<Group<'_>> {
        let efficiency = |row: &u32| {
            let place = pool.earlier.efficiencies.binary_search_by_key(row, |&(row, _)| row).ok()?;
            Some(tied(pool.earlier.efficiencies[place].1))
        };
        let group = |(label, rows): (_, Vec<u32>)| Group {
            label,
            efficiencies: rows.iter().filter_map(efficiency).collect(),
            rows,
        };
        let (large, small): (Vec<Group>, Vec<Group>) = self
            .groups
            .split(pool.rows)
            .into_iter()
            .map(group)
            .partition(|group| group.efficiencies.len() >= MIN_GROUP);
        if !small.is_empty() && large.len() >= 2 {
            let names = examples(small.iter().map(|group| quoted(group.label)), small.len());
            let message =
                format!("The tests between groups leave out those with under {MIN_GROUP} scored units: {names}.");
            warnings.push(Warning::new(INCOMPLETE, message));
        }
        large
    }

    /// z is the difference of two corrected means over √(sd₁²/k₁ + sd₂²/k₂).
    fn by_means(
        &self,
        assessor: &Assessor,
        pool: &Pool,
        groups: &[Group],
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Row>, Problem> {
        let mut means = Vec::new();
        for Group { label, rows, .. } in groups {
            let afresh = || own_frontier_row(assessor, Self::NAME, &self.settings, Some(label), rows);
            let explain = |reason: &str| {
                Warning::new(INCOMPLETE, format!("The test of means leaves out group {}. {reason}", quoted(label)))
            };
            means.push(made_or_warned(known_row(assessor, pool, label).map_or_else(afresh, Ok), warnings, explain)?);
        }
        let variance =
            |mean: &mean::Row| mean.sd.powi(2) / rate::effective_size(mean.units, rate::exponent_of(assessor)) as f64;
        in_pairs(Method::Means, groups, |a, b| {
            let both = means[a].as_ref().zip(means[b].as_ref());
            let z = both.map(|(a, b)| (a.corrected - b.corrected) / (variance(a) + variance(b)).sqrt());
            Ok(z.filter(|z| z.is_finite()).map(|z| (z, 2.0 * Normal::standard().sf(z.abs()))))
        })
    }

    fn by_densities(&self, assessor: &Assessor, groups: &[Group]) -> Result<Vec<Row>, Problem> {
        let distances_of =
            |group: &Group| Vec::from_iter(group.efficiencies.iter().filter(|&&it| it > 0.0).map(|it| it.recip()));
        let by_group: Vec<Vec<f64>> = groups.iter().map(distances_of).collect();
        let mut distances = by_group.concat();
        if !li::spread_the_efficient(&mut distances, assessor.assumptions.roles.len(), self.settings.seed) {
            return Ok(Vec::new());
        }
        let mut rest = &distances[..];
        let samples: Vec<&[f64]> = by_group.iter().filter_map(|group| rest.split_off(..group.len())).collect();
        assessor.run.begin_phase2_step(Self::NAME, self.settings.replications * groups.len() * (groups.len() - 1) / 2);
        in_pairs(Method::Li, groups, |a, b| match samples[a].len().min(samples[b].len()) >= MIN_GROUP {
            true => li::test(assessor, &self.settings, [samples[a], samples[b]]),
            false => Ok(None),
        })
    }
}

/// A row for each pair of groups, by their places, for which `test` has an outcome.
fn in_pairs(
    method: Method,
    groups: &[Group],
    test: impl Fn(usize, usize) -> Result<Option<Outcome>, Problem>,
) -> Result<Vec<Row>, Problem> {
    let mut rows = Vec::new();
    for (a, b) in (0..groups.len()).flat_map(|a| (a + 1..groups.len()).map(move |b| (a, b))) {
        let [first, second] = [a, b].map(|at| Some(groups[at].label.to_owned()));
        rows.extend(test(a, b)?.map(|(statistic, p)| Row { method, first, second, statistic, p, p_adjusted: p }));
    }
    let adjusted = ranks::holm(&rows.iter().map(|row| row.p).collect::<Vec<_>>());
    rows.iter_mut().zip(adjusted).for_each(|(row, p)| row.p_adjusted = p);
    Ok(rows)
}

fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let columns = [
        ("method", "Method", Style::Word),
        ("first", "First group", Style::Word),
        ("second", "Second group", Style::Word),
        ("statistic", "Statistic", Style::Ratio),
        ("p", "p", Style::Probability),
        ("p_adjusted", "Adjusted p", Style::Probability),
    ];
    let note = "The null is no difference. Each method's p-values are adjusted over its pairs by Holm's rule. Means are \
        against each group's own frontier, and all else against that of all units.";
    Ok(verdicts::table(job, Differences::NAME, "Tests between groups".into(), &columns)?.with_note(note))
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let lines: Vec<Line<Row>> = verdicts::lines(job, Differences::NAME)?;
    let mut methods: Vec<Method> = lines.iter().map(|line| line.row.method).collect();
    methods.sort_unstable();
    methods.dedup();
    let Some((&main, others)) = methods.split_first() else { return Ok(verdicts::not_made(Differences::NOUN)) };
    let by = |method| lines.iter().filter(move |line| line.row.method == method);
    let rejects = |line: &&Line<Row>| line.row.p_adjusted <= verdicts::alpha(job);
    let rejected: Vec<&Line<Row>> = by(main).filter(rejects).collect();
    let told = |Line { period, row }: &&Line<Row>| {
        let pair = row.first.as_ref().zip(row.second.as_ref()).map(|(a, b)| format!("{} and {}", quoted(a), quoted(b)));
        let place = verdicts::in_period(period);
        format!("between {}{place} ({})", pair.as_deref().unwrap_or("the groups"), p_value(row.p_adjusted))
    };
    let (noun, level) = (main.noun(), verdicts::level(job));
    let (answer, follows) = match rejected.len() {
        0 => (
            format!("At {level}, {noun} finds no difference in efficiency between the groups."),
            "That does not show that they are alike: with few units, a real difference is often missed.",
        ),
        count => (
            format!("At {level}, {noun} finds that efficiency differs {}.", examples(rejected.iter().map(told), count)),
            "The group need not be the cause, and a regression can hold other conditions equal.",
        ),
    };
    let finding: Vec<&str> =
        others.iter().filter(|&&method| by(method).any(|line| rejects(&line))).map(|it| it.noun()).collect();
    let rest = (!others.is_empty()).then(|| match finding.is_empty() {
        true => "None of the other methods finds a difference.".into(),
        false => format!("Among the other methods, a difference is found by {}.", listed(finding, "and")),
    });
    let has_periods = lines.iter().any(|line| line.period != lines[0].period);
    let sentences = [
        Some(answer),
        Some(follows.into()),
        rest,
        Some("The tests on ranks take the scores as exact, although all come from one estimated frontier.".into()),
        has_periods.then(|| {
            "Each period is tested on its own, so among many a difference can be found by chance alone.".into()
        }),
    ];
    let next = verdicts::with_test(job, TestName::Mean, "Add an interval for each group's mean");
    Ok(Some(Finding::saying(sentences).with_tables(&[Differences::NAME]).suggesting(next)))
}
