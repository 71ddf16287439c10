//! The metafrontier (O'Donnell, Rao and Battese 2008): each unit is scored against everyone, and against
//! its own group alone. The ratio of the two says how far its group's best practice is behind.

mod exhibits;
mod sequential;

use std::collections::BTreeMap;

use crate::dea::scoring::ScoreSummary;
use crate::dea::{Detail, Extra};
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::categories::Categories;
use crate::parts::common::{DETAIL, REFERENCE, SCORES_NO_UNIT};
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::Effort;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::supplement::{Built, Declaration, Extend, Follower, Supplement};
use crate::parts::variables::resolve_one;
use crate::problem::{Problem, Warning};
use crate::table::ColumnName;
use crate::wording::{counted, examples, quoted};

pub const GROUPS: Declaration = Declaration { declare, build };

pub const GROUP: Key<ColumnName> = Key::new(
    Section::Comparison,
    "group",
    "Also score within each group of",
    "A column of groups. Each unit is scored against its own group too.",
);

const FIELDS: &[Field] = &[
    Field::new("group", "Group", FieldKind::Text, "The unit's group."),
    Field::new(
        "group_efficiency",
        "Efficiency within group",
        FieldKind::Ratio,
        "The efficiency against its own group alone.",
    ),
    Field::new(
        "technology_gap_ratio",
        "Technology gap ratio",
        FieldKind::Ratio,
        "The efficiency against everyone over that against the group. At 1 the group's best practice is everyone's.",
    ),
];

fn declare() -> Part {
    Part {
        offers: vec![GROUP.optional().when(When::ModelHas(Ability::Efficiency))],
        conflicts: vec![
            GROUP.conflict_with(
                REFERENCE.is_set(),
                "A group's technology must lie within everyone's, and need not lie within a `reference`. Leave one of them out.",
            ),
            GROUP.conflict_with(DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
        ],
        fields: FIELDS,
        method: method(),
        exhibits: exhibits::declare(),
    }
}

fn method() -> Vec<Sentence> {
    const ODONNELL: &str = "O'Donnell, C. J., Rao, D. S. P., & Battese, G. E. (2008). Metafrontier frameworks for the study of \
         firm-level efficiencies and technology ratios. Empirical Economics, 34(2), 231–255.";
    vec![
        Sentence::new(
            "Each unit was scored against the metafrontier of all units and against the frontier of its own group \
             by {group}; the technology gap ratio is the first efficiency over the second",
            &[ODONNELL],
        )
        .when(GROUP.is_set()),
    ]
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    setup.needed_column(GROUP)?;
    Ok(Groups::of_job(setup)?.map(|groups| Box::new(groups) as _))
}

pub struct Groups {
    labels: Vec<String>,
    of_row: Vec<u32>,
}

impl Groups {
    /// `None` for a job with no `group`.
    pub fn of_job(Setup { settings, source, .. }: &mut Setup) -> Result<Option<Self>, Problem> {
        let Some(column) = resolve_one(settings, source.table, GROUP)? else { return Ok(None) };
        let categories = Categories::of(source.table, column, 0..source.rows() as u32);
        Ok(Some(Self { of_row: categories.by_row(source.rows()), labels: categories.labels }))
    }

    /// The groups that some ascending rows fall into, in the order of their labels, each with its rows.
    pub fn split(&self, rows: &[u32]) -> Vec<(&str, Vec<u32>)> {
        let mut by_label = BTreeMap::<&str, Vec<u32>>::new();
        rows.iter().for_each(|&row| by_label.entry(&self.labels[self.of(row)]).or_default().push(row));
        by_label.into_iter().collect()
    }

    fn of(&self, row: u32) -> usize {
        self.of_row[row as usize] as usize
    }

    /// In a group with no more units than columns, each can be the best at something. `sizes` pairs each group with its size.
    fn doubt_of_size(&self, sizes: impl Iterator<Item = (usize, usize)>, dimension: usize) -> Option<Warning> {
        let small: Vec<(usize, usize)> = sizes.filter(|&(_, size)| size <= dimension).collect();
        let named =
            |&(group, size): &(usize, usize)| format!("{} ({})", quoted(&self.labels[group]), counted(size, "unit"));
        let message = format!(
            "Some groups are too small for {dimension} columns: {}. Their units look efficient within the group only for \
             want of anyone to compare with.",
            examples(small.iter().map(named), small.len())
        );
        (!small.is_empty()).then(|| Warning::new("small_groups", message))
    }

    /// The scores of those of a cohort's units that are in a `group`, against that group.
    fn score_within(within: &Assessor, cohort: Cohort, group: &Envelope) -> Result<Vec<(u32, ScoreSummary)>, Problem> {
        let in_cohort = |row: &u32| {
            let unit = cohort.scored.rows.binary_search(row).ok()? as u32;
            cohort.units.binary_search(&unit).is_ok().then_some(unit)
        };
        let (own, units): (Vec<u32>, Vec<u32>) =
            (0..).zip(&group.sample.rows).filter_map(|(own, row)| Some((own, in_cohort(row)?))).unzip();
        let found = within.efficiencies(group.cohort(&own))?;
        Ok(units.into_iter().zip(own).map(|(unit, own)| (unit, found[own as usize].clone())).collect())
    }

    /// `within` holds what [`Self::score_within`] gave for each group.
    fn extension<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        within: Vec<Vec<(u32, ScoreSummary)>>,
    ) -> Extend<'a> {
        let (everyone, measure) = (cohort.envelope.sample.clone(), assessor.measure);
        let mut by_unit = vec![ScoreSummary::SKIPPED; everyone.rows.len()];
        within.into_iter().flatten().for_each(|(unit, summary)| by_unit[unit as usize] = summary);
        Box::new(move |score| {
            score.distances.extend(by_unit[score.unit as usize].as_distance("group"));
            let within = by_unit[score.unit as usize].efficiency;
            let both = measure.efficiency(score).zip(within).filter(|&(_, within)| within > 0.0);
            let label = self.labels[self.of(everyone.row_of(score.unit))].clone();
            score.extras.extend([
                Extra::Text(label),
                within.into(),
                both.map(|(all, within)| gap_ratio(all, within)).into(),
            ]);
        })
    }
}

