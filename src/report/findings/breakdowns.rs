//! Means by group, by period, by unit and by category.

use super::Finding;
use super::grid::{Ends, Entry, Grid, column_of};
use super::scores::shown_fields;
use crate::parts::declare::FieldKind;
use crate::problem::Problem;
use crate::report::attribute::Attribute;
use crate::report::job::FinishedJob;
use crate::report::numbers::{Style, change, count, counted, percent, ratio, tied};
use crate::report::plot::Plot;
use crate::report::summary::{Breakdown, Tally};
use crate::report::trend::Trend;
use crate::wording::{EXAMPLES, listed, quoted, shortened};

/// A row of means for each group: in their own order, or best first if `is_ranked`.
fn means(job: &FinishedJob, breakdown: &Breakdown, is_ranked: bool, max_rows: usize) -> Result<Grid, Problem> {
    let (by, tallied) = (breakdown.by().expect("it has groups"), &breakdown.tallied);
    let fields: Vec<_> = shown_fields(job).into_iter().filter(|field| field.name != by.name).collect();
    let (mut ends, mut place) = (Ends::new(max_rows), 0.0);
    breakdown.each_labelled(|label, tally| {
        let means = fields.iter().map(|field| tallied.mean(tally, &field.name).into());
        let row = || [Entry::text(label), Entry::count(tally.scored)].into_iter().chain(means).collect();
        let merit = tallied.mean(tally, &fields[0].name).map_or(f64::MIN, |mean| fields[0].merit(tied(mean)));
        place += 1.0;
        ends.offer(if is_ranked { -merit } else { place }, row);
    })?;
    let kind = if fields[0].is_index() { "Geometric means" } else { "Means" };
    let caption = format!("{kind} by {}{}", by.noun(), if is_ranked { ", best first" } else { "" });
    let head = [(by.label.clone(), Style::Name), ("Scored".into(), Style::Number)];
    Ok(ends.fill(Grid::new(caption, head.into_iter().chain(fields.iter().map(column_of)))))
}

pub fn groups(job: &FinishedJob, max_rows: usize) -> Result<Option<Finding>, Problem> {
    let Some(column) = job.spec.others.value("group").and_then(|column| column.as_str()) else { return Ok(None) };
    let by_group = Breakdown::new(job, Some("group"))?;
    let compared = |field: Attribute| -> Result<_, Problem> {
        let mut extremes: Option<[(f64, String); 2]> = None;
        by_group.each_labelled(|label, tally| {
            let Some(mean) = by_group.tallied.mean(tally, &field.name) else { return };
            let [least, greatest] = extremes.get_or_insert_with(|| [0; 2].map(|_| (mean, label.into())));
            if mean < least.0 {
                *least = (mean, label.into());
            } else if mean > greatest.0 {
                *greatest = (mean, label.into());
            }
        })?;
        Ok(extremes.map(|[least, greatest]| {
            let (noun, column) = (field.noun(), shortened(column));
            let [low, high] = [least, greatest].map(|(mean, label)| (ratio(mean), quoted(&label)));
            if low.0 == high.0 {
                return format!("The mean {noun} is {} in every group of {column}.", high.0);
            }
            let (high, low) = (format!("{} ({})", high.1, high.0), format!("{} ({})", low.1, low.0));
            format!("The mean {noun} is highest where {column} is {high}, and lowest where it is {low}.")
        }))
    };
    let fields = [Attribute::headline(job)].into_iter().chain(Attribute::field(job, "technology_gap_ratio"));
    let sentences: Vec<_> = fields.filter_map(|field| compared(field).transpose()).collect::<Result<_, _>>()?;
    let answer = sentences.join(" ") + " A gap ratio of 1 means that a group's best practice is as good as anyone's.";
    let grids = vec![means(job, &by_group, false, max_rows)?];
    Ok(Some(Finding { title: "Groups".into(), answer, plot: Some(Plot::Groups), grids }))
}

