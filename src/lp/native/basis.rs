//! A [`Simplex`] joins one program's tableau and working set. It builds the crash basis, refactorises, sets the
//! costs and admits new points.

use super::recent::VACANT;
use super::tableau::{ARTIFICIAL, STEP, Tableau, Variable};
use super::working_set::WorkingSet;
use crate::lp::form::refill;
use crate::lp::program::{Answer, Program};
use crate::lp::scaled::Scaled;
use crate::lp::simd::{Doubles, Isa, flat, flat_mut};
use crate::lp::{Reference, Space, Sum, largest, tolerance};

/// The most points that one scan adds to the working set. Half as many takes a tenth more scans.
const MAX_TABLEAU_ADMITTED: usize = 32;
/// Once the working set has this many more places than rows, new points replace old ones, because every column slows
/// each pivot.
const MAX_SPARE_PLACES: usize = 56;

/// A basic variable that stands for a column of the program.
pub enum Basic {
    Surplus(usize),
    Ray(usize),
    /// By its position.
    Point(u32),
}

/// What the tableau is maximising.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Goal {
    /// The big-M method: the program's objective, minus this penalty times the artificial variable.
    BigM(f64),
    /// Phase one: minus the artificial variable.
    PhaseOne,
    /// Phase two: the program's objective.
    #[default]
    Objective,
}

/// Rows read `surplus − deficit − Σ λⱼ aⱼ − Σ μₖ rayₖ + β·direction − artificial = −rhs`. There is one artificial
/// variable, with an entry in each row that neither the step nor a deficit can make feasible.
#[derive(Default)]
pub struct Simplex {
    pub scaled: Scaled,
    pub points: WorkingSet,
    pub tableau: Tableau,
    pub goal: Goal,
    /// A column before the basis inverse is applied.
    raw: Vec<Doubles>,
    /// Scratch for [`Self::replace_worst`].
    victims: Vec<Doubles>,
}

impl Simplex {
    fn reset(&mut self, program: &Program, sum: Sum) {
        let rows = self.scaled.rows();
        let dimension = program.rhs.len();
        let deficits = if program.has_deficits { dimension } else { 0 };
        self.tableau.reset(rows, deficits, &self.scaled.rays, self.points.positions.len());
        (0..deficits)
            .filter(|&row| program.loss[row].is_infinite())
            .for_each(|row| self.tableau.forbid_entering(rows + row));
        if sum == Sum::One {
            self.tableau.forbid_entering(dimension);
        }
        refill(&mut self.raw, rows.div_ceil(8), Doubles::ZERO);
    }

    /// Builds a crash basis. The point at `place` takes the whole weight if Σλ is limited, the step is the longest
    /// from there, and deficits or the artificial variable cover the rows that still fall short. `penalty` is the
    /// big-M.
    #[inline(always)]
    pub fn crash<I: Isa>(&mut self, isa: I, program: &Program, sum: Sum, place: usize, penalty: f64) {
        self.reset(program, sum);
        let rows = self.scaled.rows();
        let dimension = program.rhs.len();
        flat_mut(&mut self.tableau.values).iter_mut().zip(&self.scaled.rhs).for_each(|(value, rhs)| *value = -rhs);
        if sum != Sum::Any && self.points.positions[place] != VACANT {
            self.enter(isa, self.tableau.first_point() + place, dimension);
        }
        let values = flat(&self.tableau.values);
        let scaled = &self.scaled;
        let step_row = lowest((0..dimension).filter(|&row| scaled.direction[row] > 0.0), |row| {
            values[row] / scaled.direction[row]
        });
        if let Some(row) = step_row {
            self.enter(isa, STEP, row);
        }
        let values = flat(&self.tableau.values);
        let scaled = &self.scaled;
        let hard_rows = (0..dimension).filter(|&row| is_hard(scaled, row) && values[row] < 0.0);
        let artificial_row = lowest(hard_rows, |row| values[row]);
        if let Some(row) = artificial_row {
            self.enter(isa, ARTIFICIAL, row);
        }
        for row in (0..dimension).filter(|&row| program.loss[row].is_finite()) {
            if flat(&self.tableau.values)[row] < 0.0 {
                self.enter(isa, rows + row, row);
            }
        }
        self.tableau.load(isa, &self.points.columns, 0);
        self.set_goal(isa, if artificial_row.is_some() { Goal::BigM(penalty) } else { Goal::Objective });
    }

