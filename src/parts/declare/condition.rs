//! Conditions on a job's options.

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::settings::Settings;
use crate::wording::listed;

/// What a measure can do. Other parts ask for an ability, never for a measure by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Ability {
    /// Its score gives an efficiency: a ratio on which larger is better.
    Efficiency,
    /// It scales one side of a unit in proportion, so a unit can be moved to any chosen score.
    Radial,
    /// It can score a row against another period's technology, as a productivity index needs.
    Index,
    /// It has dual weights, which can be restricted.
    Weights,
    /// It needs no free disposal of undesirable outputs.
    WeakDisposal,
    /// Its frontier leaves some units beyond it, with an efficiency above 1.
    Partial,
    /// It scores a unit's whole path through the periods at once, so it needs all of them in one sample, in order.
    Path,
    /// Its scores can be checked without a solver, so it takes `proof`.
    Proof,
    /// It follows each unit from one period to the next, and so is a comparison and no measure.
    Change,
    /// Its scores near the truth at a known rate as the units grow in number, which subsampling needs.
    KnownRate,
    /// It takes no inputs. Every unit has one of a constant input instead, so no unit is larger than another.
    OutputsAlone,
    /// It takes some of its settings from the data, and stores them with the job.
    Calibration,
    /// It counts a bad output only where one of its divisions names it.
    BadOutputsByDivision,
}

/// A condition on the options of a spec.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(no_recursion)]
pub enum When {
    /// The option has one of these values, or is a list that holds one. `option.member` names one of an option's settings.
    Is {
        option: &'static str,
        values: Vec<Value>,
        /// A list can hold values of two tests at once, so neither test says anything about the other.
        #[serde(skip)]
        is_list: bool,
    },
    /// The option is given, and is neither `false` nor an empty list.
    Set(&'static str),
    /// All hold, as they do if there are none.
    All(Vec<When>),
    /// At least one holds.
    Any(Vec<When>),
    Not(Box<When>),
    /// The job's model has the ability. The catalogue turns this into the names of such models.
    #[serde(skip)]
    ModelHas(Ability),
    /// The same, or the measure of its productivity index has.
    #[serde(skip)]
    MeasureHas(Ability),
}

impl std::ops::Not for When {
    type Output = Self;

    /// Double negation and De Morgan's law keep a `Not` on single tests, which read better in a refusal.
    fn not(self) -> Self {
        match self {
            Self::Not(condition) => *condition,
            Self::Any(alternatives) => Self::all(alternatives.into_iter().map(Self::not)),
            other => Self::Not(Box::new(other)),
        }
    }
}

impl When {
    pub const ALWAYS: Self = Self::All(Vec::new());

    /// The option, which is not a list, has one of these values.
    pub fn is(option: &'static str, values: impl IntoIterator<Item = impl Serialize>) -> Self {
        Self::Is { option, values: values.into_iter().map(|value| json!(value)).collect(), is_list: false }
    }

    /// The option is a list that holds this value.
    pub fn includes(option: &'static str, value: impl Serialize) -> Self {
        Self::Is { option, values: vec![json!(value)], is_list: true }
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let parts =
            conditions.into_iter().flat_map(|when| if let Self::All(inner) = when { inner } else { vec![when] });
        let mut parts: Vec<Self> = parts.collect();
        // "a or b, and not b" is "a".
        for index in (0..parts.len()).rev() {
            let barred = parts[index].clone();
            if parts.iter_mut().any(|other| other.absorb(&barred)) {
                parts.remove(index);
            }
        }
        // An alternative that another condition rules out would read as a contradiction.
        for index in 0..parts.len() {
            if let Self::Any(alternatives) = &parts[index] {
                let is_possible = |one: &&Self| !parts.iter().any(|other| other.rules_out(one));
                let possible: Vec<Self> = alternatives.iter().filter(is_possible).cloned().collect();
                if !possible.is_empty() {
                    parts[index] = Self::any(possible);
                }
            }
        }
        <[Self; 1]>::try_from(parts).map_or_else(Self::All, |[only]| only)
    }

    /// If `barred` bars some values of the option that this tests, takes those out of the test and returns true.
    fn absorb(&mut self, barred: &Self) -> bool {
        let (Self::Is { option, values, is_list: false }, Self::Not(barred)) = (self, barred) else {
            return false;
        };
        let Self::Is { option: same, values: others, .. } = &**barred else { return false };
        let is_left = |value: &Value| !others.contains(value);
        let can_absorb = option == same && values.iter().any(is_left);
        if can_absorb {
            values.retain(is_left);
        }
        can_absorb
    }

