//! The Hicks-Moorsteen productivity index (Bjurek 1996): an index of output quantities over one of input quantities.
//!
//! With φᵗ(a, b) and θᵗ(a, b) the radial scores of period a's inputs with period b's outputs, against the technology t:
//!
//! ```text
//! output change = √( φ¹(1,1)/φ¹(1,2) × φ²(2,1)/φ²(2,2) )
//! input change  = √( θ¹(1,1)/θ¹(2,1) × θ²(1,2)/θ²(2,2) )
//! ```
//!
//! The side that is not scaled always comes from a row of the technology, so on positive data every LP has a solution.

use super::gaps::{self, Reason, Reasons};
use super::index::{self, Formula, PERIOD_FROM, Pair, Scores, Step};
use super::pooling::{POOL, Pool};
use super::pools::PERIOD_FIELD;
use super::productivity::Parts;
use super::{Built, Declaration, Measures};
use crate::dea::{Data, Orientation, Role, Rts, Score};
use crate::parts::assessor::Assessor;
use crate::parts::common::{ORIENTATION, RTS};
use crate::parts::declare::{Ability, Field, FieldKind, Profile, Question, Sentence, Settings};
use crate::parts::decomposition::over;
use crate::parts::envelope::{Cohort, Envelope};
use crate::parts::measure::{self, Measure};
use crate::parts::observations::Period;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::Sample;
use crate::problem::{Problem, Warning};

const NAME: &str = "hicks_moorsteen";

pub const HICKS_MOORSTEEN: Declaration = Declaration {
    profile: Profile {
        name: NAME,
        label: "Productivity (Hicks-Moorsteen)",
        help: "Growth in outputs over growth in inputs. On positive data it has no gaps, under variable returns too.",
        questions: &[Question::Productivity],
        score: Field::new("score", "Productivity index", FieldKind::Index, "Above 1 is growth."),
        abilities: &[Ability::Change, Ability::Proof],
        money: None,
    },
    measures: Measures::Fixed("radial"),
    demands: index::demands,
    declare,
    build,
    own_returns: |_| None,
};

const OUTPUT_CHANGE: Field =
    Field::new("output_change", "Output change", FieldKind::Index, "The factor by which the unit's outputs grew.");
const INPUT_CHANGE: Field =
    Field::new("input_change", "Input change", FieldKind::Index, "The factor by which the unit's inputs grew.")
        .better(None);
const FIELDS: &[Field] = &[PERIOD_FROM, PERIOD_FIELD, OUTPUT_CHANGE, INPUT_CHANGE];

fn declare() -> Part {
    let own = Part { offers: vec![RTS.or(Rts::Crs)], fields: FIELDS, method: method(), ..Part::default() };
    index::declare::<HicksMoorsteen>(own)
}

fn method() -> Vec<Sentence> {
    const BJUREK: &str = "Bjurek, H. (1996). The Malmquist total factor productivity index. Scandinavian Journal of \
         Economics, 98(2), 303–313.";
    vec![
        Sentence::new(
            "Productivity change from each period to the next was measured by the Hicks-Moorsteen index, a Malmquist \
             index of output quantities over one of input quantities",
            &[BJUREK],
        ),
        Sentence::new(
            "Each quantity index was the geometric mean of two ratios of radial distances, one for each period",
            &[],
        ),
        Sentence::new("All distances were from the pooled frontier of the two periods", &[])
            .when(POOL.is(Pool::Biennial)),
        Sentence::new("Values above 1 are growth, and means of indices are geometric", &[]),
    ]
}

fn build<'a>(setup: &mut Setup<'a>, radial: &measure::Declaration) -> Built<'a> {
    let mut side = |orientation, role, names| -> Result<Side<'a>, Problem> {
        setup.settings.set(ORIENTATION, orientation);
        let measure = (radial.build)(setup);
        setup.settings.remove(ORIENTATION.name());
        Ok(Side { measure: measure?, role, names })
    };
    let sides = [
        side(Orientation::Output, Role::Output, [["phi_x1_y1", "phi_x1_y2"], ["phi_x2_y1", "phi_x2_y2"]])?,
        side(Orientation::Input, Role::Input, [["theta_x1_y1", "theta_x2_y1"], ["theta_x1_y2", "theta_x2_y2"]])?,
    ];
    let is_biennial = setup.settings.get(POOL) == Some(Pool::Biennial);
    index::build(setup, NAME, HicksMoorsteen { sides, is_biennial })
}

struct HicksMoorsteen<'a> {
    /// The outputs, then the inputs.
    sides: [Side<'a>; 2],
    /// A period then has another technology in each of its two steps, so none of its scores serves both.
    is_biennial: bool,
}

