//! Makes the C library's allocator return freed memory to the system.
//!
//! glibc has up to eight arenas for each core, and each keeps what its threads have freed. Work that takes
//! turns within the limit would then still add up to a multiple of it. Other allocators are left as they are.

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
