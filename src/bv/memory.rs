//! Hints that keep the kernels fed from tables far larger than the caches.

/// Starts to load `place` into the cache.
#[inline(always)]
pub fn prefetch<T>(place: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch neither reads nor faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// Makes room for `more` items. A large vector gets huge pages, which spare most page faults and
/// TLB misses.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) {
    if items.capacity() - items.len() < more {
        items.reserve(more);
        #[cfg(target_os = "linux")]
        advise_huge_pages(items.as_ptr().addr(), items.capacity() * size_of::<T>());
    }
}

#[cfg(target_os = "linux")]
fn advise_huge_pages(address: usize, bytes: usize) {
    const PAGE: usize = 4096;
    const HUGE_PAGE: usize = 2 << 20;
    if bytes >= 2 * HUGE_PAGE {
        let start = std::ptr::without_provenance_mut(address - address % PAGE);
        // SAFETY: this advice changes no memory's contents, and a failure is harmless.
        unsafe { libc::madvise(start, bytes + address % PAGE, libc::MADV_HUGEPAGE) };
    }
}

/// `len` copies of `item`, allocated as by [`reserve`].
pub fn filled<T: Clone>(item: T, len: usize) -> Vec<T> {
    let mut items: Vec<T> = Vec::new();
    reserve(&mut items, len);
    items.resize(len, item);
    items
}
