//! How much of a precondition is still to be explained.

use crate::bv::Lane;
use crate::bv::kernels::{Kernels, fold_lanes};
use crate::synth::analysis::Wanted;

/// About the bits that it takes to describe one example's precondition, times 16.
#[inline(always)]
fn entropy<L: Lane>(value: L, mask: L) -> u32 {
    // A run of equal bits at the top is free, and the rest are coins with a bias.
    let run: u32 = value.leading_zeros().max((mask & !value).leading_zeros());
    let rest: L = if run == L::BITS {
        L::zero()
    } else {
        mask & (L::max_value() >> (run % L::BITS) as usize)
    };
    let (bits, ones): (i32, i32) = (rest.count_ones() as i32, (value & rest).count_ones() as i32);
    let spread: f32 = (64 * ones * (bits - ones)) as f32 / (bits + 1) as f32;
    // Adding 2^23 leaves the nearest integer in the low bits, which vectorizes where a cast does not.
    (spread + 8_388_608.0).to_bits() & 0xffff
}

/// The entropy of each row of a batch of preconditions, in bits an example.
pub fn entropies<L: Lane>(kernels: &Kernels<L>, batch: Wanted<'_, L>, entropies: &mut [f32]) {
    kernels.run(
        #[inline(always)]
        |stride| {
            let rows = batch.value.chunks_exact(stride).zip(batch.mask.chunks_exact(stride));
            for ((value, mask), result) in rows.zip(&mut *entropies) {
                let term = |[value, mask]: [L; 2]| entropy(value, mask);
                let sum: u32 = fold_lanes([value, mask], 0, term, |a, b| a + b);
                *result = sum as f32 / (16 * stride) as f32;
            }
        },
    );
}
