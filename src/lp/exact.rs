//! The last resort of both back ends: a plain two-phase simplex in exact arithmetic.
//!
//! Units that differ in their eighth digit, or cells many decades apart, can make every optimal basis too
//! ill-conditioned for floating point. Each `f64` is an integer times a power of two, so Edmonds' fraction-free
//! pivoting finds an optimal basis with no rounding at all. The answer is then rounded to `f64` and checked. This is
//! far slower than the other solvers, and seldom runs.

use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive, Zero};

use super::feed::Feed;
use super::pricing::Pricing;
use super::program::{Answer, Program};
use super::scaled::sum_entry;
use super::task::Task;
use super::{Outcome, Sum, largest, tolerance};

/// After this many pivots per row, Bland's rule chooses the entering column, so that the simplex cannot cycle.
const BLAND_AFTER_PIVOTS_PER_ROW: usize = 30;
/// The most points that one scan adds. They are few, because every pivot prices every column in big integers.
const MAX_EXACT_ADMITTED: usize = 16;
/// With a dual this many times the objective's size, the last bit of the right-hand side shows in a score.
const LAST_BIT_CANCELLATION: f64 = 1e8;
/// A facet is another one, and not the same with other rounding, if it is this many times less steep.
const FLATTER: f64 = 100.0;

/// The variable that a column stands for.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Artificial,
    /// A surplus or a deficit.
    Slack,
    /// The step is free, so it is split as β = β⁺ − β⁻. This is the part with the given sign.
    Step(f64),
    Ray(usize),
    /// By its position.
    Point(u32),
}

/// A vector as `digits × 2^exponent`, exactly.
struct Integers {
    digits: Vec<BigInt>,
    exponent: i32,
}

/// The simplex sees only a column's digits, so its variable is the real one times `2^exponent`.
struct Column {
    kind: Kind,
    /// In phase one, and in phase two.
    costs: [f64; 2],
    entries: Integers,
    /// The largest absolute entry. Pricing divides the reduced cost by it.
    size: f64,
}

/// A revised simplex that minimises cost subject to `Σ λⱼ aⱼ + Σ μₖ rayₖ − β·direction − surplus + deficit = rhs`.
/// Its first columns are the artificial variables, one for each row.
struct ExactSimplex {
    columns: Vec<Column>,
    basis: Vec<usize>,
    /// By row: the basis inverse, then the basic value, all times `determinant`.
    table: Vec<Vec<BigInt>>,
    /// The absolute value of the basis's determinant: the common denominator of `table`.
    determinant: BigInt,
    /// A further factor in the basic values, from [`Self::end_phase_one`], and the right-hand side's exponent.
    value_scale: (BigInt, i32),
    is_phase_one: bool,
    pivots: usize,
}

/// Solves the program of `task`, and returns whether it now has an answer. An optimum or a Farkas certificate has
/// passed the check. [`Outcome::Unbounded`] rests on the exact ratio test alone.
pub fn solve(task: &mut Task, feed: &mut Feed) -> bool {
    if !solve_lowered(task, feed, 0.0) {
        return false;
    }
    let cancellation = task.answer.cancellation(&task.program);
    if task.answer.outcome != Outcome::Optimal || cancellation <= LAST_BIT_CANCELLATION {
        return true;
    }
    // So steep a facet may exist only in binary, among points that tie as their decimals were written. If so, it is gone
    // once the right-hand side is lowered by its rounding.
    let strict = std::mem::take(&mut task.answer);
    task.answer.peers.clone_from(&strict.peers);
    let is_gone = solve_lowered(task, feed, tolerance::DATA_ROUNDING)
        && task.answer.outcome == Outcome::Optimal
        && FLATTER * task.answer.cancellation(&task.program) < cancellation;
    if !is_gone {
        task.answer = strict;
    }
    true
}

/// Solves with the right-hand side lowered by the share `rhs_loss`.
fn solve_lowered(task: &mut Task, feed: &mut Feed, rhs_loss: f64) -> bool {
    // Taken exactly, a rounded ray could cut off dual solutions that it was meant to allow, so the rays are first
    // lowered a little. If that gives no decisive answer, or makes the program infeasible, they are taken as they
    // are.
    let is_solved_lowered = !task.program.rays.is_empty()
        && !task.lp.has_exact_rays
        && solve_with(task, feed, rhs_loss, tolerance::RAY_ROUNDING)
        && task.answer.outcome != Outcome::Infeasible
        && task.answer.is_decisive(&task.program, feed.reference, 0.0);
    is_solved_lowered || solve_with(task, feed, rhs_loss, 0.0)
}

