//! The back end for [`Sum::Single`](super::Sum::Single): the best one point, by branch and bound.
//!
//! Every objective grows with each coordinate, so the upper corner of a box bounds all its points.
//! There is no LP and no rounding to speak of: dominance is decided exactly.

use std::ops::Range;

use super::program::Program;
use super::session::Feed;
use super::task::Task;
use super::{Halt, Outcome, Reference, dot};

/// Objectives within this share of each other are tied, and the tie-break decides.
const TIED: f64 = 1e-12;

/// Boxes around the points of a reference set, halved as its spatial order was.
#[derive(Debug)]
pub struct BoxTree {
    nodes: Vec<Node>,
    /// By node, then by coordinate.
    corners: Vec<f64>,
}

#[derive(Debug)]
struct Node {
    positions: Range<usize>,
    children: Option<[usize; 2]>,
}

impl BoxTree {
    pub const LEAF: usize = 8;

    pub fn new(reference: &Reference) -> Self {
        let mut tree = Self { nodes: Vec::new(), corners: Vec::new() };
        tree.grow(reference, 0..reference.len());
        tree
    }

    /// Adds the node for `positions` after its children, so that the root comes last.
    fn grow(&mut self, reference: &Reference, positions: Range<usize>) -> usize {
        let dimension = reference.dimension();
        let middle = positions.start + (positions.len() / 2).next_multiple_of(Self::LEAF);
        let children = (positions.len() > Self::LEAF)
            .then(|| [self.grow(reference, positions.start..middle), self.grow(reference, middle..positions.end)]);
        for column in 0..dimension {
            self.corners.push(match children {
                Some([low, high]) => {
                    self.corners[low * dimension + column].max(self.corners[high * dimension + column])
                }
                None => positions.clone().map(|at| reference.point(at)[column]).fold(f64::NEG_INFINITY, f64::max),
            });
        }
        self.nodes.push(Node { positions, children });
        self.nodes.len() - 1
    }
}

pub fn solve(feed: &mut Feed) -> Result<(), Halt> {
    let (reference, mut task) = (feed.reference, Task::default());
    let mut last_found = 0;
    while feed.next(&mut task)? {
        let tie_break = task.lp.tie_break.iter().zip(&reference.space.scale).map(|(weight, scale)| weight / scale);
        let mut search = Search { reference, program: &task.program, tie_break: tie_break.collect(), best: None };
        // A neighbour's best point is a good first bound.
        search.try_point(last_found);
        search.visit(reference.tree().nodes.len() - 1);
        let (best, is_enough) = (search.best, search.is_enough());

        let answer = &mut task.answer;
        answer.outcome = Outcome::Infeasible;
        if let Some((value, position)) = best {
            answer.outcome = if is_enough { Outcome::Enough } else { Outcome::Optimal };
            answer.step = if task.program.has_direction { value } else { 0.0 };
            answer.peers.clear();
            answer.peers.push((position as u32, 1.0));
            answer.weights.clear();
            answer.is_unique = true;
            answer.combine_peers(&task.program, reference);
            last_found = position;
        }
        feed.answered(&mut task)?;
    }
    Ok(())
}

struct Search<'a> {
    reference: &'a Reference,
    program: &'a Program,
    tie_break: Vec<f64>,
    /// The best objective so far, and its point's position.
    best: Option<(f64, usize)>,
}

impl Search<'_> {
    /// The objective with all weight on `point`, if that is feasible.
    fn value(&self, point: &[f64]) -> Option<f64> {
        let program = self.program;
        let (mut step, mut gained) = (f64::INFINITY, 0.0);
        for (row, value) in point.iter().enumerate() {
            let slack = value - program.rhs[row];
            if program.direction[row] > 0.0 {
                step = step.min(slack / program.direction[row]);
            } else if slack >= 0.0 {
                gained += program.gain[row] * slack;
            } else if program.loss[row].is_finite() {
                gained += program.loss[row] * slack;
            } else {
                return None;
            }
        }
        Some(if program.has_direction { step } else { gained })
    }

    fn is_enough(&self) -> bool {
        self.best.zip(self.program.enough).is_some_and(|((value, _), enough)| value >= enough)
    }

    fn could_win(&self, value: f64) -> bool {
        self.best.is_none_or(|(best, _)| value >= best - TIED * best.abs())
    }

    fn visit(&mut self, node: usize) {
        let (tree, dimension) = (self.reference.tree(), self.reference.dimension());
        let Some(children) = tree.nodes[node].children else {
            return tree.nodes[node].positions.clone().for_each(|position| self.try_point(position));
        };
        let mut bounds = children.map(|child| (self.value(&tree.corners[child * dimension..][..dimension]), child));
        if bounds[1].0 > bounds[0].0 {
            bounds.swap(0, 1);
        }
        for (bound, child) in bounds {
            if bound.is_some_and(|bound| self.could_win(bound)) && !self.is_enough() {
                self.visit(child);
            }
        }
    }

    fn try_point(&mut self, position: usize) {
        let reference = self.reference;
        let Some(value) = self.value(reference.point(position)).filter(|&value| self.could_win(value)) else { return };
        let wins = self.best.is_none_or(|(best, holder)| {
            // After the slack sum come the coordinates, so that no dominated point wins, then the lowest id.
            let rank = |at: usize| (dot(&self.tie_break, reference.point(at)), reference.point(at), !reference.ids[at]);
            value > best + TIED * best.abs() || rank(position) > rank(holder)
        });
        if wins && self.program.excluded != Some(reference.ids[position]) {
            self.best = Some((value, position));
        }
    }
}
