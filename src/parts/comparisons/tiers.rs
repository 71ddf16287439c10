//! Tiers (Barr, Durchholz and Seiford 2000): the units with a score of 1 are the first tier. Take them
//! away, and those that then have a score of 1 are the second, and so on.

use std::sync::Arc;

use crate::dea::procedures::Method;
use crate::dea::scoring::ScoreSummary;
use crate::dea::{Detail, Extra};
use crate::parts::assessor::Assessor;
use crate::parts::common::{DETAIL, REFERENCE, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Better, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::evidence::{Breakdown, FinishedJob, means};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::measure::Effort;
use crate::parts::observations::union;
use crate::parts::part::Part;
use crate::parts::supplement::{Declaration, Extend, Supplement};
use crate::parts::technology::Sample;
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

/// Where a tier takes less than this share of the units left, most of a round's LPs are spent on units
/// that are many rounds from the top, and it pays to set those aside.
const THIN_TIER: f64 = 0.01;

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
        let sample = &cohort.envelope.sample;
        let assessor = &Assessor { run: &assessor.run.for_further_frontier(), keeps_proof: false, ..*assessor };
        let mut peeling = Peeling { assessor, sample, tiers: vec![None; sample.rows.len()], count: 0 };
        let mut left = sample.rows.clone();
        while !left.is_empty() {
            let before = left.len();
            let ranked = peeling.peel(&mut left)?;
            if ((before - left.len()) as f64) < THIN_TIER * before as f64 {
                left = peeling.peel_the_top(&left, &ranked)?;
            }
        }
        let tiers = peeling.tiers;
        Ok(Box::new(move |score| score.extras.push(Extra::from(tiers[score.unit as usize].map(f64::from)))))
    }

    fn effort(&self, units: usize) -> Effort {
        // There are about as many tiers as the cube root of the units, and each round scores half of them.
        Effort { passes: (units as f64).cbrt(), bytes: 64.0 * units as f64, technologies: 1.0, ..Effort::default() }
    }
}

struct Peeling<'a> {
    assessor: &'a Assessor<'a>,
    sample: &'a Arc<Sample>,
    /// By unit. One with no score has no tier.
    tiers: Vec<Option<u32>>,
    count: u32,
}

impl Peeling<'_> {
    /// Takes the next tier from `rows`, and gives the efficiency that each of the others had.
    fn peel(&mut self, rows: &mut Vec<u32>) -> Result<Vec<f64>, Problem> {
        let envelope = self.assessor.envelope(rows.clone())?;
        let scores = self.assessor.efficiencies(envelope.cohort(&envelope.sample.units()))?;
        let is_best = |score: &ScoreSummary| score.efficiency == Some(1.0);
        let best: Vec<u32> =
            rows.iter().zip(&scores).filter(|(_, score)| is_best(score)).map(|(&row, _)| row).collect();
        self.count += u32::from(!best.is_empty());
        self.sample.units_of(&best).into_iter().for_each(|unit| self.tiers[unit as usize] = Some(self.count));
        // A unit with nothing to scale never has a score of 1. It leaves when it reaches the frontier, or it
        // would hold the others down for ever. So does any unit, if a round finds none with a score of 1.
        let leaves_at_frontier = |score: &ScoreSummary| score.efficiency.is_none() || best.is_empty();
        let extreme = if scores.iter().any(leaves_at_frontier) { self.extreme_units(&envelope)? } else { Vec::new() };
        let data = &envelope.sample.data;
        let stays = |unit: u32, score: &ScoreSummary| match leaves_at_frontier(score) {
            true => !extreme.is_empty() && extreme.iter().all(|&other| data.point(other) != data.point(unit)),
            false => !is_best(score),
        };
        let staying = (0..).zip(&scores).filter(|&(unit, score)| stays(unit, score));
        let (left, efficiencies) =
            staying.map(|(unit, score)| (rows[unit as usize], score.efficiency.unwrap_or(0.0))).unzip();
        *rows = left;
        Ok(efficiencies)
    }

    /// The frame, whatever the procedure. Some find the whole boundary, which must not change anyone's tier.
    fn extreme_units(&self, envelope: &Envelope) -> Result<Vec<u32>, Problem> {
        let by_frame = Assessor { method: &Method::default(), ..*self.assessor };
        Ok(by_frame.envelope_within(envelope.sample.clone(), &envelope.frontier.units)?.frontier.units)
    }

    /// Peels several tiers off the most efficient rows alone, and returns all that are left.
    ///
    /// A row that is inefficient against some witnesses is in no tier while they remain. So it can wait
    /// until the first of them is peeled off.
    fn peel_the_top(&mut self, rows: &[u32], efficiencies: &[f64]) -> Result<Vec<u32>, Problem> {
        // This many rows at the top balance the rounds among them against the one that sets the rest aside.
        let band = 2 * rows.len().isqrt();
        if rows.len() < 4 * band.max(1) {
            return Ok(rows.to_vec());
        }
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&one, &other| efficiencies[other].total_cmp(&efficiencies[one]));
        let rows_ranked = |places: &[usize]| union([&places.iter().map(|&place| rows[place]).collect::<Vec<_>>()[..]]);
        let witnesses = self.assessor.envelope(rows_ranked(&order[band..2 * band]))?;
        let rest = self.assessor.sample(rows_ranked(&order[2 * band..]));
        let scores =
            self.assessor.efficiencies(Cohort { envelope: &witnesses, scored: &rest, units: &rest.units() })?;
        let can_wait = |&unit: &u32| scores[unit as usize].efficiency.is_some_and(|efficiency| efficiency < 1.0);
        let (waiting, others): (Vec<u32>, Vec<u32>) = rest.units().into_iter().partition(can_wait);

        let (mut top, witnesses) =
            (union([&rows_ranked(&order[..2 * band])[..], &rest.rows_of(&others)]), witnesses.frontier_rows());
        while !top.is_empty() && witnesses.iter().all(|row| top.binary_search(row).is_ok()) {
            self.peel(&mut top)?;
        }
        Ok(union([&top[..], &rest.rows_of(&waiting)]))
    }
}
