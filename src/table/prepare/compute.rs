//! `compute`: a column from a formula. The formula's program runs on whole columns, in which NaN is a missing value.

use super::formula::{self, Instruction, Operator};
use crate::problem::{Code, Problem};
use crate::table::column::Column;
use crate::table::condition::without_backticks;
use crate::table::fold::as_typed;
use crate::table::marks::{self, Role};
use crate::table::wording::{counted, quoted};
use crate::table::{ColumnName, Table};
use crate::wording::shortened;

const MAX_NAME_LENGTH: usize = 200;

/// `NAME=FORMULA`.
pub struct Assignment<'a> {
    name: String,
    formula: &'a str,
    program: Vec<Instruction>,
}

impl<'a> Assignment<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Problem> {
        let refusal = |reason: &str| {
            Problem::field(
                Code::InvalidValue,
                "compute",
                format!("{} in `compute` cannot be read. {reason}", quoted(text)),
            )
        };
        let text = text.trim();
        let name_end = text.strip_prefix('`').and_then(|rest| rest.find('`')).unwrap_or(0);
        let sign = text.char_indices().find(|&(at, letter)| at > name_end && letter == '=').map(|(at, _)| at);
        let split = sign.map(|at| (without_backticks(&text[..at]).trim(), text[at + 1..].trim()));
        let (name, formula) = split.filter(|(name, _)| (1..=MAX_NAME_LENGTH).contains(&name.chars().count())).ok_or_else(|| {
            refusal(&format!("It needs a name of at most {MAX_NAME_LENGTH} characters, an equals sign and a formula, as in `pay=staff*wage`."))
        })?;
        Ok(Self {
            name: as_typed(name).into(),
            formula,
            program: formula::parse(formula).map_err(|reason| refusal(&reason))?,
        })
    }

    pub fn apply(&self, table: &mut Table) -> Result<(), Problem> {
        let (values, operands) = run(&self.program, table)?;
        let has_operands = |row: u32| operands.iter().all(|&column| !table.values(column)[row as usize].is_nan());
        let undefined: Vec<u32> = (0..)
            .zip(&values)
            .filter(|&(row, value)| value.is_nan() && has_operands(row))
            .map(|(row, _)| row)
            .collect();
        if !undefined.is_empty() {
            let (name, rows) = (quoted(&self.name), counted(undefined.len(), "row"));
            let message = format!(
                "The formula for {name} has no finite value in {rows}, as after a division by zero or the logarithm of zero, so \
                 the value is missing for {}.",
                table.some_rows(&undefined)
            );
            table.warn("undefined_values", message);
        }
        let (name, column) = (shortened(&self.name), Column::of_numbers(values));
        let sentence = match table.column_headed(&self.name) {
            Some(at) => {
                table.description.columns[at].order.clear();
                table.replace_column(at, column);
                format!("The column {name} was replaced by {}.", self.formula)
            }
            None => {
                let trail = operands.first().and_then(|&first| table.trails.of_column.get(first)).copied().unwrap_or(0);
                table.push_column(self.name.clone(), column, Vec::new(), trail)?;
                self.take_marked_role(table);
                format!("The column {name} was computed as {}.", self.formula)
            }
        };
        table.record("compute", sentence);
        Ok(())
    }

    /// A new column such as `(I)pay`, or `x3` beside `x1` and `x2`, has the role that it would have had in the file.
    fn take_marked_role(&self, table: &mut Table) {
        let description = &mut table.description;
        let are_numbered = description.inputs.iter().any(|name| marks::numbered(name).is_some());
        let list = match marks::stated(&self.name).or(marks::numbered(&self.name).filter(|_| are_numbered)) {
            Some(Role::Input) => &mut description.inputs,
            Some(Role::Output) => &mut description.outputs,
            Some(Role::Undesirable) => &mut description.undesirable,
            None => return,
        };
        list.push(self.name.clone());
    }
}

/// The value in each row, and the columns whose cells it is made of.
fn run(program: &[Instruction], table: &Table) -> Result<(Vec<f64>, Vec<usize>), Problem> {
    let rows = table.lines.len();
    let find = |name: &String| table.select_one("compute", &ColumnName(name.clone()));
    let (mut stack, mut operands) = (Vec::<Vec<f64>>::new(), Vec::new());
    for instruction in program {
        let mut pop = || stack.pop().expect("the parser puts an operator after its operands");
        let values = match instruction {
            Instruction::Number(number) => vec![*number; rows],
            Instruction::Column(name) => {
                operands.push(find(name)?);
                table.numbers(operands[operands.len() - 1])?.to_vec()
            }
            Instruction::Mean(name) => {
                let present = table.numbers(find(name)?)?.iter().filter(|value| !value.is_nan());
                vec![finite(present.clone().sum::<f64>() / present.count() as f64); rows]
            }
            Instruction::Unary(function) => pop().into_iter().map(|value| finite(function(value))).collect(),
            Instruction::Binary(operator) => {
                let (right, left) = (pop(), pop());
                left.into_iter().zip(right).map(|(left, right)| finite(operate(*operator, left, right))).collect()
            }
        };
        stack.push(values);
    }
    Ok((stack.pop().expect("a formula has a value"), operands))
}

fn operate(operator: Operator, left: f64, right: f64) -> f64 {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        // These three would make a number of a missing value: 1^NaN is 1, and min(1, NaN) is 1.
        _ if left.is_nan() || right.is_nan() => f64::NAN,
        Operator::Power => left.powf(right),
        Operator::Min => left.min(right),
        Operator::Max => left.max(right),
    }
}

/// An infinity is missing from the step that makes it, so that 1/(1/0) does not pass for 0. Adding zero turns −0 into 0.
fn finite(value: f64) -> f64 {
    if value.is_finite() { value + 0.0 } else { f64::NAN }
}
