//! Known bits.

use crate::bv::Width;

/// The values that have every bit of `min` and no bit outside `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits {
    pub min: u128,
    pub max: u128,
}

/// The lowest `count` bits, for a count up to 128 or past it.
pub fn low_mask(count: u32) -> u128 {
    !u128::MAX.unbounded_shl(count)
}

impl Bits {
    pub fn constant(value: u128) -> Bits {
        Bits { min: value, max: value }
    }

    /// The values that equal `value` under `mask`.
    pub fn known(mask: u128, value: u128) -> Bits {
        Bits { min: value & mask, max: value | !mask }
    }

    /// The values whose lowest `count` bits are those of `value`.
    pub fn low(count: u32, value: u128) -> Bits {
        Bits::known(low_mask(count), value)
    }

    pub fn unknown(self) -> u128 {
        self.min ^ self.max
    }

    pub fn is_empty(self) -> bool {
        self.min & !self.max != 0
    }

    pub fn contains(self, value: u128) -> bool {
        self.conflicts(value) == 0
    }

    fn conflicts(self, value: u128) -> u128 {
        (value & !self.max) | (!value & self.min)
    }

    pub fn meet(self, other: Bits) -> Bits {
        Bits { min: self.min | other.min, max: self.max & other.max }
    }

    pub fn join(self, other: Bits) -> Bits {
        Bits { min: self.min & other.min, max: self.max | other.max }
    }

    /// The image under a function that only moves, copies, sets or clears bits.
    pub fn map(self, rearrange: impl Fn(u128) -> u128) -> Bits {
        Bits { min: rearrange(self.min), max: rearrange(self.max) }
    }

    /// Only what is known under `mask`.
    pub fn keep(self, mask: u128) -> Bits {
        Bits { min: self.min & mask, max: self.max | !mask }
    }

    pub fn xor(self, other: Bits) -> Bits {
        Bits::known(!(self.unknown() | other.unknown()), self.min ^ other.min)
    }

    pub fn flip(self, mask: u128) -> Bits {
        self.xor(Bits::constant(mask))
    }

    /// How many bits are known, from the lowest up.
    pub fn known_low(self, width: Width) -> u32 {
        self.unknown().trailing_zeros().min(width.bits())
    }

    pub fn fewest_trailing_zeros(self, width: Width) -> u32 {
        self.max.trailing_zeros().min(width.bits())
    }

    pub fn most_trailing_zeros(self, width: Width) -> u32 {
        self.min.trailing_zeros().min(width.bits())
    }

    /// The smallest member that is at least `bound`.
    pub fn first_from(self, bound: u128) -> Option<u128> {
        let Some(conflict) = self.conflicts(bound).checked_ilog2() else {
            return Some(bound);
        };
        // Raise the lowest bit that repairs the highest conflict, and lower all below it.
        let raisable: u128 = !bound & self.max & !low_mask(conflict);
        let raised: u128 = raisable & raisable.wrapping_neg();
        let below: u128 = raised.checked_sub(1)?;
        Some((bound & !below) | raised | (self.min & below))
    }

    /// The largest member that is at most `bound`.
    pub fn last_until(self, bound: u128) -> Option<u128> {
        Bits { min: !self.max, max: !self.min }.first_from(!bound).map(|value| !value)
    }
}
