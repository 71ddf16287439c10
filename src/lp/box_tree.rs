//! The tree that the search for a single point descends.

use std::collections::HashMap;
use std::ops::Range;

use super::simd::Doubles;

/// Boxes around the points of a reference set, eight to a node, split as its spatial order was.
#[derive(Debug)]
pub struct BoxTree {
    dimension: usize,
    /// The root is the last.
    pub nodes: Vec<Node>,
    /// By node, then by coordinate: the upper corners of its boxes.
    pub corners: Vec<Doubles>,
}

#[derive(Debug)]
pub struct Node {
    /// Other nodes, or in a leaf the positions of points, each its own box.
    pub children: Vec<usize>,
    pub is_leaf: bool,
}

impl BoxTree {
    /// One point for each lane of a vector.
    pub const LEAF: usize = 8;

    /// `point` gives the coordinates at each position of `ids`.
    pub fn new<'a>(dimension: usize, ids: &[u32], point: impl Fn(usize) -> &'a [f64]) -> Self {
        let mut tree = Self { dimension, nodes: Vec::new(), corners: Vec::new() };
        let is_spare = spare_copies(ids, &point);
        tree.grow(&|position| (!is_spare[position]).then(|| point(position)), 0..ids.len());
        tree
    }

    /// Adds the node for `positions` and those below it, and returns its index.
    fn grow<'a>(&mut self, point: &dyn Fn(usize) -> Option<&'a [f64]>, positions: Range<usize>) -> usize {
        let dimension = self.dimension;
        let is_leaf = positions.len() <= Self::LEAF;
        let children: Vec<usize> = if is_leaf {
            positions.filter(|&position| point(position).is_some()).collect()
        } else {
            // A node spans three halvings. Any remainder goes at the top, so that the many nodes below are full.
            let halvings = (positions.len().div_ceil(Self::LEAF).next_power_of_two().trailing_zeros() - 1) % 3 + 1;
            let parts = (0..halvings).fold(vec![positions], |parts, _| parts.into_iter().flat_map(halves).collect());
            parts.into_iter().filter(|part| !part.is_empty()).map(|part| self.grow(point, part)).collect()
        };
        for column in 0..dimension {
            let mut corners = Doubles::splat(f64::MIN);
            for (corner, &child) in corners.0.iter_mut().zip(&children) {
                let inner = || self.corners[child * dimension + column].0.into_iter().fold(f64::MIN, f64::max);
                *corner = if is_leaf { point(child).map_or(f64::MIN, |point| point[column]) } else { inner() };
            }
            self.corners.push(corners);
        }
        self.nodes.push(Node { children, is_leaf });
        self.nodes.len() - 1
    }
}

fn halves(positions: Range<usize>) -> [Range<usize>; 2] {
    let middle = (positions.start + (positions.len() / 2).next_multiple_of(BoxTree::LEAF)).min(positions.end);
    [positions.start..middle, middle..positions.end]
}

/// By position: whether two copies of the point have lower ids. Among copies the lowest id wins, or the second
/// lowest if that is excluded, so further copies would only slow the search.
fn spare_copies<'a>(ids: &[u32], point: impl Fn(usize) -> &'a [f64]) -> Vec<bool> {
    let mut by_id: Vec<usize> = (0..ids.len()).collect();
    by_id.sort_unstable_by_key(|&position| ids[position]);
    let mut copies = HashMap::<&[u64], usize>::new();
    let mut is_spare = vec![false; ids.len()];
    for position in by_id {
        let seen = copies.entry(bytemuck::cast_slice(point(position))).or_default();
        is_spare[position] = *seen >= 2;
        *seen += 1;
    }
    is_spare
}