/// The side whose quantities are compared, while the other side is held at one period's values.
struct Side<'a> {
    /// The radial measure that scales it.
    measure: Box<dyn Measure + 'a>,
    role: Role,
    /// Of its distances in a proof: by the period that is held, then by the period of this side.
    names: [[&'static str; 2]; 2],
}

impl Side<'_> {
    fn observed(&self, assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Scores, Problem> {
        index::as_members(&Assessor { measure: &*self.measure, ..*assessor }, period, envelope)
    }

    /// By pair: the score of the unit's row of the period `held`, with this side taken from its other row.
    fn mixed(&self, step: &Step, held: usize) -> Result<Scores, Problem> {
        let assessor = Assessor { measure: &*self.measure, ..*step.assessor };
        let (roles, values) = (&assessor.assumptions.roles, &assessor.observations.source.values);
        let rows_of = |&(was, is): &(u32, u32)| [step.periods[0].rows[was as usize], step.periods[1].rows[is as usize]];
        let rows: Vec<[u32; 2]> = step.pairs.iter().map(rows_of).collect();
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let value = |pair: usize, column: usize| {
            let period = if roles[column] == self.role { 1 - held } else { held };
            values[column][rows[pair][period] as usize]
        };
        let scored = Sample { data: Data::new(roles, rows.len(), value), rows: rows.iter().map(|it| it[1]).collect() };
        let envelope = step.shared.unwrap_or(step.envelopes[held]);
        assessor.efficiencies(Cohort { envelope, scored: &scored, units: &scored.units() })
    }
}

impl Parts for HicksMoorsteen<'_> {
    const RELATION: &'static str = "comes from";
    const MAKE: &'static str = "agree with";

    fn names(_: &Settings) -> &'static [&'static str] {
        &[OUTPUT_CHANGE.name, INPUT_CHANGE.name]
    }
}

impl HicksMoorsteen<'_> {
    /// By side: the scores of a period's rows as they were observed.
    fn observed(&self, assessor: &Assessor, period: &Period, envelope: &Envelope) -> Result<Vec<Scores>, Problem> {
        self.sides.iter().map(|side| side.observed(assessor, period, envelope)).collect()
    }
}

impl Formula for HicksMoorsteen<'_> {
    /// What [`Self::observed`] gives, or nothing for a biennial pool.
    type Kept = Vec<Scores>;

    const GAPS: Reasons = Reasons {
        infeasible: Reason {
            code: "infeasible_mix",
            why: "The unit's inputs of one period cannot make any multiple of its outputs of the other, because an input \
                or an output is zero in only one of the two.",
            remedy: "",
        },
        unbounded: Reason {
            code: gaps::UNDEFINED_INDEX,
            why: "The unit has no inputs or no outputs in one of the two periods, or no efficiency above zero.",
            remedy: "",
        },
    };

    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn passes(&self) -> f64 {
        if self.is_biennial { 8.0 } else { 6.0 }
    }

    fn keep(
        &self,
        assessor: &Assessor,
        period: &Period,
        own: &Envelope,
        global: Option<&Envelope>,
    ) -> Result<Self::Kept, Problem> {
        if self.is_biennial { Ok(Vec::new()) } else { self.observed(assessor, period, global.unwrap_or(own)) }
    }

    fn changes(&self, step: &Step, kept: [&Self::Kept; 2], _: &mut Vec<Warning>) -> Result<Vec<Score>, Problem> {
        let in_pool = |both| -> Result<_, Problem> {
            let observed = |at: usize| self.observed(step.assessor, &step.periods[at], both);
            Ok([observed(0)?, observed(1)?])
        };
        let biennial = step.shared.filter(|_| self.is_biennial).map(in_pool).transpose()?;
        let [earlier, later] = biennial.as_ref().map_or(kept, <[_; 2]>::each_ref);
        let mixed = self.sides.iter().map(|side| Ok([side.mixed(step, 0)?, side.mixed(step, 1)?]));
        let mixed: Vec<[Scores; 2]> = mixed.collect::<Result<_, Problem>>()?;

        let change = |(pair, &places): (usize, &(u32, u32))| {
            // By side, then by the period that is held.
            let pairs = [0, 1].map(|side| {
                let ([first, second], names) = (&mixed[side], self.sides[side].names);
                [
                    Pair { scores: [&earlier[side][places.0 as usize], &first[pair]], names: names[0] },
                    Pair { scores: [&second[pair], &later[side][places.1 as usize]], names: names[1] },
                ]
            });
            // The efficiency 1/φ rises with the outputs, and θ falls as the inputs rise.
            let [outputs, thetas] = pairs.map(|[first, second]| Some((first.ratio()? * second.ratio()?).sqrt()));
            let inputs = thetas.map(f64::recip);
            step.ratio_change(places, over(outputs, inputs), &[outputs, inputs], pairs.as_flattened())
        };
        Ok(step.pairs.iter().enumerate().map(change).collect())
    }
}