    /// Recomputes the tableau from its basis, which removes the rounding error of past pivots. False if the basis is
    /// singular.
    #[inline(always)]
    pub fn refactorise<I: Isa>(&mut self, isa: I, program: &Program, sum: Sum) -> bool {
        let wanted = self.tableau.basis.clone();
        let rows = self.tableau.rows;
        self.reset(program, sum);
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            self.transform(isa, variable);
            let column = flat(&self.tableau.column);
            let open = (0..rows).filter(|&row| self.tableau.basis[row] == row && !wanted.contains(&row));
            let Some(row) =
                lowest(open, |row| -column[row].abs()).filter(|&row| column[row].abs() > tolerance::SINGULAR)
            else {
                return false;
            };
            self.tableau.pivot(isa, row, variable, self.tableau.logical_blocks);
        }
        self.solve_values(isa);
        self.tableau.load(isa, &self.points.columns, 0);
        self.set_goal(isa, self.goal);
        true
    }

    /// Computes the basic values from the right-hand side, with a round of iterative refinement.
    #[inline(always)]
    pub fn solve_values<I: Isa>(&mut self, isa: I) {
        self.tableau.values.fill(Doubles::ZERO);
        for _ in 0..2 {
            self.raw.fill(Doubles::ZERO);
            let residual = flat_mut(&mut self.raw);
            residual.iter_mut().zip(&self.scaled.rhs).for_each(|(residual, rhs)| *residual = -rhs);
            for (&variable, &value) in self.tableau.basis.iter().zip(flat(&self.tableau.values)) {
                if value != 0.0 {
                    add_column(&self.scaled, &self.points, &self.tableau, variable, -value, residual);
                }
            }
            self.tableau.transform(isa, &self.raw);
            for (values, &corrections) in self.tableau.values.iter_mut().zip(&self.tableau.column) {
                *values = isa.add(*values, corrections);
            }
        }
    }

    /// Sets the entering column to the basis inverse times the column of `variable`.
    #[inline(always)]
    fn transform<I: Isa>(&mut self, isa: I, variable: Variable) {
        self.raw.fill(Doubles::ZERO);
        add_column(&self.scaled, &self.points, &self.tableau, variable, 1.0, flat_mut(&mut self.raw));
        self.tableau.transform(isa, &self.raw);
    }

    /// Makes `variable` basic in `row`, updating only the logical blocks. The working set is loaded afterwards.
    #[inline(always)]
    fn enter<I: Isa>(&mut self, isa: I, variable: Variable, row: usize) {
        self.transform(isa, variable);
        self.tableau.pivot(isa, row, variable, self.tableau.logical_blocks);
    }

    /// Removes a basic variable whose value is zero, by a degenerate pivot on the largest entry of its row. It is
    /// for the step and the artificial variable, which have no column and so never enter again.
    #[inline(always)]
    pub fn pivot_out<I: Isa>(&mut self, isa: I, variable: Variable) {
        let tableau = &mut self.tableau;
        let Some(row) = tableau.row_of(variable) else { return };
        let open = (0..8 * tableau.blocks()).filter(|&column| !tableau.is_forbidden(column));
        let column = lowest(open, |column| -tableau.entry(row, column).abs()).expect("surpluses may enter");
        flat_mut(&mut tableau.values)[row] = 0.0;
        tableau.fetch_column(column);
        tableau.pivot(isa, row, column, tableau.blocks());
    }

    /// Sets the costs for `goal`, and prices every column.
    #[inline(always)]
    pub fn set_goal<I: Isa>(&mut self, isa: I, goal: Goal) {
        self.goal = goal;
        let tableau = &mut self.tableau;
        let rows = self.scaled.rows();
        let (share, penalty) = match goal {
            Goal::BigM(penalty) => (1.0, penalty),
            Goal::PhaseOne => (0.0, 1.0),
            Goal::Objective => (1.0, 0.0),
        };
        let costs = flat_mut(&mut tableau.costs);
        for (row, (gain, loss)) in self.scaled.gain.iter().zip(&self.scaled.loss).enumerate() {
            costs[row] = share * gain;
            if loss.is_finite() {
                costs[rows + row] = -share * loss;
            }
        }
        costs[tableau.first_ray..].iter_mut().zip(&self.scaled.ray_gain).for_each(|(cost, gain)| *cost = share * gain);
        for (cost, &variable) in tableau.basic_costs.iter_mut().zip(&tableau.basis) {
            *cost = match variable {
                STEP => share,
                ARTIFICIAL => -penalty,
                column => costs.get(column).copied().unwrap_or(0.0),
            };
        }
        tableau.reprice(isa);
    }

    /// Adds to the working set the first of the points `above` that it lacks, and returns whether a column can enter.
    #[inline(always)]
    pub fn admit<I: Isa>(&mut self, isa: I, reference: &Reference, above: &mut Vec<u32>) -> bool {
        self.points.drop_held(above);
        if above.is_empty() {
            return false;
        }
        let above = &above[..above.len().min(MAX_TABLEAU_ADMITTED)];
        let places = self.points.positions.len();
        let first_changed = if places < self.tableau.rows + MAX_SPARE_PLACES {
            self.points.append(isa, above, reference, &self.scaled);
            self.tableau.widen(self.points.positions.len());
            places
        } else {
            self.replace_worst(isa, reference, above);
            0
        };
        self.tableau.load(isa, &self.points.columns, first_changed);
        self.set_goal(isa, self.goal);
        self.tableau.entering.is_some()
    }

    /// Puts these points in vacant places, and then in those of the nonbasic points with the lowest reduced costs.
    #[inline(always)]
    fn replace_worst<I: Isa>(&mut self, isa: I, reference: &Reference, positions: &[u32]) {
        let first = self.tableau.first_point();
        // A place's key is minus its reduced cost, tagged with its index. The largest keys are replaced, so a vacant
        // place gets the top bit and a basic one gets zero.
        self.victims.clear();
        for block in 0..self.points.positions.len() / 8 {
            let loss = isa.sub(Doubles::ZERO, self.tableau.reduced_costs(first / 8 + block));
            self.victims.push(isa.tag(isa.max(loss, Doubles::splat(f64::MIN_POSITIVE)), 8 * block));
        }
        let keys: &mut [u64] = bytemuck::cast_slice_mut(&mut self.victims);
        for (key, &position) in keys.iter_mut().zip(&self.points.positions) {
            *key |= u64::from(position == VACANT) << 63;
        }
        for place in self.tableau.basis.iter().filter_map(|variable| variable.checked_sub(first)) {
            if let Some(key) = keys.get_mut(place) {
                *key = 0;
            }
        }
        let (_, _, victims) = keys.select_nth_unstable(keys.len() - positions.len() - 1);
        for (&position, &key) in positions.iter().zip(&*victims) {
            self.points.put(isa, Doubles::tag_of(f64::from_bits(key)), position, reference, &self.scaled);
        }
    }

    pub fn basis(&self) -> impl Iterator<Item = Basic> {
        let tableau = &self.tableau;
        tableau.basis.iter().filter_map(move |&variable| match variable {
            STEP | ARTIFICIAL => None,
            surplus if surplus < tableau.rows => Some(Basic::Surplus(surplus)),
            deficit if deficit < tableau.first_ray => None,
            ray if ray < tableau.first_point() => Some(Basic::Ray(ray - tableau.first_ray)),
            point => Some(Basic::Point(self.points.positions[point - tableau.first_point()])),
        })
    }

    pub fn value_of(&self, variable: Variable) -> f64 {
        self.tableau.row_of(variable).map_or(0.0, |row| flat(&self.tableau.values)[row])
    }

    pub fn read_primal(&self, answer: &mut Answer) {
        answer.step = self.value_of(STEP) / self.scaled.objective_factor;
        answer.ray_multipliers.clear();
        let rays = (self.tableau.first_ray..).zip(&self.scaled.ray_sizes);
        answer.ray_multipliers.extend(rays.map(|(ray, size)| self.value_of(ray).max(0.0) / size));
        answer.peers.clear();
        for (variable, &value) in self.tableau.basis.iter().zip(flat(&self.tableau.values)) {
            let place = variable.wrapping_sub(self.tableau.first_point());
            if let Some(&position) = self.points.positions.get(place).filter(|_| value > 0.0) {
                answer.peers.push((position, value / self.points.size(place)));
            }
        }
    }

    /// Whether the optimum is unique: every nonbasic variable has a clearly negative reduced cost. `tight` holds the
    /// positions of the points on the hyperplane, which must all be basic.
    pub fn is_unique(&self, program: &Program, space: &Space, tight: &[u32]) -> bool {
        let tableau = &self.tableau;
        let scaled = &self.scaled;
        let rows = self.tableau.rows;
        let no_cost = -tolerance::TIGHT * largest((0..rows).map(|row| tableau.dual(row).abs()));
        // A free row's surplus and deficit are one variable, which is always basic.
        let is_free = |row: usize| scaled.gain[row] == scaled.loss[row];
        let is_pinned = |row: usize| if row < space.rows() { space.is_exact(row) } else { space.sum == Sum::One };
        let counts = |column: usize| !is_free(column % rows) && !is_pinned(column % rows);
        let mut rays = tableau.first_ray..tableau.first_ray + scaled.ray_sizes.len();
        let mut logical = (0..rows).chain((0..rows).filter(|&row| scaled.loss[row].is_finite()).map(|row| rows + row));
        // A slack's reduced cost is taken per unit of the unit's own value, which may be far below the row's scale.
        let own_share = |row: usize| program.own_size.get(row).map_or(1.0, |size| size * scaled.factors[row]);
        let cost = |column: usize| tableau.reduced_cost(column) * own_share(column % rows);
        let position = |variable: &Variable| self.points.positions.get(variable.wrapping_sub(tableau.first_point()));
        tight.iter().all(|point| tableau.basis.iter().any(|basic| position(basic) == Some(point)))
            && logical.all(|column| cost(column) < no_cost || !counts(column) || tableau.basis.contains(&column))
            && rays.all(|ray| tableau.reduced_cost(ray) < no_cost || tableau.basis.contains(&ray))
    }
}

