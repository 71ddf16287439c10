//! The exhibits that belong to no one part: those of the scores, the targets, the peers and the data.

mod descriptives;
mod distribution;
mod peers;
mod scores;
mod targets;
mod used_rows;

pub use scores::RANKING;
pub use used_rows::{namer, used_rows};

use super::evidence::{box_plot, means, totals};
use super::exhibit::{By, Exhibit, Exhibits, InWorkbook, Rank};
use super::part::Part;

const NO_TARGETS: &str = "The job found no targets. That takes `detail: full`, and a model that has them.";
const NO_PEERS: &str = "The job found no peers. That takes `detail: full`, and a model that has them.";
const NEEDS_BY: &str = "Name a field or a column to group by, with `by`.";

pub fn declare() -> Part {
    let findings = vec![
        Exhibit::finding("scores", "Scores", Rank::Scores, scores::finding),
        Exhibit::finding("targets", "Targets", Rank::Context, targets::finding).needing_targets().showing_data(),
        Exhibit::finding("peers", "Peers", Rank::Context, peers::finding).needing_targets(),
    ];
    let tables = vec![
        Exhibit::table(RANKING, "Ranking", Rank::Scores, |job, _| Ok(scores::ranking(job)))
            .in_workbook(InWorkbook::Nowhere),
        Exhibit::table("means", "Means", Rank::Context, |job, by| means::table(job, by.unwrap_or_default()))
            .taking_by(By::Needed)
            .or_else_say(NEEDS_BY),
        Exhibit::table("totals", "Totals against targets", Rank::Context, totals::table)
            .taking_by(By::Optional)
            .needing_targets()
            .showing_data()
            .or_else_say(NO_TARGETS),
        Exhibit::table("peers", "Peers", Rank::Context, |job, _| peers::table(job))
            .needing_targets()
            .or_else_say(NO_PEERS),
        Exhibit::table("variables", "Descriptive statistics", Rank::Data, |job, _| descriptives::variables(job))
            .showing_data(),
        Exhibit::table("correlations", "Correlations", Rank::Data, |job, _| descriptives::correlations(job))
            .showing_data(),
    ];
    let plots = vec![
        Exhibit::plot("groups", "Scores by group", Rank::Context, |job, by, width| {
            box_plot::plot(job, by.unwrap_or_default(), None, width)
        })
        .taking_by(By::Needed)
        .or_else_say(NEEDS_BY),
        Exhibit::plot("scores", "Distribution of scores", Rank::Scores, |job, _, width| distribution::plot(job, width)),
        Exhibit::plot("savings", "Actual totals against targets", Rank::Context, |job, _, width| {
            totals::plot(job, width)
        })
        .needing_targets()
        .showing_data()
        .or_else_say(NO_TARGETS),
        Exhibit::plot("peers", "Most used peers", Rank::Detail, |job, _, width| peers::plot(job, width))
            .needing_targets()
            .or_else_say(NO_PEERS),
    ];
    Part { exhibits: Exhibits { findings, tables, plots, ..Exhibits::default() }, ..Part::default() }
}
