//! BuildHull (Dulá 2011): grows the frame from a few extreme units, with one LP for each other unit.
//!
//! Each LP tests an undecided unit against the partial frame. Either the unit is inside its hull and is dropped, or the
//! LP's dual leads to a new frame element. So no LP is larger than the frame. [`Hull`] has the LP. The numbers in
//! [`build`] are the steps of the procedure as published.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use super::hull::Hull;
use super::{Method, without};
use crate::dea::preprocess::{by_prescore, dimension_sorting};
use crate::dea::unit_lp::solve_units;
use crate::dea::{Frontier, Halt, Init, Order, Run, Technology};
use crate::lp::{Farthest, preload};

pub fn find(run: &Run, technology: &Technology, units: &[u32], method: &Method) -> Result<Frontier, Halt> {
    let (extreme, order) = preprocess(run, technology, units, method)?;
    run.record_frontier_metrics(|metrics| metrics.preprocessed += extreme.len());
    run.begin_phase1_step("buildhull", order.len());
    build(run, technology, &extreme, &order)
}

/// The frame of `units`, as one step of another procedure.
pub fn frame_of(run: &Run, technology: &Technology, units: &[u32]) -> Result<Vec<u32>, Halt> {
    let (extreme, order) = preprocess(run, technology, units, &Method::default())?;
    run.advance(extreme.len());
    Ok(build(run, technology, &extreme, &order)?.units)
}

/// The first partial frame, and the other units in the order of their tests.
fn preprocess(
    run: &Run,
    technology: &Technology,
    units: &[u32],
    method: &Method,
) -> Result<(Vec<u32>, Vec<u32>), Halt> {
    let mut extreme = dimension_sorting(technology, units);
    if method.init == Init::Single {
        extreme.truncate(1);
    }
    let mut order = match method.order {
        Order::PrescoreAscending => by_prescore(run, technology, units, false)?,
        Order::PrescoreDescending => by_prescore(run, technology, units, true)?,
        Order::Row | Order::Random => units.to_vec(),
    };
    if method.order == Order::Random {
        order.shuffle(&mut Pcg64Mcg::seed_from_u64(method.seed));
    }
    let order = without(&order, &extreme);
    Ok((extreme, order))
}

fn build(run: &Run, technology: &Technology, extreme: &[u32], order: &[u32]) -> Result<Frontier, Halt> {
    // 1–3. The partial frame starts as a subset of the frame, and every other point is undecided.
    let mut hull = Hull::new(run, technology, extreme, order);
    // The published procedure tests one unit at a time. Several threads need the variant that works in rounds.
    if !run.is_sequential() {
        hull.decide_in_rounds(run, order)?;
        return hull.into_frontier(run);
    }
    let turn = run.turn();
    let mut session = run.session();
    let mut scratch = Farthest::default();
    // 4. While a point is undecided. The outer loop only paces the progress reports.
    for stretch in order.chunks((order.len() / 200).clamp(4, 256)) {
        preload(&technology.data.points, technology.data.dimension(), stretch);
        for &point in stretch {
            while hull.is_undecided(point) {
                match solve_units(&mut session, &hull, &hull.frame, technology.data, &[point])?.remove(0).1 {
                    // 5–6. It belongs to the partial hull: drop it.
                    None => hull.discard(point),
                    // 7–11. It is exterior: the LP's dual separates it, and the undecided point
                    // farthest beyond that hyperplane is a new frame element.
                    Some(separator) => {
                        hull.compact_undecided(run);
                        let farthest = hull.translate(run, &mut scratch, &[(point, separator)]);
                        hull.admit(run, farthest);
                    }
                }
            }
        }
        session.report();
        run.advance(stretch.len());
    }
    drop((session, turn));
    // 14. The partial frame is the frame.
    hull.into_frontier(run)
}
