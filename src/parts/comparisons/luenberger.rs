//! The Luenberger productivity indicator (Chambers 2002): how far a unit's distance from the frontier falls.
//!
//! With βᵗ(s) the distance of period s's row from the technology t:
//!
//! ```text
//! score              = ½·[β¹(1) − β¹(2) + β²(1) − β²(2)],   or βᴾ(1) − βᴾ(2) where both share a pool P
//! efficiency change  = β¹(1) − β²(2)
//! technical change   = the rest
//! ```

use super::gaps::{self, Reason, Reasons};
use super::index::{self, EFFICIENCY_CHANGE, Formula, OWN, PERIOD_FROM, Pair, Scores, Step, TECHNICAL_CHANGE};
use super::pooling::{POOL, Pool};
use super::pools::PERIOD_FIELD;
use super::productivity::Parts;
use super::{Declaration, Measures};
use crate::dea::Score;
use crate::lp::tolerance;
use crate::parts::assessor::Assessor;
use crate::parts::declare::{Ability, Field, FieldKind, Profile, Question, Sentence, Settings};
use crate::parts::envelope::Envelope;
use crate::parts::observations::Period;
use crate::parts::part::Part;
use crate::problem::{Problem, Warning};

const NAME: &str = "luenberger";

pub const LUENBERGER: Declaration = Declaration {
    profile: Profile {
        name: NAME,
        label: "Productivity (Luenberger)",
        help: "Productivity change as a fall in a directional distance. Its parts add up, and above 0 is growth.",
        questions: &[Question::Productivity],
        score: Field::new("score", "Productivity indicator", FieldKind::Difference, "Above 0 is growth."),
        abilities: &[Ability::Change],
        money: None,
    },
    measures: Measures::Those {
        suit: |measure| measure.score.kind == FieldKind::Distance,
        or_else: "The Luenberger indicator takes differences of distances, and this measure's score is a ratio. Use \
            `measure: directional`, or `model: malmquist`.",
    },
    demands: index::demands,
    declare: || index::declare::<Luenberger>(Part { fields: FIELDS, method: method(), ..Part::default() }),
    build: |setup, _| index::build(setup, NAME, Luenberger),
    own_returns: |_| None,
};

const FIELDS: &[Field] = &[PERIOD_FROM, PERIOD_FIELD, EFFICIENCY_CHANGE, TECHNICAL_CHANGE];

fn method() -> Vec<Sentence> {
    const CHAMBERS: &str = "Chambers, R. G. (2002). Exact nonradial input, output, and productivity measurement. Economic \
         Theory, 20(4), 751–765.";
    vec![
        Sentence::new(
            "Productivity change from each period to the next was measured by the Luenberger indicator, the arithmetic \
             mean of the fall in a unit's distance from the two periods' frontiers",
            &[CHAMBERS],
        )
        .when(POOL.is_any_of([Pool::Own, Pool::Sequential])),
        Sentence::new(
            "Productivity change from each period to the next was measured by the Luenberger indicator, as the fall in \
             a unit's distance from that frontier",
            &[CHAMBERS],
        )
        .when(POOL.is(Pool::Global)),
        Sentence::new(
            "Productivity change from each period to the next was measured by the Luenberger indicator, as the fall in \
             a unit's distance from the pooled frontier of the two",
            &[CHAMBERS],
        )
        .when(POOL.is(Pool::Biennial)),
        Sentence::new("The indicator was split into a sum of efficiency change and technical change", &[]),
        Sentence::new("Values above 0 are growth, and means are arithmetic", &[]),
    ]
}

struct Luenberger;

impl Parts for Luenberger {
    const MAKE: &str = "add up to";

    fn names(_: &Settings) -> &'static [&'static str] {
        &[EFFICIENCY_CHANGE.name, TECHNICAL_CHANGE.name]
    }
}

impl Formula for Luenberger {
    /// A period's rows against its own technology.
    type Kept = Scores;

    const GAPS: Reasons = Reasons {
        infeasible: gaps::OUTSIDE_THE_OTHER_PERIOD,
        unbounded: Reason {
            code: gaps::UNDEFINED_INDEX,
            why: "In one of the two periods the unit's direction is zero, or its distance has no limit.",
            remedy: "",
        },
    };

    fn fields(&self) -> &'static [Field] {
        FIELDS
    }

    fn passes(&self) -> f64 {
        3.0
    }

    fn keep(
        &self,
        assessor: &Assessor,
        period: &Period,
        own: &Envelope,
        _: Option<&Envelope>,
    ) -> Result<Scores, Problem> {
        index::as_members(assessor, period, own)
    }

    fn changes(&self, step: &Step, within: [&Scores; 2], _: &mut Vec<Warning>) -> Result<Vec<Score>, Problem> {
        let further = step.further()?;
        let change = |&places: &(u32, u32)| {
            let pairs = [Pair::of(within, places, OWN), Pair::of(further.each_ref(), places, step.further_names())];
            let distances = pairs.iter().flat_map(|pair| pair.scores).filter_map(|it| it.score);
            // A difference of equal distances is their rounding, and no change.
            let rounding = tolerance::GAP_ROUNDING * distances.map(f64::abs).fold(0.0, f64::max);
            let rounded = |change: Option<f64>| change.map(|it| if it.abs() <= rounding { 0.0 } else { it });
            let [own, further] = pairs.map(fall);
            let indicator = match step.shared {
                Some(_) => further,
                None => own.zip(further).map(|(own, crossed)| (own + crossed) / 2.0),
            };
            let technical = indicator.zip(own).map(|(whole, own)| whole - own);
            step.change(places, rounded(indicator), &[own, technical].map(rounded), &pairs)
        };
        Ok(step.pairs.iter().map(change).collect())
    }
}

/// The earlier distance less the later.
fn fall(Pair { scores: [before, after], .. }: Pair) -> Option<f64> {
    Some(before.score? - after.score?)
}
