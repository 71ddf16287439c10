//! Tiers (Barr, Durchholz and Seiford 2000): the units with a score of 1 are the first tier. Take them
//! away, and those that then have a score of 1 are the second, and so on.

mod peeling;
mod sequential;

use self::peeling::tiers_of;
use crate::dea::{Detail, Extra};
use crate::parts::assessor::Assessor;
use crate::parts::common::{DETAIL, REFERENCE, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Better, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::envelope::Cohort;
use crate::parts::evidence::{Breakdown, FinishedJob, means};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::parts::supplement::{Declaration, Extend, Follower, Supplement};
use crate::problem::{Problem, Warning};
use crate::record::Summary;
use crate::wording::numbers::{count, counted, part_of};

pub const TIERS: Declaration =
    Declaration { declare, build: |setup| Ok(setup.settings.is_on(SWITCH).then(|| Box::new(Tiers) as _)) };

const SWITCH: Key<bool> = Key::new(
    Section::Comparison,
    "tiers",
    "Sort the units into tiers",
    "Add each unit's tier, by peeling off the best.",
);

const FIELDS: &[Field] = &[Field::new(
    "tier",
    "Tier",
    FieldKind::Count,
    "1 for a score of 1; 2 for a score of 1 without those units, and so on.",
)
.better(Some(Better::Smaller))];

fn declare() -> Part {
    let reasons = [
        (REFERENCE.is_set(), "Tiers peel the units off their own frontier, so they cannot use a `reference`."),
        (
            SUPER_EFFICIENCY.is_set(),
            "A tier holds the units with a score of 1, and `super_efficiency` gives them others.",
        ),
        (DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
    ];
    Part {
        offers: vec![SWITCH.optional().when(When::ModelHas(Ability::Radial))],
        conflicts: reasons.map(|(other, reason)| SWITCH.conflict_with(other, reason)).into(),
        fields: FIELDS,
        method: method(),
        exhibits: exhibits(),
    }
}

fn method() -> Vec<Sentence> {
    const SEIFORD: &str = "Seiford, L. M., & Zhu, J. (2003). Context-dependent data envelopment analysis: Measuring \
         attractiveness and progress. Omega, 31(5), 397–408.";
    vec![
        Sentence::new(
            "Units were sorted into tiers by removing those with a score of 1 and scoring the rest again",
            &[SEIFORD],
        )
        .when(SWITCH.is_set()),
    ]
}

fn exhibits() -> Exhibits {
    let table = Exhibit::table("tiers", "Means by tier", Rank::Addition, |job, _| means::table(job, "tier"));
    Exhibits {
        findings: vec![Exhibit::finding("tiers", "Tiers", Rank::Addition, finding).when(SWITCH.is_set())],
        tables: vec![table.when(SWITCH.is_set()).or_else_say("The job has no tiers. That takes `tiers`.")],
        ..Exhibits::default()
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let mut sizes = Vec::new();
    Breakdown::new(job, Some("tier"))?.each_labelled(|_, tally| sizes.push(tally.count))?;
    let Summary { scored, infeasible, unbounded, .. } = *job.summary;
    // A unit that no weights fit can have a tier, since some may fit once better units have left.
    let placed = match infeasible {
        0 => job.part_of_scored(sizes.iter().sum(), scored, job.noun()),
        _ => part_of(sizes.iter().sum(), scored + infeasible + unbounded, job.noun()),
    };
    let answer = match sizes[..] {
        [] => return Ok(None),
        [_] => format!("There is only one tier, which holds {placed}."),
        [first, ..] => {
            format!("{placed} fall into {}, with {} in the first.", counted(sizes.len(), "tier"), count(first as u64))
        }
    };
    let reading = "Tier 1 is the frontier, and each later tier is the frontier of the units that are left.";
    Ok(Some(Finding::saying([Some(answer), Some(reading.into())]).with_tables(&["tiers"])))
}

struct Tiers;

impl Supplement for Tiers {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        _: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let tiers = tiers_of(assessor, Vec::new(), cohort.envelope.sample.rows.clone())?;
        Ok(extension(cohort, &tiers))
    }

    fn follower(&self) -> Option<Box<dyn Follower + '_>> {
        Some(Box::new(sequential::TiersSoFar::default()))
    }

    fn effort(&self, units: usize) -> Effort {
        // There are about as many tiers as the cube root of the units, and each round scores half of them.
        Effort { passes: (units as f64).cbrt(), bytes: 64.0 * units as f64, technologies: 1.0, ..Effort::default() }
    }
}

/// Gives each unit of the cohort its number among `tiers`, which hold rows. One with no score has no tier.
fn extension<'a>(cohort: Cohort, tiers: &[Vec<u32>]) -> Extend<'a> {
    let rows = &cohort.envelope.sample.rows;
    let mut by_unit = vec![None; rows.len()];
    for (tier, number) in tiers.iter().zip(1u32..) {
        tier.iter().filter_map(|row| rows.binary_search(row).ok()).for_each(|unit| by_unit[unit] = Some(number));
    }
    Box::new(move |score| score.extras.push(Extra::from(by_unit[score.unit as usize].map(f64::from))))
}
