//! The most used peers.

use super::bars::{self, Bar};
use super::canvas::{ACCENT, notice, render};
use crate::problem::Problem;
use crate::report::benchmarks::Benchmarks;
use crate::report::job::FinishedJob;
use crate::report::numbers::{count, counted};

const TITLE: &str = "Most used peers";
const MAX_BARS: usize = 12;

pub fn svg(job: &FinishedJob, width: u32) -> Result<String, Problem> {
    let Benchmarks { most_used, total } = Benchmarks::of(job, MAX_BARS)?;
    if total == 0 {
        return Ok(notice(width, TITLE, "No unit has another as its peer in these results."));
    }
    let bar = |(name, uses)| Bar { name, value: f64::from(uses), caption: count(u64::from(uses)), colour: ACCENT };
    let bars: Vec<_> = most_used.into_iter().map(bar).collect();
    let others = if job.spec.period.is_some() { "observations" } else { "units" };
    let mut subtitle = format!("How many other {others} each is a benchmark for.");
    if total > MAX_BARS {
        subtitle += &format!(" The first {MAX_BARS} of {}.", counted(total, "peer"));
    }
    Ok(render((width, bars::height(width, &subtitle, bars.len())), TITLE, &subtitle, |canvas| {
        bars::draw(canvas, &bars, bars::pitch(canvas, bars.len()))
    }))
}
