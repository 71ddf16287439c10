//! A formula, parsed by recursive descent into a program in postfix order.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | column | function "(" sum { "," sum } ")" | "mean" "(" column ")" | "(" sum ")"
//! ```
//!
//! So `-2^2` is −4 and `2^3^2` is 512. No crate is used: those for expressions evaluate one row at a time, and have no
//! quoted names and no limit on depth. The tests fuzz this parser against an evaluator of their own.

use crate::wording::{listed, quoted};

pub const MAX_FORMULA_LENGTH: usize = 2_000;
/// Bounds the parser's stack, and the number of columns that are held at once while the program runs.
pub const MAX_FORMULA_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub enum Instruction {
    Number(f64),
    Column(String),
    /// Of a column, over the rows that have a value.
    Mean(String),
    Unary(fn(f64) -> f64),
    Binary(Operator),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

const FUNCTIONS: [(&str, Instruction); 6] = [
    ("log", Instruction::Unary(f64::ln)),
    ("exp", Instruction::Unary(f64::exp)),
    ("sqrt", Instruction::Unary(f64::sqrt)),
    ("abs", Instruction::Unary(f64::abs)),
    ("min", Instruction::Binary(Operator::Min)),
    ("max", Instruction::Binary(Operator::Max)),
];

/// Each way to write a sign. Word processors and papers have the ones that are not ASCII.
const MINUS: &[&str] = &["-", "−"];
const TIMES: &[&str] = &["*", "×"];
const DIVIDED_BY: &[&str] = &["/", "÷"];
const TO_THE_POWER: &[&str] = &["^", "**"];

/// The program, or a sentence that says what is wrong and where.
pub fn parse(formula: &str) -> Result<Vec<Instruction>, String> {
    if formula.chars().count() > MAX_FORMULA_LENGTH {
        return Err(format!("It has more than {MAX_FORMULA_LENGTH} characters. Compute it in several steps."));
    }
    let mut parser = Parser { rest: formula.trim(), depth: 0, program: Vec::new() };
    parser.sum()?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("one of + - * / ^")
            + " A name that is not one word stands in backticks, and decimals follow a point.");
    }
    Ok(parser.program)
}

struct Parser<'a> {
    /// It never begins with a space.
    rest: &'a str,
    depth: usize,
    program: Vec<Instruction>,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Result<(), String> {
        self.chain(Self::product, [(&["+"], Operator::Add), (MINUS, Operator::Subtract)])
    }

    fn product(&mut self) -> Result<(), String> {
        self.chain(Self::signed, [(TIMES, Operator::Multiply), (DIVIDED_BY, Operator::Divide)])
    }

    /// Operands with operators of one rank between them, from left to right.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<(), String>,
        operators: [(&[&str], Operator); 2],
    ) -> Result<(), String> {
        operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|(signs, _)| self.take(signs)) {
            operand(self)?;
            self.program.push(Instruction::Binary(operator));
        }
        Ok(())
    }

    /// Every recursion passes through here.
    fn signed(&mut self) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_FORMULA_DEPTH {
            return Err(format!("It is nested more than {MAX_FORMULA_DEPTH} deep. Compute it in several steps."));
        }
        if self.take(MINUS) {
            self.signed()?;
            self.program.push(Instruction::Unary(|value| -value));
        } else if self.take(&["+"]) {
            self.signed()?;
        } else {
            self.atom()?;
            if self.take(TO_THE_POWER) {
                self.signed()?;
                self.program.push(Instruction::Binary(Operator::Power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), String> {
        if self.take(&["("]) {
            self.sum()?;
            return self.close();
        }
        if self.rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            let parsed = fast_float2::parse_partial::<f64, _>(self.rest).ok().filter(|(number, _)| number.is_finite());
            let (number, length) = parsed.ok_or_else(|| self.expected("a number below 1e308"))?;
            self.advance(length);
            self.program.push(Instruction::Number(number));
            return Ok(());
        }
        let is_quoted = self.rest.starts_with('`');
        let name = self.name("a number, a column or an opening parenthesis")?;
        if !is_quoted && self.take(&["("]) {
            return self.call(name);
        }
        self.program.push(Instruction::Column(name.into()));
        Ok(())
    }

    /// From after the opening parenthesis.
    fn call(&mut self, function: &str) -> Result<(), String> {
        if function.eq_ignore_ascii_case("mean") {
            let column = self.name("the column whose mean is wanted")?;
            self.program.push(Instruction::Mean(column.into()));
            return self.close();
        }
        let Some((_, instruction)) = FUNCTIONS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(function)) else {
            let known = listed(FUNCTIONS.iter().map(|(name, _)| *name).chain(["mean"]), "and");
            return Err(format!(
                "There is no function {}. The functions are {known}. A header with parentheses stands in backticks.",
                quoted(function)
            ));
        };
        self.sum()?;
        if let Instruction::Unary(_) = instruction {
            self.program.push(instruction);
            return self.close();
        }
        // Whoever writes `max(staff)` means the column's greatest value, and would get the column itself.
        if !self.rest.starts_with(',') {
            return Err(self.expected(&format!("a comma, since {function} compares its arguments within each row")));
        }
        while self.take(&[","]) {
            self.sum()?;
            self.program.push(instruction.clone());
        }
        self.close()
    }

    /// A word, or any text in backticks.
    fn name(&mut self, wanted: &str) -> Result<&'a str, String> {
        if let Some(inner) = self.rest.strip_prefix('`') {
            let length = inner.find('`').ok_or("A backtick opens a name, and none closes it.")?;
            return Ok(&self.advance(length + 2)[1..=length]);
        }
        // Many scripts write their vowels as marks, which are not letters.
        let is_in_word =
            |it: char| it.is_alphanumeric() || "_.".contains(it) || unicode_normalization::char::is_combining_mark(it);
        match self.rest.find(|it| !is_in_word(it)).unwrap_or(self.rest.len()) {
            0 => Err(self.expected(wanted)),
            length => Ok(self.advance(length)),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.take(&[")"]) { Ok(()) } else { Err(self.expected("a closing parenthesis")) }
    }

    /// Moves past one of these signs, if it comes next.
    fn take(&mut self, signs: &[&str]) -> bool {
        signs.iter().find(|sign| self.rest.starts_with(**sign)).map(|sign| self.advance(sign.len())).is_some()
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn expected(&self, wanted: &str) -> String {
        let place = if self.rest.is_empty() { "At its end".into() } else { format!("At {}", quoted(self.rest)) };
        format!("{place} it needs {wanted}.")
    }
}
