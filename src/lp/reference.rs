//! The points that an LP may combine.
//!
//! Callers know a point by its id. Solvers know it by its position, which follows a spatial order
//! so that scans can rule out whole tiles.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::panel::{Panel, TILE};
use super::simd::{Doubles, flat, flat_mut};
use super::single::BoxTree;
use super::{Space, Sum, largest, spatial_order};

#[derive(Debug)]
pub struct Reference {
    pub(super) space: Space,
    pub(super) ids: Vec<u32>,
    /// In the space's coordinates, each padded to whole vectors.
    points: Vec<Doubles>,
    vectors_per_point: usize,
    pub(super) panel: Panel,
    /// Names this arrangement of positions, so that a solver can tell when its own are stale.
    pub(super) arrangement: u64,
    /// How many points there were when they were last put in spatial order.
    arranged: usize,
    tree: OnceLock<BoxTree>,
}

impl Reference {
    /// The points with these ids, in spatial order. `points` holds all points, by id.
    pub fn new(space: &Space, points: &[f64], ids: &[u32]) -> Self {
        let dimension = space.dimension();
        let leaf = if space.sum == Sum::Single { BoxTree::LEAF } else { TILE };
        if ids.len() <= 2 * leaf {
            return Self::in_order(space, points, ids);
        }
        let mut keys = vec![0.0; ids.len() * dimension];
        for (key, &id) in keys.chunks_exact_mut(dimension).zip(ids) {
            space.locate_point(&points[id as usize * dimension..][..dimension], key);
        }
        let ordered: Vec<u32> = spatial_order(&keys, dimension, leaf).iter().map(|&at| ids[at as usize]).collect();
        Self::in_order(space, points, &ordered)
    }

    /// As [`Self::new`], without the cost or the benefit of sorting.
    pub fn in_order(space: &Space, points: &[f64], ids: &[u32]) -> Self {
        static ARRANGEMENTS: AtomicU64 = AtomicU64::new(1);
        let vectors_per_point = space.dimension().div_ceil(8);
        let mut reference = Self {
            space: space.clone(),
            ids: Vec::with_capacity(ids.len()),
            points: Vec::with_capacity(ids.len() * vectors_per_point),
            vectors_per_point,
            panel: Panel::new(space.dimension()),
            arrangement: ARRANGEMENTS.fetch_add(1, Ordering::Relaxed),
            arranged: ids.len(),
            tree: OnceLock::new(),
        };
        ids.iter().for_each(|&id| reference.append(points, id));
        reference
    }

    /// Adds points, and restores the spatial order whenever the set has grown by a third.
    pub fn extend(&mut self, points: &[f64], ids: &[u32]) {
        if 3 * (self.len() + ids.len()) > 4 * self.arranged + 6 * TILE {
            *self = Self::new(&self.space, points, &[&self.ids, ids].concat());
        } else {
            ids.iter().for_each(|&id| self.append(points, id));
            self.tree.take();
        }
    }

    fn append(&mut self, points: &[f64], id: u32) {
        let (dimension, start) = (self.dimension(), self.points.len());
        self.points.resize(start + self.vectors_per_point, Doubles::ZERO);
        let placed = &mut flat_mut(&mut self.points[start..])[..dimension];
        for (to, value) in placed.iter_mut().zip(self.space.place(&points[id as usize * dimension..][..dimension])) {
            *to = value;
        }
        self.ids.push(id);
        let position = self.len() - 1;
        let factor = self.rank_factor(position);
        self.panel.push(&flat(&self.points[start..])[..dimension], factor);
    }

    /// What makes the points' heights above a hyperplane comparable. Under constant returns a
    /// point's size means nothing, and must not put it ahead of better ones.
    pub(super) fn rank_factor(&self, position: usize) -> f64 {
        match self.space.sum {
            Sum::Any => 1.0 / largest(self.point(position).iter().map(|value| value.abs())).max(1e-300),
            _ => 1.0,
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn ids(&self) -> &[u32] {
        &self.ids
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    pub(super) fn dimension(&self) -> usize {
        self.space.dimension()
    }

    #[inline(always)]
    pub(super) fn vectors(&self, position: usize) -> &[Doubles] {
        &self.points[position * self.vectors_per_point..][..self.vectors_per_point]
    }

    #[inline(always)]
    pub(super) fn point(&self, position: usize) -> &[f64] {
        &flat(self.vectors(position))[..self.dimension()]
    }

    pub(super) fn tree(&self) -> &BoxTree {
        self.tree.get_or_init(|| BoxTree::new(self))
    }
}
