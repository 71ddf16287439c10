//! The Malmquist productivity index on any measure: how much more efficient a unit's later row is than
//! its earlier one, when both are held against the same technology.
//!
//! With its own periods as that technology, it is the index of Färe, Grosskopf, Lindgren and Roos (1992).
//! The other pools give the sequential index, the global one (Pastor and Lovell 2005) and the biennial
//! one (Pastor, Asmild and Lovell 2011).

use super::gaps::{self, Reason, Reasons};
use super::index::{self, EFFICIENCY_CHANGE, Formula, OWN, PERIOD_FROM, Pair, Scores, Step, TECHNICAL_CHANGE};
use super::pooling::{POOL, Pool};
use super::pools::PERIOD_FIELD;
use super::productivity::Parts;
use super::{Built, Declaration, Measures};
use crate::dea::{Rts, Score};
use crate::parts::assessor::Assessor;
use crate::parts::common::{RTS, has_inputs};
use crate::parts::declare::{Ability, Field, FieldKind, Profile, Question, Sentence, Settings, When};
use crate::parts::decomposition::{DECOMPOSITION, Decomposition, Ratios, Transition, over};
use crate::parts::envelope::Envelope;
use crate::parts::observations::Period;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::CHUNG;
use crate::problem::{Problem, Warning};

const NAME: &str = "malmquist";

pub const MALMQUIST: Declaration = Declaration {
    profile: Profile {
        name: NAME,
        label: "Productivity (Malmquist)",
        help: "Productivity change as a ratio of efficiencies, split into catching up and the shift of the frontier.",
        questions: &[Question::Productivity],
        score: Field::new("score", "Productivity index", FieldKind::Index, "Above 1 is growth."),
        abilities: &[Ability::Change],
        money: None,
    },
    measures: Measures::All,
    demands: index::demands,
    declare,
    build: |setup, _| build(setup),
    own_returns: |settings| settings.get(DECOMPOSITION).map(|_| Rts::Crs),
};

/// The last two need a [`Decomposition`].
const FIELDS: &[Field] = &[
    PERIOD_FROM,
    PERIOD_FIELD,
    EFFICIENCY_CHANGE,
    TECHNICAL_CHANGE,
    Field::new(
        "pure_efficiency_change",
        "Pure efficiency change",
        FieldKind::Index,
        "The efficiency change under variable returns.",
    ),
    Field::new(
        "scale_efficiency_change",
        "Scale efficiency change",
        FieldKind::Index,
        "What is owed to a change of size.",
    ),
];

fn declare() -> Part {
    let is_decomposed = || When::all([When::MeasureHas(Ability::Radial), has_inputs(), POOL.is(Pool::Own)]);
    index::declare::<Malmquist>(Part {
        offers: vec![DECOMPOSITION.or(Decomposition::Fgnz).when(is_decomposed())],
        conflicts: vec![RTS.conflict(
            [is_decomposed(), !RTS.is_any_of([Rts::Crs, Rts::Vrs])],
            "The radial index between two periods' own frontiers measures productivity only under constant returns. \
             Leave `rts` out, or choose another `pool`.",
        )],
        fields: FIELDS,
        method: method(),
        ..Part::default()
    })
}

fn method() -> Vec<Sentence> {
    const FGLR: &str = "Färe, R., Grosskopf, S., Lindgren, B., & Roos, P. (1992). Productivity changes in Swedish pharmacies \
         1980–1989: A non-parametric Malmquist approach. Journal of Productivity Analysis, 3(1–2), 85–101.";
    const FGNZ: &str = "Färe, R., Grosskopf, S., Norris, M., & Zhang, Z. (1994). Productivity growth, technical progress, \
         and efficiency change in industrialized countries. American Economic Review, 84(1), 66–83.";
    const RAY: &str = "Ray, S. C., & Desli, E. (1997). Productivity growth, technical progress, and efficiency change in \
         industrialized countries: Comment. American Economic Review, 87(5), 1033–1039.";
    const GLOBAL: &str = "Pastor, J. T., & Lovell, C. A. K. (2005). A global Malmquist productivity index. Economics Letters, \
         88(2), 266–271.";
    const BIENNIAL: &str = "Pastor, J. T., Asmild, M., & Lovell, C. A. K. (2011). The biennial Malmquist productivity change \
         index. Socio-Economic Planning Sciences, 45(1), 10–15.";
    const OH: &str = "Oh, D.-H. (2010). A global Malmquist-Luenberger productivity index. Journal of Productivity \
         Analysis, 34(3), 183–197.";
    let is_directional = || When::Set("direction");
    vec![
        Sentence::new(
            "Productivity change from each period to the next was measured by the Malmquist index, the geometric \
             mean of a unit's change in efficiency against the two periods' frontiers",
            &[FGLR],
        )
        .when(POOL.is_any_of([Pool::Own, Pool::Sequential])),
        Sentence::new(
            "Productivity change from each period to the next was measured by the global Malmquist index, a \
             unit's change in efficiency against that frontier",
            &[GLOBAL],
        )
        .when(POOL.is(Pool::Global)),
        Sentence::new(
            "Productivity change from each period to the next was measured by the biennial Malmquist index, a \
             unit's change in efficiency against the pooled frontier of the two",
            &[BIENNIAL],
        )
        .when(POOL.is(Pool::Biennial)),
        Sentence::new("With 1/(1 + β) as the efficiency, it is a Malmquist-Luenberger index", &[CHUNG])
            .when(When::all([is_directional(), !POOL.is(Pool::Global)])),
        Sentence::new("With 1/(1 + β) as the efficiency, it is the global Malmquist-Luenberger index", &[OH])
            .when(When::all([is_directional(), POOL.is(Pool::Global)])),
        Sentence::new("The index was split into efficiency change and technical change", &[])
            .when(!DECOMPOSITION.is_set()),
        Sentence::new(
            "The index was split into technical change and efficiency change, and the latter, with variable \
             returns, into pure and scale efficiency change",
            &[FGNZ],
        )
        .when(DECOMPOSITION.is(Decomposition::Fgnz)),
        Sentence::new(
            "The index was split, with variable returns, into technical change, pure efficiency change and scale \
             change",
            &[RAY],
        )
        .when(DECOMPOSITION.is(Decomposition::RayDesli)),
        Sentence::new("Values above 1 are growth, and means of indices are geometric", &[]),
    ]
}

