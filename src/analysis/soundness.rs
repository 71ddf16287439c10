//! Whether a model can use a table's numbers. Every refusal names the cell and what would work.

use super::Spec;
use super::columns::{Source, Variables, name_of};
use crate::dea::{Missing, Model, Role, Rts, SlackWeights};
use crate::problem::{Code, Place, Problem, Warning};

/// Sizes outside this range would overflow or vanish in products of a few of them.
const SIZES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;
const MOST_PLACES: usize = 20;

pub struct Review<'a> {
    pub spec: &'a Spec,
    pub variables: &'a Variables,
    pub source: &'a Source<'a>,
    pub warnings: &'a mut Vec<Warning>,
}

impl Review<'_> {
    /// The rows that the job uses, from 0. `spans_technology` is false for units scored against a reference.
    pub fn usable_rows(&mut self, spans_technology: bool) -> Result<Vec<u32>, Problem> {
        let rows = self.complete_rows()?;
        let (source, variables) = (self.source, self.variables);
        let priced = source.prices.iter().map(|(name, values)| (name, values));
        for (index, (name, values)) in variables.names.iter().zip(&source.values).chain(priced).enumerate() {
            // One quick pass settles the usual column.
            if values.iter().fold(true, |is_plain, value| is_plain & (*value == 0.0 || SIZES.contains(value))) {
                continue;
            }
            let value = |row: u32| values[row as usize];
            if let Some(&row) = rows.iter().find(|&&row| value(row) != 0.0 && !SIZES.contains(&value(row).abs())) {
                let detail = format!(
                    "Column \"{name}\" has {:e} for {}. Sizes must be 0 or from 1e-100 to 1e100: rescale the column.",
                    value(row),
                    source.describe(row)
                );
                return Err(self.cell_problem(Code::UnusableData, row, name, detail));
            }
            if let Some(&row) = rows.iter().find(|&&row| value(row) < 0.0) {
                let is_all_negative = rows.iter().all(|&row| value(row) <= 0.0);
                self.review_negative(index, name, row, value(row), is_all_negative)?;
            }
        }
        if spans_technology && self.uses_constant_returns() {
            self.refuse_free_output(&rows)?;
        }
        Ok(rows)
    }

    fn complete_rows(&mut self) -> Result<Vec<u32>, Problem> {
        let (source, table) = (self.source, self.source.table);
        let mut holes: Vec<(u32, String)> = Vec::new();
        let (mut has_hole, mut count) = (vec![false; source.rows()], 0);
        let mut note = |row: usize, name: &str| {
            count += usize::from(!std::mem::replace(&mut has_hole[row], true));
            if holes.len() < MOST_PLACES {
                holes.push((row as u32, name.into()));
            }
        };
        let priced = source.prices.iter().map(|(name, values)| (name, values));
        for (name, values) in self.variables.names.iter().zip(&source.values).chain(priced) {
            if values.iter().fold(false, |any, value| any | value.is_nan()) {
                (0..values.len()).filter(|&row| values[row].is_nan()).for_each(|row| note(row, name));
            }
        }
        if let Some(period) = source.period {
            (0..source.rows())
                .filter(|&row| table.is_missing(period, row))
                .for_each(|row| note(row, &name_of(table, period)));
        }
        // The index follows each unit through time by its name.
        if let Some(id) = source.id.filter(|_| self.spec.model == Some(Model::Malmquist)) {
            (0..source.rows())
                .filter(|&row| table.label(id, row).is_empty())
                .for_each(|row| note(row, &name_of(table, id)));
        }

        let rows: Vec<u32> = (0..).zip(&has_hole).filter(|&(_, has_hole)| !has_hole).map(|(row, _)| row).collect();
        let Some((row, name)) = holes.first() else { return Ok(rows) };
        let example = format!("Column \"{name}\" has no value for {}", source.describe(*row));
        if self.spec.missing == Some(Missing::Skip) && !rows.is_empty() {
            let message = format!("{count} of {} units are left out for missing values. {example}.", source.rows());
            self.warnings.push(Warning::new("units_skipped", message));
            return Ok(rows);
        }
        let detail = if rows.is_empty() {
            format!("{example}, and no unit has all its values. Fill them in, or choose other columns.")
        } else {
            format!(
                "{example}; {count} of {} units lack a value. Fill them in, or set `missing: skip` to leave those units out.",
                source.rows()
            )
        };
        let place = |(row, column): (u32, String)| Place {
            line: Some(table.line(row as usize)),
            column: Some(column),
            message: format!("Row {} has no value here.", row + 1),
            field: None,
        };
        Err(Problem { code: Code::MissingValue, detail, errors: holes.into_iter().map(place).collect() })
    }

    fn review_negative(
        &mut self,
        index: usize,
        name: &str,
        row: u32,
        value: f64,
        is_all_negative: bool,
    ) -> Result<(), Problem> {
        let is_signed_cost = is_all_negative && self.variables.roles.get(index) == Some(&Role::Input);
        let hint = format!(
            "Every value of input \"{name}\" is negative or zero: these are probably costs with an accounting sign, so remove the minus signs."
        );
        let Some(remedy) = self.bar_to_negatives(index) else {
            if is_signed_cost {
                self.warnings.push(Warning::new(
                    "negative_inputs",
                    format!("{hint} As they stand, the larger cost counts as the better."),
                ));
            }
            return Ok(());
        };
        let advice = if is_signed_cost { format!("{hint} {remedy}") } else { remedy };
        let detail = format!("Column \"{name}\" has {value} for {}. {advice}", self.source.describe(row));
        Err(self.cell_problem(Code::NegativeValue, row, name, detail))
    }

    /// Why this variable, or a price past them, cannot be negative, and what would work.
    fn bar_to_negatives(&self, index: usize) -> Option<String> {
        let (spec, model) = (self.spec, self.spec.model.unwrap_or_default());
        let Some(&role) = self.variables.roles.get(index) else { return Some("A price cannot be negative.".into()) };
        let other_side = if role == Role::Input { "output" } else { "input" };
        let alternatives = format!(
            "`rts: vrs` with the radial model in `orientation: {other_side}`, or with the model directional or additive"
        );
        if self.uses_constant_returns() || spec.rts == Some(Rts::Nirs) {
            let cause = match model {
                Model::Malmquist => "The Malmquist index uses constant returns".to_owned(),
                _ if spec.scale == Some(true) => "Scale efficiency uses constant returns".to_owned(),
                _ => format!("`rts: {}` scales units up or down", spec.rts.unwrap_or_default()),
            };
            return Some(format!("{cause}, which makes no sense of negative values. They work under {alternatives}."));
        }
        match model {
            _ if !self.variables.moves(spec, index) => None,
            Model::Directional => None,
            Model::Additive if spec.slack_weights != Some(SlackWeights::Mip) => None,
            Model::Additive => Some("`slack_weights: mip` divides by this value. Use `ones` or `ram`.".into()),
            _ => Some(format!(
                "The {model} model takes a ratio of this column, which makes no sense of negative values. Use {alternatives}."
            )),
        }
    }

    fn uses_constant_returns(&self) -> bool {
        let spec = self.spec;
        spec.rts.is_some_and(Rts::scales_up) || spec.scale == Some(true) || spec.model == Some(Model::Malmquist)
    }

    /// Scaled up, such a unit would give everyone unlimited output for nothing.
    fn refuse_free_output(&self, rows: &[u32]) -> Result<(), Problem> {
        let (source, roles) = (self.source, &self.variables.roles);
        let first_positive = |row: u32, role: Role| {
            (0..roles.len()).find(|&index| roles[index] == role && source.values[index][row as usize] > 0.0)
        };
        let idle = rows.iter().filter(|&&row| first_positive(row, Role::Input).is_none());
        let Some((row, output)) = idle.filter_map(|&row| Some((row, first_positive(row, Role::Output)?))).next() else {
            return Ok(());
        };
        let name = &self.variables.names[output];
        let detail = format!(
            "All inputs are zero for {}, yet it has some \"{name}\". Where units can be scaled up, as here, that makes output free \
             and every score meaningless. Correct or remove the unit, or use `rts: vrs` or `nirs` without `scale`.",
            source.describe(row)
        );
        Err(self.cell_problem(Code::UnusableData, row, name, detail))
    }

    fn cell_problem(&self, code: Code, row: u32, column: &str, detail: String) -> Problem {
        Problem::cell(code, self.source.table.line(row as usize), column, detail)
    }
}

/// The rule of thumb of Cooper, Seiford and Tone (2007).
pub fn too_few_units(units: usize, period: &str, variables: &Variables) -> Option<Warning> {
    let (dimension, inputs) = (variables.roles.len(), variables.count(Role::Input));
    let wanted = (inputs * (dimension - inputs)).max(3 * dimension);
    let whose = if period.is_empty() { String::new() } else { format!(" of period {period}") };
    let plural = if units == 1 { "" } else { "s" };
    let message = format!(
        "The frontier{whose} rests on {units} unit{plural} in {dimension} columns, where the usual rule asks for at least {wanted}. \
         Many will look efficient only for want of anyone to compare with: add units or use fewer columns."
    );
    (units < wanted).then(|| Warning::new("too_few_units", message))
}