/// Column generation, with each entry of the rays outside exact columns lowered by the share `ray_loss`.
fn solve_with(task: &mut Task, feed: &mut Feed, rhs_loss: f64, ray_loss: f64) -> bool {
    let reference = feed.reference;
    let program = &task.program;
    let answer = &mut task.answer;
    let sum = reference.space.sum;
    let mut simplex = ExactSimplex::new(program, sum, rhs_loss);
    let mut pricing = Pricing::default();
    for (index, ray) in program.rays().enumerate() {
        let loss = |row: usize| if reference.space.is_exact(row) { 0.0 } else { ray_loss * ray[row].abs() };
        let entries: Vec<f64> = (0..ray.len()).map(|row| ray[row] - loss(row)).chain([0.0]).collect();
        simplex.add(Kind::Ray(index), [0.0, -program.ray_gain[index]], &entries);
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
        answer.outcome = if simplex.is_phase_one { Outcome::Infeasible } else { Outcome::Optimal };
        answer.intercept = duals.split_off(program.rhs.len()).first().map_or(0.0, |dual| dual * sum_entry(sum));
        answer.weights = duals;
        answer.tidy_duals(program, reference.space(), 0.0);
        pricing.set_hyperplane_of(answer, program);
        pricing.scan(feed.path, reference);
        // The rounded duals only nominate points, highest first. The sign of the exact reduced cost decides.
        let is_above = |&position: &u32| {
            let entries = Integers::of(&column(position)[..exact.digits.len()]);
            Some(reference.ids[position as usize]) != program.excluded
                && exact_dot(&exact.digits, &entries.digits).is_positive()
        };
        let mut admitted: Vec<u32> =
            pricing.above.iter().chain(pricing.close()).copied().filter(is_above).take(MAX_EXACT_ADMITTED).collect();
        admitted.sort_unstable();
        admitted.dedup();
        admitted.iter().for_each(|&position| simplex.add(Kind::Point(position), [0.0; 2], &column(position)));
        if !admitted.is_empty() {
            continue;
        }
        // An exact answer has no noise, so a trace that tidying would drop may be all that balances a row of zeros.
        let checked = [Answer::tidy_primal, Answer::compute_reached].into_iter().find_map(|finish| {
            answer.ray_multipliers = vec![0.0; program.rays().len()];
            simplex.read_primal(answer);
            let sum_error = finish(answer, program, reference);
            answer.checked_outcome(program, reference, sum_error, tolerance::EXACT_LENIENCY)
        });
        answer.outcome = checked.unwrap_or(answer.outcome);
        if checked.is_some() || !simplex.is_phase_one {
            feed.tally().pivots += simplex.pivots as u64;
            return checked.is_some();
        }
        // Phase one ended with no Farkas certificate, so the program is feasible or very nearly so.
        simplex.end_phase_one();
    }
    answer.outcome = Outcome::Unbounded;
    !feed.watcher().is_cancelled()
}

