//! What explains the scores.

use super::Finding;
use super::grid::{Entry, Grid};
use crate::analysis::Regression;
use crate::report::numbers::{Style, amount, counted, coverage};
use crate::report::plot::Plot;
use crate::wording::{examples, shortened};

pub fn finding(regression: &Regression) -> Finding {
    // The other dependent variable is the reciprocal, on which more is worse.
    let sign = if regression.dependent == "efficiency" { 1.0 } else { -1.0 };
    let (mut better, mut worse, mut unclear) = (Vec::new(), Vec::new(), Vec::new());
    for term in regression.terms.iter().skip(1) {
        let side = match (term.low * sign, term.high * sign) {
            (one, other) if one > 0.0 && other > 0.0 => &mut better,
            (one, other) if one < 0.0 && other < 0.0 => &mut worse,
            _ => &mut unclear,
        };
        side.push(format!("{} ({})", shortened(&term.name), amount(term.estimate)));
    }
    let level = coverage(regression.alpha);
    let openings = [
        format!("At the {level} level, efficiency rises with"),
        format!("At the {level} level, efficiency falls with"),
        format!("No effect is shown, since the {level} interval includes zero, for"),
    ];
    let sides = openings.into_iter().zip([better, worse, unclear]).filter(|(_, terms)| !terms.is_empty());
    let mut sentences: Vec<_> =
        sides.map(|(opening, terms)| format!("{opening} {}.", examples(&terms, terms.len()))).collect();
    sentences.push(regression.interpretation.clone());
    let (title, grids) = ("What explains the scores".into(), vec![terms(regression)]);
    Finding { title, answer: sentences.join(" "), plot: Some(Plot::Regression), grids }
}

pub fn terms(regression: &Regression) -> Grid {
    let Regression { dependent, observations, sigma, interpretation, baselines, .. } = regression;
    let (observations, sigma) = (counted(*observations, "observation"), amount(*sigma));
    let mut caption = format!("Regression of {dependent} on {observations}, with σ = {sigma}. {interpretation}");
    if !baselines.is_empty() {
        caption += &format!(" Categories are compared with {}.", examples(baselines, baselines.len()));
    }
    let level = coverage(regression.alpha);
    let has_uncorrected = regression.terms.iter().any(|term| term.uncorrected.is_some());
    let labels = ["Estimate".into(), "Standard error".into(), format!("{level} low"), format!("{level} high")];
    let labels = labels.into_iter().chain(has_uncorrected.then(|| "Uncorrected".into()));
    let mut grid =
        Grid::new(caption, [("Term".into(), Style::Name)].into_iter().chain(labels.map(|it| (it, Style::Number))));
    for term in &regression.terms {
        let numbers = [term.estimate, term.std_error, term.low, term.high].into_iter().chain(term.uncorrected);
        grid.rows.push([Entry::text(&term.name)].into_iter().chain(numbers.map(Entry::Number)).collect());
    }
    grid
}