/// Whether a row is hard: neither a shorter step nor a deficit can make up a shortfall in it.
fn is_hard(scaled: &Scaled, row: usize) -> bool {
    scaled.direction[row] <= 0.0 && scaled.loss[row].is_infinite()
}

/// Adds `factor` times a variable's column to `sum`.
#[inline(always)]
fn add_column(
    scaled: &Scaled,
    points: &WorkingSet,
    tableau: &Tableau,
    variable: Variable,
    factor: f64,
    sum: &mut [f64],
) {
    let rows = scaled.rows();
    let first_point = tableau.first_point();
    match variable {
        STEP => sum.iter_mut().zip(&scaled.direction).for_each(|(sum, step)| *sum += factor * step),
        ARTIFICIAL => (0..scaled.factors.len()).filter(|&row| is_hard(scaled, row)).for_each(|row| sum[row] -= factor),
        surplus if surplus < rows => sum[surplus] += factor,
        deficit if deficit < tableau.first_ray => sum[deficit - rows] -= factor,
        ray if ray < first_point => {
            let entries = &scaled.rays[(ray - tableau.first_ray) * rows..][..rows];
            sum.iter_mut().zip(entries).for_each(|(sum, entry)| *sum -= factor * entry);
        }
        point => sum.iter_mut().zip(points.column(point - first_point)).for_each(|(sum, entry)| *sum += factor * entry),
    }
}

/// The first of `indices` with the least `key`.
#[inline(always)]
fn lowest(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> Option<usize> {
    indices
        .map(|index| (key(index), index))
        .reduce(|best, next| if next.0 < best.0 { next } else { best })
        .map(|best| best.1)
}
