//! A textbook two-phase simplex over rational numbers, with Bland's rule. It has no tolerance, and shares nothing with `lp`.

use dashu_int::IBig;
use dashu_ratio::RBig;

pub type Number = RBig;
/// A sum of variables, each with its coefficient.
pub type Sum = Vec<(usize, Number)>;

/// The value of a double, with no rounding.
pub fn exact(value: f64) -> Number {
    Number::try_from(value).unwrap()
}

pub fn rounded(number: &Number) -> f64 {
    number.to_f64().value()
}

pub fn times(sum: &Sum, factor: &Number) -> Sum {
    sum.iter().map(|(variable, coefficient)| (*variable, coefficient * factor)).collect()
}

pub fn minus(left: &Sum, right: &Sum) -> Sum {
    [left.clone(), times(right, &Number::NEG_ONE)].concat()
}

pub fn value_of(sum: &Sum, solution: &[Number]) -> Number {
    sum.iter().fold(Number::ZERO, |total, (variable, coefficient)| total + coefficient * &solution[*variable])
}

/// Equations in variables that are not negative.
#[derive(Clone, Default)]
pub struct ExactLp {
    variables: usize,
    equations: Vec<(Sum, Number)>,
}

#[derive(Clone, Debug)]
pub enum Optimum {
    /// The objective, and each variable's value.
    At(Number, Vec<Number>),
    Infeasible,
    Unbounded,
}

impl ExactLp {
    /// A new variable that is not negative.
    pub fn positive(&mut self) -> Sum {
        self.variables += 1;
        vec![(self.variables - 1, Number::ONE)]
    }

    /// A new variable of either sign.
    pub fn free(&mut self) -> Sum {
        minus(&self.positive(), &self.positive())
    }

    pub fn equal(&mut self, sum: Sum, level: Number) {
        self.equations.push((sum, level));
    }

    pub fn at_least(&mut self, sum: Sum, level: Number) {
        let surplus = self.positive();
        self.equal(minus(&sum, &surplus), level);
    }

    pub fn minimise(&self, objective: &Sum) -> Optimum {
        match self.maximise(&times(objective, &Number::NEG_ONE)) {
            Optimum::At(value, solution) => Optimum::At(-value, solution),
            other => other,
        }
    }

    pub fn maximise(&self, objective: &Sum) -> Optimum {
        let count = self.variables;
        // A row in whole numbers, with a last entry that is not negative.
        let whole = |sum: &Sum, last: &Number| {
            let mut row = vec![Number::ZERO; count];
            sum.iter().for_each(|(variable, coefficient)| row[*variable] += coefficient);
            row.push(last.clone());
            let mut factor = if *last < Number::ZERO { Number::NEG_ONE } else { Number::ONE };
            for entry in &row {
                factor = &factor * (entry * &factor).denominator();
            }
            row.iter().map(|entry| (entry * &factor).numerator().clone()).collect::<Vec<IBig>>()
        };
        let mut rows: Vec<_> = self.equations.iter().map(|(sum, level)| whole(sum, level)).collect();
        // Each row starts with an artificial variable, which needs no column since it never comes back.
        let basis = (count..count + rows.len()).collect();
        let infeasibility = (0..=count).map(|column| rows.iter().map(|row| &row[column]).sum()).collect();
        rows.extend([whole(objective, &Number::ZERO), infeasibility]);
        let mut tableau = Tableau { rows, basis, divisor: IBig::ONE };
        tableau.optimise();
        if tableau.rows.pop().unwrap()[count] != IBig::ZERO {
            return Optimum::Infeasible;
        }
        for row in 0..tableau.basis.len() {
            let column = (0..count).find(|&column| tableau.rows[row][column] != IBig::ZERO);
            if let Some(column) = column.filter(|_| tableau.basis[row] >= count) {
                tableau.pivot(row, column);
            }
        }
        if !tableau.optimise() {
            return Optimum::Unbounded;
        }
        let mut solution = vec![Number::ZERO; count];
        for (&basic, row) in tableau.basis.iter().zip(&tableau.rows).filter(|(basic, _)| **basic < count) {
            solution[basic] = Number::from_parts_signed(row[count].clone(), tableau.divisor.clone());
        }
        Optimum::At(value_of(objective, &solution), solution)
    }
}

/// The equations, then rows of reduced costs. The last column is the right-hand side.
struct Tableau {
    rows: Vec<Vec<IBig>>,
    basis: Vec<usize>,
    /// What every entry is to be divided by. It is positive. One for all spares a greatest common divisor for each.
    divisor: IBig,
}

impl Tableau {
    /// Pivots until no reduced cost of the last row is positive. False if nothing blocks one that is.
    fn optimise(&mut self) -> bool {
        let last = self.rows[0].len() - 1;
        while let Some(entering) = self.rows.last().unwrap()[..last].iter().position(|cost| *cost > IBig::ZERO) {
            let blocking = (0..self.basis.len()).filter(|&row| self.rows[row][entering] > IBig::ZERO);
            // The ratio test, with two ratios compared by cross-multiplying. Of tied rows, an artificial variable leaves first.
            let rank = |row: usize, other: usize| {
                (&self.rows[row][last] * &self.rows[other][entering], self.basis[row] < last, self.basis[row])
            };
            match blocking.min_by(|&one, &other| rank(one, other).cmp(&rank(other, one))) {
                Some(leaving) => self.pivot(leaving, entering),
                None => return false,
            }
        }
        true
    }

    /// Bareiss's elimination, in which every division is exact.
    fn pivot(&mut self, leaving: usize, entering: usize) {
        let sign = self.rows[leaving][entering].signum();
        let pivot_row: Vec<IBig> = self.rows[leaving].iter().map(|entry| entry * &sign).collect();
        for row in &mut self.rows {
            let factor = row[entering].clone();
            for (entry, subtracted) in row.iter_mut().zip(&pivot_row) {
                *entry = (&*entry * &pivot_row[entering] - &factor * subtracted) / &self.divisor;
            }
        }
        self.divisor = pivot_row[entering].clone();
        self.rows[leaving] = pivot_row;
        self.basis[leaving] = entering;
    }
}

#[test]
fn it_tells_an_optimum_from_no_solution_and_from_no_limit() {
    let mut lp = ExactLp::default();
    let (x, y) = (lp.positive(), lp.free());
    assert!(matches!(lp.maximise(&y), Optimum::Unbounded));
    // 3x + y ≤ 1 and y ≥ −1.
    lp.at_least(minus(&times(&x, &exact(-3.0)), &y), exact(-1.0));
    lp.at_least(y, exact(-1.0));
    assert!(matches!(lp.maximise(&x), Optimum::At(value, _) if value == exact(2.0) / exact(3.0)));
    lp.at_least(x.clone(), exact(0.75));
    assert!(matches!(lp.maximise(&x), Optimum::Infeasible));
}
