//! Some rows of a table as the engine's points.

use crate::dea::{Data, Score};

/// The engine knows a unit by its place among `rows`. Where units can stand idle, `data` has each a
/// second time, in that state, after all the units themselves.
#[derive(Clone, Debug)]
pub struct Sample {
    /// From 0, ascending.
    pub rows: Vec<u32>,
    pub data: Data,
}

impl Sample {
    pub fn units(&self) -> Vec<u32> {
        (0..self.rows.len() as u32).collect()
    }

    /// The units of some of its rows.
    pub fn units_of(&self, rows: &[u32]) -> Vec<u32> {
        if rows.len() == self.rows.len() {
            return self.units();
        }
        rows.iter().map(|row| self.rows.binary_search(row).expect("a row of the sample") as u32).collect()
    }

    /// All the points of some of its rows, in ascending order.
    pub fn points_of(&self, rows: &[u32]) -> Vec<u32> {
        let (units, firsts) = (self.units_of(rows), (0..self.data.len() as u32).step_by(self.rows.len()));
        firsts.flat_map(|first| units.iter().map(move |unit| first + unit)).collect()
    }

    /// Its own numbers for some points of an `other` sample, whose rows it has too. They keep their order.
    pub fn same_points(&self, other: &Self, points: &[u32]) -> Vec<u32> {
        let own = |&point: &u32| {
            let unit = self.rows.binary_search(&other.row_of(point)).expect("a row of the sample");
            (unit + if other.is_idle(point) { self.rows.len() } else { 0 }) as u32
        };
        points.iter().map(own).collect()
    }

    pub fn is_idle(&self, point: u32) -> bool {
        point as usize >= self.rows.len()
    }

    pub fn row_of(&self, point: u32) -> u32 {
        self.rows[point as usize - if self.is_idle(point) { self.rows.len() } else { 0 }]
    }

    /// The rows of some of its points, in ascending order.
    pub fn rows_of(&self, points: &[u32]) -> Vec<u32> {
        let mut rows: Vec<u32> = points.iter().map(|&point| self.row_of(point)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Turns the peers of a score, and of its distances, from points of this sample into rows.
    pub fn name_peers_by_row(&self, score: &mut Score) {
        if self.data.len() > self.rows.len() {
            score.peer_parts = score.peers.iter().map(|&(point, _)| self.is_idle(point).into()).collect();
        }
        score.peers.iter_mut().for_each(|(peer, _)| *peer = self.row_of(*peer));
        score.distances.iter_mut().for_each(|(_, distance)| self.name_peers_by_row(distance));
    }

    /// The units' values in one column, with the points' signs.
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.data.column(column).take(self.rows.len())
    }
}
