//! Whether an analysis can use a table's numbers. Every refusal names the cell.

use std::collections::BTreeSet;

use crate::dea::{Role, Rts};
use crate::parts::{Analysis, Need, Source, Variables};
use crate::problem::{Code, Problem, Warning};
use crate::wording::{counted, examples, quoted, shortened};

pub const TOO_FEW_UNITS: &str = "too_few_units";

/// Sizes outside this range would overflow or vanish in products of a few of them.
const SIZES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

const MOVES_A_LOSS: &str =
    "This job resamples by scaling each unit's outputs, which makes no sense of a loss. Use subsampling.";
const RESCALES_A_LOSS: &str = "These returns to scale shrink or grow a loss with its unit, so the scores are well defined, but \
    a unit with no output above zero gets no credit at all.";

/// An output with negative values, the first row that has one, and what that means for the scores.
struct Loss {
    column: usize,
    row: u32,
    doubts: Vec<&'static str>,
}

pub struct Review<'a> {
    pub analysis: &'a Analysis<'a>,
    pub source: &'a Source<'a>,
    /// Those that the job uses.
    pub rows: &'a [u32],
    pub warnings: &'a mut Vec<Warning>,
}

impl Review<'_> {
    /// `spans_technology` is false for units that are scored against a reference.
    pub fn check(&mut self, spans_technology: bool) -> Result<(), Problem> {
        let source = self.source;
        let mut losses = Vec::new();
        for (variable, (&column, values)) in source.columns.iter().zip(&source.values).enumerate() {
            if let Some(row) = self.first_negative(column, values)? {
                self.review_negative(variable, row, &mut losses)?;
            }
            if let Some(reason) = self.analysis.measure.bars_zeros(variable)
                && let Some(&row) = self.rows.iter().find(|&&row| values[row as usize] == 0.0)
            {
                return Err(self.refusal(Code::UnusableData, column, row, values, reason));
            }
        }
        for &(column, _) in source.needs.iter().filter(|need| need.1 == Need::Price) {
            let prices = source.numbers(column)?;
            if let Some(row) = self.first_negative(column, prices)? {
                return Err(self.refusal(Code::NegativeValue, column, row, prices, "A price cannot be negative."));
            }
        }
        self.warn_of_losses(&losses);
        let may_lack_inputs = spans_technology && !self.analysis.technology.has_constant_input;
        if may_lack_inputs && self.analysis.returns_to_scale().into_iter().any(Rts::scales_up) {
            self.refuse_free_output()?;
        }
        let spanning = if spans_technology { self.rows } else { &[] };
        let Some(cell) = self.analysis.measure.unusable_cell(&source.values, spanning) else { return Ok(()) };
        let (column, values) = (source.columns[cell.variable], source.values[cell.variable]);
        Err(self.refusal(Code::UnusableData, column, cell.row, values, &cell.reason))
    }

    /// Refuses sizes that are out of range, too.
    fn first_negative(&self, column: usize, values: &[f64]) -> Result<Option<u32>, Problem> {
        // One pass with no branch settles the usual column.
        if values.iter().fold(true, |is_plain, value| is_plain & (*value == 0.0 || SIZES.contains(value))) {
            return Ok(None);
        }
        let first = |test: fn(f64) -> bool| self.rows.iter().copied().find(|&row| test(values[row as usize]));
        match first(|value| value != 0.0 && !SIZES.contains(&value.abs())) {
            Some(row) => {
                let advice = "Sizes must be 0 or from 1e-100 to 1e100: rescale the column.";
                Err(self.refusal(Code::UnusableData, column, row, values, advice))
            }
            None => Ok(first(|value| value < 0.0)),
        }
    }

    fn review_negative(&mut self, variable: usize, row: u32, losses: &mut Vec<Loss>) -> Result<(), Problem> {
        let (column, values) = (self.source.columns[variable], self.source.values[variable]);
        let (analysis, returns) = (self.analysis, self.analysis.returns_to_scale());
        let is_signed_cost = analysis.technology.roles[variable] == Role::Input
            && self.rows.iter().all(|&row| values[row as usize] <= 0.0);
        let hint = format!(
            "Every value of input {} is negative or zero: these are probably costs with an accounting sign, so remove the minus signs.",
            quoted(self.source.column_name(column))
        );
        let bar = |&rts: &Rts| {
            let moves_a_loss = analysis.moves_units()
                && analysis.technology.roles[variable] == Role::Output
                && analysis.scales_losses(rts);
            let reason = analysis.technology.bars_negatives(variable, rts);
            reason.or_else(|| analysis.measure.bars_negatives(variable, rts)).or(moves_a_loss.then_some(MOVES_A_LOSS))
        };
        if let Some(reason) = returns.iter().find_map(bar) {
            let reason = if is_signed_cost { format!("{hint} {reason}") } else { reason.into() };
            return Err(self.refusal(Code::NegativeValue, column, row, values, &reason));
        }
        if is_signed_cost && !self.warnings.iter().any(|warning| warning.code == "negative_inputs") {
            let message = format!("{hint} As they stand, the larger cost counts as the better.");
            self.warnings.push(Warning::new("negative_inputs", message));
        }
        let doubts = returns.into_iter().flat_map(|rts| {
            [rts.rescales().then_some(RESCALES_A_LOSS), analysis.measure.doubts_negatives(variable, rts)]
        });
        let doubts: Vec<&str> = doubts.flatten().collect();
        losses.extend((!doubts.is_empty()).then_some(Loss { column, row, doubts }));
        Ok(())
    }

    fn warn_of_losses(&mut self, losses: &[Loss]) {
        let Some(first) = losses.first() else { return };
        let names = losses.iter().map(|loss| quoted(self.source.column_name(loss.column)));
        let doubts: BTreeSet<&str> = losses.iter().flat_map(|loss| loss.doubts.iter().copied()).collect();
        let message = format!(
            "There are negative values in {}, as for {}. {}",
            examples(names, losses.len()),
            self.source.describe(first.row),
            Vec::from_iter(doubts).join(" ")
        );
        self.warnings.push(Warning::new("negative_outputs", message));
    }

    /// Scaled up, such a unit would give everyone unlimited output for nothing.
    fn refuse_free_output(&self) -> Result<(), Problem> {
        let (source, roles) = (self.source, &self.analysis.technology.roles);
        let first_used = |row: u32, role: Role| {
            (0..roles.len()).find(|&index| roles[index] == role && source.values[index][row as usize] != 0.0)
        };
        let idle = self.rows.iter().filter(|&&row| first_used(row, Role::Input).is_none());
        let Some((row, output)) = idle.filter_map(|&row| Some((row, first_used(row, Role::Output)?))).next() else {
            return Ok(());
        };
        let column = source.columns[output];
        let detail = format!(
            "All inputs are zero for {}, yet it has some {}. Where units can be scaled up, as here, that makes output free \
             and every score meaningless. Correct or remove the unit.",
            source.describe(row),
            quoted(source.column_name(column))
        );
        Err(source.refuse_cell(Code::UnusableData, column, row, detail))
    }

    fn refusal(&self, code: Code, column: usize, row: u32, values: &[f64], reason: &str) -> Problem {
        let (name, value) = (self.source.column_name(column), values[row as usize]);
        let value = if SIZES.contains(&value.abs()) { value.to_string() } else { format!("{value:e}") };
        let detail =
            format!("Column {} has {value} for {}. {reason}", quoted(name), self.source.describe_cell(column, row));
        self.source.refuse_cell(code, column, row, detail)
    }
}

/// The rule of thumb of Cooper, Seiford and Tone (2007).
pub fn too_few_units(units: usize, period: &str, variables: &Variables) -> Option<Warning> {
    let (dimension, inputs) = (variables.roles.len(), variables.count(Role::Input));
    let wanted = (inputs * (dimension - inputs)).max(3 * dimension);
    let whose = if period.is_empty() { String::new() } else { format!(" of period {}", shortened(period)) };
    let message = format!(
        "The frontier{whose} rests on {} in {dimension} columns, where the usual rule asks for at least {wanted}. \
         Many will look efficient only for want of anyone to compare with: add units or use fewer columns.",
        counted(units, "unit")
    );
    (units < wanted).then(|| Warning::new(TOO_FEW_UNITS, message))
}
