//! Makes the C library's allocator return freed memory to the system, and lets a process end when it gets no more.
//!
//! glibc has up to eight arenas for each core, and each keeps what its threads have freed. Work that takes
//! turns within the limit would then still add up to a multiple of it. Other allocators are left as they are.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

/// Bounds what the arenas keep, all together, to a sixteenth of `memory_limit`.
pub fn limit_retention(memory_limit: u64) {
    /// Left alone, an arena keeps up to this much at its end.
    const USUAL_BYTES: u64 = 64 << 20;
    /// Below this, the buffers of every request would be mapped afresh.
    const MIN_RETAINED_BYTES: u64 = 512 << 10;
    let arenas = 8 * std::thread::available_parallelism().map_or(1, usize::from) as u64;
    let bytes = (memory_limit / 16 / arenas).max(MIN_RETAINED_BYTES);
    if bytes < USUAL_BYTES {
        system::keep_at_most(bytes as i32);
    }
}

pub use system::return_free_memory;

/// The exit status of a process that ran out of memory after [`exit_when_exhausted`].
pub const EXHAUSTED_STATUS: i32 = 86;

static EXITS_WHEN_EXHAUSTED: AtomicBool = AtomicBool::new(false);

/// From now on a failed allocation ends the process. Left to itself, a library may report one as a fault of its input.
pub fn exit_when_exhausted() {
    EXITS_WHEN_EXHAUSTED.store(true, Ordering::Relaxed);
}

/// The system's allocator, which obeys [`exit_when_exhausted`].
pub struct Allocator;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    // SAFETY: this is the signature of <unistd.h>. Unlike `exit`, it runs no handler that might allocate.
    #[allow(unsafe_code)]
    unsafe extern "C" {
        safe fn _exit(status: std::ffi::c_int) -> !;
    }
    if block.is_null() && EXITS_WHEN_EXHAUSTED.load(Ordering::Relaxed) { _exit(EXHAUSTED_STATUS) } else { block }
}

// SAFETY: each call goes to `System` as it came, under the same contract, and its block comes back untouched.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod system {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: these are the signatures of <malloc.h>. Both take plain numbers and the allocator's own locks.
    #[allow(unsafe_code)]
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        safe fn malloc_trim(padding: usize) -> c_int;
    }

    pub fn keep_at_most(bytes: c_int) {
        mallopt(M_TRIM_THRESHOLD, bytes);
        // Larger blocks get a mapping of their own, which goes when they are freed. glibc keeps this ratio too.
        mallopt(M_MMAP_THRESHOLD, bytes / 2);
    }

    /// Returns the free pages between blocks that are still in use.
    pub fn return_free_memory() {
        malloc_trim(0);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod system {
    pub fn keep_at_most(_bytes: i32) {}

    pub fn return_free_memory() {}
}
