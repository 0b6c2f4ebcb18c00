//! A hash table from fingerprints to row numbers, probed a batch at a time.
//!
//! A large pool makes every probe a cache miss. No crate's table lets a caller prefetch a slot.

use crate::bv::prefetch;

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    fingerprint: u32,
    /// The row number plus one; zero in an empty slot.
    entry: u32,
}

#[derive(Debug, Default)]
pub struct Table {
    slots: Vec<Slot>,
    len: usize,
}

impl Table {
    /// What a row takes at worst: two slots, doubled by rounding up, and the old ones in a resize.
    pub const BYTES_PER_ROW: usize = 6 * size_of::<Slot>();

    /// Makes room for `more` rows, keeping the table at most half full.
    pub fn reserve(&mut self, more: usize) {
        let wanted: usize = 2 * (self.len + more);
        if wanted > self.slots.len() {
            let fresh: Vec<Slot> = vec![Slot::default(); wanted.next_power_of_two()];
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
            let slot: Slot = self.slots[place];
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

    #[inline]
    pub fn find(&self, fingerprint: u32, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        if self.slots.is_empty() {
            return None;
        }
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
            self.slots[place] = Slot { fingerprint, entry: row as u32 + 1 };
            self.len += 1;
        }
        is_new
    }
}
