//! Reads and prepares a table so that no reader can exceed its allowance, hang, or end the server.
//!
//! What a file takes to read cannot be told from its size. So it is read in a `child` process, which the
//! kernel holds to the memory that was set aside. If that is too little, the read starts again with more, up
//! to what one request may have. `process` runs one such attempt, and `wire` is what the two sides send.
//! Small plain text with no steps is read in the server itself, which saves the start of a process.

mod child;
mod process;
mod wire;

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::Duration;

pub use child::{COMMAND as CHILD_COMMAND, main as child_main};
pub use wire::Part;

use crate::problem::{Code, Problem};
use crate::quota::{Allowance, MIB};
use crate::store::{Dataset, Labels, NewDataset, Store, file_problem, storing_bytes};
use crate::table::prepare::Recipe;
use crate::table::{self, Description};
use crate::wording::examples;

/// Text of this size takes about as long to read as a process takes to start.
const IN_PROCESS_BYTES: u64 = 256 << 10;
/// Many times what such text takes. A longer wait for the turn means that someone sends contrived files.
const IN_PROCESS_PATIENCE: Duration = Duration::from_millis(50);
/// Each attempt has this many times the memory of the last, so the failed ones cost half as much as the last.
const GROWTH: u64 = 3;

/// What a dataset is to be made of, and how.
pub struct Upload {
    pub sources: Sources,
    pub recipe: Recipe,
    pub owner: Option<String>,
    pub labels: Labels,
}

pub enum Sources {
    Files(Files),
    Datasets(Vec<Dataset>),
}

/// Files that have arrived whole, end to end.
pub struct Files {
    pub parts: Vec<Part>,
    pub size: u64,
    /// All of them, unless there is a `file`.
    pub first_bytes: Vec<u8>,
    pub file: Option<File>,
}

/// Why an attempt gave no dataset.
enum Failure {
    NeedsMoreMemory,
    Refused(Problem),
}

/// The dataset, and the part of `allowance` that covers its table. Dropping the future ends the reader.
pub async fn read(
    store: &Arc<Store>,
    upload: Upload,
    allowance: &Allowance,
    time_limit: Duration,
) -> Result<(NewDataset, Allowance), Problem> {
    upload.recipe.steps.check(upload.sources.parts().len())?;
    store.quota().refuse_if_impossible(upload.sources.bytes())?;
    let (upload, most) = (Arc::new(upload), allowance.max_bytes());
    // Growing vectors claim more than they fill, and the kernel counts what they claim.
    let estimate = upload.memory_estimate() / 2 * 3;
    let estimate = estimate + storing_bytes(estimate);

    if upload.small_text().is_some() {
        let (part, bytes) = (allowance.part(), estimate.min(most));
        part.hold(bytes).await?;
        if let Some(dataset) = read_in_process(store, &upload, &part, bytes).await? {
            return Ok((dataset, part));
        }
    }
    let _turn = allowance.reader_process().await?;
    let mut bytes = (estimate + process::PROGRAM_BYTES).min(most);
    loop {
        let part = allowance.part();
        part.hold(bytes).await?;
        let attempt = tokio::time::timeout(time_limit, process::read(store, &upload, &part, bytes)).await;
        match attempt.map_err(|_| out_of_time(time_limit))?? {
            Some(dataset) => return Ok((dataset, part)),
            None if bytes == most => return Err(out_of_memory(most)),
            None => bytes = bytes.saturating_mul(GROWTH).min(most),
        }
    }
}

/// None if the file is better left to a child.
async fn read_in_process(
    store: &Arc<Store>,
    upload: &Arc<Upload>,
    allowance: &Allowance,
    bytes: u64,
) -> Result<Option<NewDataset>, Problem> {
    // Even small text can spread a few cells over 32 MB of empty ones. One at a time, that fits the limit's margin.
    static TURN: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let Ok(turn) = tokio::time::timeout(IN_PROCESS_PATIENCE, TURN.lock()).await else { return Ok(None) };
    let (store, upload) = (store.clone(), upload.clone());
    let read = move || {
        let (_turn, Some(file)) = (turn, upload.small_text()) else { return Ok(None) };
        let table = table::read(&file.read_all().map_err(file_problem)?, &upload.recipe.reading, &upload.recipe.roles)?;
        unless_too_large(draft(&store, &upload, table.description().clone(), table.chunks().map(Ok), bytes))
    };
    allowance.blocking(read).await
}

