//! Reading a binary file front to back, where running out of bytes is a refusal and never a panic.

use crate::problem::Problem;
use crate::table::format::refusals::damaged;

#[derive(Clone)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub is_big_endian: bool,
    /// The format's name, for refusals.
    pub kind: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Problem> {
        self.rest.split_off(..count).ok_or_else(|| self.damaged("it ends too soon"))
    }

    /// `count` items of `SIZE` bytes each, as the file has them.
    pub fn items<const SIZE: usize>(&mut self, count: usize) -> Result<&'a [[u8; SIZE]], Problem> {
        Ok(self.bytes(count.saturating_mul(SIZE))?.as_chunks().0)
    }

    pub fn array<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], Problem> {
        Ok(self.items(1)?[0])
    }

    pub fn integer(&mut self) -> Result<i32, Problem> {
        let bytes = self.array()?;
        Ok(if self.is_big_endian { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) })
    }

    /// An integer that cannot be negative.
    pub fn count(&mut self) -> Result<usize, Problem> {
        usize::try_from(self.integer()?).map_err(|_| self.damaged("a count is negative"))
    }

    /// A length, then that many bytes.
    pub fn counted_bytes(&mut self) -> Result<&'a [u8], Problem> {
        let length = self.count()?;
        self.bytes(length)
    }

    pub fn number_from(&self, bytes: [u8; 8]) -> f64 {
        if self.is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
    }

    pub fn damaged(&self, cause: &str) -> Problem {
        damaged(self.kind, cause)
    }
}
