//! Intervals of unsigned numbers.

use super::bits::Bits;
use crate::bv::Width;

/// The numbers from `lo` to `hi`, both included. It is empty if they are out of order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub lo: u128,
    pub hi: u128,
}

impl Range {
    pub fn new(lo: u128, hi: u128) -> Range {
        Range { lo, hi }
    }

    pub fn point(value: u128) -> Range {
        Range::new(value, value)
    }

    pub fn full(width: Width) -> Range {
        Range::new(0, width.mask())
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn contains(self, value: u128) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn includes(self, other: Range) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    pub fn span(self) -> u128 {
        self.hi - self.lo
    }

    pub fn meet(self, other: Range) -> Range {
        Range::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    pub fn join(self, other: Range) -> Range {
        Range::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// The image under an increasing function.
    pub fn map(self, increasing: impl Fn(u128) -> u128) -> Range {
        Range::new(increasing(self.lo), increasing(self.hi))
    }

    /// The same members of `bits`, with a member at each end.
    pub fn tighten(self, bits: Bits) -> Option<Range> {
        if self.is_empty() {
            return None;
        }
        let tight: Range = Range::new(bits.first_from(self.lo)?, bits.last_until(self.hi)?);
        (!tight.is_empty()).then_some(tight)
    }

    /// The leading bits that all members share.
    pub fn prefix(self) -> Bits {
        Bits::known(!u128::MAX.unbounded_shr((self.lo ^ self.hi).leading_zeros()), self.lo)
    }

    /// The part on which `holds` is true, for a predicate that changes at most once.
    pub fn trim(self, holds: impl Fn(u128) -> bool) -> Option<Range> {
        let holds_first: bool = holds(self.lo);
        if holds_first == holds(self.hi) {
            return holds_first.then_some(self);
        }
        let mut change: Range = self;
        while change.span() > 1 {
            let middle: u128 = change.lo + change.span() / 2;
            *(if holds(middle) == holds_first { &mut change.lo } else { &mut change.hi }) = middle;
        }
        Some(if holds_first {
            Range { hi: change.lo, ..self }
        } else {
            Range { lo: change.hi, ..self }
        })
    }
}
