//! The value of an option that gives some of a job's variables a number each, such as a weight or a price.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::options::object_from_text;
use crate::parts::declare::{Control, Key, OptionValue};
use crate::parts::setup::Setup;
use crate::problem::{Code, Problem};
use crate::wording::{counted, examples, quoted};

/// A number of zero or more for some columns.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "an object with a number for each column, or a list of numbers")]
pub enum ByVariable {
    ByName(BTreeMap<String, f64>),
    /// One for each column that the option applies to, in their order.
    InOrder(Vec<f64>),
}

impl OptionValue for ByVariable {
    const CONTROL: Control = Control::ByVariable;

    fn expand(value: Value) -> Result<Value, String> {
        match value.as_str() {
            Some(text) if text.contains(['{', '=']) => object_from_text(text),
            Some(text) => serde_json::from_str(&format!("[{text}]"))
                .map_err(|_| format!("expected numbers such as `staff=1,rent=0.5`, found `{text:.60}`")),
            None if value.is_number() => Ok(Value::Array(vec![value])),
            None => Ok(value),
        }
    }
}

/// Each variable that the option names, with its number, unless the option is not given. The full names are written back.
///
/// It may name only the `candidates`, which `noun` describes, as in "the columns that move".
pub fn resolve(
    setup: &mut Setup,
    key: Key<ByVariable>,
    candidates: &[usize],
    noun: &str,
) -> Result<Option<BTreeMap<usize, f64>>, Problem> {
    let (option, names) = (key.name(), &setup.variables.names);
    let unfit = |fault: String| {
        let listed = examples(candidates.iter().map(|&variable| quoted(&names[variable])), candidates.len());
        Problem::field(Code::UnsoundCombination, option, format!("`{option}` {fault}. It is for {noun}: {listed}."))
    };
    let given: Vec<(usize, f64)> = match setup.settings.get(key) {
        None => return Ok(None),
        Some(ByVariable::InOrder(numbers)) if numbers.len() != candidates.len() => {
            return Err(unfit(format!("has {}, and needs {}", counted(numbers.len(), "number"), candidates.len())));
        }
        Some(ByVariable::InOrder(numbers)) => candidates.iter().copied().zip(numbers).collect(),
        Some(ByVariable::ByName(named)) => {
            let found = named.iter().map(|(name, &number)| Ok((setup.variable(option, name)?, number)));
            found.collect::<Result<_, Problem>>()?
        }
    };
    let mut numbers = BTreeMap::new();
    for (variable, number) in given {
        let name = quoted(&names[variable]);
        if number != 0.0 && !(1e-100..=1e100).contains(&number) {
            return Err(key.invalid(format!("In `{option}`, column {name} needs zero or a positive number.")));
        }
        // A zero for any other column asks for nothing.
        if !candidates.contains(&variable) && number != 0.0 {
            return Err(unfit(format!("names column {name}")));
        }
        if candidates.contains(&variable) && numbers.insert(variable, number).is_some() {
            return Err(key.invalid(format!("In `{option}`, column {name} is named twice.")));
        }
    }
    if numbers.values().all(|&number| number == 0.0) {
        return Err(key.invalid(format!("`{option}` needs a number above zero for at least one column.")));
    }
    let by_name = numbers.iter().map(|(&variable, &number)| (names[variable].clone(), number)).collect();
    setup.settings.set(key, ByVariable::ByName(by_name));
    Ok(Some(numbers))
}