fn build<'a>(setup: &mut Setup) -> Built<'a> {
    let decomposition = setup.settings.get(DECOMPOSITION);
    let ignores_rts = decomposition.is_some() && setup.settings.get(RTS) == Some(Rts::Vrs);
    index::build(setup, NAME, Malmquist { decomposition, ignores_rts })
}

struct Malmquist {
    /// If there is one, the index is under constant returns whatever the job's are.
    decomposition: Option<Decomposition>,
    ignores_rts: bool,
}

/// One period's rows against its own technology.
struct Stage {
    within: Scores,
    /// For a decomposition: the technology under variable returns, and the rows against that.
    variable: Option<(Envelope, Scores)>,
}

const VRS_OWN: [&str; 2] = ["vrs_earlier_in_earlier", "vrs_later_in_later"];
const VRS_CROSSED: [&str; 2] = ["vrs_earlier_in_later", "vrs_later_in_earlier"];

impl Parts for Malmquist {
    const MAKE: &str = "multiply to";

    fn names(settings: &Settings) -> &'static [&'static str] {
        match settings.get(DECOMPOSITION) {
            Some(Decomposition::RayDesli) => &["pure_efficiency_change", "technical_change", "scale_efficiency_change"],
            _ => &["efficiency_change", "technical_change"],
        }
    }
}

impl Formula for Malmquist {
    type Kept = Stage;

    const GAPS: Reasons = Reasons {
        infeasible: gaps::OUTSIDE_THE_OTHER_PERIOD,
        unbounded: Reason {
            code: gaps::UNDEFINED_INDEX,
            why: "The unit has nothing to scale in one of the two periods, or no efficiency above zero.",
            remedy: "",
        },
    };

    fn fields(&self) -> &'static [Field] {
        if self.decomposition.is_some() { FIELDS } else { &FIELDS[..4] }
    }

    fn passes(&self) -> f64 {
        4.0
    }

    fn returns(&self) -> &'static [Rts] {
        if self.decomposition.is_some() { &[Rts::Crs, Rts::Vrs] } else { &[] }
    }

    fn doubt(&self) -> Option<Warning> {
        let message =
            "This index is always measured under constant returns. Variable returns give its `pure_efficiency_change`.";
        self.ignores_rts.then(|| Warning::new("malmquist_uses_crs", message))
    }

    fn keep(
        &self,
        assessor: &Assessor,
        period: &Period,
        own: &Envelope,
        _: Option<&Envelope>,
    ) -> Result<Stage, Problem> {
        let under_vrs = |_| -> Result<_, Problem> {
            let envelope = assessor.under(Rts::Vrs, &own.sample, &own.sample.data.all())?;
            let within = index::as_members(assessor, period, &envelope)?;
            Ok((envelope, within))
        };
        let variable = self.decomposition.map(under_vrs).transpose()?;
        Ok(Stage { within: index::as_members(assessor, period, own)?, variable })
    }

    fn changes(&self, step: &Step, stages: [&Stage; 2], warnings: &mut Vec<Warning>) -> Result<Vec<Score>, Problem> {
        let further = step.further()?;
        let pairs_at = |places| {
            let own = Pair::of(stages.map(|stage| &stage.within), places, OWN);
            let further = Pair::of(further.each_ref(), places, step.further_names());
            ([own, further], Ratios { own: own.ratio(), crossed: further.ratio() })
        };
        let (Some(decomposition), Some(earlier), Some(later)) =
            (self.decomposition, &stages[0].variable, &stages[1].variable)
        else {
            let change = |&places: &(u32, u32)| {
                let (pairs, ratios) = pairs_at(places);
                let index = if step.shared.is_some() { ratios.crossed } else { ratios.index() };
                step.ratio_change(places, index, &[ratios.own, over(index, ratios.own)], &pairs)
            };
            return Ok(step.pairs.iter().map(change).collect());
        };

        let variable = [&earlier.0, &later.0];
        let crossed = decomposition.crosses_under_vrs().then(|| step.crossed(variable)).transpose()?;
        let decomposed = |&places: &(u32, u32)| {
            let (pairs, ratios) = pairs_at(places);
            let own = Pair::of([&earlier.1, &later.1], places, VRS_OWN);
            let crossed = crossed.as_ref().map(|both| Pair::of(both.each_ref(), places, VRS_CROSSED));
            let under_vrs = Ratios { own: own.ratio(), crossed: crossed.and_then(Pair::ratio) };
            let [index, parts @ ..] = decomposition.split(ratios, under_vrs);
            let mut change = step.ratio_change(places, index, &parts, &pairs);
            change.distances.extend([own].into_iter().chain(crossed).flat_map(Pair::distances));
            change
        };
        let mut changes: Vec<Score> = step.pairs.iter().map(decomposed).collect();
        let transition = Transition { constant: step.envelopes, variable, pairs: step.pairs, decomposition };
        for supplement in step.report.change_supplements {
            supplement.extend(step.assessor, &transition, &mut changes, warnings)?;
        }
        Ok(changes)
    }
}
