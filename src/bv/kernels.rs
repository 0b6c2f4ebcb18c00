//! Loops over batches of rows. A row holds one value for each example; a batch is rows end to end.

use super::{Lane, Op, Signature, Simd};

/// The most rows in a batch, so that a [`RowSet`] is one word.
pub const BATCH: usize = 64;

/// Rows are fastest when their length is a multiple of this.
pub const BLOCK: usize = 8;

/// Some rows of a batch. It iterates over their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowSet(pub u64);

impl RowSet {
    pub fn first(rows: usize) -> RowSet {
        RowSet(u64::MAX.checked_shr((BATCH - rows) as u32).unwrap_or(0))
    }

    pub fn and(self, other: RowSet) -> RowSet {
        RowSet(self.0 & other.0)
    }

    pub fn without(self, other: RowSet) -> RowSet {
        RowSet(self.0 & !other.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl Iterator for RowSet {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let place: Option<usize> = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        place
    }
}

/// Combines `term` of each lane of `rows`, which are equally long, in an order that vectorizes.
#[inline(always)]
pub fn fold_lanes<L: Lane, T: Copy, const N: usize>(
    rows: [&[L]; N],
    zero: T,
    term: impl Fn([L; N]) -> T,
    combine: impl Fn(T, T) -> T,
) -> T {
    // Keeps the compiler from vectorizing the caller's loop across rows, by transposing them.
    std::hint::black_box(());
    let length: usize = rows[0].len();
    let mut total: T = zero;
    if length >= BLOCK {
        let mut totals: [T; BLOCK] = [zero; BLOCK];
        for block in 0..length / BLOCK {
            let mut blocks: [&[L]; N] = rows;
            for row in &mut blocks {
                *row = &row.as_chunks::<BLOCK>().0[block];
            }
            for (lane, total) in totals.iter_mut().enumerate() {
                *total = combine(*total, term(column(blocks, lane)));
            }
        }
        for &part in &totals {
            total = combine(total, part);
        }
    }
    for lane in length - length % BLOCK..length {
        total = combine(total, term(column(rows, lane)));
    }
    total
}

/// `rows.map(|row| row[lane])`, which the compiler does not always inline.
#[inline(always)]
fn column<L: Lane, const N: usize>(rows: [&[L]; N], lane: usize) -> [L; N] {
    let mut lanes: [L; N] = [L::zero(); N];
    let mut row: usize = 0;
    while row < N {
        lanes[row] = rows[row][lane];
        row += 1;
    }
    lanes
}

/// The kernels for rows of one length.
#[derive(Clone, Debug)]
pub struct Kernels<L> {
    pub simd: Simd,
    /// One random word a lane, for fingerprints.
    keys: Vec<L>,
}

impl<L: Lane> Kernels<L> {
    pub fn new(simd: Simd, stride: usize) -> Self {
        let mut rng: fastrand::Rng = fastrand::Rng::with_seed(0);
        Kernels { simd, keys: (0..stride).map(|_| L::narrow(rng.u128(..))).collect() }
    }

    /// The length of a row.
    pub fn stride(&self) -> usize {
        self.keys.len()
    }

    /// Runs `body`, a closure marked `#[inline(always)]`, on the stride. The usual one is a constant
    /// there, which makes a row one vector.
    #[inline(always)]
    pub fn run<R>(&self, mut body: impl FnMut(usize) -> R) -> R {
        self.simd.run::<L, _>(
            #[inline(always)]
            || if self.stride() == BLOCK { body(BLOCK) } else { body(self.stride()) },
        )
    }

    /// Applies `op` lane by lane. Operands past its arity are ignored but must be as long.
    #[inline(never)]
    pub fn apply(&self, op: Op, signature: Signature, [a, b, c]: [&[L]; 3], results: &mut [L]) {
        self.simd.run::<L, _>(
            #[inline(always)]
            move || {
                op.specialize(
                    #[inline(always)]
                    move |op| {
                        for (((result, &a), &b), &c) in results.iter_mut().zip(a).zip(b).zip(c) {
                            *result = op.apply(signature, [a, b, c]);
                        }
                    },
                )
            },
        );
    }

    /// The rows of two batches in which `flaw` is zero in every lane.
    #[inline(always)]
    pub fn flawless(&self, [a, b]: [&[L]; 2], flaw: impl Fn(L, L) -> L) -> RowSet {
        self.run(
            #[inline(always)]
            |stride| {
                let mut set: u64 = 0;
                for (place, (a, b)) in
                    a.chunks_exact(stride).zip(b.chunks_exact(stride)).enumerate()
                {
                    let flaws: L = fold_lanes([a, b], L::zero(), |[a, b]| flaw(a, b), |x, y| x | y);
                    set |= u64::from(flaws.is_zero()) << place;
                }
                RowSet(set)
            },
        )
    }

    /// The rows in which `op` has a result on every example.
    #[inline(never)]
    pub fn defined(&self, op: Op, signature: Signature, [a, b, _]: [&[L]; 3]) -> RowSet {
        let flaw = |op: Op, a: L, b: L| L::from_bool(!op.is_defined(signature, [a, b, b]));
        match op {
            Op::UDiv | Op::URem => self.flawless([a, b], |a, b| flaw(Op::UDiv, a, b)),
            Op::SDiv | Op::SRem => self.flawless([a, b], |a, b| flaw(Op::SDiv, a, b)),
            _ if op.limits_shift() => self.flawless([a, b], |a, b| flaw(Op::Shl, a, b)),
            _ => RowSet::first(a.len() / self.stride()),
        }
    }

    /// The rows that equal `value` under `mask`.
    #[inline(never)]
    pub fn matching(&self, batch: &[L], value: &[L], mask: &[L]) -> RowSet {
        self.run(
            #[inline(always)]
            |stride| {
                let mut set: u64 = 0;
                if let ([value], [mask]) = (value, mask) {
                    for (place, &lane) in batch.iter().enumerate() {
                        set |= u64::from(lane & *mask == *value) << place;
                    }
                    return RowSet(set);
                }
                let (value, mask): (&[L], &[L]) = (&value[..stride], &mask[..stride]);
                for (place, row) in batch.chunks_exact(stride).enumerate() {
                    let flaw = |[lane, value, mask]: [L; 3]| (lane & mask) ^ value;
                    if fold_lanes([row, value, mask], L::zero(), flaw, |x, y| x | y).is_zero() {
                        set |= 1 << place;
                    }
                }
                RowSet(set)
            },
        )
    }

    /// A hash of each row under `mask`.
    #[inline(never)]
    pub fn fingerprints(&self, batch: &[L], mask: &[L], fingerprints: &mut [u32]) {
        // The NH hash: one widening product for each 64 bits.
        let product = |word: u64| (word & 0xffff_ffff) * (word >> 32);
        let term = |[lane, mask, key]: [L; 3]| {
            let (word, key): (u128, u128) = ((lane & mask).widen(), key.widen());
            match L::BITS {
                32 => word as u64 * key as u64,
                64 => product((word ^ key) as u64),
                _ => {
                    product((word ^ key) as u64).wrapping_add(product(((word ^ key) >> 64) as u64))
                }
            }
        };
        self.run(
            #[inline(always)]
            |stride| {
                let (mask, keys): (&[L], &[L]) = (&mask[..stride], &self.keys[..stride]);
                for (row, fingerprint) in batch.chunks_exact(stride).zip(&mut *fingerprints) {
                    let sum: u64 = fold_lanes([row, mask, keys], 0, term, u64::wrapping_add);
                    *fingerprint =
                        ((sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests;
