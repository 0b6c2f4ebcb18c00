//! Storage and hints that keep the kernels fed.

use super::Lane;
use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// Lanes that start on a cache line, so that no vector straddles two.
#[derive(Clone, Debug, Default)]
pub struct Buffer<L> {
    /// Padding up to `start`, then the lanes.
    storage: Vec<L>,
    start: usize,
}

impl<L: Lane> Buffer<L> {
    /// Makes room for `len` lanes in all.
    #[inline]
    fn reserve(&mut self, len: usize) {
        if self.start + len > self.storage.capacity() {
            self.reallocate(len);
        }
    }

    #[cold]
    fn reallocate(&mut self, len: usize) {
        let kept: usize = self.len();
        reserve(&mut self.storage, len - kept + CACHE_LINE / size_of::<L>());
        let start: usize =
            self.storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<L>();
        if start != self.start {
            self.storage.resize(start.max(self.start) + kept, L::zero());
            self.storage.copy_within(self.start..self.start + kept, start);
            self.storage.truncate(start + kept);
            self.start = start;
        }
    }

    #[inline]
    pub fn extend(&mut self, lanes: &[L]) {
        self.reserve(self.len() + lanes.len());
        self.storage.extend_from_slice(lanes);
    }

    /// The first `len` lanes, after adding any that are missing.
    #[inline]
    pub fn prefix(&mut self, len: usize) -> &mut [L] {
        if self.len() < len {
            self.reserve(len);
            self.storage.resize(self.start + len, L::zero());
        }
        &mut self[..len]
    }

    /// Makes the first lanes `row`, `times` over.
    pub fn tile(&mut self, row: &[L], times: usize) {
        let lanes: &mut [L] = self.prefix(row.len() * times);
        let mut done: usize = row.len().min(lanes.len());
        lanes[..done].copy_from_slice(&row[..done]);
        while done < lanes.len() {
            let more: usize = done.min(lanes.len() - done);
            lanes.copy_within(..more, done);
            done += more;
        }
    }
}

impl<L> Deref for Buffer<L> {
    type Target = [L];

    #[inline]
    fn deref(&self) -> &[L] {
        &self.storage[self.start..]
    }
}

impl<L> DerefMut for Buffer<L> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [L] {
        &mut self.storage[self.start..]
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_stays_whole_and_aligned_as_it_grows() {
        let mut buffer = Buffer::<u32>::default();
        let mut neighbours = Vec::new();
        for lane in 0..5000 {
            buffer.extend(&[lane]);
            neighbours.push(vec![0_u8; lane as usize % 100]);
            assert_eq!(buffer.as_ptr().addr() % CACHE_LINE, 0);
        }
        assert!(buffer.iter().copied().eq(0..5000));
        buffer.tile(&[7, 8], 3);
        assert_eq!(buffer[..7], [7, 8, 7, 8, 7, 8, 6]);
    }
}
