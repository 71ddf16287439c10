//! The points that an LP may combine.
//!
//! Callers know a point by its id. Solvers know it by its position, which follows a spatial order
//! so that scans can rule out whole tiles.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::panel::{Panel, Probe, TILE};
use super::parts::map_parts;
use super::simd::{Doubles, flat, flat_mut};
use super::single::BoxTree;
use super::{Space, Sum, dot, largest, spatial_order, warm};

#[derive(Debug)]
pub struct Reference {
    pub(super) space: Space,
    pub(super) ids: Vec<u32>,
    /// In the space's coordinates, each padded to whole vectors.
    points: Vec<Doubles>,
    vectors_per_point: usize,
    pub(super) panel: Panel,
    /// The largest sum of one point's sizes.
    pub(super) longest: f64,
    /// Names this arrangement of positions, so that a solver can tell when its own are stale.
    pub(super) arrangement: u64,
    /// How many points there were when they were last put in spatial order.
    arranged: usize,
    nearness: OnceLock<Panel>,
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
        map_parts(&mut keys, TILE * dimension, |(part, keys)| {
            for (key, point) in keys.chunks_exact_mut(dimension).zip(tile_of(points, dimension, ids, part)) {
                space.locate_point(point, key);
            }
        });
        let ordered: Vec<u32> = spatial_order(&keys, dimension, leaf).iter().map(|&at| ids[at as usize]).collect();
        Self::in_order(space, points, &ordered)
    }

    /// As [`Self::new`], without the cost or the benefit of sorting.
    pub fn in_order(space: &Space, points: &[f64], ids: &[u32]) -> Self {
        static ARRANGEMENTS: AtomicU64 = AtomicU64::new(1);
        let vectors_per_point = space.rows().div_ceil(8);
        let mut reference = Self {
            space: space.clone(),
            ids: Vec::with_capacity(ids.len()),
            points: Vec::with_capacity(ids.len() * vectors_per_point),
            vectors_per_point,
            panel: Panel::new(space.rows()),
            longest: 0.0,
            arrangement: ARRANGEMENTS.fetch_add(1, Ordering::Relaxed),
            arranged: ids.len(),
            nearness: OnceLock::new(),
            tree: OnceLock::new(),
        };
        reference.append(points, ids);
        reference
    }

    /// Adds points, and restores the spatial order whenever the set has grown by a third.
    pub fn extend(&mut self, points: &[f64], ids: &[u32]) {
        if 3 * (self.len() + ids.len()) > 4 * self.arranged + 6 * TILE {
            *self = Self::new(&self.space, points, &[&self.ids, ids].concat());
        } else {
            self.append(points, ids);
            self.tree.take();
        }
    }

    fn append(&mut self, points: &[f64], ids: &[u32]) {
        let (dimension, first_tile) = (self.dimension(), self.len() / TILE);
        let (space, width, start) = (&self.space, self.vectors_per_point, self.points.len());
        self.points.resize(start + ids.len() * width, Doubles::ZERO);
        let longest = map_parts(&mut self.points[start..], TILE * width, |(part, vectors)| {
            largest(vectors.chunks_exact_mut(width).zip(tile_of(points, space.dimension(), ids, part)).map(
                |(vectors, point)| {
                    let placed = &mut flat_mut(vectors)[..dimension];
                    space.place_rows(point, placed);
                    placed.iter().map(|value| value.abs()).sum()
                },
            ))
        });
        self.longest = largest(longest.into_iter().chain([self.longest]));
        self.ids.extend(ids);
        let mut panel = std::mem::replace(&mut self.panel, Panel::new(dimension));
        panel.rebuild_from(first_tile, self.len(), |position, out| {
            let factor = self.rank_factor(position);
            out.extend(self.point(position).iter().map(|value| value * factor));
        });
        self.panel = panel;
        if let Some(mut nearness) = self.nearness.take() {
            nearness.rebuild_from(first_tile, self.len(), |position, out| self.lift(position, out));
            self.nearness = nearness.into();
        }
    }

    /// A panel on which the highest points are the nearest: since −|u − t|² = 2t·u − |u|² − |t|²,
    /// each point u has −|u|² as one more coordinate. It only guides the solver, and proves nothing.
    pub(super) fn nearness(&self) -> &Panel {
        self.nearness.get_or_init(|| {
            let mut panel = Panel::new(self.dimension() + 1);
            panel.rebuild_from(0, self.len(), |position, out| self.lift(position, out));
            panel
        })
    }

    fn lift(&self, position: usize, out: &mut Vec<f64>) {
        let (start, factor) = (out.len(), self.rank_factor(position));
        // Roots, so that among units of very different size nearness is nearly relative.
        out.extend(self.point(position).iter().map(|value| (value.abs() * factor).sqrt()));
        out.push(-dot(&out[start..], &out[start..]));
    }

    pub(super) fn aim_at_neighbours(&self, probe: &mut Probe, point: &[f64]) {
        let mut weights: Vec<f64> = self.space.place(point).collect();
        self.space.mirror(&mut weights, -1.0);
        let factor = self.space.rank_factor(&weights);
        weights.iter_mut().for_each(|weight| *weight = 2.0 * (weight.abs() * factor).sqrt());
        weights.push(1.0);
        probe.aim(&weights, f64::NEG_INFINITY);
    }

    pub(super) fn rank_factor(&self, position: usize) -> f64 {
        self.space.rank_factor(self.point(position))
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

    /// The coordinates of a placed point: one for each of the space's rows.
    pub(super) fn dimension(&self) -> usize {
        self.space.rows()
    }

    #[inline(always)]
    pub(super) fn vectors(&self, position: usize) -> &[Doubles] {
        &self.points[position * self.vectors_per_point..][..self.vectors_per_point]
    }

    #[inline(always)]
    pub(super) fn point(&self, position: usize) -> &[f64] {
        &flat(self.vectors(position))[..self.dimension()]
    }

    /// Reads a little of each point, so that their cache misses overlap instead of queueing.
    #[inline(always)]
    pub(super) fn warm(&self, positions: &[u32]) {
        let vectors = positions.iter().flat_map(|&position| self.vectors(position as usize));
        std::hint::black_box(vectors.fold(0, |bits, vector| bits ^ vector.0[0].to_bits()));
    }

    pub(super) fn tree(&self) -> &BoxTree {
        self.tree.get_or_init(|| BoxTree::new(self))
    }
}

/// The points of the `index`th tile's worth of `ids`.
fn tile_of<'a>(points: &'a [f64], dimension: usize, ids: &'a [u32], index: usize) -> impl Iterator<Item = &'a [f64]> {
    let ids = &ids[index * TILE..ids.len().min((index + 1) * TILE)];
    warm(points, dimension, ids);
    ids.iter().map(move |&id| &points[id as usize * dimension..][..dimension])
}
