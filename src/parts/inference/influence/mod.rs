//! Influence: how far the other units' efficiencies move when one unit is left out.
//!
//! Only the units that have it as a peer can move, and only they can take its place on the frontier: any other unit is
//! still enveloped by its own peers. So one unit's absence costs an LP for each of its dependants, and no new Phase 1.

mod exhibits;
mod reliance;

use self::reliance::Reliance;
use super::replications::{WAVE, in_waves};
use crate::dea::procedures::Method;
use crate::dea::{Detail, Extra};
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::common::{DETAIL, REFERENCE, SCORES_NO_UNIT, SUPER_EFFICIENCY};
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::envelope::Cohort;
use crate::parts::measure::Effort;
use crate::parts::observations::Observations;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::supplement::{Built, Declaration, Extend, Supplement};
use crate::problem::{Problem, Warning};
use crate::wording::numbers::count;

pub const INFLUENCE: Declaration = Declaration { declare, build };

const SWITCH: Key<bool> = Key::new(
    Section::Inference,
    "influence",
    "Find the units that the scores hang on",
    "Leave out each frontier unit in turn, and add how far the others' efficiencies move.",
);

const FIELDS: &[Field] = &[
    Field::new(
        "leverage",
        "Leverage",
        FieldKind::Ratio,
        "The root mean square of the changes in the other units' efficiencies when this one is left out.",
    )
    .better(None)
    .never_averaged(),
    Field::new("units_moved", "Units moved", FieldKind::Count, "How many other units' efficiencies then change."),
    Field::new("critical_peer", "Critical peer", FieldKind::Text, "The peer whose absence raises its efficiency most."),
    Field::new(
        "efficiency_without_peer",
        "Efficiency without it",
        FieldKind::Ratio,
        "Its efficiency without that peer.",
    )
    .never_averaged(),
];

/// A measure whose scores hang on every row must run again for each, which is out of reach for more rows than this.
const MAX_ROWS_LEFT_OUT: usize = 5000;

fn declare() -> Part {
    const SOUSA: &str = "Sampaio de Sousa, M. C., & Stošić, B. (2005). Technical efficiency of the Brazilian municipalities: \
         Correcting nonparametric frontier measurements for outliers. Journal of Productivity Analysis, 24(2), 157–181.";
    let reasons = [
        (
            REFERENCE.is_set(),
            "`influence` leaves out the units that are scored, and with a `reference` they span nothing.",
        ),
        (
            SUPER_EFFICIENCY.is_set(),
            "`super_efficiency` leaves each unit out of its own frontier already. Use it or `influence`, and not both.",
        ),
        (DETAIL.is(Detail::Frontier), SCORES_NO_UNIT),
    ];
    let method = Sentence::new(
        "Each unit's leverage was taken as the root mean square change in the other units' efficiencies when it is left out",
        &[SOUSA],
    );
    Part {
        offers: vec![SWITCH.optional().when(When::ModelHas(Ability::Efficiency))],
        conflicts: reasons.map(|(other, reason)| SWITCH.conflict_with(other, reason)).into(),
        fields: FIELDS,
        method: vec![method.when(SWITCH.is_set())],
        exhibits: exhibits::declare(),
    }
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let dimension = setup.variables.names.len();
    Ok(setup.settings.is_on(SWITCH).then(|| Box::new(Influence { dimension }) as _))
}

struct Influence {
    dimension: usize,
}

/// What one unit's absence does, and what the absence of others does to it.
#[derive(Clone, Copy, Default)]
struct Effects {
    squared_changes: f64,
    units_moved: u32,
    /// The row of its critical peer, and its efficiency without that.
    critical: Option<(u32, f64)>,
}

