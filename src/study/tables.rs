//! A study's tables: the paper's summary and appendix, and two that set contenders side by side.

use super::Contender;
use super::entry::Run;
use super::findings::Measured;
use super::sheet::Sheet;
use crate::dea::{Metrics, Procedure, Step};

/// The paper's descriptive statistics of time, a row for each contender.
pub fn summary(sets: &[&Measured], contenders: &[Contender]) -> Sheet {
    let row = |&contender: &Contender| {
        let runs: Vec<&Run> = sets.iter().filter_map(|set| set.best(contender)).collect();
        let (times, count) = (|| runs.iter().map(|run| run.seconds()), runs.len() as f64);
        let total: f64 = times().sum();
        let mean = total / count;
        // Of the population, as in the paper.
        let deviation = (times().map(|time| (time - mean).powi(2)).sum::<f64>() / count).sqrt();
        let (min, max) = (times().fold(f64::INFINITY, f64::min), times().fold(0.0, f64::max));
        let translation = runs.iter().map(|run| translation_percent(&run.metrics)).sum::<f64>() / count;
        let mut row = labels(contender);
        row.push(runs.len().to_string());
        row.extend([total, min, max, mean, deviation].map(seconds));
        row.push(format!("{:.2}", deviation / mean));
        row.push(if translates(&runs) { format!("{translation:.1}") } else { String::new() });
        row
    };
    Sheet {
        name: "summary".into(),
        title: "Summary of times, in seconds".into(),
        headers: words("Procedure,Solver,Threads,Sets,Total,Min,Max,Mean,SD,CV,Translation %"),
        labels: 2,
        rows: contenders.iter().map(row).collect(),
    }
}

/// On how many sets each contender beat each other with its solver and threads, and all of them.
pub fn wins(sets: &[&Measured], contenders: &[Contender]) -> Sheet {
    let mut variants = Vec::new();
    for contender in contenders {
        if !variants.contains(&contender.variant) {
            variants.push(contender.variant);
        }
    }
    let score = |one: Contender, rivals: &[Contender]| {
        let beats_all = |set: &&Measured| {
            let own = set.seconds(one)?;
            rivals.iter().try_fold(true, |so_far, &rival| set.seconds(rival).map(|time| so_far && own < time))
        };
        let outcomes: Vec<bool> = sets.iter().filter(|_| !rivals.is_empty()).filter_map(beats_all).collect();
        let won = outcomes.iter().filter(|&&won| won).count();
        if outcomes.is_empty() { String::new() } else { format!("{won} of {}", outcomes.len()) }
    };
    let row = |&one: &Contender| {
        let rivals: Vec<_> = contenders.iter().copied().filter(|it| *it != one && it.is_on_a_par_with(&one)).collect();
        let against =
            |&variant| score(one, Vec::from_iter(rivals.iter().copied().find(|it| it.variant == variant)).as_slice());
        labels(one).into_iter().chain(variants.iter().map(against)).chain([score(one, &rivals)]).collect()
    };
    let opponents = variants.iter().map(|variant| format!("Beats {variant}"));
    Sheet {
        name: "wins".into(),
        title: "Sets won against the other procedures, with the same solver and threads".into(),
        headers: words("Procedure,Solver,Threads").into_iter().chain(opponents).chain(words("Fastest")).collect(),
        labels: 2,
        rows: contenders.iter().map(row).collect(),
    }
}

/// Every time, a row for each set.
pub fn times(sets: &[&Measured], contenders: &[Contender]) -> Sheet {
    let is_one_footing = contenders.iter().all(|it| it.is_on_a_par_with(&contenders[0]));
    let header = |it: &Contender| if is_one_footing { it.variant.to_string() } else { it.to_string() };
    let row = |set: &&Measured| {
        let times = contenders.iter().map(|&contender| set.seconds(contender).map(seconds).unwrap_or_default());
        [set.identity.name.clone()].into_iter().chain(times).collect()
    };
    Sheet {
        name: "times".into(),
        title: "Seconds on every set".into(),
        headers: words("Set").into_iter().chain(contenders.iter().map(header)).collect(),
        labels: 1,
        rows: sets.iter().map(row).collect(),
    }
}

/// One contender's LPs and time on each set: the paper's appendix, which goes by step for EHD.
pub fn appendix(sets: &[&Measured], contender: Contender) -> Sheet {
    type Column = (&'static str, fn(&Metrics) -> String);
    let mut columns: Vec<Column> = vec![("Frontier", |metrics| metrics.frontier_size.to_string())];
    if contender.variant.procedure == Procedure::Ehd {
        columns.extend::<[Column; 4]>([
            ("LP size, step 2", |metrics| lp_size(metrics, "step2")),
            ("LP size, step 3", |metrics| lp_size(metrics, "step3")),
            ("LP size, step 4", |metrics| lp_size(metrics, "step4")),
            ("LPs, step 4", |metrics| step(metrics, "step4").map_or(0, |step| step.lps).to_string()),
        ]);
    }
    columns.extend::<[Column; 3]>([
        ("LPs", |metrics| metrics.phase1.lps.to_string()),
        ("Average LP size", |metrics| format!("{:.2}", metrics.phase1.lp_size_avg)),
        ("Seconds", |metrics| seconds(metrics.phase1.seconds)),
    ]);
    let runs: Vec<&Run> = sets.iter().filter_map(|set| set.best(contender)).collect();
    if translates(&runs) {
        columns.push(("Translation %", |metrics| format!("{:.1}", translation_percent(metrics))));
    }
    let row = |run: &&Run| [run.set.clone()].into_iter().chain(columns.iter().map(|it| it.1(&run.metrics))).collect();
    Sheet {
        name: format!("{}-{}", contender.variant, contender.footing_slug()),
        title: format!("Results of {contender}"),
        headers: ["Set"].into_iter().chain(columns.iter().map(|column| column.0)).map(String::from).collect(),
        labels: 1,
        rows: runs.iter().map(row).collect(),
    }
}

fn translates(runs: &[&Run]) -> bool {
    runs.iter().any(|run| run.metrics.hyperplanes.translations > 0)
}

/// Hyperplane translation's share of all the threads' time.
fn translation_percent(metrics: &Metrics) -> f64 {
    100.0 * metrics.hyperplanes.seconds / (metrics.phase1.seconds * metrics.threads as f64)
}

fn step<'a>(metrics: &'a Metrics, name: &str) -> Option<&'a Step> {
    metrics.steps.iter().find(|step| step.name == name && step.lps > 0)
}

fn lp_size(metrics: &Metrics, name: &str) -> String {
    step(metrics, name).map(|step| format!("{:.0}", step.lp_size_avg)).unwrap_or_default()
}

fn labels(contender: Contender) -> Vec<String> {
    vec![contender.variant.to_string(), contender.solver.to_string(), contender.threads.to_string()]
}

fn words(list: &str) -> Vec<String> {
    list.split(',').map(String::from).collect()
}

/// At least three significant digits.
fn seconds(time: f64) -> String {
    let decimals = if time > 0.0 { (2.0 - time.log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{time:.*}", decimals as usize)
}
