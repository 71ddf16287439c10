//! The option `bootstrap`: corrected scores, and intervals for each unit.
//!
//! | File | Job |
//! |---|---|
//! | `options` | Its settings, and what they do not go with |
//! | `smoothed`, `batch` | Simar and Wilson's bootstrap of 1998, whole and in pieces for a cluster |
//! | `subsampling` | Intervals from small samples of the real units |
//! | `index` | Intervals for a Malmquist index and its parts |
//! | `draws` | What is kept of the replications |
//! | `exhibits`, `index_exhibits`, `plot` | What they show |
//!
//! Everything happens on the reciprocal scale, δ = 1 / efficiency ≥ 1. There a correction can only
//! move a unit away from the frontier and never past zero, so every result stays in (0, 1].

mod batch;
mod draws;
mod exhibits;
mod index;
mod index_exhibits;
mod options;
mod plot;
mod smoothed;
mod subsampling;

pub use self::batch::Batch;
pub use self::options::{Bootstrap, BootstrapMethod, SETTINGS};
use crate::parts::declare::{Ability, Field, FieldKind};
use crate::parts::model::Model;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::supplement::{Built, ChangeDeclaration, Declaration};

pub const BOOTSTRAP: Declaration = Declaration { declare, build };
/// Jobs of an index take the same option, and get other fields.
pub const INDEX_BOOTSTRAP: ChangeDeclaration = ChangeDeclaration { declare: index::declare, build: index::build };

pub const CORRECTED: &str = "efficiency_corrected";

/// The last is subsampling's alone.
const FIELDS: &[Field] = &[
    Field::new("bias", "Bias", FieldKind::Ratio, "The estimated bias of the efficiency.").better(None),
    Field::new(CORRECTED, "Corrected efficiency", FieldKind::Ratio, "The efficiency, corrected for bias."),
    Field::new("efficiency_low", "Lower bound", FieldKind::Ratio, "The lower end of the confidence interval.")
        .never_averaged(),
    Field::new("efficiency_high", "Upper bound", FieldKind::Ratio, "The upper end of the confidence interval.")
        .never_averaged(),
    Field::new(
        "draws_infeasible",
        "Share of draws with no score",
        FieldKind::Ratio,
        "The share of the subsamples against which the unit has no score.",
    )
    .better(None),
];

fn declare() -> Part {
    Part { fields: FIELDS, exhibits: exhibits::declare(), ..options::declare() }
}

fn build<'a>(setup: &mut Setup<'a>) -> Built<'a> {
    let model = Model::of(&setup.settings);
    let Some(settings) = setup.settings.get(SETTINGS).filter(|_| !model.has(Ability::Change)) else { return Ok(None) };
    let takes_differences = model.score.kind == FieldKind::Distance;
    Ok(Some(match settings.method {
        BootstrapMethod::Smoothed => Box::new(smoothed::Smoothed(settings)),
        BootstrapMethod::Subsampling => Box::new(subsampling::Subsampling { settings, takes_differences }),
    }))
}
