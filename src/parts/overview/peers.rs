//! The units that are most often another's peer.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::parts::evidence::{Attribute, Entry, FinishedJob, Header, ResultTable};
use crate::parts::exhibit::Finding;
use crate::plot::Figure;
use crate::plot::bars::{self, Bar};
use crate::plot::canvas::{ACCENT, notice, render};
use crate::problem::Problem;
use crate::wording::numbers::{Style, count, counted};
use crate::wording::{agreeing, examples, shortened};

const TITLE: &str = "Most used peers";
const MAX_BARS: usize = 12;

/// A row that is another's peer.
struct Benchmark {
    row: u32,
    /// How many other rows have it among their peers.
    uses: u32,
    /// A row can name one peer in several windows or divisions, and counts once.
    last_user: u32,
    period: Option<String>,
}

impl Benchmark {
    /// With its period in a panel.
    fn name(&self, ids: &BTreeMap<u32, String>) -> String {
        let id = ids.get(&self.row).cloned().unwrap_or_else(|| self.row.to_string());
        self.period.as_ref().map(|period| format!("{id} ({period})")).unwrap_or(id)
    }
}

/// The most used first.
fn benchmarks(job: &FinishedJob) -> Result<Vec<Benchmark>, Problem> {
    let own_period = Attribute::field(job, "period");
    let mut by_row = HashMap::new();
    job.each_record(|record| {
        // Another dataset's rows are never the unit itself.
        for peer in record.peers.iter().filter(|peer| job.has_reference || peer.row != record.row) {
            // Release 0.1.0 stored no period with a peer, since it was always the unit's own.
            let period =
                || job.layout().period_of(peer).or_else(|| own_period.as_ref()?.text(record)).map(String::from);
            let new = || Benchmark { row: peer.row, uses: 0, last_user: 0, period: period() };
            let benchmark = by_row.entry(peer.row).or_insert_with(new);
            benchmark.uses += u32::from(std::mem::replace(&mut benchmark.last_user, record.row) != record.row);
        }
    })?;
    let mut ranked: Vec<Benchmark> = by_row.into_values().collect();
    ranked.sort_unstable_by_key(|benchmark| (Reverse(benchmark.uses), benchmark.row));
    Ok(ranked)
}

pub fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let all = benchmarks(job)?;
    let Some(first) = all.first() else { return Ok(None) };
    let leaders = &all[..all.partition_point(|benchmark| benchmark.uses == first.uses)];
    let names = examples(leaders.iter().map(|leader| shortened(&leader.name(job.records.peer_ids()))), leaders.len());
    let users =
        counted(first.uses as usize, &format!("{}{}", if job.has_reference { "" } else { "other " }, job.row_noun()));
    let benchmark = format!("{}a benchmark for {users}", agreeing(leaders.len(), "", "each "));
    let answer = match all.len() {
        1 => format!("The only peer is {names}, {benchmark}."),
        total if total == leaders.len() => format!("The peers are {names}, {benchmark}."),
        total => format!(
            "Of the {}, the most used {} {names}, {benchmark}.",
            counted(total, "peer"),
            agreeing(leaders.len(), "is", "are")
        ),
    };
    Ok(Some(Finding::saying([Some(answer)]).with_tables(&["peers"]).with_plot("peers")))
}

pub fn table<'a>(job: &FinishedJob<'a>) -> Result<ResultTable<'a>, Problem> {
    let (all, ids) = (benchmarks(job)?, job.records.peer_ids());
    let columns = vec![Header::new("peer", "Peer", Style::Name), Header::new("uses", "Benchmark for", Style::Number)];
    Ok(ResultTable::new(format!("Peers, and how many {}s use each", job.row_noun()), columns, move |visit| {
        all.iter().try_for_each(|benchmark| {
            visit(&|column| {
                if column == 0 { Entry::Text(benchmark.name(ids)) } else { Entry::Number(benchmark.uses.into()) }
            })
        })
    }))
}

pub fn plot(job: &FinishedJob, width: u32) -> Result<Figure, Problem> {
    let all = benchmarks(job)?;
    if all.is_empty() {
        return Ok(notice(width, TITLE, "No unit has another as its peer in these results."));
    }
    let bar = |benchmark: &Benchmark| Bar {
        name: benchmark.name(job.records.peer_ids()),
        value: benchmark.uses.into(),
        caption: count(benchmark.uses.into()),
        colour: ACCENT,
    };
    let bars: Vec<_> = all.iter().take(MAX_BARS).map(bar).collect();
    let mut subtitle = format!("How many other {}s each is a benchmark for.", job.row_noun());
    if all.len() > MAX_BARS {
        subtitle += &format!(" These are the first {MAX_BARS} of {}.", counted(all.len(), "peer"));
    }
    Ok(render((width, bars::height(width, &subtitle, bars.len())), TITLE, &subtitle, |canvas| {
        bars::draw(canvas, &bars, bars::pitch(canvas, bars.len()))
    }))
}
