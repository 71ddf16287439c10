//! The values of a job's options.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::option::{Key, OptionValue};

/// Options by name. A [`Key`] reads one as its own type.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings(pub Map<String, Value>);

impl Settings {
    /// `None` too for a value of the wrong type, which completed settings never hold.
    pub fn get<T: OptionValue>(&self, key: Key<T>) -> Option<T> {
        T::deserialize(self.value(key.name())?).ok()
    }

    pub fn set<T: OptionValue>(&mut self, key: Key<T>, value: T) {
        self.0.insert(key.name().into(), serde_json::json!(value));
    }

    pub fn remove(&mut self, option: &str) {
        self.0.shift_remove(option);
    }

    /// Of an option, or of one of its settings if it is written `option.member`.
    pub fn value(&self, option: &str) -> Option<&Value> {
        match option.split_once('.') {
            Some((option, member)) => self.0.get(option)?.get(member),
            None => self.0.get(option),
        }
    }

    /// A switch that is off, or a list that is empty, asks for nothing.
    pub fn asks_for(&self, option: &str) -> bool {
        self.value(option).is_some_and(|value| *value != false && !value.as_array().is_some_and(Vec::is_empty))
    }

    pub fn is_on(&self, key: Key<bool>) -> bool {
        self.asks_for(key.name())
    }
}
