//! The parts that the engine's own tests cannot see: the scan's bound, the check's teeth, and the
//! exact solver on LPs that the others can solve too.

mod facets;
mod general;
mod lines;
mod plain;
mod scans;
mod scouts;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::feed::{Backend, Feed};
use super::pricing::Pricing;
use super::task::{Next, Task};
use super::{Halt, Lp, LpBatch, Row, Session, Solution, Solver, Tally, Watcher, exact};
use super::{Outcome, Reference, Space, Sum, VectorPath, tolerance};

fn reference_of(points: &[f64], dimension: usize, sum: Sum) -> Reference {
    let ids: Vec<u32> = (0..(points.len() / dimension) as u32).collect();
    Reference::new(&Space::fit(points, dimension, sum), points, &ids)
}

struct Unwatched;

impl Watcher for Unwatched {
    fn is_cancelled(&self) -> bool {
        false
    }

    fn report(&self, _: &Tally) {}
}

struct ExactAlone;

impl Backend for ExactAlone {
    fn solve(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        let mut task = Task::default();
        while feed.next(&mut task)? {
            while exact::solve(&mut task, feed)
                .then_some(())
                .ok_or(Halt::Unsolved(task.index))
                .and_then(|()| feed.answered(&mut task))?
                != Next::Done
            {}
        }
        Ok(())
    }
}

/// For each point, against the others: a step on its first column, a sum of slacks, and a priced mix.
struct Objectives<'a> {
    points: Vec<&'a [f64]>,
    values: Vec<Option<f64>>,
}

impl LpBatch for Objectives<'_> {
    fn count(&self) -> usize {
        3 * self.points.len()
    }

    fn pose(&mut self, index: usize, lp: &mut Lp) -> bool {
        lp.reset_for(self.points[index / 3]);
        lp.excluded = Some(index as u32 / 3);
        match index % 3 {
            0 => lp.direction[0] = 1.0,
            1 => lp.gain.fill(1.0),
            _ => (lp.gain[0], lp.gain[1], lp.rows[0], lp.rows[1]) = (1.0, 3.0, Row::Free, Row::Penalised),
        }
        true
    }

    fn accept(&mut self, index: usize, lp: &Lp, solution: &Solution) {
        let counted = |row: usize| {
            if lp.rows[row] == Row::Penalised { solution.slacks[row].min(0.0) } else { solution.slacks[row] }
        };
        let value = || solution.step + (0..lp.gain.len()).map(|row| lp.gain[row] * counted(row)).sum::<f64>();
        self.values[index] = (solution.outcome == Outcome::Optimal).then(value);
    }
}

#[test]
fn the_exact_solver_agrees_with_highs() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for (round, sum) in (0..24).zip([Sum::One, Sum::Any, Sum::AtMostOne, Sum::AtLeastOne].into_iter().cycle()) {
        let mut value = |column: usize| match column {
            0 => -f64::from(random.random_range(1..5)),
            1 => -f64::from(random.random_range(0..4)) / 3.0,
            _ if round < 12 => f64::from(random.random_range(0..4)),
            _ => random.random_range(0.0..100.0),
        };
        let points: Vec<f64> = (0..4 * 15).map(|index| value(index % 4)).collect();
        let (reference, path) = (reference_of(&points, 4, sum), VectorPath::chosen());
        let [found, expected] = [true, false].map(|is_exact| {
            let mut session = Session::new(Solver::HighsDual, path, &Unwatched);
            if is_exact {
                session.backend = Box::new(ExactAlone);
            }
            let mut batch = Objectives { points: points.chunks(4).collect(), values: vec![None; 45] };
            session.solve(&reference, &mut batch).unwrap();
            batch.values
        });
        assert!(expected.iter().any(Option::is_some) && expected.iter().any(Option::is_none));
        for (found, expected) in found.into_iter().zip(expected) {
            assert!(
                found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() < 1e-7),
                "{sum:?}: {found:?}, {expected:?}"
            );
        }
    }
}

/// Three units (−x, y) with the frontier y = x between the first two, and the input-oriented LP of
/// the third with its right answer: θ = 1/2 at the middle of that facet.
fn solved_example() -> (Reference, Task) {
    let points = [-1.0, 1.0, -3.0, 3.0, -4.0, 2.0];
    let (reference, mut task) = (reference_of(&points, 2, Sum::One), Task::default());
    task.lp.reset_for(&points[4..]);
    (task.lp.rhs[0], task.lp.direction[0]) = (0.0, 4.0);
    task.begin(reference.space());
    task.answer.weights = reference.space().scale.iter().map(|scale| 0.25 / scale).collect();
    (task.answer.step, task.answer.peers) = (-0.5, vec![(0, 0.5), (1, 0.5)]);
    (reference, task)
}

fn passes(reference: &Reference, task: &mut Task) -> bool {
    let mut pricing = Pricing::default();
    pricing.set_hyperplane_of(&task.answer, &task.program);
    pricing.scan(VectorPath::chosen(), reference);
    let sum_error = task.answer.tidy_primal(&task.program, reference);
    pricing.above.is_empty()
        && task.answer.checked_outcome(&task.program, reference, sum_error, tolerance::EXACT_LENIENCY).is_some()
}

#[test]
fn the_check_passes_a_right_answer_and_fails_each_kind_of_wrong_one() {
    let (reference, mut task) = solved_example();
    assert!(passes(&reference, &mut task));

    type Spoil = fn(&mut Task);
    let faults: [(&str, Spoil); 7] = [
        ("a score that the peers do not reach", |task| task.answer.step += 1e-6),
        ("a feasible score that is not the best", |task| task.answer.step -= 1e-6),
        ("weights that do not sum to one", |task| task.answer.peers[0].1 += 1e-6),
        ("peers that make too little", |task| task.answer.peers = vec![(0, 0.500_001), (1, 0.499_999)]),
        ("a hyperplane that cuts off a unit", |task| task.answer.weights[1] *= 1.000_001),
        ("a hyperplane that touches none", |task| task.answer.intercept -= 1e-6),
        ("a false claim of infeasibility", |task| {
            task.answer.outcome = Outcome::Infeasible;
            task.answer.tidy_duals(&task.program, solved_example().0.space(), 0.0);
        }),
    ];
    for (fault, spoil) in faults {
        let (reference, mut task) = solved_example();
        spoil(&mut task);
        assert!(!passes(&reference, &mut task), "passed {fault}");
    }
}

#[test]
fn a_trace_of_a_giant_does_not_show_that_a_unit_is_inside() {
    // The first point makes a hundred-thousandth less than the unit. A trace of the second makes up for
    // that, and overspends the input by a share that would pass for rounding.
    let points = [-1.0, 1.0, -2.0, 1e6, -0.5, 0.9];
    let (reference, mut task) = (reference_of(&points, 2, Sum::One), Task::default());
    let mut is_inside = |unit: [f64; 2], peers: &[(u32, f64)]| {
        task.lp.reset_for(&unit);
        (task.lp.direction, task.lp.enough) = (vec![1.0; 2], Some(0.0));
        task.begin(reference.space());
        (task.answer.outcome, task.answer.peers) = (Outcome::Enough, peers.to_vec());
        let sum_error = task.answer.tidy_primal(&task.program, &reference);
        task.answer.checked_outcome(&task.program, &reference, sum_error, 1.0).is_some()
    };
    assert!(!is_inside([-1.0, 1.000_01], &[(0, 1.0 - 1.1e-11), (1, 1.1e-11)]));
    assert!(is_inside([-0.75 + 1e-11, 0.95], &[(0, 0.5), (2, 0.5)]), "the same miss, with nothing to gain by it");
}
