//! The process that reads one file. Its standard input is that file, and its standard output a socket to the server.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use rustix::process::{Resource, Rlimit, setrlimit};

use super::wire::{self, Order};
use crate::quota::allocator;
use crate::table;

/// The argument that makes the program a reader. It is not a command for people, so clap does not know it.
pub const COMMAND: &str = "read-for-server";

pub fn main() -> anyhow::Result<()> {
    let server = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    // What a library prints must not be taken for a frame.
    rustix::stdio::dup2_stdout(File::options().write(true).open("/dev/null")?)?;
    let Order { memory_bytes, options, roles } = serde_json::from_slice(&wire::receive(&server, u64::MAX)?)?;
    confine(memory_bytes)?;
    exit_when_unwanted(server.try_clone()?)?;
    let mut input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut file = vec![0; input.metadata()?.len() as usize];
    input.read_exact(&mut file)?;

    let table = table::read(&file, &options, &roles);
    // The server builds its own copy of the table in the memory that this frees.
    drop(file);
    allocator::return_free_memory();
    wire::send(&server, &serde_json::to_vec(&table.as_ref().map(table::Table::description))?)?;
    for chunk in table.iter().flat_map(table::Table::chunks) {
        wire::send(&server, &chunk)?;
    }
    Ok(wire::send(&server, &[])?)
}

/// Past `memory_bytes` an allocation fails, which aborts this process and no other.
fn confine(memory_bytes: u64) -> io::Result<()> {
    let at_most = |limit| Rlimit { current: Some(limit), maximum: Some(limit) };
    // Such an abort is routine, and a core file would hold someone's data.
    setrlimit(Resource::Core, at_most(0))?;
    // This fails if a lower limit is in force already, and on macOS, which would not enforce it.
    setrlimit(Resource::Data, at_most(memory_bytes)).ok();
    allocator::limit_retention(memory_bytes);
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
