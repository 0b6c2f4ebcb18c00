//! Finding the rows that have given bits.

use super::table::RowTable;
use crate::bv::kernels::{BATCH, Kernels, RowSet};
use crate::bv::{Lane, Simd, Width, memory};
use crate::synth::analysis::Wanted;
use crate::synth::problem::{Interruptible, Meter};
use smallvec::SmallVec;

/// Whether two rows are equal under `mask`.
#[inline]
pub fn agree<L: Lane>(a: &[L], b: &[L], mask: &[L]) -> bool {
    let lanes = a.iter().zip(b).zip(mask);
    lanes.fold(L::zero(), |flaws, ((&a, &b), &mask)| flaws | (a ^ b) & mask).is_zero()
}

/// For queries that all know the same bits: the first row with each pattern of them.
#[derive(Debug)]
pub struct MaskedIndex<L> {
    pub mask: Vec<L>,
    pub table: RowTable,
}

impl<L: Lane> MaskedIndex<L> {
    pub fn new(kernels: &Kernels<L>, rows: &[L], mask: Vec<L>) -> Self {
        let stride: usize = kernels.stride();
        let row = |number: usize| &rows[number * stride..][..stride];
        let mut table: RowTable = RowTable::default();
        table.reserve(rows.len() / stride);
        let mut fingerprints: [u32; BATCH] = [0; BATCH];
        for (first, batch) in (0..).step_by(BATCH).zip(rows.chunks(BATCH * stride)) {
            let fingerprints: &mut [u32] = &mut fingerprints[..batch.len() / stride];
            kernels.fingerprints(batch, &mask, fingerprints);
            table.prefetch(fingerprints);
            for (number, &fingerprint) in (first..).zip(&*fingerprints) {
                table.insert(fingerprint, number, |other| agree(row(number), row(other), &mask));
            }
        }
        table.seal();
        MaskedIndex { mask, table }
    }

    /// For the `chosen` places of `batch` that one of the indexed `rows` matches: the place and
    /// the number of that row.
    pub fn find_batch(
        &self,
        kernels: &Kernels<L>,
        rows: &[L],
        batch: &[L],
        chosen: RowSet,
    ) -> impl Iterator<Item = (usize, usize)> {
        let stride: usize = kernels.stride();
        let mut fingerprints: [u32; BATCH] = [0; BATCH];
        if !chosen.is_empty() {
            kernels.fingerprints(batch, &self.mask, &mut fingerprints);
        }
        self.table.screen(&fingerprints, chosen).filter_map(move |place| {
            let is_wanted = |number: usize| {
                agree(&rows[number * stride..], &batch[place * stride..], &self.mask)
            };
            Some((place, self.table.find(fingerprints[place], is_wanted)?))
        })
    }
}

/// The words of a slice that a query combines in one step.
const GROUP: usize = 8;
/// The rows that such a step covers.
pub const GROUP_ROWS: usize = GROUP * 64;
/// A query tests this many bits in the slices, and the survivors row by row.
const QUERY_BITS: usize = 32;

/// For queries that know any bits: for each bit of each example, the set of rows that have it.
#[derive(Debug)]
pub struct Slices {
    words: Vec<[u64; GROUP]>,
    groups: usize,
    /// How many low bits of an example have a slice.
    bits: usize,
    pub len: usize,
}

/// Transposes a square of 64 by 64 bits.
#[inline(always)]
fn transpose(square: &mut [u64; 64]) {
    #[inline(always)]
    fn exchange<const SPAN: usize>(square: &mut [u64; 64]) {
        let mask: u64 = u64::MAX / ((1 << SPAN) + 1);
        for pair in square.chunks_exact_mut(2 * SPAN) {
            let (low, high) = pair.split_at_mut(SPAN);
            for (low, high) in low.iter_mut().zip(high) {
                let swapped: u64 = (*low >> SPAN ^ *high) & mask;
                *low ^= swapped << SPAN;
                *high ^= swapped;
            }
        }
    }
    exchange::<32>(square);
    exchange::<16>(square);
    exchange::<8>(square);
    exchange::<4>(square);
    exchange::<2>(square);
    exchange::<1>(square);
}

impl Slices {
    pub fn new<L: Lane>(kernels: &Kernels<L>, rows: &[L], width: Width) -> Slices {
        let stride: usize = kernels.stride();
        let len: usize = rows.len() / stride;
        let (groups, bits): (usize, usize) =
            (len.div_ceil(GROUP_ROWS), width.bits().min(64) as usize);
        let mut words: Vec<[u64; GROUP]> = memory::filled([0; GROUP], stride * bits * groups);
        kernels.simd.run::<L, _>(
            #[inline(always)]
            || {
                for (word, batch) in rows.chunks(64 * stride).enumerate() {
                    for example in 0..stride {
                        let mut square: [u64; 64] = [0; 64];
                        for (line, row) in square.iter_mut().zip(batch.chunks_exact(stride)) {
                            *line = row[example].widen() as u64;
                        }
                        transpose(&mut square);
                        for (bit, &line) in square[..bits].iter().enumerate() {
                            words[(word / GROUP * stride + example) * bits + bit][word % GROUP] =
                                line;
                        }
                    }
                }
            },
        );
        Slices { words, groups, bits, len }
    }

