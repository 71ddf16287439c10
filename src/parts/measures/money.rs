//! What a model with prices finds in money: how much the units together could save or gain.

use crate::parts::declare::Better;
use crate::parts::evidence::{Breakdown, FinishedJob, totals};
use crate::parts::exhibit::{By, Exhibit, Exhibits, Finding, Rank};
use crate::problem::Problem;
use crate::wording::agreeing;
use crate::wording::numbers::{amount, percent};

/// Money is in the results, so unlike the other totals it needs neither targets nor the dataset.
pub fn exhibits() -> Exhibits {
    Exhibits {
        findings: vec![Exhibit::finding("money", "Money", Rank::Purpose, finding)],
        tables: vec![
            Exhibit::table("totals", "Totals against targets", Rank::Purpose, totals::table).taking_by(By::Optional),
        ],
        plots: vec![Exhibit::plot("savings", "Actual totals against targets", Rank::Addition, |job, _, width| {
            totals::plot(job, width)
        })],
        ..Exhibits::default()
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let Breakdown { tallied, all, .. } = Breakdown::new(job, None)?;
    let Some((money, amounts)) = job.model.money.zip(tallied.money(&all)).filter(|_| all.scored > 0) else {
        return Ok(None);
    };
    let (verb, gain, way) = match money.better {
        Better::Smaller => ("cut", "saving", "lower"),
        Better::Larger => ("raise", "gain", "higher"),
    };
    let name = money.label.to_lowercase();
    let everyone = job.part_of_scored(all.rows, all.rows, job.row_noun());
    let their = agreeing(all.rows, "its", "their");
    let (actual, size) = (amount(amounts.actual), amount(amounts.difference().abs()));
    let answer = if amounts.difference() == 0.0 {
        format!("No {} could {verb} its {name}, which for {everyone} comes to {actual}.", job.row_noun())
    } else {
        let share = amounts.change().map(|share| format!(" ({})", percent(share))).unwrap_or_default();
        let (together, to) = (agreeing(all.rows, "", " together"), amount(amounts.attainable));
        format!("{everyone}{together} could {verb} {their} {name} from {actual} to {to}, a {gain} of {size}{share}.")
    };
    let lead = (all.beyond > 0).then(|| {
        let (their, lead) =
            (agreeing(all.beyond, "Its", "Their"), amount((amounts.on_frontier - amounts.attainable).abs()));
        format!("{their} {name} is {lead} {way} than it would be on the frontier.")
    });
    let unit = "Each unit is judged at its own prices, and amounts are in their money.".into();
    let sentences = [Some(answer), totals::beyond_the_frontier(job, &all), lead, Some(unit)];
    Ok(Some(Finding::saying(sentences).with_tables(&["totals"]).with_plot("savings")))
}
