//! Weak disposability: a unit can shed its undesirable outputs only by shedding good ones with them.
//!
//! Those columns must then be matched exactly (Chung, Färe and Grosskopf 1997). Where units cannot shrink,
//! each can also stand idle, using its inputs and making nothing (Kuosmanen 2005).

use crate::dea::{Role, Rts};
use crate::options::choice;
use crate::parts::common::{RTS, UNDESIRABLE};
use crate::parts::declare::{Ability, Key, Section, Sentence, When};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::{Code, Problem};

choice! {
    /// What it takes to make less of an undesirable output.
    Disposability {
        /// They are treated as inputs are: a unit may always make more of them.
        Strong = "Strong: like inputs",
        /// They fall only with the good outputs, or by better practice.
        Weak = "Weak: tied to the good outputs",
    }
}

const DISPOSABILITY: Key<Disposability> = Key::new(
    Section::Technology,
    "disposability",
    "Disposal of bad outputs",
    "How undesirable outputs can be reduced.",
);

pub fn declare() -> Part {
    Part {
        offers: vec![DISPOSABILITY.or(Disposability::Strong).when(When::MeasureHas(Ability::WeakDisposal))],
        conflicts: vec![DISPOSABILITY.conflict(
            [is_weak(), RTS.is(Rts::Fdh)],
            "Weak disposal scales a unit's outputs down, and under `fdh` units are taken only as they are. Use `rts: vrs`.",
        )],
        fields: &[],
        method: method(),
        ..Part::default()
    }
}

pub fn is_weak() -> When {
    DISPOSABILITY.is(Disposability::Weak)
}

pub const CHUNG: &str = "Chung, Y. H., Färe, R., & Grosskopf, S. (1997). Productivity and undesirable outputs: A directional \
     distance function approach. Journal of Environmental Management, 51(3), 229–240.";

fn method() -> Vec<Sentence> {
    const KUOSMANEN: &str = "Kuosmanen, T. (2005). Weak disposability in nonparametric production analysis with undesirable \
         outputs. American Journal of Agricultural Economics, 87(4), 1077–1082.";
    let weak = "Undesirable outputs were weakly disposable, jointly with the desirable ones";
    vec![
        Sentence::new("Undesirable outputs were strongly disposable, as inputs are", &[])
            .when(When::all([DISPOSABILITY.is(Disposability::Strong), UNDESIRABLE.is_set()])),
        Sentence::new(weak, &[CHUNG]).when(When::all([is_weak(), RTS.is(Rts::Crs)])),
        Sentence::new(weak, &[KUOSMANEN]).when(When::all([is_weak(), !RTS.is(Rts::Crs)])),
    ]
}

/// The variables' roles in the technology.
pub fn roles(setup: &Setup) -> Result<Vec<Role>, Problem> {
    let roles = setup.variables.roles.iter().copied();
    if setup.settings.get(DISPOSABILITY) != Some(Disposability::Weak) {
        return Ok(roles.collect());
    }
    if setup.variables.count(Role::Undesirable) == 0 {
        let detail = "`disposability: weak` is about bad outputs, and this job has none. Name them in `undesirable`.";
        return Err(Problem::field(Code::MissingField, "undesirable", detail));
    }
    Ok(roles.map(|role| if role == Role::Undesirable { Role::Exact } else { role }).collect())
}