    /// Some known bits, taken in turn from each example: a slice, and the word that inverts it.
    fn tests<L: Lane>(&self, wanted: Wanted<'_, L>) -> SmallVec<[(usize, u64); QUERY_BITS]> {
        let mut tests: SmallVec<[(usize, u64); QUERY_BITS]> = SmallVec::new();
        let mut left: SmallVec<[u64; 32]> =
            wanted.mask.iter().map(|mask| mask.widen() as u64).collect();
        // A stride that is coprime to the width visits neighbouring, correlated bits far apart.
        for turn in (0..).step_by(11) {
            let before: usize = tests.len();
            for (example, left) in left.iter_mut().enumerate().filter(|(_, left)| **left != 0) {
                let start: u32 = turn % 32;
                let bit: u32 = (left.rotate_right(start).trailing_zeros() + start) % 64;
                *left &= !(1 << bit);
                let is_set: u64 = wanted.value[example].widen() as u64 >> bit & 1;
                tests.push((example * self.bits + bit as usize, is_set.wrapping_sub(1)));
                if tests.len() == QUERY_BITS {
                    return tests;
                }
            }
            if tests.len() == before {
                break;
            }
        }
        tests
    }

    /// Calls `visit` on a superset of the rows below `end` that have the `wanted` bits, while it
    /// returns true. Returns the work done.
    fn sift<L: Lane>(
        &self,
        simd: Simd,
        wanted: Wanted<'_, L>,
        end: usize,
        mut visit: impl FnMut(usize) -> bool,
    ) -> usize {
        let tests: SmallVec<[(usize, u64); QUERY_BITS]> = self.tests(wanted);
        let per_group: usize = self.words.len() / self.groups.max(1);
        let mut work: usize = 16;
        simd.run::<u64, _>(
            #[inline(always)]
            || {
                'groups: for group in 0..end.div_ceil(GROUP_ROWS) {
                    let slices: &[[u64; GROUP]] = &self.words[group * per_group..][..per_group];
                    let mut alive: [u64; GROUP] = [u64::MAX; GROUP];
                    for tests in tests.chunks(8) {
                        work += 1;
                        for &(slice, invert) in tests {
                            for (alive, word) in alive.iter_mut().zip(slices[slice]) {
                                *alive &= word ^ invert;
                            }
                        }
                        if alive.iter().fold(0, |any, word| any | word) == 0 {
                            continue 'groups;
                        }
                    }
                    for (first, word) in (group * GROUP_ROWS..).step_by(64).zip(alive) {
                        for number in RowSet(word).map(|place| first + place) {
                            work += 1;
                            if number >= end || !visit(number) {
                                return;
                            }
                        }
                    }
                }
            },
        );
        work
    }
}

/// Rows to search, and slices of a prefix of them if there are any.
#[derive(Clone, Copy)]
pub struct IndexedRows<'a, L> {
    pub rows: &'a [L],
    pub slices: Option<&'a Slices>,
}

impl<L: Lane> IndexedRows<'_, L> {
    /// The first `limit` rows that have the `wanted` bits.
    pub fn search(
        &self,
        kernels: &Kernels<L>,
        wanted: Wanted<'_, L>,
        limit: u64,
        meter: &mut Meter<'_>,
    ) -> Interruptible<Vec<u32>> {
        let stride: usize = kernels.stride();
        let len: usize = self.rows.len() / stride;
        let (limit, mut found): (usize, Vec<u32>) = (limit as usize, Vec::new());
        let (mut sifted, mut work): (usize, usize) = (0, 1);
        if let Some(slices) = self.slices {
            sifted = slices.len.min(len);
            work = slices.sift(kernels.simd, wanted, sifted, |number| {
                if agree(&self.rows[number * stride..], wanted.value, wanted.mask) {
                    found.push(number as u32);
                }
                found.len() < limit
            });
        }
        let rest = self.rows[sifted * stride..].chunks(BATCH * stride);
        for (first, batch) in (sifted..).step_by(BATCH).zip(rest) {
            if found.len() >= limit {
                break;
            }
            let matches: RowSet = kernels.matching(batch, wanted.value, wanted.mask);
            found.extend(matches.map(|place| (first + place) as u32));
            work += 1 + batch.len() / 32;
        }
        found.truncate(limit);
        meter.charge(work as u64)?;
        Ok(found)
    }
}
