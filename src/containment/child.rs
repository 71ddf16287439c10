//! The process that reads and prepares one table. Its standard input has the files or the stored tables, and its standard output a socket to the server.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use rustix::process::{Resource, Rlimit, setrlimit};

use super::wire::{self, Order, Part};
use crate::fault::internal;
use crate::problem::Problem;
use crate::quota::allocator;
use crate::table::Table;
use crate::table::prepare::{self, Content, Input};

/// The argument that makes the program a reader. It is not a command for people, so clap does not know it.
pub const COMMAND: &str = "read-for-server";

pub fn main() -> anyhow::Result<()> {
    let server = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    // What a library prints must not be taken for a frame.
    rustix::stdio::dup2_stdout(File::options().write(true).open("/dev/null")?)?;
    let Order { memory_bytes, recipe, parts } = serde_json::from_slice(&wire::receive(&server, u64::MAX)?)?;
    exit_when_unwanted(server.try_clone()?)?;
    confine(memory_bytes)?;
    let mut input = File::from(io::stdin().as_fd().try_clone_to_owned()?);

    let table = prepare::table(parts.into_iter().map(|part| receive(part, &mut input)), &recipe);
    // A server that is still sending tables must find that nobody reads them, or it would never read the verdict.
    drop(input);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    // The server builds its own copy of the table in the memory that this frees.
    allocator::return_free_memory();
    wire::send(&server, &serde_json::to_vec(&table.as_ref().map(Table::description))?)?;
    Ok(wire::send_chunks(&server, table.iter().flat_map(Table::chunks))?)
}

fn receive(Part { name, file_bytes }: Part, input: &mut File) -> Result<Input, Problem> {
    let content = match file_bytes {
        Some(size) => {
            let mut file = vec![0; size as usize];
            input.read_exact(&mut file).map_err(internal)?;
            Content::File(file)
        }
        None => {
            let description =
                serde_json::from_slice(&wire::receive(&*input, u64::MAX).map_err(internal)?).map_err(internal)?;
            let frames = std::iter::from_fn(|| wire::receive(&*input, u64::MAX).ok());
            Content::Stored(Box::new(Table::from_chunks(description, frames.take_while(|chunk| !chunk.is_empty()))?))
        }
    };
    Ok(Input { name, content })
}

/// Past `memory_bytes` an allocation fails, which ends this process and no other.
fn confine(memory_bytes: u64) -> io::Result<()> {
    let at_most = |limit| Rlimit { current: Some(limit), maximum: Some(limit) };
    // A core file would hold someone's data.
    setrlimit(Resource::Core, at_most(0))?;
    // This fails if a lower limit is in force already, and on macOS, which would not enforce it.
    setrlimit(Resource::Data, at_most(memory_bytes)).ok();
    allocator::limit_retention(memory_bytes);
    allocator::exit_when_exhausted();
    // Requests come first for the cores, and if the machine itself runs short, Linux should end this process.
    rustix::process::nice(5).ok();
    std::fs::write("/proc/self/oom_score_adj", "1000").ok();
    Ok(())
}

/// The server sends nothing after its order, so a read returns only when it has closed the socket or died.
fn exit_when_unwanted(mut server: UnixStream) -> io::Result<()> {
    const STACK_BYTES: usize = 64 << 10;
    let watch = move || {
        server.read_exact(&mut [0]).ok();
        std::process::exit(1)
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn::<_, ()>(watch).map(drop)
}
