//! A setting of the C allocator, for the programs and the plugin.

/// Each proof gets a fresh Z3 context, with tables of many megabytes. By default glibc returns
/// those to the kernel each time, and the page faults then take longer than most proofs.
pub fn keep_freed_memory() {
    // SAFETY: `mallopt` takes the allocator's lock, and only sets a number.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        /// The most that glibc allows.
        const LARGEST_HEAP_BLOCK: i32 = 32 << 20;
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGEST_HEAP_BLOCK);
    }
}
