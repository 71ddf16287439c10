//! The points that an LP may combine.
//!
//! Callers know a point by its id. Solvers know it by its position, which follows a spatial order
//! so that scans can rule out whole tiles.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::box_tree::BoxTree;
use super::generators::Generators;
use super::quantised::{BLOCK, QuantisedPoints, TILE};
use super::scaled::sum_entry;
use super::sharing::map_parts;
use super::simd::{Doubles, Isa, flat, flat_mut};
use super::spatial::order_in_blocks;
use super::{Space, Sum, largest, preload};

#[derive(Debug)]
pub struct Reference {
    pub(super) space: Space,
    /// By position: the point's id.
    pub(super) ids: Vec<u32>,
    /// In the space's coordinates, each padded to whole vectors.
    points: Vec<Doubles>,
    vectors_per_point: usize,
    pub(super) quantised: QuantisedPoints,
    /// The largest 1-norm of a point.
    pub(super) max_norm: f64,
    /// Identifies this assignment of positions to points, so that a solver can tell when the positions it holds are
    /// stale.
    pub(super) arrangement: u64,
    /// How many points there were when they were last put in spatial order.
    arranged: usize,
    tree: OnceLock<BoxTree>,
    generators: OnceLock<Generators>,
}

impl Reference {
    /// The points with these ids, in spatial order. `points` holds all points, by id.
    pub fn new(space: &Space, points: &[f64], ids: &[u32]) -> Self {
        let mut quantised = QuantisedPoints::new(space.rows());
        if Self::gains_by_order(space, ids.len()) {
            quantised = quantised.with_patches();
        }
        Self::build(space, points, &in_spatial_order(space, points, ids), quantised)
    }

    /// The points with these ids, in the order given. It is for sets with many interior points, which are in spatial
    /// order already or not worth sorting.
    pub fn in_order(space: &Space, points: &[f64], ids: &[u32]) -> Self {
        Self::build(space, points, ids, QuantisedPoints::new(space.rows()))
    }

    fn build(space: &Space, points: &[f64], ids: &[u32], quantised: QuantisedPoints) -> Self {
        static ARRANGEMENTS: AtomicU64 = AtomicU64::new(1);
        let vectors_per_point = space.rows().div_ceil(8);
        let mut reference = Self {
            space: space.clone(),
            ids: Vec::with_capacity(ids.len()),
            points: Vec::with_capacity(ids.len() * vectors_per_point),
            vectors_per_point,
            quantised,
            max_norm: 0.0,
            arrangement: ARRANGEMENTS.fetch_add(1, Ordering::Relaxed),
            arranged: ids.len(),
            tree: OnceLock::new(),
            generators: OnceLock::new(),
        };
        reference.append(points, ids);
        reference
    }

    /// Adds points, and restores the spatial order whenever the set has grown by a third.
    pub fn extend(&mut self, points: &[f64], ids: &[u32]) {
        if 3 * (self.len() + ids.len()) > 4 * self.arranged + 6 * TILE {
            *self = Self::new(&self.space, points, &[&self.ids, ids].concat());
        } else {
            self.append(points, &in_spatial_order(&self.space, points, ids));
            self.tree.take();
            self.generators.take();
        }
    }

    fn append(&mut self, points: &[f64], ids: &[u32]) {
        let dimension = self.dimension();
        let first_tile = self.len() / TILE;
        let space = &self.space;
        let width = self.vectors_per_point;
        let start = self.points.len();
        self.points.resize(start + ids.len() * width, Doubles::ZERO);
        let max_norm = map_parts(&mut self.points[start..], TILE * width, |(part, vectors)| {
            largest(vectors.chunks_exact_mut(width).zip(tile_of(points, space.dimension(), ids, part)).map(
                |(vectors, point)| {
                    let placed = &mut flat_mut(vectors)[..dimension];
                    space.place_rows(point, placed);
                    placed.iter().map(|value| value.abs()).sum()
                },
            ))
        });
        self.max_norm = largest(max_norm.into_iter().chain([self.max_norm]));
        self.ids.extend(ids);
        let mut quantised = std::mem::replace(&mut self.quantised, QuantisedPoints::new(dimension));
        quantised.rebuild_from(first_tile, self.len(), |position, out| {
            let factor = self.rank_factor(position);
            out.extend(self.point(position).iter().map(|value| value * factor));
        });
        self.quantised = quantised;
    }

    pub(super) fn rank_factor(&self, position: usize) -> f64 {
        self.space.rank_factor(self.point(position))
    }

    /// Whether scans of this many points in `space` skip most of them, once they are in spatial order.
    pub fn gains_by_order(space: &Space, count: usize) -> bool {
        space.sum != Sum::Single && QuantisedPoints::suits_patches(space.rows(), count)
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

    /// The number of coordinates of a placed point: one for each of the space's rows, mirror rows included.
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

    /// Asks for points that will be read soon, so that their cache misses overlap other work.
    #[inline(always)]
    pub(super) fn prefetch<I: Isa>(&self, isa: I, positions: &[u32]) {
        for &position in positions {
            for vector in self.vectors(position as usize) {
                isa.prefetch(vector);
            }
        }
    }

    pub(super) fn tree(&self) -> &BoxTree {
        self.tree.get_or_init(|| BoxTree::new(self.dimension(), &self.ids, |position| self.point(position)))
    }

    pub(super) fn generators(&self) -> &Generators {
        let columns = self.space.dimension();
        let sum_entry = sum_entry(self.space.sum);
        let write = |position: usize, rows: &mut [f64]| {
            rows.copy_from_slice(&self.vectors(position)[0].0[..rows.len()]);
            rows[columns..].fill(sum_entry);
        };
        self.generators.get_or_init(|| Generators::new(self.space.equations(), self.len(), write))
    }
}

fn in_spatial_order(space: &Space, points: &[f64], ids: &[u32]) -> Vec<u32> {
    let leaf = if space.sum == Sum::Single { BoxTree::LEAF } else { TILE };
    if ids.len() <= 2 * leaf {
        return ids.to_vec();
    }
    let block = if Reference::gains_by_order(space, ids.len()) { BLOCK } else { leaf };
    near_neighbours_in_turn(space, points, ids, [leaf, block])
}

/// `ids` in the order of a k-d tree, in which each run of `leaf` points and each run of `block` is a cell.
pub fn near_neighbours_in_turn(space: &Space, points: &[f64], ids: &[u32], [leaf, block]: [usize; 2]) -> Vec<u32> {
    let dimension = space.dimension();
    let mut keys = vec![0.0; ids.len() * dimension];
    map_parts(&mut keys, TILE * dimension, |(part, keys)| {
        for (key, point) in keys.chunks_exact_mut(dimension).zip(tile_of(points, dimension, ids, part)) {
            space.locate_point(point, key);
        }
    });
    order_in_blocks(&keys, dimension, leaf, block).iter().map(|&at| ids[at as usize]).collect()
}

/// The points of the `index`th tile's worth of `ids`.
fn tile_of<'a>(points: &'a [f64], dimension: usize, ids: &'a [u32], index: usize) -> impl Iterator<Item = &'a [f64]> {
    let ids = &ids[index * TILE..ids.len().min((index + 1) * TILE)];
    preload(points, dimension, ids);
    ids.iter().map(move |&id| &points[id as usize * dimension..][..dimension])
}
