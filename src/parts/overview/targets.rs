//! What would change with every unit at its target.

use crate::parts::common::FIXED;
use crate::parts::evidence::totals::{Subject, beyond_the_frontier};
use crate::parts::evidence::{Amounts, Breakdown, FinishedJob, VariableRole};
use crate::parts::exhibit::Finding;
use crate::problem::Problem;
use crate::wording::numbers::{amount, counted, percent};
use crate::wording::{agreeing, listed, shortened};

/// Of each role, a sentence names the columns that change most.
const MAX_COLUMNS_NAMED: usize = 4;

pub fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let Breakdown { tallied, all, .. } = Breakdown::new(job, None)?;
    if all.scored == 0 {
        return Ok(None);
    }
    // A fixed column can have a slack, but no unit can act on it.
    let fixed = job.settings.get(FIXED).map_or_else(Vec::new, |list| list.0);
    let subjects = Subject::all(job, &tallied);
    let changes = |role| {
        let own = subjects.iter().filter(|it| it.role == Some(role) && !fixed.iter().any(|name| name == it.name));
        in_words(own.map(|subject| (subject.name, subject.amounts(&tallied, &all))).collect(), role)
    };
    let roles = [("use", VariableRole::Input), ("make", VariableRole::Output), ("give off", VariableRole::BadOutput)];
    let clauses = roles.into_iter().filter_map(|(verb, role)| Some(format!("would {verb} {}.", changes(role)?)));

    let (everyone, they) = (job.part_of_scored(all.rows, all.rows, job.row_noun()), agreeing(all.rows, "it", "they"));
    let opening = format!("If {everyone} reached {}, ", agreeing(all.rows, "its targets", "their targets"));
    let mut sentences: Vec<_> = clauses.map(|clause| Some(format!("{they} {clause}"))).collect();
    match sentences.first_mut() {
        Some(Some(first)) => first.insert_str(0, &opening),
        _ => sentences.push(Some(opening + "no total would change.")),
    }
    let finding = Finding::saying(sentences.into_iter().chain([beyond_the_frontier(job, &all)]));
    // With prices, the finding on money has both.
    Ok(Some(if tallied.has_money() { finding } else { finding.with_tables(&["totals"]).with_plot("savings") }))
}

/// "12.0% less staff and 9.1% less rent". `None` if none of the columns changes.
fn in_words(mut columns: Vec<(&str, Amounts)>, role: VariableRole) -> Option<String> {
    columns.retain(|(_, amounts)| amounts.difference() != 0.0);
    let others = columns.len().saturating_sub(MAX_COLUMNS_NAMED);
    if others > 0 {
        let size = |amounts: &Amounts| amounts.change().map_or(0.0, f64::abs);
        columns.sort_by(|one, other| size(&other.1).total_cmp(&size(&one.1)));
    }
    let phrase = |(name, amounts): &(&str, Amounts)| {
        let size = match amounts.change().map(percent) {
            Some(share) if share == "0.0%" => "under 0.1%".into(),
            Some(share) => share,
            None => amount(amounts.difference().abs()),
        };
        format!("{size} {} {}", if amounts.difference() < 0.0 { "less" } else { "more" }, shortened(name))
    };
    let named = listed(columns.iter().take(MAX_COLUMNS_NAMED).map(phrase), "and");
    let rest =
        (others > 0).then(|| format!(", with changes in {} too", counted(others, &format!("more {}", role.noun()))));
    (!columns.is_empty()).then(|| named + &rest.unwrap_or_default())
}
