//! The last resort of both back ends: a plain two-phase simplex in exact arithmetic.
//!
//! Units that differ in their eighth digit, or cells many decades apart, can make every optimal
//! basis too ill-conditioned for floating point. Each `f64` is an integer times a power of two, so
//! Edmonds' integer pivoting finds that basis with no rounding at all, and the answer still passes
//! the check once it is rounded. This is far slower than the other solvers, and seldom runs.

use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive, Zero};

use super::feed::Feed;
use super::pricing::Pricing;
use super::program::{Answer, Program};
use super::scaled::sum_entry;
use super::task::Task;
use super::{Outcome, Sum, largest, tolerance};

/// After this many pivots for each row, Bland's rule takes over, which cannot cycle.
const BLAND_AFTER: usize = 30;
/// Every column is priced in big integers at every pivot, so a scan adds few.
const MOST_ADMITTED: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Artificial,
    Slack,
    /// One of the two signs of the step.
    Step(f64),
    Ray(usize),
    Point(u32),
}

/// Numbers as `digits × 2^exponent`.
struct Integers {
    digits: Vec<BigInt>,
    exponent: i32,
}

/// The simplex works with the digits alone, so its variable is the real one times `2^exponent`.
struct Column {
    kind: Kind,
    /// While seeking feasibility, and after.
    costs: [f64; 2],
    entries: Integers,
    size: f64,
}

/// Minimises cost, where `Σ λⱼ aⱼ + Σ μₖ rayₖ − β·direction − surplus + deficit = rhs`.
struct Simplex {
    columns: Vec<Column>,
    basis: Vec<usize>,
    /// By row: the basis inverse, then the basic value, all times `determinant`.
    table: Vec<Vec<BigInt>>,
    determinant: BigInt,
    /// What the values are multiplied by besides, and the right-hand side's exponent.
    value_scale: (BigInt, i32),
    seeks_feasibility: bool,
    pivots: usize,
}

/// Whether `task` now has a checked answer.
pub fn solve(task: &mut Task, feed: &mut Feed) -> bool {
    // Taken exactly, a rounded ray could cut off weights that it was meant to allow. Lowered a
    // little it cannot. But if the answer then hangs on that little, the rays were meant as they are.
    let is_solved_lowered = !task.program.rays.is_empty()
        && solve_with(task, feed, tolerance::RAY_ROUNDING)
        && task.answer.outcome != Outcome::Infeasible
        && task.answer.is_decisive(&task.program, 0.0);
    is_solved_lowered || solve_with(task, feed, 0.0)
}

/// Solves with each entry of the rays lowered by the share `ray_loss`, but for exact columns.
fn solve_with(task: &mut Task, feed: &mut Feed, ray_loss: f64) -> bool {
    let (reference, program, answer) = (feed.reference, &task.program, &mut task.answer);
    let sum = reference.space.sum;
    let (mut simplex, mut pricing) = (Simplex::new(program, sum), Pricing::default());
    for (index, ray) in program.rays().enumerate() {
        let loss = |row: usize| if reference.space.is_exact(row) { 0.0 } else { ray_loss * ray[row].abs() };
        let entries: Vec<f64> = (0..ray.len()).map(|row| ray[row] - loss(row)).chain([0.0]).collect();
        simplex.add(Kind::Ray(index), [0.0; 2], &entries);
    }
    let column = |position: u32| [reference.point(position as usize), &[sum_entry(sum)]].concat();
    // The peers of the answer that failed are nearly right, and spare most of the scans.
    for &(position, _) in &answer.peers {
        if Some(reference.ids[position as usize]) != program.excluded {
            simplex.add(Kind::Point(position), [0.0; 2], &column(position));
        }
    }
    answer.is_unique = false;
    while let Some(mut exact) = simplex.optimise(|| feed.watcher().is_cancelled()) {
        // An exact column's two duals can both be huge, so their difference is taken before they are rounded.
        for (mirror, &column) in (reference.space.dimension()..).zip(&reference.space.exact) {
            let shared = exact.digits[column].clone().min(exact.digits[mirror].clone());
            exact.digits[column] -= &shared;
            exact.digits[mirror] -= shared;
        }
        let mut duals: Vec<f64> =
            exact.digits.iter().map(|dual| quotient(dual, &simplex.determinant, exact.exponent)).collect();
        answer.outcome = if simplex.seeks_feasibility { Outcome::Infeasible } else { Outcome::Optimal };
        answer.intercept = duals.split_off(program.rhs.len()).first().map_or(0.0, |dual| dual * sum_entry(sum));
        answer.weights = duals;
        answer.tidy_duals(program, reference.space(), 0.0);
        pricing.aim_at(answer, program);
        pricing.scan(feed.path, reference);
        // The rounded duals only say which points to look at, those that seem highest first.
        let is_above = |&position: &u32| {
            let entries = Integers::of(&column(position)[..exact.digits.len()]);
            Some(reference.ids[position as usize]) != program.excluded
                && product(&exact.digits, &entries.digits).is_positive()
        };
        let mut admitted: Vec<u32> =
            pricing.above.iter().chain(pricing.close()).copied().filter(is_above).take(MOST_ADMITTED).collect();
        admitted.sort_unstable();
        admitted.dedup();
        admitted.iter().for_each(|&position| simplex.add(Kind::Point(position), [0.0; 2], &column(position)));
        if !admitted.is_empty() {
            continue;
        }
        answer.ray_multipliers = vec![0.0; program.rays().len()];
        simplex.read_primal(answer);
        let holds = answer.holds(program, reference, tolerance::LAST_RESORT);
        if holds || !simplex.seeks_feasibility {
            feed.tally().pivots += simplex.pivots as u64;
            return holds;
        }
        simplex.accept_feasibility();
    }
    answer.outcome = Outcome::Unbounded;
    !feed.watcher().is_cancelled()
}

