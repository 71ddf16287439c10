//! Some rows of a table as the engine's points.

use crate::dea::Data;

/// The engine knows a unit by its place among `rows`.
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

    pub fn row_of(&self, point: u32) -> u32 {
        self.rows[point as usize]
    }

    /// The rows of some of its points, in ascending order.
    pub fn rows_of(&self, points: &[u32]) -> Vec<u32> {
        points.iter().map(|&point| self.row_of(point)).collect()
    }
}
