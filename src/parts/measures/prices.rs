//! The price of each input or output, for each row, and what a unit's quantities are worth at them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::dea::Role;
use crate::options::object_from_text;
use crate::parts::declare::{Control, Field, FieldKind, Key, Offer, OptionValue, Section};
use crate::parts::setup::Setup;
use crate::parts::source::{Need, name_of};
use crate::parts::variables::full_names;
use crate::problem::Problem;
use crate::table::{ColumnList, ColumnName};
use crate::wording::{counted, quoted};

const INPUT_PRICES: Key<PriceList> = Key::new(
    Section::Model,
    "input_prices",
    "The price of each input",
    "A column of prices for each input, in their order; or by input, a number or a column, as in `staff=52000,rent=1`.",
);
const OUTPUT_PRICES: Key<PriceList> = Key::new(
    Section::Model,
    "output_prices",
    "The price of each output",
    "A column of prices for each output, in their order; or by output, a number or a column, as in `loans=0.04`.",
)
.asked_by(Control::OutputPrices);

pub const ACTUAL_VALUE: Field = money("actual_value", "Actual value", "The unit's own cost, revenue or profit.");
pub const OPTIMAL_VALUE: Field =
    money("optimal_value", "Optimal value", "The least cost, or the most revenue or profit, at the unit's own prices.");

const fn money(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field { is_last_in_csv: true, ..Field::new(name, label, FieldKind::Money, help) }
}

/// The prices of one side.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a list of columns, or an object with a number or a column for each priced column")]
enum PriceList {
    InOrder(ColumnList),
    ByName(BTreeMap<String, Price>),
}

/// A number that holds for every unit, or the header of a column.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
enum Price {
    Constant(f64),
    Column(String),
}

impl OptionValue for PriceList {
    const CONTROL: Control = Control::InputPrices;

    fn expand(value: Value) -> Result<Value, String> {
        value.as_str().filter(|text| text.trim_start().starts_with("{\"")).map(object_from_text).unwrap_or(Ok(value))
    }
}

/// The required option that gives the prices of one side.
pub fn demand(role: Role) -> Offer {
    match role {
        Role::Input => INPUT_PRICES.required("a price for each input"),
        _ => OUTPUT_PRICES.required("a price for each output"),
    }
}

/// Each variable that has a price and is not fixed, with its prices.
pub struct Prices<'a>(Vec<(usize, ByRow<'a>)>);

enum ByRow<'a> {
    Constant(f64),
    Column(&'a [f64]),
}

impl<'a> Prices<'a> {
    pub fn new(setup: &mut Setup<'a>, roles: &[Role]) -> Result<Self, Problem> {
        let mut prices = Vec::new();
        for &role in roles {
            let side = Side { key: if role == Role::Input { INPUT_PRICES } else { OUTPUT_PRICES }, role };
            prices.extend(match setup.settings.get(side.key).expect("the measure demands it") {
                PriceList::InOrder(list) => side.in_order(setup, &list)?,
                PriceList::ByName(named) => side.by_name(setup, named)?,
            });
        }
        prices.retain(|&(variable, _)| !setup.variables.fixed[variable]);
        Ok(Self(prices))
    }

    /// Each priced variable, with its price in this row.
    pub fn at(&self, row: u32) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().map(move |(variable, prices)| match prices {
            ByRow::Constant(price) => (*variable, *price),
            ByRow::Column(prices) => (*variable, prices[row as usize]),
        })
    }

    /// What a point is worth at a row's prices. Inputs count against it.
    pub fn value(&self, row: u32, point: &[f64]) -> f64 {
        self.at(row).map(|(variable, price)| price * point[variable]).sum()
    }
}

/// Reads the option that prices the inputs, or the one that prices the outputs.
struct Side {
    key: Key<PriceList>,
    role: Role,
}

impl Side {
    fn noun(&self) -> &'static str {
        if self.role == Role::Input { "input" } else { "output" }
    }

    fn in_order<'a>(&self, setup: &mut Setup<'a>, list: &ColumnList) -> Result<Vec<(usize, ByRow<'a>)>, Problem> {
        let table = setup.source.table;
        let wanted = setup.variables.count(self.role);
        let columns = match table.select_with_repeats(self.key.name(), list) {
            Ok(columns) => columns,
            // A header may contain `=`, so the text is read as `name=price` pairs only if it names no columns.
            Err(problem) => {
                let pairs =
                    object_from_text(&list.0.join(",")).ok().and_then(|pairs| serde_json::from_value(pairs).ok());
                return self.by_name(setup, pairs.ok_or(problem)?);
            }
        };
        if columns.len() != wanted {
            let field = self.key.name();
            let noun = self.noun();
            let given = columns.len();
            let detail = format!(
                "`{field}` needs a column for each {noun}, in their order. It has {given} for {}.",
                counted(wanted, noun)
            );
            return Err(self.key.invalid(detail));
        }
        setup.settings.set(self.key, PriceList::InOrder(full_names(table, &columns)));
        let variables: Vec<usize> = setup.variables.with_role(self.role).collect();
        variables
            .into_iter()
            .zip(columns)
            .map(|(variable, column)| Ok((variable, price_column(setup, column)?)))
            .collect()
    }

    fn by_name<'a>(
        &self,
        setup: &mut Setup<'a>,
        named: BTreeMap<String, Price>,
    ) -> Result<Vec<(usize, ByRow<'a>)>, Problem> {
        let field = self.key.name();
        let noun = self.noun();
        let table = setup.source.table;
        let refusal =
            |name: &str, fault: &str| self.key.invalid(format!("In `{field}`, column {} {fault}.", quoted(name)));
        let mut prices = Vec::new();
        let mut by_full_name = BTreeMap::new();
        for (name, mut price) in named {
            let variable = setup.variable(field, &name)?;
            let name = setup.variables.names[variable].clone();
            if setup.variables.roles[variable] != self.role {
                return Err(refusal(&name, &format!("is no {noun}")));
            }
            let by_row = match &mut price {
                Price::Constant(number) if *number == 0.0 || (1e-100..=1e100).contains(number) => {
                    ByRow::Constant(*number)
                }
                Price::Constant(_) => return Err(refusal(&name, "needs a price that is zero or a positive size")),
                Price::Column(header) => {
                    let column = table.select_one(field, &ColumnName(header.clone()))?;
                    *header = name_of(table, column);
                    price_column(setup, column)?
                }
            };
            prices.push((variable, by_row));
            if by_full_name.insert(name.clone(), price).is_some() {
                return Err(refusal(&name, "is named twice"));
            }
        }
        let variables = &setup.variables;
        let lacks_price =
            |&variable: &usize| !variables.fixed[variable] && !by_full_name.contains_key(&variables.names[variable]);
        if let Some(variable) = variables.with_role(self.role).find(lacks_price) {
            return Err(refusal(&variables.names[variable], "has no price"));
        }
        setup.settings.set(self.key, PriceList::ByName(by_full_name));
        prices.sort_by_key(|&(variable, _)| variable);
        Ok(prices)
    }
}

fn price_column<'a>(setup: &mut Setup<'a>, column: usize) -> Result<ByRow<'a>, Problem> {
    setup.source.needs.push((column, Need::Price));
    setup.source.numbers(column).map(ByRow::Column)
}