impl Supplement for Influence {
    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn prepare<'a>(
        &'a self,
        assessor: &Assessor<'a>,
        cohort: Cohort,
        warnings: &mut Vec<Warning>,
    ) -> Result<Extend<'a>, Problem> {
        let (sample, observations) = (cohort.envelope.sample.clone(), assessor.observations);
        if reliance::hangs_on_every_row(assessor) && sample.rows.len() > MAX_ROWS_LEFT_OUT {
            warnings.push(too_many_rows());
            return Ok(Box::new(|score| score.extras.extend(FIELDS.iter().map(|_| Extra::Null))));
        }
        let assessor = Assessor {
            run: &assessor.run.for_further_frontier(),
            method: &Method::default(),
            // Otherwise a unit's absence would also turn the direction that the others are measured in.
            direction_sample: Some(&sample),
            keeps_proof: false,
            free_production: None,
            ..*assessor
        };
        let reliance = Reliance::new(&assessor, cohort)?;
        let effects = effects_of(&assessor, &reliance)?;
        let others = reliance.efficiencies.iter().flatten().count().saturating_sub(1).max(1) as f64;
        Ok(Box::new(move |score| {
            let Effects { squared_changes, units_moved, critical } = effects[score.unit as usize];
            let peer = critical.map(|(peer, _)| peer_name(observations, sample.row_of(score.unit), peer));
            score.extras.extend([
                Extra::Number((squared_changes / others).sqrt()),
                Extra::Number(units_moved.into()),
                peer.map_or(Extra::Null, Extra::Text),
                critical.map(|(_, efficiency)| efficiency).into(),
            ]);
        }))
    }

    fn effort(&self, units: usize) -> Effort {
        // A unit has up to as many peers as there are columns, and is scored again without each.
        // Where every unit moves every other, a whole wave of changes is held.
        let changes = self.dimension.max(WAVE.min(MAX_ROWS_LEFT_OUT * WAVE / units.max(1)));
        let bytes = units * (size_of::<Effects>() + 32 + 24 * self.dimension + 16 * changes);
        Effort {
            passes: 2.0 + self.dimension as f64,
            bytes: bytes as f64,
            technologies: 1.0,
            technologies_per_thread: 1.0,
        }
    }
}

/// By unit of the sample.
fn effects_of(assessor: &Assessor, reliance: &Reliance) -> Result<Vec<Effects>, Problem> {
    let source = &assessor.observations.source;
    let mut effects = vec![Effects::default(); reliance.efficiencies.len()];
    let mut take = |absent: u32, moved: Vec<(u32, f64)>| {
        let row = reliance.sample.row_of(absent);
        for (unit, efficiency) in moved {
            let change = reliance.efficiencies[unit as usize].map_or(0.0, |before| efficiency - before);
            effects[absent as usize].squared_changes += change * change;
            effects[absent as usize].units_moved += 1;
            let critical = &mut effects[unit as usize].critical;
            // A tie goes to the first name and period, so that the order of the rows does not decide it.
            let key = |row| (source.name(row), assessor.observations.period_of(row));
            let beats = |(other, most): (u32, f64)| match (efficiency - most).abs() <= tolerance::ZERO {
                true => key(row) < key(other),
                false => efficiency > most,
            };
            if change > 0.0 && critical.is_none_or(beats) {
                *critical = Some((row, efficiency));
            }
        }
    };
    let absent = &reliance.influential;
    assessor.run.begin_phase2_step("influence", absent.len());
    let without = |within: &Assessor, number: u64| {
        let unit = absent[number as usize];
        Ok((unit, reliance.without(within, unit)?))
    };
    in_waves(assessor, 0..absent.len() as u64, without, |wave| {
        wave.into_iter().for_each(|(unit, moved)| take(unit, moved))
    })?;
    Ok(effects)
}

/// With its period, if that is not the unit's own.
fn peer_name(observations: &Observations, own_row: u32, peer: u32) -> String {
    let name = observations.source.name(peer);
    match observations.period_of(peer).filter(|&period| Some(period) != observations.period_of(own_row)) {
        Some(period) => format!("{name} ({})", observations.periods[period as usize].label),
        None => name.into_owned(),
    }
}

fn too_many_rows() -> Warning {
    let message = format!(
        "In this model every unit bears on every score, so `influence` must run the job once for each. It does that for at \
         most {} units to a frontier, so its fields are empty.",
        count(MAX_ROWS_LEFT_OUT as u64)
    );
    Warning::new("influence_not_found", message)
}