pub fn periods(job: &FinishedJob, max_rows: usize) -> Result<Option<Finding>, Problem> {
    if Attribute::field(job, "period").is_none() {
        return Ok(None);
    }
    let (headline, by_period) = (Attribute::headline(job), Breakdown::new(job, Some("period"))?);
    let trend = Trend::of(job, &by_period)?;
    let known = || trend.periods.iter().zip(&trend.lines[0].1).filter_map(|(at, it)| Some((shortened(at), (*it)?)));
    let (Some((first, start)), Some((last, end))) = (known().next(), known().next_back()) else { return Ok(None) };
    let (title, answer) = if headline.is_index() {
        ("Productivity over time", growth(&by_period, (first != last).then_some((&first, &last, end))))
    } else if first == last {
        return Ok(None);
    } else {
        let (noun, start, end) = (headline.noun(), ratio(start), ratio(end));
        ("Over time", format!("The mean {noun} was {start} in {first} and {end} in {last}."))
    };
    let mut grids = vec![means(job, &by_period, false, max_rows)?];
    drop(by_period);
    if job.spec.id.is_some() {
        grids.push(means(job, &Breakdown::new(job, Some("id"))?, true, max_rows)?);
    }
    Ok(Some(Finding { title: title.into(), answer, plot: Some(Plot::Trend), grids }))
}

/// `chained` is the first period, the last that the chain of indices reaches, and its level there.
fn growth(Breakdown { tallied, all, .. }: &Breakdown, chained: Option<(&String, &String, f64)>) -> String {
    let means = tallied.fields.iter().zip(tallied.means(all)).filter(|(field, _)| field.is_index());
    let mut means = means.filter_map(|(field, mean)| Some((field, mean?)));
    let Some((_, index)) = means.next() else { return String::new() };
    let verb = if index < 1.0 { "fell" } else { "rose" };
    let mut answer = format!(
        "Productivity {verb} by {} a period on average (geometric mean {}).",
        percent(index - 1.0),
        ratio(index)
    );
    if let Some((first, last, level)) = chained {
        answer += &format!(" From {first} to {last} that comes to {}.", change(level - 1.0));
    }
    let causes = listed(means.map(|(field, mean)| format!("{} {}", field.noun(), change(mean - 1.0))), "and");
    answer += &format!(" The other means, as changes a period: {causes}.");
    if all.scored < all.count {
        answer += " Each covers the units that have it, and some have no index, so they need not multiply to its mean.";
    }
    answer
}

/// For each field that sorts units into kinds, as returns to scale and tiers do, how many there are of each.
pub fn categories(job: &FinishedJob, max_rows: usize) -> Result<Vec<Finding>, Problem> {
    let is_category = |field: &Attribute| {
        matches!(field.kind, Some(FieldKind::Text | FieldKind::Count)) && !field.is_time() && field.name != "group"
    };
    let finding = |field: Attribute| {
        let (breakdown, mut first) = (Breakdown::new(job, Some(&field.name))?, Vec::new());
        let mut kinds = 0;
        breakdown.each_labelled(|label, &Tally { count: many, .. }| {
            kinds += 1;
            let share = percent(many as f64 / job.summary.scored as f64);
            let name = if field.is_text() { label.into() } else { format!("{} {label}", field.noun()) };
            first.extend((kinds <= EXAMPLES).then(|| format!("{name} for {} ({share})", count(many as u64))));
        })?;
        first.extend((kinds > EXAMPLES).then(|| format!("{} more", kinds - EXAMPLES)));
        let answer =
            format!("{} of {}: {}.", field.label, counted(job.summary.scored, job.noun()), listed(first, "and"));
        Ok(Finding { answer, plot: None, grids: vec![means(job, &breakdown, false, max_rows)?], title: field.label })
    };
    Attribute::extras(job).into_iter().filter(is_category).map(finding).collect()
}
