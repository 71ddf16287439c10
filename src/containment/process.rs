//! One attempt to read a file in a child process, as the server sees it.

use std::io::{self, Read};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use rustix::process::Signal;

use super::wire::{self, Order, Verdict};
use super::{Failure, Sources, Upload, child, draft, unless_too_large};
use crate::fault::internal;
use crate::problem::{Code, Problem};
use crate::quota::allocator::EXHAUSTED_STATUS;
use crate::quota::{Allowance, MIB};
use crate::store::{Dataset, NewDataset, Store, file_problem};

/// The pages of the program that a reader touches, which the kernel's limit does not count.
pub const PROGRAM_BYTES: u64 = 6 * MIB;
/// The description in the reader, as it arrives, in the table, in the dataset, and on its way into SQLite.
const COPIES_OF_DESCRIPTION: u64 = 7;

/// The program that is run as the reader: this one.
fn program() -> io::Result<PathBuf> {
    // The link leads to the running program even after an upgrade has replaced its file.
    let link = PathBuf::from("/proc/self/exe");
    if link.exists() { Ok(link) } else { std::env::current_exe() }
}

/// None if `bytes` were too few. Dropping the future ends the reader.
pub async fn read(
    store: &Arc<Store>,
    upload: &Arc<Upload>,
    allowance: &Allowance,
    bytes: u64,
) -> Result<Option<NewDataset>, Problem> {
    let Some(room) = bytes.checked_sub(PROGRAM_BYTES) else { return Ok(None) };
    let (socket, childs_end) = UnixStream::pair().map_err(internal)?;
    let _hang_up = HangUpOnDrop(socket.try_clone().map_err(internal)?);
    let (store, upload) = (store.clone(), upload.clone());
    let converse = move || {
        let input = match &upload.sources {
            Sources::Files(files) => files.open(&store).map_err(file_problem)?.into(),
            Sources::Datasets(_) => Stdio::piped(),
        };
        let mut reader = Reader::start(input, socket, childs_end).map_err(internal)?;
        unless_too_large(reader.converse(&store, &upload, room))
    };
    allowance.blocking(converse).await
}

/// Wakes the thread that talks to the reader, which then kills it.
struct HangUpOnDrop(UnixStream);

impl Drop for HangUpOnDrop {
    fn drop(&mut self) {
        self.0.shutdown(Shutdown::Both).ok();
    }
}

/// Killed when dropped.
struct Reader {
    process: Child,
    socket: UnixStream,
}

impl Reader {
    fn start(input: Stdio, socket: UnixStream, childs_end: UnixStream) -> io::Result<Self> {
        let mut command = Command::new(program()?);
        command.arg0("hullmark").arg(child::COMMAND).env_remove("RUST_BACKTRACE");
        command.stdin(input).stdout(OwnedFd::from(childs_end)).stderr(Stdio::piped());
        Ok(Self { process: command.spawn()?, socket })
    }

    fn converse(&mut self, store: &Arc<Store>, upload: &Upload, room: u64) -> Result<NewDataset, Failure> {
        self.order(upload, room).map_err(|error| self.diagnose(&error))?;
        if let Sources::Datasets(datasets) = &upload.sources {
            self.send_tables(store, datasets)?;
        }
        let frame = self.receive(room / COPIES_OF_DESCRIPTION)?;
        let room = room - COPIES_OF_DESCRIPTION * frame.len() as u64;
        let description = match serde_json::from_slice::<Verdict>(&frame).map_err(internal)? {
            Ok(description) => description,
            Err(problem) if problem.code == Code::MemoryLimit => return Err(Failure::NeedsMoreMemory),
            Err(problem) => return Err(problem.into()),
        };
        drop(frame);
        let chunks = std::iter::repeat_with(|| self.receive(room));
        draft(store, upload, description, chunks.take_while(|chunk| !chunk.as_ref().is_ok_and(Vec::is_empty)), room)
    }

    fn order(&mut self, upload: &Upload, memory_bytes: u64) -> io::Result<()> {
        let order = Order { memory_bytes, recipe: upload.recipe.clone(), parts: upload.sources.parts() };
        wire::send(&self.socket, &serde_json::to_vec(&order)?)
    }

    /// A reader that stops taking them has ended or has a verdict, which its socket then shows.
    fn send_tables(&mut self, store: &Store, datasets: &[Dataset]) -> Result<(), Problem> {
        let input = self.process.stdin.take().expect("it is piped");
        for dataset in datasets {
            let (mut sent, mut failure) = (0, None);
            let chunks =
                store.table_chunks(dataset).map_while(|chunk| chunk.map_err(|problem| failure = Some(problem)).ok());
            let chunks = chunks.inspect(|chunk| sent += chunk.len() as u64);
            let description = serde_json::to_vec(&dataset.description).map_err(internal)?;
            if wire::send(&input, &description).and_then(|()| wire::send_chunks(&input, chunks)).is_err() {
                break;
            }
            if sent < dataset.bytes {
                return Err(failure
                    .unwrap_or_else(|| Problem::new(Code::NotFound, "A dataset in `from` was deleted just now.")));
            }
        }
        Ok(())
    }

    fn receive(&mut self, most: u64) -> Result<Vec<u8>, Failure> {
        wire::receive(&self.socket, most).map_err(|error| self.diagnose(&error))
    }

    /// Finds out why the reader broke off, from how it ended and what it said last.
    fn diagnose(&mut self, error: &io::Error) -> Failure {
        const LONGEST_LOGGED_BYTES: u64 = 1000;
        self.process.kill().ok();
        let status = self.process.wait().ok();
        let signal = status.and_then(|status| status.signal());
        let mut last_words = Vec::new();
        if let Some(stderr) = self.process.stderr.take() {
            stderr.take(LONGEST_LOGGED_BYTES).read_to_end(&mut last_words).ok();
        }
        let last_words = String::from_utf8_lossy(&last_words);
        if error.kind() == io::ErrorKind::OutOfMemory
            || status.and_then(|status| status.code()) == Some(EXHAUSTED_STATUS)
        {
            return Failure::NeedsMoreMemory;
        }
        tracing::info!(signal, %error, ?last_words, "a reader ended early");
        // A terminal or a service manager that stops the service signals its readers too.
        if [Signal::INT, Signal::TERM].iter().any(|stop| signal == Some(stop.as_raw())) {
            return Problem::new(Code::Busy, "Reading the file was interrupted. Send it again.").into();
        }
        let detail = "The file could not be read, and is probably damaged. Save it again, or save the table as CSV.";
        Problem::new(Code::UnreadableFile, detail).into()
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
