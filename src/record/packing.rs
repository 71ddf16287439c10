//! The packed form in which a record is held and stored.
//!
//! It is part of the stored format, version [`RECORD_FORMAT`]. All numbers are little
//! endian, and a missing one is NaN:
//!
//! | Part | Bytes |
//! |---|---|
//! | row, status, class | u32, u8, u8 |
//! | score, efficiency | f64 each |
//! | id | u32 length, UTF-8 |
//! | extras | for each of the layout's: a tag u8, then nothing, an f64 or a text |
//! | peers | u16 count, then for each its u32 row and f64 weight, and if the layout has them, its u32 period and u8 part |
//! | slacks, targets, weights | each a u16 count, a bit per value that is not zero, and those values |
//! | intercept | f64, if there are weights |
//! | trade-offs | as the weights, if the layout has a proof |
//! | distances | if it has one: a u8 count, then for each its name as a text, its u8 status, its f64 score, a u16 count of peers with a u32 row, an f64 weight and a u8 part each, and its weights, intercept and trade-offs as above |

use bytes::{Buf, BufMut};

use super::{Distance, Layout, Peer, Record};
use crate::dea::{Class, Extra, Status};

/// Format 2 is the same with layouts that have no proof, and format 1 with those whose peers have neither periods nor parts.
pub const RECORD_FORMAT: u32 = 3;

const STATUSES: [Status; 4] = [Status::Ok, Status::Infeasible, Status::Unbounded, Status::Skipped];
const CLASSES: [Option<Class>; 4] =
    [None, Some(Class::Efficient), Some(Class::WeaklyEfficient), Some(Class::Inefficient)];

impl Record {
    /// Appends the packed form to `out`.
    pub fn pack(&self, layout: &Layout, out: &mut Vec<u8>) {
        out.put_u32_le(self.row);
        out.put_u8(code_of(&STATUSES, &self.status));
        out.put_u8(code_of(&CLASSES, &self.class));
        out.put_f64_le(self.score.unwrap_or(f64::NAN));
        out.put_f64_le(self.efficiency.unwrap_or(f64::NAN));
        put_text(out, &self.id);
        for extra in &self.extras {
            match extra {
                Extra::Null => out.put_u8(0),
                Extra::Number(number) => {
                    out.put_u8(1);
                    out.put_f64_le(*number);
                }
                Extra::Text(text) => {
                    out.put_u8(2);
                    put_text(out, text);
                }
            }
        }
        out.put_u16_le(self.peers.len() as u16);
        for peer in &self.peers {
            out.put_u32_le(peer.row);
            out.put_f64_le(peer.weight);
            if !layout.peer_periods.is_empty() {
                out.put_u32_le(peer.period);
            }
            if layout.peer_parts.is_some() {
                out.put_u8(peer.part);
            }
        }
        put_sparse(out, &self.slacks);
        put_sparse(out, &self.targets);
        put_hyperplane(out, &self.weights, self.intercept);
        if layout.proof.is_some() {
            put_sparse(out, &self.trade_offs);
            out.put_u8(self.distances.len() as u8);
            self.distances.iter().for_each(|distance| distance.pack(out));
        }
    }

    /// Reads the row, status, class, score and efficiency alone.
    pub fn unpack_head(&mut self, bytes: &mut &[u8]) -> Option<()> {
        self.row = bytes.try_get_u32_le().ok()?;
        self.status = *STATUSES.get(usize::from(bytes.try_get_u8().ok()?))?;
        self.class = *CLASSES.get(usize::from(bytes.try_get_u8().ok()?))?;
        self.score = take_number(bytes)?;
        self.efficiency = take_number(bytes)?;
        Some(())
    }