impl Simplex {
    /// Starts from an artificial variable in each row, with no points yet.
    fn new(program: &Program, sum: Sum) -> Self {
        let dimension = program.rhs.len();
        let rhs: Vec<f64> = program.rhs.iter().copied().chain((sum != Sum::Any).then(|| sum_entry(sum))).collect();
        let unit = |row: usize, entry: f64| {
            (0..rhs.len()).map(|other| if other == row { entry } else { 0.0 }).collect::<Vec<f64>>()
        };
        let (Integers { digits: values, exponent }, sign) = (Integers::of(&rhs), |row: usize| 1f64.copysign(rhs[row]));
        let table_row = |(row, value): (usize, BigInt)| {
            unit(row, sign(row)).into_iter().map(|entry| BigInt::from(entry as i8)).chain([value.abs()]).collect()
        };
        let mut simplex = Self {
            columns: Vec::new(),
            basis: (0..rhs.len()).collect(),
            table: values.into_iter().enumerate().map(table_row).collect(),
            determinant: 1.into(),
            value_scale: (1.into(), exponent),
            seeks_feasibility: true,
            pivots: 0,
        };
        for (row, level) in rhs.iter().enumerate() {
            // Priced so that what is written off falls where the check has room for it.
            let room = program.own_size.get(row).map_or(1.0, |size| level.abs() + tolerance::PEER * size);
            simplex.add(Kind::Artificial, [1.0 / room, 0.0], &unit(row, sign(row)));
        }
        for row in (0..rhs.len()).filter(|&row| row < dimension || sum != Sum::One) {
            simplex.add(Kind::Slack, [0.0, program.gain.get(row).map_or(0.0, |gain| -gain)], &unit(row, -1.0));
            if let Some(&loss) = program.loss.get(row).filter(|loss| loss.is_finite()) {
                simplex.add(Kind::Slack, [0.0, loss], &unit(row, 1.0));
            }
        }
        for sign in [1.0, -1.0].into_iter().filter(|_| program.has_direction) {
            let entries: Vec<f64> = program.direction.iter().map(|step| -sign * step).chain([0.0]).collect();
            simplex.add(Kind::Step(sign), [0.0, -sign], &entries);
        }
        simplex
    }

    /// `entries` may end in one for a sum row that there is not.
    fn add(&mut self, kind: Kind, costs: [f64; 2], entries: &[f64]) {
        let entries = &entries[..self.basis.len()];
        self.columns.push(Column {
            kind,
            costs,
            entries: Integers::of(entries),
            size: largest(entries.iter().map(|entry| entry.abs())),
        });
    }

    /// Pivots to the optimum over the columns so far, and returns its duals times the determinant.
    /// `None` if there is no optimum, since nothing blocks a column that gains, or if it was cancelled.
    fn optimise(&mut self, is_cancelled: impl Fn() -> bool) -> Option<Integers> {
        let (rows, phase) = (self.basis.len(), usize::from(!self.seeks_feasibility));
        let costs = self.columns.iter().map(|column| column.costs[phase] * f64::from(-column.entries.exponent).exp2());
        let costs = Integers::of(&costs.collect::<Vec<f64>>());
        while !is_cancelled() {
            let dual = |row: usize| {
                self.basis.iter().zip(&self.table).map(|(&basic, entries)| &costs.digits[basic] * &entries[row]).sum()
            };
            let duals: Vec<BigInt> = (0..rows).map(dual).collect();
            let gain = |(index, column): (usize, &Column)| {
                let gain = product(&duals, &column.entries.digits) - &costs.digits[index] * &self.determinant;
                gain.is_positive()
                    .then(|| (quotient(&gain, &self.determinant, column.entries.exponent) / column.size, index))
            };
            let mut gains = self.columns.iter().enumerate().skip(rows).filter_map(gain);
            let entering =
                if self.pivots < BLAND_AFTER * rows { gains.max_by(|a, b| a.0.total_cmp(&b.0)) } else { gains.next() };
            match entering {
                Some((_, entering)) => self.pivot(entering)?,
                None => return Some(Integers { digits: duals, exponent: costs.exponent }),
            }
        }
        None
    }

