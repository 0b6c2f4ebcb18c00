//! An abstract value, and what can be asked of it.

use super::bits::Bits;
use super::range::Range;
use crate::bv::Width;
use std::iter::successors;

/// A set of values that is never empty, described as tightly as the domain can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Abstract {
    pub(super) width: Width,
    pub(super) bits: Bits,
    pub(super) unsigned: Range,
    /// The signed interval with its sign bits flipped, which puts it in unsigned order.
    pub(super) biased: Range,
}

impl Abstract {
    /// Every value.
    pub fn top(width: Width) -> Abstract {
        let full: Range = Range::full(width);
        Abstract { width, bits: Bits { min: 0, max: width.mask() }, unsigned: full, biased: full }
    }

    pub fn constant(value: u128, width: Width) -> Abstract {
        Abstract::from_bits(width, width.mask(), value)
    }

    /// The values that equal `value` under `known`.
    pub fn from_bits(width: Width, known: u128, value: u128) -> Abstract {
        Abstract::of_bits(width, Bits::known(known, value))
    }

    pub(super) fn of_bits(width: Width, bits: Bits) -> Abstract {
        let bits: Bits = bits.map(|end| end & width.mask());
        let Bits { min, max } = bits.flip(width.sign_bit());
        let unsigned: Range = Range::new(bits.min, bits.max);
        Abstract { width, bits, unsigned, biased: Range::new(min, max) }
    }

    pub fn width(self) -> Width {
        self.width
    }

    pub fn is_top(self) -> bool {
        self == Abstract::top(self.width)
    }

    pub fn as_constant(self) -> Option<u128> {
        (self.bits.unknown() == 0).then_some(self.bits.min)
    }

    /// Which bits are known, and their values.
    pub fn known_bits(self) -> (u128, u128) {
        (self.bits.unknown() ^ self.width.mask(), self.bits.min)
    }

    /// The smallest and the largest member.
    pub fn unsigned(self) -> (u128, u128) {
        (self.unsigned.lo, self.unsigned.hi)
    }

    /// The smallest and the largest member, read as signed.
    pub fn signed(self) -> (i128, i128) {
        let unbias = |end: u128| self.width.signed(end ^ self.width.sign_bit());
        (unbias(self.biased.lo), unbias(self.biased.hi))
    }

    pub fn contains(self, value: u128) -> bool {
        self.bits.contains(value)
            && self.unsigned.contains(value)
            && self.biased.contains(value ^ self.width.sign_bit())
    }

    /// The smallest set that includes both.
    pub fn join(self, other: Abstract) -> Abstract {
        Abstract {
            width: self.width,
            bits: self.bits.join(other.bits),
            unsigned: self.unsigned.join(other.unsigned),
            biased: self.biased.join(other.biased),
        }
    }

    /// The smallest member that is at least `bound`.
    pub fn first_from(self, bound: u128) -> Option<u128> {
        self.ranges_by_sign().into_iter().find_map(|range| {
            self.bits.first_from(bound.max(range.lo)).filter(|&member| member <= range.hi)
        })
    }

    /// The members in ascending order.
    pub(super) fn members(self) -> impl Iterator<Item = u128> {
        successors(Some(self.unsigned.lo), move |&last| {
            if last == self.unsigned.hi { None } else { self.first_from(last + 1) }
        })
    }

    /// Where the non-negative members lie, and where the negative ones do. Either may be empty.
    pub(super) fn ranges_by_sign(self) -> [Range; 2] {
        let sign: u128 = self.width.sign_bit();
        let unbiased = |half: Range| match self.biased.meet(half) {
            part if part.is_empty() => Range::new(1, 0),
            part => part.map(|end| end ^ sign).meet(self.unsigned),
        };
        [unbiased(Range::new(sign, self.width.mask())), unbiased(Range::new(0, sign - 1))]
    }

    /// The unsigned and the signed interval, each as its first member and its span.
    pub(super) fn arcs(self) -> [(u128, u128); 2] {
        let signed_first: u128 = self.biased.lo ^ self.width.sign_bit();
        [(self.unsigned.lo, self.unsigned.span()), (signed_first, self.biased.span())]
    }

    /// Just `value`, if it is a member.
    pub(super) fn only(self, value: u128) -> Option<Abstract> {
        self.contains(value).then(|| Abstract::constant(value, self.width))
    }

    /// The image under `~x`, which reverses both orders.
    pub(super) fn complement(self) -> Abstract {
        let mask: u128 = self.width.mask();
        let reverse = |range: Range| Range::new(range.hi ^ mask, range.lo ^ mask);
        let (unsigned, biased) = (reverse(self.unsigned), reverse(self.biased));
        Abstract { bits: self.bits.flip(mask), unsigned, biased, ..self }
    }

    /// The image under flipping the sign bit, which exchanges the two orders.
    pub(super) fn flip_sign(self) -> Abstract {
        let bits: Bits = self.bits.flip(self.width.sign_bit());
        Abstract { bits, unsigned: self.biased, biased: self.unsigned, ..self }
    }
}
