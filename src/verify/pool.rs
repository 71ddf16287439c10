//! The rows that span a technology, and the search for one that lies above a hyperplane.

use pulp::{Arch, Simd, WithSimd};

use super::rows::Rows;
use super::spec::{Role, Spec};
use super::{dot, relative, terms};

/// Points whose heights are computed together. Their sums fit in the vector registers.
const BLOCK: usize = 32;

pub struct Pool<'a> {
    pub rows: &'a Rows,
    /// Ascending.
    pub members: Vec<usize>,
    pub statistics: Statistics,
    /// The members' points and, under weak disposal, each again as it stands idle: by block, then by variable. The
    /// last block is filled up with the last point.
    blocks: Vec<[f64; BLOCK]>,
    /// How many points that is, without the filling.
    points: usize,
}

/// What some rows have in each coordinate of their points.
pub struct Statistics {
    pub lowest: Vec<f64>,
    pub highest: Vec<f64>,
    pub mean_size: Vec<f64>,
    /// The least size other than zero, or one if there is none.
    pub least_size: Vec<f64>,
}

impl Statistics {
    pub fn of(rows: &Rows, members: &[usize]) -> Self {
        let by_column = |summarise: &dyn Fn(&mut dyn Iterator<Item = f64>) -> f64| -> Vec<f64> {
            let dimension = rows.point(0).len();
            (0..dimension).map(|column| summarise(&mut members.iter().map(|&row| rows.point(row)[column]))).collect()
        };
        Self {
            lowest: by_column(&|values| values.fold(f64::INFINITY, f64::min)),
            highest: by_column(&|values| values.fold(f64::NEG_INFINITY, f64::max)),
            mean_size: by_column(&|values| values.map(f64::abs).sum::<f64>() / members.len() as f64),
            least_size: by_column(&|values| {
                values.map(f64::abs).filter(|&it| it > 0.0).reduce(f64::min).unwrap_or(1.0)
            }),
        }
    }
}

/// A point with its inputs alone: an idle unit makes nothing, good or bad (Kuosmanen 2005).
pub fn idle(point: &[f64], spec: &Spec) -> Vec<f64> {
    point.iter().zip(&spec.variables).map(|(&value, it)| if it.role == Role::Input { value } else { 0.0 }).collect()
}

pub fn has_idle_units(spec: &Spec) -> bool {
    spec.has_weak_disposal()
}

impl<'a> Pool<'a> {
    pub fn new(spec: &Spec, rows: &'a Rows, members: Vec<usize>) -> Self {
        let dimension = spec.variables.len();
        let mut points: Vec<f64> = members.iter().flat_map(|&row| rows.point(row)).copied().collect();
        if has_idle_units(spec) {
            points.extend(members.iter().flat_map(|&row| idle(rows.point(row), spec)));
        }
        let mut blocks = Vec::new();
        for block in points.chunks(BLOCK * dimension) {
            let last = block.len() / dimension - 1;
            let lanes = |column: usize| std::array::from_fn(|lane| block[lane.min(last) * dimension + column]);
            blocks.extend((0..dimension).map(lanes));
        }
        Self { rows, statistics: Statistics::of(rows, &members), members, blocks, points: points.len() / dimension }
    }

    pub fn contains(&self, row: usize) -> bool {
        self.members.binary_search(&row).is_ok()
    }

    /// The member, other than `without`, that lies highest above the hyperplane π·a + w = 0, if any lies above it. With
    /// it comes its height as a share of Σ|πₖaₖ| + |w|.
    pub fn highest_above(&self, weights: &[f64], intercept: f64, without: Option<usize>) -> Option<(usize, f64)> {
        let mut highest: Option<(usize, f64)> = None;
        for block in Arch::new().dispatch(BlocksAbove { blocks: &self.blocks, weights, intercept }) {
            let columns = &self.blocks[block * weights.len()..][..weights.len()];
            let mut point = vec![0.0; weights.len()];
            for lane in 0..BLOCK {
                point.iter_mut().zip(columns).for_each(|(value, lanes)| *value = lanes[lane]);
                let height = dot(weights, &point) + intercept;
                if height <= 0.0 {
                    continue;
                }
                let member = self.members[(block * BLOCK + lane).min(self.points - 1) % self.members.len()];
                let share = relative(height, terms(weights, &point) + intercept.abs());
                if Some(member) != without && highest.is_none_or(|(_, most)| share > most) {
                    highest = Some((member, share));
                }
            }
        }
        highest
    }
}

/// Finds the blocks that have a point above a hyperplane. Nearly all the time of a check is spent here.
struct BlocksAbove<'a> {
    blocks: &'a [[f64; BLOCK]],
    weights: &'a [f64],
    intercept: f64,
}

impl WithSimd for BlocksAbove<'_> {
    type Output = Vec<usize>;

    /// Plain loops, which the compiler turns into the instructions that `dispatch` has chosen.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<usize> {
        let mut found = Vec::new();
        for (block, columns) in self.blocks.chunks_exact(self.weights.len()).enumerate() {
            let mut heights = [self.intercept; BLOCK];
            for (values, weight) in columns.iter().zip(self.weights) {
                for lane in 0..BLOCK {
                    heights[lane] += weight * values[lane];
                }
            }
            if !heights.iter().fold(true, |all, &height| all & (height <= 0.0)) {
                found.push(block);
            }
        }
        found
    }
}
