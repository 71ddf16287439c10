//! Watching a job from the terminal: a progress bar and a summary.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::analysis::{Outcome, Plan};
use crate::dea::Monitor;
use crate::problem::Problem;

const BAR: &str = "{prefix:>10.bold} {wide_bar:.cyan} {percent:>3}%  {msg}  {elapsed}";

pub fn run(plan: &Plan, shows_bar: bool) -> Result<Outcome, Problem> {
    let monitor = &Monitor::default();
    let bar = if shows_bar { ProgressBar::no_length() } else { ProgressBar::hidden() };
    bar.set_style(ProgressStyle::with_template(BAR).expect("the template is valid"));
    let outcome = plan.run_within_limit(monitor, || show(&bar, monitor));
    bar.finish_and_clear();
    outcome
}

fn show(bar: &ProgressBar, monitor: &Monitor) {
    let progress = monitor.progress();
    bar.update(|state| {
        state.set_len(progress.total.max(1));
        state.set_pos(progress.done);
    });
    bar.set_prefix(progress.step);
    bar.set_message(format!("{} LPs, frontier {}", HumanCount(progress.lps), HumanCount(progress.frontier_size)));
}

/// Such as "40 units, 9 efficient, mean efficiency 0.815 (87 LPs, 0.002 s)".
pub fn summary(outcome: &Outcome, elapsed: Duration) -> String {
    let Outcome { summary, metrics, .. } = outcome;
    let counted = |count: usize, what: &str| format!("{} {what}", HumanCount(count as u64));
    let mut parts = vec![counted(summary.units, if summary.units == 1 { "unit" } else { "units" })];
    parts.push(match summary.efficient {
        Some(efficient) => counted(efficient, "efficient"),
        None => counted(summary.frontier_size, "on the frontier"),
    });
    let unscored = [(summary.infeasible, "infeasible"), (summary.unbounded, "unbounded"), (summary.skipped, "skipped")];
    parts.extend(unscored.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| counted(count, what)));
    parts.extend(match summary.mean_efficiency {
        Some(mean) => Some(format!("mean efficiency {mean:.3}")),
        None => match summary.geometric_mean_score {
            Some(mean) => Some(format!("geometric mean index {mean:.3}")),
            None => summary.mean_score.map(|mean| format!("mean score {mean:.3}")),
        },
    });
    let lps = HumanCount(metrics.phase1.lps + metrics.phase2.lps);
    format!("{} ({lps} LPs, {:.3} s)", parts.join(", "), elapsed.as_secs_f64())
}
