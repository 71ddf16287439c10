//! Actual totals against those that the units could reach, by column and in money.

use plotters::style::RGBColor;

use super::breakdown::Breakdown;
use super::entry::{Entry, Header};
use super::job::{FinishedJob, VariableRole};
use super::means::{self, Figure};
use super::result_table::ResultTable;
use super::tallied::Tallied;
use super::tally::{Amounts, Tally};
use crate::plot::bars::{self, Bar};
use crate::plot::canvas::{ACCENT, Mark, PALETTE, heading_height, notice, render};
use crate::problem::Problem;
use crate::wording::numbers::{Style, amount, change, counted};
use crate::wording::{agreeing, capitalised};

const TITLE: &str = "Target against actual";
/// Of more columns than this, those that change most are drawn.
const MAX_BARS: usize = 24;
const PURPLE: RGBColor = RGBColor(0x7B, 0x32, 0x94);
const PITCH: i32 = 30;
/// A narrower plot has no room for the totals beside each change.
const MIN_WIDTH_FOR_TOTALS: u32 = 600;

/// Money, or one of the variables.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a str,
    /// Both are `None` for money.
    pub variable: Option<usize>,
    pub role: Option<VariableRole>,
}

impl<'a> Subject<'a> {
    /// Money, if the job has prices, and each input and output, if it has targets and the reader may see the data.
    pub fn all(job: &FinishedJob<'a>, tallied: &Tallied<'a>) -> Vec<Self> {
        let money = job.model.money.filter(|_| tallied.has_money());
        let money = money.map(|money| Self { name: money.label, variable: None, role: None });
        let variable =
            |(index, name): (usize, &'a String)| Self { name, variable: Some(index), role: Some(job.role_of(index)) };
        let variables = tallied.variables.iter().enumerate().filter(|_| tallied.has_actuals()).map(variable);
        money
            .into_iter()
            .chain(
                variables.filter(|it| !matches!(it.role, Some(VariableRole::Intermediate | VariableRole::CarryOver))),
            )
            .collect()
    }

    pub fn amounts(&self, tallied: &Tallied, tally: &Tally) -> Amounts {
        let amounts =
            self.variable.map_or_else(|| tallied.money(tally), |variable| tallied.totals(tally).nth(variable));
        amounts.expect("the subject is tallied")
    }

    fn kind(&self) -> String {
        capitalised(self.role.map_or("money", VariableRole::noun))
    }
}

/// The sentence that says how units beyond the frontier count in the totals, if there are any.
pub fn beyond_the_frontier(job: &FinishedJob, Tally { beyond, .. }: &Tally) -> Option<String> {
    let rest = agreeing(
        *beyond,
        "lies beyond the frontier and counts as it is, since its target would make it worse",
        "lie beyond the frontier and count as they are, since their targets would make them worse",
    );
    (*beyond > 0).then(|| format!("{} {rest}.", counted(*beyond, job.noun())))
}

fn note(job: &FinishedJob, all: &Tally) -> String {
    let repeats = (all.scored > all.rows).then(|| "One with several targets counts once, with their mean.".into());
    let over = format!("The totals are over the {} with a score.", counted(all.rows, job.row_noun()));
    [Some(over), repeats, beyond_the_frontier(job, all)].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// A row for each subject, or with `by` for each of its values.
pub fn table<'a>(job: &FinishedJob<'a>, by: Option<&str>) -> Result<ResultTable<'a>, Problem> {
    by.map_or_else(|| table_of_subjects(job), |by| table_by(job, by))
}

fn table_of_subjects<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let Breakdown { tallied, all, .. } = Breakdown::new(job, None)?;
    let row = |subject: &Subject| {
        let amounts = subject.amounts(&tallied, &all);
        let numbers = [Some(amounts.actual), Some(amounts.attainable), Some(amounts.difference()), amounts.change()];
        [Entry::text(subject.name), Entry::Text(subject.kind())].into_iter().chain(numbers.map(Entry::from)).collect()
    };
    let columns = vec![
        Header::new("variable", "Total of", Style::Name),
        Header::new("role", "Role", Style::Word),
        Header::new("actual", "Actual", Style::Amount),
        Header::new("target", "Target", Style::Amount),
        Header::new("difference", "Difference", Style::Amount),
        Header::new("change", "Change", Style::Change),
    ];
    let rows = Subject::all(job, &tallied).iter().map(row).collect();
    Ok(ResultTable::of_rows("Totals, actual and at the targets", columns, rows).with_note(note(job, &all)))
}

