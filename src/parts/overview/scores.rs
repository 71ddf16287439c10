//! The scores themselves: their level and their order.

use serde_json::json;

use crate::parts::comparisons::{exclusion, not_peers};
use crate::parts::declare::{Better, FieldRole};
use crate::parts::evidence::ranking::{self, Figure, figure_of};
use crate::parts::evidence::{Attribute, Breakdown, Entry, FinishedJob, Header, ResultTable, Spread, unscored};
use crate::parts::exhibit::{Finding, Suggestion};
use crate::problem::{Problem, Warning};
use crate::record::Record;
use crate::wording::numbers::{Style, count, counted, ratio};
use crate::wording::{agreeing, listed, shortened};

pub const RANKING: &str = "ranking";

/// A table with more columns than this has no room for peers.
const MAX_COLUMNS_BESIDE_PEERS: usize = 3;
const PEERS_NAMED: usize = 3;

pub fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let reruns = job.warnings.iter().map(|warning| without_units(job, warning));
    let suggestions = reruns.collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
    let Some(spread) = Spread::of(job)? else {
        let sentences = [Some(format!("No {} has a score.", job.noun())), unscored(job)];
        return Ok(Some(Finding::saying(sentences).suggesting(suggestions)));
    };
    let headline = Attribute::headline(job);
    let whole = Breakdown::new(job, None)?;
    let standing = match headline.best() {
        Some(best) => against_the_frontier(job, &whole, &spread, best),
        None => against_no_change(job, &spread),
    };
    let rest = [spread.range(&headline.noun()), components(job, &whole), unscored(job)];
    let finding = Finding::saying(standing.into_iter().chain(rest));
    Ok(Some(finding.with_tables(&[RANKING]).with_plot("scores").suggesting(suggestions)))
}

fn against_the_frontier(job: &FinishedJob, whole: &Breakdown, spread: &Spread, best: f64) -> Vec<Option<String>> {
    let headline = Attribute::headline(job);
    let (scored, noun) = (job.summary.scored, job.noun());
    let mean = whole.mean(&headline.name).map_or_else(String::new, ratio);
    let mean = format!("{} {} is {mean}", agreeing(scored, "its", "the mean"), headline.noun());
    let way = if headline.better() == Some(Better::Smaller) { "smaller" } else { "larger" };
    let reading = format!("A {way} {} is better", headline.noun());

    let mut sentences = match job.summary.efficient {
        Some(efficient) => {
            let verb = if efficient == 0 && scored == 1 { "is not" } else { agreeing(efficient.max(1), "is", "are") };
            let subject = job.part_of_scored(if scored == 1 { 1 } else { efficient }, scored, noun);
            let weakly = job.summary.weakly_efficient.filter(|&weakly| weakly > 0).map(|weakly| {
                let subject = format!("{} {}", count(weakly as u64), agreeing(weakly, "is", "are"));
                format!("{subject} weakly efficient: at {best}, but with room to improve in some column.")
            });
            let answer = format!("{subject} {verb} efficient, and {mean}.");
            vec![Some(answer), Some(format!("{reading}, and {best} is on the frontier.")), weakly]
        }
        None => {
            let answer = format!("For {}, {mean}.", job.part_of_scored(scored, scored, noun));
            let at_best = (spread.level > 0)
                .then(|| format!("It is {best} for {}.", job.part_of_scored(spread.level, scored, noun)));
            vec![Some(answer), Some(format!("{reading}.")), at_best]
        }
    };
    sentences.push((spread.better > 0).then(|| {
        let verb = agreeing(
            spread.better,
            "does better than the frontier that it is",
            "do better than the frontier that they are",
        );
        format!("{} {verb} held against.", job.part_of_scored(spread.better, scored, noun))
    }));
    sentences.push((scored > 1 && 2 * spread.level > scored).then(|| match spread.level == scored {
        true => "All have the same score, so the model tells none of them apart.".into(),
        false => "Most have the same score, so the model tells few of them apart.".into(),
    }));
    sentences
}

