//! What a hole has to yield, as known bits on each working example.

use crate::bv::{Lane, Width};
use crate::domain::Abstract;

/// The bits under `mask` are those of `value`, which is zero elsewhere.
#[derive(Clone, Copy, Debug)]
pub struct Wanted<'a, L> {
    pub value: &'a [L],
    pub mask: &'a [L],
}

impl<L: Lane> Wanted<'_, L> {
    /// Whether every bit under `mask` is known.
    #[inline]
    pub fn covers(&self, mask: &[L]) -> bool {
        let masks = self.mask.iter().zip(mask);
        masks.fold(L::zero(), |gaps, (&own, &other)| gaps | other & !own).is_zero()
    }

    /// How many bits are known.
    pub fn count(&self) -> u32 {
        self.mask.iter().map(|mask| mask.count_ones()).sum()
    }

    /// Whether so many components would pass that a query is not worth it.
    pub fn is_weak(&self) -> bool {
        const FEWEST_BITS: u32 = 6;
        self.count() < FEWEST_BITS
    }

    pub fn on_example(&self, example: usize, width: Width) -> Abstract {
        Abstract::from_bits(width, self.mask[example].widen(), self.value[example].widen())
    }

    pub fn to_owned(self) -> Precondition<L> {
        Precondition { value: self.value.to_vec(), mask: self.mask.to_vec() }
    }
}

/// The owned form of [`Wanted`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Precondition<L> {
    pub value: Vec<L>,
    pub mask: Vec<L>,
}

impl<L: Lane> Precondition<L> {
    /// Asks nothing of any of `stride` examples.
    pub fn top(stride: usize) -> Self {
        Precondition { value: vec![L::zero(); stride], mask: vec![L::zero(); stride] }
    }

    pub fn require(&mut self, example: usize, (mask, value): (u128, u128)) {
        self.mask[example] = L::narrow(mask);
        self.value[example] = L::narrow(value & mask);
    }

    pub fn bits(&self) -> Wanted<'_, L> {
        Wanted { value: &self.value, mask: &self.mask }
    }
}
