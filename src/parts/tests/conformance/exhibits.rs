//! Holds what a job shows to what its parts declare.

use crate::analysis::Plan;
use crate::parts::evidence::FinishedJob;
use crate::plot::ImageFormat;
use crate::problem::Problem;
use crate::report::findings::findings;
use crate::report::plot::{Plot, PlotOptions};
use crate::report::tables::{self, TableOptions};
use crate::report::{LocalJob, report};

pub fn check(local: LocalJob) -> Result<(), String> {
    let failed = |what: &str, problem: Problem| format!("{what} could not be made: {}", problem.detail);
    for plot in local.plots().into_iter().filter(|plot| !matches!(plot, Plot::Steps | Plot::Growth)) {
        let svg = local.draw(plot, ImageFormat::Svg, &PlotOptions::default()).map_err(|it| failed(plot.name(), it))?;
        readable(&String::from_utf8_lossy(&svg))?;
    }
    let Ok(job) = local.scored() else { return Ok(()) };
    let listed: Vec<_> = tables::of_job(&job.settings, job.summary).iter().map(|table| table.name).collect();
    for name in &listed {
        local.table(name, &TableOptions::default()).map_err(|it| failed(name, it))?;
    }
    if listed.contains(&"weight_shares") != job.layout().has_weights {
        return Err("the job has weights or the table of their shares, but not both".into());
    }
    for finding in findings(&job).map_err(|it| failed("the findings", it))?.findings {
        if !finding.sentences.iter().all(|sentence| sentence.ends_with('.') && !sentence.contains(['`', '{'])) {
            return Err(format!("these are not whole sentences in plain words: {}", finding.text));
        }
        for suggestion in finding.suggestions {
            Plan::new(&suggestion.spec, local.table, local.reference, 1).map_err(|it| failed(&suggestion.label, it))?;
        }
    }
    readable(&report(&job).map_err(|it| failed("the report", it))?)?;
    readable(
        &report(&FinishedJob { table: None, ..local.scored().unwrap() })
            .map_err(|it| failed("the private report", it))?,
    )
}

/// No figure in it came of dividing by zero.
fn readable(text: &str) -> Result<(), String> {
    let is_broken =
        |line: &&str| line.split(|letter: char| !letter.is_alphabetic()).any(|word| ["NaN", "inf"].contains(&word));
    text.split(['\n', '<']).find(is_broken).map_or(Ok(()), |line| Err(format!("a reader would see this: {line}")))
}