    /// Whether the two give one option values with nothing in common.
    fn rules_out(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Is { option, values, is_list: false }, Self::Is { option: same, values: others, .. })
            if option == same && !values.iter().any(|value| others.contains(value)))
    }

    /// Tests of one option become a single test, which reads better in a refusal.
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut merged: Vec<Self> = Vec::new();
        for when in conditions.into_iter().flat_map(|when| if let Self::Any(inner) = when { inner } else { vec![when] })
        {
            let same_option = merged.iter_mut().find_map(|known| match (known, &when) {
                (Self::Is { option, values, .. }, Self::Is { option: other, values: more, .. }) if option == other => {
                    Some((values, more))
                }
                _ => None,
            });
            match same_option {
                Some((values, more)) => values.extend(more.iter().cloned()),
                None => merged.push(when),
            }
        }
        <[Self; 1]>::try_from(merged).map_or_else(Self::Any, |[only]| only)
    }

    /// The same condition, with each test of an ability replaced by what `resolve` makes of it.
    pub fn resolved(self, resolve: &impl Fn(Self) -> Self) -> Self {
        let each = |conditions: Vec<Self>| conditions.into_iter().map(|when| when.resolved(resolve));
        match self {
            Self::All(conditions) => Self::all(each(conditions)),
            Self::Any(conditions) => Self::any(each(conditions)),
            Self::Not(condition) => !condition.resolved(resolve),
            Self::ModelHas(_) | Self::MeasureHas(_) => resolve(self),
            Self::Is { .. } | Self::Set(_) => self,
        }
    }

    pub fn holds(&self, settings: &Settings) -> bool {
        match self {
            Self::Is { option, values, .. } => match settings.value(option) {
                Some(Value::Array(items)) => items.iter().any(|item| values.contains(item)),
                value => value.is_some_and(|value| values.contains(value)),
            },
            Self::Set(option) => settings.asks_for(option),
            Self::All(conditions) => conditions.iter().all(|when| when.holds(settings)),
            Self::Any(conditions) => conditions.iter().any(|when| when.holds(settings)),
            Self::Not(condition) => !condition.holds(settings),
            Self::ModelHas(_) | Self::MeasureHas(_) => unreachable!("the catalogue resolves abilities"),
        }
    }

    /// The condition in words that can follow "applies only with". Brackets show how "and" and "or" group.
    pub fn wording(&self) -> String {
        let bracketed = |when: &Self, is_needed: bool| match is_needed {
            true => format!("({})", when.wording()),
            false => when.wording(),
        };
        match self {
            Self::Is { option, values, .. } => listed(values_in_words(option, values), "or"),
            Self::Set(option) => format!("`{option}`"),
            Self::All(conditions) => {
                let each = conditions.iter().map(|when| bracketed(when, when.has_alternatives()));
                each.collect::<Vec<_>>().join(" and ")
            }
            Self::Any(conditions) => {
                let each = conditions.iter().map(|when| bracketed(when, matches!(when, Self::All(_))));
                each.collect::<Vec<_>>().join(", or with ")
            }
            Self::Not(condition) => match &**condition {
                Self::Is { option, values, .. } if values.len() > 1 => {
                    format!("neither {}", listed(values_in_words(option, values), "nor"))
                }
                Self::Is { .. } | Self::Set(_) => format!("no {}", condition.wording()),
                _ => format!("not ({})", condition.wording()),
            },
            Self::ModelHas(_) | Self::MeasureHas(_) => unreachable!("the catalogue resolves abilities"),
        }
    }

    fn has_alternatives(&self) -> bool {
        matches!(self, Self::Any(_)) || matches!(self, Self::Is { values, .. } if values.len() > 1)
    }
}

/// "`rts: crs`", "`vrs`" and so on.
fn values_in_words(option: &str, values: &[Value]) -> impl Iterator<Item = String> {
    values.iter().enumerate().map(move |(index, value)| {
        let name = value.as_str().map_or_else(|| value.to_string(), String::from);
        if index == 0 { format!("`{option}: {name}`") } else { format!("`{name}`") }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is(option: &'static str, values: &[&str]) -> When {
        When::is(option, values)
    }

    #[test]
    fn a_nested_condition_keeps_its_grouping() {
        let either = When::any([When::Set("group"), When::all([When::Set("period"), is("rts", &["crs", "vrs"])])]);
        assert_eq!(
            When::all([either, !is("pool", &["own", "global"])]).wording(),
            "(`group`, or with (`period` and (`rts: crs` or `vrs`))) and neither `pool: own` nor `global`"
        );
    }

    #[test]
    fn a_barred_model_is_left_out_of_those_that_are_wanted() {
        let is_composite = || When::any([is("model", &["composite"]), is("measure", &["composite"])]);
        let wanted = When::all([is("model", &["radial", "composite"]), !is_composite()]);
        assert_eq!(wanted.wording(), "`model: radial` and no `measure: composite`");
        assert_eq!(!!is("model", &["radial"]), is("model", &["radial"]));
    }

    #[test]
    fn tests_of_one_list_say_nothing_about_each_other() {
        let has = |test: &str| When::includes("tests", test);
        let either = || When::any([has("mean"), has("scale")]);
        assert_eq!(When::all([either(), !has("scale")]), When::All(vec![either(), !has("scale")]));
        let other = || When::any([has("scale"), When::Set("group")]);
        assert_eq!(When::all([has("mean"), other()]), When::All(vec![has("mean"), other()]));
    }

    #[test]
    fn an_alternative_that_cannot_hold_is_left_out() {
        let is_radial = When::any([is("model", &["radial"]), is("measure", &["radial"])]);
        assert_eq!(
            When::all([is("model", &["malmquist"]), is_radial]).wording(),
            "`model: malmquist` and `measure: radial`"
        );
    }
}
