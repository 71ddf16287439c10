//! What Linux tells of the service's process and of the readers that it starts.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::harness::TestApp;

pub const MIB: u64 = 1 << 20;

pub fn children(pid: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    let lists = threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    lists.flat_map(|list| list.split_whitespace().map(|pid| pid.parse().unwrap()).collect::<Vec<u32>>()).collect()
}

/// A line of the process's status, in bytes. Zero once the process has ended.
pub fn status_bytes(pid: u32, name: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix(name)?.strip_suffix("kB")?[1..].trim().parse().ok());
    kibibytes.unwrap_or(0) << 10
}

/// Between its start and its `exec` a child shares the server's memory, which must not count twice.
pub fn is_reader(pid: u32) -> bool {
    fs::read_to_string(format!("/proc/{pid}/cmdline")).is_ok_and(|words| words.contains("read-for-server"))
}

/// The most memory that the service and its readers have together, up to the end of `work`.
pub fn peak_bytes(app: &TestApp, work: impl FnOnce()) -> u64 {
    struct SetOnDrop<'a>(&'a AtomicBool);
    impl Drop for SetOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let (server, is_done) = (app.pid(), AtomicBool::new(false));
    let sample = || {
        let mut peak = 0;
        while !is_done.load(Ordering::Relaxed) {
            let readers = children(server).into_iter().filter(|&pid| is_reader(pid));
            peak = readers.chain([server]).map(|pid| status_bytes(pid, "VmRSS")).sum::<u64>().max(peak);
            std::thread::sleep(Duration::from_millis(5));
        }
        peak
    };
    std::thread::scope(|scope| {
        let (sampler, done) = (scope.spawn(sample), SetOnDrop(&is_done));
        work();
        drop(done);
        sampler.join().unwrap().max(status_bytes(server, "VmHWM"))
    })
}