    /// Reads the next record from `bytes` over `self`, reusing its buffers. `None` if they are damaged.
    pub fn unpack(&mut self, bytes: &mut &[u8], layout: &Layout) -> Option<()> {
        self.unpack_head(bytes)?;
        take_text(bytes)?.clone_into(&mut self.id);
        self.extras.clear();
        for _ in &layout.extras {
            self.extras.push(match bytes.try_get_u8().ok()? {
                0 => Extra::Null,
                1 => Extra::Number(bytes.try_get_f64_le().ok()?),
                2 => Extra::Text(take_text(bytes)?.into()),
                _ => return None,
            });
        }
        self.peers.clear();
        for _ in 0..bytes.try_get_u16_le().ok()? {
            self.peers.push(Peer {
                row: bytes.try_get_u32_le().ok()?,
                weight: bytes.try_get_f64_le().ok()?,
                period: if layout.peer_periods.is_empty() { 0 } else { bytes.try_get_u32_le().ok()? },
                part: if layout.peer_parts.is_none() { 0 } else { bytes.try_get_u8().ok()? },
            });
        }
        take_sparse(bytes, &mut self.slacks)?;
        take_sparse(bytes, &mut self.targets)?;
        self.intercept = take_hyperplane(bytes, &mut self.weights)?;
        self.trade_offs.clear();
        self.distances.clear();
        if layout.proof.is_some() {
            take_sparse(bytes, &mut self.trade_offs)?;
            for _ in 0..bytes.try_get_u8().ok()? {
                self.distances.push(Distance::unpack(bytes)?);
            }
        }
        Some(())
    }
}

impl Distance {
    fn pack(&self, out: &mut Vec<u8>) {
        put_text(out, &self.name);
        out.put_u8(code_of(&STATUSES, &self.status));
        out.put_f64_le(self.score.unwrap_or(f64::NAN));
        out.put_u16_le(self.peers.len() as u16);
        for peer in &self.peers {
            out.put_u32_le(peer.row);
            out.put_f64_le(peer.weight);
            out.put_u8(peer.part);
        }
        put_hyperplane(out, &self.weights, self.intercept);
        put_sparse(out, &self.trade_offs);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let mut distance = Self {
            name: take_text(bytes)?.into(),
            status: *STATUSES.get(usize::from(bytes.try_get_u8().ok()?))?,
            score: take_number(bytes)?,
            ..Self::default()
        };
        for _ in 0..bytes.try_get_u16_le().ok()? {
            distance.peers.push(Peer {
                row: bytes.try_get_u32_le().ok()?,
                weight: bytes.try_get_f64_le().ok()?,
                period: 0,
                part: bytes.try_get_u8().ok()?,
            });
        }
        distance.intercept = take_hyperplane(bytes, &mut distance.weights)?;
        take_sparse(bytes, &mut distance.trade_offs)?;
        Some(distance)
    }
}

fn code_of<T: PartialEq>(table: &[T], value: &T) -> u8 {
    table.iter().position(|entry| entry == value).expect("the table lists every variant") as u8
}

fn put_text(out: &mut Vec<u8>, text: &str) {
    out.put_u32_le(text.len() as u32);
    out.extend_from_slice(text.as_bytes());
}

/// Sparse, because a column has a slack or a weight but never both.
fn put_sparse(out: &mut Vec<u8>, values: &[f64]) {
    out.put_u16_le(values.len() as u16);
    out.extend(values.chunks(8).map(|eight| eight.iter().rev().fold(0, |bits, &v| bits << 1 | u8::from(v != 0.0))));
    for value in values.iter().filter(|&&value| value != 0.0) {
        out.extend_from_slice(&value.to_le_bytes());
    }
}

fn put_hyperplane(out: &mut Vec<u8>, weights: &[f64], intercept: Option<f64>) {
    put_sparse(out, weights);
    if !weights.is_empty() {
        out.put_f64_le(intercept.unwrap_or(f64::NAN));
    }
}

/// Reads the weights, and returns the intercept.
fn take_hyperplane(bytes: &mut &[u8], weights: &mut Vec<f64>) -> Option<Option<f64>> {
    take_sparse(bytes, weights)?;
    if weights.is_empty() { Some(None) } else { take_number(bytes) }
}

fn take_number(bytes: &mut &[u8]) -> Option<Option<f64>> {
    bytes.try_get_f64_le().ok().map(|number| (!number.is_nan()).then_some(number))
}

fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let length = bytes.try_get_u32_le().ok()? as usize;
    str::from_utf8(bytes.split_off(..length)?).ok()
}

fn take_sparse(bytes: &mut &[u8], values: &mut Vec<f64>) -> Option<()> {
    let count = usize::from(bytes.try_get_u16_le().ok()?);
    let bits = bytes.split_off(..count.div_ceil(8))?;
    values.clear();
    values.resize(count, 0.0);
    // Only the bits that are set are visited, since a branch on each bit would often be mispredicted.
    for (values, &(mut bits)) in values.chunks_mut(8).zip(bits) {
        while bits != 0 {
            *values.get_mut(bits.trailing_zeros() as usize)? = bytes.try_get_f64_le().ok()?;
            bits &= bits - 1;
        }
    }
    Some(())
}
