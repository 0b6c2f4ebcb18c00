//! The machine words that hold one value each.

use super::Width;
use num_traits::{PrimInt, WrappingAdd, WrappingMul, WrappingNeg, WrappingSub};
use std::fmt::Debug;
use std::hash::Hash;

/// An unsigned machine word, wide enough for the values in it.
pub trait Lane:
    PrimInt
    + WrappingAdd
    + WrappingSub
    + WrappingMul
    + WrappingNeg
    + Debug
    + Default
    + Hash
    + Send
    + Sync
    + 'static
{
    const BITS: u32;

    /// The low bits of `value`.
    fn narrow(value: u128) -> Self;

    fn widen(self) -> u128;

    /// All ones at `width`.
    #[inline(always)]
    fn mask(width: Width) -> Self {
        Self::max_value() >> (Self::BITS - width.bits()) as usize
    }

    #[inline(always)]
    fn from_bool(truth: bool) -> Self {
        Self::narrow(truth as u128)
    }

    /// The `y` with `self * y == 1`, for an odd `self`.
    #[inline(always)]
    fn odd_inverse(self) -> Self {
        // Newton's iteration doubles the correct bits, and 3x ^ 2 starts with five.
        let two: Self = Self::narrow(2);
        let mut inverse: Self = self.wrapping_mul(&Self::narrow(3)) ^ two;
        for _ in 2..Self::BITS.ilog2() {
            inverse = inverse.wrapping_mul(&two.wrapping_sub(&self.wrapping_mul(&inverse)));
        }
        inverse
    }
}

macro_rules! lanes {
    ($($word:ty),*) => {$(
        impl Lane for $word {
            const BITS: u32 = <$word>::BITS;

            #[inline(always)]
            fn narrow(value: u128) -> Self {
                value as $word
            }

            #[inline(always)]
            fn widen(self) -> u128 {
                self as u128
            }
        }
    )*};
}

lanes!(u32, u64, u128);
