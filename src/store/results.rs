//! A succeeded job's records.
//!
//! They are packed, each after its length as a little-endian u32, a fixed number to a chunk, so that a
//! position in row order needs no directory. A [`Head`] says how to read them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use bytes::{Buf, BufMut};
use serde::{Deserialize, Serialize};

use super::Store;
use super::chunks::{ContentPart, Draft};
use super::index::{Filter, Index, Sort};
use crate::analysis::Results;
use crate::fault::{internal, lock};
use crate::problem::{Code, Problem};
use crate::record::{Layout, RECORD_FORMAT, Record};

const RECORDS_PER_CHUNK: usize = 256;
/// Chunks are read several at a time, up to this much.
const READ_BYTES: u64 = 1 << 20;
/// Records out of row order are gathered this many bytes at a time, each time in one pass over the chunks.
const GATHER_BYTES: usize = 64 << 20;
/// An index entry and its place in every sort order, without its id.
const INDEX_BYTES_PER_RECORD: u64 = 64;
/// The keys that are being sorted, and the positions that were selected.
const SELECTING_BYTES_PER_RECORD: u64 = 24;

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    format: u32,
    records: usize,
    records_per_chunk: usize,
    record_bytes: usize,
    /// The part of that which is ids. Release 0.1.0 did not count it.
    #[serde(default)]
    id_bytes: Option<usize>,
    layout: Layout,
    peer_ids: BTreeMap<u32, String>,
}

/// A job's records, read on demand. Its methods that read them block.
pub struct StoredResults {
    store: Arc<Store>,
    /// Its key in the cache.
    job: String,
    content: String,
    head: Head,
    /// The memory that `head` takes.
    head_bytes: u64,
    longest_chunk: u64,
    /// Built by the first request that sorts or filters.
    index: Mutex<Option<Arc<Index>>>,
}

/// Some of a job's records, by their positions in row order.
pub enum Selection {
    Range(Range<usize>),
    Listed(Vec<u32>),
}

/// Adds the records to a draft, or only some if it is `abandoned` meanwhile. Blocks.
pub(super) fn add_records(draft: &mut Draft, results: Results, abandoned: impl Fn() -> bool) -> Result<Head, Problem> {
    let (records, mut record_bytes, mut id_bytes) = (results.len(), 0, 0);
    let starts = (0..records).step_by(RECORDS_PER_CHUNK).take_while(|_| !abandoned());
    let chunks = starts.map(|start| pack_chunk(&results, start..records.min(start + RECORDS_PER_CHUNK)));
    let count = |chunk: &Vec<u8>| {
        record_bytes += chunk.len();
        id_bytes += records_of(chunk).filter_map(id_length).sum::<usize>();
    };
    draft.add(ContentPart::Records, chunks.inspect(count))?;
    let id_bytes = Some(id_bytes);
    let Results { layout, peer_ids, .. } = results;
    Ok(Head {
        format: RECORD_FORMAT,
        records,
        records_per_chunk: RECORDS_PER_CHUNK,
        record_bytes,
        id_bytes,
        layout,
        peer_ids,
    })
}

impl StoredResults {
    pub(super) fn new(
        store: Arc<Store>,
        job: &str,
        content: &str,
        head: Head,
        head_bytes: u64,
        longest_chunk: u64,
    ) -> Result<Self, Problem> {
        if !(1..=RECORD_FORMAT).contains(&head.format) {
            return Err(internal(format_args!("stored records have the unknown format {}", head.format)));
        }
        Ok(Self {
            store,
            job: job.into(),
            content: content.into(),
            head,
            head_bytes,
            longest_chunk,
            index: Mutex::default(),
        })
    }

    pub fn layout(&self) -> &Layout {
        &self.head.layout
    }

    /// The name of every unit that is someone's peer, by its row.
    pub fn peer_ids(&self) -> &BTreeMap<u32, String> {
        &self.head.peer_ids
    }

    pub fn all(&self) -> Selection {
        Selection::Range(0..self.head.records)
    }

    /// The memory that the layout and the names of the peers take.
    pub fn head_bytes(&self) -> u64 {
        self.head_bytes
    }

    /// The bytes of all the records' ids, or more.
    pub fn id_bytes(&self) -> u64 {
        self.head.id_bytes.unwrap_or(self.head.record_bytes) as u64
    }

    /// The memory that selecting and visiting up to `limit` records takes, beyond a visit in row order.
    pub fn selecting_bytes(&self, filter: &Filter, sort: Sort, limit: usize) -> u64 {
        if filter.is_empty() && sort == Sort::Row {
            return 0;
        }
        self.index_bytes() + self.head.records as u64 * SELECTING_BYTES_PER_RECORD + self.gathering_bytes(limit)
    }

    /// The memory that visiting up to `limit` records out of row order takes.
    pub fn gathering_bytes(&self, limit: usize) -> u64 {
        let count = limit.min(self.head.records) as u64;
        // An order by id can bring the longest ids together.
        let window = (count * self.mean_record_bytes() as u64).min(GATHER_BYTES as u64) + self.id_bytes();
        window.min(count * self.longest_chunk).min(self.record_bytes())
    }

    pub fn record_bytes(&self) -> u64 {
        self.head.record_bytes as u64
    }

    /// The chunks of one read, in the driver and here.
    pub(super) fn reading_bytes(&self) -> u64 {
        2 * READ_BYTES.max(self.longest_chunk).min(self.head.record_bytes as u64)
    }

    fn index_bytes(&self) -> u64 {
        self.head.records as u64 * INDEX_BYTES_PER_RECORD + self.id_bytes()
    }

