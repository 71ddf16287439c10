//! The totals of the units' targets against their actual totals, by column and in money.

use plotters::style::RGBColor;

use super::bars::{self, Bar};
use super::canvas::{ACCENT, Mark, PALETTE, heading_height, notice, render};
use crate::problem::Problem;
use crate::report::job::{FinishedJob, not_shared};
use crate::report::numbers::{amount, change, counted, relative_change};
use crate::report::summary::Breakdown;

const TITLE: &str = "Target against actual";
/// Of more columns than this, those that change most are drawn.
const MAX_BARS: usize = 24;
const PURPLE: RGBColor = RGBColor(0x7B, 0x32, 0x94);
const PITCH: i32 = 30;
/// A narrower plot has no room for the totals beside each change.
const MIN_WIDTH_FOR_TOTALS: u32 = 600;

pub fn svg(job: &FinishedJob, width: u32) -> Result<String, Problem> {
    let Breakdown { tallied, all, .. } = Breakdown::new(job, None)?;
    if job.table.is_none() && !tallied.has_money() {
        return Err(not_shared("This plot"));
    }
    let bar = |name: &str, [actual, target]: [f64; 2], colour| {
        let value = relative_change(actual, target)?;
        let totals = format!(" ({} to {})", amount(actual), amount(target));
        let caption = change(value) + if width < MIN_WIDTH_FOR_TOTALS { "" } else { &totals };
        Some(Bar { name: name.into(), value, caption, colour })
    };
    // The colours that the web page gives the roles. A link between divisions has none, and no bar.
    let kinds = [("Input", PALETTE[1]), ("Output", ACCENT), ("Bad output", PURPLE)];
    let of_variable = |(variable, totals)| {
        let (_, colour) = kinds.into_iter().find(|(role, _)| *role == job.role_of(variable))?;
        bar(&tallied.variables[variable], totals, colour)
    };
    let totals = tallied.totals(&all).enumerate().filter(|_| tallied.has_actuals());
    let mut bars: Vec<_> = totals.filter_map(of_variable).collect();
    let mut subtitle =
        format!("How each total would change with {} at their targets.", counted(all.scored, job.noun()));
    if bars.len() > MAX_BARS {
        subtitle += &format!(" The {MAX_BARS} largest changes of {}.", bars.len());
        bars.sort_by(|one, other| other.value.abs().total_cmp(&one.value.abs()));
        bars.truncate(MAX_BARS);
    }
    let money = ("Money", PALETTE[2]);
    bars.splice(..0, tallied.money(&all).and_then(|totals| bar(job.money_name(), totals, money.1)));
    if bars.is_empty() {
        return Ok(notice(width, TITLE, "No unit has a target."));
    }
    let is_used = |(_, colour): &(&str, _)| bars.iter().any(|bar| bar.colour == *colour);
    let legend: Vec<_> =
        [money].into_iter().chain(kinds).filter(is_used).map(|it| (Mark::Square, it.1, it.0)).collect();
    let height = heading_height(width, &subtitle) + PITCH * bars.len() as i32 + 20;
    Ok(render((width, height as u32), TITLE, &subtitle, |canvas| {
        canvas.legend(&legend)?;
        bars::draw(canvas, &bars, bars::pitch(canvas, bars.len()))
    }))
}