/// Stores a reader's table ahead, if `room` covers the reader's copy and the server's. Blocks.
fn draft(
    store: &Arc<Store>,
    upload: &Upload,
    description: Description,
    chunks: impl Iterator<Item = Result<Vec<u8>, Failure>>,
    room: u64,
) -> Result<NewDataset, Failure> {
    let mut received = 0;
    let within_room = chunks.map(|chunk| {
        let chunk = chunk?;
        received += chunk.len() as u64;
        if 2 * received + storing_bytes(received) <= room { Ok(chunk) } else { Err(Failure::NeedsMoreMemory) }
    });
    store.draft_dataset(description, within_room, upload.owner.clone(), upload.labels.clone())
}

fn unless_too_large(attempt: Result<NewDataset, Failure>) -> Result<Option<NewDataset>, Problem> {
    match attempt {
        Ok(dataset) => Ok(Some(dataset)),
        Err(Failure::NeedsMoreMemory) => Ok(None),
        Err(Failure::Refused(problem)) => Err(problem),
    }
}

impl Upload {
    /// The file, if it is quick and safe to read in the server itself. A step can make a table of any size.
    fn small_text(&self) -> Option<&Files> {
        let Sources::Files(files) = &self.sources else { return None };
        let is_small_text = files.size <= IN_PROCESS_BYTES && !table::needs_containment(&files.first_bytes);
        (is_small_text && self.recipe.steps.is_empty()).then_some(files)
    }

    fn memory_estimate(&self) -> u64 {
        match &self.sources {
            Sources::Files(files) => table::memory_estimate(files.size, &files.first_bytes),
            // The tables, what is made of them, and their keys or trails.
            Sources::Datasets(_) => 2 * self.sources.bytes() + 2 * MIB,
        }
    }
}

impl Sources {
    fn parts(&self) -> Vec<Part> {
        match self {
            Self::Files(files) => files.parts.clone(),
            Self::Datasets(datasets) => {
                datasets.iter().map(|it| Part { name: it.labels.name.clone(), file_bytes: None }).collect()
            }
        }
    }

    fn bytes(&self) -> u64 {
        match self {
            Self::Files(files) => files.size,
            Self::Datasets(datasets) => datasets.iter().map(Dataset::table_bytes).sum(),
        }
    }

    /// For a dataset that is given none: `a.csv`, or `a.csv and b.csv`.
    pub fn name(&self) -> Option<String> {
        let names: Vec<String> =
            self.parts().into_iter().filter_map(|part| part.name).filter(|name| !name.is_empty()).collect();
        (!names.is_empty()).then(|| format!("{:.200}", examples(&names, names.len())))
    }
}

impl Files {
    fn read_all(&self) -> io::Result<Vec<u8>> {
        let Some(file) = &self.file else { return Ok(self.first_bytes.clone()) };
        let mut bytes = vec![0; self.size as usize];
        file.read_exact_at(&mut bytes, 0).map(|()| bytes)
    }

    /// All of it as a file, at its start.
    fn open(&self, store: &Store) -> io::Result<File> {
        let Some(file) = &self.file else {
            let file = store.folder().scratch_file()?;
            return file.write_all_at(&self.first_bytes, 0).map(|()| file);
        };
        let mut file = file.try_clone()?;
        file.rewind().map(|()| file)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem)
    }
}

fn out_of_memory(most: u64) -> Problem {
    let detail = format!(
        "Reading or preparing this table takes more than the {} MiB of memory that the service has for one request. Send only the \
         rows and columns that you need, as plain CSV, or have `--max-memory-bytes` raised.",
        most / MIB
    );
    Problem::new(Code::MemoryLimit, detail)
}

fn out_of_time(limit: Duration) -> Problem {
    let detail = format!(
        "Reading or preparing this table takes longer than this service's limit of {} s. Send the table alone, as plain CSV, or \
         have `--max-read-seconds` raised.",
        limit.as_secs_f64()
    );
    Problem::new(Code::TimeLimit, detail)
}
