//! Everything that a finished job has to show.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dea::{FrontierKind, Metrics};
use crate::parts::evidence::Conclusions;
use crate::problem::{Code, Problem, Warning};
use crate::record::{Layout, Record, Records, Summary};

pub struct Outcome {
    pub summary: Summary,
    pub metrics: Metrics,
    pub frontier: Frontier,
    /// Absent for `detail: frontier`.
    pub results: Option<Results>,
    pub conclusions: Conclusions,
    /// Those of the plan, and any that came up while running.
    pub warnings: Vec<Warning>,
}

/// Phase 1's set, in row order. With `reference`, the rows are that dataset's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Frontier {
    pub kind: FrontierKind,
    pub units: Vec<FrontierUnit>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FrontierUnit {
    /// From 1.
    pub row: u32,
    pub id: String,
}

/// A job's records, packed. They lie where the threads wrote them, and are read in row order.
#[derive(Default)]
pub struct Results {
    pub layout: Layout,
    /// The name of every unit that is someone's peer, by its row.
    pub peer_ids: BTreeMap<u32, String>,
    pub(super) pages: Vec<Vec<u8>>,
    pub(super) spans: Vec<Span>,
}

/// Where one record lies.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub row: u32,
    /// Among the records of its row.
    pub place: u32,
    pub page: u32,
    pub start: u32,
    pub end: u32,
}

impl Results {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Reads the record at this position in row order over `record`.
    pub fn unpack(&self, position: usize, record: &mut Record) -> Result<(), Problem> {
        let unpacked = record.unpack(&mut self.packed(position), &self.layout);
        unpacked.ok_or_else(|| Problem::new(Code::Internal, "A result could not be read back."))
    }

    /// The record at this position in row order, for [`Record::unpack`].
    pub fn packed(&self, position: usize) -> &[u8] {
        /// Records lie scattered but are read in order. Touching this many at once makes their cache misses overlap.
        const FETCHED: usize = 64;
        let bytes = |span: &Span| &self.pages[span.page as usize][span.start as usize..span.end as usize];
        if position.is_multiple_of(FETCHED) {
            let ahead = self.spans[position..].iter().take(FETCHED).map(bytes);
            std::hint::black_box(ahead.fold(0, |bits, record| bits ^ record[0] ^ record[record.len() - 1]));
        }
        bytes(&self.spans[position])
    }
}

impl Records for Results {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn peer_ids(&self) -> &BTreeMap<u32, String> {
        &self.peer_ids
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem> {
        let mut record = Record::default();
        for position in positions.unwrap_or_else(|| (0..self.len() as u32).collect()) {
            self.unpack(position as usize, &mut record)?;
            visit(&record);
        }
        Ok(())
    }
}
