//! The price of each input or output, for each row.

use crate::dea::Role;
use crate::parts::declare::{Control, Key, Offer, Section};
use crate::parts::setup::Setup;
use crate::parts::source::Need;
use crate::parts::variables::full_names;
use crate::problem::Problem;
use crate::table::ColumnList;
use crate::wording::counted;

const INPUT_PRICES: Key<ColumnList> = Key::new(
    Section::Model,
    "input_prices",
    "The price of each input",
    "A column of prices for each input, in their order.",
)
.asked_by(Control::InputPrices);
const OUTPUT_PRICES: Key<ColumnList> = Key::new(
    Section::Model,
    "output_prices",
    "The price of each output",
    "A column of prices for each output, in their order.",
)
.asked_by(Control::OutputPrices);

/// A measure's demand for the prices of one side.
pub fn demand(role: Role) -> Offer {
    match role {
        Role::Input => INPUT_PRICES.required("a price for each input"),
        _ => OUTPUT_PRICES.required("a price for each output"),
    }
}

/// The variables that have a price and can change, each with its prices by row.
pub struct Prices<'a>(Vec<(usize, &'a [f64])>);

impl<'a> Prices<'a> {
    pub fn new(setup: &mut Setup<'a>, role: Role) -> Result<Self, Problem> {
        let (key, side) = if role == Role::Input { (INPUT_PRICES, "input") } else { (OUTPUT_PRICES, "output") };
        let table = setup.source.table;
        let columns = table.select_with_repeats(key.name(), &setup.settings.get(key).unwrap_or_default())?;
        if columns.len() != setup.variables.count(role) {
            return Err(key.invalid(format!(
                "`{}` needs a column for each {side}, in their order. It has {} for {}.",
                key.name(),
                columns.len(),
                counted(setup.variables.count(role), side)
            )));
        }
        setup.settings.set(key, full_names(table, &columns));
        setup.source.needs.extend(columns.iter().map(|&column| (column, Need::Price)));
        let priced = setup
            .variables
            .with_role(role)
            .zip(columns)
            .map(|(variable, column)| Ok((variable, table.numbers(column)?)));
        let mut priced: Vec<_> = priced.collect::<Result<_, Problem>>()?;
        priced.retain(|&(variable, _)| !setup.variables.fixed[variable]);
        Ok(Self(priced))
    }

    /// Each priced variable, with its price in this row.
    pub fn at(&self, row: u32) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().map(move |&(variable, prices)| (variable, prices[row as usize]))
    }
}