/// It has three columns for each subject.
fn table_by<'a>(job: &FinishedJob<'a>, by: &str) -> Result<ResultTable<'a>, Problem> {
    let breakdown = Breakdown::new(job, Some(by))?;
    type Read = fn(Amounts) -> Option<f64>;
    let parts: [(&str, Style, Read); 3] = [
        ("actual", Style::Amount, |amounts| Some(amounts.actual)),
        ("target", Style::Amount, |amounts| Some(amounts.attainable)),
        ("change", Style::Change, |amounts| amounts.change()),
    ];
    let figures = |subject: Subject<'a>| {
        parts.map(move |(part, style, value)| -> Figure<'a> {
            let name =
                if subject.variable.is_some() { format!("{part}_{}", subject.name) } else { format!("money_{part}") };
            let header = Header::new(name, format!("{}, {part}", subject.name), style);
            (header, Box::new(move |tallied, tally| value(subject.amounts(tallied, tally)).into()))
        })
    };
    let figures = Subject::all(job, &breakdown.tallied).into_iter().flat_map(figures).collect();
    let title = format!("Totals against targets by {}", breakdown.by().expect("it has groups").noun());
    let note = note(job, &breakdown.all);
    Ok(means::by_group(title, breakdown, figures).with_note(note))
}

pub fn plot(job: &FinishedJob, width: u32) -> Result<crate::plot::Figure, Problem> {
    let Breakdown { tallied, all, .. } = Breakdown::new(job, None)?;
    // The colours that the web page gives the roles.
    let colour_of = |subject: &Subject| match subject.role {
        None => PALETTE[2],
        Some(VariableRole::Input) => PALETTE[1],
        Some(VariableRole::BadOutput) => PURPLE,
        Some(_) => ACCENT,
    };
    let subjects = Subject::all(job, &tallied);
    let bar = |subject: &Subject| {
        let amounts = subject.amounts(&tallied, &all);
        let value = amounts.change()?;
        let totals = format!(" ({} to {})", amount(amounts.actual), amount(amounts.attainable));
        let caption = change(value) + if width < MIN_WIDTH_FOR_TOTALS { "" } else { &totals };
        Some(Bar { name: subject.name.into(), value, caption, colour: colour_of(subject) })
    };
    let mut bars: Vec<_> = subjects.iter().filter_map(bar).collect();
    let mut subtitle = format!("How each total would change at the targets. {}", note(job, &all));
    if bars.len() < subjects.len() {
        subtitle += " A total of zero, or one with losses in it, has no percentage and no bar.";
    }
    if bars.is_empty() {
        return Ok(notice(width, TITLE, "No total has a change that can be given as a percentage."));
    }
    if bars.len() > MAX_BARS {
        subtitle += &format!(" These are the {MAX_BARS} largest changes of {}.", bars.len());
        bars.sort_by(|one, other| other.value.abs().total_cmp(&one.value.abs()));
        bars.truncate(MAX_BARS);
    }
    let mut kinds: Vec<_> = subjects.iter().map(|subject| (colour_of(subject), subject.kind())).collect();
    kinds.retain(|(colour, _)| bars.iter().any(|bar| bar.colour == *colour));
    kinds.dedup();
    let legend: Vec<_> = kinds.iter().map(|(colour, kind)| (Mark::Square, *colour, &kind[..])).collect();
    let height = heading_height(width, &subtitle) + PITCH * bars.len() as i32 + 20;
    Ok(render((width, height as u32), TITLE, &subtitle, |canvas| {
        canvas.legend(&legend)?;
        bars::draw(canvas, &bars, bars::pitch(canvas, bars.len()))
    }))
}