    pub fn select(&self, filter: &Filter, sort: Sort) -> Result<Selection, Problem> {
        if filter.is_empty() && sort == Sort::Row {
            return Ok(self.all());
        }
        Ok(Selection::Listed(self.index()?.select(filter, sort)))
    }

    /// Shows `visit` each selected record in turn, until it fails.
    pub fn visit(
        &self,
        selection: &Selection,
        mut visit: impl FnMut(&Record) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut record = Record::default();
        let mut show = |mut packed: &[u8]| {
            record.unpack(&mut packed, self.layout()).ok_or_else(damaged)?;
            visit(&record)
        };
        match selection {
            Selection::Range(range) => self.read(range.clone(), show),
            Selection::Listed(listed) if listed.is_sorted() => self.read(listed.iter().map(|&at| at as usize), show),
            Selection::Listed(listed) => {
                let mut windows = listed.chunks((GATHER_BYTES / self.mean_record_bytes()).max(1));
                windows.try_for_each(|window| self.gather(window, &mut show))
            }
        }
    }

    fn index(&self) -> Result<Arc<Index>, Problem> {
        let mut slot = lock(&self.index);
        if let Some(index) = &*slot {
            return Ok(index.clone());
        }
        let mut index = Index::with_capacity(self.head.records);
        self.visit(&self.all(), |record| {
            index.push(record);
            Ok(())
        })?;
        self.store.quota.cache.reweigh(&self.job, self.head_bytes + self.index_bytes());
        Ok(slot.insert(Arc::new(index)).clone())
    }

    /// Shows the packed records at `positions`, which are in any order, reading each chunk once.
    fn gather(&self, positions: &[u32], show: impl FnMut(&[u8]) -> Result<(), Problem>) -> Result<(), Problem> {
        let mut places: Vec<usize> = (0..positions.len()).collect();
        places.sort_unstable_by_key(|&place| positions[place]);
        let mut gathered = Vec::with_capacity(positions.len() * self.mean_record_bytes());
        let mut spans = vec![0..0; positions.len()];
        let mut next_place = places.iter();
        self.read(places.iter().map(|&place| positions[place] as usize), |packed| {
            spans[*next_place.next().expect("a record for each place")] = gathered.len()..gathered.len() + packed.len();
            gathered.extend_from_slice(packed);
            Ok(())
        })?;
        spans.into_iter().map(|span| &gathered[span]).try_for_each(show)
    }

    /// Shows the packed records at `positions`, which ascend.
    fn read(
        &self,
        positions: impl Iterator<Item = usize> + Clone,
        mut show: impl FnMut(&[u8]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let per_chunk = self.head.records_per_chunk;
        let most = (READ_BYTES / self.longest_chunk.max(1)).max(1) as usize;
        let mut positions = positions.peekable();
        while let Some(first) = positions.peek().map(|position| position / per_chunk) {
            let count = adjoining_chunks(first, most, positions.clone().map(|position| position / per_chunk));
            let chunks = self.store.chunks(&self.content, ContentPart::Records, first as u32, count as u32)?;
            if chunks.len() < count {
                return Err(deleted());
            }
            let stored = (first * per_chunk..).zip(chunks.iter().flat_map(|chunk| records_of(chunk)));
            for (position, packed) in stored {
                if positions.next_if_eq(&position).is_some() {
                    show(packed)?;
                }
            }
            if positions.peek().is_some_and(|position| position / per_chunk < first + count) {
                return Err(damaged());
            }
        }
        Ok(())
    }

    fn mean_record_bytes(&self) -> usize {
        self.head.record_bytes / self.head.records.max(1) + 1
    }
}

impl Selection {
    pub fn len(&self) -> usize {
        match self {
            Self::Range(range) => range.len(),
            Self::Listed(listed) => listed.len(),
        }
    }

    pub fn into_positions(self) -> Vec<u32> {
        match self {
            Self::Range(range) => range.map(|position| position as u32).collect(),
            Self::Listed(listed) => listed,
        }
    }

    /// At most `limit` records, after the first `offset`.
    pub fn page(self, offset: usize, limit: usize) -> Self {
        let start = offset.min(self.len());
        let end = start.saturating_add(limit).min(self.len());
        match self {
            Self::Range(range) => Self::Range(range.start + start..range.start + end),
            Self::Listed(listed) => Self::Listed(listed[start..end].to_vec()),
        }
    }
}

/// How many chunks from `first` on are all among those `wanted`, up to `most`.
fn adjoining_chunks(first: usize, most: usize, wanted: impl Iterator<Item = usize>) -> usize {
    let mut last = first;
    for chunk in wanted {
        if chunk > last + 1 || chunk >= first + most {
            break;
        }
        last = chunk;
    }
    last + 1 - first
}

fn pack_chunk(results: &Results, positions: Range<usize>) -> Vec<u8> {
    let records = positions.map(|position| results.packed(position));
    let mut chunk = Vec::with_capacity(records.clone().map(|packed| size_of::<u32>() + packed.len()).sum());
    for packed in records {
        chunk.put_u32_le(packed.len() as u32);
        chunk.extend_from_slice(packed);
    }
    chunk
}

fn records_of(mut chunk: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = chunk.try_get_u32_le().ok()?;
        chunk.split_off(..length as usize)
    })
}

/// The id follows a record's head, after its length.
fn id_length(mut packed: &[u8]) -> Option<usize> {
    Record::default().unpack_head(&mut packed)?;
    Some(packed.try_get_u32_le().ok()? as usize)
}

pub(super) fn deleted() -> Problem {
    Problem::new(Code::NotFound, "The job was deleted just now.")
}

fn damaged() -> Problem {
    internal("a stored record is damaged")
}