impl Supplement for Groups {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let everyone = &cohort.envelope.sample;
        let mut rows = everyone.rows.clone();
        rows.sort_by_key(|&row| self.of(row));
        let groups: Vec<&[u32]> = rows.chunk_by(|&one, &other| self.of(one) == self.of(other)).collect();
        let sizes = groups.iter().map(|rows| (self.of(rows[0]), rows.len()));
        warnings.extend(self.doubt_of_size(sizes, everyone.data.dimension()));

        let within =
            Assessor { run: &assessor.run.for_further_frontier(), direction_sample: Some(everyone), ..*assessor };
        let score = |within: &Assessor, group: &Envelope| Self::score_within(within, cohort, group);
        let scores = within.with_each(&within.envelopes(&groups)?, |group| group.sample.rows.len(), score)?;
        Ok(self.extension(assessor, cohort, scores))
    }

    fn follower(&self) -> Option<Box<dyn Follower + '_>> {
        Some(Box::new(sequential::GroupsSoFar::new(self)))
    }

    fn effort(&self, units: usize) -> Effort {
        Effort {
            passes: 2.0,
            bytes: (2 * units * size_of::<(u32, ScoreSummary)>()) as f64,
            technologies: 1.0,
            ..Effort::default()
        }
    }
}

/// Two LPs with the same optimum differ in their rounding, and that is no gap.
fn gap_ratio(against_all: f64, within_group: f64) -> f64 {
    let ratio = against_all / within_group;
    if (ratio - 1.0).abs() <= tolerance::ZERO { 1.0 } else { ratio }
}
