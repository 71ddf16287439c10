//! The words in which a part says what it takes and what it gives.
//!
//! A [`Key`] defines an option. A part makes an [`Offer`] of each option that it takes, names the
//! [`Conflict`]s that it cannot allow, and lists the [`Field`]s that it adds to results. Offers and
//! conflicts hold under a [`When`], which is data and not code, so that a client can apply the same rules.

mod condition;
mod field;
mod option;
mod profile;
mod sentence;
mod settings;

pub use condition::{Ability, When};
pub use field::{Average, Better, Field, FieldKind, FieldRole};
pub use option::{Control, Definition, Key, OptionValue, Section, settings_from_shorthand};
pub use profile::{CALIBRATION, Money, Profile, Question};
pub use sentence::Sentence;
pub use settings::Settings;

use serde::Serialize;
use serde_json::Value;

use crate::problem::Code;

/// An option, as one part takes it. An option that no part offers a job is refused.
#[derive(Clone)]
pub struct Offer {
    pub option: Definition,
    pub when: When,
    pub default: Option<Value>,
    /// A measure's default within a productivity index, where that differs.
    pub default_in_index: Option<Value>,
    /// What the option must hold, if the part cannot do without it.
    pub required: Option<&'static str>,
}

impl<T: OptionValue> Key<T> {
    /// Offers the option with no default.
    pub fn optional(self) -> Offer {
        Offer { option: self.definition(), when: When::ALWAYS, default: None, default_in_index: None, required: None }
    }

    /// Offers the option with a default.
    pub fn or(self, default: T) -> Offer {
        Offer { default: Some(serde_json::json!(default)), ..self.optional() }
    }

    /// Demands the option. `what` completes "The model needs `option`: …".
    pub fn required(self, what: &'static str) -> Offer {
        Offer { required: Some(what), ..self.optional() }
    }

    /// Refuses a job for which `when` holds, and blames this option.
    pub fn conflict(self, when: impl IntoIterator<Item = When>, reason: &'static str) -> Conflict {
        Conflict { option: self.name(), when: When::all(when), reason, code: Code::UnsoundCombination }
    }

    /// Refuses this option beside `other`.
    pub fn conflict_with(self, other: When, reason: &'static str) -> Conflict {
        self.conflict([self.is_set(), other], reason)
    }

    pub fn is(self, value: T) -> When {
        self.is_any_of([value])
    }

    pub fn is_any_of(self, values: impl IntoIterator<Item = T>) -> When {
        When::is(self.name(), values)
    }

    pub fn is_set(self) -> When {
        When::Set(self.name())
    }
}

impl Offer {
    pub fn when(self, when: When) -> Self {
        Self { when: When::all([self.when, when]), ..self }
    }

    pub fn or_in_index(self, default: impl Serialize) -> Self {
        Self { default_in_index: Some(serde_json::json!(default)), ..self }
    }
}

/// A combination that is refused.
#[derive(Clone, Serialize, utoipa::ToSchema)]
pub struct Conflict {
    /// The option that the refusal names.
    pub option: &'static str,
    pub when: When,
    pub reason: &'static str,
    pub code: Code,
}

impl Conflict {
    /// For a choice that means nothing, where the usual conflict is one that would mislead.
    pub fn inapplicable(self) -> Self {
        Self { code: Code::InapplicableField, ..self }
    }
}