impl ExactSimplex {
    /// Starts from an artificial variable in each row, with no points yet.
    fn new(program: &Program, sum: Sum, rhs_loss: f64) -> Self {
        let dimension = program.rhs.len();
        let lowered = program.rhs.iter().map(|level| level - rhs_loss * level.abs());
        let rhs: Vec<f64> = lowered.chain((sum != Sum::Any).then(|| sum_entry(sum))).collect();
        let unit = |row: usize, entry: f64| {
            (0..rhs.len()).map(|other| if other == row { entry } else { 0.0 }).collect::<Vec<f64>>()
        };
        let Integers { digits: values, exponent } = Integers::of(&rhs);
        let sign = |row: usize| 1f64.copysign(rhs[row]);
        let table_row = |(row, value): (usize, BigInt)| {
            unit(row, sign(row)).into_iter().map(|entry| BigInt::from(entry as i8)).chain([value.abs()]).collect()
        };
        let mut simplex = Self {
            columns: Vec::new(),
            basis: (0..rhs.len()).collect(),
            table: values.into_iter().enumerate().map(table_row).collect(),
            determinant: 1.into(),
            value_scale: (1.into(), exponent),
            is_phase_one: true,
            pivots: 0,
        };
        for (row, level) in rhs.iter().enumerate() {
            // The cost is inverse to the row's size, so leftover infeasibility falls where the check allows most.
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

    /// Adds a column. If the program has no sum row, a last entry for that row is ignored.
    fn add(&mut self, kind: Kind, costs: [f64; 2], entries: &[f64]) {
        let entries = &entries[..self.basis.len()];
        self.columns.push(Column {
            kind,
            costs,
            entries: Integers::of(entries),
            size: largest(entries.iter().map(|entry| entry.abs())),
        });
    }

    /// Pivots to the optimum over the columns so far, and returns its duals times the determinant. `None` if the
    /// program is unbounded, or if the solve was cancelled.
    fn optimise(&mut self, is_cancelled: impl Fn() -> bool) -> Option<Integers> {
        let rows = self.basis.len();
        let phase = usize::from(!self.is_phase_one);
        let costs = self.columns.iter().map(|column| column.costs[phase] * f64::from(-column.entries.exponent).exp2());
        let costs = Integers::of(&costs.collect::<Vec<f64>>());
        while !is_cancelled() {
            let dual = |row: usize| {
                self.basis.iter().zip(&self.table).map(|(&basic, entries)| &costs.digits[basic] * &entries[row]).sum()
            };
            let duals: Vec<BigInt> = (0..rows).map(dual).collect();
            let gain = |(index, column): (usize, &Column)| {
                let gain = exact_dot(&duals, &column.entries.digits) - &costs.digits[index] * &self.determinant;
                gain.is_positive()
                    .then(|| (quotient(&gain, &self.determinant, column.entries.exponent) / column.size, index))
            };
            let mut gains = self.columns.iter().enumerate().skip(rows).filter_map(gain);
            let entering = if self.pivots < BLAND_AFTER_PIVOTS_PER_ROW * rows {
                gains.max_by(|a, b| a.0.total_cmp(&b.0))
            } else {
                gains.next()
            };
            match entering {
                Some((_, entering)) => self.pivot(entering)?,
                None => return Some(Integers { digits: duals, exponent: costs.exponent }),
            }
        }
        None
    }

    /// Runs the ratio test, with ties going to the lowest variable, and pivots. `None` if no row blocks `entering`.
    fn pivot(&mut self, entering: usize) -> Option<()> {
        let rows = self.basis.len();
        let column: Vec<BigInt> =
            self.table.iter().map(|row| exact_dot(row, &self.columns[entering].entries.digits)).collect();
        // An artificial variable that is still basic in phase two must stay at zero, so it blocks in both directions.
        let is_pinned = |row: usize| !self.is_phase_one && self.basis[row] < rows;
        let blocking =
            (0..rows).filter(|&row| column[row].is_positive() || column[row].is_negative() && is_pinned(row));
        let rank = |row: usize, other: usize| (&self.table[row][rows] * column[other].abs(), self.basis[row]);
        let leaving = blocking.min_by(|&a, &b| rank(a, b).cmp(&rank(b, a)))?;

        // Edmonds' update. The division by the last determinant leaves no remainder.
        let pivot = &column[leaving];
        let sign = column[leaving].signum();
        let pivot_row = self.table[leaving].clone();
        let divisor = &self.determinant * &sign;
        for (row, (entries, multiplier)) in self.table.iter_mut().zip(&column).enumerate() {
            for (entry, subtracted) in entries.iter_mut().zip(&pivot_row) {
                *entry = if row == leaving {
                    subtracted * &sign
                } else {
                    (&*entry * pivot - multiplier * subtracted) / &divisor
                };
            }
        }
        self.determinant = pivot.abs();
        self.basis[leaving] = entering;
        self.pivots += 1;
        Some(())
    }

    /// Starts phase two. Artificial variables that are still positive, by too little to certify infeasibility, are
    /// set to zero, which moves the right-hand side by that much.
    fn end_phase_one(&mut self) {
        let rows = self.basis.len();
        // The moved right-hand side is a fraction. Multiplying by the determinant makes it whole again.
        for (entries, &basic) in self.table.iter_mut().zip(&self.basis) {
            entries[rows] = if basic < rows { BigInt::ZERO } else { &entries[rows] * &self.determinant };
        }
        self.value_scale.0 = self.determinant.clone();
        self.is_phase_one = false;
    }

    fn read_primal(&self, answer: &mut Answer) {
        let divisor = &self.determinant * &self.value_scale.0;
        answer.step = 0.0;
        answer.peers = Vec::new();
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

fn exact_dot(left: &[BigInt], right: &[BigInt]) -> BigInt {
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