    fn pivot(&mut self, entering: usize) -> Option<()> {
        let rows = self.basis.len();
        let column: Vec<BigInt> =
            self.table.iter().map(|row| product(row, &self.columns[entering].entries.digits)).collect();
        // An artificial variable that is left over must stay at zero, whichever way it would move.
        let is_pinned = |row: usize| !self.seeks_feasibility && self.basis[row] < rows;
        let blocking =
            (0..rows).filter(|&row| column[row].is_positive() || column[row].is_negative() && is_pinned(row));
        let rank = |row: usize, other: usize| (&self.table[row][rows] * column[other].abs(), self.basis[row]);
        let leaving = blocking.min_by(|&a, &b| rank(a, b).cmp(&rank(b, a)))?;

        let (pivot, sign) = (&column[leaving], column[leaving].signum());
        let (pivot_row, divisor) = (self.table[leaving].clone(), &self.determinant * &sign);
        for (row, (entries, multiplier)) in self.table.iter_mut().zip(&column).enumerate() {
            for (entry, subtracted) in entries.iter_mut().zip(&pivot_row) {
                *entry = if row == leaving {
                    subtracted * &sign
                } else {
                    (&*entry * pivot - multiplier * subtracted) / &divisor
                };
            }
        }
        (self.determinant, self.basis[leaving]) = (pivot.abs(), entering);
        self.pivots += 1;
        Some(())
    }

    /// Writes off what infeasibility is left, which is too little to prove, and turns to the objective.
    fn accept_feasibility(&mut self) {
        let rows = self.basis.len();
        // The right-hand side that this leaves is a fraction. Scaled, it is whole again.
        for (entries, &basic) in self.table.iter_mut().zip(&self.basis) {
            entries[rows] = if basic < rows { BigInt::ZERO } else { &entries[rows] * &self.determinant };
        }
        (self.value_scale.0, self.seeks_feasibility) = (self.determinant.clone(), false);
    }

    fn read_primal(&self, answer: &mut Answer) {
        let divisor = &self.determinant * &self.value_scale.0;
        (answer.step, answer.peers) = (0.0, Vec::new());
        for (&basic, entries) in self.basis.iter().zip(&self.table) {
            let column = &self.columns[basic];
            let value = quotient(&entries[self.basis.len()], &divisor, self.value_scale.1 - column.entries.exponent);
            match column.kind {
                Kind::Step(sign) => answer.step += sign * value,
                Kind::Ray(index) => answer.ray_multipliers[index] = value,
                Kind::Point(position) if value > 0.0 => answer.peers.push((position, value)),
                _ => {}
            }
        }
    }
}

impl Integers {
    fn of(values: &[f64]) -> Self {
        let parts = |value: &f64| {
            let (mantissa, exponent, sign) = value.integer_decode();
            let zeros = mantissa.trailing_zeros() % 64;
            (i64::from(sign) * (mantissa >> zeros) as i64, i32::from(exponent) + zeros as i32)
        };
        let exponent = values.iter().filter(|value| !value.is_zero()).map(|value| parts(value).1).min().unwrap_or(0);
        Self {
            digits: values
                .iter()
                .map(parts)
                .map(|(digits, own)| BigInt::from(digits) << (own - exponent).max(0))
                .collect(),
            exponent,
        }
    }
}

fn product(left: &[BigInt], right: &[BigInt]) -> BigInt {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// `dividend / divisor × 2^exponent`, rounded.
fn quotient(dividend: &BigInt, divisor: &BigInt, exponent: i32) -> f64 {
    if dividend.is_zero() {
        return 0.0;
    }
    let shift = divisor.bits() as i64 - dividend.bits() as i64 + 80;
    let digits = if shift >= 0 { (dividend << shift) / divisor } else { dividend / (divisor << -shift) };
    digits.to_f64().unwrap_or(f64::NAN) * ((i64::from(exponent) - shift) as f64).exp2()
}