fn against_no_change(job: &FinishedJob, spread: &Spread) -> Vec<Option<String>> {
    let (scored, noun) = (job.summary.scored, job.noun());
    let answer = match (spread.better, spread.worse) {
        (0, 0) => format!("Productivity stayed the same in {}.", job.part_of_scored(scored, scored, noun)),
        (0, fell) => format!("Productivity fell in {}.", job.part_of_scored(fell, scored, noun)),
        (grew, 0) => format!("Productivity grew in {}.", job.part_of_scored(grew, scored, noun)),
        (grew, fell) => {
            format!(
                "Productivity grew in {}, and fell in {}.",
                job.part_of_scored(grew, scored, noun),
                count(fell as u64)
            )
        }
    };
    let growth = if Attribute::headline(job).no_change() == Some(0.0) { "a value above 0" } else { "an index above 1" };
    let reading = format!("Each is one unit's change from one period to the next, and {growth} is growth.");
    vec![Some(answer), Some(reading)]
}

/// The means of the fields that the score is made of.
fn components(job: &FinishedJob, whole: &Breakdown) -> Option<String> {
    let fields = Attribute::extras(job).into_iter().filter(|field| field.role() == FieldRole::Component);
    let means = fields.filter_map(|field| Some(format!("the {} is {}", field.noun(), ratio(whole.mean(&field.name)?))));
    Some(listed(means, "and")).filter(|means| !means.is_empty()).map(|means| format!("On average, {means}."))
}

/// The reruns in which the units that a warning doubts move no other score.
fn without_units(job: &FinishedJob, Warning { code, units, .. }: &Warning) -> Result<Vec<Suggestion>, Problem> {
    if units.is_empty() || units.len() >= job.summary.scored {
        return Ok(Vec::new());
    }
    let names = [exclusion::names(&job.settings), units.clone()].concat();
    let which = if units.len() == 1 { "this unit".into() } else { format!("these {}", counted(units.len(), "unit")) };
    let warning = Some(code.clone());
    let left_out = Suggestion {
        label: format!("Rerun without {which}"),
        changes: vec![(exclusion::EXCLUDE.name(), json!(names))],
        warning: warning.clone(),
    };
    let as_outsiders = not_peers::suggestion(job, units, &which)?.map(|rerun| Suggestion { warning, ..rerun });
    Ok([left_out].into_iter().chain(as_outsiders).collect())
}

pub fn ranking<'a>(job: &FinishedJob<'a>) -> ResultTable<'a> {
    let headline = Attribute::headline(job);
    let labels = Attribute::extras(job).into_iter().filter(|field| field.is_text() && !field.is_time());
    let mut figures: Vec<Figure> = Attribute::numeric(job).into_iter().chain(labels).map(figure_of).collect();
    if job.layout().has_projection && figures.len() + Attribute::times(job).len() <= MAX_COLUMNS_BESIDE_PEERS {
        figures.push((Header::new("peers", "Main peers", Style::Name), Box::new(main_peers(job))));
    }
    ranking::by_result(job, format!("Ranked by {}, best first", headline.noun()), figures).best_first(&headline)
}

fn main_peers<'a>(job: &FinishedJob<'a>) -> impl Fn(&Record) -> Entry + use<'a> {
    let (records, has_reference) = (job.records, job.has_reference);
    move |record| {
        let mut peers: Vec<_> = record.peers.iter().filter(|peer| has_reference || peer.row != record.row).collect();
        peers.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        let mut names = Vec::new();
        for peer in peers {
            let id = records.peer_ids().get(&peer.row).map_or_else(|| peer.row.to_string(), |id| shortened(id));
            let name = records.layout().period_of(peer).map(|period| format!("{id} ({period})")).unwrap_or(id);
            if names.len() < PEERS_NAMED && !names.contains(&name) {
                names.push(name);
            }
        }
        Entry::Text(names.join(", "))
    }
}
