//! A hash table from fingerprints to row numbers, probed a batch at a time.
//!
//! A large pool makes every probe a cache miss. No crate's table lets a caller prefetch a slot.

use crate::bv::kernels::RowSet;
use crate::bv::memory::{self, prefetch};

/// The bits of the filter for each slot: at most one probe in sixteen passes it in vain.
const FILTER_BITS: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    fingerprint: u32,
    /// The row number plus one; zero in an empty slot.
    entry: u32,
}

#[derive(Debug, Default)]
pub struct RowTable {
    slots: Vec<Bucket>,
    len: usize,
    /// One bit for each prefix of a fingerprint. It is small, and most lookups end in it.
    filter: Vec<u64>,
}

impl RowTable {
    /// What a row takes at worst: two slots, doubled by rounding up, and the old ones in a resize.
    pub const BYTES_PER_ROW: usize = 6 * size_of::<Bucket>();

    /// Makes room for `more` rows, keeping the table at most half full.
    pub fn reserve(&mut self, more: usize) {
        let wanted: usize = 2 * (self.len + more);
        if wanted > self.slots.len() {
            let fresh: Vec<Bucket> = memory::filled(Bucket::default(), wanted.next_power_of_two());
            for slot in std::mem::replace(&mut self.slots, fresh) {
                if slot.entry != 0 {
                    let place: usize = self.probe(slot.fingerprint, |_| false);
                    self.slots[place] = slot;
                }
            }
        }
    }

    /// The high bits choose the slot, so that a resize reads and writes in order.
    #[inline]
    fn home(&self, fingerprint: u32) -> usize {
        ((u64::from(fingerprint) * self.slots.len() as u64) >> 32) as usize
    }

    /// The slot of the wanted row, or else the empty one where it belongs.
    #[inline]
    fn probe(&self, fingerprint: u32, is_wanted: impl Fn(usize) -> bool) -> usize {
        let mut place: usize = self.home(fingerprint);
        loop {
            let slot: Bucket = self.slots[place];
            if slot.entry == 0
                || slot.fingerprint == fingerprint && is_wanted(slot.entry as usize - 1)
            {
                return place;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    #[inline]
    pub fn prefetch(&self, fingerprints: &[u32]) {
        for &fingerprint in fingerprints {
            if let Some(slot) = self.slots.get(self.home(fingerprint)) {
                prefetch(slot);
            }
        }
    }

    /// The word and the bit of the filter for `fingerprint`.
    #[inline]
    fn filter_bit(&self, fingerprint: u32) -> (usize, u32) {
        let bit: u128 = (u128::from(fingerprint) * 64 * self.filter.len() as u128) >> 32;
        (bit as usize / 64, bit as u32 % 64)
    }

    /// Makes what was inserted visible to [`RowTable::screen`].
    pub fn seal(&mut self) {
        self.filter = memory::filled(0, (self.slots.len() * FILTER_BITS).div_ceil(64));
        for slot in &self.slots {
            let (word, bit) = self.filter_bit(slot.fingerprint);
            self.filter[word] |= u64::from(slot.entry != 0) << bit;
        }
    }

    /// Those of the `chosen` fingerprints that may be here, with their slots on the way.
    #[inline]
    pub fn screen(&self, fingerprints: &[u32], chosen: RowSet) -> RowSet {
        let passes = |place: usize| {
            let (word, bit) = self.filter_bit(fingerprints[place]);
            self.filter.get(word).map_or(0, |word| word >> bit & 1) << place
        };
        let passed: RowSet = RowSet(chosen.map(passes).sum());
        passed.for_each(|place| self.prefetch(&fingerprints[place..=place]));
        passed
    }

    /// The wanted row, among those with a fingerprint that [`RowTable::screen`] has passed.
    #[inline]
    pub fn find(&self, fingerprint: u32, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        (self.slots[self.probe(fingerprint, is_wanted)].entry as usize).checked_sub(1)
    }

    /// Adds `row` in reserved room, unless an equal one is there. Says whether it was new.
    #[inline]
    pub fn insert(
        &mut self,
        fingerprint: u32,
        row: usize,
        is_equal: impl Fn(usize) -> bool,
    ) -> bool {
        let place: usize = self.probe(fingerprint, is_equal);
        let is_new: bool = self.slots[place].entry == 0;
        if is_new {
            self.slots[place] = Bucket { fingerprint, entry: row as u32 + 1 };
            self.len += 1;
        }
        is_new
    }
}
